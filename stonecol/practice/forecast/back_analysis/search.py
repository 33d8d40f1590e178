"""The best parameters: plain least squares first, then weighted for the residuals' correlation.

The residuals e of one instrument are random scatter plus a slow drift. At times t_i and t_j,

    cov(e_i, e_j) = σ² [(1 − ρ) δ_ij + ρ exp(−|t_i − t_j|/τ)]

where σ is their standard deviation, ρ the share of the variance that drifts, and τ the time that
a drift lasts. All plates share one σ, ρ and τ, and all piezometers another: the likeliest on a
grid of ρ and τ. x is the vector of the parameters' coordinates: see `Parameter.coordinate`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import least_squares

from cellmodel import progress
from cellmodel.errors import SolverError, StonecolError
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from compare.field.instruments import Simulation, Track, simulate
from compare.field.instruments.screening import roughness
from compare.field.instruments.simulation import Spreading
from stonecol.practice.forecast.back_analysis.parameters import FLOW, Parameter, case_at
from stonecol.practice.forecast.plate_model.band import NORMAL

Weigh = Callable[[Array], Array]  # linear, on residuals or on columns of them
Solver = tuple[str, str, float]  # model, method, tolerance
_RESTART = 3.0  # in log permeability: a factor of 20
_USUAL_MISFIT = 0.02  # of the largest reading; weighs the priors until the noise is learned
_DRIFT_SHARES = np.array([0.0, 0.2, 0.5, 0.75, 0.9, 0.97, 0.995])
_DRIFT_TIMES = 9  # values of τ, from half the usual gap between readings to the whole record
# This fraction of the largest reading, squared, joins the sum of squares to keep σ from zero.
_RESOLUTION = 0.002
# Fewer readings than this cannot show their own scatter, so a larger fraction stands in for it.
FEW_READINGS, ASSUMED_SCATTER = 5, 0.05
_NEAR = 0.1  # in x: within this of where a Jacobian was found, it is corrected and not found anew


class Problem:
    """The readings of `tracks`, end to end, against one model and method."""

    def __init__(
        self,
        case: Case,
        parameters: Sequence[Parameter],
        tracks: Sequence[Track],
        solver: Solver,
        spreading: Spreading | None = None,
    ) -> None:
        self.spreading = spreading
        self.case, self.parameters, self.tracks, self.solver = case, parameters, tracks, solver
        self.low = np.array([p.coordinate(p.low) for p in parameters])
        self.high = np.array([p.coordinate(p.high) for p in parameters])
        self.measured = np.concatenate([track.values for track in tracks])
        # Finite differences take a step well above the method's error, which varies with its mesh.
        self.steps = np.minimum(np.clip(solver[2] ** 0.5, 1e-3, 0.05), (self.high - self.low) / 4)
        # A normal prior is one more residual: the distance from the start, in standard deviations.
        pulls = np.array([NORMAL / p.reach for p in parameters])
        self.prior = np.diag(pulls)[pulls > 0]
        self.stage, self.solves = "fitting", 0
        self._known: dict[bytes, Array] = {}
        self._slopes: tuple[Array, Array] | None = None
        origin = np.zeros(len(parameters))
        self._known[origin.tobytes()] = self._solve(origin)  # a failure here is the user's to see

    def simulate(self, x: Array, tracks: Sequence[Track], times: Array, case: Case) -> Simulation:
        progress.report(f"{self.stage}, solution {self.solves + 1}")
        self.solves += 1
        with progress.listening(None):
            varied = case_at(case, self.parameters, x)
            return simulate(varied, tracks, times, *self.solver, self.spreading)

    def _solve(self, x: Array) -> Array:
        found = self.simulate(x, self.tracks, np.empty(0), self.case)
        predicted = np.concatenate([found.reading(track) for track in self.tracks])
        return np.concatenate([self.measured - predicted, self.prior @ x])

    def residuals(self, x: Array) -> Array:
        """Measured less predicted, then those of the priors; NaN if the model refuses x."""
        key = (x.round(11) + 0.0).tobytes()
        if key not in self._known:
            try:
                self._known[key] = self._solve(x)
            except StonecolError:
                self._known[key] = np.full(len(self.measured) + len(self.prior), np.nan)
        return self._known[key]

    def jacobian(self, x: Array) -> Array:
        """By differences that stay within the bounds, or by Broyden's (1965) update of the last."""
        here, columns = self.residuals(x), []
        if self._slopes and np.abs(step := x - self._slopes[0]).max() < _NEAR:
            origin, slopes = self._slopes
            if np.abs(step / self.steps).max() < 1:
                return slopes
            unforeseen = here - self.residuals(origin) - slopes @ step
            return np.asarray(slopes + np.outer(unforeseen, step) / (step @ step))
        for i, unit in enumerate(np.eye(len(x))):
            inside = (
                h
                for h in (self.steps[i], -self.steps[i])
                if self.low[i] <= x[i] + h <= self.high[i]
            )
            tried = ((self.residuals(x + h * unit) - here) / h for h in inside)
            if (column := next((c for c in tried if np.isfinite(c).all()), None)) is None:
                raise SolverError(f"the model cannot be solved as {self.parameters[i].key} varies")
            columns.append(column)
        self._slopes = x, np.column_stack(columns)
        return self._slopes[1]

    def split(self, rows: Array) -> list[Array]:
        """Rows of residuals, track by track, and last those of the priors."""
        return np.split(rows, np.cumsum([len(track.values) for track in self.tracks]))

    def within(self, x: Array) -> Array:
        return np.clip(x, self.low, self.high)

    def minimise(self, weigh: Weigh, start: Array, gain: float) -> tuple[Array, bool]:
        """The least squares from `start`, and whether the search settled.

        It stops once a step lowers the sum by less than the fraction `gain`, or moves x by less
        than the method's error could.
        """
        # SciPy sizes its first step, and judges its last, by the start. So that is a unit vector.
        unit = np.full(len(start), len(start) ** -0.5)
        found = least_squares(
            lambda d: weigh(self.residuals(self.within(start + (d - unit)))),
            unit,
            lambda d: weigh(self.jacobian(self.within(start + (d - unit)))),
            # Without the margin it would move a start just off a bound, and take a tiny first step.
            bounds=(self.low - start + unit - 1e-8, self.high - start + unit + 1e-8),
            ftol=gain,
            xtol=np.clip(self.solver[2], 1e-5, 2e-3),
            gtol=1e-10,
            max_nfev=80,
        )
        return self.within(start + (found.x - unit)), bool(found.success)


