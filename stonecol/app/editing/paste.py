"""A block of cells copied from a spreadsheet, and which key each of its columns is."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from cellmodel.errors import InputError, excerpt
from cellmodel.inputs import limits, units
from cellmodel.inputs.site import iso_date
from cellmodel.wording import listing
from stonecol.app.editing.entries import COMMA_DECIMAL, is_bare
from stonecol.app.editing.headings import (
    BOTTOM,
    DATE,
    NO_UNIT,
    SOURCE,
    TOP,
    Columns,
    checked_unit,
)

_NO_VALUE = re.compile(r"[-–—]*|n/?a", re.IGNORECASE)
_THREE_PLACES = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_EPOCH = datetime(1970, 1, 1)


@dataclass
class Block:
    """Rows of text by column name, blank ones too. `headings` are the paste's own, if any."""

    rows: list[dict[str, str]]
    headings: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)  # headings that name no key
    remarks: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for cells in self.rows for name in cells))

    def take(self, name: str) -> list[str]:
        """Removes a column."""
        return [cells.pop(name, "") for cells in self.rows]

    def put(self, name: str, column: Sequence[str]) -> None:
        for cells, text in zip(self.rows, column, strict=True):
            cells[name] = text


def read_block(text: str, words: Columns, onto: Sequence[str], most: int) -> Block:
    """Columns are found by their headings; with none, they fall `onto` these names in turn."""
    from stonecol_io.tables.opening import pasted_table  # which imports pandas
    from stonecol_io.tables.table import Vocabulary

    if len(text) > limits.CASE_BYTES:
        raise InputError(f"is past the limit of {limits.CASE_BYTES / 1e6:g} MB", source=SOURCE)
    if (count := max(text.count("\n"), text.count("\r"))) > most + 20:  # with a title and headings
        raise InputError(f"has {count:,} rows; the limit is {most:,}", source=SOURCE)
    try:
        table = pasted_table(text, Vocabulary(words.role, inputs=True))
    except InputError as error:
        raise error.found_in(SOURCE) from None
    rows = [[" ".join(cell.split()) for cell in row] for row in table.body.head(len(table.body))]
    block = (
        _headed(table.headings, rows, words) if any(table.headings) else _by_position(rows, onto)
    )
    if title := [line for line in table.title if line]:
        block.remarks.append(
            f"Above its headings, {listing([*map(excerpt, title)], 3)} was left out."
        )
    if not any(text for cells in block.rows for text in cells.values()):
        raise InputError("has no rows of values", source=SOURCE)
    _settle_decimal_mark(block, words)
    return block


def _by_position(rows: list[list[str]], onto: Sequence[str]) -> Block:
    width = max((i + 1 for row in rows for i, cell in enumerate(row) if cell), default=0)
    if width > len(onto):
        cause = f"has {width} columns and no headings, but there are {len(onto)} from that cell on"
        raise InputError(f"{cause}; copy its headings too", source=SOURCE)
    return Block([dict(zip(onto, row, strict=False)) for row in rows])


def _headed(header: Sequence[str], body: list[list[str]], words: Columns) -> Block:
    block, columns = Block([{} for _ in body]), list(zip(header, *body, strict=True))
    meant = [words.meaning(cell) for cell, *_ in columns]
    capitals = "CC" in header and all(x.isupper() for x in header if x.isascii() and x.isalpha())
    for i, ((cell, *values), (name, unit)) in enumerate(zip(columns, meant, strict=True)):
        numbering = all(value.isdigit() for value in values if value)
        if name == "name" and numbering and any(later == name for later, _ in meant[i + 1 :]):
            continue
        if not name:
            block.unused += [cell or f"column {i + 1}"] if any(values) else []
            continue
        if name == "Cr" and re.match(r"CR\b", cell):
            name = _capital_cr(block, as_index=capitals and "RR" not in header)
        if name in block.headings:
            both = f"{excerpt(block.headings[name])} and {excerpt(cell)}"
            raise InputError(f"has two columns for {name}, {both}", source=SOURCE)
        block.headings[name] = cell
        if not NO_UNIT.fullmatch(unit):
            block.units[name] = checked_unit(unit, words.kind(name), cell)
        block.put(name, values)
    return block


def _capital_cr(block: Block, as_index: bool) -> str:
    """CR is the compression ratio, but among headings in capitals it may be Cr."""
    index, ratio = "the recompression index", "the compression ratio Cc/(1 + e0)"
    read, other, name = (index, ratio, "compression_ratio") if as_index else (ratio, index, "Cr")
    block.remarks.append(f"CR was read as {read}; if it is {other}, head it {name}.")
    return "Cr" if as_index else "compression_ratio"


def _settle_decimal_mark(block: Block, words: Columns) -> None:
    """Among decimal commas, 1,250 is one too, and 1.250 may be a thousand and more."""
    cells = [(row, name) for row in block.rows for name in row if words.kind(name) != "text"]
    commas = any(COMMA_DECIMAL.fullmatch(row[name]) for row, name in cells)
    for row, name in cells:
        if _NO_VALUE.fullmatch(row[name]):
            row[name] = ""
        elif commas and (match := _THREE_PLACES.fullmatch(row[name])):
            if match[1] == ".":
                cause = f"{excerpt(row[name])} is ambiguous among decimal commas; write it"
                raise InputError(f"{cause} with a comma or with no point", name, SOURCE)
            row[name] = row[name].replace(",", ".")


