"""The fitted model carried forward, with the band that the allowed parameters sweep out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cellmodel.errors import StonecolError
from cellmodel.inputs.signals import Array
from cellmodel.physics.timescales import decay_bounds, load_knots
from compare.field.instruments.prediction import curve_times
from compare.field.instruments.simulation import SURFACE
from compare.field.instruments.track import BEFORE_LOADING, SETTLEMENT, Track
from stonecol.practice.forecast.parameter import case_at
from stonecol.practice.forecast.plate_model.findings import Interval
from stonecol.practice.forecast.plate_model.projection import CaseCurves
from stonecol.practice.forecast.plate_model.scatter import roughness
from stonecol.practice.forecast.plate_model.targets import Target
from stonecol.practice.forecast.problem import Problem
from stonecol.practice.forecast.region import Region

CELL = "whole cell"
_CREEP = "settlement_creep_m"


@dataclass(frozen=True, eq=False)
class Forecast:
    """The fitted curve alone, in m, as these instruments read it since their last zero.

    Its intervals take the model as right; a `PlateForecast` allows for the model's own error.
    With no instruments, it is the cell's mean surface settlement since loading began.
    """

    instruments: tuple[str, ...]
    final: Interval
    remaining: Interval  # after the last reading fitted
    reached_s: Mapping[str, Interval]  # by target; infinite for never
    time_s: Array
    settlement: Array
    low: Array
    high: Array

    @property
    def name(self) -> str:
        return ", ".join(self.instruments) or CELL


class _Outlook:
    """Settlement at each place to forecast, for any parameters. Its last value is the final one."""

    def __init__(self, region: Region, subjects: Sequence[Track], times: Array) -> None:
        self.problem, self.subjects, self.times = region.problem, subjects, times
        self.case = self.problem.case.replace({"load.cycle": None})
        self._known: dict[bytes, Array] = {}
        self.creep: Array | None = None  # at the surface, for the first parameters solved

    def curves(self, x: Array) -> Array:
        if (key := x.tobytes()) not in self._known:
            case = case_at(self.case, self.problem.parameters, x)
            end = max(2 * self.times[-1], load_knots(case)[-1] + 30 * decay_bounds(case)[1])
            times = np.append(self.times, case.life if case.creeps else end)
            found = self.problem.simulate(case, self.subjects, times)
            self._known[key] = np.array([found.reading(track, times) for track in self.subjects])
            if self.creep is None and (part := found.result.extra.get(_CREEP)) is not None:
                self.creep = np.interp(self.times, found.result.times, part)
        return self._known[key]

    def end_to_end(self, x: Array) -> Array:
        try:
            return self.curves(x).ravel()
        except StonecolError:
            return np.full(len(self.subjects) * (len(self.times) + 1), np.nan)


class Sweep:
    """The curves of the best fit and of the edges of the region, at each distinct plate.

    Its times depend on nothing that was read after `now_s`.
    """

    def __init__(self, region: Region, targets: Sequence[Target], now_s: float) -> None:
        problem = region.problem
        problem.stage = "forecasting"
        self.problem, self.targets, self.subjects = problem, targets, _subjects(problem.tracks)
        tracks = [track for track, _ in self.subjects]
        self.horizon = _horizon(region, tracks, now_s)
        self.times = times = _times(problem, now_s, self.horizon)
        outlook, self.now = _Outlook(region, tracks, times), int(np.searchsorted(times, now_s))

        curves = outlook.curves(region.best)
        every_slope = problem.slopes(outlook.end_to_end, region.best)
        for best, slopes in zip(curves, np.split(every_slope, len(curves)), strict=True):
            soon = np.searchsorted(times[:-1], 1.5 * now_s)
            directions = [slopes[-1], slopes[-1] - slopes[self.now], slopes[self.now]]
            directions = [*directions * bool(targets), slopes[soon] - slopes[self.now]]
            for target in targets:
                at = np.searchsorted(times, target.reached(times, best[:-1], best[-1]))
                directions.append(slopes[at] - target.share * slopes[-1])
            for direction in directions:
                region.include(direction)
        self.swept = np.array([outlook.curves(x) for x in (region.best, *region.edges)])
        self.creep = outlook.creep

    def forecasts(self, shown_s: float) -> tuple[Forecast, ...]:
        """One for each distinct settlement reading, and one for the cell. Curves pass `shown_s`."""
        return tuple(self._forecast(i, shown_s) for i in range(len(self.subjects)))

    def at_plates(self) -> dict[str, CaseCurves]:
        """By the name of each settlement instrument."""
        found: dict[str, CaseCurves] = {}
        surface = self.swept[0, [not n or t.place == SURFACE for t, n in self.subjects]]
        for i, (_, names) in enumerate(self.subjects):
            curves = self.swept[:, i, :-1]
            share = np.ptp(curves[0]) / (np.ptp(surface[0]) or 1.0)
            creep = None if self.creep is None else share * self.creep
            model, now = self.problem.solver[0], float(self.times[self.now])
            found |= dict.fromkeys(names, CaseCurves(model, now, self.times, curves, creep))
        return found

    def _forecast(self, subject: int, shown_s: float) -> Forecast:
        (track, names), times = self.subjects[subject], self.times
        finals, curves = self.swept[:, subject, -1], self.swept[:, subject, :-1]
        zeroed = times >= track.zero_s[0]
        courses = list(zip(curves[:, zeroed], finals, strict=True))
        reached = {
            target.label: _interval([target.reached(times[zeroed], *c) for c in courses])
            for target in self.targets
        }
        beyond = np.searchsorted(times[:-1], max(self.horizon, 1.3 * shown_s))
        shown = curves[:, drawn := zeroed & (times <= times[beyond])]
        remaining = _interval(finals - curves[:, self.now])
        band = shown[0], shown.min(axis=0), shown.max(axis=0)
        if remaining.low >= 0:  # nothing rebounds, so the end is not short of what has been read
            finals = np.maximum(finals, self._surely_reached(names))
        return Forecast(names, _interval(finals), remaining, reached, times[drawn], *band)

    def _surely_reached(self, names: tuple[str, ...]) -> float:
        plates = (t for t in self.problem.tracks if t.quantity == SETTLEMENT)
        last = (
            np.median(t.values[t.zero_s == t.zero_s[-1]][-3:]) - 2 * roughness(t.time_s, t.values)
            for t in plates
            if t.instrument in names
        )
        return float(min(last, default=-np.inf))


def _interval(values: Sequence[float] | Array) -> Interval:
    """The best fit's value is first."""
    return Interval(float(values[0]), float(min(values)), float(max(values)))


