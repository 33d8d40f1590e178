"""A design's question and answers in words."""

import math
from collections.abc import Iterator
from itertools import chain

from cellmodel.inputs.units import YEAR
from cellmodel.wording import amount, fixed, unit
from stonecol.practice.design.amounts import (
    days,
    down,
    loaded,
    long,
    percent,
    spaced,
    sunk,
    up,
    used,
)
from stonecol.practice.design.findings import Findings
from stonecol.practice.design.layout import WALLS, core_name, own_pattern, quantity, slender
from stonecol.practice.design.scheme import Scheme
from stonecol.practice.design.spacing import Spacing
from stonecol.practice.design.staging import LONGEST_WAIT, Staging
from stonecol.practice.design.surcharge import MOST
from stonecol_io.reports.case.settings import life_text


def goal(design: Findings) -> str:
    """The target that governs."""
    if not design.remaining:
        return _degree_goal(design)
    return f"leave at most {amount(design.remaining, 'settlement', 4)} after {_day(design.by)}"


def _degree_goal(design: Findings) -> str:
    return f"reach {percent(design.degree)} by {_day(design.by)}"


def _day(time: float | None) -> str:
    return f"day {days(time or 0.0)}"


def _until(design: Findings) -> str:
    end = f"the end of the design life, {life_text(design.life)}" if design.life else "the end"
    return f"{end}, {'creep included' if design.creeps else 'with no creep'}"


def question(design: Findings) -> str:
    asked = []
    if design.remaining:
        asked.append(f"What will {goal(design)}, counted to {_until(design)}?")
    elif design.by:
        asked.append(f"What will {goal(design)}?")
    if design.surcharge:
        asked.append(
            f"What does a surcharge of {loaded(design.surcharge.pressure, design.case)} do?"
        )
    if plan := design.staging:
        asked.append(f"How soon can each lift go on at a factor of {plan.safety:g} on bearing?")
    return " ".join(asked) or f"How long until {percent(design.degree)} consolidation?"


def headline(design: Findings) -> str:
    return _finding(design) + ("" if design.converged else "; the tolerance was not reached")


def _finding(design: Findings) -> str:
    if design.by and (met := _for_target(design)):
        lead = design.leading
        if lead and lead.bearing and not design.borne(lead):
            met += f"; but the factor of safety on bearing is only {down(lead.bearing.factor)}"
        return met
    if plan := design.staging:
        return staged(design, plan)
    if extra := design.surcharge:
        size = loaded(extra.pressure, design.case)
        return (
            f"With {size} of surcharge, the final settlement is reached {_when(extra.removal_time)}"
        )
    return f"{percent(design.degree)} consolidation after {days(design.time)} days"


def _for_target(design: Findings) -> str:
    found, aim, case = (
        design.spacing_for_remaining or design.spacing_for_degree,
        goal(design),
        design.case,
    )
    cores, pattern = f"{core_name(case)}s", own_pattern(case)
    if design.together and design.staging:
        grid = spaced(design.schemes["staged"].spacing or 0.0, pattern)
        grid, lifts = grid + " apart" * (pattern == WALLS), _lifts(design.staging)
        return f"Space the {cores} at most {grid}, and place the load in {lifts}, to {aim}"
    if found and found.status != "none":
        widest = _span(found, pattern) + " apart" * (pattern == WALLS)
        if found.status == "any" and not found.closest:
            return f"Every spacing searched, up to {widest}, will {aim}"
        return f"Space the {cores} {'from' if found.closest else 'at most'} {widest} to {aim}"
    if design.surcharge_leads:
        size, alone = _needed(design), "; no spacing can alone" if found else ""
        return f"A surcharge of {size} until {_day(design.removal)} will {aim}{alone}"
    if (longer := design.schemes.get("length")) and longer.meets:
        return f"Make the {cores} {long(longer.length)} long to {aim}; no spacing can alone"
    if found:
        return f"No spacing {'or surcharge ' * (design.surcharge_needed is not None)}can {aim}"
    if design.present and (design.remaining or not (design.staging or design.surcharge)):
        if design.surcharge_needed == 0:
            return f"With no surcharge, the ground will {aim}"
        return f"As it stands, the ground will {'' if design.present.meets else 'not '}{aim}"
    return ""


