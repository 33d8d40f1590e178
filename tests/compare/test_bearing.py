"""The check on bearing against closed forms, on synthetic ground."""

import math

import numpy as np
import pytest

import stonecol
from compare.solving.bearing import bearing, least_bearing

NC, DAY = 2 + math.pi, 86400
CLAY = {"thickness": "10 m", "unit_weight": "16 kN/m3", "M": "2 MPa", "cv": "1 m2/yr"}


def least(soil, pressure=80, **more):
    load = {"pressure": f"{pressure} kPa"} | more.pop("load", {})
    return least_bearing(stonecol.solve(stonecol.Case(soil=soil, load=load, **more)))


def test_uniform_clay_bears_prandtls_load():
    assert least(CLAY | {"su": "20 kPa"}).factor == pytest.approx(NC * 20 / 80)


def test_a_tank_on_uniform_clay_fails_at_its_edge_between_the_strip_and_the_circle():
    found = least(CLAY | {"su": "20 kPa"}, load={"footing": {"diameter": "8 m"}})
    assert found.factor == pytest.approx(5.2 * 20 / 80, rel=3e-3)


def test_strength_that_grows_with_depth_is_not_averaged_over_the_layer():
    alpha = math.radians(66.8)  # the mean depth of the arc, over its greatest
    mean = (math.sin(alpha) / alpha - math.cos(alpha)) / (1 - math.cos(alpha))
    for thickness in (10, 40):
        soil = {"thickness": f"{thickness} m", "su": ["4 kPa", f"{4 + 1.5 * thickness} kPa"]}
        found = least(CLAY | soil)
        assert found.factor == pytest.approx(NC * (4 + 1.5 * 2 * mean) / 80, rel=0.01)


def test_a_layer_with_no_strength_is_not_left_out():
    crust = CLAY | {"thickness": "1 m", "su": "40 kPa"}
    assumed = least([crust, CLAY], 100)
    assert assumed.factor == pytest.approx(least([crust, CLAY | {"strength_ratio": 0.22}], 100)[1])
    assert assumed.factor < 0.8 and assumed.depth > 2


def test_a_footing_punches_through_a_crust():
    soil = [CLAY | {"thickness": "2 m", "su": "200 kPa"}, CLAY | {"su": "10 kPa"}]
    reaching = 1 - (2 / math.hypot(2, 2)) ** 3
    found = least(soil, load={"footing": {"diameter": "4 m"}})
    assert found.factor == pytest.approx(5.69 * 10 / (80 * reaching))


def test_half_of_the_gain_in_strength_counts():
    soil = CLAY | {"su": "15 kPa", "strength_ratio": 0.25}
    result = stonecol.solve(stonecol.Case(soil=soil, load={"pressure": "80 kPa"}))
    first, last = bearing(result, np.array([0, 1e6 * DAY]))
    assert (first.factor, last.factor) == pytest.approx((NC * 15 / 80, NC * 25 / 80), rel=1e-3)


def test_columns_bear_their_bulging_capacity():
    found = least(
        CLAY | {"su": "12 kPa", "unit_weight": "9.81 kN/m3"},
        ground={"surface_pressure": "50 kPa"},
        cell={"area_ratio": 0.2},
        column={"diameter": "1 m", "M": "20 MPa", "kh": "1e-4 m/s", "friction_angle": 40},
    )
    bulging = math.tan(math.radians(65)) ** 2 * (50 + 4 * 12)
    assert found.factor == pytest.approx((0.8 * NC * 12 + 0.2 * bulging) / 80)
