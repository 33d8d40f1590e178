"""The forecast of one plate and its scores, as data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, warning
from compare.field.instruments import Track
from compare.field.instruments.loading import Loading
from stonecol.practice.forecast.request import Target


class NoForecast(Exception):
    """Why a method gives no forecast from these readings, worded as a note is."""

    def __init__(self, kind: str, template: str, /, **quantities: Any) -> None:
        self.reason = warning(kind, template, **quantities)


class Interval(NamedTuple):
    """A best value and its 95 % interval. A bound alone has no value (NaN) and no upper end."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Score:
    """A forecast made at `from_s`, against the later readings of `track`, which it did not see.

    In m or kPa. A miss is forecast less measured, so a positive one is too high.
    """

    method: str
    from_s: float
    track: Track
    forecast: Array
    band: tuple[Array, Array] | None = None

    @property
    def miss(self) -> float:
        """At the last reading."""
        return float(self.forecast[-1] - self.track.values[-1])

    @property
    def relative_miss(self) -> float:
        return self.miss / abs(last) if (last := self.track.values[-1]) else np.nan

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean((self.forecast - self.track.values) ** 2)))

    @property
    def inside(self) -> NDArray[np.bool_]:
        """Whether the band held each reading."""
        return np.asarray(self._stretch <= 1)

    @property
    def excess(self) -> float:
        """How many times as wide the band had to be to hold nine readings in ten."""
        return float(np.quantile(self._stretch, 0.9))

    @property
    def _stretch(self) -> Array:
        assert self.band
        off = self.track.values - self.forecast
        return np.asarray(off / (np.where(off > 0, self.band[1], self.band[0]) - self.forecast))


@dataclass(frozen=True)
class Surcharge:
    """If all the load that is planned to come off came off at the last reading. In m.

    height: that load, as fill. rebound: how far the ground would rise.
    remaining: how far it would settle after that, to the end of the life.
    """

    height: float
    rebound: float
    remaining: Interval

    def can_come_off(self, target: Target) -> Literal["yes", "probably", "no"]:
        """Against a length remaining. `yes` needs the whole interval within it."""
        if not self.remaining.value <= -target.offset:
            return "no"
        return "yes" if self.remaining.high <= -target.offset else "probably"


@dataclass(frozen=True, eq=False, kw_only=True)
class PlateForecast:
    """Settlement in m as one plate reads it since its last zero, against seconds from the start.

    model: what carries the readings on: `plate model`, or the name of the case's model.
    track: the plate's readings, those held back too.
    loading: the fill and suction, as m of fill; None if there is no record of either.
    now_s, now_m: the last reading used, and the settlement then, without the reading's scatter.
    life_s: the end of the design life. With creep there is no end, so `final` is at this time.
    time_s, settlement, low, high: at each reading and on, with the 95 % band for a reading.
        Up to `now_s` it is the readings smoothed, and no forecast.
    final, remaining: the settlement at `life_s`, and that part of it which comes after `now_s`.
        If the plate is `open_ended` they are lower bounds, and the curves stop short of `life_s`.
    creep_m, new_load_m: the parts of `remaining` from creep, and from load not yet applied.
        Some settlement is in both.
    reached_s: when each target is reached, by its label; infinite for not within the life.
    surcharge: None unless load that is on is planned to come off.
    back_test: the same method on the first two thirds of the readings used, against the rest.
    widened: the factor on the band because it did not hold in the back-test; else 1.
    score: against the readings after `until`.
    wild_s: the times of readings that look wild, which have no weight in it.
    cautions: what limits it.
    """

    model: str
    track: Track
    loading: Loading | None
    now_s: float
    now_m: float
    life_s: float
    time_s: Array
    settlement: Array
    low: Array
    high: Array
    final: Interval
    remaining: Interval
    creep_m: float
    new_load_m: float
    reached_s: Mapping[str, Interval]
    surcharge: Surcharge | None
    back_test: Score | None
    widened: float
    score: Score | None
    wild_s: Array
    cautions: tuple[Note, ...] = ()

    @property
    def instrument(self) -> str:
        return self.track.instrument

    @property
    def open_ended(self) -> bool:
        """Whether the record cannot fix the end."""
        return bool(np.isnan(self.final.value))

    def status(self, target: str | None = None) -> Literal["met", "probably met", "not yet"]:
        """Of the target with this label, or the first. `met` needs the whole interval past."""
        when = self.reached_s[target or next(iter(self.reached_s))]
        if not when.value <= self.now_s:
            return "not yet"
        return "met" if when.high <= self.now_s else "probably met"

    def __repr__(self) -> str:
        return f"<PlateForecast of {self.instrument}: {self.remaining} m remains>"
