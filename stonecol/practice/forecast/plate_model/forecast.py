"""One plate's forecast: from its readings up to the cut-off, tested on their own last third."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.notes import Note, notice, routine, warning
from compare.field.instruments import Track
from compare.field.instruments.loading import DRIFT, FILL_WEIGHT, Loading
from compare.field.instruments.screening import roughness
from stonecol.practice.forecast.plate_model import band
from stonecol.practice.forecast.plate_model.projection import (
    CaseCurves,
    Projection,
    project,
    resampled,
    with_case,
)
from stonecol.practice.forecast.request import Target
from stonecol.practice.forecast.results import Interval, NoForecast, PlateForecast, Score, Surcharge

BACK_TEST = 2 / 3  # of the record
FEWEST = 5  # readings
_LIFE = 10_000 * DAY  # after the last load
_FEWEST_WHILE_FILLING, _MOST_FITTED = 8, 60
_MOST_WIDENED = 2.0
_UNKNOWN_FILL = 3.0  # m; only the priors depend on it
_AFLOAT = FILL_WEIGHT / 9.81  # fill that has sunk this many times its thickness weighs nothing
_FASTER = 1.1  # times the present rate
_LOOSE = 2.0  # times a case's final settlement: parameters that allow this much do not fix it


@dataclass(frozen=True, eq=False)
class Plate:
    """A plate and what is asked of it. Times are in s.

    wild: marks the readings to give no weight.
    loading: None if unknown; the load is then taken as steady from `from_s`. Fill that is
        recorded as a level is taken as it stands: it understates the load by about as much as a
        thickness, which leaves out buoyancy, overstates it.
    life_s: None for 10,000 days after the last load.
    voids: the most that a case's ground can settle, in m.
    case, earlier_case: a case fitted up to `until_s`, and up to the back-test's cut-off.
    also_s: the times of readings that were thinned out of the track, to be given a row too.
    """

    track: Track
    wild: NDArray[np.bool_]
    loading: Loading | None
    until_s: float = np.inf
    from_s: float = -np.inf
    life_s: float | None = None
    voids: float | None = None
    case: CaseCurves | None = None
    earlier_case: CaseCurves | None = None
    also_s: Sequence[float] = ()

    @property
    def known(self) -> Track:
        """The sound readings up to the cut-off."""
        return self.track.select((self.track.time_s <= self.until_s) & ~self.wild)

    @property
    def thickness(self) -> Loading | None:
        return self.loading and self.loading.as_thickness(self.known)

    @property
    def surcharge(self) -> float:
        """The load that is on and is to come off, in m of fill; 0 if it is within the drift."""
        loading = self.thickness
        height = loading.surcharge(self.known.time_s[-1]) if loading else 0.0
        return height if loading and height > loading.drift else 0.0


@dataclass(frozen=True, eq=False)
class Outlook:
    """A projection from the readings at `fitted_s`, under `loading`."""

    projection: Projection
    loading: Loading
    fitted_s: Array
    zero_s: float
    life_s: float

    @property
    def so_far(self) -> float:
        """In m, with what the model says came before the plate's first reading."""
        found = self.projection
        return float(max(found.smoothed[-1], np.ptp(found.smoothed), -found.curve[0]))

    def at_life(self, curve: Array) -> float:
        return float(resampled(self.projection.time_s, curve, np.array(self.life_s)))

    def curves(self, widened: float = 1.0) -> Array:
        """The settlement and its band, at the projection's times."""
        found = self.projection
        below, above = band.margins(found)
        off = found.smoothed - found.curve[np.searchsorted(found.time_s, self.fitted_s)]
        curve = found.curve + np.interp(found.time_s, self.fitted_s, off)
        ahead = found.time_s > found.now_s
        least = np.maximum(below, found.curve - band.floor(found))
        below = np.where(ahead, np.minimum(widened * below, least), below)
        return np.array([curve, curve - below, curve + np.where(ahead, widened, 1) * above])

    def as_read(self, track: Track, time_s: Array, widened: float = 1.0) -> Array:
        """Those curves at other times, from whatever zero the plate had then."""
        times, curves = self.projection.time_s, self.curves(widened)
        found, zeros = resampled(times, curves.T, time_s).T, track.zero_at(time_s)
        for zero in np.unique(zeros[zeros > self.zero_s]):
            found[:, zeros == zero] -= resampled(times, curves[0], zero)
        # Readings before those that were fitted stand for themselves.
        early, margin = time_s < self.fitted_s[0], band.NORMAL * self.projection.sigma
        read = track.values[np.searchsorted(track.time_s, time_s[early], "right") - 1]
        found[:, early] = read + np.c_[[0, -margin, margin]]
        return np.asarray(found)

    def score(self, later: Track, widened: float = 1.0) -> Score | None:
        if not len(later.time_s):
            return None
        found, (curve, low, high) = self.projection, self.as_read(later, later.time_s, widened)
        return Score(found.model, found.now_s, later, curve, (low, high))

    @property
    def horizon_s(self) -> float:
        """As long again as the record, after the last reading and the last load."""
        found = self.projection
        return max(found.now_s, self.loading.last_change_s()) + found.now_s - found.time_s[0]

    @property
    def open_ended(self) -> bool:
        """Whether the readings leave the settlement at the end of the life open above."""
        found, so_far = self.projection, self.so_far
        if self.life_s <= self.horizon_s:
            return False
        if found.by_case:
            return self.at_life(found.high) + so_far > _LOOSE * (self.at_life(found.curve) + so_far)
        return found.endless or self.at_life(found.held) > so_far


