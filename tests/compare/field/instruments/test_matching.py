"""Synthetic readings, made exactly from a case, must leave no residual once they are matched."""

import datetime

import numpy as np
import pytest
from synthetic_records import DAY, embankment, exact, table

import stonecol
from cellmodel.notes import as_note
from compare.field.instruments import match_readings, predict, timeline_figure
from compare.field.instruments.loading import Loading
from compare.field.instruments.screening import RESET, WILD, wild
from stonecol import InputError
from stonecol_io.monitoring import read_readings

DAYS = np.arange(0.0, 141, 10)
MODEL = "equal-strain"


@pytest.fixture(scope="module")
def truth():
    return exact(embankment(), DAYS, MODEL)


def misfits(case, frame, model=MODEL):
    monitoring = match_readings(case, frame)
    return predict(monitoring, model).misfits, [note.kind for note in monitoring.notes]


def placed(*entries, **changes):
    return embankment(site__instruments=list(entries), **changes)


def test_defaults_are_the_mean_surface_and_the_point_of_the_same_name(truth):
    (plate, piezometer), notes = misfits(embankment(), table(DAYS, *truth))
    assert plate.rms < 1e-7 and piezometer.rms < 1e-4
    assert "default place" in notes


def test_bias_and_rms_leave_out_the_zero_reading(truth):
    error = np.append(0, np.resize([5.0, -1.0], len(DAYS) - 1))
    (plate,), _ = misfits(embankment(), table(DAYS, truth[0] + error))
    assert plate.bias == pytest.approx(0.002, abs=1e-6)
    assert plate.rms == pytest.approx(0.001 * 13**0.5, abs=1e-6)


@pytest.mark.parametrize("start", [datetime.date(2024, 1, 1), "2024-01-01"])
def test_start_date_earlier_than_the_readings(truth, start):
    (plate,), notes = misfits(embankment(site__start=start), table(DAYS[3:], truth[0][3:]))
    assert plate.rms < 1e-7
    assert "late start" in notes


@pytest.mark.parametrize("first", [0.0, 0.2])
def test_a_plate_installed_late_reads_the_settlement_since(truth, first):
    since = truth[0][3:] - truth[0][3]
    since[0] = first
    (plate,), notes = misfits(embankment(site__start="2024-01-01"), table(DAYS[3:], since))
    assert plate.rms < 1e-7
    assert "late zero" in notes


def test_a_plate_installed_before_its_first_reading(truth):
    case = placed({"name": "sp1", "installed": "20 d"}, site__start="2024-01-01")
    (plate,), _ = misfits(case, table(DAYS[3:], truth[0][3:] - truth[0][2]))
    assert plate.rms < 1e-7


def test_a_rezeroed_plate_is_matched_or_else_pointed_out(truth):
    days = np.append(DAYS[:7], DAYS[6:])
    frame = table(days, np.append(truth[0][:7], truth[0][6:] - truth[0][6]))
    (plate,), notes = misfits(placed({"name": "SP1", "rezeroed": ["2024-03-01"]}), frame)
    assert plate.rms < 1e-7 and RESET not in notes
    assert RESET in misfits(embankment(), frame)[1]


@pytest.mark.parametrize("hour", [0, 9])
@pytest.mark.parametrize("zero_is_read", [True, False])
def test_a_reading_on_the_day_of_a_reset_may_be_before_or_after_it(hour, zero_is_read):
    days = DAYS + hour / 24
    settlement = exact(embankment(), days, MODEL)[0]
    settlement[7 - zero_is_read :] -= settlement[6]
    case = placed({"name": "SP1", "rezeroed": ["2024-03-01"]}, site__start="2024-01-01")
    (plate,), notes = misfits(case, table(days, settlement))
    assert plate.rms < 1e-7 and RESET not in notes


def test_a_plate_installed_on_a_day_is_zeroed_at_its_reading_that_day():
    days = DAYS[3:] + 0.5
    settlement = exact(embankment(), days, MODEL)[0]
    case = placed({"name": "SP1", "installed": "2024-01-31"}, site__start="2024-01-01")
    assert misfits(case, table(days, settlement - settlement[0]))[0][0].rms < 1e-7


@pytest.mark.parametrize("factor", [10, 0.1, 0])
def test_one_wild_reading_is_named_and_not_taken_for_a_reset(truth, factor):
    frame = table(DAYS, np.where(DAYS == 90, factor, 1) * truth[0])
    (warning,) = match_readings(embankment(), frame).warnings
    assert warning.kind == WILD and warning.quantities["days"] == ["2024-03-31"]


