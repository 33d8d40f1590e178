"""Asaoka's and the hyperbolic method: final settlement under a load that no longer changes."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats
from scipy.spatial import ConvexHull, QhullError

from cellmodel.errors import option
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, notice
from compare.field.instruments import Track
from compare.field.instruments.matching import MOST_READINGS
from compare.field.instruments.screening import roughness
from stonecol.practice.forecast.plate_model.forecast import FEWEST, Plate
from stonecol.practice.forecast.request import Request, Target
from stonecol.practice.forecast.results import NoForecast, PlateForecast, Score

METHODS = ("Asaoka", "hyperbolic")
_ASAOKA_STEPS = 10  # shorter steps let the scatter flatten the line, and lower the final settlement
_EARLY = 0.6  # of the final settlement; both methods are unreliable before this


@dataclass(frozen=True, eq=False)
class Construction(ABC):
    """The straight line y = intercept + slope × x of a method's plot, in m and s."""

    x: Array
    y: Array
    intercept: float
    slope: float
    origin_s: float  # the reading that the curve starts from
    origin_m: float

    @property
    @abstractmethod
    def final(self) -> float:
        """The final settlement in m."""

    @abstractmethod
    def settlement(self, time_s: Any) -> Array:
        """The forecast at times from `origin_s` on."""

    @abstractmethod
    def time_to(self, level: float) -> float:
        """When the forecast reaches a settlement between `origin_m` and `final`."""


@dataclass(frozen=True, eq=False)
class Asaoka(Construction):
    """s(t + Δt) = β0 + β1 s(t). x and y are resampled at equal intervals: they are not readings."""

    interval_s: float

    @property
    def final(self) -> float:
        return self.intercept / (1 - self.slope)

    def settlement(self, time_s: Any) -> Array:
        steps = (np.asarray(time_s) - self.origin_s) / self.interval_s
        return self.final - (self.final - self.origin_m) * self.slope**steps

    def time_to(self, level: float) -> float:
        left = (self.final - level) / (self.final - self.origin_m)
        return float(self.origin_s + self.interval_s * np.log(left) / np.log(self.slope))


@dataclass(frozen=True, eq=False)
class Hyperbola(Construction):
    """(t − t0)/(s − s0) = α + β (t − t0). The line is fitted from x = `straight_from` on."""

    straight_from: float

    @property
    def final(self) -> float:
        return self.origin_m + 1 / self.slope

    def settlement(self, time_s: Any) -> Array:
        age = np.asarray(time_s) - self.origin_s
        return self.origin_m + age / (self.intercept + self.slope * age)

    def time_to(self, level: float) -> float:
        gain = level - self.origin_m
        return self.origin_s + self.intercept * gain / (1 - self.slope * gain)


@dataclass(frozen=True, eq=False)
class Trend:
    """One method on one instrument: its construction, or the reason that there is none."""

    method: str
    track: Track  # the sound readings since the last zero, up to the cut-off
    used: Track  # those under the steady load
    construction: Construction | None = None
    refusal: Note | None = None
    score: Score | None = None
    steady_until_s: float = np.inf  # it holds only until the load changes again
    remarks: tuple[Note, ...] = ()

    @property
    def final(self) -> float:
        """The final settlement in m; NaN if the method does not apply."""
        return self.construction.final if self.construction else np.nan

    @property
    def remaining(self) -> float:
        return self.final - self.used.values[-1] if self.construction else np.nan

    def reached_s(self, target: Target) -> float:
        """Since when the readings have stayed at the target, else the forecast; never is inf."""
        if not self.construction:
            return np.nan
        level, time, values = target.level(self.final), self.track.time_s, self.track.values
        if values[-1] >= level:
            return float(time[np.flatnonzero(values < level).max(initial=-1) + 1])
        return max(time[-1], self.construction.time_to(level)) if level < self.final else np.inf

    def outside(self, plate: PlateForecast) -> tuple[str, float] | None:
        """The side of the plate's band on which its curve leaves it, and when."""
        ahead = (plate.time_s > plate.now_s) & (plate.time_s <= self.steady_until_s)
        ahead &= plate.track.zero_at(plate.time_s) == self.track.zero_s[-1]
        if not self.construction:
            return None
        curve = self.construction.settlement(time := plate.time_s[ahead])
        below, above = curve < plate.low[ahead], curve > plate.high[ahead]
        if not (out := below | above).any():
            return None
        return "below" if below[out.argmax()] else "above", float(time[out.argmax()])


