from typing import Annotated

import typer

from stonecol import terminal
from stonecol.commands import CaseArgument, OutOption, ToleranceOption, UsUnitsOption


def command(
    case: CaseArgument,
    model: Annotated[str, typer.Option(metavar="M", help="cells, or coupled.")] = "cells",
    handover: Annotated[
        str | None,
        typer.Option(metavar="TIME", help='Such as "1 yr"; the last change of load by default.'),
    ] = None,
    tolerance: ToleranceOption = None,
    out: OutOption = None,
    us_units: UsUnitsOption = False,
) -> None:
    """The whole embankment or tank: its settlement trough, and its stability as it is built.

    A low factor of safety is a finding, which is said first: the exit status is 0.
    """
    from cellmodel.inputs.casefile import load_case
    from stonecol.practice.section.solved import section
    from stonecol_io.reports.folder import require_writable

    loaded = load_case(case)
    if out:
        require_writable(out, "section")
    with terminal.showing_progress():
        found = section(loaded, model, tolerance, handover=handover)
    terminal.present(found, out, us_units)
