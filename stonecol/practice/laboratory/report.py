"""The report of an oedometer test: its keys first, then the constructions behind them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cellmodel.wording import number
from stonecol.practice.laboratory import figures, tables
from stonecol.practice.laboratory.cautions import MISFIT
from stonecol.practice.laboratory.findings import Findings, Interpretation
from stonecol.practice.laboratory.keys import INDICES, layer_text
from stonecol_io.reports.blocks import Block, Bullets, Chapter, Listing
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table

FILES = ("report.html", "results.csv", "summary.json", "tables.xlsx", "keys.toml")
_METHODS = (
    "Strain is over the initial height. A step held longer than most is read at their duration.",
    "Compression is the slope of the steepest stretch of first loading, with its neighbours that "
    "are nearly as steep. Recompression is the slope from the top to the foot of unloading.",
    "The preconsolidation stress is by the work method (Becker, Crooks, Been and Jefferies 1987) "
    "and by Casagrande (1936). The key takes the first.",
    "cv is by root time (Taylor 1948) and by log time (Casagrande and Fadum 1940). The key takes "
    "log time on the virgin line. It is multiplied by (initial height / height in the step)², "
    "because the model's drainage path does not shorten.",
    "Creep is the slope of the secondary line against log10 of the time since t100.",
    "The simulation uses the keys as printed. Nothing is fitted to it.",
)


def oedometer_report(findings: Findings) -> Report:
    specimens, first = findings.specimens, findings.specimens[0]
    text = keys_text(findings)
    if alone := len(specimens) == 1:
        headline, lead = tables.headline(first), tables.misfit_text(first)
    else:
        count = sum(bool(found.keys) for found in specimens)
        headline = f"Keys for {count} of the {len(specimens)} specimens read"
        lead = "Each specimen's chapter has its keys and their constructions."
    records = [tables.step_record(s, each) for s in specimens for each in s.increments]
    sound = all(s.simulation and s.simulation.misfit <= MISFIT for s in specimens)
    chapters = [c for i, s in enumerate(specimens, 1) for c in _chapters(s, 0 if alone else i)]
    return Report(
        kind="Oedometer test",
        title=first.specimen.name if alone else Path(findings.source).name,
        question="Which keys describe this soil in a case?",
        headline=headline,
        lead=lead,
        tone="neutral" if sound else "unsure",
        notes=findings.notes,
        front=[Listing(text)] * alone + [tables.overview(findings)],
        chapters=[*chapters, Chapter("Methods", [Bullets(_METHODS), *_again(findings)], True)],
        results={key: [record[key] for record in records] for key in records[0]},
        tables={"simulation": _simulations(findings)},
        summary={
            "command": "oedometer",
            "source": Path(findings.source).name,
            "specimens": [_summary(found) for found in specimens],
            "notes": findings.notes,
        },
        attachments={"keys.toml": text if alone else _as_layers(findings)},
    )


def keys_text(findings: Findings) -> str:
    return "\n".join(layer_text(found) for found in findings.specimens)


def _as_layers(findings: Findings) -> str:
    """With a heading for each, so that the file is valid TOML."""
    return "\n".join("[[soil]]\n" * bool(s.keys) + layer_text(s) for s in findings.specimens)


def _chapters(found: Interpretation, position: int) -> Iterator[Chapter]:
    """Three chapters for a specimen alone, and one for each of several."""
    stem = f"{position}-" if position else ""
    gaps = tables.step_gaps(found)
    run = figures.simulation_figure(found, stem)
    parts: dict[str, list[Block]] = {
        "Compression and preconsolidation": [figures.compression_figure(found, stem)],
        "The keys simulated back": [tables.misfit_text(found), *run] if run else [],
        "Steps": [
            _specimen_table(found),
            tables.step_table(found),
            *[Bullets(gaps)] * bool(gaps),
            *figures.step_figures(found, stem),
        ],
    }
    if position:
        blocks = [block for part in parts.values() for block in part]
        yield Chapter(found.specimen.name, [Listing(layer_text(found)), *blocks])
    else:
        yield from (Chapter(heading, blocks) for heading, blocks in parts.items())


def _specimen_table(found: Interpretation) -> Table:
    specimen = found.specimen
    header = ["specimen", "initial height\nmm", "e0", "faces that drain", "stress in place\nkPa"]
    row = [specimen.name, number(specimen.height and 1000 * specimen.height), number(specimen.e0)]
    row += [str(specimen.faces or "2, assumed"), number(specimen.in_situ_stress)]
    return Table(header, [row])


def _again(findings: Findings) -> list[Block]:
    given = dict(findings.options)
    given["unit"] = [f"{role}={unit}" for role, unit in given.pop("units", {}).items()]
    given["sheet"] = given.pop("sheets", None)
    if not isinstance(columns := given.get("columns", ""), str):
        given["columns"] = ",".join(columns)
    command = command_line("oedometer", Path(findings.source).name, **given, out="DIR")
    return ["To make this report again:", Listing(command)]


def _simulations(findings: Findings) -> dict[str, list[Any]]:
    rows = [
        (found.specimen.name, *row)
        for found in findings.specimens
        if (run := found.simulation)
        for row in zip(run.steps.tolist(), run.times, run.measured, run.simulated, strict=True)
    ]
    names = ("specimen", "step", "time_s", "strain_measured", "strain_simulated")
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True)) if rows else {}


def _summary(found: Interpretation) -> dict[str, Any]:
    run = found.simulation
    return {
        "name": found.specimen.name,
        "keys": found.keys,
        **{key: getattr(found, key) for _, key in INDICES.values()},
        "preconsolidation_kPa": found.preconsolidation,
        "preconsolidation_work_kPa": found.work and found.work.stress,
        "preconsolidation_casagrande_kPa": found.casagrande and found.casagrande.stress,
        "cv_m2_per_s": found.cv,
        "not_derived": found.gaps,
        "misfit": run and {"rms_strain": run.rms, "worst_strain": run.worst, "share": run.misfit},
    }
