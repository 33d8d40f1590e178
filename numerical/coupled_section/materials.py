"""The ground and the fill of a section, from those of the cell."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.physics import continuum, strength
from cellmodel.physics.continuum import Block, Continuum
from cellmodel.physics.coupled_section import (
    MARGIN,
    crest,
    linear_strength,
    natural,
    outlets,
    resistances,
    section_fill,
)
from cellmodel.physics.elastoplastic import Stratum, UnitCell, unit_cell
from cellmodel.physics.section import Geometry
from numerical.biot_plastic import materials as of_cell
from numerical.coupled_section.grip import grip
from numerical.fem.laws.composite import Composite
from numerical.fem.laws.law import Law
from numerical.fem.laws.mohr_coulomb import Elastic, MohrCoulomb
from numerical.fem.laws.soft_clay import CohesiveClay, SoftClay
from numerical.fem.mesh import Box
from numerical.fem.problem import BodyForce, Material

_RINGS = (np.arange(200) + 0.5) / 200  # of equal area


def ground_materials(
    ground: Continuum, shape: Geometry, depths: Array
) -> Iterator[tuple[Block, Material]]:
    """Each with the block that stands for it: the column's, where the ground has columns."""
    cell = unit_cell(ground.case)
    for stratum in cell.strata:
        core = next(block for block in ground.blocks if block.top == stratum.top)
        soil = natural(ground, stratum)
        plain = of_cell.material(ground, soil, Box(z=(stratum.top, stratum.bottom)))
        plain = replace(plain, law=_with_strength(ground, soil, plain.law))
        yield soil, plain
        if not (stratum.treated and shape.treated):
            continue
        treated = _treated(ground, cell, stratum, soil, core, plain)
        (above, upper), (below, lower) = outlets(cell, stratum)
        rows = depths[(depths >= stratum.top) & (depths <= stratum.bottom)]
        for row in pairwise(rows.tolist() if (lower - upper).peak else rows[[0, -1]].tolist()):
            drain = upper + (lower - upper) * ((sum(row) / 2 - above) / (below - above))
            yield core, replace(treated, where=Box((0.0, shape.treated), row), drain=drain)


def _treated(
    ground: Continuum, cell: UnitCell, stratum: Stratum, soil: Block, core: Block, plain: Material
) -> Material:
    case, flow, (untreated,) = ground.case, stratum.flow, plain.flows

    def parts(x: Array, z: Array) -> tuple[Array, Array]:
        return resistances(cell, stratum, ground.permeability(soil, x, z)[0], z)

    def mobility(x: Array, z: Array) -> Any:
        kx, kz = untreated.mobility(x, z)
        return kx, kz * (flow.soil + flow.core) * case.ground.gamma_w

    sunk = replace(untreated, mobility=mobility, sink=lambda x, z: 1 / parts(x, z)[1])
    if not stratum.stone:
        return replace(plain, flows=[untreated, replace(sunk, start=cell.installed)])
    A, sleeve = case.ground.area_ratio, ground.membrane or continuum.Membrane(0.0, math.inf)
    law = Composite(
        plain.law,
        of_cell.law(core.law),
        A,
        soil.zone.M / core.zone.M,
        lambda x, z: (np.divide(*parts(x, z)), grip(case)(z)),
        float(np.var(flow.radial.shape(case.ground.b * np.sqrt(A + (1 - A) * _RINGS)))),
        core.K0,
        (sleeve.stiffness / case.ground.a, sleeve.strength / case.ground.a),
        case.biot.lateral not in ("none", "interface"),
    )
    across, down = (each / (1 - A) for each in sunk.softening)  # the soil has all the change
    return replace(plain, law=law, flows=[replace(sunk, softening=(across, down))])


def _with_strength(ground: Continuum, block: Block, law: Law) -> Law:
    """With the cohesion that makes its undrained strength in plane strain the case's su.

    Undrained, the mean stress in the plane stays as it is, unless the cap brings it down.
    """
    case, soil = ground.case, ground.case.soil[block.index]
    stated = bool(soil.su or soil.strength_ratio)

    def su(z: Array) -> Array:
        return strength.undrained(case, block.index, z, np.zeros_like(z))

    if isinstance(law, SoftClay) and case.biot.clay_fails:
        clay = law

        def for_clay(_: Array, z: Array) -> Array:
            initial, past = ground.initial_stress(block, z)[0], ground.preconsolidation(block, z)
            wanted = np.maximum(su(z), MARGIN * (1 - clay.K) / 2 * initial)
            found = clay.cohesion_for(wanted, initial, past)
            return found if stated else found.clip(0)

        return CohesiveClay(**vars(law), cohesion=for_clay)
    if isinstance(law, Elastic) and (found := linear_strength(ground, block)):
        friction, cohesion = found
        return MohrCoulomb(law.bulk, law.shear, friction, 0.0, lambda _, z: cohesion(z))
    return law


def lifts(shape: Geometry, depths: Array) -> Iterator[tuple[Material, BodyForce]]:
    """One for each row above the ground, from the lowest, with its weight."""
    fill, berm = section_fill(shape), shape.case.section.berm

    def inside(row: Any, x: Array, z: Array) -> Any:
        side = np.interp(z, depths, [crest(shape, -depth) for depth in depths])
        return row(x, z) & (x < side + (berm.width * (-z < berm.height) if berm else 0.0))

    for lift, weight in of_cell.lifts(fill, depths):
        where = partial(inside, lift.where)
        yield replace(lift, where=where), replace(weight, where=where)
