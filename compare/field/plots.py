"""The figures of a comparison."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cellmodel.inputs.units import DAY
from compare.field.findings import Findings
from compare.field.instruments import Monitoring, Prediction, Track, timeline_figure
from compare.field.instruments.track import SETTLEMENT
from compare.field.runs import Run
from compare.field.wording import marks, marks_key, standing
from compare.solving.methods import model_names
from stonecol_io.reports.figures import Band, Curves, Figure, Series, Style

_TOGETHER = 6  # instruments in one figure
MOST_DRAWN = 4 * _TOGETHER
_STYLES: tuple[Style, ...] = ("line", "dashed", "dotted")
_COLOURS = 9  # in the palette, which then starts again
_BAND = "band from the inputs' ranges"


def panel(track: Track, series: Sequence[Series], band: Band | None = None) -> Curves:
    """Curves at a place with no record of readings, with any stated measurement there."""
    if len(track.values):
        measured = Series("measured", track.time_s / DAY, 1000 * track.values, "markers", -1, 3)
        series = [*series, measured]
    down = track.quantity == SETTLEMENT
    return Curves(
        "Time (days)",
        "Settlement (mm)" if down else "Excess pore pressure (kPa)",
        series,
        f"At {track.place}" if track.place.r is not None else str(track.place).capitalize(),
        logx=True,
        down=down,
        bands=[band] if band else [],
    )


def _line(run: Run, track: Track, label: str, style: Style, colour: int) -> Series:
    return Series(label, run.targets.curve_s / DAY, track.scale * run.curve(track), style, colour)


def _model_line(run: Run, track: Track) -> Series:
    label = f"{run.model} {marks(run)}".strip()
    index = model_names().index(run.model)
    style: Style = "dotted" if run.doubts else "line" if index < _COLOURS else "dashed"
    return _line(run, track, label, style, index)


def prediction_figure(found: Findings) -> Figure:
    """The leading model in each scenario, with its band."""
    targets, lead = found.targets, found.lead
    runs = [run for run in found.runs if run.model == lead.model]
    panels = []
    for track in (*targets.stated, *targets.watched):
        series = [
            _line(run, track, f"{run.scenario.name}, {standing(run.scenario)}", _STYLES[i % 3], i)
            for i, run in enumerate(runs)
        ]
        series = series if len(found.scenarios) > 1 else [replace(series[0], label=lead.model)]
        band = None
        if found.band:
            low, high = (track.scale * x for x in found.band.envelope(track, targets.curve_s))
            band = Band(_BAND, targets.curve_s / DAY, low, high)
        panels.append(panel(track, series, band=band))
    caption = f"The {lead.model} model."
    if found.band and len(runs) > 1:
        caption += f" The band is that of '{lead.scenario.name}'."
    size = (8.6 / min(max(len(panels), 2), 3), 3.4)
    return Figure("prediction", caption, panels, across=min(len(panels), 3), size=size)


def models_figure(found: Findings) -> Iterator[Figure]:
    """Every model, in each scenario that has several."""
    for scenario in found.scenarios:
        runs, targets = found.runs_of(scenario), found.targets
        tracks = (*targets.stated, *targets.watched)
        if len(runs) > 1 and tracks:
            panels = [panel(track, [_model_line(run, track) for run in runs]) for track in tracks]
            where = f" in '{scenario.name}'" if len(found.scenarios) > 1 else ""
            caption = f"Every model{where}, {standing(scenario)}.{marks_key(runs)}"
            yield Figure(f"models {scenario.name}", caption, panels[:2], size=(4.3, 3.7))


def timeline_figures(found: Findings, monitoring: Monitoring) -> Iterator[Figure]:
    """The leading model with its band, a few instruments at a time; then every model."""
    lead, curve, band = found.lead, found.targets.curve_s, found.band
    drawn = monitoring.tracks[:MOST_DRAWN]
    for first in range(0, len(drawn), _TOGETHER):
        part = replace(monitoring, tracks=drawn[first : first + _TOGETHER])
        bands = {
            track: (_BAND, times, *band.envelope(track, times))
            for track in part.tracks
            if band
            for times in [curve[curve >= track.zero_s[0]]]
        }
        name = f"timeline {first // _TOGETHER + 1}" if first else "timeline"
        own = {lead.model: Prediction(part, lead.simulation, curve)}
        yield timeline_figure(part, own, bands, name=name)
    runs = found.runs_of(lead.scenario)
    if len(runs) > 1:
        part = replace(monitoring, tracks=drawn[:_TOGETHER], fills=())
        every = {
            f"{r.model} {marks(r)}".strip(): Prediction(part, r.simulation, curve) for r in runs
        }
        figure = timeline_figure(part, every, name="models")
        some = f"the first {_TOGETHER} records" if len(drawn) > _TOGETHER else "the readings"
        caption = f"Every model against {some}."
        yield replace(figure, caption=caption, panels=figure.panels[1:], size=(8.0, 3.4))


def residual_figure(found: Findings) -> Figure:
    tracks, panels = found.targets.read[:MOST_DRAWN], []
    for quantity, unit in {track.quantity: track.unit for track in tracks}.items():
        series = [
            Series(
                t.instrument, t.time_s[t.counted] / DAY, t.scale * left[t.counted], "markers", i, i
            )
            for i, t in enumerate(t for t in tracks if t.quantity == quantity)
            for left in [found.lead.misfits[t].residuals]
        ]
        axis = found.targets.calendar.axis
        panels.append(Curves(axis, f"Residual {quantity} ({unit})", series, ymarks=[(0.0, "")]))
    caption = (
        f"Measured less {found.lead.model}. A trend is a misfit that scatter does not explain."
    )
    return Figure("residuals", caption, panels, across=1, size=(8.0, 2.3))
