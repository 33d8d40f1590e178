"""The balances on the fields of the coupled models, each with an error of 1 % planted."""

import pytest
from planting import returns, stores
from support import reference_case

import stonecol
from cellmodel.physics import continuum
from cellmodel.physics.elastoplastic import Permeability
from compare.methods.balances import meshes
from compare.methods.balances.cell import read_cell
from numerical.coupled_section import materials
from numerical.fem.laws.soft_clay import SoftClay
from numerical.fem.problem import Spring

CELL = {
    "model": "biot-plastic",
    "ground": {"water_table": "0.5 m", "surface_pressure": "10 kPa"},
    "cell": {"area_ratio": 0.15},
    "column": {"radius": "0.4 m", "E": "30 MPa", "nu": 0.3, "kh": "1e-5 m/s", "friction_angle": 40},
    "soil": {"thickness": "2 m", "unit_weight": "16 kN/m3", "Cc": 0.6, "e0": 1.6, "ch": "3 m2/yr"},
    "load": {"fill": {"unit_weight": "20 kN/m3", "history": [["0 d", "0 m"], ["9 d", "2 m"]]}},
    "output": {"times": ["400 d"]},
}
FILL = {"load.pressure": None, "load.fill": CELL["load"]["fill"]}


def failing(changes=None):
    result = stonecol.solve(stonecol.Case.from_dict(CELL).replace(changes or {}), tolerance=0.1)
    cell = read_cell(result.case)
    found = [*meshes.of_cell(cell, result, 0.1), *meshes.expelled(cell, result, 0.1)]
    assert len(found) >= 4
    return [balance.quantity for balance in found if not balance.holds]


@pytest.mark.slow
def test_they_hold_on_a_column_under_fill():
    assert failing() == []


@pytest.mark.parametrize(
    ("plant", "kind"),
    [
        (stores(continuum.Fill, "unit_weight", 1.01), "load on the level"),
        (stores(continuum.MohrCoulomb, "friction", 1.01), "used in the column"),
        (stores(continuum.MohrCoulomb, "friction", 0.99), "used in the column"),
        (stores(continuum.MohrCoulomb, "friction", 1.01), "used in the fill"),
        (stores(SoftClay, "friction", 1.01), "used in soil[1]"),
        (stores(SoftClay, "lam", 0.99), "on its cap"),
        (stores(Permeability, "virgin", 1.01), "water expelled"),
        (stores(Permeability, "virgin", 0.99), "water expelled"),
    ],
)
@pytest.mark.slow
def test_an_error_in_the_cell_fails_its_balance(plant, kind, monkeypatch):
    plant(monkeypatch)
    assert any(kind in quantity for quantity in failing())


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"load.submerge": True, "load.embankment": {"crest_width": "3 m", "base_width": "12 m"}},
        {"ground.water_table": "-1.5 m", "load.history": [["20 d", "15 kPa"]]},
        {"ground.water_table": [["0 d", "1.5 m"], ["100 d", "0.7 m"]], "soil.Ck": 0.5},
        {"load.fill.history": [["0 d", "2 m"], ["99 d", "2 m"], ["110 d", "1.1 m"]]},
    ],
    ids=["sinking", "ponded", "rising table", "surcharge"],
)
def test_they_follow_the_water_and_the_load(changes):
    assert failing(changes) == []


def test_the_cells_check_has_them(monkeypatch):
    case = stonecol.Case.from_dict(CELL).replace({"column": None, "cell": None})
    stores(Permeability, "virgin", 1.01)(monkeypatch)
    found = stonecol.check(case, external=False)
    assert found.verdict == "disagree"
    assert [x.quantity[:14] for x in found.balances if not x.holds] == ["water expelled"]


@pytest.mark.parametrize(
    ("changes", "plant"),
    [
        (FILL, stores(continuum.Fill, "unit_weight", 1.01)),
        pytest.param(
            FILL | {"section.berm": {"width": "5 m", "height": "1 m"}, "load.pressure": "9 kPa"},
            returns(materials, "crest", lambda x: x - 2.0),
            marks=pytest.mark.slow,
        ),
        pytest.param(
            {"load.submerge": True, "soil.E": "0.4 MPa"},
            stores(Spring, "stiffness", 1.05),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_section_carries_its_load(changes, plant, monkeypatch):
    case = reference_case("elastic-section").replace(changes)
    assert stonecol.check(case, "coupled", 0.1, external=False).verdict == "unresolved"
    plant(monkeypatch)
    found = stonecol.check(case, "coupled", 0.1, external=False)
    assert found.verdict == "disagree"
    assert "load on the level" in found.reason
