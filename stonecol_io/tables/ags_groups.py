"""The groups of an AGS4 file, or of a workbook with a sheet for each group."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellmodel.errors import InputError
from stonecol_io.tables.grid import Cells, Grid


@dataclass(frozen=True)
class Group:
    """One group's DATA rows, with its UNIT and TYPE rows by heading. Empty if it is missing."""

    data: Grid
    headings: tuple[str, ...]
    units: dict[str, str]
    types: dict[str, str]

    def cells(self, heading: str) -> Cells:
        """Blank where the group lacks the heading."""
        if heading in self.headings:
            return self.data.columns[self.headings.index(heading)]
        return pa.repeat("", len(self.data))

    def records(self, *headings: str) -> list[tuple[str, ...]]:
        return list(zip(*(self.cells(heading).to_pylist() for heading in headings), strict=True))


def _openings(grid: Grid) -> list[str]:
    return [row[0].upper() for row in grid.head(30) if any(row)]


def is_ags(grids: Sequence[Grid]) -> bool:
    openings = [_openings(grid) for grid in grids]
    if len(grids) == 1 and "**PROJ" in openings[0]:
        raise InputError("is in the AGS3 format; convert it to AGS4")
    return any(
        ("GROUP", "HEADING") in pairwise(cells) or cells[:3] == ["HEADING", "UNIT", "TYPE"]
        for cells in openings
    )


def group(grids: Sequence[Grid], name: str) -> Group:
    found = []
    for grid in (grid for grid in grids if len(grid.columns) > 1):
        opens = np.asarray(pc.equal(pc.utf8_upper(grid.columns[0]), "GROUP"))
        named = opens & np.asarray(pc.equal(pc.utf8_upper(grid.columns[1]), name))
        found += [grid.where(np.cumsum(opens) == number) for number in np.cumsum(opens)[named]]
        if not opens.any() and grid.sheet.strip().upper() == name:
            found.append(grid)
    if len(found) > 1:
        raise InputError(f"has group {name} more than once, which AGS4 does not allow")
    if not found:
        return Group(Grid((), np.arange(0)), (), {}, {})
    kinds = pc.utf8_upper(found[0].columns[0])
    rows = {
        kind: found[0].where(np.asarray(pc.equal(kinds, kind)))
        for kind in ("HEADING", "UNIT", "TYPE", "DATA")
    }
    headings, units, types = ([*rows[k].head(1), []][0] for k in ("HEADING", "UNIT", "TYPE"))
    headings = [text.upper() for text in headings]
    return Group(
        rows["DATA"],
        tuple(headings),
        dict(zip(headings, units, strict=False)),
        dict(zip(headings, map(str.upper, types), strict=False)),
    )
