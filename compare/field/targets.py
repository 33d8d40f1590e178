"""Where and when the models are asked: at the measurements, or where a prediction is of use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.models.model import Model
from cellmodel.physics.timescales import load_knots
from cellmodel.wording import Unit, unit
from compare.field.instruments import Calendar, Monitoring, Place, Simulation, Track
from compare.field.instruments.prediction import curve_times
from compare.field.instruments.track import BEFORE_LOADING, PORE_PRESSURE, SETTLEMENT
from compare.field.sites import SiteRecord
from compare.solving.times import with_times

_TABLE_TIMES = 4


def would_read(simulation: Simulation, track: Track, times: Array) -> Array:
    """What the track's instrument would read, whether or not it has readings."""
    if len(track.time_s):
        return simulation.reading(track, times)
    return simulation.at((track.quantity, track.place), times)


@dataclass(frozen=True)
class Probe:
    """One predicted number in m or kPa: the settlement in the end, or a track at a time."""

    track: Track | None = None
    time_s: float = np.inf
    measured: float = np.nan

    @property
    def shown(self) -> Unit:
        return self.track.shown if self.track else unit("settlement")

    def __call__(self, simulation: Simulation) -> float:
        if self.track is None:
            return simulation.final_settlement
        return float(would_read(simulation, self.track, np.array([self.time_s]))[0])


def probes_of(track: Track) -> list[Probe]:
    """One at each reading."""
    pairs = zip(track.time_s.tolist(), track.values.tolist(), strict=True)
    return [Probe(track, *pair) for pair in pairs]


@dataclass(frozen=True, eq=False)
class Targets:
    stated: tuple[Track, ...]  # from the site's record
    scored: tuple[Probe, ...]  # of each, the first reading under the whole load, and the last
    read: tuple[Track, ...]  # from a file of readings
    watched: tuple[Track, ...]  # with no measurement
    curve_s: Array  # times that draw a smooth curve
    table_s: Array  # a few of them, to tabulate a prediction
    calendar: Calendar

    @property
    def measured(self) -> tuple[Track, ...]:
        return (*self.stated, *self.read)

    @property
    def tracks(self) -> tuple[Track, ...]:
        return (*self.measured, *self.watched)


def choose_targets(
    case: Case, model: Model, record: SiteRecord, monitoring: Monitoring | None
) -> Targets:
    """Curves run to the last measurement, or with no readings over the case's output times."""
    stated = tuple(
        _track(x.name, SETTLEMENT, Place(region=x.region), x.readings) for x in record.settlements
    )
    knots, scored = load_knots(case), dict[Probe, None]()
    for probes in map(probes_of, stated):
        loaded = next((p for p in probes if p.time_s >= knots[-1]), probes[-1])
        scored |= dict.fromkeys([loaded, probes[-1]])
    measured_s = [time for track in stated for time in track.time_s]
    if monitoring:
        curve = np.union1d(curve_times(case, max([monitoring.last_s, *measured_s])), measured_s)
        read, calendar = monitoring.tracks, monitoring.calendar
        return Targets(stated, (*scored,), read, (), curve, curve[-1:], calendar)
    times = with_times(case, model).times
    if times[-1] <= 0:
        times = with_times(case.replace({"output.times": None}), model).times
    times = times[times > 0]
    first = min(times[0], times[-1] / 100)
    rows = np.linspace(0, len(times) - 1, _TABLE_TIMES + 1)[1:].round().astype(int)
    table = times[np.unique(rows)]
    bends = knots[:40, None] * np.array([1, 1.02, 1.05, 1.1])
    parts = [curve_times(case, times[-1], 16), np.geomspace(first, times[-1], 70), bends.ravel()]
    curve = np.concatenate(parts)
    curve = np.union1d(curve[(curve >= first) & (curve <= times[-1])], [*measured_s, *table])
    watched = (*([] if stated else [_track("cell", SETTLEMENT, Place())]), _piezometer(case))
    return Targets(stated, (*scored,), (), watched, curve, table, Calendar(None))


def _piezometer(case: Case) -> Track:
    """The last output point in the soil, or else the soil's mean at mid-depth."""
    ground = case.ground
    for point in reversed(case.points):
        if point.z and (point.region == "soil" or (point.r or 0) > ground.a):
            return _track(point.name, PORE_PRESSURE, Place(point.z, point.r, "soil"))
    return _track("mid-depth", PORE_PRESSURE, Place(ground.H / 2, region="soil"))


def _track(
    name: str, quantity: str, place: Place, readings: Sequence[tuple[float, float]] = ()
) -> Track:
    time_s, values = np.array(readings, float).reshape(-1, 2).T
    counted, zero = np.ones(len(values), bool), np.full(len(values), BEFORE_LOADING)
    return Track(name, quantity, place, time_s, values, zero, ~counted, counted)
