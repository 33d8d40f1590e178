"""A design's question and answers in words."""

import math
from collections.abc import Iterator

from cellmodel.inputs.case import Case
from cellmodel.inputs.units import YEAR
from cellmodel.wording import amount, listing, unit, worded
from stonecol.practice.design import layout
from stonecol.practice.design.amounts import (
    down,
    length_text,
    load_text,
    percent,
    spacing_text,
    up,
)
from stonecol.practice.design.answers import Answers
from stonecol.practice.design.levers import MOST_SURCHARGE, Spacing
from stonecol.practice.design.ranges import shortfall
from stonecol.practice.design.scheme import Scheme
from stonecol.practice.design.search import round_up
from stonecol.practice.design.staging import LONGEST_WAIT, Remedy, Staging
from stonecol_io.reports.case.assumed import described
from stonecol_io.reports.case.settings import life_text


def checked_on(case: Case) -> str:
    return "on the slope" if case.load.embankment else "on bearing"


def _day(time: float | None) -> str:
    return worded("{time:day}", time=time or 0.0)


def _after(time: float) -> str:
    return (
        "at no time in the design life" if math.isnan(time) else f"after {amount(time, 'time', 4)}"
    )


def _cores(design: Answers) -> str:
    return f"{layout.core_name(design.case)}s"


def _count(lifts: int) -> str:
    return "1 lift" if lifts == 1 else f"{lifts} lifts"


def goal(design: Answers) -> str:
    """The demands on settlement."""
    target, day, parts = design.asked.target, _day(design.asked.by), []
    if target.degree:
        parts.append(f"reach {percent(target.degree)} by {day}")
    if target.remaining:
        parts.append(f"leave at most {amount(target.remaining, 'settlement', 4)} after {day}")
    return listing(parts)


def _factor(design: Answers) -> str:
    return f"a factor of safety of {design.trials.required:g} {checked_on(design.case)}"


def _until(design: Answers) -> str:
    life = design.trials.life
    end = f"the end of the design life, {life_text(life)}" if life else "the end"
    return f"{end}, {'creep included' if 'life_s' in design.result.facts else 'with no creep'}"


def question(design: Answers) -> str:
    asked, fill, found = design.asked, design.plan.case.load.fill, []
    if asked.by:
        terms = [f"counted to {_until(design)}"] if asked.remaining else []
        if fill and design.trials.levels:
            terms.append(f"with the fill finished {length_text(fill.pairs[-1][1])} high")
        if design.trials.required:
            terms.append(f"at {_factor(design)}")
        found.append(f"What will {', '.join([goal(design), *terms])}?")
    elif asked.safety:
        found.append(f"How soon can each lift go on at {_factor(design)}?")
    if asked.surcharge:
        found.append(f"What does a surcharge of {load_text(asked.surcharge, design.case)} do?")
    return " ".join(found) or f"How long until {percent(asked.timed_degree)} consolidation?"


def headline(design: Answers) -> str:
    text, scheme = _finding(design), design.leading
    stability = scheme.bearing if scheme else design.stability
    if stability and stability.factor < 1 and not design.staging:
        assumed = "" if design.trials.strength_given else "with su assumed "
        joint = "but" if scheme or not design.asked.by else "and"
        text += f"; {joint} {assumed}the ground fails, at a factor of {down(stability.factor)}"
    if any(note.kind == "few columns" for note in (scheme or design.result).warnings):
        text += "; but a footing on so few columns is no unit cell"
    if design.trials.doubts or not design.result.converged:
        text += "; the tolerance was not reached"
    return text[0].upper() + text[1:]


def _finding(design: Answers) -> str:
    if design.asked.by:
        return _for_target(design)
    if design.staging:
        return _staging(design, design.staging)
    if extra := design.surcharge:
        size, when = load_text(extra.pressure, design.case), _after(extra.removal_time)
        return f"With {size} of surcharge, the final settlement is reached {when}"
    return f"{percent(design.asked.timed_degree)} consolidation {_after(design.time)}"


