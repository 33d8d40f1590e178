"""The ground and the fill of a section, from those of the cell."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.physics import strength
from cellmodel.physics.continuum import Block, Continuum
from cellmodel.physics.coupled_section import (
    MARGIN,
    crest,
    linear_strength,
    natural,
    outlets,
    resistance,
    section_fill,
)
from cellmodel.physics.elastoplastic import Stratum, UnitCell, unit_cell
from cellmodel.physics.section import Geometry
from numerical.biot_plastic import materials as of_cell
from numerical.coupled_section.arch import arch
from numerical.fem.laws.composite import Composite, ring_radii
from numerical.fem.laws.law import Law
from numerical.fem.laws.mohr_coulomb import Elastic, MohrCoulomb
from numerical.fem.laws.soft_clay import CohesiveClay, SoftClay
from numerical.fem.mesh import Box
from numerical.fem.problem import BodyForce, Material

_SAMPLES = (np.arange(40) + 0.5) / 40  # of a ring's area
_PUNCHED = 3.0  # radii of the cell: how far below a floating tip the core moves past the soil


def ground_materials(
    ground: Continuum, shape: Geometry, depths: Array
) -> Iterator[tuple[Block, Material]]:
    """Each with the block that stands for it: the column's, where the ground has columns."""
    cell = unit_cell(ground.case)
    for stratum in cell.strata:
        soil = natural(ground, stratum)
        plain = of_cell.material(ground, soil, Box(z=(stratum.top, stratum.bottom)))
        plain = replace(plain, law=_with_strength(ground, soil, plain.law))
        yield soil, plain
        if shape.treated:
            rows = depths[(depths >= stratum.top) & (depths <= stratum.bottom)]
            yield from _treated(ground, shape, cell, stratum, plain, rows)


def _treated(
    ground: Continuum,
    shape: Geometry,
    cell: UnitCell,
    stratum: Stratum,
    plain: Material,
    rows: Array,
) -> Iterator[tuple[Block, Material]]:
    """What takes the place of the `plain` soil over the treated width."""
    case, flow, law, (untreated,) = ground.case, stratum.flow, plain.law, plain.flows
    core = next(block for block in ground.blocks if block.top == stratum.top)
    if not stratum.treated:
        rows = rows[1:][rows[:-1] < case.ground.length + _PUNCHED * case.ground.b]
        if case.column and rows.size:
            law = _composite(ground, shape, cell, stratum, core, law)
            where = Box((0.0, shape.treated), (stratum.top, rows[-1]))
            yield core, replace(plain, where=where, law=law, drain=outlets(cell, stratum)[0][1])
        return

    def sink(x: Array, z: Array) -> Array:
        return 1 / resistance(cell, stratum, untreated.mobility(x, z)[0] * case.ground.gamma_w, z)

    def mobility(x: Array, z: Array) -> Any:
        kx, kz = untreated.mobility(x, z)
        return kx, kz * (flow.soil + flow.core) * case.ground.gamma_w

    if stratum.stone:  # the soil has all the change of volume
        across, down = (each / (1 - case.ground.area_ratio) for each in untreated.softening)
        law = _composite(ground, shape, cell, stratum, core, law)
        flows = [replace(untreated, mobility=mobility, softening=(across, down))]
    else:
        flows = [untreated, replace(untreated, mobility=mobility, sink=sink, start=cell.installed)]
    (above, upper), (below, lower) = outlets(cell, stratum)
    for row in pairwise(rows.tolist() if (lower - upper).peak else rows[[0, -1]].tolist()):
        drain = upper + (lower - upper) * ((sum(row) / 2 - above) / (below - above))
        where = Box((0.0, shape.treated), row)
        yield core, replace(plain, where=where, law=law, flows=flows, drain=drain)


def _composite(
    ground: Continuum, shape: Geometry, cell: UnitCell, stratum: Stratum, core: Block, law: Law
) -> Composite:
    """In steady flow, each ring has the mean pressure that its soil has in the cell."""
    case, flow, soil = ground.case, stratum.flow, natural(ground, stratum)
    a, b, radii = case.ground.a, case.ground.b, ring_radii(case.ground.a, case.ground.b)
    inner = radii[:-1] ** 2
    means = flow.radial.shape(np.sqrt(inner + np.outer(_SAMPLES, np.diff(radii**2)))).mean(axis=0)
    shares = np.diff(means, prepend=0.0) * (b**2 - a**2) / (b**2 - inner)
    around = (flow.around - flow.of_core) * shares + flow.of_core * (radii[:-1] == a)

    def resistances(x: Array, z: Array) -> Array:
        if stratum.drained:  # all of it has the pressure outside
            return np.append(1.0, 0 * around)
        kh, kv = ground.permeability(soil, x, z)
        if stratum.treated:
            along = resistance(cell, stratum, np.inf, z)
        else:  # the core drains up to the tip, as a fin does
            fading = np.sqrt(flow.around * flow.core * kv / kh)
            along = flow.around / kh * np.expm1(np.minimum((z - case.ground.length) / fading, 30))
        return np.column_stack([along, np.outer(1 / kh, around)])

    sleeve = ground.membrane if core.stone else None
    return Composite(
        law,
        of_cell.law(core.law) if core.stone else law,
        radii,
        soil.zone.M / core.zone.M,
        resistances,
        (soil.softening[0], ground.thinning(soil)[0]),
        core.K0,
        (sleeve.stiffness / a, sleeve.strength / a) if sleeve else (0.0, math.inf),
        {"none": len(inner), "interface": int(core.stone)}.get(case.biot.lateral, 0),
        core.stone and case.biot.interface == "slip",
        _remoulded(law),
        None if stratum.top else arch(ground, shape),
    )


def _remoulded(law: Law) -> Law:
    """Clay slides down a column for years, so what stands in for its su must not hold it there."""
    if not isinstance(law, CohesiveClay):
        return law
    return replace(law, cohesion=lambda x, z: np.minimum(law.cohesion(x, z), 0.0))


def _with_strength(ground: Continuum, block: Block, law: Law) -> Law:
    """With the cohesion that makes its undrained strength in plane strain the case's su.

    Undrained, the mean stress in the plane stays as it is, unless the cap brings it down.
    """
    case, soil = ground.case, ground.case.soil[block.index]
    stated = bool(soil.su or soil.strength_ratio)

    def su(z: Array) -> Array:
        return strength.undrained(case, block.index, z, np.zeros_like(z))

    if isinstance(law, SoftClay) and case.biot.slides:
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
