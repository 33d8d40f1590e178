"""From a file or a DataFrame to `Readings`, and which sheets of a workbook hold them."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from cellmodel.errors import InputError, excerpt, option
from cellmodel.wording import counted
from stonecol_io.monitoring import ags, assembly, names
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.exclusion import without_excluded
from stonecol_io.monitoring.extraction import Extraction
from stonecol_io.monitoring.headings import MEASURES, TIMES, interpret, stated
from stonecol_io.monitoring.identity import name_channels
from stonecol_io.monitoring.ledger import Channel, Ledger, keys_naming, listed
from stonecol_io.monitoring.options import ReadingOptions
from stonecol_io.monitoring.record import LOADS, Column, Series
from stonecol_io.monitoring.roles import as_role, is_role
from stonecol_io.monitoring.summary import Readings
from stonecol_io.tables.ags import edition
from stonecol_io.tables.dates import OrderUnknown, is_date
from stonecol_io.tables.grid import Grid
from stonecol_io.tables.languages import in_english
from stonecol_io.tables.numbers import is_number
from stonecol_io.tables.opening import open_source, with_encoding_hint
from stonecol_io.tables.table import NoTable, Table, Vocabulary, find_table, raise_together

_NO_LOSS = ("as asked", "empty", "no readings")
_KINDS = dict.fromkeys(TIMES, "axis") | dict.fromkeys((*MEASURES, "value"), "value")
_KINDS["instrument"] = "name"


class Unread(InputError):
    """A file that could not be read, with what its columns were taken for until then."""

    columns: tuple[Column, ...] = ()


def read_readings(
    source: str | os.PathLike[str] | pd.DataFrame,
    options: ReadingOptions | None = None,
    **changes: Any,
) -> Readings:
    """A monitoring file as settlement (m), pore pressure (kPa) and loads against time (s).

    source: the path of a text file (CSV, TOA5, AGS) or a workbook (xlsx, xls); or a DataFrame.
    options: what the file does not say for itself.
    changes: any keyword of `ReadingOptions`, which replaces that of `options`.

    Raises InputError, naming the option that settles it, where the file is ambiguous.

    >>> frame = pd.DataFrame({"Days": [0, 7], "SP1 (mm)": [0, -12]})  # synthetic
    >>> read_readings(frame).series("SP1").values.tolist()
    [0.0, 0.012]
    """
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(f"readings come from a path or a DataFrame, not {excerpt(source)}")
    name = "DataFrame" if isinstance(source, pd.DataFrame) else os.fspath(source)
    ledger = Ledger(ReadingOptions())
    try:
        ledger = Ledger(replace(options or ReadingOptions(), **changes))
        channels, form = _extract(source, ledger)
        shared = name_channels(channels, ledger)
        _require_clear(channels, ledger)
        start, zero = assembly.time_axis(channels, ledger)
        channels = without_excluded(channels, start, zero, ledger)
        assembly.make_downward(channels, ledger)
        left = {channel.instrument for channel in channels}
        shared = {key: load for key, load in shared.items() if {key[0], load} <= left}
        series = assembly.to_series(channels, zero, ledger)
        raise_together(ledger.doubts)
    except InputError as error:
        refusal = Unread(
            with_encoding_hint(error, ledger.notes).cause, error.key, error.source or name
        )
        refusal.columns = tuple(dict.fromkeys(ledger.columns))
        raise refusal from None
    _note_columns(ledger, series)
    ledger.note_skipped()
    columns, notes = tuple(dict.fromkeys(ledger.columns)), tuple(dict.fromkeys(ledger.notes))
    return Readings(name, start, series, form, columns, ledger.skipped, notes, shared)


def _vocabulary(ledger: Ledger) -> Vocabulary:
    """A role that the user gives to a heading shows which row is the header."""
    asked = {key: role for key, role in ledger.options.roles.items() if key.strip("*0123456789")}

    def kind(heading: str) -> str:
        found = interpret(heading)
        if keys := asked and keys_naming(asked, [heading]):
            found = stated(asked[keys[0]], found)
        return _KINDS.get(found.role, "other" if found.role or found.unit else "")

    return Vocabulary(kind)


def _extract(source: Any, ledger: Ledger) -> tuple[list[Channel], str]:
    options, vocabulary = ledger.options, _vocabulary(ledger)
    opened = open_source(source, vocabulary, sheets=options.sheets, encoding=options.encoding)
    grids, form, ledger.notes = opened
    if number := edition(grids):
        table, form = ags.monitoring_table(grids, ledger), f"AGS{number}, {form}"
    elif len(grids) != 1:
        return _from_sheets(grids, ledger), form
    else:
        table = find_table(grids[0], vocabulary, options.columns)
        form = f"TOA5, {form}" if table.logger else form
    channels = _from_table(table, ledger)
    if not (channels or ledger.doubts or ledger.unclear):
        _require_options_used(ledger)
        cause = _why_unread(ledger)
        hint = f"; {option('roles')} says what a column holds"
        raise InputError(cause if option("roles") in cause else cause + hint)
    return channels, form


def _require_options_used(ledger: Ledger) -> None:
    ledger.require_options_used([key for key in ledger.options.units if is_role(key)])


def _require_clear(channels: list[Channel], ledger: Ledger) -> None:
    """One message for all that is not clear. A column not understood counts if no other is."""
    if not ledger.doubts:
        _require_options_used(ledger)
    if all(channel.is_load for channel in channels):
        ledger.doubts += ledger.unclear
    if ledger.doubts:
        assembly.make_downward(channels, ledger)
        raise_together(ledger.doubts)


def _note_columns(ledger: Ledger, series: Sequence[Series]) -> None:
    groups: dict[tuple[str, str], list[str]] = {}
    for column in ledger.columns:
        name = excerpt(column.heading) if column.heading not in ("", "-") else str(column.position)
        if column.role == "ignore" or (column.remark and column.role in MEASURES):
            groups.setdefault((column.role, column.remark), []).append(name)
    for (role, why), own in groups.items():
        # Where it could have been a reading, the remark names the option that reads it.
        note = ledger.notice if role == "fill" or option("roles") in why else ledger.routine
        kind = "column unused" if role == "ignore" else "column inferred"
        taken = "Not used" if role == "ignore" else f"Taken as {role}"
        note(kind, "{taken} ({why}): column {names}.", taken=taken, why=why, names=listed(own, 12))
    # A forecast that leaves out a vacuum is wrong several times over.
    unused = (c for c in ledger.columns if c.role == "ignore" and c.remark not in _NO_LOSS)
    found = [excerpt(c.heading) for c in unused if words.VACUUM.search(in_english(c.heading))]
    if found and all(s.quantity != "vacuum" for s in series):
        template = "Column {found} speaks of a vacuum, but is not read as one; {hint} reads it."
        ledger.warn("vacuum unread", template, found=found, hint=as_role("COLUMN", "vacuum kPa"))


def _from_table(table: Table, ledger: Ledger) -> list[Channel]:
    if table.title:
        rows = counted(len(table.title), "row")
        dated = sum(any(map(is_date, row)) and any(map(is_number, row)) for row in table.above)
        note = ledger.notice if dated > 1 else ledger.routine  # they may be another table
        note("title", "Read {rows} above the table as a title.", rows=rows)
    if ledger.options.columns and any(table.header):
        header, template = (
            excerpt(", ".join(table.header)),
            "The header {header} gives way to {flag}.",
        )
        ledger.routine("header replaced", template, header=header, flag=option("columns"))
    return Extraction(table, ledger).channels()


def _why_unread(ledger: Ledger) -> str:
    """Of a table that gave nothing."""
    unused = [c for c in ledger.columns if c.role == "ignore"]
    unused.sort(key=lambda c: (c.remark in ("text", "empty", "no readings"), -len(c.remark)))
    reasons = [
        f"column {excerpt(c.heading) if c.heading else c.position}: {c.remark}" for c in unused
    ]
    cause = "has no readings of settlement, pore pressure or fill"
    return cause + (f" ({'; '.join(reasons[:5])})" if reasons else "")


@dataclass
class _Sheet:
    name: str
    ledger: Ledger
    channels: list[Channel] = field(default_factory=list)
    passed: str = ""  # why it is not read
    workings: bool = False

    @property
    def measured(self) -> list[Channel]:
        return [channel for channel in self.channels if not channel.is_load]

    @property
    def instruments(self) -> set[tuple[str, ...]]:
        """Those with a number, since a letter alone may be a symbol."""
        found = {names.marks(c.instrument) or names.marks(self.name) for c in self.measured}
        return {marks for marks in found if any(part.isdigit() for part in marks)}


def _from_sheets(grids: list[Grid], ledger: Ledger) -> list[Channel]:
    """Every sheet with readings. One whose dates are ambiguous follows the others."""
    sheets = [_tried(grid, ledger) for grid in grids]
    if len(orders := {s.ledger.order for s in sheets if s.ledger.order}) == 1:
        ledger.order = orders.pop()
        for index, sheet in enumerate(sheets):
            if any(isinstance(doubt, OrderUnknown) for doubt in sheet.ledger.doubts):
                sheets[index] = _tried(grids[index], ledger)
    if not ledger.options.sheets:
        _pass_over_workings(sheets)
    for sheet in sheets:
        if sheet.passed and ledger.options.sheets and not sheet.ledger.unclear:
            sheet.ledger.doubts.append(InputError(sheet.passed))
        elif sheet.passed:
            if sheet.ledger.unclear:  # shown only if no sheet has readings
                sheet.ledger.unclear += sheet.ledger.doubts
            sheet.ledger.doubts = []
            if sheet.passed != "is empty":
                template = "Not read: sheet {name!r} {why}."
                ledger.notice("sheet unread", template, name=sheet.name, why=sheet.passed)
        ledger.absorb(sheet.ledger, sheet.name, read=not sheet.passed)
    if all(sheet.passed for sheet in sheets) and not (ledger.doubts or ledger.unclear):
        passed = sorted((f"{excerpt(s.name)} {s.passed}" for s in sheets), key=len, reverse=True)
        raise InputError(f"no sheet has readings: {listed(passed, 2) or 'there are none'}")
    return [channel for sheet in sheets if not sheet.passed for channel in sheet.channels]


def _tried(grid: Grid, whole: Ledger) -> _Sheet:
    sheet = _Sheet(grid.sheet, ledger := whole.for_sheet())
    sheet.workings = bool(words.WORKINGS.search(in_english(grid.sheet)))
    headed = True
    try:
        if grid.hidden:
            raise NoTable(f"is hidden; {option('sheets', grid.sheet)} reads it")
        table = find_table(grid, _vocabulary(ledger), ledger.options.columns)
        meanings = [interpret(heading) for heading in table.headings]
        headed = any(m.role in (*MEASURES, "value") for m in meanings)
        headed |= any(ledger.lookup(ledger.options.roles, h) for h in table.headings)
        if not names.marks(grid.sheet) and not any(names.is_coded(m.name) for m in meanings):
            texts = [*(m.english for m in meanings), *map(in_english, table.title)]
            sheet.workings |= any(map(words.WORKING_COLUMN.search, texts))
        sheet.channels = _from_table(table, ledger)
        faulty = any(not isinstance(doubt, OrderUnknown) for doubt in ledger.doubts)
        if not sheet.channels and not (headed and faulty):
            sheet.passed = _why_unread(ledger)
    except InputError as error:
        if error.option:
            raise
        if isinstance(error, NoTable) or not headed:
            sheet.passed = error.cause
        else:
            others = f" ({option('sheets')} reads only the sheets named)"
            cause = error.cause if ledger.options.sheets else error.cause + others
            ledger.doubts.append(InputError(cause, error.key))
    return sheet


def _pass_over_workings(sheets: list[_Sheet]) -> None:
    """Only while some other sheet has readings."""
    left = [sheet for sheet in sheets if not sheet.passed]

    def pass_over(chosen: list[_Sheet], reason: str, unless_new: bool) -> None:
        rest = [s for s in left if not s.passed and all(s is not other for other in chosen)]
        quantities = {MEASURES[c.role] for sheet in rest for c in sheet.channels}
        known = set().union(*(sheet.instruments for sheet in rest))
        for sheet in chosen if quantities - {*LOADS} else ():
            own = {MEASURES[c.role] for c in sheet.channels}
            new = (known and sheet.instruments - known) or own - quantities
            if not sheet.passed and not (unless_new and new):
                sheet.passed = f"{reason}; {option('sheets', sheet.name)} reads it"

    pass_over([s for s in left if s.workings], "holds workings", False)
    views = [s for s in left if words.VIEW.search(in_english(s.name))]
    pass_over(views, "shows the readings of other sheets", True)
    elapsed = [s for s in left if s.measured and s.channels[0].elapsed]
    if any(not s.passed and s.measured and not s.channels[0].elapsed for s in left):
        pass_over(elapsed, "has no dates, as the others have", True)
