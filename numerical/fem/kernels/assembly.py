"""Sums over elements, for one implicit step of length Δt from a state marked ⁰:

    equilibrium:  ∫ Bᵀ (σ′ − σ′0 + u m) = the loads
    flow:         ∫ N (εv − εv⁰) − Δt ∫ [∇N·(k/γw) ∇u + N (u − u_drain)/R] − S (u − u⁰) = 0

An element that is absent has a slight stiffness against the step's strain, and no stress.
"""

import math
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.kernels.element import CORNERS, MOVES, POINTS, UNKNOWNS
from numerical.jit import kernel

_THINNEST = 0.05  # of the initial thickness: a bound for wild iterates


@kernel
def strains(
    geometry: Any, x: Array, start: Array, flow: Any, change: Array, conductance: Array
) -> None:
    """Fills the step's strain, and the conductance at its end.

    `flow` holds Δt (kx/γw, kz/γw, 1/R) before loading, the softening and the thinning.
    The conductance holds those three as they are now, and then −∂ ln kx/∂εv and −∂ ln kz/∂εv.
    """
    places, B, _, _ = geometry
    mobility, softening, thinning = flow
    whole, step = np.empty(MOVES), np.empty(MOVES)
    for e in range(len(places)):
        for a in range(MOVES):
            whole[a] = x[places[e, a]]
            step[a] = whole[a] - start[places[e, a]]
        for i in range(POINTS):
            for c in range(4):
                total = 0.0
                for a in range(MOVES):
                    total += B[e, i, c, a] * step[a]
                change[e, i, c] = total
            volume = 0.0
            for a in range(MOVES):
                volume += (B[e, i, 0, a] + B[e, i, 1, a] + B[e, i, 2, a]) * whole[a]
            bounded = min(max(volume, -0.5), 1 - _THINNEST)
            fall, free = 1.0, bounded == volume
            for c in range(2):
                if softening[e, c] != (softening[e, 0] if c else 0.0):
                    fall = math.exp(-softening[e, c] * bounded)
                factor = fall * (1 - bounded) ** thinning[e, c]
                conductance[e, i, c] = mobility[e, i, c] * factor
                conductance[e, i, 3 + c] = free * (softening[e, c] + thinning[e, c] / (1 - bounded))
                if not c:
                    conductance[e, i, 2] = mobility[e, i, 2] * factor


@kernel
def residual(
    geometry: Any,
    elements: Any,
    x: Array,
    start: Array,
    points: Any,
    out: Array,
) -> None:
    """Adds the integrals to `out`.

    `elements` holds their presence, their stiffness if absent, S, and the place of u_drain.
    `points` holds the materials' state, σ′0, the step's strain and the conductance.
    """
    places, B, N, weights = geometry
    presence, ghost, S, drains = elements
    state, balanced, change, conductance = points
    local, u = np.empty(UNKNOWNS), np.empty(CORNERS)
    for e in range(len(places)):
        for a in range(UNKNOWNS):
            local[a] = 0.0
        for b in range(CORNERS):
            u[b] = x[places[e, MOVES + b]]
            for a in range(CORNERS):
                local[MOVES + a] -= S[e, a, b] * (u[b] - start[places[e, MOVES + b]])
        for i in range(POINTS):
            w, pressure, across, down = weights[e, i], 0.0, 0.0, 0.0
            for a in range(CORNERS):
                pressure += N[e, i, 0, a] * u[a]
                across += N[e, i, 1, a] * (u[a] - u[0])
                down += N[e, i, 2, a] * (u[a] - u[0])
            for c in range(4):
                stress = ghost[e] * change[e, i, c]
                if presence[e] > 0:
                    stress = presence[e] * (state[e, i, c] - balanced[e, i, c])
                total = w * (stress + (pressure if c < 3 else 0.0))
                for a in range(MOVES):
                    local[a] += B[e, i, c, a] * total
            stored = change[e, i, 0] + change[e, i, 1] + change[e, i, 2]
            stored -= conductance[e, i, 2] * (pressure - x[drains[e]])
            across, down = across * conductance[e, i, 0], down * conductance[e, i, 1]
            for a in range(CORNERS):
                outflow = N[e, i, 1, a] * across + N[e, i, 2, a] * down
                local[MOVES + a] += w * (N[e, i, 0, a] * stored - outflow)
        for a in range(UNKNOWNS):
            out[places[e, a]] += local[a]


