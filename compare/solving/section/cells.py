"""A cell at each offset, treated or not, under the elastic vertical stress there.

A cell takes one history of load times one curve in depth. The curve is the stress under the
greatest load, and the history follows that stress's mean over the compressible ground.
"""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError, Unsupported
from cellmodel.inputs import limits
from cellmodel.inputs.assumption import settings
from cellmodel.inputs.case import Case
from cellmodel.inputs.loading import OffCentre
from cellmodel.inputs.signals import Array, History
from cellmodel.inputs.units import Quantity
from cellmodel.notes import Note, Severity, as_note, notice, warning
from cellmodel.physics.section import Geometry
from cellmodel.results.result import Result
from cellmodel.results.sampling import place
from compare.solving.contract import run
from compare.solving.methods import applicable, find_model, objection
from compare.solving.notes import case_notes

MODEL, TOLERANCE = "elastoplastic", 1e-2
_INTERVALS = 14  # as the depth grows by e, and two more in each layer
_FEW_LIFTS = 12  # up to which each is looked at part of the way up too
_BEYOND = np.array([0.15, 0.5, 1.5])  # cells past the load, in shares of the ground's depth
_COVERED = 0.25  # of the greatest load: with less on it, too little sinks for `submerge` to count
_STRAIGHT = 0.02  # of its load: a cell's history has a further knot where it bends by more
_TREATMENT = ("column", "drain", "smear", "soil.column", "cell.area_ratio", "load.vacuum")


class State(NamedTuple):
    """By time and then by `Cells.depths`, in kPa. Stresses are rises, and vertical."""

    applied: Array  # total, on the whole cell
    soil: Array  # effective
    pore_pressure: Array  # excess, in the soil
    column: Array  # effective; the soil's where there is no column
    column_pressure: Array
    strain: Array  # vertical


class _Reading(NamedTuple):
    times: Array
    settlement: Array
    state: State


class Place(NamedTuple):
    x: float
    treated: bool