def test_a_noisy_logger_shows_no_reset_and_no_wild_reading():
    days = np.linspace(1, 140, 2000)
    for seed in range(10):
        noisy = 200 * (1 - np.exp(-days / 50)) + np.random.default_rng(seed).normal(0, 10, 2000)
        assert match_readings(embankment(), table(days, noisy, dated=False)).warnings == []


def test_total_pressure_taken_for_excess_is_pointed_out(truth):
    case = embankment(site__start="2024-01-01")
    for offset, warnings in ((0, 0), (40, 1)):
        frame = table(DAYS[1:]).assign(**{"P1 pore pressure (kPa)": truth[1][1:] + offset})
        found = match_readings(case, frame).warnings
        assert sum(note.kind == "above the load" for note in found) == warnings


def total(days, values):
    return table(days).assign(**{"P1 total pore pressure (kPa)": values})


def test_total_pore_pressure_less_a_baseline_from_each_source(truth):
    tip = stonecol.solve(embankment().with_output(DAYS * DAY), MODEL).settlement("soil", 4.0)
    u, late = truth[1] + 9.81 * tip, {"site__start": "2024-01-01"}
    for case, frame in [
        (embankment(), total(DAYS, u + 37)),
        (placed({"name": "P1", "baseline": "37 kPa"}, **late), total(DAYS[1:], u[1:] + 37)),
        (embankment(site__water_table="1 m", **late), total(DAYS[1:], u[1:] + 3 * 9.81)),
        (embankment(), table(DAYS).assign(**{"P1 pore pressure (kPa)": u + 37})),
    ]:
        (piezometer,), notes = misfits(case, frame)
        assert piezometer.rms < 1e-4 and "baseline" in notes
    with pytest.raises(InputError, match=r"no reading before loading.*baseline"):
        match_readings(embankment(**late), total(DAYS[1:], u[1:] + 37))


def test_a_tip_that_settles_a_metre_gains_ten_kilopascals():
    """Halfway down a uniform layer it sinks half of qH/M = 2 m, and all excess pressure goes."""
    ground = {"soil": {"thickness": "10 m", "M": "0.5 MPa", "kv": "1e-6 m/s"}, "model": "terzaghi"}
    load = {"history": [["0 d", "0 kPa"], ["1 d", "100 kPa"]]}
    days = np.array([0.0, 1000, 2000])
    read, excess = total(days, [49.05, 58.86, 58.86]), table(days, None, [0, 0.1, 0])
    for frame, entry, gain in (
        (read, {}, 9.81),
        (read, {"tip_settles": False}, 0),
        (excess, {}, 0),
    ):
        site = {"instruments": [{"name": "P1", "z": "5 m", **entry}]}
        (piezometer,), _ = misfits(stonecol.Case(**ground, load=load, site=site), frame, "terzaghi")
        assert piezometer.predicted[1:] == pytest.approx(gain, abs=1e-3)


def test_the_baseline_over_an_artesian_base_is_that_of_seepage():
    """3 m of excess head at the base is lost evenly up one uniform layer."""
    case = stonecol.Case(
        soil={"thickness": "10 m", "M": "2 MPa", "kv": "1e-9 m/s", "unit_weight": "18 kN/m3"},
        cell={"base": "drained"},
        ground={"water_table": "0 m", "base_head": "3 m"},
        load={"pressure": "50 kPa"},
        site={"start": "2024-01-01", "instruments": [{"name": "P1", "z": "5 m"}]},
    )
    (track,) = match_readings(case, total(DAYS[1:4], 9.81 * 6.5 + 20)).tracks
    assert track.values == pytest.approx(20)


def screened(values, loading=None):
    days = np.arange(1.0, 200, 5)
    (track,) = match_readings(embankment(), table(days, 1000 * values, dated=False)).tracks
    return np.flatnonzero(wild(track, loading)).tolist()


@pytest.mark.parametrize("odd", [[], [12], [20, 21], [1, 30], [38], [39], [0]])
@pytest.mark.parametrize("slip", [0.09, -0.09])
def test_wild_readings_are_found_and_no_others(odd, slip):
    values = 0.5 * (1 - np.exp(-np.arange(40) / 18)) + np.random.default_rng(2).normal(0, 0.002, 40)
    values[odd] += slip
    assert screened(values) == ([] if odd == [0] and slip < 0 else odd)  # like a quick start


def test_a_lift_or_a_rebound_is_not_wild():
    days = np.arange(0.0, 200, 5)
    fill = np.select([days < 100, days < 195], [4.0, 2.0], 6.0)
    values = 0.5 * (1 - np.exp(-np.minimum(days, 95) / 30)) + 0.04 * (fill - 4)
    assert screened(values, Loading.of((days + 1) * DAY, fill)) == []
    assert screened(values) != []


