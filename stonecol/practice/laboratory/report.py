"""The report of an oedometer test: its keys first, then the constructions behind them."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from cellmodel.wording import Unit, amount, fixed, unit
from stonecol.practice.laboratory import figures
from stonecol.practice.laboratory.cautions import MISFIT
from stonecol.practice.laboratory.interpretation import Increment, Interpretation
from stonecol.practice.laboratory.interpreted import Interpreted
from stonecol.practice.laboratory.keys import layer_text
from stonecol.practice.laboratory.simulation import RATIOS
from stonecol_io.reports.blocks import Block, Bullets, Chapter, Listing
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table

FILES = ("report.html", "results.csv", "summary.json", "tables.xlsx", "keys.toml")
_RATE = "coefficient of consolidation"
_METHODS = (
    "Strain is over the initial height. A step held longer than most is read at their duration.",
    "cv is by root time (Taylor 1948) and by log time (Casagrande and Fadum 1940), at the mean "
    "height in each step. Creep is the secondary slope against log10 of the time since t100.",
    "Compression is the slope of the steepest stretch of first loading, with its neighbours that "
    "are nearly as steep. Recompression is the slope from the top to the foot of unloading.",
    "The preconsolidation stress is constructed by the work method (Becker, Crooks, Been and "
    "Jefferies 1987) and by Casagrande (1936). The key is fitted: with it the simulated test has "
    "the least squared misfit at the ends of the steps, up to the end of the virgin line.",
    "The keys cv and creep are those whose simulated readings give the same constructions.",
    "The misfit is of the readings that the keys were fitted to, so it is no independent check.",
)


def overview(test: Interpreted) -> Report:
    specimens, first = test.specimens, test.specimens[0]
    alone = len(specimens) == 1
    count = sum(bool(found.keys) for found in specimens)
    records = [_record(found, each) for found in specimens for each in found.increments]
    sound = all(s.simulation and s.simulation.misfit <= MISFIT for s in specimens)
    return Report(
        kind="Oedometer test",
        title=first.specimen.name if alone else Path(test.source).name,
        question="Which keys describe this soil in a case?",
        headline=_headline(first) if alone else f"Keys for {count} of {len(specimens)} specimens",
        lead=_misfit(first) if alone else "",
        tone="neutral" if sound else "unsure",
        notes=test.notes,
        front=[Listing(test.to_toml().rstrip()), *_values(specimens)],
        chapters=[Chapter("Steps", _steps(first))] if alone else [],
        results={key: [record[key] for record in records] for key in records[0]},
    )


def in_full(test: Interpreted) -> Report:
    front, alone = overview(test), len(test.specimens) == 1
    chapters = [c for i, s in enumerate(test.specimens, 1) for c in _chapters(s, 0 if alone else i)]
    methods = _METHODS if any(s.virgin for s in test.specimens) else _METHODS[:2]
    # With a heading for each, so that the file is valid TOML.
    layers = (("[[soil]]\n" if s.keys else "") + layer_text(s) for s in test.specimens)
    return replace(
        front,
        front=front.front if alone else front.front[1:],
        chapters=[*chapters, Chapter("Methods", [Bullets(methods), *_again(test)], True)],
        tables={"simulation": _simulations(test)},
        summary={
            "command": "oedometer",
            "source": Path(test.source).name,
            "specimens": [_summary(found) for found in test.specimens],
        },
        attachments={"keys.toml": test.to_toml() if alone else "\n".join(layers)},
    )


def _headline(found: Interpretation) -> str:
    parts = [
        f"{key.replace('_', ' ').capitalize()} {found.keys[key]:g}"
        for key in ("Cc", "compression_ratio")
        if key in found.keys
    ]
    if found.preconsolidation:
        parts.append(f"preconsolidation stress {amount(found.preconsolidation, 'pressure')}")
    if found.cv:
        parts.append(f"cv {amount(found.cv, _RATE)}")
    return ", ".join(parts) or "The test gives no keys"


def _misfit(found: Interpretation) -> str:
    if not (run := found.simulation):
        return ""
    which = "its readings" if len(run.steps) > len(run.ends) else "the ends of its steps"
    return (
        f"Simulated with these keys, the test misses {which} by {fixed(100 * run.rms, 2)} % strain "
        f"(RMS), which is {fixed(100 * run.misfit)} % of their range, and by "
        f"{fixed(100 * run.worst, 2)} % strain at worst."
    )


def _table(
    labels: dict[str, list[str]], columns: dict[str, tuple[Unit, list[Any]]], caption: str
) -> list[Block]:
    """Only the columns that have a value, each in its unit."""
    shown = dict(labels)
    for name, (own, values) in columns.items():
        digits = 4 if name in ("stress", "strain", "e0", "void ratio") else 3
        cells = ["-" if value is None else own.number(value, digits) for value in values]
        if set(cells) != {"-"}:
            shown[f"{name}\n{own.label}".strip()] = cells
    return [Table(list(shown), list(zip(*shown.values(), strict=True)), caption)]


def _values(specimens: tuple[Interpretation, ...]) -> list[Block]:
    """The keys' values, and under them what the constructions give."""
    plain, pressure = Unit("", 1.0), unit("pressure")
    labels, rows = [], []
    for found in (found for found in specimens if found.virgin):
        name, run = f"{found.specimen.name}: " if len(specimens) > 1 else "", found.simulation
        own = {key: getattr(found, key) for key in (*RATIOS, "preconsolidation", "cv")}
        stresses = {
            key: getattr(getattr(found, key), "stress", None) for key in ("work", "casagrande")
        }
        labels += [f"{name}keys", f"{name}constructed"]
        rows += [own | {"misfit": run and round(run.misfit, 3)}]
        rows += [own | found.constructed | {"preconsolidation": None} | stresses]
    shown = {
        "compression\nratio": (plain, "compression_ratio"),
        "recompression\nratio": (plain, "recompression_ratio"),
        "creep\nratio": (plain, "creep_ratio"),
        "σp": (pressure, "preconsolidation"),
        "σp, work": (pressure, "work"),
        "σp, Casagrande": (pressure, "casagrande"),
        "cv": (unit(_RATE), "cv"),
        "misfit": (Unit("%", 0.01), "misfit"),
    }
    columns = {name: (size, [row.get(key) for row in rows]) for name, (size, key) in shown.items()}
    caption = "Ratios are strain per log10 cycle. The misfit is the RMS over the range of strain."
    return _table({"": labels}, columns, caption) if rows else []


