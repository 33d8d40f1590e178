"""The best parameters: plain least squares first, then weighted for the residuals' correlation."""

import numpy as np

from cellmodel.inputs.signals import Array
from compare.field.instruments.track import Track
from stonecol.practice.forecast.choice import FLOW
from stonecol.practice.forecast.noise import Noise
from stonecol.practice.forecast.plate_model.scatter import roughness
from stonecol.practice.forecast.problem import Problem

_RESTART = 3.0  # in log permeability: a factor of 20
_USUAL_MISFIT = 0.02  # of the largest reading; weighs the priors until the noise is learned


def best_fit(problem: Problem) -> tuple[Array, Noise, bool]:
    """The coordinates, the noise learned there, and whether the search settled."""
    x = _plain_fit(problem)
    noise, settled = Noise(problem), False
    for _ in range(2):
        noise.learn(x)
        # The weighted sum is near the number of readings, and a change of 1 is significant.
        x, settled = problem.minimise(noise.weigh, x, 0.01 / len(problem.measured))
    return x, noise, settled


def systematic(track: Track, residuals: Array) -> bool:
    """Whether residuals are large, and far larger than their scatter between readings."""
    rms = np.sqrt(np.mean(residuals**2))
    return bool(
        rms > max(0.03 * np.abs(track.values).max(), 3 * roughness(track.time_s, residuals))
    )


def _plain_fit(problem: Problem) -> Array:
    """Least squares, with each quantity scaled by its largest reading.

    A poor fit is tried again from less and from more permeable ground. Ground that has drained
    before the first reading gives the search no sign of which way to go. Ground with priors is
    slow to solve, so there a new start must also be better than the case as given.
    """
    tracks = problem.tracks
    largest = {
        t.quantity: max(np.abs(o.values).max() for o in tracks if o.quantity == t.quantity) or 1.0
        for t in tracks
    }
    scales = np.concatenate([np.full(len(t.values), largest[t.quantity]) for t in tracks])
    scales = np.append(scales, np.full(len(problem.prior), 1 / _USUAL_MISFIT))

    def weigh(rows: Array) -> Array:
        return (rows.T / scales).T

    def cost(x: Array) -> float:
        return float(np.sum(weigh(problem.residuals(x)) ** 2))

    flow = np.array([p.key.lower().rpartition(".")[2] in FLOW for p in problem.parameters])
    found: list[Array] = []
    for shift in (0.0, -_RESTART, _RESTART)[: 3 if flow.any() else 1]:
        start = np.clip(shift * flow, problem.low, problem.high)
        if cost(start) < (cost(0 * start) if shift and len(problem.prior) else np.inf):
            found.append(problem.minimise(weigh, start, 1e-3)[0])
        best = min(found, key=cost)
        if not any(map(systematic, tracks, problem.split(problem.residuals(best)))):
            break
    return best
