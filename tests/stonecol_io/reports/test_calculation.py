"""The calculation report of `solve`, and a result down the depth."""

import json
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest
from support import cli

import stonecol
from cellmodel.notes import warning
from cellmodel.results.survey import Survey
from stonecol_io.reports.result.answer import answer_table
from stonecol_io.reports.result.history import loading_figure

CLAY = {"thickness": "4 m", "effective_unit_weight": "6 kN/m3", "e0": 1.0, "cv": "5 m2/yr"}


def answers(result):
    return {row[0].partition(" (")[0]: float(row[1]) for row in answer_table(Survey(result)).rows}


def test_profiles_end_on_the_oedometer_line_of_each_layer():
    layers = [CLAY | {"Cc": 0.4, "Cr": 0.04, "POP": "20 kPa"}, CLAY | {"Cc": 0.2}]
    case = stonecol.Case(
        ground={"surface_pressure": "10 kPa"}, soil=layers, load={"pressure": "50 kPa"}
    )
    table = stonecol.depth_profiles(stonecol.solve(case), ["10 d", "500 yr"])
    early, late = (rows for _, rows in table.groupby("time_s"))
    assert late.layer[late.depth_m == 4].tolist() == [1, 2]
    before, upper = 10 + 6 * late.depth_m, late.layer == 1
    past = before + 20 * upper
    virgin = np.where(upper, 0.2, 0.1) * np.log10((before + 50) / past)
    assert late.initial_stress_kPa.tolist() == pytest.approx(list(before))
    assert late.preconsolidation_kPa.tolist() == pytest.approx(list(past))
    assert late.strain.tolist() == pytest.approx(
        list(0.02 * np.log10(past / before) + virgin), 5e-3
    )
    assert early.u_kPa.iloc[[0, -1]].tolist() == pytest.approx([0, 50], abs=0.2)


@pytest.mark.parametrize(
    ("given", "message"),
    [({"depths": ["9 m"]}, "depths: must be"), ({"times": ["2 d", "1 d"]}, "times: are out of")],
)
def test_profiles_refuse_places_and_times_that_cannot_be(given, message):
    with pytest.raises(stonecol.InputError, match=message):
        stonecol.depth_profiles(stonecol.solve("port-hedland"), **given)


def test_solve_writes_a_report_that_can_be_run_again(tmp_path, undrawn):
    run = cli("solve", "embankment", "--out", tmp_path)
    assert run.exit_code == 0
    header = next(line.split() for line in run.stdout.splitlines() if "u soil" in line)
    assert {"fill", "load", "S", "creep", "U", "n", "bulge", "yielded"} <= set(header)
    results = pd.read_csv(tmp_path / "results.csv")
    end, page = results.iloc[-1], unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    centre = pd.read_csv(tmp_path / "centreline.csv").settlement_m.iloc[-1]
    assert f"<strong>Centreline settlement {1000 * centre:.0f} mm after 50 years" in page
    assert json.loads((tmp_path / "summary.json").read_bytes())["command"] == "solve"

    drawn = pd.read_csv(tmp_path / "figures" / "settlement.csv").groupby("series").last()
    parts = [end[f"settlement_{of}_m"] for of in ("background", "column", "creep", "soil", "mean")]
    parts.insert(1, centre)
    assert drawn.x.tolist() == pytest.approx([50 * 365.25] * 6)
    assert drawn.y.tolist() == pytest.approx([1000 * part for part in parts], abs=0.5)
    down = pd.read_csv(tmp_path / "profiles.csv").query("time_s == time_s.max()")
    assert np.trapezoid(down.strain, down.depth_m) == pytest.approx(end.settlement_mean_m, 0.01)
    column = pd.read_csv(tmp_path / "figures" / "column.csv").dropna(subset="x")
    assert column.y.max() == 10.5  # the tip

    again = stonecol.solve(tmp_path / "inputs.toml")
    assert again.settlement_mean == pytest.approx(results.settlement_mean_m, rel=1e-8)


def test_a_curve_starts_early_even_if_the_only_output_time_is_late():
    case = stonecol.Case(
        soil=[{"thickness": "2 m", "M": "2 MPa", "cv": "5 m2/yr"}], load={"pressure": "50 kPa"}
    )
    survey = stonecol.solve(case.replace({"output.times": ["500 yr"]}), "terzaghi").survey
    assert 0 < survey.curves["U_mean"][survey.smooth.times > 0][0] < 0.1