def answers(design: Findings) -> list[str]:
    """The case as it stands, the answers for the target that governs, and then the rest."""
    groups = [_for_degree(design), _others(design)]
    if design.remaining:
        groups = [_for_remaining(design), *groups[::-1]]
    return list(chain(_as_it_stands(design), *groups, _pore_pressure(design)))


def _for_degree(design: Findings) -> Iterator[str]:
    if found := design.spacing_for_degree:
        text = _spacing(design, found, _degree_goal(design), f"reaches {percent(found.reached)}")
        text += " That degree counts a lifetime's creep." * design.creeps
        yield text + ("" if design.remaining else _unborne(design))


def _unborne(design: Findings) -> str:
    return " That is with the case's own lifts, which are too quick for it." * design.together


def _as_it_stands(design: Findings) -> Iterator[str]:
    final, case = design.final_settlement, design.case
    first = (
        f"As it stands, the ground reaches {percent(design.degree)} of its final {design.region} "
        f"settlement of {sunk(final)} after {days(design.time)} days."
    )
    if design.chart and not slender(case):
        first += f" The area replacement ratio is {case.ground.area_ratio:.3f}."
    yield first
    if design.present:
        outcome = design.present.outcome
        left = f"{sunk(outcome.remaining)} remains"
        left += f" until {_until(design)}" if design.life else ""
        if outcome.remaining < -5e-5:
            left = f"is {sunk(-outcome.remaining)} past that final settlement"
        yield f"By {_day(design.by)} it reaches {percent(outcome.degree)}, and {left}."


def _span(found: Spacing, pattern: str) -> str:
    least = f"{up(unit('length').of(found.closest[pattern]))} to " if found.closest else ""
    return least + spaced(found.spacings[pattern], pattern)


def _spacing(design: Findings, found: Spacing, aim: str, outcome: str) -> str:
    case, cores = design.case, f"{core_name(design.case)}s"
    grids = " or ".join(_span(found, pattern) for pattern in found.spacings)
    ratio = f"area replacement ratio {found.area_ratio:.3f}"
    ratio = used(quantity(case, found.radius), case) if slender(case) else ratio
    ended = f" The search ended there: {found.limit}." if found.limit else ""
    if found.closest:
        return (
            f"Closer spacings miss the target. To {aim}, space the {cores} from {grids} "
            f"({ratio} at the widest).{ended}"
        )
    if found.status == "found":
        return f"To {aim}, space the {cores} at most {grids} ({ratio})."
    if found.status == "any":
        return f"Spacings up to {grids} ({ratio}) all {aim}.{ended}"
    where = f", {found.limit}" if found.limit else ""
    return f"No spacing can {aim}. The best, {grids} ({ratio}{where}), {outcome}."


def _for_remaining(design: Findings) -> Iterator[str]:
    aim, needed = goal(design), design.surcharge_needed
    if found := design.spacing_for_remaining:
        yield _spacing(design, found, aim, f"leaves {sunk(found.reached)}") + _unborne(design)
    if needed is None:
        return
    best = design.schemes.get("surcharge")
    if math.isnan(needed):
        text = f"No surcharge that the model takes, up to {MOST:g} times the load, can {aim}."
        if best:
            text += f" The best, {loaded(best.surcharge, design.case)}, {_gives(design, best)}."
            text += f" With more, {best.refusal}." if best.refusal else ""
        yield text
    elif not needed:
        yield f"No surcharge is needed to {aim}."
    else:
        where = "At the present spacing, a" if design.chart else "A"
        yield f"{where} surcharge of {_needed(design)}, off on {_day(design.removal)}, will {aim}."


def _needed(design: Findings) -> str:
    scheme = design.schemes.get("surcharge")
    return loaded(scheme.surcharge if scheme else design.surcharge_needed or 0.0, design.case)


def _gives(design: Findings, scheme: Scheme) -> str:
    if design.remaining:
        return f"leaves {sunk(scheme.outcome.remaining)}"
    return f"reaches {percent(scheme.outcome.degree)}"


def _when(time: float) -> str:
    return "at no time in the design life" if math.isnan(time) else f"after {days(time)} days"


