"""Strain against log10 of stress: the virgin line, swelling, and the preconsolidation stress.

Casagrande (1936): at the sharpest bend, the bisector of the tangent and the horizontal meets the
virgin line at σp. Work (Becker, Crooks, Been and Jefferies 1987): W = Σ ½(σi + σi+1) Δε is straight
against σ before and after yield, and the two lines meet at σp.
"""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from cellmodel.inputs.signals import Array
from stonecol.practice.laboratory.constructions.lines import Line, NotDerived, fitted, through

_SPAN = 0.17  # log cycles: the least over which a slope is trusted, a rise of a half
# Shares of the steepest slope that are still virgin. Before it, a step may straddle σp.
_BEFORE, _AFTER = 0.95, 0.8


@dataclass(frozen=True, eq=False)
class Envelope:
    """The steps that reach a new greatest stress."""

    steps: NDArray[np.intp]  # their indices
    stress: Array
    strain: Array

    @property
    def x(self) -> Array:
        return np.log10(self.stress)

    @property
    def slopes(self) -> Array:
        return np.diff(self.strain) / np.diff(self.x)

    @property
    def work(self) -> Array:
        """Per unit of initial volume, in kJ/m3, from no stress and no strain."""
        mean = self.stress - np.diff(self.stress, prepend=0) / 2
        return np.cumsum(mean * np.diff(self.strain, prepend=0))


@dataclass(frozen=True)
class Virgin:
    line: Line
    first: int  # points of the envelope
    last: int

    @property
    def points(self) -> slice:
        return slice(self.first, self.last + 1)


@dataclass(frozen=True, eq=False)
class Casagrande:
    stress: float
    bend: float  # log10 of its stress
    tangent: Line
    bisector: Line
    x: Array  # the smooth curve
    strain: Array


@dataclass(frozen=True)
class Work:
    stress: float
    before: Line
    after: Line
    from_origin: bool  # for want of two points before yield


def envelope_of(stress: Array, strain: Array) -> Envelope:
    new = stress > 1.02 * np.maximum.accumulate(np.r_[0.0, stress[:-1]])
    return Envelope(np.flatnonzero(new), stress[new], strain[new])


def _run(good: Array, first: int, last: int) -> tuple[int, int]:
    """The points from `first` to `last`, widened over the good segments on either side."""
    while first > 0 and good[first - 1]:
        first -= 1
    while last < len(good) and good[last]:
        last += 1
    return first, last


def virgin_line(envelope: Envelope, least: float | None = None) -> Virgin:
    """Through the steepest stretch and its like neighbours, or every stress from `least` up."""
    x, y = envelope.x, envelope.strain
    stretches = [(i, int(j)) for i, j in enumerate(np.searchsorted(x, x + _SPAN)) if j < len(x)]
    if len(x) < 3 or not stretches:
        raise NotDerived("the test has fewer than three rising stresses, or they are too close")
    steepest, i, j = max(((y[j] - y[i]) / (x[j] - x[i]), i, j) for i, j in stretches)
    if steepest <= 0:
        raise NotDerived("the specimen does not compress under load")
    shares = np.where(np.arange(len(x) - 1) < i, _BEFORE, _AFTER)
    first, last = _run(envelope.slopes >= shares * steepest, i, j)
    if least is not None:
        first, last = int(np.searchsorted(envelope.stress, 0.98 * least)), len(x) - 1
        if first >= last or y[last] <= y[first]:
            raise NotDerived(f"the test has no two rising points from {least:g} kPa up")
    return Virgin(fitted(x[first : last + 1], y[first : last + 1]), first, last)


def unloadings(stress: Array) -> list[tuple[int, int]]:
    """The steps at the top and the foot of each unloading. Zero stress has no logarithm."""
    falls = (stress[1:] < 0.98 * stress[:-1]) & (stress[1:] > 0)
    runs = [list(run) for fall, run in groupby(range(len(falls)), falls.__getitem__) if fall]
    return [(run[0], run[-1] + 1) for run in runs]


def swelling_ratio(stress: Array, strain: Array) -> float:
    """All the swelling over all the log cycles of unloading."""
    if not (ends := unloadings(stress)):
        raise NotDerived("the test has no unloading to a stress above zero")
    top, foot = np.transpose(ends)
    ratio = (strain[top] - strain[foot]).sum() / np.log10(stress[top] / stress[foot]).sum()
    if ratio <= 0:
        raise NotDerived("the specimen did not swell when unloaded")
    return float(ratio)


def _require_bend(envelope: Envelope, virgin: Virgin) -> None:
    if not virgin.first or envelope.slopes[: virgin.first].min() > 0.8 * virgin.line.slope:
        raise NotDerived("the curve is nearly straight from its first stress, so it shows no yield")


def _within(stress: float, envelope: Envelope, virgin: Virgin) -> float:
    if not envelope.stress[0] <= stress <= envelope.stress[virgin.last]:
        raise NotDerived("its lines meet outside the stresses of the test")
    return float(stress)


def casagrande(envelope: Envelope, virgin: Virgin) -> Casagrande:
    """On a natural cubic spline. Angles depend on the axes: here the virgin line falls at 45°."""
    _require_bend(envelope, virgin)
    scale, end = virgin.line.slope, virgin.last + 1
    spline = CubicSpline(envelope.x[:end], envelope.strain[:end], bc_type="natural")
    x = np.union1d(np.linspace(spline.x[0], spline.x[-1], 200), spline.x)
    curvature = spline(x, 2) / (1 + (spline(x, 1) / scale) ** 2) ** 1.5
    bend = float(x[np.where(x <= envelope.x[virgin.first], curvature, -np.inf).argmax()])
    y, slope = float(spline(bend)), float(spline(bend, 1))
    bisector = through(bend, y, scale * np.tan(np.arctan(slope / scale) / 2))
    stress = _within(10 ** min(bisector.meets(virgin.line), 99), envelope, virgin)
    return Casagrande(stress, bend, through(bend, y, slope), bisector, x, spline(x))


def work_method(envelope: Envelope, virgin: Virgin) -> Work:
    """The first line follows the flattest stretch before yield, which leaves out bedding."""
    _require_bend(envelope, virgin)
    stress, work, steep = envelope.stress, envelope.work, virgin.line.slope
    after = fitted(stress[virgin.points], work[virgin.points])
    slopes = envelope.slopes[: virgin.first - 1]  # the next step may straddle σp
    from_origin = not len(slopes) or bool(slopes.min() > 0.5 * steep)
    if from_origin:
        before = Line(float(work[0] / stress[0]), 0.0)
    else:
        at = int(slopes.argmin())
        first, last = _run(slopes <= slopes[at] + 0.15 * (steep - slopes[at]), at, at + 1)
        before = fitted(stress[first : last + 1], work[first : last + 1])
    if before.slope > 0.8 * after.slope:
        raise NotDerived("the work rises nearly as fast before yield as after")
    return Work(_within(before.meets(after), envelope, virgin), before, after, from_origin)
