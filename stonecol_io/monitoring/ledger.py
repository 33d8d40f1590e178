"""The account of one reading of a file: what was understood, skipped and assumed."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from cellmodel.errors import InputError, excerpt, option, suggestion
from stonecol_io.monitoring.headings import split_unit
from stonecol_io.monitoring.options import ReadingOptions
from stonecol_io.monitoring.record import LOADS, Column
from stonecol_io.tables.grid import Floats, Indices, tidy

_SHOWN = 40  # doubts in one message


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
    notes: list[str] = field(default_factory=list)
    doubts: list[InputError] = field(default_factory=list)  # each stops the reading
    unclear: list[InputError] = field(default_factory=list)  # these do if nothing else is read
    skipped: Counter[str] = field(default_factory=Counter)
    origin: float | None = None  # where the file itself says when time is zero
    order: str | None = None  # of day and month, once some sheet has shown it
    zone: float | None = None  # of the dates, in s ahead of UTC
    _places: dict[str, list[str]] = field(default_factory=dict)
    _matched: set[str] = field(default_factory=set)
    _offered: dict[str, None] = field(default_factory=dict)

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

    def require_no_doubts(self) -> None:
        places: dict[str, list[str]] = {}
        for doubt in self.doubts:
            places.setdefault(doubt.cause, []).extend(filter(None, [doubt.key]))
        found = [InputError(cause, listed(keys, _SHOWN) or None) for cause, keys in places.items()]
        if len(found) > 1:
            items = "; ".join(f"({n}) {doubt}" for n, doubt in enumerate(found[:_SHOWN], 1))
            more = f"; and {len(found) - _SHOWN:,} more" * (len(found) > _SHOWN)
            raise InputError(f"{len(found):,} things are not clear: {items}{more}")
        if found:
            raise found[0]

    def skip(self, reason: str, rows: Indices, sheet: str = "") -> None:
        if len(rows):
            self.skipped[reason] += len(rows)
            where = f" of {sheet}" if sheet else ""
            places = [f"{row}{where}" for row in rows[:4]]
            self._places[reason] = [*self._places.get(reason, ()), *places]

    def skipped_notes(self) -> list[str]:
        notes = []
        for reason, count in self.skipped.items():
            places = self._places[reason][:4]
            where = ", ".join(places) + (", ..." if count > len(places) else "")
            notes.append(f"Skipped {counted(count, 'row')}: {reason} (row {where}).")
        return notes

    def lookup(self, given: Mapping[str, str], *names: str, position: int = 0) -> str | None:
        """What an option says of this column. An exact name wins over a position or a pattern."""
        if not (self.options.roles or self.options.units):
            return None
        self._offered.update(dict.fromkeys(split_unit(name)[0] for name in names if name))
        known = {tidy(n).casefold() for name in names if name for n in (name, split_unit(name)[0])}
        exact = [key for key in given if tidy(key).casefold() in known]
        placed = [key for key in given if position and key == str(position)]
        like = [k for k in given if any(fnmatchcase(name, k.casefold()) for name in known)]
        self._matched.update(found := exact + placed + like[::-1])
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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int = 6) -> str:
    unique = list(dict.fromkeys(names))
    more = f" and {len(unique) - most} more" if len(unique) > most else ""
    return ", ".join(unique[:most]) + more
