"""The record of the load is the past, and the case is the plan. All records are synthetic."""

import numpy as np
import pandas as pd
import pytest
from synthetic_records import DAY, embankment, table

from compare.field.instruments import match_readings
from compare.field.instruments.as_built import as_built
from compare.field.instruments.simulation import loaded

PLAN = [(0, 0), (90, 4.5), (360, 4.5), (370, 3)]


def written(pairs, unit="m"):
    return [[f"{day} d", f"{value} {unit}"] for day, value in pairs]


def planned(pairs=PLAN, **load):
    return embankment(load={"fill": {"unit_weight": "19 kN/m3", "history": written(pairs)}, **load})


def record(pairs, last, level=False, **more):
    days = np.arange(0.0, last + 1, 5)
    settlement = 600 * (1 - np.exp(-days / 150))
    fill = np.interp(days, *np.transpose(pairs)) + np.random.default_rng(0).normal(
        0, 0.015, len(days)
    )
    others = {name: np.interp(days, *np.transpose(given)) for name, given in more.items()}
    return table(days, settlement, fill=fill + level * (2 - settlement / 1000)).assign(**others)


def built(case, frame, **options):
    found = as_built(match_readings(case, frame), **options)
    return loaded(case, found.tracks[0].place.under), [note.kind for note in found.warnings]


def test_a_record_that_follows_the_plan_leaves_the_case_alone():
    for case in (
        planned(),
        embankment(load__history=written([(t, 18 * h) for t, h in PLAN], "kPa")),
    ):
        assert built(case, record(PLAN, 300)) == (case, [])


@pytest.mark.parametrize(
    ("placed", "last", "expected"),
    [
        pytest.param([(0, 0), (90, 3)], 300, {45: 1.5, 355: 3, 999: 3}, id="no surcharge placed"),
        pytest.param([(0, 0), (90, 3.8)], 300, {355: 3.8, 370: 3}, id="half of it placed"),
        pytest.param([(0, 0), (90, 5.5)], 300, {355: 5.5, 380: 3}, id="more than planned"),
        pytest.param([(0, 0), (180, 4.5)], 120, {120: 3, 135: 3.75, 150: 4.5, 370: 3}, id="late"),
        pytest.param([(0, 0), (180, 4.5)], 60, {60: 1.5, 120: 4.5}, id="slow, within the stage"),
        pytest.param([(0, 0), (90, 2)], 300, {300: 2, 320: 3, 355: 3}, id="short of the road"),
        pytest.param([(0, 0), (90, 4.5)], 400, {400: 4.5, 410: 3}, id="removal overdue"),
        pytest.param([*PLAN[:2], (200, 4.5), (210, 3)], 300, {250: 3, 355: 3}, id="removed early"),
        pytest.param([*PLAN[:3], (370, 3.4)], 450, {999: 3.4}, id="removed to another height"),
    ],
)
def test_the_record_runs_on_into_the_plan(placed, last, expected):
    # A level can be told from a thickness only once the fill has rested.
    for level in (False, True) if last > 200 else (False,):
        case, _ = built(planned(), record(placed, last, level))
        heights = case.thickness.after(np.array([*expected]) * DAY)
        assert heights == pytest.approx([*expected.values()], abs=0.1)


def test_a_marked_departure_is_a_warning_and_a_load_on_the_fill_stays():
    case, said = built(
        planned(history=written([(400, 0), (410, 15)], "kPa")), record([(0, 0), (90, 3)], 300)
    )
    assert said == ["fill as built"]
    assert case.history.final == pytest.approx(3 * 19 + 15, abs=0.5)


def test_a_pressure_is_taken_as_ordinary_fill():
    case = embankment(load__history=written([(0, 0), (90, 90), (360, 90), (370, 60)], "kPa"))
    found, said = built(case, record([(0, 0), (90, 3)], 300))
    assert found.history.peak == pytest.approx(60, abs=1) and said == ["fill as built"]


def test_a_vacuum_that_fell_short_is_held_until_its_planned_end():
    vacuum = {"history": written([(100, 0), (105, 80), (350, 80), (350, 0)], "kPa")}
    frame = record(PLAN, 300, **{"Vacuum (kPa)": [(120, 0), (125, 55)]})
    case, said = built(planned(vacuum=vacuum), frame)
    assert case.suction.after(np.array([115, 200, 345, 351]) * DAY) == pytest.approx([0, 55, 55, 0])
    assert said == ["vacuum as built"]


def test_each_plate_has_its_own_fill():
    parts = [
        record([(0, 0), (90, height)], 300).set_axis(
            ["Date", "Settlement (mm)", "Fill (m)"], axis=1
        )
        for height in (3.0, 3.02, 3.8)
    ]
    frame = pd.concat([part.assign(Plate=name) for name, part in zip("ABC", parts, strict=True)])
    a, b, c = (track.place.under for track in as_built(match_readings(planned(), frame)).tracks)
    assert a == b
    assert [loaded(planned(), loads).thickness.peak for loads in (a, c)] == pytest.approx(
        [3, 3.8], abs=0.03
    )


def test_no_settlement_after_the_cut_off_enters_the_load():
    frame = record([(0, 0), (90, 3.8)], 300, level=True)
    changed = frame.assign(
        **{frame.columns[1]: frame.iloc[:, 1] * np.where(frame.index > 40, 1.5, 1)}
    )
    one, other = (built(planned(), each, until_s=200 * DAY)[0] for each in (frame, changed))
    assert one == other and one.thickness.after(300 * DAY) == pytest.approx(3.8, abs=0.1)
