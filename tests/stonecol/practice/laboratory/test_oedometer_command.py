import json
import tomllib
from pathlib import Path

import openpyxl
import pytest
from support import cli
from synthetic_oedometer import simulated

import stonecol
from cellmodel.inputs.units import YEAR

MANUAL = Path(__file__).parents[4] / "docs" / "oedometer.md"
CASE = """[load]
pressure = "60 kPa"
[[soil]]
thickness = "5 m"
unit_weight = "15 kN/m3"
"""


def test_the_printed_keys_load_in_a_case(tmp_path):
    run = cli("oedometer", "synthetic-clay")
    (tmp_path / "a.toml").write_text(CASE + run.stdout.split("\n\n")[1], "utf-8")
    case = stonecol.load_case(tmp_path / "a.toml")
    soil = case.soil[0]
    assert case.model == "elastoplastic"
    assert (soil.e0, soil.Cc, soil.Cr) == pytest.approx((2, 0.6, 0.075), rel=0.01)
    assert (soil.Calpha, soil.POP + 40, soil.cv * YEAR) == pytest.approx((0.024, 70, 1.5), rel=0.03)
    assert "Synthetic" in run.stdout
    assert "Warning" not in run.stderr
    shown = tomllib.loads(MANUAL.read_text("utf-8").split("```toml")[1].split("```")[0])
    manual = case.replace({f"soil[1].{key}": value for key, value in shown.items()}).soil[0]
    for key in shown:
        assert getattr(manual, key) == pytest.approx(getattr(soil, key), rel=0.02)


def test_us_units_give_the_same_layer():
    metric, us = (
        cli("oedometer", "synthetic-clay", *flags).stdout for flags in ([], ["--us-units"])
    )
    assert "kPa" not in us
    first, second = (
        stonecol.Case.from_dict(tomllib.loads(CASE + text.split("\n\n")[1])).soil[0]
        for text in (metric, us)
    )
    assert (second.POP, second.cv) == pytest.approx((first.POP, first.cv), rel=0.005)


def test_the_report_keeps_a_name_as_text(tmp_path, undrawn):
    name = '=1+1 <b>"x"</b>\nOCR = 9'
    found = stonecol.oedometer(simulated().assign(Specimen=name), height="20 mm")
    page = found.write(tmp_path).read_text("utf-8")
    assert "<b>&" not in page
    assert page.index("compression_ratio =") < page.index("<img")
    assert page.count("<img") == 2 + 9
    assert tomllib.loads((tmp_path / "keys.toml").read_text("utf-8")) == found.keys
    assert "'=1+1" in (tmp_path / "results.csv").read_text("utf-8")
    book = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))["specimens"][0]
    assert summary["misfit"]["share"] == found.specimens[0].simulation.misfit


def test_the_misfit_shows_a_soil_that_the_keys_do_not_describe():
    frame = simulated()
    frame.loc[frame["Step"] == 8, "Settlement (mm)"] += 3  # a slip that no key can hold
    found = stonecol.oedometer(frame, height="20 mm")
    assert found.specimens[0].simulation.rms > 0.04
    assert "misfit" in [note.kind for note in found.warnings]


@pytest.mark.parametrize(
    "flag, value, cause",
    [
        ("--height", "20", "has no unit"),
        ("--e0", "-1", "is outside"),
        ("--drainage", "dubble", "did you mean 'double'"),
        ("--specimen", "BH9", "is not in the file"),
        ("--unit", "time=kPa", "is not a unit of time"),
        ("--columns", "step,stres kPa", "did you mean 'stress'"),
    ],
)
def test_a_bad_flag_is_named_and_nothing_is_written(flag, value, cause, tmp_path):
    run = cli("oedometer", "synthetic-clay", flag, value, "--out", str(tmp_path / "out"))
    assert run.exit_code == 2
    assert run.stderr.startswith(f"Error: synthetic-clay: {flag}: ")
    assert cause in run.stderr
    assert list(tmp_path.iterdir()) == []
