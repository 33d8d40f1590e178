"""One plate's forecast: from its readings up to the cut-off, tested on their own last third."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from compare.field.instruments import Track
from stonecol.practice.forecast.plate_model.band import NORMAL, courses, floor, margins
from stonecol.practice.forecast.plate_model.findings import Interval, PlateForecast, Trial
from stonecol.practice.forecast.plate_model.loading import DRIFT, Loading
from stonecol.practice.forecast.plate_model.projection import (
    CaseCurves,
    Projection,
    project,
    resampled,
    with_case,
)
from stonecol.practice.forecast.plate_model.scatter import roughness
from stonecol.practice.forecast.plate_model.targets import Target
from stonecol.practice.forecast.plate_model.wild import wild

BACK_TEST = 2 / 3  # of the record
LIFE = 10_000 * DAY  # after the last load
_FEWEST, _FEWEST_WHILE_FILLING = 5, 8
_MOST_FITTED = 60
_MOST_WIDENED = 2.0
_UNKNOWN_FILL = 3.0  # m; only the priors depend on it


class NoForecast(Exception):
    """Why a plate has no forecast."""


@dataclass(frozen=True, eq=False)
class Plate:
    """A plate and what is asked of it. Times are in s.

    loading: None if unknown; the load is then taken as steady from `from_s`.
    life_s: None for 10,000 days after the last load.
    case, earlier_case: a case fitted up to `until_s`, and up to the back-test's cut-off.
    also_s: the times of readings that were thinned out of the track, to be given a row too.
    """

    track: Track
    loading: Loading | None
    until_s: float = np.inf
    from_s: float = -np.inf
    life_s: float | None = None
    case: CaseCurves | None = None
    earlier_case: CaseCurves | None = None
    also_s: Sequence[float] = ()


@dataclass(frozen=True, eq=False)
class Outlook:
    """A projection from the readings at `fitted_s`; those at `wild_s` were left out."""

    projection: Projection
    fitted_s: Array
    wild_s: Array
    zero_s: float
    life_s: float

    def curves(self, widened: float = 1.0) -> Array:
        """The settlement and its band, at the projection's times."""
        found = self.projection
        below, above = margins(found)
        off = found.smoothed - found.curve[np.searchsorted(found.time_s, self.fitted_s)]
        curve = found.curve + np.interp(found.time_s, self.fitted_s, off)
        ahead = found.time_s > found.now_s
        least = np.maximum(below, found.curve - floor(found))
        below = np.where(ahead, np.minimum(widened * below, least), below)
        return np.array([curve, curve - below, curve + np.where(ahead, widened, 1) * above])

    def as_read(self, track: Track, time_s: Array, widened: float = 1.0) -> Array:
        """Those curves at other times, from whatever zero the plate had then."""
        times, curves = self.projection.time_s, self.curves(widened)
        found, zeros = resampled(times, curves.T, time_s).T, track.zero_at(time_s)
        for zero in np.unique(zeros[zeros > self.zero_s]):
            found[:, zeros == zero] -= resampled(times, curves[0], zero)
        # Readings before those that were fitted stand for themselves.
        early, margin = time_s < self.fitted_s[0], NORMAL * self.projection.sigma
        read = track.values[np.searchsorted(track.time_s, time_s[early], "right") - 1]
        found[:, early] = read + np.c_[[0, -margin, margin]]
        return np.asarray(found)

    def trial(self, later: Track, widened: float = 1.0) -> Trial | None:
        if not len(later.time_s):
            return None
        found, curves = self.projection, self.as_read(later, later.time_s, widened)
        return Trial(found.now_s, float(found.smoothed[-1]), later.time_s, later.values, *curves)


def outlook(plate: Plate) -> Outlook:
    """Nothing after `until_s` enters it but the load."""
    known = plate.track.select(plate.track.time_s <= plate.until_s)
    if not len(known.time_s):
        raise NoForecast("it has no reading before the cut-off")
    zero = float(known.zero_s[-1])
    known = known.select((known.zero_s == zero) & (known.time_s >= plate.from_s))
    known = known.select(np.diff(known.time_s, append=np.inf) > 0)
    time, values = known.time_s, known.values
    loading = plate.loading or Loading.of([time[0] if len(time) else 0.0], [_UNKNOWN_FILL])
    odd = wild(time, values, loading)
    time, values = time[~odd], values[~odd]
    _require_enough(time, values, loading, plate)
    chosen = _spread_out(time, values)
    time, values = time[chosen], values[chosen]
    usual = max(loading.last_change_s() + LIFE, 2 * time[-1], loading.time_s[-1] + DAY)
    life = usual if plate.life_s is None else plate.life_s
    if life <= time[-1]:
        raise NoForecast("the design life ends before its last reading")
    found = project(time, values, loading, max(life, usual))
    if plate.case:
        found = with_case(found, time, values, plate.case)
    return Outlook(found, time, known.time_s[odd], zero, life)


def _require_enough(time: Array, values: Array, loading: Loading, plate: Plate) -> None:
    if len(time) < _FEWEST:
        which = "" if plate.loading else " once settlement has begun to slow"
        raise NoForecast(f"it needs {_FEWEST} readings{which}, and there are {len(time)}")
    if not loading.held_from(time[-1]).height.any():
        raise NoForecast("no fill had been placed by its last reading")
    height = loading.at(time)
    filling = (np.diff(height) > DRIFT * height.max()).all()
    if filling and len(time) < _FEWEST_WHILE_FILLING and not plate.case:
        raise NoForecast(
            f"while the fill has never paused it needs {_FEWEST_WHILE_FILLING} readings, and "
            f"there are {len(time)}"
        )
    if np.median(values[-3:]) - values[0] <= 3 * roughness(time, values):
        raise NoForecast("its readings show no settlement above their scatter")


