"""An error in the code that all methods share leaves them in agreement, and fails a balance."""

import ast
import json
from dataclasses import replace
from pathlib import Path

import pytest
from planting import balanced, returns, stores
from support import REFERENCE, cli, random_case, reference_case

import stonecol
from cellmodel.inputs import profile
from cellmodel.inputs.ground import Ground, Medium, Zone
from cellmodel.inputs.signals import History
from cellmodel.physics import arching, composite, stress, transfer
from compare.methods.balances import elastic
from compare.methods.balances import table as rules
from compare.methods.balances.cell import read_cell
from compare.solving import methods
from compare.solving import methods as table
from compare.solving.methods import find_model, objection


def site(**changes):
    tables = {
        "cell": {"spacing": "2.1 m", "pattern": "triangular"},
        "column": {"diameter": "0.8 m", "E": "30 MPa", "nu": 0.3, "kh": "1e-5 m/s"},
        "smear": {"radius": "0.65 m", "permeability_ratio": 0.4},
        "soil": {"thickness": "3 m", "M": "2 MPa", "kh": "2e-9 m/s", "cv": "9 m2/yr"},
        "load": {"history": [["0 d", "0 kPa"], ["9 d", "90 kPa"]], "stress_ratio": 3},
        "output": {"times": ["5 d", "40 d"]},
    }
    return stonecol.Case(**tables).replace(changes)


def square_for_triangular(monkeypatch):
    monkeypatch.setitem(profile.PATTERN_AREA, "triangular", 1.0)


def load_too_high(monkeypatch):
    real = History.__init__
    monkeypatch.setattr(
        History, "__init__", lambda self, pairs: real(self, [(t, 1.02 * q) for t, q in pairs])
    )


def less_transfer(monkeypatch):
    monkeypatch.setattr(
        transfer, "Saturating", lambda decay, real=transfer.Saturating: real(decay / 2)
    )


FILL = {"load.arching": {"height": "4.5 m", "unit_weight": "20 kN/m3", "Kp": 3}}
CLOGGED = {"column.clogging": {"core_ratio": 0.8, "permeability_ratio": 0.5}}
STRESS, SETTLEMENT, RATE = "mean total stress", "final settlement", "mean U"
PLANTED = [
    ("free-strain", {}, returns(Ground, "area_ratio", lambda A: A**0.5), STRESS),
    ("free-strain", {}, returns(stress, "share", lambda share: 1.0), SETTLEMENT),
    ("free-strain", {}, stores(Zone, "kh", 1.1, "smear"), RATE),
    ("free-strain", CLOGGED, stores(Zone, "kh", 1.1, "clogged"), RATE),
    ("stress-transfer", {}, less_transfer, SETTLEMENT),
    ("arching", FILL, returns(arching, "crown_pressure", lambda q2: 0.9 * q2), SETTLEMENT),
    ("equal-strain", {}, square_for_triangular, STRESS),
    ("equal-strain", {}, stores(Zone, "M", 0.98, "column"), SETTLEMENT),
    ("han-ye", {"column.kh": "1e-7 m/s"}, returns(composite, "well_resistance", lambda _: 0), RATE),
    ("barron", {}, stores(Ground, "gamma_w", 1.05), RATE),
    ("impervious-column", {}, load_too_high, STRESS),
    ("terzaghi", {}, stores(Medium, "M", 1.01), SETTLEMENT),
    ("terzaghi", {}, stores(Medium, "kv", 1.03), RATE),
]


@pytest.mark.parametrize(("model", "changes", "plant", "kind"), PLANTED)
def test_a_shared_error_gets_disagree(model, changes, plant, kind, monkeypatch):
    slow = {(name, "fipy") for name in ("free-strain", "stress-transfer")}
    monkeypatch.setattr(
        table, "_methods", {k: m for k, m in table._methods.items() if k not in slow}
    )
    balanced(site(**changes), model)
    plant(monkeypatch)
    found = stonecol.check(site(**changes), model)
    assert found.difference <= found.tolerance
    assert found.verdict == "disagree"
    assert f"for the {kind}" in found.reason


