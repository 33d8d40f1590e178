"""∫ exp(s (t − τ)) dq(τ) over the part of a load whose age t − τ lies in one window.

Ramps are cut at the window's edges and integrated exactly, so one long past is never the
difference of two large terms. Runs of whole knots are read from a binary tree of partial sums.
"""

import numpy as np

from cellmodel.signals import Array, History


def window_load(
    history: History,
    times: Array,
    s: np.ndarray,
    ages: tuple[float, float],
    counts: tuple[np.ndarray, np.ndarray],
) -> np.ndarray:
    """The integral by time and s. `counts` are the knots older than each edge, at each time."""
    (young, old), (stop, first) = ages, counts
    knots, slopes = history.knots, np.append(0.0, history.slopes)  # before each knot
    total = np.outer(
        np.where(stop == first, slopes[stop], 0.0), np.exp(s * young) * _ramp(s, old - young)
    )

    rows = np.flatnonzero((stop > first) & (slopes[stop] != 0))  # the ramp over the young edge
    span = times[rows] - knots[stop[rows] - 1] - young
    total[rows] += slopes[stop[rows], None] * np.exp(s * young) * _ramp(s, span[:, None])

    # The ramp over the old edge: what the next window leaves of it, so that no load is lost.
    rows = np.flatnonzero((stop > first) & (slopes[first] != 0))
    t, begun, ended = times[rows], knots[first[rows] - 1], knots[first[rows]]
    span = (ended - begun) - (t - begun - old)
    decay = np.exp(np.outer(t - ended, s))
    total[rows] += slopes[first[rows], None] * decay * _ramp(s, span[:, None])

    rows = np.flatnonzero(stop > first)
    rows = rows[history.jumps[first[rows]] != 0]  # the oldest knot's jump
    age = (times[rows] - knots[first[rows]])[:, None]
    total[rows] += history.jumps[first[rows], None] * np.exp(s * age)

    rows = np.flatnonzero(stop > first + 1)
    if rows.size:
        total[rows] += _whole_knots(history, times[rows], s, first[rows] + 1, stop[rows], old)
    return total


def _ramp(s: np.ndarray, span: Array | float) -> np.ndarray:
    return np.expm1(s * span) / s


def _whole_knots(
    history: History, times: Array, s: np.ndarray, first: np.ndarray, stop: np.ndarray, old: float
) -> np.ndarray:
    """The sum over the knots first ≤ i < stop of each one's jump and the ramp that ends at it."""
    i = np.arange(first.min(), stop.max())
    first, stop, ends = first - i[0], stop - i[0], history.knots[i]
    # Nothing longer than the window is ever read; capping it keeps the exponentials finite.
    spans = np.minimum(ends - history.knots[i - 1], old)[:, None]
    sums = history.jumps[i, None] + history.slopes[i - 1, None] * _ramp(s, spans)
    total = np.zeros((len(times), len(s)), dtype=complex)
    while (open_ := first < stop).any():
        for odd, node in ((first % 2 == 1, first), (stop % 2 == 1, stop - 1)):
            rows = np.flatnonzero(open_ & odd)
            total[rows] += sums[node[rows]] * np.exp(np.outer(times[rows] - ends[node[rows]], s))
        first, stop, paired = (first + 1) // 2, stop // 2, len(ends) // 2 * 2
        shift = np.minimum(ends[1:paired:2] - ends[:paired:2], old)
        if (first < stop).any():
            sums = sums[:paired:2] * np.exp(np.outer(shift, s)) + sums[1:paired:2]
            ends = ends[1:paired:2]
    return total
