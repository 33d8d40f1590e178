"""Maps over two parameters. Each cell shows its worst case, so that none is averaged away."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.wording import number
from compare.campaigns.definition.settings import Map
from compare.campaigns.definition.values import display
from compare.campaigns.report.results import Results
from stonecol_io.reports.figures import Figure, Row

_CELLS = 10  # along an axis
_GROUPS = 6  # of `by`


@dataclass(frozen=True, eq=False)
class Axis:
    """`cells` is each case's place along it, or −1. Ticks are at cells' middles or their edges."""

    label: str
    cells: Any
    ticks: list[str]
    binned: bool

    @property
    def names(self) -> list[str]:
        edges = zip(self.ticks, self.ticks[1:], strict=False)
        return [f"{low} to {high}" for low, high in edges] if self.binned else self.ticks


def _tick(value: float) -> str:
    return number(value, 3) if abs(value) < 1e5 else f"{value:.2g}"


def make_axis(results: Results, name: str, most: int = _CELLS) -> Axis:
    values, words = results.parameter(name)
    unit, scale = display(results.campaign.design.kinds[name])
    label, given = f"{name}, {unit}" if unit else name, ~np.isnan(values)
    levels = np.unique(values[given])
    if (
        words
        or np.isinf(levels).any()
        or len(levels) <= most * (1 if name in results.campaign.design.sampled else 2)
    ):
        levels = levels[: 3 * most]
        ticks = [words[int(x)] if words else _tick(x * scale) for x in levels]
        cells = np.searchsorted(levels, values)
        return Axis(label, np.where(given & (cells < len(levels)), cells, -1), ticks, False)
    count = int(np.clip(math.sqrt(given.sum() / 4), 2, most))
    wide = levels[0] > 0 and levels[-1] > 8 * levels[0]
    edges = (np.geomspace if wide else np.linspace)(levels[0], levels[-1], count + 1)
    cells = np.searchsorted(edges[1:-1], values, side="right")
    return Axis(label, np.where(given, cells, -1), [_tick(x * scale) for x in edges], True)


@dataclass(frozen=True, eq=False)
class Cells:
    """`values[j, i]`, coloured by the class between `levels` that each falls in."""

    x: Axis
    y: Axis
    values: Array
    levels: Sequence[float]
    label: str
    title: str

    @property
    def xlabel(self) -> str:
        return self.x.label

    @property
    def ylabel(self) -> str:
        return self.y.label

    def draw(self, axes: Any) -> None:
        from matplotlib import colormaps
        from matplotlib.colors import BoundaryNorm

        from stonecol_io.reports.drawing import literal

        norm = BoundaryNorm(self.levels, 256, extend="both")
        palette = colormaps["YlOrRd"].with_extremes(bad="#d9d9d9")
        mesh = axes.pcolormesh(self.values, cmap=palette, norm=norm, edgecolors="white", lw=0.5)
        bar = axes.figure.colorbar(mesh, ax=axes, label=literal(self.label))
        bar.set_ticks(self.levels, labels=[f"{level:g}" for level in self.levels])
        for ours, theirs in ((self.x, axes.xaxis), (self.y, axes.yaxis)):
            places = np.arange(len(ours.ticks)) + (0 if ours.binned else 0.5)
            theirs.set_ticks(places, [literal(tick, 16) for tick in ours.ticks], fontsize=7.5)
        if sum(map(len, self.x.ticks)) > 30:
            axes.tick_params("x", labelrotation=60)
        legible = self.values.shape[1] <= 7 and len(self.values) <= 15 and self.levels[0] >= 0.1
        for (j, i), value in np.ndenumerate(self.values if legible else []):
            if not math.isnan(value):
                ink = "white" if norm(value) > 150 else "black"
                text = f"{value:.1f}" if value < 20 else number(float(f"{value:.3g}"), 3)
                axes.text(i + 0.5, j + 0.5, text, ha="center", va="center", size=7, color=ink)
        axes.set_title(literal(self.title, 44))

    def rows(self) -> Iterator[Row]:
        across, up = self.x.names, self.y.names
        for (j, i), value in np.ndenumerate(self.values):
            yield self.title, across[i], up[j], value


def chosen_maps(results: Results) -> Sequence[Map]:
    """Those of the campaign file; or, but for named rows, its first two parameters."""
    if (given := results.campaign.settings.report.maps) is not None:
        return given
    kinds = results.campaign.design.kinds
    names = sorted(() if results.campaign.named else kinds, key=lambda n: kinds[n] == "word")
    return [Map(x=names[0], y=names[1])] if len(names) > 1 else []


def map_figures(
    results: Results,
    stem: str,
    caption: str,
    label: str,
    fields: dict[str, tuple[str, float]],
    levels: Sequence[float] | None = None,
) -> list[Figure]:
    """`fields` gives, for each model, the column to map and the factor to show it by."""
    figures = []
    for chart in chosen_maps(results):
        x, y = make_axis(results, chart.x), make_axis(results, chart.y)
        groups = _groups(results, chart.by)
        worst = {}
        for model, (column, scale) in fields.items():
            values = results.largest(column, model) * scale
            for name, cases in groups.items():
                grid = np.full((len(y.names), len(x.names)), np.nan)
                inside = cases & (x.cells >= 0) & (y.cells >= 0)
                np.fmax.at(grid, (y.cells[inside], x.cells[inside]), values[inside])
                if not np.isnan(grid).all():
                    worst[model + name] = grid
        if worst:
            classes = levels or _classes(np.array(list(worst.values())))
            panels = [Cells(x, y, grid, classes, label, title) for title, grid in worst.items()]
            text = f"{caption} Each cell shows its worst case; a grey cell has none."
            size = (4.3, 3.2) if len(panels) > 1 else None
            figures.append(Figure(f"{stem}-{chart.x}-{chart.y}", text, panels[:24], size=size))
    return figures


def _groups(results: Results, by: str | None) -> dict[str, Any]:
    if by is None:
        return {"": np.ones(results.count, dtype=bool)}
    axis = make_axis(results, by, _GROUPS)
    unit = display(results.campaign.design.kinds[by])[0]
    return {f", {by} {name} {unit}".rstrip(): axis.cells == i for i, name in enumerate(axis.names)}


def _classes(values: Array) -> list[float]:
    """Round levels, about evenly spaced in their logarithm, that span the values."""
    positive = values[values > 0]
    high = positive.max(initial=1e-12)
    low = max(positive.min(initial=high), high / 1e5)
    steps = [1] if high > 300 * low else [1, 2, 5] if high > 8 * low else [1, 1.5, 2, 3, 5, 7]
    decades = range(math.floor(math.log10(low)) - 1, min(math.ceil(math.log10(high)) + 2, 307))
    ladder = np.array([float(f"{step}e{decade}") for decade in decades for step in steps])
    first = np.searchsorted(ladder, low, side="right") - 1
    return list(ladder[first : max(np.searchsorted(ladder, high), first + 1) + 1])
