"""Where the lines of the mesh go: on every corner, wall and seam, and closest where it shears."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.mesh import GROWTH, graded
from numerical.slopes.slope import Mechanism, Slope

REACH = 3.0  # of the mesh to each side of the slope, over the section's whole height
_ACROSS, _DOWN, _UP = 22, 8, 3  # cells at the first level, besides those that edges force
_FOLLOWED = 0.65  # the share of them that follows the last mechanism
_SEAMS = 16  # the most that have a line: those at which the strength changes most
_Density = Callable[[Array], Array]


class Grid(NamedTuple):
    """Upright lines at x. Under the foot the rows are level, and above it they follow the slope."""

    x: Array
    y: Array  # by upright line, from the base up
    foot: float
    toe: float  # beyond which the rows above the foot are empty


def grid(ground: Slope, level: int, last: Mechanism | None = None) -> Grid:
    """Each level has half as many lines again, in each direction."""
    base, foot, top = ground.levels[0], ground.surface[1].min(), ground.surface[1].max()
    first, toe = max(ground.face[0], 0.0), ground.face[1]
    left, right = max(first - REACH * (top - base), 0.0), toe + REACH * (top - base)
    size = min(foot - base, toe)  # of the likeliest mechanism
    near = min(max(toe - first, 0.1 * size), size)

    def across(x: Array) -> Array:
        return np.asarray(1 / (0.5 * near + np.maximum(first - x, x - toe).clip(0)))

    def down(y: Array) -> Array:
        return np.asarray(1 / (0.5 * near + foot - y))

    corners = ground.surface[0] if top > foot else []
    edges = _apart([left, right, *corners], [*ground.face, *ground.breaks], 2e-3 * size)
    seams = _apart([base, foot], _seams(ground), 1e-4 * size)
    edges, seams = edges[(edges >= left) & (edges <= right)], seams[seams <= foot]
    spent = [None, None] if last is None else _spent(last, foot)
    x = _lines(edges, across, spent[0], _ACROSS, level)
    y = _lines(seams, down, spent[1], _DOWN, level)
    rows = round(_UP * GROWTH**level) if top > foot else 0
    shares = np.linspace(0, 1, rows + 1)[1:] ** 1.3
    if rows and ground.sheet[1].any():  # a thin row holds the sheet
        shares = np.append(0.15 * shares[0], shares)
    height = np.interp(x, *ground.surface) - foot
    above = foot + np.outer(height.clip(1e-4 * height.max()), shares)  # the toe's nodes stay apart
    return Grid(x, np.hstack([np.tile(y, (len(x), 1)), above]), float(foot), x[height.argmin()])


def _seams(ground: Slope) -> list[float]:
    twice = np.flatnonzero(np.diff(ground.levels) == 0)
    change = np.abs(np.diff(np.log(ground.strength + 1e-9)))[twice]
    return list(ground.levels[twice[np.argsort(-change)[:_SEAMS]]])


def _apart(needed: list[float], wanted: list[float], gap: float) -> Array:
    kept = list(needed)
    for each in wanted:
        kept += [each] if np.abs(np.subtract(kept, each)).min() > gap else []
    return np.unique(kept)


def _spent(last: Mechanism, foot: float) -> list[_Density]:
    """By x and by level: the root of the shearing there, summed along the other direction."""
    x, y = last.x[:, 0], last.y[0, last.y[0] <= foot][: last.rows + 1]
    sheared = last.shearing * np.diff(last.x, axis=0)[:, 1:] * np.diff(last.y)[1:]

    def density(lines: Array, sums: Array) -> _Density:
        each = np.sqrt(sums / np.diff(lines))
        return lambda at: np.interp(at, (lines[1:] + lines[:-1]) / 2, each)

    return [density(x, sheared.sum(axis=1)), density(y, sheared.sum(axis=0)[: last.rows])]


def _lines(edges: Array, usual: _Density, spent: _Density | None, count: int, level: int) -> Array:
    samples = graded(list(edges), lambda at: 1 / usual(at), 6)
    parts = [(usual, 1.0)] if spent is None else [(usual, 1 - _FOLLOWED), (spent, _FOLLOWED)]
    scaled = [(f, count * share / np.trapezoid(f(samples), samples)) for f, share in parts]
    finer = GROWTH**level
    return graded(list(edges), lambda at: 1 / np.sum([finer * k * f(at) for f, k in scaled], 0), 0)
