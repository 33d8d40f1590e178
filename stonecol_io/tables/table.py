"""Finds the table in a sheet: its title block, its header rows and its body."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from cellmodel.errors import InputError, excerpt, option
from cellmodel.wording import listing
from stonecol_io.tables import limits
from stonecol_io.tables.dates import clock, is_date
from stonecol_io.tables.grid import Grid, tidy
from stonecol_io.tables.measures import any_measure, measure, unit_splits
from stonecol_io.tables.numbers import MISSING, is_number, is_quantity

Row = Sequence[str]
_NO_UNIT = re.compile(r"(?i)[-–—]*|ts|rn|units?:?")
_OTHER_UNIT = re.compile(
    r"(?i)[dmyhs]+([-/.: ]+[dmyhs]+)+|text|°.?|deg(rees?| ?c)?|v|volts|div(ision)?s?|.*10.*(in|mm)"
)


class NoTable(InputError):
    """Nothing here looks like a table."""


def raise_together(doubts: Sequence[InputError], most: int = 40) -> None:
    """One message for all that is not clear. Those with one cause are one item."""
    places: dict[str, dict[str, None]] = {}
    for doubt in doubts:
        places.setdefault(doubt.cause, {}).update({doubt.key: None} if doubt.key else {})
    found = [InputError(cause, listing([*keys], most) or None) for cause, keys in places.items()]
    if len(found) > 1:
        items = "; ".join(f"({n}) {doubt}" for n, doubt in enumerate(found[:most], 1))
        more = f"; and {len(found) - most:,} more" if len(found) > most else ""
        raise InputError(f"{len(found):,} things are not clear: {items}{more}")
    if found:
        raise found[0]


@dataclass(frozen=True)
class Vocabulary:
    """What the headings of one kind of table mean.

    kind: of a heading. `axis` is what the rows run along, as time is; `value` is what is read;
        `name` says whose a row is; `other` is known but not read. Empty if it is not known.
    inputs: the rows are a case's inputs, so they may be words alone, in as few as one column.
    """

    kind: Callable[[str], str]
    inputs: bool = False


@dataclass(frozen=True)
class Table:
    body: Grid  # blank rows included
    headings: tuple[str, ...]  # with their units; all empty if there is no header
    header: tuple[str, ...] = ()  # the main header row as written
    groups: tuple[str, ...] = ()  # what stands over each heading, as in merged cells
    above: tuple[Row, ...] = ()  # the rows of the title
    logger: bool = False

    @property
    def title(self) -> tuple[str, ...]:
        return tuple(" ".join(filter(None, row)) for row in self.above)

    def describe(self, index: int) -> str:
        """A column as a message names it."""
        heading = self.headings[index]
        return f"column {excerpt(heading) if heading not in ('', '-') else index + 1}"


def find_table(grid: Grid, vocabulary: Vocabulary, columns: Sequence[str] = ()) -> Table:
    """`columns` are headings by position, with `-` for one that is not used."""
    above, grid = ([], grid) if vocabulary.inputs else _upright(grid, vocabulary)
    places = np.flatnonzero(grid.occupied())[: limits.TITLE_ROWS + 20].tolist()
    if not places:
        raise NoTable("is empty")
    rows = [list(r) for r in zip(*(c.take(places).to_pylist() for c in grid.columns), strict=True)]
    opening = next((i for i, row in enumerate(rows[:-4]) if row[0].upper() == "TOA5"), -1)
    logger = opening >= 0
    header, first = (opening + 1, opening + 4) if logger else _locate(rows, vocabulary)
    written = groups = headings = [""] * len(grid.columns)
    if header is not None:
        written, under = rows[header], rows[header + 1 : first - logger]
        spans = [_spans(grid, place) for place in places[:first]]
        if header and not logger and places[header - 1] == places[header] - 1:
            groups = _groups(rows[header - 1], written, spans[header - 1], vocabulary)
        headings = _headings(written, under, spans[header:], vocabulary)
    if len(columns) > len(written):
        cause = f"names {len(columns)} columns but the file has {len(written)}"
        raise InputError(cause, option("columns"))
    if columns:
        headings = [name or "-" for name in columns] + ["-"] * (len(written) - len(columns))
        groups = [""] * len(written)
    above += [] if logger else rows[: first if header is None else header]
    start = [-1, *places][first] + 1 if vocabulary.inputs else places[first]
    body = grid.after(start).unmerged()
    return Table(body, tuple(headings), tuple(written), tuple(groups), tuple(above), logger)


def is_value(cell: str) -> bool:
    return bool(cell) and (is_quantity(cell) or is_date(cell) or bool(clock(cell, duration=True)))


def _bare(cell: str) -> str:
    return cell.strip("()[] ")


def _unit(text: str) -> tuple[str, float] | None:
    if text.lower() in ("a", "y"):  # a name, more often than a year
        return None
    return ("share", 0.01) if text == "%" else measure(text) or any_measure(text)


def is_units(row: Row) -> bool:
    cells = [_bare(cell) for cell in row if cell]
    known = [
        _unit(cell) or _NO_UNIT.fullmatch(cell) or _OTHER_UNIT.fullmatch(cell) for cell in cells
    ]
    most = sum(map(bool, known)) > len(cells) / 2
    return most and any(map(_unit, cells)) and not any(map(is_number, row))


class _Header(NamedTuple):
    row: int | None  # None for values with no header
    end: int  # the first row of the body
    axis: bool
    values: int  # headings of that kind
    run: int  # rows of values that follow without a break
    shape: tuple[int, list[int]]  # its width, and its columns of dates

    def displaces(self, earlier: "_Header") -> bool:
        """A table of stations or settings may stand above the one that is wanted."""
        other, longer = self.shape != earlier.shape, self.run > earlier.run
        listing = earlier.run < 2 or len(earlier.shape[1]) > 1  # with dates of start and end
        if earlier.axis and earlier.values:
            return other and longer and listing and self.axis and self.values > 0
        if self.axis and self.values:
            return longer or listing or not earlier.axis
        if self.axis and not (earlier.axis or earlier.shape[1]):
            return True
        better = longer or bool(self.shape[1] and self.values > earlier.values)
        return other and better and self.row is not None and self.values >= earlier.values


def _locate(rows: list[list[str]], vocabulary: Vocabulary) -> tuple[int | None, int]:
    """The main header row, if there is one, and the first row of the body."""
    best = None
    for found in _headers(rows, vocabulary):
        if vocabulary.inputs and best:  # a title too may name a key
            again = rows[found.row or 0] == rows[best.row or 0]
            best = found if (found.values, not (best.run or again)) > (best.values, False) else best
        elif not best or found.displaces(best):
            best = found
    if best or vocabulary.inputs:
        return (best.row, best.end) if best else (None, 0)
    cause = f"has no readings in its first {limits.TITLE_ROWS} rows: no row has two values"
    raise NoTable(cause)


def _headers(rows: list[list[str]], vocabulary: Vocabulary) -> Iterator[_Header]:
    """Each row that could head a table; and the first values, if nothing heads them."""
    dated = [[i for i, cell in enumerate(row[:50]) if is_date(cell)] for row in [*rows, []]]
    least = 1 if vocabulary.inputs else 2
    # Numbers over a row with a date are the names of instruments.
    data = [
        0 in dated[i]
        or (sum(map(is_value, row[:50])) >= least and bool(dated[i] or not dated[i + 1]))
        for i, row in enumerate(rows)
    ] + [False, False]
    headed = False
    for at, row in enumerate(rows[: limits.TITLE_ROWS]):
        axes = [] if dated[at] else _axes(row, vocabulary)
        header: int | None = at
        if not (end := _end_of_header(rows, at, axes, vocabulary)):
            end = at + 1 + any(map(is_units, rows[at + 1 : at + 2]))
            under = [*rows[end : end + 1], []][0]
            wide = sum(map(bool, row)) > 1 or (not row[0] and sum(map(bool, under)) == 2)
            follows = data[end] or (axes and any(map(is_number, under)))
            if data[at] and not (headed or vocabulary.inputs):
                header, end = None, at
            elif (
                dated[at]
                or (any(map(is_number, row)) and not dated[end])
                or not (vocabulary.inputs or (wide and follows and not data[at]))
            ):
                continue
        values = 0 if header is None else [vocabulary.kind(cell) for cell in row].count("value")
        if values or not vocabulary.inputs:
            start = next((i for i in range(end, min(end + 3, len(rows))) if data[i] and axes), end)
            width = max(i for r in (row, *rows[start : start + 1]) for i, c in enumerate(r) if c)
            run, headed = len(list(takewhile(bool, data[start:]))), True
            yield _Header(header, end, bool(axes), values, run, (width, dated[start]))


def _axes(row: Row, vocabulary: Vocabulary) -> list[int]:
    """The cells that could head a column of times or loads. `Time: 10:00` belongs to a title."""
    words = {i: cell for i, cell in enumerate(row) if cell and not is_number(cell)}
    found = [i for i, cell in words.items() if vocabulary.kind(cell) == "axis"]
    several = sum(map(bool, row)) > 1
    return [i for i in found if several and not re.search(r"^[^(\[]*: *\d", row[i])]


def _end_of_header(rows: list[list[str]], at: int, axes: list[int], vocabulary: Vocabulary) -> int:
    """The row after the header's last, if a value soon stands under one of its axes; else 0."""
    end = 0
    for index, row in enumerate(rows[at + 1 : at + 20] if axes else (), at + 1):
        if any(is_value(row[i]) for i in axes) and sum(map(bool, row)) > 1:
            return end or index
        if is_units(row):
            continue
        if _axes(row, vocabulary) and not any(map(is_date, row)):
            break
        # Rows with numbers but no time belong to the body.
        cells = [cell for cell in row if not MISSING.fullmatch(cell)]
        if not end and (any(map(is_number, cells)) or len(cells) < 2):
            end = index
    return 0


