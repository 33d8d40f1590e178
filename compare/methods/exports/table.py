"""Finds the headings and the numbers in an exported table."""

from dataclasses import dataclass
from os import PathLike

import numpy as np

from cellmodel.errors import InputError
from cellmodel.inputs.signals import Array
from cellmodel.inputs.textfile import read_bytes
from stonecol_io.monitoring.headings import split_unit
from stonecol_io.tables.delimited import as_utf8, read_text
from stonecol_io.tables.grid import Grid, filled
from stonecol_io.tables.measures import is_unit
from stonecol_io.tables.numbers import DecimalMarks, is_number, read_numbers
from stonecol_io.tables.workbook import read_workbook, workbook_kind

FILE_BYTES = 20_000_000
COLUMNS = 200
_TITLE_ROWS = 200


@dataclass(frozen=True)
class ExportedTable:
    labels: list[str]  # empty strings if there is no header
    units: list[str]
    body: Grid
    decimal: str | None

    def numbers(self, index: int) -> Array:
        """One column, NaN where a cell holds no plain number."""
        marks = DecimalMarks(self.body, range(len(self.labels)), self.decimal)
        try:
            found = read_numbers(self.body.columns[index], marks)
        except InputError as error:
            raise InputError(error.cause, self.name(index)) from None
        suffixed = np.any([np.zeros(len(self.body), bool), *found.suffixes.values()], axis=0)
        return np.where(suffixed, np.nan, found.values)

    def name(self, index: int) -> str:
        return f"column {index + 1}" + (f" ({self.labels[index]})" if self.labels[index] else "")

    def is_blank(self, index: int) -> bool:
        return not filled(self.body.columns[index]).any()


def read_table(path: str | PathLike[str], decimal: str | None) -> ExportedTable:
    data = read_bytes(path, FILE_BYTES)
    if workbook_kind(data):
        sheets = [grid for grid in read_workbook(data, ()) if len(grid) and grid.occupied().any()]
        if len(sheets) != 1:
            raise InputError(f"has {len(sheets)} sheets in use; save the curve's sheet alone")
        grid = sheets[0]
    else:
        try:
            utf8 = as_utf8(data, None, [])[0]
        except InputError:
            raise InputError("is neither a workbook nor readable text; save it as UTF-8") from None
        grid = read_text(utf8, [])
    if len(grid.columns) > COLUMNS:
        raise InputError(f"has {len(grid.columns):,} columns; the limit is {COLUMNS}")
    grid = grid.where(grid.occupied())
    rows = grid.head(_TITLE_ROWS)
    first = next((i for i, row in enumerate(rows) if sum(map(is_number, row)) >= 2), None)
    if first is None:
        raise InputError("has no row with a time and a value")
    above = [row for row in rows[:first] if sum(map(bool, row)) >= 2][-2:]
    blank = [""] * len(grid.columns)
    units = [cell.strip("()[] ") for cell in above[-1]] if above else blank
    if len(above) == 2 and sum(map(is_unit, units)) >= 2:
        labels = above[0]
    else:
        labels, units = map(list, zip(*map(split_unit, above[-1] if above else blank), strict=True))
    return ExportedTable(labels, units, grid.after(first), decimal)
