"""Figures drawn with matplotlib, in one style fit for a paper.

The style is set on each artist, never in `rcParams`, which every thread shares.
"""

import io
import math
import re
import threading
from itertools import accumulate
from typing import Any
from unicodedata import east_asian_width

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Canvas
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, ScalarFormatter
from matplotlib.transforms import ScaledTranslation

from stonecol_io.reports.figures import Contours, Curves, Figure, Panel
from stonecol_io.reports.fonts import lettering, showable
from stonecol_io.reports.ticks import plain_ticks

# Okabe and Ito's colours, which colour-blind readers can tell apart, then three more.
_COLOURS = "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #6A3D9A #8C6D31 #7F7F7F".split()  # noqa: SIM905
_MARKERS = "ox^s+dv"
_LINES = {"line": "-", "dashed": (0, (5, 3)), "dotted": ":", "markers": "", "line-markers": "-"}
_POINTS = 9  # of text that is given no size of its own
_LEGEND = {"fontsize": 7.5, "framealpha": 0.85, "edgecolor": "none"}
_ONE_AT_A_TIME = threading.Lock()  # matplotlib has one parser of mathematics for all threads


def colour(index: int) -> str:
    return "#222222" if index < 0 else _COLOURS[index % len(_COLOURS)]


def literal(text: str, width: int = 70) -> str:
    """Text that the fonts can show and matplotlib will not read as mathematics, cut to fit."""
    text = re.sub(r"[^\S\n]", " ", text)
    if _width(text) > width:
        text = text[: sum(end < width for end in accumulate(map(_width, text)))] + "…"
    return showable(text).replace("$", r"\$")


def _width(text: str) -> int:
    """In Latin letters: a Chinese, Japanese or Korean one is as wide as two."""
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)


def render(figure: Figure) -> dict[str, bytes]:
    """The figure as PNG and as vector PDF, by file suffix."""
    across = min(figure.across, len(figure.panels))
    down = math.ceil(len(figure.panels) / across)
    width, height = figure.size or ((6.4, 3.9) if across == 1 else (8.6 / across, 3.4))
    files = {}
    with _ONE_AT_A_TIME, lettering() as words:
        canvas = Canvas(figsize=(width * across, height * down), layout="constrained")
        FigureCanvasAgg(canvas)
        for i, panel in enumerate(figure.panels):
            axes = canvas.add_subplot(down, across, i + 1)
            draw(panel, axes, f"({chr(ord('a') + i)}) " if len(figure.panels) > 1 else "")
        _set_type(canvas, words.families)
        for suffix, metadata in (("png", {"Software": None}), ("pdf", {"CreationDate": None})):
            file = io.BytesIO()
            canvas.savefig(file, format=suffix, dpi=200, metadata=metadata)
            files[suffix] = file.getvalue()
            canvas.set_layout_engine("none")
    return files


def draw(panel: Panel, axes: Any, letter: str = "") -> None:
    """One panel on matplotlib axes, with `letter` before its title."""
    axes.set(xlabel=literal(panel.xlabel), ylabel=literal(panel.ylabel), axisbelow=True)
    axes.tick_params(which="both", labelsize=_POINTS, grid_color="#e4e4e4", grid_linewidth=0.6)
    if isinstance(panel, Curves):
        _draw_curves(panel, axes)
    elif isinstance(panel, Contours):
        _draw_contours(panel, axes)
    else:
        panel.draw(axes)
    plain_ticks(axes)
    title = "".join(map(axes.get_title, ("left", "center", "right")))
    axes.set_title("")
    axes.set_title(letter + title, loc="left", fontsize=_POINTS)


def _set_type(canvas: Canvas, families: list[str]) -> None:
    for axes in canvas.axes:  # colour bars too
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(numbers := axis.get_major_formatter(), ScalarFormatter):
                numbers.set_useOffset(False)
    for text in canvas.findobj(Text):
        text.set(fontfamily=families, usetex=False)
        if text.get_fontsize() == mpl.rcParams["font.size"]:
            text.set_fontsize(_POINTS)


