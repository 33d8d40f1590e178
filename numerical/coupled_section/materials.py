"""The ground and the fill of a section, from those of the cell.

Drains and columns are a sink, (u − u_drain)/R. To the cell's R, the resistance along the core adds
that of an even inflow between its outlets (Hansbo 1981).
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array, History
from cellmodel.physics import continuum, strength
from cellmodel.physics.continuum import Block, Continuum
from cellmodel.physics.elastoplastic import Stratum, UnitCell, unit_cell
from cellmodel.physics.section import Geometry
from numerical.biot_plastic import materials as of_cell
from numerical.coupled_section.grid import crest
from numerical.coupled_section.grip import grip
from numerical.fem.laws.composite import Composite
from numerical.fem.laws.law import Law
from numerical.fem.laws.mohr_coulomb import Elastic, MohrCoulomb
from numerical.fem.laws.soft_clay import CohesiveClay, SoftClay
from numerical.fem.mesh import Box
from numerical.fem.problem import BodyForce, Material

_RINGS = (np.arange(200) + 0.5) / 200  # of equal area
_FACE = 1.3  # the factor of safety that the fill's face is given
_LEAST_COHESION = 1.0  # kPa, of fill
_MARGIN = 1.15  # the least strength of clay, over its shear stress at rest


def ground_materials(
    ground: Continuum, shape: Geometry, depths: Array
) -> Iterator[tuple[Block, Material]]:
    """Each with the block that stands for it: the column's, where the ground has columns."""
    case, cell = ground.case, unit_cell(ground.case)
    for stratum in cell.strata:
        across = [block for block in ground.blocks if block.top == stratum.top]
        core, last = across[0], across[-1]
        layer = case.ground.layer_at((stratum.top + stratum.bottom) / 2)
        zone = replace(last.zone, kh=layer.soil.kh, kv=layer.soil.kv, kh_outer=None)
        soil = replace(last, zone=zone, early=None)
        plain = of_cell.material(ground, soil, Box(z=(stratum.top, stratum.bottom)))
        plain = replace(plain, law=_with_strength(ground, soil, plain.law))
        yield soil, plain
        if not (stratum.treated and shape.treated):
            continue
        treated = _treated(ground, cell, stratum, soil, core, plain)
        (above, upper), (below, lower) = _outlets(cell, stratum)
        rows = depths[(depths >= stratum.top) & (depths <= stratum.bottom)]
        for row in pairwise(rows.tolist() if (lower - upper).peak else rows[[0, -1]].tolist()):
            drain = upper + (lower - upper) * ((sum(row) / 2 - above) / (below - above))
            yield core, replace(treated, where=Box((0.0, shape.treated), row), drain=drain)


def _treated(
    ground: Continuum, cell: UnitCell, stratum: Stratum, soil: Block, core: Block, plain: Material
) -> Material:
    case, flow, (natural,) = ground.case, stratum.flow, plain.flows
    (above, _), (below, _) = _outlets(cell, stratum)

    def resistances(x: Array, z: Array) -> tuple[Array, Array]:
        around = flow.around / (natural.mobility(x, z)[0] * case.ground.gamma_w)
        return around, around + flow.within + (z - above) * (below - z) / 2 / flow.conduit

    def mobility(x: Array, z: Array) -> Any:
        kx, kz = natural.mobility(x, z)
        return kx, kz * (flow.soil + flow.core) * case.ground.gamma_w

    sunk = replace(natural, mobility=mobility, sink=lambda x, z: 1 / resistances(x, z)[1])
    if not stratum.stone:
        return replace(plain, flows=[natural, replace(sunk, start=cell.installed)])
    A, sleeve = case.ground.area_ratio, ground.membrane or continuum.Membrane(0.0, math.inf)
    law = Composite(
        plain.law,
        of_cell.law(core.law),
        A,
        soil.zone.M / core.zone.M,
        lambda x, z: (np.divide(*resistances(x, z)), grip(case)(z)),
        float(np.var(flow.radial.shape(case.ground.b * np.sqrt(A + (1 - A) * _RINGS)))),
        core.K0,
        (sleeve.stiffness / case.ground.a, sleeve.strength / case.ground.a),
        case.biot.lateral not in ("none", "interface"),
    )
    across, down = (each / (1 - A) for each in sunk.softening)  # the soil has all the change
    return replace(plain, law=law, flows=[replace(sunk, softening=(across, down))])


