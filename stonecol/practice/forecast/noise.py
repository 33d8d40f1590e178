"""How far the readings may stray from the model, and so how much each should weigh in a fit.

The residuals e of one instrument are random scatter plus a slow drift. At times t_i and t_j,

    cov(e_i, e_j) = σ² [(1 − ρ) δ_ij + ρ exp(−|t_i − t_j|/τ)]

where σ is their standard deviation, ρ the share of the variance that drifts, and τ the time that
a drift lasts. All plates share one σ, ρ and τ, and all piezometers another.

A short record says little about these three, and intervals that take their best values as known
are too narrow. So they are averaged over, by Gibbs sampling (Gelfand and Smith 1990): σ, ρ and τ
are drawn given the parameters, then the parameters given them, in turn. The model is linearised
for this, and each point of a grid of ρ and log τ starts out equally likely.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import null_space

from cellmodel.inputs.signals import Array
from compare.field.instruments.track import Track
from stonecol.practice.forecast.problem import Problem

_DRIFT_SHARES = np.array([0.0, 0.2, 0.5, 0.75, 0.9, 0.97, 0.995])
_DRIFT_TIMES = 9  # values of τ, from half the usual gap between readings to the whole record
_CHAINS, _SWEEPS = 300, 40  # independent sequences of draws, and the draws in each
# Before the readings are seen, σ is weighted by 1/√σ. On synthetic records, intervals from 1/σ
# missed the truth too often under slow drift, and equal weights doubled them under quick drift.
_PRIOR_POWER = 0.5
# This fraction of the largest reading, squared, joins the sum of squares to keep σ from zero.
_RESOLUTION = 0.002
# Fewer readings than this cannot show their own scatter, so a larger fraction stands in for it.
FEW_READINGS, ASSUMED_SCATTER = 5, 0.05


@dataclass(frozen=True)
class Scatter:
    """Median σ (m or kPa), ρ and τ (s) of one quantity."""

    quantity: str
    sigma: float
    drift_share: float
    drift_time_s: float


def _contrasts(track: Track) -> Array:
    """Combinations of the readings that an error in the zero reading does not affect."""
    zeros = np.unique(track.zero_s[track.datum])
    shared = (track.zero_s == zeros[:, None]).astype(float)
    return null_space(shared) if zeros.size else np.eye(len(track.values))


class _Group:
    """The instruments of one quantity.

    For each τ, their residuals are turned onto the eigenvectors of the drift's correlation. There
    they are independent whatever ρ is, so the covariance C never has to be inverted.
    """

    def __init__(self, quantity: str, tracks: Sequence[Track]) -> None:
        self.quantity = quantity
        self.members = [i for i, track in enumerate(tracks) if track.quantity == quantity]
        own = [tracks[i] for i in self.members]
        gaps = np.concatenate([np.diff(np.unique(track.time_s)) for track in own])
        gap = float(np.median(gaps)) if gaps.size else 1.0
        span = max(gap, *(np.ptp(track.time_s) for track in own))
        self.times = np.geomspace(gap / 2, span, _DRIFT_TIMES)
        few = sum(track.counted.sum() for track in own) < FEW_READINGS
        largest = max(np.abs(track.values).max() for track in own) or 1.0
        self.prior = (largest * (ASSUMED_SCATTER if few else _RESOLUTION)) ** 2
        self.bases, spectra = [], []
        for track in own:
            lag, Z = np.abs(track.time_s[:, None] - track.time_s), _contrasts(track)
            spectrum, vectors = np.linalg.eigh(Z.T @ np.exp(-lag / self.times[:, None, None]) @ Z)
            self.bases.append((Z @ vectors).transpose(0, 2, 1))
            spectra.append(spectrum[:, None, :])
        share = _DRIFT_SHARES[:, None]
        self.variances = 1 - share + share * np.concatenate(spectra, axis=2)  # (τ, ρ, contrast)
        self.count = self.variances.shape[2]
        self.log_determinants = np.log(self.variances).sum(axis=2).ravel()
        self.chosen, self.weights = 0, np.ones(self.count)

    def rotated(self, parts: list[Array], time: int) -> Array:
        pairs = zip(self.bases, self.members, strict=True)
        return np.concatenate([basis[time] @ parts[i] for basis, i in pairs])

    def grams(self, parts: list[Array]) -> Array:
        """XᵀC⁻¹X for each (τ, ρ), where X is the Jacobian with the residuals as a last column."""
        X = np.array([self.rotated(parts, time) for time in range(_DRIFT_TIMES)])
        grams = np.einsum("trm,tmi,tmj->trij", 1 / self.variances, X, X, optimize=True)
        return grams.reshape(-1, *grams.shape[2:])

    def draw(self, grams: Array, lines: Array, rng: np.random.Generator) -> tuple[Any, Array]:
        """For each chain, a random point of the (τ, ρ) grid and 1/σ², given its parameters."""
        products = (lines[:, :, None] * lines[:, None, :]).reshape(len(lines), -1)
        squares = np.maximum(products @ grams.reshape(len(grams), -1).T, 0) + self.prior
        freedom = max(self.count - 1 + _PRIOR_POWER, 1)
        log_odds = -0.5 * (self.log_determinants + freedom * np.log(squares))
        odds = np.exp(log_odds - log_odds.max(axis=1, keepdims=True)).cumsum(axis=1)
        cells = (odds >= rng.random((len(lines), 1)) * odds[:, -1:]).argmax(axis=1)
        return cells, rng.chisquare(freedom, len(lines)) / squares[range(len(lines)), cells]

    def settle(self, cells: Array, precisions: Array) -> Scatter:
        """Adopts the likeliest τ, with the mean weights drawn for it."""
        times, shares = np.divmod(cells.astype(int), len(_DRIFT_SHARES))
        self.chosen = int(np.bincount(times).argmax())
        here = times == self.chosen
        mass = np.bincount(shares[here], precisions[here], len(_DRIFT_SHARES)) / here.sum()
        self.weights = np.sqrt(mass @ (1 / self.variances[self.chosen]))
        medians = map(np.median, (precisions**-0.5, _DRIFT_SHARES[shares], self.times[times]))
        return Scatter(self.quantity, *map(float, medians))


class Noise:
    """What the residuals of a problem say about their own size and correlation."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        quantities = dict.fromkeys(track.quantity for track in problem.tracks)
        self.groups = [_Group(quantity, problem.tracks) for quantity in quantities]
        # Each parameter is known to within its bounds, so one with no effect has a finite spread.
        self.vague = np.diag((problem.high - problem.low) ** -2.0)
        self.scatter: list[Scatter] = []
        self.draws = np.empty((0, len(problem.low)))

    def weigh(self, rows: Array) -> Array:
        """Residuals, or columns of them, made independent and of unit variance."""
        parts = self.problem.split(rows)
        weighed = [(g.rotated(parts, g.chosen).T * g.weights).T for g in self.groups]
        return np.concatenate([*weighed, parts[-1]])

    def learn(self, x: Array) -> None:
        """Sample the model linearised at x: sets the weights, and `draws` of the parameters."""
        parts = self.problem.split(
            np.column_stack([self.problem.jacobian(x), self.problem.residuals(x)])
        )
        grams = [group.grams(parts) for group in self.groups]
        rng = np.random.default_rng(0)
        lines = np.zeros((_CHAINS, len(x) + 1))  # a step from x, then 1: the residual is X @ line
        lines[:, -1] = 1
        steps, noises = [], []
        for _ in range(_SWEEPS):
            drawn = [g.draw(gram, lines, rng) for g, gram in zip(self.groups, grams, strict=True)]
            total = np.sum(
                [p[:, None, None] * gram[c] for (c, p), gram in zip(drawn, grams, strict=True)], 0
            )
            total += parts[-1].T @ parts[-1]
            sizes, axes = np.linalg.eigh(total[:, :-1, :-1] + self.vague)
            sizes = np.maximum(sizes, self.vague.diagonal().min())
            along = -np.einsum("cij,ci->cj", axes, total[:, :-1, -1]) / sizes
            along += rng.standard_normal(sizes.shape) / np.sqrt(sizes)
            lines[:, :-1] = np.einsum("cij,cj->ci", axes, along)
            steps.append(x + lines[:, :-1])
            noises.append(drawn)
        kept = slice(_SWEEPS // 3, None)
        self.draws = np.concatenate(steps[kept])
        by_group = np.concatenate(noises[kept], axis=2)
        self.scatter = [g.settle(*drawn) for g, drawn in zip(self.groups, by_group, strict=True)]
