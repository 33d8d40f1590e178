"""D-Settlement's NEN-Bjerrum benchmarks, as computed by that program; and Fox and Pu's.

Figures from Deltares' GEOLib (MIT) and Kratos Multiphysics. Its submerging benchmark strains past
100 %, which we refuse, and its drain benchmark lowers the water in the drain, which no key gives.
"""

import numpy as np
import pytest

import stonecol

pytestmark = pytest.mark.parametrize("method", [m.name for m in stonecol.methods("elastoplastic")])


def settlement(method, soil, preload, history, days, **tables):
    ratios = ("recompression_ratio", "compression_ratio", "creep_ratio")
    case = stonecol.Case(
        unit_weight_water="10 kN/m3",
        ground={"surface_pressure": f"{preload} kPa"},
        cell={"base": "drained"},
        soil=dict(zip(ratios, soil.pop("ratios"), strict=True)) | soil,
        load={"history": [[f"{t} d", f"{q} kPa"] for t, q in history]},
        output={"times": [f"{t} d" for t in days]},
        **tables,
    )
    result = stonecol.solve(case.replace({"elastoplastic.finite_strain": False}), method=method)
    assert result.converged
    return result.settlement_mean


@pytest.mark.parametrize(
    "ratios, past, expected",
    [
        (
            (0.022, 0.22, 0.01),
            {"POP": "50 kPa"},
            [0.5822, 0.0194, 0.5981, 1.7151, 1.5878, 1.7753, 3.0128, 4.3234],
        ),
        (
            (0.008 / 1.15, 0.12 / 1.15, 0.01),
            {"OCR": 1.2},
            [2.3952, 2.2172, 2.4554, 2.9991, 2.9590, 3.0592, 3.6145, 4.2361],
        ),
    ],
    ids=["bm3-3f", "bm3-3g"],
)
def test_oedometer_with_creep_and_unloading(method, ratios, past, expected):
    """Every stress is ten times the benchmark's, whose 0.2 kPa lies below our least of 1 kPa.

    The law depends on ratios of stress alone, so the strains are the same.
    """
    soil = {"thickness": "0.02 m", "effective_unit_weight": "80 kN/m3", "drained": True} | past
    loads = [50, 0, 50, 100, 50, 100, 200, 400]
    history = [(day + end, q) for day, q in enumerate(loads) for end in (0, 1)]
    found = settlement(
        method,
        soil | {"ratios": ratios},
        2,
        history,
        np.arange(1, 9) - 1e-6,
        elastoplastic={"reference_time": "4 d"},
    )
    assert 1e3 * found == pytest.approx(expected, abs=0.002 * expected[-1])


def test_consolidation_with_a_constant_cv(method):
    """bm4-8d."""
    soil = {
        "thickness": "20 m",
        "unit_weight": "15 kN/m3",
        "ratios": (0.7, 0.7, 0),
        "cv": "2e-6 m2/s",
    }
    days = [0.9393, 9.509, 30.80, 98.35, 312.7, 992.9, 10_000]
    expected = [0.0482, 0.1534, 0.2761, 0.4932, 0.8341, 1.0483, 1.0608]
    assert settlement(method, soil, 1000, [(0, 200)], days) == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    "k, days, expected",
    [
        (
            1,
            [9.6, 100, 130.66, 295.71, 1085.18, 3223.24, 1e4],
            [0.31, 1.7, 3.56, 4.86, 6.35, 7.48, 8.63],
        ),
        (0.01, [1085.18, 3223.24, 1e4], [5.28, 7.08, 8.48]),
    ],
)
def test_creep_coupled_with_flow(method, k, days, expected):
    """Fifty metres of clay creep under their own weight for 100 days, and then take 20 kPa."""
    soil = {"thickness": "50 m", "unit_weight": "16 kN/m3", "ratios": (0.1151, 0.4605, 0.04605)}
    flow = {"OCR": 1.5, "kv": f"{k} m/d", "Ck": "inf"}
    found = settlement(method, soil | flow, 0, [(100, 20)], days)
    assert found == pytest.approx(expected, abs=0.005 * expected[-1])


@pytest.mark.parametrize(
    "past, expected",
    [
        (40, [0.304, 0.679, 0.961, 1.358, 2.113, 2.642, 2.806, 2.815]),
        (200.53, [0.144, 0.323, 0.456, 0.636, 0.949, 1.197, 1.322, 1.340]),
    ],
)
def test_finite_strain(method, past, expected):
    """Fox and Pu (2015), JGGE 141(11) 06015008, as the frozen-ground-fem project quotes them."""
    e0 = 2.7 - 0.9 * np.log10(past / 40)
    soil = {"thickness": "10 m", "unit_weight": "9.81 kN/m3", "e0": e0, "Cc": 1.0, "Cr": 0.1}
    soil |= {"OCR": past / 40, "Ck": 1.3, "kv": f"{2e-8 * 10 ** ((e0 - 4.3) / 1.3)} m/s"}
    case = stonecol.Case(
        ground={"surface_pressure": "40 kPa"},
        cell={"base": "drained"},
        soil=soil,
        load={"pressure": "400 kPa"},
        output={"times": [f"{365 * years} d" for years in (0.1, 0.5, 1, 2, 5, 10, 20, 60)]},
    )
    found = stonecol.solve(case, method=method, tolerance=3e-4).settlement_mean
    assert found == pytest.approx(expected, rel=0.003, abs=5e-4)


def test_a_given_c_is_that_of_the_present_height(method):
    """Between drains, dε/dt = (1 − ε) k u/(γw b² μ/2) and k = c γw λ/(σ (1 − ε)): 1 − ε cancels."""
    case = stonecol.Case(
        ground={"surface_pressure": "20 kPa"},
        cell={"radius": "0.6 m", "top": "impervious"},
        drain={"radius": "0.03 m"},
        smear=False,
        soil={"thickness": "2 m", "unit_weight": "9.81 kN/m3", "compression_ratio": 0.4}
        | {"ch": "0.01 m2/d", "cv": "1e-6 m2/d"},
        load={"pressure": "180 kPa"},
        output={"times": ["5 d", "20 d", "60 d"]},
    )
    m = 1 / 400
    mu = -np.log(m) / (2 - 2 * m) - (3 - m) / 4
    stress = 200 - 180 * np.exp(-2 * 0.01 * np.array([5, 20, 60]) / (0.36 * mu * (1 - m)))
    result = stonecol.solve(case, method=method)
    assert result.settlement_mean == pytest.approx(
        0.8 * np.log10(stress / 20), abs=0.8 * result.error
    )


def test_a_thinning_layer_follows_gibsons_equation(method):
    """The figures are from an independent solution of it; small strain gives 257 and 790 mm."""
    soil = {"thickness": "6 m", "effective_unit_weight": "0.001 kN/m3", "e0": 2.4, "Cc": 0.9}
    case = stonecol.Case(
        ground={"surface_pressure": "30 kPa"},
        cell={"base": "drained"},
        soil=soil | {"Cr": 0.09, "Ck": 1.1, "kv": "1.5e-9 m/s"},
        load={"pressure": "110 kPa"},
        output={"times": ["100 d", "1000 d", "30000 d"]},
    )
    found = stonecol.solve(case, method=method).settlement_mean
    assert found == pytest.approx([0.273, 0.834, 1.063], abs=1.5e-3)