def trends(plate: Plate, request: Request) -> Iterator[Trend]:
    """Each method on the plate's readings since the load last changed."""
    known = plate.known
    if not len(known.time_s):
        return
    known, now = known.select(known.zero_s == known.zero_s[-1]), known.time_s[-1]
    loading = plate.thickness
    start, end = loading.steady_around(now) if loading else (plate.from_s, np.inf)
    start = start if request.steady_from_s is None else request.steady_from_s
    used = known.select(known.time_s >= start).thinned(MOST_READINGS)
    track = plate.track
    later = (track.time_s > plate.until_s) & (track.time_s <= end) & track.counted
    held = track.select(later & (track.zero_s == known.zero_s[-1]))
    for method in METHODS:
        try:
            if start == np.inf:
                text = "the load is still changing ({flag} overrides this)"
                raise NoForecast("load changing", text, flag=option("steady_from"))
            time, values = _settling(used.time_s, used.values)
            line: Construction = (
                _asaoka(time, values, request.interval_s)
                if method == "Asaoka"
                else _hyperbolic(time, values)
            )
            if line.final < values[-1]:
                text = "its final settlement is below the last reading, {last:settlement.4}"
                raise NoForecast("below the last reading", text, last=values[-1])
        except NoForecast as refusal:
            yield Trend(method, known, used, refusal=refusal.reason)
            continue
        score = Score(method, now, held, line.settlement(held.time_s)) if held.values.size else None
        subject = f"{known.instrument}, {method}"
        said = tuple(note.about(subject) for note in _remarks(line, used, held, end, request))
        yield Trend(method, known, used, line, None, score, end, said)


def _remarks(
    line: Construction, used: Track, held: Track, end_s: float, request: Request
) -> Iterator[Note]:
    first, last = used.values[[0, -1]]
    if (done := (last - first) / (line.final - first)) < _EARLY:
        text = (
            "Only {done:.0%} of its settlement under the steady load is done, so it is unreliable."
        )
        yield notice("early", text, done=done)
    if end_s < np.inf:
        text = (
            "It is for the present load, which changes after {day}, and is scored only until then."
        )
        yield notice("load changes again", text, day=request.calendar.label(end_s))
    scatter = roughness(held.time_s, held.values)
    if len(held.values) and held.values[-1] > line.final + 3 * scatter:
        text = "The plate has since passed its final settlement, and reads {last:settlement.4}."
        yield notice("since passed", text, last=held.values[-1])


def _asaoka(time: Array, settlement: Array, interval_s: float | None) -> Asaoka:
    """Asaoka (1978). The interval is by default the multiple of the usual spacing nearest a
    tenth of the record, so that regular readings need no interpolation."""
    span = np.ptp(time)
    spacing = float(np.median(np.diff(time)))
    wanted = max(span / _ASAOKA_STEPS, span / (len(time) - 1))
    usual = spacing * max(round(wanted / spacing), 1)
    interval = interval_s or min(usual, span / (FEWEST - 1))
    steps = int(span / interval + 1e-9)
    if steps < FEWEST - 1:
        text = "the {span:time} of steady load hold fewer than {least} intervals of {step:time}"
        raise NoForecast("interval", text, span=span, least=FEWEST - 1, step=interval)
    if steps > 3 * len(time):
        text = "an interval of {step:time} is far shorter than the readings' spacing"
        raise NoForecast("interval", text, step=interval)
    resampled = np.interp(time[-1] - interval * np.arange(steps, -1, -1), time, settlement)
    x, y = resampled[:-1], resampled[1:]
    intercept, slope, doubt = _line(x, y)
    if slope + doubt >= 1:
        text = (
            "settlement is not yet clearly slowing: the slope, {slope:.3f} ± {doubt:.3f}, must be "
        )
        raise NoForecast("not slowing", text + "below 1", slope=slope, doubt=doubt)
    if slope <= 0:
        text = "settlement ends within one interval; give a shorter {flag}"
        raise NoForecast("interval", text, flag=option("interval"))
    return Asaoka(x, y, intercept, slope, time[-1], settlement[-1], interval)


