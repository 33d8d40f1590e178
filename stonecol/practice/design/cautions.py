"""What a reader should know before building on a design."""

from collections.abc import Iterator

import numpy as np

from cellmodel.notes import Note, Severity, as_note, failure, notice, routine, warning
from cellmodel.physics import strength
from compare.solving.methods import find_model
from stonecol.practice.design.answers import Answers
from stonecol.practice.design.programme import earthworks
from stonecol.practice.design.ranges import shortfall
from stonecol_io.reports.case.assumed import described
from stonecol_io.reports.case.hand import hand_warnings

_MUCH_HEAVE = 0.25  # of the settlement that may remain
_OF_THE_SLOPE = {
    "face", "drained state assumed", "sheet's strain", "slip at the base", "stone assumed"
}  # fmt: skip
_FAR_OFF = 1.5  # times the settlement that may remain


def notes(design: Answers) -> list[Note]:
    """Of two on one topic the later stands, so the design's replace the case's."""
    found = [*map(as_note, design.result.notes), *design.remarks]
    if design.case.load.cycle:
        found.append(notice("left out", "The load's cycle is left out.", "load.cycle"))
    designed = next(iter(design.cases.values()), design.case)
    if (designed.site, designed.output.points) != (design.case.site, design.case.output.points):
        text = "The designed case leaves out {keys}, if any of them lies outside its cell."
        found.append(notice("left out", text, "site.instruments", "output.points"))
    for topic in (_life, _handover, _surcharge, _stability, _slope, _leading, _ranges):
        found += topic(design)
    return list({note.topic: note for note in (*design.trials.doubts, *found)}.values())


def _life(design: Answers) -> Iterator[Note]:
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
        text = "No creep is counted in what remains: that needs Calpha or creep_ratio in a clay."
        yield notice("no creep", text)


def _handover(design: Answers) -> Iterator[Note]:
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


def _surcharge(design: Answers) -> Iterator[Note]:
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


def _stability(design: Answers) -> Iterator[Note]:
    case, trials, found = design.plan.case, design.trials, design.stability
    if not found:
        if case.history.peak > 0:
            yield notice("stability unchecked", "Stability is not checked; give {keys}.", "soil.su")
        return
    stands = "As the case stands" + (", with its fill made up to level," if trials.levels else "")
    if found.factor < 1:
        kind, note = "ground fails", failure
        if not trials.strength_given:
            kind, note = "ground may fail", warning
        text = f"{stands} the {kind}: the factor of safety is {{F:.2f}} on {{time:day}}."
        yield note(kind, text, F=np.floor(100 * found.factor) / 100, time=found.time)
    elif found.factor < (trials.required or 0.0) and not trials.asked.by:
        text = "As the case stands the factor of safety is only {F:.2f}, on {time:day}."
        note = notice if trials.asked.safety else warning
        yield note("low safety", text, F=np.floor(100 * found.factor) / 100, time=found.time)
    if assumed := [f"soil[{i + 1}]" for i in strength.assumed_layers(case)]:
        text = "With no su or strength_ratio, {keys} is given su/σ′ = {ratio:g} and no gain."
        if not trials.required and trials.asked.safety is None:
            text += " Only a surcharge is held to a factor that rests on this alone."
            text += " Give soil.su, or ask for a safety of 0."
        yield warning("assumed strength", text, *assumed, ratio=strength.USUAL_RATIO)
    fixed = [f"soil[{i}]" for i, x in enumerate(case.soil, 1) if x.su and not x.strength_ratio]
    if fixed and (design.staging or design.leader == "staged"):
        yield notice("no gain", "With no strength_ratio, {keys} gains no strength.", *fixed)
    if not case.load.spread:
        text = "The load has no shape, so its edge is checked on bearing. {keys} gives a slope."
        if blocks := design.staging and not design.cases:
            text += " If its edge is retained or designed apart, ask for a safety of 0."
        yield (notice if case.load.fill or blocks else routine)("no shape", text, "load.embankment")


def _slope(design: Answers) -> Iterator[Note]:
    """What the section says of the design's slope, besides its factor."""
    if not (design.slope and design.trials.required):
        return
    for note in design.slope.cautions():
        if note.kind == "face" and design.slope.face < (design.asked.safety or 0.0):
            yield note.rated(Severity.WARNING)
        elif note.kind in _OF_THE_SLOPE:
            yield note


def _leading(design: Answers) -> Iterator[Note]:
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
    if allowed and (across := design.across) and across.edge > allowed:
        yield warning(
            "edge settles more",
            "The design is for the centre. The edge, {x:length} out, settles "
            "{edge:settlement} after handover.",
            x=across.edge_x,
            edge=across.edge,
        )
    if allowed and scheme.outcome.doubt > 0.1 * allowed:
        text = "What remains is known only to {doubt:settlement.2}; ask for a finer tolerance."
        yield warning("coarse", text, doubt=scheme.outcome.doubt)
    arching, key = scheme.case.load.arching, "load.arching.edge_pressure"
    unused = find_model(design.result.model).left_out(scheme.case)
    if arching and arching.edge_pressure is not None and key not in unused:
        yield notice("held", "{keys} stays as given at every spacing and surcharge.", key)


def _ranges(design: Answers) -> Iterator[Note]:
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
