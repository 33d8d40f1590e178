"""One date, or one time of day, as people spell them."""

import re
from datetime import date
from functools import lru_cache

from cellmodel.inputs.units import DAY
from stonecol_io.tables.grid import tidy
from stonecol_io.tables.languages import entries, folded, from_all, languages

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
RESPELT = (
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
DATE_AND_TIME = r"^(?P<day>.*?)[Tt ,_@-]*(?P<clock>\d\d?[:h]\d\d.*)?$"
_SPLIT = re.compile(DATE_AND_TIME)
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
    for pattern, usual in () if text.isascii() else RESPELT:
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
