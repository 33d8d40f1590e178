"""The flags that match readings to a cell, for every command that compares the two.

Each sets keys of the case's `[site]` table, so the case that a report keeps holds them too.
"""

import re
from typing import TYPE_CHECKING, Annotated, Any

from cellmodel.errors import InputError, excerpt
from stonecol.commands._reading_options import _flag

if TYPE_CHECKING:
    from cellmodel.inputs.case import Case
    from cellmodel.inputs.site import Instrument
    from stonecol_io.monitoring import Readings

_ACROSS = ("r", "region", "x")  # each replaces the others
ReadingsOption = Annotated[
    str | None, _flag("--readings", "FILE", "A monitoring file; see stonecol readings.")
]
LoadStartOption = Annotated[
    str | None,
    _flag("--start", "DATE", "The load's time zero; by default site.start or the first reading."),
]
InstrumentOption = Annotated[
    list[str] | None,
    _flag(
        "--instrument",
        '"NAME: KEY=VALUE, ..."',
        'An instrument\'s place and zero, as in "P1: z=4 m, region=soil". Keys: z, r, region, '
        "x, installed, rezeroed, baseline, tip_settles. Repeatable.",
    ),
]
OnlyOption = Annotated[
    list[str] | None, _flag("--only", "NAME", "An instrument to use; by default all. Repeatable.")
]
ImmediateOption = Annotated[
    str | None,
    _flag(
        "--immediate-settlement",
        "LENGTH",
        "Added to the model in proportion to the load; its value under the peak load.",
    ),
]


def instrument_entries(given: list[str] | None, entries: Any = ()) -> list[dict[str, Any]]:
    """Tables for `site.instruments`: `entries`, changed by the --instrument flags."""
    found = {entry["name"].casefold(): dict(entry) for entry in entries}
    for text in given or ():
        if not (match := re.fullmatch(r"(?s)(.+?):\s*(\w+\s*=.*)", text)):
            cause = f'{excerpt(text)} should look like "P1: z=4 m, region=soil"'
            raise InputError(cause, "--instrument")
        name = " ".join(match[1].split())
        entry = found.setdefault(name.casefold(), {"name": name})
        for pair in re.split(r"[,;]\s*(?=\w+\s*=)", match[2]):
            key, _, value = (part.strip() for part in pair.partition("="))
            key = key.lower()
            for rival in _ACROSS if key in _ACROSS else ():
                entry.pop(rival, None)
            entry[key] = [*entry.get(key, ()), value] if key == "rezeroed" else value
    return list(found.values())


def instruments(given: list[str] | None) -> "tuple[Instrument, ...]":
    """The --instrument flags alone, where there is no case."""
    from cellmodel.inputs.site import Site

    entries = instrument_entries(given)
    try:
        return Site(**dict[str, Any](instruments=entries)).instruments
    except InputError as error:
        raise flag_error(error, "--instrument", entries) from None


def with_site_flags(
    case: "Case",
    readings: "Readings | None" = None,
    start: str | None = None,
    instrument: list[str] | None = None,
    immediate_settlement: str | None = None,
) -> "Case":
    """The case with the flags in its `[site]` table. Read `readings` with the same --start."""
    from compare.field.instruments.matching import chosen_series

    changes: dict[str, tuple[str, Any]] = {}
    if start is not None:
        changes["--start"] = "site.start", readings.start if readings else start
    if instrument:
        if readings:
            chosen_series(readings, [entry["name"] for entry in instrument_entries(instrument)])
        entries = case.to_dict().get("site", {}).get("instruments", ())
        changes["--instrument"] = "site.instruments", instrument_entries(instrument, entries)
    if immediate_settlement is not None:
        changes["--immediate-settlement"] = "site.immediate_settlement", immediate_settlement
    for flag, (key, value) in changes.items():
        try:
            case = case.replace({key: value})
        except InputError as error:
            raise flag_error(error, flag, value) from None
    return case


def flag_error(error: InputError, flag: str, entries: Any) -> InputError:
    """An error in a table that a flag filled, blamed on the flag."""
    at = re.search(r"instruments\[(\d+)\]\.(.*)", error.key or "")
    where = f"{flag} {entries[int(at[1]) - 1]['name']}: {at[2]}" if at else flag
    return InputError(error.cause, where)