def _times(problem: Problem, now_s: float, horizon: float) -> Array:
    case = problem.case
    times = np.concatenate(
        [
            curve_times(case, horizon),
            curve_times(case, min(2 * max(now_s, load_knots(case)[-1]), horizon)),
            *(track.time_s.clip(min=0) for track in problem.tracks if track.quantity == SETTLEMENT),
            now_s * np.geomspace(1, horizon / now_s, 24),
            horizon * np.geomspace(1, 1e4, 41),
            [now_s, case.life],
        ]
    )
    return np.unique(times[times <= (max(case.life, 2 * now_s) if case.creeps else np.inf)])


def _subjects(tracks: Sequence[Track]) -> list[tuple[Track, tuple[str, ...]]]:
    """A track of one reading for each distinct place and zero, with the instruments there."""
    names: dict[tuple, tuple[str, ...]] = {}
    for track in (track for track in tracks if track.quantity == SETTLEMENT):
        key = track.place, track.zero_s[-1]
        names[key] = (*names.get(key, ()), track.instrument)
    names.setdefault((SURFACE, BEFORE_LOADING), ())
    nil, no = np.zeros(1), np.zeros(1, bool)
    return [
        (Track("", SETTLEMENT, place, nil, nil, np.array([zero]), no, no), instruments)
        for (place, zero), instruments in names.items()
    ]


def _horizon(region: Region, subjects: Sequence[Track], now_s: float) -> float:
    """When the best fit comes within 2 % of its end for good, or the end of a life of creep."""
    if region.problem.case.creeps:
        return max(1.3 * now_s, region.problem.case.life)
    last_change = load_knots(region.problem.case)[-1]
    times = last_change + max(now_s, last_change) * np.geomspace(0.03, 1e4, 45)
    curve = _Outlook(region, subjects[:1], times).curves(region.best)[0]
    moving = np.flatnonzero(np.abs(curve - curve[-1])[:-1] > 0.02 * np.abs(curve).max())
    return max(1.3 * now_s, times[min(moving.max(initial=-1) + 1, len(times) - 1)])
