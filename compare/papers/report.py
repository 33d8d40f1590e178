"""The report of a reproduction: the ledger and its totals, for people and for programs."""

import json
import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cellmodel.inputs.casefile import example_text
from cellmodel.wording import number
from compare.papers.ledger import DRIFT, STATUSES, WORDINGS, Claim, Entry, Status
from compare.papers.sets import ComputedSet, Findings
from compare.papers.setups import bundled
from stonecol_io.reports.blocks import Block, Bullets, Chapter, Listing
from stonecol_io.reports.case.inputs import given_table
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table

_TONES: dict[str, Any] = {"agree": "good", "disagree": "bad", "unresolved": "unsure"}
_SCOPE = (
    "A claim is a number or a trend that a paper's text states. A known disagreement is one that "
    "we have looked into and recorded, with the reason if we found one. We have the papers' text "
    "and not their images, so no curve has been compared with a published one."
)
_MARKERS = "Finite-element markers are stonecol's own biot model, not PLAXIS results."
_JUDGING = (
    "Each row of the ledger is a number or a trend that the text states. Its wording sets its "
    "tolerance, by the rule below. A gap is the widest distance between curves, as a share of the "
    "scale that the row names. The classes and the measures are model-labelled: a language model "
    "assigned them from the text. A known disagreement fails if a computed value moves by more "
    f"than {DRIFT * 100:g} % and one unit of its last recorded digit."
)
# What a paper says, where it gives no number.
_SAYS = {
    "same": "no difference",
    "negligible": "little difference",
    "substantial": "a large difference",
    "rises": "a rise",
    "falls": "a fall",
}
_BEFORE = {"rounded": "", "between": "", "above": "more than", "below": "less than"}


def stated_text(claim: Claim) -> str:
    if claim.untestable:
        return f"{claim.stated} {claim.unit}".strip() or "-"
    if not claim.stated:
        return _SAYS[claim.wording]
    return f"{_BEFORE.get(claim.wording, claim.wording)} {claim.stated} {claim.unit}".strip()


def contrast_text(entry: Entry) -> str:
    """The paper's statement and ours, in one sentence."""
    wording, limit = WORDINGS[entry.claim.wording], ""
    if wording.kind == "gap" and not entry.holds:
        low, high = wording.accepts("")
        limit = f", where {f'{low:g} % or more' if low else f'up to {high:g} %'} would pass"
    return f"The paper has {stated_text(entry.claim)}; we get {computed_text(entry)}{limit}."


def computed_text(entry: Entry) -> str:
    if not entry.computed:
        return "-"
    gap = WORDINGS[entry.claim.wording].kind == "gap"
    values = [round(value, 3) for value in entry.computed] if gap else entry.computed
    digits = 2 if gap else 4 if len(values) == 1 else 3
    # A trend's neighbours must not print alike.
    while digits < 6 and len({number(v, digits) for v in values}) < len(set(values)):
        digits += 1
    numbers = [number(value, digits) for value in values]
    if gap:
        return f"{'a difference' if len(values) == 1 else 'differences'} of {', '.join(numbers)} %"
    trend = WORDINGS[entry.claim.wording].kind == "trend"
    return f"{(' → ' if trend else ', ').join(numbers)} {entry.claim.unit}".strip()


def ledger_table(computed: ComputedSet) -> Table:
    rows = [
        [e.claim.section, e.claim.claim, stated_text(e.claim), computed_text(e), e.status]
        for e in computed.entries
    ]
    header = ["section", "claim", "the paper has", "we get", "status"]
    return Table(header, rows, f"Every claim of {computed.name}.", labels=5)


def differences_table(computed: ComputedSet, status: Status) -> Table:
    rows = [
        [e.claim.section, f"{e.claim.claim}. {contrast_text(e)}", e.explanation]
        for e in computed.entries
        if e.status == status
    ]
    return Table(["section", status, "why"], rows, labels=3)


def totals_table(found: Findings) -> Table:
    counts = {
        name: [len(computed.definition.plates), len(computed.entries), *computed.totals.values()]
        for name, computed in found.sets.items()
    }
    if len(counts) > 1:
        counts["all"] = [sum(column) for column in zip(*counts.values(), strict=True)]
    header = ["set", "figures", "claims", *(status.replace(" ", "\n") for status in STATUSES)]
    return Table(header, [[name, *map(str, row)] for name, row in counts.items()])


def wording_table() -> Table:
    rows = [[name, wording.words, wording.rule] for name, wording in WORDINGS.items()]
    return Table(["class", "the text says", "accepted"], rows, labels=3)


def ledger_rows(found: Findings) -> list[dict[str, Any]]:
    return [
        {"set": name, **e.claim.model_dump(exclude={"known", "untestable"})}
        | _accepted(e.claim)
        | {"computed": e.computed, "status": e.status, "explanation": e.explanation}
        for name, computed in found.sets.items()
        for e in computed.entries
    ]


def _accepted(claim: Claim) -> dict[str, Any]:
    wording = WORDINGS.get(claim.wording)
    bounded = wording is not None and wording.kind != "trend"
    edges = wording.accepts(claim.stated) if wording and bounded else (math.nan, math.nan)
    low, high = (float(edge) if math.isfinite(edge) else math.nan for edge in edges)
    unit = "%" if wording and wording.kind == "gap" else claim.unit
    return {"unit": unit, "accepted_low": low, "accepted_high": high}