@kernel
def jacobian(geometry: Any, elements: Any, x: Array, points: Any, K: Array) -> None:
    """Fills K with each element's derivative.

    `points` holds the tangent, a bulk and a shear modulus to add to it, and the conductance.
    """
    places, B, N, weights = geometry
    presence, ghost, S, drains = elements
    tangent, added, conductance = points
    D, DB = np.empty((4, 4)), np.empty((4 * POINTS, MOVES))
    div, row, u = np.empty(MOVES), np.empty(MOVES), np.empty(CORNERS)
    for e in range(len(places)):
        for a in range(CORNERS):
            u[a] = x[places[e, MOVES + a]]
            for b in range(MOVES):
                K[e, MOVES + a, b] = K[e, b, MOVES + a] = 0.0
            for b in range(CORNERS):
                K[e, MOVES + a, MOVES + b] = -S[e, a, b]
        for i in range(POINTS):
            w, bulk, shear = weights[e, i], added[e, i, 0], added[e, i, 1]
            for c in range(4):
                for d in range(4):
                    more = (bulk - 2 * shear / 3) * (c < 3 and d < 3)
                    more += shear * (c == d) * (1 + (c < 3))
                    own = presence[e] * (tangent[e, i, c, d] + more)
                    D[c, d] = w * (own if presence[e] > 0 else ghost[e] * (c == d))
            for c in range(4):
                d0, d1, d2, d3 = D[c, 0], D[c, 1], D[c, 2], D[c, 3]
                for b in range(MOVES):
                    normal = d0 * B[e, i, 0, b] + d1 * B[e, i, 1, b] + d2 * B[e, i, 2, b]
                    DB[4 * i + c, b] = normal + d3 * B[e, i, 3, b]
            for b in range(MOVES):
                div[b] = B[e, i, 0, b] + B[e, i, 1, b] + B[e, i, 2, b]
            kx, kz = w * conductance[e, i, 0], w * conductance[e, i, 1]
            sink, excess, across, down = w * conductance[e, i, 2], -x[drains[e]], 0.0, 0.0
            for a in range(CORNERS):
                excess += N[e, i, 0, a] * u[a]
                across += N[e, i, 1, a] * (u[a] - u[0])
                down += N[e, i, 2, a] * (u[a] - u[0])
            for a in range(CORNERS):
                value, d_x, d_z = N[e, i, 0, a], N[e, i, 1, a], N[e, i, 2, a]
                stored = w * value + d_z * down * kz * conductance[e, i, 4]
                stored += (d_x * across * kx + value * excess * sink) * conductance[e, i, 3]
                for b in range(MOVES):
                    K[e, b, MOVES + a] += w * value * div[b]
                    K[e, MOVES + a, b] += stored * div[b]
                for b in range(CORNERS):
                    leak = kx * d_x * N[e, i, 1, b] + kz * d_z * N[e, i, 2, b]
                    K[e, MOVES + a, MOVES + b] -= leak + sink * value * N[e, i, 0, b]
        for a in range(MOVES):
            for b in range(MOVES):
                row[b] = 0.0
            for i in range(POINTS):
                b0, b1, b2, b3 = B[e, i, 0, a], B[e, i, 1, a], B[e, i, 2, a], B[e, i, 3, a]
                for b in range(MOVES):
                    normal = b0 * DB[4 * i, b] + b1 * DB[4 * i + 1, b] + b2 * DB[4 * i + 2, b]
                    row[b] += normal + b3 * DB[4 * i + 3, b]
            for b in range(MOVES):
                K[e, a, b] = row[b]
