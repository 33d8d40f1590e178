"""Runs the searches that a question calls for."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from cellmodel import progress
from cellmodel.errors import InputError, Unsupported, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY
from compare.solving.solving import solve
from stonecol.practice.design.bearing import least_bearing
from stonecol.practice.design.chart import spacing_chart
from stonecol.practice.design.findings import Findings
from stonecol.practice.design.layout import with_spacing
from stonecol.practice.design.length import fixed_length, shortest_length
from stonecol.practice.design.pressures import dissipation
from stonecol.practice.design.programme import instant
from stonecol.practice.design.question import Question
from stonecol.practice.design.scheme import Scheme, solved, with_bearing
from stonecol.practice.design.spacing import spacing_counts, widest_spacing
from stonecol.practice.design.staging import require_lifts, staged
from stonecol.practice.design.surcharge import Surcharging, shortest_pumping, surcharging
from stonecol.practice.design.together import spaced_and_staged
from stonecol.practice.design.trial import Target, Trials


def bare_case(given: Case, life: float | None) -> Case:
    """With no cycle, and no points or instruments, which would lie outside a narrower cell."""
    kept = {"life": given.output.life or instant(life)} if life else None
    return given.replace({"load.cycle": None, "output": kept, "site": None} | _water_table(given))


def _water_table(given: Case) -> dict[str, Any]:
    """The ground takes the site's where it has none of its own."""
    if given.in_situ.water_table is None and (given.site.water_table or 0.0) > 0:
        return {"ground.water_table": given.site.water_table}
    return {}


def answered(
    given: Case, asked: Question, model: str | None, method: str | None, tolerance: float | None
) -> Findings:
    """Its notes are only the solver's, and why a search was not made."""
    if asked.safety:
        require_lifts(given)
    base = solve(bare_case(given, given.output.life), model, method, tolerance)
    trials, notes = Trials(base, asked), list(base.notes)
    case, final = bare_case(given, trials.life), trials.settlements(base)[1]
    if not final > 0:
        raise InputError("a design needs a load that leaves some settlement", "load", case.source)
    if asked.by and trials.life and asked.by >= trials.life:
        cause = f"is not before the end of the design life, day {trials.life / DAY:,.6g}"
        raise InputError(f"{cause}; give a later output.life", option("by"), case.source)
    extra = surcharging(trials, case) if asked.remaining or asked.surcharge else None

    answers = _as_it_stands(trials, case)
    schemes: dict[str, Scheme] = {}
    if spaced := spacing_counts(case, base.model):
        answers |= _spacings(trials, case, schemes)
    else:
        notes.append("There is no column in this case or model, so spacing has no effect.")
    if extra:
        answers |= _surcharges(extra, schemes, notes)
    if (asked.remaining or (asked.by and asked.surcharge)) and not (extra and extra.removal):
        notes.append("No fill is in place in time for a surcharge to be off by handover.")
    if spaced and asked.by and (why := fixed_length(case, base)):
        notes += [f"The length is not searched: {why}."] * bool(asked.remaining)
    elif spaced and asked.by:
        schemes["length"] = shortest_length(trials, case)
    if asked.remaining and (pumping := shortest_pumping(trials, case)):
        schemes["vacuum"] = pumping
    if asked.safety:
        answers |= _staging(trials, case, asked.safety, schemes, notes)
    if trials.missed:
        worst = f"the worst estimate is {max(trials.missed):.1e}"
        notes.append(f"Warning: some trials missed their tolerance; {worst}.")
    time = base.time_to(asked.degree, asked.region)
    return Findings(
        *(given, base, asked.region, asked.degree, asked.by, asked.remaining, final, time),
        **answers,
        life=trials.life,
        removal_asked=asked.removal,
        schemes=schemes,
        notes=tuple(notes),
        converged=base.converged and not trials.missed,
    )


def _as_it_stands(trials: Trials, case: Case) -> dict[str, Any]:
    progress.report("reading pore pressures")
    answers: dict[str, Any] = {"bearing": least_bearing(trials, case)}
    with suppress(Unsupported):  # by a model that cannot take the load at once
        answers["pore_pressure"] = dissipation(trials, case)
    if trials.asked.by:
        present = replace(solved(trials, case, trials.target), bearing=answers["bearing"])
        answers |= {"present": present, "settlement_by": present.outcome.settled}
    return answers


def _spacings(trials: Trials, case: Case, schemes: dict[str, Scheme]) -> dict[str, Any]:
    asked, answers = trials.asked, {}
    targets = [Target("degree", asked.degree)] * bool(asked.by)
    for target in targets + [trials.target] * bool(asked.remaining):
        spacing, schemes["spacing"] = widest_spacing(trials, case, target)
        answers[f"spacing_for_{target.kind}"] = spacing
    radii = [spacing.radius for spacing in answers.values() if spacing.status == "found"]
    chart, outcomes = spacing_chart(trials, case, radii)
    return {**answers, "chart": chart, "chart_outcomes": outcomes}


def _staging(
    trials: Trials, case: Case, safety: float, schemes: dict[str, Scheme], notes: list[str]
) -> dict[str, Any]:
    """At the designed spacing; or with it, if that cannot bear the case's own lifts."""
    by, widest, designed = trials.asked.by, schemes.get("spacing"), False
    if widest and widest.meets and widest.spacing:
        if widest.bears(safety):
            designed = widest.status == "found"
            case = with_spacing(case, widest.spacing) if designed else case
        elif both := spaced_and_staged(trials, case, widest.spacing, safety):
            schemes["staged"], plan = both
            return {"staging": plan, "together": True}
        else:
            staging = f"the fill staged at a factor of {safety:g}"
            notes.append(f"Warning: no spacing meets the target with {staging}.")
    plan = staged(trials, case, safety, own_days=designed)
    if by and plan.case and plan.complete and plan.lifts[-1].end < by:
        schemes["staged"] = with_bearing(trials, solved(trials, plan.case, trials.target))
    return {"staging": plan}


def _surcharges(extra: Surcharging, schemes: dict[str, Scheme], notes: list[str]) -> dict[str, Any]:
    trials, asked = extra.trials, extra.trials.asked
    answers: dict[str, Any] = {"removal": extra.removal}
    if asked.remaining and extra.removal:
        answers["surcharge_needed"], least = extra.least()
        schemes |= {"surcharge": least} if least else {}
    if asked.surcharge:
        answers["surcharge"] = extra.effect(asked.surcharge)
    if extra.removal and (why := extra.refusal):
        notes.append(
            f"Warning: this model cannot take the surcharge off ({why}). It is kept on, and its "
            "settlement is counted against the permanent load's, with no rebound."
        )
    elif extra.removal:
        if asked.surcharge:
            loaded = extra.built(asked.surcharge, extra.removal)
            schemes["surcharged"] = with_bearing(trials, solved(trials, loaded, trials.target))
        if asked.remaining and (pressure := asked.surcharge or extra.load.size):
            schemes["removal"] = extra.soonest(pressure)
    return answers
