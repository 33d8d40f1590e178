"""A model's settlement and pore pressure at the instruments' places."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellmodel.errors import InputError, Unsupported
from cellmodel.inputs import limits
from cellmodel.inputs.case import Case
from cellmodel.inputs.options import Point
from cellmodel.inputs.signals import Array
from cellmodel.inputs.site import Site
from cellmodel.inputs.units import DAY
from cellmodel.notes import Note, notice
from cellmodel.results import sampling
from cellmodel.results.result import Result
from compare.field.instruments.track import SETTLEMENT, Loads, Place, Track
from compare.solving.solving import solve

SURFACE = Place()
FILL, PRESSURE, VACUUM = "load.fill.history", "load.history", "load.vacuum.history"
Gauge = tuple[str, Place]  # a quantity, and where


@dataclass(frozen=True, eq=False)
class Simulation:
    """Curves at `times`, with the site's immediate settlement. `result` is the model's alone."""

    times: Array
    curves: Mapping[Gauge, Array]
    result: Result  # under the first instrument's load; of the least accurate batch of times
    final_settlement: float  # mean over the surface, under the last held load

    def at(self, gauge: Gauge, times: Any) -> Array:
        """The curve at times that were simulated; zero before the load's time zero."""
        rows = np.searchsorted(self.times, times)
        return np.where(np.less(times, 0), 0.0, self.curves[gauge][rows])

    def reading(self, track: Track, times: Array | None = None) -> Array:
        """What the instrument should read: at its own readings, or at other simulated times."""
        gauge = track.quantity, track.place
        if times is not None:
            return self.at(gauge, times) - self.at(gauge, track.zero_at(times))
        since_zero = self.at(gauge, track.time_s) - self.at(gauge, track.zero_s)
        return np.where(track.datum, 0.0, since_zero)


def loaded(case: Case, loads: Loads) -> Case:
    """The case under these histories in place of its own."""
    changes: dict[str, Any] = {}
    for key, pairs in loads:
        unit = "m" if key == FILL else "kPa"
        changes[key] = [[f"{t / DAY:.12g} d", f"{value:.7g} {unit}"] for t, value in pairs]
    return case.replace(changes) if changes else case


class Spreading:
    """What the ground's spreading adds under a shaped load, on the centreline, as `solve` has it.

    A section costs some thirty cells, so it is solved once for each load, on the ground of this
    case. Other ground spreads in proportion to its cell's settlement.
    """

    def __init__(self, case: Case, *how: Any) -> None:
        self.case, self.how, self.notes = case, how, list[Note]()
        self._surveys: dict[Loads, Any] = {}

    def __call__(self, loads: Loads, times: Array, cell: Array) -> Array:
        """At these times, where another cell settles so much by them."""
        from compare.solving.section.spreading import SpreadSurvey

        if loads not in self._surveys:
            case = loaded(self.case, loads)
            self._surveys[loads] = SpreadSurvey(solve(case.with_output([case.life], ()), *self.how))
        survey = self._surveys[loads]
        if survey.spreading is None:
            self.notes += [note for note in survey.notes if note.kind == "no spreading"]
            return 0 * times
        text = "Plates with no offset are taken to be on the centreline, so spreading is added."
        self.notes += [] if self.notes else [notice("spreading added", text)]
        added, whole = (
            np.interp(times, survey.smooth.times, c) for c in (survey.spreading, survey.settled)
        )
        return np.asarray(added * np.abs(cell).max() / (np.abs(whole - added).max() or np.inf))


def simulate(
    case: Case,
    tracks: Iterable[Track],
    times: Any = (),
    model: str | None = None,
    method: str | None = None,
    tolerance: float | None = None,
    spreading: Spreading | None = None,
) -> Simulation:
    """Solve at every reading of these tracks, and at `times` (seconds) too: once for each load."""
    tracks = list(tracks)
    wanted = np.concatenate([times, *(t.time_s for t in tracks), *(t.zero_s for t in tracks)])
    wanted = np.unique(wanted[wanted >= 0])
    parts: list[Simulation] = []
    for loads in dict.fromkeys(track.place.under for track in tracks) or [()]:
        gauges = [(t.quantity, t.place) for t in tracks if t.place.under == loads]
        gauges += [] if parts else [(SETTLEMENT, SURFACE)]
        mean = SETTLEMENT, replace(SURFACE, under=loads)
        gauges += [mean] if spreading else []
        part = _simulate(loaded(case, loads), gauges, wanted, (model, method, tolerance))
        if spreading:
            added = spreading(loads, wanted, part.curves[mean])
            plates = [g for g in gauges if g[0] == SETTLEMENT and not g[1].z and g[1].x is None]
            part = replace(
                part, curves={**part.curves, **{g: part.curves[g] + added for g in plates}}
            )
        parts.append(part)
    curves = {gauge: curve for part in parts for gauge, curve in part.curves.items()}
    return replace(parts[0], curves=curves)


