"""Bishop's and Spencer's methods on general slopes.

Published values are those of the Slide2 manual, as xslope's pages give them.
"""

import math

import numpy as np
import pytest
from sections import griffiths_and_lane, strip

from numerical.slopes import bishop, spencer
from numerical.slopes.slope import Band, slope

ON_CIRCLES = [bishop.search, lambda ground: spencer.search(ground, circles_only=True)]


@pytest.mark.parametrize(("ru", "published"), [(0.0, (2.080, 2.073)), (0.25, (1.766, 1.761))])
def test_fredlund_and_krahn(ru, published):
    ground = slope([(0, 60), (60, 60), (140, 20), (180, 20)], [Band([0, 60], 120, 600, 20)], ru=ru)
    found = [method.on_circle(ground, 120, 90, 80).factor for method in (bishop, spencer)]
    assert found == pytest.approx(published, rel=5e-3)


@pytest.mark.parametrize("search", [*ON_CIRCLES, spencer.search])
def test_acads_1a(search):
    """The published 1.00 is a referee's round figure. xslope finds 0.985 and 0.984."""
    ground = slope([(-70, 35), (-50, 35), (-30, 25), (-20, 25)], [Band([20, 35], 20, 3, 19.6)])
    assert search(ground).factor == pytest.approx(0.985, rel=2e-3)


def test_acads_3b_slides_along_its_seam():
    wet = Band([20, 26.5], 18.84, 28.5, 20, np.array([[6.5 * 9.81, 0]] * 2))
    bands = [wet, Band([26.5, 27], 18.84, 0, 10), Band([27, 40], 18.84, 28.5, 20)]
    ground = slope([(-84, 40), (-67.5, 40), (-43, 27.75), (-20, 27.75)], bands)
    given = spencer.on_surface(ground, [(-73.31, 40), (-63.5, 27), (-44, 26.5), (-41.85, 27.75)])
    assert given.factor == pytest.approx(1.277, rel=2e-3)
    found = spencer.search(ground)
    assert 0.95 * given.factor < found.factor < given.factor < 0.9 * bishop.search(ground).factor
    assert found.y.min() == pytest.approx(26.5, abs=0.02)


@pytest.mark.parametrize("search", ON_CIRCLES)
def test_circles_in_uniform_clay(search):
    taylor = slope([(0, 1), (2, 0)], [Band([-60, 1], 1, 1)])
    assert search(taylor).factor == pytest.approx(5.52, rel=3e-3)
    assert search(griffiths_and_lane()).factor == pytest.approx(1.47, rel=3e-3)
    assert search(strip()).factor == pytest.approx(5.52, rel=3e-3)  # Fellenius's circle


def test_blocks_are_safe_under_prandtls_strip():
    assert 0.93 < spencer.search(strip()).factor / (2 + math.pi) < 1.01


@pytest.mark.parametrize("search", ON_CIRCLES)
@pytest.mark.parametrize("depth", [10, 50])
def test_the_search_goes_as_far_as_the_slip_does(search, depth):
    """In uniform clay the critical circle reaches the base, however deep, and so far out too."""
    found = search(slope([(0, 1), (2, 0)], [Band([-depth, 1], 1, 1)]))
    assert found.factor == pytest.approx(5.52, rel=5e-3)
    assert found.x[-1] > 5


@pytest.mark.parametrize("method", [bishop, spencer])
def test_the_factor_divides_a_sheets_moment(method):
    """With φ = 0 and a semicircle's quarter loaded, F = (c R² θ + T a)/(q b²/2)."""
    c, q, T, R, a = 10.0, 80.0, 60.0, 5.0, 3.0
    b, angle = math.sqrt(R**2 - a**2), 2 * math.acos(a / R)
    load = {"pressure": [(-9, q), (0, q), (1e-6, 0)], "sheet_level": -1.0}
    ground = slope([(-9, 0), (9, 0)], [Band([-9, 0], 15, c)], sheet=[(-9, T), (9, T)], **load)
    expected = (c * R**2 * angle + T * (a + 1)) / (q * b**2 / 2)
    assert method.on_circle(ground, 0, a, R).factor == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("search", [bishop.search, spencer.search])
def test_level_ground_has_no_slip(search):
    assert search(slope([(0, 0), (9, 0)], [Band([-5, 0], 18, 20)])).factor == math.inf


def test_a_sheet_is_cut_by_a_surface_that_bends_just_below_it():
    ground = slope([(0, 4), (8, 0)], [Band([-9, 4], 18, 20)], sheet=[(-20, 50), (20, 50)])
    for below in (1e-10 * 2**n for n in range(16)):
        surface = [(-5, 4), (-4, -below), (0, -4), (8, -4), (14, 0)]
        assert spencer.on_surface(ground, surface).sheet_force == 50