def _spans(grid: Grid, place: int) -> set[int]:
    """The columns of a row that are merged with the one before."""
    blocks = (block for block in grid.merged if block[0] == grid.rows[place])
    return {i for _, _, left, right in blocks for i in range(left + 1, right + 1)}


def _spread(row: Row, over: Row, spans: set[int], vocabulary: Vocabulary) -> list[str]:
    """A merged cell has its text in its first column. A text file does not say where it ends."""
    cells = list(row)
    for i in (i for i in range(1, len(cells)) if i in spans or (over[i] and not spans)):
        if not cells[i] and vocabulary.kind(cells[i - 1]) not in ("axis", "name"):
            cells[i] = cells[i - 1]
    return cells


def _groups(above: Row, header: Row, spans: set[int], vocabulary: Vocabulary) -> list[str]:
    first = next(i for i, cell in enumerate(header) if cell)
    cells = sum(map(bool, above))
    corner = vocabulary.kind(above[first]) == "name" and cells > 2
    abreast = cells > 1 and header.count(header[first]) > 1  # tables side by side, each named
    numbered = any(is_number(cell) or is_date(cell) for cell in above)
    if (above[first] and not (corner or abreast)) or numbered:
        return [""] * len(header)
    return _spread(above, header, spans, vocabulary)


