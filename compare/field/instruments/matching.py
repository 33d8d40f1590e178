"""A file of readings matched to a case."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from cellmodel.errors import InputError, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, notice, routine, warning, warnings_among
from compare.field.instruments.calendar import Calendar
from compare.field.instruments.loading import Loading
from compare.field.instruments.piezometers import piezometer_track
from compare.field.instruments.plates import plate_track
from compare.field.instruments.screening import doubts, wild
from compare.field.instruments.track import SETTLEMENT, Track
from compare.solving.solving import CaseLike
from stonecol_io.monitoring import Readings, Series, read_readings

ReadingsLike: TypeAlias = Readings | pd.DataFrame | str | os.PathLike[str]
MOST_READINGS = 2_000  # of one instrument
FILL_DIFFERS = "fill differs"


@dataclass(frozen=True, eq=False)
class Monitoring:
    """Readings on the time axis of the case's load. `notes` add to those of `readings`."""

    case: Case
    readings: Readings
    calendar: Calendar
    tracks: tuple[Track, ...]
    fills: tuple[Series, ...] = ()
    notes: tuple[Note, ...] = ()
    shift_s: float = 0.0  # a track's time less the same reading's time in `readings`

    @property
    def last_s(self) -> float:
        return max(float(track.time_s[-1]) for track in self.tracks)

    @property
    def warnings(self) -> list[Note]:
        """The notes that put the readings, or their match to the case, in doubt."""
        return warnings_among((*self.readings.notes, *self.notes))

    def fill_over(self, instrument: str) -> Series | None:
        """On the load's time axis."""
        fill = fill_over(self.readings, instrument)
        return fill and replace(fill, time_s=fill.time_s + self.shift_s)

    def vacuum_over(self, instrument: str) -> Series | None:
        vacuum = self.readings.vacuum(instrument)
        return vacuum and replace(vacuum, time_s=vacuum.time_s + self.shift_s)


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
    notes: list[Note] = []
    calendar, shift = _time_axis(case, readings, notes)
    series = chosen_series(readings, only)
    try:
        tracks = [_track(s, s.time_s + shift, case, calendar, notes) for s in series]
        if not (used := tuple(track for track in tracks if track.counted.any())):
            cause = f"has no reading after the start of loading, {calendar.label(0)}"
            raise InputError(f"{cause}; give that date with {option('site.start')}")
    except InputError as error:
        raise error.found_in(readings.source) from None
    if idle := [track.instrument for track in tracks if track not in used]:
        text = "Not used, with no reading after the start of loading: {names}."
        notes.append(notice("not used", text, names=idle))
    notes += _placing_notes(case, readings, tracks)
    loading = Loading.of_case(case)
    for plate in (track for track in used if track.quantity == SETTLEMENT):
        notes += doubts(plate, wild(plate, loading), loading, calendar, shift_s=shift)
    found = Monitoring(case, readings, calendar, used, shift_s=shift)
    over = filter(
        None, (found.fill_over(track.instrument) for track in used if on_crest(track, case))
    )
    fills = tuple({fill.time_s.tobytes() + fill.values.tobytes(): fill for fill in over}.values())
    return replace(found, fills=fills, notes=(*notes, *_load_notes(case, fills, calendar)))


def _time_axis(case: Case, readings: Readings, notes: list[Note]) -> tuple[Calendar, float]:
    """The calendar, and what to add to the readings' times."""
    if case.site.start is None:
        calendar = Calendar(readings.start)
        if readings.start:
            text = "The load's time zero is taken as {date}, that of the readings; {key} sets it."
            notes.append(notice("time zero", text, date=calendar.date(0), key=option("site.start")))
        return calendar, 0.0
    start = datetime.fromisoformat(case.site.start)
    return Calendar(start), (readings.start - start).total_seconds() if readings.start else 0.0


def _track(series: Series, time: Array, case: Case, calendar: Calendar, notes: list[Note]) -> Track:
    name = series.instrument
    entry = case.site.instrument(name).model_copy(update={"name": name})
    if entry.x is not None and not case.load.spread:
        raise InputError("needs the widths of a load.embankment or load.footing", f"{name}: x")
    on_jump = np.isin(time, jump_times(case))
    unloaded: Any = (time <= case.onset) & ~on_jump
    if series.quantity == SETTLEMENT:
        track = plate_track(entry, time, series.values, unloaded, calendar, notes)
    else:
        track = piezometer_track(entry, time, series.values, unloaded, series.basis, case, notes)
    if count := int((on_jump & track.counted).sum()):
        text = (
            "A reading at the very time of a jump in load may be from before or after it, so it "
            "is shown and not counted: {count:,} in all."
        )
        notes.append(routine("reading on a jump", text, count=count).about(name))
    if len(time) > MOST_READINGS:
        text = "{most:,} evenly chosen of {count:,} readings are used."
        notes.append(routine("thinned", text, most=MOST_READINGS, count=len(time)).about(name))
    return replace(track, counted=track.counted & ~unloaded & ~on_jump).thinned(MOST_READINGS)


def _placing_notes(case: Case, readings: Readings, tracks: list[Track]) -> Iterator[Note]:
    entries = [case.site.instrument(t.instrument) for t in tracks if t.quantity == SETTLEMENT]
    if plain := [e.name for e in entries if (e.r, e.region, e.z, e.x) == (None,) * 4]:
        text = "Compared with the cell's mean surface settlement: {names}. {key} gives a place."
        yield routine("default place", text, names=plain, key=option("site.instruments"))
    read = {case.site.instrument(name).name for name in readings.instruments}
    if absent := [entry.name for entry in case.site.instruments if entry.name not in read]:
        text = "There are no readings of {absent}; the file has {present}."
        yield warning("no readings", text, absent=absent, present=readings.instruments)


def on_crest(track: Track, case: Case) -> bool:
    """Whether the fill over an instrument is the whole of the case's."""
    load, x = case.load, abs(track.place.x or 0.0)
    width = (
        load.embankment.crest_width if load.embankment else load.footing and load.footing.diameter
    )
    return not x or x <= (width or 0.0) / 2


def fill_over(readings: Readings, instrument: str) -> Series | None:
    """The fill at an instrument; None if there is none, or only others' that differ."""
    try:
        return readings.fill(instrument)
    except InputError:
        return None


def _load_notes(case: Case, fills: Iterable[Series], calendar: Calendar) -> Iterator[Note]:
    """Warns where the case's fill is not that which was measured; a pressure, in its shape."""
    for record in (Loading.recorded(fill) for fill in fills if fill.values.any()):
        plan, peak = case.thickness, float(record.height.max())
        if not case.load.fill or case.load.fill.levels:
            plan *= peak / (plan.after(record.time_s).max() or np.inf)
        gap = record.less(plan)
        if abs(gap[at := int(np.abs(gap).argmax())]) > 0.25 * peak:
            yield warning(
                FILL_DIFFERS,
                "On {day} the fill was {height:length}, where the case's load stands for "
                "{planned:length}; check the load's history and the start date.",
                day=calendar.label(record.time_s[at]),
                height=record.height[at],
                planned=record.height[at] - gap[at],
            )
            return
