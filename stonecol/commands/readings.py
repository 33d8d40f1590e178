import sys
from pathlib import Path
from typing import Annotated

import typer

from cellmodel.errors import InputError
from stonecol import terminal
from stonecol.commands import CsvOption, OutOption, UsUnitsOption
from stonecol.commands import _reading_options as flags


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="CSV or text, xlsx, xls, TOA5 or AGS.")
    ],
    csv: CsvOption = None,
    out: OutOption = None,
    us_units: UsUnitsOption = False,
    columns: flags.ColumnsOption = None,
    role: flags.RoleOption = None,
    unit: flags.UnitOption = None,
    date_order: flags.DateOrderOption = None,
    decimal: flags.DecimalOption = None,
    sheet: flags.SheetOption = None,
    encoding: flags.EncodingOption = None,
    start: flags.StartOption = None,
    downward: flags.DownwardOption = None,
    exclude: flags.ExcludeOption = None,
) -> None:
    """Show how a monitoring file is understood, or write it as a clean table.

    An ordinary file needs no flags. Where one is ambiguous, the message names the flag to give.
    """
    from cellmodel.wording import shown_in
    from stonecol_io.monitoring import read_readings
    from stonecol_io.monitoring.summary import CSV_HEADER, readings_csv
    from stonecol_io.reports.folder import require_replaceable, require_writable, write_file

    options = flags.reading_options(
        columns, role, unit, date_order, decimal, sheet, encoding, start, downward, exclude
    )
    if csv is not None and csv != "-":
        if _same_file(file, csv):
            raise InputError("is the file being read; choose another name for --csv", source=csv)
        require_replaceable(Path(csv), CSV_HEADER)
    if out:
        require_writable(out, "readings")
    with terminal.showing_progress():
        readings = read_readings(file, options)
        page = readings.write(out, us_units=us_units) if out and csv else None
    if csv is None:
        return terminal.present(readings, out, us_units)
    if csv == "-":
        sys.stdout.write(readings_csv(readings))
    else:
        write_file(Path(csv), readings_csv(readings), CSV_HEADER)
    with shown_in(us_units):
        terminal.notes([note.text for note in readings.notes], page)


def _same_file(first: str, second: str) -> bool:
    try:
        return Path(first).samefile(second)
    except (OSError, ValueError):
        return False
