"""exp(−z) I(z) and exp(z) K(z) of orders 0 and 1, for Re z > 0 and any magnitude."""

import numpy as np
from scipy.special import ive, kve

from analytic.laplace.contour import Complex

_FAR = 18.0  # beyond this Re z, the 16 terms below are exact to rounding
_ODD = 2 * np.arange(1, 16) - 1
# Hankel's coefficients, DLMF 10.17.1, by order
_HANKEL = [np.cumprod([1, *((4 * n**2 - _ODD**2) / (4 * (_ODD + 1)))]) for n in (0, 1)]


def scaled_i(order: int, z: Complex) -> Complex:
    """exp(−z) I(z). For large z, DLMF 10.40.1."""
    values, far = np.empty_like(z), z.real > _FAR
    large, small = z[far], z[~far]
    values[far] = _hankel(order, -1 / large) / np.sqrt(2 * np.pi * large)
    values[~far] = ive(order, small) * np.exp(-1j * small.imag)
    return values


def scaled_k(order: int, z: Complex) -> Complex:
    """exp(z) K(z). For large z, DLMF 10.40.2."""
    values, far = np.empty_like(z), z.real > _FAR
    large = z[far]
    values[far] = _hankel(order, 1 / large) * np.sqrt(np.pi / 2 / large)
    values[~far] = kve(order, z[~far])
    return values


def all_four(z: Complex) -> tuple[Complex, Complex, Complex, Complex]:
    """Scaled I0, I1, K0 and K1; the first from the Wronskian I0 K1 + I1 K0 = 1/z."""
    i1, k0, k1 = scaled_i(1, z), scaled_k(0, z), scaled_k(1, z)
    return (1 / z - i1 * k0) / k1, i1, k0, k1


def _hankel(order: int, x: Complex) -> Complex:
    total = np.zeros_like(x)
    for coefficient in _HANKEL[order][::-1]:
        total *= x
        total += coefficient
    return total