def _simulate(case: Case, gauges: list[Gauge], times: Array, how: tuple[Any, ...]) -> Simulation:
    immediate, H = _immediate(case), case.ground.H
    deep = [p for quantity, p in gauges if quantity != SETTLEMENT or p.z or p.r is not None]
    spots = dict.fromkeys((across, place.z) for place in deep for across in _shares(place, case))
    points = {
        spot: sampling.place(spot[0], min(spot[1], H), str(i)) for i, spot in enumerate(spots)
    }
    # Without its site, so that no note calls the immediate settlement left out.
    table = case.site.water_table
    site = Site() if table is None else Site.model_construct(water_table=table)
    bare = case.model_copy(update={"site": site})
    batch = min(limits.TIMES, limits.POINT_VALUES // max(len(points), 1))
    *earlier, latest = (times[i : i + batch] for i in range(0, len(times), batch))
    # The solution that reaches the latest times holds the earlier ones too.
    solved = solve(bare.with_output(latest, points.values()), *how)
    results = [*map(solved.at, earlier), solved]

    def curve(quantity: str, place: Place) -> Array:
        found = np.concatenate([_curve(result, quantity, place, points) for result in results])
        if quantity == SETTLEMENT:
            return found + immediate * (1 - place.z / H) * solved.case.history.after(times)
        return found + case.ground.gamma_w * head_gained(place) if place.total else found

    def head_gained(place: Place) -> Array:
        """By a tip that sinks below the water table, and by water that ponds above it."""
        water, sunk = case.water, curve(SETTLEMENT, place) if place.sinks else 0 * times
        if not np.isfinite(sunk).all():  # the model settles only at its surface
            sunk = (1 - place.z / H) * curve(SETTLEMENT, SURFACE)
        dry = max(water.table - place.z, 0.0) if case.in_situ.water_table else 0.0
        sunk = np.maximum(sunk - dry, 0.0) if dry else sunk
        return np.asarray(sunk + water.pond.after(times) - max(-water.table, 0.0))

    curves = {gauge: curve(*gauge) for gauge in dict.fromkeys(gauges) if gauge[1].x is None}
    if across := [gauge for gauge in dict.fromkeys(gauges) if gauge not in curves]:
        offsets = [place.x or 0.0 for _, place in across]
        curves |= zip(across, _trough(bare, solved, times, offsets).T, strict=True)
    for (quantity, place), values in curves.items():
        if not np.isfinite(values).all():
            cause = f"the {solved.model} model gives no {quantity} at {place}"
            raise Unsupported(cause, "site.instruments", case.source)
    result = max(reversed(results), key=lambda result: result.error)
    final = result.final_settlement + immediate * solved.case.history.final
    return Simulation(times, curves, result, final)


def _trough(case: Case, cell: Result, times: Array, offsets: list[float]) -> Array:
    """By time and offset. The section has an immediate settlement of its own."""
    from compare.solving.section.cells import TOLERANCE, Cells
    from compare.solving.section.trough import trough

    cells = Cells(case, min(4 * cell.tolerance, TOLERANCE))
    if cells.model.name != cell.model:
        cause = f"a plate at an offset x is predicted by the section's {cells.model.name} cells"
        raise Unsupported(f"{cause}, and not by {cell.model}", "site.instruments", case.source)
    return trough(cells, times, offsets).settlement


def _immediate(case: Case) -> float:
    """The immediate settlement for each kPa of load."""
    if not case.site.immediate_settlement:
        return 0.0
    if not case.history.peak:
        cause = "goes with a load on the surface, and this case has only a vacuum"
        raise InputError(cause, "site.immediate_settlement", case.source)
    return float(case.site.immediate_settlement) / case.history.peak


def _shares(place: Place, case: Case) -> dict[Any, float]:
    """The radius or the regions that make up a place, with their weights."""
    if place.r is not None:
        return {min(place.r, case.ground.b): 1.0}
    if place.region != "cell":
        return {place.region: 1.0}
    A = case.ground.area_ratio
    return {"column": A, "soil": 1 - A} if A else {"soil": 1.0}


def _curve(result: Result, quantity: str, place: Place, points: Mapping[Any, Point]) -> Array:
    shares = _shares(place, result.case)
    if len(shares) > 1 and result.settlement_column is None:  # the model has no column
        shares = {"soil": 1.0}
    if quantity == SETTLEMENT and not place.z and place.r is None:
        column, soil = result.settlement_column, result.settlement_soil
        parts = {"soil": soil, "column": soil if column is None else column}
    else:
        missing = np.full((len(result.times), len(points)), np.nan)
        values = result.at_points.get(
            "settlement_m" if quantity == SETTLEMENT else "u_kPa", missing
        )
        parts = {across: values[:, list(points).index((across, place.z))] for across in shares}
    return np.sum([share * parts[across] for across, share in shares.items()], axis=0)