def _headings(
    header: Row, under: list[list[str]], spans: list[set[int]], vocabulary: Vocabulary
) -> list[str]:
    headings = list(header)
    for number, row in enumerate(under):
        units = is_units(row)
        if not number and (spans[0] or not units):
            headings = _spread(headings, row, spans[0], vocabulary)
        if not units and number + 1 < len(under) and not is_units(under[number + 1]):
            row = _spread(row, under[number + 1], spans[number + 1], vocabulary)
        for i, cell in enumerate(row):
            unit, own = _unit(_bare(cell)), _own_unit(headings[i])
            if unit and own and unit != own:
                cause = f"has the unit {_bare(cell)} under it; correct one of the two"
                raise InputError(cause, f"column {excerpt(headings[i])}")
            if not (unit and own) and not _NO_UNIT.fullmatch(_bare(cell)):
                headings[i] += f" ({_bare(cell)})" if units or unit else f" {cell}"
    return [tidy(heading[: limits.NAME]) for heading in headings]


def _own_unit(heading: str) -> tuple[str, float] | None:
    """Not the letter of `Plate M` or `soil.M`, nor the depth of `PZ1 at 5 m`."""
    for label, unit, bracketed in unit_splits(tidy(heading[: limits.NAME]), _unit):
        if bracketed or not (len(unit) == 1 or re.search(r"[ @=][\d.,]+$|^[\d.,]+$", label)):
            return _unit(unit)
    return None


def _along(rows: list[list[str]], vocabulary: Vocabulary) -> tuple[int, int] | None:
    """The row and first column of dates, times or loads that run along a row."""
    for at, row in enumerate(rows):
        below = rows[at + 1 :]
        if len(dates := [i for i, cell in enumerate(row[:200]) if is_date(cell)]) > 1:
            alone = not any(map(is_number, row)) and not any(is_date(c) for r in below for c in r)
            return (at, dates[0]) if alone and dates[0] else None
        numbers = [i for i, cell in enumerate(row[:200]) if is_quantity(cell)]
        if len(numbers) > 2 and _axes([*row[: numbers[0]], "0"], vocabulary):
            labels = [cell for other in below for cell in other[: numbers[0]] if cell]
            valued = [other for other in rows if sum(map(is_quantity, other[numbers[0] :])) > 2]
            if len(valued) > 1 and not any(map(is_value, labels)):
                return at, numbers[0]
    return None


def _upright(grid: Grid, vocabulary: Vocabulary) -> tuple[list[Row], Grid]:
    """A sheet with its times or loads along a row, turned on its side; and its title."""
    if not (found := _along(grid.head(30), vocabulary)):
        return [], grid
    limits.require_size(len(grid.columns), len(grid))
    (axis, first), rows = found, grid.head(len(grid))
    top, corner = axis, " ".join(filter(None, rows[axis][:first]))
    title: list[Row] = []
    columns, name, column = [], "", 0
    if is_date(rows[axis][first]):
        columns, top = [["date", *rows[axis][first:]]], axis + 1
        title = [*rows[:axis], [corner] if vocabulary.kind(corner) != "name" else []]
    else:
        while top and any(rows[top - 1][:first]) and sum(map(is_value, rows[top - 1])) > 2:
            top -= 1
        title = [*rows[:top]]
    for row in filter(any, rows[top:]):
        labels = {i: cell for i, cell in enumerate(row[:first]) if cell}
        # Under a name, the rows of its other quantities often leave the name out.
        if not (name and labels and min(labels) > column):
            column = min(labels, default=0)
            name = labels.pop(column, "")
        known = (cell for cell in labels.values() if _unit(_bare(cell)) or vocabulary.kind(cell))
        said = [f"({cell})" if _unit(cell) else cell for cell in known]
        columns.append([" ".join([name, *said]), *row[first:]])
    arrays = tuple(pa.array(cells, pa.string()) for cells in columns)
    turned = replace(grid, columns=arrays, rows=np.arange(len(columns[0])) + first, merged=())
    return list(filter(any, title)), turned
