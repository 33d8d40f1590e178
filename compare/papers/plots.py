"""The kinds of plot that the papers use. Each gives one panel; `options` go to `Curves`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from compare.papers.setups import Setup, Sweep
from compare.papers.traces import PRESSURE, SECONDS, SETTLEMENT, Trace
from stonecol_io.reports.figures import Curves, Series, Style

_STYLES: tuple[Style, ...] = ("line", "dashed", "dotted")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Local:
    """A quantity that `Result.sample` gives anywhere in the cell."""

    axis: str
    key: str
    scale: float = 1.0
    down: bool = False


PORE_PRESSURE = Local(PRESSURE, "u_kPa")
LOCAL_SETTLEMENT = Local(SETTLEMENT, "settlement_m", 1000, down=True)


def power(value: float) -> str:
    """A number for a legend.

    >>> power(200), power(1e4), power(2.5e6)
    ('200', '10⁴', '2.5×10⁶')
    """
    if not value or 0.01 <= value < 1000:
        return f"{value:g}"
    digits, exponent = f"{value:.2e}".split("e")
    factor = "" if float(digits) == 1 else f"{float(digits):g}×"
    return f"{factor}10{str(int(exponent)).translate(_RAISED)}"


def seconds(time: float) -> str:
    return f"t = {power(time)} s"


def against_time(
    cases: Setup | Sweep, *traces: Trace, x: Trace = SECONDS, **options: Any
) -> Curves:
    """A colour for each case and a dash for each trace; for one case, a colour for each trace."""
    if isinstance(cases, Setup):
        series = [Series(trace.name, x(cases), trace(cases)) for trace in traces]
    else:
        series = [
            Series(
                f"{label}, {trace.name}" if len(traces) > 1 else label,
                x(setup),
                trace(setup),
                _STYLES[j % len(_STYLES)],
                colour=i,
            )
            for j, trace in enumerate(traces)
            for i, (label, setup) in enumerate(cases.items())
        ]
    defaults: dict[str, Any] = {"logx": True, "down": traces[0].down}
    return Curves(x.axis, traces[0].axis, series, **defaults | options)


def gap_to_elements(analytical: Setup, coupled: Setup, *traces: Trace) -> float:
    """The largest gap at the times of `coupled`, in the traces' unit."""
    there = analytical.but(times=coupled.case.times)
    return max(float(np.abs(trace(there) - trace(coupled)).max()) for trace in traces)


def with_elements(
    analytical: Setup,
    coupled: Setup,
    *traces: Trace,
    x: Trace = SECONDS,
    title: str = "",
    **options: Any,
) -> Curves:
    """Analytical lines with our `biot` markers. The title states the largest gap."""
    series = []
    for i, trace in enumerate(traces):
        name = f"{trace.name}, " if trace.name else ""
        series += [
            Series(f"{name}analytical", x(analytical), trace(analytical), colour=i),
            Series(f"{name}our FE", x(coupled), trace(coupled), "markers", i, marker=2 * i),
        ]
    axis = traces[0].axis
    unit = axis.rpartition("(")[2].rstrip(")") if axis.endswith(")") else ""
    gap = f"largest gap {gap_to_elements(analytical, coupled, *traces):.2g} {unit}".strip()
    defaults: dict[str, Any] = {"logx": True, "down": traces[0].down}
    title = f"{title}: {gap}" if title else gap[0].upper() + gap[1:]
    return Curves(x.axis, axis, series, title, **defaults | options)


def radii(setup: Setup) -> Array:
    """Across the cell: on both sides of the wall, and closest in the soil beside it."""
    a, b = setup.case.ground.a, setup.case.ground.b
    return np.r_[np.linspace(0, a * (1 - 1e-6), 6), a + (b - a) * np.linspace(0, 1, 41) ** 2]


def across(
    setup: Setup,
    z: float | Sequence[float],
    t: float | Sequence[float],
    quantity: Local = PORE_PRESSURE,
    when: Callable[[float], str] = seconds,
    **options: Any,
) -> Curves:
    """Isochrones against radius: several times at one depth, or several depths at one time."""
    r, depths, times = radii(setup), np.atleast_1d(z), np.atleast_1d(t)
    values = quantity.scale * setup.result.sample(r, depths[:, None], times)[quantity.key]
    series = [
        Series(f"z = {depth:g} m" if len(depths) > 1 else when(time), r, values[i, j])
        for i, time in enumerate(times)
        for j, depth in enumerate(depths)
    ]
    plane = setup.case.cell.geometry == "plane-strain"
    xlabel = "Distance from the centre line (m)" if plane else "Radius (m)"
    wall = [(setup.case.ground.a, "column wall")]
    defaults: dict[str, Any] = {"down": quantity.down, "xmarks": wall}
    return Curves(xlabel, quantity.axis, series, **defaults | options)


