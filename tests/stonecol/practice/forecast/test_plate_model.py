"""The parts of the plate model, against closed forms and independent calculations."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import multivariate_normal, norm
from synthetic_records import DAY

from compare.field.instruments.loading import Loading
from stonecol.practice.forecast.plate_model.inference import Scatter, posterior
from stonecol.practice.forecast.plate_model.law import UNKNOWNS, Response, ground
from stonecol_io.monitoring import Series

DAYS = np.arange(0.0, 200, 5)


def test_the_law_is_the_equation_that_it_states():
    loading = Loading.of(np.array([0, 30, 100, 110, 250, 255]) * DAY, [0, 2, 2, 5, 5, 3.5])
    soil = ground(np.random.default_rng(0).normal(size=(1, UNKNOWNS)), 200 * DAY)
    h0, hp, r, mu, tau, k = (float(value[0]) for value in soil[:6])

    def rates(t, state):
        y, plastic = state[:3], state[3:]
        F = np.log(1 + loading.at(t) / h0)
        pace = np.exp(-k * (F - np.log(1 + 5 / h0))) / (tau * np.array([1 / 15, 1, 6]))
        beyond = (1 - r) * (y - np.log(1 + hp / h0)) - plastic
        return [*((F - y) * pace), *(mu / tau * np.exp(beyond / mu))]

    times = np.arange(0, 400, 2.5) * DAY
    state = solve_ivp(rates, times[[0, -1]], np.zeros(6), "LSODA", times, rtol=1e-7, atol=1e-9).y
    expected = soil.shares[:, 0] @ (r * state[:3] + state[3:])
    found = Response(times, loading, 200 * DAY)(soil)[:, 0]
    assert found == pytest.approx(expected, abs=2e-3 * expected.max())


def test_the_sampler_finds_a_known_posterior_and_its_evidence():
    seen, sigma = np.array([1.5, -1.0]), np.array([0.05, 0.5])
    z, evidence = posterior(lambda z: norm.logpdf(seen, z[:, :2], sigma).sum(axis=1), 4)
    spread = np.append(sigma / np.hypot(1, sigma), [1, 1])
    mean = np.append(seen / (1 + sigma**2), [0, 0])
    assert (z.mean(axis=0) - mean) / spread == pytest.approx(0, abs=0.25)
    assert z.std(axis=0) == pytest.approx(spread, rel=0.2)
    assert evidence == pytest.approx(norm.logpdf(seen, 0, np.hypot(1, sigma)).sum(), abs=0.5)


def test_smoothing_is_the_conditional_mean_of_scatter_on_a_random_walk():
    curve = 0.3 * np.sqrt(DAYS / 200)
    values = curve + 0.05 + np.random.default_rng(1).normal(0, 0.004, len(DAYS))
    scatter, cell = Scatter(DAYS * DAY, values), 7
    clock = np.append(0, scatter.clock.cumsum())
    ground_part = scatter.kappa[cell] ** 2 * np.minimum.outer(clock, clock) + 10.0  # any zero
    whole = multivariate_normal(cov=ground_part + scatter.sigma[cell] ** 2 * np.eye(len(DAYS)))
    expected = curve + ground_part @ np.linalg.solve(whole.cov, values - curve)
    assert scatter.smoothed(curve, cell) == pytest.approx(expected, abs=1e-6)


def test_a_slip_in_the_fill_is_dropped_but_a_surcharge_in_a_list_of_stages_is_not():
    fill = np.where(DAYS == 50, 30.0, 3.0)
    assert Loading.recorded(Series("f", "fill", DAYS * DAY, fill)).height.max() == 3
    stages = Series("f", "fill", DAYS[:20:4] * DAY, [0, 2, 4, 6, 3])
    assert Loading.recorded(stages).height.tolist() == [0, 2, 4, 6, 3]
