"""Figures as data. `drawing` turns them into files, so nothing here needs matplotlib."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

import numpy as np

from cellmodel.wording import relabelled

Style = Literal["line", "dashed", "dotted", "markers", "line-markers"]
Row = tuple[str, Any, Any, Any]  # series, x, y, and a value or None


class SelfDrawn(Protocol):
    """A panel of a feature's own, which draws itself on matplotlib axes."""

    @property
    def xlabel(self) -> str: ...

    @property
    def ylabel(self) -> str: ...

    def draw(self, axes: Any) -> None: ...

    def rows(self) -> Iterator[Row]: ...


TIME = "Time (days)"


@dataclass(frozen=True, eq=False)
class Series:
    """`colour` and `marker` index the palette; equal indices tie series together."""

    label: str
    x: Any
    y: Any
    style: Style = "line"
    colour: int | None = None  # -1 is black
    marker: int = 0
    legend: bool = True


@dataclass(frozen=True, eq=False)
class Band:
    label: str
    x: Any
    low: Any
    high: Any
    colour: int = 0


@dataclass(frozen=True, eq=False)
class Curves:
    """Curves on shared axes. `down` runs y downward, as for depth and settlement."""

    xlabel: str
    ylabel: str
    series: Sequence[Series]
    title: str = ""
    logx: bool = False
    logy: bool = False
    down: bool = False
    bands: Sequence[Band] = ()
    xmarks: Sequence[tuple[float, str]] = ()  # labelled vertical rules
    ymarks: Sequence[tuple[float, str]] = ()
    xlim: tuple[float | None, float | None] | None = None
    ylim: tuple[float | None, float | None] | None = None
    yspans: Sequence[tuple[float, float]] = ()  # shaded, as every other layer is
    ynames: Sequence[tuple[float, str]] = ()  # written beside the right edge

    def rows(self) -> Iterator[Row]:
        for series in self.series:
            for x, y in zip(series.x, series.y, strict=True):
                yield series.label, x, y, None
        for band in self.bands:
            for edge, values in (("low", band.low), ("high", band.high)):
                for x, y in zip(band.x, values, strict=True):
                    yield f"{band.label}, {edge}", x, y, None


@dataclass(frozen=True, eq=False)
class Contours:
    """`values[j, i]` at (x[i], y[j]), filled; depth runs down."""

    xlabel: str
    ylabel: str
    x: Any
    y: Any
    values: Any
    label: str
    title: str = ""
    limits: tuple[float, float] | None = None
    down: bool = True
    xmarks: Sequence[tuple[float, str]] = ()

    def rows(self) -> Iterator[Row]:
        for (j, i), value in np.ndenumerate(self.values):
            yield self.label, self.x[i], self.y[j], value


Panel = Curves | Contours | SelfDrawn  # one pair of axes


@dataclass(frozen=True, eq=False)
class Figure:
    """Panels, `across` to a row. `name` names its files; `size` is of one panel, in inches."""

    name: str
    caption: str
    panels: Sequence[Panel]
    across: int = 2
    size: tuple[float, float] | None = None

    def data(self) -> dict[str, Sequence[Any]]:
        """Everything drawn, as one long table."""
        rows = [
            (chr(ord("a") + i), series, panel.xlabel, x, panel.ylabel, y, value)
            for i, panel in enumerate(self.panels)
            for series, x, y, value in panel.rows()
        ]
        names = ("panel", "series", "x_axis", "x", "y_axis", "y", "value")
        return dict(zip(names, zip(*rows, strict=True), strict=True)) if rows else {}

    def as_shown(self) -> "Figure":
        """In the report's units. An axis is converted if its label ends in one, as in "(mm)"."""
        return replace(self, panels=[_converted(panel) for panel in self.panels])


def _converted(panel: Panel) -> Panel:
    if not isinstance(panel, Curves | Contours):
        return panel
    (xlabel, kx), (ylabel, ky) = relabelled(panel.xlabel), relabelled(panel.ylabel)

    def times(k: float, values: Any) -> Any:
        return values if k == 1 else k * np.asarray(values, dtype=float)

    def ends(k: float, limits: Any) -> Any:
        return limits and tuple(None if end is None else k * end for end in limits)

    xmarks = [(kx * x, text) for x, text in panel.xmarks]
    panel = replace(panel, xlabel=xlabel, ylabel=ylabel, xmarks=xmarks)
    if isinstance(panel, Contours):
        label, k = relabelled(panel.label)
        x, y, values = times(kx, panel.x), times(ky, panel.y), times(k, panel.values)
        return replace(panel, x=x, y=y, values=values, label=label, limits=ends(k, panel.limits))
    return replace(
        panel,
        series=[replace(s, x=times(kx, s.x), y=times(ky, s.y)) for s in panel.series],
        bands=[
            replace(b, x=times(kx, b.x), low=times(ky, b.low), high=times(ky, b.high))
            for b in panel.bands
        ],
        ymarks=[(ky * y, text) for y, text in panel.ymarks],
        yspans=[ends(ky, span) for span in panel.yspans],
        ynames=[(ky * y, text) for y, text in panel.ynames],
        xlim=ends(kx, panel.xlim),
        ylim=ends(ky, panel.ylim),
    )
