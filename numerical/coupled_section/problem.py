"""The half section as a problem for the finite elements. The base is rough, and the side far."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cellmodel.inputs.loading import USUAL_FILL_WEIGHT
from cellmodel.inputs.signals import Array, History
from cellmodel.physics.continuum import Continuum
from cellmodel.physics.coupled_section import SHEET_STRAIN, crest
from cellmodel.physics.section import Geometry
from numerical.biot_plastic import cell
from numerical.coupled_section import grid, materials
from numerical.fem.marching import Scales
from numerical.fem.mesh import Box
from numerical.fem.problem import (
    Amount,
    Hold,
    Moment,
    Outlet,
    Pressure,
    Problem,
    Spring,
    Support,
    Tie,
)


class Section(NamedTuple):
    """A problem, and for each material whether it has columns, and its layer: 0 in the fill."""

    problem: Problem
    stone: list[bool]
    layer: list[int]


def section(ground: Continuum, shape: Geometry, level: int) -> Section:
    case, mesh = ground.case, grid.mesh(ground, shape, level)
    blocks, below = zip(*materials.ground_materials(ground, shape, mesh.z), strict=True)
    fill = list(materials.lifts(shape, mesh.z)) if shape.sloped else []
    loads = [
        *(weight for _, weight in fill),
        *_pressures(shape, mesh.z, [lift.presence or 0.0 for lift, _ in fill]),
        *cell.below(replace(ground, spreads=False), mesh.z),
    ]
    supports: list[Support] = [Tie(Box((0.0, shape.toe), 0.0), "z")] if rigid(shape) else []
    supports += [Hold("left", "x"), Hold("right", "x"), Hold("base", "x"), Hold("base", "z")]
    problem = Problem(
        mesh,
        [*below, *(lift for lift, _ in fill)],
        supports,
        loads,
        list(_outlets(ground, shape)),
        list(_springs(ground, shape)),
        np.union1d(case.knots, case.thickness.knots).tolist(),
    )
    stone, layer = [block.stone for block in blocks], [block.index + 1 for block in blocks]
    return Section(problem, stone + [False] * len(fill), layer + [0] * len(fill))


def rigid(shape: Geometry) -> bool:
    """Whether the case itself says that a raft brings the load."""
    return not shape.sloped and shape.case.given.biot.top == "rigid"


def scales(ground: Continuum, shape: Geometry, linear: bool) -> Scales:
    """The ground has failed once it has moved sideways by a good part of the fill's height.

    Ground that is slowing down is only consolidating, and may go twice as far.
    Errors are means over the whole mesh, so the scales are those of its loaded share.
    """
    case, length, found = ground.case, grid.reach(shape), cell.scales(ground)
    deep = min(3 * shape.foot / case.ground.H, 1.0)
    wide = (shape.foot + length) / (shape.foot + grid.FAR * case.ground.H)
    pressure = found.pressure * math.sqrt(deep * wide ** (1 + shape.round))
    across = max(0.1 * length, min(0.15 * case.thickness.peak, 0.4 * length))
    runaway = (math.inf, math.inf) if linear else (across, case.ground.H)
    return found._replace(
        pressure=pressure, movement=deep * found.movement, runaway=runaway, slowing=2.0
    )


def _pressures(shape: Geometry, depths: Array, shares: Sequence[Amount]) -> Iterator[Pressure]:
    """On the ground, or on what is for now the crest."""
    case = shape.case
    if not shape.sloped:
        side = shape.toe - shape.shoulder
        steep = side <= 0.01 * grid.reach(shape)  # too narrow for an element, so it is smeared

        def trapezoid(x: Array, _: Array) -> Array | float:
            if steep:
                return 1 - side / shape.toe / 2 if side > 2e-4 * shape.toe else 1.0
            return ((shape.toe - x) / side).clip(0.0, 1.0)

        yield Pressure(Box((0.0, shape.toe), 0.0), case.history, trapezoid)
    elif (on_top := History(case.load.on_top)).peak:

        def exposed(own: Amount, above: Amount, now: Moment) -> float:
            return now(on_top) * (now(own) - now(above))

        pairs = pairwise([1.0, *shares, 0.0])
        for z, (own, above) in zip(depths[depths <= 0][::-1].tolist(), pairs, strict=True):
            yield Pressure(Box((0.0, crest(shape, -z)), z), partial(exposed, own, above))


def _outlets(ground: Continuum, shape: Geometry) -> Iterator[Outlet]:
    """A seal or a membrane covers the treated width."""
    case, water = ground.case, ground.case.water
    if not ground.sealed:
        yield Outlet("surface", water.top)
    elif case.core:
        yield Outlet(Box((shape.treated, math.inf), 0.0), water.top)
    if case.load.vacuum and case.load.vacuum.membrane and shape.treated:
        yield Outlet(Box((0.0, shape.treated), 0.0), water.top - case.suction)
    if case.ground.drained_base:
        yield Outlet("base", water.base)
    for top, bottom in {(x.top, x.bottom): None for x in ground.blocks if x.drained}:
        yield Outlet(Box(z=(top, bottom)), water.open_to(bottom))


def _springs(ground: Continuum, shape: Geometry) -> Iterator[Spring]:
    case, gamma_w = ground.case, ground.case.ground.gamma_w
    if sheet := case.section.reinforcement:
        stiffness = sheet.stiffness or sheet.strength / SHEET_STRAIN
        yield Spring(Box((0.0, shape.toe), 0.0), "stretch", stiffness, 0.0, float(sheet.strength))
    if (depth := ground.buoyant_depth) is not None:
        dry = case.water.depth + case.in_situ.surface_pressure / USUAL_FILL_WEIGHT
        yield Spring(Box((0.0, shape.foot), depth), "z", gamma_w, most=case.sinkable * gamma_w)
        yield Spring(Box((shape.foot, math.inf), depth), "z", gamma_w, most=dry * gamma_w)
