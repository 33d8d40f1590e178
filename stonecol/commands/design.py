from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stonecol import terminal
from stonecol.commands import (
    CaseArgument,
    MethodOption,
    ModelOption,
    OutOption,
    ToleranceOption,
    UsUnitsOption,
)

if TYPE_CHECKING:
    from stonecol.practice.design.design import Design


def command(
    case: CaseArgument,
    degree: Annotated[
        str, typer.Option(metavar="U", help="The degree of consolidation to reach: 0.9 or 90%.")
    ] = "90%",
    by: Annotated[
        str | None,
        typer.Option(metavar="TIME", help='Handover: find the spacing that reaches it by "180 d".'),
    ] = None,
    remaining: Annotated[
        str | None,
        typer.Option(
            metavar="LENGTH",
            help='Find the spacing, length or surcharge that leaves "50 mm" after --by.',
        ),
    ] = None,
    life: Annotated[
        str | None,
        typer.Option(metavar="TIME", help='The end of the design life, as "50 yr": output.life.'),
    ] = None,
    surcharge: Annotated[
        str | None,
        typer.Option(
            metavar="PRESSURE", help='Show what an extra "20 kPa", or "1 m" of fill, does.'
        ),
    ] = None,
    removal: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When a surcharge must be off, if before --by."),
    ] = None,
    safety: Annotated[
        str | None,
        typer.Option(metavar="F", help="Stage the fill at this factor of safety on bearing."),
    ] = None,
    region: Annotated[
        str, typer.Option(metavar="mean|soil", help="The whole cell's settlement, or the soil's.")
    ] = "mean",
    trade_off: Annotated[
        bool, typer.Option("--trade-off", help="Show other ways to meet the target, as --out does.")
    ] = False,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the designed case here.")
    ] = None,
    model: ModelOption = None,
    method: MethodOption = None,
    tolerance: ToleranceOption = None,
    us_units: UsUnitsOption = False,
    out: OutOption = None,
) -> None:
    """Find the spacing, length, surcharge or staging that meets a specification.

    A target that no design can meet is an answer, so the exit status is 0. It is 1 if the
    tolerance is not reached.
    """
    from cellmodel.errors import InputError, option
    from cellmodel.inputs.casefile import load_case
    from cellmodel.wording import shown_in
    from stonecol.practice.design.design import design
    from stonecol.practice.design.files import OPENING
    from stonecol.practice.design.question import positive
    from stonecol_io.reports.folder import WITH_CASE, require_replaceable, require_writable

    if trade_off and not by:
        raise InputError(f"needs a target; give {option('by')} as well", option("trade_off"))
    if save and not (by or safety):
        cause = f"needs something to design; give {option('by')} or {option('safety')}"
        raise InputError(cause, option("save"))
    if out:
        require_writable(out, "design", WITH_CASE)
    if save:
        require_replaceable(save, OPENING)
    given = load_case(case)
    if positive(life, "time", "life"):
        given = given.replace({"output.life": life})
    with terminal.showing_progress():
        found = design(
            given,
            model,
            degree=degree,
            by=by,
            remaining=remaining,
            surcharge=surcharge,
            removal=removal,
            safety=safety,
            region=region,
            method=method,
            tolerance=tolerance,
        )
        traded = found.trade_off.converged if trade_off or out else True
        page = found.write(out, us_units=us_units) if out else None
    saved = []
    if save and found.cases:
        saved = [f"The {next(iter(found.cases))} design is saved as {found.save(save)}."]
    elif save:
        saved = [f"Warning: no design was found, so {save} is not written."]
    with shown_in(us_units):
        _show(found, found.case.title or case, trade_off)
    missed = [] if traded else ["Warning: some trials of the trade-off missed their tolerance."]
    terminal.notes([*found.notes, *missed, *saved], page)
    if not (found.converged and traded):
        raise typer.Exit(1)


def _show(found: Design, title: str, trade_off: bool) -> None:
    from stonecol.practice.design import tables
    from stonecol.practice.design.hand import by_hand
    from stonecol_io.reports.tables import Table

    terminal.say(f"{title}\n{found.result.model} by {found.result.method}\n\n{found.headline}.")
    blocks = [
        tables.schemes_table(found),
        tables.lifts_table(found),
        "\n".join(found.answers),
        tables.trade_off_table(found, found.trade_off) if trade_off else None,
        tables.chart_table(found) if found.chart else None,
        *by_hand(found).blocks[:2],
    ]
    for block in blocks:
        if isinstance(block, Table):
            terminal.say()
            terminal.show(block)
        elif isinstance(block, str):
            terminal.say(f"\n{block}")
