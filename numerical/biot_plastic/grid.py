"""The mesh lines, graded towards the wall, the drained faces, the layer boundaries and the tip."""

import math
from itertools import pairwise

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.physics.continuum import Continuum
from numerical.fem.mesh import PLANE, graded


def radii(ground: Continuum, level: int) -> Array:
    a, b = ground.case.ground.a, ground.case.ground.b
    if not a:
        return np.array([0.0, b])
    reach = min(b - a, 3 * a)
    least, steep = _skin(ground, reach, "kh"), 0.8
    if ground.case.biot.top == "flexible" and not ground.linear:
        least, steep = least / 8, 0.52  # the first cell has to take the slip on the wall

    def size(r: Array) -> Array:
        if ground.case.drain:
            return np.where(r < a, math.inf, 0.5 * r)
        distance = (np.abs(r - a) + least) / reach
        outside = reach * np.minimum(steep * distance**0.75, 0.38 * distance**0.5)
        return np.where(r < a, 1.1 * np.sqrt(a * (np.abs(a - r) + 0.05 * a)), outside)

    edges = {edge for block in ground.blocks for edge in (block.zone.inner, block.zone.outer)}
    if ground.case.drain:
        return np.append(0.0, graded(sorted(edges)[1:], size, level))
    lines = graded(sorted(edges), size, level)
    return np.union1d(lines, a + PLANE) if ground.jointed else lines


def depths(ground: Continuum, level: int) -> Array:
    """From the top of any fill, where they are negative. Stiff layers need fewer rows."""
    cell = ground.case.ground
    reach = min(cell.b, cell.H / 4) if cell.a else cell.H / 30
    places = _places(ground, reach)
    bottoms, moduli = np.array([(x.bottom, x.soil.M) for x in cell.layers]).T
    typical = cell.H / (np.diff(bottoms, prepend=0.0) / moduli).sum()
    sparser = np.clip(moduli / typical, 1, 100) ** (1 / 3)

    def size(z: Array) -> Array:
        distance = np.min([np.abs(z - at) + least for at, least in places.items()], axis=0)
        found = np.minimum(0.82 * reach * (distance / reach) ** 0.75, cell.H / 4)
        if ground.parabolic:  # stone that yields bulges in a zigzag on rows a radius high
            most = 0.7 * cell.a * (1 + z / cell.H)
            found = np.where(z < cell.length, np.minimum(found, most), found)
        above = np.maximum(-z / (1.2 * cell.b), 1)  # the arch is about as high as the cell's radius
        near = 0.8 * reach * ((np.abs(z) + places[0.0]) / reach) ** 0.7
        fill = above * np.minimum(near, 0.35 * (cell.b - cell.a) * above)
        return np.where(z < 0, fill, found * sparser[np.searchsorted(bottoms[:-1], z)])

    fill = [-ground.fill.thickness.peak] if ground.fill else []
    return graded([*fill, *sorted({x.top for x in ground.blocks}), cell.H], size, level)


def _places(ground: Continuum, reach: float) -> dict[float, float]:
    """Each depth to refine, with the distance from it within which cells stop shrinking."""
    case, cell, skin = ground.case, ground.case.ground, _skin(ground, reach, "kv")
    drained = {block.top: block.drained for block in ground.blocks}
    tops = sorted(drained)
    face = 1.5 * skin if cell.a and not ground.linear else skin  # most water leaves by the core
    bulging = 0.15 if ground.parabolic else 0.3  # stone bulges most just under a firmer layer
    places = {}
    for upper, lower in pairwise(cell.layers):  # a far more permeable layer drains the other
        less, more = sorted((upper.soil.kv, lower.soil.kv))
        places[lower.top] = max(bulging * reach * min(2 * less / more, 1.0), face)
    places |= {z: face for above, z in pairwise(tops) if drained[above] != drained[z]}
    places[0.0] = face if case.drain else skin
    if cell.floating:
        places[cell.length] = 2 * face if case.drain else 0.4 * skin
    if cell.drained_base and not drained[tops[-1]]:
        places[cell.H] = face
    return places


def _skin(ground: Continuum, reach: float, direction: str) -> float:
    """A small share of √(c t), the depth that drains during the quickest change."""
    case, cell = ground.case, ground.case.ground
    rate = max(np.abs(each.slopes).max() for each in case.drivers)
    sudden = any(each.jumps.any() for each in case.drivers)
    time = case.drive / rate if rate and not sudden else 0.0
    c = min(getattr(x.soil, direction) * x.soil.M for x in cell.layers) / cell.gamma_w
    return float(np.clip(0.03 * math.sqrt(c * time), 1e-4 * reach, 0.02 * reach))
