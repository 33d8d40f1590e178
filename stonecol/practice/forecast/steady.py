"""When the load last changed. The observational methods hold only after that."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull, QhullError

from cellmodel.inputs.signals import Array, History
from compare.field.instruments import Track
from stonecol.practice.forecast.plate_model.loading import DRIFT
from stonecol.practice.forecast.plate_model.scatter import roughness
from stonecol_io.monitoring import Series

_SLIGHT = 0.012  # of the greatest height: the top of a ramp is trimmed no closer than this


def _course(history: History, now_s: float) -> tuple[Array, NDArray[np.bool_]]:
    """The times of its corners and of now, and how far the load then is from the present one."""
    times = np.union1d(history.knots, now_s)
    sides = np.column_stack([history.before(times), history.after(times)]).ravel()
    away = np.abs(sides - history.before(np.array(now_s))) > DRIFT * history.peak
    return times.repeat(2), away


def load_steady_from(history: History, now_s: float) -> float:
    """The first corner since which the case's load has only drifted; infinite if there is none."""
    times, away = _course(history, now_s)
    start = times[np.flatnonzero(away & (times < now_s)).max(initial=-1) + 1]
    return np.inf if history.amplitude or start >= now_s else float(start)


def load_steady_until(history: History, now_s: float) -> float:
    """The corner at which the case's load next does more than drift; infinite if it does not."""
    times, away = _course(history, now_s)
    away &= times >= now_s
    return float(times[away.argmax() - 1]) if away.any() else np.inf


def as_thickness(fill: Series, plate: Track, now_s: float) -> Series:
    """A level sinks with the plate under a steady load, so it has the settlement added back."""
    sunk = np.interp(fill.time_s, plate.time_s, plate.values)
    thickness = replace(fill, values=fill.values + sunk)
    past = (fill.time_s <= now_s).sum()
    changes = np.diff(fill.values[:past])
    resting = np.abs(changes) <= DRIFT * np.abs(fill.values[:past]).max(initial=0)
    sinks = -changes[resting].sum() > 0.5 * np.diff(sunk[:past])[resting].sum() > 0
    return thickness if sinks else fill


def fill_steady_from(fill: Series, now_s: float) -> float:
    """The first reading of the fill's last level; infinite if it is still rising."""
    time, height = fill.time_s[fill.time_s <= now_s], fill.values[fill.time_s <= now_s]
    if not len(time):
        return -np.inf
    allowed = DRIFT * np.abs(height).max()
    level = np.median(height[-3:])
    first = int(np.flatnonzero(np.abs(height - level) > allowed).max(initial=-1)) + 1
    if not first:
        return -np.inf if len(time) > 1 else float(time[0])
    if first == len(time):
        return np.inf
    # The top of a slow ramp lies within that allowance, but not within the level's own scatter.
    rest = height[first:]
    off = np.abs(rest - np.median(rest))
    first += int(np.argmax(off <= max(4 * np.median(off), _SLIGHT * abs(level))))
    if len(time) - first > 2:
        rate = np.polyfit(time[first:] - time[first], height[first:], 1)[0]
        if rate > 0.5 * np.ptp(height) / np.ptp(time):
            return np.inf
    return float(time[first])


def fill_steady_until(fill: Series, now_s: float) -> float:
    """The last reading before the fill next changes; infinite if it does not."""
    past = fill.time_s <= now_s
    if not past.any():
        return np.inf
    level = np.median(fill.values[past][-3:])
    moved = ~past & (np.abs(fill.values - level) > DRIFT * np.abs(fill.values).max())
    return max(now_s, float(fill.time_s[moved.argmax() - 1])) if moved.any() else np.inf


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
    sagging = np.flatnonzero(sag > max(0.02, 7 * roughness(x, y)))
    if not sagging.size:
        return -np.inf
    return float(time[top[min(np.searchsorted(top, sagging[-1]), len(top) - 1)]])
