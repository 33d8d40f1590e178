"""Plotly figures, as the plain data that it takes."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.results.profiles import Profiles
from cellmodel.wording import unit
from stonecol.app.editing.draft import Version
from stonecol.app.page.desk import Pin
from stonecol.app.work.answer import Answer, Curves
from stonecol.app.work.ground import Whole
from stonecol.practice.section.findings import USUAL_FACTOR
from stonecol_io.reports.case.soil import layer_depths

Plot = dict[str, Any]
# Okabe and Ito's, as in the reports. The first is the present case's.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6A3D9A")
_GREY, _INK = "#6b7680", "#263238"
_CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    "doubleClick": "reset",
    "showTips": False,
}
_RECORDS = {
    "settlement": ("Settlement", "settlement"),
    "pore pressure": ("Pore pressure", "pressure"),
    "fill": ("Fill", "length"),
    "vacuum": ("Vacuum", "pressure"),
}


def pin_colour(pin: Pin) -> str:
    return COLOURS[pin.number]


def _numbers(values: Array) -> list[float | None]:
    return [float(f"{value:.7g}") if np.isfinite(value) else None for value in values]


def _trace(
    name: str, x: Array, y: Array, colour: str, dash: str = "solid", width: float = 1.5
) -> Plot:
    """Plotly reads tags in a name, so it is escaped."""
    line = {"color": colour, "dash": dash, "width": width}
    points = {"x": _numbers(x), "y": _numbers(y)}
    return {"name": escape(name, quote=False), "mode": "lines", "line": line, **points}


def _axis(title: str, **more: Any) -> Plot:
    look = {"gridcolor": "#e8ebee", "zerolinecolor": "#c3cad1", "linecolor": "#c3cad1"}
    named = {"title": {"text": title, "standoff": 6, "font": {"size": 12}}, "hoverformat": ",.4~r"}
    return named | look | {"showline": True, "exponentformat": "none"} | more


def _titled(words: str, measure: str) -> tuple[str, float]:
    """In the units shown, and the factor on values in kN, m and s."""
    return f"{words} ({unit(measure).label})", 1 / unit(measure).size


def _time_axis(log: bool) -> Plot:
    return _axis("Time (days)", **({"type": "log", "dtick": 1} if log else {"type": "linear"}))


def _plot(traces: list[Plot], x: Plot, y: Plot, view: str, **more: Any) -> Plot:
    """The user's zoom lasts for as long as `view` is the same."""
    layout = {
        "xaxis": x,
        "yaxis": y,
        "uirevision": view,
        "hovermode": "closest",
        "showlegend": False,
        "margin": {"l": 52, "r": 10, "t": 10, "b": 40},
        "font": {"family": "Roboto, sans-serif", "size": 12, "color": "#263238"},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    }
    return {"data": traces, "layout": layout | more, "config": _CONFIG}


def empty() -> Plot:
    return _plot([], {"visible": False}, {"visible": False}, "")


def against_time(
    answer: Answer,
    spread: Curves | None,
    pins: Sequence[Pin],
    column: str,
    log: bool,
    marked: float,
) -> Plot:
    """`settlement_mean_m` or `u_soil_kPa`, with a rule at the time of the profiles."""
    settles = column.startswith("settlement")
    words = ("Settlement", "settlement") if settles else ("Excess pore pressure", "pressure")
    title, scale = _titled(*words)

    def trace(name: str, curves: dict[str, Array], *look: Any, column: str = column) -> Plot:
        rows = curves["time_s"] > 0 if log else slice(None)
        values = curves[column][rows] * scale
        return _trace(name, curves["time_s"][rows] / DAY, values, *look)

    traces = [trace("This case", answer.curves, COLOURS[0], "solid", 2.5)]
    if spread:
        traces.append(trace("With spreading", spread, COLOURS[0], "dot"))
    if answer.untreated_curves:
        traces.append(trace("Untreated", answer.untreated_curves, _GREY, "dash"))
    traces += [trace(f"Pin {p.number}", p.answer.curves, pin_colour(p)) for p in pins]
    if not settles:
        traces.append(trace("Load", answer.curves, _INK, "dot", 1, column="load_kPa"))
    y = _axis(title, autorange="reversed" if settles else True, rangemode="tozero")
    rules = [_rule("x", marked / DAY)] if marked else []
    view = f"{answer.asked.version.name} {log} {title}"
    return _plot(traces, _time_axis(log), y, view, shapes=rules, hovermode="x")


