"""The fill in lifts, what stands on it, and a law from a script in the whole cell."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support import reference_case

import stonecol
from cellmodel.inputs.units import DAY
from cellmodel.physics.continuum import continuum
from compare.solving.methods import find_model
from numerical.biot_plastic import cell, materials
from numerical.biot_plastic.levels import Levels
from numerical.biot_plastic.reading import Reading
from numerical.fem.laws import law
from numerical.fem.laws.joint import Joint
from numerical.fem.marching import March
from numerical.fem.system import System

ROUGH = 0.1  # two meshes
CLAY = {"thickness": "3 m", "unit_weight": "15 kN/m3", "e0": 2.0, "Cc": 0.8, "Cr": 0.1}
ON_DRAINS = stonecol.Case(
    model="biot-plastic",
    cell={"radius": "0.7 m"},
    drain={"width": "100 mm", "thickness": "4 mm"},
    soil=CLAY | {"cv": "2 m2/yr", "POP": ["25 kPa", "10 kPa"]},
    load={"fill": {"unit_weight": "19 kN/m3", "history": [["0 d", "0 m"], ["40 d", "3 m"]]}},
    output={"times": ["900 d", "5000 d"]},
)
LEVELS = [["0 d", "0 m"], ["40 d", "2 m"], ["900 d", "2 m"]]
REMOVED = [["0 d", "0 m"], ["40 d", "3 m"], ["900 d", "3 m"], ["910 d", "0.7 m"]]
THIN = [["0 d", "0 m"], ["10 d", "0.2 m"]]


@pytest.mark.parametrize(
    "changes",
    [
        {"load.fill.history": REMOVED},
        {"load.fill.history": None, "load.fill.levels": LEVELS, "load.submerge": True},
        {"load.history": [["20 d", "0 kPa"], ["60 d", "25 kPa"]]},
        {"ground.water_table": "-1 m"},
        {"ground.water_table": [["0 d", "1 m"], ["900 d", "1 m"], ["950 d", "-1.5 m"]]},
        {"load.fill.history": THIN, "load.history": [["10 d", "0 kPa"], ["50 d", "60 kPa"]]}
        | {"load.submerge": True},
    ],
    ids=["removed", "to a level", "paved", "in water", "flooded", "sunk"],
)
def test_once_drained_an_even_fill_weighs_what_it_does_in_the_quick_cell(changes):
    case = ON_DRAINS.replace(changes)
    ours, theirs = stonecol.solve(case, tolerance=ROUGH), stonecol.solve(case, "elastoplastic")
    assert ours.settlement_mean == pytest.approx(theirs.settlement_mean, rel=0.01)


COLUMN = {"radius": "0.35 m", "E": "50 MPa", "nu": 0.3, "kh": "1e-4 m/s", "dilation_angle": 0}
ON_COLUMNS = ON_DRAINS.replace({"drain": None, "column": COLUMN, "soil.POP": "5 kPa"})


def test_an_arch_stands_still_once_clay_that_does_not_creep_has_drained():
    case = ON_COLUMNS.replace({"column.encasement": {"stiffness": "3000 kN/m"}})
    case = case.replace({"load.fill.history": [["0 d", "0 m"], ["40 d", "5 m"]]})
    ground = continuum(
        case := find_model(case.model).completed(case.with_output([300 * DAY, 1e10]))
    )
    drained, last = Reading(ground, Levels(ground, math.inf).path(0)).measured(case).settlement_soil
    assert last == pytest.approx(drained, rel=2e-3)


def on_a_trapdoor(real):
    """The soil's share of 2 m of fill, beside a rigid column, once it has sunk by some 0.1 m."""
    soil = {"thickness": "0.1 m", "unit_weight": "16 kN/m3", "M": "20 kPa", "nu": 0.01}
    case = stonecol.Case(
        smear=False,
        cell={"radius": "1.1 m"},
        column={"radius": "0.4 m", "E": "3000 MPa", "nu": 0.3, "kh": "1e-4 m/s", "yields": False},
        soil=soil | {"kh": "1e-4 m/s"},
        load={"fill": {"unit_weight": "20 kN/m3", "history": [["0 d", "0 m"], ["60 d", "2 m"]]}},
        elastoplastic={"finite_strain": False},
    )
    ground = continuum(find_model("biot-plastic").completed(case))
    if real:
        flow = replace(ground.fill.law, friction=math.radians(32), dilation=math.radians(2))
        ground = replace(ground, fill=replace(ground.fill, law=flow))
    problem = cell.problem(ground, 0)
    if real:  # its joint has no limit but friction
        free = [
            replace(x, law=replace(x.law, active=0.0)) if isinstance(x.law, Joint) else x
            for x in problem.materials
        ]
        problem = replace(problem, materials=free)
    path = March(System(problem), cell.scales(ground)._replace(runaway=(9, 9)), 1e-3).run(61 * DAY)
    fields = Reading(ground, path).fields(61 * DAY)
    soil = (fields.layer == 1) & ~fields.stone
    return np.average(fields.total_stress[soil], weights=fields.volume[soil]) / 40


