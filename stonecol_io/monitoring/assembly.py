"""Puts every instrument on one time axis, with settlement positive downward."""

from datetime import datetime, timedelta

import numpy as np

from cellmodel.errors import InputError, option
from cellmodel.inputs.units import DAY
from cellmodel.notes import notice, routine, warning
from cellmodel.wording import counted
from stonecol_io.monitoring.headings import MEASURES
from stonecol_io.monitoring.ledger import Channel, Ledger, listed
from stonecol_io.monitoring.record import Series
from stonecol_io.tables.dates import read_moment
from stonecol_io.tables.grid import Floats

_NO_DIGITS = str.maketrans("", "", "0123456789")
_ROD_EXTENSION = 0.25  # m; no plate rises so much between two readings
# Beyond these the unit is more likely wrong than the reading right.
_PLAUSIBLE = {"settlement": (20.0, "m"), "pore pressure": (5000.0, "kPa"), "fill": (100.0, "m")}
_PLAUSIBLE["vacuum"] = (101.3, "kPa")
_REMARKS = {
    "sorted": (routine, "Sorted by time: {names}."),
    "duplicates": (routine, "Identical readings are kept once: {names}."),
    "repeated time": (notice, "Different readings at a repeated time are all kept: {names}."),
    "from levels": (routine, "Settlement is the fall from the first level: {names}."),
    "implausible": (warning, "Check the unit at {names}."),
    "upward": (warning, "The movement is upward at {names}; check the sign and role."),
}


def time_axis(channels: list[Channel], ledger: Ledger) -> tuple[datetime | None, float]:
    """The start date, and the time on the file's clock that becomes zero."""
    if len({c.elapsed for c in channels}) > 1:
        cause = "some sheets have dates and others elapsed times"
        dated = list(dict.fromkeys(c.sheet for c in channels if not c.elapsed))[:20]
        raise InputError(f"{cause}; read one kind at a time, as with {option('sheets', dated)}")
    zone = ledger.zone = _one_zone(channels, ledger)
    first = min(float(c.seconds.min()) for c in channels)
    start = None
    if ledger.options.start is not None:
        try:
            given = read_moment(ledger.options.start, ledger.options.date_order)
        except InputError as error:
            raise InputError(error.cause, option("start")) from None
        start = float(given.seconds[0])
        if zone is not None and given.offsets is not None:
            start += zone - float(given.offsets[0])
    if channels[0].elapsed:
        if first:
            template = "Elapsed times keep the file's zero; the first reading is at {first:day}."
            ledger.routine("time zero", template, first=first)
        return None if start is None else _date(start), 0.0
    zero = next(moment for moment in (start, ledger.origin, first) if moment is not None)
    if early := sum(int((c.seconds < zero).sum()) for c in channels):
        template = "Time is negative at {early} before the start."
        ledger.notice("before the start", template, early=counted(early, "reading"))
    _warn_of_stray_dates(channels, ledger)
    return _date(zero), zero


def _date(seconds: float) -> datetime:
    return datetime(1970, 1, 1) + timedelta(seconds=seconds)


