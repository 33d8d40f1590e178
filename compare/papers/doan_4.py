"""Doan (2020), chapter 4: the axisymmetric cell under an instant load."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import jv, yv

from cellmodel.inputs.ground import Ground
from cellmodel.inputs.signals import Array
from compare.papers import doan
from compare.papers import port_hedland as site
from compare.papers.doan import DEPTHS, IN_COLUMN, IN_SOIL
from compare.papers.plots import (
    LOCAL_SETTLEMENT,
    across,
    against_time,
    downward,
    gap_to_elements,
    radii,
    with_elements,
)
from compare.papers.sets import Measure, Plate, ResultSet
from compare.papers.setups import Setup, Sweep, decades, sweep
from compare.papers.traces import (
    DIFFERENTIAL,
    S_COLUMN,
    S_SOIL,
    SECONDS,
    U_COLUMN,
    U_MEAN,
    U_SOIL,
    Trace,
    effect,
    spread,
    times_to,
    unlikeness,
)
from stonecol_io.reports.figures import Curves, Series

# Section 4.4.1: the worked example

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


_EXAMPLE_PLATES = (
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

_EXAMPLE_MEASURES: dict[str, Measure] = {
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


# Sections 4.4.2 and 4.4.3: against finite elements, Port Hedland and Barron

_TERMS = 400  # those left out add up to 3e-4 at t = 0, and to less afterwards


def _cylinder(order: int, x: Any, alpha: Any) -> Any:
    return jv(order, x) * yv(0, alpha) - yv(order, x) * jv(0, alpha)


def ideal_drain(ground: Ground, times: Array) -> Array:
    """U = 1 − Σ 4 C1(α)² / (α² (N² − 1) [N² C0(αN)² − C1(α)²]) exp(−α² ch t/a²).

    Barron's free-strain series, where Cn(x) = Jn(x) Y0(α) − Yn(x) J0(α) and C1(αN) = 0. Our
    `barron` model is his other solution, for equal strain.
    """
    N, soil = ground.N, ground.layers[0].soil
    edges = np.pi / (N - 1) * np.r_[1e-3, 1 : _TERMS + 1]  # one root lies between each pair
    alpha = np.array(
        [brentq(lambda x: _cylinder(1, N * x, x), *edges[i : i + 2]) for i in range(_TERMS)]
    )
    wall, edge = _cylinder(1, alpha, alpha) ** 2, _cylinder(0, N * alpha, alpha) ** 2
    weights = 4 * wall / (alpha**2 * (N**2 - 1) * (N**2 * edge - wall))
    rates = alpha**2 * soil.kh * soil.M / ground.gamma_w / ground.a**2
    return np.asarray(1 - np.exp(-np.outer(times, rates)) @ weights)


EVEN = POINTS.but({"load.base_ratio": None})
ELEMENTS = doan.by_elements(EVEN, 0.1, 1e9)
RELEASED = ELEMENTS.but({"biot.lateral": "free"})
SHARED = sweep(
    EVEN.but(times=decades(1, 1e8)),
    "stress ratio {:g}",
    (2, 4, 6),
    lambda n: {"load.stress_ratio": n},
)
# Barron's assumptions: an even load, no vertical flow in the soil, free radial flow in the drain.
LIMIT = EVEN.but(
    {"soil.kv": "1e-18 m/s", "column.kh": "1 m/s", "column.kv": CELL.case.value("column.kh").text},
    times=decades(1, 1e8),
)


def _pressures(i: int) -> Curves:
    traces = replace(IN_COLUMN[i], name="column"), replace(IN_SOIL[i], name="soil")
    return with_elements(EVEN, ELEMENTS, *traces, title=f"z = {DEPTHS[i]:g}H")


def _with_barron() -> Curves:
    panel, t = against_time(SHARED, U_MEAN), SECONDS(LIMIT)
    barron = [
        Series("Barron's assumptions, by free-strain", t, U_SOIL(LIMIT), colour=-1),
        Series("Barron's series", t[::4], 100 * ideal_drain(GROUND, t[::4]), "markers", -1),
        Series("Barron, equal strain", t, U_SOIL(LIMIT.but(model="barron")), "dotted", -1),
    ]
    return replace(panel, series=[*panel.series, *barron])


_VERIFICATION_PLATES = (
    Plate(
        "4.8",
        f"Pore pressure in column and soil under a stress that is even with depth. {doan.ELEMENTS}",
        lambda: [_pressures(i) for i in range(len(DEPTHS))],
    ),
    Plate(
        "4.9",
        f"Consolidation of column and soil in the same run. {doan.ELEMENTS}",
        lambda: [with_elements(EVEN, ELEMENTS, U_COLUMN, U_SOIL)],
    ),
    Plate(
        "4.10",
        "Port Hedland: pore pressure at the piezometer (r = 0.7 m, z = 1.5 m) with the first fill "
        f"as an instant 476 kPa. {site.NO_READINGS}",
        lambda: [site.pressure_panel(site.INSTANT)],
        chosen="the span of time; the soil's and column's constants are those of Table 5.2",
    ),
    Plate(
        "4.11",
        f"Port Hedland: settlement of the soil under the same load. {site.CALIBRATED}",
        lambda: [site.settlement_panel(site.INSTANT)],
        chosen="the span of time",
    ),
    Plate(
        "4.12",
        "Consolidation of the whole cell for several stress ratios, and of the soil under "
        "Barron's assumptions. The markers are his free-strain series for an ideal drain; the "
        "dotted line is his equal-strain solution, the barron model.",
        lambda: [_with_barron()],
        chosen="the cell of the worked example with α = 1, and the stress ratios",
    ),
)


def _column_share(ratio: float) -> float:
    """The stress on the column over the mean load."""
    setup = site.INSTANT.but({"load.stress_ratio": ratio})
    return float(setup.result.sample("column", 0, 0).total_stress / setup.case.history.peak)


def _late(degree: float) -> list[float]:
    """The soil's mean pressure, analytical and coupled, at the first marker past `degree`."""
    there = EVEN.but(times=ELEMENTS.case.times)
    row = (U_SOIL(there) >= degree).argmax()
    return [setup["u_soil_kPa"][row] for setup in (there, ELEMENTS)]


