"""Each material law at a single point, against closed forms. No mesh is involved."""

import math

import numpy as np
import pytest

import stonecol
from cellmodel.inputs.units import DAY
from cellmodel.results.fields import invariants
from numerical.fem.laws import law
from numerical.fem.laws.law import AXIAL, RADIAL
from numerical.fem.laws.mohr_coulomb import Elastic, MohrCoulomb
from numerical.fem.laws.soft_clay import SoftClay

E, NU = 30e3, 0.3
BULK, SHEAR = E / (3 - 6 * NU), E / (2 + 2 * NU)
LAM, KAPPA, MU = 0.1, 0.015, 0.004
K, M2, FAILS = 0.5, 0.75**2 + 3 * 0.75, 1.2  # at 30°: K0, the cap's M², and q/p′ at failure


def stone(dilation=10, cohesion=0.0):
    return MohrCoulomb(BULK, SHEAR, math.radians(42), math.radians(dilation), cohesion)


def clay(mu=0.0, **more):
    return SoftClay(LAM, KAPPA, M2**0.5, K, K / (1 + K), math.pi / 6, mu, DAY, **more)


def passive(degrees):
    return (1 + math.sin(math.radians(degrees))) / (1 - math.sin(math.radians(degrees)))


class Specimen(law.Specimen):
    """With a cap of any size, and steps that can be chained."""

    def __init__(self, material, vertical=100.0, horizontal=100.0, size=None):
        super().__init__(material, vertical, horizontal)
        if size:
            self.state[:, 5] = math.log(size)

    def strain_by(self, strain, dt=0.0, steps=1):
        for _ in range(steps):
            super().strain_by(strain / steps, dt / steps)
        return self

    def triaxial(self, axial, steps):
        """Drained, at a constant cell pressure."""
        cell = self.stress[0]
        for _ in range(steps):
            self.load(RADIAL, 0, cell, given=axial / steps * AXIAL)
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
        specimen.load(np.array([1.0, 0, 0, 0]), 0, 100.0, given=0.003 * AXIAL)
    rise = 100 * (passive(42) - 1)
    assert specimen.stress[1:3] == pytest.approx([100 + rise, 100 + NU * rise], rel=1e-2)
    assert specimen.stress[1] == pytest.approx(100 + rise, rel=1e-10)


def test_undrained_strength_of_mohr_coulomb_with_no_dilation():
    stress = Specimen(stone(0, 5.0)).strain_by(0.05 * (AXIAL - RADIAL / 2), steps=5).stress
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


@pytest.mark.parametrize("ratio", [1.0, 1.3, 2.0, 5.0])
def test_undrained_strength_of_clay(ratio):
    """The path follows the cap, if it meets it, until Mohr–Coulomb stops it."""
    specimen = Specimen(clay(), size=100 * ratio).strain_by(0.4 * (AXIAL - RADIAL / 2), steps=100)
    p = 100 * min(ratio / (1 + FAILS**2 / M2), 1) ** (1 - KAPPA / LAM)
    assert invariants(specimen.stress) == pytest.approx((p, FAILS * p), rel=1e-6)


def test_undrained_path_of_clay():
    specimen = Specimen(clay(), size=100.0)
    for _ in range(10):
        p, q = invariants(specimen.strain_by(0.002 * (AXIAL - RADIAL / 2)).stress)
        assert p == pytest.approx(100 * (1 + (q / p) ** 2 / M2) ** (KAPPA / LAM - 1), rel=1e-9)
    assert p < 80


@pytest.mark.parametrize("mu", [0.0, MU])
@pytest.mark.parametrize(("strain", "ratio"), [(0.6, 3.0), (-0.3, 1 / 3)])
def test_drained_clay_fails_at_its_friction_angle(strain, ratio, mu):
    last = clay(mu).triaxial(100.0, strain, steps=30).iloc[-1]
    assert (last.vertical_kPa, last.horizontal_kPa) == pytest.approx((100 * ratio, 100), rel=1e-6)


@pytest.mark.parametrize("past", [100.0, 200.0, 400.0])
def test_clay_in_the_oedometer_has_its_own_indices(past):
    """Through σp and back, at K0 all the way. Backward steps are of first order."""
    errors = []
    for steps in (40, 80):
        last = clay().oedometer([100, 800, 150], K0=K, past=past, steps=steps).iloc[-1]
        expected = KAPPA * math.log(1.5) + (LAM - KAPPA) * math.log(800 / past)
        errors.append(abs(last.axial_strain / expected - 1))
        assert last.horizontal_kPa == pytest.approx(150 * K, rel=0.1)
    assert errors[1] < 5e-3
    assert errors[0] / errors[1] == pytest.approx(2, rel=0.2)


def test_clay_stiffens_before_its_voids_close():
    last = clay(tight=0.3, room=0.05).oedometer([10, 600], K0=K, steps=400).iloc[-1]
    beyond = LAM * math.log(60) - 0.3
    assert last.axial_strain == pytest.approx(0.3 - 0.05 * math.expm1(-beyond / 0.05), rel=3e-3)


