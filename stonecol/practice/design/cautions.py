"""What a reader should know before building on a design, and whether it holds if inputs are off."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from cellmodel.inputs.assumption import Assumption, Cost, Costs
from cellmodel.inputs.case import Case
from cellmodel.inputs.units import Quantity
from cellmodel.notes import Note, failure, notice, routine, warning
from cellmodel.physics import strength
from cellmodel.physics.defaults import FILL_RANGES
from compare.field.ranges import stated_ranges
from compare.solving.assumed import costs
from compare.solving.methods import find_model
from stonecol.practice.design.programme import earthworks
from stonecol.practice.design.trials import Trials
from stonecol_io.reports.case.assumed import described
from stonecol_io.reports.case.hand import hand_warnings

if TYPE_CHECKING:
    from stonecol.practice.design.design import Design

_MUCH_HEAVE = 0.25  # of the settlement that may remain
_FAR_OFF = 1.5  # times the settlement that may remain


def at_range_ends(trials: Trials, case: Case) -> Costs:
    """The case as designed, by `remaining`, `degree` and `safety`; those furthest short first."""
    asked, completed = trials.asked, find_model(trials.base.model).completed(case)

    @cache
    def answer(varied: Case) -> dict[str, float]:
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


def cautions(design: Design) -> Iterator[Note]:
    if design.case.load.cycle:
        yield notice("left out", "The load's cycle is left out.", "load.cycle")
    for topic in (_life, _handover, _surcharge, _stability, _leading, _ranges):
        yield from topic(design)


def _life(design: Design) -> Iterator[Note]:
    case, asked, creeps = design.case, design.asked, "life_s" in design.result.facts
    if creeps and (asked.degree or not (asked.remaining or (asked.safety and not asked.by))):
        yield warning(
            "degree with creep",
            "The final settlement includes a lifetime's creep, which no drain hastens, so U by "
            "settlement lags far behind U by pore pressure. Design for the remaining settlement, "
            "or see which U the specification means.",
        )
    if not asked.remaining:
        return
    if creeps and not case.output.life:
        text = "No design life is given, so creep is counted to {life:day}. Give {keys}."
        yield warning("no life", text, "output.life", life=design.trials.life)
    elif case.creeps and not creeps:
        text = "The {model} model leaves out creep, so more will remain than is shown."
        yield warning("creep left out", text, model=design.result.model)
    elif not creeps:
        text = "No creep is counted in what remains: that needs layers with Cc and Calpha."
        yield notice("no creep", text)


def _handover(design: Design) -> Iterator[Note]:
    if not (by := design.asked.by):
        return
    case = design.leading.case if design.leading else design.plan.case
    for key, history in ((case.load.key, case.history), ("load.vacuum", case.suction)):
        values = np.append(history.starts, history.ends)[np.tile(history.knots > by, 2)]
        if (values != history.after(by)).any():
            text = "{keys} still changes after handover, until {end:day}. What remains counts it."
            yield warning("load after handover", text, key, end=history.knots[-1])
    if case.load.fill and not design.trials.levels and design.leading:
        text = "No fill is added for settlement, so the top is {low:settlement} low at handover."
        yield notice("below level", text, low=design.leading.outcome.settled)


def _surcharge(design: Design) -> Iterator[Note]:
    case, needed = design.plan.case, design.surcharge_needed or 0.0
    if not (design.surcharge or needed > 0 or (design.leading and design.leading.surcharge)):
        return
    model = find_model(design.result.model)
    logarithmic = any(
        (soil.nonlinear and not model.linear) or (soil.cam_clay and "soil.cam_clay" in model.reads)
        for soil in case.soil
    )
    if not logarithmic:
        yield warning(
            "linear surcharge",
            "A linear soil undersizes a surcharge on normally consolidated clay, which stiffens as "
            "it is loaded. Give the clay's Cc, Cr and e0, and use the elastoplastic model.",
        )
    if needed > earthworks(case)[-1][1] > 0:
        text = "The surcharge that the present spacing needs is heavier than the permanent load."
        yield notice("heavy surcharge", text)


def _stability(design: Design) -> Iterator[Note]:
    case, trials, found = design.plan.case, design.trials, design.stability
    if not found:
        if case.history.peak > 0:
            yield notice("stability unchecked", "Stability is not checked; give {keys}.", "soil.su")
        return
    if found.factor < 1:
        kind, note = "ground fails", failure
        if not trials.strength_given:
            kind, note = "ground may fail", warning
        text = f"As the case stands the {kind}: the factor of safety is {{F:.2f}} on {{time:day}}."
        yield note(kind, text, F=np.floor(100 * found.factor) / 100, time=found.time)
    elif found.factor < (trials.required or 0.0) and not trials.asked.by:
        text = "As the case stands the factor of safety is only {F:.2f}, on {time:day}."
        note = notice if trials.asked.safety else warning
        yield note("low safety", text, F=np.floor(100 * found.factor) / 100, time=found.time)
    if assumed := [f"soil[{i + 1}]" for i in strength.assumed_layers(case)]:
        text = "With no su or strength_ratio, {keys} is given su/σ′ = {ratio:g} and no gain."
        if not trials.required:
            text += " Only a surcharge is held to a factor that rests on this alone; give soil.su."
        yield warning("assumed strength", text, *assumed, ratio=strength.USUAL_RATIO)
    fixed = [f"soil[{i}]" for i, x in enumerate(case.soil, 1) if x.su and not x.strength_ratio]
    if fixed and (design.staging or design.leader == "staged"):
        yield notice("no gain", "With no strength_ratio, {keys} gains no strength.", *fixed)
    if not case.load.spread:
        text = "The load has no shape, so only bearing is checked. Give {keys} to check its slope."
        yield (notice if case.load.fill else routine)("no shape", text, "load.embankment")


def _leading(design: Design) -> Iterator[Note]:
    """What is wrong with the headline's design, which takes the place of the same for the case."""
    scheme, allowed = design.leading, design.asked.remaining
    yield from hand_warnings(scheme.case if scheme else design.plan.case)
    if not scheme:
        return
    yield from (note.about("As designed") for note in scheme.warnings if design.leader)
    if allowed and scheme.outcome.heave > _MUCH_HEAVE * allowed:
        yield warning(
            "heave",
            "The ground rebounds by {heave:settlement} after handover. What remains is net of "
            "that, so more follows the rebound. Take the load off earlier to avoid it.",
            heave=scheme.outcome.heave,
        )
    if allowed and scheme.outcome.doubt > 0.1 * allowed:
        text = "What remains is known only to {doubt:settlement.2}; ask for a finer tolerance."
        yield warning("coarse", text, doubt=scheme.outcome.doubt)
    arching, key = scheme.case.load.arching, "load.arching.edge_pressure"
    unused = find_model(design.result.model).left_out(scheme.case)
    if arching and arching.edge_pressure is not None and key not in unused:
        yield notice("held", "{keys} stays as given at every spacing and surcharge.", key)


def _ranges(design: Design) -> Iterator[Note]:
    trials, allowed = design.trials, design.asked.remaining or np.inf
    short = [cost for cost in design.ranges.each if shortfall(trials, cost) > 0]
    grave = any(
        not end or end.get("safety", 1.0) < 1 or end.get("remaining", 0.0) > _FAR_OFF * allowed
        for cost in short
        for end in (cost.low, cost.high)
    )
    if short:
        text = "The design does not hold at the unfavourable end of {keys}."
        keys = (described(cost.assumptions)[0] for cost in short)
        yield (warning if grave else routine)("does not hold", text, *keys)
