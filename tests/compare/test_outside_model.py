"""An answer outside its model is warned of, the same way in every command."""

import pytest
from pytest import approx
from support import cli

import stonecol
from compare.solving.methods import find_model
from compare.solving.validity import outside_model

DAY = 86400
CELL = stonecol.Case(
    cell={"spacing": "2 m", "pattern": "square"},
    column={"diameter": "0.9 m", "M": "40 MPa", "kh": "1e-4 m/s"},
    soil={"thickness": "12 m", "M": "1 MPa", "ch": "2 m2/yr"},
    load={"pressure": "80 kPa", "stress_ratio": 5},
    output={"times": ["100 d"]},
)
REMOVED = [["0 d", "0 kPa"], ["20 d", "120 kPa"], ["200 d", "120 kPa"], ["205 d", "70 kPa"]]
CLAY = {"soil.Cc": 0.5, "soil.Cr": 0.05, "soil.e0": 1.5, "soil.unit_weight": "16 kN/m3"}
CHANGED_OVER = {
    "load.history": [["50 d", "0 kPa"], ["50 d", "60 kPa"]],
    "load.vacuum.history": [["0 d", "60 kPa"], ["50 d", "60 kPa"], ["50 d", "0 kPa"]],
}


@pytest.mark.parametrize(
    ("model", "changes", "kinds"),
    [
        ("free-strain", {}, []),
        ("free-strain", {"load.pressure": "400 kPa"}, ["large strain"]),
        (
            "free-strain",
            {"load.pressure": "400 kPa", "load.footing.diameter": "4 m"},
            ["few columns"],
        ),
        ("free-strain", {"load.footing.diameter": "12 m"}, []),
        ("free-strain", {"load.stress_ratio": 1}, []),
        ("free-strain", {"load.stress_ratio": 40}, ["overstressed column"]),
        ("free-strain", {"load.cycle": {"amplitude": "30 kPa", "period": "1 d"}}, []),
        ("barron", {}, ["worse than untreated"]),
        ("equal-strain", {"column.M": "0.5 MPa"}, ["worse than untreated"]),
        ("equal-strain", {"column.M": "5 GPa"}, []),
        ("equal-strain", {"column.kh": "2e-8 m/s"}, []),
        ("equal-strain", {"column.encasement": {"stiffness": "2 MN/m", "strength": "90 kN/m"}}, []),
        ("impervious-column", {}, []),
        ("elastoplastic", {"column.yields": False, "biot.top": "rigid"}, ["overstressed column"]),
        ("elastoplastic", CLAY | {"column.friction_angle": 40, "load.history": REMOVED}, []),
        ("han-ye", CLAY | {"load.history": REMOVED}, ["rebound"]),
        ("elastoplastic", {"column.M": "3 MPa", "load.history": REMOVED}, ["rebound"]),
        ("han-ye", CHANGED_OVER, []),
        ("han-ye", CHANGED_OVER | {"cell.base": "drained"}, ["leak"]),
    ],
)
def test_each_kind_comes_only_where_it_applies(model, changes, kinds):
    assert list(outside_model(CELL.replace(changes), find_model(model))) == kinds


def test_a_floating_column_that_settles_more_than_untreated_ground():
    result = stonecol.solve(CELL.replace({"column.length": "3 m"}))
    (warning,) = result.warnings
    assert result.final_column == approx(2.219, abs=5e-4)
    assert [warning.quantities[x] for x in ("settles", "untreated")] == approx([2.219, 0.96], 1e-3)
    assert result.at(["1 d"]).warnings == result.warnings


def test_linear_rebound_keeps_its_figures_and_names_the_keys():
    changes = {"cell.pattern": "triangular", "column.diameter": "0.7 m", "column.M": "12 MPa"}
    changes |= {"soil.thickness": "9 m", "soil.ch": "3 m2/yr", "load.history": REMOVED}
    result = stonecol.solve(CELL.replace(changes), "equal-strain").at(["200 d", "1000 d"])
    assert result.settlement_mean == approx([0.486, 0.284], abs=1e-3)
    assert [result.warnings[0].quantities[x] for x in ("high", "low")] == [120, 70]


