"""Cohesive clay, and columns with soil at one point, against closed forms. No mesh is involved."""

import math

import numpy as np
import pytest

from numerical.fem.laws.composite import BULGES, EXCESS, MEASURES, Composite, ring_radii
from numerical.fem.laws.law import AXIAL, Specimen
from numerical.fem.laws.mohr_coulomb import Elastic, MohrCoulomb, extremes
from numerical.fem.laws.soft_clay import CohesiveClay, SoftClay

K = 0.5
CLAY = SoftClay(0.1, 0.015, (0.75**2 + 3 * 0.75) ** 0.5, K, K / (1 + K), math.pi / 6)
SQUEEZE, SHEAR = np.array([-1.0, 1, 0, 0]), np.array([0.0, 0, 0, 1])


def cohesive(c, **changes):
    return CohesiveClay(**vars(CLAY) | changes, cohesion=lambda x, z: c + 0 * x)


def moduli(E, nu=0.3):
    return E / (3 - 6 * nu), E / (2 + 2 * nu)


def composite(soil, stone, A, resistance=1e-9, softness=0.0, **more):
    radii, paths = ring_radii(A**0.5, 1.0), resistance * np.array([0.1, 1.0, 0.5, 0.3, 0.2])
    return Composite(soil, stone, radii, softness, lambda x, z: paths, **more)


def react(law, state, change):
    state, change = state.copy(), np.array([change])
    found = law.react(state, change, change, 1.0, np.zeros(1, bool))
    return state, found.force[0], law.derivative(found, np.zeros((1, 2)))[0]


def strained(law, strain, steps=100, at_rest=(100.0, 100.0)):
    """Drained, with the rings in equilibrium."""
    state, change = Specimen(law, *at_rest).state, np.append(strain / steps, np.zeros(MEASURES - 4))
    for _ in range(steps):
        for _ in range(30):
            after, force, D = react(law, state, change)
            if np.abs(force[BULGES]).max() < 1e-6:
                break
            change[BULGES] -= np.linalg.solve(D[BULGES, BULGES], force[BULGES])
        state = after
    return state


@pytest.mark.parametrize(("past", "su"), [(100, 30), (100, 45), (170, 35), (170, 60), (700, 400)])
def test_clay_has_the_undrained_strength_that_it_is_given(past, su):
    c = CLAY.cohesion_for(*(np.array([float(x)]) for x in (su, 100, past)))[0]
    specimen = Specimen(cohesive(c), 100, 100 * K, past)
    for _ in range(200):
        specimen.strain_by(0.002 * SQUEEZE)
    major, minor = extremes(specimen.state)
    assert (major - minor)[0] / 2 == pytest.approx(su, rel=0.04)


def test_cohesion_leaves_the_oedometer_as_it_is():
    strain = cohesive(20.0).oedometer([20, 400], K0=K, past=60)["axial_strain"].iloc[-1]
    assert strain == pytest.approx(0.015 * math.log(3) + 0.1 * math.log(400 / 60), rel=2e-3)


@pytest.mark.parametrize("sheared", [0.01, 0.03, 0.2])
@pytest.mark.parametrize("way", [SQUEEZE, -SQUEEZE, np.array([0, 0, 0, 2.0])])
def test_clay_that_was_sheared_undrained_returns_to_its_virgin_line(sheared, way):
    """Its su is far above what its preconsolidation would give."""
    specimen = Specimen(cohesive(40.0), 15, 15 * K, 30)
    for strain in [sheared / 50 * way] * 50 + [np.array([0, 0.002, 0, 0])] * 100:
        specimen.strain_by(strain)
    vertical = 30 * math.exp((0.2 - 0.015 * math.log(2)) / 0.1)
    assert specimen.stress == pytest.approx(vertical * np.array([K, 1, K, 0]), rel=0.02, abs=1)


@pytest.mark.parametrize("c", [-2.0, 5.0, 40.0])
@pytest.mark.parametrize("mu", [0.0, 0.004])
def test_the_tangent_of_cohesive_clay_is_its_derivative(c, mu):
    rng, specimen = np.random.default_rng(1), Specimen(cohesive(c, mu=mu), 40, 20, 50)
    for strain in 0.02 * (SQUEEZE + rng.normal(0, 0.4, (8, 4))):
        ahead = [
            [specimen.trial(strain + s * d, 1e5)[0][:4] for d in np.eye(4)] for s in (1e-6, -1e-6)
        ]
        tangent = specimen.trial(strain, 1e5)[1]
        assert pytest.approx(tangent, abs=2e-3 * tangent.max()) == (np.subtract(*ahead).T / 2e-6)
        specimen.strain_by(strain, 1e5)


def test_elastic_columns_have_the_improvement_factor_of_balaam_and_booker():
    law = composite(Elastic(*moduli(1e3)), Elastic(*moduli(1e4)), 1 / 9)
    stress = strained(law, 0.01 * AXIAL, steps=1)[0, 1] - 100
    assert stress / (0.01 * 1e3 * 0.7 / 1.3 / 0.4) == pytest.approx(1.78116, rel=1e-5)


def test_columns_of_the_soil_itself_change_nothing():
    soil, strain = Elastic(*moduli(1e3)), np.array([0.01, -0.02, 0.005, 0.03])
    mixed = strained(composite(soil, soil, 0.3, softness=1.0), strain, steps=1)
    assert mixed[0, :4] == pytest.approx(Specimen(soil, 100, 100).trial(strain)[0][:4])


def test_columns_add_no_strength_on_a_level_plane_and_their_share_at_45_degrees():
    soil, stone = (MohrCoulomb(*moduli(2e4), 0.0, 0.0, c) for c in (20.0, 100.0))
    law = composite(soil, stone, 0.2)
    assert strained(law, 0.2 * SHEAR)[0, 3] == pytest.approx(20, rel=1e-3)
    x, z = strained(law, 0.2 * SQUEEZE, steps=400)[0, :2]
    # Round columns leave the soil to take the strain out of the plane, which costs a little more.
    assert 1 <= (z - x) / 2 / (0.8 * 20 + 0.2 * 100) < 1.15


def test_the_tangent_of_treated_ground_is_its_derivative():
    stone = MohrCoulomb(*moduli(3e4), math.radians(42), math.radians(10))
    law = composite(cohesive(3.0), stone, 0.15, 3e3, sleeve=(2000.0, math.inf))
    state = strained(law, np.array([-0.002, 0.01, 0.0, 0.003]), 10, (40.0, 20.0))
    scale = np.where(np.arange(MEASURES) == EXCESS, 1e3, 1.0)
    at = scale * np.random.default_rng(1).uniform(0.0, 0.002, MEASURES)
    at[1] *= 4
    columns = [
        react(law, state, at + nudge)[1] - react(law, state, at - nudge)[1]
        for nudge in np.diag(1e-6 * scale)
    ]
    tangent = np.outer(scale, scale) * react(law, state, at)[2]
    found = scale[:, None] * np.transpose(columns) / 2e-6
    assert found == pytest.approx(tangent, rel=0.01, abs=1e-4 * np.abs(tangent).max())
