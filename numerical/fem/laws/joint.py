"""An upright joint that slides by Coulomb's friction, as a thin element (Desai et al. 1984).

    |τ| ≤ cohesion + friction × min(σx, pressing),   with no dilation

It has no stiffness along its plane, so its other stresses stay as they were placed.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.laws.law import FAILING, Law, Start
from numerical.fem.laws.mohr_coulomb import ON_SURFACE
from numerical.jit import kernel

_NO_LIMIT = 1e30  # kPa


@dataclass(frozen=True)
class Joint(Law):
    """`normal` and `shear` are its moduli, and `friction` is a coefficient.

    With `active`, it bounds a trapdoor: see `Trapdoor`. Otherwise all of σx counts.
    """

    normal: float
    shear: float
    cohesion: float
    friction: float
    active: float = 0.0
    internal: ClassVar[tuple[str, ...]] = ("pressing",)

    def initial(self, start: Start) -> Any:
        return 0.0 if self.active else _NO_LIMIT

    def respond(self, state: Array, strain: Array, dt: float, tangent: Array, failing: Any) -> None:
        constants = self.normal, self.shear, self.cohesion, self.friction
        _respond(tuple(map(float, constants)), state, strain, tangent, failing)

    def moduli(self, state: Array) -> Array:
        return np.full((len(state), 2), (self.normal - 4 * self.shear / 3, self.shear))

    def yielding(self, state: Array, first: Array) -> Any:
        strength = self.cohesion + self.friction * np.minimum(state[:, 0], state[:, 4])
        return FAILING * (np.abs(state[:, 3]) >= ON_SURFACE * strength)


class Trapdoor:
    """What presses on a joint once the material beside it has stopped dilating.

    That is the mean vertical stress of the side that sinks (Terzaghi 1943), or `active` times that
    of the side that stands. Material with normal flow would go on dilating, and lock the joint.
    """

    def __init__(self, space: Any, law: Joint, rows: slice) -> None:
        self.law, levels = law, 2 * space.row[:, None] + np.arange(4) // 2
        self._beside = np.flatnonzero(np.isin(space.row, space.row[rows]) & ~space.plane)
        outer = space.column[self._beside, None] > space.column[rows][0]
        self._levels, self._parts = levels[rows].ravel(), (2 * levels[self._beside] + outer).ravel()
        weights = space.weights[self._beside].ravel()
        self._shares = weights / np.bincount(self._parts, weights)[self._parts]

    def pressing(self, material: Array) -> Array:
        """At each of the joint's points."""
        means = np.bincount(self._parts, self._shares * material[self._beside, :, 1].ravel())
        least, most = np.sort(means.reshape(-1, 2)[self._levels]).T
        bond = self.law.cohesion / self.law.friction
        return np.asarray(np.maximum(least, self.law.active * (most + bond) - bond))


@kernel
def _respond(constants: Any, state: Array, strain: Array, D: Array, failing: Any) -> None:
    M, G, c, mu = constants
    D[:] = 0.0
    for n in range(len(state)):
        state[n, 0] += M * strain[n, 0]
        trial = state[n, 3] + G * strain[n, 3]
        strength = max(c + mu * min(state[n, 0], state[n, 4]), 0.0)
        failing[n], D[n, 0, 0] = abs(trial) > strength, M
        if failing[n]:
            sign, follows = np.sign(trial), strength > 0 and state[n, 0] < state[n, 4]
            state[n, 3], D[n, 3, 0] = sign * strength, sign * mu * M * follows
        else:
            state[n, 3], D[n, 3, 3] = trial, G
