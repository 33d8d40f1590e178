"""A case as the coupled models see it: blocks of material and their initial state, no solving.

Stresses are effective, in kPa, and positive in compression. A block is one zone of one stratum,
a rectangle in (r, z). The equations stand in `cellmodel.models.biot_plastic`.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Layer, Zone
from cellmodel.inputs.insitu import Clay
from cellmodel.inputs.signals import Array
from cellmodel.physics.elastoplastic import POISSON, Permeability, Stratum, unit_cell


@dataclass(frozen=True)
class Elastic:
    bulk: float
    shear: float


@dataclass(frozen=True)
class MohrCoulomb:
    """Elastic and perfectly plastic, with exact edges and apex. Angles are in radians."""

    bulk: float
    shear: float
    friction: float
    dilation: float
    cohesion: float


@dataclass(frozen=True)
class CamClay:
    """Modified Cam-clay (Roscoe and Burland 1968), with λ, κ and μ as strain: 1 + e0 is constant.

    The bulk modulus is p′/κ. The ellipse through (p′, q) has the size p′ + q²/(M² p′).
    """

    clay: Clay
    nu: float
    friction: float  # radians
    reference_time: float  # the age of the isotache through σp

    @property
    def M(self) -> float:
        """q/p′ at the critical state, from the friction angle in triaxial compression."""
        sine = math.sin(self.friction)
        return 6 * sine / (3 - sine)

    def size(self, vertical: Any, horizontal: Any) -> Any:
        """Of the ellipse through a triaxial state."""
        p = (vertical + 2 * horizontal) / 3
        return p + (vertical - horizontal) ** 2 / (self.M**2 * p)

    def past_size(self, initial: Any) -> Any:
        """Of the ellipse through σp, with (1 − sin φ) σp horizontally, where σ0 is `initial`."""
        past = self.clay.preconsolidation(initial, self.clay.top)
        return self.size(past, (1 - math.sin(self.friction)) * past)

    def initial_size(self, vertical: Any, horizontal: Any) -> Any:
        """p′c before loading: `past_size`, enlarged where the initial stress lies outside it."""
        return np.maximum(self.past_size(vertical), self.size(vertical, horizontal))


Law = Elastic | MohrCoulomb | CamClay


@dataclass(frozen=True)
class Block:
    """One material from `top` to `bottom`, and from `zone.inner` to `zone.outer`."""

    index: int  # of its [[soil]] table
    top: float
    bottom: float
    zone: Zone
    law: Law
    K0: float  # initial radial and hoop stress over the vertical, in column and soil alike
    drained: bool  # u = 0 throughout
    stone: bool  # part of the column, as its clogged ring is
    kh: Permeability  # read these through `softening` and `Continuum.permeability`
    kv: Permeability
    host: Clay | None  # the law of the soil at this depth, if it has Cc

    @property
    def softening(self) -> tuple[float, float]:
        """1/ck in k = k0 exp(−εv/ck), horizontally and vertically. The column keeps its k."""
        return (0.0, 0.0) if self.stone else (self.kh.softening, self.kv.softening)


@dataclass(frozen=True)
class Membrane:
    """The encasement, at r = a down to the tip: a hoop force min(J v/a, T), never negative."""

    stiffness: float  # J, in kN/m
    strength: float  # T; it may be infinite


@dataclass(frozen=True, eq=False)
class Continuum:
    """The axis, the side and the base are on rollers; `case.biot` has the other supports.

    u = 0 at the top, or only on the open core if it is sealed, and at a drained base. The initial
    stress is taken to be in equilibrium, so only changes in stress need balancing.
    """

    case: Case
    blocks: tuple[Block, ...]  # from the top down, and then outwards
    membrane: Membrane | None = None
    sealed: bool = False
    spreads: bool = False  # whether `influence` differs from 1
    # The depth of the water table with `submerge`: γw × the settlement there pushes up on it.
    buoyant_depth: float | None = None
    end: float | None = None  # the time that "final" refers to; None if it is the drained state

    @property
    def linear(self) -> bool:
        """Whether the response is proportional to the load."""
        return self.membrane is None and all(
            isinstance(x.law, Elastic) and not any(x.softening) for x in self.blocks
        )

    def influence(self, z: Any) -> Array:
        """I(z). The load q acts on the top, and an even body force −q dI/dz upwards below it."""
        if not self.spreads:
            return np.ones_like(z, dtype=float)
        return self.case.load.influence(z, self.case.ground.H)

    def initial_stress(self, block: Block, z: Any) -> tuple[Array, Array]:
        """Vertical and horizontal. They are zero where no weight is given, and none is needed."""
        vertical = np.nan_to_num(self.case.initial_stress(z))
        return vertical, block.K0 * vertical

    def permeability(self, block: Block, r: Any, z: Any) -> tuple[Array, Array]:
        """kh and kv before loading, in m/s, at places in a block."""
        initial = self.initial_stress(block, z)[0]
        past = block.host.preconsolidation(initial, z) if block.host else initial
        kh, kv = block.kh.initial(initial, past), block.kv.initial(initial, past)
        return kh * block.zone.kh_at(r) / block.kh.k, kv * block.zone.kv / block.kv.k


def continuum(case: Case) -> Continuum:
    """The case in the terms of `biot-plastic`."""
    cell, ground, blocks = unit_cell(case), case.ground, []
    for stratum in cell.strata:
        layer = ground.layer_at((stratum.top + stratum.bottom) / 2)
        blocks += [_block(case, stratum, zone) for zone in layer.zones]
    sleeve, load = case.column and case.column.encasement, case.load
    return Continuum(
        case,
        tuple(blocks),
        Membrane(float(sleeve.stiffness), float(sleeve.strength or math.inf)) if sleeve else None,
        sealed=cell.sealed,
        spreads=bool(load.spread) or load.base_ratio != 1,
        buoyant_depth=next((stratum.top for stratum in cell.strata if stratum.submerges), None),
        end=cell.end,
    )


def elastic_continuum(case: Case) -> Continuum:
    """The case in the terms of `biot`: the linear ground under a load on its surface."""

    def block(layer: Layer, zone: Zone) -> Block:
        flow = Permeability(zone.kh, 0.0), Permeability(zone.kv, 0.0)
        place = layer.index, layer.top, layer.bottom, zone
        return Block(*place, Elastic(*_moduli(zone)), 1.0, False, _is_stone(zone), *flow, None)

    return Continuum(case, tuple(block(x, zone) for x in case.ground.layers for zone in x.zones))


def _is_stone(zone: Zone) -> bool:
    return zone.name in ("column", "clogged")


def _moduli(zone: Zone) -> tuple[float, float]:
    """Bulk and shear."""
    nu = POISSON if zone.nu is None else zone.nu
    shear = zone.M * (1 - 2 * nu) / (2 - 2 * nu)
    return zone.M - 4 * shear / 3, shear


def _block(case: Case, stratum: Stratum, zone: Zone) -> Block:
    soil, kh, kv = case.soil[stratum.index], stratum.kh, stratum.kv
    if zone.name == "column":
        kh, kv = Permeability(zone.kh, 0.0), Permeability(zone.kv, 0.0)
    elif zone.name == "clogged":  # a multiple of the soil's initial kh
        kv = kh
    place = stratum.index, stratum.top, stratum.bottom, zone
    law, K0 = _law(case, stratum, zone), soil.K0 or 1.0
    return Block(*place, law, K0, stratum.drained, _is_stone(zone), kh, kv, stratum.clay)


def _law(case: Case, stratum: Stratum, zone: Zone) -> Law:
    soil, stone = case.soil[stratum.index], stratum.stone
    if stone and _is_stone(zone):
        if stone.friction is None:
            return Elastic(stone.bulk, stone.shear)
        return MohrCoulomb(stone.bulk, stone.shear, stone.friction, stone.dilation, stone.cohesion)
    friction = math.radians(soil.friction_angle or 0.0)
    if stratum.clay:
        nu = POISSON if soil.nu is None else soil.nu
        return CamClay(stratum.clay, nu, friction, float(case.elastoplastic.reference_time))
    if friction:
        return MohrCoulomb(*_moduli(zone), friction, 0.0, float(soil.cohesion or 0.0))
    return Elastic(*_moduli(zone))