@dataclass(frozen=True)
class Scatter:
    """σ (m or kPa), ρ and τ (s) of one quantity."""

    quantity: str
    sigma: float
    drift_share: float
    drift_time_s: float


class Noise:
    """The instruments of one quantity.

    For each τ, their residuals are turned onto the eigenvectors of the drift's correlation. There
    they are independent whatever ρ is, so the covariance never has to be inverted.
    """

    def __init__(self, quantity: str, tracks: Sequence[Track]) -> None:
        self.members = [i for i, track in enumerate(tracks) if track.quantity == quantity]
        own = [tracks[i] for i in self.members]
        gaps = np.concatenate([np.diff(np.unique(track.time_s)) for track in own])
        gap = float(np.median(gaps)) if gaps.size else 1.0
        span = max(gap, *(np.ptp(track.time_s) for track in own))
        self.times = np.geomspace(gap / 2, span, _DRIFT_TIMES)
        self.few = sum(track.counted.sum() for track in own) < FEW_READINGS
        self.largest = max(np.abs(track.values).max() for track in own) or 1.0
        self.bases, spectra = [], []
        for track in own:
            lag, Z = np.abs(track.time_s[:, None] - track.time_s), _contrasts(track)
            spectrum, vectors = np.linalg.eigh(Z.T @ np.exp(-lag / self.times[:, None, None]) @ Z)
            self.bases.append((Z @ vectors).transpose(0, 2, 1))
            spectra.append(spectrum[:, None, :])
        share = _DRIFT_SHARES[:, None]
        self.variances = 1 - share + share * np.concatenate(spectra, axis=2)  # (τ, ρ, contrast)
        self.scatter, self._time = Scatter(quantity, self.largest, 0.0, gap), 0
        self._weights = np.ones(self.variances.shape[2])

    def _rotated(self, parts: list[Array], time: int) -> Array:
        pairs = zip(self.bases, self.members, strict=True)
        return np.concatenate([basis[time] @ parts[i] for basis, i in pairs])

    def learn(self, parts: list[Array], fitted: int) -> None:
        """From the residuals of each track, to which this many parameters were fitted."""
        rotated = np.array([self._rotated(parts, time) for time in range(_DRIFT_TIMES)])
        least = self.largest * (ASSUMED_SCATTER if self.few else _RESOLUTION)
        squares = (rotated[:, None] ** 2 / self.variances).sum(axis=2) + least**2
        count = rotated.shape[1]
        unlikely = np.log(self.variances).sum(axis=2) + count * np.log(squares)
        time, share = map(int, np.unravel_index(unlikely.argmin(), unlikely.shape))
        sigma = float(np.sqrt(squares[time, share] / max(count - fitted, 1)))
        self._time, self._weights = time, 1 / (sigma * np.sqrt(self.variances[time, share]))
        self.scatter = Scatter(self.scatter.quantity, sigma, _DRIFT_SHARES[share], self.times[time])

    def weigh(self, parts: list[Array]) -> Array:
        return np.asarray((self._rotated(parts, self._time).T * self._weights).T)


