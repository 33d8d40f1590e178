"""Each settlement instrument's forecast, with Asaoka's and the hyperbolic method beside it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError, option
from cellmodel.inputs import units
from cellmodel.inputs.signals import History
from cellmodel.inputs.site import Instrument, Site
from compare.field.instruments.calendar import Calendar
from compare.field.instruments.matching import (
    MOST_READINGS,
    ReadingsLike,
    as_list,
    as_readings,
    chosen_series,
    fill_over,
)
from compare.field.instruments.plates import plate_track
from compare.field.instruments.track import SETTLEMENT, Track
from compare.solving.threads import one_blas_thread
from stonecol.practice.forecast import steady
from stonecol.practice.forecast.findings import METHODS, Trend, Trends
from stonecol.practice.forecast.observational import (
    LEAST_READINGS,
    Construction,
    NotApplicable,
    asaoka,
    hyperbolic,
)
from stonecol.practice.forecast.plate_model.cautions import plate_cautions
from stonecol.practice.forecast.plate_model.loading import Stage, read_stages
from stonecol.practice.forecast.plate_model.plate import NoForecast, Plate, forecast_plate
from stonecol.practice.forecast.plate_model.targets import read_targets
from stonecol.practice.forecast.plates import plates_alone
from stonecol.practice.forecast.report import extrapolation_report
from stonecol.practice.forecast.scoring import Score, When, cut_off
from stonecol.practice.forecast.screening import require_known_zeros, unknown_zeros
from stonecol_io.monitoring import Readings, Series

_EARLY = 0.6  # of the final settlement; both methods are unreliable before this
_GUESSED = "the curve's shape alone, as the file has no fill"


@dataclass(frozen=True, eq=False)
class Extrapolation(Trends):
    """Forecasts from the readings alone.

    calendar: turns seconds from the start into dates.
    until_s: the last time used, in s; infinite if no reading is held back.
    targets: the settlements to date.
    options: the choices made, by the names that `summary.json` gives them.
    trends: Asaoka's and the hyperbolic method on each settlement instrument, in m and s.
    plates: the forecast of each settlement instrument, with its band. `plate(name)` picks one,
        and `forecast_frame()` has them as one table.
    no_forecast: instrument -> why it has none.
    trend_notes: those of the `notes` that concern only the `trends`.
    """

    def trend(self, method: str, instrument: str | None = None) -> Trend:
        """`asaoka` or `hyperbolic`, on the instrument named or the first."""
        for trend in (t for t in self.trends if instrument in (None, t.track.instrument)):
            if trend.method.lower() == method.lower():
                return trend
        raise InputError(f"there is no {method} forecast of {instrument or 'settlement'}")

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report and `forecast.csv`, and return its page's path."""
        return extrapolation_report(self).write(folder)

    def of(
        self, tracks: Sequence[Track], shift_s: float = 0.0, load: History | None = None
    ) -> "Extrapolation":
        """With the trends of these tracks, whose times are the readings' plus `shift_s`."""
        notes: list[str] = []
        trends = []
        for track in (track for track in tracks if track.quantity == SETTLEMENT):
            fill = fill_over(self.readings, track.instrument)
            fill = fill and replace(fill, time_s=fill.time_s + shift_s)
            if (early := track.time_s <= self.until_s).any():
                since_zero = track.select(track.zero_s == track.zero_s[early][-1])
                trends += self._trends(since_zero, fill, load, notes)
        own = tuple(dict.fromkeys(notes))
        return replace(self, trends=tuple(trends), notes=(*self.notes, *own), trend_notes=own)

    def forecasting(self, plates: Sequence[Plate], shift_s: float = 0.0) -> "Extrapolation":
        """With the forecasts of these plates, whose times are the readings' plus `shift_s`."""
        found, refused = [], dict(self.no_forecast)
        for i, plate in enumerate(plates):
            progress.report(f"forecasting {plate.track.instrument}", i / len(plates))
            try:
                with one_blas_thread():
                    forecast = forecast_plate(plate, self.targets)
            except NoForecast as reason:
                refused[plate.track.instrument] = str(reason)
                continue
            model = plate.case.model if plate.case else None
            cautions = tuple(plate_cautions(forecast, self.calendar, model, shift_s))
            found.append(replace(forecast, cautions=cautions))
        return replace(self, plates=tuple(found), no_forecast=refused)

    def _trends(
        self, track: Track, fill: Series | None, load: History | None, notes: list[str]
    ) -> list[Trend]:
        name, label = track.instrument, self.calendar.label
        known = track.select((track.time_s <= self.until_s) & (track.counted | (load is None)))
        now = known.time_s[-1] if len(known.time_s) else self.until_s
        fill = fill and steady.as_thickness(fill, track, now)
        start, reason = self._steady_from(known, now, fill, load)
        used = known.select(known.time_s >= start)
        if start == np.inf:
            override = f"{option('steady_from')} overrides this"
            refusal = f"by {reason} the load is still changing ({override})"
            return [Trend(method, track, used, None, refusal) for method in METHODS]
        end = min(
            steady.load_steady_until(load, now) if load else np.inf,
            steady.fill_steady_until(fill, now) if fill else np.inf,
            *(s.start_s for s in self._stages() if s.end_s > now),
        )
        if len(used.time_s):
            note = (
                f"Asaoka's and the hyperbolic method use {name} from {label(used.time_s[0])}, "
                f"the load being steady by {reason}"
            )
            advice = f"give {option('steady_from')} if you know it"
            notes.append(f"Warning: {note}; {advice}." if reason == _GUESSED else f"{note}.")
        if end < np.inf and len(used.time_s) >= LEAST_READINGS:
            notes.append(
                f"Warning: the load changes again after {label(end)}. Asaoka's and the hyperbolic "
                f"forecasts of {name} are for the load before that, and are scored only until then."
            )
        return [self._trend(method, track, used, end, notes) for method in METHODS]

    def _stages(self) -> tuple[Stage, ...]:
        return read_stages(self.options.get("stage", ()), self.calendar)

    def _steady_from(
        self, known: Track, now: float, fill: Series | None, load: History | None
    ) -> tuple[float, str]:
        """When the load became steady, and by what evidence."""
        if (given := self.options["steady-from"]) is not None:
            return self.calendar.seconds(given, option("steady_from")), option("steady_from")
        found = [(steady.fill_steady_from(fill, now), "the fill's record")] if fill else []
        found += [(steady.load_steady_from(load, now), "the case's history")] if load else []
        begun = [s.end_s if s.end_s <= now else np.inf for s in self._stages() if s.start_s < now]
        found += [(max(begun), "the stages given")] if begun else []
        return max(found) if found else (steady.slowing_from(known.time_s, known.values), _GUESSED)

    def _trend(self, method: str, track: Track, used: Track, end: float, notes: list[str]) -> Trend:
        try:
            if method == "Asaoka":
                interval = _interval(self.options["interval"])
                line: Construction = asaoka(used.time_s, used.values, interval)
            else:
                line = hyperbolic(used.time_s, used.values)
        except NotApplicable as reason:
            return Trend(method, track, used, None, str(reason))
        if (done := (used.values[-1] - used.values[0]) / (line.final - used.values[0])) < _EARLY:
            notes.append(
                f"Warning: by the {method} method, {track.instrument} has made only {done:.0%} of "
                f"its settlement under the steady load; below {_EARLY:.0%} it is unreliable."
            )
        if used.values[-1] - line.final > 0.01 * abs(line.final):
            notes.append(
                f"Warning: the last reading of {track.instrument} is already past the {method} "
                "final settlement, so the method does not describe it."
            )
        held = (track.time_s > self.until_s) & (track.time_s <= end)
        forecast = line.settlement(np.maximum(track.time_s, line.origin_s))
        score = Score.of(method, track, forecast, held)
        if score and (refuted := score.refutation(line.final)):
            notes.append(f"Warning: {refuted}")
        return Trend(method, track, used, line, score=score, steady_until_s=end)


