"""The mesh lines, graded towards the wall, the drained faces, the layer boundaries and the tip."""

import math
from itertools import pairwise

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.physics.continuum import Continuum
from numerical.fem.mesh import graded


def radii(ground: Continuum, level: int) -> Array:
    a, b = ground.case.ground.a, ground.case.ground.b
    if not a:
        return np.array([0.0, b])
    reach = min(b - a, 3 * a)
    least = _skin(ground, reach, "kh")

    def size(r: Array) -> Array:
        if ground.case.drain:
            return np.where(r < a, math.inf, 0.6 * r)
        outside = 0.65 * reach * ((np.abs(r - a) + least) / reach) ** 0.75
        return np.where(r < a, 0.7 * np.sqrt(a * (np.abs(a - r) + 0.05 * a)), outside)

    edges = {edge for block in ground.blocks for edge in (block.zone.inner, block.zone.outer)}
    if ground.case.drain:
        return np.append(0.0, graded(sorted(edges)[1:], size, level))
    return graded(sorted(edges), size, level)


def depths(ground: Continuum, level: int) -> Array:
    """From the top of any fill, where they are negative."""
    cell, blocks = ground.case.ground, ground.blocks
    reach = min(cell.b, cell.H / 4) if cell.a else cell.H / 30
    drained = {block.top: block.drained for block in blocks}
    tops = sorted(drained)
    # Each place to refine, with the distance from it within which cells stop shrinking.
    sharp, mild = _skin(ground, reach, "kv"), 0.2 * reach
    places = {layer.top: mild for layer in cell.layers}
    places |= {z: sharp for above, z in pairwise(tops) if drained[above] != drained[z]}
    places |= {0.0: sharp} | ({cell.length: sharp} if cell.floating else {})
    if cell.drained_base and not drained[tops[-1]]:
        places[cell.H] = sharp

    def size(z: Array) -> Array:
        distance = np.min([np.abs(z - at) + least for at, least in places.items()], axis=0)
        return np.asarray(np.minimum(reach * (distance / reach) ** 0.7, cell.H / 4))

    fill = [-ground.fill.thickness.peak] if ground.fill else []
    return graded([*fill, *tops, cell.H], size, level)


def _skin(ground: Continuum, reach: float, direction: str) -> float:
    """A small share of √(c t), the depth that drains during the quickest change."""
    case, cell = ground.case, ground.case.ground
    rate = max(np.abs(each.slopes).max() for each in case.drivers)
    sudden = any(each.jumps.any() for each in case.drivers)
    time = case.drive / rate if rate and not sudden else 0.0
    c = min(getattr(x.soil, direction) * x.soil.M for x in cell.layers) / cell.gamma_w
    return float(np.clip(0.03 * math.sqrt(c * time), 1e-4 * reach, 0.02 * reach))
