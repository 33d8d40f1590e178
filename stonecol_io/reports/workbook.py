"""A report's tables as an Excel workbook. It holds numbers and text, and never a formula."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from stonecol_io.reports.tables import Table

Columns = Mapping[str, Sequence[Any]]
MOST_CELLS = 200_000  # of one data table; its CSV has no limit
_NUMBER = re.compile(r"[-+]?\d+(?:\.(\d+))?(e[-+]?\d+)?", re.ASCII)


def workbook(
    cover: Sequence[tuple[str, str]],
    chapters: Sequence[tuple[str, Sequence[Table]]],
    data: Mapping[str, Columns | int],
) -> bytes:
    """A sheet of labelled lines, one for each chapter that has tables, and one for each CSV.

    A CSV of more than `MOST_CELLS` values is only named, and its count may stand for it.
    """
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as opened:
        book = _Book(opened)
        sheet = book.sheet("Report")
        sheet.set_column(0, 0, 14)
        sheet.set_column(1, 1, 110)
        for row, (label, text) in enumerate(cover):
            book.text(sheet, row, 0, label, bold=True)
            book.text(sheet, row, 1, text, text_wrap=True)
        for heading, tables in chapters:
            if tables:
                book.tables(book.sheet(heading), tables)
        for name, columns in data.items():
            book.data(book.sheet(f"{name}.csv"), name, columns)
    return file.getvalue()


class _Book:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.names = {"history"}  # Excel keeps that one for itself
        self.styles: dict[Any, Any] = {}

    def sheet(self, heading: str) -> Any:
        """Excel takes 31 characters, not all of them, and no name twice in any letter case."""
        stem = " ".join(re.sub(r"[^\w ,.()%-]|[^\x00-\uffff]", " ", heading).split()) or "Tables"
        name, count = stem[:31].strip(), 1
        while name.lower() in self.names:
            count += 1
            name = f"{stem[:26].strip()} {count}"
        self.names.add(name.lower())
        return self.book.add_worksheet(name)

    def style(self, **properties: Any) -> Any:
        if (key := tuple(properties.items())) not in self.styles:
            self.styles[key] = self.book.add_format({"valign": "top", **properties})
        return self.styles[key]

    def text(self, sheet: Any, row: int, column: int, text: str, **properties: Any) -> None:
        """With Excel's own mark for text, so that editing the cell does not run it either."""
        style = self.style(quote_prefix=True, **properties)
        text = text.encode(errors="replace").decode()
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for XML
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        elif text:
            sheet.write_string(row, column, text, style)

    def tables(self, sheet: Any, tables: Sequence[Table]) -> None:
        row, widths = 0, dict[int, int]()
        for table in tables:
            for i, cells in enumerate([table.header, *table.rows]):
                for column, cell in enumerate(cells):
                    side = "left" if column < table.labels else "right"
                    found = i and side == "right" and _NUMBER.fullmatch(cell)
                    if found and math.isfinite(float(cell)):
                        shape = f"{0:.{len(found[1] or '')}f}"
                        style = self.style(num_format=shape + ("E+00" if found[2] else ""))
                        sheet.write_number(row, column, float(cell), style)
                    else:
                        look = {"bold": not i, "bottom": int(not i), "text_wrap": True}
                        self.text(sheet, row, column, cell, align=side, **look)
                    longest = max(map(len, cell.split("\n")))
                    widths[column] = max(widths.get(column, 8), min(longest, 60))
                row += 1
            self.text(sheet, row, 0, table.caption, italic=True)
            row += 2
        for column, width in widths.items():
            sheet.set_column(column, column, width + 2)

    def data(self, sheet: Any, name: str, columns: Columns | int) -> None:
        cells = columns if isinstance(columns, int) else sum(map(len, columns.values()))
        if isinstance(columns, int) or cells > MOST_CELLS:
            self.text(sheet, 0, 0, f"This table has {cells:,} values. They are in {name}.csv.")
            return
        sheet.freeze_panes(1, 0)
        for column, (title, values) in enumerate(columns.items()):
            self.text(sheet, 0, column, title, bold=True)
            sheet.set_column(column, column, max(12, min(len(title), 40) + 2))
            for row, value in enumerate(values, 1):
                if isinstance(value, Real) and math.isfinite(value):
                    sheet.write_number(row, column, float(value))
                elif value is not None and value == value:  # NaN is an empty cell, as in the CSV
                    self.text(sheet, row, column, str(value))
