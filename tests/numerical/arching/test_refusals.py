"""What the arching model cannot take, and what it says of a case that it can."""

import pytest

import stonecol
from cellmodel.errors import Unsupported

FALLING = [["0 d", "80 kPa"], ["100 d", "80 kPa"], ["100 d", "40 kPa"]]
PULLING = [["0 d", "80 kPa"], ["100 d", "-5 kPa"]]


@pytest.mark.parametrize(
    ("changes", "key", "cause"),
    [
        ({"load.arching.height": "1.4 m"}, "load.arching.height", "too low to arch"),
        ({"load.pressure": "20 kPa"}, "load.pressure", "too low to arch"),
        ({"load.stress_ratio": 14}, "load.stress_ratio", "F < 0"),
        ({"load.arching.edge_pressure": "61 kPa"}, "load.arching.edge_pressure", "at most 60 kPa"),
        ({"load.arching.edge_pressure": "-1 kPa"}, "load.arching.edge_pressure", "negative"),
        ({"load.pressure": "-80 kPa"}, "load.pressure", "negative"),
        ({"load.history": PULLING}, "load.history", "negative"),
        ({"soil.cam_clay.e0": 1.7}, "soil[1].cam_clay", "void ratio would reach zero"),
        ({"load.history": FALLING}, "soil[1].cam_clay.kappa", "swelling index"),
        ({"load.cycle": {"amplitude": "5 kPa", "period": "1 d"}}, "load.cycle", "cyclic"),
        ({"load.stress_ratio": [["0 d", 2], ["9 d", 4]]}, "load.stress_ratio", "does not change"),
        ({"column.length": "6 m"}, "column.length", "reaches the base"),
        ({"column.kh": "1e-10 m/s"}, "column.kh", "free drain"),
        ({"cell.geometry": "plane-strain"}, "cell.geometry", "axisymmetric"),
        ({"column": None, "smear": None}, "column", "needs a column"),
    ],
)
def test_refusal_names_key_and_cause(clay, changes, key, cause):
    with pytest.raises(Unsupported, match=cause) as refusal:
        stonecol.solve(clay.replace(changes))
    assert refusal.value.key == key


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, "closure"),
        ({"load.arching": None}, "no arching"),
        ({"cell.base": "drained"}, "cell.base"),
        ({"soil.kv": "1e-9 m/s", "load.base_ratio": 0.5}, "load.base_ratio"),
        ({"load.history": FALLING}, "rebound"),
        ({"load.history": [["0 d", "0 kPa"], ["9 d", "80 kPa"]]}, "scaled arching"),
        ({"load.pressure": "70 kPa"}, "load below the fill"),
        ({"column.kh": "1e-7 m/s"}, "well resistance"),
        ({"soil.K0": 0.7}, "soil[1]"),
    ],
)
def test_notes(linear, changes, said):
    assert any(said in (x.kind, *x.keys) for x in stonecol.solve(linear.replace(changes)).notes)


def test_clay_with_little_overburden_draws_a_warning(clay):
    thin = clay.replace({"soil.thickness": "2 m"})
    assert "near zero" in " ".join(stonecol.solve(thin).notes)
    assert "near zero" not in " ".join(stonecol.solve(clay).notes)


def test_a_plain_case_draws_no_warning(linear):
    assert not [note for note in stonecol.solve(linear).notes if note.startswith("Warning")]
