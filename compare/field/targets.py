"""Where and when the models are asked: at the measurements, or where a prediction is of use."""

from dataclasses import dataclass

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.models.model import Model
from cellmodel.physics.timescales import load_knots
from compare.field.instruments import Calendar, Monitoring, Place, Track
from compare.field.instruments.prediction import curve_times
from compare.field.instruments.track import BEFORE_LOADING, PORE_PRESSURE, SETTLEMENT
from compare.field.record import SiteRecord, StatedSettlement
from compare.solving.times import with_times

_TABLE_TIMES = 4


@dataclass(frozen=True, eq=False)
class Targets:
    stated: tuple[Track, ...]  # one measurement each, from the site's record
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
    stated = tuple(map(_stated_track, record.settlements))
    measured_s = [float(track.time_s[0]) for track in stated]
    if monitoring:
        end = max([monitoring.last_s, *measured_s])
        curve = np.union1d(curve_times(case, end), measured_s)
        return Targets(stated, monitoring.tracks, (), curve, curve[-1:], monitoring.calendar)
    times = with_times(case, model).times
    if times[-1] <= 0:
        times = with_times(case.replace({"output.times": None}), model).times
    times = times[times > 0]
    first = min(times[0], times[-1] / 100)
    rows = np.linspace(0, len(times) - 1, _TABLE_TIMES + 1)[1:].round().astype(int)
    table = times[np.unique(rows)]
    knots = load_knots(case)[:40, None] * np.array([1, 1.02, 1.05, 1.1])
    parts = [curve_times(case, times[-1], 16), np.geomspace(first, times[-1], 70), knots.ravel()]
    curve = np.concatenate(parts)
    curve = np.union1d(curve[(curve >= first) & (curve <= times[-1])], [*measured_s, *table])
    watched = [] if stated else [_track("cell", SETTLEMENT, Place())]
    return Targets(stated, (), (*watched, _piezometer(case)), curve, table, Calendar(None))


def _stated_track(stated: StatedSettlement) -> Track:
    place = Place(region=stated.region)
    return _track(stated.name, SETTLEMENT, place, (stated.time,), (stated.value,))


def _piezometer(case: Case) -> Track:
    """The last output point in the soil, or else the soil's mean at mid-depth."""
    ground = case.ground
    for point in reversed(case.points):
        if point.z and (point.region == "soil" or (point.r or 0) > ground.a):
            return _track(point.name, PORE_PRESSURE, Place(point.z, point.r, "soil"))
    return _track("mid-depth", PORE_PRESSURE, Place(ground.H / 2, region="soil"))


def _track(
    name: str,
    quantity: str,
    place: Place,
    time_s: tuple[float, ...] = (),
    values: tuple[float, ...] = (),
) -> Track:
    counted = np.ones(len(values), bool)
    zero = np.full(len(values), BEFORE_LOADING)
    return Track(name, quantity, place, np.array(time_s), np.array(values), zero, ~counted, counted)