def _interval(given: str | None) -> float | None:
    try:
        if given is not None and (seconds := units.quantity(given, "time")) <= 0:
            raise ValueError("must be greater than zero")
    except ValueError as error:
        raise InputError(str(error), option("interval")) from None
    return None if given is None else float(seconds)


def as_options(
    until: When | None,
    targets: Iterable[str] | str,
    only: list[str],
    steady_from: When | None,
    interval: str | None,
) -> dict[str, Any]:
    """The choices as `Extrapolation.options` holds them."""
    options = {"until": until, "target": as_list(targets), "only": only}
    return options | {"steady-from": steady_from, "interval": interval}


def planned(
    readings: Readings, calendar: Calendar, last_s: float, options: Mapping[str, Any]
) -> Extrapolation:
    """An extrapolation with its options checked, and no trends yet."""
    notes: list[str] = []
    _interval(options["interval"])
    if options["steady-from"] is not None:
        calendar.seconds(options["steady-from"], option("steady_from"))
    until_s = cut_off(options["until"], calendar, last_s, notes)
    targets = read_targets(options["target"])
    return Extrapolation(readings, calendar, until_s, targets, options, notes=tuple(notes))


def extrapolate(
    readings: ReadingsLike,
    *,
    until: When | None = None,
    targets: Iterable[str] | str = (),
    only: Iterable[str] | str = (),
    steady_from: When | None = None,
    interval: str | None = None,
    instruments: Sequence[Instrument | Mapping[str, Any]] = (),
    stages: Iterable[str] | str = (),
    life: When | None = None,
) -> Extrapolation:
    """Forecast each plate from its readings and its record of fill, with no case.

    Fill that was recorded after `until` is taken as the plan. Asaoka's and the hyperbolic method
    are given beside the forecast.

    readings: from `read_readings`, or a file or DataFrame for it to read.
    until: use the readings up to this date or time (`"90 d"`), and score the forecasts on the rest.
    targets: such as `"300 mm"`, `"90 %"` or `"25 mm remaining"`.
    only: the instruments to use; by default all.
    steady_from: when the load last changed; by default found from the fill.
    interval: Asaoka's, such as `"14 d"`.
    instruments: entries as in a case's `site.instruments`, for plates that were set to zero.
    stages: planned fill, as its height (`"2025-03-01=6 m"`) or as a change over a time
        (`"200 d..230 d=+1.5 m"`). They replace any fill recorded from the first of them on.
    life: the date or time (`"30 yr"`) that "final" refers to; by default 10,000 days after the
        last change of load.
    """
    readings, site = as_readings(readings), Site(**dict[str, Any](instruments=instruments))
    calendar = Calendar(readings.start)
    only = as_list(only)
    series = [s for s in chosen_series(readings, only) if s.quantity == SETTLEMENT]
    chosen_series(readings, [entry.name for entry in site.instruments])  # refuses unknown names
    if not series:
        cause = "has no settlement readings; pore pressure can be fitted only with a case"
        raise InputError(cause, source=readings.source)
    notes: list[str] = []
    tracks = []
    for s in series:
        entry = site.instrument(s.instrument).model_copy(update={"name": s.instrument})
        tracks.append(plate_track(entry, s.time_s, s.values, np.zeros(len(s)), calendar, notes))
    options = as_options(until, targets, only, steady_from, interval)
    options |= {"stage": as_list(stages), "life": life}
    options["instrument"] = [
        f"{entry.name}: rezeroed={getattr(when, 'text', when)}"
        for entry in site.instruments
        for when in entry.rezeroed
    ]
    plan = planned(readings, calendar, max(s.time_s[-1] for s in series), options)
    reset = {name: f"it {cause}" for name, cause in unknown_zeros(tracks, plan.until_s, calendar)}
    if len(reset) == len(tracks):  # otherwise one bad plate does not stop the rest
        require_known_zeros(tracks, plan.until_s, calendar, readings.source)
    tracks = [track for track in tracks if track.instrument not in reset]
    plates = plates_alone(tracks, plan)
    warnings = [note for note in notes if note.startswith("Warning")]  # the rest concern a model
    found = replace(plan, notes=(*readings.notes, *warnings, *plan.notes), no_forecast=reset)
    found = found.of([track.thinned(MOST_READINGS) for track in tracks])
    if not found.trends:
        raise InputError("is before the first reading", option("until"), readings.source)
    return found.forecasting(plates)
