"""Newton's method for one step, which keeps its factorisation for as long as that converges.

Corrections from an old factorisation are combined by Anderson's (1965) method. Flow with little
dilation is locally unstable: a few points must snap to a new state, and the residual rises on the
way. So it is allowed to rise, and where a move overshoots, the tangent is stiffened as a damper at
the points that it misjudged. A damper on all points would hide the error in soft ground.

Even so, a damped tangent barely sees a mechanism that has moved too far, and a guess that runs on
from the last step would ratchet. So the size of the step's movement is found first, on its own.
"""

from collections.abc import Callable

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.kernels.element import U
from numerical.fem.system import Step, System, Trial

_LEAST_STIFFENING = 1e-3
_ITERATIONS = 50
_PATIENCE = 10  # iterations, after which each allows more error; the next step takes that up
_MEMORY = 5  # iterates that Anderson's method blends
_CONTRACTION = 0.6  # per iteration; a factorisation that does worse is renewed
_PROBE = 0.2  # the share of the step's movement that is taken back, for a secant
_ALIKE = 1.6  # one is tried first if its step, and each element's presence, are within this factor


class Newton:
    def __init__(self, system: System) -> None:
        self.system, self.factorisations = system, 0
        self._solve: Callable[[Array], Array] | None = None
        self._made_for = np.zeros(1)
        # The shares of their elastic stiffness that failing points are given: all, and each.
        self._stiffening, self._local = _LEAST_STIFFENING, np.zeros((*system.space.x.shape, 1))
        # The work of a residual rises with the movement, once that of the flow is negated.
        self._sign = np.ones(system.space.size)
        self._sign[system.space.places[:, U]], self._sign[system.space.free :] = -1, 0

    def converge(self, step: Step, guess: Array, size: Callable[[Array], float]) -> Trial | None:
        """The solution, once the `size` of a correction is below 1; None if it is not found."""
        trial = self.system.evaluate(step, guess)
        scale = self.system.scale(step, trial)
        if not np.isfinite(scale @ trial.residual):
            return None
        if trial.failing.any():
            trial = self._rescaled(step, trial, size)
        now = np.append(step.elements[0], step.dt)
        if (np.maximum(now, self._made_for) > _ALIKE * np.minimum(now, self._made_for)).any():
            self._solve = None
        self._stiffening = max(self._stiffening / 4, _LEAST_STIFFENING)
        self._local /= 2
        history: list[tuple[Array, Array]] = []
        for iteration in range(_ITERATIONS):
            fresh = self._solve is None
            if self._solve is None:
                stiffening = self._stiffening + self._local
                self._solve = self.system.factorise(step, trial, scale, stiffening)
                self._made_for, self.factorisations, history = now, self.factorisations + 1, []
            correction = self._solve(-trial.residual)
            history.append((trial.state.x, correction))
            move, uses = _anderson(history[-_MEMORY:], scale), len(history)
            left = max(size(correction), size(move))
            if iteration and left < max(1, iteration - _PATIENCE):
                return trial
            allowed = np.inf if left < 1 else 2 * np.linalg.norm(scale * trial.residual)
            overshot, before = False, trial
            for length in (1.0, 0.3, 0.1, 0.02) if fresh else (1.0,):
                tried = self.system.evaluate(step, trial.state.x + length * move)
                if np.linalg.norm(scale * tried.residual) < allowed:
                    trial = tried
                    break
                if not overshot:
                    self._local = np.fmax(self._local, self._misjudged(step, trial, tried))
                overshot = True
            stuck = fresh and trial is before
            if stuck and self._stiffening == 1:
                break  # nothing is left to change
            if stuck or iteration % 15 == 14:
                self._stiffening = min(4 * self._stiffening, 1.0)
            slow = size(correction) > size(history[0][1]) * _CONTRACTION ** (uses - 1)
            if overshot or (slow and uses > 2) or uses > 8:
                self._solve = None
        self._solve = None
        return None

    def _rescaled(self, step: Step, trial: Trial, size: Callable[[Array], float]) -> Trial:
        """With as much of the step's movement as leaves the residual no work to do on it."""
        moved = (trial.state.x - step.start.x) * np.abs(self._sign)
        if size(moved) < 1:
            return trial
        probe = self.system.evaluate(step, trial.state.x - _PROBE * moved)
        work, less = (self._sign * moved @ each.residual for each in (trial, probe))
        back = np.clip(_PROBE * work / (work - less), -1.0, 0.9) if work > less else 0.0
        if size(back * moved) < 1:
            return trial
        found = self.system.evaluate(step, trial.state.x - back * moved)
        return found if np.isfinite(found.residual).all() else trial

    def _misjudged(self, step: Step, trial: Trial, tried: Trial) -> Array:
        """At each point, the stress that the tangent did not foresee, over the elastic change."""
        strain = self.system.space.strain(tried.state.x - trial.state.x)
        missed = (tried.state.material - trial.state.material)[:, :, :4]
        missed -= np.einsum("eicd,eid->eic", trial.tangent, strain)
        for cells, found in trial.cells:
            missed[cells.rows] -= cells.foreseen(found, tried.state.x - trial.state.x)
        stress, strain = (np.linalg.norm(x, axis=2, keepdims=True) for x in (missed, strain))
        return np.asarray(np.minimum(stress / (2 * step.moduli[:, :, 1:] * strain), 1.0))


def _anderson(history: list[tuple[Array, Array]], scale: Array) -> Array:
    """The move from the latest iterate to the blend of all whose correction is least."""
    x, corrections = (np.array(part) for part in zip(*history, strict=True))
    if len(history) == 1 or not np.isfinite(corrections).all():
        return corrections[-1]
    changes = np.diff(corrections, axis=0)
    weights = np.divide(1, scale, out=np.zeros_like(scale), where=scale > 0)
    scaled = changes * weights
    gram = scaled @ scaled.T
    gram.flat[:: len(gram) + 1] += 1e-10 * gram.trace() + 1e-300
    blend = np.linalg.solve(gram, scaled @ (corrections[-1] * weights))
    return corrections[-1] - blend @ (np.diff(x, axis=0) + changes)