def depths(setup: Setup) -> Array:
    """Down the cell, closest under the drained top."""
    return setup.case.ground.H * np.linspace(0, 1, 51) ** 2


def downward(
    setup: Setup,
    r: float | str,
    times: Sequence[float],
    quantity: Local = PORE_PRESSURE,
    when: Callable[[float], str] = seconds,
    **options: Any,
) -> Curves:
    """Isochrones against depth, at one radius or as the mean over "soil" or "column"."""
    z = depths(setup)
    values = quantity.scale * setup.result.sample(r, z, times)[quantity.key]
    series = [Series(when(time), row, z) for time, row in zip(times, values, strict=True)]
    return Curves(quantity.axis, "Depth (m)", series, down=True, **options)


def against_parameter(
    xlabel: str,
    ylabel: str,
    values: Sequence[float],
    curves: Mapping[str, Callable[[float], float]],
    **options: Any,
) -> Curves:
    """One number against a parameter; each curve is a function of the parameter."""
    series = [Series(label, values, [f(v) for v in values]) for label, f in curves.items()]
    return Curves(xlabel, ylabel, series, **options)


TOTAL_STRESS = Local("Total vertical stress (kPa)", "total_stress_kPa")
SHEAR_STRESS = Local("Shear stress (kPa)", "shear_stress_kPa")
_MARKED = slice(None, None, 3)  # the places along a cut that get a marker


@dataclass(frozen=True, eq=False)
class Cut:
    """A line through the cell at one time: either `r` or `z` is an array."""

    r: Any
    z: Any
    t: float

    @property
    def vertical(self) -> bool:
        return np.ndim(self.z) > 0

    @property
    def along(self) -> Array:
        return np.asarray(self.z if self.vertical else self.r)

    @property
    def marked(self) -> "Cut":
        places = self.along[_MARKED]
        return replace(self, z=places) if self.vertical else replace(self, r=places)


@dataclass(frozen=True, eq=False)
class Profiles:
    """One quantity along cuts that all run the same way, by legend label."""

    quantity: Local
    cuts: Mapping[str, Cut]

    def values(self, setup: Setup, cut: Cut) -> Array:
        # Every cut asks for all the times, so that cuts through the same places share a solve.
        times = sorted({other.t for other in self.cuts.values()})
        field = setup.result.sample(cut.r, cut.z, times)
        return self.quantity.scale * field[self.quantity.key][times.index(cut.t)]

    def at_markers(self, setup: Setup) -> Array:
        return np.concatenate([self.values(setup, cut.marked) for cut in self.cuts.values()])

    def panel(self, setup: Setup) -> Curves:
        return self._curves([self._series(setup, *cut) for cut in self.cuts.items()])

    def with_elements(self, analytical: Setup, coupled: Setup) -> Curves:
        """Analytical lines with our `biot` markers. The title states the largest gap."""
        series = []
        for i, (label, cut) in enumerate(self.cuts.items()):
            markers = self._series(coupled, f"{label}, our FE", cut.marked)
            series += [
                replace(self._series(analytical, f"{label}, analytical", cut), colour=i),
                replace(markers, style="markers", colour=i, marker=2 * i),
            ]
        gap = np.abs(self.at_markers(analytical) - self.at_markers(coupled)).max()
        unit = self.quantity.axis.rpartition("(")[2].rstrip(")")
        return self._curves(series, f"Largest gap {gap:.2g} {unit}")

    def _series(self, setup: Setup, label: str, cut: Cut) -> Series:
        x, y = cut.along, self.values(setup, cut)
        return Series(label, y, x) if cut.vertical else Series(label, x, y)

    def _curves(self, series: list[Series], title: str = "") -> Curves:
        if all(cut.vertical for cut in self.cuts.values()):
            return Curves(self.quantity.axis, "Depth (m)", series, title, down=True)
        return Curves("Radius (m)", self.quantity.axis, series, title, down=self.quantity.down)
