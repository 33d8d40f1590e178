"""Settlement and outward movement across the section: the cells', and what spreading adds.

    s(x, t) = s_cell(x, t) + s_elastic(x, t) − ∫ σ/M dz

The elastic section has, at each place and time, the constrained modulus M that the cell has shown
so far, which is infinite before any water leaves. The integral is that section's settlement with
no spreading, so no strain counts twice (Skempton and Bjerrum 1957). The sum is exact in linear
ground, both undrained and drained. Virgin strain εp spreads as ground that keeps K0 = 1 − sin φ′:

    1/G = 1/G_elastic + 2 (εp/σ)/sin φ′

Clay also yields in shear before it drains. So 1/G_elastic grows by the share of the load that
will be virgin and is still on the water, and with the square of the share of Prandtl's load.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import make_interp_spline

from cellmodel import progress
from cellmodel.inputs.ground import Layer
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note
from cellmodel.physics.elastoplastic import POISSON
from cellmodel.physics.strength import CLAY_ANGLE, undrained
from compare.solving.section.cells import Cells, Place
from numerical.spreading import Grid

_ELEMENTS = 16  # at a corner of the load, over the lesser of the depth and the half-width
_GROWTH = 0.2  # of an element's width, with its distance from a corner
_SLIGHT = 0.1  # of the load: a lesser stress is not taken for the cause of a strain
_STIFFEST = 1e4  # M/G of ground at constant volume
# These are fitted to the coupled section, on 50 synthetic embankments.
_THRUST = 0.5  # the share of the fill's active thrust that its own stiffness does not hold
_NEAR_FAILURE = 3.0  # what the shear compliance of clay gains by the time that it fails
_BRACED = 1.5  # how much stiffer in shear clay is among columns


@dataclass(frozen=True, eq=False)
class Trough:
    """Of the original surface, in m, by time and then by offset."""

    times: Array
    x: Array
    settlement: Array
    outward: Array
    spreading: Array  # the part of the settlement that no cell has
    cells: Cells

    @property
    def notes(self) -> list[Note]:
        return self.cells.notes

    @property
    def error(self) -> float:
        """The greatest estimate of any cell, as a share of its largest settlement."""
        return self.cells.error


class Remaining(NamedTuple):
    """Between the handover and the end of the life. Settlements are in m."""

    handover: float
    life: float
    edge_x: float  # the crest's edge, or a tank's
    centre: float
    edge: float

    @property
    def differential(self) -> float:
        """The centre's settlement beyond the edge's: a tank's dishing."""
        return self.centre - self.edge

    @property
    def crossfall(self) -> float:
        """The fall from the centre to the edge that is lost, as a gradient."""
        return self.differential / self.edge_x if self.edge_x else 0.0


class _Compliance(NamedTuple):
    """Strain over stress in 1/kPa, by time and depth."""

    volume: Array  # 1/M
    squeeze: Array  # 1/G, between the vertical and the horizontal
    shear: Array  # 1/Gxz


def drawn_offsets(cells: Cells) -> Array:
    """Enough to draw the trough."""
    x = np.unique([at.x for at in cells.stations])
    wide = np.diff(x) > 0.06 * x[-1]
    return np.union1d(x, (x[:-1] + np.diff(x) / 2)[wide])


def centreline(cells: Cells, times: Sequence[float] | Array) -> Array:
    """The settlement there just after each time, in m."""
    return trough(cells, times, [0.0]).settlement[:, 0]


def edge_offset(cells: Cells) -> float:
    """The crest's edge as the fill is left, or a tank's radius."""
    shape = cells.geometry
    edge = shape.edge(cells.case.thickness.final)
    return shape.toe if math.isclose(edge, shape.toe, rel_tol=1e-3) else edge


def after_handover(
    cells: Cells, handover: float | None = None, model: Callable[..., Trough] | None = None
) -> Remaining:
    """By default the handover is at the last change of load."""
    case, edge = cells.case, edge_offset(cells)
    handover = float(case.knots[-1] if handover is None else handover)
    life = max(case.life, handover)
    before, after = (model or trough)(cells, np.array([handover, life]), [0.0, edge]).settlement
    return Remaining(handover, life, edge, *map(float, after - before))


