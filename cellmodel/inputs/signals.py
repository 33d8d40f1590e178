"""Functions of time: the load's history, and what is derived from it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


class Signal(ABC):
    """A function of time that is zero before t = 0 and smooth between its knots."""

    knots: Array  # increasing from 0: where the value or the slope may jump
    final: float  # the value long after the last knot, with no cycle
    period: float | None = None  # of the cycle, if it has one

    @abstractmethod
    def after(self, t: Any) -> Array:
        """The value at t, just after any jump."""

    @abstractmethod
    def before(self, t: Any) -> Array:
        """The value at t, just before any jump."""

    @abstractmethod
    def rate(self, t: Any) -> Array:
        """The slope just after t."""

    @cached_property
    def jumps(self) -> Array:
        """The jump at each knot."""
        return self.after(self.knots) - self.before(self.knots)


class History(Signal):
    """(time, value) pairs joined by lines and then held, plus amplitude × sin(2πt/period).

    >>> History([(0, 0), (10, 50), (10, 80)]).after([5, 10]).tolist()
    [25.0, 80.0]
    """

    def __init__(
        self,
        pairs: Sequence[tuple[float, float]],
        amplitude: float = 0.0,
        period: float | None = None,
    ) -> None:
        pairs = pairs or ((0.0, 0.0),)
        if pairs[0][0] > 0:
            pairs = [(0.0, 0.0), (pairs[0][0], 0.0), *pairs]
        times, values = np.array(pairs, dtype=float).T
        self.knots = np.unique(times)
        # The straight part alone: its values on each side of a knot, and its slope after it.
        self.starts = values[np.searchsorted(times, self.knots, side="right") - 1]
        self.ends = np.append(0.0, values[np.searchsorted(times, self.knots[1:])])
        self.slopes = np.append((self.ends[1:] - self.starts[:-1]) / np.diff(self.knots), 0.0)
        self.jumps = self.starts - self.ends
        self.final = float(values[-1])
        self.amplitude, self.period = float(amplitude), float(period) if period else None
        self.omega = 2 * np.pi / period if period else 0.0

    @classmethod
    def standing(cls, given: float | Sequence[tuple[float, float]]) -> "History":
        """A constant, or pairs whose first value holds from time zero."""
        pairs = given if isinstance(given, Sequence) else [(0.0, given)]
        return cls([(0.0, pairs[0][1]), *pairs])

    @property
    def pairs(self) -> tuple[tuple[float, float], ...]:
        """Of the straight part."""
        return _pairs(self.knots, self.ends, self.starts)

    def __add__(self, other: "History | float") -> "History":
        other = other if isinstance(other, History) else History.standing(other)
        t = np.union1d(self.knots, other.knots)
        return History(_pairs(t, self.before(t) + other.before(t), self.after(t) + other.after(t)))

    def __mul__(self, factor: float) -> "History":
        return History([(t, factor * value) for t, value in self.pairs])

    def __sub__(self, other: "History | float") -> "History":
        return self + other * -1.0

    def positive(self) -> "History":
        """max(this, 0), with a knot where it crosses.

        >>> History([(0, -1), (4, 3)]).positive().pairs
        ((0.0, 0.0), (1.0, 0.0), (4.0, 3.0))
        """
        i = np.flatnonzero(self.starts[:-1] * self.ends[1:] < 0)
        t = np.union1d(self.knots, self.knots[i] - self.starts[i] / self.slopes[i])
        return History(_pairs(t, np.maximum(self.before(t), 0.0), np.maximum(self.after(t), 0.0)))

    def after(self, t: Any) -> Array:
        return self._value(np.asarray(t, dtype=float), "right")

    def before(self, t: Any) -> Array:
        return self._value(np.asarray(t, dtype=float), "left")

    def rate(self, t: Any) -> Array:
        t = np.asarray(t, dtype=float)
        i = np.searchsorted(self.knots, t, side="right") - 1
        swing = self.amplitude * self.omega * np.cos(self.omega * t)
        return np.where(i < 0, 0.0, self.slopes[i] + swing)

    def _value(self, t: Array, side: Any) -> Array:
        i = np.searchsorted(self.knots, t, side=side) - 1
        line = self.starts[i] + self.slopes[i] * (np.minimum(t, self.knots[-1]) - self.knots[i])
        return np.where(i < 0, 0.0, line + self.amplitude * np.sin(self.omega * t))

    @cached_property
    def peak(self) -> float:
        """The largest magnitude of the straight part, plus the cycle's amplitude."""
        return float(np.abs([self.starts, self.ends]).max() + abs(self.amplitude))

    @property
    def onset(self) -> float:
        """When it first leaves zero; infinite if it never does."""
        active = self.knots[(self.starts != 0) | (self.slopes != 0)]
        return 0.0 if self.amplitude else float(active.min(initial=np.inf))

    @property
    def unloads(self) -> bool:
        """Whether it ever falls."""
        return bool(self.amplitude or (self.slopes < 0).any() or (self.jumps < 0).any())


def _pairs(times: Array, before: Array, after: Array) -> tuple[tuple[float, float], ...]:
    pairs = []
    for t, low, high in zip(times.tolist(), before.tolist(), after.tolist(), strict=True):
        jumps = t > 0 and not math.isclose(low, high, rel_tol=1e-12, abs_tol=1e-12)
        pairs += [(t, low), (t, high)] if jumps else [(t, high)]
    return tuple(pairs)


class Share(Signal):
    """The stress on one region under a changing stress ratio n(t), by Doan's (4.28).

    Soil: q/(1 + A(n − 1)). Column: n times that. Where n is steady it is a multiple of q.
    """

    def __init__(self, load: History, ratio: History, area_ratio: float, region: str) -> None:
        self.load, self.ratio, self.area_ratio, self.region = load, ratio, area_ratio, region
        self.knots = np.union1d(load.knots, ratio.knots)
        self.final = float(load.final * self.fraction(ratio.final))
        self.period = load.period

    def fraction(self, n: Any) -> Any:
        return share(n, self.area_ratio, self.region)

    def after(self, t: Any) -> Array:
        return self.load.after(t) * self.fraction(self.ratio.after(t))

    def before(self, t: Any) -> Array:
        return self.load.before(t) * self.fraction(self.ratio.before(t))

    def rate(self, t: Any) -> Array:
        n, A = self.ratio.after(t), self.area_ratio
        slope = (1 - A if self.region == "column" else -A) / (1 + A * (n - 1)) ** 2
        return self.load.rate(t) * self.fraction(n) + self.load.after(t) * slope * self.ratio.rate(
            t
        )


def share(ratio: Any, area_ratio: float, region: str) -> Any:
    """The stress on a region over the mean load, for a stress ratio column / soil."""
    return (ratio if region == "column" else 1) / (1 + area_ratio * (ratio - 1))