def outlook(plate: Plate) -> Outlook:
    """Nothing after `until_s` enters it but the load."""
    known = plate.known
    if not len(known.time_s):
        raise NoForecast("too few readings", "it has no reading before the cut-off")
    zero = float(known.zero_s[-1])
    known = known.select((known.zero_s == zero) & (known.time_s >= plate.from_s))
    known = known.select(np.diff(known.time_s, append=np.inf) > 0)
    loading = plate.loading or Loading.of([known.time_s.min(initial=np.inf)], [_UNKNOWN_FILL])
    _require_enough(known.time_s, known.values, loading, plate)
    known = known.select(_spread_out(known.time_s, known.values))
    time, values = known.time_s, known.values
    usual = max(loading.last_change_s() + _LIFE, 2 * time[-1], loading.time_s[-1] + DAY)
    life = usual if plate.life_s is None else plate.life_s
    if life <= time[-1]:
        raise NoForecast("life too short", "the design life ends before its last reading")
    end = max(life, usual, plate.track.time_s[-1])
    found = project(time, values, loading, end, life if plate.surcharge else None)
    if plate.case:
        found = with_case(found, time, values, plate.case, life)
    return Outlook(found, loading, time, zero, life)


def _require_enough(time: Array, values: Array, loading: Loading, plate: Plate) -> None:
    if len(time) < FEWEST:
        which = "" if plate.loading else " once settlement has begun to slow"
        text = "it needs {needed} readings" + which + ", and there are {count}"
        raise NoForecast("too few readings", text, needed=FEWEST, count=len(time))
    if not loading.held_from(time[-1]).height.any():
        raise NoForecast("no load", "no load had been placed by its last reading")
    height = loading.at(time)
    filling = (np.diff(height) > DRIFT * height.max()).all()
    if filling and len(time) < _FEWEST_WHILE_FILLING and not plate.case:
        text = "while the fill has never paused it needs {needed} readings, and there are {count}"
        raise NoForecast("too few readings", text, needed=_FEWEST_WHILE_FILLING, count=len(time))
    # A few readings far apart are rough because the curve bends, so a steady rise is enough.
    gain = np.median(values[-3:]) - values[0]
    if gain <= 3 * roughness(time, values) and not (np.diff(values) > 0).all():
        raise NoForecast("no settlement", "its readings show no settlement above their scatter")


def _spread_out(time: Array, values: Array) -> NDArray[np.intp]:
    """The indices of the readings to fit: even in time and in settlement, and the last three."""
    if len(time) <= _MOST_FITTED:
        return np.arange(len(time))
    way = (time - time[0]) / np.ptp(time) + np.maximum.accumulate(values) / np.ptp(values)
    even = np.searchsorted(way, np.linspace(way[0], way[-1], _MOST_FITTED - 2))
    return np.union1d(even.clip(max=len(time) - 1), len(time) - np.arange(1, 4))


