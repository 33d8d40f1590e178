"""The bundled sites, against the values that their sources state."""

import json

import pandas as pd
import pytest
from support import cli

import stonecol
from compare.field.comparison import field
from compare.field.runs import ratio_for, stress_over_load
from compare.field.sites import record_for, scenarios_of, site_records, unrecorded
from stonecol_io.reports.figures import Figure


@pytest.fixture(scope="module")
def hedland():
    return field("port-hedland")


@pytest.fixture(scope="module")
def wangnoi():
    return field("wangnoi", models=["stress-transfer", "arching", "equal-strain"])


def predicted_mm(found):
    return 1000 * found.residuals().set_index(["scenario", "model", "instrument"])["predicted"]


def test_port_hedland_falls_far_short_blind(hedland):
    mm = predicted_mm(hedland)
    assert mm["staged", "free-strain", "soil"] == pytest.approx(40.36, abs=0.01)
    assert mm["instant", "free-strain", "soil"] == pytest.approx(60.8, abs=0.05)
    models = set(stonecol.model_names()) - {"biot-plastic"}  # which is slow
    assert set(mm["staged"].index.get_level_values("model")) == models
    assert mm.drop(["all strata", "stockpile"], level=0).max() < 80
    assert [s.name for s in hedland.scenarios if not s.blind] == ["all strata", "stockpile"]
    assert mm["stockpile", "elastoplastic", "soil"] < mm["stockpile", "cells", "soil"] < 290
    assert hedland.blind and hedland.converged
    assert "40 mm" in hedland.headline and "290 mm" in hedland.headline
    assert repr(hedland).startswith("<FieldComparison: Blind")
    assert "86%" in hedland.findings[2]


def test_a_rising_ratio_unloads_the_soil_and_arching_says_why_it_cannot(hedland):
    final = {(r.scenario.name, r.model): r.result.final_soil for r in hedland.runs}
    A = (0.55 / 1.125) ** 2
    assert final["rising ratio", "free-strain"] == pytest.approx(532 / (1 + 4 * A) * 3 / 1333.3333)
    (skip,) = (skip for skip in hedland.skipped if skip.model != "biot-plastic")
    assert (skip.scenario, skip.model, skip.failed) == ("rising ratio", "arching", False)
    assert "does not change" in skip.reason


def test_the_papers_offsets_close_the_gap_they_were_taken_from(hedland, wangnoi):
    stated = [c for c in (*hedland.calibrations, *wangnoi.calibrations) if c.offset.calculated]
    assert len(stated) == 3
    for c in stated:
        assert c.calculated == pytest.approx(c.offset.calculated, abs=1e-3)
        assert c.total == pytest.approx(c.track.values[0], abs=1e-3)
    assert [round(1000 * c.total) for c in hedland.calibrations] == [291, 272, 270, 258]


def test_four_times_the_load_is_a_ratio_near_69(hedland):
    A = hedland.case.ground.area_ratio
    assert ratio_for(4, A) == pytest.approx(69, abs=0.5)
    assert stress_over_load(ratio_for(2, A), A) == pytest.approx(2)
    assert ratio_for(4.2, A) == float("inf")
    late = {
        s.run.model: s.over_load[1] for s in hedland.stresses if s.run.scenario.name == "staged"
    }
    assert late["equal-strain"] == pytest.approx(30 / (1 + 29 * A))
    assert late["free-strain"] == pytest.approx(2.5 / (1 + 1.5 * A))
    assert any("ratio of 69" in line for line in hedland.findings)


def test_wangnoi_is_blind_only_without_its_back_analysed_stiffness(wangnoi):
    mm = predicted_mm(wangnoi)
    assert mm["thesis", "stress-transfer", "column"] == pytest.approx(44.69, abs=0.01)
    assert mm["thesis", "stress-transfer", "soil"] == pytest.approx(45.00, abs=0.01)
    assert {s.name: s.fitted for s in wangnoi.scenarios} == {
        "thesis": ["column.M"], "unfitted": [], "as built": [],
    }  # fmt: skip
    assert wangnoi.findings[0].startswith("Not blind") and "column.M" in wangnoi.findings[1]