def _contrasts(track: Track) -> Array:
    """Combinations of the readings that an error in the zero reading does not affect."""
    zeros = np.unique(track.zero_s[track.datum])
    shared = (track.zero_s == zeros[:, None]).astype(float)
    return null_space(shared) if zeros.size else np.eye(len(track.values))


class Search:
    """`best` are the coordinates found, and `settled` says whether the search came to rest."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        quantities = dict.fromkeys(track.quantity for track in problem.tracks)
        self.noises = {quantity: Noise(quantity, problem.tracks) for quantity in quantities}
        self.best, self.settled = self._plain_fit(), False
        for _ in range(2):
            for noise in self.noises.values():
                noise.learn(problem.split(problem.residuals(self.best)), len(self.best))
            # The weighted sum is near the number of readings, and a change of 1 is significant.
            gain = 0.1 / len(problem.measured)
            self.best, self.settled = problem.minimise(self.weigh, self.best, gain)

    def weigh(self, rows: Array) -> Array:
        """Residuals, or columns of them, made independent and of unit variance."""
        parts = self.problem.split(rows)
        return np.concatenate([*(noise.weigh(parts) for noise in self.noises.values()), parts[-1]])

    def _plain_fit(self) -> Array:
        """Least squares, with each quantity scaled by its largest reading.

        A poor fit is tried again from less and from more permeable ground. Ground that has drained
        before the first reading gives the search no sign of which way to go. Ground with priors is
        slow to solve, so there a new start must also be better than the case as given.
        """
        problem, tracks = self.problem, self.problem.tracks
        scales = np.concatenate(
            [np.full(len(t.values), self.noises[t.quantity].largest) for t in tracks]
        )
        scales = np.append(scales, np.full(len(problem.prior), 1 / _USUAL_MISFIT))

        def weigh(rows: Array) -> Array:
            return (rows.T / scales).T

        def cost(x: Array) -> float:
            return float(np.sum(weigh(problem.residuals(x)) ** 2))

        flow = np.array([p.name in FLOW for p in problem.parameters])
        found: list[Array] = []
        for shift in (0.0, -_RESTART, _RESTART) if flow.any() else (0.0,):
            start = problem.within(shift * flow)
            if cost(start) < (cost(0 * start) if shift and len(problem.prior) else np.inf):
                found.append(problem.minimise(weigh, start, 1e-2)[0])
            best = min(found, key=cost)
            if not any(map(systematic, tracks, problem.split(problem.residuals(best)))):
                break
        return best


def systematic(track: Track, residuals: Array) -> bool:
    """Whether residuals are large, and far larger than their scatter between readings."""
    rms, scatter = np.sqrt(np.mean(residuals**2)), roughness(track.time_s, residuals)
    return bool(rms > max(0.03 * np.abs(track.values).max(), 3 * scatter))
