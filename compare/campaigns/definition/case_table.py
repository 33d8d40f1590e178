"""A CSV table of cases: a column for each key, with its unit in the heading or in each cell."""

import hashlib
import math
import re
import unicodedata
from array import array
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from cellmodel.errors import InputError, excerpt
from cellmodel.inputs.case import Case
from cellmodel.inputs.numerals import plain
from cellmodel.inputs.textfile import decode, read_bytes
from cellmodel.inputs.units import UNITS
from compare.campaigns.definition import limits
from compare.campaigns.definition.values import column_name, kind_of, kind_of_unit, measure
from stonecol_io.tables.delimited import split_at
from stonecol_io.tables.grid import Floats, Grid, Indices, distinct, filled, matching
from stonecol_io.tables.numbers import proves

LABEL = "title"  # the key that a column of names sets
_LABELS = ("title", "name", "id", "label", "case")
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")  # not read
_SUMS = ("total", "totals", "grand total", "sum")
_TABLES = "|".join(name for name in Case.model_fields if name not in ("title", "model"))
_HEADING = re.compile(
    rf"((?:{_TABLES})(?:\[\d+\])*(?:\.\w+(?:\[\d+\])*)+|unit_weight_water\w*)[\s,]*(.*)",
    re.IGNORECASE,
)
_SUFFIXES = {column_name("", kind).lower(): unit for kind, unit in UNITS.items()}
_TITLE_ROWS = 50
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")


@dataclass
class _Column:
    key: str
    unit: str
    kind: str | None = None
    numbers: Floats = field(default_factory=lambda: np.empty(0))  # or places in `words`
    words: dict[str, int] = field(default_factory=dict)


class CaseTable:
    """An empty cell keeps the base's value."""

    def __init__(self, columns: list[_Column], content: bytes) -> None:
        self.content = content  # the file, for the report's copy
        self._columns = [(column, list(column.words)) for column in columns]
        self.kinds = {column.key: column.kind or "number" for column in columns}
        digest = hashlib.sha256(repr([(c.key, c.kind, w) for c, w in self._columns]).encode())
        for column in columns:
            digest.update(column.numbers.tobytes())
        self.digest = digest.hexdigest()

    def __len__(self) -> int:
        return len(self._columns[0][0].numbers)

    def row(self, index: int) -> dict[str, Any]:
        cells = ((c.key, float(c.numbers[index]), words) for c, words in self._columns)
        return {
            k: None if math.isnan(x) else words[int(x)] if words else x for k, x, words in cells
        }


def read_table(path: Path, cases_per_row: int = 1) -> CaseTable:
    content = read_bytes(path, limits.TABLE_BYTES)
    utf8 = decode(content, str(path)).encode()
    try:
        if utf8.count(b"\n") > limits.CASES + _TITLE_ROWS:
            raise InputError(f"has more rows than the limit of {limits.CASES:,} cases")
        return CaseTable(_parse(utf8, cases_per_row), content)
    except InputError as error:
        raise error.found_in(str(path)) from None


def _rows(utf8: bytes, delimiter: str, whole: bool = False) -> tuple[Grid, Indices]:
    """The rows that hold something and are no comment, numbered by line, and their widths."""
    shapes = array("i")
    grid = split_at(utf8 + b"\n\n", delimiter, shapes)
    lines, widths = np.reshape(shapes, (-1, 2)).T
    if whole and widths[-1]:  # the empty line that was added has run into a cell
        line = lines[-2] + 1 if len(lines) > 1 else 1
        raise InputError("a quotation mark is never closed", f"line {line}")
    kept = grid.occupied()
    if grid.columns:
        kept &= ~matching(grid.columns[0], r"^#([\s\pZ]|$)")
    return replace(grid, rows=lines).where(kept), widths[kept]


def _header(utf8: bytes) -> tuple[str, int, list[str]]:
    """The delimiter, place and cells of the first row that names the most keys."""
    opening = b"\n".join(utf8.split(b"\n", _TITLE_ROWS)[:_TITLE_ROWS])
    found = [
        (sum(bool(_HEADING.fullmatch(c)) for c in cells), width, -line, delimiter, i, cells[:width])
        for delimiter in ";\t|,"
        for grid, widths in [_rows(opening, delimiter)]
        for i, (line, width, cells) in enumerate(
            zip(grid.rows, widths, grid.head(len(grid)), strict=True)
        )
    ]
    best = max(found, key=lambda candidate: candidate[:3], default=None)
    if not best or not best[0]:
        raise InputError("has no row of headings; name each column by its key, as in cell.radius")
    return best[3:]


