"""A table of cases: a column for each key, with its unit in the heading or in each cell."""

import hashlib
import math
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt
from cellmodel.inputs.case import Case
from cellmodel.inputs.numerals import plain
from cellmodel.inputs.textfile import read_bytes
from cellmodel.inputs.units import UNITS
from compare.campaigns.definition import limits
from compare.campaigns.definition.values import column_name, kind_of, kind_of_unit, measure
from stonecol_io.tables.grid import Floats, Grid, distinct, filled, matching, tidy
from stonecol_io.tables.limits import TITLE_ROWS
from stonecol_io.tables.numbers import proves
from stonecol_io.tables.opening import open_source
from stonecol_io.tables.table import Table, Vocabulary, find_table
from stonecol_io.tables.workbook import workbook_kind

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
_VOCABULARY = Vocabulary(lambda text: "value" if _HEADING.fullmatch(tidy(text)) else "", True)
_MARKS = {".": "point", ",": "comma"}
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
        self.file_name = f"cases.{workbook_kind(content) or 'csv'}"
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
    try:
        if content.count(b"\n") > limits.CASES + TITLE_ROWS:
            raise InputError(f"has more rows than the limit of {limits.CASES:,} cases")
        grids = [grid for grid in open_source(content, _VOCABULARY).grids if grid.occupied().any()]
        tables = (find_table(_uncommented(grid), _VOCABULARY) for grid in grids if not grid.hidden)
        if len(headed := [table for table in tables if any(table.headings)]) > 1:
            raise InputError(f"has cases on {len(headed)} sheets; keep one")
        if not headed:
            raise InputError(
                "has no row of headings; name each column by its key, as in cell.radius"
            )
        return CaseTable(_parse(headed[0], cases_per_row), content)
    except InputError as error:
        raise error.found_in(str(path)) from None


def _uncommented(grid: Grid) -> Grid:
    return grid.where(grid.occupied() & ~matching(grid.columns[0], r"^#([\s\pZ]|$)"))


def _column(heading: str) -> _Column:
    if heading.lower() in _LABELS:
        return _Column(LABEL, "", "word")
    if not (match := _HEADING.fullmatch(" ".join(unicodedata.normalize("NFKC", heading).split()))):
        cause = f"{excerpt(heading)} is not a key; write it like column.kh (m/s), or title"
        raise InputError(cause)
    key, unit = match[1], _unit(match[2])
    for suffix in sorted(_SUFFIXES, key=len, reverse=True):  # as results.csv writes it
        if not unit and key.lower().endswith(suffix):
            key, unit = key[: -len(suffix)], _SUFFIXES[suffix]
    return _Column(key, unit)


def _unit(text: str) -> str:
    unit = re.sub(r"^(in\s+|/\s*)(?=\w)", "", text.strip("()[] "))
    return "" if unit in ("-", "–", "1") else unit


def _parse(table: Table, cases_per_row: int) -> list[_Column]:
    headings, body = table.headings, table.body
    remarks = {i for i, heading in enumerate(table.header) if heading.lower() in _REMARKS}
    columns = {i: _column(h) for i, h in enumerate(headings) if h and i not in remarks}
    names = [column.key.lower() for column in columns.values()]
    if len(names) > limits.PARAMETERS:
        raise InputError(f"has more columns than the limit of {limits.PARAMETERS}")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two columns set {twice[0]}")
    keyed = [i for i, column in columns.items() if column.key != LABEL]
    if not len(body):
        raise InputError("has headings but no cases")
    if len(body) * cases_per_row > limits.CASES:
        each = f", and [vary] makes {cases_per_row:,} cases of each" if cases_per_row > 1 else ""
        raise InputError(f"has {len(body):,} rows{each}; the limit is {limits.CASES:,} cases")

    assert body.widths is not None
    uneven = body.widths[body.rows - 1] <= max(columns)
    for i in set(range(len(body.columns))) - columns.keys() - remarks:
        uneven |= filled(body.columns[i])
    if uneven.any():
        cause = "its cells do not match the headings; is a separator missing, or one too many?"
        raise InputError(cause, f"row {body.rows[uneven.argmax()]}")
    proven = {i: {s for s, mark in _MARKS.items() if proves(body.columns[i], mark)} for i in keyed}
    general = set().union(*proven.values())
    if not general and body.delimiter != ";":  # semicolons hint at decimal commas
        general = {"."}
    for i, column in columns.items():
        cells, marks = body.columns[i], proven.get(i) or general
        for sign, other in (",.", ".,"):  # 2,500.5 shows what 1,250 is
            if marks == {other} and matching(cells, rf"\d[{sign}]\d{{3}}[{other}]\d").any():
                cells = pc.replace_substring_regex(cells, rf"(\d)[{sign}](\d{{3}})", r"\1\2")
        texts, which = distinct(cells)
        values: list[float] = []
        try:
            for text in texts:
                values.append(_value(column, text, marks) if text else math.nan)
        except ValueError as error:
            row = body.rows[np.argmax(which == len(values))]
            raise InputError(str(error), f"row {row}, {column.key}") from None
        column.numbers = np.array(values)[which]
    return list(columns.values())


def _value(column: _Column, cell: str, marks: set[str]) -> float:
    if column.key == LABEL and cell.lower().rstrip(":") in _SUMS:
        raise ValueError(f"{excerpt(cell)} looks like a sum of the cases; remove or rename its row")
    if column.key == LABEL or (cell[0].isalpha() and not column.unit):
        cell = " ".join(cell.split()) if column.key == LABEL else tidy(cell)
        kind, value = "word", float(column.words.setdefault(cell, len(column.words)))
    else:
        value = _number(plain(tidy(cell)).removeprefix("'"), column.unit, marks)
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
