"""A case as the coupled models see it: blocks of material and their initial state, no solving.

Stresses are effective, in kPa, and positive in compression. A block is one zone of one stratum,
a rectangle in (r, z). The equations stand in `cellmodel.models.biot_plastic`.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Layer, Zone
from cellmodel.inputs.insitu import Clay
from cellmodel.inputs.signals import Array, History
from cellmodel.physics.elastoplastic import POISSON, Permeability, Stratum, unit_cell

_LOOSE = 10.0  # times the least permeability of the soil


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
    """Modified Cam-clay's ellipse as a cap, shaped to give the oedometer's law; Mohr–Coulomb fails.

    λ, κ and μ are strains, and the bulk modulus is p′/κ. With η = 3(1 − K)/(1 + 2K) and
    M² = η² + 3η, plastic strain at σh = K σv is vertical; with ν = K/(1 + K), so is elastic strain.
    """

    clay: Clay
    nu: float
    friction: float  # radians
    reference_time: float  # the age of the isotache through σp
    fails: bool = True  # if not, it has the ellipse alone

    @property
    def K(self) -> float:
        """At rest (Jaky 1944)."""
        return 1 - math.sin(self.friction)

    @property
    def M(self) -> float:
        """The ellipse's height over its half width. It is no strength."""
        eta = 3 * (1 - self.K) / (1 + 2 * self.K)
        return math.sqrt(eta**2 + 3 * eta)

    def size(self, vertical: Any) -> Any:
        """p′ + q²/(M² p′), of the ellipse through a stress at rest."""
        p, q = (1 + 2 * self.K) / 3, 1 - self.K
        return vertical * (p + q**2 / (self.M**2 * p))


@dataclass(frozen=True)
class Registered:
    """A law that the user has added, and the key that names it."""

    name: str
    key: str


Law = Elastic | MohrCoulomb | CamClay | Registered


@dataclass(frozen=True)
class Block:
    """One material from `top` to `bottom`, and from `zone.inner` to `zone.outer`."""

    index: int  # of its [[soil]] table
    top: float
    bottom: float
    zone: Zone
    law: Law
    K0: float  # initial radial and hoop stress over the vertical
    drained: bool  # open to the outside throughout
    stone: bool  # part of the column, as its clogged ring is
    kh: Permeability  # read these through `softening` and `Continuum.permeability`
    kv: Permeability
    host: Clay | None  # the law of the soil at this depth, if it has Cc
    early: "Block | None" = None  # as it is until a drain is installed

    @property
    def softening(self) -> tuple[float, float]:
        """1/ck in k = k0 exp(−εv/ck), horizontally and vertically. The column keeps its k."""
        return (0.0, 0.0) if self.stone else (self.kh.softening, self.kv.softening)


@dataclass(frozen=True)
class Membrane:
    """The encasement, at r = a down to the tip: a hoop force min(J v/a, T), never negative."""

    stiffness: float  # J, in kN/m
    strength: float  # T; it may be infinite


@dataclass(frozen=True)
class Fill:
    """Dry material on the ground, which has no stiffness or strength until it is placed."""

    law: MohrCoulomb
    slip: tuple[float, float]  # c cos φ and sin φ, of the upright plane over a column's edge
    K0: float  # as it is placed (Jaky 1944)
    unit_weight: float
    thickness: History
    on_top: History  # a pressure
    pond: History  # the depth of water on the ground, in which it weighs less
    gamma_w: float


@dataclass(frozen=True, eq=False)
class Continuum:
    """The axis, the side and the base are on rollers; `case.biot` has the other supports.

    Water leaves at the top, or only by the open core if that is sealed, and at a drained base. The
    initial stress is taken to be in equilibrium, so only changes in stress need balancing.
    """

    case: Case
    blocks: tuple[Block, ...]  # from the top down, and then outwards
    membrane: Membrane | None = None
    sealed: bool = False
    spreads: bool = False  # whether `influence` differs from 1
    # The depth of the water table with `submerge`: γw × the settlement there pushes up on it.
    buoyant_depth: float | None = None
    end: float | None = None  # the time that "final" refers to; None if it is the drained state
    fill: Fill | None = None  # None where the load is a pressure on the ground or a raft
    finite_strain: bool = False
    installed: float = 0.0  # when the drain goes in

    @property
    def linear(self) -> bool:
        """Whether the response is proportional to the load."""
        plain = all(isinstance(x.law, Elastic) and not any(x.softening) for x in self.blocks)
        return plain and not (self.membrane or self.fill or self.finite_strain)

    @property
    def parabolic(self) -> bool:
        """Whether the open core is loose stone that yields, so that its sections stay parabolas.

        A shear band is some ten stones thick, which is as much as a column's radius.
        """
        cores = [x for x in self.blocks if x.stone and x.zone.name == "column"]
        tightest = min(layer.soil.kh for layer in self.case.ground.layers)
        return bool(cores) and all(
            not isinstance(x.law, Elastic) and x.zone.kh > _LOOSE * tightest for x in cores
        )

    @property
    def jointed(self) -> bool:
        """Whether fill and soil slide on the upright plane of the wall, as far as it can press."""
        options = self.case.biot
        return bool(self.fill and self.case.column) and options.slides and options.lateral != "none"

    def influence(self, z: Any) -> Array:
        """I(z). The load q acts on the top, and an even body force −q dI/dz upwards below it."""
        if not self.spreads:
            return np.ones_like(z, dtype=float)
        return self.case.load.influence(z, self.case.ground.H)

    def spreading(self, z: Any) -> Array:
        """dI/dz."""
        step = 1e-4 * z
        return np.asarray((self.influence(z + step) - self.influence(z - step)) / (2 * step))

    def initial_stress(self, block: Block, z: Any) -> tuple[Array, Array]:
        """Vertical and horizontal. They are zero where no weight is given, and none is needed."""
        vertical = np.nan_to_num(self.case.initial_stress(z))
        return vertical, block.K0 * vertical

    def preconsolidation(self, block: Block, z: Any) -> Array:
        """σp, which is σ0 in a layer with no Cc."""
        initial = self.initial_stress(block, z)[0]
        return block.host.preconsolidation(initial, z) if block.host else initial

    def thinning(self, block: Block) -> tuple[int, int]:
        """The powers of 1 − εv in kh and kv, as they act over the initial thickness."""
        if not self.finite_strain or _is_stone(block.zone):
            return 0, 0
        return 1 - block.kh.keeps_c, -1 - block.kv.keeps_c

    def permeability(self, block: Block, r: Any, z: Any) -> tuple[Array, Array]:
        """kh and kv before loading, in m/s, at places in a block."""
        initial, past = self.initial_stress(block, z)[0], self.preconsolidation(block, z)
        kh, kv = block.kh.initial(initial, past), block.kv.initial(initial, past)
        return kh * block.zone.kh_at(r) / block.kh.k, kv * block.zone.kv / block.kv.k


