"""`check` of the coupled section, by OpenGeoSys. Cases are synthetic."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support import REFERENCE, reference_case

import stonecol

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


def test_what_opengeosys_cannot_build_is_unresolved():
    fill = {"unit_weight": "20 kN/m3", "history": [["0 d", "0 m"], ["9 d", "1 m"]]}
    case = reference_case("elastic-section").replace({"load.pressure": None, "load.fill": fill})
    found = stonecol.check(case, "coupled", 0.1)
    assert (found.verdict, [*found.skipped], found.passed) == ("unresolved", ["ogs"], False)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"load.embankment": None, "load.footing": {"diameter": "16 m"}, "cell.base": "drained"},
        {
            "soil.friction_angle": 25,
            "soil.cohesion": "8 kPa",
            "soil.unit_weight": "17 kN/m3",
            "load.pressure": None,
            "load.history": [["0 d", "0 kPa"], ["10 d", "80 kPa"]],
        },
    ],
    ids=["tank", "yielding"],
)
def test_they_agree_in_axial_symmetry_and_on_ground_that_yields(changes):
    found = stonecol.check(reference_case("elastic-section").replace(changes), "coupled")
    assert found.verdict == "agree", found.reason
