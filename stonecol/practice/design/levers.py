"""Designs that change one thing: the spacing, the length, a surcharge, or the day that it ends."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from cellmodel import progress
from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY
from compare.solving.methods import applicable, find_method, find_model, objection
from stonecol.practice.design import layout
from stonecol.practice.design.programme import Plan, taken_off, with_suction
from stonecol.practice.design.question import Target
from stonecol.practice.design.scheme import Handover, Scheme
from stonecol.practice.design.search import (
    REFUSALS,
    Edge,
    Search,
    Status,
    round_step,
    round_up,
    rounded,
)
from stonecol.practice.design.trials import Trials

CENTIMETRE = 0.01
MOST_SURCHARGE = 3.0  # times the permanent load
CHARTED = 9  # spacings
SEARCHES = 3
_SHORTEST = 0.1  # of the ground's depth
_STRIDE = 1.31  # between the spacings that are scanned


@dataclass(frozen=True)
class Lever:
    """One thing that a designer may change. `safe` is its bound on the side of more treatment."""

    trials: Trials
    name: str
    build: Callable[[float], Plan]
    step: float  # in which it is stated
    safe: float
    target: Target | None = None  # in place of the one asked for
    estimate: bool = False  # whether the answer too may rest on an estimate of the spreading

    def solved(self, find: Callable[[Search], Edge], precision: float = 0.0) -> tuple[Edge, Scheme]:
        """`find` makes the search. It is made again if it misjudged the section's spreading."""
        trials = self.trials

        def margin(value: float) -> float:
            progress.report(f"searching for the {self.name}")
            return trials.margin(self.build(value), self.target)

        for _ in range(SEARCHES):
            taken, edge = (
                trials.spread_later,
                find(Search(margin, max(precision, trials.precision))),
            )
            if self.estimate or not trials.spreads or edge.status == "none":
                break
            trials.scheme(self.build(next(rounded(edge.value, self.step, self.safe))), self.target)
            if not trials.misjudged(taken):
                break
        return edge, self._confirmed(edge)

    def _confirmed(self, edge: Edge) -> Scheme:
        """The round value nearest to the edge that meets the target when it is solved."""
        progress.report(f"confirming the {self.name}")
        safe = self.safe if edge.start is None else edge.start
        for value in (
            [edge.value] if edge.status == "none" else rounded(edge.value, self.step, safe)
        ):
            try:
                scheme = self.trials.scheme(self.build(value), self.target, self.estimate)
            except REFUSALS:
                if value == edge.value:
                    raise
                continue
            if scheme.on_target:
                break
        status = edge.status if scheme.on_target else "none"
        return replace(scheme, status=status, start=edge.start, refusal=edge.refusal)


@dataclass(frozen=True)
class Spacing:
    """By settlement alone. `found`: the widest cell that meets the target. `any`: the widest
    tried, which still does. `none`: the best tried, which does not."""

    status: Status
    radius: float
    area_ratio: float
    spacings: Mapping[str, float]  # m, by pattern
    reached: float  # the degree or the remaining settlement (m) in that cell
    closest: Mapping[str, float] | None = None  # m, by pattern, if closer spacings miss the target


def widest_spacing(
    trials: Trials,
    plan: Plan,
    target: Target | None = None,
    rough: bool = False,
    estimate: bool = False,
) -> tuple[Spacing, Scheme]:
    """Widens the cell until the target is first missed. `rough` serves for a chart."""
    case, target = plan.case, target or trials.asked.target
    (closest, widest), own = layout.spacing_range(case), layout.spacing(case)

    def build(spacing: float) -> Plan:
        return plan.on(layout.with_spacing(case, spacing))

    lever = Lever(trials, "spacing", build, CENTIMETRE, closest, target, estimate)
    count = math.ceil(math.log(widest / closest, _STRIDE ** (2 if rough else 1))) + 1
    scanned = np.geomspace(closest, widest, count)
    scanned = np.append(scanned[np.abs(scanned / own - 1) > 1e-6], max(own, closest))
    points = sorted(set(scanned.tolist()))
    edge, scheme = lever.solved(lambda search: search.last(points), 3e-3 if rough else 0.0)

    moved = scheme.spacing <= edge.value - CENTIMETRE or not scheme.on_target
    spacing = scheme.spacing if moved else edge.value
    per_radius = layout.spacing_per_radius(scheme.pattern)

    def grids(own: float) -> dict[str, float]:
        return {x: own / per_radius * layout.spacing_per_radius(x) for x in layout.patterns(case)}

    start = grids(edge.start) if edge.start and scheme.on_target else None
    reached = scheme.outcome.remaining if target.remaining else scheme.outcome.degree
    ratio = build(spacing).case.ground.area_ratio
    found = Spacing(scheme.status, spacing / per_radius, ratio, grids(spacing), reached, start)
    return found, scheme


