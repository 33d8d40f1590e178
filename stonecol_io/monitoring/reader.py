"""From a file or a DataFrame to `Readings`."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from cellmodel.errors import InputError, excerpt, option
from cellmodel.inputs import textfile
from cellmodel.notes import Note, warning
from stonecol_io.monitoring import ags, assembly, sheets
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.exclusion import without_excluded
from stonecol_io.monitoring.headings import MEASURES
from stonecol_io.monitoring.identity import name_channels
from stonecol_io.monitoring.layout import find_table
from stonecol_io.monitoring.ledger import Channel, Ledger, listed
from stonecol_io.monitoring.options import ReadingOptions
from stonecol_io.monitoring.record import Column, Readings, Series
from stonecol_io.monitoring.roles import as_role, is_role
from stonecol_io.tables import limits
from stonecol_io.tables.ags_groups import is_ags
from stonecol_io.tables.delimited import DELIMITERS, as_utf8, read_text
from stonecol_io.tables.grid import Grid, from_frame
from stonecol_io.tables.languages import in_english
from stonecol_io.tables.workbook import read_workbook, workbook_kind

_NO_LOSS = ("as asked", "empty", "no readings")


class Unread(InputError):
    """A file that could not be read, with what its columns were taken for until then."""

    columns: tuple[Column, ...] = ()


def read_readings(
    source: str | os.PathLike[str] | pd.DataFrame,
    options: ReadingOptions | None = None,
    **changes: Any,
) -> Readings:
    """A monitoring file as settlement (m), pore pressure (kPa) and loads against time (s).

    source: the path of a text file (CSV, TOA5, AGS4) or a workbook (xlsx, xls); or a DataFrame.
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
        ledger.require_no_doubts()
    except InputError as error:
        refusal = Unread(error.cause, error.key, error.source or name)
        refusal.columns = tuple(dict.fromkeys(ledger.columns))
        raise refusal from None
    notes = dict.fromkeys(
        [
            *ledger.notes,
            *_column_notes(ledger),
            *_unread_vacuum(ledger, series),
            *ledger.skipped_notes(),
        ]
    )
    columns = tuple(dict.fromkeys(ledger.columns))
    return Readings(name, start, series, form, columns, ledger.skipped, tuple(notes), shared)


def _grids(source: Any, ledger: Ledger) -> tuple[list[Grid], str]:
    if isinstance(source, pd.DataFrame):
        return [from_frame(source)], "DataFrame"
    return file_grids(textfile.read_bytes(source, limits.FILE_BYTES), ledger.options, ledger.notes)


def file_grids(data: bytes, options: ReadingOptions, notes: list[str]) -> tuple[list[Grid], str]:
    """A file's sheets, or its text as one, and the name of its format."""
    if kind := workbook_kind(data):
        return read_workbook(data, options.sheets), f"{kind} workbook"
    if options.sheets:
        raise InputError("is a text file, which has no sheets", option("sheets"))
    data, encoding = as_utf8(data, options.encoding, notes)
    grid = read_text(data, notes)
    return [grid], f"{encoding} text with {DELIMITERS[grid.delimiter]}"


def _extract(source: Any, ledger: Ledger) -> tuple[list[Channel], str]:
    grids, form = _grids(source, ledger)
    if is_ags(grids):
        table, form = ags.monitoring_table(grids, ledger), f"AGS4, {form}"
    elif len(grids) != 1:
        return sheets.from_sheets(grids, ledger), form
    else:
        table = find_table(grids[0], ledger.options.columns)
        form = f"TOA5, {form}" if table.logger else form
    channels = sheets.from_table(table, ledger)
    if not (channels or ledger.doubts or ledger.unclear):
        _require_options_used(ledger)
        cause = sheets.why_unread(ledger)
        hint = f"; {option('roles')} says what a column holds"
        raise InputError(cause + hint * (option("roles") not in cause))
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
        ledger.require_no_doubts()


def _unread_vacuum(ledger: Ledger, series: Sequence[Series]) -> Iterator[Note]:
    """A forecast that leaves out a vacuum is wrong several times over."""
    unused = (c for c in ledger.columns if c.role == "ignore" and c.remark not in _NO_LOSS)
    found = [excerpt(c.heading) for c in unused if words.VACUUM.search(in_english(c.heading))]
    if found and all(s.quantity != "vacuum" for s in series):
        yield warning(
            "vacuum unread",
            "Column {found} speaks of a vacuum, but is not read as a suction; {hint} reads it.",
            found=found,
            hint=as_role("COLUMN", "vacuum kPa"),
        )


def _column_notes(ledger: Ledger) -> list[str]:
    groups: dict[str, list[str]] = {}
    for column in ledger.columns:
        name = excerpt(column.heading) if column.heading not in ("", "-") else str(column.position)
        if column.role == "ignore":
            groups.setdefault(f"Not used ({column.remark})", []).append(name)
        elif column.remark and column.role in MEASURES:
            groups.setdefault(f"Taken as {column.role} ({column.remark})", []).append(name)
    return [f"{text}: column {listed(names, 12)}." for text, names in groups.items()]
