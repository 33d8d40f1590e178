"""Chooses the steps, refines the mesh, and bounds what error is left.

The cells' error goes as 1/level², so each pair of levels gives a Richardson extrapolation. The
answer is the last of these, and the estimate rests on its gap from the one before.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

from cellmodel import progress
from cellmodel.signals import Array
from numerical.fv.layout import Layout
from numerical.fv.stepping import ORDER, Ladder

LEVELS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_PACES = (1, 2, 4, 8, 16)
_MOST_CELLS = 130_000
_MOST_BAND = 16e6  # numbers in one factorisation
_MOST_WORK = 2e10  # roughly, multiplications
_ROUNDING = 1e-11


class Problem(Protocol):
    layout: Layout
    fields: int  # that are stepped together

    def ladder(self, pace: int) -> Ladder: ...

    def solve(self, layout: Layout, level: int, pace: int) -> Array: ...

    def distance(self, values: Array, reference: Array) -> float: ...


@dataclass(frozen=True, eq=False)
class Refined:
    values: Array
    error: float
    resolution: str
    history: tuple[tuple[str, float], ...]


def refine(problem: Problem, tolerance: float, budget: float = 1.0) -> Refined:
    """Stops at the tolerance, or where the next mesh would pass the `budget`'s share of work."""

    def affordable(layout: Layout, level: int, pace: int) -> bool:
        across, down = layout.shape(level)
        cells, ladder = across * down, problem.ladder(pace)
        solves = len(ladder.sizes) * ORDER * problem.fields
        work = cells * (solves * 2 * (across + 15) + ladder.rungs * across**2 / 4)
        return cells <= _MOST_CELLS and cells * across <= _MOST_BAND and work <= budget * _MOST_WORK

    layout = problem.layout
    while layout.density > 0.1 and not affordable(layout, LEVELS[2], 1):
        layout = replace(layout, density=0.9 * layout.density)

    progress.report("choosing time steps")
    pace, coarse, time_error = _step_control(
        problem, layout, tolerance, lambda pace: affordable(layout, LEVELS[2], pace)
    )

    history: list[tuple[str, float]] = []
    best, gap, error, last = coarse, 0.0, float("inf"), LEVELS[0]
    for i, level in enumerate(LEVELS[1:], 1):
        if i > 2 and (error + time_error <= tolerance or error < time_error / 4):
            break
        if i > 2 and not affordable(layout, level, pace):
            break
        mesh = "{} × {} cells".format(*layout.shape(level))
        progress.report(mesh)
        fine = problem.solve(layout, level, pace)
        extrapolated = fine + (fine - coarse) / ((level / last) ** 2 - 1)
        gap, earlier = problem.distance(best, extrapolated), gap
        error = _mesh_error(gap, earlier, i, layout.exponent)
        history.append((mesh, gap))
        best, coarse, last = extrapolated, fine, level
    steps = f"{len(problem.ladder(pace).sizes)} steps of order {ORDER}"
    resolution = f"{history[-1][0]}, extrapolated; {steps}"
    return Refined(best, error + time_error + _ROUNDING, resolution, tuple(history))


def _step_control(
    problem: Problem, layout: Layout, tolerance: float, affordable: Callable[[int], bool]
) -> tuple[int, Array, float]:
    """Halves the steps on the first mesh until that changes little: pace, values and error."""
    values = problem.solve(layout, LEVELS[0], _PACES[0])
    for pace in _PACES:
        halved = problem.solve(layout, LEVELS[0], 2 * pace)
        error = 2 * problem.distance(values, halved)
        if error <= tolerance / 4 or pace == _PACES[-1] or not affordable(2 * pace):
            break
        values = halved
    return pace, values, error


def _mesh_error(gap: float, earlier: float, i: int, exponent: float) -> float:
    """The sum of all the gaps still to come, with a margin.

    A corner lets them fall only as level^(−4α). A gap that fell faster than the scheme allows is
    an accident, and the one before it is believed instead.
    """
    ratio = max(0.5, 2 ** (-2 * exponent))
    if i > 2:
        ratio = max(ratio, min(gap / earlier, 0.8) if earlier else 0.0)
    trusted = max(gap, earlier * (0.2 if i > 2 else 0.02))
    return 1.5 * trusted * ratio / (1 - ratio)
