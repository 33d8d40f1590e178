"""Every method of `elastoplastic` against independent solutions and closed forms."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import fsolve
from support import REFERENCE, random_case, reference_case

import stonecol
from stonecol import Case

DAY = 86400.0
pytestmark = pytest.mark.parametrize("method", [m.name for m in stonecol.methods("elastoplastic")])


def solve(case, method, tolerance=None):
    """In equal and small strain; `test_shear` and `test_water` go beyond them."""
    case = case.replace({"elastoplastic.equal_strain": True, "elastoplastic.finite_strain": False})
    result = stonecol.solve(case, "elastoplastic", method, tolerance)
    assert result.converged
    return result


def weightless(stress, soil, load, **tables):
    """One layer that starts at the same stress throughout."""
    soil = {"thickness": "2 m", "unit_weight": "10 kN/m3"} | soil
    ground = {"surface_pressure": f"{stress} kPa"}
    return Case(unit_weight_water="10 kN/m3", ground=ground, soil=soil, load=load, **tables)


def days(*values):
    return {"times": [f"{value} d" for value in values]}


@pytest.mark.parametrize(
    "path", sorted(REFERENCE.glob("*.elastoplastic.csv")), ids=lambda p: p.stem
)
def test_reference_cases(method, path):
    case, expected = (
        reference_case(path.name.split(".")[0]),
        np.genfromtxt(path, delimiter=",", names=True),
    )
    result = solve(case, method)
    settlement = expected["settlement_mean_m"]
    assert result.settlement_mean == pytest.approx(settlement, abs=2e-3 * settlement.max())
    assert result.u_soil == pytest.approx(expected["u_soil_kPa"], abs=2e-3 * case.history.peak)
    if case.column:
        assert result.stress_ratio == pytest.approx(expected["stress_ratio"], rel=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_linear_layers_that_do_not_bulge_are_equal_strain(method, seed):
    """With smear, clogging, a floating column, unloading and points."""
    case = random_case(seed, layers=1 + seed % 3, floating=seed % 2, plane_strain=False)
    case = case.replace({"load.cycle": None, "load.stress_ratio": None})
    case = case.replace({"elastoplastic.bulging": False, "column.yields": False})
    case = case if case.smear else case.replace({"smear": False})
    case = case.with_output(case.times[~np.isin(case.times, case.knots)])
    result, exact = solve(case, method), stonecol.solve(case, "equal-strain")
    assert stonecol.distance(result, exact) <= result.error
    assert result.final_settlement == pytest.approx(exact.final_settlement, rel=result.error)


def test_a_drained_elastic_cell_has_balaam_and_bookers_factor(method):
    case = Case(
        cell={"radius": "1.5 m"},
        column={"radius": "0.5 m", "E": "20 MPa", "nu": 0.3, "kh": "1e-4 m/s", "yields": False},
        soil={"thickness": "5 m", "E": "2 MPa", "nu": 0.3, "kh": "1e-8 m/s"},
        load={"pressure": "50 kPa"},
        output=days(1000),
    )
    untreated = 50 * 5 / (2000 * 0.7 / (1.3 * 0.4))
    assert untreated / solve(case, method).final_settlement == pytest.approx(1.78116, rel=1e-4)


@pytest.mark.parametrize("stiffness, strength", [(None, None), (1500, None), (1500, 10)])
def test_a_yielded_column_in_linear_soil_by_hand(method, stiffness, strength):
    """Drained and at failure, the column's stresses keep the ratio Kp, and it dilates."""
    A, a, M, K, q, start = 0.16, 0.4, 1500.0, 0.3 / 0.7, 150.0, 20.0
    Kp, Kpsi = (math.tan(math.radians(45 + angle / 2)) ** 2 for angle in (40, 10))

    def residuals(unknowns):
        strain, e, radial = unknowns
        vertical, squeeze = Kp * (start + radial) - start, A * e / (1 - A)
        plastic_z = strain - (vertical - 0.6 * radial) / 30e3
        plastic_r = -e - (0.7 * radial - 0.3 * vertical) / 30e3
        stress, tau = M * (strain + 2 * squeeze), (1 - K) * M * squeeze
        hoop = min((stiffness or 0) * e, strength or math.inf) / a
        return [
            A * vertical + (1 - A) * (stress - 2 * tau) - q,
            radial - K * stress - (1 + 1 / A) * tau - hoop,
            1e4 * (Kpsi * plastic_z + 2 * plastic_r),
        ]

    strain, e, _ = fsolve(residuals, [0.05, 0.02, 80.0])
    column = {"radius": "0.4 m", "E": "30 MPa", "nu": 0.3, "kh": "1e-4 m/s"}
    column |= {"friction_angle": 40, "dilation_angle": 10}
    if stiffness:
        column["encasement"] = {"stiffness": f"{stiffness} kN/m"}
        column["encasement"] |= {"strength": f"{strength} kN/m"} if strength else {}
    soil, load = (
        {"M": f"{M} kPa", "drained": True},
        {"history": [["0 d", "0 kPa"], ["1 d", "150 kPa"]]},
    )
    case = weightless(
        start, soil, load, cell={"area_ratio": A}, column=column, output=days(0.01, 2)
    )
    result = solve(case, method)
    assert result.final_settlement == pytest.approx(2 * strain, rel=1e-3)
    assert result.extra["bulge_m"][-1] == pytest.approx(a * e, rel=2e-3)
    assert result.extra["yielded_share"] == pytest.approx([0, 1])
    if stiffness:
        force = min(stiffness * e, strength or math.inf)
        assert result.extra["hoop_force_kN_per_m"][-1] == pytest.approx(force, rel=2e-3)
    assert ("encasement yields" in {note.kind for note in result.warnings}) == bool(strength)


