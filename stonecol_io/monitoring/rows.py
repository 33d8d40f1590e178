"""Rows that are not readings: blanks, repeated headers, summaries and rows with no date."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.headings import MEASURES, TIMES, Meaning, interpret
from stonecol_io.monitoring.layout import Table, describe
from stonecol_io.monitoring.ledger import Ledger
from stonecol_io.monitoring.roles import as_role, handle
from stonecol_io.tables import limits
from stonecol_io.tables.grid import (
    Cells,
    Floats,
    Indices,
    Mask,
    distinct,
    filled,
    matching,
    tidy,
)
from stonecol_io.tables.languages import in_english
from stonecol_io.tables.measures import is_unit, measure
from stonecol_io.tables.numbers import is_number

REPEATED_HEADER = "repeats the header"


def without_blanks(table: Table, ledger: Ledger) -> Table:
    body = table.body
    occupied = body.occupied()
    last = np.flatnonzero(occupied)[-1]
    ledger.skip("empty", body.rows[:last][~occupied[:last]], body.sheet)
    repeated = np.full(len(body), any(table.header))
    for cells, heading in zip(body.columns, table.header, strict=True):
        if repeated.any():
            repeated &= np.asarray(pc.equal(cells, heading))
    ledger.skip(REPEATED_HEADER, body.rows[repeated], body.sheet)
    _require_one_table(table, repeated)
    return replace(table, body=body.where(occupied & ~repeated))


def _require_one_table(table: Table, repeated: Mask) -> None:
    """Below a second header, the columns may hold other instruments or units."""
    body = table.body
    for index in (i for i, text in enumerate(table.header) if interpret(text).role in TIMES):
        same = np.asarray(pc.equal(body.columns[index], table.header[index]))
        for row in np.flatnonzero(same & ~repeated)[:50]:
            cells = [column[int(row)].as_py() for column in body.columns]
            if sum(interpret(cell).role not in ("", "ignore") for cell in cells) > 1:
                cause = "a second table with other headings starts here; give each its own sheet"
                raise InputError(f"{cause} or file", f"row {body.rows[row]}")
    for row in np.flatnonzero(repeated[:-1])[:50]:
        for cells, heading in zip(body.columns, table.headings, strict=True):
            unit, below = interpret(heading).unit, cells[int(row) + 1].as_py().strip("()[]")
            if unit and is_unit(below) and measure(below) != measure(unit):
                cause = f"the unit changes from {unit} to {below}; give each table its own sheet"
                raise InputError(f"{cause} or file", f"row {body.rows[row + 1]}")


def require_within_header(table: Table, meanings: list[Meaning]) -> None:
    """With commas for both delimiter and decimal mark, 12,5 spills into the next column."""
    if table.body.delimiter != "," or not any(table.header):
        return
    last = max(i for i, heading in enumerate(table.headings) if heading or table.header[i])
    remarks = [
        index
        for index in range(1, last + 1)
        if words.REMARKS.match(meanings[index].english)
        and meanings[index - 1].role in MEASURES
        and not matching(table.body.columns[index - 1], r"[.,]").any()
    ]
    for index in (*remarks, *range(last + 1, len(meanings))):
        spilled = matching(table.body.columns[index], r"^-?\d+(\.\d*)?$")
        if spilled.any() and not meanings[index].given:
            cause = "has more numbers than the header has names; if commas are also the decimal"
            hint = as_role(str(index + 1), "ignore")
            cause += f" mark, save it with semicolons, or else give {hint}"
            raise InputError(cause, f"row {table.body.rows[spilled.argmax()]}")


def require_dated(table: Table, index: int, undated: Mask, valued: Mask) -> None:
    """A stray row can be skipped, but not a good part of the readings."""
    cells = table.body.columns[index]
    lost = undated & valued
    # `Mean` and `Max` under the table are not lost readings.
    lost &= matching(cells, r"\d") | ~filled(cells) | undated.all()
    if lost.sum() > max(2, 0.2 * valued.sum()) or (lost.any() and not (valued & ~undated).any()):
        row = int(lost.argmax())
        cause = f"{lost.sum():,} of {valued.sum():,} rows have no readable date or time, such as"
        cause += f" {excerpt(cells[row].as_py())} in row {table.body.rows[row]}; correct them"
        if is_number(cells[row].as_py()):
            cause += f", or give {as_role(handle(table, index), 'elapsed days')}"
        raise InputError(cause, describe(table, index))


def require_one_block(table: Table, seconds: Floats, ledger: Ledger) -> None:
    """A row such as `Plate 2`, after which the dates or the header start again."""
    dated = np.flatnonzero(np.isfinite(seconds))
    for row in dated[0] + np.flatnonzero(np.isnan(seconds[dated[0] : dated[-1]]))[:200]:
        text = " ".join(filter(None, (cells[int(row)].as_py() for cells in table.body.columns)))
        named = any(p.search(in_english(text)) for p in (words.NOUN, words.PLATE, words.PIEZOMETER))
        after = int(np.searchsorted(dated, row))
        again = seconds[dated[after]] < seconds[dated[after - 1]]
        again = again or REPEATED_HEADER in ledger.skipped
        if named and again and text not in table.title and not table.logger:
            cause = f"{excerpt(text)} starts another instrument's table; give each its own sheet,"
            where = f"row {table.body.rows[row]}"
            raise InputError(f"{cause} or name the instrument in a column", where)


def carried_down(cells: Cells) -> tuple[list[str], Indices]:
    """The names in a column, whatever their case. A blank continues the name above it."""
    texts, which = distinct(cells)
    # Our own CSV guards a name that looks like a formula with an apostrophe.
    names = [re.sub("^'(?=[-=+@])", "", tidy(text[: limits.NAME])) for text in texts]
    first: dict[str, int] = {}
    which = np.array([first.setdefault(n.casefold(), i) for i, n in enumerate(names)])[which]
    blank = np.array([not name for name in names])[which]
    return names, which[_last_written(blank)]


def _last_written(blank: Mask) -> Indices:
    return np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))


def labels_of(table: Table, index: int, ledger: Ledger) -> tuple[list[str], Indices]:
    cells = table.body.columns[index]
    if len(cells.unique()) > limits.INSTRUMENTS:
        cause = f"has more than the limit of {limits.INSTRUMENTS:,} different names"
        raise InputError(cause, describe(table, index))
    if not filled(cells).all():
        ledger.notes.append(f"Blanks in {describe(table, index)} take the name above them.")
    return carried_down(cells)


def with_dates_carried(table: Table, meanings: list[Meaning], ledger: Ledger) -> Table:
    """A date written once for a round of readings, as merged cells are when saved as text."""
    columns = list(table.body.columns)
    roles = [m.role for m in meanings]
    keys = [
        columns[i] for i, role in enumerate(roles) if role in ("instrument", "quantity", "time")
    ]
    if not keys or table.fixed:
        return table
    for index in (i for i, role in enumerate(roles) if role in ("date", "elapsed")):
        blank = ~filled(columns[index])
        if blank[0] or blank.mean() < 0.3 or not np.any([filled(k) for k in keys], 0)[blank].all():
            continue
        source = _last_written(blank)
        rounds = pc.binary_join_element_wise(pa.array(source).cast(pa.string()), *keys, "\0")
        if len(rounds.unique()) == len(rounds):  # nothing is read twice in a round
            columns[index] = columns[index].take(source)
            ledger.notes.append(f"Blanks in {describe(table, index)} take the time above them.")
    return replace(table, body=replace(table.body, columns=tuple(columns)))