def trough(
    cells: Cells, times: Sequence[float] | Array, offsets: Sequence[float] | Array | None = None
) -> Trough:
    """Just after each time; by default at the case's offsets, or at enough to draw it."""
    if offsets is None:
        offsets = np.unique(cells.case.section.offsets or drawn_offsets(cells))
    x = np.abs(np.array(offsets, dtype=float))
    distinct, order = np.unique(np.array(times, dtype=float), return_inverse=True)
    ground = _Spreading(cells, distinct)
    moved = np.array([ground.movement(i) for i in range(len(distinct))])
    within = x.clip(max=ground.grid.x[-1])
    outward, settled = make_interp_spline(ground.grid.x, moved, 1, axis=2)(within).swapaxes(0, 1)
    places = [cells.place(each) for each in x]
    alone = np.array([cells.settlement(at, distinct) for at in places]).T
    added = settled - np.array([ground.confined(at) for at in places]).T
    return Trough(distinct[order], x, (alone + added)[order], outward[order], added[order], cells)


class _Spreading:
    """The elastic section at some times. What is taken off the greatest load so far rebounds."""

    def __init__(self, cells: Cells, times: Array) -> None:
        self.cells, self.times, history = cells, times, cells.case.history
        self.steps = cells.moments
        self.all = np.union1d(self.steps, times)
        self.rows = np.searchsorted(self.all, times)
        load = np.abs(history.after(self.all))
        record = load >= np.maximum.accumulate(load) * (1 - 1e-9)
        self.greatest = np.maximum.accumulate(np.arange(len(load)) * record)[self.rows]
        self.grid = Grid(_nodes(cells), np.unique(cells.depths), cells.geometry.round)
        self.inner = np.flatnonzero(np.diff(cells.depths) > 0)
        self._found: dict[Place, tuple[_Compliance, _Compliance]] = {}
        cells.across(self.all)
        self.middles = (self.grid.x[1:] + self.grid.x[:-1]) / 2
        self.shares = cells.shares(self.middles)
        self.fields = np.array([self._compliances(at) for at in cells.stations])

    def movement(self, i: int) -> Array:
        progress.report("spreading the section", i / len(self.times))
        then = self.all[self.greatest[i]]
        loading, rebound = self.fields[:, :, :, i].swapaxes(0, 1)
        moved = self._moved(loading, then)
        if then != self.times[i]:
            moved += self._moved(rebound, self.times[i]) - self._moved(rebound, then)
        return moved

    def confined(self, at: Place) -> Array:
        """∫ σ/M dz by time."""
        applied, (loading, rebound) = self.cells.state(at, self.all).applied, self._compliances(at)
        most, now = applied[self.greatest], applied[self.rows]
        strain = loading.volume * most + rebound.volume * (now - most)
        return np.asarray(np.trapezoid(strain, self.cells.depths))

    def _pressure(self, time: float) -> Array:
        """Less the buoyancy of fill under water."""
        line = self.cells.geometry.pressure(time)
        net = float(self.cells.case.history.after(time))
        return line * [[1.0], [net / line[1, 0] if line[1, 0] else 1.0]]

    def _moved(self, compliances: Array, time: float) -> Array:
        between = (compliances[..., self.inner] + compliances[..., self.inner + 1]) / 2
        volume, squeeze, shear = np.einsum("xs,skz->kzx", self.shares, between)
        volume = volume.clip(squeeze / _STIFFEST, squeeze / 2)
        thrust = self.cells.geometry.thrust(time, self.middles)
        pushes = -_THRUST * np.diff(thrust, prepend=thrust[0], append=0.0)
        return self.grid.movement(1 / volume, 1 / squeeze, 1 / shear, self._pressure(time), pushes)

    def _compliances(self, at: Place) -> tuple[_Compliance, _Compliance]:
        """Under the greatest load so far, and for its rebound."""
        if at not in self._found:
            cells, state = self.cells, self.cells.state(at, self.all)
            strain = state.strain - cells.state(cells.stations[-1], self.all).strain.clip(0)
            parts = map(cells.by_layer, (state.applied, state.soil, strain))
            layers = zip(cells.case.ground.layers, cells.levels, *parts, strict=True)
            loading, rebound = np.concatenate([self._layer(at, *each) for each in layers], axis=-1)
            self._found[at] = _Compliance(*loading), _Compliance(*rebound)
        return self._found[at]

    def _layer(
        self, at: Place, layer: Layer, z: Array, applied: Array, rise: Array, strain: Array
    ) -> Any:
        case = self.cells.case
        soil, law = case.soil[layer.index], case.clays[layer.index]
        sign = math.copysign(1.0, case.history.after(self.cells.peak_time))
        stress = np.maximum(sign * applied[self.greatest], 1e-6 * case.drive)
        reached = np.maximum.accumulate(sign * rise)[self.rows].clip(0, stress)
        sine = math.sin(math.radians(soil.friction_angle or CLAY_ANGLE))
        usual = (1 - sine) / (2 - sine) if law else POISSON  # clay keeps its K0
        nu = usual if soil.nu is None else soil.nu
        ratio = (2 - 2 * nu) / max(1 - 2 * nu, 1e-3)  # M/G
        volume, virgin = reached / stress / layer.soil.M, np.zeros_like(stress)
        elastic = unloading = np.full_like(stress, 1 / layer.soil.M)
        if law:
            initial = case.initial_stress(z)
            volume = law.strain(initial, initial + reached, z) / stress
            virgin = volume - law.kappa * np.log1p(reached / initial) / stress
            tangent = law.kappa / (initial + rise.clip(0))  # as each part of the load went on
            elastic, unloading = self._as_loaded(tangent), tangent[self.rows]
        # Creep and bulging add strain. That of a vacuum or of the water spreads nothing.
        others = case.suction.peak + case.water.top.peak + case.water.base.peak
        felt = np.maximum(stress, _SLIGHT * case.drive) + others
        more = (np.maximum.accumulate(sign * strain)[self.rows] / felt - volume).clip(0)
        volume, virgin = volume + more, virgin + more
        plastic = 2 * virgin / sine
        upright = level = 1.0
        if stone := bool(at.treated and case.column and layer.column):
            upright, level = self._stiffening(layer, ratio * elastic)
        if law:
            own, reserve = stress / upright, law.preconsolidation(initial, z) - initial
            on_cap = (1 - np.maximum(reached, reserve) / own).clip(0)
            used = own / ((2 + math.pi) * undrained(case, layer.index, z, reached))
            softer = 1 + on_cap + _NEAR_FAILURE * used.clip(0, 1) ** 2
            elastic = elastic * softer / (_BRACED if stone else 1.0)
        back = np.minimum(reached / stress * unloading, unloading / upright)
        return np.array([
            (volume, ratio * elastic / upright + plastic, ratio * elastic / level + plastic),
            (back, ratio * unloading / upright, ratio * unloading / level),
        ])  # fmt: skip

    def _as_loaded(self, values: Array) -> Array:
        """At each time, the mean over the rises of load so far."""
        at_steps = values[np.searchsorted(self.all, self.steps)]
        load = np.abs(self.cells.case.history.after(self.steps))
        added = np.diff(np.maximum.accumulate(load), prepend=0.0)[:, None] + 1e-12
        during = np.vstack([at_steps[:1], np.sqrt(at_steps[1:] * at_steps[:-1])])
        means = np.cumsum(added * during, axis=0) / np.cumsum(added, axis=0)
        return np.array([np.interp(self.times, self.steps, each) for each in means.T]).T

    def _stiffening(self, layer: Layer, compliance: Array) -> tuple[Any, Any]:
        """G of treated ground over the soil's: by area in squeezing, and by Hashin in shear.

        Stone that yields takes at most Kp times the soil's stress.
        """
        column, stone, A = self.cells.case.column, layer.column, self.cells.case.ground.area_ratio
        assert column and stone
        nu = POISSON if stone.nu is None else stone.nu
        n = compliance * stone.M * (1 - 2 * nu) / (2 - 2 * nu)
        if column.yield_angle and not column.cohesion:
            n = np.minimum(n, math.tan(math.radians(45 + column.yield_angle / 2)) ** 2)
        return 1 + A * (n - 1), (n * (1 + A) + 1 - A) / (n * (1 - A) + 1 + A)


def _nodes(cells: Cells) -> Array:
    """Finest at the corners of the load, and out to where the ground no longer moves."""
    shape, H = cells.geometry, cells.case.ground.H
    least, corners = min(H, shape.toe) / _ELEMENTS, [0.0]
    for x in shape.corners:
        corners += [x] if x - corners[-1] > 0.05 * least else []
    nodes = [np.zeros(1)]
    for inner, outer in pairwise([*corners, corners[-1] + 6 * H]):
        x = inner + (outer - inner) * (1 - np.cos(np.linspace(0, np.pi, 200))) / 2
        distance = np.abs(x[:, None] - corners[1:]).min(axis=1)
        if shape.round:  # the node on an axis is the least accurate
            distance = np.minimum(distance, 2 * x - 4 * least)
        count = cumulative_trapezoid(1 / (least + _GROWTH * distance), x, initial=0)
        nodes.append(np.interp(np.linspace(0, count[-1], math.ceil(count[-1]) + 1)[1:], count, x))
    return np.concatenate(nodes)
