"""Settlement and outward movement across the section: the cells', and what spreading adds.

    s(x, t) = s_cell(x, t) + s_elastic(x, t) − ∫ σ/M dz

The elastic section has, at each place and time, the `compliance` that the cell has shown so far.
The integral is that section's settlement with no spreading, so no strain counts twice (Skempton and
Bjerrum 1957). The sum is exact in linear ground under a pressure, both undrained and drained. A
fill and its sheet lie on it as a plastic beam. What the clay yields in shear as the load rises is
kept and added, as is the compaction that shear causes under the slopes.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import make_interp_spline

from cellmodel import progress
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note
from cellmodel.physics.coupled_section import SHEET_STRAIN
from compare.solving.section.cells import Cells
from compare.solving.section.compliance import Responses
from numerical.spreading import fill
from numerical.spreading.clay import Clay, Compliance
from numerical.spreading.ground import Grid

_ELEMENTS = 16  # at a corner of the load, over the lesser of the depth and the half-width
_GROWTH = 0.2  # of an element's width, with its distance from a corner
_STIFFEST = 1e4  # M/G of ground at constant volume
_RISES = 6  # loads at which the yielding is found; it is interpolated between them
_SECANTS, _SETTLED = 30, 3e-3  # iterations at each, and the change at which they stop
_yields: WeakKeyDictionary[Cells, tuple[Array, Array]] = WeakKeyDictionary()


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
    yielded = _yielded(cells, ground.responses.greatest)
    moved = np.array([ground.movement(i, each) for i, each in enumerate(yielded)])
    within = x.clip(max=ground.grid.x[-1])
    outward, settled = make_interp_spline(ground.grid.x, moved, 1, axis=2)(within).swapaxes(0, 1)
    places = [cells.place(each) for each in x]
    alone = np.array([cells.settlement(at, distinct) for at in places]).T
    added = settled - np.array([ground.responses.confined(at) for at in places]).T
    return Trough(distinct[order], x, (alone + added)[order], outward[order], added[order], cells)


class _Spreading:
    """The elastic section at some times. What is taken off the greatest load so far rebounds."""

    def __init__(self, cells: Cells, times: Array) -> None:
        self.cells, self.times, self.responses = cells, times, Responses(cells, times)
        self.grid = Grid(_nodes(cells), np.unique(cells.depths), cells.geometry.round)
        self.middles = (self.grid.x[1:] + self.grid.x[:-1]) / 2
        self.shares, stations = cells.shares(self.middles), cells.stations
        # What the cells settle beyond the elastic section, which the fill follows too.
        beyond = [cells.settlement(at, times) - self.responses.confined(at) for at in stations]
        self.beyond = (cells.shares(self.grid.x) @ beyond).T[:, None] * [[0.0], [1.0]]

    def movement(self, i: int, yielded: Array) -> Array:
        """The surface's outward movement and settlement."""
        progress.report("spreading the section", i / len(self.times))
        then, now, (loading, rebound, soil) = self.responses.greatest[i], self.times[i], self.at(i)
        moved, distortion = self.moved(loading, then, self.beyond[i] + yielded)
        if (more := soil.flowing(loading, distortion)).any():
            loading = loading.softer(more)
            moved, distortion = self.moved(loading, then, self.beyond[i] + yielded)
        compacted = np.diff(self.grid.z) @ soil.compaction(loading, distortion)
        moved += yielded
        moved[1] += np.interp(self.grid.x, self.middles, compacted)
        if then != now:
            moved += self.moved(rebound, now)[0] - self.moved(rebound, then)[0]
        return moved

    def at(self, i: int) -> tuple[Compliance, Compliance, Clay]:
        """In each element."""
        inner, stations = np.flatnonzero(np.diff(self.cells.depths) > 0), self.cells.stations
        fields = np.array([np.vstack([x[:, i] for x in self.responses[at]]) for at in stations])
        each = (fields[..., inner] + fields[..., inner + 1]).transpose(1, 2, 0) @ self.shares.T / 2
        return Compliance(*each[:3]), Compliance(*each[3:6]), Clay(*each[6:])

    def moved(self, ground: Compliance, time: float, besides: Any = 0.0) -> tuple[Array, Array]:
        """Under the load of that time, with the fill on a surface that has also moved `besides`.

        Gives the surface's own movement, and each element's squeeze and shear.
        """
        volume = ground.volume.clip(ground.squeeze / _STIFFEST, ground.squeeze / 2)
        body = self.grid.elastic(1 / volume, 1 / ground.squeeze, 1 / ground.shear)
        moved = (body.flexibility @ self.grid.forces(self._pressure(time))).reshape(-1, 2).T
        if parts := self._beam(time):
            moved = fill.at_rest_on(body.flexibility, moved + besides, self.grid.x, parts) - besides
        return moved, body.distortion(moved)

    def _pressure(self, time: float) -> Array:
        """Less the buoyancy of fill under water."""
        line = self.cells.geometry.pressure(time)
        net = float(self.cells.case.history.after(time))
        return line * [[1.0], [net / line[1, 0] if line[1, 0] else 1.0]]

    def _beam(self, time: float) -> list[fill.Layers]:
        case, shape, parts = self.cells.case, self.cells.geometry, []
        x, made_of = self.middles[self.middles < shape.foot], case.load.material
        height = np.interp(x, *shape.surface(float(case.thickness.after(time))))
        if height.any():
            strength = math.radians(made_of.friction_angle), made_of.cohesion
            parts += [fill.fill(height, made_of.unit_weight, *strength, made_of.E, made_of.nu)]
        if (sheet := case.section.reinforcement) and not shape.round:
            stiffness = sheet.stiffness or sheet.strength / SHEET_STRAIN
            parts += [fill.sheet(x < shape.toe, stiffness, sheet.strength)]
        return parts


def _yielded(cells: Cells, times: Array) -> Array:
    """What yielding in shear adds to the surface's movement, under the loads of these times."""
    if cells not in _yields:
        _yields[cells] = _yielding(cells)
    loads, added = _yields[cells]
    return np.asarray(make_interp_spline(loads, added, 1)(np.abs(cells.case.history.after(times))))


def _yielding(cells: Cells) -> tuple[Array, Array]:
    """Loads from 0 to the greatest, and what has yielded under each, by secant stiffnesses."""
    load = np.abs(cells.case.history.after(cells.moments))
    rises = np.flatnonzero(load > np.maximum.accumulate(np.append(0.0, load[:-1])) * (1 + 1e-6))
    if not rises.size:
        return np.array([0.0, 1.0]), np.zeros((2, 2, len(_nodes(cells))))
    rises = rises[np.unique(np.linspace(len(rises) - 1, 0, _RISES).round().astype(int))]
    ground, loads = _Spreading(cells, cells.moments[rises]), np.append(0.0, load[rises])
    added, strain = [0 * ground.beyond[0]], np.zeros(())
    for i, time in enumerate(ground.times):
        progress.report("yielding the section", i / len(rises))
        (whole, _, soil), besides = ground.at(i), ground.beyond[i]
        first, distortion = ground.moved(whole, time, besides)
        moved, more = first, strain / loads[i + 1]
        for _ in range(_SECANTS):
            more = np.maximum(soil.yielding(whole, distortion), strain / loads[i + 1])
            if not more.any():
                break
            before, (moved, distortion) = moved, ground.moved(whole.softer(more), time, besides)
            if np.abs(moved - before).max() < _SETTLED * np.abs(moved + besides).max():
                break
        added, strain = [*added, moved - first], more * loads[i + 1]
    return loads, np.array(added)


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
