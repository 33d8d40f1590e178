"""What each model refuses, leaves out and warns of, and that its result can be explored."""

import numpy as np
import pytest
from support import reference_case

import stonecol

MODELS = ["equal-strain", "terzaghi", "han-ye", "barron", "impervious-column"]
CELL = reference_case("well-resistance")
CLOGGING = {"core_ratio": 0.7, "permeability_ratio": 0.5}
LAYER = CELL.to_dict()["soil"][0]


@pytest.mark.parametrize(
    ("model", "changes", "key"),
    [
        ("equal-strain", {"column": None, "output": None}, "column"),
        ("equal-strain", {"cell.geometry": "plane-strain"}, "cell.geometry"),
        ("han-ye", {"column.length": "6 m"}, "column.length"),
        ("barron", {"soil": [LAYER, LAYER]}, "soil"),
        ("impervious-column", {"column.length": "6 m"}, "column.length"),
    ],
)
def test_refusals_name_the_key(model, changes, key):
    with pytest.raises(stonecol.Unsupported) as refusal:
        stonecol.solve(CELL.replace(changes), model)
    assert refusal.value.key == key


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("cell.radius", "1.5 m"),
        ("cell.base", "drained"),
        ("column.mv", "1e-4 1/kPa"),
        ("column.kh", "1e-7 m/s"),
        ("column.kv", "1e-7 m/s"),
        ("column.clogging", CLOGGING),
        ("smear", {"radius": "0.6 m", "permeability_ratio": 0.5}),
        ("soil.kh", "5e-9 m/s"),
        ("soil.kv", "5e-9 m/s"),
        ("load.stress_ratio", 3),
        ("load.base_ratio", 0.5),
        ("load.cycle", {"amplitude": "20 kPa", "period": "3 d"}),
    ],
)
def test_an_input_changes_the_answer_or_is_noted(model, key, value):
    before, after = stonecol.solve(CELL, model), stonecol.solve(CELL.replace({key: value}), model)
    used = not np.array_equal(before.settlement_soil, after.settlement_soil)
    table, _, name = key.partition(".")
    noted = any(
        ("leaves out" in note and key in note) or f"{table}'s {name} or ch is left out" in note
        for note in after.notes
    )
    assert used != noted


@pytest.mark.parametrize(
    ("model", "changes", "words"),
    [
        ("impervious-column", {}, "1e+04 times as permeable"),
        ("han-ye", {"load.stress_ratio": 4}, "not Mc/Ms = 20"),
        ("han-ye", {"load.stress_ratio": [["0 d", 2], ["9 d", 5]]}, "last stress_ratio, 5"),
        ("han-ye", {}, "above the 2 to 6"),
        ("barron", {"column.kv": "1e-8 m/s"}, "only 5 times as permeable"),
        ("barron", {"column.kv": "1e-6 m/s"}, "Well resistance is"),
        ("equal-strain", {"column.length": "6 m"}, "does not punch"),
        ("equal-strain", {"column.kv": "1e-12 m/s"}, "less permeable than the soil"),
    ],
)
def test_cautions(model, changes, words):
    assert any(words in note for note in stonecol.solve(CELL.replace(changes), model).notes)


@pytest.mark.parametrize("name", ["design-example", "three-layers"])
def test_no_caution_where_the_premise_holds(name):
    notes = stonecol.solve(name).notes
    assert [note for note in notes if note.kind != "overstressed column"] == []


@pytest.mark.parametrize("method", ["laplace", "series", "fd"])
def test_terzaghi_leaves_a_floating_column_out(method):
    result = stonecol.solve(CELL.replace({"column.length": "6 m"}), "terzaghi", method)
    assert result.final_settlement == pytest.approx(1.0)
    assert result.settlement_column is result.u_column is result.stress_ratio is None
    assert np.isnan(result.columns()["u_C1_kPa"]).all()


@pytest.mark.parametrize("model", MODELS)
def test_default_times_milestones_and_fields(model):
    r, z = np.array([0, 0.4, *np.linspace(0.1, 1.2, 12)])[:, None], np.linspace(0, 10, 41)
    found = []
    for method in stonecol.methods(model):
        result = stonecol.solve(CELL.replace({"output": None}), model, method.name)
        U = result.columns()["U_mean"]
        assert U[0] < 0.05 and U[-1] > 0.99
        assert result.at([result.t50]).columns()["U_mean"] == pytest.approx(0.5, abs=2e-3)
        field = result.sample(r, z, [0, 3e5]).checked()
        assert not field.pore_pressure[..., 0].any()
        assert np.abs(field.settlement[..., -1]).max() < 1e-12
        found.append(field.total_stress)
    np.testing.assert_allclose(found[-1], found[0], atol=1.0)


def test_the_wall_belongs_to_the_soil():
    result = stonecol.solve(CELL.with_output([1e12]), "equal-strain")
    inside, wall = result.effective_stress([0.4 - 1e-9, 0.4], 5.0)[0]
    assert inside / wall == pytest.approx(20)


def test_a_field_of_more_points_than_one_batch():
    result, z = stonecol.solve(CELL.with_output([3e5]), "equal-strain"), np.linspace(0, 10, 11_001)
    few = result.pore_pressure(0.8, z[::1000])
    np.testing.assert_allclose(result.pore_pressure(0.8, z)[:, ::1000], few, atol=1e-9)
