"""The `fe` method's own parts: laws, order, failures and the solution it hands over."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import wrightomega
from support import reference_case

import stonecol
from cellmodel.physics.elastoplastic import unit_cell
from numerical.dual import unknown
from numerical.elastoplastic.fe import history, ladder, materials, mesh
from numerical.elastoplastic.fe.layout import POINT, STATE
from numerical.jit import inner

DAY = 86400.0


def solve(case, tolerance=None):
    return stonecol.solve(case, "elastoplastic", "fe", tolerance)


def record(dtype, **values):
    found = np.zeros(1, dtype).view(np.recarray)[0]
    for name, value in values.items():
        found[name] = value
    return found


@inner
def distorted(p, compression):
    kept, growth = materials.distort(p, unknown(compression, 0), unknown(0.0, 1), 0.0)
    return kept.value, growth.value


@inner
def strained(p, old, new, down, out):
    z, r = materials.stone(p, old, new, unknown(down, 0), unknown(out, 1), 0.0)
    return (z.value, r.value), ((z[0], z[1]), (r[0], r[1]))


def test_wrights_function():
    z = np.concatenate([np.linspace(-40, 40, 401), np.geomspace(40, 1e8, 20)])
    assert [materials.omega.py_func(x) for x in z] == pytest.approx(wrightomega(z), rel=1e-7)


@pytest.mark.parametrize("volume", [-0.02, 1e-7, 0.1])
def test_shear_is_the_models_law_on_a_straight_path(volume):
    """dτ = 2G dC − τ dεp/κ, with two thirds of the strain plastic."""
    p, stress, squeeze = record(POINT, kappa=0.02, K=0.4, floor=-3.0), 50.0, 0.01

    def rate(s, tau):
        today = stress * math.exp(s * volume / 3 / p.kappa)
        return ((1 - p.K) * today * squeeze - tau * 2 * volume / 3) / p.kappa

    expected = solve_ivp(rate, (0, 1), [5.0], rtol=1e-10, atol=1e-10).y[0, -1]
    kept, growth = distorted(p, volume)
    distortion = kept * 5.0 / stress + growth * 2 * squeeze
    assert distortion * stress * math.exp(volume / 3 / p.kappa) == pytest.approx(expected)


def test_stone_stays_within_mohr_coulomb_and_has_its_tangent():
    rng, angle, cohesion, seen = np.random.default_rng(3), math.radians(40), 5.0, set()
    root = math.tan(math.pi / 4 + angle / 2)
    p = record(POINT, bulk=25e3, shear=12e3, K0=0.8, initial=30, passive=root**2, dilatancy=1.4)
    p.crushing = 2 * cohesion * root

    def step(strain, e):
        new = record(STATE)
        rises, tangent = strained(p, record(STATE), new, strain, e)
        return np.add([30, 24], rises), np.array(tangent), new

    for strain, e in rng.normal(0, [0.004, 0.002], (200, 2)):
        stress, tangent, new = step(strain, e)
        strength = stress.mean() * math.sin(angle) + cohesion * math.cos(angle)
        spare = strength - np.ptp(stress) / 2
        assert spare == pytest.approx(0, abs=1e-9) if new.yielded else spare > 0
        slopes = [step(strain + h, e + k)[0] - stress for h, k in ((1e-9, 0), (0, 1e-9))]
        assert tangent == pytest.approx(np.transpose(slopes) / 1e-9, rel=1e-4, abs=1e-2)
        seen.add(np.sign(stress[0] - stress[1]) if new.yielded else "elastic")
    assert seen == {"elastic", -1, 0, 1}  # extension, the apex and compression


def test_the_error_against_terzaghi_falls_at_second_order():
    case = stonecol.Case(
        soil={"thickness": "4 m", "M": "2 MPa", "kh": "1e-9 m/s"},
        load={"pressure": "50 kPa"},
        output={"times": ["30 d", "300 d"]},
        elastoplastic={"finite_strain": False},
    )
    exact, cell = stonecol.solve(case, "terzaghi").settlement_soil, unit_cell(case)
    found = [ladder.solve_level(cell, mesh.thinnest(cell), level).found for level in (2, 3, 4)]
    errors = np.array([np.abs(x["settlement"] - exact).max() for x in found])
    assert errors[:-1] / errors[1:] == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize("name", ["band-drains", "encased-column"])
def test_1e_4_is_reached_and_bounds_the_error_of_any_reading(name):
    case = reference_case(name)
    coarse, fine = solve(case), solve(case, 1e-4)
    assert fine.converged
    assert stonecol.distance(coarse, fine) <= coarse.error
    other = case.with_output(np.geomspace(60, case.times[-1], 50))
    read = coarse.solution(other)
    assert stonecol.distance(read, fine.solution(other)) <= read.error


def test_milestones_and_profiles_are_read_without_solving_again(monkeypatch):
    result = solve("embankment")
    monkeypatch.setattr(ladder, "march", None)
    U = result.at([result.t50, result.t90]).columns()["U_mean"]
    assert U.tolist() == pytest.approx([0.5, 0.9], abs=2e-3)
    z = np.linspace(0, 12.5, 101)
    profile = result.sample("soil", z, "95 d", tolerance=0.01)
    assert np.trapezoid(profile["strain"], z) == pytest.approx(profile.settlement[0], rel=0.02)


def test_a_boundary_layer_that_the_solution_missed_is_solved_again():
    """After a second, water has drained from the top half millimetre: u = q erf(z/2√(ct))."""
    soil = {"thickness": "4 m", "M": "2 MPa", "cv": "1e-7 m2/s"}
    case = stonecol.Case(soil=soil, load={"pressure": "50 kPa"}, output={"times": ["300 d"]})
    case = case.replace({"elastoplastic.finite_strain": False})
    expected = 50 * math.erf(5e-4 / (2 * math.sqrt(1e-7)))
    assert solve(case).pore_pressure("soil", 5e-4, 1.0) == pytest.approx(expected, abs=0.1)


def test_a_solution_too_large_to_keep_gives_the_same_numbers(monkeypatch):
    case = reference_case("band-drains")
    whole = solve(case)
    monkeypatch.setattr(ladder, "_KEPT", 10)
    monkeypatch.setattr(history, "_FRAMES", 5)
    pieces = solve(case)
    assert pieces.solution is None
    assert stonecol.distance(pieces, whole) < 1e-9


def test_a_tolerance_out_of_reach_is_reported(monkeypatch):
    monkeypatch.setattr(ladder, "_WORK", 1)
    result = solve(reference_case("encased-column"), 1e-7)
    assert not result.converged
    assert any("did not reach the tolerance" in note for note in result.notes)


def test_running_out_of_steps_says_when_and_where(monkeypatch):
    monkeypatch.setattr(history, "_MOST_STEPS", 3)
    with pytest.raises(stonecol.SolverError, match=r"steps on day 60, 0 m down in soil\[1\]"):
        solve(reference_case("encased-column"))
