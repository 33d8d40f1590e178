"""Leaves out the readings that a user names: an instrument, a time, or both."""

import re
from dataclasses import replace
from datetime import datetime
from typing import cast

import numpy as np

from cellmodel.errors import InputError, excerpt, option, suggestion
from cellmodel.inputs.numerals import split_number
from cellmodel.inputs.units import DAY
from cellmodel.wording import counted
from stonecol_io.monitoring.ledger import Channel, Ledger
from stonecol_io.tables.dates import OrderUnknown, read_moment
from stonecol_io.tables.grid import Floats, Mask
from stonecol_io.tables.measures import scale

_MARGIN = 1e-4  # s; times are kept to the microsecond


def without_excluded(
    channels: list[Channel], start: datetime | None, zero: float, ledger: Ledger
) -> list[Channel]:
    """`start` is the date of time zero, and `zero` that time on the file's clock, in s."""
    asked = cast(tuple[str, ...], ledger.options.exclude)
    lost = [np.zeros(len(c.seconds), bool) for c in channels]
    for text in asked:
        try:
            chosen, when = _split(text, channels)
            times = np.concatenate([channels[i].seconds for i in chosen]) - zero
            found = _during(when, times, start, ledger) if when else np.ones(len(times), bool)
        except InputError as error:
            raise InputError(error.cause, option("exclude")) from None
        ends = np.cumsum([len(lost[i]) for i in chosen])
        for index, part in zip(chosen, np.split(found, ends[:-1]), strict=True):
            lost[index] |= part
        count = counted(int(found.sum()), "reading")
        ledger.notice("excluded", "Left out as asked: {text} ({count}).", text=text, count=count)
    kept = [
        replace(c, seconds=c.seconds[~out], values=c.values[~out]) if out.any() else c
        for c, out in zip(channels, lost, strict=True)
        if not out.all()
    ]
    if asked and all(c.is_load for c in kept):
        raise InputError("leaves no readings of settlement or pore pressure", option("exclude"))
    if min(c.seconds.min() for c in channels) == zero < min(c.seconds.min() for c in kept):
        template = "Time zero stays at the first reading, which is left out; {flag} moves it."
        template = template if start else "Elapsed times keep the file's zero."
        ledger.routine("time zero", template, flag=option("start"))
    return kept


def _split(text: str, channels: list[Channel]) -> tuple[list[int], str]:
    """The channels that the text names, and the time that follows the name."""
    names: dict[str, list[int]] = {}
    for index, c in enumerate(channels):
        names.setdefault(c.instrument, []).append(index)
        if c.is_load:
            names.setdefault(f"{c.instrument} {c.role}", []).append(index)
    # A name and a space come last, because `7 Jan 2024` may be a date and not plate 7.
    for mark in (r"$|\s*[=@]\s*|[:,]\s+", "" if _is_time(text) else r"[:,\s]+"):
        for name in sorted(names, key=len, reverse=True) if mark else ():
            if match := re.match(rf"(?i){re.escape(name)}(?:{mark})", text):
                measured = [i for i in names[name] if not channels[i].is_load]
                when = text[match.end() :]
                if not when or _is_time(when) or match[0].rstrip()[-1] in "=@":
                    return (measured if when and measured else names[name]), when
    if _is_time(text):
        return [i for i, c in enumerate(channels) if not c.is_load] or [0], text
    name = re.split("[=@]", text)[0].strip()
    hint = suggestion(name, list(dict.fromkeys(c.instrument for c in channels))[:30])
    example = f"{channels[0].instrument}=2024-03-05"
    cause = f'{excerpt(name)} is no instrument, date or time, as in "{example}" or "35 d"'
    raise InputError(f"{cause}; for an instrument, {hint}")


def _is_time(text: str) -> bool:
    for part in filter(None, text.split("..")):
        try:
            _ = _elapsed(part) or read_moment(part, "dmy")
        except InputError as error:
            if not isinstance(error, OrderUnknown):
                return False
    return bool(text.strip(". "))


def _elapsed(text: str) -> tuple[float, float] | None:
    """`35.5 d` or `day 35.5` in s, and half of its last digit."""
    text = re.sub(r"(?i)^day ?(\S+)$", r"\1 d", text.strip())
    try:
        number, unit = split_number(text)
    except ValueError:
        return None
    size = scale(unit, "elapsed")
    decimals = len(match[1]) if (match := re.search(r"\d[.,](\d+)", text)) else 0
    return (number * size, 0.5 * size / 10**decimals) if size else None


def _span(text: str, start: datetime | None, ledger: Ledger) -> tuple[float, float]:
    """The first and last times, in s from zero, that the text covers. A date is the whole day."""
    if elapsed := _elapsed(text):
        return elapsed[0], elapsed[0]
    moment = read_moment(text, ledger.options.date_order or ledger.order)
    if start is None:
        raise InputError('the file has no dates; give an elapsed time, as in "35 d"')
    first = float(moment.seconds[0]) - (start - datetime(1970, 1, 1)).total_seconds()
    if moment.offsets is not None and ledger.zone is not None:
        first += ledger.zone - float(moment.offsets[0])
    clock = re.search(r"\d[:h]\d\d(:\d\d)?", text)
    return first, first + (DAY if not clock else 1 if clock[1] else 60) - 2 * _MARGIN


def _during(when: str, times: Floats, start: datetime | None, ledger: Ledger) -> Mask:
    """Which of `times` (s from zero) lie at `when`, or in the range `first..last`."""
    first, ranged, last = (part.strip() for part in when.partition(".."))
    last = last if ranged else first
    low = _span(first, start, ledger)[0] if first else -np.inf
    high = _span(last, start, ledger)[1] if last else np.inf
    if (found := (times >= low - _MARGIN) & (times <= high + _MARGIN)).any():
        return found
    gaps = np.abs(times - (low if first else high))
    elapsed = _elapsed(first or last)
    if elapsed and not ranged and gaps.min() <= elapsed[1]:  # the time was rounded
        return np.asarray(gaps == gaps.min())
    nearest = float(times[gaps.argmin()])
    shown = f"{nearest / DAY:.10g} d"
    if start and not elapsed:
        shown = str(np.datetime64(start, "s") + round(nearest)).removesuffix("T00:00:00")
    raise InputError(f"there is no reading at {excerpt(when)}; the nearest is at {shown}")
