"""Hooke's law, and Mohr–Coulomb plasticity by an exact return in principal stresses σ1 ≥ σ2 ≥ σ3.

    yield:  σ1 − k σ3 = 2c √k,   k = (1 + sin φ)/(1 − sin φ)
    flow:   (1, 0, −m),          m = (1 + sin ψ)/(1 − sin ψ)

The trial stress returns to the face, to an edge where two faces flow together (Koiter 1953), or to
the apex. Each is linear in the principal stresses, so the tangent is exact (Clausen, Damkilde and
Andersen 2007).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.laws.law import FAILING, Law, Start
from numerical.jit import inner, kernel

Tensor = tuple[float, float, float, float]
# What yielding takes off the elastic stiffness: turn ⊗ turn + edge ⊗ edge + flow ⊗ normal.
Loss = tuple[Tensor, Tensor, Tensor, Tensor]
ON_SURFACE = 0.99  # of the strength: what counts as yielding in a report
NONE, ONES = (0.0, 0.0, 0.0, 0.0), (1.0, 1.0, 1.0, 0.0)
INSIDE, ON_FACE, AT_APEX = 0, 1, 2


def passive(angle: float) -> float:
    return (1 + math.sin(angle)) / (1 - math.sin(angle))


def extremes(stress: Array) -> tuple[Array, Array]:
    """σ1 and σ3."""
    x, z, hoop, shear = stress[:, :4].T
    centre, radius = (x + z) / 2, np.hypot((x - z) / 2, shear)
    return np.maximum(centre + radius, hoop), np.minimum(centre - radius, hoop)


@dataclass(frozen=True)
class Elastic(Law):
    bulk: float
    shear: float
    linear: ClassVar[bool] = True

    def respond(self, state: Array, strain: Array, dt: float, tangent: Array, failing: Any) -> None:
        _respond(float(self.bulk), float(self.shear), 0.0, 0.0, state, strain, tangent, failing)

    def moduli(self, state: Array) -> Array:
        return np.full((len(state), 2), (self.bulk, self.shear), dtype=float)


@dataclass(frozen=True)
class MohrCoulomb(Elastic):
    """Angles are in radians, and may be 0. The cohesion may be a function of x and z."""

    friction: float
    dilation: float = 0.0
    cohesion: float | Callable[[Array, Array], Any] = 0.0
    internal: ClassVar[tuple[str, ...]] = ("unconfined_strength",)
    linear: ClassVar[bool] = False

    def initial(self, start: Start) -> Any:
        cohesion = self.cohesion(start.x, start.z) if callable(self.cohesion) else self.cohesion
        return np.reshape(2 * cohesion * math.sqrt(passive(self.friction)), (-1, 1))

    def respond(self, state: Array, strain: Array, dt: float, tangent: Array, failing: Any) -> None:
        k, m = passive(self.friction), passive(self.dilation)
        _respond(float(self.bulk), float(self.shear), k, m, state, strain, tangent, failing)

    def yielding(self, state: Array, first: Array) -> Any:
        major, minor = extremes(state)
        return FAILING * (major >= ON_SURFACE * (passive(self.friction) * minor + state[:, 4]))


@kernel
def _respond(
    bulk: float, G: float, k: float, m: float, state: Array, strain: Array, D: Array, failing: Any
) -> None:
    """Elastic if k is 0."""
    lam = bulk - 2 * G / 3
    for n in range(len(state)):
        step = (strain[n, 0], strain[n, 1], strain[n, 2], strain[n, 3])
        stress = add((state[n, 0], state[n, 1], state[n, 2], state[n, 3]), hooke(lam, G, step), 1.0)
        where, loss = INSIDE, (NONE, NONE, NONE, NONE)
        if k:
            where, stress, loss = returned(lam, G, k, m, state[n, 4], stress)
        failing[n] = where != INSIDE
        for j in range(4):
            column = hooke(lam, G, unit(j))
            if where != INSIDE:
                column = add(column, lost(loss, unit(j)), -1.0) if where == ON_FACE else NONE
            state[n, j] = stress[j]
            D[n, 0, j], D[n, 1, j], D[n, 2, j], D[n, 3, j] = column


@inner
def add(a: Tensor, b: Tensor, times: float) -> Tensor:
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2], a[3] + times * b[3]


@inner
def scaled(a: Tensor, times: float) -> Tensor:
    return times * a[0], times * a[1], times * a[2], times * a[3]


@inner
def unit(j: int) -> Tensor:
    return 1.0 * (j == 0), 1.0 * (j == 1), 1.0 * (j == 2), 1.0 * (j == 3)


@inner
def hooke(lam: float, G: float, strain: Tensor) -> Tensor:
    shearing = (2 * G * strain[0], 2 * G * strain[1], 2 * G * strain[2], G * strain[3])
    return add(shearing, ONES, lam * (strain[0] + strain[1] + strain[2]))


@inner
def lost(loss: Loss, strain: Tensor) -> Tensor:
    """The stress that yielding takes off the elastic response to a further strain."""
    turn, edge, flow, normal = loss
    found = add(scaled(turn, _work(turn, strain)), edge, _work(edge, strain))
    return add(found, flow, _work(normal, strain))


@inner
def _work(stress: Tensor, strain: Tensor) -> float:
    normal = stress[0] * strain[0] + stress[1] * strain[1] + stress[2] * strain[2]
    return normal + stress[3] * strain[3]


@inner
def returned(
    lam: float, G: float, k: float, m: float, strength: float, trial: Tensor
) -> tuple[int, Tensor, Loss]:
    """Where an elastic trial stress returns to, the stress there, and the loss of stiffness."""
    centre, half, hoop = (trial[0] + trial[1]) / 2, (trial[0] - trial[1]) / 2, trial[2]
    radius = math.sqrt(half * half + trial[3] * trial[3])
    high, low = centre + radius, centre - radius
    if max(high, hoop) - k * min(low, hoop) <= strength:
        return INSIDE, trial, (NONE, NONE, NONE, NONE)
    cos, sin = (half / radius, trial[3] / radius) if radius > 0 else (1.0, 0.0)
    along = ((1 + cos) / 2, (1 - cos) / 2, 0.0, sin / 2)
    across, around = ((1 - cos) / 2, (1 + cos) / 2, 0.0, -sin / 2), unit(2)
    s1, s2, s3, n1, n2, n3 = high, hoop, low, along, around, across
    if hoop > high:
        s1, s2, n1, n2 = hoop, high, around, along
    elif hoop < low:
        s2, s3, n2, n3 = low, hoop, across, around

    dilating, edge = lam * (1 - m), NONE
    multiplier = (s1 - k * s3 - strength) / (dilating * (1 - k) + 2 * G * (1 + k * m))
    # The flow closes σ1 − σ2 and σ2 − σ3 at these multipliers; the first to close names the edge.
    upper, lower = (s1 - s2) / (2 * G), (s2 - s3) / (2 * G * m)
    major, minor, stress, stiff1, stiff3 = n1, n3, trial, 2 * G, 2 * G
    if multiplier > min(upper, lower):
        # On an edge the two equal stresses act as one, with no stiffness against parting.
        if upper < lower:
            edge, major, stiff1 = add(n1, n2, -1.0), scaled(add(n1, n2, 1.0), 0.5), G
            stress, s1 = add(trial, edge, (s2 - s1) / 2), (s1 + s2) / 2
        else:
            edge, minor, stiff3 = add(n2, n3, -1.0), scaled(add(n2, n3, 1.0), 0.5), G
            stress, s3 = add(trial, edge, (s3 - s2) / 2), (s2 + s3) / 2
    resistance = dilating * (1 - k) + stiff1 + k * m * stiff3
    multiplier = (s1 - k * s3 - strength) / resistance
    if k > 1 and s1 - s3 < multiplier * (stiff1 + m * stiff3):
        return AT_APEX, scaled(ONES, strength / (1 - k)), (NONE, NONE, NONE, NONE)
    flow = add(scaled(add(major, minor, -m), 2 * G), ONES, dilating)
    normal = add(scaled(add(major, minor, -k), 2 * G), ONES, lam * (1 - k))
    stress = add(stress, flow, -multiplier)
    # Turning the axes meets the shear modulus, scaled as Mohr's circle has shrunk.
    kept = ((stress[0] - stress[1]) / 2 * cos + stress[3] * sin) / radius if radius > 0 else 0.0
    turn = scaled((-sin, sin, 0.0, cos), math.sqrt(G * max(1 - kept, 0.0)))
    return ON_FACE, stress, (turn, scaled(edge, math.sqrt(G)), scaled(flow, 1 / resistance), normal)