class Cells:
    """Each cell is solved when it is first needed. `case` has its defaults and fill's thickness."""

    def __init__(
        self, case: Case, tolerance: float = TOLERANCE, placed: Case | None = None
    ) -> None:
        """`placed` has the thickness that reaches any levels; by default one cell finds it."""
        Geometry(case)
        require_size(case, "a section", limits.SECTION_LAYERS, limits.SECTION_LOAD_POINTS)
        self.given, self.tolerance, self.model = case.given, tolerance, find_model(MODEL)
        case = _with_round_columns(self.given)
        if reason := objection(self.model, case):
            cause = f"a section's cells are {MODEL}, which cannot take this: {reason.cause}"
            raise Unsupported(cause, reason.key, case.source)
        self.method, case = applicable(case, self.model)[0], self.model.completed(case)
        if case.load.fill and case.load.fill.levels:
            placed = placed or self._run(case.with_output([case.life], ())).case
            case = placed.with_output(case.times)
        self.case, self.geometry = case, Geometry(case)
        self._results: dict[Place, Result] = {}
        self._readings: dict[Place, _Reading] = {}

    @cached_property
    def levels(self) -> list[Array]:
        """Depths in each of `case.ground.layers`, with both its faces, and crowded toward them."""
        ground, table, levels = self.case.ground, self.case.initial_stress.water_table, []
        scale = min(ground.H, self.geometry.toe) / 2  # they are even in ln(1 + z/scale)
        for layer in ground.layers:
            top, bottom = np.log1p([layer.top / scale, layer.bottom / scale])
            turns = np.linspace(0, np.pi, math.ceil(_INTERVALS * (bottom - top)) + 3)
            z = scale * np.expm1(top + (bottom - top) * (1 - np.cos(turns)) / 2)
            if layer.top < table < layer.bottom:
                z[1 + np.abs(z[1:-1] - table).argmin()] = table
            levels.append(np.concatenate([[layer.top], z[1:-1], [layer.bottom]]))
        return levels

    @cached_property
    def depths(self) -> Array:
        return np.concatenate(self.levels)

    def by_layer(self, values: Array) -> list[Array]:
        """An array that ends in `depths`, cut to match `levels`."""
        return np.split(values, np.cumsum([len(z) for z in self.levels])[:-1], axis=-1)

    @cached_property
    def stations(self) -> list[Place]:
        """Enough cells to interpolate between. The end of the treatment has one of each kind."""
        shape, H = self.geometry, self.case.ground.H
        reach, corners = min(H, 2 * shape.toe), shape.corners
        x = [*corners, *(shape.foot + reach * _BEYOND), max(shape.shoulder - 0.4 * reach, 0.0)]
        x += [shape.shoulder - 1.5 * reach] if shape.shoulder > 2 * reach else []
        if shape.toe - shape.shoulder < 0.2 * reach:  # the stress changes quickly under an edge
            x += [max(shape.shoulder - 0.1 * reach, 0.0), shape.foot + 0.04 * reach]
        side = corners[(corners >= shape.shoulder) & (corners <= shape.foot)]
        for inner, outer in pairwise(side):
            x += [*np.linspace(inner, outer, min(math.ceil(5 * (outer - inner) / reach), 4) + 1)]
        kept = [0.0]
        for each in sorted(x):
            if each - kept[-1] > 0.02 * min(reach, shape.toe):
                kept.append(float(each))
        places = {self.place(each) for each in kept}
        if shape.treated:
            places = {p for p in places if not 0 < abs(p.x - shape.treated) < 1e-3 * reach}
            places |= {Place(shape.treated, True), Place(shape.treated, False)}
        return sorted(places, key=lambda p: (p.x, not p.treated))

    def shares(self, x: Array) -> Array:
        """(x, stations): the weights that interpolate between the stations."""
        at = [p.x * (1 - 1e-9) if p.treated else p.x for p in self.stations]
        return np.array([np.interp(x, at, unit) for unit in np.eye(len(at))]).T

    def place(self, x: float) -> Place:
        """On the very edge of the treatment the ground counts as untreated."""
        return Place(float(x), bool(x < self.geometry.treated))

    @cached_property
    def moments(self) -> Array:
        """Each change of load, a moment before each jump, times on the way up, and the end."""
        knots, load = self.case.knots, self.case.history
        rising = np.flatnonzero(np.abs(load.before(knots[1:])) > np.abs(load.after(knots[:-1])))
        parts = 4 if len(rising) <= _FEW_LIFTS else 1
        during = np.linspace(knots[rising], knots[rising + 1], parts + 1)
        before = load.knots[load.jumps != 0] * (1 - 1e-12)
        return np.unique([*knots, *during.flat, *before, self.case.life])

    def settlement(self, at: Place, times: Array) -> Array:
        """Of the cell alone, which cannot spread."""
        rows, reading = self._reading(at, times)
        return reading.settlement[rows]

    def state(self, at: Place, times: Array) -> State:
        """Just after each time."""
        rows, reading = self._reading(at, times)
        return State(*(values[rows] for values in reading.state))

    def across(self, times: Array) -> State:
        """Each array is by station, time and depth."""
        states = []
        for done, at in enumerate(self.stations):
            progress.report("solving the cells across the section", done / len(self.stations))
            states.append(self.state(at, times))
        return State(*map(np.array, zip(*states, strict=True)))

    @property
    def centre(self) -> Result:
        """The cell on the centreline."""
        return self._result(self.place(0.0))

    @property
    def error(self) -> float:
        """The greatest estimate of the cells solved so far."""
        return max((result.error for result in self._results.values()), default=0.0)

    @property
    def notes(self) -> list[Note]:
        """Of the inputs, and of the cell on the centreline."""
        notes = [*case_notes(self.case, self.model), *map(as_note, self.centre.notes)]
        notes = [x for x in notes if x.kind != "tolerance" and not _only_strengths(x)]
        if not self.error <= self.tolerance:
            text = "A cell did not reach the tolerance {asked:.1e}: its estimate is {error:.1e}."
            notes.append(warning("tolerance", text, asked=self.tolerance, error=self.error))
        if self.given.model != MODEL:
            text = "The section's cells are {used}, and not the case's own model, {own}."
            notes.append(notice("section's model", text, used=MODEL, own=self.given.model))
        if not self.given.ground.axisymmetric and self.given.column:
            text = "Walls consolidate as round columns of their area ratio and rate of drainage."
            notes.append(notice("walls", text, "cell.geometry"))
        return notes

    def _run(self, case: Case) -> Result:
        try:
            return run(self.model, self.method, case, self.tolerance)
        except InputError as error:
            raise error.found_in(self.given.source) from None

    def _result(self, at: Place) -> Result:
        if at not in self._results:
            times = np.union1d(self.moments, self.given.times)
            self._results[at] = self._run(self._cell(at).with_output(times, ()))
        return self._results[at]

    def _reading(self, at: Place, times: Array) -> tuple[Any, _Reading]:
        """The rows of these times in a reading of the cell, which has the `moments` too."""
        if at not in self._readings or not np.isin(times, self._readings[at].times).all():
            self._readings[at] = self._read(at, np.union1d(self.moments, times))
        return np.searchsorted(self._readings[at].times, times), self._readings[at]

    def _read(self, at: Place, times: Array) -> _Reading:
        result, z = self._result(at), self.depths
        inset = np.concatenate([y + 1e-6 * (y.mean() - y) for y in self.levels])
        tip = self.case.ground.length if at.treated and self.case.column else 0.0
        stone = np.flatnonzero(inset < tip)
        points = [place("soil", y) for y in inset] + [place("column", y) for y in inset[stone]]
        case = result.case.with_output(times, points)
        if not (found := result.solution and result.solution(case)):  # it kept other times only
            result = self._results[at] = self._run(case.with_output(points=()))
            found = (result.solution and result.solution(case)) or self._run(case)
        u, soil, column = found.at_points["u_kPa"], np.arange(len(z)), np.arange(len(z))
        effective = found.at_points["total_stress_kPa"] - u
        column[stone] = len(z) + np.arange(len(stone))
        applied = np.outer(case.history.after(times), case.load.influence(z, z[-1]))
        own = effective[:, soil], u[:, soil], effective[:, column], u[:, column]
        state = State(applied, *own, found.at_points["strain"][:, soil])
        return _Reading(times, found.settlement_mean, state)

    @cached_property
    def peak_time(self) -> float:
        """When the load is first greatest; a moment before, if it then comes off at once."""
        load = History(self.case.load.pairs)
        times = np.append(load.knots, load.knots[load.jumps != 0] * (1 - 1e-12))
        return float(times[np.abs(load.after(times)).argmax()])

    @cached_property
    def _stated(self) -> dict[bool, Case]:
        """With every default stated and nothing to report, by whether it is treated."""
        unused = ("site", "provenance", "section", "output", "load.stress_ratio", "load.arching")
        changes = settings(self.case.assumptions) | dict.fromkeys(unused) | {"model": MODEL}
        changes |= {"output.life": Quantity(self.case.life, "time"), "load.column_shape": None}
        if self.case.in_situ.water_table is None:
            changes["ground.water_table"] = Quantity(self.case.water.table, "length")
        changes |= self._loaded(((0.0, 1.0),))
        treated = self.case.replace(changes)
        if not (self.case.core or self.case.load.vacuum):
            return {True: treated, False: treated}
        return {True: treated, False: treated.replace(dict.fromkeys((*_TREATMENT, "cell.top")))}

    def _loaded(self, pairs: Sequence[tuple[float, float]]) -> dict[str, Any]:
        """The changes that make these pressures the load."""
        fill, changes = self.case.load.fill, {"load.pressure": None, "load.history": None}
        if fill and min(q for _, q in pairs) >= 0:
            heights = ((t, q / fill.unit_weight) for t, q in pairs)
            placed = [[Quantity(t, "time"), Quantity(h, "length")] for t, h in heights]
            return changes | {"load.fill.history": placed}
        loads = [[Quantity(t, "time"), Quantity(q, "pressure")] for t, q in pairs]
        return changes | {"load.fill": None, "load.history": loads}

    def _cell(self, at: Place) -> Case:
        shape, stated, load = self.geometry, self._stated[at.treated], History(self.case.load.pairs)
        if not load.peak:  # a vacuum or the water alone
            return stated.replace(self._loaded([(0.0, 1e-6 * self.case.drive)]))
        greatest = shape.pressure(self.peak_time)
        stress = shape.stress(greatest, at.x, self.depths)
        scale = math.copysign(max(np.abs(stress).max(), 0.2 * load.peak), greatest[1, 0])
        layers = zip(self.case.ground.layers, self.levels, strict=True)
        weights = np.concatenate([np.gradient(z) / layer.soil.M for layer, z in layers])
        weights *= stress * scale / (weights @ stress**2)

        def felt(time: float) -> float:
            return float(weights @ shape.stress(shape.pressure(time), at.x, self.depths))

        pairs = [(0.0, felt(0.0))]
        for start, end, jump in zip(load.knots, load.knots[1:], load.jumps[1:], strict=False):
            last = felt(end * (1 - 1e-12) if jump else end)
            thirds = np.linspace([start, pairs[-1][1]], [end, last], 4)[1:3]
            bent = [(t, felt(t)) for t, _ in thirds]
            if np.abs(bent - thirds).max() > _STRAIGHT * abs(scale):
                pairs += bent
            pairs += [(end, last), (end, felt(end))] if jump else [(end, last)]
        curve = OffCentre(depth=partial(shape.stress, greatest / [[1.0], [scale]], at.x))
        changes = self._loaded([(t, round(q, 9) + 0.0) for t, q in pairs]) | {"load.shape": curve}
        if np.interp(at.x, *greatest) < _COVERED * load.peak:
            changes["load.submerge"] = None
        return stated.replace(changes)


