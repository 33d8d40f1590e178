from typing import Annotated, Any

import typer

from stonecol import terminal
from stonecol.commands import OutOption, UsUnitsOption
from stonecol.commands import _reading_options as flags


def _flag(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="CSV, xlsx, xls or AGS; or synthetic-clay.")
    ],
    height: Annotated[str | None, _flag("LENGTH", 'The initial height, such as "20 mm".')] = None,
    e0: Annotated[str | None, _flag("E", "The initial void ratio.")] = None,
    in_situ_stress: Annotated[
        str | None, _flag("STRESS", "The vertical effective stress in place, which gives POP.")
    ] = None,
    drainage: Annotated[str | None, _flag("double|single", "Double by default.")] = None,
    virgin_from: Annotated[
        str | None, _flag("STRESS", "Fit the virgin line from this stress up.")
    ] = None,
    specimen: Annotated[str | None, _flag("NAME", "Only this one; or its position.")] = None,
    out: OutOption = None,
    us_units: UsUnitsOption = False,
    columns: Annotated[
        str | None, _flag("A,B,...", 'Headings by position, as in "stress kPa,time min,-,dial mm".')
    ] = None,
    unit: flags.UnitOption = None,
    decimal: flags.DecimalOption = None,
    sheet: flags.SheetOption = None,
    encoding: flags.EncodingOption = None,
) -> None:
    """Turn an incremental oedometer test into the keys of a layer.

    What the test does not give is said, and left out. Try: stonecol oedometer synthetic-clay
    """
    from stonecol.practice.laboratory.oedometer import oedometer
    from stonecol.practice.laboratory.report import FILES
    from stonecol_io.reports.folder import require_writable

    if out:
        require_writable(out, "oedometer", FILES)
    with terminal.showing_progress():
        found = oedometer(
            file,
            height=height,
            e0=e0,
            in_situ_stress=in_situ_stress,
            drainage=drainage,
            virgin_from=virgin_from,
            specimen=specimen,
            columns=columns,
            units=dict(flags.reading_options(unit=unit).units) or None,
            decimal=decimal,
            sheets=sheet or None,
            encoding=encoding,
        )
    terminal.present(found, out, us_units)
