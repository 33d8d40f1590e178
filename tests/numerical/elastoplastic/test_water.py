"""Submerging and changing water, in every method of `elastoplastic`, on synthetic ground."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import stonecol
from stonecol import Case

DAY = 86400.0
pytestmark = pytest.mark.parametrize("method", [m.name for m in stonecol.methods("elastoplastic")])
LINEAR = {"thickness": "6 m", "M": "1500 kPa", "cv": "2 m2/yr"}
CLAY = {"thickness": "12 m", "unit_weight": "15 kN/m3", "e0": 2.0, "Cc": 0.8, "Cr": 0.1}
CLAY |= {"POP": "15 kPa", "cv": "1 m2/yr", "ch": "2 m2/yr"}
DRAINS = {"cell": {"radius": "0.63 m"}, "drain": {"width": "100 mm", "thickness": "4 mm"}}
SUCTION = [["0 d", "0 kPa"], ["5 d", "80 kPa"], ["180 d", "80 kPa"]]
SMALL = {"finite_strain": False}


def solve(method, **tables):
    result = stonecol.solve(Case(**tables), "elastoplastic", method)
    assert result.converged
    return result


def clay_settlement(rise, initial=lambda z: 5.19 * z, POP=lambda z: 15):
    def strain(z):
        start = max(initial(z), 1)
        virgin = max(math.log10((start + rise(z)) / (start + POP(z))), 0)
        return (0.1 * math.log10(1 + rise(z) / start) + 0.7 * virgin) / 3

    return quad(strain, 0, 12, points=[0.1, 0.2, 1, 2], limit=200)[0]


def under_vacuum(method, history):
    fill = {"unit_weight": "18 kN/m3", "history": [["0 d", "0 m"], ["1 d", "0.5 m"]]}
    load = {"submerge": True, "fill": fill, "vacuum": {"history": history, "membrane": True}}
    return solve(method, soil=CLAY, load=load, output={"times": ["180 d"]}, **DRAINS)


def test_only_the_fill_that_is_there_can_sink(method):
    expected = clay_settlement(lambda z: 80 + 0.5 * (18 - 9.81))
    result = under_vacuum(method, SUCTION)
    assert result.final_settlement == pytest.approx(expected, rel=result.error)


def test_a_vacuum_may_end_with_the_fill_under_water(method):
    result = under_vacuum(method, [*SUCTION, ["182 d", "0 kPa"]])
    stress = result.sample("soil", 6.0, 1e12)["vertical_effective_stress_kPa"]
    assert stress == pytest.approx(6 * 5.19 + 0.5 * (18 - 9.81), abs=0.1)


def test_ground_that_creeps_before_its_fill_loses_no_weight(method):
    fill = {"unit_weight": "18 kN/m3", "history": [["365 d", "0 m"], ["380 d", "2 m"]]}
    result = solve(
        method,
        soil=CLAY | {"POP": "1 kPa", "Calpha": 0.03},
        load={"submerge": True, "fill": fill},
        output={"times": ["360 d", "1000 d"]},
        **DRAINS,
    )
    before, after = result.settlement_mean
    assert before > 0.1 * after
    background = result.extra["settlement_background_m"][0]
    assert before == pytest.approx(background, abs=2 * result.error * after)


def test_a_pumped_aquifer_by_its_series(method):
    t, k = np.array([100, 1000, 20_000]), np.pi * np.arange(1, 400, 2)
    result = solve(
        method,
        ground={"base_head": [["0 d", "0 m"], ["0 d", "-3 m"]]},
        cell={"base": "drained"},
        soil=LINEAR,
        load={"pressure": "10 kPa"},
        output={"times": [f"{x} d" for x in t]},
        elastoplastic=SMALL,
    )
    final = (10 + 3 * 9.81 / 2) * 6 / 1500
    U = 1 - np.exp(-np.outer(2 * t / 365.25 / 36, k**2)) @ (8 / k**2)
    assert result.settlement_mean == pytest.approx(final * U, abs=final * result.error)
    assert result.pore_pressure("soil", [0, 1.5, 6], t[-1] * DAY) == pytest.approx(
        [0, -29.43 / 4, -29.43], abs=0.06
    )


@pytest.mark.parametrize("capacity", [None, "100 m3/yr"])
def test_a_drain_carries_the_head_of_the_aquifer_that_it_reaches(method, capacity):
    result = solve(
        method,
        ground={"base_head": [["0 d", "0 m"], ["10 d", "-3 m"]]},
        cell={"radius": "0.6 m", "base": "drained"},
        drain={"radius": "0.03 m"} | ({"discharge_capacity": capacity} if capacity else {}),
        soil=LINEAR,
        output={"times": ["1000 d"]},
        elastoplastic=SMALL,
    )
    assert result.settlement_mean[0] == pytest.approx(29.43 / 2 * 6 / 1500, rel=2e-3)


@pytest.mark.parametrize("capacity", [None, "1e4 m3/yr"])
def test_suction_leaks_into_a_seam_that_the_drain_reaches(method, capacity):
    seam = {"thickness": "1 m", "M": "1e6 MPa", "drained": True}
    result = solve(
        method,
        cell={"radius": "0.6 m"},
        drain={"radius": "0.03 m"} | ({"discharge_capacity": capacity} if capacity else {}),
        soil=[LINEAR, seam, LINEAR],
        load={"vacuum": {"history": SUCTION, "membrane": True}},
        output={"times": ["1000 d"]},
        elastoplastic=SMALL,
    )
    assert result.settlement_mean[0] == pytest.approx(80 / 2 * 6 / 1500, rel=2e-3)


def test_a_falling_water_table_loads_the_ground_and_its_drained_seams(method):
    seam = {"thickness": "1 m", "M": "5000 kPa", "drained": True}
    ground = {"water_table": [["0 d", "0 m"], ["50 d", "2 m"]]}
    result = solve(method, ground=ground, soil=[LINEAR, seam, LINEAR])
    assert result.final_settlement == pytest.approx(19.62 * (12 / 1500 + 1 / 5000), rel=1e-3)


def test_a_rising_water_table_lifts_only_the_ground_that_it_reaches(method):
    ground = {"water_table": [["0 d", "2 m"], ["50 d", "1 m"]]}
    expected = clay_settlement(
        lambda z: -9.81 * min(max(z - 1, 0), 1), lambda z: 15 * z - 9.81 * max(z - 2, 0)
    )
    result = solve(method, ground=ground, soil=CLAY)
    assert result.final_settlement == pytest.approx(expected, rel=3e-3)


def test_artesian_ground_whose_preconsolidation_changes_with_depth(method):
    fill = {"unit_weight": "20 kN/m3", "history": [["0 d", "0 m"], ["9 d", "2 m"]]}
    result = solve(
        method,
        ground={"base_head": "2 m"},
        cell={"base": "drained"},
        soil=CLAY | {"POP": ["40 kPa", "4 kPa"]},
        load={"fill": fill, "history": [["100 d", "12 kPa"]]},
    )
    expected = clay_settlement(
        lambda z: 52, lambda z: (5.19 - 19.62 / 12) * z, lambda z: 40 - 3 * z
    )
    assert result.final_settlement == pytest.approx(expected, rel=2e-3)
