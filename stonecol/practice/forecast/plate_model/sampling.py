"""Draws from a posterior by sequential Monte Carlo (Del Moral, Doucet and Jasra 2006).

The prior is standard normal. The likelihood is brought in by steps, each as large as leaves half
of the members useful. After each, the members are resampled and then moved by Metropolis steps
that keep a normal fitted to them unchanged. The seed is fixed, so a forecast repeats exactly.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from cellmodel.inputs.signals import Array

MEMBERS = 240
_MOVES = 3


def posterior(log_likelihood: Callable[[Array], Array], unknowns: int) -> tuple[Array, float]:
    """Members by unknown, and the logarithm of the evidence."""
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
