"""A comparison of models in words and as a table."""

import math
import re
from collections import defaultdict

from cellmodel.inputs.units import DAY
from cellmodel.wording import amount, fixed, number, unit
from compare.models.findings import UNTREATED, Findings, Outcome
from compare.models.suitability import misfits
from compare.models.untreated import untreated_notes
from stonecol_io.reports.case.hand import hand_basis, hand_notes, hand_settlements, hand_warnings
from stonecol_io.reports.case.settings import life_text
from stonecol_io.reports.tables import Table

_WARNING = "Warning: "
_FIGURES = re.compile(r"\d[\d,.]*(?= (kPa|mm|m)\b|%)")  # by which one finding differs among models


def finding(found: Findings) -> str:
    leading = [found.outcomes[name] for name in found.suited]
    alone = list(found.outcomes) == [UNTREATED]
    text = "Untreated ground only: final settlement" if alone else "Final settlement"
    sunk = unit("settlement")
    text += f" {_span([sunk.of(o.result.final_settlement) for o in leading], sunk.label)}"
    lives = {o.result.facts.get("life_s") for o in leading}
    life = lives.pop() if len(lives) == 1 else None
    text += f" after {life_text(life)} with creep" if life else ""
    bare = [sunk.of(o.untreated_settlement) for o in leading if o.untreated_settlement > 0]
    if bare and found.case.core and not alone:
        text += f", against {_span(bare, sunk.label)} untreated"
    if times := [o.t90 / DAY for o in leading if not math.isnan(o.t90)]:
        text += f"; 90 % {'of it' if life else 'consolidation'} in {_span(times, 'days')}"
    return text


def _span(values: list[float], label: str) -> str:
    low, high = number(min(values), 3), number(max(values), 3)
    return f"{low} {label}" if low == high else f"{low} to {high} {label}"


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def shortcomings(found: Findings, outcome: Outcome) -> list[str]:
    """How the model falls short of this case, the graver ways first."""
    return [reason for kind in misfits(found.case, outcome.model) for reason in kind]


def explanation(found: Findings) -> list[str]:
    """Which models the finding rests on, and what linearity costs."""
    if list(found.outcomes) == [UNTREATED]:
        return []
    names, one = _listed(found.suited), len(found.suited) == 1
    flaws = [shortcomings(found, found.outcomes[name]) for name in found.suited]
    if not any(flaws):
        basis = f"That is by {names}, which {'suits' if one else 'suit'} this case."
    else:
        shared = [flaw for flaw in flaws[0] if all(flaw in own for own in flaws)]
        basis = f"That is by {names}, the nearest to this case of the models run, but "
        basis += f"{'it' if one else 'each'} {_listed(shared) if shared else 'falls short of it'}."
    if len(flaws) < sum(not o.label.startswith("untreated") for o in found.shown):
        basis += " Models that suit it less are in brackets in the table."
    return [basis, *_sooner(found), *_linearity(found)]


def _sooner(found: Findings) -> list[str]:
    """Clay that remembers its load, or creeps, settles more for having drained."""
    case, leading = found.case, [found.outcomes[name] for name in found.suited]
    if not any(0 < o.improvement_factor < 0.99 for o in leading if not o.model.linear):
        return []
    reasons = ["the vacuum"] * bool(untreated_notes(case) and case.suction.peak)
    reasons += ["draining while the peak load is on"] * case.history.unloads
    reasons += ["draining before the end of the design life"] * case.creeps
    if not reasons:
        return []
    return [f"The treated ground settles more than the untreated, through {_listed(reasons)}."]


