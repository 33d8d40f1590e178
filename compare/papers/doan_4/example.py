"""Section 4.4.1: the worked example."""

import numpy as np

from cellmodel.inputs.signals import Array
from compare.papers import doan
from compare.papers.doan import DEPTHS, IN_COLUMN, IN_SOIL
from compare.papers.measures import spread
from compare.papers.plots import LOCAL_SETTLEMENT, across, against_time, downward, radii
from compare.papers.sets import Measure, Plate
from compare.papers.setups import Setup, decades, sweep
from compare.papers.traces import S_COLUMN, Trace
from stonecol_io.reports.figures import Curves, Series

CELL = Setup("instant-load", times=decades(0.1, 1e9))
GROUND, LOAD = CELL.case.ground, CELL.case.history.peak
R_COLUMN, R_SOIL = GROUND.a / 2, (GROUND.a + GROUND.b) / 2
POINTS = doan.at_three_depths(CELL)
PATTERNS = sweep(CELL, "α = {:g}", (0, 0.5, 0.75, 1), lambda alpha: {"load.base_ratio": alpha})
ISOCHRONES = (20, 100, 300, 1e4, 1e5, 1e6, 2e6, 5e6, 1e7)
SOIL_TIMES = (1e4, 1e5, 5e5, 1e6, 2e6, 5e6, 1e7)
LEVELS = (0, 2.5, 5, 7.5)


def _stress_patterns() -> Curves:
    z = np.linspace(0, GROUND.H, 5)
    series = [
        Series(label, setup.result.sample(R_SOIL, z, 0).total_stress, z)
        for label, setup in PATTERNS.items()
    ]
    return Curves("Total vertical stress (kPa)", "Depth (m)", series, down=True)


PLATES = (
    Plate(
        "4.2",
        "The stress that the load adds, in column and soil alike: triangular, trapezoidal or even.",
        lambda: [_stress_patterns()],
        chosen="α = 0.5",
    ),
    Plate(
        "4.3",
        "Pore pressure across the cell at mid-depth.",
        lambda: [across(CELL, GROUND.H / 2, ISOCHRONES)],
        chosen="the times, other than 10⁴ s",
    ),
    Plate(
        "4.4",
        "Pore pressure against depth, halfway across the column and halfway across the soil.",
        lambda: [
            downward(CELL, R_COLUMN, (1, 5, 20, 50, 100, 200, 500), title="Column"),
            downward(CELL, R_SOIL, SOIL_TIMES, title="Soil"),
        ],
        chosen="the times, other than 20 s",
    ),
    Plate(
        "4.5",
        "Pore pressure at three depths, halfway across the column and halfway across the soil.",
        lambda: [against_time(POINTS, *IN_COLUMN, *IN_SOIL)],
    ),
    Plate(
        "4.6",
        "Settlement across the cell. It jumps at the wall because the model has no shear.",
        lambda: [
            across(CELL, 0, (*SOIL_TIMES, 1e8), LOCAL_SETTLEMENT, title="At the surface"),
            across(CELL, LEVELS, 5e6, LOCAL_SETTLEMENT, title="At 5×10⁶ s"),
        ],
        chosen="the times in (a) and the depths in (b)",
    ),
)


def _peak_depths(r: float, times: Array | tuple[float, ...]) -> Array:
    z = np.linspace(0, GROUND.H, 101)
    return z[CELL.result.pore_pressure(r, z, times).argmax(axis=1)]


def _peak_reaches_base() -> float:
    times = np.arange(1, 60, 0.5)
    return float(times[_peak_depths(R_COLUMN, times) == GROUND.H].min(initial=np.inf))


def _lower_column_rises() -> list[float]:
    u = CELL.result.pore_pressure(R_COLUMN, 0.8 * GROUND.H, np.arange(21.0))
    return [u[0], u[1:].max()]


def _soil_untouched() -> float:
    u = CELL.result.pore_pressure(np.linspace(0.6, GROUND.b, 14), GROUND.H / 2, [0, 1e4])
    return spread(u)


def _initial_gap() -> float:
    stress = LOAD * (1 + (CELL.case.value("load.base_ratio") - 1) * np.array(DEPTHS))
    initial = [[u.at(POINTS, 0) for u in region] for region in (IN_COLUMN, IN_SOIL)]
    return spread([stress, *np.array(initial)], LOAD)


def _remaining(setup: Setup, traces: tuple[Trace, ...], time: float) -> list[float]:
    return [100 * u.at(setup, time) / u.at(setup, 0) for u in traces]


def _settlements(z: float, times: tuple[float, ...], region: str) -> Array:
    """In mm: a row for each time, across the column or the soil."""
    r = radii(CELL)
    inside = r < GROUND.a
    return 1000 * CELL.result.settlement(r, z, times)[:, inside if region == "column" else ~inside]


def _column_unevenness() -> float:
    return spread(_settlements(0, (100, *SOIL_TIMES), "column").T)


def _early_soil_settlement() -> float:
    return float(np.median(_settlements(0, (100,), "soil")) / (10 * CELL.result.final_soil))


def _differentials() -> Array:
    soil, column = (CELL.result.settlement(region, LEVELS, 5e6) for region in ("soil", "column"))
    return 1000 * (soil - column)


(_EVEN_AND_PERVIOUS,) = doan.permeability_sweep(
    POINTS.but({"load.base_ratio": 1}), (1e3,), soil_kv=True
).values()

MEASURES: dict[str, Measure] = {
    "column-uniform": lambda: doan.column_unevenness(CELL, ISOCHRONES),
    "highest-at-edge": lambda: doan.excess_over_edge(CELL, ISOCHRONES),
    "column-at-1e4-s": lambda: IN_COLUMN[1].at(POINTS, 1e4),
    "soil-at-1e4-s": _soil_untouched,
    "peak-reaches-base": _peak_reaches_base,
    "lower-column-rises": _lower_column_rises,
    "column-then-falls": lambda: CELL.result.pore_pressure(R_COLUMN, GROUND.H, (20, 30, 50, 100)),
    "soil-peak-sinks": lambda: _peak_depths(R_SOIL, (1e5, 1e6, 5e6, 2e7)),
    "soil-peak-lags": lambda: [_peak_depths(r, (20,))[0] for r in (R_COLUMN, R_SOIL)],
    "initial-pressures": _initial_gap,
    "column-slower-with-depth": lambda: _remaining(POINTS, IN_COLUMN, 100),
    "soil-slower-with-depth": lambda: _remaining(_EVEN_AND_PERVIOUS, IN_SOIL, 5e4),
    "soil-faster-with-depth": lambda: _remaining(POINTS, IN_SOIL, 2e6),
    "column-settles-evenly": _column_unevenness,
    "column-settlement": lambda: S_COLUMN(CELL).max() / 1000,
    "soil-evens-out": lambda: np.ptp(_settlements(0, (1e5, 1e6, 5e6, 2e7), "soil"), axis=1),
    "soil-at-first": _early_soil_settlement,
    "differential-with-depth": _differentials,
    "soil-unevenness-with-depth": lambda: [np.ptp(_settlements(z, (5e6,), "soil")) for z in LEVELS],
}