def test_davis_and_raymond(method):
    """With c constant, U by settlement is Terzaghi's, however large the load."""
    soil, load = {"Cc": 0.6, "Cr": 0.06, "e0": 2.0, "cv": "1 m2/d"}, {"pressure": "300 kPa"}
    Tv = np.array([0.01, 0.05, 0.197, 0.5, 0.848, 2.0])
    result = solve(weightless(20, soil, load, output=days(*(4 * Tv))), method)
    M = np.pi * (np.arange(200) + 0.5)
    final = 2 * 0.2 * math.log10(320 / 20)
    expected = final * (1 - np.exp(-np.outer(Tv, M**2)) @ (2 / M**2))
    assert result.settlement_mean == pytest.approx(expected, abs=result.error * final)
    assert result.t90 / DAY == pytest.approx(4 * 0.848, rel=0.01)


def test_drained_creep_and_its_parts(method):
    soil = {"compression_ratio": 0.2, "recompression_ratio": 0.03, "creep_ratio": 0.008}
    soil |= {"OCR": 1.2, "drained": True}
    t = np.array([0.01, 1, 100, 10_000])
    result = solve(weightless(50, soil, {"pressure": "50 kPa"}, output=days(*t)), method)

    def settlement(stress):
        return 2 * (0.03 * np.log10(stress / 50) + 0.008 * np.log10(1 + (stress / 60) ** 21.25 * t))

    bound = result.error * settlement(100)[-1]
    assert result.settlement_mean == pytest.approx(settlement(100), abs=bound)
    assert result.final_settlement == pytest.approx(settlement(100)[-1], abs=bound)
    assert result.extra["settlement_background_m"] == pytest.approx(settlement(50), abs=bound)
    creep = np.maximum(settlement(100) - 2 * (0.03 * np.log10(2) + 0.17 * np.log10(100 / 60)), 0)
    assert result.extra["settlement_creep_m"] == pytest.approx(creep, abs=bound)
    assert "background creep" in {note.kind for note in result.warnings}


def test_creeping_clay_against_ipyconsol(method):
    """Its finite-strain figures, in mm."""
    theirs = [9.36, 33.71, 63.77, 99.23, 123.42, 147.42]
    found = 1e3 * solve(reference_case("creeping-clay"), method).settlement_mean
    assert found == pytest.approx(theirs, abs=0.003 * theirs[-1])


@pytest.mark.parametrize("core", ["drain", "column"])
def test_suction_under_a_membrane_settles_linear_ground_as_a_load_does(method, core):
    drain = {"radius": "0.03 m", "discharge_capacity": "20 m3/yr"}
    column = {"radius": "0.3 m", "E": "20 MPa", "nu": 0.3, "kh": "1e-6 m/s"}
    history = [["0 d", "0 kPa"], ["10 d", "60 kPa"]]
    tables = {
        core: drain if core == "drain" else column,
        "cell": {"radius": "0.8 m"},
        "soil": {"thickness": "8 m", "M": "1500 kPa", "kh": "1e-9 m/s"},
        "output": days(5, 30, 100, 3000),
    }
    sucked = solve(Case(load={"vacuum": {"history": history, "membrane": True}}, **tables), method)
    loaded = solve(Case(load={"history": history}, **tables), method)
    assert sucked.settlement_mean == pytest.approx(
        loaded.settlement_mean, abs=2e-3 * loaded.final_soil
    )
    assert sucked.u_soil == pytest.approx(loaded.u_soil - [30, 60, 60, 60], abs=0.12)
    assert sucked.t50 == pytest.approx(loaded.t50, rel=0.01)


def test_an_ideal_drain_under_a_sealed_top_is_barrons_from_the_day_it_is_installed(method):
    N, t = 20, np.array([10.0, 40, 70, 150])
    case = Case(
        cell={"radius": "0.6 m", "top": "impervious"},
        drain={"radius": "0.03 m", "installed": "20 d"},
        smear=False,
        soil={"thickness": "6 m", "M": "1000 kPa", "ch": "0.01 m2/d"},
        load={"pressure": "50 kPa"},
        output=days(*t),
    )
    mu = N**2 / (N**2 - 1) * math.log(N) - (3 * N**2 - 1) / (4 * N**2)
    U = 1 - np.exp(-2 * 0.01 * np.maximum(t - 20, 0) / (0.36 * mu * (1 - 1 / N**2)))
    result = solve(case, method)
    assert result.settlement_mean == pytest.approx(0.3 * U, abs=0.3 * result.error)


