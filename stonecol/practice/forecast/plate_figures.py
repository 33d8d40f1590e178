"""Each plate's forecast, drawn over its readings."""

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from stonecol.practice.forecast.findings import METHODS, Trends
from stonecol.practice.forecast.plate_model.findings import PlateForecast
from stonecol_io.reports.figures import Band, Curves, Figure, Series

_IN_FULL = 4  # plates; more are drawn small
_TO_A_FIGURE, _MOST_DRAWN = 6, 60
_MOST_MARKERS = 400


def plate_figures(found: Trends) -> list[Figure]:
    plates = found.plates[:_MOST_DRAWN]
    if len(plates) <= _IN_FULL:
        return [_in_full(found, plate) for plate in plates]
    caption = "Forecasts, with the 95 % band for a reading. forecast.csv has every plate."
    return [
        Figure(
            f"forecasts-{i // _TO_A_FIGURE + 1}",
            caption,
            [_settlement(found, p, _soon(found, p), small=True) for p in plates[i:][:_TO_A_FIGURE]],
            size=(4.0, 2.5),
        )
        for i in range(0, len(plates), _TO_A_FIGURE)
    ]


def _soon(found: Trends, plate: PlateForecast) -> float:
    """The end of the near view: past the readings and the load, and towards the first target."""
    loaded = plate.loading.last_change_s() if plate.loading else 0.0
    start, last = plate.time_s[0], max(plate.track.time_s[-1], loaded)
    wanted = 1.1 * (plate.reached_s[found.targets[0].label].value - start)
    return float(min(start + np.clip(wanted, *np.array([1.4, 2.5]) * (last - start)), plate.life_s))


def _in_full(found: Trends, plate: PlateForecast) -> Figure:
    soon = _soon(found, plate)
    panels = [_settlement(found, plate, soon)]
    if plate.loading:
        panels.insert(0, _fill(found, plate, soon))
    if plate.life_s > soon:
        panels.append(_settlement(found, plate, plate.life_s, whole_life=True))
    caption = f"{plate.instrument}, forecast by the {plate.model.removesuffix(' model')} model. "
    caption += "The band is for a reading, at 95 %."
    return Figure(f"forecast-{plate.instrument}", caption, panels, 1, (8.0, 2.7))


def _fill(found: Trends, plate: PlateForecast, end_s: float) -> Curves:
    assert plate.loading
    start, knots, series = min(plate.time_s[0], 0.0), plate.loading.time_s, []
    for label, a, b in (("so far", start, plate.now_s), ("the plan", plate.now_s, end_s)):
        time = np.concatenate([[a], knots[(knots > a) & (knots < b)], [b]])
        planned = a == plate.now_s
        height = plate.loading.at(time)
        series.append(Series(label, time / DAY, height, "dashed" if planned else "line", -1))
    limits = start / DAY, end_s / DAY
    return Curves(found.calendar.axis, "Load, as fill (m)", series, xlim=limits, ylim=(0, None))


def _settlement(
    found: Trends, plate: PlateForecast, end_s: float, small: bool = False, whole_life: bool = False
) -> Curves:
    track = plate.track.thinned(_MOST_MARKERS)
    track = track.select(track.time_s > 0) if whole_life else track
    held, wild = track.time_s > found.until_s, np.isin(track.time_s, plate.wild_s)
    kinds = [(~held & ~wild, "measured", -1, 0), (held, "measured, held back", 3, 0)]
    kinds += [(wild & (not whole_life), "looks wild", 4, 3)]
    series = [
        Series(label, track.time_s[k] / DAY, 1000 * track.values[k], "markers", colour, marker)
        for k, label, colour, marker in kinds
        if k.any()
    ]
    shown = slice(
        np.searchsorted(plate.time_s, plate.now_s), np.searchsorted(plate.time_s, end_s) + 1
    )
    time = plate.time_s[shown]
    series.append(Series("forecast", time / DAY, 1000 * plate.settlement[shown], colour=0))
    series += [] if small else _trends(found, plate, time)
    band = Band("95 % band", time / DAY, 1000 * plate.low[shown], 1000 * plate.high[shown])
    start = max(plate.now_s / 30, track.time_s[0]) if whole_life else min(plate.time_s[0], 0.0)
    return Curves(
        found.calendar.axis,
        "Settlement (mm)",
        series,
        title=plate.instrument if small else "To the end of the life" * whole_life,
        logx=whole_life,
        down=True,
        bands=[band],
        xlim=(start / DAY, end_s / DAY),
    )


def _trends(found: Trends, plate: PlateForecast, time_s: Array) -> list[Series]:
    series = []
    for trend in (t for t in found.trends if t.track.instrument == plate.instrument):
        time, k = time_s[time_s <= trend.steady_until_s], METHODS.index(trend.method)
        if trend.construction and len(time) > 1:
            mm = 1000 * trend.construction.settlement(time)
            series.append(Series(trend.method, time / DAY, mm, "dotted" if k else "dashed", k + 1))
    return series
