"""Strength reduction, against exact collapse loads and published factors."""

import math

import numpy as np
import pytest
from sections import WALLS, griffiths_and_lane, random_section, strip
from support import reference_case

import stonecol
from compare.solving.section.models import prepared
from compare.solving.section.standing import standing, wall_faces
from numerical.reduction.collapse import collapse
from numerical.slopes import bishop
from numerical.slopes.slope import Band, slope


def _within_its_estimate(found, exact, share):
    assert abs(found.factor / exact - 1) < min(share, found.mechanism.error)


def test_prandtls_strip():
    found = collapse(strip(), cracks=False)
    _within_its_estimate(found, 2 + math.pi, 0.005)


@pytest.mark.parametrize("angle", [15, 30])
def test_prandtls_strip_with_friction(angle):
    """Strengths 1.5 times those with which the load is c Nc."""
    friction = math.tan(math.radians(angle))
    Nq = math.exp(math.pi * friction) * math.tan(math.radians(45 + angle / 2)) ** 2
    q, band = (Nq - 1) / friction, Band([-8, 0], 0, 1.5, math.degrees(math.atan(1.5 * friction)))
    ground = slope([(0, 0), (1, 0)], [band], pressure=[(0, q), (1, q), (1.0001, 0)])
    _within_its_estimate(collapse(ground, cracks=False), 1.5, 0.01)


@pytest.mark.parametrize("su", [0.01, 300])
def test_a_factor_far_from_one(su):
    ground = slope([(0, 0), (1, 0)], [Band([-3, 0], 15, su)], pressure=[(1, 1), (1.0001, 0)])
    _within_its_estimate(collapse(ground), (2 + math.pi) * su, 0.005)


def test_griffiths_and_lanes_third_example():
    """They give 1.47, as Taylor's circle does. xslope's reduction gives 1.44."""
    assert collapse(griffiths_and_lane(), cracks=False).factor == pytest.approx(1.47, rel=0.02)


@pytest.mark.parametrize("ru", [0.0, 0.25])
def test_fredlund_and_krahns_slope_agrees_with_its_critical_circle(ru):
    ground = slope([(60, 60), (140, 20)], [Band([0, 60], 120, 600, 20)], ru=ru)
    expected = bishop.search(ground).factor
    assert collapse(ground, cracks=False).factor == pytest.approx(expected, rel=0.02)


def test_a_tolerance_brings_it_closer():
    usual, tight = (collapse(strip(), asked, cracks=False) for asked in (3e-2, 1e-2))
    assert tight.mechanism.error < 1e-2
    assert 0 < tight.factor - (2 + math.pi) < usual.factor - (2 + math.pi)


def _section(case, time=None):
    cells = prepared(case)
    return standing(cells, np.array([cells.peak_time if time is None else time]))[0]


def test_the_walls_agree_with_xslope():
    case = stonecol.Case.from_dict(WALLS)
    walls, bare = _section(case, 1e9), _section(case.replace({"column": None, "cell": None}))
    faces = np.add.outer(np.arange(2, 20, 4), [-0.4, 0.4]).ravel()
    np.testing.assert_allclose(wall_faces(walls.cells), faces)
    found = [collapse(each.walled, cracks=False).factor for each in (walls, bare)]
    assert found == pytest.approx([1.66, 1.23], rel=0.01)


def test_many_rows_of_columns_keep_their_area():
    wide = {"load.embankment": {"crest_width": "400 m", "base_width": "416 m"}}
    cells = prepared(stonecol.load_case("embankment").replace(wide))
    faces = wall_faces(cells).clip(0)
    assert len(faces) == 62
    assert np.diff(faces)[::2].sum() == pytest.approx(208 * cells.case.ground.area_ratio)


def test_a_face_that_cannot_stand_does_not_hide_the_ground():
    section = _section(reference_case("crust-slope").replace({"load.fill.friction_angle": 24}))
    found = collapse(section.walled)
    assert found.factor == pytest.approx(bishop.search(section.slope).factor, rel=0.03)
    assert found.y.min() < -4


def test_a_sheet_adds_what_it_does_to_a_circle():
    sheet = {"section.reinforcement": {"strength": "100 kN/m"}}
    bare, held = (_section(reference_case("crust-slope").replace(x)) for x in ({}, sheet))
    found = collapse(held.walled)
    gain = bishop.search(held.slope).factor - bishop.search(bare.slope).factor
    assert found.factor - collapse(bare.walled).factor == pytest.approx(gain, rel=0.25)
    assert found.sheet_force == pytest.approx(100)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(500, 520))
def test_the_estimate_bounds_the_change_to_a_much_finer_mesh(seed):
    ground = _section(random_section(seed)).walled
    _within_its_estimate(collapse(ground), collapse(ground, 1e-6).factor, 0.03)
