"""95 % intervals against the truth, on records from other models. No seed was calibrated on."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import stonecol
from benchmarks import back_analysis, forecasts
from benchmarks.plates import synthetic
from stonecol.practice.forecast.back_analysis.estimates import Discrepancy, Posterior

slow = pytest.mark.slow


def covers(held):
    """At 60 trials, a true 95 % fails once in a hundred, and a true 80 % passes once in 15."""
    assert len(held) >= 60
    return sum(held) >= binom.ppf(0.01, len(held), 0.95)


def columns(trials):
    return np.array([trial for trial in trials if trial], dtype=float).T


@pytest.mark.parametrize(
    ("first", "count"), [(1000, 64), *(pytest.param(s, 150, marks=slow) for s in (2000, 3000))]
)
def test_the_forecast_from_two_thirds_of_a_record(first, count):
    plates = [synthetic(seed) for seed in range(first, first + count)]
    found = [forecasts.forecast(plate, 2 / 3) for plate in plates]
    miss, width, held, to_come = columns(map(forecasts.at_last_reading, plates, found))
    assert len(held) >= 0.95 * count and covers(held)
    assert np.median(abs(miss)) < min(0.05, np.median(to_come) / 3) and np.median(width) < 0.2
    assert not covers(abs(miss) < width / 4)
    miss, _, held, _ = columns(map(forecasts.at_end_of_life, plates, found))
    assert covers(held) and np.nanmedian(abs(miss)) < 0.15
    treated = np.array([forecasts.treated(p) for p, f in zip(plates, found, strict=True) if f])
    assert np.isnan(miss[~treated]).mean() > 0.6 and np.isfinite(miss[treated]).mean() > 0.25


@slow
def test_deep_untreated_clay_seldom_gets_a_figure():
    plates = [synthetic(seed, deep=True) for seed in range(8000, 8080)]
    trials = (forecasts.at_end_of_life(p, forecasts.forecast(p, 2 / 3)) for p in plates)
    miss, _, held, _ = columns(trials)
    assert covers(held) and np.isnan(miss).mean() > 0.8


@slow
def test_what_would_settle_if_the_surcharge_came_off():
    trials = (t for s in range(4000, 4250) for t in forecasts.after_removal(synthetic(s), s))
    miss, width, held, _ = columns(trials)
    figure = np.isfinite(miss)
    assert covers(held[figure]) and covers(held[~figure]) and np.median(width[figure]) < 0.3


@slow
def test_the_forecast_with_a_case_whose_every_layer_is_wrong():
    plates = {seed: synthetic(seed) for seed in range(10_000, 10_064)}
    made = [
        (plate, forecasts.forecast(plate, 2 / 3, forecasts.investigated_case(plate, seed)))
        for seed, plate in plates.items()
    ]
    miss, width, held, _ = columns(forecasts.at_last_reading(*pair) for pair in made)
    assert covers(held) and np.median(abs(miss)) < 0.05 and np.median(width) < 0.2
    assert covers(columns(forecasts.at_end_of_life(*pair) for pair in made)[2])


@slow
@pytest.mark.parametrize("kind", [back_analysis.other_model, back_analysis.real_ground])
def test_fitted_intervals_hold_only_because_they_allow_for_the_model(kind):
    rows = [
        (as_if_right, key, e.low <= true[key] <= e.high, (e.high / e.low) ** 0.5)
        for search, true in back_analysis.searches(kind, back_analysis.SCORING)
        for as_if_right, error in ((False, ()), (True, (Discrepancy(0, 0, 0, 0),)))
        for key, e in Posterior(search, *error).estimates().items()
    ]
    trials = pd.DataFrame(rows, columns=["as_if_right", "key", "held", "factor"])
    for _, own in trials[~trials.as_if_right].groupby("key"):
        assert covers(own.held) and own.factor.median() < 4
    assert not covers(trials[trials.as_if_right].held)


def test_ballina_is_forecast_from_its_first_four_settlements():
    """Second-hand and interpolated by their source: see data/sites/ballina-drains.toml."""
    days, mm = [0, 20, 42, 55, 144, 322, 500, 974], [0, 29, 125, 365, 819, 1140, 1259, 1427]
    frame = pd.DataFrame({"Days": days, "SP1 settlement (mm)": mm})
    plate = stonecol.fit("ballina-drains", frame, "compression", until="144 d").plate()
    assert plate.score.inside.all() and plate.final.low < 1.427 < plate.final.high
