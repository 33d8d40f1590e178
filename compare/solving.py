"""Runs one method on one case, and holds its result to the contract."""

import math
import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from cellmodel import progress
from cellmodel.case import Case
from cellmodel.casefile import load_case
from cellmodel.errors import InputError, SolverError, ToleranceWarning
from cellmodel.model import Method, Model
from cellmodel.plausibility import cautions
from cellmodel.result import Result
from cellmodel.sampling import checked_tolerance
from cellmodel.signals import Array
from cellmodel.timing import load_knots, survey_times
from compare.methods import applicable, choose_method, find_model, objection

CaseLike = Case | str | os.PathLike[str]


def solve(
    case: CaseLike,
    model: str | None = None,
    method: str | None = None,
    tolerance: float | None = None,
) -> Result:
    """Solve a case, a case file or a bundled case.

    The model defaults to the case's own, the method to the first that can solve it, and the
    tolerance to the method's. `result.converged` says whether the tolerance was reached.
    """
    case = load_case(case)
    try:
        theory = find_model(case.model if model is None else model)
        chosen = choose_method(case, theory, method)
        tolerance = chosen.tolerance if tolerance is None else checked_tolerance(tolerance)
        result = run(theory, chosen, with_times(case, theory), tolerance)
    except InputError as error:
        raise error.found_in(case.source) from None
    notes = tuple(case_notes(case, theory))
    return replace(result, notes=(*notes, *result.notes), case_notes=notes)


def run(model: Model, method: Method, case: Case, tolerance: float) -> Result:
    """The method's result, labelled. The case has its times, and suits the method."""
    solver = method.load()
    start = time.perf_counter()
    try:
        result = model.run(solver, case, tolerance)
    except (ArithmeticError, MemoryError, np.linalg.LinAlgError) as error:
        raise SolverError(f"{method.name} failed: {str(error) or 'out of memory'}") from error
    seconds = time.perf_counter() - start
    _require_numbers(result, method, len(case.times))
    notes = result.notes
    if not result.error <= tolerance:
        notes += (
            f"{method.name} did not reach the tolerance {tolerance:.1e}: "
            f"its error estimate is {result.error:.1e}.",
        )
    return replace(
        result,
        case=case,
        error=float(result.error),
        notes=notes,
        model=model.name,
        method=method.name,
        tolerance=tolerance,
        seconds=seconds,
        solver=partial(run, model, method),
    )


def _require_numbers(result: Result, method: Method, count: int) -> None:
    if not isinstance(result, Result):
        raise SolverError(f"{method.name} returned a {type(result).__name__}, not a Result")
    for name in ("settlement_soil", "settlement_column", "u_soil", "u_column"):
        values = getattr(result, name)
        if values is not None and (np.shape(values) != (count,) or not np.isfinite(values).all()):
            raise SolverError(f"{method.name} did not give a finite {name} at every time")
    if not np.isfinite([result.final_soil, result.final_column or 0.0]).all():
        raise SolverError(f"{method.name} did not give a finite final settlement")
    if not result.error >= 0:
        raise SolverError(f"{method.name} gave no error estimate")


