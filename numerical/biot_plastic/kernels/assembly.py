"""Sums over elements, for one implicit step of length Δt from a state marked ⁰:

    equilibrium:  ∫ Bᵀ (σ′ − σ′0 + u m) = the load
    flow:         ∫ N (εv − εv⁰) − Δt ∫ ∇N·(k/γw) ∇u − S (u − u⁰) = 0

An element has 18 displacements and then 4 pressures. `places` numbers them among the unknowns,
with −1 where the value is held at zero.
"""

from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.jit import kernel

MOVES, ALL = 18, 22


@kernel
def strains(places: Any, B: Array, x: Array, strain: Array) -> None:
    """Fills the strain at every point."""
    local = np.empty(MOVES)
    for e in range(B.shape[0]):
        for a in range(MOVES):
            local[a] = x[places[e, a]] if places[e, a] >= 0 else 0.0
        for i in range(B.shape[1]):
            for c in range(4):
                total = 0.0
                for a in range(MOVES):
                    total += B[e, i, c, a] * local[a]
                strain[e, i, c] = total


@kernel
def residual(
    places: Any,
    B: Array,
    N: Array,
    weights: Array,
    x: Array,
    rise: Array,
    step: Array,
    conductance: Array,
    out: Array,
) -> None:
    """Adds the integrals to `out`. N holds values, ∂/∂r and ∂/∂z; `conductance` is Δt k/γw."""
    local, u = np.empty(ALL), np.empty(4)
    for e in range(B.shape[0]):
        for a in range(4):
            u[a] = x[places[e, MOVES + a]] if places[e, MOVES + a] >= 0 else 0.0
        for a in range(ALL):
            local[a] = 0.0
        for i in range(B.shape[1]):
            w, pressure, across, down = weights[e, i], 0.0, 0.0, 0.0
            for a in range(4):
                pressure += N[e, i, 0, a] * u[a]
                across += N[e, i, 1, a] * u[a] * conductance[e, i, 0]
                down += N[e, i, 2, a] * u[a] * conductance[e, i, 1]
            for c in range(4):
                total = w * (rise[e, i, c] + (pressure if c < 3 else 0.0))
                for a in range(MOVES):
                    local[a] += B[e, i, c, a] * total
            volume = step[e, i, 0] + step[e, i, 1] + step[e, i, 2]
            for a in range(4):
                outflow = N[e, i, 1, a] * across + N[e, i, 2, a] * down
                local[MOVES + a] += w * (N[e, i, 0, a] * volume - outflow)
        for a in range(ALL):
            if places[e, a] >= 0:
                out[places[e, a]] += local[a]


@kernel
def jacobian(
    places: Any,
    B: Array,
    N: Array,
    weights: Array,
    x: Array,
    D: Array,
    conductance: Array,
    softening: Array,
    S: Array,
    scale: Array,
    band: Array,
) -> None:
    """Adds the derivative, scaled on both sides, to LAPACK's band storage (by column)."""
    middle = 2 * (band.shape[1] - 1) // 3
    K, DB, div, u = np.empty((ALL, ALL)), np.empty((4, MOVES)), np.empty(MOVES), np.empty(4)
    for e in range(B.shape[0]):
        for a in range(ALL):
            for b in range(ALL):
                K[a, b] = 0.0
        for a in range(4):
            u[a] = x[places[e, MOVES + a]] if places[e, MOVES + a] >= 0 else 0.0
            for b in range(4):
                K[MOVES + a, MOVES + b] = -S[e, a, b]
        for i in range(B.shape[1]):
            w, Bi, Ni, Di = weights[e, i], B[e, i], N[e, i], D[e, i]
            kh, kv, across, down = w * conductance[e, i, 0], w * conductance[e, i, 1], 0.0, 0.0
            for b in range(MOVES):
                div[b] = Bi[0, b] + Bi[1, b] + Bi[2, b]
            for c in range(4):
                d0, d1, d2, d3 = w * Di[c, 0], w * Di[c, 1], w * Di[c, 2], w * Di[c, 3]
                for b in range(MOVES):
                    DB[c, b] = d0 * Bi[0, b] + d1 * Bi[1, b] + d2 * Bi[2, b] + d3 * Bi[3, b]
                across += Ni[1, c] * u[c] * kh * softening[e, 0]
                down += Ni[2, c] * u[c] * kv * softening[e, 1]
            for a in range(MOVES):
                b0, b1, b2, b3 = Bi[0, a], Bi[1, a], Bi[2, a], Bi[3, a]
                for b in range(MOVES):
                    K[a, b] += b0 * DB[0, b] + b1 * DB[1, b] + b2 * DB[2, b] + b3 * DB[3, b]
            for a in range(4):
                value = w * Ni[0, a]
                stored = value + Ni[1, a] * across + Ni[2, a] * down
                for b in range(MOVES):
                    K[b, MOVES + a] += value * div[b]
                    K[MOVES + a, b] += stored * div[b]
                for b in range(4):
                    K[MOVES + a, MOVES + b] -= kh * Ni[1, a] * Ni[1, b] + kv * Ni[2, a] * Ni[2, b]
        for b in range(ALL):
            column = places[e, b]
            if column >= 0:
                for a in range(ALL):
                    row = places[e, a]
                    if row >= 0:
                        band[column, middle + row - column] += scale[row] * K[a, b] * scale[column]
