"""Solves on finer levels until the change between them bounds the error."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cellmodel import progress
from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.notes import notice
from cellmodel.results.accuracy import distance, settlement_scale
from cellmodel.results.result import Result
from numerical.biot import cost
from numerical.biot.curves import read_result
from numerical.biot.grid import graded_grid
from numerical.biot.points import neighbours
from numerical.biot.response import age_range, krylov_times, respond, surface_loads

_LEVELS = 8
_SEALED = notice(
    "rounding",
    "Rounding limits the accuracy. This happens where a very permeable zone is sealed off "
    "from the drained faces; a lower permeability there gives much the same answer.",
)


def biot(case: Case, tolerance: float) -> Result:
    """div σ′ = grad u and ∂(div d)/∂t = div(k grad u)/γw. Biot (1941).

    Mesh, degree and reduced basis are refined together. If the tolerance is out of reach, the
    finest affordable level is returned with its own estimate.
    """
    results = levels(case)
    result = next(results)
    study = [(result.resolution, float("nan"))]
    for finer in results:
        rounding = finer.error
        if len(study) > 1 and rounding >= max(result.error, tolerance):
            break
        study.append((finer.resolution, change(result, finer)))
        result = replace(finer, error=estimate([step for _, step in study[1:]]) + rounding)
        if len(study) > 2 and result.error <= tolerance:
            break
    asked = {name: values[:, : len(case.points)] for name, values in result.at_points.items()}
    notes = (_SEALED,) if result.error > tolerance and rounding > max(tolerance, 1e-6) else ()
    return replace(result, case=case, at_points=asked, refinement=tuple(study), notes=notes)


def levels(case: Case) -> Iterator[Result]:
    """The result on each affordable level, and on two at least. Neighbours follow its points."""
    spent, loads = 0.0, len(surface_loads(case))
    watched = case.with_output(points=(*case.points, *neighbours(case)))
    for level in range(_LEVELS):
        youngest, oldest = age_range(case, level)
        grid, shifts = graded_grid(case, level, youngest), krylov_times(youngest, oldest)
        spent += cost.work(grid, len(shifts), loads)
        if cost.memory(grid, len(shifts), loads) > cost.MEMORY or (level > 1 and spent > cost.WORK):
            if level > 1:
                return
            cause = (
                f"{len(case.soil)} layers need more memory than fe may take for these results; "
                "merge like layers, or ask for fewer points or later times"
            )
            raise Unsupported(cause, "soil")
        progress.report(str(grid))
        response = respond(case, grid, shifts)
        result, modes = read_result(watched, response), response.modes
        del response  # before the next level is built
        yield replace(result, resolution=f"{grid}, {modes} modes")


def change(coarse: Result, fine: Result) -> float:
    """The distance between two levels, with their final settlements included."""
    finals = [(coarse.final_soil, fine.final_soil), (coarse.final_column, fine.final_column)]
    scale = settlement_scale(fine.case, fine.final_soil, fine.final_column)
    gaps = [abs(a - b) / scale for a, b in finals if a is not None and b is not None]
    return max(distance(coarse, fine), *gaps)


def estimate(changes: Sequence[float]) -> float:
    """A bound on the changes still to come, if they shrink as the last ones did or by half.

    Two levels may agree by chance, so the last change is never taken as less than an eighth of
    the one before.
    """
    if len(changes) < 2:
        return 3 * changes[-1]
    before, last = changes[-2:]
    rate = min(max(last / before if before else 1.0, 0.5), 0.9)
    return max(1.5 * last * rate / (1 - rate), before / 8)