def fixed_length(trials: Trials, case: Case) -> str:
    """Why the length cannot be searched; empty if it can."""
    base, floating = trials.base, layout.with_length(case, case.ground.H / 2)
    model = find_model(base.model)
    if objection(model, floating) or f"{layout.core_name(case)}.length" in model.left_out(floating):
        return f"the {model.name} model takes no floating column"
    if objection(find_method(base.model, base.method), floating):
        able = " or ".join(method.name for method in applicable(floating, model))
        return f"the {base.method} method takes no floating column; {able} does"
    return ""


def shortest_length(trials: Trials, plan: Plan) -> Scheme:
    """Shortens it from the base until the target is first missed."""
    case, H = plan.case, plan.case.ground.H
    lever = Lever(
        trials, "length", lambda z: plan.on(layout.with_length(case, z)), round_step(H, 0.1), H
    )
    # The answer may jump where the tip leaves a layer, above all a drained one.
    bounds = [x.bottom for x in case.ground.layers if x.bottom > _SHORTEST * H]
    bounds = bounds if len(bounds) <= 12 else [case.ground.length, H]
    even = [z for z in np.linspace(_SHORTEST * H, H, 7) if np.abs(z - bounds).min() > 0.02 * H]
    points = sorted({*map(float, even), *bounds}, reverse=True)
    return lever.solved(lambda search: search.last(points), 1e-3)[1]


def lengths_to_try(case: Case, shares: Iterable[float]) -> list[float]:
    """The case's own, and layers' bases and shares of the depth, down to the last undrained one."""
    ground, soil = case.ground, case.soil
    depth = max((x.bottom for x in ground.layers if not soil[x.index].drained), default=ground.H)
    shorter = {min(round_up(depth * share, round_step(depth, 0.1)), depth) for share in shares}
    bases = [x.bottom for x in ground.layers if min(shorter) <= x.bottom <= depth]
    kept = {ground.length, depth, *(bases if len(bases) <= len(shorter) else ())}
    others = [z for z in shorter if min(abs(z - x) for x in kept) > 0.03 * depth]
    return sorted({round(z, 9) for z in (*kept, *others)})


def load_scale(plan: Plan) -> float:
    """The load in kPa that a surcharge stands on; or the temporary one, if nothing else stays."""
    return plan.load.permanent or plan.load.size if plan.load else 0.0


def load_step(case: Case) -> float:
    """A centimetre of fill, or 0.1 kPa."""
    fill = case.load.fill
    return round_step(case.history.peak, CENTIMETRE * fill.unit_weight if fill else 0.1)


def cannot_unload(trials: Trials, plan: Plan) -> str:
    """Why the model cannot take a surcharge off again; empty if it can."""
    reason = objection(find_model(trials.base.model), plan.surcharged(load_scale(plan)).built())
    return reason.cause if reason else ""


def least_surcharge(trials: Trials, plan: Plan) -> Scheme:
    scale = load_scale(plan)
    most = max(MOST_SURCHARGE * scale, plan.extra, plan.surcharge)
    lever = Lever(trials, "surcharge", plan.surcharged, load_step(plan.case), most)
    points = [*(scale * share for share in (0, 0.25, 0.5, 1, 2)), most]
    return lever.solved(lambda search: search.first(points))[1]


def earliest_removal(trials: Trials, plan: Plan, latest: float) -> Scheme:
    assert plan.load
    return _soonest(trials, lambda day: replace(plan, removal=day), plan.load.earliest, latest)


def shortest_pumping(trials: Trials, plan: Plan) -> Scheme | None:
    """The earliest end of a vacuum that meets the target; None if the case never ends one."""
    case = plan.case
    suction = taken_off(case.load.vacuum.history) if case.load.vacuum else None
    if not suction or (latest := suction.latest(trials.asked.by or 0.0)) <= suction.earliest:
        return None

    def build(day: float) -> Plan:
        return plan.on(with_suction(case, suction.pairs(suction.size, day)))

    return _soonest(trials, build, suction.earliest, latest)


def _soonest(trials: Trials, build: Callable[[float], Plan], first: float, last: float) -> Scheme:
    lever = Lever(trials, "day of removal", build, round_step(last, DAY), last)
    first = min(first + lever.step, last)
    days = first + (last - first) * np.array([0.6, 0.3, 0.1, 0.0])
    return lever.solved(lambda search: search.last([last, *days.tolist()]), 1e-3)[1]


@dataclass(frozen=True)
class Surcharge:
    """Its times are with it kept on, and count against the permanent load's final settlement."""

    pressure: float  # kPa
    time: float  # s, to the design's degree of that settlement
    removal_time: float  # s, to all of it
    case: Case = field(repr=False)  # with it kept on


