import csv
import json
from dataclasses import replace

import pytest
from support import cli

import analytic.cell_laplace
from compare.papers import sets
from compare.papers.running import reproduce


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def spoil(monkeypatch, spoilt):
    """Puts `spoilt(solver, case, tolerance)` in place of the default free-strain method."""
    solver = analytic.cell_laplace.free_strain
    monkeypatch.setattr(analytic.cell_laplace, "free_strain", lambda *args: spoilt(solver, *args))


def test_the_report_holds_figures_ledger_and_inputs(tmp_path, undrawn):
    run = cli("reproduce", "doan-5", "--out", tmp_path)
    assert run.exit_code == 0
    assert "known disagreement" in run.stdout
    assert "read off a plot" in " ".join(run.stdout.split())

    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    ledger = {row["id"]: row for row in rows(tmp_path / "results.csv")}
    assert summary["verdict"] == "agree"
    assert sum(summary["totals"].values()) == len(ledger) == len(summary["ledger"])
    peak = ledger["ramp-peak"]
    assert float(peak["computed"]) == pytest.approx(149.4, abs=0.05)
    assert (peak["accepted_low"], peak["accepted_high"]) == ("135", "165")

    drawn = rows(tmp_path / "figures" / "doan-5-figure-5-6.csv")
    assert max(float(row["y"]) for row in drawn) == pytest.approx(float(peak["computed"]))
    assert (tmp_path / "cases" / "ramp-load.toml").is_file()
    assert {row["method"] for row in rows(tmp_path / "solves.csv")} == {"laplace"}

    site = rows(tmp_path / "figures" / "doan-5-figure-5-13.csv")
    at_25_h = {row["series"]: float(row["y"]) for row in site if row["x"] == "25"}
    assert [(row["x"], row["y"]) for row in site if "measured" in row["series"]] == [("25", "290")]
    assert at_25_h["stress ratio 2.5, model alone"] == pytest.approx(40, abs=1)
    assert at_25_h["stress ratio 2.5, calibrated"] == pytest.approx(270, abs=1)

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in ("Chosen by us", "calibrated, not predicted", "Figure 5.1: a sketch"):
        assert words in page


def test_finite_element_figures_state_their_gap_and_are_ours():
    found = reproduce("doan-3")
    assert found.verdict == "agree"
    figure = next(f for f in found.sets["doan-3"].figures if f.name.endswith("3.5"))
    (panel,) = figure.panels
    gap = found.to_frame().set_index("id").computed["elements-agree"]
    assert 0 < gap < 1
    assert panel.title == f"Largest gap {gap:.2g} %"
    assert [s.label for s in panel.series if s.style == "markers"] == [
        "column, our FE",
        "soil, our FE",
    ]
    assert "not PLAXIS" in figure.caption


def test_a_wrong_solver_gives_exit_1(monkeypatch):
    def too_fast(solver, case, tolerance):
        quicker = case.replace({"soil.kh": f"{1.1 * case.value('soil.kh')} m/s", "output": None})
        return solver(quicker.with_output(case.times, case.points), tolerance)

    spoil(monkeypatch, too_fast)
    run = cli("reproduce", "doan-5")
    assert run.exit_code == 1
    assert "not reproduced      5.4.1   Step: the soil's normalised settlement" in run.stdout
    assert "Recorded as a disagreement at 3.70" in run.stdout


@pytest.mark.filterwarnings("ignore::stonecol.ToleranceWarning")
def test_a_missed_tolerance_is_reported_and_gives_exit_1(monkeypatch, tmp_path, undrawn):
    def unsure(solver, case, tolerance):
        result = solver(case, tolerance)
        return replace(result, error=0.01) if case.source == "port-hedland" else result

    spoil(monkeypatch, unsure)
    run = cli("reproduce", "doan-5", "--out", tmp_path)
    assert run.exit_code == 1
    assert "port-hedland did not reach the tolerance" in run.stderr
    assert "did not reach the tolerance" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert json.loads((tmp_path / "summary.json").read_bytes())["verdict"] == "unresolved"


@pytest.mark.slow
def test_no_name_runs_every_set_into_one_report(monkeypatch, tmp_path):
    monkeypatch.setattr(sets, "_NAMES", ("doan-3", "doan-5"))
    assert cli("reproduce", "--out", tmp_path).exit_code == 0
    assert {row["set"] for row in rows(tmp_path / "results.csv")} == {"doan-3", "doan-5"}
    assert len(list((tmp_path / "figures").glob("*.png"))) == 17


def test_an_unknown_name_gets_one_message_and_no_folder(tmp_path):
    run = cli("reproduce", "doan4", "--out", tmp_path / "out")
    assert run.exit_code == 2
    assert run.stderr == "Error: 'doan4' is not a set of results; did you mean 'doan-4'?\n"
    assert not (tmp_path / "out").exists()


def test_a_users_own_report_is_kept(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert cli("reproduce", "doan-3", "--out", tmp_path).exit_code == 2
    assert (tmp_path / "report.html").read_text() == "mine"


def test_only_the_ledger_flag_prints_the_claims_that_hold():
    short, whole = cli("reproduce", "lu").stdout, cli("reproduce", "lu", "--ledger").stdout
    assert [text.count("\nreproduced ") for text in (short, whole)] == [0, 17]
    assert short.endswith("17 of 17 stated results reproduced.\n")