def _spread_out(time: Array, values: Array) -> NDArray[np.intp]:
    """The indices of the readings to fit: even in time and in settlement, and the last three."""
    if len(time) <= _MOST_FITTED:
        return np.arange(len(time))
    way = (time - time[0]) / np.ptp(time) + np.maximum.accumulate(values) / np.ptp(values)
    even = np.searchsorted(way, np.linspace(way[0], way[-1], _MOST_FITTED - 2))
    return np.union1d(even.clip(max=len(time) - 1), len(time) - np.arange(1, 4))


def back_test(plate: Plate, main: Outlook) -> Trial | None:
    """None if the first two thirds are too little to forecast from."""
    first, now = main.fitted_s[[0, -1]]
    if plate.case and not plate.earlier_case:
        return None
    cut = plate.earlier_case.until_s if plate.earlier_case else first + BACK_TEST * (now - first)
    time = plate.track.time_s
    later = plate.track.select((time > cut) & (time <= now) & ~np.isin(time, main.wild_s))
    with suppress(NoForecast):
        return outlook(replace(plate, until_s=cut, case=plate.earlier_case)).trial(later)
    return None


def forecast_plate(plate: Plate, targets: Sequence[Target]) -> PlateForecast:
    """Raises `NoForecast`, with the reason, if the readings cannot give one."""
    main, track = outlook(plate), plate.track
    found, tested = main.projection, back_test(plate, main)
    widened = float(np.clip(tested.excess, 1.0, _MOST_WIDENED)) if tested else 1.0
    now_m = float(found.smoothed[-1])

    def at_life(curve: Array) -> float:
        return float(resampled(found.time_s, curve, np.array(main.life_s)))

    value, low, high = map(at_life, main.curves(widened))
    last = float(track.values[track.time_s == found.now_s][-1])
    final = Interval(value, min(max(low, max(now_m, last) + at_life(floor(found))), value), high)
    within = (found.time_s >= main.fitted_s[0]) & (found.time_s <= main.life_s)
    ahead = found.time_s[within & (found.time_s > track.time_s[-1])]
    rows = np.unique(np.concatenate([track.time_s, plate.also_s, np.ceil(ahead / DAY) * DAY]))
    rows = np.union1d(rows[(rows <= main.life_s) | (rows <= track.time_s[-1])], [main.life_s])
    settlement, lower, upper = main.as_read(track, rows, widened)
    return PlateForecast(
        model=found.model,
        track=track,
        loading=plate.loading,
        now_s=found.now_s,
        now_m=now_m,
        life_s=main.life_s,
        time_s=rows,
        settlement=settlement,
        low=lower,
        high=upper,
        final=final,
        remaining=Interval(*(level - now_m for level in final)),
        creep_m=at_life(found.creep),
        new_load_m=at_life(found.curve - found.held),
        reached_s=_dates(targets, main, track, final, widened),
        back_test=tested,
        widened=widened,
        score=main.trial(track.select((track.time_s > plate.until_s) & track.counted), widened),
        wild_s=main.wild_s,
    )


def _dates(
    targets: Sequence[Target], main: Outlook, track: Track, final: Interval, widened: float
) -> dict[str, Interval]:
    """Each interval spans the edges of the band, and 95 % of the curves within it."""
    found, curves = main.projection, main.curves(widened)
    # Dates follow the ground, so the band of a reading's scatter is taken off.
    curves += np.c_[[0.0, 1.0, -1.0]] * (curves[2] - curves[0])[found.time_s == found.now_s]
    others = np.where(found.time_s > found.now_s, found.smoothed[-1], curves[0])
    others = others + courses(found, widened).T
    ends = np.append(final, resampled(found.time_s, others.T, np.array(main.life_s)))
    within = (found.time_s >= main.fitted_s[0]) & (found.time_s <= main.life_s)
    early = (track.zero_s == main.zero_s) & (track.time_s < main.fitted_s[0])
    early &= ~np.isin(track.time_s, main.wild_s) & (np.diff(track.time_s, append=np.inf) > 0)
    times = np.append(track.time_s[early], found.time_s[within])
    later = np.vstack([curves, others])[:, within]
    every = np.hstack([np.tile(track.values[early], (len(later), 1)), later])
    dates = {}
    for target in targets:
        value = target.reached(times, np.maximum.accumulate(every[0]), final.value)
        crossed = _crossings(times, every, target.share * ends + target.offset)
        limits = [value, *crossed[1:3], *np.quantile(crossed[3:], [0.025, 0.975], method="nearest")]
        dates[target.label] = Interval(value, float(min(limits)), float(max(limits)))
    return dates


def _crossings(time_s: Array, curves: Array, levels: Array) -> Array:
    """When each curve first reaches its own level; infinite for never."""
    highest = np.maximum.accumulate(curves, axis=1)
    after = (highest < levels[:, None]).sum(axis=1)
    found = np.where(after, np.inf, time_s[0])
    rows = np.flatnonzero((after > 0) & (after < len(time_s)))
    i = after[rows]
    share = (levels[rows] - highest[rows, i - 1]) / (highest[rows, i] - highest[rows, i - 1])
    found[rows] = time_s[i - 1] + share * (time_s[i] - time_s[i - 1])
    return found
