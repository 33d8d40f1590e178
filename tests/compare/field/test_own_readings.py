"""Any case against synthetic readings."""

import json
import shlex
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest
from support import cli

import compare.solving.methods
import stonecol
from compare.field.comparison import field


def files(tmp_path, case, readings):
    (tmp_path / "case.toml").write_text(case.to_toml())
    readings.to_csv(tmp_path / "readings.csv", index=False)
    return tmp_path / "case.toml", "--readings", tmp_path / "readings.csv"


def test_bias_and_rms_recover_a_known_error(clay, truth):
    truth["SP1 (mm)"] += 5 + 3 * (-1) ** np.arange(len(truth))
    truth["PZ1 (kPa)"] -= 2
    found = field(clay, truth)
    table = found.to_frame().set_index(["model", "instrument"])
    for model, slack in (("terzaghi", 1e-3), ("free-strain", 1e-3), ("biot", 0.5)):
        plate, tip = table.loc[model, "SP1"], table.loc[model, "PZ1"]
        assert 1000 * plate["bias"] == pytest.approx(5, abs=slack)
        assert 1000 * plate["rms"] == pytest.approx(34**0.5, abs=slack)
        assert (tip["bias"], tip["rms"]) == pytest.approx((-2, 2), abs=slack)
    words = "\n".join(found.findings)
    assert "SP1 reads on average 5.0 mm more settlement" in words
    assert "PZ1 reads on average 2.0 kPa less pore pressure" in words
    assert "no band" in {note.kind for note in found.notes}
    assert {skip.model: skip.reason for skip in found.skipped}["han-ye"].startswith(
        "it needs a col"
    )


def test_us_units_reach_the_answer_and_not_the_data(clay, truth, tmp_path, undrawn):
    truth["SP1 (mm)"] += 25.4
    truth["PZ1 (kPa)"] -= 4.788  # 100 psf
    flags = "--model", "terzaghi", "--us-units", "--out", tmp_path / "out"
    run = cli("field", *files(tmp_path, clay, truth), *flags)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for text in (run.stdout, page):
        assert "differs from the readings by 1.00 in and 100 psf (RMS)" in text
    assert "<td>psf</td>" in page and "<td>mm</td>" not in page
    misfits = pd.read_csv(tmp_path / "out" / "misfits.csv")
    assert misfits.bias.tolist() == pytest.approx([0.0254, -4.788], rel=1e-3)


def test_a_late_plate_a_start_date_and_total_pressure(clay, truth, tmp_path, undrawn, monkeypatch):
    late = truth[3:]
    readings = pd.DataFrame(
        {
            "When": pd.Timestamp("2024-03-01") + pd.to_timedelta(late["Days"], "D"),
            "SP1 (mm)": late["SP1 (mm)"] - late["SP1 (mm)"].iloc[0],
            "Tip (kPa)": late["PZ1 (kPa)"] + 30,
        }
    )
    flags = ["--start", "2024-03-01", "--role", "Tip=total-pore-pressure", "--role", "When=date"]
    flags += [
        "--instrument",
        "Tip: z=3 m, baseline=30 kPa, tip_settles=false",
        "--model",
        "terzaghi",
    ]
    run = cli("field", *files(tmp_path, clay, readings), *flags, "--out", tmp_path / "a")
    assert run.exit_code == 0
    residuals = pd.read_csv(tmp_path / "a" / "residuals.csv")
    assert residuals["residual"].abs().max() < 1e-3
    assert residuals.query("instrument == 'SP1'")["residual"].abs().max() < 1e-6
    assert residuals["date"][0] == "2024-05-10"

    page = unescape((tmp_path / "a" / "report.html").read_text())
    printed = shlex.split(page.partition("<pre>")[2].partition("</pre>")[0])
    assert printed[:3] == ["stonecol", "field", "inputs.toml"]
    (tmp_path / "readings.csv").unlink()
    monkeypatch.chdir(tmp_path / "a")
    assert cli(*printed[1:-1], tmp_path / "b").exit_code == 0
    assert pd.read_csv(tmp_path / "b" / "residuals.csv").equals(residuals)


