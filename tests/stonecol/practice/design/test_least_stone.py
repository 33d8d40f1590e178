"""The search for the least stone against a grid of designs, each checked apart from `design`."""

import math
from itertools import product

import numpy as np
import pytest

import stonecol
from compare.solving.bearing import least_bearing

BY, SAFETY, HEIGHT, PACE = 300, 1.3, 4.0, 8  # days, a factor, m, and days for each metre
CLAY = {"thickness": "8 m", "unit_weight": "16 kN/m3", "Cc": 0.5, "Cr": 0.06, "e0": 1.6}
CLAY |= {"POP": "8 kPa", "cv": "1.5 m2/yr", "ch": "3 m2/yr", "strength_ratio": 0.28}
FIRM = CLAY | {"thickness": "4 m", "Cc": 0.15, "Cr": 0.02, "cv": "6 m2/yr", "su": "45 kPa"}
COLUMNS = {"column": {"diameter": "0.7 m", "E": "40 MPa", "nu": 0.3, "kh": "1e-5 m/s"}}
DRAINS = {"drain": {"width": "100 mm", "thickness": "4 mm"}}


def site(core, soil, sloped=False):
    fill = {"unit_weight": "20 kN/m3", "history": [["0 d", "0 m"], ["32 d", "4 m"]]}
    shape = {"embankment": {"crest_width": "16 m", "base_width": "36 m"}} if sloped else {}
    return stonecol.Case(
        ground={"water_table": "1 m"},
        cell={"spacing": "2 m", "pattern": "triangular"},
        soil=soil,
        load={"fill": fill} | shape,
        output={"life": "30 yr"},
        **core,
    )


def built(case, spacing, length, first, wait, extra):
    """Two lifts at the case's own rate, and the surcharge off at handover."""
    top, start = HEIGHT + extra, first * PACE + wait
    history = [(0, 0), (first * PACE, first), (start, first), (start + (top - first) * PACE, top)]
    history += [(BY, top), (BY, HEIGHT)] if extra else []
    changes = {
        "cell.spacing": f"{spacing} m",
        f"{'drain' if case.drain else 'column'}.length": f"{length} m",
        "load.fill.history": [[f"{t} d", f"{h} m"] for t, h in dict.fromkeys(history)],
        "output.times": [f"{BY} d", "30 yr"],
    }
    if case.load.embankment:
        changes["load.embankment.base_width"] = f"{16 + 5 * top} m"
    return case.replace(changes)


def meets(case, allowed):
    result = stonecol.solve(case)
    (left,) = np.diff(result.at([f"{BY} d", "30 yr"]).settlement_mean)
    if not case.load.embankment:
        return left <= allowed and least_bearing(result).factor >= SAFETY
    if left > 1.5 * allowed:  # spreading changes it by far less
        return False
    section = stonecol.section(case, handover=f"{BY} d")
    return section.remaining.centre <= allowed and section.stability.governing.factor >= SAFETY


def any_on_the_grid(case, best, share, allowed, grid):
    """With this share of the stone or drain that `best` takes."""
    for length, first, wait, extra in product(*grid):
        width = (36 + 5 * extra) / best.case.load.embankment.base_width if case.load.spread else 1
        spacing = best.spacing * math.sqrt(length / best.length * width / share)
        if spacing >= 0.9 and meets(built(case, spacing, length, first, wait, extra), allowed):
            return True
    return False


COARSE = (8, 7), (3, 3.4), (80, 120, 180), (0, 0.3, 0.6)
FINE = (2.5, 3, 3.4), (0, 40, 80, 120, 180), (0, 0.3, 0.45, 0.6, 1)
slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("case", "allowed", "grid"),
    [
        pytest.param(site(DRAINS, CLAY | {"su": "17 kPa"}), 0.06, COARSE, id="drains"),
        pytest.param(
            site(DRAINS, CLAY | {"su": "17 kPa"}), 0.06, ((8, 7.5, 7, 6), *FINE),
            id="drains-fine", marks=slow,
        ),
        pytest.param(
            site(COLUMNS, [CLAY | {"thickness": "6 m", "su": "16 kPa"}, FIRM]), 0.04,
            ((8, 7, 6, 5.5), (3, 3.5, 3.9), (0, 60, 120, 180), (0, 0.3, 0.6, 1)),
            id="columns", marks=slow,
        ),
        pytest.param(
            site(COLUMNS, CLAY | {"su": "17 kPa", "Calpha": 0.012, "POP": "20 kPa"}, True), 0.08,
            ((8, 7, 6), (3.5, 3.85), (0, 80, 160), (0, 0.3, 0.6)), id="embankment", marks=slow,
        ),
    ],
)  # fmt: skip
def test_no_design_on_a_grid_takes_much_less_stone(case, allowed, grid):
    found = stonecol.design(case, by=f"{BY} d", remaining=allowed, safety=SAFETY, level=False)
    best = found.leading
    assert found.leader == "staged"
    assert meets(best.case, allowed)
    assert not any_on_the_grid(case, best, 0.95, allowed, grid)
    assert any_on_the_grid(case, best, 1.3, allowed, grid)
