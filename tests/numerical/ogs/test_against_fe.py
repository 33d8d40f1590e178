"""OpenGeoSys against the reference values and the project's own methods. Cases are synthetic."""

import numpy as np
import pytest
from support import reference_case, reference_error

import stonecol
from cellmodel.physics.continuum import elastic_continuum
from numerical.ogs.refinement import layout, run_once

pytestmark = pytest.mark.usefixtures("opengeosys")

POINTS = [
    {"name": "C", "region": "column", "z": "2 m"},
    {"name": "S", "r": "0.9 m", "z": "2.5 m"},
]
SOFT = {"unit_weight": "17 kN/m3", "E": "1.2 MPa", "nu": 0.3, "kh": "2e-9 m/s", "K0": 0.7}
FIRM = {"unit_weight": "19 kN/m3", "E": "4 MPa", "nu": 0.25, "kh": "8e-9 m/s", "kv": "2e-9 m/s"}
LOAD = [["0 d", "0 kPa"], ["10 d", "100 kPa"]]
# Changes to the reference's plastic cell.
VARIANTS = {
    "layers": {
        "soil": [SOFT | {"thickness": "3 m"}, FIRM | {"thickness": "4 m"}],
        "cell.base": "drained",
        "smear": {"radius": "0.6 m", "permeability_ratio": 0.4, "shape": "linear"},
    },
    "floating": {"column.length": "5 m"},
    "plane strain": {"cell.geometry": "plane-strain", "column.radius": "0.2 m"},
    "flexible top": {"biot.top": "flexible", "load.stress_ratio": 3},
    "unloading": {
        "load.history": [*LOAD, ["60 d", "100 kPa"], ["65 d", "30 kPa"]],
        "ground.surface_pressure": "40 kPa",  # under 10 kPa, OpenGeoSys's stress return fails
    },
    "sudden load": {"load.history": [["0 d", "60 kPa"], ["30 d", "60 kPa"], ["30 d", "100 kPa"]]},
    "spread and submerged": {
        "load.footing": {"diameter": "8 m"},
        "load.submerge": True,
        "ground.water_table": "1 m",
    },
    "sealed, and k falls": {"cell.top": "impervious", "soil[1].Ck": 0.2, "soil[1].e0": 1.5},
    "yielding soil on sand": {
        "soil": [
            SOFT | {"thickness": "4 m", "friction_angle": 20, "cohesion": "2 kPa"},
            FIRM | {"thickness": "2 m", "drained": True},
        ],
        "column.cohesion": "0 kPa",
    },
}


def variant(name):
    return reference_case("plastic-cell").replace(VARIANTS[name] | {"output.points": POINTS})


def test_a_small_plastic_cell_agrees_with_fe():
    case = reference_case("plastic-cell").replace({"output.points": POINTS})
    found = stonecol.check(case, tolerance=0.05)
    assert found.verdict == "agree"
    ours, theirs = found.results["fe"], found.results["ogs"]
    assert stonecol.distance(theirs, ours) < 0.01
    assert reference_error(theirs, "plastic-cell") < min(theirs.error, 0.01)
    np.testing.assert_allclose(theirs.stress_ratio, ours.stress_ratio, rtol=0.02)
    stresses = [result.at_points["total_stress_kPa"] for result in (theirs, ours)]
    np.testing.assert_allclose(*stresses, rtol=0.03)  # yielding stone scatters them by 2 %
    assert theirs.time_to(0.9) == pytest.approx(stonecol.solve(case).time_to(0.9), rel=0.03)


def test_values_at_integration_points_are_read_in_their_places():
    """There the volume strain must be the divergence of the nodes' displacements."""
    mesh, steps = layout(elastic_continuum(variant("flexible top")), 0.5)
    at = run_once(mesh, steps, 1.0, np.arange(1.0, len(steps.times)))[0].at
    first, h = (1 - 0.6**0.5) / 2, 1e-5
    r, z = (float(x[1] + first * (x[2] - x[1])) for x in (mesh.radii, mesh.depths))
    across = (at("outward", r + h, z) - at("outward", r - h, z)) / (2 * h)
    down = (at("settlement", r, z + h) - at("settlement", r, z - h)) / (2 * h)
    divergence = across + at("outward", r, z) / r + down
    assert np.abs(divergence).max() > 1e-3
    np.testing.assert_allclose(at("strain", r, z), -divergence, atol=1e-8)


