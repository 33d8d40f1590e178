"""Groundwater, levels, loads on the fill, and values that vary through a layer."""

import pickle

import numpy as np
import pytest
from pytest import approx

import stonecol

DAY, WATER = 86400, 9.81
CLAY = {
    "thickness": "8 m",
    "unit_weight": "15 kN/m3",
    "compression_ratio": 0.25,
    "recompression_ratio": 0.025,
    "cv": "10 m2/yr",
}
FILL = {"unit_weight": "20 kN/m3", "history": [["0 d", "0 m"], ["10 d", "5 m"]]}
SITE = stonecol.Case(
    ground={"surface_pressure": "10 kPa"}, cell={"base": "drained"}, soil=CLAY, load={"fill": FILL}
)
Z = (np.arange(8000) + 0.5) / 1000


def drained(initial, load, past=None):
    past = initial if past is None else past
    strain = 0.025 * np.log10(1 + load / initial)
    return 8 * np.mean(strain + 0.225 * np.log10(np.maximum((initial + load) / past, 1)))


def test_a_pressure_acts_on_top_of_the_fill():
    case = SITE.replace({"load.history": [["5 d", "0 kPa"], ["5 d", "20 kPa"]]})
    assert case.history.before([5 * DAY]) == approx(50)
    assert case.history.after([5 * DAY, 99 * DAY]) == approx([70, 120])
    assert SITE.replace({"load.pressure": "20 kPa"}).history.final == approx(120)


def test_fill_under_water_weighs_less():
    case = SITE.replace({"ground.water_table": "-2 m"})
    assert case.history.after(DAY * np.array([2, 4, 10])) == approx(
        [20 - WATER, 2 * (20 - WATER), 100 - 2 * WATER]
    )
    assert case.initial_stress(8) == approx(10 + 8 * (15 - WATER))
    assert case.sinkable.final == approx(3.5)


def test_an_artesian_head_lightens_the_clay():
    case = SITE.replace({"ground.base_head": "2 m", "load": {"pressure": "40 kPa"}})
    by_hand = drained(10 + (15 - WATER) * Z - 2 * WATER * Z / 8, 40)
    assert stonecol.solve(case).final_settlement == approx(by_hand, rel=2e-3)
    assert by_hand == approx(0.966, abs=1e-3)


def test_seepage_loses_its_head_in_each_layer_by_its_resistance():
    layers = [CLAY | {"cv": None, "kv": f"{k} m/s"} for k in (3e-9, 1e-9)]
    case = SITE.replace({"soil": layers, "ground.base_head": "4 m"})
    assert case.initial_stress.pore_pressure([8, 16]) == approx(WATER * np.array([9, 20]))


def test_only_a_change_below_the_ground_is_an_excess_pressure():
    water = SITE.replace({"ground.water_table": [["0 d", "-1 m"], ["3 d", "2 m"]]}).water
    assert water.top.after(DAY * np.array([0.5, 1, 3])) == approx([0, 0, -2 * WATER])
    assert water.base.final == approx(-2 * WATER)


def test_a_linear_model_refuses_water_that_changes():
    case = SITE.replace({"ground.base_head": [["0 d", "0 m"], ["9 d", "-3 m"]]})
    with pytest.raises(stonecol.Unsupported, match="elastoplastic") as caught:
        stonecol.solve(case, "terzaghi")
    assert caught.value.key == "ground.base_head"


def test_preconsolidation_may_vary_through_a_layer():
    case = SITE.replace({"soil.POP": ["60 kPa", "0 kPa"]})
    initial = 10 + (15 - WATER) * Z
    by_hand = drained(initial, 100, initial + 60 * (1 - Z / 8))
    for model in ("elastoplastic", "terzaghi"):
        assert stonecol.solve(case, model).final_settlement == approx(by_hand, rel=2e-3)


@pytest.mark.parametrize("model", ["elastoplastic", "terzaghi"])
def test_the_fill_stands_at_its_levels(model):
    levels = [["0 d", "0 m"], ["30 d", "2 m"], ["200 d", "3 m"], ["9000 d", "3 m"]]
    case = SITE.replace({"load.fill.levels": levels, "output.times": [t for t, _ in levels]})
    result = stonecol.solve(case, model)
    top = result.case.thickness.after(result.times) - result.settlement_mean
    assert top == approx([0, 2, 3, 3], abs=4e-3 * result.final_settlement)
    assert result.case.to_dict() == case.to_dict()
    assert pickle.loads(pickle.dumps(result.case)).thickness.final == result.case.thickness.final


def test_the_fill_that_settlement_swallows():
    clay = CLAY | {"thickness": "10 m", "unit_weight": "14.5 kN/m3", "compression_ratio": 0.28}
    fill = {"unit_weight": "19 kN/m3", "levels": [["0 d", "3 m"], ["20000 d", "3 m"]]}
    case = SITE.replace({"soil": [clay], "load.fill": fill, "ground.surface_pressure": "12 kPa"})
    result = stonecol.solve(case)
    assert result.final_settlement == approx(1.609, abs=0.005)
    assert result.case.thickness.final == approx(4.61, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "key", "cause"),
    [
        ({"ground.base_head": "6 m"}, "ground.base_head", "lift the clay"),
        ({"ground.base_head": [["0 d", "0 m"], ["1 d", "9 m"]]}, "ground.base_head", "lift"),
        ({"ground.base_head": "1 m", "cell.base": None}, "ground.base_head", "drained"),
        ({"load.fill.levels": [["0 d", "-1 m"]]}, "load.fill.levels[1][2]", "negative"),
        ({"load.fill": FILL | {"levels": [["0 d", "1 m"]]}}, "load.fill.levels", "conflicts"),
        (
            {"ground.water_table": [["5 d", "1 m"], ["2 d", "2 m"]]},
            "ground.water_table[2]",
            "order",
        ),
        ({"soil.OCR": [2, 0.5]}, "soil[1].OCR[2]", "at least 1"),
        ({"soil.su": ["9 kPa"]}, "soil[1].su", "pair"),
        ({"smear": True}, "smear", "false"),
    ],
)
def test_bad_input_names_its_key_and_cause(changes, key, cause):
    with pytest.raises(stonecol.InputError, match=cause) as caught:
        SITE.replace(changes)
    assert caught.value.key == key