def _linearity(found: Findings) -> list[str]:
    """The linear model with elastoplastic's own kinematics, beside it."""
    case, real = found.case, found.outcomes.get("elastoplastic")
    name = "equal-strain" if case.core else UNTREATED
    linear = next((o for o in found.shown if o.model.name == name), None)
    lost = ["linear soil"] * any(soil.nonlinear for soil in case.soil) + ["no creep"] * case.creeps
    lost += ["a column that never yields"] * bool(case.column and case.column.friction_angle)
    if not (real and linear and lost and real.result.final_settlement):
        return []
    lost += ["no submerging"] * case.load.submerge
    lost += ["no encasement"] * bool(case.column and case.column.encasement)
    ours, theirs = (o.result.final_settlement for o in (real, linear))
    change = f"{abs(theirs / ours - 1) * 100:.0f} % {'more' if theirs > ours else 'less'}"
    return [
        f"With {_listed(lost)}, {name} gives {amount(theirs, 'settlement')}: {change} than the "
        f"{amount(ours, 'settlement')} of elastoplastic."
    ]


def table(found: Findings) -> Table:
    sunk = unit("settlement")
    rows = [
        [
            o.label if found.leads(o) or o.label.startswith("untreated") else f"[{o.label}]",
            sunk.fixed(o.result.final_settlement),
            sunk.fixed(o.result.final_soil),
            sunk.fixed(o.untreated_settlement),
            fixed(o.improvement_factor, 2),
            number(o.t50 / DAY, 3),
            number(o.t90 / DAY, 3),
            number(o.stress_ratio, 3),
        ]
        for o in found.shown
    ]
    hand = hand_settlements(found.case)
    rows += [
        [label, sunk.fixed(own), "-", sunk.fixed(bare), fixed(bare / own, 2), "-", "-", "-"]
        for label, (own, bare) in hand.items()
        if own
    ]
    header = ["model", *(f"{x}\n{sunk.label}" for x in ("final mean", "final soil", "untreated"))]
    header += ["improvement\nfactor", "t50\ndays", "t90\ndays", "final stress\nratio"]
    caption = "Improvement factor: untreated / final mean, both by that row's own soil law."
    return Table(header, rows, f"{caption} {hand_basis(found.case)}" if hand else caption)


def notes(found: Findings) -> list[str]:
    """Each note stands once, with the names of its models unless all that treat the cell give it.

    A warning stays one for the models of the headline and for the case's own. Of the others it is a
    note, since the headline has set them aside.
    """
    heeded = [o for o in found.shown if found.leads(o) or o.label == found.case.model]
    heeded += [o for o in found.variants if o.variant == "untreated"]
    warnings = {note for outcome in heeded for note in outcome.result.warnings}
    givers: dict[str, list[str]] = defaultdict(list)
    alike: dict[str, list[str]] = defaultdict(list)
    first: dict[str, str] = {}
    for outcome in found.shown:
        for note in outcome.result.warnings if outcome.variant else outcome.result.notes:
            text = note if note in warnings else note.removeprefix(_WARNING)
            name = outcome.label if outcome.variant else outcome.model.name
            key = _FIGURES.sub("", text) if note.startswith(_WARNING) else text
            (givers if first.setdefault(key, text) == text else alike)[key].append(name)
    treating = [name for name in found.outcomes if name != UNTREATED] or [UNTREATED]
    found_notes = [
        _credited(first[key], names, treating)
        + (f" Likewise {_listed(alike[key])}, with other figures." if alike[key] else "")
        for key, names in givers.items()
    ]
    found_notes += [f"{name} was skipped: {why}." for name, why in found.skipped.items()]
    found_notes += [*found.remarks, *hand_warnings(found.case), *hand_notes(found.case)]
    return found_notes + (found.overlay.notes if found.overlay else [])


def _credited(note: str, names: list[str], everyone: list[str]) -> str:
    text = note.removeprefix(_WARNING)
    common = set(everyone) <= set(names) and (len(set(names)) > 1 or everyone == [UNTREATED])
    if common or text.startswith((f"{names[0]}: ", f"The {names[0]} model ")):
        return note
    return f"{_WARNING * (text != note)}{', '.join(dict.fromkeys(names))}: {text}"