def _for_target(design: Answers) -> str:
    scheme, aim, cores = design.leading, goal(design), _cores(design)
    if not scheme:
        if design.staging:
            text = f"No design can {aim} at {_factor(design)}"
            settled = design.schemes.get("spacing", design.present)
            remedy = next((x for x in design.remedies if x.enough), None)
            if remedy and settled and settled.on_target:
                text += f"; {_where(remedy)}, {remedy_text(remedy)} would give that factor"
            return text
        tried = [name for name in ("spacing", "length", "surcharge") if name in design.schemes]
        if not tried:
            return f"As it stands, the ground will not {aim}"
        if nearest := next((x for x in design.schemes.values() if x.on_target), None):
            return f"No design can {aim}: the nearest is ruled out, as {_reasons(design, nearest)}"
        return f"No {listing(tried).replace(' and ', ' or ')} can {aim}"
    if design.leader == "staged" or design.asked.safety:
        aim += f" at {_factor(design)}"
    if design.leader == "staged":
        return f"{_together(design, scheme)}, to {aim}"
    if design.leader == "spacing":
        widest = spacing_text(scheme.spacing, scheme.pattern)
        if scheme.start:
            return (
                f"Space the {cores} from {up(unit('length').of(scheme.start))} to {widest} to {aim}"
            )
        if scheme.status == "any":
            return f"Every spacing searched, up to {widest}, will {aim}"
        return f"Space the {cores} at most {widest} to {aim}"
    if design.leader == "length":
        return f"Keep the spacing and make the {cores} {length_text(scheme.length)} long to {aim}"
    if scheme.surcharge and design.leader:
        size = load_text(scheme.surcharge, scheme.case)
        return f"A surcharge of {size} until {_day(scheme.removal)} will {aim}"
    return f"{'With no surcharge' if design.leader else 'As it stands'}, the ground will {aim}"


def _together(design: Answers, scheme: Scheme) -> str:
    load = f"{length_text(scheme.fill)} of fill" if scheme.fill else "the load"
    steps = [f"place {load} in {_count(len(design.lifts))} by {_day(design.lifts[-1].end)}"]
    if "spacing" in design.schemes:
        grid, length = spacing_text(scheme.spacing, scheme.pattern), length_text(scheme.length)
        steps.insert(0, f"space {_cores(design)} {length} long at {grid}")
    if scheme.surcharge:
        fill = scheme.case.load.fill
        off = length_text(scheme.surcharge / fill.unit_weight) if fill else None
        off = off or load_text(scheme.surcharge, scheme.case)
        steps.append(f"take {off} off on {_day(scheme.removal)}")
    return listing(steps)


def answers(design: Answers) -> Iterator[str]:
    """The case as it stands, each answer, and how far the headline's can be relied on."""
    asked, schemes = design.asked, design.schemes
    yield from _as_it_stands(design)
    if "spacing" in schemes:
        yield _spacing(design, schemes["spacing"])
    if (scheme := schemes.get("surcharge")) and (scheme.status != "any" or "removal" in schemes):
        yield _surcharge(design, scheme)
    if (scheme := schemes.get("length")) and scheme.on_target:
        yield _length(design, scheme)
    if design.surcharge:
        yield _as_asked(design)
    if scheme := schemes.get("removal"):
        yield _ending(design, scheme, "the surcharge", scheme.removal)
    if scheme := schemes.get("vacuum"):
        yield _ending(design, scheme, "the vacuum", scheme.pumped_until)
    if design.staging and asked.by:
        yield f"{_alone(design)}, {_staging(design, design.staging)}."
    if design.leading:
        yield from _earthworks(design, design.leading)
    if across := design.across:
        text = "After handover the centre settles {c:settlement}, and the edge {e:settlement}."
        yield worded(text, c=across.centre, e=across.edge)
    if design.remedies:
        yield from _remedies(design, design.remedies)
    if design.ranges.each:
        yield _holds(design)
    if _asks_degree(design) and (water := design.pore_pressure):
        mean, worst = map(_after, water.time)
        yield (
            f"By pore pressure, U is {percent(asked.timed_degree)} {mean} in the mean, and {worst} "
            "at the worst point."
        )


def _asks_degree(design: Answers) -> bool:
    asked = design.asked
    return bool(asked.target.degree and (asked.by or asked.degree or not asked.safety))


