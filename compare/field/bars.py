"""Bar charts: each model against a measurement, and each input's effect on a prediction."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from compare.field.band import Band, Probe
from compare.field.findings import Findings
from compare.field.instruments import Track
from compare.field.wording import probe_name, standing
from stonecol_io.reports.figures import Figure, Row

_MOST_INPUTS = 10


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
    def bars(track: Track) -> Bars:
        of = track.shown.of
        groups = {
            f"{scenario.name}, {standing(scenario)}": {
                run.model + " †" * (run.model in doubted): of(run.misfits[track].predicted[0])
                for run in found.runs_of(scenario)
            }
            for scenario in found.scenarios
        }
        axis = _axis(Probe(track, float(track.time_s[0])), found)
        return Bars(axis, groups, 0.0, (of(track.values[0]), "measured"))

    doubted = {run.model for run in found.runs if run.doubts}
    caption = "Each model against the measurement, with nothing added."
    if found.case.site.immediate_settlement:
        caption = "Each model against the measurement, with the immediate settlement added."
    if doubted:
        caption += " † In one scenario or more, the model may not describe this ground."
    panels = list(map(bars, found.targets.stated))
    return Figure("measurements", caption, panels, across=1, size=(7.0, 3.6))


def inputs_figure(found: Findings, band: Band) -> Figure:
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
