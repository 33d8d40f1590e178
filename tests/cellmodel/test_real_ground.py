"""The keys of real ground: what they mean, and what is refused or doubted."""

import math

import numpy as np
import pytest

import stonecol
from cellmodel.physics.plausibility import cautions
from stonecol import Case, InputError

CLAY = {
    "thickness": "8 m",
    "unit_weight": "15 kN/m3",
    "Cc": 0.8,
    "Cr": 0.1,
    "e0": 2.0,
    "cv": "1 m2/yr",
}
COLUMN = {"diameter": "0.8 m", "M": "40 MPa", "kh": "1e-5 m/s", "friction_angle": 40}
DRAIN = {"drain": {"width": "100 mm", "thickness": "4 mm"}, "column": None}
SUCTION = [["0 d", "60 kPa"]]


def case(**changes):
    base = Case(cell={"radius": "1.2 m"}, column=COLUMN, soil=CLAY, load={"pressure": "80 kPa"})
    return base.replace({key.replace("__", "."): value for key, value in changes.items()})


@pytest.mark.parametrize(
    "changes, key, cause",
    [
        ({"soil__Cr": 0.9}, "soil[1].Cr", "above Cc"),
        ({"soil__recompression_ratio": 0.3}, "soil[1].recompression_ratio", "above Cc"),
        ({"soil": [CLAY | {"OCR": 1.5, "POP": "20 kPa"}]}, "soil[1].POP", "conflicts with OCR"),
        ({"soil": [CLAY | {"M": "1 MPa"}]}, "soil[1].Cc", "conflicts with M"),
        ({"soil__OCR": 0.8}, "soil[1].OCR", "at least 1"),
        ({"soil__e0": None}, "soil[1].e0", "compression_ratio"),
        ({"soil__unit_weight": None}, "soil[1].unit_weight", "is missing"),
        ({"soil__unit_weight": "5 kN/m3"}, "soil[1].unit_weight", "lighter than water"),
        (
            {"soil": [{"thickness": "1 m", "M": "9 MPa", "drained": True}, CLAY]},
            "soil[1].unit_weight",
            "soil[2]",
        ),
        ({"soil__M": "1 MPa", "soil__Calpha": 0.02}, "soil[1].Calpha", "needs Cc"),
        ({"soil__Calpha": 2.4}, "soil[1].Calpha", "per cent"),
        ({"soil__drained": "perhaps"}, "soil[1].drained", "true or false"),
        ({"column__dilation_angle": 45}, "column.dilation_angle", "friction"),
        ({"column__encasement": {"stiffness": "2000 kPa"}}, "column.encasement.stiffness", "kN/m"),
        ({"drain": DRAIN["drain"]}, "drain", "conflicts with column"),
        (DRAIN | {"drain__thickness": None}, "drain.thickness", "is missing"),
        (DRAIN | {"drain__length": "9 m"}, "drain.length", "only 8 m deep"),
        (
            {"load__vacuum": {"history": [["0 d", "1.2 bar"]]}},
            "load.vacuum.history[1]",
            "atmosphere",
        ),
        ({"load__vacuum": {"history": [["0 d", "-60 kPa"]]}}, "load.vacuum.history[1]", "positive"),
        ({"column": None, "load__vacuum": {"history": SUCTION}}, "load.vacuum", "membrane"),
        (
            DRAIN | {"drain__installed": "5 d", "load__vacuum": {"history": SUCTION}},
            "load.vacuum.history",
            "before",
        ),
        ({"column": None, "cell__top": "impervious"}, "cell.top", "no water can leave"),
        (
            {"load__embankment": {"crest_width": "9 m", "base_width": "8 m"}},
            "load.embankment.crest_width",
            "greater",
        ),
        ({"load__pressure": "1 t/ft2"}, "load.pressure", "tsf"),
    ],
)
def test_bad_input_names_its_key_and_cause(changes, key, cause):
    with pytest.raises(InputError) as raised:
        case(**changes)
    assert raised.value.key == key
    assert cause in raised.value.cause


