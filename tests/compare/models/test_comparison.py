import json
import math

import numpy as np
import pandas as pd
import pytest
from support import REFERENCE, cli, reference_case

import stonecol
from compare.models import wording


def test_every_model_stands_beside_untreated_ground(undrawn, tmp_path):
    run = cli("compare", REFERENCE / "coupled.toml", "--out", tmp_path)
    assert run.exit_code == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    models = summary["models"]
    assert set(models) == set(stonecol.model_names()) - {"biot-plastic"}  # it would repeat biot
    assert "verdict" not in summary
    for name, column, soil in (("stress-transfer", 0.0628, 0.1111), ("biot", 0.0796, 0.1269)):
        found = models[name]["final_column_m"], models[name]["final_soil_m"]
        assert found == pytest.approx((column, soil), abs=3e-4)
    assert models["equal-strain"]["improvement_factor"] == pytest.approx(1 + 0.16 * 39)
    assert models["han-ye"]["stress_ratio"] == pytest.approx(40)
    M = 1500 * 0.7 / (1.3 * 0.4)
    assert models["terzaghi"]["t50_s"] == pytest.approx(0.196731 * 100 / (2e-11 * M), rel=1e-4)
    assert "column.kh" in summary["left_out"]["impervious-column"]
    assert "40° assumed" in run.stdout
    assert set(pd.read_csv(tmp_path / "results.csv").model) == set(models)
    for name in ("settlement", "stress-concentration", "bulging", "shear"):
        assert len(pd.read_csv(tmp_path / "figures" / f"{name}.csv")) > 100


def test_a_skipped_model_says_why():
    found = stonecol.compare(reference_case("floating-column"), ["han-ye", "equal-strain"])
    assert list(found.outcomes) == ["equal-strain", "terzaghi"]
    assert ("model skipped", ("han-ye",)) in [note.topic for note in found.warnings]
    assert math.isnan(found.priebe)


def test_priebe_uses_the_given_angle():
    case = reference_case("coupled").replace(
        {"column.friction_angle": "42.5°", "cell.radius": f"{0.5 / 0.277**0.5} m"}
    )
    assert stonecol.compare(case, "han-ye").priebe == pytest.approx(3.06, abs=0.005)


def test_untreated_ground_has_the_models_own_soil_law():
    found = stonecol.compare(reference_case("arching-cam-clay"), "arching")
    e0, e1 = (3.5 - 0.4 * math.log(stress * 2.6 / 3) for stress in (30, 110))
    arching = found.outcomes["arching"]
    untreated = arching.improvement_factor * arching.result.final_settlement
    assert untreated == pytest.approx(10 * math.log((1 + e0) / (1 + e1)), rel=1e-6)


def test_chosen_times_reach_the_end_of_the_slowest_curve():
    found = stonecol.compare(reference_case("coupled").replace({"output": None}), "free-strain")
    assert found.results["terzaghi"].to_frame().U_mean.iloc[-1] > 0.998
    assert found.to_frame().improvement_factor.iloc[-1] == pytest.approx(1)


def test_natural_ground_is_compared_too(undrawn, tmp_path):
    run = cli("compare", REFERENCE / "no-column.toml", "--out", tmp_path)
    models = json.loads((tmp_path / "summary.json").read_text())["models"]
    assert run.exit_code == 0
    assert {"terzaghi", "free-strain", "biot"} <= set(models)
    assert [m["improvement_factor"] for m in models.values()] == pytest.approx(
        [1] * len(models), abs=1e-3
    )


def test_the_finding_says_when_only_untreated_ground_was_solved():
    found = stonecol.compare("floating-column", "han-ye")
    assert list(found.skipped) == ["han-ye"]
    assert found.headline.startswith("Untreated ground only: final settlement 554 mm")


def test_a_note_of_one_model_carries_its_name():
    notes = stonecol.compare("design-example", "arching").notes
    assert any((note.subject, note.kind) == ("arching", "no arching") for note in notes)


QUICK = ["free-strain", "stress-transfer", "equal-strain", "barron", "impervious-column"]


