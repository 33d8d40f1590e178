"""Readings that the ground is unlikely to have given: a slipped digit, a knocked rod, a reset."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cellmodel.errors import option
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.notes import Note, warning
from compare.field.instruments.calendar import Calendar
from compare.field.instruments.loading import Loading
from compare.field.instruments.track import Track

WILD, RESET = "wild readings", "unexplained reset"
_FEWEST, _MOST_NAMED = 7, 4
_SCATTERS, _LEAST_SHARE = 6.0, 0.02  # a wild reading is off by more than both
_SURVEY_ERROR = 0.01  # m; a smaller fall is no reset


def roughness(times: Array, values: Array) -> float:
    """The scatter from one reading to the next, about any smooth curve (Gasser et al. 1986)."""
    times, first = np.unique(times, return_index=True)
    if len(times) < 3:
        return 0.0
    values, gaps = values[first], np.diff(times)
    a = gaps[1:] / (gaps[1:] + gaps[:-1])
    off = (a * values[:-2] + (1 - a) * values[2:] - values[1:-1]) / np.sqrt(1 + a**2 + (1 - a) ** 2)
    return float(1.4826 * np.median(np.abs(off)))


def wild(plate: Track, loading: Loading | None) -> NDArray[np.bool_]:
    """One or two readings in a row far outside the range of those on either side, or a first or
    last reading that has leapt with no change of load. With no loading, the load is steady."""
    found, loading = np.zeros(len(plate.values), bool), loading or Loading.of([0.0], [1.0])
    for zero in np.unique(plate.zero_s):
        if (own := plate.zero_s == zero).sum() >= _FEWEST:
            found[own] = _wild(plate.time_s[own], plate.values[own], loading)
    return found


def _wild(time: Array, values: Array, loading: Loading) -> NDArray[np.bool_]:
    found = np.zeros(len(values), bool)
    movement = np.ptp(np.median([values[:-2], values[1:-1], values[2:]], axis=0))
    limit = max(_SCATTERS * roughness(time, values), _LEAST_SHARE * movement, 0.003)
    found[0] = values[0] - values[1:3].max() > limit
    for run in (1, 2):
        while len(kept := np.flatnonzero(~found)) >= _FEWEST:
            off = _outside(time[kept], values[kept], run, loading, limit)
            if off.max() <= limit:
                break
            found[kept[1 + off.argmax() :][:run]] = True
    kept = np.flatnonzero(~found)
    found[kept[-1]] = _leaps(time[kept], values[kept], loading, limit)
    return found


def _outside(time: Array, values: Array, run: int, loading: Loading, limit: float) -> Array:
    """For each run of inner readings, how far all of it lies outside its two neighbours."""
    windows = np.lib.stride_tricks.sliding_window_view(values, run + 2)
    inner, ends = windows[:, 1:-1], windows[:, [0, -1]]
    over, under = inner.min(axis=1) - ends.max(axis=1), ends.min(axis=1) - inner.max(axis=1)
    height = loading.at(time)
    unloaded = height[: -run - 1] - height[run + 1 :] > loading.drift
    # Beside a wild reading a sound one is outside too, but then its neighbours run backwards.
    backwards = np.maximum(ends[:, 0] - ends[:, 1] - limit, 0)
    return np.asarray(np.maximum(over * ~unloaded, under) - backwards)


def _leaps(time: Array, values: Array, loading: Loading, limit: float) -> bool:
    placed = np.ptp(loading.at(time[-4:])) > loading.drift
    gain, gap = values[-1] - values[-2], time[-1] - time[-2]
    if gain < 0:
        return bool(-gain > (0.25 * np.ptp(values[:-1]) if placed else 0) + limit)
    if placed:
        return bool(gain > 5 * np.ptp(values[:-1]))
    rate = max((values[-2] - values[-5]) / max(time[-2] - time[-5], 1.0), 0.0)
    return bool(gain > 3 * rate * gap + limit)


def _reset(plate: Track) -> int | None:
    """The reading after which most of the settlement so far is lost at once."""
    values, zero, fall = plate.values, plate.zero_s, -np.diff(plate.values)
    if len(fall) < 3:
        return None
    sudden = (fall > 0.6 * np.abs(values[:-1])) & (fall > 0.1 * np.ptp(values))
    sudden &= (fall > max(4 * np.median(np.abs(fall)), _SURVEY_ERROR)) & (zero[1:] == zero[:-1])
    if len(values) > 8:  # enough to show the scatter, about any smooth curve
        sudden &= fall > 5 * np.median(np.abs(np.diff(fall)))
    return int((fall * sudden).argmax()) if sudden.any() else None


def doubts(
    plate: Track,
    odd: NDArray[np.bool_],
    loading: Loading | None,
    calendar: Calendar,
    key: str = "site.instruments",
    shift_s: float = 0.0,
) -> Iterator[Note]:
    """Of the `odd` readings, and of a new zero that neither `key` nor an unloading explains.

    `shift_s` is a track's time less the same reading's time in the file.
    """
    name, sound = plate.instrument, plate.select(~odd)
    if odd.any():
        times, values = plate.time_s[odd], plate.values[odd]
        text = "Readings that look wild: {values:settlement.4}, on {days}"
        if len(times) > _MOST_NAMED:
            text += ", with {more:,} more"
        text += ". A fit or a forecast gives them no weight, and {exclude} leaves one out."
        if odd[-1]:
            text += " If the last one is right, the ground has changed and no forecast holds."
        first = calendar.date(times[0]) or f"{(times[0] - shift_s) / DAY:.10g} d"
        yield warning(
            WILD,
            text,
            values=values[:_MOST_NAMED].tolist(),
            days=[calendar.label(time) for time in times[:_MOST_NAMED]],
            more=len(times) - _MOST_NAMED,
            exclude=option("exclude", [f"{name}={first}"]),
        ).about(name)
    if (i := _reset(sound)) is None:
        return
    since, when = sound.time_s[i : i + 2]
    if loading and loading.held_from(when).height.max() > 1.5 * loading.at(when):
        return
    day = calendar.label(when) if calendar.start else f"{when / DAY:.10g} d"
    yield warning(
        RESET,
        "It falls from {before:settlement.4} to {after:settlement.4} on {when}. If it was set to "
        "zero since {since}, give the day, as in {hint}, or else correct the file.",
        before=sound.values[i],
        after=sound.values[i + 1],
        when=calendar.label(when),
        since=calendar.label(since),
        hint=option(key, [{"name": name, "rezeroed": [day]}]),
    ).about(name)