def _draw_curves(panel: Curves, axes: Any) -> None:
    logy = panel.logy and any((np.asarray(s.y, dtype=float) > 0).any() for s in panel.series)
    if panel.logx and _spans_a_decade(panel):
        axes.set_xscale("log")
    if logy:
        axes.set_yscale("log")
    entries = []
    for i, series in enumerate(panel.series):
        x, y = np.asarray(series.x), np.asarray(series.y, dtype=float)
        shown = np.ones(len(y), dtype=bool) if not panel.logx else x > 0
        (line,) = axes.plot(
            x[shown],
            np.where(y > 0, y, np.nan)[shown] if logy else y[shown],
            color=colour(i if series.colour is None else series.colour),
            linestyle=_LINES[series.style],
            marker=_MARKERS[series.marker % len(_MARKERS)] if "markers" in series.style else "",
            linewidth=1.3,
            markersize=4.5,
            markerfacecolor="none",
            markeredgewidth=0.9,
        )
        if series.label and series.legend:
            entries.append((line, series.label))
    for band in panel.bands:
        tint = colour(band.colour)
        patch = axes.fill_between(band.x, band.low, band.high, color=tint, alpha=0.17, linewidth=0)
        entries += [(patch, band.label)] if band.label else []
    _rules(axes, panel.xmarks, panel.ymarks, "#666666", right=bool(panel.ynames))
    for span in panel.yspans:
        axes.axhspan(*span, color="#f3ecdd", linewidth=0, zorder=0)
    for height, name in panel.ynames:
        at = {"transform": axes.get_yaxis_transform(), "va": "center", "fontsize": 8}
        axes.text(1.03, height, literal(name, 18), **at)
    for name, limits in (("xlim", panel.xlim), ("ylim", panel.ylim)):
        if limits:
            axes.set(**{name: limits})
    axes.yaxis.set_inverted(panel.down)
    axes.grid(True)
    axes.set_title(literal(panel.title))
    legend(axes, entries)


def _spans_a_decade(panel: Curves) -> bool:
    """On less, a logarithmic axis is all but linear and its labels run together."""
    drawn = [series.x for series in panel.series] + [band.x for band in panel.bands]
    extra = [x for x, _ in panel.xmarks] + [x for x in panel.xlim or () if x is not None]
    x = np.concatenate([np.asarray(part, dtype=float) for part in (*drawn, extra)])
    return bool((x > 0).any() and x[x > 0].max() >= 10 * x[x > 0].min())


def legend(axes: Any, entries: list[tuple[Any, str]], **place: Any) -> None:
    """At `place`; else inside the axes if it is short, or below them, where it hides nothing."""
    if not entries:
        return
    labels = [literal(label, 48) for _, label in entries]
    longest = max(map(_width, labels))
    inches = axes.figure.get_figwidth() / axes.get_gridspec().ncols
    if not place and (
        len(entries) > 6 or len(entries) * longest > min(21 * inches, 130) or inches < 3
    ):
        columns = max(1, min(4, int((inches - 0.5) / (0.5 + 0.055 * longest))))
        under_label = axes.transAxes + ScaledTranslation(0, -0.45, axes.figure.dpi_scale_trans)
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": columns}
        place["bbox_transform"] = under_label
    # Labels are set afterwards, because matplotlib hides those that start with an underscore.
    box = axes.legend([handle for handle, _ in entries], ["-"] * len(entries), **_LEGEND, **place)
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(label)


def _draw_contours(panel: Contours, axes: Any) -> None:
    low, high = panel.limits or (np.nanmin(panel.values), np.nanmax(panel.values))
    levels = np.asarray(MaxNLocator(10).tick_values(low, high if high > low else low + 1))
    values = np.clip(panel.values, levels[0], levels[-1])
    filled = axes.contourf(panel.x, panel.y, values, levels=levels, cmap="viridis")
    axes.figure.colorbar(filled, ax=axes, label=literal(panel.label))
    _rules(axes, panel.xmarks, (), "white")
    axes.yaxis.set_inverted(panel.down)
    axes.set_title(literal(panel.title))


def _rules(axes: Any, xmarks: Any, ymarks: Any, tint: str, right: bool = False) -> None:
    style = {"color": tint, "linewidth": 0.8, "linestyle": (0, (3, 3))}
    words = {"color": tint, "fontsize": 7.5, "textcoords": "offset points", "in_layout": False}
    for x, label in xmarks:
        axes.axvline(x, **style)
        at = {"xy": (x, 0.3), "xycoords": ("data", "axes fraction"), "xytext": (-2, 0)}
        axes.annotate(literal(label), rotation=90, ha="right", va="bottom", **at, **words)
    for y, label in ymarks:
        axes.axhline(y, **style)
        side, ha = (0.99, "right") if right else (0.01, "left")
        at = {"xy": (side, y), "xycoords": ("axes fraction", "data"), "xytext": (0, 2)}
        axes.annotate(literal(label), ha=ha, **at, **words)