def test_a_failed_balance_is_printed_and_reported(undrawn, tmp_path, monkeypatch):
    stores(Medium, "M", 1.25)(monkeypatch)
    (tmp_path / "a.toml").write_text(site().to_toml())
    run = cli("check", tmp_path / "a.toml", "--model", "terzaghi", "--out", tmp_path / "out")
    assert run.exit_code == 1
    assert "gives 108 mm for the final settlement, whole cell" in run.stdout
    assert "gives 135 mm." in run.stdout and run.stdout.endswith("solvers disagree.\n")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert next(b["low"] for b in summary["balances"] if not b["holds"]) == pytest.approx(135)
    assert "FAILS" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_one_method_alone_can_fail_a_balance(monkeypatch):
    monkeypatch.setattr(methods, "_methods", {("biot", "fe"): methods._methods["biot", "fe"]})
    case = {"biot.top": "rigid", "smear": None}
    assert stonecol.check(site(**case), "biot", 0.02).verdict == "unresolved"
    stores(Medium, "M", 1.1)(monkeypatch)
    assert stonecol.check(site(**case), "biot", 0.02).verdict == "disagree"


def test_the_elastic_cell_has_balaam_and_bookers_improvement_factor():
    sizes = {"cell": {"radius": "1.2 m"}, "soil.E": "3 MPa", "soil.nu": 0.3}
    cell = read_cell(site(**sizes))
    (part,) = cell.slices
    assert elastic.balaam_booker(cell, part) / part.soil.M == pytest.approx(1.78116, abs=1e-5)


def test_what_cannot_be_worked_out_is_said():
    shaped = site(**{"load.shape": stonecol.StressShape(depth=lambda z: 1 / (1 + z))})
    found, (note,) = balanced(shaped, "free-strain")
    assert (found, note.kind) == ([], "open balance") and "load.shape" in note
    history = [["0 d", "90 kPa"], ["9 d", "90 kPa"], ["9 d", "50 kPa"]]
    unloaded = reference_case("arching-cam-clay").replace(
        {"load.history": history, "soil.cam_clay.kappa": 0.05}
    )
    found, (note,) = balanced(unloaded, "arching")
    assert "settlement balance is left open: what unloaded clay keeps" in note
    assert [b.quantity for b in found if b.unit == "mm"] == ["final settlement, column"]
    added = replace(find_model("terzaghi"), name="mine")
    assert "mine has no hand" in rules.balances(added, stonecol.solve(site()), 1e-3)[1][0]


SHARED = ("cellmodel.physics", "cellmodel.inputs.ground", "cellmodel.inputs.insitu", "numerical")


def test_the_hand_calculations_use_nothing_that_the_methods_start_from():
    shared = {"ground", "outer_radius", "wall_radius", "pairs", "ratios", "influence"}
    derived = ("history", "initial_stress", "suction", "knots", "life", "creeps")
    derived += ("water", "sinkable", "thickness", "clays", "drive")
    for path in Path(rules.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute):
                assert node.attr not in shared, path
                assert not ast.unparse(node).endswith(tuple(f"case.{x}" for x in derived)), path
            elif isinstance(node, ast.ImportFrom):
                assert not node.module.startswith(SHARED)


def holds_in_every_model(case, models):
    able = [name for name in models if not objection(find_model(name), case)]
    assert able
    for name in able:
        found, notes = balanced(case, name)
        assert len(found) >= 4
        assert notes == []


LINEAR = ["free-strain", "stress-transfer", "arching", "biot"]
LINEAR += ["equal-strain", "han-ye", "barron", "impervious-column", "terzaghi"]
LINE = LINEAR[4:]


@pytest.mark.parametrize("seed", range(4))
def test_right_solutions_of_random_cases_balance(seed):
    holds_in_every_model(random_case(seed, 1 + seed % 3, floating=seed == 2), LINE)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_right_solutions_of_random_cases_balance_in_every_model(seed):
    holds_in_every_model(random_case(seed, 1 + seed % 3, floating=seed % 4 == 0), LINEAR)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*stonecol.example_names(), *sorted(REFERENCE.glob("*.toml"))])
def test_right_solutions_of_bundled_and_reference_cases_balance(name):
    case = stonecol.load_case(name)
    for model in {case.model, *LINEAR}:
        if not objection(find_model(model), case):
            found, notes = balanced(case, model)
            assert found, notes
            assert len(notes) <= 2, notes
