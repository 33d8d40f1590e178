"""A file of readings matched to a case."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from cellmodel.errors import InputError, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.inputs.signals import Array, History
from cellmodel.inputs.units import DAY
from cellmodel.wording import counted
from compare.field.instruments.calendar import Calendar
from compare.field.instruments.piezometers import piezometer_track
from compare.field.instruments.plates import plate_track
from compare.field.instruments.track import SETTLEMENT, Track
from compare.solving.solving import CaseLike
from stonecol_io.monitoring import Readings, Series, read_readings
from stonecol_io.monitoring.ledger import listed

ReadingsLike: TypeAlias = Readings | pd.DataFrame | str | os.PathLike[str]
MOST_READINGS = 2_000  # of one instrument


@dataclass(frozen=True, eq=False)
class Monitoring:
    """Readings on the time axis of the case's load. `notes` add to those of `readings`."""

    case: Case
    readings: Readings
    calendar: Calendar
    tracks: tuple[Track, ...]
    fills: tuple[Series, ...] = ()
    notes: tuple[str, ...] = ()
    shift_s: float = 0.0  # a track's time less the same reading's time in `readings`

    @property
    def last_s(self) -> float:
        return max(float(track.time_s[-1]) for track in self.tracks)

    @property
    def warnings(self) -> list[str]:
        """The notes that put the readings, or their match to the case, in doubt."""
        return [note for note in (*self.readings.notes, *self.notes) if note.startswith("Warning")]


def jump_times(case: Case) -> Array:
    """When the load or the vacuum changes at an instant."""
    return np.union1d(*(each.knots[each.jumps != 0] for each in (case.history, case.suction)))


def as_readings(readings: ReadingsLike) -> Readings:
    return readings if isinstance(readings, Readings) else read_readings(readings)


def as_list(given: Iterable[str] | str) -> list[str]:
    """One text, or several."""
    return [given] if isinstance(given, str) else list(given)


def chosen_series(readings: Readings, only: Iterable[str] | str = ()) -> list[Series]:
    """Every measured series, or those of the instruments named."""
    names = as_list(only)
    wanted = {name.casefold() for name in names}
    known = {name.casefold() for name in readings.instruments}
    for name in (name for name in names if name.casefold() not in known):
        readings.series(name)  # raises, with the nearest name
    return [s for s in readings.measured if not wanted or s.instrument.casefold() in wanted]


def match_readings(
    case: CaseLike, readings: ReadingsLike, only: Iterable[str] | str = ()
) -> Monitoring:
    """Place each instrument in the cell by the case's `[site]` table, or by the defaults.

    case: a `Case`, a case file or the name of a bundled case.
    readings: from `read_readings`, or a file or DataFrame for it to read.
    only: the instruments to use; by default all.

    Each of the result's `tracks` has settlement in m or excess pore pressure in kPa, against
    seconds from the load's time zero.
    """
    case, readings = load_case(case), as_readings(readings)
    notes: list[str] = []
    calendar, shift = _time_axis(case, readings, notes)
    series = chosen_series(readings, only)
    try:
        tracks = [_track(s, s.time_s + shift, case, calendar, notes) for s in series]
        if not any(track.counted.any() for track in tracks):
            cause = f"has no reading after the start of loading, {calendar.label(0)}"
            raise InputError(f"{cause}; give that date with {option('site.start')}")
    except InputError as error:
        raise error.found_in(readings.source) from None
    if idle := [track.instrument for track in tracks if not track.counted.any()]:
        notes.append(f"Not used, with no reading after the start of loading: {listed(idle)}.")
    notes += _placing_notes(case, readings, tracks)
    fills = [replace(s, time_s=s.time_s + shift) for s in _fills(readings, series)]
    notes += _load_notes(case.history, fills, calendar)
    used = tuple(track for track in tracks if track.counted.any())
    return Monitoring(case, readings, calendar, used, tuple(fills), tuple(notes), shift)


def _time_axis(case: Case, readings: Readings, notes: list[str]) -> tuple[Calendar, float]:
    """The calendar, and what to add to the readings' times."""
    if case.site.start is None:
        calendar = Calendar(readings.start)
        if readings.start:
            notes.append(
                f"The load's time zero is taken as {calendar.date(0)}, that of the readings; "
                f"{option('site.start')} sets it."
            )
        return calendar, 0.0
    start = datetime.fromisoformat(case.site.start)
    return Calendar(start), (readings.start - start).total_seconds() if readings.start else 0.0


def _track(series: Series, time: Array, case: Case, calendar: Calendar, notes: list[str]) -> Track:
    name = series.instrument
    entry = case.site.instrument(name).model_copy(update={"name": name})
    on_jump = np.isin(time, jump_times(case))
    unloaded: Any = (time <= min(case.history.onset, case.suction.onset)) & ~on_jump
    if series.quantity == SETTLEMENT:
        track = plate_track(entry, time, series.values, unloaded, calendar, notes)
    else:
        track = piezometer_track(entry, time, series.values, unloaded, series.basis, case, notes)
    if doubtful := int((on_jump & track.counted).sum()):
        notes.append(
            f"{name}: {counted(doubtful, 'reading')} at the very time of a jump in load may be "
            "from before or after it; shown, but not counted."
        )
    if len(time) > MOST_READINGS:
        notes.append(f"{name}: {MOST_READINGS:,} evenly chosen of {len(time):,} readings are used.")
    return replace(track, counted=track.counted & ~unloaded & ~on_jump).thinned(MOST_READINGS)


def _placing_notes(case: Case, readings: Readings, tracks: list[Track]) -> list[str]:
    notes = []
    entries = [case.site.instrument(t.instrument) for t in tracks if t.quantity == SETTLEMENT]
    if plain := [e.name for e in entries if e.r is None and not e.region and e.z is None]:
        notes.append(
            f"Compared with the mean surface settlement of the cell: {listed(plain)}. "
            f"{option('site.instruments')} gives another place."
        )
    read = {case.site.instrument(name).name for name in readings.instruments}
    if absent := [entry.name for entry in case.site.instruments if entry.name not in read]:
        present = listed(readings.instruments)
        notes.append(f"Warning: no readings of {listed(absent)}; the file has {present}.")
    return notes


def _fills(readings: Readings, series: list[Series]) -> list[Series]:
    """Each distinct record of fill that lies over these instruments."""
    found: dict[bytes, Series] = {}
    for name in dict.fromkeys(s.instrument for s in series):
        if fill := fill_over(readings, name):
            found.setdefault(fill.time_s.tobytes() + fill.values.tobytes(), fill)
    return list(found.values())


def fill_over(readings: Readings, instrument: str) -> Series | None:
    """The fill at an instrument; None if there is none, or only others' that differ."""
    try:
        return readings.fill(instrument)
    except InputError:
        return None


def _load_notes(history: History, fills: list[Series], calendar: Calendar) -> list[str]:
    """Warns where the case's load does not rise and fall with the fill that was measured."""
    for fill in fills:
        height = fill.values / (np.abs(fill.values).max() or np.inf)
        # A day's grace, since dates often lack a time of day.
        load = history.after(fill.time_s + np.array([[-DAY], [0], [DAY]]))
        load = load / (np.abs(load[1]).max() or np.inf)
        gap = np.maximum(load.min(axis=0) - height, height - load.max(axis=0))
        if height.any() and gap[at := int(gap.argmax())] > 0.25:
            return [
                f"Warning: on {calendar.label(fill.time_s[at])} the fill is at {height[at]:.0%} of "
                f"its peak but the case's load at {load[1, at]:.0%}; check the load's history and "
                "the start date."
            ]
    return []