def _warn_of_stray_dates(channels: list[Channel], ledger: Ledger) -> None:
    times = np.unique(np.concatenate([np.unique(c.seconds // DAY) for c in channels])) * DAY
    gaps = np.diff(times)
    if len(gaps) > 3 and gaps.max() > max(300 * DAY, 2 * (gaps.sum() - gaps.max())):
        before, after = (_date(t).date() for t in times[gaps.argmax() :][:2])
        template = "There are no readings from {before} to {after}; is a year mistyped?"
        ledger.warn("stray date", template, before=before, after=after)


def _one_zone(channels: list[Channel], ledger: Ledger) -> float | None:
    """Moves times with a zone to that of the first reading, and returns its offset."""
    zoned = [c for c in channels if c.offsets is not None and np.isfinite(c.offsets).any()]
    if not zoned:
        return None
    offsets = np.concatenate([c.offsets for c in zoned if c.offsets is not None])
    zone = float(offsets[np.nanargmin(np.concatenate([c.seconds for c in zoned]) - offsets)])
    if np.nanmin(offsets) != np.nanmax(offsets):
        if len(zoned) < len(channels) or np.isnan(offsets).any():
            raise InputError("has times in several zones and others in none; give each its zone")
        for channel in zoned:
            channel.seconds = channel.seconds + zone - np.asarray(channel.offsets)
    hours, minutes = divmod(round(abs(zone) / 60), 60)
    offset = f"{'-' if zone < 0 else '+'}{hours:02}:{minutes:02}"
    ledger.routine("time zone", "Dates are in UTC{offset}.", offset=offset)
    return zone


def _trend(values: Floats, seconds: Floats) -> float:
    """The typical value in the later half of a record."""
    later = values[seconds >= np.median(seconds)]
    return float(np.median(later) or later.mean())


def make_downward(channels: list[Channel], ledger: Ledger) -> None:
    """By the sign that the file states; else by one convention in each sheet, so that a plate
    that heaves a little stays negative."""
    plates = [c for c in channels if c.role == "settlement"]
    unstated = [c for c in plates if not c.downward]
    if given := ledger.options.downward:
        for channel in unstated or plates:
            channel.downward = 1 if given == "positive" else -1
    else:
        _infer_signs(unstated, ledger)
    if turned := [c for c in plates if c.downward < 0]:
        template = "Settlement is negative downward ({names}); it is made positive."
        ledger.notice("sign reversed", template, names=listed(c.instrument for c in turned))
    if risen := [c for c in channels if c.role == "heave" and c.downward <= 0]:
        ledger.routine("heave", "Heave is positive upward; it is made negative settlement.")
    for channel in (*turned, *risen):
        channel.values = -channel.values


def _infer_signs(plates: list[Channel], ledger: Ledger) -> None:
    trends = {id(c): _trend(c.values, c.seconds) for c in plates}
    for sheet in dict.fromkeys(c.sheet for c in plates):
        own = [c for c in plates if c.sheet == sheet]
        down, up = (pick(own, key=lambda c: trends[id(c)]) for pick in (max, min))
        larger, smaller = sorted((trends[id(down)], -trends[id(up)]), reverse=True)
        if smaller > 0.25 * larger > 0:
            cause = f"{down.instrument} moves the positive way and {up.instrument} the negative way"
            choices = " or ".join(option("downward", sign) for sign in ("positive", "negative"))
            ledger.doubts.append(InputError(f"{cause}; say which is settlement with {choices}"))
        lead = up if -trends[id(up)] > trends[id(down)] else down
        # A sheet laid out like one that moves far more has that sheet's convention.
        alike = (c for c in plates if _layout(c) == _layout(lead))
        chief = max(alike, key=lambda c: abs(trends[id(c)]))
        lead = chief if larger < 0.25 * abs(trends[id(chief)]) else lead
        for channel in own:
            channel.downward = -1 if trends[id(lead)] < 0 else 1


def _layout(channel: Channel) -> str:
    return (channel.heading or "").translate(_NO_DIGITS)


def to_series(channels: list[Channel], zero: float, ledger: Ledger) -> tuple[Series, ...]:
    joined: dict[tuple[str, str], list[Channel]] = {}
    for channel in channels:
        joined.setdefault((channel.instrument, MEASURES[channel.role]), []).append(channel)
    remarks: dict[str, list[str]] = {}
    series = []
    for parts in joined.values():
        with ledger.doubting():
            series.append(_series(parts, zero, remarks))
    for kind, names in remarks.items():
        make, template = _REMARKS[kind]
        ledger.notes.append(make(kind, template, names=listed(names)))
    return tuple(series)


def _series(parts: list[Channel], zero: float, remarks: dict[str, list[str]]) -> Series:
    name, role, basis = parts[0].instrument, parts[0].role, parts[0].basis
    quantity = MEASURES[role]

    def remark(kind: str, detail: str = "") -> None:
        remarks.setdefault(kind, []).append(f"{name} ({detail})" if detail else name)

    if len({(c.role == "level", c.basis) for c in parts}) > 1:
        cause = f"has its {quantity} in two forms; choose one with"
        raise InputError(f"{cause} {option('sheets')} or {option('roles')}", name)
    time: Floats = (np.concatenate([c.seconds for c in parts]) - zero).round(6)
    values = np.concatenate([c.values for c in parts])
    if (np.diff(time) < 0).any():
        remark("sorted")
        order = np.argsort(time, kind="stable")
        time, values = time[order], values[order]
    if (np.diff(time) == 0).any():
        kept = np.sort(np.unique(time + 1j * values, return_index=True)[1])
        if len(kept) < len(time):
            remark("duplicates", f"{len(time) - len(kept):,} left out")
        time, values = time[kept], values[kept]
        if repeats := int((np.diff(time) == 0).sum()):
            remark("repeated time", f"{repeats:,}")
    if role == "level":
        _require_no_extension(name, time, values)
        remark("from levels", f"{values[0]:.10g} m")
        values = np.round(values[0] - values, 10)
    if role == "vacuum" and -values.min() > values.max():  # as a gauge shows it
        values = -values
    limit, unit = _PLAUSIBLE[quantity]
    if np.abs(values).max() > limit:
        remark("implausible", f"{quantity} beyond {limit:g} {unit}")
    if quantity == "settlement" and values[0] - values[-1] > 0.5 * np.ptp(values) > 0:
        remark("upward")
    return Series(name, quantity, time, values + 0.0, basis)


def _require_no_extension(name: str, time: Floats, levels: Floats) -> None:
    if len(jumps := np.flatnonzero(np.diff(levels) > _ROD_EXTENSION)):
        before, after = levels[jumps[0] :][:2]
        cause = f"the level rises from {before:g} to {after:g} m on day"
        cause += f" {time[jumps[0] + 1] / DAY:g}, as when a rod is extended; correct it, choose"
        cause += f" the column with the plate's own level with {option('roles')}, or leave out a"
        raise InputError(f"{cause} wild reading with {option('exclude')}", name)
