"""Asaoka's and the hyperbolic method on synthetic curves whose end is known."""

import numpy as np
import pytest
from synthetic_records import DAY, table, visits

from stonecol import InputError
from stonecol.practice.forecast import extrapolate

DAYS = np.arange(0.0, 201, 5)


def staged(days):
    """100 mm for a lift at day 0, and 300 mm for one at day 100."""
    return 100 * (1 - np.exp(-days / 40)) + 300 * (1 - np.exp(-np.maximum(days - 100, 0) / 40))


def test_asaoka_is_exact_on_an_exponential():
    found = extrapolate(table(DAYS, 400 - 400 * np.exp(-DAYS / 120)), targets=["90 %", "500 mm"])
    trend = found.trend("asaoka")
    assert trend.final == pytest.approx(0.4, rel=1e-7)
    assert trend.remaining == pytest.approx(0.4 * np.exp(-200 / 120), rel=1e-6)
    assert trend.reached_s(found.request.targets[0]) == pytest.approx(
        120 * np.log(10) * DAY, rel=1e-6
    )
    assert trend.reached_s(found.request.targets[1]) == np.inf


def test_the_hyperbolic_method_is_exact_on_a_hyperbola_at_any_spacing():
    days = visits(np.random.default_rng(0), 20, 200)
    found = extrapolate(table(days, 400 * days / (60 + days)), targets="20 mm remaining")
    trend = found.trend("hyperbolic")
    assert trend.final == pytest.approx(0.4, rel=1e-5)
    assert trend.reached_s(found.request.targets[0]) == pytest.approx(19 * 60 * DAY, rel=1e-4)


@pytest.mark.parametrize("evidence", ["fill", "flag", "shape"])
def test_only_readings_after_the_last_lift_are_used(evidence):
    scatter = np.random.default_rng(1).normal(0, 0.02, len(DAYS))
    fill = np.where(DAYS < 100, 1.0, 4.0) + scatter if evidence == "fill" else None
    given = "100 d" if evidence == "flag" else None
    found = extrapolate(table(DAYS, staged(DAYS), fill=fill), steady_from=given)
    assert found.trend("asaoka").used.time_s[0] >= 100 * DAY
    assert found.trend("asaoka").final == pytest.approx(0.4, rel=2e-3)
    assert ("no record of fill" in [note.kind for note in found.warnings]) is (fill is None)


@pytest.mark.parametrize(
    ("days", "settlement", "fill", "reason"),
    [
        (DAYS, 2 * DAYS, None, "not slowing"),
        (DAYS[:4], np.sqrt(DAYS[:4]), None, "too few readings"),
        (DAYS, np.resize([0.0, 1, 0, 1, -1], len(DAYS)), None, "no settlement"),
        (DAYS, np.sqrt(DAYS), DAYS / 50, "load changing"),
        (np.arange(200.0), np.sqrt(np.arange(200.0)), np.arange(200) / 50, "load changing"),
    ],
)
def test_refusals_give_their_reason(days, settlement, fill, reason):
    for trend in extrapolate(table(days, settlement, fill=fill)).trends:
        assert np.isnan(trend.final)
        assert trend.refusal.kind == reason


def test_a_final_settlement_below_the_last_reading_is_no_result():
    """A quick start and a long tail of creep bend Asaoka's line down to the diagonal too soon."""
    settlement = 300 * (1 - np.exp(-DAYS / 12)) + 0.25 * DAYS
    asaoka = extrapolate(table(DAYS, settlement, fill=3 + 0 * DAYS)).trend("asaoka")
    slope, intercept = np.polyfit(settlement[:-4:4], settlement[4::4], 1)
    assert intercept / (1 - slope) < settlement[-1] - 10
    assert np.isnan(asaoka.final) and asaoka.refusal.kind == "below the last reading"


def test_a_wild_reading_has_no_weight_in_either_method():
    settlement = 400 - 400 * np.exp(-DAYS / 120) + 150 * (DAYS == 100)
    found = extrapolate(table(DAYS, settlement, fill=3 + 0 * DAYS), interval="25 d")
    assert found.trend("asaoka").final == pytest.approx(0.4, rel=2e-3)
    assert 100 * DAY not in found.trend("hyperbolic").used.time_s


def test_a_vacuum_that_comes_on_ends_the_steady_load():
    frame = table(DAYS, staged(DAYS), fill=1 + 0 * DAYS).assign(
        **{"Vacuum (kPa)": 60 * (DAYS >= 100)}
    )
    assert extrapolate(frame).trend("asaoka").final == pytest.approx(0.4, rel=2e-3)


def test_later_readings_are_scored_but_never_seen():
    settlement = 400 - 400 * np.exp(-DAYS / 60) + 10 * (DAYS > 120)
    score = extrapolate(table(DAYS, settlement), until="2024-04-30").trend("asaoka").score
    assert len(score.forecast) == 16
    assert score.miss == pytest.approx(-0.01, abs=1e-4)


def test_a_forecast_is_not_scored_past_the_next_lift():
    frame = table(DAYS, staged(DAYS), fill=np.where(DAYS < 100, 1.0, 4.0))
    found = extrapolate(frame, until="70 d")
    assert found.trend("asaoka").score.track.time_s[-1] == 95 * DAY
    assert "load changes again" in [note.kind for note in found.trend("asaoka").remarks]


def test_a_rezeroed_plate_is_forecast_from_its_last_zero():
    settlement = 400 - 400 * np.exp(-DAYS / 60)
    frame = table(DAYS, settlement - settlement[10] * (DAYS >= 50))
    found = extrapolate(frame, instruments=[{"name": "SP1", "rezeroed": "50 d"}])
    assert 1000 * found.trend("asaoka").final == pytest.approx(400 - settlement[10], rel=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"until": "2023-01-01"}, "^until: is before the start"),
        ({"until": "4/5/2024"}, "^until: .*neither a date"),
        ({"targets": "100 %"}, "^targets: a percentage"),
        ({"targets": "300"}, "^targets: .*no unit"),
        ({"interval": "0 d"}, "^interval: must be greater"),
        ({"only": "SP2"}, "no instrument 'SP2'"),
    ],
)
def test_bad_options_name_their_flag(options, message):
    with pytest.raises(InputError, match=message):
        extrapolate(table(DAYS, staged(DAYS)), **options)