def test_an_unplaced_piezometer_is_refused_with_the_remedy(truth):
    frame = table(DAYS, *truth)
    with pytest.raises(
        InputError, match=r"P1: has no place.*site.instruments=\[{'name': 'P1', 'z'"
    ):
        match_readings(embankment(output=None), frame)
    assert len(match_readings(embankment(output=None), frame, only="sp1").tracks) == 1


@pytest.mark.parametrize(
    ("place", "r", "z"),
    [({"region": "column"}, "column", 0), ({"r": "1 m"}, 1.0, 0), ({"z": "3 m", "r": "1 m"}, 1, 3)],
)
def test_places_agree_with_the_result_sampled_there(place, r, z):
    there = stonecol.solve(embankment().with_output(DAYS * DAY), "free-strain").settlement(r, z)
    frame = table(DAYS, 1000 * there)
    assert misfits(placed({"name": "SP1", **place}), frame, "free-strain")[0][0].rms < 1e-6
    assert misfits(embankment(), frame, "free-strain")[0][0].rms > 5e-3


def test_immediate_settlement_grows_with_the_load_and_solve_says_it_is_left_out(truth):
    case = embankment(site__immediate_settlement="60 mm", site__start="2024-01-01")
    frame = table(DAYS, truth[0] + 60 * np.minimum(DAYS / 30, 1))
    prediction = predict(match_readings(case, frame), MODEL)
    plain = stonecol.solve(case, MODEL)
    assert prediction.misfits[0].rms < 1e-7
    assert prediction.simulation.final_settlement == pytest.approx(plain.final_settlement + 0.06)
    for notes, said in ((plain.notes, True), (prediction.notes, False)):
        assert any("site.immediate_settlement" in as_note(x).keys for x in notes) is said


def test_a_reading_on_a_jump_in_load_is_not_counted():
    case = embankment(load__pressure="80 kPa")
    u = exact(case, DAYS, MODEL)[1]
    (piezometer,), notes = misfits(case, table(DAYS, pore_pressure=np.append(0, u[1:])))
    assert piezometer.rms < 1e-4 and "reading on a jump" in notes


def test_a_load_that_does_not_follow_the_fill_is_pointed_out(truth):
    for ramp, warned in ((30, False), (90, True)):
        frame = table(DAYS, truth[0], fill=4 * np.minimum(DAYS / ramp, 1))
        assert ("fill differs" in misfits(embankment(), frame)[1]) is warned


def test_a_fill_of_the_right_shape_and_the_wrong_height_is_pointed_out(truth):
    fill = {"unit_weight": "20 kN/m3", "history": [["0 d", "0 m"], ["30 d", "4 m"]]}
    for height, warned in ((4.0, False), (2.7, True)):
        frame = table(DAYS, truth[0], fill=height * np.minimum(DAYS / 30, 1))
        assert ("fill differs" in misfits(embankment(load={"fill": fill}), frame)[1]) is warned


def test_a_logger_is_thinned_to_its_own_readings():
    days = np.linspace(0, 100, 30_001)
    readings = read_readings(table(days, days**0.5, dated=False))
    (track,) = match_readings(embankment(), readings).tracks
    assert len(track.values) <= 2001 and track.time_s[-1] == 100 * DAY
    assert np.isin(track.values, readings.series().values).all()


def test_the_timeline_shares_one_axis_and_shows_the_readings_unchanged(truth):
    monitoring = match_readings(embankment(), table(DAYS, *truth, 4 * np.minimum(DAYS / 30, 1)))
    panels = timeline_figure(monitoring, {MODEL: predict(monitoring, MODEL)}).panels
    assert [p.ylabel.split()[0] for p in panels] == ["Fill", "Load", "Settlement", "Excess"]
    assert len({p.xlim for p in panels}) == 1
    np.testing.assert_allclose(panels[2].series[0].y, truth[0], atol=1e-6)


def test_times_taken_in_batches_give_the_same_prediction(truth, monkeypatch):
    monitoring = match_readings(embankment(model="equal-strain"), table(DAYS, *truth))
    whole = predict(monitoring)
    monkeypatch.setattr("cellmodel.inputs.limits.TIMES", 40)
    parts = predict(monitoring)
    assert len(parts.simulation.result.times) <= 40 < len(parts.simulation.times)
    for gauge, curve in whole.simulation.curves.items():
        assert parts.simulation.curves[gauge] == pytest.approx(curve, abs=2e-6 * curve.max())
    assert parts.notes == whole.notes
