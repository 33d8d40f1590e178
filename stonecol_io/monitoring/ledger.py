"""The account of one reading of a file: what was understood, skipped and assumed."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from cellmodel.errors import InputError, excerpt, option, suggestion
from cellmodel.notes import Note, notice, routine, warning
from cellmodel.wording import counted, listing
from stonecol_io.monitoring.headings import Meaning, split_unit
from stonecol_io.monitoring.options import ReadingOptions
from stonecol_io.monitoring.record import LOADS, Column
from stonecol_io.tables.grid import Floats, Indices, tidy

UNDATED = "no readable date or time"


@dataclass
class Channel:
    """The readings of one instrument in one column, in m or kPa, in the file's order and sign."""

    instrument: str
    role: str
    seconds: Floats
    values: Floats
    offsets: Floats | None = None
    basis: str | None = None
    elapsed: bool = False
    sheet: str = ""
    downward: int = 0  # the sign of settlement, where the file states it
    heading: str | None = None  # in English; None where a column names the instrument

    @property
    def is_load(self) -> bool:
        return self.role in LOADS


@dataclass
class Ledger:
    options: ReadingOptions
    columns: list[Column] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    doubts: list[InputError] = field(default_factory=list)  # each stops the reading
    unclear: list[InputError] = field(default_factory=list)  # these do if nothing else is read
    skipped: Counter[str] = field(default_factory=Counter)
    origin: float | None = None  # where the file itself says when time is zero
    order: str | None = None  # of day and month, once some sheet has shown it
    zone: float | None = None  # of the dates, in s ahead of UTC
    # Where the format itself says what things are: each column's role, and that of each
    # instrument's type of reading.
    fixed: tuple[Meaning, ...] = ()
    quantities: Mapping[tuple[str, str], Meaning] = field(default_factory=dict)
    _places: dict[str, list[str]] = field(default_factory=dict)
    _matched: set[str] = field(default_factory=set)
    _offered: dict[str, None] = field(default_factory=dict)

    def routine(self, kind: str, template: str, **quantities: Any) -> None:
        self.notes.append(routine(kind, template, **quantities))

    def notice(self, kind: str, template: str, **quantities: Any) -> None:
        self.notes.append(notice(kind, template, **quantities))

    def warn(self, kind: str, template: str, **quantities: Any) -> None:
        self.notes.append(warning(kind, template, **quantities))

    def for_sheet(self) -> "Ledger":
        """One to write in while trying a sheet that may turn out to hold no readings."""
        return Ledger(
            self.options, order=self.order, _matched=self._matched, _offered=self._offered
        )

    def absorb(self, sheet: "Ledger", name: str, read: bool) -> None:
        for mine, theirs in ((self.doubts, sheet.doubts), (self.unclear, sheet.unclear)):
            keys = (", ".join(filter(None, [f"sheet {excerpt(name)}", e.key])) for e in theirs)
            mine += [InputError(e.cause, key) for e, key in zip(theirs, keys, strict=True)]
        if read:
            self.columns += sheet.columns
            self.notes += sheet.notes
            self.skipped += sheet.skipped
            self.origin = self.origin if sheet.origin is None else sheet.origin
            for reason, places in sheet._places.items():
                self._places[reason] = [*self._places.get(reason, ()), *places]

    @contextmanager
    def doubting(self) -> Iterator[None]:
        """Keeps a fault of the file for the one message that names them all."""
        try:
            yield
        except InputError as error:
            if error.option:
                raise
            self.doubts.append(error)

    def skip(self, reason: str, rows: Indices, sheet: str = "") -> None:
        if len(rows):
            self.skipped[reason] += len(rows)
            where = f" of {sheet}" if sheet else ""
            places = [f"{row}{where}" for row in rows[:4]]
            self._places[reason] = [*self._places.get(reason, ()), *places]

    def note_skipped(self) -> None:
        for reason, count in self.skipped.items():
            places = self._places[reason][:4]
            where = ", ".join(places) + (", ..." if count > len(places) else "")
            note = self.notice if reason == UNDATED else self.routine
            template = "Skipped {rows}: {reason} (row {where})."
            note("rows skipped", template, rows=counted(count, "row"), reason=reason, where=where)

    def lookup(self, given: Mapping[str, str], *names: str, position: int = 0) -> str | None:
        """What an option says of this column."""
        if not (self.options.roles or self.options.units):
            return None
        self._offered.update(dict.fromkeys(split_unit(name)[0] for name in names if name))
        self._matched.update(found := keys_naming(given, names, position))
        return given[found[0]] if found else None

    def require_options_used(self, roles: Iterable[str]) -> None:
        """An option that names no column is a slip, and the result would not be what was meant."""
        unknown = [("roles", key) for key in self.options.roles]
        unknown += [("units", key) for key in self.options.units if key not in roles]
        for keyword, key in unknown:
            if key not in self._matched:
                hint = (
                    suggestion(key, list(self._offered)[:30]) if self._offered else "count from 1"
                )
                raise InputError(f"there is no column {excerpt(key)}; {hint}", option(keyword))


def keys_naming(keys: Collection[str], names: Iterable[str], position: int = 0) -> list[str]:
    """The keys of an option that fit a column: exact names, then its position, then patterns."""
    known = {tidy(n).casefold() for name in names if name for n in (name, split_unit(name)[0])}
    exact = [key for key in keys if tidy(key).casefold() in known]
    placed = [key for key in keys if position and key == str(position)]
    like = [key for key in keys if any(fnmatchcase(name, key.casefold()) for name in known)]
    return exact + placed + like[::-1]


def listed(names: Iterable[str], most: int = 6) -> str:
    return listing(list(dict.fromkeys(names)), most)
