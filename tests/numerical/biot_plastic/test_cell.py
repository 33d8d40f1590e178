"""The whole cell against OpenGeoSys, closed forms, and the limits that other models solve."""

import math

import numpy as np
import pytest
from support import REFERENCE, reference_case

import stonecol
from cellmodel.inputs.units import DAY

ROUGH = 0.1  # two meshes
# Drained, and under a rigid top, this cell has the same stress at every depth. So it is exactly
# the cell of `elastoplastic` under equal strain.
UNIFORM = reference_case("plastic-cell").replace(
    {
        "soil.unit_weight": None,
        "soil.effective_unit_weight": "1e-4 kN/m3",
        "soil.thickness": "2 m",
        "soil.drained": True,
        "ground.surface_pressure": "30 kPa",
        "elastoplastic.equal_strain": True,
    }
)


def history(*pairs):
    return [[f"{t} d", f"{q} kPa"] for t, q in pairs]


UNLOADED = {
    "load.history": history((0, 0), (200, 60), (400, 60), (600, 120), (900, 120), (1100, 20))
}


@pytest.mark.parametrize("name", ["plastic-cell", "cam-clay-cell"])
def test_with_its_laws_the_references_from_opengeosys_are_met_within_their_accuracy(name):
    expected = np.genfromtxt(REFERENCE / f"{name}.biot-plastic.csv", delimiter=",", names=True)
    result = stonecol.solve(reference_case(name).replace({"biot.slides": False}))
    assert result.error <= result.tolerance == 1e-2
    assert result.settlement_mean == pytest.approx(expected["settlement_mean_m"], rel=5e-3)
    assert result.u_soil == pytest.approx(expected["u_soil_kPa"], abs=5e-3 * 100)


def test_clay_that_may_fail_settles_a_little_more_than_that_of_opengeosys():
    path = REFERENCE / "cam-clay-cell.biot-plastic.csv"
    expected = np.genfromtxt(path, delimiter=",", names=True)
    result = stonecol.solve(reference_case("cam-clay-cell"))
    more = result.settlement_mean / expected["settlement_mean_m"] - 1
    assert np.abs(more).max() == more[-1] < result.error + 5e-3


@pytest.mark.parametrize(
    "changes",
    [
        {"column.encasement": {"stiffness": "1500 kN/m"}},
        UNLOADED | {"column.dilation_angle": 42},  # associated flow, so the bulge stays even
        {"column.encasement": {"stiffness": "1500 kN/m", "strength": "4 kN/m"}},
        {"column.dilation_angle": 0, "soil.thickness": "0.4 m"},  # too short to bulge in waves
    ],
    ids=["encased", "staged and unloaded", "torn sleeve", "no dilation"],
)
def test_a_uniform_drained_cell_is_that_of_elastoplastic(changes):
    case = UNIFORM.replace({"load.history": history((0, 0), (1000, 100))} | changes)
    case = case.with_output([5000 * DAY])
    ours, theirs = stonecol.solve(case, tolerance=ROUGH), stonecol.solve(case, "elastoplastic")
    assert ours.final_settlement == pytest.approx(theirs.final_settlement, rel=1e-3)
    assert ours.stress_ratio == pytest.approx(theirs.stress_ratio, rel=1e-2)
    # Stone that flows with little dilation may bulge unevenly, but not by more in all.
    fields = ours.fields()
    spreading = -np.average(
        fields.strain[fields.stone][..., [0, 2]].mean(axis=-1), weights=fields.volume[fields.stone]
    )
    assert 0.4 * spreading == pytest.approx(theirs.extra["bulge_m"][0], rel=1e-2)
    if case.column.encasement:
        force = "hoop_force_kN_per_m"
        assert ours.extra[force] == pytest.approx(theirs.extra[force], rel=1e-2)


def test_the_estimate_covers_a_bulge_that_round_off_makes_uneven():
    """With little dilation the even bulge is unstable, and an uneven one unloads differently."""
    case = UNIFORM.replace(UNLOADED).with_output([5000 * DAY])
    ours, theirs = stonecol.solve(case, tolerance=ROUGH), stonecol.solve(case, "elastoplastic")
    assert abs(ours.final_settlement / theirs.final_settlement - 1) <= min(ours.error, 1e-2)


