import os
import sys
from pathlib import Path

import typer

from cellmodel.errors import InputError
from stonecol import terminal
from stonecol.commands import (
    CaseArgument,
    CsvOption,
    MethodOption,
    ModelOption,
    OutOption,
    ToleranceOption,
    UsUnitsOption,
)

_HEADER = "time_s,load_kPa,"


def command(
    case: CaseArgument,
    model: ModelOption = None,
    method: MethodOption = None,
    tolerance: ToleranceOption = None,
    csv: CsvOption = None,
    out: OutOption = None,
    us_units: UsUnitsOption = False,
) -> None:
    """Solve a case: print a table or CSV, and write a calculation report.

    If the tolerance is not reached, the results are still given and the exit status is 1.
    """
    from cellmodel.inputs.casefile import load_case
    from cellmodel.wording import shown_in
    from stonecol.practice.calculation.solved import solve
    from stonecol_io.reports import folder
    from stonecol_io.reports.tables import csv_text

    if csv and csv.endswith(("/", os.sep)):
        raise InputError("names a folder; give a file's name", "--csv", csv)
    if csv not in (None, "-"):
        folder.require_replaceable(Path(str(csv)), _HEADER)
    loaded = load_case(case)
    if out:
        folder.require_writable(out, "solve", folder.WITH_CASE)
    with terminal.showing_progress():
        result = solve(loaded, model, method, tolerance)
        page = result.write(out, us_units=us_units) if out and csv else None
    if csv is None:
        return terminal.present(result, out, us_units)
    if csv == "-":
        sys.stdout.write(csv_text(result.columns()))
    else:
        folder.write_file(Path(csv), csv_text(result.columns()), _HEADER)
    how = f"{result.model} by {result.method}, error estimate {result.error:.1e}."
    with shown_in(us_units):
        if result.survey.spreading is not None:
            how += f" The table is the cell's, with no spreading. {result.headline}."
        terminal.notes([how, *result.notes], page)
    if not result.converged:
        raise typer.Exit(1)
