"""`check` of the coupled section, by OpenGeoSys. Cases are synthetic."""

import json
from dataclasses import replace

import numpy as np
import pytest
from planting import returns, stores
from support import REFERENCE, reference_case

import stonecol
from numerical.coupled_section import materials
from numerical.fem.laws.mohr_coulomb import Elastic, MohrCoulomb
from numerical.ogs import section

pytestmark = pytest.mark.usefixtures("opengeosys")


def test_the_two_methods_agree_and_opengeosys_meets_the_reference(tmp_path, undrawn):
    found = stonecol.check(reference_case("elastic-section"), "coupled", 0.1)
    exact = np.loadtxt(REFERENCE / "elastic-section.coupled.csv", delimiter=",", skiprows=1)
    theirs = found.results["ogs"]
    missed = np.abs(np.reshape(theirs[:2], (2, -1)).T - exact[:, 2:]).max() / exact[:, 2].max()
    assert missed < min(theirs.error, 0.02)
    found.write(tmp_path / "out")
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["verdict"] == "agree"
    wrong = {**found.results, "ogs": theirs._replace(settlement=1.2 * theirs.settlement)}
    assert replace(found, results=wrong).verdict == "disagree"


def test_with_no_second_method_it_is_unresolved():
    found = stonecol.check(reference_case("elastic-section"), "coupled", 0.1, external=False)
    assert (found.verdict, [*found.skipped], found.passed) == ("unresolved", ["ogs"], False)


def filled(*pairs):
    return {"unit_weight": "20 kN/m3", "history": [[f"{t} d", f"{h} m"] for t, h in pairs]}


FILL = {"load.pressure": None, "load.fill": filled((0, 0), (30, 2.5))}
DRAINS = {"drain": {"diameter": "60 mm"}, "cell.spacing": "2 m", "cell.pattern": "square"}
SUCTION = [["0 d", "0 kPa"], ["5 d", "60 kPa"], ["200 d", "60 kPa"], ["210 d", "0 kPa"]]
VARIANTS = {
    "tank": {"load.embankment": None, "load.footing": {"diameter": "16 m"}, "cell.base": "drained"},
    "yielding": {
        "soil.friction_angle": 25,
        "soil.cohesion": "8 kPa",
        "soil.unit_weight": "17 kN/m3",
        "load.pressure": None,
        "load.history": [["0 d", "0 kPa"], ["10 d", "80 kPa"]],
    },
    "su": FILL | {"soil.su": "13 kPa", "soil.unit_weight": "18 kN/m3"},
    "sudden fill": FILL | {"load.fill": filled((0, 2))},
    "surcharge": FILL | DRAINS | {"load.fill": filled((0, 0), (30, 3), (200, 3), (220, 1.5))},
    "berm and pavement": FILL
    | {
        "section.berm": {"width": "6 m", "height": "1 m"},
        "load.history": [["20 d", "0 kPa"], ["60 d", "20 kPa"]],
    },
    "late drains": FILL
    | DRAINS
    | {"drain.installed": "100 d", "drain.length": "6 m", "section.treated_width": "20 m"},
    "vacuum": FILL | DRAINS | {"load.vacuum": {"history": SUCTION, "membrane": True}},
    "drawdown": FILL | {"ground.water_table": [["0 d", "0 m"], ["50 d", "2 m"]]},
    "sinking tank": DRAINS
    | {
        "load.embankment": None,
        "load.footing": {"diameter": "16 m"},
        "load.submerge": True,
        "soil.E": "0.6 MPa",
        "soil.Ck": 0.3,
        "soil.e0": 1.5,
        "elastoplastic.finite_strain": True,
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_they_agree_on_all_that_opengeosys_has(name):
    found = stonecol.check(reference_case("elastic-section").replace(VARIANTS[name]), "coupled")
    assert (found.verdict, found.simpler) == ("agree", None), found.reason
    assert found.pairs[0].explained


DRAINING = FILL | DRAINS | {"output.times": ["60 d", "900 d"]}


def slower(found):
    return 1.15 * found


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "plant"),
    [
        (FILL, stores(Elastic, "shear", 1.05)),
        (DRAINING, returns(materials, "resistance", slower)),
        (DRAINING, returns(section, "resistance", slower)),
        (VARIANTS["su"], stores(MohrCoulomb, "bulk", 1.1)),
    ],
    ids=["shear modulus", "fe's sink", "ogs's sink", "bulk modulus"],
)
def test_an_error_in_one_solver_gets_disagree(changes, plant, monkeypatch):
    plant(monkeypatch)
    found = stonecol.check(reference_case("elastic-section").replace(changes), "coupled")
    assert (found.verdict, all(x.holds for x in found.balances)) == ("disagree", True), found.reason


def test_a_simpler_section_is_named_and_its_disagreement_counts():
    sheet = {"section.reinforcement": {"strength": "100 kN/m"}}
    found = stonecol.check(reference_case("elastic-section").replace(FILL | sheet), "coupled", 0.1)
    near, changes = found.simpler
    assert (found.verdict, [*found.results], [*near.results]) == ("agree", ["fe"], ["fe", "ogs"])
    assert [[*change.keys] for change in changes] == [[*sheet]]
    assert found.headline != near.headline
    wrong = near.results["ogs"]._replace(outward=3 * near.results["ogs"].outward)
    apart = found.simpler._replace(check=replace(near, results={**near.results, "ogs": wrong}))
    assert replace(found, simpler=apart).verdict == "disagree"


@pytest.mark.slow
def test_the_bundled_embankment_gets_a_verdict():
    found = stonecol.check("embankment", "coupled")
    assert found.verdict == "agree", found.reason
    near = found.simpler.check.trough.cells.case
    assert (near.column, near.creeps, near.drain.wall_radius) == (None, False, 0.4)
    assert 2 < near.thickness.peak < 4.5
