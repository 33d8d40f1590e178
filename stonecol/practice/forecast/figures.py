"""The figures of a fit: forecasts, residuals, and the plots of the observational methods."""

from collections.abc import Sequence

import numpy as np

from cellmodel.inputs.units import DAY
from stonecol.practice.forecast.findings import Findings, Trend
from stonecol.practice.forecast.observational import Asaoka, Hyperbola
from stonecol_io.reports.figures import Band, Curves, Figure, Series

_AHEAD = 6.0  # a forecast is drawn to at most this multiple of the record's length
_WIDE = (8.0, 3.9)


def forecast_figure(found: Findings) -> Figure:
    """The fitted curve, where there is no plate to forecast."""
    curve = found.forecast
    shown = slice(int(np.searchsorted(curve.time_s, _AHEAD * found.last_fitted_s)) + 1)
    days = curve.time_s[shown] / DAY
    panel = Curves(
        found.monitoring.calendar.axis,
        "Settlement (mm)",
        [
            Series(
                f"{found.prediction.model}, fitted", days, 1000 * curve.settlement[shown], colour=0
            )
        ],
        down=True,
        bands=[Band("95 % band", days, 1000 * curve.low[shown], 1000 * curve.high[shown])],
        xmarks=[(found.last_fitted_s / DAY, "fitted to here")],
    )
    return Figure(f"forecast-{curve.name}", f"The fitted curve: {curve.name}.", [panel], 1, _WIDE)


def residual_figure(found: Findings) -> Figure:
    misfits, until = found.prediction.misfits, found.extrapolation.until_s
    panels = []
    for quantity, unit in {m.track.quantity: m.track.unit for m in misfits}.items():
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
        marks = [(until / DAY, "fitted to here")] if until < found.monitoring.last_s else []
        axes = found.monitoring.calendar.axis, f"Residual {quantity} ({unit})"
        panels.append(Curves(*axes, series, xmarks=marks, ymarks=[(0.0, "")]))
    caption = "Measured less fitted. Long runs on one side show drift, or what the model lacks."
    return Figure("residuals", caption, panels, 1, (8.0, 2.7))


def construction_figure(trends: Sequence[Trend]) -> Figure | None:
    """Asaoka's plot and the hyperbolic plot of one instrument, where they apply."""
    panels, words = [], []
    for line in (trend.construction for trend in trends):
        if isinstance(line, Asaoka):
            panels.append(_asaoka(line))
            words.append(
                f"Asaoka's points are not readings: they are interpolated every "
                f"{line.interval_s / DAY:.3g} days. His line meets the diagonal at the final "
                "settlement."
            )
        elif isinstance(line, Hyperbola):
            panels.append(_hyperbolic(line))
            words.append(
                "In the hyperbolic plot t₀ and s₀ are the first reading under the steady load, and "
                "the final settlement is s₀ + 1/slope."
            )
    name = trends[0].track.instrument
    caption = f"{name}. {' '.join(words)}"
    return Figure(f"observational-{name}", caption, panels, size=(4.3, 3.7)) if panels else None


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
    title = f"Asaoka: final {1000 * line.final:.4g} mm"
    return Curves("s(t) (mm)", "s(t + Δt) (mm)", series, title)


def _hyperbolic(line: Hyperbola) -> Curves:
    on, ends = line.x >= line.straight_from, np.array([0.0, line.x[-1]])
    days, ratio, fitted = line.x / DAY, line.y / DAY / 1000, line.intercept + line.slope * ends
    series = [
        Series("readings on the line", days[on], ratio[on], "markers", 2),
        *([Series("earlier readings", days[~on], ratio[~on], "markers", 8, 1)] * (not on.all())),
        Series("fitted line", ends / DAY, fitted / DAY / 1000, colour=2),
    ]
    title = f"Hyperbolic: final {1000 * line.final:.4g} mm"
    top = min(1.08 * ratio.max(), 2 * ratio[on].max())
    return Curves("t − t₀ (days)", "(t − t₀)/(s − s₀) (days/mm)", series, title, ylim=(0, top))
