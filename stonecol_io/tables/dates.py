"""Dates and times as people spell them. The order of day and month is decided by the column."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt, option
from cellmodel.inputs.units import DAY
from stonecol_io.tables.grid import Cells, Floats, Indices, distinct, filled, matching, tidy
from stonecol_io.tables.languages import entries, folded, from_all, languages
from stonecol_io.tables.numbers import MISSING, is_number

_ENGLISH = "january jan, february feb, march mar, april apr, may, june jun, july jul, august aug, "
_ENGLISH += "september sept sep, october oct, november nov, december dec"
MONTHS = {
    name: month
    for listed in (_ENGLISH, *(language.get("months", "") for language in languages().values()))
    for month, names in enumerate(entries(folded(listed)), 1)
    for name in names.split()
}
ORDERS = ("dmy", "mdy", "ymd")

_FILLER = re.compile(
    r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b|(?<=\d)(st|nd|rd|th|er)\b"
    r"|\b(of|de|at)\b"
)
_WEEKDAYS = set(folded(" ".join(from_all("weekdays"))).split())
_MARKS = re.compile("|".join(map(folded, from_all("date_marks"))))
_NUMBERED_MONTH = re.compile(
    rf"(?:{'|'.join(map(folded, from_all('before_month')))}) ?(1[0-2]|0?[1-9])\b"
)
_ERAS = {folded(k): v for each in languages().values() for k, v in each.get("eras", {}).items()}
# Patterns and replacements that put 오후 3:00 or 9時30分 in the usual form.
_RESPELT = (
    (r"(\d\d?) ?[時时시] ?(\d\d) ?[分분]", r"\1:\2"),
    *(
        (rf"(?:{'|'.join(from_all(half))}) ?(\d\d?:\d\d(?::\d\d)?)", rf"\1 {mark}")
        for half, mark in (("morning", "am"), ("afternoon", "pm"))
    ),
)
_CLOCK = re.compile(
    r"(\d{1,5})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.? ?m\.?|h|hrs|uhr)?"
    r" ?(?:(z|utc|gmt|[a-z]{3,4})? ?(?:([-+])(\d\d?):?(\d\d)?)?)"
)
# In hours. Only the differences between zones in one file matter.
_ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "awst": 8, "sgt": 8,
    "hkt": 8, "ict": 7, "jst": 9, "acst": 9.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
    "bst": 1, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8,
    "pdt": -7,
}  # fmt: skip
_DATE_AND_TIME = r"^(?P<day>.*?)[Tt ,_@-]*(?P<clock>\d\d?[:h]\d\d.*)?$"
_SPLIT = re.compile(_DATE_AND_TIME)
_EPOCH = date(1970, 1, 1).toordinal()
_SERIAL_EPOCH = (25569, 24107)  # 1970-01-01 in a spreadsheet that counts from 1900, or from 1904


def _day(year: str, month: str, day: str) -> float | None:
    if len(year) not in (2, 4) or len(day) > 2 or not (year + day).isdecimal():
        return None
    full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 69 else 1900)
    try:
        found = date(full, MONTHS.get(month) or int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return (found.toordinal() - _EPOCH) * DAY if 1901 <= full < 2200 else None


@lru_cache(maxsize=4096)
def meanings(text: str) -> dict[str, float]:
    """The date in seconds from 1970, for each order of day, month and year that gives one.

    >>> list(meanings("13/01/2024")), list(meanings("01/02/2024"))
    (['dmy'], ['dmy', 'mdy'])
    """
    text = re.sub(r" ?\(\D{1,9}\)$", "", folded(tidy(text[:60])))  # the day of the week
    text = _FILLER.sub(" ", text).strip(" ,'")
    if (era := re.match(r"(\D{1,2}) ?(\d\d?)(?=[./年])", text)) and era[1] in _ERAS:
        text = f"{_ERAS[era[1]] + int(era[2])}{text[era.end() :]}"
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    text = _NUMBERED_MONTH.sub(lambda m: entries(_ENGLISH)[int(m[1]) - 1].split()[0], text)
    text = _MARKS.sub(" ", text)
    parts = re.findall(r"\d+|[a-z]+", text)
    parts = parts[1:] if len(parts) == 4 and parts[0] in _WEEKDAYS else parts
    if len(parts) != 3 or re.search(r"[^-–/., \w]|^-|\d,\d+[. ]|[. ]\d+,\d+$", text):
        return {}
    a, b, c = parts
    found = {"dmy": _day(c, b, a), "mdy": _day(c, a, b), "ymd": _day(a, b, c)}
    if len(a) == 4 or a in MONTHS or b in MONTHS:
        only = next((day for day in found.values() if day is not None), None)
        if len(a) == len(c) == 2 and only is not None:  # 15-Mar-24, or 24-Mar-15
            found["mdy"] = found["dmy"]
        else:
            found = dict.fromkeys(ORDERS, only)
    return {order: day for order, day in found.items() if day is not None}


def serial(text: str, from_1904: bool = False) -> float | None:
    """A spreadsheet's day number (1954 to 2119), Unix time, or yyyymmddhhmm, in seconds."""
    if re.fullmatch(r"[2-7]\d{4}([.,]\d*)?", text):
        return float(round((float(text.replace(",", ".")) - _SERIAL_EPOCH[from_1904]) * DAY))
    if re.fullmatch(r"1\d{9}(\.\d*)?|1\d{12}", text):
        return float(text) / (1000 if len(text) == 13 and text.isdigit() else 1)
    if match := re.fullmatch(r"(\d{8})[T_ ]?(\d\d)(\d\d)(\d\d)?Z?", text):
        day, time = meanings(match[1]), clock(f"{match[2]}:{match[3]}:{match[4] or '00'}")
        return day["ymd"] + time[0] if day and time else None
    return None


