"""How a forecast behaves, on synthetic plates. test_coverage.py scores its accuracy."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import cli
from synthetic_records import DAY, embankment, exact, table

import stonecol
from stonecol import InputError, extrapolate, fit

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


def kinds(notes):
    return [note.kind for note in notes]


def test_a_plate_is_forecast_through_a_later_lift():
    plate, final = alone().plate("sp1"), truth().final_settlement
    assert plate.now_m == pytest.approx(readings()[20] / 1000, abs=0.006)
    assert plate.score.inside.all() and plate.new_load_m > 0
    assert plate.now_m < plate.final.low < final < plate.final.high
    assert plate.back_test.from_s == 130 * DAY and plate.back_test.track.time_s[-1] == 200 * DAY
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
    assert plate.score.band[1][-1] == alone().plate().score.band[1][-1]


def test_planned_stages_stand_for_recorded_fill_and_widen_the_band():
    frame = table(DAYS, readings(), fill=FILL)[:21]
    planned = extrapolate(frame, stages="220 d..230 d=+1.5 m").plate()
    held = extrapolate(frame, life="5 yr").plate()
    assert planned.final == pytest.approx(alone().plate().final, rel=0.01)
    assert held.new_load_m == pytest.approx(0, abs=1e-9) and held.time_s[-1] == held.life_s
    assert held.life_s == pytest.approx(5 * 365.25 * DAY)
    widths = [np.interp(300 * DAY, p.time_s, p.high - p.low) for p in (planned, held)]
    assert widths[0] > 1.3 * widths[1]


def test_fill_as_a_level_counts_as_steady_and_is_no_unloading():
    level = 3.2 + FILL - readings() / 1000
    found = extrapolate(table(DAYS, readings(), fill=level), until=UNTIL)
    assert found.plate().score.inside.all() and not found.plate().surcharge
    assert found.trend("asaoka").used.time_s[0] == 140 * DAY


def test_a_wild_reading_is_named_and_has_no_weight():
    slipped = readings() + 150 * np.isin(DAYS, [90, 200])
    found = extrapolate(table(DAYS, slipped, fill=FILL), until=UNTIL)
    plate, (note,) = found.plate(), (x for x in found.warnings if x.kind == "wild readings")
    assert plate.wild_s.tolist() == [90 * DAY, 200 * DAY] and plate.now_s == 190 * DAY
    assert note.quantities["exclude"] == "exclude=['SP1=2024-03-31']"
    without = table(DAYS, np.where(slipped == readings(), slipped, np.nan), fill=FILL)
    assert plate.final == extrapolate(without, until=UNTIL).plate().final


def solved(case, days=DAYS):
    """In mm, with scatter."""
    noise = np.random.default_rng(1).normal(0, 2, len(days))
    return 1000 * stonecol.solve(case.with_output(days * DAY)).settlement_mean + noise - noise[0]


def filled(*pairs, key="history", **changes):
    heights = [[f"{day} d", f"{height} m"] for day, height in pairs]
    return clay(**{f"load__fill__{key}": heights}, output__life="30 yr", **changes)


def placed(case):
    return case.thickness.after(DAYS * DAY)


SURCHARGE = (0, 0), (60, 4.5), (360, 4.5), (370, 3)


def test_a_surcharge_that_was_never_placed_is_not_counted_on():
    real, target = filled((0, 0), (60, 3)), "100 mm remaining"
    frame = table(DAYS, solved(real), fill=placed(real))
    found = fit(filled(*SURCHARGE), frame, ["compression", "rate"], targets=target)
    left = stonecol.solve(real).final_settlement - solved(real)[-1] / 1000
    plate = found.plate()
    assert left > 0.12 and plate.remaining.value == pytest.approx(left, rel=0.05)
    assert plate.status() == "not yet" and plate.surcharge is None
    assert [e.value for e in found.estimates.values()] == pytest.approx([1, 1], rel=0.03)
    assert found.case.thickness.peak == pytest.approx(3) and "fill as built" in kinds(
        found.warnings
    )


@pytest.mark.parametrize(("day", "answers"), [(120, {"no"}), (300, {"yes", "probably"})])
def test_whether_the_surcharge_can_come_off_today(day, answers):
    plan, days = filled(*SURCHARGE), DAYS[day >= DAYS]
    today = filled(*SURCHARGE[:2], (day, 4.5), (day + 1, 3))
    after = stonecol.solve(today.with_output(np.geomspace(day * DAY, today.life, 200)))
    true = after.settlement_mean[-1] - after.settlement_mean.min()
    frame = table(days, solved(plan, days), fill=placed(plan)[: len(days)])
    with_case = fit(plan, frame, ["compression", "rate"], targets="150 mm remaining")
    off = with_case.plate().surcharge
    assert off.height == pytest.approx(1.5) and off.remaining.value == pytest.approx(true, rel=0.1)
    assert off.can_come_off(with_case.request.targets[0]) in answers
    assert (with_case.plate().status() == "not yet") == ("no" in answers)
    assert (true < 0.15) == ("no" not in answers)
    left = extrapolate(frame, stages="360 d..370 d=3 m", life="30 yr").plate().surcharge.remaining
    assert left.low <= true <= left.high


@cache
def under_vacuum():
    vacuum = {"history": [["30 d", "0 kPa"], ["40 d", "70 kPa"]], "membrane": True}
    case = filled((0, 0), (20, 0.6), load__vacuum=vacuum)
    frame = table(DAYS, solved(case), fill=placed(case))
    return case, frame.assign(**{"Vacuum (kPa)": case.suction.after(DAYS * DAY)})


def test_suction_is_a_load_with_a_case_and_without():
    case, frame = under_vacuum()
    final = stonecol.solve(case).final_settlement
    plate = extrapolate(frame, life="30 yr").plate()
    assert plate.final.low < final < plate.final.high
    assert plate.final.value == pytest.approx(final, rel=0.15)
    off = extrapolate(frame, life="30 yr", stages="310 d=0 kPa").plate()
    assert off.final.value < plate.final.value and off.surcharge.height == pytest.approx(70 / 19)
    unaware = fit(case.replace({"load.vacuum": None}), frame, "compression")
    assert unaware.plate().final.value == pytest.approx(final, rel=0.03)


def test_a_forecast_that_no_ground_could_give_is_withheld():
    frame = under_vacuum()[1].drop(columns="Vacuum (kPa)")
    found = extrapolate(frame.assign(**{"Fill height (m)": frame["Fill height (m)"] / 2}))
    assert not found.plates and found.no_forecast["SP1"].kind == "impossible"
    with pytest.raises(InputError, match="has no forecast"):
        found.plate()


def test_a_forecast_past_the_voids_of_the_case_is_withheld():
    thin = embankment(model="equal-strain", soil__thickness="1 m", output=None)
    found = fit(thin, table(DAYS, 1500 * (1 - np.exp(-DAYS / 60))), "soil.kh")
    assert found.no_forecast["SP1"].kind == "impossible"


def test_untreated_ground_gets_a_bound_and_no_figure(tmp_path, undrawn):
    case = filled((0, 0), (30, 3), drain=None, cell={}, smear=None, soil__cv="1 m2/yr")
    frame = table(DAYS, solved(case), fill=placed(case))
    found = extrapolate(frame, until=UNTIL, targets=["90 %", "500 mm remaining"], life="30 yr")
    plate, final = found.plate(), stonecol.solve(case).final_settlement
    assert plate.open_ended and np.isnan(plate.remaining.value) and plate.final.high == np.inf
    assert plate.now_m < plate.final.low < final and plate.time_s[-1] < 3 * 365 * DAY
    assert [plate.status(label) for label in plate.reached_s] == ["not yet"] * 2
    assert plate.score.inside.all() and "at least" in found.headline
    found.write(tmp_path / "out")
    written = json.loads((tmp_path / "out/summary.json").read_text())["plates"][0]
    assert written["final_settlement_m"] == {"value": None, "low": plate.final.low, "high": None}
    known = fit(case, frame, ["compression", "rate"], until=UNTIL).plate()
    assert known.final.low < final < known.final.high


@pytest.mark.parametrize("history", [{"OCR": 1.3}, {"POP": "30 kPa"}])
@pytest.mark.parametrize("lifts", [[(30, 3)], [(20, 2), (120, 2), (150, 4)]])
def test_a_crust_that_has_finished_does_not_pass_for_the_end_of_deep_clay(history, lifts):
    soil = {"unit_weight": "15.5 kN/m3", "e0": 1.8, "Cc": 0.7, "Cr": 0.09, "Calpha": 0.025}
    layers = [{"thickness": "1.5 m", "cv": "15 m2/yr"}, {"thickness": "12 m", "cv": "1.5 m2/yr"}]
    load = filled((0, 0), *lifts).to_dict()["load"]
    case = stonecol.Case(
        soil=[soil | history | layer for layer in layers], ground={"water_table": "1 m"}, load=load
    )
    frame = table(3 * DAYS, solved(case, 3 * DAYS), fill=case.thickness.after(3 * DAYS * DAY))
    plate = extrapolate(frame, life=f"{case.life} s").plate()
    assert plate.open_ended and plate.final.low < stonecol.solve(case).final_settlement


def across():
    """A case, and plates on its centreline and its slope as the section gives them."""
    wide = {"load__embankment": {"crest_width": "10 m", "base_width": "22 m"}}
    case = filled((0, 0), (40, 3), **wide, section={"offsets": ["0 m", "9 m"]})
    trough = stonecol.section(case.with_output(DAYS[::3] * DAY)).to_frame()
    columns = {
        f"S{x:.0f} settlement (m)": part.settlement_m.to_numpy()
        for x, part in trough.groupby("x_m")
    }
    entries = [{"name": "S0", "x": "0 m"}, {"name": "S9", "x": "-9 m"}]
    return case.replace({"site.instruments": entries}), table(DAYS[::3]).assign(**columns)


def test_plates_at_offsets_are_predicted_from_the_section():
    case, frame = across()
    matched = stonecol.match_readings(case, frame)
    centre, slope = stonecol.predict(matched).misfits
    assert max(centre.rms, slope.rms) < 0.01 * centre.predicted[-1]
    assert slope.predicted[-1] < 0.6 * centre.predicted[-1]
    with pytest.raises(stonecol.Unsupported, match="predicted by the section"):
        stonecol.predict(matched, "equal-strain")
    with pytest.raises(InputError, match="S0: x: needs the widths"):
        stonecol.match_readings(case.replace({"load.embankment": None, "section": None}), frame)


def test_a_plate_under_an_embankment_is_fitted_with_the_grounds_spreading():
    wide = {"load__embankment": {"crest_width": "10 m", "base_width": "28 m"}}
    case = filled(*SURCHARGE, **wide, section={"offsets": ["0 m"]})
    times = np.append(DAYS * DAY, case.life)
    *read, final = stonecol.section(case.with_output(times)).to_frame().settlement_m
    assert final > 1.1 * stonecol.solve(case).final_settlement
    found = fit(case, table(DAYS, 1000 * np.array(read)), ["compression", "rate"])
    assert [e.value for e in found.estimates.values()] == pytest.approx([1, 1], rel=0.03)
    assert found.plate().final.value == pytest.approx(final, rel=0.02)
    assert found.prediction.misfits[0].rms < 0.01 * final


@pytest.mark.slow
def test_plates_at_offsets_are_fitted_together():
    case, frame = across()
    found = fit(case.replace({"soil.Cc": 0.64, "soil.Cr": 0.08}), frame, "compression")
    assert found.estimates["compression"].value == pytest.approx(1.25, rel=0.02)
    final = stonecol.section(case.with_output([case.life])).to_frame().settlement_m
    assert [plate.final.value for plate in found.plates] == pytest.approx(final, rel=0.03)


def test_a_case_of_levels_is_fitted_with_a_record_of_its_fill_and_without():
    levels = (0, 0), (60, 2), (320, 2), (340, 3)
    real = stonecol.solve(filled(*levels, key="levels").with_output(DAYS * DAY))
    start = filled(*levels, key="levels", soil__Cc=0.56, soil__Cr=0.07)
    for fill in (placed(real.case), None):
        found = fit(start, table(DAYS, 1000 * real.settlement_mean, fill=fill), "compression")
        assert found.estimates["compression"].value == pytest.approx(1 / 0.7, rel=0.02)
        assert found.plate().final.value == pytest.approx(real.final_settlement, rel=0.02)


@pytest.mark.parametrize(
    ("wanted", "left_out", "key", "true"),
    [
        ("smear", {"smear": None}, "smear", {"radius": "0.15 m", "permeability_ratio": 0.2}),
        ("soil.Calpha", {"soil.Calpha": None}, "soil.Calpha", 0.03),
        ("preconsolidation", {"soil.POP": ["15 kPa", "5 kPa"]}, "soil.POP", ["30 kPa", "10 kPa"]),
        ("soil.OCR", {"soil.OCR": [2.0, 1.2]}, "soil.OCR", [2.5, 1.5]),
    ],
)
def test_what_is_assumed_or_given_as_a_pair_can_be_fitted(wanted, left_out, key, true):
    real = clay().replace({key: true})
    settlement = 1000 * stonecol.solve(real.with_output(DAYS * DAY)).settlement_mean
    found = fit(clay().replace(left_out), table(DAYS, settlement), wanted)
    leaf = "smear.permeability_ratio" if key == "smear" else key
    assert found.case.value(leaf) == pytest.approx(real.value(leaf), rel=0.02)
    assert found.case.origin(leaf.replace("soil", "soil[1]")).basis == "fitted"


def test_a_fitted_case_creeps_to_the_end_of_its_own_life():
    case = clay(output__life="120 yr")
    found = fit(case, table(DAYS, readings()), "compression")
    final = stonecol.solve(case).final_settlement
    assert final > 1.03 * truth().final_settlement
    assert found.plate().final.value == pytest.approx(final, rel=0.01)


def test_a_failed_back_test_widens_the_band():
    unrecorded = readings() + 8 * np.maximum(DAYS - 140, 0)
    plate = extrapolate(table(DAYS, unrecorded, fill=np.minimum(FILL, 2)), until=UNTIL).plate()
    assert plate.widened > 1 and "band widened" in kinds(plate.cautions)


def test_with_no_fill_earlier_readings_keep_their_values_and_dates():
    found = extrapolate(table(DAYS, readings()), targets="300 mm")
    plate = found.plate()
    assert plate.settlement[: len(DAYS)] == pytest.approx(readings() / 1000, abs=0.01)
    reached = truth().time_to(0.3 / truth().final_settlement)
    assert plate.reached_s["300 mm"].value == pytest.approx(reached, abs=2 * DAY)
    assert "no record of fill" in kinds(found.warnings)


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
    assert "2 of 4 plates have met" in page and "reset: It falls from" in ran.stderr
    written = pd.read_csv(tmp_path / "out/forecast.csv")
    assert list(written) == ["instrument", "time_s", "settlement_m", "low_m", "high_m"]
    assert list(written.instrument.unique()) == ["quick", "'=slow"]
    for _, rows in written.groupby("instrument"):
        assert set(DAYS * DAY) < set(rows.time_s) and rows.time_s.is_monotonic_increasing
        assert ((rows.low_m < rows.settlement_m) & (rows.settlement_m < rows.high_m)).all()
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert list(summary["no_forecast"]) == ["reset", "still"]
    assert summary["plates"][1]["score"]["in_band"] == 5


def test_a_trend_that_leaves_the_band_is_said_to():
    """Asaoka's method has no creep, so it ends short of a case that has."""
    case, days = filled((0, 0), (30, 3), soil__ch="1.2 m2/yr"), 1.3 * DAYS
    found = fit(case, table(days, solved(case, days)), "compression")
    asaoka = found.trend("asaoka")
    assert asaoka.final < found.plate().final.low and asaoka.outside(found.plate())[0] == "below"


