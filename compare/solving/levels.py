"""The thickness of fill that brings its top to given levels: h = level + settlement(h)."""

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError
from cellmodel.inputs.assumption import settings
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import Quantity
from cellmodel.models.model import Solver

_TRIES = 30
_MEMORY = 4  # earlier tries that Anderson's (1965) mixing draws on


def at_levels(case: Case, solve: Solver, tolerance: float) -> Case:
    """The case with `history` in place of `levels`, which it meets within the tolerance."""
    assert case.load.fill and case.load.fill.levels
    times = [time for time, _ in case.load.fill.levels]
    levels = np.array([level for _, level in case.load.fill.levels])
    begun, (instants, rows) = levels.cumsum() > 0, np.unique(times, return_inverse=True)

    def placed(thickness: Array) -> dict[str, object]:
        heights = (Quantity(h, "length", f"{h:.15g} m") for h in thickness)
        return {"load.fill.history": list(zip(times, heights, strict=True))}

    thickness, wanted, misses = levels, [], []
    for _ in range(_TRIES):
        progress.report("finding the fill that reaches its levels")
        trial = case.replace(
            settings(case.assumptions) | placed(thickness) | {"output.points": None}
        )
        settled = solve(trial.with_output(instants), tolerance).settlement_mean[rows]
        wanted.append(np.where(begun, (levels + settled).clip(0), 0.0))
        misses.append(wanted[-1] - thickness)
        if np.abs(misses[-1]).max() <= tolerance * max(np.abs(settled).max(), 1e-3 * levels.max()):
            return case.assuming(case.assumptions, **placed(thickness))
        steps, changes = (np.diff(past[-_MEMORY:], axis=0).T for past in (wanted, misses))
        mixed = wanted[-1] - steps @ np.linalg.lstsq(changes, misses[-1], rcond=1e-3)[0]
        thickness = mixed if (mixed >= 0).all() else wanted[-1]
    raise SolverError(
        "no thickness of fill reaches load.fill.levels: it sinks as fast as it is placed"
    )