def _respelt(text: str) -> str:
    for pattern, usual in () if text.isascii() else _RESPELT:
        text = re.sub(pattern, usual, text)
    return text


def clock(text: str, duration: bool = False) -> tuple[float, float | None] | None:
    """Seconds from midnight, and the zone's offset in seconds if one is written."""
    match = _CLOCK.fullmatch(re.sub(r"\s", " ", _respelt(text).lower()))
    if not match:
        return None
    hours, minutes, seconds, half, zone, sign, zone_hours, zone_minutes = match.groups()
    second = float((seconds or "0").replace(",", "."))
    if int(minutes) > 59 or second >= 61 or (half and int(hours) > 12):
        return None
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    time = 3600 * hour + 60 * int(minutes) + second
    if (time > DAY and not duration) or (zone and zone not in _ZONES):
        return None
    if sign:
        return time, int(sign + "1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0))
    return time, 3600 * _ZONES[zone] if zone else None


def is_date(text: str) -> bool:
    """Whether this is a written date, with or without a time. A bare number is not."""
    match = 5 < len(text) < 70 and not text.isdigit() and _SPLIT.match(_respelt(text))
    return bool(match and meanings(match["day"]) and (not match["clock"] or clock(match["clock"])))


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
        for pattern, usual in _RESPELT:
            cells = pc.replace_substring_regex(cells, pattern, usual)
    iso = matching(cells, r"^\d{4}-\d\d-\d\d($|[T ]\d\d:)")
    day_cells = pc.utf8_slice_codeunits(cells, 0, 10)
    clock_cells = pc.utf8_slice_codeunits(cells, 11, 80)
    if not iso.all():
        parts = pc.extract_regex(cells.filter(~iso), "(?s)" + _DATE_AND_TIME)
        day_cells = pc.replace_with_mask(day_cells, pa.array(~iso), parts.field("day"))
        clock_cells = pc.replace_with_mask(clock_cells, pa.array(~iso), parts.field("clock"))
    if clocks is not None:
        clock_cells = pc.if_else(filled(clocks), clocks, clock_cells)

    texts, which = distinct(day_cells)
    serials = np.array([serial(text, from_1904) for text in texts], dtype=float)
    days = {name: serials.copy() for name in ORDERS}
    for index in np.flatnonzero(np.isnan(serials)):
        for name, day in meanings(texts[index]).items():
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
        return clock(text) or (None, None)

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
        raise OrderUnknown(f"{excerpt(text)} is ambiguous; write it as YYYY-MM-DD") from None
    if np.isnan(times.seconds[0]) or times.serial:
        raise InputError(f"{excerpt(text)} is not a date; write it as YYYY-MM-DD")
    return times
