"""Stresses and movements against equilibrium, and the notes on what the model was given."""

import numpy as np
import pytest
from scipy.integrate import simpson
from support import reference_case

import stonecol

COUPLED = reference_case("coupled").replace({"output": {"times": ["2e5 s"]}})
A, a, G = 0.16, 0.5, 1500 / 2.6


@pytest.mark.parametrize(
    "changes",
    [
        {"load.stress_ratio": 3},
        {"biot.top": "rigid", "column.length": "6 m", "cell.geometry": "plane-strain"},
    ],
)
def test_every_depth_carries_the_load(changes):
    result = stonecol.solve(COUPLED.replace(changes), model="biot")
    z, share = np.array([1.0, 4.0, 8.0]), result.case.ground.area_ratio
    column, soil = (result.sample(region, z).total_stress[0] for region in ("column", "soil"))
    assert share * column + (1 - share) * soil == pytest.approx(np.full(3, 100.0), abs=0.3)


def test_shear_on_the_wall_is_what_the_column_gains():
    result = stonecol.solve(COUPLED, model="biot")
    z = np.linspace(0.5, 3, 21)
    wall = result.sample(a, z)
    top, bottom = result.sample("column", z[[0, -1]]).total_stress[0]
    shear = wall["shear_stress_kPa"][0]
    assert shear[0] > 1  # the soil hangs on the column
    assert 2 / a * simpson(shear, x=z) == pytest.approx(bottom - top, rel=0.01)
    assert shear == pytest.approx(G * wall["shear_strain"][0])
    assert wall["radial_displacement_m"].max() <= 1.01 * result.extra["bulge_m"][0]


def test_a_slipping_column_keeps_its_surface_stress():
    changes = {"biot.interface": "slip", "load.stress_ratio": [["0 s", 1], ["4e5 s", 5]]}
    result = stonecol.solve(COUPLED.replace(changes), model="biot")
    assert result.extra["stress_ratio_surface"] == pytest.approx([3.0])
    assert result.stress_ratio == pytest.approx([3.0], rel=1e-6)


def test_a_held_wall_does_not_move_but_the_ground_below_its_tip_does():
    changes = {"biot.lateral": "interface", "column.length": "6 m"}
    result = stonecol.solve(COUPLED.replace(changes), model="biot")
    moved = result.sample(a, [3.0, 6.3])["radial_displacement_m"][0]
    assert moved[0] == result.extra["bulge_m"][0] == 0
    assert moved[1] > 1e-4


def test_cutting_a_layer_in_two_changes_nothing():
    tables = COUPLED.to_dict()
    tables["soil"] = [tables["soil"][0] | {"thickness": h} for h in ("3 m", "7 m")]
    whole, cut = (stonecol.solve(c, model="biot") for c in (COUPLED, stonecol.Case(**tables)))
    lower = sum(
        share * whole.sample(region, 3.0).settlement[0]
        for region, share in (("column", A), ("soil", 1 - A))
    )
    expected = [whole.settlement_mean[0] - lower, lower]
    assert cut.layer_settlement[0] == pytest.approx(expected, rel=1e-3)


def test_unloading_leaves_no_stress_ratio():
    history = [["0 s", "100 kPa"], ["1e5 s", "100 kPa"], ["1e5 s", "0 kPa"]]
    result = stonecol.solve(COUPLED.replace({"load.history": history}), model="biot")
    held = stonecol.solve(COUPLED.with_output([1e5, 2e5]), model="biot")
    assert np.isnan(result.stress_ratio).all()
    assert result.u_soil == pytest.approx(np.diff(held.u_soil), abs=0.1)
    assert result.final_settlement == 0


def test_inputs_that_are_assumed_or_left_out_are_noted():
    changes = {"soil.M": "2 MPa", "load.base_ratio": 0.5, "load.stress_ratio": 2}
    given = COUPLED.replace(changes | {"biot.top": "rigid"})
    result = stonecol.solve(given.replace({"soil.nu": None}), model="biot")
    assert {
        ("Poisson's ratio", ("soil[1]",)),
        ("left out", ("load.base_ratio",)),
        ("left out", ("load.stress_ratio",)),
    } <= {note.topic for note in result.notes}
    assert result.final_settlement == stonecol.solve(given, model="biot").final_settlement
