"""The earliest day for each lift at a factor of safety on bearing."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError
from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY, YEAR
from stonecol.practice.design.bearing import Bearing, bearing, placing_times, require_strength
from stonecol.practice.design.programme import from_rest, with_load
from stonecol.practice.design.search import Search, round_step
from stonecol.practice.design.trial import Trials

LONGEST_WAIT = 10 * YEAR
_THIN, _PARTS = 10.0, 12  # a lift that cannot go on whole is divided: kPa each, and at most
_LIFTS = 40
Pairs = list[tuple[float, float]]


@dataclass(frozen=True)
class Lift:
    start: float  # s, the earliest
    end: float  # s; it is placed at the case's own rate
    load: float  # kPa once it is on
    bearing: Bearing  # the least while it is placed


@dataclass(frozen=True, eq=False)
class Staging:
    """The fill placed as soon as the ground can bear it.

    safety: the factor asked for.
    lifts: each with `start` and `end` in s, `load` in kPa and its `bearing`.
    refused: the next lift in kPa, if no wait lets it on; else 0, and the staging is `complete`.
    divided: whether a lift of the case had to be divided into thinner ones.
    case: the case with these lifts; None if not even the first can be placed.
    """

    safety: float
    lifts: tuple[Lift, ...]
    refused: float
    divided: bool
    case: Case | None

    @property
    def complete(self) -> bool:
        return not self.refused

    @property
    def confirmed(self) -> bool:
        """Whether the solve of the whole staged case gave every lift its factor."""
        return all(lift.bearing.factor >= self.safety for lift in self.lifts)


@dataclass(frozen=True)
class _Rise:
    low: float  # kPa
    high: float
    duration: float  # s
    not_before: float

    def parts(self) -> list["_Rise"]:
        count = min(math.ceil((self.high - self.low) / _THIN - 1e-9), _PARTS)
        loads = np.linspace(self.low, self.high, max(count, 2) + 1).tolist()
        duration = self.duration / (len(loads) - 1)
        return [_Rise(low, high, duration, self.not_before) for low, high in pairwise(loads)]


def require_lifts(case: Case) -> None:
    """Refuses a case that cannot be staged."""
    require_strength(case)
    _rises(case)


def staged(trials: Trials, case: Case, safety: float, own_days: bool = False) -> Staging:
    """Each lift is found with only those before it, and then the whole is solved.

    A surcharge is held as long as before; with `own_days`, until its own day if it is on by then.
    """
    for allowance in (1.0, 1.002, 1.01):  # for the difference between those two solutions
        found = _planned(trials, case, safety, safety * allowance, own_days)
        if found.confirmed:
            break
    return found


def _rises(case: Case) -> tuple[list[_Rise], Pairs]:
    """The rises before the load first falls, and the points from the last one's end on."""
    points, last = from_rest(case.load.pairs), 0
    rises: list[_Rise] = []
    # A lift stays behind whatever it follows in the case: drains going in, or pumps starting.
    works = [float(case.drain.installed) if case.drain else 0.0, case.suction.onset]
    for i, ((t0, q0), (t1, q1)) in enumerate(pairwise(points), 1):
        if q1 < q0:
            break
        if q1 > q0:
            after = max(t for t in (0.0, *works) if t <= t0) if rises else t0
            rises.append(_Rise(q0, q1, t1 - t0, after))
            last = i
    if not rises or rises[-1].high < case.history.peak:
        cause = "staging needs a load that rises to its peak before any is taken off"
        raise InputError(cause, case.load.key, case.source)
    if len(rises) > _LIFTS:
        cause = f"has {len(rises)} rises, each of which is a lift; staging takes at most {_LIFTS}"
        raise InputError(cause, case.load.key, case.source)
    return rises, points[last:]


def _planned(trials: Trials, case: Case, safety: float, sought: float, own_days: bool) -> Staging:
    rises, tail = _rises(case)
    unending = case.replace({"output.life": None})
    placed: Pairs = []

    def place(rise: _Rise) -> bool:
        progress.report(f"staging the lift to {rise.high:.3g} kPa")
        if (start := _earliest(trials, unending, placed, rise, sought)) is not None:
            placed.extend([(start, rise.low), (_tidy(start + rise.duration), rise.high)])
        return start is not None

    refused, divided = None, False
    for rise in rises:
        if not place(rise):
            divided, first = True, len(placed)
            refused = next((part for part in rise.parts() if not place(part)), None)
            placed[first:] = _joined(placed[first:])
            if refused:
                break
    more = refused.high - refused.low if refused else 0.0
    if not placed:
        return Staging(safety, (), more, divided, None)
    tail = [] if refused else _following(tail, placed[-1][0], own_days)
    built = with_load(case if placed[-1][0] < case.life else unending, placed + tail)
    built = built.replace({"model": trials.base.model})
    return Staging(safety, _lifts(trials, built, placed), more, divided, built)


def _following(tail: Pairs, end: float, own_days: bool) -> Pairs:
    """What follows the last lift, which ends at `end` and not at `tail[0]`."""
    falls = next((t for (t, q), (_, later) in pairwise(tail) if later < q), -math.inf)
    if own_days and falls > end:
        return [(t, q) for t, q in tail if t >= falls]
    return [(_tidy(end + t - tail[0][0]), q) for t, q in tail[1:]]


def _joined(parts: Pairs) -> Pairs:
    """Parts of one lift that follow each other with no wait, as one."""
    joined: Pairs = []
    for start, end in zip(parts[::2], parts[1::2], strict=True):
        joined = [*joined[:-1], end] if joined[-1:] == [start] else [*joined, start, end]
    return joined


def _tidy(time: float) -> float:
    return float(f"{time:.12g}")


def _earliest(
    trials: Trials, case: Case, placed: Pairs, rise: _Rise, safety: float
) -> float | None:
    ready = max(rise.not_before, placed[-1][0] if placed else 0.0)

    def margin(wait: float) -> float:
        start, end = _tidy(ready + wait), _tidy(ready + wait + rise.duration)
        trial = with_load(case, [*placed, (start, rise.low), (end, rise.high)])
        return 1 - safety / min(x.factor for x in bearing(trials, trial, placing_times(start, end)))

    search = Search(margin, 2e-3)
    if search(0.0) >= 0:
        return ready
    if not (placed or case.suction.peak):
        return None
    edge = search.first([0.0, *np.geomspace(LONGEST_WAIT / 625, LONGEST_WAIT, 5).tolist()])
    if edge.status == "none":
        return None
    step = round_step(20 * (ready + edge.value), DAY)
    return _tidy(math.ceil((ready + edge.value) / step - 1e-9) * step)


def _lifts(trials: Trials, case: Case, placed: Pairs) -> tuple[Lift, ...]:
    """Lifts that go on at one instant are one lift."""
    spans: list[tuple[float, float, float]] = []
    for (start, _), (end, load) in zip(placed[::2], placed[1::2], strict=True):
        if spans and spans[-1][0] == end:
            spans.pop()
        spans.append((start, end, load))
    times = [placing_times(start, end) for start, end, _ in spans]
    found = {x.time: x for x in bearing(trials, case, np.unique(np.concatenate(times)))}
    return tuple(
        Lift(*span, min((found[t] for t in checked), key=lambda x: x.factor))
        for span, checked in zip(spans, times, strict=True)
    )
