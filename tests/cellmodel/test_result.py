import pickle
from dataclasses import replace

import numpy as np
import pytest
from support import reference_case

import stonecol
from cellmodel.wording import number
from stonecol_io.reports.result.tabulated import result_table

COLUMNS = [
    "time_s", "load_kPa", "u_column_kPa", "u_soil_kPa", "settlement_column_m", "settlement_soil_m",
    "settlement_mean_m", "differential_m", "U_column", "U_soil", "U_mean", "stress_ratio",
]  # fmt: skip
CLAY = {"thickness": "2 m", "M": "1 MPa", "cv": "4e-8 m2/s", "ch": "4e-8 m2/s"}


def test_columns_follow_their_definitions():
    table = stonecol.solve(reference_case("port-hedland")).to_frame()
    assert list(table) == [*COLUMNS, "u_P_kPa"]
    A = (0.55 / 1.125) ** 2
    column, soil = table.settlement_column_m, table.settlement_soil_m
    stress = 532 / (1 + 1.5 * A)
    assert np.allclose(table.load_kPa, [190.4, 476, 476, 476, 476, 532, 532])
    assert np.allclose(table.settlement_mean_m, A * column + (1 - A) * soil)
    assert np.allclose(table.differential_m, soil - column)
    assert np.allclose(table.U_soil, soil / (stress * 3 / 1333.33333333))
    assert np.allclose(table.U_column, column / (2.5 * stress * 3 / 40000))
    assert (table.stress_ratio == 2.5).all()


def test_times_to_consolidation_are_terzaghis_whatever_the_output_times():
    result = stonecol.solve(
        stonecol.Case(soil=CLAY, load={"pressure": "50 kPa"}, output={"times": "1 s"}), "terzaghi"
    )
    assert (result.t50, result.t90) == pytest.approx((0.196731e8, 0.848085e8), rel=1e-5)
    assert result.to_frame().settlement_column_m.isna().all()


def test_time_to_finds_the_first_crossing_of_a_staged_load():
    result = stonecol.solve(reference_case("step-load"))
    degrees = [0.05, 0.3, 0.5, 0.99]
    assert result.at(result.time_to(degrees)).to_frame().U_mean.tolist() == pytest.approx(
        degrees, abs=3e-6
    )


def test_time_to_sees_a_surcharge_that_is_later_removed():
    history = [["0 s", "100 kPa"], ["3e7 s", "100 kPa"], ["3e7 s", "50 kPa"]]
    result = stonecol.solve(stonecol.Case(soil=CLAY, load={"history": history}), "terzaghi")
    assert result.t90 == pytest.approx(np.pi / 4 * 0.45**2 * 1e8, rel=1e-3)


def test_degrees_are_empty_once_all_load_is_removed():
    history = [["0 d", "100 kPa"], ["9 d", "100 kPa"], ["9 d", "0 kPa"]]
    result = stonecol.solve(reference_case("step-load").replace({"load.history": history}))
    assert result.to_frame().U_mean.isna().all()
    assert np.isnan(result.t90)
    assert any("left empty" in note for note in result.notes)


def test_fields_have_the_shape_asked_for_and_the_reference_values():
    result = stonecol.solve(reference_case("instant-load"))
    u = result.pore_pressure([0.25, 0.875], [[5.0], [0.0]], [1e6, 20.0])
    assert u.shape == (2, 2, 2)
    assert u[:, 0].ravel() == pytest.approx([0.3355359811, 59.64416379, 75.377842, 87.5], abs=2e-4)
    assert u[:, 1] == pytest.approx(0, abs=1e-9)
    assert result.effective_stress("875 mm", "5 m", "1e6 s") == pytest.approx(
        87.5 - 59.64416379, abs=2e-4
    )
    assert result.settlement("soil") == pytest.approx(result.settlement_soil, abs=1e-6)
    assert result.settlement(1.0, 10.0) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "place", [(2, 1, 1), (1, 11, 1), (1, 1, -1), (np.nan, 1, 1), ("1 kPa", 1, 1)]
)
def test_places_outside_the_cell_are_refused(place):
    with pytest.raises(stonecol.InputError):
        stonecol.solve(reference_case("instant-load")).pore_pressure(*place)


@pytest.mark.parametrize(
    "name", ["instant-load", "plane-strain", "port-hedland", "smear-clogging", "floating-column"]
)
def test_chosen_times_show_the_whole_consolidation(name):
    case = reference_case(name).replace({"output": None})
    table = stonecol.solve(case).to_frame()
    assert table.U_soil.iloc[0] < 0.02
    assert table.U_soil.iloc[-1] > 0.998
    assert (table.U_soil > 0.999).sum() <= 5
    assert np.diff(table.U_soil).max() < 0.27
    assert 15 <= len(table) <= 60
    assert set(case.history.knots[1:]) <= set(table.time_s)


