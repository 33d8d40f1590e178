"""Nodes in depth, crowded towards each face of a stratum.

They are evenly spaced in α acosh(1 + x/δ) from each face, plus a term in z itself: geometric beyond
the depth δ, and quadratic within it. A boundary layer too thin to resolve then costs an error of
second order, like the rest. Each level halves every element.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.physics.elastoplastic import Stratum, UnitCell

_GRADING = 0.7  # α: elements for each factor e of distance, at level 0
_EVEN = 8  # further elements over the whole depth
_TABLE = np.linspace(0.0, 1.0, 200)


@dataclass(frozen=True)
class Mesh:
    """Material points: the nodes of each stratum in turn, so a shared node stands twice."""

    z: Array
    weights: Array
    bounds: np.ndarray  # each stratum's first point, and then the number of points

    @property
    def ranges(self) -> list[slice]:
        return [slice(first, last) for first, last in pairwise(self.bounds)]


def thinnest(cell: UnitCell) -> Array:
    """δ at the top and bottom of each stratum, for the case's times; inf where nothing changes."""
    ground, strata = cell.case.ground, cell.strata
    oldest = float(cell.case.times[-1] - cell.case.onset)
    found = np.full((len(strata), 2), np.inf)
    for i, stratum in enumerate(strata):
        for side, j in enumerate((i - 1, i + 1)):
            other = strata[j] if 0 <= j < len(strata) else None
            outlet = other.drained if other else side == 0 or ground.drained_base
            same = other and (other.index, other.treated) == (stratum.index, stratum.treated)
            if not stratum.drained and not same and (other or outlet):
                reach = math.sqrt(_diffusivity(cell, stratum) * max(oldest, 0.0))
                depth = min(0.03 * stratum.thickness, 0.1 * reach)
                found[i, side] = max(depth / (3 if outlet else 1), 1e-5 * stratum.thickness)
            if cell.shear and not same and (other or side == 0):  # load passes over the wall
                found[i, side] = min(found[i, side], 0.2 * cell.shear.width)
        if stratum.clay or stratum.stone:  # ln σ0 is steep near the surface
            top, bottom = cell.stresses(stratum, np.array([stratum.top, stratum.bottom]))[0]
            if bottom > 2 * top:
                found[i, 0] = min(found[i, 0], 0.5 * stratum.thickness * top / (bottom - top))
    return np.minimum(found, needed_by_points(cell))


def needed_by_points(cell: UnitCell) -> Array:
    """The δ that resolves the pressure at the output point nearest to each face."""
    case = cell.case
    found = np.full((len(cell.strata), 2), np.inf)
    z = np.array([point.z for point in case.points], dtype=float)
    ages = case.times - case.knots[np.searchsorted(case.knots, case.times, side="right") - 1]
    jumps = np.compress(*cell.knots(cell.drivers(loaded=True))[::-1])
    youngest = ages[(ages > 0) | np.isin(case.times, jumps)].min(initial=np.inf)
    for i, stratum in enumerate(cell.strata):
        inside = z[(z > stratum.top) & (z <= stratum.bottom)]
        if inside.size and not stratum.drained:
            reach = math.sqrt(_diffusivity(cell, stratum) * youngest)
            distances = np.array([inside - stratum.top, stratum.bottom - inside])
            nearest = np.where(distances > 0, distances, np.inf).min(axis=1)
            depth = np.maximum(0.3 * np.maximum(nearest, reach), 1e-7 * stratum.thickness)
            found[i] = np.where(depth < 0.03 * stratum.thickness, depth, np.inf)
    return found


def build(cell: UnitCell, depths: Array, level: int) -> Mesh:
    """The mesh with δ = `depths`."""
    H = cell.case.ground.H
    nodes = [_nodes(s, depths[i, 0], depths[i, 1], H, level) for i, s in enumerate(cell.strata)]
    weights = [np.convolve(np.diff(z), [0.5, 0.5]) for z in nodes]
    bounds = np.cumsum([0, *map(len, nodes)])
    return Mesh(np.concatenate(nodes), np.concatenate(weights), bounds)


def _nodes(stratum: Stratum, top: float, bottom: float, H: float, level: int) -> Array:
    thickness = stratum.thickness
    halves = [thickness / 2 * _TABLE**6, thickness * (1 - _TABLE[-2::-1] ** 6 / 2)]
    x = np.unique(np.concatenate(halves))
    s = _GRADING * (np.arccosh(1 + x / top) - np.arccosh(1 + (thickness - x) / bottom))
    s += max(_EVEN * thickness / H, 1.0) * x / thickness
    count = max(round(s[-1] - s[0]), 2) << level
    z = stratum.top + np.interp(np.linspace(s[0], s[-1], count + 1), s, x)
    z[-1] = stratum.bottom
    return np.unique(z)


def _diffusivity(cell: UnitCell, stratum: Stratum) -> float:
    """cv on first loading, at the stratum's middle."""
    initial, past = cell.stresses(stratum, np.array((stratum.top + stratum.bottom) / 2))
    modulus = past / stratum.clay.lam if stratum.clay else stratum.M
    return float(stratum.kv.initial(initial, past) * modulus / cell.case.ground.gamma_w)
