"""The report of a reproduction."""

from dataclasses import replace
from typing import Any

from cellmodel.inputs.casefile import example_text
from compare.papers import tables
from compare.papers.findings import Findings, Outcome
from compare.papers.ledger import DRIFT
from compare.papers.setups import bundled
from stonecol_io.reports.blocks import Block, Bullets, Chapter, Listing
from stonecol_io.reports.case.inputs import given_table
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import Report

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


def finding(found: Findings) -> str:
    totals = found.totals
    rest = [f"{status}: {n}" for status, n in totals.items() if n and status != "reproduced"]
    counted = f"{totals['reproduced']} of {sum(totals.values())} stated results reproduced"
    return counted + (f" ({'; '.join(rest)})" if rest else "")


def reproduction_report(found: Findings) -> Report:
    outcomes = list(found.sets.values())
    examples = sorted({solve.setup.example for o in outcomes for solve in o.solves})
    alone = outcomes[0] if len(outcomes) == 1 else None
    command = command_line("reproduce", *([alone.name] if alone else []), out="DIR")
    missed = [(o, tables.differences_table(o, "not reproduced")) for o in outcomes]
    chapters = [
        Chapter(
            "Not reproduced", [replace(t, caption=f"In {o.name}.") for o, t in missed if t.rows]
        ),
        *(chapter for o in outcomes for chapter in _set_chapters(o, folded=not alone)),
        Chapter("How a claim is judged", [_JUDGING, tables.wording_table()], appendix=True),
        Chapter("Inputs", _inputs(examples), appendix=True, folded=True),
        Chapter("To run it again", [Listing(command)], appendix=True),
    ]
    return Report(
        kind="Reproduction of published results",
        title=f"{alone.definition.source}: {alone.definition.title}" if alone else "All the papers",
        question="Does stonecol give the results that were published?",
        headline=finding(found) + ("; a tolerance was not reached" if found.notes else ""),
        lead=_SCOPE,
        tone=_TONES[found.verdict],
        notes=found.notes,
        front=[tables.totals_table(found)],
        chapters=chapters,
        results=tables.ledger_columns(found),
        summary=_summary(found),
        tables={"solves": tables.solve_columns(found)},
        attachments={f"cases/{name}.toml": example_text(name) for name in examples},
    )


def _set_chapters(outcome: Outcome, folded: bool) -> list[Chapter]:
    """Where we differ; then the figures and the whole ledger, which are for looking things up."""
    name, definition = outcome.name, outcome.definition
    known = tables.differences_table(outcome, "known disagreement")
    figures: list[Block] = [_MARKERS, *outcome.figures] if outcome.figures else []
    if definition.unmade:
        reasons = [f"Figure {number}: {why}" for number, why in definition.unmade.items()]
        figures += ["Figures that are not made:", Bullets(reasons)]
    ledger: list[Block] = [tables.ledger_table(outcome)]
    if untested := [e for e in outcome.entries if e.status == "not testable"]:
        reasons = [f"Section {e.claim.section}. {e.claim.claim}. {e.explanation}" for e in untested]
        ledger += ["Claims that cannot be tested:", Bullets(reasons)]
    return [
        Chapter(f"{name}: {definition.title}", [definition.about, *[known] * bool(known.rows)]),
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
            "title": outcome.definition.title,
            "source": outcome.definition.source,
            "totals": outcome.totals,
            "figures": {figure.name: figure.caption for figure in outcome.figures},
            "figures_not_made": outcome.definition.unmade,
        }
        for name, outcome in found.sets.items()
    }
    return {
        "command": "reproduce",
        "verdict": found.verdict,
        "totals": found.totals,
        "sets": sets,
        "ledger": tables.ledger_rows(found),
        "notes": found.notes,
    }