def _column(heading: str, line: int) -> _Column:
    if heading.lower() in _LABELS:
        return _Column(LABEL, "", "word")
    if not (match := _HEADING.fullmatch(" ".join(unicodedata.normalize("NFKC", heading).split()))):
        cause = f"{excerpt(heading)} is not a key; write it like column.kh (m/s), or title"
        raise InputError(cause, f"line {line}")
    key, unit = match[1], _unit(match[2])
    for suffix in sorted(_SUFFIXES, key=len, reverse=True):  # as results.csv writes it
        if not unit and key.lower().endswith(suffix):
            key, unit = key[: -len(suffix)], _SUFFIXES[suffix]
    return _Column(key, unit)


def _unit(text: str) -> str:
    unit = re.sub(r"^(in\s+|/\s*)(?=\w)", "", text.strip("()[] "))
    return "" if unit in ("-", "–", "1") else unit


def _is_unit(text: str) -> bool:
    try:
        return bool(kind_of_unit(_unit(text)))
    except ValueError:
        return False


def _parse(utf8: bytes, cases_per_row: int) -> list[_Column]:
    delimiter, top, headings = _header(utf8)
    grid, widths = _rows(utf8, delimiter, whole=True)
    remarks = {i for i, heading in enumerate(headings) if heading.lower() in _REMARKS}
    line = grid.rows[top]
    columns = {i: _column(h, line) for i, h in enumerate(headings) if h and i not in remarks}
    names = [column.key.lower() for column in columns.values()]
    if len(names) > limits.PARAMETERS:
        raise InputError(f"has more columns than the limit of {limits.PARAMETERS}")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two columns set {twice[0]}", f"line {line}")

    keyed = [i for i, column in columns.items() if column.key != LABEL]
    under = {i: row[i] for row in grid.after(top + 1).head(1) for i in keyed}
    unit_row = any(map(_is_unit, under.values()))
    for i, cell in under.items() if unit_row else ():
        if _unit(cell) and (not _is_unit(cell) or columns[i].unit not in ("", _unit(cell))):
            raise InputError(f"{excerpt(cell)} is not this column's unit", columns[i].key)
        columns[i].unit = columns[i].unit or _unit(cell)
    body = grid.after(start := top + 1 + unit_row)
    if not len(body):
        raise InputError("has headings but no cases")
    if len(body) * cases_per_row > limits.CASES:
        each = f", and [vary] makes {cases_per_row:,} cases of each" if cases_per_row > 1 else ""
        raise InputError(f"has {len(body):,} rows{each}; the limit is {limits.CASES:,} cases")

    uneven = widths[start:] <= max(columns)
    for i in set(range(len(body.columns))) - columns.keys() - remarks:
        uneven |= filled(body.columns[i])
    if uneven.any():
        cause = "its cells do not match the headings; is a separator missing, or one too many?"
        raise InputError(cause, f"line {body.rows[uneven.argmax()]}")
    signs = {".": "point", ",": "comma"}
    marks = {sign for sign in signs for i in keyed if proves(body.columns[i], signs[sign])}
    if not marks and (delimiter != ";" or len(headings) == 1):  # semicolons hint at decimal commas
        marks = {"."}
    for i, column in columns.items():
        texts, which = distinct(body.columns[i])
        values: list[float] = []
        try:
            for text in texts:
                values.append(_value(column, text, marks) if text else math.nan)
        except ValueError as error:
            line = body.rows[np.argmax(which == len(values))]
            raise InputError(str(error), f"line {line}, {column.key}") from None
        column.numbers = np.array(values)[which]
    return list(columns.values())


def _value(column: _Column, cell: str, marks: set[str]) -> float:
    if column.key == LABEL and cell.lower().rstrip(":") in _SUMS:
        raise ValueError(f"{excerpt(cell)} looks like a sum of the cases; remove or rename its row")
    if column.key == LABEL or (cell[0].isalpha() and not column.unit):
        cell = " ".join(cell.split())
        kind, value = "word", float(column.words.setdefault(cell, len(column.words)))
    else:
        value = _number(plain(cell).removeprefix("'"), column.unit, marks)
        kind = kind_of(value)
    if column.kind not in (None, kind):
        raise ValueError(f"{excerpt(cell)} is a {kind}, but the cells above hold a {column.kind}")
    column.kind = kind
    return float(value)


def _number(cell: str, unit: str, marks: set[str]) -> float:
    if doubtful := _DOUBTFUL.match(cell):
        if marks != {doubtful[1]}:
            cause = "its mark may be decimal or separate thousands; write it with no grouping"
            raise ValueError(f"{excerpt(cell)} is ambiguous: {cause}, or with a fourth decimal")
        cell = cell.replace(",", ".", 1)
    bare = cell[-1].isdigit() and not re.search(r"[^\W\deEx]", cell)
    value = measure(f"{cell} {unit}" if unit and bare else cell)
    if unit and kind_of(value) != kind_of_unit(unit):
        raise ValueError(f"{excerpt(cell)} does not fit the heading's unit, {unit}")
    return value
