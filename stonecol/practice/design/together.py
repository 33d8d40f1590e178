"""Staging, surcharge, spacing and length searched together, for the least stone.

A wider grid gains strength later, which delays the fill and leaves less of a surcharge to be borne.
So each spacing is given its own lifts: the soonest, and the most surcharge, that the factor allows.

One solve of a programme gives its factor F at every stage, and so what the ground would bear then:
q (F/required)^n, with n learnt as it goes. The next programme is drawn under that curve, until
the two agree.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from cellmodel import progress
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array, History
from cellmodel.inputs.units import DAY
from stonecol.practice.design import layout, levers
from stonecol.practice.design.programme import Pairs, Plan, Preload, earthworks, paved, preload
from stonecol.practice.design.search import REFUSALS, Search, round_down, round_step, round_up
from stonecol.practice.design.staging import THIN, Rise, followed, laid, part_built, rises
from stonecol.practice.design.trials import Scheme, Trials

_STAGES = 5  # into which the time for the fill is cut
_SURCHARGED_BY = 0.65  # of the time to its removal; a later lift would do little
_USUAL_SURCHARGE = 0.5, 40.0  # of the permanent load, or kPa if that is more
_LENGTHS = 0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 1.0
_WORTH = 0.98  # of the stone: what another length, or a surcharge, must come under
_SPARE = 0.004  # of the factor: what a programme may leave unused
_REDRAWINGS, _CONFIRMATIONS = 10, 6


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
    borne: Array = field(
        default_factory=lambda: np.array([[0.0], [1e9]])
    )  # s and kPa, as last seen
    power: float = 1.4

    @property
    def deadline(self) -> float:
        """For the last lift."""
        if self.load:
            return self.removal + self.load.fall[0][0]
        return max(self.tail[0][0], self.removal - (self.tail[-1][0] - self.tail[0][0]))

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
            progress.report("staging the fill")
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
            self.borne = np.array([times, loads * (factors / aim) ** self.power])
            if at_lifts.min() >= self.sought:
                best, spare = placed, at_lifts[-1] > self.sought * (1 + _SPARE)
                again = self._drawn(needed, peak, step)
                sooner = again[-1][0] < placed[-1][0] - span / 20
                higher = again[-1][1] > placed[-1][1] + (0.0 if spare else THIN)
                if attempt > 3 or not (sooner or higher):
                    break
        return best

    def staged(self, case: Case, surcharge: float) -> tuple[Plan | None, float]:
        """With at most this surcharge, and the share more than its permanent load that it bears.

        None if that load cannot be on in time.
        """
        trials, weight = self.trials, case.load.material.unit_weight

        def to_place(plan: Plan) -> float:
            sunk = trials.levelled(plan)[2] if trials.levels else 0.0
            return self.permanent + round_up(plan.surcharge + sunk * weight, levers.load_step(case))

        needed, most = to_place(self.at_once(case, 0.0)), self.at_once(case, surcharge)
        peak = to_place(most) if surcharge else needed
        if not (peak > 0 and (placed := self._borne_by(case, needed, peak))):
            return None, -1.0
        spare = float(np.interp(self.deadline, *self.borne)) / max(needed, THIN) - 1
        top = placed[-1][1]
        if placed[-1][0] > self.deadline or top < self.permanent:
            return None, spare
        plan = self._plan(case, placed, top if surcharge and top < peak else 0.0)
        if top == peak:
            plan = replace(plan, surcharge=most.surcharge)
        return (None if top < needed and top < to_place(plan) else plan), spare

    def confirmed(
        self, build: Callable[[float], tuple[Plan | None, float]], values: list[float]
    ) -> Scheme | None:
        """The first value, from the least treatment on, that meets every demand when checked."""
        trials, safety, falling = self.trials, self.trials.required or 0.0, values[0] >= values[-1]
        step = levers.CENTIMETRE if falling else levers.load_step(self.case)
        safely, plan = round_down if falling else round_up, cache(build)

        def margin(x: float) -> float:
            """It runs on smoothly where the load cannot be borne, which shortens the search."""
            found, spare = plan(safely(x, step))
            scale = abs(trials.base.final_settlement)
            if not found:
                return scale * min(spare, -1e-3)
            return min(trials.margin(found), scale * max(spare, 1e-3))

        def nearest(value: float) -> Iterator[Scheme]:
            for shift in (0, 1, 2, 4):
                x = value + math.copysign(shift * step, values[-1] - values[0])
                if found := plan(min(max(safely(x, step), min(values)), max(values)))[0]:
                    yield trials.scheme(found)

        for attempt in range(_CONFIRMATIONS):
            taken = trials.spread_later
            if (edge := Search(margin, 1e-3, step).first(values)).status == "none":
                return None
            value = safely(edge.value, step)
            if trials.spreads and attempt < 2 and next(nearest(value)) and trials.misjudged(taken):
                continue
            if not (scheme := next((x for x in nearest(value) if x.on_target), None)):
                return None
            if (scheme := trials.checked(scheme)).meets:
                return scheme
            if not (scheme.misses == ("safety",) and scheme.stability) or scheme.stability.drained:
                return None
            plan.cache_clear()
            self.sought *= 1.002 * safety / scheme.stability.factor
            values = [value, *(x for x in values if (x - value) * (values[-1] - value) > 0)]
        return None

    def widest(self, case: Case, upper: float, surcharge: float) -> Scheme | None:
        """`upper` is an estimate of the widest that any staging could allow."""
        spacings = np.clip(upper * np.array([1.1, 0.85, 0.6, 0]), *layout.spacing_range(case))
        tried = sorted({round_down(spacing, levers.CENTIMETRE) for spacing in spacings})[::-1]
        return self.confirmed(lambda s: self.staged(layout.with_spacing(case, s), surcharge), tried)

    def by_length(self, plan: Plan) -> list[Scheme]:
        """The widest spacing for each length under these earthworks, the least stone first."""
        trials, case, lengths = self.trials.coarse(), plan.case, [plan.case.ground.length]
        if not levers.fixed_length(trials, case):
            lengths = levers.lengths_to_try(self.case, _LENGTHS if trials.asked.safety else [1.0])
        found: list[Scheme] = []
        for length in reversed(lengths):
            trial = plan.on(
                case if length == case.ground.length else layout.with_length(case, length)
            )
            with suppress(*REFUSALS):
                scheme = levers.widest_spacing(trials, trial, rough=True, estimate=True)[1]
                if found and not (scheme.on_target and scheme.quantity < 1.1 * found[-1].quantity):
                    break
                found += [scheme] if scheme.on_target else []
        return sorted(found, key=lambda scheme: scheme.quantity)

    def least_stone(self, surcharge: float) -> Scheme | None:
        """Lengths are ranked by settlement, which is quick, and staged in turn while they gain."""
        case = self.case
        if not layout.spacing_counts(case, self.trials.base.model):
            return self.confirmed(lambda size: self.staged(case, size), sorted({0.0, surcharge}))
        bounds = {x.length: x for x in self.by_length(self.at_once(case, surcharge))}

        def at(length: float) -> Scheme | None:
            bound = bounds.pop(length)
            return self.widest(bound.plan.case, bound.spacing, surcharge)

        best = at(next(iter(bounds))) if bounds else None
        ranked = self.by_length(best.plan) if best and bounds else []
        own = [x.spacing for x in ranked if best and x.length == best.length]
        if best and own and best.spacing > 0.95 * own[0]:
            other = next((x for x in ranked if x.length in bounds), None)
            if other and other.quantity < _WORTH * best.quantity:
                return min(filter(None, (best, at(other.length))), key=lambda x: x.material)
            return best
        last = math.inf  # stability governs, of which that ranking knows nothing
        for length in sorted(bounds, reverse=True):
            if not (found := at(length)) or found.material > last:
                break
            last = found.material
            best = best if best and best.material <= last else found
        return best


def together(trials: Trials, own: Plan) -> dict[str, Scheme]:
    """`staged` meets every demand with the least stone, and `unsurcharged` with no surcharge."""
    asked, case = trials.asked, own.case
    load = preload(earthworks(case), None) if own.load or case.load.fill else None
    removal = min(asked.removal or asked.by or 0.0, paved(case))
    if load:
        removal = load.latest(min(removal, own.removal or removal) if load.size else removal)
    works = _Works(trials, case, trials.required or 0.0, load, removal, *rises(case))
    if works.deadline <= works.lifts[0].not_before:
        return {}
    sizes = [0.0]
    if load and asked.remaining and not levers.cannot_unload(trials, Plan(case, load, removal)):
        share, least = _USUAL_SURCHARGE
        scale = load.permanent or load.size
        usual = max(share * scale, min(least, levers.MOST_SURCHARGE * scale), load.size)
        sizes = sorted({0.0, usual if asked.surcharge is None else asked.surcharge})
    found = []
    for i, size in enumerate(sizes):
        with progress.step("searching everything together", i, len(sizes)):
            found += [scheme] if (scheme := works.least_stone(size)) else []
    if len(found) < 2:
        return {"staged": found[0]} if found else {}
    plain, surcharged = found
    if surcharged.material < _WORTH * plain.material:
        return {"staged": surcharged, "unsurcharged": plain}
    return {"staged": plain}
