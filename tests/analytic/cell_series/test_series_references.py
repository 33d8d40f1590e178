"""The series against the reference values and against closed forms."""

import numpy as np
import pytest
import support
from scipy.optimize import brentq
from scipy.special import erf, erfc, j0, j1, jn_zeros, y0, y1

import stonecol
from cellmodel.inputs.loading import StressShape
from cellmodel.results.sampling import place

H, CV = 5.0, 2e-7
NATURAL = {
    "soil": {"thickness": "5 m", "M": "2 MPa", "ch": "2e-7 m2/s"},
    "load": {"pressure": "100 kPa"},
}


def series(case, times, points=(), tolerance=1e-7):
    case = case.with_output(times, [place(*point) for point in points])
    result = stonecol.solve(case, model="free-strain", method="series", tolerance=tolerance)
    assert result.converged
    return result


def with_column(**column):
    case = stonecol.Case(**NATURAL, cell={"radius": "1.5 m"}, column={"radius": "0.5 m", **column})
    return case.replace({"load.stress_ratio": 1})


def assert_pressures(result, expected):
    np.testing.assert_allclose(result.at_points["u_kPa"], expected, rtol=0, atol=100 * result.error)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6])
@pytest.mark.parametrize("name", support.ONE_LAYER)
def test_free_strain_references(name, tolerance):
    result = stonecol.solve(
        support.reference_case(name), model="free-strain", method="series", tolerance=tolerance
    )
    assert result.converged
    assert support.reference_error(result, name) <= result.error + 2e-7


@pytest.mark.parametrize("name", ["coupled", "wangnoi"])
def test_stress_transfer_references(name):
    result = stonecol.solve(support.reference_case(name), "stress-transfer", "series")
    assert support.reference_error(result, name) <= result.error <= 1e-4


def test_end_time_of_a_cell_of_one_permeability_and_cv():
    # With the same cv everywhere a uniform load drains as Terzaghi's layer does.
    case = with_column(M="20 MPa", kh="1e-6 m/s", cv="2e-7 m2/s")
    result = stonecol.solve(case.with_output([1e6]), "stress-transfer", "series", 1e-6)
    expected = np.log(8 / np.pi**2 / 0.001) / (CV * (np.pi / (2 * H)) ** 2)
    assert result.facts["end_time_s"] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("base", ["impervious", "drained"])
def test_natural_ground_is_terzaghi(base):
    times, z = np.geomspace(1e-3, 1e9, 13), np.array([1e-5, 0.01, 2.0, H - 1e-3, H])
    case = stonecol.Case(**NATURAL, cell={"base": base})
    result = series(case, times, [(0.0, depth) for depth in z])
    span, n = H if base == "drained" else 2 * H, np.arange(60)[:, None, None]
    spread = 2 * np.sqrt(CV * times)[:, None]
    images = erfc((n * span + z) / spread) + erfc(((n + 1) * span - z) / spread)
    assert_pressures(result, 100 * (1 - ((-1) ** n * images).sum(axis=0)))
    assert result.final_soil == pytest.approx(0.25)


def test_an_ideal_drain_is_barrons_free_strain():
    a, b, times, r = 0.5, 1.5, np.array([1e5, 1e6, 1e7]), np.array([0.52, 1.0, 1.5])
    case = with_column(M="20 MPa", kh="1e6 m/s").replace({"soil[1].kv": "1e-25 m/s"})

    def R(nu, r, J=j0, Y=y0):
        return J(nu * r) * y0(nu * a) - Y(nu * r) * j0(nu * a)

    steps = np.pi * np.arange(0.05, 40)
    nu = np.array([brentq(R, low, low + np.pi, (b, j1, y1)) for low in steps])
    flux = a * R(nu, a, j1, y1)
    c = -2 * flux / nu / ((b * R(nu, b)) ** 2 - flux**2)
    expected = 100 * (c * np.exp(-CV * np.outer(times, nu**2))) @ R(nu[:, None], r)
    assert_pressures(series(case, times, [(radius, 2.5) for radius in r]), expected)


