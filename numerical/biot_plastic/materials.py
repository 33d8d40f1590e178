"""A case's blocks and fill, as the finite elements take them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from cellmodel.errors import InputError, excerpt, suggestion
from cellmodel.inputs.signals import Array
from cellmodel.physics import continuum
from cellmodel.physics.continuum import Block, Continuum, Fill
from cellmodel.physics.elastoplastic import OPEN_VOIDS, voids
from cellmodel.physics.shear import wall_strength
from numerical.fem.laws.joint import Joint
from numerical.fem.laws.law import Law, registered
from numerical.fem.laws.mohr_coulomb import Elastic, MohrCoulomb
from numerical.fem.laws.soft_clay import CohesiveClay, SoftClay
from numerical.fem.mesh import PLANE, Box, Where
from numerical.fem.problem import BodyForce, Flow, Lift, Material, Moment

_RIGIDITY = 2 / 7  # G/M
_GIVE = 0.1  # of the cell beside it: how much a joint in the ground gives before it slides


def law(given: continuum.Law) -> Law:
    match given:
        case continuum.CamClay(clay=clay):
            shape = given.M, given.K, given.nu, given.friction
            closing = (1 - OPEN_VOIDS) * voids(clay.soil), OPEN_VOIDS * voids(clay.soil)
            soft = SoftClay(clay.lam, clay.kappa, *shape, clay.mu, given.reference_time, *closing)
            return soft if given.fails else _unfailing(soft)
        case continuum.MohrCoulomb():
            return MohrCoulomb(
                given.bulk, given.shear, given.friction, given.dilation, given.cohesion
            )
        case continuum.Elastic():
            return Elastic(given.bulk, given.shear)
    if given.name not in registered:
        advice = suggestion(given.name, registered) if registered else "none has been added"
        cause = f"{excerpt(given.name)} is no law that stonecol.register_law has added; {advice}"
        raise InputError(cause, given.key)
    return registered[given.name]


def _unfailing(clay: SoftClay) -> SoftClay:
    """Its cone is out of reach, and its cap is the ellipse nearly up to the critical state."""
    steepest = min(0.9 * clay.M, 2.9)
    friction = math.asin(3 * steepest / (6 + steepest))
    return CohesiveClay(**vars(clay) | {"friction": friction}, cohesion=lambda x, z: 1e6 + 0 * x)


def flow(ground: Continuum, block: Block, start: float = 0.0) -> Flow:
    def mobility(r: Array, z: Array) -> Array:
        return np.array(ground.permeability(block, r, z)) / ground.case.ground.gamma_w

    return Flow(mobility, block.softening, ground.thinning(block), start=start)


def material(ground: Continuum, block: Block, where: Where | None = None) -> Material:
    """Of a block, in its own place unless told."""
    flows = [flow(ground, block)]
    if block.early:
        flows = [flow(ground, block.early), flow(ground, block, ground.installed)]
    return Material(
        where or Box((block.zone.inner, block.zone.outer), (block.top, block.bottom)),
        law(block.law),
        stress=lambda _, z: ground.initial_stress(block, z),
        past=lambda _, z: ground.preconsolidation(block, z),
        flows=flows,
    )


def lifts(fill: Fill, depths: Array) -> Iterator[tuple[Material, BodyForce]]:
    """One for each row above the ground, from the lowest, with its weight."""

    def at_rest(top: float, _: Array, z: Array) -> tuple[Array, Array]:
        vertical = fill.unit_weight * (z + top)
        return vertical, fill.K0 * vertical

    def weight(placed: Lift, flooded: Lift, now: Moment) -> float:
        return fill.unit_weight * now(placed) - fill.gamma_w * min(now(placed), now(flooded))

    for bottom, top in pairwise(-depths[depths <= 0][::-1]):
        where = Box(z=(-top, -bottom))
        placed, flooded = Lift(fill.thickness, bottom, top), Lift(fill.pond, bottom, top)
        yield (
            Material(where, law(fill.law), partial(at_rest, top), presence=placed),
            BodyForce(where, partial(weight, placed, flooded)),
        )


def joint(ground: Continuum, radii: Array, materials: Sequence[Material]) -> list[Material]:
    """The plane of the wall, through the blocks and the lifts. It has the core's water.

    Until it slides it gives as a width of its neighbour would, which shrinks with the mesh.
    """
    a, fill, found = ground.case.ground.a, ground.fill, []
    assert fill
    ring, width = (a, a + PLANE), radii[radii > a + 2 * PLANE][0] - a

    def sliding(M: float, cohesion: float, friction: float, *_: float) -> Joint:
        return Joint(M * PLANE / width, _RIGIDITY * M * PLANE / width, cohesion, friction)

    for (_, core), (block, soil) in pairwise(zip(ground.blocks, materials, strict=False)):
        if block.zone.inner == a:
            own = sliding(block.zone.M / _GIVE, *wall_strength(ground.case.soil[block.index]))
            where, flows = Box(ring, (block.top, block.bottom)), [Flow(core.flows[0].mobility)]
            found.append(Material(where, own, soil.stress, flows=flows))
    own = sliding(fill.law.bulk + 4 * fill.law.shear / 3, *fill.slip)
    own = replace(own, active=(1 - own.friction) / (1 + own.friction))
    for lift in materials[len(ground.blocks) :]:
        assert isinstance(lift.where, Box)
        found.append(replace(lift, where=Box(ring, lift.where.z), law=own))
    return found
