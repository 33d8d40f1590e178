from typing import Annotated

import typer

from stonecol import terminal
from stonecol.commands import OutOption

NameArgument = Annotated[
    str | None,
    typer.Argument(metavar="[NAME]", help="One set of results, such as doan-4; all by default."),
]


def command(
    name: NameArgument = None,
    out: OutOption = None,
    ledger: Annotated[bool, typer.Option("--ledger", help="Print every claim.")] = False,
) -> None:
    """Recompute the papers' figures and test what their text states.

    Figures need --out. Exit status 1 means that a stated result was not reproduced and is not a
    known disagreement, or that a solve did not reach its tolerance.
    """
    import textwrap

    from cellmodel import progress
    from compare.papers.report import finding
    from compare.papers.running import reproduce
    from compare.papers.tables import contrast_text, totals_table
    from stonecol_io.reports.folder import require_writable

    if out:
        require_writable(out, "reproduce")
    with terminal.showing_progress():
        with progress.step("solving", 0, 2 if out else 1):
            found = reproduce(name, figures=out is not None)
        with progress.step("writing", 1, 2):
            page = found.write(out) if out else None
    wanted = ("not reproduced", "known disagreement") if name else ("not reproduced",)
    for outcome in found.sets.values():
        if not (entries := [e for e in outcome.entries if ledger or e.status in wanted]):
            continue
        terminal.say(f"{outcome.name}: {outcome.definition.source}, {outcome.definition.title}\n")
        for entry in entries:
            lead = f"{entry.status:20}{entry.claim.section:7} "
            values = contrast_text(entry) if entry.computed else ""
            for text in (entry.claim.claim, values, entry.explanation):
                for line in textwrap.wrap(text, 72):
                    terminal.say(lead + line)
                    lead = " " * len(lead)
        terminal.say()
    terminal.show(totals_table(found))
    terminal.say(f"\n{finding(found)}.")
    hint = "--ledger prints every claim" + ("." if name else ", and a NAME its disagreements.")
    terminal.notes([*found.notes, *[hint] * (not ledger)], page)
    if found.verdict != "agree":
        raise typer.Exit(1)
