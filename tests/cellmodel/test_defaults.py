"""A default is what a careful engineer would assume. It is listed, with what it costs."""

import math
import pickle

import pytest
from pytest import approx
from support import cli

import stonecol
from cellmodel.notes import Severity, as_note, gravest_first, routine, warning
from cellmodel.wording import shown_in
from compare.solving.assumed import settlement_costs

COLUMNS = stonecol.Case(
    cell={"spacing": "2.2 m", "pattern": "triangular"},
    column={"diameter": "0.9 m", "M": "40 MPa", "kh": "2e-5 m/s"},
    soil={"thickness": "8 m", "M": "2 MPa", "ch": "2 m2/yr"},
    load={"history": [["0 d", "0 kPa"], ["30 d", "80 kPa"]]},
    output={"times": ["30 d", "100 d", "900 d"]},
)
CLAY = {"thickness": "10 m", "unit_weight": "15 kN/m3", "e0": 2.2, "Cc": 0.9, "POP": "15 kPa"}
DRAINS = COLUMNS.replace(
    {"column": None, "drain.radius": "33 mm", "soil": [CLAY | {"kh": "1.5e-9 m/s"}]}
)


def assumed(case, model=None):
    return stonecol.solve(case, model).assumptions.set_index("key")


def test_a_thin_drained_layer_does_not_switch_the_model():
    skin = {"thickness": "1 cm", "M": "20 MPa", "drained": True}
    covered = COLUMNS.replace({"soil": [skin, *COLUMNS.to_dict()["soil"]]})
    plain, other = stonecol.solve(COLUMNS), stonecol.solve(covered)
    assert plain.model == other.model == "elastoplastic"
    assert other.final_settlement == approx(plain.final_settlement, rel=0.02)


@pytest.mark.parametrize(
    ("changes", "model"),
    [
        ({"load.stress_ratio": 3}, "free-strain"),
        ({"load.cycle": {"amplitude": "9 kPa", "period": "1 d"}}, "free-strain"),
        ({"cell": {"spacing": "3 m", "geometry": "plane-strain"}}, "free-strain"),
        ({"load.arching": {"edge_pressure": "30 kPa"}}, "arching"),
        ({"load.stress_ratio": 3, "soil": [CLAY | {"cv": "1 m2/yr"}]}, "elastoplastic"),
    ],
)
def test_a_key_that_needs_another_model_gets_it(changes, model):
    assert COLUMNS.replace(changes).model == model


@pytest.mark.parametrize(
    ("case", "stated"),
    [
        (
            COLUMNS,
            {
                "column.friction_angle": 40,
                "soil.unit_weight": "15 kN/m3",
                "smear": {"radius": "0.675 m", "permeability_ratio": 0.4},
                "biot.top": "fill",
            },
        ),
        (DRAINS, {"soil.Ck": 1.1, "smear": {"radius": "0.15 m", "permeability_ratio": 1 / 3}}),
        (COLUMNS.replace({"load.footing.diameter": "20 m"}), {"biot.top": "rigid"}),
    ],
)
def test_the_defaults_are_those_of_the_manual(case, stated):
    left, given = stonecol.solve(case), stonecol.solve(case.replace(stated))
    assert stonecol.distance(left, given) < 1e-9
    assert len(given.assumptions) < len(left.assumptions)


@pytest.mark.parametrize(
    ("case", "otherwise"),
    [
        (COLUMNS, {"column.yields": False}),
        (COLUMNS, {"smear": False}),
        (DRAINS, {"smear": False}),
        (DRAINS, {"soil.Ck": math.inf}),
    ],
)
def test_no_default_is_the_favourable_end(case, otherwise):
    usual, favourable = stonecol.solve(case), stonecol.solve(case.replace(otherwise))
    assert favourable.t90 < 0.9 * usual.t90
    assert stonecol.Case(**case.replace(otherwise).to_dict()) == case.replace(otherwise)


def test_smear_never_passes_the_cell_and_cement_does_not_yield():
    close = COLUMNS.replace({"cell.radius": "0.5 m", "column.M": "2 GPa"})
    table = assumed(close)
    assert table.value["smear.radius"] == approx(0.5)
    assert "column.friction_angle" not in table.index


def test_free_strain_assumes_the_ratio_of_the_drained_elastic_cell():
    case = COLUMNS.replace({"cell.area_ratio": 1 / 9, "column.M": "20 MPa"})
    coupled = stonecol.solve(case.replace({"biot.top": "rigid", "output.times": ["90 yr"]}), "biot")
    table = assumed(case, "free-strain")
    assert list(table.index) == ["load.stress_ratio"]
    assert table.value.iloc[0] == approx(coupled.stress_ratio[-1], rel=0.01)


def test_a_results_case_is_written_and_changed_as_it_was_given():
    solved = stonecol.solve(COLUMNS).case
    assert solved.column.friction_angle == 40
    assert solved.to_toml() == COLUMNS.to_toml()
    assert solved.replace({"cell.radius": "0.5 m"}).smear is None
    assert stonecol.solve(solved, "equal-strain").case.smear is None


def test_each_cost_is_the_answer_at_that_end_and_the_greatest_leads():
    costs = settlement_costs(stonecol.solve(COLUMNS))
    (K0,) = (cost for cost in costs.each if cost.assumptions[0].key == "soil[1].K0")
    for value, end in ((0.6, K0.low), (1.4, K0.high)):
        alone = stonecol.solve(COLUMNS.replace({"soil.K0": value}))
        assert end["final"] == approx(alone.final_settlement, rel=4e-3)
    assert K0.low["final"] > costs.answer["final"] > K0.high["final"]
    effects = [costs.effect(cost) for cost in costs.each]
    assert effects == sorted(effects, reverse=True)


def test_the_terminal_shows_what_was_assumed(tmp_path):
    (tmp_path / "site.toml").write_text(COLUMNS.to_toml())
    shown = cli("solve", tmp_path / "site.toml").stdout
    assert "0.6 to 1.4" in shown and "35° to 45°" in shown


def test_a_note_is_text_that_keeps_its_data():
    note = warning(
        "heave", "{keys} lifts {by:settlement}: {name}.", "soil[2]", by=0.0254, name="{x}"
    )
    assert note == "Warning: soil[2] lifts 25.4 mm: {x}."
    again = pickle.loads(pickle.dumps(note))
    with shown_in(us_units=True):
        assert again.about("P1").sentence == "P1: soil[2] lifts 1 in: {x}."
    assert gravest_first([routine("a", "A."), note, "B.", note]) == [note, "B.", "A."]
    assert as_note(str(note)).severity == Severity.WARNING
