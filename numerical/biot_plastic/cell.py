"""The unit cell as a problem for the finite elements."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from cellmodel.inputs.loading import USUAL_FILL_WEIGHT
from cellmodel.inputs.signals import Array, Share
from cellmodel.physics.continuum import Continuum
from cellmodel.physics.stress import ratio_history
from cellmodel.physics.timescales import decay_bounds, first_decay, load_knots
from cellmodel.results.accuracy import settlement_scale
from numerical.biot_plastic import grid
from numerical.biot_plastic.materials import joint, lifts, material
from numerical.fem.marching import Scales
from numerical.fem.mesh import Box, Mesh
from numerical.fem.problem import (
    Amount,
    BodyForce,
    Hold,
    Moment,
    Outlet,
    Pressure,
    Problem,
    Slip,
    Spring,
    Strip,
    Support,
    Tie,
)

Load = Pressure | BodyForce


def problem(ground: Continuum, level: int, loaded: bool = True) -> Problem:
    """Its materials are the blocks, and then the lifts. Unless `loaded`, nothing drives it."""
    case, cell, depths = ground.case, ground.case.ground, grid.depths(ground, level)
    mesh = Mesh.grid(
        grid.radii(ground, level),
        depths if loaded else depths[depths >= 0],
        cell.axisymmetric,
        surface=Box(z=0.0),
        wall=Box(cell.a, (0.0, cell.length)),
        column=Box((0.0, cell.a), (0.0, cell.length)),
    )
    materials, loads = [material(ground, block) for block in ground.blocks], list[Load]()
    if loaded:
        fill = list(lifts(ground.fill, depths)) if ground.fill else []
        materials += [lift for lift, _ in fill]
        loads += [weight for _, weight in fill]
        loads += _on_top(ground, depths, [lift.presence or 0.0 for lift, _ in fill])
        loads += below(ground, depths)
    if ground.jointed:
        materials += joint(ground, mesh.x[0], materials)
    outlets = [x if loaded else Outlet(x.where) for x in outlets_of(ground)]
    knots = np.union1d(load_knots(case), case.thickness.knots if loaded else ())
    springs, supports = list(_springs(ground, loaded)), list(_supports(ground))
    if not loaded:
        knots = np.unique([0.0, ground.installed])
    return Problem(mesh, materials, supports, loads, outlets, springs, knots.tolist())


def scales(ground: Continuum) -> Scales:
    """A cell collapses if a point moves sideways by the column's radius, or down by the depth."""
    case, cell = ground.case, ground.case.ground
    times = first_decay(case), decay_bounds(case)[1]
    found = Scales(case.drive, 50 * settlement_scale(case), *times)
    return found._replace(runaway=(cell.a, cell.H)) if case.column and not ground.linear else found


def _supports(ground: Continuum) -> Iterator[Support]:
    cell, options = ground.case.ground, ground.case.biot
    if ground.parabolic:
        yield Strip(Box((0.0, ground.blocks[0].zone.outer), (0.0, cell.length)))
    yield from (Hold("left", "x"), Hold("right", "x"), Hold("base", "z"))
    if options.lateral == "none" or not cell.a:
        yield Hold(Box(), "x")
    elif options.lateral == "interface":
        yield Hold("wall", "x")
    if options.interface == "slip" and cell.a:
        yield Slip(Box(cell.a, (0.0, cell.length - 1e-8)), Box(x=(cell.a, cell.b)))
    if options.top == "rigid":
        yield Tie("surface", "z")


def _on_top(ground: Continuum, depths: Array, shares: Sequence[Amount]) -> Iterator[Load]:
    """The pressure on the ground, or on what is for now the top of the fill."""
    case, cell, fill = ground.case, ground.case.ground, ground.fill
    if fill is None:
        if case.biot.top != "flexible" or case.load.stress_ratio is None or not case.column:
            yield Pressure("surface", case.history)
            return
        for region, ring in {"column": (0.0, cell.a), "soil": (cell.a, cell.b)}.items():
            share = Share(case.history, ratio_history(case), cell.area_ratio, region)
            yield Pressure(Box(ring, 0.0), share)
    elif fill.on_top.peak:

        def exposed(own: Amount, above: Amount, now: Moment) -> float:
            return now(fill.on_top) * (now(own) - now(above))

        pairs = pairwise([1.0, *shares, 0.0])
        for z, (own, above) in zip(depths[depths <= 0][::-1], pairs, strict=True):
            yield Pressure(Box(z=float(z)), partial(exposed, own, above))


def below(ground: Continuum, depths: Array) -> Iterator[Load]:
    """The load's spread; and the weight of a rising water table, on ground that is still dry."""
    case, top = ground.case, ground.case.water.top
    if ground.spreads:
        yield BodyForce(Box(z=(0.0, depths[-1])), case.history, lambda _, z: ground.spreading(z))
    if (table := case.initial_stress.water_table) and top.positive().peak:

        def added(z: float, now: Moment) -> float:
            return float(np.clip(now(top), 0.0, case.ground.gamma_w * max(table - z, 0.0)))

        def slope(upper: float, lower: float, now: Moment) -> float:
            return (added(lower, now) - added(upper, now)) / (lower - upper)

        yield Pressure("surface", partial(added, 0.0))
        for row in pairwise(depths[depths >= 0].tolist()):
            if row[0] < table:
                yield BodyForce(Box(z=row), partial(slope, *row))


def outlets_of(ground: Continuum) -> Iterator[Outlet]:
    case, cell, water = ground.case, ground.case.ground, ground.case.water
    sucked = water.top - case.suction
    if not ground.sealed:
        membrane = case.load.vacuum and case.load.vacuum.membrane
        yield Outlet("surface", sucked if membrane else water.top)
    if case.drain and ground.sealed:  # its axis alone lets nothing out before it is installed
        yield Outlet(Box(0.0, 0.0), sucked)
    elif cell.a:
        yield Outlet(Box((0.0, ground.blocks[0].zone.outer), 0.0), sucked)
    if cell.drained_base:
        yield Outlet("base", water.base)
    for block in (block for block in ground.blocks if block.drained):
        yield Outlet(Box(z=(block.top, block.bottom)), water.open_to(block.bottom))


def _springs(ground: Continuum, loaded: bool) -> Iterator[Spring]:
    case, a, gamma_w = ground.case, ground.case.ground.a, ground.case.ground.gamma_w
    if sleeve := ground.membrane:
        yield Spring("wall", "x", sleeve.stiffness / a**2, 0.0, sleeve.strength / a)
    if (depth := ground.buoyant_depth) is not None:
        dry = depth + case.in_situ.surface_pressure / USUAL_FILL_WEIGHT
        most = case.sinkable * gamma_w if loaded else dry * gamma_w
        yield Spring(Box(z=depth), "z", gamma_w, most=most)
