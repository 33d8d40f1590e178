"""An oedometer test's tables and sentences, for the terminal and the report."""

from typing import Any

from cellmodel.inputs.units import YEAR
from cellmodel.wording import fixed, number
from stonecol.practice.laboratory.findings import Findings, Increment, Interpretation
from stonecol.practice.laboratory.keys import INDICES
from stonecol_io.reports.tables import Table


def _scaled(value: float | None, by: float, digits: int = 3) -> str:
    return number(None if value is None else value * by, digits)


def headline(found: Interpretation) -> str:
    if not found.virgin:
        return "The test gives no keys"
    key = "Cc" if "Cc" in found.keys else "compression_ratio"
    parts = [f"{key.replace('_', ' ').capitalize()} {found.keys[key]:g}"]
    if found.preconsolidation:
        parts.append(f"preconsolidation stress {number(found.preconsolidation, 3)} kPa")
    if found.cv:
        parts.append(f"cv {found.keys['cv']}")
    return ", ".join(parts)


def misfit_text(found: Interpretation) -> str:
    if not (run := found.simulation):
        return ""
    which = "its readings" if len(run.steps) > len(run.ends) else "the ends of its steps"
    return (
        f"Simulated with these keys, the test misses {which} by {fixed(100 * run.rms, 2)} % strain "
        f"(RMS), which is {fixed(100 * run.misfit)} % of their range, and by "
        f"{fixed(100 * run.worst, 2)} % strain at worst."
    )


def overview(findings: Findings) -> Table:
    header = ["specimen", "e0", "compression\nratio", "recompression\nratio", "creep\nratio"]
    header += ["σp, work\nkPa", "σp, Casagrande\nkPa", "cv\nm2/yr", "misfit\n%"]
    rows = [
        [
            found.specimen.name,
            number(found.specimen.e0),
            *(number(getattr(found, key), 3) for _, key in INDICES.values()),
            *(number(made.stress if made else None, 3) for made in (found.work, found.casagrande)),
            _scaled(found.cv, YEAR),
            fixed(100 * found.simulation.misfit if found.simulation else None),
        ]
        for found in findings.specimens
    ]
    caption = "Ratios are strain per log10 cycle. The misfit is the RMS over the range of strain."
    return Table(header, rows, caption)


def step_record(found: Interpretation, each: Increment) -> dict[str, Any]:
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
    }


# A record's key: its heading, its scale and its digits.
_SHOWN = {
    "stress_kPa": ("stress\nkPa", 1, 4),
    "strain": ("strain\n%", 100, 4),
    "void_ratio": ("void\nratio", 1, 4),
    "t90_s": ("t90\nmin", 1 / 60, 3),
    "t50_s": ("t50\nmin", 1 / 60, 3),
    "cv_root_time_m2_per_s": ("cv, root time\nm2/yr", YEAR, 3),
    "cv_log_time_m2_per_s": ("cv, log time\nm2/yr", YEAR, 3),
    "stated_secondary": ("secondary,\nas stated", 1, 3),
}


def step_table(found: Interpretation) -> Table:
    """Only the columns that have a value."""
    records = [step_record(found, each) for each in found.increments]
    columns = {
        "step": [f"{each.number} {each.kind}" for each in found.increments],
        **{
            heading: [_scaled(record[key], scale, digits) for record in records]
            for key, (heading, scale, digits) in _SHOWN.items()
        },
        "creep\nratio": [fixed(each.creep_ratio, 4) for each in found.increments],
    }
    columns = {heading: cells for heading, cells in columns.items() if set(cells) != {"-"}}
    caption = ""
    if any(each.cv_root or each.cv_log for each in found.increments):
        timed = any(each.curve for each in found.increments)
        caption = (
            f"cv is {'for the mean height in each step' if timed else 'as the file states it'}."
        )
        caption += " The key is for the initial height, which the model keeps." * bool(found.cv)
    return Table(list(columns), list(zip(*columns.values(), strict=True)), caption)


def step_gaps(found: Interpretation) -> list[str]:
    """Why a step has no construction."""
    return [
        f"Step {each.number}, {name.replace('both', 'root and log time')}: {reason}."
        for each in found.increments
        for name, reason in each.gaps.items()
    ]
