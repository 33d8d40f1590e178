"""The parameters that the readings allow, by profiling the sum of squares (Bates and Watts 1988).

One quantity is moved away from its best value while the rest are fitted again. Its interval ends
where the weighted sum of squares S has risen to

    S = S_least + threshold²

The threshold is 1.96 for known, independent scatter. Here it is raised until the interval of the
linearised model holds 95 % of the parameters that `Noise` drew. S is that of the real model, so
intervals are lopsided, or run to a bound, where the readings leave them so.

x is the vector of the parameters' coordinates: see `Parameter.coordinate`.
"""

import numpy as np
from scipy.optimize import brentq, lsq_linear

from cellmodel.inputs.signals import Array
from stonecol.practice.forecast.noise import Noise
from stonecol.practice.forecast.problem import Problem

CONFIDENCE = 0.95
_NORMAL = 1.96  # the least threshold
_CLOSE = 0.03  # an end is accepted within this fraction of the threshold
_NEARLY_LINEAR = 0.3  # the model is taken as linear within this change of x
_ALIKE, _ALIKE_WITH_PRIORS = 0.995, 0.97  # directions so correlated share their edges
_STRIDE = 1.5  # the longest first step in x
_STEPS = 25


class Region:
    """`edges` collects the points found on its boundary; `traced` says that all were found."""

    def __init__(self, problem: Problem, noise: Noise, best: Array) -> None:
        self.problem, self.noise, self.best = problem, noise, best
        residuals, jacobian = self._linearised(best)
        self.least = float(residuals @ residuals)
        self.covariance = np.linalg.inv(jacobian.T @ jacobian + noise.vague)
        # The draws ignore the bounds, so they centre on the best fit with no bounds.
        self.centre = best - self.covariance @ jacobian.T @ residuals
        self.edges: list[Array] = []
        self.traced = True
        self._directions: list[Array] = []

    @property
    def correlation(self) -> Array:
        spread = np.sqrt(self.covariance.diagonal())
        return self.covariance / np.outer(spread, spread)

    def explore(self, direction: Array) -> tuple[Array, Array]:
        """The allowed points with the least and the greatest direction · x."""
        spread = np.sqrt(direction @ self.covariance @ direction)
        direction = direction / spread
        offsets = np.abs((self.noise.draws - self.centre) @ direction)
        threshold = max(_NORMAL, float(np.quantile(offsets, CONFIDENCE)))
        ends = self._edge(-direction, threshold), self._edge(direction, threshold)
        self.edges += ends
        self._directions.append(direction)
        return ends

    def include(self, direction: Array) -> None:
        """Explore a direction, unless it is nil or one much like it has been."""
        spread = np.sqrt(direction @ self.covariance @ direction)
        alike = [abs(direction @ self.covariance @ known) for known in self._directions]
        most = _ALIKE_WITH_PRIORS if len(self.problem.prior) else _ALIKE
        if spread > 0 and max(alike, default=0.0) < most * spread:
            self.explore(direction)

    def _linearised(self, x: Array) -> tuple[Array, Array]:
        weigh = self.noise.weigh
        return weigh(self.problem.residuals(x)), weigh(self.problem.jacobian(x))

    def _rise(self, x: Array) -> float:
        """The root of the sum of squares above its least; infinite where there is no solution."""
        squares = np.sum(self.noise.weigh(self.problem.residuals(x)) ** 2)
        return float(np.sqrt(max(squares - self.least, 0))) if np.isfinite(squares) else np.inf

    def _edge(self, direction: Array, threshold: float) -> Array:
        """The furthest allowed point, by linearising again and again, with steps of limited size.

        `direction` · x counts standard deviations of the linearised model.
        """
        far = [edge for edge in self.edges if self._is_far(edge)]
        x = max([self.best, *far], key=lambda edge: direction @ edge)
        furthest, radius = self.best, _STRIDE
        for _ in range(_STEPS):
            residuals, jacobian = self._linearised(x)
            line = _Line(self.problem, jacobian, direction, self.least + threshold**2)
            rise, gone = self._rise(x), direction @ (x - self.best)
            if rise < (1 + _CLOSE) * threshold:
                furthest = max(furthest, x, key=lambda point: direction @ point)
                ahead = direction @ (line.furthest(x, residuals, x, _STRIDE) - x)
                if ahead <= _CLOSE * gone + 1e-6:
                    return x
            trial, trial_rise = self._step(line, x, radius, threshold)
            # Priors keep the region compact, so a short step that was not cut short is the last.
            moved = np.abs(trial - x).max()
            short = len(self.problem.prior) and moved < min(_NEARLY_LINEAR, radius / 2)
            if abs(trial_rise / threshold - 1) < _CLOSE and (short or not self._is_far(trial)):
                return trial
            if trial_rise > 1.15 * threshold:
                radius = np.abs(trial - x).max() / 2
            else:
                radius = min(1.5 * radius, 2 * _STRIDE)
            if trial_rise < max(3 * threshold, rise):
                x = trial
        self.traced = False
        return furthest

    def _step(
        self, line: "_Line", x: Array, radius: float, threshold: float
    ) -> tuple[Array, float]:
        """A step from x, corrected for the model's curvature with the same Jacobian."""
        trial, tried = x, []
        for _ in range(3):
            residuals = self.noise.weigh(self.problem.residuals(trial))
            trial = line.furthest(trial, residuals, x, radius)
            tried.append((trial, rise := self._rise(trial)))
            miss = [abs(rise / threshold - 1) for _, rise in tried]
            if miss[-1] < _CLOSE or miss[-1] > min(miss) or not np.isfinite(rise):
                break
            if rise < threshold and self._is_far(trial):
                return trial, rise
        return tried[int(np.argmin(miss))]

    def _is_far(self, x: Array) -> bool:
        return bool(np.abs(x - self.best).max() > _NEARLY_LINEAR)


class _Line:
    """The linearised problem: go furthest in a direction with a sum of squares under a ceiling."""

    def __init__(self, problem: Problem, jacobian: Array, direction: Array, ceiling: float) -> None:
        self.problem, self.jacobian = problem, jacobian
        self.direction, self.ceiling = direction, ceiling
        # A trace of damping holds still any parameter that has no effect.
        self.q, self.r = np.linalg.qr(np.vstack([jacobian, 1e-3 * np.eye(len(direction))]))
        self.pull = np.linalg.solve(self.r.T, direction)

    def furthest(self, x: Array, residuals: Array, centre: Array, radius: float) -> Array:
        """Within the bounds and `radius` of `centre`; the least sum if none is low enough."""
        low = np.maximum(self.problem.low, centre - radius)
        high = np.minimum(self.problem.high, centre + radius)
        downhill = -self.q[: len(residuals)].T @ residuals

        def step(log_pull: float) -> Array:
            """Minimises the sum of squares less a multiple of the distance gone."""
            wanted = downhill + np.exp(log_pull) * self.pull
            return np.asarray(lsq_linear(self.r, wanted, (low - x, high - x), method="bvls").x)

        def excess(log_pull: float) -> float:
            return float(np.sum((residuals + self.jacobian @ step(log_pull)) ** 2) - self.ceiling)

        weak, strong = -12.0, 16.0
        if excess(weak) >= 0 or excess(strong) <= 0:
            log_pull = weak if excess(weak) >= 0 else strong
        else:
            log_pull = brentq(excess, weak, strong, xtol=1e-3)
        return np.clip(x + step(log_pull), low, high)
