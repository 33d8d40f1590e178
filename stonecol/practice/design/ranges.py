"""Whether a design holds at the ends of what was assumed, and of each stated range."""

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np

from cellmodel.inputs.assumption import Assumption, Cost, Costs
from cellmodel.inputs.case import Case
from cellmodel.inputs.keys import unindexed
from cellmodel.inputs.units import Quantity
from cellmodel.physics import strength
from cellmodel.physics.defaults import FILL_RANGES
from compare.field.ranges import stated_ranges
from compare.solving.assumed import costs
from compare.solving.methods import find_model
from stonecol.practice.design.trials import Trials


def at_range_ends(trials: Trials, case: Case) -> Costs:
    """The case as designed, by `remaining`, `degree` and `safety`; those furthest short first."""
    asked, completed = trials.asked, find_model(trials.base.model).completed(case)

    angles = [x for x in completed.assumptions if unindexed(x.key) == "soil.friction_angle"]

    @cache
    def answer(varied: Case) -> dict[str, float]:
        # A φ′ that is only assumed sets no demand on the drained state, except as it is varied.
        varied = varied.replace({x.key: None for x in angles if varied.value(x.key) == x.value})
        found = {}
        if asked.by:
            outcome = trials.outcome(varied, estimate=False)
            found = {demand: getattr(outcome, demand) for demand in outcome.margins(asked.target)}
        if trials.required and (stability := trials.stability(varied)):
            found["safety"] = stability.factor
        return found

    assumed = {x.key: x for x in (*_strengths(trials, case), *completed.assumptions)}
    first = costs(completed, assumed.values(), answer)
    each = list(first.each)
    for stated in stated_ranges(case)[0]:
        ends = (case.replace({stated.key: end}).value(stated.key) for end in stated.ends)
        each += costs(
            completed, [Assumption(stated.key, case.value(stated.key), *ends)], answer
        ).each
    return Costs(first.answer, sorted(each, key=lambda x: shortfall(trials, x), reverse=True))


def _strengths(trials: Trials, case: Case) -> Iterator[Assumption]:
    """What the check on stability assumes, beyond what the model does."""
    if not trials.required:
        return
    fill, bounds = case.load.fill, np.cumsum([0.0, *(soil.thickness for soil in case.soil)])
    if case.load.embankment and fill and "friction_angle" not in fill.model_fields_set:
        angles = fill.friction_angle, *FILL_RANGES["friction_angle"]
        yield Assumption("load.fill.friction_angle", angles[0], angles[1], angles[2])
    for i in strength.assumed_layers(case):
        su = strength.undrained(case, i, bounds[i : i + 2], np.zeros(2)) / strength.USUAL_RATIO
        usual, low, high = (
            tuple(Quantity(ratio * x, "pressure") for x in su)
            for ratio in (strength.USUAL_RATIO, *strength.RATIO_RANGE)
        )
        yield Assumption(f"soil[{i + 1}].su", usual, low, high)


def demands(trials: Trials) -> dict[str, float]:
    target = trials.asked.target
    found = {"remaining": target.remaining, "degree": target.degree, "safety": trials.required}
    return {demand: limit for demand, limit in found.items() if limit}


def unfavourable(cost: Cost, demand: str) -> float:
    """NaN if the case is refused at an end."""
    ends = [end[demand] if end else np.nan for end in (cost.low, cost.high)]
    return float(np.max(ends) if demand == "remaining" else np.min(ends))


def shortfall(trials: Trials, cost: Cost) -> float:
    """The greatest share by which an end misses a demand; 0 or less if the design holds."""
    ends: list[Mapping[str, float] | None] = [cost.low, cost.high]
    limits = demands(trials)
    return (
        max(
            (value / limits[demand] - 1) * (1 if demand == "remaining" else -1)
            for end in ends
            for demand, value in (end or {"safety": 0.0}).items()
            if demand in limits
        )
        if all(ends)
        else np.inf
    )
