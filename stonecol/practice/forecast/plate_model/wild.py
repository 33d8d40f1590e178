"""Readings that the ground is unlikely to have given: a slipped digit, or a knocked rod."""

import numpy as np
from numpy.typing import NDArray

from cellmodel.inputs.signals import Array
from stonecol.practice.forecast.plate_model.loading import DRIFT, Loading
from stonecol.practice.forecast.plate_model.scatter import roughness

_FEWEST = 7
_SCATTERS, _LEAST_SHARE = 6.0, 0.02  # a wild reading is off by more than both


def wild(time_s: Array, values: Array, loading: Loading) -> NDArray[np.bool_]:
    """One or two readings in a row far outside the range of those on either side, or a first or
    last reading that has leapt with no change of load."""
    found = np.zeros(len(values), bool)
    if len(values) < _FEWEST:
        return found
    movement = np.ptp(np.median([values[:-2], values[1:-1], values[2:]], axis=0))
    limit = max(_SCATTERS * roughness(time_s, values), _LEAST_SHARE * movement, 0.003)
    found[0] = values[0] - values[1:3].max() > limit
    for run in (1, 2):
        while len(kept := np.flatnonzero(~found)) >= _FEWEST:
            off = _outside(time_s[kept], values[kept], run, loading, limit)
            if off.max() <= limit:
                break
            found[kept[1 + off.argmax() :][:run]] = True
    kept = np.flatnonzero(~found)
    found[kept[-1]] = _leaps(time_s[kept], values[kept], loading, limit)
    return found


def _outside(time: Array, values: Array, run: int, loading: Loading, limit: float) -> Array:
    """For each run of inner readings, how far all of it lies outside its two neighbours."""
    windows = np.lib.stride_tricks.sliding_window_view(values, run + 2)
    inner, ends = windows[:, 1:-1], windows[:, [0, -1]]
    over, under = inner.min(axis=1) - ends.max(axis=1), ends.min(axis=1) - inner.max(axis=1)
    height = loading.at(time)
    unloaded = height[: -run - 1] - height[run + 1 :] > DRIFT * loading.height.max()
    # Beside a wild reading a sound one is outside too, but then its neighbours run backwards.
    backwards = np.maximum(ends[:, 0] - ends[:, 1] - limit, 0)
    return np.asarray(np.maximum(over * ~unloaded, under) - backwards)


def _leaps(time: Array, values: Array, loading: Loading, limit: float) -> bool:
    height = loading.at(time[-4:])
    placed = np.ptp(height) > DRIFT * loading.height.max()
    gain, gap = values[-1] - values[-2], time[-1] - time[-2]
    if gain < 0:
        return bool(-gain > (0.25 * np.ptp(values[:-1]) if placed else 0) + limit)
    if placed:
        return bool(gain > 5 * np.ptp(values[:-1]))
    rate = max((values[-2] - values[-5]) / (time[-2] - time[-5]), 0.0)
    return bool(gain > 3 * rate * gap + limit)
