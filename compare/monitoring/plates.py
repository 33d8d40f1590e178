"""Settlement instruments: their place, and the moment that each reading is measured from."""

import numpy as np

from cellmodel.errors import InputError
from cellmodel.signals import Array
from cellmodel.site import Instrument
from compare.monitoring.calendar import Calendar
from compare.monitoring.track import BEFORE_LOADING, SETTLEMENT, Place, Track

_ZERO = 1e-9  # m; a reading that is zero by definition


def plate_track(
    entry: Instrument,
    time: Array,
    values: Array,
    unloaded: Array,
    calendar: Calendar,
    notes: list[str],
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
        zero[:] = installed if installed > 0 else BEFORE_LOADING
        datum[0] = time[0] == installed and abs(values[0]) < _ZERO
    elif before.size and abs(offset := values[before[-1]]) > 0.05 * np.ptp(values):
        values, datum[before[-1]] = values - offset, True
        notes.append(
            f"Warning: {name} read {1000 * offset:.4g} mm before loading, which is subtracted; "
            "check the start date."
        )
    elif abs(values[0]) < _ZERO + late * 0.03 * np.ptp(values):
        datum[0] = True
        if time[0] > 0 and not unloaded[0]:
            zero[:] = time[0]
            notes.append(
                f"{name} first reads zero on {calendar.label(time[0])}, so it is compared with "
                "the model's settlement since then."
            )
    elif late:
        notes.append(
            f"{name} starts late, at {1000 * values[0]:.4g} mm, and is taken to measure from "
            "before loading; if it does not, give the date on which it was installed."
        )
    for when in sorted(calendar.seconds(at, f"{name}: rezeroed") for at in entry.rezeroed):
        # Of several readings at that moment, the last follows the reset.
        first = max(np.searchsorted(time, when), np.searchsorted(time, when, "right") - 1)
        if first == len(time):
            raise InputError("is after the last reading", f"{name}: rezeroed")
        zero[first:] = when
        datum[first] = time[first] == when and abs(values[first]) < _ZERO
    if (at := _unexplained_reset(values, zero)) is not None:
        notes.append(
            f"Warning: {name} falls from {1000 * values[at - 1]:.4g} to {1000 * values[at]:.4g} mm "
            f"on {calendar.label(time[at])}. If it was set to zero, give rezeroed for it."
        )
    return Track(name, SETTLEMENT, _place(entry), time, values, zero, datum, ~datum)


def _place(entry: Instrument) -> Place:
    return Place(float(entry.z or 0.0), entry.r, entry.region or "cell")


def _unexplained_reset(values: Array, zero: Array) -> int | None:
    """The first reading that loses most of the settlement so far, far beyond the usual step."""
    fall = -np.diff(values)
    if len(fall) < 3:
        return None
    sudden = (fall > 0.6 * np.abs(values[:-1])) & (fall > 0.1 * np.ptp(values))
    sudden &= (fall > 4 * np.median(np.abs(fall))) & (zero[1:] == zero[:-1])
    return int(sudden.argmax()) + 1 if sudden.any() else None
