"""How a plate's readings stray from any curve that is fitted to them.

A residual is the survey's scatter, of standard deviation σ, plus the curve's own error. That error
is a random walk, which gathers a standard deviation κ over the record, mostly while the plate is
moving. So a curve is judged by how it follows the changes from reading to reading, an old misfit
is not held against it for ever, and the plate's zero does not matter.
"""

import numpy as np
from scipy.special import logsumexp

from cellmodel.inputs.signals import Array

_RESOLUTION = 5e-4  # of the plate's movement: the least σ
_SIGMAS = np.array([0.6, 0.85, 1.2, 1.7, 2.5])  # times the roughness
_KAPPAS = np.array([0.01, 0.017, 0.03, 0.05, 0.09, 0.16])  # times the plate's movement
_BY_TIME = 0.25  # the share of κ² that gathers with time alone


def roughness(times: Array, values: Array) -> float:
    """The scatter from one reading to the next, about any smooth curve (Gasser et al. 1986)."""
    times, first = np.unique(times, return_index=True)
    if len(times) < 3:
        return 0.0
    values, gaps = values[first], np.diff(times)
    a = gaps[1:] / (gaps[1:] + gaps[:-1])
    off = (a * values[:-2] + (1 - a) * values[2:] - values[1:-1]) / np.sqrt(1 + a**2 + (1 - a) ** 2)
    return float(1.4826 * np.median(np.abs(off)))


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