def test_the_answer_and_its_warnings_do_not_depend_on_the_output_times():
    case = stonecol.load_case("encased-column").replace({"column.encasement.strength": "30 kN/m"})
    whole, early = stonecol.solve(case), stonecol.solve(case.replace({"output.times": ["5 d"]}))
    assert answers(early) == pytest.approx(answers(whole), rel=0.06)
    assert answers(early)["Greatest hoop force in the encasement, whose strength is 30 kN/m"] == 30
    for result in (early, whole):
        assert sum("reaches its strength" in text for text in result.report().cautions) == 1


def test_a_removed_surcharge_gives_heave_and_not_settlement():
    result = stonecol.solve("drains-surcharge")
    then, end = 1000 * result.at(["370 d", "50 yr"]).settlement_mean
    heave = answers(result)["Net heave from then to the end of the design life"]
    assert heave == pytest.approx(then - end, abs=0.06)


def test_a_net_heave_does_not_hide_the_creep_that_follows_a_surcharge():
    result = stonecol.solve("drains-surcharge")
    days = np.unique([*np.arange(350, 371), *np.geomspace(370, 50 * 365.25, 400)])
    mm = 1000 * result.at([f"{day} d" for day in days]).settlement_mean
    after = mm[days >= 370]
    found = {name.split(" about day")[0]: value for name, value in answers(result).items()}
    assert found["In that time, heave until"] == pytest.approx(after[0] - after.min(), abs=0.3)
    assert found["Settlement after that heave"] == pytest.approx(mm[-1] - after.min(), abs=0.3)
    assert found["Greatest settlement, at"] == pytest.approx(mm.max(), abs=0.3)
    assert not any("about day" in name for name in answers(stonecol.solve("port-hedland")))


def test_a_vacuum_is_drawn_below_zero_with_no_load_beside_it():
    vacuum = {"history": [["20 d", "0 kPa"], ["30 d", "70 kPa"]], "membrane": True}
    case = stonecol.load_case("drains-surcharge").replace({"load": {"vacuum": vacuum}})
    suction, pressure = loading_figure(Survey(stonecol.solve(case)))[0].panels[0].series
    assert (suction.label, pressure.label) == ("vacuum", "u, soil mean")
    assert np.interp([10, 25, 60], suction.x, suction.y) == pytest.approx([0, -35, -70])


def test_us_units_change_the_page_and_not_the_data(tmp_path, undrawn):
    run = cli("solve", "design-example", "--us-units", "--out", tmp_path)
    result = stonecol.solve("design-example")
    inches = result.final_settlement / 0.0254
    assert f"Final settlement {inches:.3g} in" in run.stdout
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"Final settlement {inches:.3g} in" in page
    written = pd.read_csv(tmp_path / "results.csv").settlement_mean_m
    assert written.tolist() == pytest.approx(result.settlement_mean)


def test_a_missed_tolerance_is_on_the_first_page():
    result = stonecol.solve("design-example")
    missed = warning("tolerance", "It was missed.")
    report = replace(result, error=0.01, notes=(missed,)).report()
    assert (report.tone, report.cautions) == ("unsure", ["It was missed."])
    assert "ABOVE the tolerance" in report.lead


def test_a_file_in_the_way_is_refused_before_any_solving(monkeypatch, tmp_path):
    (tmp_path / "tables.xlsx").write_text("mine")
    monkeypatch.setattr("compare.solving.solving.run", lambda *_: pytest.fail("it solved"))
    run = cli("solve", "embankment", "--out", tmp_path)
    assert run.exit_code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["tables.xlsx"]


@pytest.mark.slow
def test_a_check_of_real_ground_gives_the_settlement_first_and_draws_the_depth(tmp_path):
    found = stonecol.check("encased-column", tolerance=0.01)
    page = found.write(tmp_path).read_text(encoding="utf-8")
    settled = f"Final mean settlement {1000 * found.reference.final_settlement:.0f} mm"
    assert settled in page.partition("</header>")[0]
    for name in ("ground", "column"):
        assert (tmp_path / "figures" / f"{name}.png").stat().st_size > 30_000
