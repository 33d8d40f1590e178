"""Answers the design questions for one case and one model."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from cellmodel.errors import InputError, option, suggestion
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.inputs.units import DAY
from cellmodel.notes import Note, notice, routine, warning
from compare.solving.methods import find_model, objection
from compare.solving.solving import CaseLike, solve
from stonecol.practice.design import cautions, layout, levers, report, wording
from stonecol.practice.design.answers import Answers
from stonecol.practice.design.programme import (
    Plan,
    earthworks,
    instant,
    is_structure,
    paved,
    preload,
)
from stonecol.practice.design.question import Question, Target, read_question
from stonecol.practice.design.scheme import Scheme
from stonecol.practice.design.staging import (
    earliest_lifts,
    rises,
)
from stonecol.practice.design.together import together
from stonecol.practice.design.trials import Trials
from stonecol_io.reports.folder import write_file
from stonecol_io.reports.page import Report


class Design(Answers):
    __doc__ = Answers.__doc__

    @property
    def notes(self) -> list[Note]:
        return cautions.notes(self)

    @property
    def headline(self) -> str:
        return wording.headline(self)

    @property
    def answers(self) -> list[str]:
        """All the answers in words."""
        return list(wording.answers(self))

    def overview(self) -> Report:
        return report.overview(self)

    def report(self) -> Report:
        return report.whole(self)

    def save(self, file: str | PathLike[str], name: str | None = None) -> Path:
        """Write one of `cases` as a case file; by default the first, which is the headline's."""
        if not self.cases:
            raise InputError("no design was found, so there is no case to save", source=str(file))
        if name is not None and name not in self.cases:
            raise InputError(f"no such design; {suggestion(name, self.cases)}", option("name"))
        text = report.case_text(self, name or next(iter(self.cases)))
        write_file(Path(file), text, report.OPENING)
        return Path(file)


def design(
    case: CaseLike,
    model: str | None = None,
    *,
    degree: float | str | None = None,
    by: float | str | None = None,
    remaining: float | str | None = None,
    surcharge: float | str | None = None,
    removal: float | str | None = None,
    safety: float | str | None = None,
    level: bool = True,
    region: str = "mean",
    method: str | None = None,
    tolerance: float | None = None,
) -> Design:
    """Find the spacing, length, surcharge and staging that meet a specification.

    case: a `Case`, a case file or the name of a bundled case. Its `output.life` is the end of
        the design life.
    model: by default the case's own, or its quick counterpart if it is too slow to search with.
    degree: of consolidation, as 0.9, 90 or "90 %". It is 90 % unless `remaining` is given.
    by: handover, in s or as "180 d". Finds the spacing and length that reach `degree` by then.
    remaining: a settlement, in m or as "50 mm". Finds the spacing, the length, and the surcharge
        and its duration that leave no more between `by` and the end of the life.
    surcharge: a pressure, in kPa or as "20 kPa", or a thickness of the case's fill, as "1.5 m".
        Shows what it does, in place of any that the case has, and is the most that the search
        for the least stone may use. 0 allows none.
    removal: when a surcharge must be off, in s or as "150 d". By default that is the case's own
        day, or else `by`.
    safety: a factor of safety, such as 1.3: of an embankment's slope, or else on bearing. Finds
        the earliest day for each lift or, with `by`, the design with the least stone. 0 demands
        none, where stability is provided for by other means.
    level: whether fill is added for what sinks by handover, so that the case's last thickness is
        the finished height above the original ground.
    region: `mean` for the whole cell's settlement, or `soil`.
    method, tolerance: as for `solve`.
    """
    given = load_case(case)
    asked = read_question(
        given,
        degree=degree,
        by=by,
        remaining=remaining,
        surcharge=surcharge,
        removal=removal,
        safety=safety,
        region=region,
        level=level,
    )
    bare, remarks = _bare(given, given.output.life), []
    if not (model or method) and (asked.by or asked.safety) and (model := _stand_in(bare)):
        text = "The search is by {used}, as {own} is too slow for one. Confirm the design by it."
        remarks.append(warning("stand-in model", text, "model", own=given.model, used=model))
    trials = Trials(solve(bare, model, method, tolerance), asked)
    _require_answerable(trials)
    own = _own_plan(trials, _bare(given, trials.life))
    plan = _designed_plan(asked, own)
    if asked.by:
        present = trials.checked(trials.scheme(own))
        found = _for_target(Design(given, trials, plan, present.bearing, present))
    else:
        found = Design(given, trials, plan, trials.stability(own.case))
    if asked.surcharge:
        found = _with_surcharge(found, asked.surcharge)
    return _staged(replace(found, remarks=[*remarks, *found.remarks]))


