"""What a surcharge does, how much is needed, and how soon it or a vacuum may come off."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cellmodel.errors import InputError, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY
from compare.solving.methods import find_model, objection
from stonecol.practice.design.bearing import Bearing, least_bearing
from stonecol.practice.design.programme import Preload, preload, taken_off, with_load, with_suction
from stonecol.practice.design.scheme import Lever, Scheme
from stonecol.practice.design.search import Search, round_step
from stonecol.practice.design.trial import Trials

MOST = 3.0  # times the permanent load: the largest surcharge tried


@dataclass(frozen=True)
class Surcharge:
    """Its times are with it kept on, and count against the permanent load's final settlement."""

    pressure: float  # kPa
    time: float  # s, to the design's degree of that settlement
    removal_time: float  # s, to all of it
    remaining: float  # m after handover, once it is removed; negative for heave, NaN with no day
    bearing: Bearing | None  # the least while it is placed, if the strength is given
    case: Case = field(repr=False)  # with it kept on


@dataclass(frozen=True)
class Surcharging:
    """The surcharges that a case can be given."""

    trials: Trials
    case: Case
    load: Preload
    removal: float | None  # s

    def built(self, pressure: float, removal: float | None) -> Case:
        return with_load(self.case, self.load.pairs(pressure, removal))

    @property
    def scale(self) -> float:
        """The load in kPa that it stands on; or the temporary one, if nothing else stays."""
        history = self.case.history
        return history.final or history.peak if self.load.size else self.load.rise[-1][1]

    @property
    def step(self) -> float:
        """A centimetre of fill, or 0.1 kPa."""
        fill = self.case.load.fill
        return round_step(self.scale, 0.01 * fill.unit_weight if fill else 0.1)

    @property
    def refusal(self) -> str:
        """Why the model cannot take a surcharge off again; empty if it can."""
        removed = self.built(self.scale, self.removal)
        reason = objection(find_model(self.trials.base.model), removed)
        return reason.cause if reason else ""

    def effect(self, pressure: float) -> Surcharge:
        trials, asked, last = self.trials, self.trials.asked, self.trials.base.times[-1]
        permanent = trials.base
        if self.load.size:
            permanent = trials.solve(self.built(0.0, self.load.removal), last)
        final = trials.settlements(permanent)[1]
        kept = trials.solve(self.built(pressure, None), last)
        shares = np.array([asked.degree, 1.0]) * final / trials.settlements(kept)[1]
        times, reached = np.full(2, np.nan), (shares > 0) & (shares < 1)
        if reached.any():
            times[reached] = kept.time_to(shares[reached], asked.region)
        left = self._remaining(pressure) if self.removal else math.nan
        weakest = least_bearing(trials, kept.case)
        return Surcharge(pressure, float(times[0]), float(times[1]), left, weakest, kept.case)

    def _remaining(self, pressure: float) -> float:
        """A model that cannot unload keeps it on, and is held to the permanent load's total."""
        trials = self.trials
        if not self.refusal:
            return trials.outcome(self.built(pressure, self.removal)).remaining
        kept = trials.solve(self.built(pressure, None), self.removal)
        return trials.outcome(self.case).total - float(trials.settlements(kept)[0][0])

    def least(self) -> tuple[float, Scheme | None]:
        """The least pressure in kPa that meets the target, or NaN; and its scheme."""
        trials, target = self.trials, self.trials.target
        most = max(MOST * self.scale, self.load.size)
        lever = Lever("surcharge", lambda p: self.built(p, self.removal), self.step, most)
        search = Search(lever.margin(trials, target), trials.precision)
        if self.refusal:
            search = Search(lambda p: target.value - self._remaining(p), trials.precision)
        edge = search.first([*(self.scale * share for share in (0, 0.25, 0.5, 1, 2)), most])
        if self.refusal:
            return math.nan if edge.status == "none" else edge.value, None
        scheme = lever.confirmed(trials, target, edge)
        if not scheme.meets:
            return math.nan, scheme
        moved = scheme.surcharge >= edge.value + self.step
        return scheme.surcharge if moved else edge.value, scheme

    def soonest(self, pressure: float) -> Scheme:
        """The earliest removal of this surcharge that meets the target."""
        trials = self.trials
        latest = self.load.latest(trials.asked.removal or trials.asked.by or 0.0)
        return _soonest(trials, lambda day: self.built(pressure, day), self.load.earliest, latest)


def surcharging(trials: Trials, case: Case) -> Surcharging | None:
    """None if the case has no fill or pressure, only suction.

    A surcharge is off on the day asked for, or else on the case's own, or else at handover. It
    has no such day if there is no handover, or no load is in place before it.
    """
    asked = trials.asked
    if (day := asked.removal or asked.by) and (load := preload(case.load.pairs, day)):
        removal = load.latest(asked.removal or min(day, load.removal or math.inf))
        if removal > load.placed and removal >= load.earliest:
            return Surcharging(trials, case, load, removal)
    if asked.removal:
        cause = "leaves no time for a surcharge to be placed on the load and taken off"
        raise InputError(cause, option("removal"))
    if load := preload(case.load.pairs, None):
        return Surcharging(trials, case, load, None)
    if asked.surcharge:
        cause = "a surcharge is added to the last rise of a fill or pressure, and the case has none"
        raise InputError(cause, "load", case.source)
    return None


def shortest_pumping(trials: Trials, case: Case) -> Scheme | None:
    """The earliest end of a vacuum that meets the target; None if the case never ends one."""
    suction = taken_off(case.load.vacuum.history) if case.load.vacuum else None
    if not suction:
        return None
    if (latest := suction.latest(trials.asked.by or 0.0)) <= suction.earliest:
        return None
    return _soonest(
        trials,
        lambda day: with_suction(case, suction.pairs(suction.size, day)),
        suction.earliest,
        latest,
    )


def _soonest(
    trials: Trials, build: Callable[[float], Case], earliest: float, latest: float
) -> Scheme:
    lever = Lever("day of removal", build, round_step(latest, DAY), latest)
    earliest = min(earliest + lever.step, latest)
    days = earliest + (latest - earliest) * np.array([0.6, 0.3, 0.1, 0.0])
    search = Search(lever.margin(trials, trials.target), max(trials.precision, 1e-3))
    return lever.confirmed(trials, trials.target, search.last([latest, *days.tolist()]))
