"""Residuals as a function of the parameters, and their least-squares minimum."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import least_squares

from cellmodel import progress
from cellmodel.errors import SolverError, StonecolError
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from compare.field.instruments.simulation import Simulation, simulate
from compare.field.instruments.track import Track
from stonecol.practice.forecast.parameter import Parameter, case_at

MOST_FITTED = 250  # readings of one instrument
_NORMAL = 1.96
Weigh = Callable[[Array], Array]  # linear, on residuals or on columns of them


class Problem:
    """The readings of `tracks`, end to end, against one model and method."""

    def __init__(
        self,
        case: Case,
        parameters: Sequence[Parameter],
        tracks: Sequence[Track],
        solver: tuple[str, str, float],  # model, method, tolerance
    ) -> None:
        output = {"life": f"{case.life} s"} if case.output.life else None
        self.case = case.replace({"provenance": None, "output": output, "site.instruments": None})
        self.parameters, self.tracks, self.solver = parameters, tracks, solver
        self.low = np.array([p.coordinate(p.low) for p in parameters])
        self.high = np.array([p.coordinate(p.high) for p in parameters])
        self.measured = np.concatenate([track.values for track in tracks])
        # Finite differences take a step well above the method's error, which varies with its mesh.
        self.steps = np.minimum(np.clip(solver[2] ** 0.5, 1e-3, 0.05), (self.high - self.low) / 4)
        # A normal prior is one more residual: the distance from the start, in standard deviations.
        pulls = np.array([_NORMAL / p.reach for p in parameters])
        self.prior = np.diag(pulls)[pulls > 0]
        self.stage = "fitting"
        self._known: dict[bytes, Array] = {}
        origin = np.zeros(len(parameters))
        self._known[origin.tobytes()] = self._solve(origin)  # a failure here is the user's to see

    def simulate(self, case: Case, tracks: Sequence[Track], times: Array) -> Simulation:
        progress.report(f"{self.stage}, {len(self._known)} solutions so far")
        with progress.listening(None):
            return simulate(case, tracks, times, *self.solver)

    def _solve(self, x: Array) -> Array:
        found = self.simulate(case_at(self.case, self.parameters, x), self.tracks, np.empty(0))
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

    def slopes(self, function: Callable[[Array], Array], x: Array) -> Array:
        """The Jacobian of `function`, by differences that stay within the bounds."""
        here, columns = function(x), []
        for i, unit in enumerate(np.eye(len(x))):
            steps = (h for h in (self.steps[i], -self.steps[i]) if self.holds(x + h * unit))
            tried = ((function(x + h * unit) - here) / h for h in steps)
            column = next((c for c in tried if np.isfinite(c).all()), None)
            if column is None:
                raise SolverError(f"the model cannot be solved as {self.parameters[i].key} varies")
            columns.append(column)
        return np.column_stack(columns)

    def jacobian(self, x: Array) -> Array:
        return self.slopes(self.residuals, x)

    def holds(self, x: Array) -> bool:
        return bool(((self.low <= x) & (x <= self.high)).all())

    def split(self, rows: Array) -> list[Array]:
        """Rows of residuals, track by track, and last those of the priors."""
        return np.split(rows, np.cumsum([len(track.values) for track in self.tracks]))

    def minimise(self, weigh: Weigh, start: Array, gain: float) -> tuple[Array, bool]:
        """The least squares from `start`, and whether the search settled.

        It stops once a step lowers the sum by less than the fraction `gain`.
        """
        # SciPy sizes its first step by the start, so it is given d = x − start: one unit at most.
        found = least_squares(
            lambda d: weigh(self.residuals(self._within(start + d))),
            np.zeros(len(start)),
            lambda d: weigh(self.jacobian(self._within(start + d))),
            # Without the margin it would move a start just off a bound, and take a tiny first step.
            bounds=(self.low - start - 1e-8, self.high - start + 1e-8),
            ftol=gain,
            xtol=1e-5,
            gtol=1e-10,
            max_nfev=80,
        )
        return self._within(start + found.x), bool(found.success)

    def _within(self, x: Array) -> Array:
        return np.clip(x, self.low, self.high)


def fitted_part(track: Track, until_s: float, most: int) -> Track:
    """The readings that enter the fit: those that test the model, and those that set a zero."""
    part = track.select((track.time_s <= until_s) & (track.counted | track.datum))
    return part.thinned(most)
