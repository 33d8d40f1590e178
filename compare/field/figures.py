"""The figures of a comparison."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cellmodel.inputs.units import DAY
from compare.field.envelope import Envelope
from compare.field.findings import Findings
from compare.field.instruments import Monitoring, Prediction, Track, timeline_figure
from compare.field.instruments.track import SETTLEMENT
from compare.field.runs import Run
from compare.field.statements import marks_key, probe_name
from compare.field.targets import Probe
from compare.solving.methods import model_names
from stonecol_io.reports.figures import Band, Curves, Figure, Row, Series, Style

_MOST_INPUTS = 10
_TOGETHER = 6  # instruments in one figure
MOST_DRAWN = 4 * _TOGETHER
_STYLES: tuple[Style, ...] = ("line", "dashed", "dotted")
_COLOURS = 9  # in the palette, which then starts again
_BAND = "band from the inputs' ranges"


def _panel(track: Track, series: Sequence[Series], band: Band | None = None) -> Curves:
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


def _with_caveat(found: Findings, caption: str) -> str:
    return f"{caption} {found.record.caveat}".strip()


def _line(run: Run, track: Track, label: str, style: Style, colour: int) -> Series:
    return Series(label, run.targets.curve_s / DAY, track.scale * run.curve(track), style, colour)


def _model_line(run: Run, track: Track) -> Series:
    index = model_names().index(run.model)
    style: Style = "dotted" if run.doubts else "line" if index < _COLOURS else "dashed"
    return _line(run, track, run.label, style, index)


def prediction_figure(found: Findings) -> Figure:
    """The leading model in each scenario, with its band."""
    targets, lead = found.targets, found.lead
    runs = [run for run in found.runs if run.model == lead.model]
    panels = []
    for track in (*targets.stated, *targets.watched):
        series = [
            _line(run, track, f"{run.scenario.name}, {run.scenario.standing}", _STYLES[i % 3], i)
            for i, run in enumerate(runs)
        ]
        series = series if len(found.scenarios) > 1 else [replace(series[0], label=lead.model)]
        for i, section in enumerate(found.sections if track in targets.stated else (), len(runs)):
            days, mm = section.times / DAY, track.scale * section.settlement
            series.append(
                Series(f"{section.scenario.name}, by {section.label}", days, mm, colour=i)
            )
        band = None
        if found.band:
            low, high = (track.scale * x for x in found.band.edges(track, targets.curve_s))
            band = Band(_BAND, targets.curve_s / DAY, low, high)
        panels.append(_panel(track, series, band=band))
    caption = f"The {lead.model} model."
    if found.band and len(runs) > 1:
        caption += f" The band is that of '{lead.scenario.name}'."
    size = (8.6 / min(max(len(panels), 2), 3), 3.4)
    return Figure(
        "prediction", _with_caveat(found, caption), panels, across=min(len(panels), 3), size=size
    )


def models_figure(found: Findings) -> Iterator[Figure]:
    """Every model, in each scenario that has several."""
    for scenario in found.scenarios:
        runs, targets = found.runs_of(scenario), found.targets
        tracks = (*targets.stated, *targets.watched)
        if len(runs) > 1 and tracks:
            panels = [_panel(track, [_model_line(run, track) for run in runs]) for track in tracks]
            where = f" in '{scenario.name}'" if len(found.scenarios) > 1 else ""
            caption = _with_caveat(found, f"Every model{where}, {scenario.standing}.")
            caption += marks_key(runs)
            yield Figure(f"models {scenario.name}", caption, panels[:2], size=(4.3, 3.7))


def timeline_figures(found: Findings, monitoring: Monitoring) -> Iterator[Figure]:
    """The leading model with its band, a few instruments at a time; then every model."""
    lead, curve, band = found.lead, found.targets.curve_s, found.band
    drawn = monitoring.tracks[:MOST_DRAWN]
    for first in range(0, len(drawn), _TOGETHER):
        part = replace(monitoring, tracks=drawn[first : first + _TOGETHER])
        bands = {
            track: (_BAND, times, *band.edges(track, times))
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
        every = {run.label: Prediction(part, run.simulation, curve) for run in runs}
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


def calibrated_figure(found: Findings) -> Figure:
    panels = []
    for track in found.targets.stated:
        curves = [(c.procedure.name, *c.curve()) for c in found.calibrations if c.track is track]
        series = [
            Series(f"{name}, calibrated", t / DAY, 1000 * s, "dashed") for name, t, s in curves
        ]
        panels.append(_panel(track, series))
    return Figure("calibrated", "Calibrated and circular: the model plus the offset.", panels)


@dataclass(frozen=True, eq=False)
class Bars:
    """`groups[label][row]` is a bar from `origin` to that value. `rule` is a labelled line."""

    xlabel: str
    groups: Mapping[str, Mapping[str, float]]
    origin: float
    rule: tuple[float, str]
    ylabel: str = ""

    def draw(self, axes: Any) -> None:
        from stonecol_io.reports.drawing import colour, legend, literal

        names = list(dict.fromkeys(name for bars in self.groups.values() for name in bars))
        height, entries = 0.75 / len(self.groups), []
        for i, (label, bars) in enumerate(self.groups.items()):
            at = [names.index(name) + height * (i + 0.5) - 0.375 for name in bars]
            widths = [value - self.origin for value in bars.values()]
            entries.append((axes.barh(at, widths, height, self.origin, color=colour(i)), label))
        entries.append((axes.axvline(self.rule[0], color=colour(-1), linewidth=1.3), self.rule[1]))
        axes.set_yticks(range(len(names)), [literal(name, 40) for name in names])
        axes.use_sticky_edges = not self.origin
        axes.yaxis.set_inverted(True)
        axes.grid(True, axis="x")
        legend(axes, entries)

    def rows(self) -> Iterator[Row]:
        for label, bars in self.groups.items():
            for name, value in bars.items():
                yield label, value, name, None
        yield self.rule[1], self.rule[0], None, None


def _axis(probe: Probe, found: Findings) -> str:
    name = probe_name(probe, found.lead)
    return f"{name[0].upper()}{name[1:]} ({probe.shown.label})"


def shortfall_figure(found: Findings) -> Figure:
    def bars(probe: Probe) -> Bars:
        of = probe.shown.of
        groups = {
            f"{scenario.name}, {scenario.standing}": {
                f"{run.model} †" if run.model in doubted else run.model: of(probe(run.simulation))
                for run in found.runs_of(scenario)
            }
            for scenario in found.scenarios
        }
        return Bars(_axis(probe, found), groups, 0.0, (of(probe.measured), "measured"))

    doubted = {run.model for run in found.runs if run.doubts}
    caption = "Each model against the measurement, with nothing added."
    if found.case.site.immediate_settlement:
        caption = "Each model against the measurement, with the immediate settlement added."
    if doubted:
        caption += " † In one scenario or more, the model may not describe this ground."
    panels = list(map(bars, found.targets.scored))
    return Figure("measurements", _with_caveat(found, caption), panels, across=1, size=(7.0, 3.6))


def inputs_figure(found: Findings, band: Envelope) -> Figure:
    def bars(probe: Probe) -> Bars:
        ranked = band.ranked(probe)[:_MOST_INPUTS]
        groups = {
            label: {r.key: probe.shown.of(band.ends(r, probe)[end]) for r in ranked}
            for end, label in enumerate(("first end of the range", "second end"))
        }
        own = probe.shown.of(probe(band.lead.simulation))
        return Bars(_axis(probe, found), groups, own, (own, "the case"))

    height = 1.2 + 0.22 * min(len(band.alone), _MOST_INPUTS)
    caption = "Each input alone at the ends of its range, strongest first."
    return Figure("inputs", caption, list(map(bars, band.probes)), across=1, size=(7.0, height))