def test_models_that_do_not_describe_the_ground_are_marked(hedland, wangnoi):
    staged = {r.model: [x.kind for x in r.doubts] for r in hedland.runs_of(hedland.lead.scenario)}
    del staged["elastoplastic"]  # which judges its strain from its solution
    assert {model: kinds for model, kinds in staged.items() if kinds} == {
        "barron": ["unloaded drain"],
        "impervious-column": ["permeable column"],
        "terzaghi": ["untreated"],
    }
    marked = {(r.scenario.name, r.model) for r in wangnoi.runs if r.doubts}
    assert {("thesis", "arching"), ("unfitted", "stress-transfer")} <= marked
    assert ("thesis", "stress-transfer") not in marked
    assert "large strain" in {note.kind for note in hedland.warnings}


def test_the_report_keeps_the_calibrated_curves_apart(hedland, tmp_path, undrawn):
    page = hedland.write(tmp_path).read_text()
    assert "calibrated and circular" in page and "this one is assumed" in page
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["site"] == "port-hedland" and len(summary["calibrated"]) == 4
    assert summary["provenance"]["soil[1].kh"] == "measured"
    assert list(summary["band"]["quantities"][0]["swings"])[0:2] == ["soil.M", "load.stress_ratio"]
    results = pd.read_csv(tmp_path / "results.csv")
    assert list(results)[:4] == ["scenario", "model", "method", "time_s"]
    assert results.query("time_s == 90000")["settlement_soil_m"].max() < 0.11  # not 0.29
    assert record_for(stonecol.load_case(tmp_path / "inputs.toml")).name == "port-hedland"


def test_ballina_is_a_prediction_until_it_has_readings(tmp_path, undrawn, monkeypatch):
    monkeypatch.setattr("compare.field.comparison.stated_ranges", lambda _: ([], []))  # for speed
    run = cli("field", "ballina", "--model", "arching", "--out", tmp_path)
    assert run.exit_code == 0 and "A prediction, tested by no measurement" in run.stdout
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["prediction_only"] and not (tmp_path / "residuals.csv").exists()
    final = {p["scenario"]: p["final_settlement_m"] for p in summary["predictions"]}
    assert final["no clogging"] == pytest.approx(final["full"])
    assert final["linear soil"] != pytest.approx(final["full"], rel=0.05)

    synthetic = pd.DataFrame({"Days": [10, 100], "SP1 (mm)": [30, 150]})
    tested = field("ballina", synthetic, models="han-ye")
    assert tested.findings[0].startswith("Blind: han-ye differs from the readings")


@pytest.mark.parametrize("name", site_records())
def test_every_input_of_every_scenario_has_an_origin(name):
    case = stonecol.load_case(name)
    scenarios = scenarios_of(case, record_for(case))
    assert len(scenarios) == 1 + len(site_records()[name].scenarios)
    assert [key for s in scenarios for key in unrecorded(s.case)] == []


def test_a_slow_model_runs_only_if_it_is_named():
    case = stonecol.load_case("port-hedland-strata").replace({"provenance": {}})
    found = field(case)
    assert "biot-plastic" in {skip.model for skip in found.skipped if "slow" in skip.reason}
    assert found.converged


def test_an_edited_case_is_no_longer_the_site():
    case = stonecol.load_case("port-hedland")
    assert record_for(case.replace({"site.start": "2024-03-01"})).settlements
    assert not record_for(case.replace({"soil.thickness": "4 m"})).settlements


@pytest.mark.slow
@pytest.mark.parametrize("name", site_records())
def test_each_site_draws_its_report(name, tmp_path):
    assert cli("field", name, "--out", tmp_path).exit_code == 0
    assert (tmp_path / "figures" / "inputs.png").stat().st_size > 10_000


def test_the_page_is_short_and_keeps_multiples_of_the_load_apart_from_ratios(hedland):
    report = hedland.report()
    shown = [b.name for part in report.parts() for b in part.blocks if isinstance(b, Figure)]
    assert shown == ["cell", "prediction", "models staged"]
    late = next(line for line in hedland.findings if line.startswith("Late"))
    assert " to 3.8 times the load" in late