def factors(whole: Whole, pins: Sequence[Pin], log: bool, marked: float) -> Plot:
    """The factor of safety against time: a line by one method, and the other's least."""
    traces = []
    for i, (name, (times, values)) in enumerate(whole.factors.items()):
        shown = times > 0 if log and len(times) > 1 else slice(None)
        days = np.maximum(times[shown], whole.times[0] if log else 0) if i else times[shown]
        trace = _trace(name, days / DAY, values[shown], _INK if i else COLOURS[0], "solid", 2.5)
        traces.append(
            trace | {"mode": "markers", "marker": {"size": 7, "color": _INK}} if i else trace
        )
    for pin in pins:
        for times, values in [*pin.whole.factors.values()][:1] if pin.whole else ():
            traces.append(_trace(f"Pin {pin.number}", times / DAY, values, pin_colour(pin)))
    least = whole.least.factor if whole.least else 1.0
    y = _axis("Factor of safety", range=[0.85 * min(least, 1.0), 2.2 * max(least, 1.0)])
    rules = [
        _rule("x", marked / DAY),
        _rule("y", 1.0, "#b3261e"),
        _rule("y", USUAL_FACTOR, "#d08400"),
    ]
    first, last = whole.times[0] / DAY, whole.times[-1] / DAY
    x = _time_axis(log) | {
        "range": np.log10([first / 1.5, 1.3 * last]).tolist() if log else [0, last]
    }
    return _plot(traces, x, y, str(log), shapes=[rule | {"layer": "above"} for rule in rules])


def _rule(axis: str, at: float, colour: str = "#a9b2ba") -> Plot:
    across = "y" if axis == "x" else "x"
    ends = {f"{axis}0": at, f"{axis}1": at, f"{across}0": 0, f"{across}1": 1}
    line = {"color": colour, "width": 1}
    return {"type": "line", f"{across}ref": "paper", "line": line, "layer": "below", **ends}


def against_depth(version: Version, profiles: Profiles, row: int) -> list[Plot]:
    """Pore pressure, effective stress and settlement, on axes that hold every time."""
    values, z = dict(profiles.field.values), unit("length").of(profiles.z)
    boundaries = unit("length").of(np.array(layer_depths(version.valid())[1:-1]))
    if "total_stress_kPa" in values and "u_kPa" in values:
        values["gain"] = profiles.field.effective_stress
    whole = "vertical_effective_stress_kPa" in values
    stresses = [
        ("vertical_effective_stress_kPa", "Mean in the soil", COLOURS[0], "solid", 2.5),
        ("initial_stress_kPa", "Before loading", _GREY, "dash", 1.5),
        ("preconsolidation_kPa", "Preconsolidation", COLOURS[1], "dot", 1.5),
    ]
    own = (COLOURS[0], "solid", 2.5)
    panels: list[tuple[str, str, list[Any]]] = [
        ("Excess pore pressure", "pressure", [("u_kPa", "Mean in the soil", *own)]),
        ("Effective stress", "pressure", stresses)
        if whole
        else ("Rise in effective stress", "pressure", [("gain", "Mean in the soil", *own)]),
        ("Settlement", "settlement", [("settlement_m", "Mean in the soil", *own)]),
    ]
    plots = []
    for words, measure, lines in panels:
        title, scale = _titled(words, measure)
        lines = [line for line in lines if np.isfinite(values.get(line[0], np.nan)).any()]
        if not lines:
            plots.append(empty())
            continue
        traces = [_trace(name, scale * values[key][row], z, *look) for key, name, *look in lines]
        every = scale * np.array([values[line[0]] for line in lines])
        low, high = min(np.nanmin(every), 0.0), max(np.nanmax(every), 0.0)
        x = _axis(title, range=[low - 0.03 * (high - low), high + 0.05 * (high - low)])
        y = _axis(_titled("Depth", "length")[0], range=[z[-1], 0])
        rules, view = [_rule("y", at) for at in boundaries[:40]], f"{version.name} {title}"
        plots.append(_plot(traces, x, y, view, shapes=rules, hovermode="y"))
    return plots


def records(series: Sequence[tuple[str, str, Array, Array]]) -> list[Plot]:
    """Readings, a plot for each quantity."""
    plots = []
    for quantity, words in _RECORDS.items():
        title, scale = _titled(*words)
        found = [(name, t, values) for kind, name, t, values in series if kind == quantity]
        traces = [
            _trace(name[:40], t / DAY, scale * values, COLOURS[i % len(COLOURS)], width=1)
            | {"mode": "lines+markers", "marker": {"size": 4}}
            for i, (name, t, values) in enumerate(found)
        ]
        y = _axis(title, autorange="reversed" if quantity == "settlement" else True)
        if traces:
            plots.append(_plot(traces, _time_axis(False), y, title, showlegend=True))
    return plots
