"""Shear between column and soil, in every method of `elastoplastic`, against closed forms."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import stonecol
from stonecol import Case

pytestmark = pytest.mark.parametrize("method", [m.name for m in stonecol.methods("elastoplastic")])
a, b, A, q = 0.4, 1.0, 0.16, 100.0
BARE = Case(
    cell={"radius": "1 m"},
    column={"radius": "0.4 m", "E": "60 MPa", "nu": 0.3, "kh": "1e-4 m/s", "yields": False},
    soil={"thickness": "5 m", "E": "1 MPa", "nu": 0.3, "drained": True},
    load={"history": [["0 d", "0 kPa"], ["1 d", "100 kPa"]]},
    biot={"top": "flexible"},
    output={"times": ["2 d"]},
)
# With ν = 0 nothing bulges, and column and soil are two bars.
BARS = BARE.replace({"column.nu": 0, "soil.nu": 0})
COMPLIANCE = 1 / (A * 60e3) + 1 / ((1 - A) * 1e3)  # the fall in εzs − εzc for each unit of T
SHARED = q * (1 / 1e3 - 1 / 60e3) / COMPLIANCE  # T under equal strain


def solve(case, method, tolerance=None):
    result = stonecol.solve(case, "elastoplastic", method, tolerance)
    assert result.converged
    return result


def shape(r):
    return math.log(r / a) - (r**2 - a**2) / (2 * b**2)


def over_cell(f):
    return quad(lambda r: 2 * r / b**2 * f(r), a, b)[0]


MEAN = over_cell(shape) / (1 - A)
SPRING = over_cell(lambda r: ((1 / r - r / b**2) / MEAN) ** 2)  # over G, by virtual work
DECAY = 1 / math.sqrt(500 * SPRING * COMPLIANCE)


def differential(at_top):
    """Of the bars, where T at the surface is this."""
    return (SHARED - at_top) * COMPLIANCE * DECAY * math.tanh(5 / DECAY)


def test_two_elastic_bars_under_bare_pressure(method):
    result = solve(BARS, method, 5e-4)
    d = differential(0)
    column = 5 * q / (A * 60e3 + (1 - A) * 1e3) - d / COMPLIANCE / (A * 60e3)
    assert result.final_column == pytest.approx(column, abs=result.error * (column + d))
    assert result.final_soil == pytest.approx(column + d, rel=result.error)
    z = 0.5
    across = result.settlement([0.2, 0.7, 1.0], z, "2 d")
    below = d * math.sinh((5 - z) / DECAY) / math.sinh(5 / DECAY)
    expected = [below * shape(r) / MEAN for r in (0.7, 1.0)]
    assert across[1:] - across[0] == pytest.approx(expected, rel=2e-3)


def test_a_wall_that_slips_hands_over_its_strength(method):
    strength = {"soil.friction_angle": 1e-3, "soil.cohesion": "4 kPa"}
    rate = 2 * A / a * 4
    result = solve(BARS.replace(strength), method)
    z = np.array([0.5, 2.0])
    stress = result.sample("column", z, "2 d")["total_stress_kPa"]
    assert stress == pytest.approx(q + rate * z / A, rel=2e-3)


def test_friction_on_the_wall_follows_the_soils_stress(method):
    """In weightless ground the soil's stress dies out with depth, as in a silo (Janssen 1895)."""
    soil = {"friction_angle": 20, "unit_weight": "9.81 kN/m3", "nu": 0.3, "K0": 0.3 / 0.7}
    case = BARS.replace({"column.E": "1e5 MPa"} | {f"soil.{k}": v for k, v in soil.items()})
    beta = 0.3 / 0.7 * math.sin(math.radians(20))
    stress = solve(case, method).sample("soil", 1.5, "2 d")["vertical_effective_stress_kPa"]
    assert stress == pytest.approx((1 + q) * math.exp(-2 * A / a * beta * 1.5 / (1 - A)), rel=2e-3)