def _as_it_stands(design: Answers) -> Iterator[str]:
    asked, present = design.asked, design.present
    if _asks_degree(design):
        final = amount(design.final_settlement, "settlement", 4)
        yield (
            f"As it stands, the ground reaches {percent(asked.timed_degree)} of its final "
            f"{asked.region} settlement of {final} {_after(design.time)}."
        )
    if present:
        yield f"As it stands, the case {_gives(design, present)}{_other_misses(design, present)}."
    elif found := design.stability:
        factor = f"{down(found.factor)} {checked_on(design.case)}"
        yield f"As it stands, the least factor of safety is {factor}, on {_day(found.time)}."


def _gives(design: Answers, scheme: Scheme) -> str:
    target, outcome, parts = design.asked.target, scheme.outcome, []
    if target.degree:
        parts.append(f"reaches {percent(outcome.degree)} by {_day(design.asked.by)}")
    if target.remaining:
        verb, shown = "leaves" if outcome.remaining > -5e-5 else "rises by", unit("settlement")
        parts.append(f"{verb} {shown.fixed(abs(outcome.remaining))} {shown.label} after handover")
    return listing(parts)


def _other_misses(design: Answers, scheme: Scheme) -> str:
    """A clause on the demands besides settlement that it fails, if there are any."""
    text = _reasons(design, scheme)
    return text and f"; {'but' if scheme.on_target else 'and'} {text}"


def _reasons(design: Answers, scheme: Scheme) -> str:
    factor = down(scheme.bearing.factor) if scheme.bearing else ""
    reasons = {
        "safety": f"its factor of safety is only {factor}",
        "level": "its fill is not at the finished level at handover",
        "spacing": f"no rig places {_cores(design)} so close",
    }
    return listing([reasons[demand] for demand in scheme.misses if demand in reasons])


def _spacing(design: Answers, scheme: Scheme) -> str:
    aim, case = goal(design), scheme.case
    both = design.spacing_for_degree, design.spacing_for_remaining
    found: Spacing = min(filter(None, both), key=lambda x: abs(x.radius - case.ground.b))
    grids = " or ".join(
        (f"{up(unit('length').of(found.closest[pattern]))} to " if found.closest else "")
        + spacing_text(spacing, pattern)
        for pattern, spacing in found.spacings.items()
    )
    if not layout.slender(case):
        grids += f" (area ratio {case.ground.area_ratio:.3f})"
    if not scheme.on_target:
        best = f"{spacing_text(scheme.spacing, scheme.pattern)}, {_gives(design, scheme)}"
        return f"No spacing that a rig can place is enough alone. The best, {best}."
    text = f"To {aim}, space the {_cores(design)} {'from' if found.closest else 'at most'} {grids}"
    if scheme.status == "any":
        text = f"Spacings up to {grids} all {aim} (the widest searched{_why(scheme)})"
    return f"{text}{_other_misses(design, scheme)}."


def _why(scheme: Scheme) -> str:
    return f": {scheme.refusal}" if scheme.refusal else ""


def _alone(design: Answers) -> str:
    return "At the present spacing" if "spacing" in design.schemes else "On this ground"


def _surcharge(design: Answers, scheme: Scheme) -> str:
    size = load_text(scheme.surcharge, scheme.case)
    if not scheme.on_target:
        text = f"no surcharge of up to {MOST_SURCHARGE:g} times the load is enough{_why(scheme)}"
        return f"{_alone(design)}, {text}."
    text = f"a surcharge of {size}, off on {_day(scheme.removal)}"
    return _enough(design, scheme, text if scheme.surcharge else "no surcharge")


def _enough(design: Answers, scheme: Scheme, means: str) -> str:
    return f"{_alone(design)}, the settlement is met with {means}{_other_misses(design, scheme)}."


def _length(design: Answers, scheme: Scheme) -> str:
    cores, length = _cores(design), length_text(scheme.length)
    span = f"at least {length}"
    if scheme.start:
        span = f"from {length} to {down(unit('length').of(scheme.start))} {unit('length').label}"
    ended = f" (the shortest searched{_why(scheme)})" if scheme.status == "any" else ""
    return _enough(design, scheme, f"{cores} {span} long{ended}")


