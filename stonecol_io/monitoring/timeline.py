"""A column of dates. The order of day and month is decided from all of it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt, option
from cellmodel.inputs.units import DAY
from stonecol_io.tables import dates
from stonecol_io.tables.grid import Cells, Floats, Indices, distinct, filled, matching
from stonecol_io.tables.numbers import MISSING, is_number


class OrderUnknown(InputError):
    """Every date can be read both day first and month first."""


@dataclass(frozen=True)
class Times:
    seconds: Floats  # on the file's own clock, from 1970 or from its zero; NaN where unreadable
    offsets: Floats | None = None  # from UTC; NaN where no zone is written
    order: str | None = None  # where the dates depend on it
    elapsed: bool = False
    serial: bool = False


def read_dates(
    cells: Cells, rows: Indices, order: str | None, clocks: Cells = None, from_1904: bool = False
) -> Times:
    """`clocks` is a separate column with the time of day."""
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        for pattern, usual in dates.RESPELT:
            cells = pc.replace_substring_regex(cells, pattern, usual)
    iso = matching(cells, r"^\d{4}-\d\d-\d\d($|[T ]\d\d:)")
    day_cells = pc.utf8_slice_codeunits(cells, 0, 10)
    clock_cells = pc.utf8_slice_codeunits(cells, 11, 80)
    if not iso.all():
        parts = pc.extract_regex(cells.filter(~iso), "(?s)" + dates.DATE_AND_TIME)
        day_cells = pc.replace_with_mask(day_cells, pa.array(~iso), parts.field("day"))
        clock_cells = pc.replace_with_mask(clock_cells, pa.array(~iso), parts.field("clock"))
    if clocks is not None:
        clock_cells = pc.if_else(filled(clocks), clocks, clock_cells)

    texts, which = distinct(day_cells)
    serials = np.array([dates.serial(text, from_1904) for text in texts], dtype=float)
    days = {name: serials.copy() for name in dates.ORDERS}
    for index in np.flatnonzero(np.isnan(serials)):
        for name, day in dates.meanings(texts[index]).items():
            days[name][index] = day

    def example(index: int) -> str:
        return f"{excerpt(texts[index])} (row {rows[int((which == index).argmax())]})"

    chosen = _order(days, order, example)
    matters = any(not np.array_equal(days[chosen], d, equal_nan=True) for d in days.values())
    if matters:
        _require_unswapped(days, chosen, which)
    clock_texts, which_clock = distinct(clock_cells)
    time, offsets = np.array(_times_of_day(clock_texts), float).reshape(-1, 2).T
    return Times(
        days[chosen][which] + time[which_clock],
        offsets[which_clock] if np.isfinite(offsets).any() else None,
        chosen if matters else None,
        serial=bool(np.isfinite(serials).any()),
    )


def _times_of_day(texts: list[str]) -> list[tuple[float | None, float | None]]:
    """Seconds from midnight and offsets from UTC. What a bare number means shows in the rest."""
    numbers = [text for text in texts if is_number(text)]
    fractions = all(re.fullmatch(r"0([.,]\d+)?", text) for text in numbers)
    hours = all(re.fullmatch(r"\d\d?", text) for text in numbers)

    def one(text: str) -> tuple[float | None, float | None]:
        if MISSING.fullmatch(text):
            return 0.0, None
        if fractions and is_number(text):
            return round(float(text.replace(",", ".")) * DAY), None
        if text.isdecimal():  # 9, or 0930
            text = f"{text}:00" if hours else f"{text[:-2] or 0}:{text[-2:]:0>2}"
        elif len(text) > 11 and text[10] in "T " and text[4] == "-":  # with a dummy date
            text = text[11:]
        elif ":" not in text and text.isascii():  # 9.30, or 9 am
            text = re.sub(r"(?i)^(\d\d?)(?= ?[ap]m)", r"\1:00", text.replace(".", ":", 2))
        return dates.clock(text) or (None, None)

    return list(map(one, texts))


def _order(days: dict[str, Floats], given: str | None, example: Callable[[int], str]) -> str:
    valid = {name: np.isfinite(found) for name, found in days.items()}
    year_last = valid["dmy"] | valid["mdy"]
    if given:
        if (wrong := (year_last | valid["ymd"]) & ~valid[given]).any():
            asked = option("date_order", given)
            raise InputError(f"{example(int(wrong.argmax()))} does not fit {asked}")
        return given
    if not year_last.any():
        return "ymd"
    fitting = [name for name in ("dmy", "mdy") if valid[name][year_last].all()]
    # 24/03/15 may have its year first, but not if that scatters the dates more widely.
    if valid["ymd"][year_last].all():
        spans = {name: np.ptp(days[name][year_last]) for name in (*fitting, "ymd")}
        if all(spans["ymd"] < spans[name] for name in fitting):
            fitting.append("ymd")
    if not fitting:
        first, second = (example(int((year_last & ~valid[n]).argmax())) for n in ("mdy", "dmy"))
        cause = f"{first} has the day first but {second} has the month first"
        raise InputError(f"{cause}; correct the file")
    for name in fitting[1:]:
        if (differs := year_last & (days[name] != days[fitting[0]])).any():
            choices = " or ".join(option("date_order", name) for name in fitting)
            cause = "the order of day and month is ambiguous in every date, such as"
            cause = cause.replace("day and month", "day and year") if name == "ymd" else cause
            raise OrderUnknown(f"{cause} {example(int(differs.argmax()))}; give {choices}")
    return fitting[0]


def _require_unswapped(days: dict[str, Floats], order: str, which: Indices) -> None:
    """A spreadsheet set to the other order turns 05/01 into 1 May and leaves 13/01 as text."""
    found = days[order]
    converted = days["dmy"] == days["mdy"]
    moments = found[converted].astype("datetime64[s]").tolist()
    if not moments or any(moment.day > 12 for moment in moments):
        return
    swapped = found.copy()
    other = [moment.replace(day=moment.month, month=moment.day) for moment in moments]
    swapped[converted] = np.array(other, "datetime64[s]").astype(float)
    as_read, undone = (np.diff(d[which][np.isfinite(found[which])]) for d in (found, swapped))
    if (as_read < 0).any() and (undone >= 0).all():
        cause = "mixes date cells with dates as text, and the cells are in sequence only with"
        raise InputError(f"{cause} day and month swapped; correct them in the spreadsheet")


def read_moment(given: str | date, order: str | None = None) -> Times:
    """One date given by the user. Raises InputError if it is none, or is ambiguous."""
    text = given.isoformat() if isinstance(given, date) else str(given).strip()
    try:
        times = read_dates(pa.array([text]), np.array([1]), order)
    except InputError:
        raise InputError(f"{excerpt(text)} is ambiguous; write it as YYYY-MM-DD") from None
    if np.isnan(times.seconds[0]) or times.serial:
        raise InputError(f"{excerpt(text)} is not a date; write it as YYYY-MM-DD")
    return times