@pytest.mark.parametrize("height", [1, 8])
def test_a_fill_arches_up_to_its_strength(method, height):
    """A thin one shears above the wall; a thick one is crushed on the column."""
    fill = {"unit_weight": "20 kN/m3", "history": [["0 d", "0 m"], ["1 d", f"{height} m"]]}
    case = BARS.replace({"load": {"fill": fill | {"friction_angle": 30}}, "biot.top": "fill"})
    load = 20 * height
    fading, ring = 2 * A / a * 0.5 / (1 - A), over_cell(lambda r: (a / r) ** (2 / 3) / 9)
    trapdoor = (1 - A) * (load - 20 * (1 - math.exp(-fading * height)) / fading)
    drawn = trapdoor if height == 1 else A * load * (1 / (A + ring) - 1)
    result = solve(case, method)
    expected = differential(drawn * q / load) * load / q
    assert result.final_soil - result.final_column == pytest.approx(expected, rel=4e-3)


def test_a_strong_fill_is_an_elastic_spring(method):
    fill = {"unit_weight": "20 kN/m3", "history": [["0 d", "1 m"]], "cohesion": "1e5 kPa"}
    case = BARS.replace({"load": {"fill": fill | {"E": "2 MPa", "nu": 0}}, "biot.top": "fill"})
    case = case.replace({"load.history": [["1 d", "80 kPa"]]})
    before, after = solve(case.with_output([1e3, 2e5]), method).columns()["differential_m"]
    bars, spring = A * (1 - A) * 2e3, 1e3 * SPRING
    stiffness = math.sqrt(bars * spring) * math.tanh(math.sqrt(spring / bars))
    free = 0.8 * differential(0)
    assert after - before == pytest.approx(
        free / (1 + stiffness * differential(0) / SHARED), rel=4e-3
    )


def test_a_raft_on_a_column_that_bears_on_rock_is_equal_strain(method):
    case = BARE.replace({"biot.top": "rigid"})
    result, equal = (
        solve(case.replace({"elastoplastic.equal_strain": x}), method) for x in (False, True)
    )
    assert result.final_settlement == pytest.approx(equal.final_settlement, rel=1e-5)
    assert result.final_soil == result.final_column


def test_a_raft_does_not_pull_the_soil(method):
    """Suction in the column shortens it less than the soil, which then leaves the raft."""
    vacuum = {"history": [["0 d", "0 kPa"], ["1 d", "100 kPa"]], "membrane": True}
    case = BARS.replace({"soil.kh": "1e-6 m/s", "soil.drained": False, "biot.top": "rigid"})
    result = solve(case.replace({"load": {"vacuum": vacuum}}), method)
    assert result.final_soil - result.final_column == pytest.approx(differential(0), rel=4e-3)


def test_a_floating_tip_punches(method):
    """107.3 mm is by virtual work with no term left out; equal strain gives a tenth less."""
    case = BARE.replace({"biot.top": "rigid", "column.length": "4.5 m"})
    assert solve(case, method).final_settlement == pytest.approx(0.1073, rel=0.015)


def test_a_column_of_the_soil_itself_changes_nothing(method):
    result = solve(BARE.replace({"column.E": "1 MPa", "column.length": "2 m"}), method)
    untreated = 5 * q * 1.3 * 0.4 / (0.7 * 1e3)
    assert [result.final_soil, result.final_column] == pytest.approx([untreated] * 2, rel=1e-6)


def test_a_held_wall_cannot_be_asked_to_shear(method):
    options = {"elastoplastic": {"bulging": False, "equal_strain": False}}
    with pytest.raises(stonecol.Unsupported, match=r"elastoplastic\.bulging"):
        solve(BARE.replace(options), method)


def test_clay_below_a_very_short_column_is_the_oedometers(method):
    clay = {"thickness": "5 m", "unit_weight": "9.81 kN/m3", "compression_ratio": 0.2}
    case = BARE.replace({"soil": clay | {"drained": True}, "column.length": "5 mm"})
    result = solve(case.replace({"ground.surface_pressure": "25 kPa"}), method)
    assert result.final_settlement == pytest.approx(5 * 0.2 * math.log10(5), rel=3e-3)
