"""Final settlement from the readings alone, under a load that no longer changes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from cellmodel.errors import option
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from stonecol.practice.forecast.plate_model.scatter import roughness

LEAST_READINGS = 5
_ASAOKA_STEPS = 10  # shorter steps let the scatter flatten the line, and lower the final settlement


class NotApplicable(Exception):
    """Why a method gives no forecast from these readings."""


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


def asaoka(time: Array, settlement: Array, interval_s: float | None = None) -> Asaoka:
    """Asaoka (1978). The interval is by default the multiple of the usual spacing nearest a
    tenth of the record, so that regular readings need no interpolation."""
    time, settlement = _settling(time, settlement)
    span = np.ptp(time)
    spacing = float(np.median(np.diff(time)))
    wanted = max(span / _ASAOKA_STEPS, span / (len(time) - 1))
    usual = spacing * max(round(wanted / spacing), 1)
    interval = interval_s or min(usual, span / (LEAST_READINGS - 1))
    steps = int(span / interval + 1e-9)
    if steps < LEAST_READINGS - 1:
        raise NotApplicable(
            f"the {span / DAY:.3g} days of steady load hold fewer than {LEAST_READINGS - 1} "
            f"intervals of {interval / DAY:.3g} days"
        )
    if steps > 3 * len(time):
        raise NotApplicable(
            f"an interval of {interval / DAY:.3g} days is far shorter than the readings' spacing"
        )
    resampled = np.interp(time[-1] - interval * np.arange(steps, -1, -1), time, settlement)
    x, y = resampled[:-1], resampled[1:]
    intercept, slope, doubt = _line(x, y)
    if slope + doubt >= 1:
        raise NotApplicable(
            f"settlement is not yet clearly slowing: the line's slope, {slope:.3f} ± {doubt:.3f}, "
            "must be below 1"
        )
    if slope <= 0:
        raise NotApplicable(
            f"settlement ends within one interval; give a shorter {option('interval')}"
        )
    return Asaoka(x, y, intercept, slope, time[-1], settlement[-1], interval)


def hyperbolic(time: Array, settlement: Array) -> Hyperbola:
    """Tan, Inoue and Lee (1991), from the first reading, on the last two thirds of the time.

    Earlier points are left off the line: they curve, and divide by a settlement near zero.
    """
    time, settlement = _settling(time, settlement)
    age, gain = time[1:] - time[0], settlement[1:] - settlement[0]
    straight_from = min(age[-1] / 3, age[1 - LEAST_READINGS])
    if (gain[age >= straight_from] <= 0).any():
        raise NotApplicable("later readings fall back to the first one under the steady load")
    x, y = age[gain > 0], age[gain > 0] / gain[gain > 0]
    intercept, slope, doubt = _line(x[x >= straight_from], y[x >= straight_from])
    if slope - doubt <= 0:
        raise NotApplicable("settlement is not yet clearly slowing: the line does not rise")
    if intercept <= 0:
        raise NotApplicable(
            "settlement has stopped or reversed: the line has no positive intercept"
        )
    return Hyperbola(x, y, intercept, slope, time[0], settlement[0], straight_from)


def _settling(time: Array, settlement: Array) -> tuple[Array, Array]:
    """The last reading at each time, if together they show settlement."""
    last = np.append(np.diff(time) > 0, True)[: len(time)]
    time, settlement = time[last], settlement[last]
    if len(time) < LEAST_READINGS:
        raise NotApplicable(
            f"it needs {LEAST_READINGS} readings under a steady load, and there are {len(time)}"
        )
    gain = np.median(settlement[-3:]) - settlement[0]
    if gain <= 4 * roughness(time, settlement):
        raise NotApplicable("the readings under the steady load show no settlement above scatter")
    return time, settlement


def _line(x: Array, y: Array) -> tuple[float, float, float]:
    """Intercept, slope, and the slope's one-sided 95 % margin."""
    if not np.ptp(x):
        raise NotApplicable("settlement does not change until the last interval")
    line = stats.linregress(x, y)
    margin = line.stderr * stats.t.ppf(0.95, len(x) - 2) + 1e-9 * abs(line.slope)
    return float(line.intercept), float(line.slope), float(margin)