def one_of_each_index(block: Block) -> None:
    """A sheet may give an index and its ratio too. One is enough, if they agree."""
    pairs = ("Cc", "compression_ratio"), ("Cr", "recompression_ratio"), ("Calpha", "creep_ratio")
    for index, ratio in pairs:
        both = [cells for cells in block.rows if cells.get(index) and cells.get(ratio)]
        if not (both and block.headings):
            continue
        heading = excerpt(block.headings[ratio])
        if not all(_agree(cells[index], cells[ratio], cells.get("e0", "")) for cells in both):
            cause = f"is read as {index}/(1 + e0), which the columns for {index} and e0 do not bear"
            advice = "head it Cr if it is the recompression index, or " if index == "Cc" else ""
            raise InputError(f"{cause} out; {advice}leave one of them out", heading, SOURCE)
        for cells in both:
            cells[ratio] = ""
        block.remarks.append(f"{heading} agrees with {index}/(1 + e0), so {index} was used.")


def _agree(index: str, ratio: str, e0: str) -> bool:
    with suppress(ValueError):
        found = units.number(index) / (1 + abs(units.number(e0)))
        return math.isclose(found, units.number(ratio), rel_tol=0.1)
    return False


def thickness_from_depths(block: Block, usual: str) -> None:
    """Layers given by their depths, which must follow on from the surface."""
    given = [name for name in (TOP, BOTTOM) if name in block.headings]
    if BOTTOM not in given or "thickness" in block.headings:
        block.unused += [block.headings[name] for name in given if any(block.take(name))]
        return
    block.rows = [cells for cells in block.rows if any(cells.values())]
    unit = block.units.get(BOTTOM) or block.units.get(TOP) or usual
    above, size = 0.0, units.factor(unit, "length")
    for i, cells in enumerate(block.rows, 1):
        depth = {}
        for name in given:
            text = cells.pop(name)
            text = f"{text} {block.units.get(name, unit)}" if is_bare(text) else text
            try:
                depth[name] = units.quantity(text, "length")
            except ValueError as error:
                raise InputError(str(error), f"depth of layer {i}", SOURCE) from None
        if not math.isclose(depth.get(TOP, above), above, abs_tol=1e-6) or depth[BOTTOM] <= above:
            cause = f"should run down from {above / size:g} {unit}; give depths, not levels"
            raise InputError(cause + ", with no gap or overlap", f"layer {i}", SOURCE)
        cells["thickness"], above = f"{(depth[BOTTOM] - above) / size:.10g}", depth[BOTTOM]
    if any(name in block.units for name in given):
        block.units["thickness"] = unit


def days_from_dates(block: Block, start: object) -> str | None:
    """Counts dates from the case's `start`. If it has none, returns the one that it must take."""
    from stonecol_io.tables.dates import is_date

    dated = DATE if DATE in block.headings else "time"
    if dated == DATE and "time" in block.headings:
        block.unused += [block.headings[DATE]] if any(block.take(DATE)) else []
        dated = "time"
    if dated == "time" and not any(is_date(cells.get("time", "")) for cells in block.rows):
        return None
    texts = block.take(dated)
    if not (filled := [text for text in texts if text]):
        raise InputError("has no dates in its column for them", source=SOURCE)
    moments = dict(zip(filled, _dates(filled), strict=True))
    try:
        zero = min(moments.values()) if start is None else datetime.fromisoformat(iso_date(start))
    except ValueError as error:
        raise InputError(str(error), "site.start") from None
    if min(moments.values()) < zero:
        cause = f"has dates before the case's start date, {iso_date(zero)}"
        raise InputError(f"{cause}; change that first", source=SOURCE)
    days = {text: f"{(at - zero) / timedelta(days=1):.10g}" for text, at in moments.items()}
    block.put("time", [days.get(text, "") for text in texts])
    block.units["time"] = "d"
    new = ", which is now the case's start date" if start is None else ""
    block.remarks.append(f"The dates are counted in days from {iso_date(zero)}{new}.")
    return iso_date(zero) if start is None else None


def _dates(texts: list[str]) -> list[datetime]:
    from stonecol_io.tables.dates import OrderUnknown, read_dates
    from stonecol_io.tables.grid import from_rows

    grid, advice = from_rows([text] for text in texts), "write dates as 2024-03-15"
    try:
        seconds = read_dates(grid.columns[0], grid.rows, None).seconds
    except OrderUnknown:
        cause = f"its dates may have the day or the month first; {advice}"
        raise InputError(cause, source=SOURCE) from None
    except InputError as error:
        raise error.found_in(SOURCE) from None
    for text, moment in zip(texts, seconds, strict=True):
        if math.isnan(moment):
            raise InputError(f"{excerpt(text)} is not a date; {advice}", source=SOURCE)
    return [_EPOCH + timedelta(seconds=float(moment)) for moment in seconds]