_VERIFICATION_MEASURES: dict[str, Measure] = {
    "elements-pressures": lambda: (
        100 * gap_to_elements(EVEN, ELEMENTS, *IN_COLUMN, *IN_SOIL) / EVEN.case.history.peak
    ),
    "elements-degrees": lambda: gap_to_elements(EVEN, ELEMENTS, U_COLUMN, U_SOIL),
    "elements-lag": lambda: _late(75),
    "wall-released": lambda: max(
        spread(map(trace, (ELEMENTS, RELEASED)))
        for trace in (U_COLUMN, U_SOIL, S_SOIL, *IN_COLUMN, *IN_SOIL)
    ),
    "site-early-share": lambda: _column_share(2.5),
    "site-late-share": lambda: _column_share(5),
    "site-pressure": lambda: 0.4 * site.PIEZOMETER.at(site.INSTANT, 0),
    "site-settlement": lambda: S_SOIL.at(site.INSTANT, site.FILLED),
    "site-offset": lambda: site.MEASURED_MM - S_SOIL.at(site.INSTANT, site.FILLED),
    "barron-limit": lambda: spread([LIMIT["U_soil"], ideal_drain(GROUND, SECONDS(LIMIT))], 1.0),
    "barron-slower": lambda: [LIMIT.result.time_to(0.5, "soil"), times_to(SHARED, 0.5, "mean")[0]],
    "stress-ratio-speeds": lambda: times_to(SHARED, 0.5, "mean"),
}


# Section 4.5: one parameter at a time

