"""Staging, surcharge, spacing and length searched together, for the least stone.

A wider grid gains strength later, which delays the fill and leaves less of a surcharge to be borne.
So each spacing is given its own lifts: the soonest, and the most surcharge, that the factor allows.

One solve of a programme gives its factor F at every stage, and so what the ground would bear then:
q (F/required)^n, with n learnt as it goes. The next programme is drawn under that curve, until
the two agree.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import count

import numpy as np

from cellmodel import progress
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array, History
from cellmodel.inputs.units import DAY
from cellmodel.wording import worded
from stonecol.practice.design import layout, levers
from stonecol.practice.design.programme import Pairs, Plan, Preload, earthworks, paved, preload
from stonecol.practice.design.scheme import Scheme
from stonecol.practice.design.search import REFUSALS, Search, round_down, round_step, round_up
from stonecol.practice.design.staging import THIN, Rise, followed, laid, part_built, rises
from stonecol.practice.design.trials import Trials

_STAGES = 5  # into which the time for the fill is cut
_SURCHARGED_BY = 0.65  # of the time to its removal; a later lift would do little
_USUAL_SURCHARGE = 0.5, 40.0  # of the permanent load, or kPa if that is more
_LENGTHS = 0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 1.0
_WORTH = 0.98  # of the stone: what another length, or a surcharge, must come under
_SPARE = 0.004  # of the factor: what a programme may leave unused
_REDRAWINGS, _CONFIRMATIONS = 10, 6
_AROUND = np.array([1e3, 2.0, 1.5, 1.2, 1.06, 1.0, 0.92, 0.75, 0.5, 0.0])  # times a guessed spacing
_Staged = tuple[Plan | None, float]


@dataclass
class _Works:
    """The earthworks of one case, to be staged on any layout."""

    trials: Trials
    case: Case
    sought: float  # the factor at the end of each lift
    load: Preload | None  # None for a structure, whose load is staged but never resized
    removal: float
    lifts: list[Rise]
    tail: Pairs
    borne: Array = field(default_factory=lambda: np.array([[0.0], [1e9]]))  # s and kPa
    power: float = 1.4
    unborne: dict[float, float] = field(default_factory=dict)  # by length, a spacing too wide

    @property
    def deadline(self) -> float:
        """For the last lift."""
        if self.load:
            return self.removal + self.load.fall[0][0]
        return max(self.tail[0][0], self.removal - (self.tail[-1][0] - self.tail[0][0]))

    @property
    def leeway(self) -> float:
        """In m: a trial that misses by less may do so only by its estimate of the spreading."""
        return 0.15 * (self.trials.asked.remaining or 0.0) if self.trials.spreads else 0.0

    @property
    def permanent(self) -> float:
        return self.load.permanent if self.load else self.lifts[-1].top

    def _plan(self, case: Case, placed: Pairs, least: float = 0.0) -> Plan:
        """The last lift is resized as the fill is brought to its level, but reaches `least`."""
        if not self.load:
            return Plan(followed(case, placed, self.tail))
        rise = (*((t, q, 0.0) for t, q in placed[:-1]), (placed[-1][0], self.permanent, 1.0))
        extra = max(least, placed[-2][1], self.permanent) - self.permanent
        return Plan(case, replace(self.load, rise=rise), self.removal, extra=extra)

    def at_once(self, case: Case, surcharge: float) -> Plan:
        """With no pause, which is the best that any staging could do."""
        top = max(self.permanent + surcharge, THIN)
        while (placed := laid(self.lifts, 0.0, top, 0.0))[-1][0] > self.deadline and surcharge:
            surcharge = surcharge / 2 if surcharge > THIN else 0.0
            top = max(self.permanent + surcharge, THIN)
        return replace(self._plan(case, placed), surcharge=surcharge)

    def _drawn(self, needed: float, peak: float, step: float) -> Pairs:
        """The lifts that stay under the curve of what is borne."""
        times, loads = self.borne
        span = (self.deadline - self.lifts[0].not_before) / _STAGES
        day, thin = round_step(20 * span, DAY), min(THIN, peak / 10)

        def most(time: float) -> float:
            return min(round_down(float(np.interp(time, times, loads)), step), peak)

        placed = laid(self.lifts, 0.0, top := max(most(0.0), thin), 0.0)
        while placed[-1][0] > self.deadline and top > needed:
            placed = laid(self.lifts, 0.0, top := max(top - thin, needed), 0.0)
        ends = [placed[-1][0]]
        while (low := placed[-1][1]) < peak and ends[-1] < self.deadline:
            last = self.deadline * (1.0 if low < needed else _SURCHARGED_BY)
            if (end := min(ends[-1] + span, last)) < ends[-1] + span / 4:
                break
            if (top := most(end)) == peak:
                end = next(t for t in np.linspace(ends[-1], end, 200) if most(t) == peak)
            if top >= min(low + thin, needed if low < needed else peak):
                ready = placed[-1][0]
                start = end - (laid(self.lifts, low, top, ready)[-1][0] - ready)
                start = (round_down if end == last else round_up)(start, day)
                lift = laid(self.lifts, low, top, max(start, ready))
                if (end := lift[-1][0]) > self.deadline:
                    break
                placed += lift
            ends.append(end)
        if len(placed) > 3 and placed[-2][1] > (low := placed[-1][1] - thin) > placed[-4][1]:
            # A last lift too thin to place takes some of the one before.
            (ready, _), _, (end, top) = placed[-3:]
            start = round_down(end - (laid(self.lifts, low, top, ready)[-1][0] - ready), day)
            placed[-3:-1] = [(ready, low), (max(start, ready), low)]
        return placed

    def _borne_by(self, case: Case, needed: float, peak: float) -> Pairs | None:
        """The programme that uses all of the factor; None if none is found that has it."""
        best: Pairs | None = None
        step, seen = levers.load_step(case), []
        before: tuple[float, float] | None = None
        for attempt in range(_REDRAWINGS):
            if (placed := self._drawn(needed, peak, step)) in seen:
                if best:
                    break
                self.borne[1] *= 1 - _SPARE
                continue
            seen.append(placed)
            progress.report("drawing the lifts")
            ends, span = [t for t, _ in placed[1::2]], self.deadline / _STAGES
            later = [ends[-1] + span] + ([self.deadline] if placed[-1][1] < needed else [])
            times = np.union1d(ends, later)
            factors = np.array(self.trials.factors(part_built(case, placed, peak), times))
            loads, at_lifts = History(placed).after(times), factors[np.isin(times, ends)]
            if before and abs(change := math.log(factors[0] / before[1])) > 2 * _SPARE:
                self.power = float(np.clip(math.log(before[0] / loads[0]) / change, 1.0, 2.0))
            before, aim = (
                (loads[0], factors[0]),
                self.sought * (1 + _SPARE / 2 * max(attempt - 3, 1)),
            )
            # A thin platform's factor says little: no more is borne early than later.
            borne = loads * (factors / aim) ** self.power
            self.borne = np.array([times, np.minimum.accumulate(borne[::-1])[::-1]])
            if at_lifts.min() >= self.sought:
                best, spare = placed, at_lifts[-1] > self.sought * (1 + _SPARE)
                again = self._drawn(needed, peak, step)
                sooner = again[-1][0] < placed[-1][0] - span / 20
                higher = again[-1][1] > placed[-1][1] + (0.0 if spare else THIN)
                if attempt > 3 or not (sooner or higher):
                    break
        return best

    def staged(self, case: Case, surcharge: float) -> _Staged:
        """With at most this surcharge, and the share more than its permanent load that it bears.

        None if that load cannot be on in time.
        """
        trials, weight = self.trials, case.load.material.unit_weight

        def to_place(plan: Plan) -> float:
            sunk = trials.levelled(plan)[2] if trials.levels else 0.0
            return self.permanent + round_up(plan.surcharge + sunk * weight, levers.load_step(case))

        needed, most = to_place(self.at_once(case, 0.0)), self.at_once(case, surcharge)
        finished = self.at_once(case, 0.0).built(needed - self.permanent)
        lasting = trials.long_term(finished) / self.sought - 1
        if lasting < 0:
            return None, lasting
        peak = to_place(most) if surcharge else needed
        if not (peak > 0 and (placed := self._borne_by(case, needed, peak))):
            return None, -1.0
        spare = min(float(np.interp(self.deadline, *self.borne)) / max(needed, THIN) - 1, lasting)
        top = placed[-1][1]
        if placed[-1][0] > self.deadline or top < self.permanent:
            return None, spare
        plan = self._plan(case, placed, top if surcharge and top < peak else 0.0)
        if top == peak:
            plan = replace(plan, surcharge=most.surcharge)
        return (None if top < needed and top < to_place(plan) else plan), spare

    def _confirmed(
        self, build: Callable[[float], _Staged], values: list[float], guess: float, step: float
    ) -> Scheme | None:
        """The least treatment that meets every demand when checked.

        `values` run from the least to the most, and the search goes out from `guess` among them.
        `step` is towards more treatment.
        """
        trials, plan = self.trials, cache(build)

        def stated(x: float) -> float:
            return float(np.clip(round_up(x, step), min(values), max(values)))

        def margin(x: float) -> float:
            """It runs on smoothly where the load cannot be borne, which shortens the search."""
            (found, spare), scale = plan(stated(x)), abs(trials.base.final_settlement)
            if not found:
                return scale * min(spare, -1e-3)
            return min(trials.margin(found), scale * max(spare, 1e-3))

        for attempt in range(_CONFIRMATIONS):
            taken, search = trials.spread_later, Search(margin, 1e-3, abs(step))
            if search(guess) >= 0:
                edge = search.last([guess, *(x for x in values[::-1] if (x - guess) * step < 0)])
            else:
                edge = search.first([guess, *(x for x in values if (x - guess) * step > 0)])
            if edge.status == "none" and search(edge.value) < -self.leeway:
                return None
            guess = stated(edge.value)
            shifts = (0,) if edge.status == "none" else (0, 1, 2, 4)
            nearby = (plan(stated(guess + shift * step))[0] for shift in shifts)
            scheme = next(
                (x for x in map(trials.scheme, filter(None, nearby)) if x.on_target), None
            )
            if attempt < 2 and trials.misjudged(taken):
                continue
            if not scheme or (scheme := trials.checked(scheme)).meets:
                return scheme
            if not (scheme.misses == ("safety",) and scheme.bearing):
                return None
            plan.cache_clear()
            self.sought *= 1.002 * (trials.required or 0.0) / scheme.bearing.factor
        return None

    def least_surcharge(self, most: float) -> Scheme | None:
        """On ground with no spacing to choose."""
        step = levers.load_step(self.case)
        return self._confirmed(partial(self.staged, self.case), sorted({0.0, most}), 0.0, step)

    def _at(self, length: float) -> Case:
        own = math.isclose(length, self.case.ground.length)
        return self.case if own else layout.with_length(self.case, length)

    def _widest(self, length: float, surcharge: float, guess: float, least: float) -> Scheme | None:
        """At a spacing of `least` or more."""
        case, step = self._at(length), -levers.CENTIMETRE
        spacings = np.clip(guess * _AROUND, least, layout.spacing_range(case)[1])
        values = sorted({round_up(x, step) for x in spacings}, reverse=True)

        def build(spacing: float) -> _Staged:
            found = self.staged(layout.with_spacing(case, spacing), surcharge)
            if found[1] < 0:
                self.unborne[length] = min(spacing, self.unborne.get(length, math.inf))
            return found

        return self._confirmed(build, values, min(values, key=lambda x: abs(x - guess)), step)

    def _first(self, lengths: list[float], surcharge: float) -> Scheme | None:
        """At the length that settlement alone favours, or else at the longest."""
        trials, closest = self.trials.coarse(), layout.spacing_range(self.case)[0]
        bounds: list[Scheme] = []
        for length in reversed(lengths):
            with suppress(*REFUSALS):
                plan = self.at_once(self._at(length), surcharge)
                bound = levers.widest_spacing(trials, plan, rough=True, estimate=True)[1]
                if bounds and not (bound.on_target and bound.quantity < bounds[-1].quantity):
                    break
                bounds += [bound] if bound.on_target else []
        for bound in bounds[-1:] + bounds[:-1][:1]:
            with suppress(*REFUSALS):
                if found := self._widest(bound.length, surcharge, bound.spacing, closest):
                    return found
        return None

    def _better(self, best: Scheme, length: float, surcharge: float) -> Scheme | None:
        """A design of this length with less stone. One trial, at what would tie, rules most out."""
        power = 0.5 if self.case.ground.axisymmetric else 1.0
        closest, widest = layout.spacing_range(self.case)
        tie = round_up(best.spacing * (length / best.length / _WORTH) ** power, levers.CENTIMETRE)
        if (tie := max(tie, closest)) > widest or tie >= self.unborne.get(length, math.inf):
            return None
        with suppress(*REFUSALS):
            hurried = self.at_once(layout.with_spacing(self._at(length), tie), surcharge)
            if self.trials.margin(hurried) >= -self.leeway:
                found = self._widest(length, surcharge, tie, tie)
                return found if found and found.material < best.material else None
        return None

    def least_stone(self, surcharge: float, best: Scheme | None) -> Scheme | None:
        """Goes out from the best length so far, each way until two in a row gain nothing."""
        lengths = [self.case.ground.length]
        if not levers.fixed_length(self.trials, self.case):
            lengths = levers.lengths_to_try(self.case, _LENGTHS)
        ways = [[best.length]] if best else []
        if not (best := best or self._first(lengths, surcharge)):
            return None
        ways += [[z for z in lengths[::-1] if z < best.length - 1e-6]]
        ways += [[z for z in lengths if z > best.length + 1e-6]]
        done = count(1)
        for way in ways:
            misses = 0
            for length in way:
                what = worded("trying a length of {z:length}", z=length)
                with progress.step(what, next(done), len(lengths) + 1):
                    found = self._better(best, length, surcharge)
                best, misses = (found, 0) if found else (best, misses + 1)
                if misses == 2:
                    break
        return best


def together(trials: Trials, own: Plan) -> dict[str, Scheme]:
    """`staged` meets every demand with the least stone, and `unsurcharged` with no surcharge."""
    asked, case = trials.asked, own.case
    load = preload(earthworks(case), None) if own.load or case.load.fill else None
    removal = min(asked.removal or asked.by or 0.0, paved(case))
    if load:
        removal = load.latest(min(removal, own.removal or removal) if load.size else removal)
    works, most = _Works(trials, case, trials.required or 0.0, load, removal, *rises(case)), 0.0
    if works.deadline <= works.lifts[0].not_before:
        return {}
    if load and asked.remaining and not levers.cannot_unload(trials, Plan(case, load, removal)):
        (share, least), scale = _USUAL_SURCHARGE, load.permanent or load.size
        usual = max(share * scale, min(least, levers.MOST_SURCHARGE * scale), load.size)
        most = usual if asked.surcharge is None else asked.surcharge
    if not layout.spacing_counts(case, trials.base.model):
        return {"staged": found} if (found := works.least_surcharge(most)) else {}
    with progress.step("staging with no surcharge", 0, 2 if most else 1):
        best = plain = works.least_stone(0.0, None)
    if most:
        with progress.step("staging with a surcharge", 1, 2):
            best = works.least_stone(most, plain)
    if best and plain and best.surcharge:
        return {"staged": best, "unsurcharged": plain}
    return {"staged": best} if best else {}
