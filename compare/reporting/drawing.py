"""Figures drawn with matplotlib, in one style fit for a paper. No window, no global state."""

import io
import math
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from compare.reporting.figures import Contours, Curves, Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart, then three more.
_COLOURS = "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #6A3D9A #8C6D31 #7F7F7F".split()  # noqa: SIM905
_MARKERS = "ox^s+dv"
_LINES = {"line": "-", "dashed": (0, (5, 3)), "dotted": ":", "markers": "", "line-markers": "-"}
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "legend.fontsize": 7.5,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.6,
    "axes.axisbelow": True,
    "pdf.fonttype": 42,
    "text.usetex": False,
}


def colour(index: int) -> str:
    return "#222222" if index < 0 else _COLOURS[index % len(_COLOURS)]


def literal(text: str, width: int = 70) -> str:
    """Text that matplotlib will not read as mathematics, cut to fit."""
    short = text if len(text) <= width else text[: width - 1] + "…"
    return short.replace("$", r"\$")


def render(figure: Figure) -> dict[str, bytes]:
    """The figure as PNG and as vector PDF, by file suffix."""
    across = min(figure.across, len(figure.panels))
    down = math.ceil(len(figure.panels) / across)
    width, height = figure.size or ((6.4, 3.9) if across == 1 else (8.6 / across, 3.4))
    files = {}
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas = Canvas(figsize=(width * across, height * down), layout="constrained")
        FigureCanvasAgg(canvas)
        for i, panel in enumerate(figure.panels):
            axes = canvas.add_subplot(down, across, i + 1)
            axes.set(xlabel=literal(panel.xlabel), ylabel=literal(panel.ylabel))
            panel.draw(axes)
            if len(figure.panels) > 1:
                axes.set_title(f"({chr(ord('a') + i)}) {axes.get_title('left')}")
        for suffix, metadata in (("png", {"Software": None}), ("pdf", {"CreationDate": None})):
            file = io.BytesIO()
            canvas.savefig(file, format=suffix, dpi=200, metadata=metadata)
            files[suffix] = file.getvalue()
            canvas.set_layout_engine("none")
    return files


def draw_curves(panel: Curves, axes: Any) -> None:
    entries = []
    for i, series in enumerate(panel.series):
        x, y = np.asarray(series.x), np.asarray(series.y, dtype=float)
        shown = np.ones(len(y), dtype=bool) if not panel.logx else x > 0
        (line,) = axes.plot(
            x[shown],
            np.where(y > 0, y, np.nan)[shown] if panel.logy else y[shown],
            color=colour(i if series.colour is None else series.colour),
            linestyle=_LINES[series.style],
            marker=_MARKERS[series.marker % len(_MARKERS)] if "markers" in series.style else "",
            markerfacecolor="none",
            markeredgewidth=0.9,
        )
        if series.label and series.legend:
            entries.append((line, series.label))
    for band in panel.bands:
        tint = colour(band.colour)
        patch = axes.fill_between(band.x, band.low, band.high, color=tint, alpha=0.17, linewidth=0)
        entries += [(patch, band.label)] if band.label else []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Data has no positive values")
        for name, log in (
            ("xscale", panel.logx and _spans_a_decade(panel)),
            ("yscale", panel.logy),
        ):
            if log:
                axes.set(**{name: "log"})
    _rules(axes, panel.xmarks, panel.ymarks, "#666666")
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


def legend(axes: Any, entries: list[tuple[Any, str]]) -> None:
    """Inside the axes if it is short, else below them, where it hides nothing."""
    if not entries:
        return
    labels = [literal(label, 48) for _, label in entries]
    place: dict[str, Any] = {}
    longest = max(map(len, labels))
    if len(entries) > 6 or len(entries) * longest > 130:
        inches = axes.figure.get_figwidth() / axes.get_gridspec().ncols
        columns = max(1, min(4, int((inches - 0.5) / (0.5 + 0.055 * longest))))
        under_label = axes.transAxes + ScaledTranslation(0, -0.45, axes.figure.dpi_scale_trans)
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": columns}
        place["bbox_transform"] = under_label
    # Labels are set afterwards, because matplotlib hides those that start with an underscore.
    box = axes.legend([handle for handle, _ in entries], ["-"] * len(entries), **place)
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(label)


def draw_contours(panel: Contours, axes: Any) -> None:
    low, high = panel.limits or (np.nanmin(panel.values), np.nanmax(panel.values))
    levels = np.asarray(MaxNLocator(10).tick_values(low, high if high > low else low + 1))
    values = np.clip(panel.values, levels[0], levels[-1])
    filled = axes.contourf(panel.x, panel.y, values, levels=levels, cmap="viridis")
    axes.figure.colorbar(filled, ax=axes, label=literal(panel.label))
    _rules(axes, panel.xmarks, (), "white")
    axes.yaxis.set_inverted(panel.down)
    axes.set_title(literal(panel.title))


def _rules(axes: Any, xmarks: Any, ymarks: Any, tint: str) -> None:
    style = {"color": tint, "linewidth": 0.8, "linestyle": (0, (3, 3))}
    words = {"color": tint, "fontsize": 7.5, "textcoords": "offset points", "in_layout": False}
    for x, label in xmarks:
        axes.axvline(x, **style)
        at = {"xy": (x, 0.3), "xycoords": ("data", "axes fraction"), "xytext": (-2, 0)}
        axes.annotate(literal(label), rotation=90, ha="right", va="bottom", **at, **words)
    for y, label in ymarks:
        axes.axhline(y, **style)
        at = {"xy": (0.01, y), "xycoords": ("axes fraction", "data"), "xytext": (0, 2)}
        axes.annotate(literal(label), **at, **words)
