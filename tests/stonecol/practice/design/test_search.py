"""The search on margins whose edges are known, and programmes taken apart."""

import math

import pytest

from cellmodel.errors import Unsupported
from stonecol.practice.design.programme import preload
from stonecol.practice.design.search import Search, rounded

POINTS = [1.0, 2.0, 3.0, 4.0, 5.0]


def test_a_window_between_two_scanned_values_is_found():
    edge = Search(lambda x: 0.01 - (x - 2.7) ** 2, 1e-8).last(POINTS)
    assert (edge.status, edge.start, edge.value) == pytest.approx(("found", 2.6, 2.8))
    assert Search(lambda x: 0.01 - (x - 2.7) ** 2, 1e-8).first(POINTS).value == pytest.approx(2.6)


def test_a_miss_between_two_scanned_values_ends_the_answer():
    edge = Search(lambda x: (x - 2.7) ** 2 - 0.01, 1e-8).last(POINTS)
    assert (edge.status, edge.value) == pytest.approx(("found", 2.6))


def test_noise_never_puts_a_known_miss_inside_the_answer():
    search = Search(lambda x: 3.3 - x + 0.05 * math.sin(4000 * x), 1e-8)
    edge = search.last(POINTS)
    assert edge.value == pytest.approx(3.3, abs=0.05)
    assert all(margin >= 0 for x, margin in search.tried.items() if x <= edge.value)


@pytest.mark.parametrize(("root", "status", "value"), [(3.2, "found", 3.2), (4.5, "any", 3.5)])
def test_a_refusal_is_approached_and_named(root, status, value):
    def margin(x):
        if x > 3.5:
            raise Unsupported("too wide")
        return root - x

    edge = Search(margin, 1e-8).last(POINTS)
    assert (edge.status, edge.value) == pytest.approx((status, value))
    assert edge.refusal == ("too wide" if status == "any" else "")
    least = Search(lambda x: -margin(x), 1e-8).first(POINTS)
    assert (least.status, least.value) == pytest.approx((status.replace("any", "none"), value))


def test_rounding_goes_to_the_safe_side_and_stops_at_the_bound():
    assert list(rounded(1.237, 0.01, 1.2)) == [1.23, 1.22, 1.21, 1.2, 1.237]
    assert next(rounded(7.41, 0.1, 10)) == 7.5


def test_a_preload_is_resized_and_moved_but_later_loading_stays():
    load = preload([(0, 0), (10, 80), (100, 80), (110, 50), (200, 50), (210, 60)], None)
    assert (load.size, load.removal, load.earliest, load.latest(300)) == (30, 110, 20, 200)
    expected = [(0, 0), (10, 95), (60, 95), (70, 50), (200, 50), (210, 60)]
    assert load.pairs(45, 70) == expected


def test_a_surcharge_goes_on_the_last_rise_before_handover():
    load = preload([(0, 40), (10, 40), (20, 60), (400, 60), (400, 70)], 365)
    expected = [(0, 0), (0, 40), (10, 40), (20, 75), (365, 75), (365, 60), (400, 60), (400, 70)]
    assert load.pairs(15, 365) == expected
