"""A comparison of models in words and as a table."""

import math
from collections import defaultdict

from cellmodel.errors import option
from cellmodel.inputs.units import DAY
from cellmodel.models.model import UNTREATED
from cellmodel.notes import Note, Severity, as_note, routine, warning
from cellmodel.wording import amount, fixed, listing, number, unit
from compare.models.findings import Answer, Findings
from compare.models.suitability import misfits
from compare.models.untreated import untreated_notes
from stonecol_io.reports.case.hand import hand_basis, hand_notes, hand_settlements
from stonecol_io.reports.case.settings import life_text
from stonecol_io.reports.tables import Table


def headline(found: Findings) -> str:
    leading = [found.outcomes[name] for name in found.suited]
    alone = list(found.outcomes) == [UNTREATED]
    text = "Untreated ground only: final settlement" if alone else "Final settlement"
    shown = unit("settlement")
    text += f" {_span([shown.of(o.result.final_settlement) for o in leading], shown.label)}"
    lives = {o.result.facts.get("life_s") for o in leading}
    life = lives.pop() if len(lives) == 1 else None
    text += f" after {life_text(life)} with creep" if life else ""
    bare = [shown.of(o.untreated_settlement) for o in leading if o.untreated_settlement > 0]
    if bare and found.case.core and not alone:
        text += f", against {_span(bare, shown.label)} untreated"
    if times := [o.t90 / DAY for o in leading if not math.isnan(o.t90)]:
        text += f"; 90 % {'of it' if life else 'consolidation'} in {_span(times, 'days')}"
    return text


def _span(values: list[float], label: str) -> str:
    low, high = number(min(values), 3), number(max(values), 3)
    return f"{low} {label}" if low == high else f"{low} to {high} {label}"


def shortcomings(found: Findings, outcome: Answer) -> list[str]:
    """How the model falls short of this case, the graver ways first."""
    return [reason for kind in misfits(found.case, outcome.model) for reason in kind]


def explanation(found: Findings) -> list[str]:
    """Which models the finding rests on, and what linearity costs."""
    if list(found.outcomes) == [UNTREATED]:
        return []
    names, one = listing(found.suited), len(found.suited) == 1
    flaws = [shortcomings(found, found.outcomes[name]) for name in found.suited]
    if not any(flaws):
        basis = f"The answer is by {names}, which {'suits' if one else 'suit'} this case."
    else:
        shared = [flaw for flaw in flaws[0] if all(flaw in own for own in flaws)]
        basis = f"The answer is by {names}, the nearest to this case of the models run, but "
        basis += f"{'it' if one else 'each'} {listing(shared) if shared else 'falls short of it'}."
    return [basis, *_sooner(found), *_linearity(found)]


def others(found: Findings) -> list[str]:
    """The models that suit the case less, in one line."""
    rest = [o for o in found.shown if not (o.bare or o.variant or o in found.heeded)]
    if not rest:
        return []
    shown = unit("settlement")
    span = _span([shown.of(o.result.final_settlement) for o in rest], shown.label)
    names = listing([o.label for o in rest])
    return [f"Less suited to this case: {names}, with {span}. Name any with {option('model')}."]


def _sooner(found: Findings) -> list[str]:
    """Clay that remembers its load, or creeps, settles more for having drained."""
    case, leading = found.case, [found.outcomes[name] for name in found.suited]
    if not any(0 < o.improvement_factor < 0.99 for o in leading if not o.model.linear):
        return []
    causes = {
        "the vacuum": untreated_notes(case) and case.suction.peak,
        "draining while the peak load is on": case.history.unloads,
        "draining before the end of the design life": case.creeps,
    }
    reasons = [cause for cause, present in causes.items() if present]
    if not reasons:
        return []
    return [f"The treated ground settles more than the untreated, through {listing(reasons)}."]


def _linearity(found: Findings) -> list[str]:
    """The real-ground model's linear twin, beside it."""
    real = next((o for o in found.shown if o.model.linear_twin and not o.variant), None)
    if not (real and real.result.final_settlement):
        return []
    case = real.result.case
    name = real.model.linear_twin if case.core else UNTREATED
    linear = next((o for o in found.shown if o.model.name == name), None)
    simplified = {
        "linear soil": any(case.clays),
        "no creep": case.creeps,
        "a column that never yields": case.column and case.column.yield_angle,
        "no submerging": case.load.submerge,
        "no encasement": case.column and case.column.encasement,
    }
    if not (linear and (lost := [what for what, given in simplified.items() if given])):
        return []
    ours, theirs = (o.result.final_settlement for o in (real, linear))
    change = f"{abs(theirs / ours - 1) * 100:.0f} % {'more' if theirs > ours else 'less'}"
    return [
        f"With {listing(lost)}, {name} gives {amount(theirs, 'settlement')}: {change} than the "
        f"{amount(ours, 'settlement')} of {real.model.name}."
    ]


def table(found: Findings, outcomes: list[Answer]) -> Table:
    shown = unit("settlement")
    rows = [
        [
            o.label if found.leads(o) or o.bare else f"[{o.label}]",
            shown.fixed(o.result.final_settlement),
            shown.fixed(o.result.final_soil),
            shown.fixed(o.untreated_settlement),
            fixed(o.improvement_factor, 2),
            number(o.t50 / DAY, 3),
            number(o.t90 / DAY, 3),
            number(o.stress_ratio, 3),
        ]
        for o in outcomes
    ]
    hand = hand_settlements(found.case)
    rows += [
        [label, shown.fixed(own), "-", shown.fixed(bare), fixed(bare / own, 2), "-", "-", "-"]
        for label, (own, bare) in hand.items()
        if own
    ]
    header = ["model", *(f"{x}\n{shown.label}" for x in ("final mean", "final soil", "untreated"))]
    header += ["improvement\nfactor", "t50\ndays", "t90\ndays", "final stress\nratio"]
    caption = "Improvement factor: untreated / final mean, both by that row's own soil law."
    if not all(found.leads(o) or o.bare for o in outcomes):
        caption += " Models in brackets suit the case less."
    return Table(header, rows, f"{caption} {hand_basis(found.case)}" if hand else caption)


def notes(found: Findings) -> list[Note]:
    """Each topic stands once, with the names of its models unless all that treat the cell give it.

    What only models that the reader does not see first have to say is routine.
    """
    heeded, topics = found.heeded, defaultdict(list)
    for outcome in sorted(found.shown, key=lambda o: o not in heeded):
        for note in map(
            as_note, outcome.result.warnings if outcome.variant else outcome.result.notes
        ):
            own = note.quantities.get("model"), note.quantities.get("method")
            topics[note.topic, own].append((outcome, note))
    treating = {o.label for o in found.shown if not o.bare}
    notes = []
    for given in topics.values():
        first, note = given[0]
        names = list(dict.fromkeys(o.label for o, same in given if same == note))
        if "model" not in note.quantities and (len(names) == 1 or not treating <= set(names)):
            note = note.about(", ".join(names))
        trusted = (
            found.leads(first)
            or first.label == found.case.model
            or (first.bare and first in heeded)
        )
        most = (
            Severity.FAILURE
            if trusted
            else Severity.NOTICE
            if first in heeded
            else Severity.ROUTINE
        )
        notes.append(note.rated(min(note.severity, most)))
    skipped = warning if found.named else routine
    notes += [
        skipped("model skipped", "{keys} was skipped: {why}.", name, why=why)
        for name, why in found.skipped.items()
    ]
    notes += [*found.remarks, *hand_notes(found.case)]
    return [*notes, *map(as_note, found.overlay.notes if found.overlay else [])]
