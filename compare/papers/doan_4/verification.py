"""Sections 4.4.2 and 4.4.3: against finite elements, Port Hedland and Barron."""

from dataclasses import replace

from compare.papers import doan
from compare.papers import port_hedland as site
from compare.papers.doan import DEPTHS, IN_COLUMN, IN_SOIL
from compare.papers.doan_4.barron import ideal_drain
from compare.papers.doan_4.example import CELL, GROUND, POINTS
from compare.papers.measures import spread, times_to
from compare.papers.plots import against_time, gap_to_elements, with_elements
from compare.papers.sets import Measure, Plate
from compare.papers.setups import decades, sweep
from compare.papers.traces import S_SOIL, SECONDS, U_COLUMN, U_MEAN, U_SOIL
from stonecol_io.reports.figures import Curves, Series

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


PLATES = (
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


MEASURES: dict[str, Measure] = {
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
