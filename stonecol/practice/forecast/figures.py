"""Each plate's forecast over its readings, a fit's residuals, and the observational plots."""

from collections.abc import Iterator

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.wording import amount, unit
from stonecol.practice.forecast.findings import Findings, FitFindings
from stonecol.practice.forecast.observational import METHODS, Asaoka, Hyperbola, Trend
from stonecol.practice.forecast.results import PlateForecast
from stonecol_io.reports.figures import Band, Curves, Figure, Series

_MOST_CONSTRUCTED = 12  # instruments with Asaoka's and the hyperbolic plot
_IN_FULL = 4  # plates; more are drawn small
_TO_A_FIGURE, _MOST_DRAWN = 6, 60
_MOST_MARKERS = 400


def plate_figures(found: Findings) -> list[Figure]:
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


def _soon(found: Findings, plate: PlateForecast) -> float:
    """The end of the near view: past the readings and the load, and towards the first target."""
    loaded = plate.loading.last_change_s() if plate.loading else 0.0
    start, last = plate.time_s[0], max(plate.track.time_s[-1], loaded)
    reached = np.nan_to_num(plate.reached_s[found.request.targets[0].label].value, nan=np.inf)
    wanted = np.clip(
        1.1 * (min(reached, plate.life_s) - start), *np.array([1.4, 2.5]) * (last - start)
    )
    return float(min(start + wanted, plate.time_s[-1]))


def _in_full(found: Findings, plate: PlateForecast) -> Figure:
    soon = _soon(found, plate)
    panels = [_settlement(found, plate, soon)]
    if plate.loading:
        panels.insert(0, _fill(found, plate, soon))
    if plate.life_s > soon and not plate.open_ended:
        panels.append(_settlement(found, plate, plate.life_s, whole_life=True))
    caption = f"{plate.instrument}, forecast by the {plate.model.removesuffix(' model')} model. "
    caption += "The band is for a reading, at 95 %."
    if plate.open_ended:
        caption += " It stops where the readings can say no more."
    return Figure(f"forecast-{plate.instrument}", caption, panels, 1, (8.0, 2.7))


def _fill(found: Findings, plate: PlateForecast, end_s: float) -> Curves:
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
    found: Findings,
    plate: PlateForecast,
    end_s: float,
    small: bool = False,
    whole_life: bool = False,
) -> Curves:
    track = plate.track.thinned(_MOST_MARKERS)
    track = track.select(track.time_s > 0) if whole_life else track
    held, wild = track.time_s > found.request.until_s, np.isin(track.time_s, plate.wild_s)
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
        title=plate.instrument if small else "To the end of the life" if whole_life else "",
        logx=whole_life,
        down=True,
        bands=[band],
        xlim=(start / DAY, end_s / DAY),
    )


def _trends(found: Findings, plate: PlateForecast, time_s: Array) -> list[Series]:
    series = []
    for trend in (t for t in found.trends if t.track.instrument == plate.instrument):
        time, k = time_s[time_s <= trend.steady_until_s], METHODS.index(trend.method)
        if trend.construction and len(time) > 1:
            mm = 1000 * trend.construction.settlement(time)
            series.append(Series(trend.method, time / DAY, mm, "dotted" if k else "dashed", k + 1))
    return series


def residual_figure(found: FitFindings) -> Figure:
    misfits, until = found.prediction.misfits, found.request.until_s
    panels = []
    for quantity, label in {m.track.quantity: m.track.unit for m in misfits}.items():
        series = [
            Series(
                m.track.instrument,
                m.track.time_s[m.track.counted] / DAY,
                m.track.scale * m.residuals[m.track.counted],
                "line-markers",
                i,
                i,
            )
            for i, m in enumerate(m for m in misfits if m.track.quantity == quantity)
        ]
        marks = (
            [(until / DAY, "fitted to here")] if until < found.prediction.monitoring.last_s else []
        )
        axes = found.calendar.axis, f"Residual {quantity} ({label})"
        panels.append(Curves(*axes, series, xmarks=marks, ymarks=[(0.0, "")]))
    caption = "Measured less fitted. Long runs on one side show drift, or what the model lacks."
    return Figure("residuals", caption, panels, 1, (8.0, 2.7))


def by_instrument(found: Findings) -> dict[str, list[Trend]]:
    trends: dict[str, list[Trend]] = {}
    for trend in found.trends:
        trends.setdefault(trend.track.instrument, []).append(trend)
    return trends


def construction_figures(found: Findings) -> Iterator[Figure]:
    """Asaoka's plot and the hyperbolic plot of each instrument, where they apply."""
    for name, trends in [*by_instrument(found).items()][:_MOST_CONSTRUCTED]:
        panels, caption = [], f"{name}."
        for line in (trend.construction for trend in trends):
            if isinstance(line, Asaoka):
                panels.append(_asaoka(line))
                caption += (
                    " Asaoka's points are not readings: they are interpolated every "
                    f"{amount(line.interval_s, 'time')}. His line meets the diagonal at the final "
                    "settlement."
                )
            elif isinstance(line, Hyperbola):
                panels.append(_hyperbolic(line))
                caption += (
                    " In the hyperbolic plot t₀ and s₀ are the first reading under the steady "
                    "load, and the final settlement is s₀ + 1/slope."
                )
        if panels:
            yield Figure(f"observational-{name}", caption, panels, size=(4.3, 3.7))


def _asaoka(line: Asaoka) -> Curves:
    ends = np.array([line.x.min(), max(line.final, line.y.max())])
    series = [
        Series("resampled, not readings", 1000 * line.x, 1000 * line.y, "markers", 1, 3),
        Series(
            f"slope {line.slope:.3f}",
            1000 * ends,
            1000 * (line.intercept + line.slope * ends),
            colour=1,
        ),
        Series("no change", 1000 * ends, 1000 * ends, "dotted", -1),
    ]
    title = f"Asaoka: final {amount(line.final, 'settlement', 4)}"
    return Curves("s(t) (mm)", "s(t + Δt) (mm)", series, title)


def _hyperbolic(line: Hyperbola) -> Curves:
    on, ends = line.x >= line.straight_from, np.array([0.0, line.x[-1]])
    shown = unit("settlement")
    days, scale = line.x / DAY, shown.size / DAY
    ratio, fitted = scale * line.y, scale * (line.intercept + line.slope * ends)
    series = [
        Series("readings on the line", days[on], ratio[on], "markers", 2),
        Series("fitted line", ends / DAY, fitted, colour=2),
    ]
    if not on.all():
        series.append(Series("earlier readings", days[~on], ratio[~on], "markers", 8, 1))
    title = f"Hyperbolic: final {amount(line.final, 'settlement', 4)}"
    top = min(1.08 * ratio.max(), 2 * ratio[on].max())
    axis = f"(t − t₀)/(s − s₀) (days/{shown.label})"
    return Curves("t − t₀ (days)", axis, series, title, ylim=(0, top))
