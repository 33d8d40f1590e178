"""What assumptions cost: the answer with each of them at both ends of its range."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache

from cellmodel import progress
from cellmodel.errors import StonecolError
from cellmodel.inputs import keys
from cellmodel.inputs.assumption import Assumption, Cost, Costs, settings
from cellmodel.inputs.case import Case
from cellmodel.results.result import Result
from cellmodel.wording import worded
from compare.solving.contract import run
from compare.solving.methods import applicable, find_model, objection

Answer = Mapping[str, float]


def costs(case: Case, varied: Iterable[Assumption], answer: Callable[[Case], Answer]) -> Costs:
    """`case` has its defaults filled in. One key moves in all its layers together."""
    stated = settings(case.assumptions)
    groups: dict[str, list[Assumption]] = {}
    for assumption in varied:
        if assumption.low is not None:
            groups.setdefault(keys.unindexed(assumption.key), []).append(assumption)
    usual = answer(case.replace(stated))

    def at(group: list[Assumption], end: str) -> Answer | None:
        if all(getattr(each, end) == each.value for each in group):
            return usual
        try:
            return answer(case.replace(stated | {each.key: getattr(each, end) for each in group}))
        except StonecolError:
            return None

    each = []
    for done, (key, group) in enumerate(groups.items()):
        with progress.step(f"varying {key}", done, len(groups)):
            each.append(Cost(group, at(group, "low"), at(group, "high")))
    found = Costs(usual, each)
    return replace(found, each=sorted(each, key=found.effect, reverse=True))


@lru_cache(maxsize=1)
def settlement_costs(result: Result) -> Costs:
    """In settlement: at the end, and about when most of it is over, which shows its rate."""
    model, case = find_model(result.model), result.case
    if not any(assumption.low is not None for assumption in case.assumptions):
        return Costs({}, [])
    if model.slow and model.pilot and not objection(find_model(model.pilot), case):
        model = find_model(model.pilot)
    time = float(f"{result.t90 / 86400:.2g}") * 86400
    time = case.times[-1] if math.isnan(time) else time

    def answer(varied: Case) -> Answer:
        method = applicable(varied, model)[0]
        found = run(model, method, varied.with_output([time], ()), max(method.tolerance, 1e-3))
        by_then = worded("by {time:day}", time=time)
        return {"final": found.final_settlement, by_then: float(found.settlement_mean[0])}

    found = costs(case.with_output([time], ()), case.assumptions, answer)
    return replace(found, model="" if model.name == result.model else model.name)