def _only_strengths(note: Note) -> bool:
    """Whether it says that the cell leaves out a strength, which the section does use."""
    return note.kind == "left out" and note.severity == Severity.ROUTINE


def require_size(case: Case, model: str, layers: int, changes: int) -> None:
    sizes = (
        ("soil", len(case.soil), "layers", layers),
        (case.load.key, len(case.knots), "changes of load", changes),
    )
    for key, size, what, limit in sizes:
        if size > limit:
            cause = f"has {size:,} {what}; {model} takes at most {limit:,}"
            raise Unsupported(cause, key, case.source)


def _with_round_columns(case: Case) -> Case:
    """Walls as columns of their area ratio, at the size that drains the soil as quickly.

    The resistance of equal strain (Hird, Pyrah and Russell 1992) is γw/kh times (b − a)²/3 between
    walls, and b² μ/2 round a column. A smear zone keeps its share of the area.
    """
    ground = case.ground
    if ground.axisymmetric:
        return case
    changes: dict[str, Any] = {"cell.geometry": None, "cell.spacing": None, "output.points": None}
    if A := ground.area_ratio:
        mu = -math.log(A) / (2 - 2 * A) - (3 - A) / 4
        b = (ground.b - ground.a) * math.sqrt(2 / (3 * mu))
        changes |= {"cell.radius": Quantity(b, "length"), "site.instruments": None}
        changes["column.radius"] = Quantity(b * math.sqrt(A), "length")
        if case.smear:
            smeared = b * math.sqrt(case.smear.radius / ground.b)
            changes["smear.radius"] = Quantity(smeared, "length")
    return case.replace(changes)
