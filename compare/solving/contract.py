"""Runs one method on one case, and holds its result to the contract."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from cellmodel.errors import SolverError
from cellmodel.inputs.case import Case
from cellmodel.models.model import Method, Model, Solver
from cellmodel.notes import as_note, warning
from cellmodel.results.result import Result
from compare.solving.levels import at_levels
from compare.solving.methods import applicable


def run(
    model: Model, method: Method, case: Case, tolerance: float, solver: Solver | None = None
) -> Result:
    """The method's result, labelled. The case has its times, and suits the method."""
    case = model.completed(case)
    if case.load.fill and case.load.fill.levels:
        case = case.completed(f"{model.name} at its levels", partial(_at_levels, model))
    solver = solver or method.load()
    start = time.perf_counter()
    try:
        result = model.run(solver, case, tolerance)
    except (ArithmeticError, MemoryError, np.linalg.LinAlgError) as error:
        raise SolverError(f"{method.name} failed: {str(error) or 'out of memory'}") from error
    seconds = time.perf_counter() - start
    _require_numbers(result, method, len(case.times))
    notes = tuple(map(as_note, result.notes))
    if not result.error <= tolerance:
        missed = "{method} did not reach the tolerance {asked:.1e}: its estimate is {error:.1e}."
        notes += (
            warning("tolerance", missed, method=method.name, asked=tolerance, error=result.error),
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
        reader=result.solution
        and partial(run, model, method, solver=_reading(result, method, tolerance)),
    )


def _at_levels(model: Model, case: Case) -> Case:
    """The fill's thickness depends on the model and never on the method."""
    method = applicable(case, model)[0]
    return at_levels(model.completed(case), partial(run, model, method), method.tolerance)


def _reading(result: Result, method: Method, asked: float) -> Solver:
    """A solver that first tries the solution which the method handed over."""

    def solver(case: Case, tolerance: float) -> Result:
        found = result.solution(case) if result.solution else None
        # Solving again cannot help where the method had already missed this tolerance.
        if found is not None and (found.error <= tolerance or result.error > tolerance >= asked):
            return replace(found, solution=result.solution)
        return (result.refine or method.load())(case, tolerance)

    return solver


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
