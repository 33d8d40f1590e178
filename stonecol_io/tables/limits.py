"""Size limits on a file of tables. Input past them is refused before it is interpreted."""

from cellmodel.errors import InputError

FILE_BYTES = 300_000_000  # also a workbook's unpacked size
ROWS = 5_000_000
COLUMNS = 2_000
CELLS = 40_000_000  # rows × columns
WORKBOOK_CELLS = 20_000_000  # over all sheets, empty cells included
LINE_BYTES = 200_000
SHEETS = 500
INSTRUMENTS = 5_000
NAME = 200  # characters in a heading or an instrument's name
TITLE_ROWS = 200  # above the header


def require_size(rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, ROWS, "rows"),
        (columns, COLUMNS, "columns"),
        (rows * columns, CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"has more than the limit of {limit:,} {what}; split it")
