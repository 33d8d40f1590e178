"""A case as the `elastoplastic` model sees it: constants and functions of depth, no solving.

The equations stand in `cellmodel.models.elastoplastic`. Flow is written as in `composite`, for a
core with the share m of the plan area, so that a clogged ring lies outside the core:

    ∂/∂t[(1 − A) εv + (A − m) εc] =  d/ρ − ∂/∂z(K_soil ∂us/∂z)
    ∂/∂t[m εc]                    = −d/ρ − ∂/∂z(K_core ∂uc/∂z)

where d = us − uc, and εc = εz − 2e is the column's volume strain. With no clogging m = A and
ρ = R/(1 − A). In natural ground m = 0, and only the first equation remains.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cellmodel.errors import SolverError, StonecolError, Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Layer, Medium
from cellmodel.inputs.insitu import Clay
from cellmodel.inputs.loading import USUAL_FILL_WEIGHT
from cellmodel.inputs.profile import Column, Soil
from cellmodel.inputs.signals import Array, History
from cellmodel.inputs.units import DAY
from cellmodel.physics.composite import coupled_stratum
from cellmodel.physics.drainage import Radial, no_drain, radial_flow
from cellmodel.physics.shear import SLACK, Shear, shear, wall_strength

POISSON = 0.3  # where none is given
USUAL_FRICTION = 25.0  # degrees, of a clay
# Clay swells without bound as its stress vanishes. A method stops where the mean vertical effective
# stress of column and clay falls to this share of σ0, or the clay's σ* does once that mean has
# halved under equal strain. Otherwise the clay's may vanish: a sleeve can lift the load off it.
LOST = 1e-3
OPEN_VOIDS = 0.1  # the share of its voids that clay has left when its law begins to stiffen
THINNEST = 0.05  # the least share of its first thickness that flow takes ground to have
SWOLLEN = -0.5  # the εv past which k rises no more


class Drivers(NamedTuple):
    """What changes with time: histories, or their values. Pressures are in kPa."""

    load: Any
    suction: Any
    top: Any  # the excess pressure at the surface
    base: Any  # and in the aquifer
    sinkable: Any  # m: the most settlement that `submerge` counts
    fill: Any  # m: the thickness that can arch


@dataclass(frozen=True)
class Permeability:
    """k = k0 exp(−softening × εv) in one direction, and over 1 − εv as well if it `keeps_c`."""

    k: float
    softening: float  # 1/ck
    virgin: float = 0.0  # c γw λ, where a coefficient of consolidation was given in place of k
    kappa: float = 0.0
    finite: bool = False  # whether that c is for the specimen's present height
    keeps_c: bool = False  # all along the virgin line, in finite strain

    def initial(self, stress: Array, preconsolidation: Array) -> Array:
        """k0 where σ0 and σp are these. A given c holds once the soil has recompressed to σp."""
        if not self.virgin:
            return np.full_like(stress, self.k)
        recovered = (preconsolidation / stress) ** (self.kappa * self.softening)
        if self.finite and not self.keeps_c:
            recovered /= np.maximum(1 - self.kappa * np.log(preconsolidation / stress), THINNEST)
        return self.virgin / preconsolidation * recovered

    def change(self, volume: Array) -> Array:
        """k/k0 at the volume strain εv."""
        fall = np.exp(-self.softening * np.maximum(volume, SWOLLEN))
        return np.asarray(fall / np.maximum(1 - volume, THINNEST) if self.keeps_c else fall)


@dataclass(frozen=True)
class Stone:
    """The column's moduli and cohesion in kPa, angles in radians, and encasement in kN/m."""

    bulk: float
    shear: float
    friction: float | None  # None if it is elastic
    dilation: float
    cohesion: float
    K0: float
    hoop_stiffness: float
    hoop_strength: float


@dataclass(frozen=True)
class Flow:
    """ρ = around/kh + within;  K_soil = soil × kv;  K_core = core × kv + conduit.

    kh and kv are the undisturbed soil's at today's strain. `conduit` is infinite in an ideal
    drain, whose uc is then given. `radial` is the shape of u with no resistance within.
    """

    around: float
    within: float
    soil: float
    core: float
    conduit: float
    radial: Radial
    of_core: float = 0.0  # the part of `around` that lies in a core of soil