@pytest.mark.parametrize(
    "key, value, advice", [("Cs", 0.1, "'C[crk]'"), ("cw", "1 m2/yr", "'c[hv]'")]
)
def test_a_suggested_key_is_of_the_same_kind(key, value, advice):
    with pytest.raises(InputError, match=f"did you mean {advice}"):
        case(soil=[CLAY | {key: value}])


@pytest.mark.parametrize(
    "changes, key",
    [
        ({"soil__Calpha": 0.002}, "soil[1].Calpha"),
        ({"soil__Calpha": 0.1}, "soil[1].Calpha"),
        ({"soil__Cc": 0.8 / 3, "soil__Cr": 0.03}, "soil[1].Cc"),
        ({"soil__compression_ratio": 0.8}, "soil[1].compression_ratio"),
        (DRAIN | {"drain__discharge_capacity": "100 m3/s"}, "drain.discharge_capacity"),
    ],
)
def test_values_far_from_practice_are_doubted(changes, key):
    assert cautions(case()) == []
    assert [caution.keys[0] for caution in cautions(case(**changes))] == [key]


def test_cc_chooses_the_model_unless_one_is_named():
    assert case().model == "elastoplastic"
    assert "model" not in case().to_dict()
    assert case(soil__M="1 MPa", load__stress_ratio=3).model == "free-strain"
    assert case(model="barron").model == "barron"


@pytest.mark.parametrize(
    "changes",
    [
        {
            "soil__compression_ratio": 0.8 / 3,
            "soil__recompression_ratio": 0.1 / 3,
            "soil__e0": None,
        },
        {"soil__effective_unit_weight": "5.19 kN/m3"},
        {"soil__ch": "1 m2/yr", "soil__cv": None},
        {"cell__area_ratio": 1 / 9},
        {
            "load__fill": {"unit_weight": "20 kN/m3", "history": [["0 d", "4 m"]]},
            "load__pressure": None,
        },
        {"SOIL__cc": "0,8", "soil__ocr": 1, "ground__water_table": "0 ft"},
    ],
)
def test_other_ways_to_say_the_same(changes):
    output = {"output__times": ["30 d", "300 d"]}
    same = stonecol.solve(case(**changes, **output))
    assert stonecol.distance(same, stonecol.solve(case(**output))) < 1e-8


def test_initial_stress_by_hand():
    ground = case(ground__water_table="2 m", ground__surface_pressure="0.4 kPa")
    assert ground.initial_stress([0, 1, 6]) == pytest.approx([1, 15.4, 90.4 - 4 * 9.81])


def test_load_spread_and_band_drains_by_hand():
    wide = case(load__embankment={"crest_width": "10 m", "base_width": "30 m"})
    assert wide.load.influence([0, 5], 8) == pytest.approx([1, 2 * 0.4714], abs=1e-4)
    strip = case(load__embankment={"crest_width": "10 m", "base_width": "10 m"})
    assert strip.load.influence(5, 8) == pytest.approx(0.5 + 1 / math.pi)
    assert 2 * case(**DRAIN).ground.a == pytest.approx(0.0662, abs=1e-4)


def test_a_linear_model_settles_untreated_ground_by_the_secant_modulus():
    natural = case(column=None, soil__POP="25 kPa", ground__water_table="1 m")
    linear = stonecol.solve(natural, "terzaghi")
    assert linear.final_settlement == pytest.approx(
        stonecol.solve(natural).final_settlement, rel=1e-3
    )
    assert any("secant modulus" in note for note in linear.notes)


def test_chosen_times_end_at_the_design_life():
    result = stonecol.solve("embankment")
    assert result.times[-1] == 50 * 365.25 * 86400
    assert result.columns()["U_mean"][-1] == pytest.approx(1)
    assert np.isin(result.case.knots[1:], result.times).all()
    default = result.case.replace({"output": None})
    assert default.life == (10_000 + 95) * 86400
