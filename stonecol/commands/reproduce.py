from typing import Annotated

import typer

from stonecol import terminal
from stonecol.commands import OutOption, UsUnitsOption

NameArgument = Annotated[
    str | None,
    typer.Argument(metavar="[NAME]", help="One set of results, such as doan-4; all by default."),
]


def command(
    name: NameArgument = None,
    out: OutOption = None,
    ledger: Annotated[bool, typer.Option("--ledger", help="Print every claim.")] = False,
    us_units: UsUnitsOption = False,
) -> None:
    """Recompute the papers' figures and test what their text states.

    Figures need --out, and a NAME prints its known disagreements. Exit status 1 means that another
    stated result was not reproduced, or that a solve did not reach its tolerance.
    """
    from dataclasses import replace

    from compare.papers.ledger import STATUSES
    from compare.papers.running import reproduce
    from stonecol_io.reports.folder import require_writable

    if out:
        require_writable(out, "reproduce")
    with terminal.showing_progress():
        found = reproduce(name, figures=out is not None)
    if ledger:
        found = replace(found, listed=STATUSES)
    elif name:
        found = replace(found, listed=("not reproduced", "known disagreement"))
    terminal.present(found, out, us_units)