def _stand_in(case: Case) -> str | None:
    """The quick model of the same ground, if the case's own is too slow to search with."""
    own = find_model(case.model)
    return (
        own.pilot if own.slow and own.pilot and not objection(find_model(own.pilot), case) else None
    )


def _bare(given: Case, life: float | None) -> Case:
    """With no cycle, and no points or instruments, which would lie outside a narrower cell."""
    kept = {"life": given.output.life or instant(life)} if life else None
    changes = {"load.cycle": None, "output": kept, "site": None}
    if given.in_situ.water_table is None and (given.site.water_table or 0.0) > 0:
        return given.replace(changes | {"ground.water_table": given.site.water_table})
    return given.replace(changes)


def _require_answerable(trials: Trials) -> None:
    asked, case = trials.asked, trials.base.case
    if asked.safety:
        if case.history.peak > 0 and not trials.checks_stability:
            cause = "is missing; staging needs su or strength_ratio in the soft layers"
            raise InputError(cause, "soil.su", case.source)
        rises(case)
    if not trials.settlements(trials.base)[1] > 0:
        raise InputError("a design needs a load that leaves some settlement", "load", case.source)
    if asked.by and trials.life and asked.by >= trials.life:
        cause = f"is not before the end of the design life, day {trials.life / DAY:,.6g}"
        raise InputError(f"{cause}; give a later output.life", option("by"), case.source)


def _own_plan(trials: Trials, case: Case) -> Plan:
    """The case's own earthworks, taken apart."""
    asked, fill, placed = trials.asked, case.load.fill, trials.base.case.load.fill
    if levels := fill and fill.levels:
        assert placed
        case = case.replace({"load.fill.history": levels if trials.levels else placed.history})
    if is_structure(case) and (case.history.unloads or not asked.surcharge):
        if asked.surcharge:
            cause = "cannot replace part of a footing's own load; give a preload as load.fill"
            raise InputError(cause, option("surcharge"))
        return Plan(case)
    day = asked.removal or asked.by
    load = preload(earthworks(case), day)
    if not (day and load and load.placed <= day):
        return Plan(case)
    plan = Plan(case, load, load.removal or load.latest(min(day, paved(case))), extra=load.size)
    return plan.surcharged(load.size) if levels else plan


def _designed_plan(asked: Question, own: Plan) -> Plan:
    """A surcharge is off on the day asked for, or else on its own, but by handover."""
    plan = own
    if own.load and own.removal and asked.by:
        day = own.load.latest(asked.removal or min(own.removal, asked.by))
        plan = moved if (moved := replace(own, removal=day)).surchargeable else own
    if asked.removal and not (plan.surchargeable and (plan.removal or 0.0) <= asked.removal):
        cause = "leaves no time for a surcharge to be placed on the load and taken off"
        raise InputError(cause, option("removal"))
    return plan.surcharged(0.0) if asked.surcharge == 0 else plan