def test_the_wall_starts_at_the_contact_pressure_of_two_half_spaces():
    case = with_column(M="18 MPa", kh="4e-9 m/s").replace(
        {"cell.geometry": "plane-strain", "load.stress_ratio": 4}
    )
    soil, kh = 50.0, case.ground.layers[0].soil.kh
    ours, theirs = np.sqrt(kh / 2e3), np.sqrt(4e-9 / 18e3)
    contact = (ours * soil + theirs * 4 * soil) / (ours + theirs)
    times, x = np.array([1e-6, 1e-2, 100.0]), np.array([0.0, 1e-6, 1e-3])
    expected = contact + (soil - contact) * erf(x / (2 * np.sqrt(CV * times))[:, None])
    assert_pressures(series(case, times, [(0.5 + gap, 2.5) for gap in x]), expected)


def test_a_radial_shape_that_is_an_eigenfunction_keeps_its_shape():
    nu = jn_zeros(1, 2)[1] / 1.5
    shape = StressShape(radial=lambda r: j0(nu * r), depth=lambda z: np.sin(np.pi * z / (2 * H)))
    case = with_column(M="2 MPa", ch="2e-7 m2/s").replace({"load.shape": shape})
    times, r = np.array([1.0, 1e3, 3e5]), np.array([0.0, 0.3, 0.5, 0.9, 1.5])
    decay = np.exp(-CV * (nu**2 + (np.pi / (2 * H)) ** 2) * times)
    result = series(case, times, [(radius, H) for radius in r], 1e-6)
    assert_pressures(result, 100 * np.outer(decay, j0(nu * r)))


@pytest.mark.parametrize("base", ["impervious", "drained"])
def test_a_step_and_a_kink_in_depth_spread_as_error_functions(base):
    shape = StressShape(depth=lambda z: 1 - 0.4 * (z > 1.85) - 0.2 * np.maximum(z - 3.1, 0))
    case = stonecol.Case(**NATURAL, cell={"base": base}).replace({"load.shape": shape})
    times, z = np.array([100.0, 1e4]), np.array([1.849, 1.86, 2.5, 3.1, 3.11])
    spread = 2 * np.sqrt(CV * times)[:, None]
    x = (3.1 - z) / spread
    kink = spread / 2 * (np.exp(-(x**2)) / np.sqrt(np.pi) - x * erfc(x))
    result = series(case, times, [(0.0, depth) for depth in z], 1e-6)
    assert_pressures(result, 100 * (1 - 0.2 * erfc((1.85 - z) / spread) - 0.2 * kink))
    assert result.final_soil == pytest.approx(0.05 * (H - 0.4 * 3.15 - 0.1 * 1.9**2), rel=1e-9)


def test_a_jump_goes_wholly_into_the_water():
    load = [["0 s", "60 kPa"], ["1e5 s", "60 kPa"], ["1e5 s", "100 kPa"]]
    case = with_column(M="20 MPa", kh="1e-5 m/s").replace(
        {"load.stress_ratio": 4, "cell.base": "drained"}
    )
    points = [(0.2, 2.0), (0.5, 2.0), ("soil", 2.0), (0.5, 0.0), (1.0, H)]
    held = series(case.replace({"load.pressure": "60 kPa"}), [1e5], points)
    staged = series(case.replace({"load.history": load}), [0.0, 1e5], points)
    undrained = np.array([3.0, 0.75, 0.75, 0.0, 0.0])
    np.testing.assert_allclose(staged.at_points["u_kPa"][0], 60 * undrained, rtol=1e-14)
    assert staged.settlement_soil[0] == 0
    jump = staged.at_points["u_kPa"][1] - held.at_points["u_kPa"][0]
    np.testing.assert_allclose(jump, 40 * undrained, atol=2e-5)
    assert staged.settlement_soil[1] == pytest.approx(held.settlement_soil[0], rel=2e-7)
    np.testing.assert_allclose(staged.at_points["total_stress_kPa"][1], [300, 75, 75, 75, 75])


def test_thousands_of_depths_are_solved_in_groups():
    z = np.linspace(0, 0.2, 3100)
    result = series(stonecol.Case(**NATURAL), [1e4], [(0.0, depth) for depth in z], 1e-5)
    assert_pressures(result, 100 * erf(z[None] / (2 * np.sqrt(CV * 1e4))))
