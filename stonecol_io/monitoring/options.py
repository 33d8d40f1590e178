"""What a user can say about a file that does not speak for itself."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from cellmodel.errors import InputError, excerpt, option, suggestion

_CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "downward": ("positive", "negative"),
}


def _exclusions(given: object) -> tuple[str, ...]:
    """Each as the text `instrument=time`, or either alone."""
    if isinstance(given, Mapping):
        return tuple(f"{name}={when}" for name in given for when in _exclusions(given[name]))
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(text for item in given for text in _exclusions(item))
    if given is None:
        return ()
    return (given.isoformat() if isinstance(given, date) else " ".join(str(given).split()),)


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """How to read a monitoring file. An ordinary file needs none of these.

    columns: headings by position, for a file with none: `"date,-,settlement mm"`.
    roles: heading, pattern or position -> role and unit: `{"SP*": "settlement mm"}`.
    units: role, heading, pattern or position -> unit: `{"settlement": "mm"}`.
    date_order: `dmy`, `mdy` or `ymd`.
    decimal: `point` or `comma`.
    sheets: the sheets to read; by default all that hold readings.
    encoding: of a text file, such as `cp1250`.
    start: the moment at which `time_s` is zero.
    downward: the sign that the file gives to settlement, `positive` or `negative`.
    exclude: readings to leave out: an instrument, a date or elapsed time, or both, as in
        `["SP1=2024-03-05", "SP2=35 d", "SP3=2024-04-01..2024-04-20", "SP4", "2024-05-02"]`.
        A dict of instrument -> times does the same.
    """

    columns: str | Sequence[str] = ()
    roles: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    decimal: str | None = None
    sheets: str | Sequence[str] = ()
    encoding: str | None = None
    start: str | date | None = None
    downward: str | None = None
    exclude: str | date | Sequence[str | date] | Mapping[str, Any] = ()

    def __post_init__(self) -> None:
        def put(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        columns, sheets = self.columns or (), self.sheets or ()
        columns = re.split("[,;]", columns) if isinstance(columns, str) else columns
        put("columns", tuple(str(name or "").strip() for name in columns))
        put("sheets", (sheets,) if isinstance(sheets, str) else tuple(map(str, sheets)))
        put("exclude", _exclusions(self.exclude))
        for name in ("roles", "units"):
            pairs = getattr(self, name) or {}
            if not isinstance(pairs, Mapping):
                cause = f"should be a dict keyed by column, not {excerpt(pairs)}"
                raise InputError(cause, option(name))
            put(name, {str(key).strip(): str(value).strip() for key, value in pairs.items()})
        for name, choices in _CHOICES.items():
            if (given := getattr(self, name)) is not None:
                word = str(given).strip().lower()
                word = {".": "point", ",": "comma"}.get(word, word)
                if word not in choices:
                    hint = "use " + ", ".join(choices) if len(word) < 4 else None
                    cause = f"{excerpt(given)} is not known; {hint or suggestion(word, choices)}"
                    raise InputError(cause, option(name))
                put(name, word)
