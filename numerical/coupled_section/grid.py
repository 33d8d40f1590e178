"""The mesh of the half section: rectangles in the ground, and rows that lean with the fill."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.physics.continuum import Continuum
from cellmodel.physics.coupled_section import crest
from cellmodel.physics.section import Geometry
from numerical.fem.mesh import Box, Mesh, graded

FAR = 7.0  # depths of ground: undrained movement dies out as exp(−0.74 x/H)
_APART = 2e-3  # of the reach: lines that would be closer are one


def mesh(ground: Continuum, shape: Geometry, level: int) -> Mesh:
    x, z = _offsets(ground, shape, level), _depths(ground, shape, level)
    edges = np.array([crest(shape, -depth) for depth in z])[:, None]
    lines = np.where(x < shape.toe, x * (edges / shape.toe), x - (shape.toe - edges))
    return Mesh(lines, z, shape.round, {"surface": Box(z=0.0)})


def reach(shape: Geometry) -> float:
    """The length over which the ground's movement changes."""
    return min(shape.case.ground.H, 1.5 * shape.toe)


def _offsets(ground: Continuum, shape: Geometry, level: int) -> Array:
    length, H = reach(shape), shape.case.ground.H
    corners = _distinct([0.0, shape.toe, shape.foot, shape.shoulder, shape.treated], 0.01 * length)
    # Each place to refine, with the size of its cells. A steep side loads the ground abruptly.
    side = shape.toe - shape.shoulder
    places = dict.fromkeys(corners[1:], 0.2 * length)
    places[shape.shoulder] = float(np.clip(side / 3, 0.03 * length, 0.25 * length))
    for toe in (shape.toe, shape.foot):
        places[toe] = float(np.clip(side / 6, 0.03 * length, 0.14 * length))

    def size(x: Array) -> Array:
        sizes = np.min([least + 0.35 * np.abs(x - at) for at, least in places.items()], axis=0)
        under = (x > shape.shoulder) & (x < shape.foot)
        sizes = np.where(under, np.minimum(sizes, max(0.25 * length, side / 8)), sizes)
        return np.asarray(sizes + 0.4 * (x - corners[-1] - length).clip(0))

    return graded([*corners, corners[-1] + FAR * H], size, level)


def _depths(ground: Continuum, shape: Geometry, level: int) -> Array:
    """From the top of any fill, where they are negative."""
    cell, length = shape.case.ground, reach(shape)
    drained = {block.top: block.drained for block in ground.blocks}
    tops, tip = sorted(drained), min(0.06 * length, cell.a if shape.case.column else math.inf)
    places = {z: 0.06 * length for above, z in pairwise(tops) if drained[above] != drained[z]}
    places |= {0.0: 0.02 * length} | ({cell.length: tip} if cell.floating else {})
    if not drained[tops[-1]]:
        places[cell.H] = (0.06 if cell.drained_base else 0.12) * cell.H

    # Each face by which water leaves, and the way into the ground behind it.
    faces = [(z, 1 - 2 * drained[z]) for above, z in pairwise(tops) if drained[above] != drained[z]]
    faces += [] if drained[0.0] else [(0.0, 1)]
    faces += [(cell.H, -1)] if cell.drained_base and not drained[tops[-1]] else []
    skins = [(at, way, _skin(shape.case, at + 1e-6 * way)) for at, way in faces]

    def size(z: Array) -> Array:
        sizes = np.min([least + 0.45 * np.abs(z - at) for at, least in places.items()], axis=0)
        for at, way, least in skins:
            behind = way * (z - at)
            sizes = np.where(behind > 0, np.minimum(sizes, least + 0.9 * behind), sizes)
        open_ground = np.array([drained[top] for top in tops])[np.searchsorted(tops, z) - 1]
        return np.asarray(np.minimum(sizes, 0.16 * length + 0.3 * (z - length).clip(0))) * (
            1 + 2 * open_ground
        )

    below = graded([*tops, cell.H], size, level)
    if not shape.sloped:
        return below
    case, peak = shape.case, shape.case.thickness.peak
    berm = [case.section.berm.height] if case.section.berm else []
    heights = _distinct([0.0, peak, *berm], _APART * peak)
    heights = _distinct([*heights, case.thickness.final], 0.1 * peak, kept=len(heights))
    above = graded(heights, lambda h: peak / 6 + h / 4, level)
    return np.concatenate([-above[:0:-1], below])


def _skin(case: Case, z: float) -> float:
    """Of the cell at a drained face, half of which drains at once.

    It is √(c t) for the quickest change of load, or else too thin to settle by much.
    """
    soil, cell = case.ground.layer_at(z).soil, case.ground
    rate = max(np.abs(each.slopes).max() for each in case.drivers)
    sudden = any(np.abs(each.jumps).max() > 0.2 * case.drive for each in case.drivers)
    time = case.drive / rate if rate and not sudden else 0.0
    compliance = sum(layer.thickness / layer.soil.M for layer in cell.layers)
    drains = math.sqrt(soil.kv * soil.M / cell.gamma_w * time)
    return max(drains, 0.006 * soil.M * compliance)


def _distinct(values: Iterable[float], gap: float, kept: int = 2) -> list[float]:
    """In order of size. After the first `kept`, those too close to an earlier one are left out."""
    found: list[float] = []
    for i, value in enumerate(values):
        if i < kept or all(abs(value - other) > gap for other in found):
            found.append(float(value))
    return sorted(found)