def _require_possible(plate: Plate, main: Outlook) -> None:
    """Withholds a forecast that no ground could give."""
    found, now = main.projection, main.projection.now_s
    advice = (
        "; check that the record has every load, such as a vacuum or pumping, on its true dates "
        "and in its true unit"
    )
    # An open end is never shown, so there it is the bound that must be possible.
    total = found.smoothed[-1] + main.at_life(found.low if main.open_ended else found.curve)
    if plate.voids is not None and total > plate.voids:
        text = "it would settle further than the {most:length} of voids in the case's ground"
        raise NoForecast("impossible", text + advice, most=plate.voids)
    if found.by_case:
        return
    if plate.loading and (thickness := plate.thickness):
        may_be_level = np.isnan(plate.loading.sinking(plate.known))
        height = thickness.height.max() + (main.so_far if may_be_level else 0.0)
        if total > _AFLOAT * height:
            text = "it would settle so far that its load, {height:length} of fill, would float"
            raise NoForecast("impossible", text + advice, height=thickness.height.max())
    so_far = main.loading.held_from(now)
    rested = now - so_far.last_change_s() > 0.1 * (now - found.time_s[0])
    rebounding = so_far.height[-1] < so_far.height.max() - so_far.drift  # creep then resumes
    ahead = found.time_s >= now
    rates = np.diff(found.held[ahead]) / np.diff(found.time_s[ahead])
    speeds_up = rates.max() > _FASTER * rates[0] and found.held[-1] > main.so_far
    if rested and speeds_up and not rebounding:
        text = "it would speed up under a steady load, which only failing ground does"
        raise NoForecast("impossible", text + advice)


def _back_test(plate: Plate, main: Outlook) -> Score | None:
    """None if the first two thirds are too little to forecast from."""
    first, now = main.fitted_s[[0, -1]]
    if plate.case and not plate.earlier_case:
        return None
    cut = plate.earlier_case.until_s if plate.earlier_case else first + BACK_TEST * (now - first)
    later = plate.known.select(plate.known.time_s > cut)
    with suppress(NoForecast):
        return outlook(replace(plate, until_s=cut, case=plate.earlier_case)).score(later)
    return None


def forecast_plate(plate: Plate, targets: Sequence[Target]) -> PlateForecast:
    """Raises `NoForecast`, with the reason, if the readings cannot give one."""
    main, track = outlook(plate), plate.track
    _require_possible(plate, main)
    found, tested, is_open = main.projection, _back_test(plate, main), main.open_ended
    widened = float(np.clip(tested.excess, 1.0, _MOST_WIDENED)) if tested else 1.0
    now_m, curves = float(found.smoothed[-1]), main.curves(widened)
    value, low, high = map(main.at_life, curves)
    reached = max(now_m, float(plate.known.values[-1])) + main.at_life(band.floor(found))
    final = Interval(value, min(max(low, reached), value), high)
    end = main.life_s
    if is_open:
        end = np.ceil(main.horizon_s / DAY) * DAY
        surely = float(resampled(found.time_s, curves[1], np.array(end)))
        final = Interval(np.nan, min(final.low, max(surely, reached)), np.inf)
    ahead = np.ceil(found.time_s[found.time_s > track.time_s[-1]] / DAY) * DAY
    rows = np.unique(np.concatenate([track.time_s, plate.also_s, ahead[ahead < end], [end]]))
    settlement, lower, upper = main.as_read(track, rows, widened)
    surcharge = None
    if found.removal:
        value, least, most = band.after_removal(found, main.life_s, widened)
        left = Interval(float(value), float(least), float(most))
        left = Interval(np.nan, left.low, np.inf) if is_open else left
        surcharge = Surcharge(plate.surcharge, found.removal.rebound, left)
    forecast = PlateForecast(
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
        creep_m=np.nan if is_open else main.at_life(found.creep),
        new_load_m=np.nan if is_open else main.at_life(found.curve - found.held),
        reached_s=_dates(targets, main, plate, final, surcharge, widened),
        surcharge=surcharge,
        back_test=tested,
        widened=widened,
        score=main.score(track.select((track.time_s > plate.until_s) & track.counted), widened),
        wild_s=track.time_s[plate.wild],
    )
    cautions = (note.about(track.instrument) for note in _cautions(forecast, plate, found.by_case))
    return replace(forecast, cautions=tuple(cautions))


