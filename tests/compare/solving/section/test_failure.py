"""Every command says first of all when the ground cannot carry its load. All are synthetic."""

import pytest
from support import cli

import stonecol
from compare.solving.section.cells import Cells

DRAINS = {
    "cell": {"spacing": "1.3 m", "pattern": "triangular"},
    "drain": {"width": "100 mm", "thickness": "4 mm"},
}
CLAY = {"unit_weight": "16 kN/m3", "e0": 1.8, "Cc": 0.6, "cv": "1.5 m2/yr"}
CRUST = CLAY | {"thickness": "1 m", "unit_weight": "18 kN/m3", "POP": "50 kPa", "su": "40 kPa"}


def _fill(height, days, **shape):
    history = [["0 d", "0 m"], [f"{days} d", f"{height} m"]]
    return {"fill": {"unit_weight": "20 kN/m3", "history": history}, **shape}


def _by_ratio(height=3.3):
    soil = CLAY | {"thickness": "20 m", "POP": "15 kPa", "strength_ratio": 0.25}
    load = _fill(height, 5, embankment={"crest_width": "24 m", "base_width": "37 m"})
    return stonecol.Case.from_dict(DRAINS | {"soil": [soil], "load": load})


@pytest.mark.parametrize("method", ["bishop", "spencer", "reduction"])
def test_strength_is_not_averaged_over_a_thick_layer(method):
    assert stonecol.stability(_by_ratio(), method).least == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize(
    "shape", [{}, {"embankment": {"crest_width": "24 m", "base_width": "44 m"}}]
)
def test_a_layer_with_no_strength_is_not_left_out(shape):
    soil = [CRUST, CLAY | {"thickness": "11 m", "unit_weight": "15 kN/m3", "OCR": 1.3}]
    tables = DRAINS | {"ground": {"water_table": "1 m"}, "soil": soil}
    first = stonecol.solve(stonecol.Case.from_dict(tables | {"load": _fill(5, 20, **shape)}))
    assert first.warnings[0].kind == "ground fails"
    assert "soil[2]" in first.warnings[0]


def _quick_check(case):
    return stonecol.check(case, tolerance=0.05)


@pytest.mark.parametrize("command", [stonecol.solve, _quick_check, stonecol.section])
def test_a_failure_comes_first(command):
    found = command(_by_ratio().replace({"output.times": ["5 d"]}))
    assert found.warnings[0].kind == "ground fails"


@pytest.mark.parametrize("command", ["solve", "section"])
def test_the_terminal_says_so(command, tmp_path):
    (tmp_path / "a.toml").write_text(_by_ratio().to_toml())
    run = cli(command, tmp_path / "a.toml")
    assert run.exit_code == 0
    assert "ground fails" in run.stdout + run.stderr


def test_ground_that_stands_is_not_said_to_fail():
    for case in (_by_ratio(0.6), stonecol.load_case("embankment")):
        assert not {"ground fails", "ground may fail"} & {
            x.kind for x in stonecol.solve(case).notes
        }


def test_failure_and_spreading_solve_each_cell_once(monkeypatch):
    built, build = [], Cells._cell
    monkeypatch.setattr(Cells, "_cell", lambda cells, at: built.append(at) or build(cells, at))
    result = stonecol.solve(_by_ratio())
    assert result.warnings[0].kind == "ground fails"
    assert result.centreline()["spreading_m"].iloc[-1] > 0
    assert len(built) == len(set(built)) > 5


def test_a_fill_that_fails_on_its_way_to_a_level_is_said_to():
    levels = {"load.fill.history": None, "load.fill.levels": [["0 d", "0 m"], ["5 d", "3.3 m"]]}
    assert stonecol.solve(_by_ratio().replace(levels)).warnings[0].kind == "ground fails"