def continuum(case: Case) -> Continuum:
    """The case in the terms of `biot-plastic`."""
    cell, ground, blocks = unit_cell(case), case.ground, []
    for stratum in cell.strata:
        layer = ground.layer_at((stratum.top + stratum.bottom) / 2)
        for zone in layer.zones:
            block = _block(case, stratum, zone)
            if cell.installed and zone.name in ("column", "smear"):
                kh, kv = layer.soil.kh, layer.soil.kv
                untouched = replace(zone, name="soil", kh=kh, kv=kv, kh_outer=None)
                block = replace(block, early=_block(case, stratum, untouched))
            blocks.append(block)
    sleeve, load = case.column and case.column.encasement, case.load
    return Continuum(
        case,
        tuple(blocks),
        Membrane(float(sleeve.stiffness), float(sleeve.strength or math.inf)) if sleeve else None,
        sealed=cell.sealed,
        spreads=bool(load.spread) or load.base_ratio != 1,
        buoyant_depth=next((stratum.top for stratum in cell.strata if stratum.submerges), None),
        end=cell.end,
        fill=fill(case) if case.core and case.biot.top == "fill" and case.thickness.peak else None,
        finite_strain=case.elastoplastic.finite_strain,
        installed=cell.installed,
    )


def fill(case: Case) -> Fill:
    """A bare pressure is brought by the usual fill, unless it pulls.

    Real fill dilates by only φ − 30° (after Bolton 1986), and such flow has no one solution. So
    this has normal flow, with the strength that the real flow has on a slip (Davis 1968). Where it
    slides far, past a column's edge, it does not dilate at all, and presses no harder than in
    Terzaghi's (1943) trapdoor.
    """
    given, load = case.load.material, case.load
    bulk, shear = given.E / (3 - 6 * given.nu), given.E / (2 + 2 * given.nu)
    phi, psi = math.radians(given.friction_angle), math.radians(max(given.friction_angle - 30, 0))
    share = math.cos(phi) * math.cos(psi) / (1 - math.sin(phi) * math.sin(psi))
    angle = math.atan(share * math.tan(phi))
    law = MohrCoulomb(bulk, shear, angle, angle, share * given.cohesion)
    slip, weight = (given.cohesion * math.cos(phi), math.sin(phi)), float(given.unit_weight)
    on_top, pond = case.history - case.history.positive(), History(())
    if load.fill:
        on_top, pond = History(load.on_top), case.water.pond
    return Fill(law, slip, 1 - slip[1], weight, case.thickness, on_top, pond, case.ground.gamma_w)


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
    K0, stone = law.K if isinstance(law, CamClay) else K0, bool(case.column) and _is_stone(zone)
    if name := case.column.law if case.column and stone else soil.law:
        law = Registered(name, "column.law" if stone else f"soil[{stratum.index + 1}].law")
    return Block(*place, law, K0, stratum.drained, stone, kh, kv, stratum.clay)


def _law(case: Case, stratum: Stratum, zone: Zone) -> Law:
    soil, stone = case.soil[stratum.index], stratum.stone
    if stone and _is_stone(zone):
        if stone.friction is None:
            return Elastic(stone.bulk, stone.shear)
        return MohrCoulomb(stone.bulk, stone.shear, stone.friction, stone.dilation, stone.cohesion)
    friction = math.radians(soil.friction_angle or 0.0)
    if stratum.clay:
        K = 1 - math.sin(friction)
        nu = K / (1 + K) if soil.nu is None else soil.nu
        age = float(case.elastoplastic.reference_time)
        return CamClay(stratum.clay, nu, friction, age, case.biot.slides)
    if friction:
        return MohrCoulomb(*_moduli(zone), friction, 0.0, float(soil.cohesion or 0.0))
    return Elastic(*_moduli(zone))