@dataclass(frozen=True)
class Stratum:
    """A depth range of one soil, wholly above or below the core's tip and the water table."""

    index: int  # of its [[soil]] table
    top: float
    bottom: float
    clay: Clay | None  # None if it is linear, with the modulus M
    M: float
    K: float  # ν/(1 − ν)
    cap: tuple[float, float]  # c of the soil and of a core of soil; 0 where σ* drives the law
    voids: float  # the strain that would close them
    wall: tuple[float, float, float]  # see `wall_strength`
    kh: Permeability
    kv: Permeability
    drained: bool  # us = uc = the pressure outside
    stone: Stone | None  # None where the core has the soil's law: a drain, or below the tip
    bulges: bool  # otherwise e = 0
    treated: bool  # above the tip of a column or drain
    submerges: bool  # γw × the settlement at the water table comes off its load
    flow: Flow
    early_flow: Flow  # before a drain is installed; the core is then soil at the top too

    @property
    def thickness(self) -> float:
        return self.bottom - self.top


@dataclass(frozen=True, eq=False)
class UnitCell:
    """Boundaries: at z = 0, uc = top − suction, and us = top, less the suction under a membrane; a
    sealed top passes no flow from the soil. At a drained base us = uc = base.
    """

    case: Case
    strata: tuple[Stratum, ...]
    core: float  # m
    installed: float  # when `flow` replaces `early_flow`
    end: float | None  # the time that "final" refers to; None if it is the drained state
    shear: Shear | None  # None where column and soil share one strain

    @property
    def sealed(self) -> bool:
        return self.case.cell.top == "impervious"

    @property
    def membrane(self) -> bool:
        return bool(self.case.load.vacuum and self.case.load.vacuum.membrane)

    @property
    def slack(self) -> float:
        """The ln(σ*/σ0) below which the clay is linear."""
        return SLACK if self.shear else -math.inf

    def influence(self, z: Any) -> Array:
        return self.case.load.influence(z, self.case.ground.H)

    def drivers(self, loaded: bool) -> Drivers:
        """With no load the water stands still, and only what lay above it can sink."""
        case, still = self.case, History(())
        if not loaded:
            old_fill = case.in_situ.surface_pressure / USUAL_FILL_WEIGHT
            sinkable = History.standing(case.initial_stress.water_table + old_fill)
            return Drivers(still, still, still, still, sinkable, still)
        sinkable = case.sinkable if case.load.submerge else still
        fill = case.thickness if self.shear and case.biot.top == "fill" else still
        return Drivers._make([*case.drivers, sinkable, fill])

    def knots(self, drivers: Drivers) -> tuple[Array, np.ndarray]:
        """When anything changes course, and whether the ground feels a jump then."""
        times = np.unique(np.concatenate([[self.installed], *(each.knots for each in drivers)]))
        jumps = (times == self.installed) & (times > 0)
        for each in drivers:
            sudden = each.knots[np.abs(each.jumps) > 1e-12 * each.peak]
            if each is drivers.sinkable or each is drivers.fill:  # nothing has settled at first
                sudden = sudden[sudden > 0]
            if sudden.size:
                jumps |= np.isin(times, sudden)
        return times, jumps

    def from_base(self, z: Any) -> Array:
        """The base's share in a given pressure, the rest being the top's.

        It is 0 or 1 in a drained layer, and runs straight along an ideal drain that joins the two.
        """
        ground, aquifer = self.case.ground, self.case.water.aquifer - 1e-9 * self.case.ground.H
        if ground.length < aquifer or aquifer <= 0:
            return np.asarray(z >= aquifer, dtype=float)
        outlet = max((s.bottom for s in self.strata if s.drained and s.bottom < aquifer), default=0)
        return np.asarray(np.interp(z, [outlet, aquifer], [0.0, 1.0]))

    def sucked(self, z: Any) -> Array:
        """The suction's share along an ideal drain. It falls evenly to the first open face."""
        ground = self.case.ground
        faces = [s.top for s in self.strata if s.drained] + [ground.H] * ground.drained_base
        if not faces or faces[0] > ground.length + 1e-9 * ground.H:
            return np.ones_like(z, dtype=float)
        return np.asarray(np.maximum(faces[0] - z, 0.0) / (faces[0] or 1.0))

    def headroom(self, z: Any) -> Array:
        """γw × the height above the first water table.

        A rising table lifts no ground that it has not reached, so that much of a positive `top`
        is added to the total stress there.
        """
        height = np.maximum(self.case.initial_stress.water_table - z, 0.0)
        return np.asarray(self.case.ground.gamma_w * height)

    def place(self, z: float, t: float) -> str:
        """When and where, for a message."""
        layer = self.strata[int(self.hosts(z))].index + 1
        return f"on day {t / DAY:,.4g}, {round(z, 3):.3g} m down in soil[{layer}]"

    def stress_lost(self, z: float, t: float) -> StonecolError:
        """What a method raises where the stress is `LOST`."""
        fact = f"the effective stress falls to zero {self.place(z, t)}"
        if self.case.history.after(t) < 0:
            return SolverError(f"{fact}: the load pulls upward")
        if not self.case.load.submerge:
            return SolverError(f"{fact}: the pore pressure there carries all the weight above")
        cause = f"takes off more weight than lies above, so {fact}; leave it out"
        return Unsupported(cause, "load.submerge", self.case.source)

    def stresses(self, stratum: Stratum, z: Any) -> tuple[Array, Array]:
        """σ0 and σp at depths in a stratum; σp is σ0 in a linear one."""
        initial = self.case.initial_stress(z)
        return initial, stratum.clay.preconsolidation(initial, z) if stratum.clay else initial

    def pressure_shares(self, stratum: Stratum, share: float | None = None) -> tuple[float, float]:
        """(mean u − uc)/d over r > a and over r < a: 1 and 0 unless the column is clogged.

        `share` is the part of ρ that lies around the core; by default, that of the linear cell.
        """
        A, flow = self.case.ground.area_ratio, stratum.flow
        if share is None and A:
            share = (flow.around - flow.of_core) / (flow.around + flow.within * stratum.kh.k)
        outside = 1 + (share or 0.0) * (flow.radial.soil_mean - 1)
        return outside, (1 - self.core - (1 - A) * outside) / A if A else 0.0

    def hosts(self, z: Any) -> Any:
        """The stratum at each depth; on a boundary, the upper one."""
        return np.minimum(np.searchsorted(self._bottoms, z), len(self.strata) - 1)

    @cached_property
    def _bottoms(self) -> Array:
        return np.array([stratum.bottom for stratum in self.strata])


