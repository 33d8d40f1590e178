"""Ways to meet one target, with more of one thing and less of another."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from cellmodel import progress
from cellmodel.errors import SolverError, Unsupported
from cellmodel.inputs.case import Case
from stonecol.practice.design.layout import with_length
from stonecol.practice.design.length import fixed_length
from stonecol.practice.design.scheme import Scheme
from stonecol.practice.design.search import round_step
from stonecol.practice.design.spacing import spacing_counts, widest_spacing
from stonecol.practice.design.surcharge import MOST, surcharging
from stonecol.practice.design.trial import Trials


@dataclass(frozen=True, eq=False)
class TradeOff:
    """Confirmed schemes. One whose `meets` is false shows that its row cannot meet the target.

    lengths: the widest spacing for each of several lengths.
    surcharges: the widest spacing for each of several surcharges.
    durations: the earliest removal of each of several surcharges, at the case's own spacing.
    converged: whether every solution behind them reached its tolerance.
    """

    lengths: tuple[Scheme, ...] = ()
    surcharges: tuple[Scheme, ...] = ()
    durations: tuple[Scheme, ...] = ()
    converged: bool = True

    @property
    def schemes(self) -> tuple[Scheme, ...]:
        return (*self.lengths, *self.surcharges, *self.durations)


def trade_off(trials: Trials, case: Case, needed: float | None) -> TradeOff:
    """`needed` is the least surcharge at the case's own spacing, in kPa."""
    spaced = spacing_counts(case, trials.base.model)

    def widest(variant: Case) -> Scheme:
        return widest_spacing(trials, variant, trials.target, rough=True)[1]

    lengths: tuple[Scheme, ...] = ()
    if spaced and not fixed_length(case, trials.base):
        tried = _lengths(case)
        lengths = _each("length", lambda z: widest(with_length(case, z)), tried)
    surcharges: tuple[Scheme, ...] = ()
    durations: tuple[Scheme, ...] = ()
    extra = surcharging(trials, case) if trials.asked.remaining else None
    if extra and extra.removal and not extra.refusal:
        fill = case.load.fill
        step = round_step(5 * extra.scale, 0.25 * fill.unit_weight if fill else 5.0)
        sizes = partial(_multiples, step=step, most=MOST * extra.scale)
        if spaced:
            tried = sizes(extra.scale * share for share in (0, 0.2, 0.4, 0.7, 1))
            surcharges = _each("surcharge", lambda p: widest(extra.built(p, extra.removal)), tried)
        if needed and not math.isnan(needed):
            tried = sizes(needed + extra.scale * share for share in (0, 0.15, 0.35, 0.6))
            durations = _each("duration", extra.soonest, tried)
    return TradeOff(lengths, surcharges, durations, not trials.missed)


def _lengths(case: Case) -> list[float]:
    """The case's own, and shares of the depth to the last layer that is not drained."""
    ground = case.ground
    depth = max(
        (x.bottom for x in ground.layers if not case.soil[x.index].drained), default=ground.H
    )
    shorter = _multiples((depth * x for x in (0.5, 0.7, 0.85)), round_step(depth, 0.1), depth)
    others = [z for z in {*shorter, depth} if abs(z - ground.length) > 0.03 * depth]
    return sorted([ground.length, *others])


def _multiples(values: Iterable[float], step: float, most: float) -> list[float]:
    return sorted({min(math.ceil(value / step - 1e-9) * step, most) for value in values})


def _each(name: str, find: Callable[[float], Scheme], values: list[float]) -> tuple[Scheme, ...]:
    found = []
    for i, value in enumerate(values):
        with progress.step(f"trading {name}", i, len(values)), suppress(Unsupported, SolverError):
            found.append(find(value))
    return tuple(found)
