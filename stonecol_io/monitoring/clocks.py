"""Which columns of a table tell the time, and the time of each row."""

import re
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from cellmodel.errors import InputError
from stonecol_io.monitoring.headings import MEASURES, Meaning, ignored, role_name
from stonecol_io.monitoring.ledger import Ledger
from stonecol_io.monitoring.roles import as_role, handle, unit_for
from stonecol_io.tables import dates
from stonecol_io.tables.dates import OrderUnknown, Times, read_dates
from stonecol_io.tables.grid import distinct, sample
from stonecol_io.tables.measures import scale
from stonecol_io.tables.numbers import DecimalMarks, read_numbers
from stonecol_io.tables.table import NoTable, Table

_ORDER_NAMES = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}


def read_times(
    table: Table, meanings: list[Meaning], marks: DecimalMarks, ledger: Ledger
) -> tuple[dict[int, Times], bool]:
    """The times under each column that has them, and whether they could be read.

    Several columns mean tables side by side. If they cannot be read the ledger gets a doubt, and
    the rows' numbers stand in so that the other columns can still be examined.
    """
    doubts = len(ledger.doubts)
    try:
        return _all_times(table, meanings, marks, ledger), len(ledger.doubts) == doubts
    except InputError as error:
        if error.option or isinstance(error, NoTable):
            raise
        ledger.doubts.append(error)
    return {0: Times(np.arange(len(table.body), dtype=float))}, False


def _all_times(
    table: Table, meanings: list[Meaning], marks: DecimalMarks, ledger: Ledger
) -> dict[int, Times]:
    def having(role: str) -> list[int]:
        return [i for i, meaning in enumerate(meanings) if meaning.role == role]

    table = _with_calendar(table, meanings)
    if len(having("date")) > 1:  # `Datum` is a date in German, but not in English
        for index in having("date"):
            texts = sample(table.body.columns[index])
            if not any(dates.is_date(t) or dates.serial(t) or dates.meanings(t) for t in texts):
                meanings[index] = ignored(meanings[index], "holds no dates")
    if not having("date"):
        _promote_time(table, meanings, ledger)
    elif not having("time"):
        for index in having("elapsed"):
            hours = all(
                re.fullmatch(r"[01]?\d|2[0-4]", t) for t in sample(table.body.columns[index])
            )
            if meanings[index].english == "hour" and hours:
                meanings[index] = Meaning("time")
    role = "date" if having("date") else "elapsed"
    found = [i for i in having(role) if not meanings[i].guessed] or having(role)
    if not found:
        choices = " or ".join(as_role("1", role) for role in ("date", "elapsed days"))
        raise NoTable(f"has no column of dates or elapsed times; name one, as in {choices}")
    # A second time column starts a new table only if readings lie between the two.
    leaders = found[:1] + [
        later
        for earlier, later in pairwise(found)
        if any(m.role in ("", *MEASURES) for m in meanings[earlier:later])
        and any(m.role in ("", *MEASURES) for m in meanings[later:])
    ]
    times = {}
    for index, end in pairwise([*leaders, len(meanings)]):
        clocks = [i for i in having("time") if i < end and (i > index or index == leaders[0])]
        times[index] = _read(table, meanings, index, clocks[:1], marks, ledger)
        for other in (i for i in found if index < i < end):
            _require_same(table, meanings, index, other, marks, ledger, times[index])
        leaders += clocks[:1] * (role == "date")
    for index in {*having("date"), *having("time"), *having("elapsed")} - {*leaders}:
        if role == "date" and table.headings[index] == "time_s":  # the clean table, read back
            elapsed = read_numbers(table.body.columns[index], marks).values
            starts = np.round(times[leaders[0]].seconds - elapsed)
            if len(starts := np.unique(starts[np.isfinite(starts)])) == 1:
                ledger.origin = float(starts[0])
                continue
        if role == "date" and meanings[index].role == "elapsed":
            _pass_over_side_table(table, meanings, index)
        meanings[index] = ignored(meanings[index], "another column gives the time")
    return times


def _pass_over_side_table(table: Table, meanings: list[Meaning], index: int) -> None:
    """After an empty column, elapsed times start a table whose rows are not the dated ones."""
    apart = index and not table.headings[index - 1] and meanings[index - 1].remark == "empty"
    if not apart or not any(m.role in MEASURES for m in meanings[:index]):
        return
    for other in range(index + 1, len(meanings)):
        if meanings[other].role == "date":
            return
        if meanings[other].role in ("", "value", *MEASURES) and not meanings[other].given:
            meanings[other] = ignored(meanings[other], "in a table to the side, with no dates")


