"""The groups of an AGS3 or AGS4 file, or of a workbook with a sheet for each group."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt
from stonecol_io.tables import limits
from stonecol_io.tables.grid import Cells, Grid, from_rows, matching

# A group's first line, and the delimiter, which a spreadsheet may have changed.
_OPENING = re.compile(r'(?mi)^(?:"?\*\*\??\w{4}"?[,;\s]+"?\*\??\w+"?|"GROUP")([,;\t])')
_GROUP_3 = r"^\*\*\??[A-Za-z]{3}\w$"


@dataclass(frozen=True)
class Group:
    """One group's rows of data, with its units and types by heading. Empty if it is missing."""

    data: Grid = field(default_factory=lambda: Grid((), np.arange(0)))
    headings: tuple[str, ...] = ()  # HOLE_ID goes by its later name, LOCA_ID
    units: dict[str, str] = field(default_factory=dict)
    types: dict[str, str] = field(default_factory=dict)

    def cells(self, heading: str) -> Cells:
        """Blank where the group lacks the heading."""
        if heading in self.headings:
            return self.data.columns[self.headings.index(heading)]
        return pa.repeat("", len(self.data))

    def records(self, *headings: str) -> list[tuple[str, ...]]:
        return list(zip(*(self.cells(heading).to_pylist() for heading in headings), strict=True))


def split_ags(text: str) -> Grid | None:
    """A line at a time, so that a stray quotation mark in one group spoils no other."""
    if not (opening := _OPENING.search(text[:2000])):
        return None
    limits.require_size(text.count("\n"), 0)
    return from_rows(_records(text, opening[1]), delimiter=opening[1])


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    """In AGS3, headings and units run on over several lines. Each row keeps its line's number."""
    row: list[str] = []
    width, lines = 0, 0
    # A quoted cell may hold a line break, if the next line does not open a row.
    for match in re.finditer(r'(?m)^(?:".*[^",;\s] *\n(?=[^"\n]))?.*$', text):
        line = match[0].strip(" ").replace("\n", " ").removesuffix(delimiter)
        if len(line) > limits.LINE_BYTES // 2:
            raise InputError(f"has a line past the limit of {limits.LINE_BYTES // 2:,} characters")
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        if _is_heading_3("".join(cells[:1])):
            cells = list(filter(None, cells))
        opening, head = "".join(row[:1]), "".join(cells[:1])
        units = opening.upper() == "<UNITS>" and len(row) + len(cells) <= width
        if units or (_is_heading_3(opening) and _is_heading_3(head)):
            row += cells
        else:
            yield from [row, *[[]] * (lines - 1)][:lines]
            width = len(row) if _is_heading_3(opening) else width
            row, lines = cells, 0
        lines += 1 + match[0].count("\n")
    yield row


def _is_heading_3(cell: str) -> bool:
    return cell.startswith("*") and not cell.startswith("**")


def edition(grids: Sequence[Grid]) -> int:
    """3 or 4; or 0 if this is not AGS."""
    for grid in grids:
        rows = [row for row in grid.head(30) if any(row)]
        cells = [row[0].upper() for row in rows]
        if any(re.match(_GROUP_3, a) and _is_heading_3(b) for a, b in pairwise(cells)):
            return 3
        if ("GROUP", "HEADING") in pairwise(cells) or cells[:3] == ["HEADING", "UNIT", "TYPE"]:
            return 4
    return 0


def group(grids: Sequence[Grid], name: str) -> Group:
    old, found = edition(grids) == 3, []
    for grid in (grid for grid in grids if len(grid.columns) > 1):
        first, second = map(pc.utf8_upper, grid.columns[:2])
        opens = matching(first, _GROUP_3 if old else "^GROUP$")
        named = opens & matching(first if old else second, rf"^[*?]*{name}$")
        found += [grid.where(np.cumsum(opens) == number) for number in np.cumsum(opens)[named]]
        if not opens.any() and grid.sheet.strip().upper() == name:
            found.append(grid)
    if len(found) > 1:
        raise InputError(f"has group {name} more than once, which AGS does not allow")
    if not found:
        return Group()
    kinds = pc.utf8_upper(found[0].columns[0])
    marks = (r"^\*[^*]", "^<UNITS>$", "^$.") if old else ("^HEADING$", "^UNIT$", "^TYPE$")
    headings, units, types = ([*found[0].where(matching(kinds, m)).head(1), []][0] for m in marks)
    headings = [text.upper().lstrip("*?").replace("HOLE_ID", "LOCA_ID") for text in headings]
    if old:
        data = _continued(found[0].where(~matching(kinds, r"^(\*|<UNITS>$|$)")))
    else:
        data = found[0].where(matching(kinds, "^DATA$"))
        odd = found[0].where(~matching(kinds, "^(GROUP|HEADING|UNIT|TYPE|DATA|)$"))
        for row, cells in zip(odd.rows, odd.head(50), strict=False):
            if 2 * sum(map(bool, cells)) > sum(map(bool, headings)):
                raise InputError(f"opens with {excerpt(cells[0])} and not DATA", f"row {row}")
    return Group(
        data,
        tuple(headings),
        dict(zip(headings[1:], units[1:], strict=False)),
        dict(zip(headings, map(str.upper, types), strict=False)),
    )


def _continued(grid: Grid) -> Grid:
    """A row that opens with <CONT> holds the rest of each cell of the row above."""
    more = matching(pc.utf8_upper(grid.columns[0]), "^<CONT>$")
    if not more[1:].any():
        return grid.where(~more)
    rows: list[list[str]] = []
    for row, continues in zip(grid.head(len(grid)), more, strict=True):
        if not continues:
            rows.append(row)
        elif rows:
            rows[-1][1:] = map(str.__add__, rows[-1][1:], row[1:])
    return replace(grid.where(~more), columns=from_rows(rows).columns)