def kept_on(trials: Trials, plan: Plan, pressure: float, make_up: float) -> Surcharge:
    """`make_up` is the fill in kPa that is added to the permanent load."""
    last = trials.base.times[-1]
    assert plan.load
    removal = plan.removal or plan.load.removal
    permanent = replace(plan.surcharged(0.0), removal=removal).built(make_up)
    final = trials.settlements(trials.solve(permanent, last))[1]
    kept = trials.solve(replace(plan.surcharged(pressure), removal=None).built(make_up), last)
    shares = np.array([trials.asked.timed_degree, 1.0]) * final / trials.settlements(kept)[1]
    times, reached = np.full(2, np.nan), (shares > 0) & (shares < 1)
    if reached.any():
        times[reached] = trials.time_to(kept, shares[reached])
    return Surcharge(pressure, float(times[0]), float(times[1]), kept.case.given)


@dataclass(frozen=True)
class Charted:
    """The case at one spacing."""

    case: Case
    time: float  # s, to the design's degree
    outcome: Handover | None


def spacing_chart(trials: Trials, plan: Plan, answer: float) -> list[Charted]:
    """Spacings on both sides of the case's own and of the answer."""
    case, own = plan.case, layout.spacing(plan.case)
    closest, widest = layout.spacing_range(case)
    reach = min(widest, max(10 * case.ground.a, 1.3 * max(own, answer)))
    spacings = np.geomspace(max(closest, min(own, answer) / 2.5), reach, CHARTED).round(2)
    chart = []
    for i, spacing in enumerate(tried := sorted({own, *spacings[abs(spacings / own - 1) > 0.02]})):
        with progress.step("charting the spacing", i, len(tried)), suppress(*REFUSALS):
            trial, outcome = layout.with_spacing(case, spacing), None
            if trials.asked.by:
                scheme = trials.scheme(plan.on(trial))
                trial, outcome = scheme.case, scheme.outcome
            result = trials.solve(trial, trials.base.times[-1])
            time = float(trials.time_to(result, trials.asked.timed_degree))
            chart.append(Charted(trial, time, outcome))
    return chart


@dataclass(frozen=True, eq=False)
class TradeOff:
    """Confirmed schemes. One that is not `on_target` shows that its row cannot meet the target.

    lengths: the widest spacing for each of several lengths.
    surcharges: the widest spacing for each of several surcharges.
    durations: the earliest removal of each of several surcharges, at the case's own spacing.
    """

    lengths: tuple[Scheme, ...] = ()
    surcharges: tuple[Scheme, ...] = ()
    durations: tuple[Scheme, ...] = ()


def trade_off(trials: Trials, plan: Plan, least: Scheme | None) -> TradeOff:
    """`least` is the answer of the search for a surcharge, if there was one."""
    case, scale, fill = plan.case, load_scale(plan), plan.case.load.fill
    found: dict[str, list[Scheme]] = {"lengths": [], "surcharges": [], "durations": []}
    rows: list[tuple[str, Plan]] = []

    def surcharged(name: str, first: float, shares: Iterable[float]) -> list[tuple[str, Plan]]:
        step = round_step(5 * scale, 0.25 * fill.unit_weight if fill else 5.0)
        sizes = {min(round_up(first + scale * x, step), MOST_SURCHARGE * scale) for x in shares}
        return [(name, plan.surcharged(size)) for size in sorted(sizes)]

    if layout.spacing_counts(case, trials.base.model):
        lengths = [] if fixed_length(trials, case) else lengths_to_try(case, (0.5, 0.7, 0.85, 1))
        rows += [("lengths", plan.on(layout.with_length(case, z))) for z in lengths[::-1]]
        rows += surcharged("surcharges", 0.0, (0, 0.2, 0.4, 0.7)) if least else []
    if least and least.surcharge and least.on_target and "safety" not in least.misses:
        rows += surcharged("durations", least.surcharge, (0, 0.15, 0.35, 0.6))
    for i, (name, variant) in enumerate(rows):
        # A shorter column would only settle more, and a higher surcharge be less safe.
        if (last := found[name][-1:]) and (
            not last[0].on_target if name == "lengths" else "safety" in last[0].misses
        ):
            continue
        with progress.step(f"trading {name}", i, len(rows)), suppress(*REFUSALS):
            if name == "durations":
                scheme = earliest_removal(trials, variant, variant.removal or 0.0)
            else:
                scheme = widest_spacing(trials, variant, rough=True)[1]
            found[name].append(trials.checked(scheme))
    return TradeOff(**{name: tuple(schemes) for name, schemes in found.items()})
