from dataclasses import replace
from pathlib import Path
from typing import Annotated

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


def command(
    case: CaseArgument,
    degree: Annotated[
        str | None,
        typer.Option(metavar="U", help="The degree to reach: 90% unless --remaining is given."),
    ] = None,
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
            metavar="PRESSURE",
            help='Try an extra "20 kPa", or "1 m" of fill. 0 allows none.',
        ),
    ] = None,
    removal: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When a surcharge must be off, if before --by."),
    ] = None,
    safety: Annotated[
        str | None,
        typer.Option(
            metavar="F",
            help="Stage the fill at this factor. With --by, find the least stone. 0 demands none.",
        ),
    ] = None,
    level: Annotated[
        bool, typer.Option(help="Add the fill that sinks by handover, to finish at its level.")
    ] = True,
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
    """Find the spacing, length, surcharge and staging that meet a specification.

    A target that no design can meet is an answer, so the exit status is 0. It is 1 if the
    tolerance is not reached.
    """
    from cellmodel.errors import InputError, option
    from cellmodel.inputs.casefile import load_case
    from cellmodel.notes import notice, warning
    from stonecol.practice.design.design import design
    from stonecol.practice.design.question import positive
    from stonecol.practice.design.report import OPENING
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
            level=level,
            region=region,
            method=method,
            tolerance=tolerance,
        )
    saved = []
    if save and found.cases:
        text, name = "The design '{name}' is saved as {file}.", next(iter(found.cases))
        saved = [notice("saved", text, name=name, file=str(found.save(save)))]
    elif save:
        text = "No design was found, so {file} is not written."
        saved = [warning("not saved", text, file=str(save))]
    shown = replace(found, remarks=[*found.remarks, *saved], shows_trade_off=trade_off)
    terminal.present(shown, out, us_units)
