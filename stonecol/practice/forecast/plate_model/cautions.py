"""What a reader should know before relying on a plate's forecast."""

from collections.abc import Iterator

import numpy as np

from cellmodel.errors import option
from cellmodel.inputs.units import DAY
from compare.field.instruments import Calendar
from stonecol.practice.forecast.plate_model.findings import SMALL_MODEL, PlateForecast
from stonecol.practice.forecast.plate_model.loading import DRIFT

_MOST_NAMED = 4
_FASTER = 1.3  # times the slowest rate so far


def plate_cautions(
    found: PlateForecast, calendar: Calendar, case_model: str | None, shift_s: float
) -> Iterator[str]:
    """`shift_s` is a track's time less the same reading's time in the file."""
    name = found.instrument
    if len(found.wild_s):
        yield _wild(found, calendar, shift_s)
    if case_model and found.model == SMALL_MODEL:
        yield (
            f"The plate model explains {name} better than the fitted {case_model} case does, so "
            "its forecast is the plate model's, under the case's load."
        )
    if found.loading is None:
        yield (
            f"There is no record of fill over {name}, so its load is taken to stay as it is; "
            f"{option('stages')} gives the fill, past and planned."
        )
    else:
        placed = found.loading.held_from(found.now_s).height.max()
        if (peak := found.loading.height.max()) > 2 * placed:
            yield (
                f"Only {placed / peak:.0%} of the load on {name} had been placed, so its readings "
                "say little of how the ground will take the rest."
            )
        later = found.loading.height[found.loading.time_s > found.now_s]
        fall = np.max(np.maximum.accumulate(later) - later, initial=0.0)
        if fall > DRIFT * peak + max(found.final.high - found.now_m, 0):
            yield f"Load is to be taken off {name}; its forecast is net of the rebound."
    if found.remaining.value - max(found.new_load_m, 0) > found.now_m:
        yield (
            f"{name} has made less than half of the settlement forecast under its present load, "
            "so its final settlement and dates rest more on the model than on its readings."
        )
    if _speeds_up(found):
        yield (
            f"The forecast of {name} speeds up under a steady load, as if the ground had yet to "
            "yield, and may be far too high. Check that the dates of the fill are those over it."
        )
    if found.widened > 1 and found.back_test:
        held = found.back_test.inside
        yield (
            f"In the back-test of {name} the band held {held.sum()} of {len(held)} readings, so "
            f"it is widened {found.widened:.2f} times."
        )


def _speeds_up(found: PlateForecast) -> bool:
    """Once the last load has had a tenth of the record's length to take effect."""
    loaded = found.loading.last_change_s() if found.loading else 0.0
    if found.loading and found.loading.height[-1] < (1 - DRIFT) * found.loading.height.max():
        return False  # creep does gather pace again after a rebound
    settled = loaded + 0.1 * (found.now_s - found.time_s[0])
    later = found.time_s >= max(found.track.time_s[-1], settled)
    rates = np.diff(found.settlement[later]) / np.diff(found.time_s[later])
    slowest = np.minimum.accumulate(rates)
    return bool(((slowest > 0) & (rates > np.maximum(_FASTER * slowest, rates[:1]))).any())


def _wild(found: PlateForecast, calendar: Calendar, shift_s: float) -> str:
    track, times = found.track, found.wild_s[:_MOST_NAMED]
    values = track.values[np.searchsorted(track.time_s, times, "right") - 1]
    listed = ", ".join(
        f"{1000 * value:.4g} mm on {calendar.label(time)}"
        for time, value in zip(times, values, strict=True)
    )
    more = f" and {len(found.wild_s) - len(times)} more" * (len(found.wild_s) > len(times))
    when = calendar.date(times[0]) or f"{(times[0] - shift_s) / DAY:.10g} d"
    text = (
        f"{track.instrument} has readings that look wild: {listed}{more}. Its forecast gives them "
        f"no weight; {option('exclude', [f'{track.instrument}={when}'])} leaves one out of every "
        "method."
    )
    if found.wild_s[-1] > found.now_s:
        text += " If the last one is right, the ground has changed and no forecast here holds."
    return text
