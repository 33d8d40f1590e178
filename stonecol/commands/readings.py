import sys
from pathlib import Path
from typing import Annotated

import typer

from cellmodel.errors import InputError
from stonecol import terminal
from stonecol.commands import CsvOption
from stonecol.commands import _reading_options as flags


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="CSV or text, xlsx, xls, TOA5 or AGS4.")
    ],
    csv: CsvOption = None,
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
    from stonecol_io.monitoring import read_readings
    from stonecol_io.monitoring.summary import CSV_HEADER, column_table, readings_csv, series_table
    from stonecol_io.reports.folder import require_replaceable, write_file

    options = flags.reading_options(
        columns, role, unit, date_order, decimal, sheet, encoding, start, downward, exclude
    )
    if csv is not None and csv != "-":
        if _same_file(file, csv):
            raise InputError("is the file being read; choose another name for --csv", source=csv)
        require_replaceable(Path(csv), CSV_HEADER)
    with terminal.showing_progress():
        readings = read_readings(file, options)
    if csv is None:
        terminal.say(f"{file}: {readings.format}\n")
        terminal.show(column_table(readings))
        terminal.say()
        terminal.show(series_table(readings))
    elif csv == "-":
        sys.stdout.write(readings_csv(readings))
    else:
        write_file(Path(csv), readings_csv(readings), CSV_HEADER)
    terminal.notes(readings.notes)


def _same_file(first: str, second: str) -> bool:
    try:
        return Path(first).samefile(second)
    except (OSError, ValueError):
        return False
