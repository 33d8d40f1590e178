"""What figures draw and the ledger measures: a value for each output time, and gaps in them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.results.result import Result
from compare.papers.setups import Setup, Sweep

PRESSURE = "Excess pore pressure (kPa)"
SETTLEMENT = "Settlement (mm)"
DEGREE = "Degree of consolidation (%)"


@dataclass(frozen=True)
class Trace:
    """`source` is a result column or a function of the result; `down` runs its axis downward."""

    axis: str
    name: str
    source: str | Callable[[Result], Array]
    scale: float = 1.0
    down: bool = False

    def __call__(self, setup: Setup) -> Array:
        values = setup[self.source] if isinstance(self.source, str) else self.source(setup.result)
        return self.scale * values

    def at(self, setup: Setup, time: float) -> float:
        return float(self(setup.at(time))[0])


def pressure_at(point: str, name: str = "") -> Trace:
    """Excess pore pressure at one of the case's output points."""
    return Trace(PRESSURE, name or point, f"u_{point}_kPa")


SECONDS = Trace("Time (s)", "time", "time_s")
HOURS = Trace("Time (hours)", "time", "time_s", 1 / 3600)
DAYS = Trace("Time (days)", "time", "time_s", 1 / DAY)
LOAD = Trace("Load (kPa)", "load", "load_kPa")
U_COLUMN = Trace(DEGREE, "column", "U_column", 100, down=True)
U_SOIL = Trace(DEGREE, "soil", "U_soil", 100, down=True)
U_MEAN = Trace(DEGREE, "whole cell", "U_mean", 100, down=True)
S_COLUMN = Trace(SETTLEMENT, "column", "settlement_column_m", 1000, down=True)
S_SOIL = Trace(SETTLEMENT, "soil", "settlement_soil_m", 1000, down=True)
DIFFERENTIAL = Trace("Differential settlement (mm)", "", "differential_m", 1000, down=True)
STRESS_RATIO = Trace("Stress on column / on soil", "", "stress_ratio")


def each(cases: Sweep, measure: Callable[[Setup], float]) -> list[float]:
    """A measure of each case in turn: what a row that `rises` or `falls` needs."""
    return [float(measure(setup)) for setup in cases.values()]


def times_to(cases: Sweep, degree: float, region: str = "soil") -> list[float]:
    """Seconds until each case reaches a degree of consolidation."""
    return each(cases, lambda setup: setup.result.time_to(degree, region))


def spread(curves: Iterable[Array], scale: float | None = None) -> float:
    """The widest gap between curves at equal times, as % of `scale` or of their largest value."""
    stacked = np.array(list(curves))
    return float(100 * np.ptp(stacked, axis=0).max() / (scale or np.abs(stacked).max()))


def effect(cases: Sweep, trace: Trace, scale: float | None = None) -> float:
    """The `spread` of one trace over a sweep whose cases share their times."""
    return spread(map(trace, cases.values()), scale)


def unlikeness(cases: Sweep, first: Trace, second: Trace) -> float:
    """The widest gap between two traces once each is scaled to its own peak, in %."""
    pairs = ((first(setup), second(setup)) for setup in cases.values())
    return max(spread((curve / np.abs(curve).max() for curve in pair), 1.0) for pair in pairs)
