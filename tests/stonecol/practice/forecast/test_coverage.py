"""95 % intervals against the truth, on synthetic records with drift, made by another method."""

import numpy as np
import pytest
from scipy.stats import binom
from synthetic_records import drift, embankment, exact, table, visits

import stonecol
from stonecol.practice.forecast import fit

MODEL = "equal-strain"


def trials(seeds, count, memory_days):
    """For kh, M, immediate, final and remaining settlement and t90: hits, errors and widths."""
    truth = stonecol.solve(embankment(), MODEL, "series")
    final = truth.final_settlement + 0.03
    t90 = truth.time_to((0.9 * final - 0.03) / truth.final_settlement)
    start = embankment(soil__kh="1e-9 m/s", soil__M="3 MPa")
    wanted = ["soil.kh", "soil.M", "immediate-settlement"]
    rows = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        days = visits(rng, count, 120)
        settlement, u = exact(embankment(), days, MODEL, "fd", 1e-4)
        settlement += 30 * np.minimum(days / 30, 1)
        true = [3e-10, 1500, 0.03, final, final - settlement[-1] / 1000, t90]
        settlement += drift(rng, days, 2.0, memory_days)
        frame = table(days, settlement - settlement[0], u + drift(rng, days, 1.5, memory_days))
        found = fit(start, frame, wanted, model=MODEL, method="laplace")
        forecast = found.forecast
        intervals = [(e.value, e.low, e.high) for e in found.estimates.values()]
        intervals += [forecast.final, forecast.remaining, forecast.reached_s["90 %"]]
        rows.append(np.array(intervals).T / true)
    value, low, high = np.moveaxis(rows, 1, 0)
    return (low <= 1) & (high >= 1), np.abs(value - 1), (high - low) / 2


def test_intervals_cover_the_truth_without_being_wide():
    hits, errors, widths = trials(range(6), 30, 10)
    assert (hits.sum(axis=0) >= binom.ppf(0.005, 6, 0.95)).all()
    # Half a 95 % interval is about three times the median error.
    assert np.median(widths / errors) < 7


@pytest.mark.slow
def test_coverage_is_near_95_percent_over_quick_and_slow_drift():
    """Run with -s to print the coverage."""
    parts = []
    for memory_days in (2, 10, 40):
        hits, errors, widths = trials(
            range(100 * memory_days, 100 * memory_days + 60), 50, memory_days
        )
        excess = np.median(widths, axis=0) / np.quantile(errors, 0.95, axis=0)
        print(
            f"drift {memory_days} d:",
            hits.mean(axis=0).round(2),
            hits.mean(),
            excess.round(1),
            flush=True,
        )
        parts.append(hits)
    hits = np.concatenate(parts)
    print("all:", hits.mean(axis=0).round(3), hits.mean())
    assert (hits.sum(axis=0) >= binom.ppf(0.005, len(hits), 0.95)).all()
    assert hits.mean() < 0.99
