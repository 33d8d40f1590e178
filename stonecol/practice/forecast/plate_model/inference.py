"""The likelihood of a curve, given a plate's readings, and draws from a posterior.

A residual is the survey's scatter, of standard deviation σ, plus the curve's own error. That error
is a random walk, which gathers a standard deviation κ over the record, mostly while the plate is
moving. So a curve is judged by how it follows the changes from reading to reading, an old misfit
is not held against it for ever, and the plate's zero does not matter.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from cellmodel.inputs.signals import Array
from compare.field.instruments.screening import roughness

MEMBERS, _MOVES = 240, 3
_RESOLUTION = 5e-4  # of the plate's movement: the least σ
_SIGMAS = np.array([0.6, 0.85, 1.2, 1.7, 2.5])  # times the roughness
_KAPPAS = np.array([0.01, 0.017, 0.03, 0.05, 0.09, 0.16])  # times the plate's movement
_BY_TIME = 0.25  # the share of κ² that gathers with time alone


class Scatter:
    """The likelihood of curves, given readings (m) at increasing times (s).

    Curves are by reading and member. Each may be scaled by any positive factor, and σ and κ are
    averaged over a grid.
    """

    def __init__(self, time_s: Array, values: Array) -> None:
        self.values, movement = values, float(np.ptp(values))
        least = _RESOLUTION + 0.2 / len(values) ** 2  # a few readings can be smooth by chance
        rough = max(roughness(time_s, values), least * movement)
        rising = np.maximum.accumulate(values) + np.minimum.accumulate(values[::-1])[::-1]
        moved = np.diff(rising) / (np.ptp(rising) or 1.0)
        self.clock = (1 - _BY_TIME) * moved + _BY_TIME * np.diff(time_s) / np.ptp(time_s)
        # In this basis the changes are independent, whatever σ and κ are.
        changes = np.diff(np.eye(len(values)), axis=0) / np.sqrt(self.clock)[:, None]
        vectors, sizes, _ = np.linalg.svd(changes, full_matrices=False)
        self.basis, self.spectrum = vectors.T @ changes, sizes**2
        sigma, kappa = np.meshgrid(rough * _SIGMAS, movement * _KAPPAS)
        self.sigma, self.kappa = sigma.ravel(), kappa.ravel()
        self.weights = 1 / (np.outer(self.sigma**2, self.spectrum) + self.kappa[:, None] ** 2)
        self.measured = self.basis @ values
        self.constant = 0.5 * (np.log(self.weights).sum(axis=1) - self.weights @ self.measured**2)

    def _cells(self, curves: Array) -> tuple[Array, Array, Array]:
        """By (σ, κ) and member: the log likelihood, the best factor and its standard deviation."""
        x = self.basis @ curves
        xx = self.weights @ x**2 + 1e-200
        factor = np.maximum((self.weights * self.measured) @ x / xx, 0.0)
        signal = factor**2 * xx
        return self.constant[:, None] + 0.5 * (signal - np.log1p(signal)), factor, xx**-0.5

    def log_likelihood(self, curves: Array) -> Array:
        cells = self._cells(curves)[0]
        top = cells.max(axis=0)
        return np.asarray(top + np.log(np.exp(cells - top).sum(axis=0)))

    def likeliest(self, curves: Array) -> int:
        """The index of (σ, κ) for these curves together."""
        return int(logsumexp(self._cells(curves)[0], axis=1).argmax())

    def factors(self, curves: Array, cell: int) -> tuple[Array, Array]:
        """What scales each curve to the readings, and its standard deviation."""
        _, factor, spread = self._cells(curves)
        return factor[cell], spread[cell]

    def smoothed(self, curve: Array, cell: int) -> Array:
        """The readings without their scatter, taking this scaled curve as their trend."""
        residuals = self.weights[cell] * (self.basis @ (self.values - curve))
        return np.asarray(self.values - self.sigma[cell] ** 2 * self.basis.T @ residuals)


def posterior(log_likelihood: Callable[[Array], Array], unknowns: int) -> tuple[Array, float]:
    """Members by unknown, and the logarithm of the evidence, under a standard normal prior.

    By sequential Monte Carlo (Del Moral, Doucet and Jasra 2006). The likelihood is brought in by
    steps, each as large as leaves half of the members useful. After each, they are resampled and
    moved by Metropolis steps that keep a normal fitted to them unchanged. The seed is fixed.
    """
    rng = np.random.default_rng(0)
    z = rng.standard_normal((MEMBERS, unknowns))
    fit, left, evidence, stride = log_likelihood(z), 1.0, 0.0, 0.7
    while left > 0:
        step = _step(fit - fit.max(), left)
        left -= step
        weights = np.exp(step * (fit - fit.max()))
        evidence += step * fit.max() + np.log(weights.mean())
        marks = (rng.random() + np.arange(MEMBERS)) / MEMBERS
        chosen = np.searchsorted(weights.cumsum() / weights.sum(), marks).clip(max=MEMBERS - 1)
        z, fit = z[chosen], fit[chosen]
        for _ in range(_MOVES if left else 2 * _MOVES):
            mean, root = z.mean(axis=0), np.linalg.cholesky(np.cov(z.T) + 1e-6 * np.eye(unknowns))
            here = np.linalg.solve(root, (z - mean).T).T
            there = np.sqrt(1 - stride**2) * here + stride * rng.standard_normal(z.shape)
            trial = mean + there @ root.T
            trial_fit = log_likelihood(trial)
            odds = (1 - left) * (trial_fit - fit)
            odds += 0.5 * (z**2 - trial**2 + there**2 - here**2).sum(axis=1)
            taken = np.log(rng.random(MEMBERS)) < odds
            z[taken], fit[taken] = trial[taken], trial_fit[taken]
            stride = min(stride * np.exp(taken.mean() - 0.35), 1.0)
    return z, float(evidence)


def _step(fit: Array, most: float) -> float:
    def spare(step: float) -> float:
        weights = np.exp(step * fit)
        return float(weights.sum() ** 2 / (weights @ weights) - MEMBERS / 2)

    return most if spare(most) >= 0 else max(float(brentq(spare, 0, most)), min(most, 1e-4))
