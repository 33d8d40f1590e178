from typing import Annotated

import typer

from stonecol import terminal
from stonecol.commands import CaseArgument, OutOption, ToleranceOption, UsUnitsOption


def command(
    case: CaseArgument,
    method: Annotated[
        str, typer.Option(metavar="M", help="bishop, spencer, or reduction for finite elements.")
    ] = "bishop",
    tolerance: ToleranceOption = None,
    out: OutOption = None,
    us_units: UsUnitsOption = False,
) -> None:
    """An embankment's factor of safety as it is built, by one method beside the others.

    A low factor of safety is a finding, which is said first: the exit status is 0.
    """
    from cellmodel.inputs.casefile import load_case
    from stonecol.practice.section.solved import stability
    from stonecol_io.reports.folder import require_writable

    loaded = load_case(case)
    if out:
        require_writable(out, "stability")
    with terminal.showing_progress():
        found = stability(loaded, method, tolerance)
    terminal.present(found, out, us_units)