PERMEABILITY = doan.permeability_sweep(CELL, (1e2, 1e3, 1e4, 1e5), soil_kv=True)
SPACING = sweep(CELL, "b/a = {:g}", (2, 3, 4, 5), lambda N: {"cell.radius": f"{N * GROUND.a} m"})
MODULUS = doan.modulus_sweep(CELL, (10, 20, 30, 40))
DEPTH = sweep(
    CELL, "H/a = {:g}", (10, 20, 30, 40), lambda n: {"soil.thickness": f"{n * GROUND.a} m"}
)

_PARAMETRIC_PLATES = tuple(
    Plate(
        number,
        f"The effect of {what}.",
        partial(doan.parametric, cases),
        chosen="the values compared; all else is as in the worked example",
    )
    for number, what, cases in (
        ("4.13", "the soil's permeability, with kv kept at half of kh", PERMEABILITY),
        ("4.14", "the spacing of the columns", SPACING),
        ("4.15", "the soil's stiffness", MODULUS),
        ("4.16", "the fall of stress with depth", PATTERNS),
        ("4.17", "the soil's thickness", DEPTH),
    )
)


def _column_delays(cases: Sweep, degrees: tuple[float, ...]) -> list[float]:
    """The slowest column's time over the fastest's, at each degree of consolidation."""
    times = np.array([times_to(cases, degree, "column") for degree in degrees])
    return list(times.max(axis=1) / times.min(axis=1))


def _pattern_fades() -> list[float]:
    return [spread((s.at(t)["U_column"] for s in PATTERNS.values()), 1.0) for t in (50, 150, 450)]


_PARAMETRIC_MEASURES: dict[str, Measure] = {
    "permeability-matters": lambda: effect(PERMEABILITY, U_SOIL),
    "permeability-soil": lambda: times_to(PERMEABILITY, 0.9),
    "permeability-column": lambda: times_to(PERMEABILITY, 0.9, "column"),
    "permeability-column-late": lambda: _column_delays(PERMEABILITY, (0.1, 0.9)),
    "permeability-differential": lambda: doan.differential_times(PERMEABILITY),
    "permeability-pattern": lambda: unlikeness(PERMEABILITY, DIFFERENTIAL, U_SOIL),
    "spacing-matters": lambda: effect(SPACING, U_SOIL),
    "spacing-soil": lambda: times_to(SPACING, 0.9),
    "spacing-gain": lambda: doan.slowdowns(SPACING),
    "spacing-column": lambda: effect(SPACING, U_COLUMN),
    "spacing-pattern": lambda: unlikeness(SPACING, DIFFERENTIAL, U_SOIL),
    "modulus-soil": lambda: times_to(MODULUS, 0.9),
    "modulus-differential": lambda: doan.final_differentials(MODULUS),
    "alpha-column": lambda: times_to(PATTERNS, 0.5, "column"),
    "alpha-fades": _pattern_fades,
    "alpha-soil": lambda: effect(PATTERNS, U_SOIL),
    "alpha-differential": lambda: doan.final_differentials(PATTERNS),
    "depth-column": lambda: times_to(DEPTH, 0.9, "column"),
    "depth-soil": lambda: effect(DEPTH, U_SOIL),
    "depth-differential": lambda: doan.final_differentials(DEPTH),
}


SET = ResultSet(
    title="an instant load",
    source=doan.SOURCE,
    about="Chapter 4: a stone column in 10 m of soft soil under an instant 100 kPa that fades to "
    "75 kPa at the base (the case instant-load), and the first fill at Port Hedland. The model is "
    "free-strain. kc/ks is the ratio of horizontal permeabilities, column to soil; Ec/Es that of "
    "Young's moduli; α the stress at the base over that at the top.",
    plates=(*_EXAMPLE_PLATES, *_VERIFICATION_PLATES, *_PARAMETRIC_PLATES),
    measures=_EXAMPLE_MEASURES | _VERIFICATION_MEASURES | _PARAMETRIC_MEASURES,
    unmade={"4.1": "a sketch of the cell.", "4.7": "a picture of the PLAXIS mesh."},
)