def test_a_yielding_wall_in_plane_strain_has_its_closed_form():
    case = UNIFORM.replace({"cell.geometry": "plane-strain", "column.cohesion": None})
    case = case.replace({"load.history": history((0, 0), (1000, 100))}).with_output([5000 * DAY])
    k, m = (math.tan(math.radians(45 + angle / 2)) ** 2 for angle in (42, 10))
    hooke, A = np.array([[0.7, 0.3], [0.3, 0.7]]) / (1.3 * 0.4), 1 / 3
    # Rises in horizontal and vertical stress, from εz, the wall's spreading and its plastic flow.
    wall = 30e3 * hooke @ [[0, -1, m], [1, 0, -1]]
    soil = 1.5e3 * hooke @ [[0, A / (1 - A), 0], [1, 0, 0]]
    equations = [A * wall[1] + (1 - A) * soil[1], wall[0] - soil[0], wall[1] - k * wall[0]]
    strain, spreading, flow = np.linalg.solve(equations, [100, 0, 30 * (0.7 * k - 1)])
    result = stonecol.solve(case, tolerance=ROUGH)
    assert flow > strain / 2
    assert result.final_settlement == pytest.approx(2 * strain, rel=1e-4)
    assert result.extra["bulge_m"][0] == pytest.approx(0.4 * spreading, rel=1e-3)
    assert result.extra["plastic_share"][0] == pytest.approx(1)


def oedometer(**soil):
    """Weightless clay, loaded from 100 to 250 kPa."""
    layer = {"thickness": "2 m", "effective_unit_weight": "1e-4 kN/m3", "cv": "2 m2/yr"}
    layer |= {"compression_ratio": 0.2, "recompression_ratio": 0.03, "friction_angle": 30}
    return stonecol.Case(
        model="biot-plastic",
        ground={"surface_pressure": "100 kPa"},
        soil=[layer | soil],
        load={"pressure": "150 kPa"},
    )


def test_drained_creep_with_no_column_follows_the_isotaches():
    days, virgin = np.array([10.0, 100, 1000, 10000]), 2 * 0.2 * math.log10(2.5)
    case = oedometer(creep_ratio=0.008, drained=True).with_output(days * DAY)
    result = stonecol.solve(case, tolerance=3e-3)
    assert result.settlement_mean == pytest.approx(virgin + 2 * 0.008 * np.log10(days), rel=3e-3)
    background = 2 * 0.008 * np.log10(1 + days)
    assert result.extra["settlement_background_m"] == pytest.approx(background, abs=3e-3 * virgin)


CLAY = {"thickness": "5 m", "unit_weight": "15 kN/m3", "e0": 2.0, "Cc": 0.8, "Cr": 0.1}
CLAY |= {"cv": "2 m2/yr", "ch": "3 m2/yr", "OCR": 1.5}
NATURAL = stonecol.Case(
    model="biot-plastic",
    soil=[CLAY],
    load={"history": history((0, 0), (40, 90), (900, 90), (920, 40))},
    output={"times": ["40 d", "300 d", "900 d", "920 d", "2000 d", "9000 d"]},
)
FALLS = [["0 d", "0.5 m"], ["100 d", "2 m"]]


@pytest.mark.parametrize(
    "changes",
    [
        {"soil.OCR": 1},
        {"soil.OCR": 4, "soil.friction_angle": 32, "soil.K0": 0.6},
        {"soil.OCR": 2, "soil.Calpha": 0.03, "soil.cv": None, "soil.kv": "1e-9 m/s"},
        {"soil.OCR": [4, 1.2], "elastoplastic.finite_strain": False},
        {"load.submerge": True, "load.history": history((0, 0), (9, 12))}
        | {"load.vacuum": {"history": history((0, 0), (5, 80)), "membrane": True}},
        {"ground.water_table": FALLS, "cell.base": "drained", "ground.base_head": "0 m"},
        {"ground.water_table": [["0 d", "2 m"], ["1000 d", "2 m"], ["1100 d", "-1 m"]]},
        {"cell.base": "drained", "ground.base_head": [["0 d", "0 m"], ["0 d", "-3 m"]]},
        {"soil.Cc": 1.15, "soil.OCR": 1, "load.history": history((0, 0), (300, 150))},
    ],
    ids=["normal", "stiff", "creep", "varying", "sunk", "falling", "flooded", "pumped", "closing"],
)
def test_with_no_column_the_ground_is_that_of_elastoplastic(changes):
    case = NATURAL.replace(changes)
    ours, theirs = stonecol.solve(case), stonecol.solve(case, "elastoplastic")
    assert stonecol.distance(ours, theirs) <= min(ours.error + theirs.error, 0.01)
    assert ours.final_settlement == pytest.approx(theirs.final_settlement, rel=0.01)