def unit_cell(case: Case) -> UnitCell:
    """The case in the model's own terms."""
    ground, water_table = case.ground, case.initial_stress.water_table
    radius = ground.layers[0].zones[0].outer if ground.a else 0.0
    installed = float(case.drain.installed) if case.drain else 0.0
    strata, transfer = [], shear(case)
    for layer in ground.layers:
        soil, law = case.soil[layer.index], case.clays[layer.index]
        flow = _flow(case, layer, radius)
        bulges = bool(case.column and layer.column and case.elastoplastic.bulging)
        whole = Stratum(
            layer.index,
            layer.top,
            layer.bottom,
            law,
            layer.soil.M,
            *_squeezing(case, soil),
            voids(soil),
            wall_strength(soil),
            *_permeabilities(case, layer),
            soil.drained,
            _stone(case.column, layer.column, soil) if case.column and layer.column else None,
            bulges or transfer is not None,
            layer.column is not None,
            case.load.submerge and layer.top >= water_table - 1e-9 * ground.H,
            flow,
            _flow(case, _untreated(layer), radius) if installed and layer.column else flow,
        )
        if layer.top + 1e-9 * ground.H < water_table < layer.bottom - 1e-9 * ground.H:
            strata.append(replace(whole, bottom=water_table))
            whole = replace(whole, top=water_table, submerges=case.load.submerge)
        strata.append(whole)
    end = case.life if case.creeps else None
    return UnitCell(case, tuple(strata), (radius / ground.b) ** 2, installed, end, transfer)


