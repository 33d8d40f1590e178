"""Doan (2020), chapter 6: stress transfer, with settlement shapes and shear in the soil."""

from dataclasses import replace

from compare.papers import doan
from compare.papers.doan import IN_COLUMN, IN_SOIL
from compare.papers.doan_6 import claims, example, wangnoi
from compare.papers.doan_6.example import CELL, ELEMENTS, END, MID_SOIL, REGIONS, H
from compare.papers.plots import (
    LOCAL_SETTLEMENT,
    across,
    against_time,
    downward,
    seconds,
    with_elements,
)
from compare.papers.profiles import SHEAR_STRESS, TOTAL_STRESS
from compare.papers.sets import Plate, ResultSet
from compare.papers.traces import U_COLUMN, U_SOIL
from stonecol_io.reports.figures import Curves

OURS = (
    "The markers are our own coupled finite elements (biot), not PLAXIS results; the wall is held "
    "radially and does not slip."
)
STRESSES = [example.mean_stress(region, z) for region in REGIONS for z in doan.DEPTHS]


def _when(time: float) -> str:
    return "final" if time == END else seconds(time)


def _pressures_at(level: int) -> Curves:
    traces = replace(IN_COLUMN[level], name="column"), replace(IN_SOIL[level], name="soil")
    return with_elements(CELL, ELEMENTS, *traces, title=f"z = {doan.DEPTHS[level]:g}H")


PLATES = (
    Plate(
        "6.3",
        "Total vertical stress against depth, averaged across (a) the column and (b) the soil.",
        lambda: [
            downward(CELL, region, (*example.STRESS_TIMES, END), TOTAL_STRESS, _when, title=region)
            for region in REGIONS
        ],
        chosen="the times 2×10⁵ and 10⁶ s",
    ),
    Plate(
        "6.4",
        "Total vertical stress against time at three depths.",
        lambda: [against_time(CELL, *STRESSES)],
    ),
    Plate(
        "6.5",
        "Pore pressure against depth, halfway across (a) the column and (b) the soil.",
        lambda: [
            downward(CELL, example.MID_COLUMN, (10, 50, 100, 300, 4e4), title="column"),
            downward(CELL, MID_SOIL, example.STRESS_TIMES, title="soil"),
        ],
        chosen="the times, other than 4×10⁴ s in the column and 5×10⁶ s in the soil",
    ),
    Plate(
        "6.6",
        "Pore pressure at three depths, halfway across the column and halfway across the soil.",
        lambda: [against_time(CELL, *IN_COLUMN, *IN_SOIL)],
    ),
    Plate(
        "6.7",
        "The settled surface at five times.",
        lambda: [across(CELL, 0, example.SETTLEMENT_TIMES, LOCAL_SETTLEMENT)],
        chosen="the times 2×10⁵ and 10⁶ s",
    ),
    Plate(
        "6.8",
        "Settlement across the cell at several depths after 10⁶ s.",
        lambda: [across(CELL, example.LEVELS, 1e6, LOCAL_SETTLEMENT)],
        chosen="the depths 2 and 8 m",
    ),
    Plate(
        "6.9",
        "Shear stress across the soil at a depth of 1 m. It is negative at first, while the column "
        "is ahead of the soil.",
        lambda: [across(CELL, 0.1 * H, example.SHEAR_TIMES, SHEAR_STRESS)],
        chosen="the times",
    ),
    Plate(
        "6.10",
        "Shear stress across the soil at several depths after 10⁶ s.",
        lambda: [across(CELL, example.LEVELS[:5], 1e6, SHEAR_STRESS)],
        chosen="the depths, other than 1 and 6 m",
    ),
    Plate(
        "6.11",
        "Shear stress against depth, halfway across the soil. Below 2 m it is very sensitive to δ "
        "until consolidation ends.",
        lambda: [downward(CELL, MID_SOIL, example.SHEAR_TIMES, SHEAR_STRESS)],
        chosen="the times, other than 8×10⁵ and 2×10⁶ s",
    ),
    Plate(
        "6.12",
        "Shear stress against depth at four radii after 2×10⁶ s.",
        lambda: [example.shear_profiles(example.SOIL_RADII, 2e6).panel(CELL)],
        chosen="the radii, other than the wall's",
    ),
    Plate(
        "6.14",
        f"Final total vertical stress, averaged across column and soil. {OURS}",
        lambda: [example.FINAL_STRESS.with_elements(CELL, ELEMENTS)],
    ),
    Plate(
        "6.15",
        f"Total vertical stress at mid-depth. {OURS}",
        lambda: [with_elements(CELL, ELEMENTS, *example.MID_STRESSES)],
    ),
    Plate(
        "6.16",
        f"Pore pressure halfway across the column and halfway across the soil. {OURS}",
        lambda: [_pressures_at(level) for level in range(len(doan.DEPTHS))],
    ),
    Plate(
        "6.17",
        f"Consolidation of column and soil. {OURS}",
        lambda: [with_elements(CELL, ELEMENTS, U_COLUMN, U_SOIL)],
    ),
    Plate(
        "6.18",
        f"The settled surface at five times. {OURS}",
        lambda: [example.SURFACE.with_elements(CELL, ELEMENTS)],
        chosen="the times",
    ),
    Plate(
        "6.19",
        f"Final shear stress against depth at two radii. {OURS}",
        lambda: [example.FINAL_SHEAR.with_elements(CELL, ELEMENTS)],
        chosen="the radii",
    ),
    Plate(
        "6.20",
        "Surface settlement at Wangnoi, with the only two measurements that the text states. The "
        "solid curves add offsets calibrated to those same measurements, so they pass through them "
        "by construction and validate nothing.",
        lambda: [wangnoi.settlements()],
        chosen="the span of time",
    ),
)

SET = ResultSet(
    title="stress transfer",
    source=doan.SOURCE,
    about="Chapter 6: a stiff column in 10 m of soft clay under an instant, even 100 kPa, while "
    "stress moves from soil to column. The cases are coupled and wangnoi, and the model is "
    "stress-transfer with δ = 0.001, which we chose from the thesis's 0.001 to 0.002. Final values "
    "are those at 10⁸ s.",
    plates=PLATES,
    measures=claims.MEASURES | wangnoi.MEASURES,
    unmade={
        "6.1": "a sketch of the cell.",
        "6.2": "a sketch of the assumed deformation.",
        "6.13": "a picture of the PLAXIS mesh.",
    },
)
