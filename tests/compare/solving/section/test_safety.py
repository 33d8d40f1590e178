"""The factor of safety of whole embankments."""

import math

import numpy as np
import pytest
from sections import WALLS, exhaustive, exhaustive_blocks, random_section
from support import reference_case

import stonecol
from compare.solving.section import safety
from compare.solving.section.models import prepared
from compare.solving.section.standing import standing, unconsolidated
from numerical.slopes import bishop, spencer

DAY = 86_400.0


def _crust(**changes):
    return reference_case("crust-slope").replace(changes)


def _at_once(case):
    return standing(prepared(case), np.zeros(1))[0]


def test_the_crust_slope_has_the_circle_of_an_independent_search():
    found = stonecol.stability(_crust()).to_frame().iloc[0]
    assert found.factor == pytest.approx(1.217, rel=3e-3)
    circle = found.centre_x_m, found.centre_y_m, found.depth_m
    assert circle == pytest.approx((11.0, 6.3, 5.06), abs=0.1)
    on_circles = spencer.search(_at_once(_crust()).slope, circles_only=True)
    assert on_circles.factor == pytest.approx(1.212, rel=3e-3)


def test_traffic_and_a_sheet():
    section = {"traffic": "20 kPa", "reinforcement": {"strength": "150 kN/m"}}
    found = stonecol.stability(_crust(section=section)).to_frame().iloc[0]
    assert found.factor == pytest.approx(1.153, rel=3e-3)
    assert found.reinforcement_kN_per_m == pytest.approx(150)


def test_a_sheet_gives_no_more_than_its_grip():
    """Both faces grip by 2/3 of their strength: tan 35° on the fill, and at most 25 kPa below."""
    ground = _at_once(_crust(section={"reinforcement": {"strength": "1e5 kN/m"}})).slope
    x = np.linspace(0, 15, 1501)
    above = 20 * np.interp(x, [7, 15], [4, 0]) * math.tan(math.radians(35))
    grip = 2 / 3 * np.trapezoid(above + np.minimum(above, 25), x)
    assert np.interp([0, 15], *ground.sheet) == pytest.approx([grip, 0], rel=0.01)


def test_a_wide_berm_takes_its_height_off_the_fill():
    """On deep uniform clay, F = 5.52 su/γ(H − h) if the berm is no stronger than the clay."""
    soil = [{"thickness": "60 m", "unit_weight": "16 kN/m3", "su": "15 kPa"}]
    soil[0] |= {"M": "2 MPa", "cv": "1 m2/yr"}
    wide = {"load.embankment": {"crest_width": "800 m", "base_width": "816 m"}, "soil": soil}
    for height in (1, 1.5):
        case = _crust(**wide, section={"berm": {"width": "300 m", "height": f"{height} m"}})
        expected = 5.52 * 15 / (20 * (4 - height))
        assert bishop.search(_at_once(case).slope).factor == pytest.approx(expected, rel=0.02)


def test_cohesive_fill_cracks_to_rankines_depth():
    case = _crust(**{"load.fill.cohesion": "10 kPa"})
    slip = bishop.search(_at_once(case).slope)
    assert 4 - slip.y[0] == pytest.approx(2 * 10 / 20 * math.tan(math.radians(62.5)), rel=1e-3)
    through = _crust(**{"load.fill.cohesion": "100 kPa"})
    pressure = _crust(**{"load.fill": None, "load.pressure": "80 kPa"})
    factors = [bishop.search(_at_once(each).slope).factor for each in (through, pressure)]
    assert factors[0] == pytest.approx(factors[1], rel=3e-3)


def test_the_face_is_given_apart():
    assert stonecol.stability(_crust()).face == pytest.approx(2 * math.tan(math.radians(35)))
    steep = stonecol.stability(_crust(**{"load.fill.friction_angle": 25}))
    assert steep.face < 1 < steep.least