def test_a_drained_seam_parts_the_clay_in_two(method):
    clay = {"thickness": "4 m", "M": "1000 kPa", "cv": "1 m2/yr"}
    seam = {"thickness": "0.2 m", "M": "1e6 MPa", "drained": True}
    tables = {
        "cell": {"base": "drained"},
        "load": {"pressure": "50 kPa"},
        "output": days(30, 300, 1500),
    }
    result = solve(Case(soil=[clay, seam, clay], **tables), method)
    half = stonecol.solve(Case(soil=clay, **tables), "terzaghi")
    assert result.settlement_mean == pytest.approx(2 * half.settlement_mean, abs=0.4 * result.error)


def test_final_settlement_under_a_footing_with_a_water_table_and_unloading(method):
    """By quadrature of the compression law, with the preload slowly taken off."""
    soil = {"thickness": "10 m", "unit_weight": "16 kN/m3", "Cc": 0.5, "Cr": 0.08, "e0": 1.5}
    history = [["0 d", "120 kPa"], ["1e5 d", "120 kPa"], ["1e7 d", "40 kPa"]]
    case = Case(
        unit_weight_water="10 kN/m3",
        ground={"water_table": "2 m"},
        soil=soil | {"POP": "30 kPa", "cv": "20 m2/yr"},
        load={"history": history, "footing": {"diameter": "8 m"}},
        output=days(1e5, 2e7),
    )

    def strain(z, q):
        initial, share = max(16 * z - 10 * max(z - 2, 0), 1), 1 - (1 + (4 / z) ** 2) ** -1.5
        virgin = max(math.log10((initial + 120 * share) / (initial + 30)), 0)
        return (0.08 * math.log10(1 + q * share / initial) + 0.42 * virgin) / 2.5

    expected = [quad(strain, 0, 10, (q,), points=[1 / 16, 2], limit=200)[0] for q in (120, 40)]
    result = solve(case, method)
    assert result.settlement_mean == pytest.approx(expected, abs=result.error * expected[0])
    profile = result.sample("soil", 5.0, "2e7 d")
    assert profile["initial_stress_kPa"] == pytest.approx(50)
    assert profile["preconsolidation_kPa"] == pytest.approx(80)
    assert profile["strain"] == pytest.approx(strain(5.0, 40), rel=0.01)


def test_submerging_in_linear_ground(method):
    """Below the water table M s/h = q − γw s."""
    case = Case(
        unit_weight_water="10 kN/m3",
        ground={"water_table": "1 m"},
        soil={"thickness": "9 m", "M": "500 kPa", "cv": "5 m2/yr"},
        load={"fill": {"unit_weight": "20 kN/m3", "history": [["0 d", "3 m"]]}, "submerge": True},
        output=days(1e5),
        model="elastoplastic",
    )
    expected = 60 / 500 + 60 * 8 / (500 + 10 * 8)
    assert solve(case, method).final_settlement == pytest.approx(expected, rel=1e-4)


def test_a_skin_whose_voids_would_close_stiffens(method):
    soil = {"thickness": "10 m", "unit_weight": "14.5 kN/m3", "e0": 2.4, "Cc": 1.3}
    case = Case(soil=soil | {"cv": "1 m2/yr"}, load={"pressure": "150 kPa"}, output=days(100))

    def strain(z):
        e = 2.4 - 1.3 * math.log10(1 + 150 / max(4.69 * z, 1))
        return (2.4 - (e if e > 0.24 else 0.24 * math.exp(e / 0.24 - 1))) / 3.4

    result = solve(case, method)
    expected = quad(strain, 0, 10, points=[1 / 4.69])[0]
    assert result.final_settlement == pytest.approx(expected, rel=result.error)
    assert result.facts["greatest_strain"] < 2.4 / 3.4


def test_a_void_ratio_of_zero_is_refused(method):
    soil = {"Cc": 1.0, "Cr": 0.1, "e0": 1.5, "cv": "1 m2/yr"}
    with pytest.raises(stonecol.Unsupported, match=r"soil\[1\]: the void ratio reaches zero"):
        solve(weightless(2, soil, {"pressure": "100 kPa"}, output=days(1)), method)


def test_ground_that_is_pulled_apart_says_where_and_when(method):
    soil = {"Cc": 0.3, "Cr": 0.03, "e0": 1.5, "drained": True}
    load = {"history": [["0 d", "0 kPa"], ["10 d", "-20 kPa"]]}
    with pytest.raises(stonecol.SolverError, match=r"day (5|4\.9\d*)\b.* m "):
        solve(weightless(10, soil, load, output=days(20)), method)
