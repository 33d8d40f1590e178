"""An upright joint that slides by Coulomb's friction, as a thin element (Desai et al. 1984).

    |τ| ≤ cohesion + friction × σx,   with no dilation

It has no stiffness along its plane, so its other stresses stay as they were placed.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.laws.law import FAILING, Law
from numerical.fem.laws.mohr_coulomb import ON_SURFACE
from numerical.jit import kernel


@dataclass(frozen=True)
class Joint(Law):
    """`normal` and `shear` are its moduli, and `friction` is a coefficient."""

    normal: float
    shear: float
    cohesion: float
    friction: float

    def respond(self, state: Array, strain: Array, dt: float, tangent: Array, failing: Any) -> None:
        _respond(tuple(map(float, vars(self).values())), state, strain, tangent, failing)

    def moduli(self, state: Array) -> Array:
        return np.full((len(state), 2), (self.normal - 4 * self.shear / 3, self.shear))

    def yielding(self, state: Array, first: Array) -> Any:
        strength = self.cohesion + self.friction * state[:, 0]
        return FAILING * (np.abs(state[:, 3]) >= ON_SURFACE * strength)


@kernel
def _respond(constants: Any, state: Array, strain: Array, D: Array, failing: Any) -> None:
    M, G, c, mu = constants
    D[:] = 0.0
    for n in range(len(state)):
        state[n, 0] += M * strain[n, 0]
        trial, strength = state[n, 3] + G * strain[n, 3], max(c + mu * state[n, 0], 0.0)
        failing[n], D[n, 0, 0] = abs(trial) > strength, M
        if failing[n]:
            sign = np.sign(trial)
            state[n, 3], D[n, 3, 0] = sign * strength, sign * mu * M * (strength > 0)
        else:
            state[n, 3], D[n, 3, 3] = trial, G
