"""Each material law at a single point, against closed forms. No mesh is involved."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from cellmodel.inputs.insitu import Clay
from cellmodel.inputs.profile import Soil
from cellmodel.inputs.units import DAY
from cellmodel.physics.continuum import CamClay, Elastic, MohrCoulomb
from cellmodel.results.fields import invariants
from numerical.biot_plastic.kernels.points import encode, initial_state, respond

E, NU = 30e3, 0.3
BULK, SHEAR = E / (3 - 6 * NU), E / (2 + 2 * NU)
LAM, KAPPA, MU, M = 0.1, 0.015, 0.004, 1.2  # M is that of 30°
AXIAL, RADIAL = np.array([0.0, 1, 0, 0]), np.array([1.0, 0, 1, 0])


def stone(dilation=10, cohesion=0.0):
    return MohrCoulomb(BULK, SHEAR, math.radians(42), math.radians(dilation), cohesion)


def clay(OCR=1.0, mu=0.0):
    soil = Soil.model_construct(thickness=1.0, OCR=OCR)
    return CamClay(Clay(LAM, KAPPA, mu, soil, 0.0), NU, math.pi / 6, DAY)


def passive(degrees):
    return (1 + math.sin(math.radians(degrees))) / (1 - math.sin(math.radians(degrees)))


class Specimen:
    def __init__(self, law, vertical=100.0, horizontal=100.0, size=None):
        kind, constants = encode(law)
        self.law = np.array([kind]), np.array([constants], dtype=float)
        self.state = initial_state(law, np.array([[vertical]]), np.array([[horizontal]]))
        if size:
            self.state[..., 4] = math.log(size)
        self.stress, self.strain = vertical * AXIAL + horizontal * RADIAL, np.zeros(4)

    def trial(self, strain, dt=0.0):
        state, stress, D = np.empty((1, 1, 5)), np.empty((1, 1, 4)), np.empty((1, 1, 4, 4))
        flags = np.empty((1, 1), dtype=np.int8)
        respond(*self.law, self.state, strain.reshape(1, 1, 4), dt, state, stress, D, flags)
        return state, stress[0, 0], D[0, 0]

    def strain_by(self, strain, steps=1, dt=0.0):
        for _ in range(steps):
            self.state, self.stress, _ = self.trial(strain / steps, dt / steps)
        self.strain = self.strain + strain
        return self

    def load(self, direction, component, target, given=0 * AXIAL, dt=0.0):
        """Strains by `given`, and along `direction` until one stress has its target."""

        def miss(x):
            return self.trial(given + x * direction, dt)[1][component] - target

        return self.strain_by(given + brentq(miss, -0.3, 0.3, xtol=1e-15) * direction, dt=dt)

    def triaxial(self, axial, steps):
        """Drained, at a constant cell pressure."""
        cell = self.stress[0]
        for _ in range(steps):
            self.load(RADIAL, 0, cell, axial / steps * AXIAL)
        return self


def test_hooke_in_the_triaxial_cell_the_oedometer_and_shear():
    law = Elastic(BULK, SHEAR)
    free = Specimen(law).triaxial(1e-3, 1)
    assert (free.stress[1] - 100, free.strain[0]) == pytest.approx((E * 1e-3, -NU * 1e-3))
    held = Specimen(law).strain_by(np.array([0, 1e-3, 0, 2e-3])).stress - [100, 100, 100, 0]
    modulus = E * (1 - NU) / ((1 + NU) * (1 - 2 * NU))
    lateral = modulus * NU / (1 - NU)
    assert held == pytest.approx(1e-3 * np.array([lateral, modulus, lateral, 2 * SHEAR]))


@pytest.mark.parametrize(("dilation", "cohesion"), [(0, 0.0), (10, 5.0), (42, 0.0)])
def test_stone_in_triaxial_compression_has_its_exact_strength_and_dilation(dilation, cohesion):
    specimen, k = Specimen(stone(dilation, cohesion)).triaxial(0.03, 6), passive(42)
    assert specimen.stress[1] == pytest.approx(100 * k + 2 * cohesion * math.sqrt(k), rel=1e-10)
    volume = specimen.strain[:3].sum()
    flowed = specimen.triaxial(0.01, 1).strain[:3].sum() - volume
    assert flowed == pytest.approx(0.01 * (1 - passive(dilation)), abs=1e-11)


def test_stone_in_triaxial_extension():
    specimen, k = Specimen(stone(cohesion=5.0)).triaxial(-0.02, 4), passive(42)
    assert specimen.stress[1] == pytest.approx((100 - 10 * math.sqrt(k)) / k, rel=1e-10)


def test_stone_in_plane_strain_fails_on_the_face():
    specimen = Specimen(stone())
    for _ in range(10):
        specimen.load(np.array([1.0, 0, 0, 0]), 0, 100.0, 0.003 * AXIAL)
    rise = 100 * (passive(42) - 1)
    assert specimen.stress[1:3] == pytest.approx([100 + rise, 100 + NU * rise], rel=1e-2)
    assert specimen.stress[1] == pytest.approx(100 + rise, rel=1e-10)


def test_undrained_strength_of_mohr_coulomb_with_no_dilation():
    stress = Specimen(stone(0, 5.0)).strain_by(0.05 * (AXIAL - RADIAL / 2), 5).stress
    sine, cosine = math.sin(math.radians(42)), math.cos(math.radians(42))
    assert invariants(stress) == pytest.approx((100, 6 * (100 * sine + 5 * cosine) / (3 - sine)))


def test_stone_pulled_apart_stops_at_the_apex():
    stress = Specimen(stone(cohesion=5.0)).strain_by(np.array([-0.02, -0.03, -0.01, 0.002])).stress
    assert stress == pytest.approx(-5 / math.tan(math.radians(42)) * (AXIAL + RADIAL))


def test_cam_clay_in_isotropic_compression_and_swelling():
    specimen = Specimen(clay(), size=150.0).load(AXIAL + RADIAL, 0, 400.0)
    loaded = KAPPA * math.log(1.5) + LAM * math.log(400 / 150)
    assert specimen.strain[:3].sum() == pytest.approx(loaded, rel=1e-9)
    specimen.load(AXIAL + RADIAL, 0, 50.0)
    assert specimen.strain[:3].sum() == pytest.approx(loaded - KAPPA * math.log(8), rel=1e-9)


@pytest.mark.parametrize("ratio", [1.0, 1.5, 2.0, 5.0])
def test_undrained_strength_of_cam_clay(ratio):
    """su = (M/2) p0 (R/2)^Λ, with R the isotropic overconsolidation and Λ = 1 − κ/λ."""
    specimen = Specimen(clay(), size=100 * ratio).strain_by(0.4 * (AXIAL - RADIAL / 2), 100)
    p = 100 * (ratio / 2) ** (1 - KAPPA / LAM)
    assert invariants(specimen.stress) == pytest.approx((p, M * p), rel=1e-6)


def test_undrained_path_of_cam_clay():
    specimen = Specimen(clay(), size=100.0)
    for _ in range(10):
        p, q = invariants(specimen.strain_by(0.002 * (AXIAL - RADIAL / 2)).stress)
        assert p == pytest.approx(100 * (1 + (q / p / M) ** 2) ** (KAPPA / LAM - 1), rel=1e-9)
    assert p < 65


def test_drained_triaxial_on_cam_clay_ends_on_the_critical_state_line():
    specimen = Specimen(clay(), size=100.0).triaxial(2.5, 100)
    p = 300 / (3 - M)
    assert invariants(specimen.stress) == pytest.approx((p, M * p), rel=1e-5)
    volume = KAPPA * math.log(p / 100) + (LAM - KAPPA) * math.log(2 * p / 100)
    assert specimen.strain[:3].sum() == pytest.approx(volume, rel=1e-5)


def at_rest():
    """K0 on the virgin line, where elastic and plastic shear make up 2/3 of the volume strain."""
    elastic = KAPPA / LAM * 2 * (1 + NU) / (9 - 18 * NU)
    eta = brentq(lambda x: elastic * x + (1 - KAPPA / LAM) * 2 * x / (M**2 - x**2) - 2 / 3, 0, 1)
    return (3 - eta) / (3 + 2 * eta)


def test_cam_clay_in_the_oedometer_converges_at_first_order():
    errors = []
    for steps in (100, 200):
        specimen = Specimen(clay(), 100.0, 100 * at_rest())
        specimen.state[..., 4] = math.log(clay().size(100.0, 100 * at_rest()))
        stress = specimen.strain_by(LAM * math.log(3) * AXIAL, steps).stress
        errors.append(np.abs(stress[:2] / [300 * at_rest(), 300] - 1).max())
    assert errors[1] < 1e-3
    assert errors[0] / errors[1] == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("stress", [90.0, 100.0, 115.0])
def test_isotropic_creep_follows_the_isotaches(stress):
    specimen = Specimen(clay(mu=MU), stress, stress, size=100.0)
    times = np.append(0.0, DAY * np.geomspace(1e-5, 1e4, 800))
    for dt in np.diff(times):
        specimen.load(AXIAL + RADIAL, 0, stress, dt=dt)
    expected = MU * math.log1p((stress / 100) ** ((LAM - KAPPA) / MU) * 1e4)
    assert specimen.strain[:3].sum() == pytest.approx(expected, rel=3e-3)


def test_creep_in_the_oedometer_gives_its_index_for_each_cycle_of_time():
    specimen, strains = Specimen(clay(mu=MU), 100.0, 60.0), []
    for dt in np.diff(np.append(0.0, DAY * np.logspace(-2, 6, 161))):
        strains.append(specimen.load(AXIAL, 1, 100.0, dt=dt).strain[1])
    assert strains[-1] - strains[-21] == pytest.approx(MU * math.log(10), rel=5e-3)


def test_undrained_strength_of_creeping_clay_rises_with_the_rate():
    """Ten times the rate raises every stress by 10^(μ/λ), at the same stress ratio."""
    shear = 0.02 * (AXIAL - RADIAL / 2)
    factor = 10 ** (MU / LAM)
    slow = Specimen(clay(mu=MU), size=130.0).strain_by(shear, 40, 10 * DAY)
    size = 130 * factor ** (-KAPPA / (LAM - KAPPA))  # the same void ratio at a higher stress
    fast = Specimen(clay(mu=MU), 100 * factor, 100 * factor, size).strain_by(shear, 40, DAY)
    assert fast.stress == pytest.approx(factor * slow.stress, rel=1e-8)


@pytest.mark.parametrize("law", [stone(), stone(0, 5.0), clay(1.3), clay(4.0), clay(1.3, MU)])
def test_the_tangent_is_the_derivative_of_the_return(law):
    rng, softened = np.random.default_rng(0), 0
    for _ in range(60):
        specimen = Specimen(law, 100.0, 70.0).strain_by(rng.normal(0, 2e-3, 4), dt=DAY)
        strain = rng.normal(0, 6e-3, 4)
        _, _, D = specimen.trial(strain, DAY)
        up, down = (
            np.array([specimen.trial(strain + h * e, DAY)[1] for e in np.eye(4)]).T
            for h in (1e-7, -1e-7)
        )
        stiff = Specimen(law, 100.0, 70.0).trial(np.zeros(4))[2]
        assert np.abs((up - down) / 2e-7 - D).max() < 1e-4 * max(np.abs(D).max(), 1.0)
        softened += np.linalg.det(D) < 0.5 * np.linalg.det(stiff)
    assert softened > 10


@pytest.mark.parametrize("law", [stone(), clay(1.3), clay(1.3, MU)])
def test_turning_the_axes_turns_the_stress(law):
    def turned(r, z, hoop, shear):
        turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
        (r, shear), (_, z) = turn @ np.array([[r, shear], [shear, z]]) @ turn.T
        return np.array([r, z, hoop, shear])

    engineering = np.array([1, 1, 1, 2])
    for strain in np.random.default_rng(1).normal(0, 8e-3, (20, 4)):
        first = Specimen(law).trial(strain * engineering, DAY)[1]
        second = Specimen(law).trial(turned(*strain) * engineering, DAY)[1]
        assert second == pytest.approx(turned(*first), abs=1e-7)