def test_a_load_that_drifts_is_steady_and_a_linear_case_gains_creep():
    history = [["0 d", "0 kPa"], ["30 d", "80 kPa"], ["90 d", "81 kPa"], ["300 d", "79.6 kPa"]]
    case = embankment(load__history=history, model="equal-strain")
    found = fit(case, table(DAYS, exact(case, DAYS)[0]), "soil.kh", until="150 d")
    asaoka, plate = found.trend("asaoka"), found.plate()
    assert asaoka.used.time_s[0] == 30 * DAY and asaoka.score.track.time_s[-1] == 300 * DAY
    assert plate.model == "equal-strain" and plate.score.inside.all() and plate.creep_m > 0
    assert plate.final.value - plate.creep_m == pytest.approx(
        stonecol.solve(case).final_settlement, rel=2e-3
    )


def test_a_case_that_cannot_follow_its_plate_gives_way():
    case = embankment(load=clay().to_dict()["load"], model="equal-strain", soil__kh="3e-8 m/s")
    found = fit(case, table(DAYS[:21], readings()[:21]), "stiffness")
    plate = found.plate()
    assert plate.model == "plate model" and "case gives way" in kinds(plate.cautions)
    assert plate.final.low < truth().final_settlement < plate.final.high


def test_multipliers_find_real_ground_and_own_to_what_they_cannot():
    ranges = {"soil.Calpha": {"basis": "assumed", "range": [0.02, 0.045]}}
    start = clay(soil__Cc=0.64, soil__Cr=0.08, soil__ch="5 m2/yr", provenance=ranges)
    found = fit(start, table(DAYS, readings()), until=UNTIL, tolerance=8e-3)
    true = {"compression": 1.25, "creep": 1, "preconsolidation": 1, "rate": 0.5}
    assert all(found.estimates[k].low < v < found.estimates[k].high for k, v in true.items())
    creep = found.estimates["creep"]
    assert creep.parameter.prior == pytest.approx((2 / 3, 1.5)) and not creep.constrained
    assert ("not determined", ("creep",)) in [note.topic for note in found.cautions]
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
        ({"stages": "400 d=150 kPa"}, "above an atmosphere"),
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
