import html
import json
import re
import shlex

import numpy as np
import pytest
from support import cli
from synthetic_records import drift, embankment, exact, table

import stonecol

DAYS = np.arange(0.0, 121, 5)
NAME = "=<b>$SP$"


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A case and a synthetic record in the working folder."""
    monkeypatch.chdir(tmp_path)
    settlement, u = exact(embankment(), DAYS, "equal-strain")
    noise = drift(np.random.default_rng(0), DAYS, 1, 10)
    frame = table(DAYS, settlement + noise - noise[0], u + 30, 4 * np.minimum(DAYS / 30, 1))
    frame.columns = ["Date", f"{NAME} settlement (mm)", "P1 total pore pressure (kPa)", "Fill (m)"]
    frame.to_csv("r.csv", index=False)
    case = embankment(soil__kh="1e-9 m/s", model="equal-strain", output=None)
    (tmp_path / "c.toml").write_text(case.to_toml())
    return tmp_path


def rerun(folder, monkeypatch):
    """Run the command that a report gives, from its folder."""
    page = html.unescape((folder / "report.html").read_text())
    command = page[page.index("stonecol fit ") :].partition("--out DIR")[0]
    monkeypatch.chdir(folder)
    ran = cli(*shlex.split(command)[1:], "--out", "again")
    assert ran.exit_code == 0, ran.stderr
    return json.loads((folder / "again/summary.json").read_text())


def test_a_fit_writes_a_case_that_solves_and_a_report_that_repeats(site, undrawn, monkeypatch):
    flags = ["--instrument", "P1: z=4 m, region=soil", "--until", "90 d", "--target", "160 mm"]
    flags += ["--parameter", "soil.kh=1e-11 m/s..1e-8 m/s", "--parameter", "stiffness"]
    ran = cli("fit", "c.toml", "--readings", "r.csv", *flags, "--out", "out")
    assert ran.exit_code == 0, ran.stderr
    for words in ("95 % interval", "160 mm", "Asaoka", "hyperbolic", "held back"):
        assert words in ran.stdout
    summary = json.loads((site / "out/summary.json").read_text())
    kh, final = summary["parameters"]["soil.kh"], summary["plates"][0]
    assert kh["low"] < 3e-10 < kh["high"]
    assert stonecol.solve("out/fitted.toml").final_settlement == pytest.approx(
        final["final_settlement_m"]["value"] - final["creep_m"], rel=0.02
    )
    assert "<b>$SP" not in (site / "out/report.html").read_text()
    assert "\n=" not in (site / "out/results.csv").read_text()
    again = rerun(site / "out", monkeypatch)["parameters"]["soil.kh"]
    assert [again[k] / kh[k] for k in ("value", "low")] == pytest.approx([1, 1], rel=1e-3)


def test_readings_alone(site, undrawn, monkeypatch):
    ran = cli("fit", "--readings", "r.csv", "--interval", "10 d", "--only", NAME, "--out", "out")
    assert ran.exit_code == 0, ran.stderr
    asaoka = json.loads((site / "out/summary.json").read_text())["observational"][0]
    assert asaoka["final_settlement_m"] == pytest.approx(0.172, rel=0.05)
    (plot,) = (site / "out/figures").glob("observational*.csv")
    assert "resampled, not readings" in plot.read_text()
    again = rerun(site / "out", monkeypatch)["observational"][0]
    assert again["final_settlement_m"] == pytest.approx(asaoka["final_settlement_m"])


def test_a_report_keeps_signs_and_each_piezometers_basis(site, undrawn, monkeypatch):
    settlement = exact(embankment(), DAYS, "equal-strain")[0]
    others = {"SP2 (mm)": -settlement / 2, "P2 total pore pressure (kPa)": 40.0, "P3 (kPa)": 1.0}
    table(DAYS, settlement, 5.0).assign(**others).to_csv("r.csv", index=False)
    flags = ["--downward", "positive", "--steady-from", "30 d", "--out", "out"]
    assert cli("fit", "--readings", "r.csv", *flags).exit_code == 0
    first = json.loads((site / "out/summary.json").read_text())["observational"]
    assert rerun(site / "out", monkeypatch)["observational"] == first
    kept = stonecol.read_readings("clean-readings.csv", downward="positive")
    assert [kept.series(name).basis for name in ("P1", "P2", "P3")] == ["excess", "total", None]


def test_doubts_about_the_readings_lead_the_report(site, undrawn):
    settlement = exact(embankment(), DAYS, "equal-strain")[0]
    page = stonecol.fit("c.toml", table(DAYS, settlement + 40)).write("out").read_text()
    assert page.index("read 40 mm before loading") < page.index("<table")
    assert "poor fit" not in page and "since the zero" not in page


def test_the_headline_owns_to_a_late_zero_and_a_poor_fit(site, undrawn):
    settlement = exact(embankment(), DAYS[6:], "equal-strain")[0]
    case = embankment(model="equal-strain", site__start="2024-01-01")
    found = stonecol.fit(case, table(DAYS[6:], 4 * (settlement - settlement[0])), ["soil.kh"])
    assert "since the zero of 2024-01-31, from a poor fit" in found.write("out").read_text()


@pytest.mark.parametrize("case", [["c.toml"], []])
def test_no_forecast_is_made_across_an_unexplained_reset(site, case):
    settlement = exact(embankment(), DAYS, "equal-strain")[0]
    reset = settlement - (DAYS >= 60) * settlement[12]
    table(DAYS, reset).to_csv("r.csv", index=False)
    ran = cli("fit", *case, "--readings", "r.csv")
    assert ran.exit_code == 2 and "--instrument 'SP1: rezeroed=2024-03-01'" in ran.stderr
    flags = ["--instrument", "SP1: rezeroed=2024-03-01"]
    assert cli("fit", *case, "--readings", "r.csv", *flags).exit_code == 0


@pytest.mark.parametrize("case", [["c.toml", "--instrument", "P1: z=4 m"], []])
def test_us_units_reach_the_terminal_and_the_report_but_not_the_data(site, undrawn, case):
    ran = cli("fit", *case, "--readings", "r.csv", "--us-units", "--out", "out")
    assert ran.exit_code == 0, ran.stderr
    final = json.loads((site / "out/summary.json").read_text())["plates"][0]["final_settlement_m"]
    assert f"{final['value'] / 0.0254:.2f} in" in ran.stdout
    assert not re.search(r"\b(mm|kPa)\b", ran.stdout + ran.stderr)
    assert f"{final['value'] / 0.0254:.2f} in" in (site / "out/report.html").read_text()


def test_readings_that_never_move_are_not_fitted(site):
    with pytest.raises(stonecol.InputError, match="nothing to fit"):
        stonecol.fit("c.toml", table(DAYS, 50 + 0 * DAYS))


def test_one_high_reading_does_not_reach_a_target(site):
    settlement = 200 * (1 - np.exp(-DAYS / 80))
    settlement[1] = 190
    found = stonecol.extrapolate(table(DAYS, settlement), steady_from="20 d")
    reached = found.trend("asaoka").reached_s(found.request.targets[0])
    assert reached / 86400 == pytest.approx(80 * np.log(10), rel=1e-4)


def test_no_forecast_is_said_in_words_with_status_1(site, undrawn):
    ran = cli("fit", "--readings", "r.csv", "--until", "25 d", "--out", "out")
    assert ran.exit_code == 1
    assert "No Asaoka forecast" in ran.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["c.toml"], "--readings: is missing"),
        (["--readings", "r.csv", "--parameter", "soil.kh"], "--parameter: needs a CASE"),
        (["c.toml", "--readings", "r.csv"], "r.csv: P1: has no place in the cell"),
        (["c.toml", "--readings", "r.csv", "--parameter", "soil.M=2 MPa"], "should look like"),
        (["--readings", "r.csv", "--only", "P1"], "has no settlement readings"),
    ],
)
def test_bad_input_is_one_message_and_writes_nothing(site, arguments, message):
    ran = cli("fit", *arguments, "--out", "out")
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert message in ran.stderr and ran.stderr.count("\n") == 1
    assert not (site / "out").exists()


@pytest.mark.slow
def test_the_figures_are_drawn(site):
    ran = cli("fit", "c.toml", "--readings", "r.csv", "--instrument", "P1: z=4 m", "--out", "out")
    assert ran.exit_code == 0, ran.stderr
    assert len([p for p in (site / "out/figures").glob("*.png") if p.stat().st_size > 1e4]) == 5