def test_natural_ground_is_terzaghis():
    case = stonecol.Case(
        cell={"base": "drained"},
        soil=[{"thickness": "2 m", "M": "1 MPa", "kh": "1e-9 m/s"}, FIRM | {"thickness": "3 m"}],
        load={"history": [["0 d", "40 kPa"], ["20 d", "100 kPa"]]},
        output={"times": ["2 d", "20 d", "70 d", "400 d"], "points": [POINTS[1]]},
    )
    found, exact = stonecol.solve(case, "biot", "ogs", 0.02), stonecol.solve(case, "terzaghi")
    assert stonecol.distance(found, exact) <= found.error <= 0.02
    assert found.final_settlement == pytest.approx(0.1 * (2 / 1 + 3 / 4.8), rel=1e-6)


def test_cam_clay_whose_k_falls_agrees_with_fe():
    clay = reference_case("cam-clay-cell").to_dict()["soil"][0] | {"thickness": "2 m", "Ck": 0.5}
    case = stonecol.Case(
        model="biot-plastic",
        ground={"surface_pressure": "40 kPa"},
        soil=clay,
        load={"history": LOAD},
        output={"times": ["10 d", "100 d", "500 d"]},
    )
    ours, theirs = (stonecol.solve(case, method=m, tolerance=0.03) for m in ("fe", "ogs"))
    assert stonecol.distance(theirs, ours) <= theirs.error <= 0.03
    assert theirs.final_settlement == pytest.approx(ours.final_settlement, rel=0.005)


def test_ground_that_sinks_below_the_water_is_buoyed_up_no_further():
    case = stonecol.Case(
        soil={"thickness": "4 m", "M": "100 kPa", "kh": "1e-8 m/s", "unit_weight": "15 kN/m3"},
        load={"history": [["0 d", "0 kPa"], ["10 d", "20 kPa"]], "submerge": True},
    )
    assert stonecol.solve(case, "biot-plastic", "ogs", 0.1).final_settlement == pytest.approx(
        20 / (100 / 4 + 9.81), rel=1e-3
    )
    sunk = stonecol.solve(case.replace({"soil.M": "30 kPa"}), "biot-plastic", "ogs", 0.1)
    assert sunk.final_settlement == pytest.approx((20 - 9.81 * 1.0) * 4 / 30, rel=1e-3)


@pytest.mark.slow
def test_a_fill_on_clay_with_no_stress_at_its_surface_is_checked_with_its_arch():
    clay = {"thickness": "5 m", "unit_weight": "16 kN/m3", "e0": 1.5, "Cc": 0.5, "Cr": 0.06}
    case = stonecol.Case(
        model="biot-plastic",
        cell={"radius": "1.2 m"},
        column={
            "radius": "0.4 m",
            "E": "30 MPa",
            "nu": 0.3,
            "kh": "1e-5 m/s",
            "friction_angle": 40,
            "dilation_angle": 10,
        },
        soil=clay | {"POP": "20 kPa", "cv": "2 m2/yr", "friction_angle": 26, "K0": 0.8},
        load={"history": [["0 d", "0 kPa"], ["20 d", "50 kPa"]]},
    )
    found = stonecol.check(case, tolerance=0.04)
    assert (found.verdict, list(found.results)) == ("agree", ["fe"])
    assert found.simpler.check.difference < 0.02
    assert found.simpler.check.case.biot.top == "fill"
    assert found.headline != found.simpler.check.headline
    assert stonecol.check(case, tolerance=0.04, external=False).verdict == "unresolved"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("plastic-cell", "biot-plastic"),
        ("cam-clay-cell", "biot-plastic"),
        ("coupled", "biot"),
        ("coupled-held-wall", "biot"),
    ],
)
def test_reference_values(name, model):
    assert reference_error(stonecol.solve(reference_case(name), model, "ogs"), name) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_the_estimates_explain_the_gap_to_fe(name):
    ours, theirs = (stonecol.solve(variant(name), method=method) for method in ("fe", "ogs"))
    assert stonecol.distance(theirs, ours) <= min(ours.error + theirs.error, 0.02)
