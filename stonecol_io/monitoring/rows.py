"""Which rows are readings, and whose: a table may list several instruments under one name."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt, option
from stonecol_io.monitoring import names
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.headings import MEASURES, TIMES, Meaning, interpret
from stonecol_io.monitoring.ledger import Channel, Ledger
from stonecol_io.monitoring.roles import as_role, handle
from stonecol_io.tables import limits
from stonecol_io.tables.grid import (
    Cells,
    Floats,
    Indices,
    Mask,
    distinct,
    filled,
    last_written,
    matching,
    sample,
    tidy,
)
from stonecol_io.tables.languages import in_english
from stonecol_io.tables.measures import is_unit, measure
from stonecol_io.tables.numbers import is_number
from stonecol_io.tables.table import Table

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
        raise InputError(cause, table.describe(index))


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
    return names, which[last_written(~blank)]


def labels_of(table: Table, index: int, ledger: Ledger) -> tuple[list[str], Indices]:
    cells = table.body.columns[index]
    if len(cells.unique()) > limits.INSTRUMENTS:
        cause = f"has more than the limit of {limits.INSTRUMENTS:,} different names"
        raise InputError(cause, table.describe(index))
    if not filled(cells).all():
        ledger.routine(
            "name carried", "Blanks in {at} take the name above.", at=table.describe(index)
        )
    return carried_down(cells)


def with_dates_carried(table: Table, meanings: list[Meaning], ledger: Ledger) -> Table:
    """A date written once for a round of readings, as merged cells are when saved as text."""
    columns = list(table.body.columns)
    roles = [m.role for m in meanings]
    keys = [
        columns[i] for i, role in enumerate(roles) if role in ("instrument", "quantity", "time")
    ]
    if not keys or ledger.fixed:
        return table
    for index in (i for i, role in enumerate(roles) if role in ("date", "elapsed")):
        blank = ~filled(columns[index])
        if blank[0] or blank.mean() < 0.3 or not np.any([filled(k) for k in keys], 0)[blank].all():
            continue
        source = last_written(~blank)
        rounds = pc.binary_join_element_wise(pa.array(source).cast(pa.string()), *keys, "\0")
        if len(rounds.unique()) == len(rounds):  # nothing is read twice in a round
            columns[index] = columns[index].take(source)
            template = "Blanks in {at} take the time above."
            ledger.routine("time carried", template, at=table.describe(index))
    return replace(table, body=replace(table.body, columns=tuple(columns)))


def find_names(table: Table, meanings: list[Meaning]) -> None:
    """A column of names such as SP1 and SP2 names the instruments, whatever its heading."""
    for index, meaning in enumerate(meanings):
        if any(m.role == "instrument" for m in meanings):
            return
        if meaning.remark == "text" and not meaning.given:
            texts = set(sample(table.body.columns[index]))
            coded = (
                names.is_coded(text) and not names.is_vague(text)
                and any(code.search(in_english(text)) for code in (words.PLATE, words.PIEZOMETER))
                for text in texts
            )  # fmt: skip
            if len(texts) > 1 and all(coded):
                meanings[index] = Meaning("instrument")


def add_whereabouts(table: Table, meanings: list[Meaning], seconds: Floats) -> None:
    """`Section` is part of the name if one name is read in two sections in the same period."""
    dated = np.isfinite(seconds)
    for index, meaning in enumerate(meanings):
        place = any(p.match(meaning.english) for p in (words.WHEREABOUTS, *words.INSTRUMENT))
        if not place or meaning.given or meaning.role not in ("", "ignore") or not dated.any():
            continue
        if not filled(cells := table.body.columns[index]).any():
            continue
        name = np.zeros(int(dated.sum()), np.intp)
        for other in (i for i, m in enumerate(meanings) if m.role == "instrument"):
            name = _joined(name, carried_down(table.body.columns[other])[1][dated])
        part, times = _joined(name, carried_down(cells)[1][dated]), seconds[dated]
        if np.bincount(part).mean() < 2:
            continue
        # A surveyed offset or depth varies a little, so numbers must part readings at one time.
        if all(map(is_number, sample(cells))):
            told = 2 * _repeats(part, times) < _repeats(name, times) > 0.3 * len(times)
        else:
            blocks = np.count_nonzero(np.diff(part)) == part.max()
            told = _overlap(name, part, times) and (
                blocks or _repeats(part, times) < _repeats(name, times)
            )
        if told:
            meanings[index] = replace(meaning, role="instrument", remark="")


def _joined(first: Indices, second: Indices) -> Indices:
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _repeats(key: Indices, times: Floats) -> int:
    return len(times) - len(np.unique(key + 1j * times))


def _overlap(name: Indices, part: Indices, times: Floats) -> bool:
    """Whether two parts of one name have readings in the same period."""
    first, last = np.full(part.max() + 1, np.inf), np.full(part.max() + 1, -np.inf)
    np.minimum.at(first, part, times)
    np.maximum.at(last, part, times)
    owner = np.zeros(len(first), np.intp)
    owner[part] = name
    order = np.lexsort((first, owner))
    order = order[(last > first)[order]]  # a single reading may be a slip of the pen
    return bool(((np.diff(owner[order]) == 0) & (first[order][1:] < last[order][:-1])).any())


def _backtracking(channel: Channel, part: Indices) -> float:
    """How far the records of the parts move against their own trends, in all."""
    order = np.lexsort((channel.seconds, part))
    steps = np.diff(channel.values[order]) * (np.diff(part[order]) == 0)
    forth, back = (np.bincount(part[order][1:], (sign * steps).clip(min=0)) for sign in (1, -1))
    return float(np.minimum(forth, back).sum())


def require_one_instrument(
    table: Table, meanings: list[Meaning], channel: Channel, members: Indices, ledger: Ledger
) -> None:
    """Different readings at the same times, or a zigzag that a column undoes, are of several."""
    count, times = len(members), np.sort(channel.seconds)
    least = max(2, 0.3 * count)
    repeated = (np.diff(times) == 0).sum() >= least and (
        len(np.unique(channel.seconds + 1j * channel.values)) - len(np.unique(times)) >= least
    )
    zigzag = 0.0
    if channel.role in ("settlement", "level") and 6 <= count <= 100_000:
        zigzag = _backtracking(channel, np.zeros(count, np.intp))
        zigzag *= zigzag > max(0.02, 0.3 * np.ptp(channel.values))
    if not (repeated or zigzag):
        return

    def undoes(part: Indices) -> bool:
        """One wild reading or date does not make the parts take turns."""
        turns = np.count_nonzero(np.diff(part[np.argsort(channel.seconds, kind="stable")]))
        several = turns > max(3, part.max() + 2) and np.bincount(part).min() > 2
        return bool(several and _backtracking(channel, part) < 0.2 * zigzag)

    cause = "has several different readings at most times"
    cause = cause if repeated else "has readings that zigzag as those of several instruments do"
    named = [i for i, meaning in enumerate(meanings) if meaning.role == "instrument"]
    for index in (i for i, m in enumerate(meanings) if m.role in ("", "ignore")):
        cells = table.body.columns[index].take(members)
        texts, part = distinct(cells)
        if not (filled(cells).all() and 1 < len(texts) < count):
            continue
        if (repeated and _repeats(part, channel.seconds) < least) or undoes(part):
            if meanings[index].given:
                return
            own = handle(table, index)
            chosen = dict.fromkeys([own, *(handle(table, i) for i in named)], "instrument")
            hint = f"{option('roles', chosen)}, or else {option('roles', {own: 'ignore'})}"
            raise InputError(f"{cause}; if {table.describe(index)} tells them apart give {hint}")
    runs = np.cumsum((np.diff(channel.seconds, prepend=channel.seconds[0]) < 0).astype(np.intp))
    if (REPEATED_HEADER in ledger.skipped and repeated) or (not named and undoes(runs)):
        raise InputError(f"{cause}, in tables one under another; give each its own sheet")
