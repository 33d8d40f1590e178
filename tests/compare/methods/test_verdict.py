import json
from dataclasses import replace

import pytest
from support import REFERENCE, cli, reference_case

import stonecol
from compare.solving import methods as table


@pytest.fixture
def add(monkeypatch):
    """Leaves free-strain with laplace alone, and registers altered copies of it."""
    monkeypatch.setattr(
        table, "_methods", {k: m for k, m in table._methods.items() if k[1] == "laplace"}
    )

    def register(name, alter, **options):
        def solver(case, tolerance):
            return alter(stonecol.solve(case, method="laplace"), tolerance)

        stonecol.register_method("free-strain", name, solver, **options)

    return register


def scaled(result, factor, error):
    return replace(result, settlement_soil=result.settlement_soil * factor, error=error)


def test_a_method_one_percent_wrong_gets_disagree_and_exit_1(add, undrawn, tmp_path):
    add("wrong", lambda result, _: scaled(result, 1.01, 1e-4))
    run = cli("check", "port-hedland", "--out", tmp_path)
    assert run.exit_code == 1
    assert "solvers disagree" in run.stdout
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["verdict"] == "disagree"
    assert summary["largest_difference"] == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize(
    "alter",
    [
        lambda r: replace(r, u_soil=r.u_soil * 1.01),
        lambda r: replace(r, u_column=r.u_column + 1),
        lambda r: replace(r, settlement_column=r.settlement_column + 0.004),
        lambda r: replace(r, final_soil=r.final_soil * 1.01),
        lambda r: replace(r, at_points={"u_kPa": r.at_points["u_kPa"] * 1.01}),
        lambda r: replace(r, at_points={"u_kPa": r.at_points["u_kPa"] * float("nan")}),
    ],
)
def test_an_error_in_any_quantity_is_caught(add, alter):
    add("wrong", lambda result, _: alter(result))
    assert stonecol.check(reference_case("instant-load")).verdict == "disagree"


def test_a_loose_method_cannot_loosen_the_check(add):
    add("loose", lambda result, _: scaled(result, 1.01, 0.02), tolerance=0.05)
    found = stonecol.check("port-hedland")
    assert found.verdict == "unresolved"
    assert "loose (estimate 2.0e-02) did not reach" in found.reason
    assert stonecol.check("port-hedland", tolerance=0.03).verdict == "agree"


def test_one_method_alone_is_unresolved(add):
    run = cli("check", REFERENCE / "step-load.toml")
    assert run.exit_code == 1
    assert "Only laplace applies" in run.stdout
    assert "is unresolved" in run.stdout


def test_a_method_that_breaks_is_unresolved(add):
    add("copy", lambda result, _: result)
    add("broken", lambda result, _: scaled(result, float("nan"), 0.0))
    found = stonecol.check("port-hedland")
    assert found.verdict == "unresolved"
    assert "broken gave no result" in found.reason


def test_honest_methods_on_either_side_are_refined_until_they_agree(add):
    add("high", lambda result, tolerance: scaled(result, 1 + 0.9 * tolerance, 0.95 * tolerance))
    add("low", lambda result, tolerance: scaled(result, 1 - 0.9 * tolerance, 0.95 * tolerance))
    found = stonecol.check("port-hedland")
    assert found.verdict == "agree"
    assert found.difference == pytest.approx(9e-4, rel=0.01)


def test_an_estimate_that_is_too_small_is_noted(add):
    add("bold", lambda result, _: scaled(result, 1.0005, 1e-8))
    found = stonecol.check("port-hedland")
    assert found.verdict == "agree"
    assert any("one estimate is too small" in note for note in found.notes)


def test_a_taken_name_is_refused():
    with pytest.raises(stonecol.InputError, match="already has"):
        stonecol.register_method("free-strain", "laplace", print)
