"""Excel workbooks, sized up before they are opened."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, repeat
from typing import IO

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cellmodel.errors import InputError, excerpt, option, suggestion
from stonecol_io.tables import limits
from stonecol_io.tables.grid import Grid, cell_text, from_rows

_SIGNATURES = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xls"}
_DAMAGED = "is damaged, protected by a password or not a workbook; save it again as xlsx or CSV"
# A cell that holds something; one that is only formatted closes itself.
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>/]*>""")
# In xls, the record of a sheet's first and last rows and columns. The parser loads every sheet.
_DIMENSIONS = re.compile(
    rb"\x00\x02\x0e\x00(..\x00\x00..[\x00\x01]\x00.\x00.[\x00\x01])\x00\x00", re.S
)
# In xls, the record that selects the 1904 system, and the head of the one that follows it.
_DATE_MODE = re.compile(rb"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00")


def workbook_kind(data: bytes) -> str | None:
    return _SIGNATURES.get(data[:4])


def read_workbook(data: bytes, wanted: Sequence[str]) -> list[Grid]:
    try:
        if workbook_kind(data) == "xlsx":
            _require_modest(data)
        else:
            _require_cells(sum(map(_area, _DIMENSIONS.findall(data))))
        sheets = _sheets(CalamineWorkbook.from_filelike(io.BytesIO(data)), wanted)
        late = _counts_from_1904(data)
        return [replace(grid, from_1904=late) for grid in sheets]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        raise InputError(_DAMAGED) from None
    except BaseException as error:
        # A panic in the parser is no Exception, and its class cannot be imported.
        if re.search("calamine|pyo3", type(error).__module__):
            raise InputError(_DAMAGED) from None
        raise


def _sheets(book: CalamineWorkbook, wanted: Sequence[str]) -> Iterator[Grid]:
    sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    if len(sheets) > limits.SHEETS:
        raise InputError(f"has more than the limit of {limits.SHEETS} sheets")
    names = {s.name.strip().casefold(): s for s in sheets}
    for name in wanted:
        if name.strip().casefold() not in names:
            hint = suggestion(name, [s.name for s in sheets])
            raise InputError(f"there is no sheet {excerpt(name)}; {hint}", option("sheets"))
    chosen = dict.fromkeys(name.strip().casefold() for name in wanted)
    cells = 0
    for entry in [names[name] for name in chosen] or sheets:
        sheet = book.get_sheet_by_name(entry.name, load_merged_cells=True)
        last_row, last_column = sheet.end or (-1, -1)
        _require_cells(cells := cells + (last_row + 1) * (last_column + 1))
        rows = (list(map(cell_text, row)) for row in (sheet.iter_rows() if sheet.end else ()))
        # The parser gives the empty rows above the first cell, but not the columns before it.
        padded = (list(chain(repeat("", last_column + 1 - len(row)), row)) for row in rows)
        hidden = entry.visible != SheetVisibleEnum.Visible and not wanted
        ranges = sheet.merged_cell_ranges or ()
        merged = tuple((top + 1, end + 1, left, right) for (top, left), (end, right) in ranges)
        yield replace(from_rows(padded, entry.name), hidden=hidden, merged=merged)


def _counts_from_1904(data: bytes) -> bool:
    if workbook_kind(data) == "xls":
        return bool(_DATE_MODE.search(data))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        part = min((n for n in archive.namelist() if n.lower().endswith("workbook.xml")), key=len)
        return bool(re.search(rb"""\bdate1904=["'](1|true)""", archive.read(part)))


def _area(dimensions: bytes) -> int:
    _, rows, _, columns = struct.unpack("<IIHH", dimensions)
    return int(rows * columns)


def _require_cells(count: int) -> None:
    if count > limits.WORKBOOK_CELLS:
        cause = f"its sheets span more than the limit of {limits.WORKBOOK_CELLS:,} cells"
        raise InputError(f"{cause}; delete stray cells far from the table, or save it as CSV")


def _require_modest(data: bytes) -> None:
    """The parser allots the whole rectangle of a sheet, so one far cell could exhaust memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > limits.FILE_BYTES:
            raise InputError(f"unpacks to more than the limit of {limits.FILE_BYTES / 1e6:g} MB")
        if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
            raise InputError("is an archive but not an xlsx workbook; save it as xlsx or CSV")
        cells = 0
        for part in parts:
            with archive.open(part) as content:
                rows, columns = _extent(content)
            _require_cells(cells := cells + rows * columns)
            limits.require_size(rows, columns)


def _extent(content: IO[bytes]) -> tuple[int, int]:
    rows, columns, tail = 0, 0, b""
    while chunk := content.read(1 << 20):
        if found := _CELL.findall(tail + chunk):
            letters, numbers = zip(*found, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            columns = max(columns, *map(_column_number, set(letters)))
        tail = chunk[-500:]
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters.upper())))
