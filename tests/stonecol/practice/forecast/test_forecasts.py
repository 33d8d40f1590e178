"""Forecasts of synthetic plates on ground that `elastoplastic` solved."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import cli
from synthetic_records import DAY, embankment, exact, table

import stonecol
from stonecol import InputError, extrapolate, fit
from stonecol.practice.forecast.plate_model.cautions import plate_cautions

DAYS = np.arange(0.0, 301, 10)
STAGES = [0, 30, 120, 135, 220, 230], [0, 2, 2, 3.5, 3.5, 5]
FILL = np.interp(DAYS, *STAGES)
UNTIL = "200 d"


def clay(**changes):
    history = [[f"{day} d", f"{height} m"] for day, height in zip(*STAGES, strict=True)]
    soil = {"thickness": "8 m", "unit_weight": "15 kN/m3", "e0": 2, "Cc": 0.8, "Cr": 0.1}
    case = stonecol.Case(
        cell={"spacing": "1.3 m", "pattern": "triangular"},
        drain={"radius": "0.033 m"},
        smear=False,
        elastoplastic={"finite_strain": False},
        ground={"water_table": "1 m"},
        soil=soil | {"Calpha": 0.03, "POP": "20 kPa", "ch": "2.5 m2/yr"},
        load={"fill": {"unit_weight": "19 kN/m3", "history": history}},
    )
    return case.replace({key.replace("__", "."): value for key, value in changes.items()})


@cache
def truth():
    return stonecol.solve(clay().with_output(DAYS * DAY))


def readings():
    """In mm."""
    noise = np.random.default_rng(0).normal(0, 3, len(DAYS))
    return 1000 * truth().settlement_mean + noise - noise[0]


@cache
def alone():
    targets = ["90 %", "500 mm", "9 m"]
    return extrapolate(table(DAYS, readings(), fill=FILL), until=UNTIL, targets=targets)


def test_a_plate_is_forecast_through_a_later_lift():
    plate, final = alone().plate("sp1"), truth().final_settlement
    assert plate.now_m == pytest.approx(readings()[20] / 1000, abs=0.006)
    assert abs(plate.score.relative_miss) < 0.05 and plate.score.inside.all()
    assert plate.score.high[-1] - plate.score.low[-1] < 0.4 * plate.score.measured[-1]
    assert plate.now_m < plate.final.low < final < plate.final.high
    assert plate.back_test.from_s == 130 * DAY and plate.back_test.time_s[-1] == 200 * DAY
    when = plate.reached_s
    assert when["90 %"].low < truth().time_to(0.9) < when["90 %"].high
    assert when["500 mm"].value == pytest.approx(truth().time_to(0.5 / final), abs=2 * DAY)
    assert when["9 m"].low == np.inf
    assert [plate.status(label) for label in when] == ["not yet", "met", "not yet"]


def test_nothing_held_back_but_the_fill_enters_a_forecast():
    kept = (DAYS <= 200) | (DAYS >= 290)
    changed = np.where(kept, readings() * np.where(DAYS > 200, 1.5, 1), np.nan)
    plate = extrapolate(table(DAYS, changed, fill=FILL), until=UNTIL).plate()
    assert plate.final == alone().plate().final
    assert plate.score.high[-1] == alone().plate().score.high[-1]


def test_planned_stages_stand_for_recorded_fill_and_widen_the_band():
    frame = table(DAYS, readings(), fill=FILL)[:21]
    planned = extrapolate(frame, stages="220 d..230 d=+1.5 m").plate()
    held = extrapolate(frame, life="5 yr").plate()
    assert planned.final == pytest.approx(alone().plate().final, rel=0.01)
    assert held.new_load_m == pytest.approx(0, abs=1e-9) and held.time_s[-1] == held.life_s
    assert held.life_s == pytest.approx(5 * 365.25 * DAY)
    widths = [np.interp(300 * DAY, p.time_s, p.high - p.low) for p in (planned, held)]
    assert widths[0] > 1.3 * widths[1]


def test_fill_as_a_level_forecasts_as_well_and_counts_as_steady():
    level = 3.2 + FILL - readings() / 1000
    found = extrapolate(table(DAYS, readings(), fill=level), until=UNTIL)
    assert abs(found.plate().score.relative_miss) < 0.05 and found.plate().score.inside.all()
    assert found.trend("asaoka").used.time_s[0] == 140 * DAY


def test_a_wild_reading_is_named_and_has_no_weight():
    slipped = readings() + 150 * np.isin(DAYS, [90, 200])
    plate = extrapolate(table(DAYS, slipped, fill=FILL), until=UNTIL).plate()
    assert plate.wild_s.tolist() == [90 * DAY, 200 * DAY] and plate.now_s == 190 * DAY
    assert "exclude=['SP1=2024-03-31']" in plate.cautions[0] and "last one" in plate.cautions[0]
    without = table(DAYS, np.where(slipped == readings(), slipped, np.nan), fill=FILL)
    assert plate.final == extrapolate(without, until=UNTIL).plate().final


def test_a_forecast_that_speeds_up_under_a_steady_load_is_doubted():
    plate = alone().plate()
    yielding = plate.settlement + np.interp(plate.time_s / DAY, [600, 700], [0, 1])
    said = plate_cautions(replace(plate, settlement=yielding), alone().calendar, None, 0.0)
    assert any("SP1 speeds up under a steady load" in text for text in said)
    assert not any("speeds up" in text for text in plate.cautions)


def test_creep_that_resumes_after_a_rebound_is_not_doubted():
    found = extrapolate(table(DAYS, readings(), fill=FILL), stages="400 d=-1 m", life="30 yr")
    plate = found.plate()
    resuming = plate.settlement + np.interp(plate.time_s / DAY, [3000, 4000], [0, 0.05])
    said = plate_cautions(replace(plate, settlement=resuming), found.calendar, None, 0.0)
    assert not any("speeds up" in text for text in said)


def test_a_fitted_case_creeps_to_the_end_of_its_own_life():
    case = clay(output__life="120 yr")
    found = fit(case, table(DAYS, readings()), "compression")
    final = stonecol.solve(case).final_settlement
    assert final > 1.03 * truth().final_settlement
    assert found.plate().final.value == pytest.approx(final, rel=0.01)
    assert found.forecast.final.value == pytest.approx(final, rel=0.01)


def test_a_failed_back_test_widens_the_band():
    unrecorded = readings() + 8 * np.maximum(DAYS - 140, 0)
    plate = extrapolate(table(DAYS, unrecorded, fill=np.minimum(FILL, 2)), until=UNTIL).plate()
    assert plate.widened > 1 and "so it is widened" in plate.cautions[-1]


def test_with_no_fill_earlier_readings_keep_their_values_and_dates():
    plate = extrapolate(table(DAYS, readings()), targets="300 mm").plate()
    assert plate.settlement[: len(DAYS)] == pytest.approx(readings() / 1000, abs=0.01)
    reached = truth().time_to(0.3 / truth().final_settlement)
    assert plate.reached_s["300 mm"].value == pytest.approx(reached, abs=2 * DAY)
    assert "no record of fill" in plate.cautions[0]


def test_a_site_opens_with_which_plates_have_met_the_criterion(tmp_path, undrawn):
    plates = {"quick": 400 * (1 - np.exp(-DAYS / 20)), "=slow": 900 * (1 - np.exp(-DAYS / 400))}
    plates |= {"still": 0 * DAYS, "reset": 300 * (DAYS % 200 / 200) ** 0.5}
    frame = table(DAYS, fill=3 + 0 * DAYS)
    frame = frame.assign(**{f"{name} settlement (mm)": s for name, s in plates.items()})
    frame.to_csv(path := tmp_path / "r.csv", index=False)
    flags = ["--until", "250 d", "--target", "350 mm", "--out", str(tmp_path / "out")]
    ran = cli("fit", "--readings", str(path), *flags)
    assert ran.exit_code == 0, ran.stderr
    rows = [line.split("350 mm") for line in ran.stdout.splitlines()[5:9]]
    status = {name.strip(): rest.split() for name, rest in rows}
    assert [words[0] for words in status.values()] == ["met", "met", "no", "no"]
    page = (tmp_path / "out/report.html").read_text()
    assert "2 of 4 plates have met" in page and "reset: it falls from" in ran.stdout
    written = pd.read_csv(tmp_path / "out/forecast.csv")
    assert list(written) == ["instrument", "time_s", "settlement_m", "low_m", "high_m"]
    assert list(written.instrument.unique()) == ["quick", "'=slow"]
    for _, rows in written.groupby("instrument"):
        assert set(DAYS * DAY) < set(rows.time_s) and rows.time_s.is_monotonic_increasing
        assert ((rows.low_m < rows.settlement_m) & (rows.settlement_m < rows.high_m)).all()
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert list(summary["no_forecast"]) == ["reset", "still"]
    assert summary["plates"][1]["score"]["in_band"] == 5


def test_a_trend_that_leaves_the_band_is_said_to(tmp_path):
    creeping = 300 * (1 - np.exp(-DAYS / 15)) + 40 * np.log1p(DAYS / 15)
    table(DAYS, creeping, fill=3 + 0 * DAYS).to_csv(path := tmp_path / "r.csv", index=False)
    said = cli("fit", "--readings", str(path)).stdout
    assert "Asaoka forecast of SP1" in said and "is outside the band: below it from" in said


def test_a_load_that_drifts_is_steady_and_a_linear_case_gains_creep():
    history = [["0 d", "0 kPa"], ["30 d", "80 kPa"], ["90 d", "81 kPa"], ["300 d", "79.6 kPa"]]
    case = embankment(load__history=history, model="equal-strain")
    found = fit(case, table(DAYS, exact(case, DAYS)[0]), "soil.kh", until="150 d")
    asaoka, plate = found.extrapolation.trend("asaoka"), found.plate()
    assert asaoka.used.time_s[0] == 30 * DAY and asaoka.score.track.time_s[-1] == 300 * DAY
    assert plate.model == "equal-strain" and plate.score.inside.all() and plate.creep_m > 0
    assert plate.final.value - plate.creep_m == pytest.approx(found.forecast.final.value, rel=2e-3)


def test_a_case_that_cannot_follow_its_plate_gives_way_and_never_ends_short_of_it():
    case = embankment(load=clay().to_dict()["load"], model="equal-strain", soil__kh="3e-8 m/s")
    found = fit(case, table(DAYS[:21], readings()[:21]), "stiffness")
    plate = found.plate()
    assert plate.model == "plate model" and "better than the fitted" in plate.cautions[0]
    assert plate.final.low < truth().final_settlement < plate.final.high
    assert found.forecast.final.low > readings()[18] / 1000


def test_multipliers_find_real_ground_and_own_to_what_they_cannot():
    ranges = {"soil.Calpha": {"basis": "assumed", "range": [0.02, 0.045]}}
    start = clay(soil__Cc=0.64, soil__Cr=0.08, soil__ch="5 m2/yr", provenance=ranges)
    found = fit(start, table(DAYS, readings()), until=UNTIL, tolerance=8e-3)
    true = {"compression": 1.25, "creep": 1, "preconsolidation": 1, "rate": 0.5}
    assert all(found.estimates[k].low < v < found.estimates[k].high for k, v in true.items())
    creep = found.estimates["creep"]
    assert creep.parameter.prior == pytest.approx((2 / 3, 1.5)) and not creep.constrained
    assert any("do not determine creep" in text for text in found.cautions)
    bases = [found.case.origin(f"soil[1].{key}").basis for key in ("Cc", "Calpha", "ch")]
    assert bases == ["fitted", "assumed", "fitted"]
    assert found.case.soil[0].Cr / found.case.soil[0].Cc == pytest.approx(1 / 8, rel=1e-5)
    plate = found.plate()
    assert plate.model == "elastoplastic" and abs(plate.score.relative_miss) < 0.02
    assert plate.final.low < truth().final_settlement < plate.final.high


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "start", "true"),
    [
        ("soil.Cc", 0.5, 0.8),
        ("soil.POP", "35 kPa", 20),
        ("soil.OCR", None, 1.6),
        ("ground.water_table", "2 m", 1),
        ("load.fill.unit_weight", "21 kN/m3", 19),
        ("drain.discharge_capacity", "20 m3/yr", 5 / (365.25 * DAY)),
    ],
)
def test_keys_of_real_ground_are_fitted_by_name(key, start, true):
    given = {"soil.OCR": 1.6, "drain.discharge_capacity": "5 m3/yr"}
    case = clay().replace({key: given[key]} if key in given else {})
    settlement = 1000 * stonecol.solve(case.with_output(DAYS * DAY)).settlement_mean
    found = fit(case.replace({key: start}), table(DAYS, settlement), key)
    assert found.estimates[key].value == pytest.approx(true, rel=0.02)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stages": "6 m"}, "^stages: '6 m': should look like"),
        ({"stages": "300 d=6"}, "^stages: .*no unit"),
        ({"stages": "300 d..250 d=6 m"}, "ends before it starts"),
        ({"stages": ["300 d..350 d=6 m", "320 d=7 m"]}, "overlaps"),
        ({"stages": "400 d=-6 m"}, "takes off more than the 5 m there"),
        ({"life": "100 d"}, "^life: must be after the last reading"),
    ],
)
def test_bad_plans_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        extrapolate(table(DAYS, readings(), fill=FILL), **options)


@pytest.mark.parametrize(
    ("wanted", "message"),
    [("creep", "no layer has Calpha"), ({"rate": (0, 2)}, "must be above zero")],
)
def test_bad_multipliers_are_refused(wanted, message):
    with pytest.raises(InputError, match=message):
        fit(clay(soil__Calpha=None), table(DAYS, readings()), wanted)