@pytest.mark.parametrize(("stiffness", "warned"), [("4 MPa", False), ("40 MPa", True)])
def test_the_column_is_warned_of_where_yield_changes_the_answer(stiffness, warned):
    case = CELL.replace({"column.M": stiffness, "soil.unit_weight": "16 kN/m3"})
    case = case.replace({"biot.top": "rigid"})
    elastic = stonecol.solve(case.replace({"column.yields": False}), "elastoplastic")
    stone = stonecol.solve(case, "elastoplastic")
    assert (stone.final_settlement > 1.1 * elastic.final_settlement) == warned
    assert bool(elastic.warnings) == warned
    if warned:
        drained = elastic.at(["50 yr"]).extra["stress_column_kPa"][0]
        assert elastic.warnings[0].quantities["carried"] == approx(drained, abs=0.5)


def test_every_command_gives_the_same_warning():
    (warning,) = stonecol.solve("port-hedland", "han-ye").warnings
    assert "29%" in warning
    assert stonecol.compare("port-hedland", "han-ye").warnings[0].endswith(warning[9:])
    assert stonecol.check("port-hedland", "han-ye").warnings == [warning]
    for command in ("solve", "check", "compare", "design"):
        run = cli(command, "port-hedland", "--model", "han-ye")
        (line,) = (line for line in run.stderr.splitlines() if line.startswith("Warning"))
        assert warning.removeprefix("Warning: ") in line


@pytest.mark.slow
def test_a_campaign_has_a_column_for_them(tmp_path, undrawn):
    study = tmp_path / "study.toml"
    study.write_text('base = "port-hedland"\n[vary]\n"soil.E" = ["1 MPa", "9 MPa"]\n')
    soft, stiff = stonecol.campaign(study, tmp_path / "out", workers=1).to_frame().outside_model
    assert "small strain" in soft and not isinstance(stiff, str)


def test_a_sand_seam_is_closed_until_it_is_said_to_be_open():
    clay = {"thickness": "6 m", "M": "2 MPa", "ch": "1.5 m2/yr"}
    sand = {"thickness": "0.1 m", "M": "40 MPa", "kh": "1e-4 m/s"}
    case = stonecol.Case(
        model="terzaghi", cell={"base": "drained"}, soil=[clay, sand, clay, sand],
        load={"pressure": "60 kPa"},
    )  # fmt: skip
    closed, opened = stonecol.solve(case), stonecol.solve(case.replace({"soil[2].drained": True}))
    assert (closed.t50 / DAY, opened.t50 / DAY) == approx((1726, 431), rel=3e-3)
    (note,) = closed.notes
    assert note.topic == ("closed seam", ("soil[2]",)) and not opened.notes


def test_cv_alone_serves_for_both_directions():
    soil = {"thickness": "5 m", "mv": "0.6 m2/MN", "cv": "2 m2/yr"}
    case = CELL.replace({"soil": [soil]})
    natural = stonecol.solve(case, "terzaghi")
    assert natural.t50 / DAY == approx(898, abs=0.5)
    assert not any("kh or ch" in note for note in natural.notes)
    assert any("radial flow uses kv or cv" in note for note in stonecol.solve(case).notes)


@pytest.mark.parametrize(
    ("key", "meant"),
    [("Cs", "Cr"), ("Ccc", "Cc"), ("Ca", "Calpha"), ("cu", "su"), ("k", "kh"), ("c_v", "cv")],
)
def test_a_suggestion_is_of_the_same_kind_of_quantity(key, meant):
    with pytest.raises(stonecol.InputError, match=f"did you mean '{meant}'"):
        CELL.replace({f"soil.{key}": 0.04})
