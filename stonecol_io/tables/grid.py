"""A sheet of text cells: what every kind of file becomes before it is interpreted."""

import math
import unicodedata
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cellmodel import progress
from stonecol_io.tables import limits

Cells = Any  # an Arrow array of trimmed strings, with no nulls
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Block = tuple[int, int, int, int]  # first and last row from 1; first and last column from 0

_PADDING = " \t\r\n\u00a0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff\x1a"
_PLAIN_FORMS: dict[int, int | str] = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys([*range(0x20), *range(0x7F, 0xA0)], ord(" ")),
    # Units in one character, such as ㎜, and half-width kana.
    **{
        code: unicodedata.normalize("NFKC", chr(code))
        for code in (*range(0x3380, 0x33E0), *range(0xFF61, 0xFFA0))
    },
    **str.maketrans("【】〔〕", "[][]"),
}
_BATCH = 500  # rows; larger batches keep the garbage collector busy


@dataclass(frozen=True)
class Grid:
    columns: tuple[Cells, ...]
    rows: Indices  # the number of each row in the file, from 1
    sheet: str = ""
    delimiter: str = ""  # empty where cells have types, as in a workbook
    hidden: bool = False
    merged: tuple[Block, ...] = ()
    from_1904: bool = False  # a workbook may count its days from 1904 and not from 1900
    widths: Indices | None = None  # how many cells were written, by the row's number less one

    def __len__(self) -> int:
        return len(self.rows)

    def head(self, count: int) -> list[list[str]]:
        columns = [column[:count].to_pylist() for column in self.columns]
        return [list(row) for row in zip(*columns, strict=True)]

    def after(self, count: int) -> "Grid":
        return replace(self, columns=tuple(c[count:] for c in self.columns), rows=self.rows[count:])

    def where(self, kept: Mask) -> "Grid":
        if kept.all():
            return self
        columns = tuple(column.filter(kept) for column in self.columns)
        return replace(self, columns=columns, rows=self.rows[kept])

    def unmerged(self) -> "Grid":
        """With the text of a merged cell in each row that it spans."""
        sources: dict[int, Indices] = {}
        for top, bottom, column, _ in self.merged:
            first, end = np.searchsorted(self.rows, [top, bottom + 1])
            if end - first > 1 and self.rows[first] == top and column < len(self.columns):
                if column not in sources:
                    sources[column] = np.arange(len(self))
                sources[column][first:end] = first
        columns = (c.take(sources[i]) if i in sources else c for i, c in enumerate(self.columns))
        return replace(self, columns=tuple(columns))

    def occupied(self) -> Mask:
        """The rows that have anything in them."""
        found = np.zeros(len(self), bool)
        for column in self.columns:
            found |= filled(column)
        return found


def tidy(text: str) -> str:
    """One line of composed letters, with no control characters or full-width forms."""
    return " ".join(unicodedata.normalize("NFC", text.translate(_PLAIN_FORMS)).split())


def filled(cells: Cells) -> Mask:
    return np.asarray(pc.binary_length(cells)) > 0


def matching(cells: Cells, pattern: str) -> Mask:
    return np.asarray(pc.match_substring_regex(cells, pattern))


def distinct(cells: Cells) -> tuple[list[str], Indices]:
    """The different texts in order of appearance, and which of them each cell holds."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary.to_pylist(), np.asarray(encoded.indices, dtype=np.intp)


def last_written(written: Mask) -> Indices:
    """For each row, the last one so far that has a value: a blank takes the value above it."""
    return np.maximum.accumulate(np.where(written, np.arange(len(written)), 0))


def sample(cells: Cells, count: int = 60) -> list[str]:
    """Cells that are not empty, from all along the column."""
    present = np.flatnonzero(filled(cells))
    return list(cells.take(present[:: max(1, len(present) // count)]).to_pylist())


def from_rows(rows: Iterable[Sequence[str]], sheet: str = "", delimiter: str = "") -> Grid:
    """Rows of any lengths, packed a batch at a time so that memory follows the text's size."""
    chunks: list[list[Cells]] = []
    count, rows, widths = 0, iter(rows), array("i")
    while batch := list(islice(rows, _BATCH)):
        width = max(len(chunks), *map(len, batch))
        limits.require_size(count + len(batch), width)
        chunks += [[pa.repeat("", count)] for _ in range(width - len(chunks))]
        for chunk, cells in zip_longest(chunks, zip_longest(*batch, fillvalue="")):
            chunk.append(pc.utf8_trim(pa.array(cells or [""] * len(batch), pa.string()), _PADDING))
        count += len(batch)
        widths.extend(map(len, batch))
        progress.report(f"reading row {count:,}")
    columns = tuple(pa.concat_arrays(chunks.pop(0)) for _ in range(len(chunks)))
    return Grid(columns, np.arange(1, count + 1), sheet, delimiter, widths=np.asarray(widths))


def cell_text(value: object) -> str:
    """A typed cell as text that reads back as the same value."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def from_frame(frame: pd.DataFrame) -> Grid:
    """A DataFrame under its column names. An index of dates or with a name is a column too."""
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True, names=[n or "" for n in frame.index.names])
    limits.require_size(*frame.shape)
    named = list(frame.columns) != list(range(frame.shape[1]))
    columns = []
    for label, values in frame.items():
        parts = map(cell_text, label if isinstance(label, tuple) else [label])
        heading = " ".join(part for part in parts if not part.startswith("Unnamed: "))
        if values.dtype.kind == "m":
            cells = pa.array([cell_text(value) for value in values], pa.string())
        elif values.dtype.kind in "iufM":
            cells = pa.array(values).cast(pa.string()).fill_null("")
            cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
        else:
            cells = pa.array(map(cell_text, values.tolist()), pa.string())
        top = pa.array([heading] if named else [], pa.string())
        columns.append(pc.utf8_trim(pa.concat_arrays([top, cells]), _PADDING))
    return Grid(tuple(columns), np.arange(0 if named else 1, len(frame) + 1))
