"""Settlement instruments: their place, and the moment that each reading is measured from."""

import numpy as np

from cellmodel.errors import InputError
from cellmodel.inputs.signals import Array
from cellmodel.inputs.site import Instrument
from cellmodel.inputs.units import DAY
from cellmodel.notes import Note, notice, warning
from compare.field.instruments.calendar import Calendar
from compare.field.instruments.track import BEFORE_LOADING, SETTLEMENT, Place, Track

_ZERO = 1e-9  # m; a reading that is zero by definition


def plate_track(
    entry: Instrument,
    time: Array,
    values: Array,
    unloaded: Array,
    calendar: Calendar,
    notes: list[Note],
) -> Track:
    """`unloaded` marks the readings that were surely taken before any load."""
    name, before = entry.name, np.flatnonzero(unloaded)
    zero = np.full(len(time), BEFORE_LOADING)
    datum = np.zeros(len(time), bool)
    late = not before.size and len(time) > 1 and time[0] > 0.1 * time[-1]
    if entry.installed is not None:
        installed = calendar.seconds(entry.installed, f"{name}: installed")
        if installed > time[0]:
            cause = f"is after the first reading, on {calendar.label(time[0])}; use rezeroed"
            raise InputError(cause, f"{name}: installed")
        datum[0] = _is_zero_reading(time[0], values[0], installed)
        installed = time[0] if datum[0] else installed
        zero[:] = installed if installed > 0 else BEFORE_LOADING
    elif before.size and abs(offset := values[before[-1]]) > 0.05 * np.ptp(values):
        values, datum[before[-1]] = values - offset, True
        text = "It read {read:settlement.4} before loading, which is subtracted; check the start."
        notes.append(warning("offset", text, read=offset).about(name))
    elif abs(values[0]) < _ZERO + late * 0.03 * np.ptp(values):
        datum[0] = True
        if time[0] > 0 and not unloaded[0]:
            zero[:] = time[0]
            text = "It first reads zero on {day}, so it is compared with the settlement since then."
            notes.append(notice("late zero", text, day=calendar.label(time[0])).about(name))
    elif late:
        text = (
            "It starts late, at {first:settlement.4}, and is taken to measure from before "
            "loading; if it does not, give the date on which it was installed."
        )
        notes.append(notice("late start", text, first=values[0]).about(name))
    for when in sorted(calendar.seconds(at, f"{name}: rezeroed") for at in entry.rezeroed):
        if when > time[-1]:
            raise InputError("is after the last reading", f"{name}: rezeroed")
        first = _first_after_reset(time, values, when)
        datum[first] = _is_zero_reading(time[first], values[first], when)
        zero[first:] = time[first] if datum[first] else time[:first].max(initial=when)
    place = Place(float(entry.z or 0.0), entry.r, entry.region or "cell", entry.x)
    return Track(name, SETTLEMENT, place, time, values, zero, datum, ~datum)


def _is_zero_reading(time: float, value: float, when: float) -> bool:
    """A date alone means midnight, so the zero may have been read later that day."""
    return time - when < DAY and abs(value) < _ZERO


def _first_after_reset(time: Array, values: Array, when: float) -> int:
    """Readings on the day of a reset may precede it; the greatest fall shows which."""
    first = int(max(np.searchsorted(time, when), np.searchsorted(time, when, "right") - 1))
    last = min(int(np.searchsorted(time, when + DAY)), len(time) - 1)
    size = np.abs(values)
    falls = -np.diff(size[first : last + 1], prepend=size[max(first - 1, 0)])
    best = first + int(falls.argmax())
    return best if falls.max() > 0.5 * size[best - 1] else first
