"""Priebe's factors, the equilibrium method and bulging, against worked and published numbers."""

import math

import pytest
from pytest import approx

import stonecol
from cellmodel.physics.hand import hand_methods
from stonecol_io.reports.case.hand import hand_notes, hand_tables, hand_warnings

FOOT, INCH, DAY = 0.3048, 0.0254, 86400
# A = 0.2, φc = 40°, Dc/Ds = 20, q = 100 kPa, and 40 kPa of overburden at the middle.
WORKED = stonecol.Case(
    cell={"area_ratio": 0.2},
    column={"diameter": "1 m", "M": "40 MPa", "kh": "1e-4 m/s", "friction_angle": 40},
    soil={
        "thickness": "10 m", "M": "2 MPa", "kh": "1e-9 m/s", "effective_unit_weight": "8 kN/m3",
        "friction_angle": 25, "cohesion": "10 kPa", "su": "20 kPa",
    },
    load={"pressure": "100 kPa", "stress_ratio": 4},
)  # fmt: skip


def first_row(changes):
    return stonecol.priebe_factors(WORKED.replace(changes)).iloc[0]


def test_priebes_worked_example():
    expected = {
        "n0": 2.180, "n1": 2.112, "n2": 2.717, "reduced_area_ratio": 0.1907,
        "column_stress_kPa": 323.5, "depth_factor": 1.286, "depth_factor_limit": 2.927,
        "n2_limit": 4.8, "load_share": 0.527, "friction_angle_deg": 33.5, "cohesion_kPa": 4.73,
        "undrained_cohesion_kPa": 9.47, "settlement_m": 0.5 / 2.717,
    }  # fmt: skip
    assert dict(first_row({})[list(expected)]) == approx(expected, rel=1e-3)


def test_both_of_priebes_limits():
    deep = first_row({"ground.surface_pressure": "500 kPa"})  # fd's denominator is negative
    assert (deep.depth_factor, deep.n2) == approx((2.927, 4.8), rel=1e-3)
    soft = first_row({"column.M": "8 MPa"})
    assert soft.depth_factor_limit < soft.depth_factor == 1
    assert soft.n2 == approx(1.6) and soft.n1 > 1.6
    softer_than_soil = first_row({"column.M": "1 MPa"})
    assert (softer_than_soil.n1, softer_than_soil.n2) == approx((1, 0.9))


def test_a_floating_column_improves_only_what_it_reaches():
    case = WORKED.replace({"soil.thickness": "16 m", "column.length": "10 m"})
    frame, hand = stonecol.priebe_factors(case), hand_methods(case)
    assert (len(frame), frame.bottom_m[0], frame.n2[0]) == approx((1, 10, 2.717), rel=1e-3)
    assert hand.priebe_settlement() == approx(0.5 / 2.717 + 0.3, rel=1e-3)
    assert hand.equilibrium_settlement(4) == approx(0.625 * 0.5 + 0.3)


def test_what_is_assumed_is_said():
    case = WORKED.replace({"soil.effective_unit_weight": None, "column.friction_angle": None})
    assert stonecol.priebe_factors(case).n2[0] == approx(2.112, rel=1e-3)
    assert [note.kind for note in hand_notes(case)] == ["assumed angle", "no overburden"]
    assert not list(hand_notes(WORKED))


def test_bulging():
    case = WORKED.replace({"ground.surface_pressure": "22 kPa"})  # 30 kPa one diameter down
    row = stonecol.bulging_capacity(case).iloc[0]
    assert (row.capacity_kPa, row.column_stress_kPa) == approx((506, 250), rel=1e-3)
    assert row.factor_of_safety == approx(506 / 250, rel=1e-3) and not hand_warnings(case)
    sleeved = case.replace({"column.encasement": {"stiffness": "2 MN/m", "strength": "55 kN/m"}})
    assert stonecol.bulging_capacity(sleeved).capacity_kPa[0] == approx(2 * 506, rel=1e-3)
    assert hand_warnings(case.replace({"load.pressure": "250 kPa"}))[0].quantities[
        "carried"
    ] == approx(625)


@pytest.mark.parametrize(
    ("function", "changes", "key"),
    [
        (stonecol.priebe_factors, {"column": None, "cell": None}, "column"),
        (stonecol.priebe_factors, {"cell.geometry": "plane-strain"}, "cell.geometry"),
        (stonecol.bulging_capacity, {"soil.su": None}, "soil.su"),
    ],
)
def test_refusals_name_the_key(function, changes, key):
    with pytest.raises(stonecol.InputError) as caught:
        function(WORKED.replace(changes))
    assert caught.value.key == key


def test_the_table_sets_ours_beside_them():
    assert hand_tables(WORKED, {"ours": (0.25, 0.6)})[0].rows == [
        ["ours", "250", "600", "2.40"],
        ["Priebe, n2 (φ 40°)", "184", "500", "2.72"],
        ["equilibrium (stress ratio 4)", "312", "500", "1.60"],
    ]


def test_gec_13_stone_column_embankment():
    """Chapter 5, 4.3.2: 27 in untreated as one slice, and 10 in by a charted factor of 2.7."""
    whole = stonecol.Case(
        unit_weight_water="62.4 pcf",
        cell={"area_ratio": (3 / 5.7) ** 2},
        column={"diameter": "3 ft", "M": "60 MPa", "kh": "1e-4 m/s", "friction_angle": 38.9},
        soil={
            "thickness": "50 ft", "unit_weight": "120 pcf", "Cc": 0.2, "e0": 0.6, "cv": "1 m2/yr",
        },
        load={"fill": {"unit_weight": "125 pcf", "history": [["0 d", "15 ft"]]}},
    )  # fmt: skip
    one_slice = whole.replace(
        {"soil.unit_weight": "62.4 pcf", "ground.surface_pressure": "1440 psf"}
    )
    hand = hand_methods(one_slice)
    assert hand.untreated_settlement == approx(27 * INCH, abs=0.5 * INCH)
    assert hand.untreated_settlement == approx(0.690, abs=5e-4)
    assert hand.priebe_settlement("n0") == approx(10 * INCH, abs=0.1 * INCH)
    # Integrated over depth it is 916 mm, less 6 mm because the stress is at least 1 kPa.
    assert hand_methods(whole).untreated_settlement == approx(0.916 - 0.006, abs=1e-3)
    carried = 1875 / (1 + 3 * (3 / 5.7) ** 2)
    by_hand = 50 * FOOT * 0.2 / 1.6 * math.log10(1 + carried / 1440)
    assert hand.equilibrium_settlement(4) == approx(by_hand)


@pytest.mark.parametrize(("spacing", "days"), [(8, 300), (10, 500)])
def test_gec_13_wick_drains(spacing, days):
    """Chapter 2, 4.4: about these times to 90 %, by radial flow alone."""
    case = stonecol.Case(
        cell={"spacing": f"{spacing} ft", "pattern": "triangular"},
        drain={"diameter": "2.5 in"},
        smear=False,
        elastoplastic={"finite_strain": False},
        soil={"thickness": "20 ft", "M": "2 MPa", "ch": "0.2 ft2/day", "cv": "1e-9 ft2/day"},
        load={"pressure": "100 kPa"},
    )
    assert stonecol.solve(case, "elastoplastic").t90 / DAY == approx(days, rel=0.01)