def test_the_fill_arches_as_terzaghis_trapdoor_and_as_fill_with_its_real_dilation(monkeypatch):
    monkeypatch.setattr(materials, "wall_strength", lambda _: (0.0, 0.0))  # a smooth wall
    fading = math.sin(math.radians(32)) * 2 * 0.4 / (1.1**2 - 0.4**2) * 2
    share = on_a_trapdoor(real=False)
    assert share == pytest.approx((1 - math.exp(-fading)) / fading, rel=0.05)
    assert share == pytest.approx(on_a_trapdoor(real=True), rel=0.05)


def test_sand_under_the_clay_leaves_the_column_one_element_wide():
    sand = {"thickness": "1 m", "unit_weight": "19 kN/m3", "E": "30 MPa", "nu": 0.3}
    sand |= {"drained": True}
    case = ON_COLUMNS.replace({"soil": [ON_COLUMNS.to_dict()["soil"][0], sand]})
    fields = stonecol.solve(case, tolerance=ROUGH).fields()
    assert np.ptp(fields.nodes[fields.stone, :, 0], axis=1) == pytest.approx(0.35)


def test_the_share_of_the_load_under_a_raft_is_balaam_and_bookers():
    case = reference_case("plastic-cell").replace(
        {"column.yields": False, "column.E": "15 MPa", "soil.thickness": "2 m"}
        | dict.fromkeys(f"column.{key}" for key in ("friction_angle", "dilation_angle", "cohesion"))
    )
    result = stonecol.solve(case.replace({"elastoplastic.finite_strain": True}), tolerance=ROUGH)
    A, (lam_c, G_c), (lam_s, G_s) = 1 / 9, *(E * np.array([0.3 / 0.52, 1 / 2.6]) for E in (10, 1))
    bulge = (lam_c - lam_s) / (lam_c + G_c + (A * (lam_s + G_s) + G_s) / (1 - A))
    column, soil = lam_c + 2 * G_c - lam_c * bulge, lam_s + 2 * G_s + lam_s * bulge * A / (1 - A)
    expected = A * column / (A * column + (1 - A) * soil)
    assert result.extra["load_share"][-1] == pytest.approx(expected, rel=1e-3)


class Hooke(stonecol.Law):
    """E is 3 MPa, and ν is 0.25."""

    def update(self, stress, internal, strain, dt):
        volume = strain[:, :3].sum(axis=1, keepdims=True)
        return stress + 1200 * (volume * [1, 1, 1, 0] + strain * [2, 2, 2, 1]), internal


def test_a_law_from_a_script_replaces_the_layers_own(monkeypatch):
    monkeypatch.setitem(law.registered, "hooke", None)
    stonecol.register_law("hooke", Hooke())
    case = reference_case("plastic-cell").replace({"soil.thickness": "2 m"})
    built_in = case.replace({"soil.E": "3 MPa", "soil.nu": 0.25})
    ours, theirs = (
        stonecol.solve(x, tolerance=ROUGH) for x in (case.replace({"soil.law": "hooke"}), built_in)
    )
    assert stonecol.distance(ours, theirs) < 5e-3


def test_every_balance_of_a_cell_under_fill_is_worked_out_and_holds():
    column = {"radius": "0.3 m", "E": "40 MPa", "nu": 0.3, "kh": "1e-4 m/s"}
    case = ON_DRAINS.replace({"drain": None, "column": column, "soil.thickness": "2 m"})
    found = stonecol.check(case, tolerance=ROUGH, external=False)
    assert "open balance" not in {note.kind for note in found.notes}
    assert len(found.balances) >= 6
    assert [balance for balance in found.balances if not balance.holds] == []
