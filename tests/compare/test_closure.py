"""The quick cell against the coupled finite elements, on synthetic ground."""

import numpy as np
import pytest

import stonecol
from benchmarks.closure import differences, drawn
from compare.solving.methods import find_model, objection

ROUGH = 0.1
CLAY = {"unit_weight": "15.5 kN/m3", "e0": 1.8, "Cc": 0.55, "Cr": 0.06, "POP": "15 kPa"}
CLAY |= {"thickness": "7 m", "ch": "2 m2/yr", "cv": "1 m2/yr", "friction_angle": 28, "K0": 0.8}
CELL = stonecol.Case(
    cell={"area_ratio": 0.25},
    ground={"water_table": "0.6 m"},
    column={"radius": "0.4 m", "E": "50 MPa", "nu": 0.3, "kh": "1e-4 m/s", "friction_angle": 40},
    soil=CLAY,
    load={"fill": {"unit_weight": "20 kN/m3", "history": [["0 d", "0 m"], ["45 d", "4 m"]]}},
    output={"times": ["45 d", "30 yr"]},
)


def test_both_models_take_the_cases_of_the_campaign():
    models = [find_model(name) for name in ("elastoplastic", "biot-plastic")]
    assert not any(objection(model, drawn(n)) for n in range(1, 21) for model in models)


def test_the_cap_gives_clay_under_a_raft_the_stiffness_that_it_has_in_the_finite_elements():
    raft = CELL.replace({"biot.top": "rigid"})
    coupled = stonecol.solve(raft, "biot-plastic", tolerance=ROUGH).final_settlement
    assert stonecol.solve(raft).final_settlement == pytest.approx(coupled, rel=0.04)
    without = stonecol.solve(raft.replace({"elastoplastic.cap": False}))
    assert without.final_settlement > 1.08 * coupled


@pytest.mark.parametrize(
    "changes",
    [
        {"soil.Calpha": 0.02, "column.length": "5 m"},
        {"column.encasement.stiffness": "2000 kN/m", "cell.area_ratio": 0.15},
    ],
    ids=["floating", "encased"],
)
def test_cells_under_fill_agree(changes):
    found = differences(CELL.replace(changes), ROUGH)
    assert (np.abs(found) < [0.08, 0.04, 0.2, 0.2, 0.2]).all()


def test_a_floating_sleeve_under_bare_pressure_agrees():
    changes = {"column.encasement.stiffness": "2000 kN/m", "column.length": "4.5 m"}
    case = CELL.replace(changes | {"biot.top": "flexible", "cell.area_ratio": 0.1})
    assert abs(differences(case, ROUGH)[1]) < 0.05


@pytest.mark.slow
def test_the_first_cells_of_the_campaign_agree():
    found = np.array([differences(drawn(n), ROUGH) for n in range(1, 31)])
    assert (np.nanmedian(np.abs(found), axis=0) < [0.03, 0.03, 0.1, 0.1, 0.1]).all()
    assert found[:, :2].min() > -0.12
    assert found[:, :2].max() < 0.25
