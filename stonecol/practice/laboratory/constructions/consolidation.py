"""The rate of one step: cv = T H²/t, for a drainage path H.

Root time (Taylor 1948): T = 0.848 at t90, where the curve meets a line 1.15 times as flat as its
straight start. Log time (Casagrande and Fadum 1940): T = 0.197 at t50, halfway from the corrected
zero to where the steepest tangent meets the line of secondary compression.

On isotaches, creep runs against log (t − t100): its clock starts once the soil carries the load.
The plain slope against log t overstates it, by over a third in a slow clay.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from cellmodel.inputs.signals import Array
from stonecol.practice.laboratory.constructions.lines import Line, NotDerived, fitted

T50, T90, TAYLOR = 0.197, 0.848, 1.15
UNENDED = "primary consolidation did not end"
_FAST = "too few readings early in the step"
_NO_TAIL = "no secondary line after the steepest part"
_STRAIGHT = (0.1, 0.55)  # the degrees of consolidation between which Taylor's line is fitted
_BINS = 25  # to a log cycle of time; denser readings are averaged
_TAIL = 6.5  # the secondary line covers this ratio of times: from 4 h, in a day
_AFTER = 6.0  # and starts this many times later than the inflection, when U is 99.8 %


@dataclass(frozen=True, eq=False)
class Curve:
    """Movement since the step began, as strain, positive the way that the load drives it."""

    times: Array
    moved: Array

    def smooth(self) -> tuple[Array, Array]:
        """Through the readings, at times evenly spaced in log time."""
        x = np.log10(self.times)
        fine = np.linspace(x[0], x[-1], 1000)
        return 10**fine, PchipInterpolator(x, self.moved)(fine)


@dataclass(frozen=True)
class RootTime:
    line: Line  # against √t
    t90: float

    @property
    def flatter(self) -> Line:
        return Line(self.line.slope / TAYLOR, self.line.intercept)

    @property
    def rate(self) -> float:
        """cv/H²."""
        return T90 / self.t90


@dataclass(frozen=True)
class LogTime:
    tangent: Line  # against log10 t
    secondary: Line
    zero: float
    t50: float
    creep: float  # the secondary slope against log10 (t − t100)

    @property
    def t100(self) -> float:
        return float(10 ** self.tangent.meets(self.secondary))

    @property
    def primary(self) -> float:
        """The movement at t100."""
        return float(self.tangent(np.log10(self.t100)))

    @property
    def rate(self) -> float:
        return T50 / self.t50


def curve_of(times: Array, moved: Array) -> Curve:
    """The readings after time zero, at most `_BINS` to a cycle. Refuses what noise would decide."""
    times, moved = times[times > 0], moved[times > 0]
    _, bins, counts = np.unique(
        np.floor(_BINS * np.log10(times)), return_inverse=True, return_counts=True
    )
    if len(counts) < 6:
        raise NotDerived("fewer than six timed readings")
    times = (np.bincount(bins, np.sqrt(times)) / counts) ** 2
    moved = np.bincount(bins, moved) / counts
    if moved[-1] <= 0:
        raise NotDerived("it moves against the load")
    if moved[-1] - moved[0] <= 15 * _scatter(np.log(times), moved):
        raise NotDerived("too little movement beside the readings' scatter")
    return Curve(times, moved)


def _scatter(x: Array, y: Array) -> float:
    """A standard deviation, from fourth differences, in which a smooth curve all but vanishes."""
    xs, ys = (np.lib.stride_tricks.sliding_window_view(v, 5) for v in (x, y))
    weights = 1 / (xs[:, :, None] - xs[:, None, :] + np.eye(5)).prod(axis=2)
    return float(1.48 * np.median(abs((weights * ys).sum(1)) / np.linalg.norm(weights, axis=1)))


def _last_rise(x: Array, y: Array) -> float | None:
    """Where y last passes up through zero, if it ends above."""
    below = np.flatnonzero(y < 0)
    if not len(below) or (i := below[-1]) == len(y) - 1:
        return None
    return float(x[i] - y[i] * (x[i + 1] - x[i]) / (y[i + 1] - y[i]))


def root_time(curve: Curve, guide: LogTime | None = None) -> RootTime:
    """The straight part is a share of the primary movement, which creep hides on this plot.

    `guide` gives that movement. With none, each construction gives it to the next until one recurs.
    """
    x, y = np.sqrt(curve.times), curve.moved
    times, smooth = curve.smooth()
    fine = np.sqrt(times)
    zero, full = (guide.zero, guide.primary) if guide else (0.0, y[-1])
    tried: dict[tuple[int, int], RootTime] = {}
    while True:
        first, end = (int((y < zero + U * (full - zero)).sum()) for U in _STRAIGHT)
        if (first, end) in tried:
            return tried[first, end]
        start = min(first, end - 3)
        if start < 0 or (line := fitted(x[start:end], y[start:end])).slope <= 0:
            raise NotDerived(_FAST)
        root = _last_rise(fine, line.intercept + line.slope / TAYLOR * fine - smooth)
        if root is None:
            raise NotDerived(UNENDED)
        tried[first, end] = found = RootTime(line, root**2)
        if guide:
            return found
        zero, full = line.intercept, line.intercept + found.flatter.slope * root / 0.9


def log_time(curve: Curve) -> LogTime:
    x, y = np.log10(curve.times), curve.moved
    times, smooth = curve.smooth()
    fine = np.log10(times)
    reach = max(1, min(int(0.2 / (fine[1] - fine[0])), 250))  # a fifth of a cycle either way
    slopes = np.correlate(smooth, np.arange(-reach, reach + 1), "valid")
    at = int(slopes.argmax())
    tangent = fitted(fine[at : at + 2 * reach + 1], smooth[at : at + 2 * reach + 1])
    if at == 0:
        raise NotDerived(_FAST)
    ended = x >= fine[at + reach] + np.log10(_AFTER)
    tail = ended & (x >= min(x[-1] - np.log10(_TAIL), x[-2]))
    if tail.sum() < 2 or np.ptp(x[tail]) < 0.25:
        raise NotDerived(_NO_TAIL)
    secondary = fitted(x[tail], y[tail])
    if secondary.slope > 0.8 * tangent.slope:
        raise NotDerived("the curve has no S shape")
    full, zero = tangent(end := tangent.meets(secondary)), 0.0
    if end > x[tail][0] - 0.15:
        raise NotDerived(_NO_TAIL)
    creep = fitted(np.log10(curve.times[tail] - 10**end), y[tail]).slope
    # The start is a parabola, so it moves as far up to t50/4 as from then to t50.
    for _ in range(20):
        half = (zero + full) / 2
        middle = _last_rise(fine, smooth - half)
        if middle is None or (quarter := middle - np.log10(4)) < x[0]:
            raise NotDerived(_FAST)
        t50 = 10**middle
        zero = 2 * float(np.interp(quarter, fine, smooth)) - half
    return LogTime(tangent, secondary, 2 * half - full, t50, creep)
