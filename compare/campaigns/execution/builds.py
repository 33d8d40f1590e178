"""Whether this build gives the answers that another left in a folder.

Defaults and physics change between builds, and a percentile over rows of two kinds means nothing.
"""

import math

import numpy as np

from compare.campaigns.definition.case_table import LABEL
from compare.campaigns.definition.columns import BUILD, Row
from compare.campaigns.definition.numbering import Design
from compare.campaigns.execution.journal import Journal

TRIAL = "trial of other builds"  # in the journal: this `build`, cases `tried`, and those `changed`
_SPREAD, _MOST = 5, 24  # cases to try: evenly chosen, and in all
_SEARCHED = 2000
_SECTION = 1e-2  # its tolerance
_TIME_ERROR = 10  # of t50 or t90, over the error in settlement


def trial_cases(design: Design, journal: Journal, build: str) -> list[int]:
    """Some evenly chosen, and the first with each build, method, word and empty parameter."""
    others = [number for number, rows in journal if any(row[BUILD] != build for row in rows)]
    chosen, seen = dict.fromkeys(_evenly(others, _SPREAD)), set[tuple[object, ...]]()
    for number in [*chosen, *_evenly(others, _SEARCHED)]:
        traits: set[tuple[object, ...]] = {
            (name, value if isinstance(value, str) else value is None)
            for name, value in design.values(number).items()
            if name != LABEL
        }
        rows = journal.rows(number)
        traits |= {(row[BUILD], row["model"], row.get("method"), row["status"]) for row in rows}
        if not traits <= seen and len(chosen) < _MOST:
            chosen[number], seen = None, seen | traits
    return sorted(chosen)


def _evenly(numbers: list[int], most: int) -> list[int]:
    places = np.linspace(0, len(numbers) - 1, min(most, len(numbers)))
    return [numbers[round(place)] for place in places]


def answers_differ(stored: list[Row], now: list[Row]) -> bool:
    """By more than their error estimates. A case that had failed is no evidence."""
    if {row["model"] for row in stored} != {row["model"] for row in now}:
        return True
    for model in {row["model"] for row in stored if row["status"] != "failed"}:
        old, new = (
            next((row for row in rows if row["model"] == model and "curve" in row), {})
            for rows in (stored, now)
        )
        if bool(old) != bool(new) or (old and _differ(old, new)):
            return True
    return False


def _differ(old: Row, new: Row) -> bool:
    error = (old["error"] or 0.0) + (new["error"] or 0.0) + 1e-9
    before, after = (
        np.array([row["final_settlement_m"], row["remaining_settlement_m"], *row["curve"]], float)
        for row in (old, new)
    )
    # What remains is the difference of two settlements, so it has the error of both.
    if not np.allclose(before, after, 0, 2 * error * np.nanmax(np.abs(before)), equal_nan=True):
        return True
    for column in ("least_factor", "differential_settlement_m", "centreline_final_m"):
        if old.get(column) and not math.isclose(
            old[column], new.get(column) or 0.0, rel_tol=_SECTION
        ):
            return True
    before, after = (np.array([row.get("t50_s"), row.get("t90_s")], float) for row in (old, new))
    return not np.allclose(before, after, _TIME_ERROR * error + 1e-5, 0, equal_nan=True)