def _others(design: Findings) -> Iterator[str]:
    schemes = design.schemes
    if scheme := schemes.get("length"):
        yield _length(design, scheme)
    if extra := design.surcharge:
        text = (
            f"With a surcharge of {loaded(extra.pressure, design.case)}, {percent(design.degree)} "
            f"of the permanent load's final settlement is reached {_when(extra.time)}, and all of "
            f"it {_when(extra.removal_time)}."
        )
        if design.removal:
            text += f" If it is off on {_day(design.removal)}, {sunk(max(extra.remaining, 0))} "
            text += f"remains after {_day(design.by)}."
        yield text
    if scheme := schemes.get("removal"):
        what = f"the surcharge of {loaded(scheme.surcharge, design.case)}"
        yield _ending(design, scheme, what, scheme.removal)
    if scheme := schemes.get("vacuum"):
        yield _ending(design, scheme, "the vacuum", scheme.pumped_until)
    if plan := design.staging:
        text = f"{staged(design, plan)}."
        if scheme := schemes.get("staged"):
            text += f" Built so, it {_gives(design, scheme)}."
        yield text


def _length(design: Findings, scheme: Scheme) -> str:
    cores, length, aim = f"{core_name(design.case)}s", long(scheme.length), goal(design)
    if not scheme.meets:
        best = f"The best, {length}, {_gives(design, scheme)}."
        return f"At the present spacing, no length can {aim}. {best}"
    text = f"At the present spacing, {cores} at least {length} long will {aim}."
    if scheme.start:
        most = f"{down(unit('length').of(scheme.start))} {unit('length').label}"
        text = f"At the present spacing, {cores} from {length} to {most} long will {aim}."
        text += " Longer ones miss it."
    if scheme.status == "any":
        text += f" The search ended there{f': {scheme.refusal}' if scheme.refusal else ''}."
    return text


def _ending(design: Findings, scheme: Scheme, what: str, day: float | None) -> str:
    aim = goal(design)
    if not scheme.meets:
        best = f"The best, {_day(day)}, {_gives(design, scheme)}."
        return f"No day for ending {what} can {aim}. {best}"
    text = f"To {aim}, {what} may be off by {_day(day)} at the earliest."
    if scheme.start:
        text += f" Keeping it past {_day(scheme.start)} misses the target."
    return text + " The search ended there: it need not be held at all." * (scheme.status == "any")


def _lifts(plan: Staging) -> str:
    return f"{len(plan.lifts)} lift{'s' * (len(plan.lifts) > 1)}"


def staged(design: Findings, plan: Staging) -> str:
    at = f"at a factor of {plan.safety:g} on bearing"
    more = amount(plan.refused, "pressure")
    if not plan.lifts:
        text = f"not even {more} can be placed {at}"
    elif plan.complete:
        text = f"the load can be on by {_day(plan.lifts[-1].end)}, in {_lifts(plan)}, {at}"
    else:
        last = plan.lifts[-1]
        text = (
            f"only {loaded(last.load, design.case)} can be placed {at}, by {_day(last.end)}; "
            f"no wait of up to {LONGEST_WAIT / YEAR:g} years lets {more} more on"
        )
    where = staged_at(design, plan)
    return f"{where.capitalize()}, {text}" if where else text[0].upper() + text[1:]


def staged_at(design: Findings, plan: Staging) -> str:
    """Which spacing the lifts are for; empty if none was searched."""
    if "spacing" not in design.schemes:
        return ""
    if not plan.case or plan.case.ground.b == design.case.ground.b:
        return "at the present spacing"
    return f"at {spaced(plan.case.cell.spacing or 0.0, own_pattern(plan.case))}"


def _dissipated(design: Findings, time: float) -> str:
    if math.isnan(time):
        return "never"
    load, suction = design.result.case.history, design.case.suction
    falls = [x.knots[(x.slopes < 0) | (x.jumps < 0)] for x in (load, suction)]
    eased = any((starts <= time).any() for starts in falls)
    return f"after {days(time)} days" + " (once load has come off)" * eased


def _pore_pressure(design: Findings) -> Iterator[str]:
    if not (found := design.pore_pressure):
        return
    mean, worst = (_dissipated(design, time) for time in found.time)
    text = (
        f"U is {percent(design.degree)} after {days(design.time)} days by settlement; by pore "
        f"pressure, {mean} in the mean and {worst} at the worst point."
    )
    if design.present and found.degree and not math.isnan(found.degree[0]):
        settled, mean, worst = (
            f"{fixed(100 * degree)} %" for degree in (design.present.outcome.degree, *found.degree)
        )
        text += f" On {_day(design.by)} these are {settled}, {mean} and {worst}."
    yield text
