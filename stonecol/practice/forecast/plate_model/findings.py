"""The forecast of one plate, as data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellmodel.inputs.signals import Array
from compare.field.instruments import Track
from stonecol.practice.forecast.plate_model.loading import Loading

SMALL_MODEL = "plate model"


class Interval(NamedTuple):
    """A best value and its 95 % interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Trial:
    """A forecast made at `from_s`, against later readings that it did not see. In m and s."""

    from_s: float
    from_m: float  # the settlement then
    time_s: Array
    measured: Array
    forecast: Array
    low: Array
    high: Array

    @property
    def miss(self) -> float:
        """Forecast less measured at the last reading, so a positive miss is too high."""
        return float(self.forecast[-1] - self.measured[-1])

    @property
    def relative_miss(self) -> float:
        return self.miss / abs(self.measured[-1]) if self.measured[-1] else np.nan

    @property
    def inside(self) -> NDArray[np.bool_]:
        """Whether the band held each reading."""
        return np.asarray((self.low <= self.measured) & (self.measured <= self.high))

    @property
    def excess(self) -> float:
        """How many times as wide the band had to be to hold nine readings in ten."""
        off = self.measured - self.forecast
        room = np.where(off > 0, self.high, self.low) - self.forecast
        return float(np.quantile(off / room, 0.9))


@dataclass(frozen=True, eq=False, kw_only=True)
class PlateForecast:
    """Settlement in m as one plate reads it since its last zero, against seconds from the start.

    model: what carries the readings on: `plate model`, or the name of the case's model.
    track: the plate's readings, those held back too.
    loading: the fill, in m; None if there is no record of it.
    now_s, now_m: the last reading used, and the settlement then, without the reading's scatter.
    life_s: the end of the design life. With creep there is no end, so `final` is at this time.
    time_s, settlement, low, high: at each reading and on to `life_s`, with the 95 % band for a
        reading. Up to `now_s` it is the readings smoothed, and no forecast.
    final, remaining: the settlement at `life_s`, and that part of it which comes after `now_s`.
    creep_m, new_load_m: the parts of `remaining` from creep, and from load not yet applied.
        Some settlement is in both.
    reached_s: when each target is reached, by its label; infinite for not within the life.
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
    back_test: Trial | None
    widened: float
    score: Trial | None
    wild_s: Array
    cautions: tuple[str, ...] = ()

    @property
    def instrument(self) -> str:
        return self.track.instrument

    def status(self, target: str | None = None) -> Literal["met", "probably met", "not yet"]:
        """Of the target with this label, or the first. `met` needs the whole interval past."""
        when = self.reached_s[target or next(iter(self.reached_s))]
        if when.value > self.now_s:
            return "not yet"
        return "met" if when.high <= self.now_s else "probably met"
