"""Synthetic readings, made exactly from a case, must leave no residual once they are matched."""

import datetime

import numpy as np
import pytest
from synthetic_records import DAY, embankment, exact, table

import stonecol
from cellmodel.notes import as_note
from compare.field.instruments import match_readings, predict, timeline_figure
from stonecol import InputError
from stonecol_io.monitoring import read_readings

DAYS = np.arange(0.0, 141, 10)
MODEL = "equal-strain"


@pytest.fixture(scope="module")
def truth():
    return exact(embankment(), DAYS, MODEL)


def misfits(case, frame, model=MODEL):
    monitoring = match_readings(case, frame)
    return predict(monitoring, model).misfits, " ".join(monitoring.notes)


def placed(*entries, **changes):
    return embankment(site__instruments=list(entries), **changes)


def test_defaults_are_the_mean_surface_and_the_point_of_the_same_name(truth):
    (plate, piezometer), notes = misfits(embankment(), table(DAYS, *truth))
    assert plate.rms < 1e-7 and piezometer.rms < 1e-4
    assert "mean surface settlement of the cell: SP1" in notes


def test_bias_and_rms_leave_out_the_zero_reading(truth):
    error = np.append(0, np.resize([5.0, -1.0], len(DAYS) - 1))
    (plate,), _ = misfits(embankment(), table(DAYS, truth[0] + error))
    assert plate.bias == pytest.approx(0.002, abs=1e-6)
    assert plate.rms == pytest.approx(0.001 * 13**0.5, abs=1e-6)


@pytest.mark.parametrize("start", [datetime.date(2024, 1, 1), "2024-01-01"])
def test_start_date_earlier_than_the_readings(truth, start):
    (plate,), notes = misfits(embankment(site__start=start), table(DAYS[3:], truth[0][3:]))
    assert plate.rms < 1e-7
    assert "SP1 starts late" in notes


@pytest.mark.parametrize("first", [0.0, 0.2])
def test_a_plate_installed_late_reads_the_settlement_since(truth, first):
    since = truth[0][3:] - truth[0][3]
    since[0] = first
    (plate,), notes = misfits(embankment(site__start="2024-01-01"), table(DAYS[3:], since))
    assert plate.rms < 1e-7
    assert "first reads zero on 2024-01-31" in notes


def test_a_plate_installed_before_its_first_reading(truth):
    case = placed({"name": "sp1", "installed": "20 d"}, site__start="2024-01-01")
    (plate,), _ = misfits(case, table(DAYS[3:], truth[0][3:] - truth[0][2]))
    assert plate.rms < 1e-7


def test_a_rezeroed_plate_is_matched_or_else_pointed_out(truth):
    days = np.append(DAYS[:7], DAYS[6:])
    frame = table(days, np.append(truth[0][:7], truth[0][6:] - truth[0][6]))
    (plate,), notes = misfits(placed({"name": "SP1", "rezeroed": ["2024-03-01"]}), frame)
    assert plate.rms < 1e-7 and "Warning" not in notes
    assert "If it was set to zero" in misfits(embankment(), frame)[1]


@pytest.mark.parametrize("hour", [0, 9])
@pytest.mark.parametrize("zero_is_read", [True, False])
def test_a_reading_on_the_day_of_a_reset_may_be_before_or_after_it(hour, zero_is_read):
    days = DAYS + hour / 24
    settlement = exact(embankment(), days, MODEL)[0]
    settlement[7 - zero_is_read :] -= settlement[6]
    case = placed({"name": "SP1", "rezeroed": ["2024-03-01"]}, site__start="2024-01-01")
    (plate,), notes = misfits(case, table(days, settlement))
    assert plate.rms < 1e-7 and "Warning" not in notes


def test_a_plate_installed_on_a_day_is_zeroed_at_its_reading_that_day():
    days = DAYS[3:] + 0.5
    settlement = exact(embankment(), days, MODEL)[0]
    case = placed({"name": "SP1", "installed": "2024-01-31"}, site__start="2024-01-01")
    assert misfits(case, table(days, settlement - settlement[0]))[0][0].rms < 1e-7


@pytest.mark.parametrize("factor", [10, 0.1, 0])
def test_one_wild_reading_is_named_and_not_taken_for_a_reset(truth, factor):
    frame = table(DAYS, np.where(DAYS == 90, factor, 1) * truth[0])
    (warning,) = match_readings(embankment(), frame).warnings
    assert "on 2024-03-31, between" in warning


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
        assert sum("may be total pore pressure" in note for note in found) == warnings


def total(days, values):
    return table(days).assign(**{"P1 total pore pressure (kPa)": values})


def test_total_pore_pressure_less_a_baseline_from_each_source(truth):
    u, late = truth[1], {"site__start": "2024-01-01"}
    for case, frame in [
        (embankment(), total(DAYS, u + 37)),
        (placed({"name": "P1", "baseline": "37 kPa"}, **late), total(DAYS[1:], u[1:] + 37)),
        (embankment(site__water_table="1 m", **late), total(DAYS[1:], u[1:] + 3 * 9.81)),
        (embankment(), table(DAYS).assign(**{"P1 pore pressure (kPa)": u + 37})),
    ]:
        (piezometer,), notes = misfits(case, frame)
        assert piezometer.rms < 1e-4 and "the reading less" in notes
    with pytest.raises(InputError, match=r"no reading before loading.*baseline"):
        match_readings(embankment(**late), total(DAYS[1:], u[1:] + 37))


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
    assert piezometer.rms < 1e-4 and "jump in load" in notes


def test_a_load_that_does_not_follow_the_fill_is_pointed_out(truth):
    for ramp, warned in ((30, False), (90, True)):
        frame = table(DAYS, truth[0], fill=4 * np.minimum(DAYS / ramp, 1))
        notes = " ".join(match_readings(embankment(), frame).notes)
        assert ("check the load's history" in notes) is warned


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