def _as_asked(design: Answers) -> str:
    extra, scheme = design.surcharge, design.schemes.get("surcharged")
    assert extra
    text = (
        f"With a surcharge of {load_text(extra.pressure, design.case)} kept on, "
        f"{percent(design.asked.timed_degree)} of the permanent load's final settlement is reached "
        f"{_after(extra.time)}, and all of it {_after(extra.removal_time)}."
    )
    if scheme:
        text += f" Taken off on {_day(scheme.removal)}, it {_gives(design, scheme)}"
        text += f"{_other_misses(design, scheme)}."
    return text


def _ending(design: Answers, scheme: Scheme, what: str, day: float | None) -> str:
    if not scheme.on_target:
        return f"{_alone(design)}, no day for ending {what} is late enough."
    text = f"{_alone(design)}, {what} may be off by {_day(day)} at the earliest"
    if scheme.status == "any" or not day:
        text = f"{_alone(design)}, {what} need not be held at all"
    if scheme.start:
        text += f", and must be by {_day(scheme.start)}"
    return f"{text}{_other_misses(design, scheme)}."


def _staging(design: Answers, plan: Staging) -> str:
    if not plan.lifts:
        return f"no load can be placed at {_factor(design)}"
    last = plan.lifts[-1]
    if plan.complete:
        lifts = _count(len(plan.lifts))
        return f"the load can be on by {_day(last.end)}, in {lifts}, at {_factor(design)}"
    if plan.stability and plan.stability.factor < plan.safety:
        least, day = down(plan.stability.factor), _day(plan.stability.time)
        return f"no staging gives {_factor(design)}: the best has {least}, on {day}"
    return (
        f"only {load_text(last.load, design.case)} can be placed at {_factor(design)}, by "
        f"{_day(last.end)}, with waits of up to {LONGEST_WAIT / YEAR:g} years"
    )


def _earthworks(design: Answers, scheme: Scheme) -> Iterator[str]:
    case, fill, own = scheme.case, scheme.case.load.fill, design.case.load.embankment
    if not (fill and scheme.fill and design.trials.levels):
        return
    shown, off = unit("length"), scheme.surcharge / fill.unit_weight
    height = round(shown.of(fill.pairs[-1][1] - scheme.make_up), 2)
    sunk = round_up(shown.of(scheme.fill), 0.01) - height - round_up(shown.of(off), 0.01)
    parts = [
        f"{height:g} {shown.label} stands above the original ground",
        f"{max(sunk, 0.0):.2f} {shown.label} makes up for settlement",
        *([f"{length_text(off)} comes off"] if off else []),
    ]
    text = f"The design places {length_text(scheme.fill)} of fill: {listing(parts)}."
    if own and (shape := case.load.embankment) and shape.base_width > own.base_width:
        text += worded(
            " At the case's crest and side slope, the base is {x:length} wide.", x=shape.base_width
        )
    yield text


def remedy_text(remedy: Remedy) -> str:
    if remedy.kind == "reinforcement":
        return f"basal reinforcement of {amount(remedy.size, 'force per length', 4)}"
    if berm := remedy.case.section.berm if remedy.kind == "berm" else None:
        return f"berms {length_text(berm.width)} wide and {length_text(berm.height)} high"
    return f"a treated width of {length_text(remedy.size)}"


def _where(remedy: Remedy) -> str:
    if not (case := remedy.case).core:
        return "on this ground"
    return f"at {spacing_text(layout.spacing(case), layout.own_pattern(case))}"


def _remedies(design: Answers, remedies: list[Remedy]) -> Iterator[str]:
    day, where = _day(remedies[0].end), _where(remedies[0]).capitalize()
    if enough := [remedy_text(x) for x in remedies if x.enough]:
        means = ", or ".join(enough)
        yield f"{where}, the fill could go on with no pause, by {day}, given {means}."
    if short := [f"{down(x.factor)} with {remedy_text(x)}" for x in remedies if not x.enough]:
        yield f"{where} and with no pause, the factor would be only {listing(short)}."


def _holds(design: Answers) -> str:
    each = design.ranges.each
    short = [described(x.assumptions)[0] for x in each if shortfall(design.trials, x) > 0]
    if not short:
        return "The design holds at the unfavourable end of every assumption and stated range."
    count = f"{len(short)} of {len(each)} assumed or stated ranges"
    return f"The design does not hold at the unfavourable end of {count}: {listing(short)}."
