"""The methods of `elastoplastic` against each other, on random and on awkward synthetic ground."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

import stonecol
from cellmodel.physics.elastoplastic import unit_cell
from cellmodel.results import kinks
from compare.campaigns.definition.loading import campaign_text, load_campaign

METHODS = [method.name for method in stonecol.methods("elastoplastic")]
CASES = Path(__file__).parent / "cases"
each_method = pytest.mark.parametrize("method", METHODS)
CLAY = {"thickness": "5 m", "unit_weight": "14 kN/m3", "e0": 2.5, "Cc": 0.8, "Cr": 0.08}
REMOVED = [["0 d", "0 kPa"], ["20 d", "100 kPa"], ["400 d", "100 kPa"], ["410 d", "0 kPa"]]


@pytest.fixture(scope="module")
def campaign():
    tables = tomllib.loads(campaign_text("verification-real-ground"))
    return load_campaign(tables | {"sample": tables["sample"] | {"seed": 1}})


def drawn(campaign, number):
    return campaign.recipe.case(campaign.design.values(number))


def agree(case):
    first, second = (stonecol.solve(case, method=method) for method in METHODS)
    assert first.converged
    assert second.converged
    assert stonecol.distance(first, second) <= first.error + second.error
    return first, second


@pytest.mark.parametrize(
    "number", [*range(1, 7), *(pytest.param(n, marks=pytest.mark.slow) for n in range(7, 41))]
)
def test_random_real_ground(campaign, number):
    agree(drawn(campaign, number))


@pytest.mark.parametrize(
    "name, method, other",
    [
        ("kink-in-peat", "fe", "fd"),
        ("kink-in-thin-layer", "fe", "fd"),
        ("kink-in-depth", "fd", "fe"),
    ],
)
def test_the_estimate_holds_where_a_point_is_passing_its_preconsolidation(name, method, other):
    case = CASES / f"{name}.toml"
    result = stonecol.solve(case, method=method)
    truth = stonecol.solve(case, method=other, tolerance=4e-4)
    assert stonecol.distance(result, truth) + truth.error <= result.error <= result.tolerance


@pytest.mark.parametrize("kink", np.linspace(2.4, 2.6, 9))
def test_the_allowance_for_a_kink_bounds_a_cubics_error(kink):
    point = {"name": "P", "z": "2.55 m", "region": "soil"}
    case = stonecol.Case(
        soil=CLAY | {"cv": "1 m2/yr"}, load={"pressure": "1 kPa"}, output={"points": [point]}
    )
    z = np.linspace(0, 5, 51)
    u, smooth = np.abs(z - kink)[None], z[None] ** 3
    error = np.polyval(np.polyfit(z[24:28] - 2.55, u[0, 24:28], 3), 0) - abs(2.55 - kink)
    assert abs(error) <= kinks.in_depth(unit_cell(case), z, u, u).item() + 1e-12
    assert kinks.in_depth(unit_cell(case), z, smooth, smooth) < 1e-12


def test_the_bundled_campaign_has_only_valid_cases(campaign):
    cases = [drawn(campaign, n) for n in range(1, 41)]
    assert {case.model for case in cases} == {"elastoplastic"}
    assert max(case.soil[0].e0 or 0 for case in cases) > 5


@pytest.mark.parametrize("name", ["two-yields-loading", "two-yields-unloading", "sleeve-unloaded"])
def test_several_laws_may_be_at_their_limits_together(name):
    """Newton's method then meets their kinks at once."""
    agree(CASES / f"{name}.toml")


@pytest.mark.parametrize(
    "number", [710, 887, *(pytest.param(n, marks=pytest.mark.slow) for n in (440, 478, 568, 747))]
)
def test_a_column_with_no_stress_meets_a_sudden_change(number):
    """It has no stiffness either. In 710 a submerged raft must not pull on it."""
    agree(drawn(load_campaign("verification-real-ground"), number))


def test_slip_that_spreads_along_the_wall_as_the_load_comes_off():
    agree(CASES / "slip-reverses.toml")


def test_a_column_takes_a_sudden_load_off_a_drained_seam_that_creeps():
    agree(CASES / "creeping-seam.toml")


def test_soil_that_hangs_on_its_column_may_lose_all_stress():
    agree(CASES / "soil-cracks.toml")


def test_a_sleeve_may_lift_all_stress_off_the_soil():
    changes = {"load.history": REMOVED, "ground.surface_pressure": None}
    changes |= {"elastoplastic.equal_strain": True}
    case = stonecol.load_case("encased-column").replace(changes)
    first, second = agree(case.with_output([400 * 86400.0, 1e9]))
    stress = second.sample("soil", 0.05, 1e9, 0.05)["vertical_effective_stress_kPa"]
    assert stress < 0.01 * case.initial_stress(0.05)
    assert 0 < first.final_settlement < first.settlement_mean[0]


@each_method
@pytest.mark.parametrize(
    "load, day",
    [
        ({"pressure": "-50 kPa"}, 0.0),
        ({"history": [["0 d", "0 kPa"], ["10 d", "-100 kPa"]]}, 0.1),  # σ0 is 1 kPa at the top
    ],
)
def test_an_upward_load_empties_the_surface_of_stress(method, load, day):
    case = stonecol.load_case("embankment").replace({"load": load}).with_output([86400.0, 1e7])
    pattern = r"stress falls to zero on day (\S+), 0(\.00\d)? m down in soil\[1\]: the load pulls"
    with pytest.raises(stonecol.SolverError, match=pattern) as failure:
        stonecol.solve(case, method=method)
    assert float(re.search(pattern, str(failure.value))[1]) == pytest.approx(day, abs=0.01)


@each_method
def test_ground_under_water_loses_no_weight_by_its_own_creep(method):
    soil = CLAY | {"Calpha": 0.035, "drained": True}
    case = stonecol.Case(soil=soil, load={"history": REMOVED[:2], "submerge": True})
    result = stonecol.solve(case.with_output(86400.0 * np.array([9, 999])), method=method)
    expected = 5 * 0.035 / 3.5 * np.array([1, 3])
    assert result.extra["settlement_background_m"] == pytest.approx(expected, abs=1e-3)


@each_method
def test_a_clogged_column_of_slow_stone_is_equal_strain(method):
    column = {"radius": "0.5 m", "M": "10 MPa", "kh": "1e-9 m/s", "kv": "1e-5 m/s", "yields": False}
    case = stonecol.Case(
        cell={"radius": "1 m"},
        column=column | {"clogging": {"core_ratio": 0.5, "permeability_ratio": 0.5}},
        soil={"thickness": "5 m", "M": "2 MPa", "kh": "1e-9 m/s"},
        load={"pressure": "100 kPa"},
        elastoplastic={"bulging": False, "finite_strain": False},
        smear=False,
        output={"times": ["1 d", "10 d"], "points": [{"name": "S", "z": "2 m", "region": "soil"}]},
    )
    result = stonecol.solve(case, "elastoplastic", method)
    assert stonecol.distance(result, stonecol.solve(case, "equal-strain")) <= result.error