def _outlets(cell: UnitCell, stratum: Stratum) -> list[tuple[float, History]]:
    """The core's nearest above and below, with their pressures. A closed tip mirrors the upper."""
    ground, water = cell.case.ground, cell.case.water
    found = [(0.0, water.top - cell.case.suction)]
    for each in (each for each in cell.strata if each.drained):
        found += [(z, water.open_to(each.bottom)) for z in (each.top, each.bottom)]
    found += [(ground.H, water.base)] if ground.drained_base else []
    upper = [each for each in found if each[0] <= stratum.top][-1]
    reached = (each for each in found if stratum.bottom <= each[0] <= ground.length * (1 + 1e-9))
    return [upper, next(reached, (2 * ground.length - upper[0], upper[1]))]


def _with_strength(ground: Continuum, block: Block, law: Law) -> Law:
    """With the cohesion that makes its undrained strength in plane strain the case's su.

    Undrained, the mean stress in the plane stays as it is, unless the cap brings it down.
    """
    case, soil = ground.case, ground.case.soil[block.index]
    stated = bool(soil.su or soil.strength_ratio)

    def su(z: Array) -> Array:
        return strength.undrained(case, block.index, z, np.zeros_like(z))

    if isinstance(law, SoftClay):
        clay = law

        def for_clay(_: Array, z: Array) -> Array:
            initial, past = ground.initial_stress(block, z)[0], ground.preconsolidation(block, z)
            wanted = np.maximum(su(z), _MARGIN * (1 - clay.K) / 2 * initial)
            found = clay.cohesion_for(wanted, initial, past)
            return found if stated else found.clip(0)

        return CohesiveClay(**vars(law), cohesion=for_clay)
    if isinstance(law, Elastic) and stated and not soil.drained:
        friction = math.radians(strength.long_term_angle(case, block.index))

        def for_linear(_: Array, z: Array) -> Array:
            vertical, horizontal = ground.initial_stress(block, z)
            wanted = np.maximum(su(z), _MARGIN * np.abs(vertical - horizontal) / 2)
            return (wanted - (vertical + horizontal) / 2 * math.sin(friction)) / math.cos(friction)

        return MohrCoulomb(law.bulk, law.shear, friction, 0.0, for_linear)
    return law


def _normal(law: continuum.MohrCoulomb) -> continuum.MohrCoulomb:
    """With normal flow, and the strength that the real flow has on a slip (Davis 1968).

    A fill that spreads yields throughout, and with little dilation no mesh would be fine enough.
    """
    share = math.cos(law.friction) * math.cos(law.dilation)
    share /= 1 - math.sin(law.friction) * math.sin(law.dilation)
    friction = math.atan(share * math.tan(law.friction))
    return replace(law, friction=friction, dilation=friction, cohesion=share * law.cohesion)


def face_cohesion(shape: Geometry) -> float:
    """What keeps the fill's face from ravelling on firm ground, by Taylor's (1937) chart.

    Its stability number is nearly straight in the slope, from 0 at φ.
    """
    fill, height = shape.case.load.material, shape.case.thickness.peak
    friction = math.atan(math.tan(_normal(continuum.fill(shape.case).law).friction) / _FACE)
    number = 0.2 * (math.atan2(1, shape.run) - friction) / (math.pi / 2 - friction)
    return max(_FACE * number * fill.unit_weight * height, _LEAST_COHESION)


def lifts(shape: Geometry, depths: Array) -> Iterator[tuple[Material, BodyForce]]:
    """One for each row above the ground, from the lowest, with its weight."""
    fill, berm = continuum.fill(shape.case), shape.case.section.berm
    law = _normal(fill.law)
    fill = replace(fill, law=replace(law, cohesion=max(law.cohesion, face_cohesion(shape))))

    def inside(row: Any, x: Array, z: Array) -> Any:
        side = np.interp(z, depths, [crest(shape, -depth) for depth in depths])
        return row(x, z) & (x < side + (berm.width * (-z < berm.height) if berm else 0.0))

    for lift, weight in of_cell.lifts(fill, depths):
        where = partial(inside, lift.where)
        yield replace(lift, where=where), replace(weight, where=where)
