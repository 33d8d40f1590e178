"""Doan (2020), chapter 3: the plane-strain cell under an instant load."""

import numpy as np

from compare.papers import doan
from compare.papers.doan import IN_COLUMN, IN_SOIL
from compare.papers.plots import across, against_time, gap_to_elements, with_elements
from compare.papers.sets import Measure, Plate, ResultSet
from compare.papers.setups import Setup, decades
from compare.papers.traces import (
    DIFFERENTIAL,
    U_COLUMN,
    U_SOIL,
    effect,
    spread,
    times_to,
    unlikeness,
)

CELL = Setup("plane-strain", times=decades(0.1, 1e9))
GROUND, LOAD = CELL.case.ground, CELL.case.history.peak
POINTS = doan.at_three_depths(CELL)
ELEMENTS = doan.by_elements(CELL, 0.1, 1e9)
ISOCHRONES = (20, 50, 200, 1e5, 1e6, 3e6, 1e7, 2e7)
PERMEABILITY = doan.permeability_sweep(CELL, (1e2, 1e3, 1e4, 1e5), soil_kv=False)
MODULUS = doan.modulus_sweep(CELL, (10, 20, 30, 40))

PLATES = (
    Plate(
        "3.2",
        "Pore pressure across the cell at mid-depth.",
        lambda: [across(CELL, GROUND.H / 2, ISOCHRONES)],
        chosen="the times, other than 200 s",
    ),
    Plate(
        "3.3",
        "Pore pressure at three depths, halfway across the column and halfway across the soil. "
        "The soil's three curves overlap.",
        lambda: [against_time(POINTS, *IN_COLUMN, *IN_SOIL)],
    ),
    Plate(
        "3.5",
        f"Consolidation of column and soil. {doan.ELEMENTS}",
        lambda: [with_elements(CELL, ELEMENTS, U_COLUMN, U_SOIL)],
        chosen="a wall without shear, which the text describes only for chapter 4",
    ),
    Plate(
        "3.6",
        "The effect of the soil's horizontal permeability, with its vertical one unchanged.",
        lambda: doan.parametric(PERMEABILITY),
        chosen="the ratios, other than 10⁵",
    ),
    Plate(
        "3.7",
        "The effect of the soil's stiffness.",
        lambda: doan.parametric(MODULUS),
        chosen="the ratios, other than 20",
    ),
)


def _soil_still_loaded() -> float:
    r = np.linspace(GROUND.a, GROUND.b, 41)
    return float(np.median(CELL.result.pore_pressure(r, GROUND.H / 2, 200)))


MEASURES: dict[str, Measure] = {
    "column-uniform": lambda: doan.column_unevenness(CELL, ISOCHRONES),
    "highest-at-edge": lambda: doan.excess_over_edge(CELL, ISOCHRONES),
    "column-at-200-s": lambda: IN_COLUMN[1].at(POINTS, 200),
    "soil-at-200-s": _soil_still_loaded,
    "column-slower-with-depth": lambda: [u.at(POINTS, 50) for u in IN_COLUMN],
    "soil-same-with-depth": lambda: spread((u(POINTS) for u in IN_SOIL), LOAD),
    "elements-agree": lambda: gap_to_elements(CELL, ELEMENTS, U_COLUMN, U_SOIL),
    "permeability-matters": lambda: effect(PERMEABILITY, U_SOIL),
    "permeability-soil": lambda: times_to(PERMEABILITY, 0.9),
    "permeability-column": lambda: times_to(PERMEABILITY, 0.9, "column"),
    "permeability-differential": lambda: doan.differential_times(PERMEABILITY),
    "permeability-pattern": lambda: unlikeness(PERMEABILITY, DIFFERENTIAL, U_SOIL),
    "modulus-matters": lambda: effect(MODULUS, U_SOIL),
    "modulus-soil": lambda: times_to(MODULUS, 0.9),
    "modulus-gain": lambda: doan.slowdowns(MODULUS),
    "modulus-differential": lambda: doan.final_differentials(MODULUS),
}

SET = ResultSet(
    title="plane strain",
    source=doan.SOURCE,
    about="Chapter 3: a wall of stone in 5 m of soft soil under an instant, even 100 kPa. The case "
    "is plane-strain and the model free-strain. kc/ks is the ratio of horizontal permeabilities, "
    "column to soil, and Ec/Es that of Young's moduli.",
    plates=PLATES,
    measures=MEASURES,
    unmade={"3.1": "a sketch of the cell.", "3.4": "a picture of the PLAXIS mesh."},
)
