"""Hooke's law: σ = σ_before + λ (tr Δε) I + 2G Δε."""

from cellmodel.inputs.signals import Array
from numerical.jit import inner


@inner
def hooke(bulk: float, shear: float, before: Array, strain: Array, stress: Array, D: Array) -> None:
    """Fills `stress` and the stiffness D, after the step `strain` from the stress `before`."""
    lam = bulk - 2 * shear / 3
    squeeze = lam * (strain[0] + strain[1] + strain[2])
    for i in range(3):
        stress[i] = before[i] + squeeze + 2 * shear * strain[i]
        for j in range(3):
            D[i, j] = lam
        D[i, i] += 2 * shear
        D[i, 3] = D[3, i] = 0.0
    stress[3] = before[3] + shear * strain[3]
    D[3, 3] = shear
