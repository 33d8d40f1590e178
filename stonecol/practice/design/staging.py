"""The fill placed as soon as the ground can bear it, and what would let it go on sooner."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError
from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY, YEAR
from stonecol.practice.design import layout
from stonecol.practice.design.levers import load_step
from stonecol.practice.design.programme import (
    Pairs,
    earthworks,
    from_rest,
    instant,
    is_structure,
    paved,
    with_load,
)
from stonecol.practice.design.scheme import Stability
from stonecol.practice.design.search import Search, round_down, round_step, round_up, rounded
from stonecol.practice.design.trials import Trials

LONGEST_WAIT = 10 * YEAR
MOST_LIFTS = 40
THIN = 5.0  # kPa, the least that is worth placing as a part of a lift
_CONFIRMATIONS = 4


class Rise(NamedTuple):
    """A lift that is still to be given its day."""

    top: float  # kPa
    pace: float  # s for each kPa
    not_before: float


class Lift(NamedTuple):
    start: float  # s
    end: float
    load: float  # kPa once it is on
    factor: float  # of safety then; NaN if that is not checked


def rises(case: Case) -> tuple[list[Rise], Pairs]:
    """The rises before the load first falls, and the points from the last one's end on."""
    points, last = from_rest(earthworks(case)), 0
    found: list[Rise] = []
    # A lift stays behind whatever it follows in the case: drains going in, or pumps starting.
    works = [float(case.drain.installed) if case.drain else 0.0, case.suction.onset]
    for i, ((t0, q0), (t1, q1)) in enumerate(pairwise(points), 1):
        if q1 < q0:
            break
        if q1 > q0:
            hastened = found and not is_structure(case)  # a tank is tested only once it is built
            after = max(t for t in (0.0, *works) if t <= t0) if hastened else t0
            found.append(Rise(q1, (t1 - t0) / (q1 - q0), after))
            last = i
    if not found or found[-1].top < max(q for _, q in points):
        cause = "staging needs a load that rises to its peak before any is taken off"
        raise InputError(cause, case.load.key, case.source)
    if len(found) > MOST_LIFTS:
        cause = f"has {len(found)} rises, each of them a lift; staging takes at most {MOST_LIFTS}"
        raise InputError(cause, case.load.key, case.source)
    return found, points[last:]


def laid(lifts: Sequence[Rise], low: float, top: float, start: float) -> list[tuple[float, float]]:
    """The load raised from `low` to `top` at the case's own rates, with no pause that it can spare.

    Past the last lift the rate is that lift's. A rise of some days takes a whole number of them.
    """
    pairs: list[tuple[float, float]] = []
    for rise in lifts:
        if (high := top if rise is lifts[-1] else min(top, rise.top)) <= low:
            continue
        start, duration = max(start, rise.not_before), rise.pace * (high - low)
        end = start + (round_up(duration, DAY) if rise.pace * rise.top > 2 * DAY else duration)
        joins = pairs[-1:] == [(start, low)]
        pairs = [*pairs[:-1], (end, high)] if joins else [*pairs, (start, low), (end, high)]
        start, low = end, high
    return pairs


def part_built(case: Case, placed: Pairs, peak: float) -> Case:
    """With these lifts alone, on their way to `peak`, and no load that waits for the last."""
    changes: dict[str, Any] = {"output": None}
    if (day := paved(case)) < math.inf:
        early = [(t, q) for t, q in from_rest(case.load.on_top) if t < day]
        changes |= {"load.pressure": None, "load.history": _pressures(early) or None}
    return with_load(case.replace(changes), placed, peak)