def test_walls_are_not_averaged():
    """xslope gives 1.85 for an averaged zone, 1.66 by strength reduction, and 1.26 untreated."""
    case = stonecol.Case.from_dict(WALLS | {"output": {"times": ["0 d", "30 yr"]}})
    at_once, consolidated = stonecol.stability(case).to_frame().factor
    assert 1.26 < at_once < 0.85 * consolidated  # a column carries little at first
    assert 1.6 < consolidated < 1.70


def test_strength_is_gained_under_the_crest_and_not_the_toe():
    clay = {"thickness": "6 m", "unit_weight": "16 kN/m3", "compression_ratio": 0.1}
    clay |= {"POP": "20 kPa", "cv": "2 m2/yr", "su": "15 kPa", "strength_ratio": 0.25}
    wide = {"crest_width": "200 m", "base_width": "216 m"}
    cells = prepared(_crust(soil=[clay], **{"load.embankment": wide, "output.life": "500 yr"}))
    first, last = standing(cells, np.array([0.0, cells.case.life]))
    assert np.abs(first.gain()).max() < 0.2
    np.testing.assert_allclose(last.gain()[0], 0.25 * (80 - 20), rtol=0.01)
    assert last.gain()[last.x >= 108].max() < 0.5


def test_the_least_factor_does_not_depend_on_the_output_times():
    case = stonecol.load_case("embankment")
    sparse = stonecol.stability(case.replace({"output.times": ["1 d", "10 yr"]}))
    days = [f"{t} d" for t in range(5, 200, 5)]
    dense = stonecol.stability(case.replace({"output.times": days})).to_frame()
    assert sparse.least == pytest.approx(dense.factor.min(), rel=2e-3)
    assert sparse.critical.time == 95 * DAY
    assert sparse.to_frame().factor.min() > sparse.least


def test_the_drained_state_counts_where_its_strength_is_given():
    soil = {"thickness": "10 m", "unit_weight": "16 kN/m3", "su": "80 kPa", "M": "9 MPa"}
    found = stonecol.stability(_crust(soil=[soil | {"cv": "1 m2/yr", "friction_angle": 16}]))
    assert found.least == found.drained < 1.1
    assert found.to_frame().factor[0] > 3


def _sections(quick, count):
    slow = (pytest.param(n, marks=pytest.mark.slow) for n in range(count) if n not in quick)
    return pytest.mark.parametrize("seed", [*quick, *slow])


def _ground(seed):
    cells = prepared(random_section(seed))
    return standing(cells, np.array([cells.peak_time]))[0].slope


@_sections(range(6), 60)
def test_no_circle_of_an_exhaustive_search_is_worse(seed):
    ground = _ground(seed)
    assert bishop.search(ground).factor < 1.005 * exhaustive(ground, 12)


@_sections([0, 83, 98, 107], 60)  # 83 lies along θ = 0, and the next two graze the ground
def test_no_block_of_an_exhaustive_search_is_worse(seed):
    ground = _ground(seed)
    assert spencer.search(ground).factor < 1.02 * exhaustive_blocks(ground, 60)


@pytest.mark.parametrize("seed", range(6))
def test_consolidation_only_helps(seed):
    """`solve` relies on this, to leave the cells unsolved under ground that stands at once."""
    cells = prepared(random_section(seed))
    at_once = safety.searched(unconsolidated(cells, cells.peak_time), "bishop")
    assert safety.least(cells).factor > 0.995 * at_once.factor


def _over_reduction(case):
    cells = prepared(case, tolerance=3e-2)
    found = safety.governing(cells)
    return found.factor / safety.searched(found.section, "reduction").factor


def test_clay_slides_out_from_under_a_strong_sheet():
    case = random_section(226).replace({"section.reinforcement": {"strength": "800 kN/m"}})
    assert 0.9 < _over_reduction(case.replace({"column": None, "cell": None})) < 1.02


def test_the_crack_is_no_deeper_than_the_strength_in_use_gives():
    assert 0.9 < _over_reduction(random_section(56)) < 1.02


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2000, 2140))
def test_the_governing_factor_is_never_far_above_strength_reduction(seed):
    case = random_section(seed)
    if safety.governing(prepared(case)).factor <= 1.3:
        pytest.skip("no embankment would be built so")
    assert _over_reduction(case) < 1.05
