"""`section` and `stability` as a user meets them: refusals, tables and the report."""

import json

import numpy as np
import pandas as pd
import pytest
from support import REFERENCE, cli, reference_case

import stonecol
from stonecol.practice.section.tables import slices_table

LAYER = {"thickness": "0.1 m", "unit_weight": "16 kN/m3", "M": "2 MPa", "cv": "1 m2/yr"}
TANK = {"load": {"pressure": "50 kPa", "footing": {"diameter": "20 m"}}}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"load.embankment.crest_width": "31 m"}, "load.embankment"),
        ({"load.embankment": None}, "load.embankment"),
        ({"section.berm": {"width": "5 m", "height": "4.5 m"}}, "section.berm.height"),
        ({"section.berm": {"width": "-5 m", "height": "1 m"}}, "section.berm.width"),
        ({"section.berm": {"width": "5 m"}}, "section.berm.height"),
        ({"section.traffic": "-1 kPa"}, "section.traffic"),
        ({"section.treated_width": "-1 m"}, "section.treated_width"),
        ({"section.reinforcement": {"strength": "100 kPa"}}, "section.reinforcement.strength"),
        ({"section.offsets": ["-1 m"]}, "section.offsets"),
        (TANK | {"section.traffic": "10 kPa"}, "section.traffic"),
        ({"section.offsets": [f"{i} m" for i in range(201)]}, "section.offsets"),
        ({"soil": [LAYER] * 101}, "soil"),
        ({"output.times": [f"{i} d" for i in range(501)]}, "output.times"),
        ({"load.fill.history": [[f"{i} d", f"{i * i} mm"] for i in range(402)]}, "load.fill"),
    ],
)
@pytest.mark.parametrize("command", [stonecol.section, stonecol.stability])
def test_bad_or_outsize_input_is_refused_by_its_key(command, changes, key):
    with pytest.raises(stonecol.InputError) as raised:
        command(reference_case("crust-slope").replace(changes))
    assert raised.value.key.startswith(key)


@pytest.mark.parametrize(
    "flags", [("--model", "cels"), ("--handover", "5 m"), ("--handover", "900 yr")]
)
def test_a_bad_flag_writes_nothing(flags, tmp_path):
    run = cli("section", "embankment", *flags, "--out", tmp_path / "out")
    assert run.exit_code == 2 and flags[0] in run.stderr
    assert not (tmp_path / "out").exists()


def test_a_tank_has_no_slope_and_a_method_must_be_known():
    with pytest.raises(stonecol.InputError, match="footing"):
        stonecol.stability(reference_case("crust-slope").replace(TANK))
    with pytest.raises(stonecol.InputError, match="spencer"):
        stonecol.stability("embankment", "spenser")


def test_a_checker_can_add_up_the_slices():
    found = stonecol.stability(reference_case("crust-slope"))
    sums = {}
    for method, factor in found.undrained.items():
        *rows, _ = slices_table(factor).rows
        sums[method] = np.array([row[-2:] for row in rows], dtype=float).sum(axis=0)
    assert sums["bishop"][1] / sums["bishop"][0] == pytest.approx(found.least, rel=3e-3)
    assert abs(sums["spencer"][1]) < 5e-3 * sums["spencer"][0]


def test_the_report_and_its_files(tmp_path, undrawn):
    case = stonecol.load_case("embankment").replace({"output.times": ["95 d", "1 yr"]})
    found = stonecol.section(case.replace({"title": "<b>Road</b>"}))
    page = found.write(tmp_path / "out").read_text("utf-8")
    assert "<b>Road" not in page
    figures = ("The section, to scale", "The lifts", "The movement", "The undrained strength")
    places = [page.index(f'<img alt="{caption}') for caption in figures]
    assert places == sorted(places)
    trough = pd.read_csv(tmp_path / "out" / "results.csv")
    assert [*trough][:4] == ["time_s", "x_m", "settlement_m", "outward_m"]
    np.testing.assert_allclose(trough, found.to_frame(), rtol=1e-5)
    summary = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))
    by_spencer = stonecol.stability(case, "spencer").least
    assert summary["least_factor"] == pytest.approx(by_spencer, rel=1e-3)
    assert summary["after_handover"]["differential_m"] == found.remaining.differential


def test_the_figures_are_drawn(tmp_path):
    run = cli("section", REFERENCE / "crust-slope.toml", "--us-units", "--out", tmp_path / "out")
    assert run.exit_code == 0
    for name in ("section", "factor", "trough"):
        assert (tmp_path / "out" / "figures" / f"{name}.png").stat().st_size > 10_000


def test_strength_reduction_reports_its_mechanism(tmp_path):
    case, out = REFERENCE / "crust-slope.toml", tmp_path / "out"
    assert cli("stability", case, "--method", "reduction", "--out", out).exit_code == 0
    row = pd.read_csv(out / "stability.csv").iloc[0]
    assert (row.time_s, row.factor) == (0, pytest.approx(1.217, rel=0.02))  # as on a circle
    assert 5.06 < row.depth_m < 8  # the underside of a band about that circle
    assert (out / "figures" / "mechanism.png").stat().st_size > 10_000


def test_strength_reduction_picks_its_times_and_refuses_too_many():
    case = stonecol.load_case("embankment")
    found = stonecol.stability(case, "reduction")
    assert found.to_frame().time_s.tolist() == [95 * 86_400]
    assert found.least == pytest.approx(found.undrained["bishop"].factor, rel=0.05)
    with pytest.raises(stonecol.InputError, match="at most 50"):
        stonecol.stability(
            case.replace({"output.times": [f"{i} d" for i in range(51)]}), "reduction"
        )


def test_a_tank_gives_its_bearing_and_warns_when_that_is_low():
    soil = [LAYER | {"thickness": "40 m", "su": "10 kPa"}]
    found = stonecol.section(reference_case("crust-slope").replace(TANK | {"soil": soil}))
    assert 5.14 * 10 / 50 < found.bearing.factor < 6.3 * 10 / 50  # a strip's, and a rough disc's
    assert f"{found.bearing.factor:.2f}" in found.headline
    assert found.warnings[0].kind == "low factor"


def test_the_headline_is_the_last_row_of_the_trough():
    found = stonecol.section("embankment")
    assert found.trough.settlement[-1, 0] == pytest.approx(found.final.centre, rel=1e-6)
    assert found.greatest[1] == pytest.approx(found.trough.settlement[-1].max())
