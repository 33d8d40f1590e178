"""Where `elastoplastic` falls short of `biot-plastic`, it warns."""

import math

import pytest
from support import reference_case

import stonecol
from cellmodel.physics.ends import end_settlements
from compare.campaigns.definition.loading import load_campaign
from compare.solving.methods import find_model, objection
from compare.solving.validity import outside_model

CLOSURE = load_campaign("closure")
LIGHT = {"cell.area_ratio": 0.28, "load.history[2][2]": "45 kPa", "soil.thickness": "5 m"}
# A stiff elastic column under a raft, which stops just short of firm ground.
PUNCHING = (
    {"soil.thickness": "5 m", "soil.OCR": 1.0, "column.length": "4.5 m", "column.E": "200 MPa"}
    | {"column.friction_angle": None, "column.dilation_angle": None}
    | {"biot.top": "rigid"}
)


def kinds(case):
    return list(outside_model(case, find_model("elastoplastic")))


def test_the_ends_of_an_elastic_column_in_linear_soil():
    case = reference_case("plastic-cell").replace(
        {"column.friction_angle": None, "column.dilation_angle": None, "column.cohesion": None}
        | {"column.length": "5 m", "biot.top": "flexible"}
    )
    untreated = 100 / (1500 * 0.7 / (1.3 * 0.4))
    treated = untreated / (8 / 9 + 20 / 9)
    end = (untreated - treated) * 0.4 * (1 - math.exp(-5 / 0.4))
    assert end_settlements(case) == pytest.approx((5 * treated + 3 * untreated, end, end))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        (LIGHT, ["column ends"]),
        (LIGHT | {"biot.top": "rigid"}, []),
        ({"column.length": "5 m"}, ["floating column"]),
        ({"column.length": "5 m", "biot.top": "rigid"}, []),
    ],
)
def test_the_warnings_come_only_in_their_regions(changes, expected):
    case = CLOSURE.base.replace(changes)
    assert kinds(case) == expected
    assert not outside_model(case, find_model("biot-plastic"))


def test_the_wide_regions_have_a_note():
    def said(changes):
        notes = find_model("elastoplastic").notes(CLOSURE.base.replace(changes))
        return [word for word in ("end of loading", "t90") if word in " ".join(notes)]

    assert said({"soil.Calpha": None}) == ["end of loading"]
    assert said({"soil.Calpha": 0.02, "biot.top": "rigid"}) == ["t90"]


def test_a_column_that_ends_on_sand_does_not_count_as_floating():
    assert kinds(stonecol.load_case("embankment")) == []


@pytest.mark.parametrize(
    ("changes", "cause", "share"),
    [(LIGHT, "beside the column's head", 0.9), (PUNCHING, "at its tip", 0.5)],
    ids=["head", "tip"],
)
def test_a_cell_warned_of_its_ends_does_settle_more(changes, cause, share):
    case = CLOSURE.base.replace(changes)
    quick = stonecol.solve(case, "elastoplastic")
    full = stonecol.solve(case, "biot-plastic", tolerance=0.1)
    assert quick.final_settlement < share * full.final_settlement
    assert any(cause in warning for warning in quick.warnings)


def test_a_floating_column_under_a_flexible_fill_does_settle_sooner():
    case = CLOSURE.base.replace({"column.length": "5 m", "output.times": ["30 d"]})
    quick = stonecol.solve(case, "elastoplastic")
    full = stonecol.solve(case, "biot-plastic", tolerance=0.1)
    assert quick.settlement_mean[0] < 0.92 * full.settlement_mean[0]
    assert "cannot punch" in quick.warnings[0]


def test_both_models_take_every_case_of_the_campaign():
    cases = [CLOSURE.recipe.case(CLOSURE.design.values(n)) for n in range(1, 121)]
    models = [find_model(name) for name in ("elastoplastic", "biot-plastic")]
    assert not any(objection(model, case) for case in cases for model in models)
    assert sum(case.ground.floating for case in cases) == 48
