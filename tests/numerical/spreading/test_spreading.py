"""The fill, its sheet and the clay of the section's `cells`, each against a closed form."""

import math

import numpy as np
import pytest

from numerical.spreading import fill
from numerical.spreading.clay import Clay, Compliance
from numerical.spreading.ground import Grid

X = np.linspace(0, 10, 21)
SPRINGS = 1e-6 * np.eye(2 * len(X))  # m/kN: each node on springs of its own
FLAT, ANGLE = np.ones(len(X) - 1), math.radians(30)


def _thrust(stretch, parts):
    """With which the parts push a ground outward that is stretched so."""
    free = np.array([stretch * X, 0 * X])
    return (fill.at_rest_on(SPRINGS, free, X, parts) - free)[0].sum() / 1e-6


@pytest.mark.parametrize("cohesion", [0, 4])
def test_a_fill_that_spreads_pushes_with_rankines_active_thrust(cohesion):
    expected = 20 * 3**2 / 6 - 2 * cohesion * 3 / 3**0.5
    height = 3 * np.minimum((10.1 - X[1:]) / 6, 1)
    found = _thrust(0.01, [fill.fill(height, 20, ANGLE, cohesion, 2e4, 0.3)])
    assert found == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(("stretch", "pull"), [(-0.02, 0), (0.02, 40), (0.2, 100)])
def test_a_sheet_pulls_up_to_its_strength_and_never_pushes(stretch, pull):
    assert _thrust(stretch, [fill.sheet(FLAT, 2000, 100)]) == pytest.approx(-pull, abs=0.1)


def test_a_rigid_fill_settles_by_the_mean():
    free = np.array([0 * X, 0.1 * np.cos(X / 7)])
    rigid = [fill.fill(3 * FLAT, 0, ANGLE, 1e9, 1e12, 0.3)]
    found = fill.at_rest_on(1e3 * SPRINGS, free, X, rigid)[1]
    assert found == pytest.approx(np.full(len(X), free[1].mean()), rel=1e-4)


def test_ground_under_an_even_pressure_distorts_as_in_an_oedometer():
    grid = Grid(np.linspace(0, 100, 51), np.linspace(0, 2, 5), False)
    body = grid.elastic(*(np.full((4, 50), x) for x in (4000.0, 1000.0, 1000.0)))
    moved = (body.flexibility @ grid.forces(np.array([[0, 100.0], [40, 40]]))).reshape(-1, 2).T
    assert moved[1, 0] == pytest.approx(40 * 2 / 4000)
    assert pytest.approx(np.tile([0.01, 0], (4, 1)), abs=1e-9) == body.distortion(moved)[:, :, 0].T


def _clay(**given):
    usual = dict.fromkeys(Clay._fields, 1.0) | {"elastic": 1e-3, "sine": 0.5, "rest": 12.0}
    return Clay(**{name: np.array([x]) for name, x in (usual | given).items()})


GROUND = Compliance(*np.array([[0.0], [1e-3], [1e-3]]))


@pytest.mark.parametrize(("way", "reserve"), [((1, 0), 8), ((-1, 0), 32), ((0, 1), 16)])
def test_clay_yields_by_what_its_stress_at_rest_leaves_of_its_strength(way, reserve):
    clay, strain = _clay(cap=1e6, strength=20.0), 1e-3 * reserve * np.array(way)[:, None]
    assert clay.yielding(GROUND, 0.99 * strain) == 0
    stress = 3e-3 * reserve / (GROUND.squeeze + clay.yielding(GROUND, 3 * strain))
    assert stress == pytest.approx(1.2 * reserve)  # failed clay keeps a tenth of its stiffness


def test_shear_compacts_clay_as_it_enlarges_cam_clays_ellipse():
    def size(tau):
        p, q2 = 200 / 3, 50**2 + 3 * tau**2
        return p + q2 / (0.75**2 + 3 * 0.75) / p

    clay = _clay(drained=100.0, past=60.0, virgin=0.08)
    found = clay.compaction(GROUND, np.array([[0.0], [0.02]]))
    assert found == pytest.approx(0.08 * math.log(size(20) / size(0)))
    assert clay._replace(past=np.array([120.0])).compaction(GROUND, np.array([[0], [0.02]])) == 0


@pytest.mark.parametrize(("tau", "eta"), [(25, 0.75), (30, 0.9), (90, 1.2)])
def test_clay_that_drains_under_more_shear_flows_along_its_ellipses_normal(tau, eta):
    """At 30°, η is 0.75 at rest and 1.2 at failure. Half of this ground's 1/G is plastic."""
    clay = _clay(elastic=5e-4, vertical=100.0, virgin=0.0)
    found = 5e-4 + clay.flowing(GROUND, np.array([[1e-3 * (tau - 12)], [0]]))
    M2 = 0.75**2 + 3 * 0.75
    assert found == pytest.approx(5e-4 * (M2 - 0.75**2) / (M2 - eta**2))