def _for_target(found: Design) -> Design:
    """Each design that changes one thing."""
    trials, plan, asked, case = found.trials, found.plan, found.asked, found.plan.case
    schemes: dict[str, Scheme | None] = {}
    spacings: dict[str, levers.Spacing] = {}
    remarks = []
    if spaced := layout.spacing_counts(case, trials.base.model):
        target = asked.target
        each = {"degree": Target(degree=target.degree), "remaining": Target(None, target.remaining)}
        for name, one in each.items():
            if one != Target():
                spacings[name], schemes["spacing"] = levers.widest_spacing(trials, plan, one)
        if len(spacings) > 1:
            schemes["spacing"] = levers.widest_spacing(trials, plan)[1]
    else:
        text = "There is no column in this case or model, so spacing has no effect."
        remarks.append(notice("no column", text))
    if asked.remaining and asked.surcharge != 0:
        if why := _no_surcharge(trials, plan):
            remarks.append(why)
        else:
            schemes["surcharge"] = levers.least_surcharge(trials, plan)
            if plan.load and plan.load.size and not asked.surcharge:
                schemes["removal"] = _earliest_removal(trials, plan)
    if spaced and (cause := levers.fixed_length(trials, case)):
        remarks.append(routine("fixed length", "The length is not searched: {why}.", why=cause))
    elif spaced:
        schemes["length"] = levers.shortest_length(trials, plan)
    if asked.remaining:
        schemes["vacuum"] = levers.shortest_pumping(trials, plan)
    return replace(
        found,
        schemes={name: trials.checked(scheme) for name, scheme in schemes.items() if scheme},
        spacing_for_degree=spacings.get("degree"),
        spacing_for_remaining=spacings.get("remaining"),
        remarks=remarks,
    )


def _no_surcharge(trials: Trials, plan: Plan) -> Note | None:
    """Why none can be designed."""
    if is_structure(plan.case) and not trials.asked.surcharge:
        text = "A footing's load is the structure's own, so no surcharge is sized from it."
        return routine("no surcharge", text)
    if not plan.surchargeable or (plan.removal or 0.0) > (trials.asked.by or 0.0):
        text = "No fill is in place in time for a surcharge to be off by handover."
        return notice("no surcharge", text)
    if cause := levers.cannot_unload(trials, plan):
        return notice("no surcharge", "This model cannot take a surcharge off: {why}.", why=cause)
    return None


def _earliest_removal(trials: Trials, plan: Plan) -> Scheme:
    assert plan.load
    day = min(trials.asked.removal or trials.asked.by or 0.0, paved(plan.case))
    return levers.earliest_removal(trials, plan, plan.load.latest(max(day, plan.removal or 0.0)))


def _with_surcharge(found: Design, pressure: float) -> Design:
    """What the surcharge that was asked about does."""
    trials, plan, schemes, make_up = found.trials, found.plan, dict(found.schemes), 0.0
    if found.asked.by and not _no_surcharge(trials, plan):
        schemes["surcharged"] = trials.checked(trials.scheme(plan.surcharged(pressure)))
        make_up = schemes["surcharged"].make_up * plan.case.load.material.unit_weight
        if found.asked.remaining:
            schemes["removal"] = trials.checked(
                _earliest_removal(trials, plan.surcharged(pressure))
            )
    if not (load := plan.load or preload(earthworks(plan.case), None)):
        cause = "a surcharge is added to the last rise of a fill or pressure, and the case has none"
        raise InputError(cause, "load", plan.case.source)
    kept = levers.kept_on(trials, replace(plan, load=load), pressure, make_up)
    return replace(found, schemes=schemes, surcharge=kept)


def _staged(found: Design) -> Design:
    """Stages the fill if that is asked, or if the case's own lifts keep a design from standing."""
    trials, present, safety = found.trials, found.present, found.trials.required
    first = found.schemes.get("spacing") or found.leading
    if not safety or not (found.asked.safety or (present and not (first and first.meets))):
        return found
    try:
        rises(found.plan.case)
    except InputError:
        return found
    if present:
        found = replace(found, schemes={**found.schemes, **together(trials, found.plan)})
    unsafe = found.stability and found.stability.factor < safety
    if found.leading or not (found.asked.safety or unsafe):
        return found
    case = present.case if present else found.plan.case
    return replace(found, staging=earliest_lifts(trials, case, safety))