def _squeezing(case: Case, soil: Soil) -> tuple[float, tuple[float, float]]:
    """K and the cap's constants. Clay with a cap is at rest on Jaky's line, unless ν is given.

    To second order, a shear stress τ at a constant σ′z enlarges Cam-clay's ellipse by the share
    (τ/σ′z)²/(1 − K). The squeeze has 3τ² in its triaxial part, and Lamé's ring a mean of τ²/A.
    """
    nu, A = POISSON if soil.nu is None else soil.nu, case.ground.area_ratio
    if not (case.column and case.elastoplastic.capped and soil.nonlinear):
        return nu / (1 - nu), (0.0, 0.0)
    sine = math.sin(math.radians(soil.friction_angle or USUAL_FRICTION))
    return 1 - sine if soil.nu is None else nu / (1 - nu), ((3 + 1 / A) / sine, 3 / sine)


def voids(soil: Soil) -> float:
    """The porosity; all of the volume where no void ratio is given."""
    return soil.e0 / (1 + soil.e0) if soil.e0 else 1.0


def stiffened(strain: Any, porosity: Any) -> Array:
    """εv where the logarithmic law gives `strain`: the last of the voids close exponentially."""
    last = OPEN_VOIDS * porosity
    beyond = np.maximum(strain - porosity + last, 0.0)
    return np.asarray(strain - beyond - last * np.expm1(-beyond / last))


def _permeabilities(case: Case, layer: Layer) -> tuple[Permeability, Permeability]:
    """Horizontal and vertical. With no Ck, k falls so as to keep c constant on the virgin line."""
    soil, law, finite = (
        case.soil[layer.index],
        case.clays[layer.index],
        case.elastoplastic.finite_strain,
    )
    softening = 1 / law.lam if law else 0.0
    if soil.Ck:
        softening = (1 + (soil.e0 or 0.0)) * math.log(10) / soil.Ck

    def one(k: float, c: float | None) -> Permeability:
        if law and c:
            virgin = c * case.ground.gamma_w * law.lam
            return Permeability(k, softening, virgin, law.kappa, finite, finite and not soil.Ck)
        return Permeability(k, softening)

    ch = soil.ch if soil.kh or soil.ch else soil.cv
    cv = soil.cv if soil.kv or soil.cv else soil.ch
    return one(layer.soil.kh, ch), one(layer.soil.kv, cv)


def _stone(column: Column, medium: Medium, soil: Soil) -> Stone:
    nu = POISSON if medium.nu is None else medium.nu
    shear, sleeve = medium.M * (1 - 2 * nu) / (2 - 2 * nu), column.encasement
    return Stone(
        bulk=medium.M - 4 * shear / 3,
        shear=shear,
        friction=math.radians(column.yield_angle) if column.yield_angle else None,
        dilation=math.radians(column.dilation_angle or 0.0),
        cohesion=float(column.cohesion or 0.0),
        K0=soil.K0 or 1.0,
        hoop_stiffness=float(sleeve.stiffness) if sleeve else 0.0,
        hoop_strength=float(sleeve.strength or math.inf) if sleeve else math.inf,
    )


def _untreated(layer: Layer) -> Layer:
    core, soil = layer.zones[0], layer.soil
    core = replace(core, name="below-tip", kh=soil.kh, kv=soil.kv)
    around = replace(core, name="soil", inner=core.outer, outer=layer.zones[-1].outer)
    return replace(layer, column=None, zones=(core, around))


def _flow(case: Case, layer: Layer, radius: float) -> Flow:
    """The linear cell's resistance and conductances, parted into what follows the soil's k."""
    ground, soil = case.ground, layer.soil
    if not ground.a:
        return Flow(math.inf, 0.0, 1 / ground.gamma_w, 0.0, 0.0, no_drain(ground))
    linear = coupled_stratum(ground, layer, radius)
    radial = radial_flow(ground, replace(linear, core_kh=math.inf))
    around, within = radial.resistance * soil.kh, ground.gamma_w * ground.b**2 / 8
    outside = linear.K_soil / soil.kv
    if layer.column is None:
        return Flow(around + within, 0.0, outside, linear.K_core / soil.kv, 0.0, radial, within)
    conduit = (radius / ground.b) ** 2 * layer.column.kv / ground.gamma_w
    if case.drain:
        conduit = conduit if case.drain.discharge_capacity else math.inf
        return Flow(around, 0.0, outside, 0.0, conduit, radial)
    ring = max(linear.K_core - conduit, 0.0) / soil.kv if radius < ground.a else 0.0
    return Flow(around, within / layer.column.kh, outside, ring, conduit, radial)
