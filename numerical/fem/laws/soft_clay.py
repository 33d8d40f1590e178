"""Cam-clay's ellipse as a cap (Roscoe and Burland 1968), with isotaches (Vermeer and Neher 1999),
inside Mohr–Coulomb's cone with no cohesion or dilation. The step is implicit.

With x the step's plastic volume strain, t = s/p, η² = 3/2 t:t, G = g p and e the deviatoric strain:

    p = p_before exp((Δεv − x)/κ)            pc = pc_before exp(x/(λ − κ))
    cap:    p (1 + η²/M²) = pc,  times (x t0/(μ Δt))^(μ/(λ − κ)) with creep
    flow:   t = cone[(s_before/p + 2g Δe)/(1 + 6g x/(M² − η²))]

where cone[ ] returns to Mohr–Coulomb at constant p. The cap gives x for any η, so the return is one
equation in η², whose root is bracketed. The cone lies below η = M, so the clay never softens.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.results.fields import invariants
from numerical.fem.laws.law import FAILING, HARDENING, Law, Start
from numerical.fem.laws.mohr_coulomb import (
    INSIDE,
    ON_SURFACE,
    ONES,
    Loss,
    Tensor,
    add,
    extremes,
    hooke,
    lost,
    passive,
    returned,
    scaled,
    unit,
)
from numerical.jit import inner, kernel

_BOND = -0.8, 20.0  # the limits of c cot φ over p′, so that clay with no stress has no strength
_CLOSE = 3e-5  # in η²


@dataclass(frozen=True)
class SoftClay(Law):
    """λ, κ and μ are strains for each unit of ln p′ or ln t. The friction angle is in radians.

    The first cap passes through the preconsolidation stress, with K times that horizontally.
    Past the volume strain `tight` the clay stiffens, so that only `room` more can follow: each
    strain counts exp((ε* − tight)/room) times, where ε* is the volume strain as it has counted.
    """

    lam: float
    kappa: float
    M: float
    K: float
    nu: float
    friction: float
    mu: float = 0.0
    reference_time: float = 86_400.0
    tight: float = math.inf
    room: float = 1.0
    internal: ClassVar[tuple[str, ...]] = ("log_p", "log_cap", "counted_strain")

    @property
    def _rigidity(self) -> float:
        """g, the shear modulus over p′."""
        return 3 * (1 - 2 * self.nu) / (2 + 2 * self.nu) / self.kappa

    @property
    def _steepest(self) -> float:
        """η² at failure in triaxial compression."""
        k = passive(self.friction)
        return (3 * (k - 1) / (k + 2)) ** 2

    def _size(self, p: Array, q: Array) -> Array:
        """Of the cap through a stress, however steep: see `CohesiveClay`."""
        z, first = (q / p) ** 2, self._steepest
        counted = np.minimum(z, first * (2 - first / np.maximum(z, first)))
        return np.asarray(p * (1 + counted / self.M**2))

    def cohesion_for(self, su: Array, vertical: Array, past: Array) -> Array:
        """What gives that undrained strength in plane strain, from rest at a vertical stress.

        The mean stress stays as it is until the cap, which hardens a little, brings it down.
        """
        rest = np.array([self.K, 1, self.K, 0])
        first, size = vertical * rest[:3].mean(), self._cap(np.outer(past, rest))
        p, share = first, self.kappa / self.lam
        for _ in range(12):
            on_cap = size * p / self._size(p, 3**0.5 * su)
            p = np.minimum(first, on_cap ** (1 - share) * first**share)
        in_plane = p + (vertical * rest[:2].mean() - first) * (p / first) ** 4
        return np.asarray(su / math.cos(self.friction) - in_plane * math.tan(self.friction))

    def _cap(self, stress: Array) -> Array:
        """The size of the ellipse through each stress."""
        p, q = invariants(stress[:, :4])
        return p + q**2 / (self.M**2 * p)

    def initial(self, start: Start) -> Any:
        past = self._cap(np.outer(start.past, [self.K, 1, self.K, 0]))
        sizes = start.stress[:, :3].mean(axis=1), np.maximum(past, self._cap(start.stress))
        return np.column_stack([*np.log(sizes), np.zeros(len(past))])

    def respond(self, state: Array, strain: Array, dt: float, tangent: Array, failing: Any) -> None:
        plastic = max(self.lam - self.kappa, 1e-6 * self.lam)
        # An instant leaves next to no time to creep.
        pace = math.log(max(dt / self.reference_time, 1e-30) * self.mu) if self.mu else 0.0
        shape = self.M**2, self._rigidity, passive(self.friction)
        constants = self.kappa, plastic, self.mu, pace, *shape, self.tight, self.room
        bonded = len(self.internal) > len(SoftClay.internal)
        _respond(tuple(map(float, constants)), bonded, state, strain, tangent, failing)

    def moduli(self, state: Array) -> Array:
        return np.outer(np.exp(state[:, 4]), [1 / self.kappa, self._rigidity])

    def compressibility(self, state: Array) -> Array:
        return np.asarray((self.lam - self.kappa) * np.exp(state[:, 4] - 2 * state[:, 5]))

    def yielding(self, state: Array, first: Array) -> Any:
        """Clay that creeps counts as hardening once it is past its first cap."""
        major, minor = extremes(state)
        capped = self._cap(state) >= ON_SURFACE * np.exp((first if self.mu else state)[:, 5])
        fails = major >= ON_SURFACE * passive(self.friction) * minor
        return np.where(fails, FAILING, HARDENING * capped)


@dataclass(frozen=True)
class CohesiveClay(SoftClay):
    """With a cohesion, a function of x and z, which moves the cone's apex by c cot φ.

    Past η1, the steepest η of the cone with no cohesion, the cap takes η1² (2 − η1²/η²) for η².
    It so turns upright, and the clay keeps any su without softening. A convex cap would hold
    σ′z to σp. The flow there keeps the direction that it has at η1: normal flow would have no
    shear, and clay once sheared so far would never return to K0, or to its Cc.
    """

    cohesion: Callable[[Array, Array], Any] = lambda x, z: 0 * x
    internal: ClassVar[tuple[str, ...]] = (*SoftClay.internal, "attraction")

    def initial(self, start: Start) -> Any:
        attraction = self.cohesion(start.x, start.z) / math.tan(self.friction)
        return np.column_stack([super().initial(start), attraction])

    def yielding(self, state: Array, first: Array) -> Any:
        major, minor = (each + state[:, 7] for each in extremes(state))
        size = self._size(*invariants(state[:, :4]))
        capped = size >= ON_SURFACE * np.exp((first if self.mu else state)[:, 5])
        fails = major >= ON_SURFACE * passive(self.friction) * minor
        return np.where(fails, FAILING, HARDENING * capped)


@kernel
def _respond(
    constants: Any, bonded: bool, state: Array, strain: Array, D: Array, failing: Any
) -> None:
    kappa, plastic, mu, pace, M2, g, k, tight, room = constants
    share, steepest = kappa * plastic / (kappa + plastic), (3 * (k - 1) / (k + 2)) ** 2
    unit_creep = share * mu / plastic
    offset = pace - math.log(unit_creep) if mu else 0.0
    for n in range(len(state)):
        stiffer = math.exp(min((state[n, 6] - tight) / room, 6.0)) if state[n, 6] > tight else 1.0
        step = scaled((strain[n, 0], strain[n, 1], strain[n, 2], strain[n, 3]), stiffer)
        state[n, 6] += step[0] + step[1] + step[2]
        mean = (state[n, 0] + state[n, 1] + state[n, 2]) / 3
        old = add((state[n, 0], state[n, 1], state[n, 2], state[n, 3]), ONES, -mean)
        new = hooke(-2 * g / 3, g, step)
        trial = state[n, 4] + (step[0] + step[1] + step[2]) / kappa
        over_trial, beyond = math.exp(-trial), trial - state[n, 5]

        low, high = 0.0, math.inf if bonded else steepest * (1 + 1e-9)
        z = min(_dot(old, old) / max(mean * mean, 1e-300), high)  # η²
        for _ in range(60):
            counted, rate, wet, wetter = z, 1 / (M2 + z), M2 - z, -1.0
            if z > steepest:
                counted = steepest * (2 - steepest / z)
                rate = (steepest / z) ** 2 / (M2 + counted)
                wet = (M2 - steepest) * math.sqrt(z / steepest)
                wetter = wet / (2 * z)
            past = beyond + math.log(1 + counted / M2)
            x, dx = share * max(past, 0.0), share * (past > 0)
            if mu:
                w = _omega(past * plastic / mu + offset)
                x, dx = unit_creep * w, share * w / (1 + w)
            over_p = over_trial * math.exp(x / kappa)
            shrink = wet / (wet + 6 * g * x)
            v = scaled(add(new, old, over_p), shrink)
            bond = min(max(state[n, 7] * over_p, _BOND[0]), _BOND[1]) if bonded else 0.0
            where, ratio, loss = returned(0.0, 0.5, k, 1.0, 0.0, add(v, ONES, 1.0 + bond))
            t, ratio = add(ratio, ONES, -1.0 - bond), add(ratio, ONES, -bond)
            free = bond * (_BOND[0] < bond < _BOND[1])
            t_bond = scaled(add(_on_cone(where, loss, ONES), ONES, -1.0), free)
            v_x = scaled(add(scaled(old, over_p / kappa), v, -6 * g / wet), shrink)
            v_z = add(scaled(v_x, dx * rate), v, wetter * (1 - shrink) / wet)
            t_z = add(_on_cone(where, loss, v_z), t_bond, dx * rate / kappa)
            miss, slope = z - _dot(t, t), 1 - 2 * _dot(t, t_z)
            move = -miss / slope
            if not abs(move) > _CLOSE * max(z, 1.0) or high - low < 1e-14:
                break
            low, high = (low, z) if miss > 0 else (z, high)
            z = z + move if low <= z + move <= high else min((low + high) / 2, 2 * z + 1)

        last = dx * move * rate  # the last correction is small enough to be linear
        x, p, failing[n] = x + last, (1 - last / kappa) / over_p, where != INSIDE
        ratio = add(ratio, t_z, move)
        for j in range(4):
            d_trial = (j < 3) / kappa
            d_new = add(hooke(-2 * g / 3, g, unit(j)), old, -over_p * d_trial)
            d_t = _on_cone(where, loss, add(scaled(d_new, shrink), v_x, dx * d_trial))
            d_t = add(d_t, t_bond, (dx / kappa - 1) * d_trial)
            d_z = 2 * _dot(t, d_t) / slope
            d_log_p = d_trial - dx * (d_trial + d_z * rate) / kappa
            column = scaled(add(add(d_t, t_z, d_z), ratio, d_log_p), p * stiffer)
            D[n, 0, j], D[n, 1, j], D[n, 2, j], D[n, 3, j] = column
            state[n, j] = p * ratio[j]
        state[n, 4], state[n, 5] = trial - x / kappa, state[n, 5] + x / plastic


@inner
def _dot(a: Tensor, b: Tensor) -> float:
    """3/2 a:b, so that q² is that of s with itself."""
    return 1.5 * (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) + 3 * a[3] * b[3]


@inner
def _on_cone(where: int, loss: Loss, change: Tensor) -> Tensor:
    """What is left of a change in the trial, once it has returned."""
    if where == INSIDE:
        return change
    return add(change, lost(loss, (change[0], change[1], change[2], 2 * change[3])), -1.0)


@inner
def _omega(level: float) -> float:
    """The w that solves w + ln w = level, by Fritsch, Shafer and Crowley's (1973) iteration."""
    if level < -12:
        w = math.exp(max(level, -600.0))
        return w * (1 - w)
    if level > 1.5:
        w = level - math.log(level) * (1 - 1 / (1 + level))
    else:
        w = math.exp(level)
        w /= 1 + w / (1 + 0.3 * w)
    for _ in range(1 if level > 4 or level < -3 else 2):
        miss = level - w - math.log(w)
        bend = 2 * (1 + w) * (1 + w + 2 * miss / 3)
        w *= 1 + miss / (1 + w) * (bend - miss) / (bend - 2 * miss)
    return w