@contextmanager
def warnings_as_notes() -> Iterator[list[str]]:
    """Collects tolerance warnings, so that a report holds them. The list fills on leaving."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ToleranceWarning)
        yield notes
    for found in caught:
        if found.category is not ToleranceWarning:
            warnings.warn_explicit(found.message, found.category, found.filename, found.lineno)
        elif (note := f"Warning: {found.message}.") not in notes:
            notes.append(note)


def case_notes(case: Case, model: Model) -> list[str]:
    """What a reader should know before trusting this model on this case."""
    notes = [f"Warning: {caution}" for caution in cautions(case)]
    left_out = model.left_out(case)
    if case.load.pressure is None and case.load.history is None:  # the fill's weight is the load
        left_out = [
            k for k in left_out if k not in ("load.arching.height", "load.arching.unit_weight")
        ]
    if left_out:
        notes.append(f"The {model.name} model leaves out: {', '.join(left_out)}.")
    if any(key.startswith("soil.cam_clay") for key in left_out):
        notes += [
            f"soil[{i}] has no linear stiffness, so its Cam-clay tangent before loading is used."
            for i, soil in enumerate(case.soil, 1)
            if not (soil.E or soil.M or soil.mv)
        ]
    if not case.history.final:
        notes.append("No load remains at the end, so the degrees of consolidation are left empty.")
    elif case.history.unloads:
        notes.append("U is relative to the settlement under the last held load, and may exceed 1.")
        if case.history.amplitude:
            notes.append("The times to a degree of consolidation leave the load's cycle out.")
    return notes + (model.notes(case) if model.notes else [])


def with_times(case: Case, model: Model) -> Case:
    """The case, given output times if it has none. They depend on the model, never the method."""
    if case.output.times:
        return case
    if model.pilot and not objection(find_model(model.pilot), case):
        model = find_model(model.pilot)
    progress.report("choosing output times")
    return case.with_output(_whole_consolidation(case, model))


def _whole_consolidation(case: Case, model: Model) -> Array:
    """Round times from the first 1 % of an instant load's consolidation to the last 0.1 %."""
    step = {"load.pressure": f"{case.history.peak!r} kPa", "load.cycle": None, "output": None}
    if isinstance(case.load.stress_ratio, tuple):
        step["load.stress_ratio"] = case.load.stress_ratio[-1][1]  # type: ignore[assignment]
    instant = case.replace(step)
    survey = survey_times(instant, per_decade=3)[1:]
    method = applicable(instant, model)[0]
    pilot = run(model, method, instant.with_output(survey), max(method.tolerance, 1e-4))
    left = np.abs(1 - pilot.settlement_soil / (pilot.final_soil or math.inf))
    # Below its own error a pilot cannot tell; the decay is exponential by then.
    ending = max(1e-3, 3 * min(pilot.error, 0.01))
    last = survey[min(np.flatnonzero(left > ending).max(initial=0) + 1, len(survey) - 1)]
    last *= math.log(1e-3) / math.log(ending)
    first = min(survey[np.argmax(left < 0.99)] / 30, last / 1e4)

    onset, exact = _onset(case), load_knots(case)
    knots = exact[exact >= onset] - onset
    times = [_round_times(max(first, last / 1e8), 2 * (last + knots[-1]))]
    if len(knots) <= 12:
        times.append(knots[1:])
        for start, end in zip(knots, [*knots[1:], knots[-1] + last], strict=True):
            if len(knots) > 1:
                times.append(start + _round_times((end - start) / 200, 0.7 * (end - start))[::2])
    else:
        times.append(np.linspace(0, knots[-1], 41)[1:])
        times.append(knots[-1] + _round_times(last / 200, 0.7 * last)[::2])
    if period := case.history.period:
        # Two whole cycles, in place of late times that would meet the swing at random.
        end = min(times[0][-1], max(100 * period, knots[-1]))
        swings = period * np.arange(1, 33) / 16
        late = period * math.ceil(end / period) + swings[: 16 if end > 2 * period else 0]
        times = [t[t <= max(end, 2 * period)] for t in times] + [swings, late]
        if end < last:
            times.append(period * np.ceil(_round_times(end, 2 * last) / period))
    times += [np.zeros(1)] if onset else []
    chosen = np.unique([float(f"{onset + t:.12g}") for t in np.concatenate(times)])
    # A time that rounding has moved off a knot goes back onto it.
    nearest = exact[np.abs(chosen[:, None] - exact).argmin(axis=1)]
    return np.unique(np.where(np.abs(chosen - nearest) <= 1e-11 * chosen, nearest, chosen))


def _onset(case: Case) -> float:
    """When the load first leaves zero."""
    load = case.history
    loaded = (load.starts != 0) | (load.slopes != 0)
    return 0.0 if load.amplitude else float(load.knots[loaded.argmax()])


def _round_times(first: float, last: float) -> Array:
    """1, 2, 3, 5 × powers of ten, in days."""
    days = np.outer(10.0 ** np.arange(-30, 30), [1, 2, 3, 5]).ravel() * 86400
    return days[(days >= first) & (days <= last)]
