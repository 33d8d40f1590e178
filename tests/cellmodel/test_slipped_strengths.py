"""A strength in the wrong unit gives a plausible factor of safety, so it must be pointed out."""

import pytest

import stonecol
from cellmodel.physics.plausibility import cautions

CASE = stonecol.load_case("embankment")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("soil[2].strength_ratio", 25),
        ("soil[2].su", "35 MPa"),
        ("soil[2].su", ["10 kPa", "30 MPa"]),
        ("soil[2].friction_angle", 0.44),
        ("soil[2].cohesion", "5 MPa"),
        ("load.fill.cohesion", "5 MPa"),
        ("load.fill.E", "20 kPa"),
        ("section.traffic", "20 MPa"),
        ("section.reinforcement.strength", "200 MN/m"),
    ],
)
def test_it_is_named(key, value):
    assert [note.keys for note in cautions(CASE.replace({key: value}))] == [(key,)]


def test_the_factor_of_safety_comes_with_the_warning():
    case = CASE.replace({"soil[2].strength_ratio": 25, "output.times": ["95 d"]})
    assert "unusual value" in [note.kind for note in stonecol.stability(case).warnings]
