"""The verification plots: lines for exact methods, markers for numerical ones."""

from collections.abc import Mapping, Sequence

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.results.accuracy import differences
from cellmodel.results.result import Result
from cellmodel.results.survey import CYCLES_DRAWN, smooth_times
from compare.methods.findings import Findings
from compare.solving.methods import methods
from stonecol_io.reports.figures import TIME, Curves, Figure, Series, Style

_LINES: tuple[Style, ...] = ("line", "dashed", "dotted")
_MARKERS_AT_MOST = 40
_POINTS_AT_MOST = 6


def time_figures(check: Findings) -> list[Figure]:
    exact = [m.name for m in methods(check.model.name) if m.exact and m.name in check.results]
    lines = [check.results[name] for name in exact] or [check.reference]
    smooth = {r.method: r.at(smooth_times(r)).columns() for r in lines}
    marked = {name: r.columns() for name, r in check.results.items() if name not in exact}
    count = len(check.case.times)
    rows = np.unique(np.linspace(0, count - 1, min(count, _MARKERS_AT_MOST)).round().astype(int))

    def panel(ylabel: str, shown: Sequence[tuple[str, str]], scale: float, down: bool) -> Curves:
        series = []
        present = [pair for pair in shown if not np.isnan(smooth[lines[0].method][pair[0]]).all()]
        for colour, (column, label) in enumerate(present):
            series.append(Series(label, [], [], colour=colour))
            for i, (name, table) in enumerate(smooth.items()):
                x, y = table["time_s"] / DAY, scale * table[column]
                series.append(Series(f"{label}, {name}", x, y, _LINES[i % 3], colour, legend=False))
            for i, (name, table) in enumerate(marked.items()):
                x, y = table["time_s"][rows] / DAY, scale * table[column][rows]
                series.append(Series(f"{label}, {name}", x, y, "markers", colour, i, legend=False))
        series += [Series(name, [], [], _LINES[i % 3], -1) for i, name in enumerate(exact)]
        series += [Series(name, [], [], "markers", -1, i) for i, name in enumerate(marked)]
        return Curves(TIME, ylabel, series if present else [], logx=_spans_time(check), down=down)

    points = [(f"u_{p.name}_kPa", f"point {p.name}") for p in check.case.points[:_POINTS_AT_MOST]]
    pressures = [("u_soil_kPa", "soil mean"), ("u_column_kPa", "column mean"), *points]
    regions = [("soil", "soil"), ("column", "column"), ("mean", "whole cell")]
    column = check.reference.settlement_column
    if column is None:
        regions = regions[:1]
    elif np.allclose(column, check.reference.settlement_soil, rtol=1e-9, atol=0):
        regions = [("mean", "column and soil alike")]
    some = f", with the first {len(points)} of {len(check.case.points)} points,"
    panels = {
        "pore-pressure": (
            "Excess pore pressure" + (some if len(points) < len(check.case.points) else ""),
            panel("Excess pore pressure (kPa)", pressures, 1, False),
        ),
        "settlement": (
            "Mean surface settlement",
            panel("Settlement (mm)", [(f"settlement_{r}_m", n) for r, n in regions], 1e3, True),
        ),
        "degree-of-consolidation": (
            "Degree of consolidation, as settlement over final settlement,",
            panel("Degree of consolidation (%)", [(f"U_{r}", n) for r, n in regions], 100, True),
        ),
    }
    key = "Lines are exact methods and markers numerical ones."
    if not exact:
        key = f"No exact method applies: markers are numerical, and lines follow {lines[0].method}."
    if check.case.times[-1] > CYCLES_DRAWN * (check.case.history.period or np.inf):
        key += f" After {CYCLES_DRAWN} cycles, lines join the starts of cycles and omit the swing."
    figures = [
        Figure(name, f"{what} against time. {key}", [drawn])
        for name, (what, drawn) in panels.items()
        if drawn.series
    ]
    return [*_loading(lines[0], smooth[lines[0].method]), *figures]


def _loading(result: Result, table: Mapping[str, Array]) -> list[Figure]:
    """A load that changes, and the response, on a linear axis: a logarithmic one crushes both."""
    load, times = result.case.history, table["time_s"]
    end = max(2.5 * load.knots[-1], 5 * (load.period or 0.0))
    if (shown := times <= end).sum() < 2:
        return []
    days = times[shown] / DAY
    pressures = [Series("load", days, table["load_kPa"][shown], colour=-1)]
    if result.u_soil is not None:
        pressures.append(Series("u, soil mean", days, table["u_soil_kPa"][shown], colour=0))
    settled = Series("whole cell", days, 1000 * table["settlement_mean_m"][shown], colour=2)
    panels = [
        Curves(TIME, "Pressure (kPa)", pressures, "Load and excess pore pressure"),
        Curves(TIME, "Settlement (mm)", [settled], "Surface settlement", down=True),
    ]
    return [Figure("loading", f"The time of loading, by {result.method}.", panels)]


def difference_figure(check: Findings) -> Figure:
    reference = check.reference
    others = [result for result in check.results.values() if result is not reference]
    panels = []
    for suffix, ylabel in (
        ("_kPa", "Difference / peak load"),
        ("_m", "Difference / largest settlement"),
    ):
        series = []
        for i, result in enumerate(others):
            gaps = [
                g for name, g in differences(result, reference).items() if name.endswith(suffix)
            ]
            if gaps:
                worst = np.maximum(np.max(gaps, axis=0), 1e-12)
                series.append(
                    Series(result.method, result.times / DAY, worst, "line-markers", i, i)
                )
        title = "Pore pressure" if suffix == "_kPa" else "Settlement"
        rule = [(check.tolerance, "tolerance")]
        limits = (None, 10 * max(check.tolerance, min(check.difference, 1e3)))
        logx = _spans_time(check)
        panels.append(Curves(TIME, ylabel, series, title, logx, True, ymarks=rule, ylim=limits))
    caption = (
        f"The largest difference of each method from {reference.method}, over the means and the "
        "output points, against time. Differences below 1e-12 are drawn at 1e-12."
    )
    return Figure("differences", caption, panels)


def _spans_time(check: Findings) -> bool:
    """Whether there is any time that a logarithmic axis can show."""
    return bool(check.case.times[-1] > 0)