def test_finite_strain_meets_fox_and_pu():
    """Their table 1, second-hand: 10 m of weightless clay, loaded from 40 to 440 kPa."""
    k = 2e-8 * 10 ** ((2.7 - 4.3) / 1.3)
    clay = {"thickness": "10 m", "effective_unit_weight": "1e-6 kN/m3", "e0": 2.7, "Cc": 1.0}
    case = stonecol.Case(
        model="biot-plastic",
        cell={"base": "drained"},
        ground={"surface_pressure": "40 kPa"},
        soil=[clay | {"Cr": 0.1, "Ck": 1.3, "kv": f"{k} m/s"}],
        load={"pressure": "400 kPa"},
    ).with_output(365 * DAY * np.array([0.5, 1, 2, 5, 10, 20, 60]))
    expected = [0.679, 0.961, 1.358, 2.113, 2.642, 2.806, 2.815]
    assert stonecol.solve(case, tolerance=3e-3).settlement_mean == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {"drain.discharge_capacity": "20 m3/yr", "drain.installed": "60 d"},
        {"drain.length": "4 m", "load.vacuum": {"history": history((0, 0), (5, 60))}},
        {"drain.installed": "200 d", "cell.top": "impervious"},
    ],
    ids=["late, with well resistance", "short, with suction", "late, sealed"],
)
def test_drains_in_linear_ground_are_near_those_of_the_quick_cell(changes):
    """That has equal strain and Barron's profile, so they are not quite one problem."""
    soil = {"thickness": "5 m", "M": "1.5 MPa", "cv": "1 m2/yr", "ch": "2 m2/yr"}
    drain = {"width": "100 mm", "thickness": "4 mm"}
    case = NATURAL.replace({"soil": [soil], "drain": drain, "cell.radius": "0.7 m"}).replace(
        changes
    )
    ours, theirs = stonecol.solve(case, tolerance=0.03), stonecol.solve(case, "elastoplastic")
    largest = theirs.settlement_mean.max()
    assert ours.settlement_mean == pytest.approx(theirs.settlement_mean, abs=0.02 * largest)


def test_spread_submerging_and_an_open_layer_with_no_column_are_one_dimensional():
    clay = {"thickness": "4 m", "unit_weight": "16 kN/m3", "M": "900 kPa", "kv": "1e-9 m/s"}
    case = stonecol.Case(
        ground={"water_table": "1 m"},
        soil=[clay, clay | {"thickness": "1 m", "M": "20 MPa", "drained": True}, clay],
        load={"history": history((0, 0), (40, 80)), "submerge": True}
        | {"embankment": {"crest_width": "6 m", "base_width": "16 m"}},
        output={"times": ["20 d", "40 d", "200 d", "2000 d"]},
    )
    ours, theirs = (stonecol.solve(case, model) for model in ("biot-plastic", "elastoplastic"))
    assert stonecol.distance(ours, theirs) <= ours.error + theirs.error < 1.2e-2


ELASTIC = reference_case("coupled").replace(
    {"soil.thickness": "4 m", "load": {"history": history((0, 0), (5, 100))}, "output": None}
)
STIFFER = ELASTIC.to_dict()["soil"][0] | {"thickness": "2 m", "E": "4 MPa"}


@pytest.mark.parametrize(
    "changes",
    [
        {"column.length": "2.5 m", "smear": {"radius": "0.7 m", "permeability_ratio": 0.3}},
        {"cell.geometry": "plane-strain", "biot.top": "rigid", "cell.base": "drained"},
        {
            "soil": [STIFFER, *ELASTIC.to_dict()["soil"]],
            "load.history": history((0, 60), (10, 60), (12, 100), (30, 100), (30, 20)),
            "load.stress_ratio": 3,
        },
    ],
    ids=["floating with smear", "plane strain, rigid", "layers, staged"],
)
def test_stepped_is_within_its_estimate_of_the_modal_method(changes):
    case = ELASTIC.replace(changes).with_output(np.array([2, 11, 30, 60, 300]) * DAY)
    stepped = stonecol.solve(case, "biot", "stepped", ROUGH)
    modal = stonecol.solve(case, "biot")
    assert modal.method == "fe"
    assert stonecol.distance(stepped, modal) <= min(stepped.error, 0.015)


@pytest.mark.slow
def test_check_of_the_coupled_example_agrees():
    found = stonecol.check(stonecol.load_case("coupled"))
    assert found.verdict == "agree"
    assert {"fe", "stepped"} <= set(found.results)