def ledger_columns(found: Findings) -> dict[str, list[Any]]:
    """One value stands in `computed`; several, as along a trend, in `computed_series`."""
    rows = ledger_rows(found)
    for row in rows:
        values = row["computed"]
        row["computed"] = values[0] if len(values) == 1 else math.nan
        row["computed_series"] = (
            f"[{', '.join(f'{value:.10g}' for value in values)}]" if len(values) > 1 else ""
        )
    return _columns(rows)


def solve_columns(found: Findings) -> dict[str, list[Any]]:
    """Each problem solved: a bundled case, what was changed in it, and its worst solve."""
    worst = {}
    for name, computed in found.sets.items():
        for solve in sorted(computed.solves, key=lambda s: s.error / s.tolerance):
            row = {
                "set": name,
                "case": solve.setup.example,
                "changes": json.dumps(solve.setup.changes, default=str),
                "model": solve.model,
                "method": solve.method,
            }
            worst[tuple(row.values())] = row | {"tolerance": solve.tolerance, "error": solve.error}
    return _columns([worst[key] for key in sorted(worst)])


def _columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {key: [row[key] for row in rows] for key in rows[0]} if rows else {}


def overview(found: Findings) -> Report:
    totals, every = found.totals, list(found.sets.values())
    rest = [f"{status}: {n}" for status, n in totals.items() if n and status != "reproduced"]
    headline = f"{totals['reproduced']} of {sum(totals.values())} stated results reproduced"
    headline += f" ({'; '.join(rest)})" if rest else ""
    first = every[0].definition
    return Report(
        kind="Reproduction of published results",
        title="All the papers" if every[1:] else f"{first.source}: {first.title}",
        question="Does stonecol give the results that were published?",
        headline=headline + ("; a tolerance was not reached" if found.notes else ""),
        tone=_TONES[found.verdict],
        notes=found.notes,
        front=[*(x for each in every for x in _listed(each, found.listed)), totals_table(found)],
    )


def _listed(computed: ComputedSet, statuses: Sequence[Status]) -> list[Listing]:
    lines = []
    for entry in (entry for entry in computed.entries if entry.status in statuses):
        lead = f"{entry.status:20}{entry.claim.section:7} "
        values = contrast_text(entry) if entry.computed else ""
        for text in (entry.claim.claim, values, entry.explanation):
            for line in textwrap.wrap(text, 72):
                lines.append(lead + line)
                lead = " " * len(lead)
    heading = f"{computed.name}: {computed.definition.source}, {computed.definition.title}"
    return [Listing("\n".join([heading, "", *lines]))] if lines else []


def whole(found: Findings) -> Report:
    every = list(found.sets.values())
    examples = sorted({solve.setup.example for each in every for solve in each.solves})
    command = command_line("reproduce", *([] if every[1:] else found.sets), out="DIR")
    missed = {each.name: differences_table(each, "not reproduced") for each in every}
    unmet = [replace(table, caption=f"In {name}.") for name, table in missed.items() if table.rows]
    chapters = [
        Chapter("Not reproduced", unmet),
        *(chapter for each in every for chapter in _set_chapters(each, folded=len(every) > 1)),
        Chapter("How a claim is judged", [_JUDGING, wording_table()], appendix=True),
        Chapter("Inputs", _inputs(examples), appendix=True, folded=True),
        Chapter("To run it again", [Listing(command)], appendix=True),
    ]
    return replace(
        overview(found),
        lead=_SCOPE,
        front=[totals_table(found)],
        chapters=chapters,
        results=ledger_columns(found),
        summary=_summary(found),
        tables={"solves": solve_columns(found)},
        attachments={f"cases/{name}.toml": example_text(name) for name in examples},
    )


def _set_chapters(computed: ComputedSet, folded: bool) -> list[Chapter]:
    """Where we differ; then the figures and the whole ledger, which are for looking things up."""
    name, definition = computed.name, computed.definition
    known = differences_table(computed, "known disagreement")
    figures: list[Block] = [_MARKERS, *computed.figures] if computed.figures else []
    if definition.unmade:
        reasons = [f"Figure {number}: {why}" for number, why in definition.unmade.items()]
        figures += ["Figures that are not made:", Bullets(reasons)]
    ledger: list[Block] = [ledger_table(computed)]
    if untested := [e for e in computed.entries if e.status == "not testable"]:
        reasons = [f"Section {e.claim.section}. {e.claim.claim}. {e.explanation}" for e in untested]
        ledger += ["Claims that cannot be tested:", Bullets(reasons)]
    return [
        Chapter(
            f"{name}: {definition.title}", [definition.about, *([known] if known.rows else [])]
        ),
        Chapter(f"Figures of {name}", figures, folded=folded),
        Chapter(f"Every claim of {name}", ledger, folded=True),
    ]


def _inputs(examples: list[str]) -> list[Block]:
    text = (
        "These bundled cases are also in cases/ beside this page. solves.csv lists what each "
        "solve changed in them, with its method, tolerance and error estimate."
    )
    return [text, *(replace(given_table(bundled(n)), caption=f"The case {n}.") for n in examples)]


def _summary(found: Findings) -> dict[str, Any]:
    sets = {
        name: {
            "title": computed.definition.title,
            "source": computed.definition.source,
            "totals": computed.totals,
            "figures": {figure.name: figure.caption for figure in computed.figures},
            "figures_not_made": computed.definition.unmade,
        }
        for name, computed in found.sets.items()
    }
    return {
        "command": "reproduce",
        "verdict": found.verdict,
        "totals": found.totals,
        "sets": sets,
        "ledger": ledger_rows(found),
    }
