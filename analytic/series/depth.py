"""Sums over the depth modes, Σ aₘ U(λₘ) sin λₘz, and their integrals from z to the base.

λₘ = (m − ½)π/H, or mπ/H over a drained base: Doan (2020), (4.15) to (4.17). Early times need
millions of modes, but the radial solution U is smooth in ln λ. So the first few are taken singly,
and the rest in bands of two octaves, across each of which U is a Chebyshev series.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from analytic.series.polynomials import blocks, chebyshev, chunks, gauss, smooth_pieces
from cellmodel.ground import Ground
from cellmodel.signals import Array
from cellmodel.stress import Curve, Linear
from cellmodel.transfer import Saturating

SINGLE = 8  # modes below this are taken singly; band i holds SINGLE × 4^(i − 1) and up
MOST_NODES = 26
_SAMPLES = 2**18  # of a user's function
_LISTED = SINGLE * 4**6  # its modes below this are summed one by one


@dataclass(frozen=True)
class Band:
    """The wavenumbers at which U is found for one band."""

    index: int
    lam: Array
    transform: Array  # from U there to the coefficients that `Profile.moments` weighs

    @property
    def last_terms(self) -> Array:
        """The rows of `transform` that measure the error."""
        return self.transform[-2:] if self.index else self.transform[:0]


def wavenumber(ground: Ground, m: Array | float) -> Array:
    return (np.asarray(m) - (0.0 if ground.drained_base else 0.5)) * np.pi / ground.H


def band_count(ground: Ground, highest: float) -> int:
    """How many bands hold every λ up to `highest`."""
    m = highest * ground.H / np.pi + 0.5
    return 1 if m < SINGLE else 2 + int(math.log(m / SINGLE, 4))


def _span(ground: Ground, index: int) -> tuple[float, float]:
    """The middle and the half-width of a band in ln λ."""
    low, high = np.log(wavenumber(ground, SINGLE * 4.0**index * np.array([0.25, 1]) - 0.5))
    return (low + high) / 2, (high - low) / 2


def band(ground: Ground, index: int, nodes: int) -> Band:
    if not index:
        return Band(0, wavenumber(ground, np.arange(1.0, SINGLE)), np.eye(SINGLE - 1))
    (middle, half), (x, transform) = _span(ground, index), chebyshev(nodes)
    return Band(index, np.exp(middle + half * x), transform)


class Profile:
    """A stress's shape f(z), seen from the output depths z.

    aₘ = (2/H) ∫ f sin λₘz dz is A(λₘ) + (−1)ᵐB(λₘ) in closed form. A user's function is a line
    that meets it at the ends, plus a remainder whose coefficients are listed.
    """

    def __init__(self, ground: Ground, f: Curve, z: Array) -> None:
        self.ground, self.f, self.z = ground, f, z
        H = ground.H
        self.at = f(z)
        self.top, self.base, near_base = f(np.array([0, H, H * (1 - 1e-6)]))
        self.slope = (self.base - self.top) / H
        self.size = max(abs(self.top), abs(self.base))
        self._listed, self._misfit, self._unlisted = np.zeros(0), 0.0, 0.0
        self.misfit = 0.0  # of `below`, as a stress
        if isinstance(f, Linear):
            self.below = (H - z) * f((z + H) / 2)  # ∫ f from z to H
        elif isinstance(f, Saturating):
            self.below = H - z - (f(H) - f(z)) / f.decay
        else:
            if not ground.drained_base:
                bound = 100 * np.abs(f(np.linspace(0, H, 65))).max() / H
                self.slope = np.clip((self.base - near_base) / (1e-6 * H), -bound, bound)
            self._sample()
        x = np.append(z / H, 1.0)
        self._rules = blocks(np.concatenate([x, x - 1]))
        for _ in range(round(math.log2(SINGLE))):
            next(self._rules)
        self._moments: list[Array] = []

    def _sample(self) -> None:
        from scipy.fft import dst

        H, step = self.ground.H, self.ground.H / _SAMPLES
        edges, self.misfit = smooth_pieces(self.f, 0.0, H)
        edges = np.union1d(edges, self.z)
        nodes, weights = gauss(edges, 10)
        pieces = (self.f(nodes) * weights).reshape(-1, 10).sum(axis=1)
        self.below = np.append(np.cumsum(pieces[::-1])[::-1], 0.0)[np.searchsorted(edges, self.z)]
        z = (np.arange(_SAMPLES) + 0.5) * step
        values = self.f(z)
        self.size = max(self.size, np.abs(values).max())
        rest = values - self.top - self.slope * z
        a = dst(rest, type=2 if self.ground.drained_base else 4) / _SAMPLES
        self._listed, self._unlisted = a[: _LISTED - 1], np.abs(a[_LISTED - 1 :]).sum()
        self._misfit = step * (np.abs(np.diff(rest, 2)).sum() + abs(rest[0])) / 2

    def doubt(self, highest: float) -> float:
        """The error in f as the modes up to λ = `highest` see it."""
        modes = highest * self.ground.H / np.pi + 1
        missed = self._unlisted if modes > _LISTED else 0.0
        return float(self._misfit * min(modes, _LISTED) / self.ground.H + missed)

    def _coefficients(self, lam: Array) -> tuple[Array, Array]:
        """A and B."""
        H, drained = self.ground.H, self.ground.drained_base
        if isinstance(self.f, Saturating):
            k = self.f.decay
            left = math.exp(-k * H) / (k**2 + lam**2)
            A, B = k**2 / (lam * (k**2 + lam**2)), left * lam - 1 / lam if drained else -left * k
        else:
            A, B = self.top / lam, -self.base / lam if drained else -self.slope / lam**2
        return 2 / H * A, 2 / H * B

    def moments(self, index: int) -> Array:
        """Σ aₘ Tₖ(ln λₘ) over a band, times sin λₘz and times its integral: shaped (2, k, z)."""
        while len(self._moments) <= index:
            self._moments.append(self._band_moments(len(self._moments)))
        return self._moments[index]

    def _band_moments(self, index: int) -> Array:
        ground, z = self.ground, np.append(self.z, self.ground.H)
        middle, half = _span(ground, max(index, 1))

        def weighed(lam: Array, waves: np.ndarray) -> Array:
            x = (np.log(lam) - middle) / half
            T = chebvander(x, MOST_NODES + 3).T if index else np.eye(len(lam))
            cosines = T / lam @ waves.real
            return np.array([T @ waves.imag, cosines - cosines[:, -1:]])[..., :-1]

        if not index:
            m = np.arange(1, SINGLE)
            lam = wavenumber(ground, m * 1.0)
            A, B = self._coefficients(lam)
            a = A + (-1) ** m * B + (self._listed[m - 1] if self._listed.size else 0)
            return weighed(lam, a[:, None] * np.exp(1j * np.outer(lam, z)))
        total = np.zeros((2, MOST_NODES + 4, len(self.z)))
        for _ in range(2):
            fractional, weights = next(self._rules)
            lam = wavenumber(ground, fractional)
            (A, B), (plain, alternating) = self._coefficients(lam), np.split(weights, 2, axis=1)
            waves = A[:, None] * plain + B[:, None] * alternating
            total += weighed(lam, waves * np.exp(1j * wavenumber(ground, 0.0) * z))
        if SINGLE * 4**index <= self._listed.size + 1:
            m = np.arange(SINGLE * 4 ** (index - 1), SINGLE * 4**index)
            for part in chunks(len(m), len(z)):
                lam = wavenumber(ground, m[part] * 1.0)
                waves = np.exp(1j * np.outer(lam, z))
                total += weighed(lam, self._listed[m[part] - 1, None] * waves)
        return total

    def reach(self, index: int, nodes: int) -> Array:
        """What an error of one in a band's last terms does to the two sums: shaped (2, z)."""
        return np.abs(self.moments(index)[:, max(nodes - 2, 0) : nodes + 4]).max(axis=1)