@dataclass
class _Stager:
    """Places the case's lifts in turn, each with only those before it in the ground.

    A lift goes on whole, on its earliest day. If no wait lets it, as much of it goes on as the
    ground bears, after waits of `interval` or more.
    """

    trials: Trials
    case: Case
    safety: float
    peak: float  # kPa
    interval: float
    placed: list[tuple[float, float]] = field(default_factory=list)
    _spare: bool = True  # whether the ground could have borne more than the last lift
    _factors: dict[tuple[float, float], float] = field(default_factory=dict)

    @property
    def height(self) -> float:
        return self.placed[-1][1] if self.placed else 0.0

    def place(self, rise: Rise) -> bool:
        """Whether all of it can go on."""
        while self.height < rise.top:
            progress.report(f"staging the lift to {rise.top:.3g} kPa")
            ready = max(rise.not_before, self.placed[-1][0] if self.placed else 0.0)
            if not (found := self._whole(rise, ready) or self._part(rise, ready)):
                return False
            self.placed += laid([rise], self.height, found[1], found[0])
            self._spare, self._factors = found == (ready, rise.top), {}
        return True

    def _margin(self, rise: Rise, start: float, top: float) -> float:
        if (start, top) not in self._factors:
            pairs = [*self.placed, *laid([rise], self.height, top, start)]
            trial = part_built(self.case, pairs, self.peak)
            self._factors[start, top] = self.trials.factors(trial, [pairs[-1][0]])[0]
        return 1 - self.safety / self._factors[start, top]

    def _starts(self, ready: float) -> list[float]:
        """Ever longer waits, if anything is yet at work to strengthen the ground."""
        waits = [0.0] if self._spare else []
        if self.placed or self.case.suction.peak:
            count = math.ceil(math.log(LONGEST_WAIT / self.interval, 3))
            waits += [*(self.interval * 3**i for i in range(count)), LONGEST_WAIT]
        return [_on_a_day(ready + wait) if wait else ready for wait in waits]

    def _whole(self, rise: Rise, ready: float) -> tuple[float, float] | None:
        """Its start and its top."""
        starts, margin = self._starts(ready), partial(self._margin, rise, top=rise.top)
        if starts[0] == ready and margin(ready) >= 0:
            return ready, rise.top
        if margin(starts[-1]) < 0:
            return None
        start = Search(margin, 2e-4).first(sorted({ready, *starts})).value
        return _on_a_day(start) if start > ready else ready, rise.top

    def _part(self, rise: Rise, ready: float) -> tuple[float, float] | None:
        step, starts = load_step(self.case), self._starts(ready)
        least = round_up(self.height + min(THIN, self.peak / 10), step)
        if least >= rise.top or self._margin(rise, starts[-1], least) < 0:
            return None
        start = next(t for t in starts if self._margin(rise, t, least) >= 0)
        search = Search(partial(self._margin, rise, start), 1e-4, step / 2)
        return start, round_down(search.last([least, rise.top]).value, step)


def _on_a_day(time: float) -> float:
    """Or on a round part of one, at a laboratory's scale."""
    return round_up(time, round_step(20 * time, DAY))


def _pressures(pairs: Pairs) -> list[list[object]]:
    return [[instant(t), f"{q:.12g} kPa"] for t, q in pairs]


def followed(case: Case, placed: Pairs, tail: Pairs) -> Case:
    """The case with these lifts. What follows them is as long after the last as it was before."""
    delay, day = placed[-1][0] - tail[0][0], paved(case)
    built = with_load(
        case, [*placed, *((placed[-1][0] + (t - tail[0][0]), q) for t, q in tail[1:])]
    )
    if day < math.inf:
        on_top = from_rest(case.load.on_top)
        moved = [(t + max(delay, 0.0) if t >= day else t, q) for t, q in on_top]
        built = built.replace({"load.history": _pressures(moved)})
    late = built.output.life and built.output.life <= built.knots[-1]
    return built.replace({"output.life": None}) if late else built


def lifts_of(trials: Trials, case: Case) -> list[Lift]:
    """Rises that follow each other at one instant are one lift."""
    spans = {
        t1: (t0, t1, q1) for (t0, q0), (t1, q1) in pairwise(from_rest(earthworks(case))) if q1 > q0
    }
    checked = trials.checks_stability and 0 < len(spans) <= 2 * MOST_LIFTS
    factors = trials.factors(case, list(spans)) if checked else [math.nan] * len(spans)
    return [Lift(*span, factor) for span, factor in zip(spans.values(), factors, strict=True)]


