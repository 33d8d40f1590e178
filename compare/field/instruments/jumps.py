"""Steps in a record of settlement that the ground is unlikely to have made."""

import numpy as np
from numpy.typing import NDArray

from cellmodel.errors import option
from cellmodel.inputs.signals import Array
from compare.field.instruments.calendar import Calendar
from compare.field.instruments.track import Track


def strays(values: Array) -> NDArray[np.intp]:
    """Single readings far to one side of both neighbours, as a slipped decimal point leaves."""
    if len(values) < 6:
        return np.zeros(0, np.intp)
    before, after = values[1:-1] - values[:-2], values[1:-1] - values[2:]
    off = np.minimum(np.abs(before), np.abs(after)) * (before * after > 0)
    span = np.ptp(np.median([values[:-2], values[1:-1], values[2:]], axis=0))
    usual = np.median(np.abs(before + after))
    apart = np.abs(before - after)  # the neighbours, from each other
    return np.flatnonzero(off > np.maximum(apart, max(5 * usual, 0.1 * span))) + 1


def unexplained_reset(track: Track) -> tuple[int, int] | None:
    """The two readings between which most of the settlement so far is lost at once."""
    kept = np.delete(np.arange(len(track.values)), strays(track.values))
    values, zero = track.values[kept], track.zero_s[kept]
    fall = -np.diff(values)
    if len(fall) < 3:
        return None
    sudden = (fall > 0.6 * np.abs(values[:-1])) & (fall > 0.1 * np.ptp(values))
    sudden &= (fall > 4 * np.median(np.abs(fall))) & (zero[1:] == zero[:-1])
    if len(values) > 8:  # enough to show the scatter, about any smooth curve
        sudden &= fall > 5 * np.median(np.abs(np.diff(fall)))
    at = int((fall * sudden).argmax())
    return (int(kept[at]), int(kept[at + 1])) if sudden.any() else None


def fall_in_words(track: Track, pair: tuple[int, int], calendar: Calendar) -> str:
    before, after = 1000 * track.values[list(pair)]
    return f"falls from {before:.4g} to {after:.4g} mm on {calendar.label(track.time_s[pair[1]])}"


def jump_warnings(track: Track, calendar: Calendar) -> list[str]:
    name, notes = track.instrument, []
    if pair := unexplained_reset(track):
        fall = fall_in_words(track, pair, calendar)
        notes.append(f"Warning: {name} {fall}. If it was set to zero, give rezeroed for it.")
    zero = track.zero_s
    if odd := [i for i in strays(track.values) if zero[i - 1] == zero[i + 1]]:
        before, value, after = 1000 * track.values[odd[0] - 1 : odd[0] + 2]
        more = f", and has {len(odd) - 1:,} more such" * (len(odd) > 1)
        notes.append(
            f"Warning: {name} reads {value:.4g} mm on {calendar.label(track.time_s[odd[0]])}, "
            f"between {before:.4g} and {after:.4g} mm{more}. If one is wrong, "
            f"{option('exclude')} leaves it out."
        )
    return notes
