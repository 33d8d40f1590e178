"""The time to a degree of consolidation, whatever a result's own output times."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cellmodel.errors import InputError, SolverError
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import warn_of_tolerance
from cellmodel.physics.stress import ratio_history
from cellmodel.physics.timescales import load_knots, survey_times
from cellmodel.results.sampling import Readable


def time_to(result: Readable, degree: Any, region: str) -> Any:
    """The first crossing: bracketed on a survey, narrowed, then read from a cubic.

    NaN where U is undefined, because no settlement remains at the end. A cycle is left out.
    """
    degrees = np.asarray(degree)
    numbers = degrees.size and degrees.dtype.kind in "iuf"
    if not (numbers and ((degrees > 0) & (degrees < 1)).all()):
        raise InputError("must lie between 0 and 1, such as 0.9", "degree")
    if region not in ("mean", "soil", "column"):
        raise InputError("must be mean, soil or column", "region")
    case, targets = result.case, degrees.ravel().astype(float)
    if not (case.history.final or result.final_soil):
        return np.full(degrees.shape, np.nan)[()]
    if case.load.cycle:
        case = case.replace({"load.cycle": None, "output": None})
    errors = []

    def curve(times: Array) -> Array:
        solved = result.read(case.with_output(times, ()))
        errors.append(solved.error)
        return solved.columns()[f"U_{region}"]

    survey, U = _survey(case, curve, targets, result.facts.get("life_s"))
    if np.isnan(U).all():
        return np.full(degrees.shape, np.nan)[()]
    if not targets.max() <= (highest := U.max()):
        raise SolverError(f"U = {targets.max():g} is closer to 1 than {result.method} can resolve")
    brackets = [_bracket(survey, U, target) for target in targets]
    found = np.full(len(targets), np.nan)
    for attempt in range(12):
        grids = {i: np.linspace(*brackets[i], 9) for i in np.flatnonzero(np.isnan(found))}
        times = np.unique(np.concatenate([*grids.values(), survey[-1:]]))
        U = curve(times)
        for i, grid in grids.items():
            values = U[np.searchsorted(times, grid)]
            time, doubt = _crossing(grid, values, targets[i])
            brackets[i] = _bracket(grid, values, targets[i])
            if doubt <= max(result.tolerance, errors[-1]) or attempt == 11:
                found[i] = time
        if not np.isnan(found).any():
            break
    if not errors[-1] <= result.tolerance:
        message = f"the time rests on a curve with error {errors[-1]:.1e}, above the tolerance"
        warn_of_tolerance(message)
    elif highest - targets.max() < 2 * errors[-1]:
        message = (
            f"U = {targets.max():.6g} is too near its highest value for an error of "
            f"{errors[-1]:.1e}, so its time is uncertain; ask for a finer tolerance"
        )
        warn_of_tolerance(message)
    return found.reshape(degrees.shape)[()]


def _survey(
    case: Case, curve: Callable[[Array], Array], targets: Array, life: float | None
) -> tuple[Array, Array]:
    """Times and U, close enough that U does not pass a target and fall back between two."""
    times, knots, load = survey_times(case), load_knots(case), case.history
    if life:
        times, knots = np.append(times[times < life], life), knots[knots <= life]
    steps = np.concatenate([load.jumps, load.slopes, case.suction.jumps, case.suction.slopes])
    if steps.min() * steps.max() >= 0 and len(ratio_history(case).knots) == 1:
        return times, curve(times)
    within = np.linspace(0, 1, min(17, 2 + 1000 // len(knots)))[1:-1] ** 2
    times = np.union1d(times, knots[:-1, None] + np.outer(np.diff(knots), within))
    U = curve(times)
    for _ in range(4):
        # The true top of a peak lies no further above it than its neighbours lie below.
        rise, fall = U[1:-1] - U[:-2], U[1:-1] - U[2:]
        passed, top = np.maximum.accumulate(U)[1:-1, None], U[1:-1] + np.maximum(rise, fall)
        near = ((passed < targets) & (targets <= top[:, None])).any(axis=1)
        peaks = np.flatnonzero(near & (rise > 0) & (fall >= 0))
        if not peaks.size:
            break
        times = np.union1d(times, np.linspace(times[peaks], times[peaks + 2], 12)[1:-1])
        U = curve(times)
    return times, U


def _bracket(times: Array, U: Array, target: float) -> tuple[float, float]:
    reached = np.flatnonzero(target <= U)
    i = reached[0] if reached.size else len(times) - 1
    return times[max(i - 1, 0)], times[i]


def _crossing(times: Array, U: Array, target: float) -> tuple[float, float]:
    """Where U meets the target, and the gap in U there between a cubic and a quadratic."""
    if U[0] >= target or U.max() < target:  # on an end, within the method's error
        return times[0 if U[0] >= target else -1], 0.0
    i = int(np.argmax(target <= U))
    first = min(max(i - 2, 0), len(times) - 4)
    x, y = np.arange(first, first + 4) - (i - 1), U[first : first + 4] - target
    cubic = np.polyfit(x, y, 3)
    fine = np.linspace(0, 1, 2049)
    at = float(np.interp(0.0, np.maximum.accumulate(np.polyval(cubic, fine)), fine))
    return times[i - 1] + at * (times[i] - times[i - 1]), abs(2 * cubic[0])
