"""Finds the table in a sheet: its title block, its header rows and its body."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from cellmodel.errors import InputError, excerpt, option
from stonecol_io.monitoring.headings import MEASURES, TIMES, Meaning, interpret
from stonecol_io.tables import dates, limits
from stonecol_io.tables.grid import Grid, tidy
from stonecol_io.tables.measures import is_unit, measure
from stonecol_io.tables.numbers import MISSING, is_number

Row = Sequence[str]
_NO_UNIT = re.compile(r"(?i)-*|ts|rn|units?:?|[dmyhs]+([-/.: ]+[dmyhs]+)+|text|°.|deg ?c|%|v|volts")


class NoTable(InputError):
    """Nothing here looks like readings."""


@dataclass(frozen=True)
class Table:
    body: Grid
    headings: tuple[str, ...]  # all empty if the file has no header
    header: tuple[str, ...] = ()  # the main header row as written
    groups: tuple[str, ...] = ()  # what stands over each heading, as in merged cells
    title: tuple[str, ...] = ()
    logger: bool = False
    # Where the format itself says what things are: each column's role, and the role of each
    # instrument's type of reading.
    fixed: tuple[Meaning, ...] = ()
    quantities: Mapping[tuple[str, str], Meaning] = field(default_factory=dict)


def _is_value(cell: str) -> bool:
    return is_number(cell) or dates.is_date(cell) or dates.clock(cell, duration=True) is not None


def _bare(cell: str) -> str:
    return cell.strip("()[] ")


def _is_units(row: Row) -> bool:
    cells = [_bare(cell) for cell in row if cell]
    known = [is_unit(cell) or bool(_NO_UNIT.fullmatch(cell)) for cell in cells]
    return any(map(is_unit, cells)) and sum(known) > len(cells) / 2 and not any(map(_is_value, row))


def find_table(grid: Grid, columns: Sequence[str] = ()) -> Table:
    grid = _upright(grid)
    places = np.flatnonzero(grid.occupied())[: limits.TITLE_ROWS + 20].tolist()
    if not places:
        raise NoTable("is empty")
    rows = [list(r) for r in zip(*(c.take(places).to_pylist() for c in grid.columns), strict=True)]
    header: int | None
    opening = next((i for i, row in enumerate(rows[:-4]) if row[0].upper() == "TOA5"), -1)
    if logger := opening >= 0:
        header, first, under = opening + 1, opening + 4, [rows[opening + 2]]
    else:
        header, first = _locate(rows)
        under = rows[header + 1 : first] if header is not None else []
    width = len(grid.columns)
    written = rows[header] if header is not None else [""] * width
    above = rows[: first if header is None else header]
    groups = [""] * width
    spans = [_spans(grid, place) for place in places[:first]]
    if header and not logger and places[header - 1] == places[header] - 1:
        groups = _groups(above[-1], written, spans[header - 1])
    headings = _headings(written, under, spans[header or 0 :])
    if columns:
        headings, groups = _named(columns, width), [""] * width
    title = () if logger else tuple(" ".join(filter(None, row)) for row in above)
    body = grid.after(places[first]).unmerged()
    return Table(body, tuple(headings), tuple(written), tuple(groups), title, logger)


def _is_measure(cell: str) -> bool:
    return interpret(cell).role in (*MEASURES, "value")


def _is_quantity(cell: str) -> bool:
    found = interpret(cell)
    return bool(found.unit or (found.role in (*MEASURES, "ignore") and not found.guessed))


def _timed(row: Row) -> list[int]:
    """The cells that could head a column of times. `Time: 10:00` belongs to a title."""
    if sum(map(bool, row)) < 2 or any(map(dates.is_date, row)):
        return []
    heads = [i for i, cell in enumerate(row) if cell and interpret(cell).role in TIMES]
    return [i for i in heads if not re.search(r"^[^(\[]*: *\d", row[i])]


def _headers(rows: list[list[str]]) -> Iterator[tuple[int, int]]:
    """Rows with a heading for time and a value soon below it, each with the row after its end."""
    for index, row in enumerate(rows[: limits.TITLE_ROWS]):
        if not (timed := _timed(row)):
            continue
        for later, below in enumerate(rows[index + 1 : index + 20], index + 1):
            if any(_is_value(below[i]) for i in timed) and sum(map(bool, below)) > 1:
                yield index, _end_of_header(rows, index, later)
                if all(_is_value(row[timed[0]]) for row in rows[later : later + 2]):
                    return
                break
            if _timed(below) and not _is_units(below):
                break


def _locate(rows: list[list[str]]) -> tuple[int | None, int]:
    """The main header row, if there is one, and the first row of the body."""
    candidates = list(_headers(rows))
    measured = [(i, first) for i, first in candidates if any(map(_is_measure, rows[i]))]
    if candidates:
        return (measured or candidates)[0]
    for index, row in enumerate(rows[:-1]):  # a header over dates that cannot be read
        if _timed(row) and any(map(_is_measure, row)) and any(map(is_number, rows[index + 1])):
            return index, index + 1
    # No heading says `date`: the body is the first run of rows that open with values.
    counts = [sum(map(_is_value, row)) for row in rows]
    for first, count in enumerate(counts[: limits.TITLE_ROWS]):
        numbered = first + 1 < len(rows) and any(map(dates.is_date, rows[first + 1]))
        if count < 2 or (numbered and not any(map(dates.is_date, rows[first]))):
            continue
        while first and any(map(dates.is_date, rows[first - 1][:1])):
            first -= 1
        header = first - 1 - (first > 1 and _is_units(rows[first - 1]))
        cells = sum(map(bool, rows[header])) if header >= 0 else 0
        wide = cells > 1 or (cells == 1 and count == 2 and not rows[header][0])
        return (header if wide and not any(map(dates.is_date, rows[header])) else None), first
    raise NoTable(
        f"has no readings in its first {limits.TITLE_ROWS} rows: "
        "no row has a date or time and a number"
    )


def _end_of_header(rows: list[list[str]], header: int, dated: int) -> int:
    """Rows with numbers but no date belong to the body, where they are counted as skipped."""
    for index in range(header + 1, dated):
        row = [cell for cell in rows[index] if not MISSING.fullmatch(cell)]
        if not _is_units(rows[index]) and (any(map(is_number, row)) or len(row) < 2):
            return index
    return dated


def _spans(grid: Grid, place: int) -> set[int]:
    """The columns of a row that are merged with the one before."""
    row = grid.rows[place]
    blocks = (block for block in grid.merged if block[0] == row)
    return {i for _, _, left, right in blocks for i in range(left + 1, right + 1)}


def _spread(row: Row, over: Row, spans: set[int]) -> list[str]:
    """A merged cell has its text in its first column. A text file does not say where it ends."""
    cells = list(row)
    for i in (i for i in range(1, len(cells)) if i in spans or not spans):
        if (
            not cells[i]
            and (over[i] or spans)
            and interpret(cells[i - 1]).role not in (*TIMES, "instrument")
        ):
            cells[i] = cells[i - 1]
    return cells


def _groups(above: Row, header: Row, spans: set[int]) -> list[str]:
    first = next(i for i, cell in enumerate(header) if cell)
    cells = sum(map(bool, above))
    corner = interpret(above[first]).role == "instrument" and cells > 2
    abreast = cells > 1 and header.count(header[first]) > 1  # tables side by side, each named
    if (above[first] and not (corner or abreast)) or any(map(_is_value, above)):
        return [""] * len(header)
    return _spread(above, header, spans)


def _headings(header: Row, under: list[list[str]], spans: list[set[int]]) -> list[str]:
    headings = list(header)
    for number, row in enumerate(under):
        units = _is_units(row)
        if not units or (spans[0] and not number):
            headings = _spread(headings, row, spans[0]) if not number else headings
        if not units and number + 1 < len(under) and not _is_units(under[number + 1]):
            row = _spread(row, under[number + 1], spans[number + 1])
        for i, cell in enumerate(row):
            if (own := interpret(headings[i]).unit) and is_unit(_bare(cell)):
                if measure(own) != measure(_bare(cell)):
                    cause = f"has the unit {_bare(cell)} under it; correct one of the two"
                    raise InputError(cause, f"column {excerpt(headings[i])}")
            elif not re.fullmatch("(?i)-*|ts|rn|units?:?", _bare(cell)):
                added = f"({_bare(cell)})" if units or is_unit(_bare(cell)) else cell
                headings[i] = f"{headings[i]} {added}"
    return [tidy(heading[: limits.NAME]) for heading in headings]


def _named(columns: Sequence[str], width: int) -> list[str]:
    if len(columns) > width:
        cause = f"names {len(columns)} columns but the file has {width}"
        raise InputError(cause, option("columns"))
    return [name or "-" for name in columns] + ["-"] * (width - len(columns))


def _upright(grid: Grid) -> Grid:
    """A survey sheet with dates along a row and a row for each instrument, turned on its side."""
    rows = grid.head(30)
    dated = [sum(map(dates.is_date, row[:200])) for row in rows]
    top = next((i for i, count in enumerate(dated) if count > 1), None)
    if top is None or any(dated[top + 1 :]) or any(map(is_number, rows[top])):
        return grid
    limits.require_size(len(grid.columns), len(grid))
    rows = grid.head(len(grid))
    first = next(i for i, cell in enumerate(rows[top]) if dates.is_date(cell))
    if not first:
        return grid
    corner = " ".join(filter(None, rows[top][:first]))
    named = interpret(corner).role in MEASURES or interpret(corner).unit
    title = [" ".join(filter(None, row)) for row in rows[:top]] + ([corner] if named else [])
    columns = [[*title, "date", *rows[top][first:]]]
    name = ""
    for row in filter(any, rows[top + 1 :]):
        labels = [cell for cell in row[:first] if cell]
        # Under a name, the rows of its other quantities often leave the name out.
        if row[0] or not (name and labels and _is_quantity(labels[0])):
            name, labels = "".join(labels[:1]), labels[1:]
        said = [f"({c})" if is_unit(c) else c for c in labels if is_unit(c) or _is_quantity(c)]
        heading = " ".join([name, *said])
        columns.append([*[""] * len(title), heading, *row[first:]])
    arrays = tuple(pa.array(column, pa.string()) for column in columns)
    return replace(
        grid, columns=arrays, rows=np.arange(len(columns[0])) + first - len(title), merged=()
    )


def describe(table: Table, index: int) -> str:
    """A column as a message names it."""
    heading = table.headings[index]
    return f"column {excerpt(heading) if heading not in ('', '-') else index + 1}"
