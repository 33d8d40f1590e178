"""From readings to the forecast of each plate."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError, option
from cellmodel.inputs.site import Instrument, Site
from cellmodel.notes import Note, notice, warning
from compare.field.instruments import Calendar, Track
from compare.field.instruments.loading import FILL_WEIGHT, Loading
from compare.field.instruments.matching import (
    ReadingsLike,
    as_readings,
    chosen_series,
    fill_over,
)
from compare.field.instruments.plates import plate_track
from compare.field.instruments.screening import RESET, doubts, wild
from compare.field.instruments.track import SETTLEMENT
from compare.solving.threads import one_blas_thread
from stonecol.practice.forecast.observational import slowing_from, trends
from stonecol.practice.forecast.outcome import Forecast
from stonecol.practice.forecast.plate_model.forecast import Plate, forecast_plate
from stonecol.practice.forecast.request import Request, When, with_stages
from stonecol.practice.forecast.results import NoForecast
from stonecol_io.monitoring import Readings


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
) -> Forecast:
    """Forecast each plate from its readings and its record of fill and vacuum, with no case.

    Load that was recorded after `until` is taken as the plan. Asaoka's and the hyperbolic method
    are given beside the forecast.

    readings: from `read_readings`, or a file or DataFrame for it to read.
    until: use the readings up to this date or time (`"90 d"`), and score the forecasts on the rest.
    targets: such as `"300 mm"`, `"90 %"` or `"25 mm remaining"`.
    only: the instruments to use; by default all.
    steady_from: when the load last changed; by default found from its record.
    interval: Asaoka's, such as `"14 d"`.
    instruments: entries as in a case's `site.instruments`, for plates that were set to zero.
    stages: planned fill, as its height (`"2025-03-01=6 m"`) or as a change over a time
        (`"200 d..230 d=+1.5 m"`), or suction (`"400 d=0 kPa"`). They replace what is recorded
        from the first of them on.
    life: the date or time (`"30 yr"`) that "final" refers to; by default 10,000 days after the
        last change of load.
    """
    readings, site = as_readings(readings), Site(**dict[str, Any](instruments=instruments))
    resets = [
        f"{entry.name}: rezeroed={getattr(when, 'text', when)}"
        for entry in site.instruments
        for when in entry.rezeroed
    ]
    given = {"until": until, "target": targets, "only": only, "steady_from": steady_from}
    given |= {"interval": interval, "stage": stages, "life": life, "instrument": resets}
    request = Request.of(Calendar(readings.start), **given)
    calendar = request.calendar
    chosen = [
        s for s in chosen_series(readings, request.options["only"]) if s.quantity == SETTLEMENT
    ]
    chosen_series(readings, [entry.name for entry in site.instruments])  # refuses unknown names
    if not chosen:
        cause = "has no settlement readings; pore pressure can be fitted only with a case"
        raise InputError(cause, source=readings.source)
    now = max(s.time_s[s.time_s <= request.until_s].max(initial=-np.inf) for s in chosen)
    if now == -np.inf:
        raise InputError("is before the first reading", option("until"), readings.source)
    if request.life_s is not None and request.life_s <= now:
        cause = f"must be after the last reading used, on {calendar.label(now)}"
        raise InputError(cause, option("life"))
    plates, notes = [], list[Note]()
    for s in chosen:
        entry = site.instrument(s.instrument).model_copy(update={"name": s.instrument})
        track = plate_track(entry, s.time_s, s.values, np.zeros(len(s)), calendar, [])
        plate = screened(track, _recorded_load(readings, track, request, notes), request)
        plates.append(replace(plate, life_s=request.life_s))
    if unloaded := [plate.track.instrument for plate in plates if not plate.loading]:
        text = (
            "There is no record of fill over {names}, so the load is taken to stay as it is; "
            "{flag} gives the fill, past and planned."
        )
        notes.append(warning("no record of fill", text, names=unloaded, flag=option("stages")))
    plates, reset = with_known_zeros(plates, request, readings, notes, "instruments")
    return Forecast(**forecast_fields(plates, reset, request, readings, notes))


def _recorded_load(
    readings: Readings, track: Track, request: Request, notes: list[Note]
) -> Loading | None:
    """The fill and the suction that the file records over a plate, and the stages planned."""
    name, parts, recorded = track.instrument, [], False
    for series, is_suction in ((fill_over(readings, name), False), (readings.vacuum(name), True)):
        record = Loading.recorded(series) if series and series.values.any() else None
        if (
            record
            and is_suction
            and (earlier := track.time_s[track.time_s < record.time_s[0]]).size
        ):
            record = Loading.of([earlier[-1]], [0.0]).then(record.time_s, record.height)
        recorded |= record is not None
        stages = [stage for stage in request.stages if stage.suction == is_suction]
        if not (part := with_stages(record, stages)):
            continue
        parts.append(part)
        if is_suction and part.height[-1] > part.drift:
            text = (
                "The vacuum is a load, and is taken to stay at {last:pressure.2}; {flag} ends it."
            )
            flag = option("stages", ["DATE=0 kPa"])
            notes.append(notice("vacuum held", text, last=part.height[-1] * FILL_WEIGHT, flag=flag))
    if not parts:
        return None
    loading, read = sum(parts[1:], parts[0]), track.time_s[track.time_s <= request.until_s]
    if not recorded and read.size and not loading.held_from(read[-1]).height.any():
        cause = f"the file has no fill over {name}, so give the stages already placed too"
        raise InputError(cause, option("stages"), readings.source)
    return loading


def screened(track: Track, loading: Loading | None, request: Request) -> Plate:
    """No reading after the cut-off is looked at."""
    odd, early = np.zeros(len(track.values), bool), track.time_s <= request.until_s
    odd[early] = wild(track.select(early), loading)
    plate = Plate(track, odd, loading, request.until_s)
    if loading or not early.any():
        return plate
    known = plate.known.select(plate.known.zero_s == plate.known.zero_s[-1])
    start = request.steady_from_s
    return replace(
        plate, from_s=slowing_from(known.time_s, known.values) if start is None else start
    )


def with_known_zeros(
    plates: Sequence[Plate],
    request: Request,
    readings: Readings,
    notes: list[Note],
    key: str,
    shift_s: float = 0.0,
) -> tuple[list[Plate], dict[str, Note]]:
    """Sets aside each plate that was reset on a day not given. Raises if that is every one."""
    reset = {}
    for plate in plates:
        early = plate.track.time_s <= plate.until_s
        track, odd = plate.track.select(early), plate.wild[early]
        for note in doubts(track, odd, plate.loading, request.calendar, key, shift_s):
            notes.append(note)
            if note.kind == RESET:
                reset[track.instrument] = note
    if reset and len(reset) == len(plates):
        name, note = next(iter(reset.items()))
        raise InputError(note.about("").sentence, name, readings.source)
    unknown = warning(RESET, "its zero is not known")
    return [p for p in plates if p.track.instrument not in reset], dict.fromkeys(reset, unknown)


def forecast_fields(
    plates: Sequence[Plate],
    refused: Mapping[str, Note],
    request: Request,
    readings: Readings,
    notes: Sequence[str],
) -> dict[str, Any]:
    """The fields of a `Forecast`."""
    found, refused = [], dict(refused)
    for i, plate in enumerate(plates):
        progress.report(f"forecasting {plate.track.instrument}", i / len(plates))
        try:
            with one_blas_thread():  # the matrices are small, and threads only contend
                found.append(forecast_plate(plate, request.targets))
        except NoForecast as refusal:
            refused[plate.track.instrument] = refusal.reason
    said = [*readings.notes, *notes, *(note for plate in found for note in plate.cautions)]
    text = "There is no forecast of {name}: {why}."
    said += [warning("no forecast", text, name=name, why=why) for name, why in refused.items()]
    last = max((plate.track.time_s[-1] for plate in plates), default=np.inf)
    if last <= request.until_s < np.inf:
        text = "No plate was read after the cut-off ({flag}), so no forecast is scored."
        said.append(notice("nothing held back", text, flag=option("until")))
    return {
        "readings": readings,
        "request": request,
        "plates": tuple(found),
        "no_forecast": refused,
        "trends": tuple(trend for plate in plates for trend in trends(plate, request)),
        "notes": tuple(dict.fromkeys(said)),
    }