def _hyperbolic(time: Array, settlement: Array) -> Hyperbola:
    """Tan, Inoue and Lee (1991), from the first reading, on the last two thirds of the time.

    Earlier points are left off the line: they curve, and divide by a settlement near zero.
    """
    age, gain = time[1:] - time[0], settlement[1:] - settlement[0]
    straight_from = min(age[-1] / 3, age[1 - FEWEST])
    if (gain[age >= straight_from] <= 0).any():
        raise NoForecast("stopped", "later readings fall back to the first under the steady load")
    x, y = age[gain > 0], age[gain > 0] / gain[gain > 0]
    intercept, slope, doubt = _line(x[x >= straight_from], y[x >= straight_from])
    if slope - doubt <= 0:
        raise NoForecast("not slowing", "settlement is not yet clearly slowing: the line is level")
    if intercept <= 0:
        raise NoForecast("stopped", "settlement has stopped: the line has no positive intercept")
    return Hyperbola(x, y, intercept, slope, time[0], settlement[0], straight_from)


def _settling(time: Array, settlement: Array) -> tuple[Array, Array]:
    """The last reading at each time, if together they show settlement."""
    last = np.diff(time, append=np.inf) > 0
    time, settlement = time[last], settlement[last]
    if len(time) < FEWEST:
        text = "it needs {needed} readings under a steady load, and there are {count}"
        raise NoForecast("too few readings", text, needed=FEWEST, count=len(time))
    if np.median(settlement[-3:]) - settlement[0] <= 4 * roughness(time, settlement):
        text = "the readings under the steady load show no settlement above their scatter"
        raise NoForecast("no settlement", text)
    return time, settlement


def _line(x: Array, y: Array) -> tuple[float, float, float]:
    """Intercept, slope, and the slope's one-sided 95 % margin."""
    if not np.ptp(x):
        raise NoForecast("not slowing", "settlement does not change until the last interval")
    line = stats.linregress(x, y)
    margin = line.stderr * stats.t.ppf(0.95, len(x) - 2) + 1e-9 * abs(line.slope)
    return float(line.intercept), float(line.slope), float(margin)


def slowing_from(time: Array, settlement: Array) -> float:
    """With no record of the load: the reading after which settlement only slows.

    Under a steady load the curve is concave, so it keeps close to its upper hull.
    """
    if len(time) < 4 or not np.ptp(time) or not np.ptp(settlement):
        return -np.inf
    x, y = (time - time[0]) / np.ptp(time), (settlement - settlement.min()) / np.ptp(settlement)
    try:
        corners = ConvexHull(np.column_stack([[*x, 0, 1], [*y, -1, -1]])).vertices
    except QhullError:
        return -np.inf
    top = np.sort(corners[corners < len(x)])
    sag = np.interp(x, x[top], y[top]) - y
    if not (sagging := np.flatnonzero(sag > max(0.02, 7 * roughness(x, y)))).size:
        return -np.inf
    # The next corner of the hull; or, if that leaves too few, a reading that is close to it.
    corner = top[min(np.searchsorted(top, sagging[-1]), len(top) - 1)]
    return float(time[min(corner, max(sagging[-1] + 1, len(time) - FEWEST))])
