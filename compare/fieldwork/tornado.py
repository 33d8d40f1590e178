"""Bars that show how far each uncertain input moves a prediction."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from compare.fieldwork.band import Band, Probe
from compare.fieldwork.wording import probe_name
from compare.reporting.figures import Figure, Row

_MOST_BARS = 10
_ENDS = ("first end of the range", "second end")


@dataclass(frozen=True, eq=False)
class Tornado:
    """`bars` are each input's results at its two ends, drawn from `centre`."""

    xlabel: str
    centre: float
    bars: dict[str, list[float]]
    ylabel: str = ""

    def draw(self, axes: Any) -> None:
        from compare.reporting.drawing import colour, legend, literal

        rows, entries = range(len(self.bars)), []
        for end, label in enumerate(_ENDS):
            widths = [values[end] - self.centre for values in self.bars.values()]
            at = [row + 0.36 * (end - 0.5) for row in rows]
            entries.append((axes.barh(at, widths, 0.36, self.centre, color=colour(end)), label))
        axes.axvline(self.centre, color=colour(-1), linewidth=0.8)
        axes.set_yticks(rows, [literal(key, 40) for key in self.bars])
        axes.use_sticky_edges = False
        axes.yaxis.set_inverted(True)
        axes.grid(True, axis="x")
        legend(axes, entries)

    def rows(self) -> Iterator[Row]:
        for key, values in self.bars.items():
            for label, value in zip(_ENDS, values, strict=True):
                yield label, value, key, None


def tornado_figure(band: Band) -> Figure:
    def bars(probe: Probe) -> Tornado:
        name = probe_name(probe, band.lead.targets.calendar)
        ends = {
            uncertain.key: [probe.scale * value for value in band.ends(uncertain, probe)]
            for uncertain in band.ranked(probe)[:_MOST_BARS]
        }
        label = f"{name[0].upper()}{name[1:]} ({probe.unit})"
        return Tornado(label, probe.scale * probe(band.lead.simulation), ends)

    height = 1.2 + 0.22 * min(len(band.alone), _MOST_BARS)
    caption = "Each input alone at the ends of its range, strongest first. The line is the case."
    return Figure("inputs", caption, list(map(bars, band.probes)), across=1, size=(7.0, height))