def _with_calendar(table: Table, meanings: list[Meaning]) -> Table:
    """Joins columns headed Year, Month and Day, and Hour and Minute if they are there."""
    labels = [meaning.english for meaning in meanings]
    if not {"year", "month", "day"} <= {*labels} or any(m.role == "date" for m in meanings):
        return table
    parts = {label: table.body.columns[i] for i, label in enumerate(labels)}
    joined = pc.binary_join_element_wise(parts["year"], parts["month"], parts["day"], "-")
    if "hour" in parts:
        minutes = pc.utf8_lpad(parts["minute"], 2, "0") if "minute" in parts else "00"
        clock = pc.binary_join_element_wise(parts["hour"], minutes, ":")
        joined = pc.binary_join_element_wise(joined, clock, " ")
    for index, label in enumerate(labels):
        if label in ("month", "day", "hour", "minute"):
            meanings[index] = Meaning("ignore", remark="part of the date")
    meanings[at := labels.index("year")] = Meaning("date")
    columns = tuple(joined if i == at else c for i, c in enumerate(table.body.columns))
    return replace(table, body=replace(table.body, columns=columns))


def _promote_time(table: Table, meanings: list[Meaning], ledger: Ledger) -> None:
    """With no dates beside it, `Time` holds serial dates or elapsed times."""
    has_unit = any(role_name(key) in ("time", "elapsed") for key in ledger.options.units)
    for index, meaning in enumerate(meanings):
        if meaning.role == "time":
            texts = sample(table.body.columns[index])
            serial = all(map(dates.serial, texts)) and not (has_unit or meaning.unit)
            meanings[index] = replace(meaning, role="date" if serial else "elapsed")


def _read(
    table: Table,
    meanings: list[Meaning],
    index: int,
    clocks: list[int],
    marks: DecimalMarks,
    ledger: Ledger,
) -> Times:
    body, meaning = table.body, meanings[index]
    cells = body.columns[index]
    try:
        if meaning.role == "elapsed":
            if any(":" in text for text in sample(cells)):
                return _durations(table, index)
            numbers = read_numbers(cells, marks, growth=25)
            meaning = replace(meaning, unit=meaning.unit or next(iter(numbers.suffixes), ""))
            meanings[index] = replace(meaning, unit=unit_for(meaning, table, index, ledger))
            sizes = numbers.sizes(meanings[index].unit, partial(scale, role="elapsed"))
            seconds = numbers.values * sizes
            return Times(np.where(abs(seconds) < 1e10, seconds.round(6), np.nan), elapsed=True)
        clock = body.columns[clocks[0]] if clocks else None
        written = _stated_order(meaning.english)
        try:
            times = read_dates(cells, body.rows, ledger.options.date_order, clock, body.from_1904)
        except OrderUnknown:
            if not (order := written or _stated_order(" ".join(table.title)) or ledger.order):
                raise
            times = read_dates(cells, body.rows, order, clock, body.from_1904)
    except InputError as error:
        raise type(error)(error.cause, error.key or table.describe(index)) from None
    if times.order:
        ledger.order = times.order
        ledger.routine("date order", "Dates are read as {order}.", order=_ORDER_NAMES[times.order])
    if times.serial:
        ledger.routine("serial dates", "Numbers are read as a spreadsheet's or a logger's dates.")
    return times


def _stated_order(heading: str) -> str | None:
    """From `Date (dd/mm/yyyy)`, or the same in other letters, as in `TT.MM.JJJJ`."""
    pattern = r"(?<![a-z])(([a-z])\2{0,3})[-/.](([a-z])\4{0,3})[-/.](([a-z])\6{0,3})(?![a-su-z])"
    if not (match := re.search(pattern, heading.lower())):
        return None
    if (order := match[2] + match[4] + match[6]) in dates.ORDERS:
        return order
    return "dmy" if order in ("tmj", "jma", "dma", "dmj") and len(match[1]) == 2 else None


def _durations(table: Table, index: int) -> Times:
    texts, which = distinct(table.body.columns[index])
    found = [(dates.clock(text, duration=True) or (np.nan,))[0] for text in texts]
    seconds = np.array(found, float)[which]
    if (np.diff(seconds[np.isfinite(seconds)]) < 0).any() and np.nanmax(seconds) <= 86400:
        hint = as_role("1", "date")
        raise InputError(f"has times of day but no dates; name them, as in {hint}")
    return Times(seconds, elapsed=True)


def _require_same(
    table: Table,
    meanings: list[Meaning],
    index: int,
    other: int,
    marks: DecimalMarks,
    ledger: Ledger,
    times: Times,
) -> None:
    """Two columns may tell one time in two ways, to within rounding."""
    second = _read(table, meanings, other, [], marks, ledger)
    slack = scale(meanings[other].unit, "elapsed") or 86400
    slack = max(slack, scale(meanings[index].unit, "elapsed") or 0)
    if (np.abs(second.seconds - times.seconds) > slack).any():
        role = meanings[index].role
        cause = f"{table.describe(index)} and {table.describe(other)} give different times"
        raise InputError(f"{cause}; choose one, as in {as_role(handle(table, index), role)}")
