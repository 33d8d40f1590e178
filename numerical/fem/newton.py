"""Newton's method for one step, which keeps its factorisation for as long as that converges.

Corrections from an old factorisation are combined by Anderson's (1965) method. Flow with little
dilation is locally unstable: a few points must snap to a new state, and the residual rises on the
way. So it is allowed to rise, and the tangent is stiffened as a damper when a move overshoots.
"""

from collections.abc import Callable

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.system import Step, System, Trial

_LEAST_STIFFENING = 1e-3
_ITERATIONS = 50
_MEMORY = 5  # iterates that Anderson's method blends
_CONTRACTION = 0.6  # per iteration; a factorisation that does worse is renewed
_SAME_STEP = 1.6  # one made for a step within this factor is tried first


class Newton:
    def __init__(self, system: System) -> None:
        self.system, self.factorisations = system, 0
        self._solve: Callable[[Array], Array] | None = None
        self._dt, self._stiffening = 0.0, _LEAST_STIFFENING

    def converge(self, step: Step, guess: Array, size: Callable[[Array], float]) -> Trial | None:
        """The solution, once the `size` of a correction is below 1; None if it is not found."""
        trial = self.system.evaluate(step, guess)
        scale = self.system.scale(step, trial)
        if not np.isfinite(scale @ trial.residual):
            return None
        if not self._dt / _SAME_STEP <= step.dt <= _SAME_STEP * self._dt:
            self._solve = None
        self._stiffening = max(self._stiffening / 2, _LEAST_STIFFENING)
        history: list[tuple[Array, Array]] = []
        for iteration in range(_ITERATIONS):
            fresh = self._solve is None
            if self._solve is None:
                self._solve = self.system.factorise(step, trial, scale, self._stiffening)
                self._dt, self.factorisations, history = step.dt, self.factorisations + 1, []
            correction = self._solve(-trial.residual)
            left = size(correction)
            if left < 1 and iteration:
                return trial
            history.append((trial.state.x, correction))
            move, uses = _anderson(history[-_MEMORY:], scale), len(history)
            allowed = np.inf if left < 1 else 2 * np.linalg.norm(scale * trial.residual)
            overshot, before = False, trial
            for length in (1.0, 0.3, 0.1, 0.02) if fresh else (1.0,):
                tried = self.system.evaluate(step, trial.state.x + length * move)
                if np.linalg.norm(scale * tried.residual) < allowed:
                    trial = tried
                    break
                overshot = True
            if fresh and trial is before and self._stiffening == 1:
                break  # nothing is left to change
            if (overshot and uses <= 2) or iteration % 10 == 9:
                self._stiffening = min(4 * self._stiffening, 1.0)
            slow = uses > 2 and left > size(history[0][1]) * _CONTRACTION ** (uses - 1)
            if overshot or slow or uses > 8:
                self._solve = None
        self._solve = None
        return None


def _anderson(history: list[tuple[Array, Array]], scale: Array) -> Array:
    """The move from the latest iterate to the blend of all whose correction is least."""
    x, corrections = (np.array(part) for part in zip(*history, strict=True))
    if len(history) == 1 or not np.isfinite(corrections).all():
        return corrections[-1]
    changes = np.diff(corrections, axis=0)
    weights = np.divide(1, scale, out=np.zeros_like(scale), where=scale > 0)
    scaled = changes * weights
    blend = np.linalg.lstsq(scaled @ scaled.T, scaled @ (corrections[-1] * weights), rcond=1e-10)[0]
    return corrections[-1] - blend @ (np.diff(x, axis=0) + changes)
