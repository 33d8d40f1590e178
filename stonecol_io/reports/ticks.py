"""Axes that read 30 and 1,000, not 3×10¹ and 10³."""

import math
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, ScalarFormatter

_EVERYDAY = (1e-4, 1e6)  # beyond it powers of ten are easier to read, except for days


def plain_ticks(axes: Any) -> None:
    """Label an axis in plain numbers if it is in days, or logarithmic over everyday numbers."""
    place = axes.get_gridspec()
    across = axes.figure.get_figwidth() / (place.ncols if place else 1) - 0.8
    for axis in (axes.xaxis, axes.yaxis):
        low, high = sorted(axis.get_view_interval())
        days = "day" in axis.get_label_text().lower()
        if axis.get_scale() != "log":
            if days and isinstance(numbers := axis.get_major_formatter(), ScalarFormatter):
                numbers.set_scientific(False)
        elif days or (_EVERYDAY[0] <= low and high <= _EVERYDAY[1]):
            _label_decades(axis, low, high, across if axis is axes.xaxis else math.inf)


def _label_decades(axis: Any, low: float, high: float, inches: float) -> None:
    """As many labels as `inches` has room for: at 1, 2 and 5, at 1 and 3, or at some decades."""
    ends = 10.0 ** math.ceil(math.log10(low)), 10.0 ** math.floor(math.log10(high))
    room = inches / (0.12 + 0.08 * max(len(_plain(end)) for end in ends))
    decades = math.log10(high / low)
    between = (2, 3, 5) if decades < 1 else (2, 5) if decades < 2 else (3,) if decades < 3 else ()
    between = between if decades * (len(between) + 1.3) <= room else ()

    def minor(value: float, _: Any) -> str:
        return _plain(value) if int(f"{value:.0e}"[0]) in between else ""

    axis.set_major_locator(LogLocator(numticks=int(min(max(room, 3), 12))))
    axis.set_major_formatter(FuncFormatter(_plain))
    axis.set_minor_formatter(FuncFormatter(minor))


def _plain(value: float, _: Any = None) -> str:
    if value >= 1000:
        return f"{value:,.0f}"
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")