@dataclass(frozen=True, eq=False)
class Staging:
    """The fill placed as soon as the ground can bear it.

    safety: the factor asked for.
    lifts: each with `start` and `end` in s, `load` in kPa and its `factor`.
    refused: the load in kPa that no wait lets on.
    case: the case with these lifts; None if not even the first can be placed.
    stability: that of the whole staged case.
    """

    safety: float
    lifts: Sequence[Lift]
    refused: float
    case: Case | None
    stability: Stability | None

    @property
    def complete(self) -> bool:
        """Whether all of the load is on, and a check of the whole case gives the factor."""
        return bool(not self.refused and self.stability and self.stability.factor >= self.safety)


def earliest_lifts(trials: Trials, case: Case, safety: float) -> Staging:
    """At the case's own spacing. The factor sought is raised until the full check agrees."""
    (lifts, tail), sought = rises(case), safety
    interval = float(np.clip(trials.time_to(trials.base, 0.5) / 2, 7 * DAY, 90 * DAY))
    refused = math.inf
    for _ in range(_CONFIRMATIONS):
        stager = _Stager(trials, case, sought, lifts[-1].top, interval)
        whole = all(stager.place(rise) for rise in lifts)
        if not (whole or refused):  # the fill can go on, and what follows it is the trouble
            break
        refused = stager.peak - stager.height
        if not stager.placed:
            return Staging(safety, (), lifts[-1].top, None, None)
        built = followed(case, stager.placed, tail)
        if not whole:
            built = part_built(case, stager.placed, stager.peak)
        built = built.replace({"model": trials.base.model})
        found = trials.stability(built)
        if not found or found.factor >= safety or found.drained:
            break
        sought *= 1.001 * safety / found.factor
    return Staging(safety, lifts_of(trials, built), refused, built, found)


class Remedy(NamedTuple):
    """A change to the section: the least that lets the fill go on with no pause, if any does."""

    kind: str  # reinforcement, berm or treated width
    size: float  # kN/m, or a width in m
    enough: bool  # if not, `size` is the most that was tried
    factor: float  # of safety, with no pause
    end: float  # s, when the last lift is on
    case: Case


def remedies(trials: Trials, case: Case, safety: float) -> list[Remedy]:
    """None unless the case is an embankment of fill that cannot go on without a pause."""
    if not (case.load.embankment and case.load.fill):
        return []
    lifts, tail = rises(case)
    hurried = followed(case, placed := laid(lifts, 0.0, lifts[-1].top, 0.0), tail)
    if not (plain := trials.stability(hurried)) or plain.factor >= safety:
        return []
    own, height, base = case.section, case.thickness.peak, layout.loaded_width(case)
    berm = own.berm.height if own.berm else round_down(0.4 * height, 0.1)
    widths = own.berm.width if own.berm else 0.0, round_up(6 * height, 1.0)
    sheet = own.reinforcement.strength if own.reinforcement else 0.0
    options: dict[str, tuple[Callable[[float], dict[str, Any]], float, float, float]] = {
        "reinforcement": (
            lambda x: {"section.reinforcement.strength": f"{x:g} kN/m"}, sheet, 1000.0, 10.0
        ),
        "berm": (
            lambda x: {"section.berm": {"width": f"{x:g} m", "height": f"{berm:.10g} m"}},
            *widths,
            0.5,
        ),
    }  # fmt: skip
    if case.column:
        widths = layout.treated_width(case), round_up(base + 2 * case.ground.H, 1.0)
        options["treated width"] = (lambda x: {"section.treated_width": f"{x:g} m"}, *widths, 1.0)
    ends = sorted({t for t, _ in placed[1::2]})

    def least(kind: str) -> Remedy:
        progress.report(f"searching for the {kind}")
        change, given, most, step = options[kind]

        def margin(size: float) -> float:
            return 1 - safety / min(trials.factors(hurried.replace(change(size)), ends))

        edge = Search(margin, 1e-3, step / 2).first([min(given + step, most), most])
        for size in [most] if edge.status == "none" else rounded(edge.value, step, most):
            found = trials.stability(changed := hurried.replace(change(size)))
            if not found or found.factor >= safety or size == most:
                break
        assert found
        return Remedy(kind, size, found.factor >= safety, found.factor, ends[-1], changed)

    return [least(kind) for kind, (_, given, most, _) in options.items() if given < most and berm]