def test_the_headline_takes_only_models_that_suit_the_case():
    case = stonecol.Case(
        cell={"spacing": "1.7 m", "pattern": "triangular"},
        column={"diameter": "0.9 m", "friction_angle": 40, "M": "24 MPa", "kh": "1e-4 m/s"},
        soil={"thickness": "6 m", "M": "6 MPa", "ch": "4 m2/yr"},
        load={"pressure": "100 kPa"},
    )
    found = stonecol.compare(case, QUICK)
    assert found.suited == ["equal-strain"]
    assert found.headline.startswith("Final settlement 56.7 mm, against 100 mm untreated;")
    rows = {row[0]: row for row in wording.table(found, found.shown).rows}
    assert (rows["[barron]"][1], rows["Priebe, n2 (φ 40°)"][4]) == ("134.1", "1.76")
    assert wording.shortcomings(found, found.outcomes["free-strain"]) == ["needs load.stress_ratio"]
    assert "but it puts no load on the column" in stonecol.compare(case, "barron").overview().lead


def test_each_factor_stands_beside_its_own_untreated_figure():
    clay = {"thickness": "10 m", "M": "1.2 MPa", "ch": "2 m2/yr", "K0": 0.6}
    case = stonecol.Case(
        cell={"spacing": "2 m", "pattern": "triangular"},
        column={"diameter": "0.9 m", "M": "30 MPa", "kh": "1e-4 m/s"},
        soil=clay | {"effective_unit_weight": "7 kN/m3", "cam_clay": {"lambda": 0.13, "e0": 0.9}},
        load={
            "stress_ratio": 3,
            "arching": {"height": "4.5 m", "unit_weight": "20 kN/m3", "Kp": 3},
        },
    )
    found = stonecol.compare(case, "arching")
    arching, untreated = wording.table(found, found.shown).rows[:2]
    assert (arching[1], arching[3], arching[4], untreated[3]) == (
        "593.0",
        "1187.3",
        "2.00",
        "750.0",
    )
    assert any("0.9 implies 0.48 in place" in note for note in found.notes)


def test_real_ground_is_set_beside_itself_untreated_and_linear():
    case = stonecol.load_case("encased-column")
    found = stonecol.compare(case, ["equal-strain", "elastoplastic"])
    z = (np.arange(700) + 0.5) / 100
    initial = 10 + (13.5 - 9.81) * z
    strain = 0.15 * np.log10(1 + 8 / initial) + 1.3 * np.log10((initial + 100) / (initial + 8))
    real, (bare,) = found.outcomes["elastoplastic"], found.variants
    assert real.untreated_settlement == pytest.approx(7 * strain.mean() / 4, rel=2e-3)
    assert (found.suited, bare.label) == (["elastoplastic"], "untreated (elastoplastic)")
    less = 1 - found.results["equal-strain"].final_settlement / real.result.final_settlement
    assert f"{100 * less:.0f} % less" in found.overview().lead


def test_untreated_ground_loses_what_only_the_drain_gave():
    case = stonecol.Case(
        cell={"radius": "0.7 m", "top": "impervious"},
        drain={"radius": "35 mm"},
        soil={"thickness": "10 m", "M": "2 MPa", "kh": "1e-9 m/s"},
        load={"pressure": "60 kPa", "vacuum": {"history": [["0 d", "40 kPa"]]}},
    )
    found = stonecol.compare(case, "equal-strain")
    assert found.headline.startswith("Final settlement 500 mm, against 300 mm untreated")
    assert found.results["terzaghi"].final_settlement == pytest.approx(0.3)
    assert sum(note.kind in ("untreated vacuum", "untreated outlet") for note in found.notes) == 2


def test_a_slow_model_runs_only_if_it_is_named(monkeypatch):
    names = ["elastoplastic", "biot-plastic", "terzaghi"]
    monkeypatch.setattr("compare.models.comparison.default_models", lambda _: names)
    case = stonecol.load_case("encased-column").replace({"soil.friction_angle": 24})
    assert "it is slow" in stonecol.compare(case).skipped["biot-plastic"]


def test_us_units_reach_the_hand_methods():
    run = cli("compare", "design-example", "--model", "han-ye", "--us-units")
    inches = stonecol.solve("design-example").final_settlement / 0.0254
    assert f"Final settlement {inches:.3g} in" in run.stdout
    assert "2089 psf" in run.stdout  # 100 kPa
    below_title = run.stdout.partition("\n")[2]
    assert " mm" not in below_title and "kPa" not in below_title


def test_models_that_suit_less_are_one_line_unless_named():
    found = stonecol.compare("design-example")
    table, line = found.overview().front
    labels = [row[0] for row in table.rows]
    assert set(found.suited) <= set(labels) and any(x.startswith("Priebe") for x in labels)
    assert "barron" in line and "[barron]" not in labels
    (table,) = stonecol.compare("design-example", ["han-ye", "barron"]).overview().front
    assert "[barron]" in [row[0] for row in table.rows]
