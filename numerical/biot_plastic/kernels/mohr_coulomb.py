"""Mohr–Coulomb plasticity by an exact return in principal stresses σ1 ≥ σ2 ≥ σ3.

    yield:  σ1 − k σ3 = 2c √k,   k = (1 + sin φ)/(1 − sin φ)
    flow:   (1, 0, −m),          m = (1 + sin ψ)/(1 − sin ψ)

The trial stress returns to the face, to an edge where two faces flow together (Koiter 1953), or to
the apex. Each is linear in the principal stresses, so the tangent is exact (Clausen, Damkilde and
Andersen 2007).
"""

import math

from cellmodel.inputs.signals import Array
from numerical.jit import inner

SCRATCH = (9, 4)  # the shape of `work`


@inner
def mohr_coulomb(constants: Array, stress: Array, D: Array, work: Array) -> bool:
    """Returns the elastic trial `stress` to the surface, and makes D its consistent tangent.

    `constants` are the bulk and shear moduli, k, m and 2c√k. True if the point has yielded.
    """
    centre, half = (stress[0] + stress[1]) / 2, (stress[0] - stress[1]) / 2
    radius, hoop = math.hypot(half, stress[3]), stress[2]
    major, minor = max(centre + radius, hoop), min(centre - radius, hoop)
    if major - constants[2] * minor <= constants[4]:
        return False
    cos, sin = (half / radius, stress[3] / radius) if radius > 0 else (1.0, 0.0)
    # The ranks of the greater and the lesser stress in the plane, and of the hoop stress.
    a, b, c = (
        (1, 2, 0) if hoop > centre + radius else (0, 1, 2) if hoop < centre - radius else (0, 2, 1)
    )
    s, T, axes = work[0], work[1:4], work[4:7]
    s[a], s[b], s[c] = centre + radius, centre - radius, hoop
    _principal_return(constants, s, T, work[7], work[8])

    axes[a, 0], axes[a, 1], axes[a, 2], axes[a, 3] = (1 + cos) / 2, (1 - cos) / 2, 0.0, sin / 2
    axes[b, 0], axes[b, 1], axes[b, 2], axes[b, 3] = (1 - cos) / 2, (1 + cos) / 2, 0.0, -sin / 2
    axes[c, 0], axes[c, 1], axes[c, 2], axes[c, 3] = 0.0, 0.0, 1.0, 0.0
    # Turning the axes meets the shear modulus, scaled as Mohr's circle has shrunk.
    turning = constants[1] * (s[a] - s[b]) / (2 * radius) if radius > 0 else 0.0
    turn = (-sin, sin, 0.0, cos)
    for i in range(4):
        stress[i] = s[0] * axes[0, i] + s[1] * axes[1, i] + s[2] * axes[2, i]
        for j in range(4):
            D[i, j] = turning * turn[i] * turn[j]
        for n in range(3):
            row = axes[0, i] * T[0, n] + axes[1, i] * T[1, n] + axes[2, i] * T[2, n]
            for j in range(4):
                D[i, j] += row * axes[n, j]
    return True


@inner
def _principal_return(constants: Array, s: Array, T: Array, normal: Array, flow: Array) -> None:
    """Returns the ordered stresses `s`, and fills T with ∂s/∂(principal strains)."""
    bulk, G, k, m, strength = constants[0], constants[1], constants[2], constants[3], constants[4]
    lam = bulk - 2 * G / 3
    for i in range(3):
        for j in range(3):
            T[i, j] = lam
        T[i, i] += 2 * G
    excess = s[0] - k * s[2] - strength
    multiplier = excess / (lam * (1 - k) * (1 - m) + 2 * G * (1 + k * m))
    # The flow closes σ1 − σ2 and σ2 − σ3 at these multipliers; the first to close names the edge.
    upper, lower = (s[0] - s[1]) / (2 * G), (s[1] - s[2]) / (2 * G * m)
    normal[0], normal[1], normal[2] = 1.0, 0.0, -k
    flow[0], flow[1], flow[2] = 1.0, 0.0, -m
    if multiplier > min(upper, lower):
        # On an edge the two equal stresses act as one, with no stiffness against parting.
        i = 0 if upper < lower else 1
        s[i] = s[i + 1] = (s[i] + s[i + 1]) / 2
        normal[i] = normal[i + 1] = (normal[i] + normal[i + 1]) / 2
        flow[i] = flow[i + 1] = (flow[i] + flow[i + 1]) / 2
        T[i, i] = T[i, i + 1] = T[i + 1, i] = T[i + 1, i + 1] = lam + G
    excess, resistance = -strength, 0.0
    for i in range(3):
        flow[i] = lam * (1 - m) + 2 * G * flow[i]
        excess += normal[i] * s[i]
        resistance += normal[i] * flow[i]
    for i in range(3):
        s[i] -= flow[i] * excess / resistance
        for j in range(3):
            T[i, j] -= flow[i] * (lam * (1 - k) + 2 * G * normal[j]) / resistance
    if s[0] < s[2]:  # past the apex
        for i in range(3):
            s[i] = strength / (1 - k)
            for j in range(3):
                T[i, j] = 0.0