def _dates(
    targets: Sequence[Target],
    main: Outlook,
    plate: Plate,
    final: Interval,
    surcharge: Surcharge | None,
    widened: float,
) -> dict[str, Interval]:
    """Each interval spans the edges of the band, and 95 % of the curves within it."""
    found, curves, track = main.projection, main.curves(widened), plate.known
    # Dates follow the ground, so the band of a reading's scatter is taken off.
    curves += np.c_[[0.0, 1.0, -1.0]] * (curves[2] - curves[0])[found.time_s == found.now_s]
    others = np.where(found.time_s > found.now_s, found.smoothed[-1], curves[0])
    curves = np.vstack([curves, others + band.courses(found, widened).T])
    ends = resampled(found.time_s, curves.T, np.array(main.life_s))
    ends[:3] = final if np.isfinite(final.high) else (ends[0], final.low, ends[2])
    within = (found.time_s >= main.fitted_s[0]) & (found.time_s <= main.life_s)
    early = (track.zero_s == main.zero_s) & (track.time_s < main.fitted_s[0])
    early &= np.diff(track.time_s, append=np.inf) > 0
    times = np.append(track.time_s[early], found.time_s[within])
    every = np.hstack([np.tile(track.values[early], (len(curves), 1)), curves[:, within]])
    # What remains is measured from the foot of any later rebound. The band's lower edge falls
    # only by the drift of a survey.
    lasting = np.minimum.accumulate(every[:, ::-1], axis=1)[:, ::-1]
    lasting[1], dates = every[1], {}
    for target in targets:
        crossed = _crossings(times, lasting if target.share else every, target.level(ends))
        limits = [*crossed[:3], *np.quantile(crossed[3:], [0.025, 0.975], method="nearest")]
        value, low, high = float(crossed[0]), float(min(limits)), float(max(limits))
        if main.open_ended:
            horizon = -np.inf if target.share else main.horizon_s
            value, high = value if value <= horizon else np.nan, high if high <= horizon else np.inf
            low = min(low, main.horizon_s)
        when = Interval(value, low, high)
        if surcharge and target.share == 1:
            when = _not_under_surcharge(when, surcharge.can_come_off(target), main)
        dates[target.label] = when
    return dates


def _not_under_surcharge(when: Interval, verdict: str, main: Outlook) -> Interval:
    """What remains under the plan counts on the surcharge staying its time. So a limit on it is
    met now only as surely as the surcharge can come off now, and otherwise once that is off."""
    now, loading = main.projection.now_s, main.loading
    later = loading.time_s > now
    lightest = loading.height[later] <= loading.height[later].min() + loading.drift
    off = float(loading.time_s[later][lightest.argmax()])
    if verdict == "yes":
        return Interval(now, now, now)
    if verdict == "probably":
        return Interval(now, now, max(when.high, off))
    return Interval(float(np.maximum(when.value, off)), max(when.low, now), max(when.high, off))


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


def _cautions(found: PlateForecast, plate: Plate, by_case: bool) -> Iterator[Note]:
    if found.open_ended:
        text = "Its readings do not yet show where settlement will end, so only a bound is given"
        advice = "." if plate.case else "; a case with the site's layers may fix it."
        yield warning("open end", text + advice)
    if plate.case and not by_case:
        text = (
            "The plate model explains it better than the fitted {model} case does, so its "
            "forecast is the plate model's, under the case's load."
        )
        yield warning("case gives way", text, model=plate.case.model)
    elif plate.case and plate.case.creep is None:
        text = "The case does not creep, so the forecast has the plate model's creep added."
        yield routine("creep added", text)
    if loading := plate.thickness:
        placed = loading.held_from(found.now_s).height.max() / loading.height.max()
        if placed < 0.5:
            text = (
                "Only {placed:.0%} of its load had been placed, so its readings say little of how "
                "the ground will take the rest."
            )
            yield warning("most load to come", text, placed=placed)
    if found.surcharge:
        text = (
            "Load is to be taken off it, so its final and remaining settlement are net of rebound."
        )
        yield notice("net of rebound", text)
    if found.widened > 1 and found.back_test:
        text = "In its back-test the band held {held} of {count} readings, so it is {by:.2f} times "
        held = found.back_test.inside
        yield warning(
            "band widened", text + "as wide.", held=held.sum(), count=len(held), by=found.widened
        )
    if found.score and found.score.excess > 1:
        text = "The band holds only {held} of the {count} readings held back."
        held = found.score.inside
        yield warning("band missed", text, held=held.sum(), count=len(held))