def test_chosen_times_resolve_a_cycle():
    times = stonecol.solve(reference_case("cyclic-load").replace({"output": None})).times
    assert np.diff(times[times <= 1e7]).max() <= 5e6 / 16


def test_a_result_can_be_sent_to_another_process():
    result = stonecol.solve(reference_case("instant-load"))
    assert pickle.loads(pickle.dumps(result)).t50 == result.t50


def test_inputs_left_out_are_noted():
    notes = stonecol.solve(reference_case("arching-cam-clay"), "free-strain").notes
    keys = {key for note in notes if note.kind == "left out" for key in note.keys}
    assert {"soil.cam_clay.lambda", "load.arching.Kp"} <= keys


def test_a_method_that_cannot_names_those_that_can():
    case = reference_case("floating-column")
    with pytest.raises(stonecol.Unsupported, match=r"soil: laplace cannot .* use fd or fipy"):
        stonecol.solve(case, method="laplace")
    assert stonecol.solve(case).method == "fd"


@pytest.mark.parametrize("tolerance", [0, -1e-3, float("nan"), 5, "1e-3"])
def test_senseless_tolerances_are_refused(tolerance):
    with pytest.raises(stonecol.InputError, match="tolerance"):
        stonecol.solve("port-hedland", tolerance=tolerance)


def clay_under(*pairs):
    history = [[f"{day} d", f"{load} kPa"] for day, load in pairs]
    return stonecol.solve(stonecol.Case(soil=CLAY, load={"history": history}), "free-strain")


def test_time_to_sees_a_peak_while_the_fill_is_being_removed():
    result = clay_under((1000, 0), (1100, 100), (1400, 0), (5000, 0), (5000, 40))
    times = np.linspace(1000, 1400, 4001) * 86400
    U = result.at(times).columns()["U_mean"]
    degrees = [0.9 * U.max(), U.max() - 1e-4]
    rising = slice(U.argmax())
    expected = np.interp(degrees, U[rising], times[rising])
    assert result.time_to(degrees) == pytest.approx(expected, rel=1e-4)
    assert result.time_to(U.max() + 1e-4) > 5000 * 86400


def test_a_degree_within_the_error_of_the_end_is_flagged():
    fine = clay_under((0, 50))
    result = replace(fine, tolerance=0.01, solver=lambda c, _: replace(fine.resolve(c), error=5e-3))
    with pytest.warns(stonecol.ToleranceWarning, match="too near its highest"):
        result.time_to(0.995)


def test_chosen_times_follow_a_load_that_starts_late():
    prompt, late = clay_under((0, 50)), clay_under((3000, 50))
    assert late.times - 3000 * 86400 == pytest.approx([0, *prompt.times])
    days = [row[0] for row in result_table(late.survey).rows]
    assert [float(day) for day in days] == pytest.approx(late.times / 86400, rel=1e-9)


def test_numbers_just_under_a_power_of_ten_stay_plain():
    assert (number(999.7, 3), number(9999.6), number(999.4, 3)) == ("1000", "10000", "999")


@pytest.mark.parametrize(
    "ask",
    [
        lambda result: result.time_to("90%"),
        lambda result: result.time_to([]),
        lambda result: result.sample([0.1, 0.2], [0.5, 1, 2]),
        lambda result: result.sample(0.1, 1, tolerance=-1),
    ],
)
def test_senseless_questions_of_a_result_are_refused(ask):
    with pytest.raises(stonecol.InputError):
        ask(clay_under((0, 50)))


@pytest.mark.parametrize(
    ("key", "value", "warning"),
    [
        ("load.pressure", "-100 kPa", "load: it only pulls upward"),
        ("column.friction_angle", 0.7, "column.friction_angle: the angle is 0.7 degrees"),
        ("soil.effective_unit_weight", "6 t/m3", "soil[1].effective_unit_weight"),
    ],
)
def test_a_slipped_sign_or_unit_is_warned_of(key, value, warning):
    notes = stonecol.solve(reference_case("instant-load").replace({key: value})).notes
    assert any(note.startswith(f"Warning: {warning}") for note in notes)


def test_inputs_left_out_are_still_noted_at_other_times():
    result = stonecol.solve(reference_case("instant-load"), "terzaghi")
    assert any("leaves out" in note for note in result.notes)
    assert result.at("1 d").at("2 d").notes == result.notes