@pytest.mark.parametrize("stress", [90.0, 100.0, 115.0])
def test_isotropic_creep_follows_the_isotaches(stress):
    specimen = Specimen(clay(mu=MU), stress, stress, size=100.0)
    times = np.append(0.0, DAY * np.geomspace(1e-5, 1e4, 800))
    for dt in np.diff(times):
        specimen.load(AXIAL + RADIAL, 0, stress, dt=dt)
    expected = MU * math.log1p((stress / 100) ** ((LAM - KAPPA) / MU) * 1e4)
    assert specimen.strain[:3].sum() == pytest.approx(expected, rel=3e-3)


def test_creep_in_the_oedometer_gives_its_index_for_each_cycle_of_time():
    specimen, strains = Specimen(clay(mu=MU), 100.0, 50.0), []
    for dt in np.diff(np.append(0.0, DAY * np.logspace(-2, 6, 161))):
        strains.append(specimen.load(AXIAL, 1, 100.0, dt=dt).strain[1])
    assert strains[-1] - strains[-21] == pytest.approx(MU * math.log(10), rel=5e-3)


def test_undrained_strength_of_creeping_clay_rises_with_the_rate():
    """Ten times the rate raises every stress by 10^(μ/λ), at the same stress ratio."""
    shear = 0.02 * (AXIAL - RADIAL / 2)
    factor = 10 ** (MU / LAM)
    slow = Specimen(clay(mu=MU), size=130.0).strain_by(shear, 10 * DAY, 40)
    size = 130 * factor ** (-KAPPA / (LAM - KAPPA))  # the same void ratio at a higher stress
    fast = Specimen(clay(mu=MU), 100 * factor, 100 * factor, size).strain_by(shear, DAY, 40)
    assert fast.stress == pytest.approx(factor * slow.stress, rel=1e-8)


@pytest.mark.parametrize(
    "law", [stone(), stone(0, 5.0), MohrCoulomb(BULK, SHEAR, 0, 0, 20), clay(), clay(MU)]
)
def test_the_tangent_is_the_derivative_of_the_return(law):
    rng, softened = np.random.default_rng(0), 0
    for _ in range(60):
        specimen = Specimen(law, 100.0, 70.0).strain_by(rng.normal(0, 2e-3, 4), dt=DAY)
        strain = rng.normal(0, 6e-3, 4)
        D = specimen.trial(strain, DAY)[1]
        up, down = (
            np.array([specimen.trial(strain + h * e, DAY)[0][:4] for e in np.eye(4)]).T
            for h in (1e-7, -1e-7)
        )
        stiff = Specimen(law, 100.0, 70.0).trial(np.zeros(4))[1]
        assert np.abs((up - down) / 2e-7 - D).max() < 1e-4 * max(np.abs(D).max(), 1.0)
        softened += np.linalg.det(D) < 0.5 * np.linalg.det(stiff)
    assert softened > 10


@pytest.mark.parametrize("law", [stone(), clay(), clay(MU)])
def test_turning_the_axes_turns_the_stress(law):
    def turned(r, z, hoop, shear):
        turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
        (r, shear), (_, z) = turn @ np.array([[r, shear], [shear, z]]) @ turn.T
        return np.array([r, z, hoop, shear])

    engineering = np.array([1, 1, 1, 2])
    for strain in np.random.default_rng(1).normal(0, 8e-3, (20, 4)):
        first = Specimen(law).trial(strain * engineering, DAY)[0][:4]
        second = Specimen(law).trial(turned(*strain) * engineering, DAY)[0][:4]
        assert second == pytest.approx(turned(*first), abs=1e-7)


class Janbu(stonecol.Law):
    """A constrained modulus of 20 σ′, which remembers the greatest stress."""

    internal = ("greatest",)

    def initial(self, start):
        return start.past[:, None]

    def update(self, stress, internal, strain, dt):
        p = stress[:, :3].mean(axis=1, keepdims=True)
        after = p * np.exp(20 * strain[:, :3].sum(axis=1, keepdims=True))
        return stress * after / p, np.maximum(internal, after)


def test_a_law_of_ones_own_is_tested_at_a_point_and_has_its_tangent_found():
    last = Janbu().oedometer([50, 200, 100], K0=1.0).iloc[-1]
    assert (last.axial_strain, last.greatest) == pytest.approx((math.log(2) / 20, 200))
    tangent = Specimen(Janbu()).trial(0.01 * AXIAL)[1]
    assert tangent[:3, :3] == pytest.approx(np.full((3, 3), 2000 * math.exp(0.2)), rel=1e-5)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (Janbu, "not an instance"),
        (stonecol.Law(), "needs a method update"),
        (type("Bare", (Janbu,), {"update": lambda self, stress, *_: stress})(), "must return"),
        (type("Nan", (Janbu,), {"update": lambda self, s, i, *_: (s * np.nan, i)})(), "no finite"),
    ],
)
def test_a_faulty_law_is_refused_when_it_is_registered(given, cause):
    with pytest.raises(stonecol.InputError, match=cause):
        stonecol.register_law("faulty", given)
