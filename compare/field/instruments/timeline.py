"""Fill, load, settlement and pore pressure on one time axis."""

from collections.abc import Mapping, Sequence

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from compare.field.instruments.matching import Monitoring
from compare.field.instruments.prediction import Prediction, curve_times
from compare.field.instruments.simulation import loaded
from compare.field.instruments.track import PORE_PRESSURE, SETTLEMENT, Track
from stonecol_io.reports.figures import Band, Curves, Figure, Series, Style

_AXES = {SETTLEMENT: "Settlement (mm)", PORE_PRESSURE: "Excess pore pressure (kPa)"}
_STYLES: tuple[Style, ...] = ("line", "dashed", "dotted")
_MOST_PANELS = 6
Envelope = tuple[str, Array, Array, Array]  # label, seconds, low, high in m or kPa


def timeline_figure(
    monitoring: Monitoring,
    predictions: Mapping[str, Prediction],
    bands: Mapping[Track, Envelope] | None = None,
    marks: Sequence[tuple[float, str]] = (),
    name: str = "timeline",
) -> Figure:
    """Readings as markers and each labelled prediction as a line. `marks` are at seconds.

    With several predictions each instrument has its own panel, where that leaves room.
    """
    first = min(0.0, *(float(track.time_s[0]) for track in monitoring.tracks))
    end = max([monitoring.last_s, *(float(p.curve_s[-1]) for p in predictions.values())])
    margin = 0.02 * (end - first)
    span = ((first - margin) / DAY, (end + margin) / DAY)
    rules = [(time / DAY, label) for time, label in marks]
    axis = monitoring.calendar.axis

    case = loaded(monitoring.case, monitoring.tracks[0].place.under)
    times = np.union1d(curve_times(case, end), case.knots[case.knots <= end])
    days = times.repeat(2) / DAY
    load, suction = (
        np.column_stack([signal.before(times), signal.after(times)]).ravel()
        for signal in (case.history, case.suction)
    )
    applied = [Series("the case's load", days, load, colour=-1)] if case.history.peak else []
    applied += [Series("its vacuum", days, -suction, "dashed", -1)] if case.suction.peak else []
    panels = [Curves(axis, "Load (kPa)", applied, xlim=span)]
    if monitoring.fills:
        several = len(monitoring.fills) > 1
        fills = []
        if case.load.fill:
            solved = next((p.simulation.result.case for p in predictions.values()), case)
            placed = (solved if case.load.fill.levels else case).thickness
            sides = np.column_stack([placed.before(times), placed.after(times)]).ravel()
            fills.append(Series("placed, in the case", days, sides, colour=-1))
        for i, fill in enumerate(monitoring.fills):
            shown = slice(None, None, -(-len(fill) // 2000))
            label = f"{fill.instrument}, measured" if several else "measured"
            fills.append(Series(label, fill.time_s[shown] / DAY, fill.values[shown], "markers", i))
        panels.insert(0, Curves(axis, "Fill (m)", fills, xlim=span))

    groups = [[t for t in monitoring.tracks if t.quantity == quantity] for quantity in _AXES]
    if len(predictions) > 1 and len(monitoring.tracks) <= _MOST_PANELS:
        groups = [[track] for group in groups for track in group]
    for tracks in filter(None, groups):
        quantity = tracks[0].quantity
        shaded = [
            Band("" if i else band[0], band[1] / DAY, t.scale * band[2], t.scale * band[3], i)
            for i, t in enumerate(tracks)
            if (band := (bands or {}).get(t))
        ]
        series = _series(tracks, predictions)
        down = quantity == SETTLEMENT
        panels.append(
            Curves(axis, _AXES[quantity], series, down=down, bands=shaded, xmarks=rules, xlim=span)
        )
    caption = "Readings (markers) and the model (lines), as each instrument would read it."
    return Figure(name, caption, panels, across=1, size=(8.0, 2.3))


def _series(tracks: list[Track], predictions: Mapping[str, Prediction]) -> list[Series]:
    alone = len(tracks) == 1
    series = []
    for i, track in enumerate(tracks):
        days, values = track.time_s / DAY, track.scale * track.values
        label = f"{track.instrument}, measured"
        series.append(Series(label, days, values, "markers", -1 if alone else i, i))
        for j, (label, prediction) in enumerate(predictions.items()):
            times = prediction.curve_s[prediction.curve_s >= track.zero_s[0]]
            curve = track.scale * prediction.simulation.reading(track, times)
            name = label if alone else f"{track.instrument}, {label}"
            style, colour = _STYLES[j % len(_STYLES)], j if alone else i
            series.append(Series(name, times / DAY, curve, style, colour, legend=not i))
    return series
