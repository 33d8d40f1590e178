"""The tables of a fit, for the terminal and the report."""

import math
from collections.abc import Callable, Iterable, Sequence

from cellmodel.inputs.units import DAY
from cellmodel.wording import fixed, number
from compare.field.instruments import Calendar
from compare.field.instruments.track import SETTLEMENT
from stonecol.practice.forecast.findings import Findings, Trends
from stonecol.practice.forecast.forecast import Forecast
from stonecol.practice.forecast.plate_model.findings import Interval
from stonecol.practice.forecast.scoring import Score
from stonecol_io.reports.tables import Table

_CENTURY = 36525 * DAY


def millimetres(metres: float) -> str:
    return fixed(1000 * metres, 0 if abs(metres) >= 0.1 else 1)


def day(seconds: float, calendar: Calendar) -> str:
    if math.isinf(seconds):
        return "never"
    return "after 100 years" if seconds > _CENTURY else calendar.label(seconds)


def estimates_table(found: Findings) -> Table:
    rows = []
    for key, estimate in found.estimates.items():
        p = estimate.parameter
        start, value, low, high, *bounds = (
            number(v / p.unit_size, 3)
            for v in (p.start, estimate.value, estimate.low, estimate.high, p.low, p.high)
        )
        star = "*" if estimate.cut_by else ""
        value = value if estimate.constrained else "not determined"
        rows.append([key, p.unit, start, value, f"{low} to {high}{star}", " to ".join(bounds)])
    cut = any(estimate.cut_by for estimate in found.estimates.values())
    header = ["parameter", "unit", "start", "fitted", "95 % interval", "bounds"]
    return Table(header, rows, "* The interval runs to a bound." * cut, labels=2)


def correlation_table(found: Findings) -> Table:
    keys = list(found.estimates)
    rows = [
        [key, *(fixed(r, 2) for r in row)] for key, row in zip(keys, found.correlation, strict=True)
    ]
    caption = "Correlation of the fitted values. Near ±1, one can stand in for the other."
    return Table(["", *keys], rows, caption)


def scatter_table(found: Findings) -> Table:
    rows = []
    for s in found.scatter:
        size = (
            f"{number(1000 * s.sigma, 2)} mm" if s.quantity == SETTLEMENT else f"{s.sigma:.2g} kPa"
        )
        memory = number(s.drift_time_s / DAY, 2) if s.drift_share else "-"
        rows.append([s.quantity, size, f"{100 * s.drift_share:.0f}", memory])
    header = ["residuals of", "standard\ndeviation", "share that drifts\n%", "drift time\ndays"]
    return Table(header, rows, "Median values; the intervals allow for all that are plausible.")


def forecast_table(found: Trends, model: str = "", forecasts: Sequence[Forecast] = ()) -> Table:
    """The model's forecasts, each followed by the observational ones of its instruments."""

    def date(seconds: float) -> str:
        return day(seconds, found.calendar)

    def observed(names: Iterable[str]) -> list[list[str]]:
        return [
            [t.track.instrument, t.method, millimetres(t.final), millimetres(t.remaining)]
            + [date(t.reached_s(target)) if t.construction else "-" for target in found.targets]
            for name in names
            for t in found.trends
            if t.track.instrument == name
        ]

    rows = []
    others = dict.fromkeys(trend.track.instrument for trend in found.trends)
    for forecast in forecasts:
        cells: list[tuple[Interval, Callable[[float], str]]] = [
            (forecast.final, millimetres),
            (forecast.remaining, millimetres),
            *((when, date) for when in forecast.reached_s.values()),
        ]
        rows.append([forecast.name, model, *(show(i.value) for i, show in cells)])
        rows.append(
            ["", "95 % interval", *(f"{show(i.low)} to {show(i.high)}" for i, show in cells)]
        )
        rows += observed(forecast.instruments)
    rows += observed(name for name in others if not any(name in f.instruments for f in forecasts))
    header = ["settlement at", "method", "final\nmm", "remaining\nmm"]
    header += [f"reaches\n{target.label}" for target in found.targets]
    caption = (
        "A plate's settlement is from its last zero. Remaining is after the last reading used. "
        "Asaoka's and the hyperbolic method leave out creep."
    )
    return Table(header, rows, caption, labels=2)


def refusals(found: Trends) -> list[str]:
    return [
        f"No {trend.method} forecast of {trend.track.instrument}: {trend.refusal}."
        for trend in found.trends
        if not trend.construction
    ]


def scores_table(scores: Sequence[Score]) -> Table:
    order = list(dict.fromkeys((s.track.instrument, s.track.quantity) for s in scores))
    rows = [
        [
            s.track.instrument,
            s.method,
            s.track.unit,
            str(len(s.forecast)),
            *(fixed(s.track.scale * v) for v in (s.track.values[-1], s.forecast[-1], s.last_error)),
            fixed(100 * s.last_relative_error) if s.track.quantity == SETTLEMENT else "-",
            fixed(s.track.scale * s.rms),
        ]
        for s in sorted(scores, key=lambda s: order.index((s.track.instrument, s.track.quantity)))
    ]
    header = ["held back", "method", "unit", "readings", "last\nmeasured", "last\nforecast"]
    caption = "The readings after the cut-off, which no method saw. A positive error is too high."
    return Table([*header, "error", "error\n%", "RMS\nerror"], rows, caption, labels=3)