@pytest.mark.parametrize(
    ("changes", "blind"),
    [
        ({"provenance": {"soil.kh": "measured"}}, True),
        ({"provenance": {"soil.kh": "fitted"}}, False),
        ({"site.immediate_settlement": "20 mm"}, False),
        (
            {
                "site.immediate_settlement": "20 mm",
                "provenance": {"site.immediate_settlement": "assumed"},
            },
            True,
        ),
    ],
)
def test_a_fitted_input_is_never_called_blind(clay, truth, changes, blind):
    found = field(clay.replace(changes), truth, models="terzaghi", only="SP1")
    assert found.blind is blind and found.to_frame()["blind"].tolist() == [blind]
    assert found.findings[0].startswith("Blind" if blind else "Not blind")
    added = 0.02 * ("site.immediate_settlement" in changes)
    assert found.to_frame()["bias"][0] == pytest.approx(-added, abs=1e-6)


def test_names_stay_text_and_unrecorded_inputs_are_marked(clay, truth, tmp_path, undrawn):
    name = "=<script>$x$"
    readings = pd.DataFrame({"Days": truth["Days"], "Instrument": name})
    readings["Settlement (mm)"] = truth["SP1 (mm)"]
    page = field(clay, readings, models="terzaghi").write(tmp_path).read_text()
    assert "<script>" not in page and "=&lt;script&gt;$x$" in page
    assert page.count("<td>not recorded</td>") == 5
    for table in ("misfits.csv", "residuals.csv"):
        assert set(pd.read_csv(tmp_path / table)["instrument"]) == {f"'{name}"}


def test_a_long_record_is_thinned_and_says_so(clay):
    days = np.linspace(1, 400, 50_000)
    found = field(clay, pd.DataFrame({"Days": days, "SP1 (mm)": days}), models="terzaghi")
    assert found.to_frame()["readings"][0] == 2000
    assert any("2,000 evenly chosen of 50,000" in note for note in found.notes)


@pytest.mark.parametrize("fails", [False, True])
def test_a_missed_tolerance_or_a_failure_is_reported(
    clay, truth, tmp_path, undrawn, monkeypatch, fails
):
    method = compare.solving.methods.find_method("free-strain", "laplace")

    def poor(case, tolerance):
        if fails:
            raise stonecol.SolverError("it broke down")
        return replace(method.load()(case, tolerance), error=0.2)

    table = compare.solving.methods._methods
    monkeypatch.setitem(table, ("free-strain", "laplace"), replace(method, solver=poor))
    models = "--model", "terzaghi", "--model", "free-strain"
    run = cli("field", *files(tmp_path, clay, truth), *models, "--out", tmp_path / "out")
    assert run.exit_code == 1 and ("it broke down" if fails else "2.0e-01") in run.stderr
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert not summary["converged"]
    assert summary["note_kinds"][0] == ("method failed" if fails else "tolerance")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--model", "terzagi"], "did you mean 'terzaghi'"),
        (["--model", "han-ye"], "case.toml: column: the han-ye model cannot take this case"),
        (["--model", "cells"], "at a bundled site"),
        (["--only", "SP9"], "has no instrument 'SP9'"),
        (["--tolerance", "5"], "tolerance: must be from"),
        (["--instrument", "PZ1: z=9 m"], "--instrument PZ1: z: is below the base"),
    ],
)
def test_bad_input_gets_one_message_and_no_folder(clay, truth, tmp_path, flags, message):
    run = cli("field", *files(tmp_path, clay, truth), *flags, "--out", tmp_path / "out")
    assert run.exit_code == 2 and message in run.stderr and len(run.stderr.splitlines()) == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["port-headland"], "did you mean 'port-hedland'"),
        (["ballina", "--start", "2024-03-01"], "--start: needs --readings FILE"),
        (["ballina", "--readings", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_arguments(arguments, message):
    run = cli("field", *arguments)
    assert run.exit_code == 2 and message in run.stderr


@pytest.mark.slow
def test_many_instruments_are_drawn(clay, truth, tmp_path):
    plates = {f"SP{i} $_ (mm)": truth["SP1 (mm)"] * (1 + i / 20) for i in range(8)}
    ranged = {"soil.M": {"basis": "assumed", "range": ["1 MPa", "3 MPa"]}}
    readings = pd.DataFrame({"Days": truth["Days"], **plates})
    field(clay.replace({"provenance": ranged}), readings).write(tmp_path)
    drawn = {file.stem for file in (tmp_path / "figures").glob("*.png")}
    assert {"timeline", "timeline-2", "models", "residuals", "inputs"} <= drawn