def _record(found: Interpretation, each: Increment) -> dict[str, Any]:
    e0 = found.specimen.e0
    return {
        "specimen": found.specimen.name,
        "step": each.number,
        "kind": each.kind,
        "stress_kPa": each.step.stress,
        "strain": each.strain,
        "void_ratio": e0 and e0 - (1 + e0) * each.strain,
        "t90_s": each.root and each.root.t90,
        "t50_s": each.log and each.log.t50,
        "cv_root_time_m2_per_s": each.cv_root,
        "cv_log_time_m2_per_s": each.cv_log,
        "creep_ratio": each.creep_ratio,
        "stated_secondary": each.step.stated_secondary,
        "stated_cv_m2_per_s": each.step.stated_cv.get("cv"),
    }


def _steps(found: Interpretation) -> list[Block]:
    """The table of steps, and why a step has no construction."""
    plain, minutes, rate, steps = Unit("", 1.0), Unit("min", 60.0), unit(_RATE), found.increments
    shown = {
        "stress": (unit("pressure"), "stress_kPa"),
        "strain": (Unit("%", 0.01), "strain"),
        "void ratio": (plain, "void_ratio"),
        "t90": (minutes, "t90_s"),
        "t50": (minutes, "t50_s"),
        "cv, root time": (rate, "cv_root_time_m2_per_s"),
        "cv, log time": (rate, "cv_log_time_m2_per_s"),
        "cv": (rate, "stated_cv_m2_per_s"),
        "secondary,\nas stated": (plain, "stated_secondary"),
        "creep\nratio": (plain, "creep_ratio"),
    }
    records = [_record(found, each) for each in steps]
    for record in (record for record in records if record["creep_ratio"]):
        record["creep_ratio"] = round(record["creep_ratio"], 4)
    columns = {name: (own, [r[key] for r in records]) for name, (own, key) in shown.items()}
    caption = "cv is as the file states it." if any(each.step.stated_cv for each in steps) else ""
    caption = "cv is for the mean height in each step." if any(i.curve for i in steps) else caption
    table = _table({"step": [f"{each.number} {each.kind}" for each in steps]}, columns, caption)
    gaps = [f"Step {i.number}, {name}: {why}." for i in steps for name, why in i.gaps.items()]
    return [*table, Bullets(gaps)] if gaps else table


def _chapters(found: Interpretation, position: int) -> Iterator[Chapter]:
    """Three chapters for a specimen alone, and one for each of several."""
    stem, specimen = f"{position}-" if position else "", found.specimen
    run = figures.simulation_figure(found, stem)
    about = {
        "initial height": (unit("settlement"), [specimen.height]),
        "e0": (Unit("", 1.0), [specimen.e0]),
        "stress in place": (unit("pressure"), [specimen.in_situ_stress]),
    }
    labels = {
        "specimen": [specimen.name],
        "faces that drain": [str(specimen.faces or "2, assumed")],
    }
    parts: dict[str, list[Block]] = {
        "The keys simulated back": [_misfit(found), *run] if run else [],
        "Compression and preconsolidation": [*figures.compression_figure(found, stem)],
        "Steps": [*_table(labels, about, ""), *_steps(found), *figures.step_figures(found, stem)],
    }
    if position:
        blocks = [block for part in parts.values() for block in part]
        yield Chapter(specimen.name, [Listing(layer_text(found)), *blocks])
    else:
        yield from (Chapter(heading, blocks) for heading, blocks in parts.items())


def _again(test: Interpreted) -> list[Block]:
    given = dict(test.options)
    given["unit"] = [f"{role}={unit}" for role, unit in given.pop("units", {}).items()]
    given["sheet"] = given.pop("sheets", None)
    if not isinstance(columns := given.get("columns", ""), str):
        given["columns"] = ",".join(columns)
    command = command_line("oedometer", Path(test.source).name, **given, out="DIR")
    return ["To make this report again:", Listing(command)]


def _simulations(test: Interpreted) -> dict[str, list[Any]]:
    rows = [
        (found.specimen.name, *row)
        for found in test.specimens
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
        **{key: getattr(found, key) for key in RATIOS},
        "preconsolidation_kPa": found.preconsolidation,
        "preconsolidation_work_kPa": found.work and found.work.stress,
        "preconsolidation_casagrande_kPa": found.casagrande and found.casagrande.stress,
        "cv_m2_per_s": found.cv,
        "constructed": found.constructed,
        "not_derived": found.gaps,
        "misfit": run and {"rms_strain": run.rms, "worst_strain": run.worst, "share": run.misfit},
    }
