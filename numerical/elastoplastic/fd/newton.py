"""One implicit step: the water that each slice loses equals what flows out of it.

Each slice has two balances, for soil and core, and two unknowns, so Newton's matrix is
tridiagonal in 2 × 2 blocks. Submerging ties every slice to one settlement; that adds a matrix of
rank one, which the Sherman–Morrison formula takes from a second right side.
"""

import math
from typing import Any

import numpy as np

from numerical.elastoplastic.fd.laws import respond
from numerical.jit import inner

_ITERATIONS = 45
_GOLDEN = (math.sqrt(5) - 1) / 2
# A row of the system: the blocks before, on and after the diagonal, then the two right sides.
_BEFORE, _OWN, _AFTER, _RESIDUAL, _SINKING = 0, 2, 4, 6, 7


@inner
def workspace(slices: int) -> tuple[Any, Any]:
    """The system's rows; and for soil and core, each half slice's resistance and its slope."""
    return np.empty((slices, 2, 8)), np.empty((slices, 2, 2))


@inner
def _storage(
    cell: Any, ground: Any, flow: Any, states: Any, step: Any, rows: Any, halves: Any
) -> None:
    """What each slice loses, less what crosses from its soil to its core."""
    older, old, new = states
    _, _, span, memory, _ = step
    A, m = cell.area_ratio, cell.core
    for i in range(len(ground)):
        g, f, now = ground[i], flow[i], new[i]
        # The change of volume in the backward difference, of the soil and of the column.
        soil = now.volume - old[i].volume - memory * (old[i].volume - older[i].volume)
        column_x = -2 / (1 - A) if g.bulges else 0.0
        column = soil + column_x * (now.e - old[i].e - memory * (old[i].e - older[i].e))
        fall = math.exp(-g.softening_v * now.volume) if g.softening_v else 1.0
        kv = g.kv * fall
        if g.softening_h != g.softening_v:
            fall = math.exp(-g.softening_h * now.volume)
        around = f.around / (g.kh * fall)
        across = across_s = 0.0
        if m:
            across = span * g.h / (around + f.within)
            across_s = -across * around / (around + f.within) * g.softening_h * now.volume_s
        gap = now.us - now.uc
        crossing = across * gap
        crossing_s = across * (now.us_s - now.uc_s) + across_s * gap
        crossing_x = across * (now.us_x - now.uc_x)
        for k in range(2):
            for j in range(8):
                rows[i, k, j] = 0.0
        rows[i, 0, _RESIDUAL] = g.h * ((1 - A) * soil + (A - m) * column) - crossing
        rows[i, 0, _OWN] = g.h * (1 - m) * now.volume_s - crossing_s
        rows[i, 0, _OWN + 1] = g.h * (A - m) * column_x - crossing_x
        rows[i, 1, _RESIDUAL] = g.h * m * column + crossing
        rows[i, 1, _OWN] = g.h * m * now.volume_s + crossing_s
        rows[i, 1, _OWN + 1] = g.h * m * column_x + crossing_x

        half, stiffening = 0.0 if g.drained else g.h / 2, g.softening_v * now.volume_s
        halves[i, 0, 0] = half / (f.soil * kv)
        halves[i, 0, 1] = halves[i, 0, 0] * stiffening
        if m:
            conductance = f.core * kv + f.conduit
            halves[i, 1, 0] = half / conductance
            halves[i, 1, 1] = halves[i, 1, 0] * stiffening * f.core * kv / conductance


@inner
def _pressure(state: Any, k: int) -> tuple[float, float, float]:
    return (state.uc, state.uc_s, state.uc_x) if k else (state.us, state.us_s, state.us_x)


@inner
def _seepage(
    cell: Any, ground: Any, new: Any, span: float, k: int, top: float, rows: Any, halves: Any
) -> None:
    """Vertical flow in the soil (k = 0) or the core. `top` is the pressure there, NaN if sealed."""
    last = len(ground) - 1
    for i in range(last):
        resistance = halves[i, k, 0] + halves[i + 1, k, 0]
        if not resistance:  # both pressures are prescribed
            continue
        upper, upper_s, upper_x = _pressure(new[i], k)
        lower, lower_s, lower_x = _pressure(new[i + 1], k)
        inverse = 1 / resistance
        conductance, gradient = span * inverse, (upper - lower) * inverse
        upper_s = conductance * (upper_s - gradient * halves[i, k, 1])
        lower_s = conductance * (lower_s + gradient * halves[i + 1, k, 1])
        sinking = conductance * cell.gamma_w * (ground[i + 1].submerges - ground[i].submerges)
        rows[i, k, _RESIDUAL] -= span * gradient
        rows[i, k, _OWN] -= upper_s
        rows[i, k, _OWN + 1] -= conductance * upper_x
        rows[i, k, _AFTER] = lower_s
        rows[i, k, _AFTER + 1] = conductance * lower_x
        rows[i, k, _SINKING] -= sinking
        rows[i + 1, k, _RESIDUAL] += span * gradient
        rows[i + 1, k, _BEFORE] = upper_s
        rows[i + 1, k, _BEFORE + 1] = conductance * upper_x
        rows[i + 1, k, _OWN] -= lower_s
        rows[i + 1, k, _OWN + 1] -= conductance * lower_x
        rows[i + 1, k, _SINKING] += sinking
    for i, outside in ((0, top), (last, 0.0 if cell.drained_base else math.nan)):
        if halves[i, k, 0] and not math.isnan(outside):
            u, u_s, u_x = _pressure(new[i], k)
            conductance, gradient = span / halves[i, k, 0], (u - outside) / halves[i, k, 0]
            rows[i, k, _RESIDUAL] -= span * gradient
            rows[i, k, _OWN] -= conductance * (u_s - gradient * halves[i, k, 1])
            rows[i, k, _OWN + 1] -= conductance * u_x
            rows[i, k, _SINKING] += conductance * cell.gamma_w * ground[i].submerges


@inner
def _prescribe(cell: Any, ground: Any, flow: Any, new: Any, suction: float, rows: Any) -> None:
    """In drained layers and ideal drains a given pressure replaces the balance."""
    for i in range(len(ground)):
        for k in range(2):
            if k and not cell.core:  # natural ground: us − uc = 0
                u, u_s, u_x, sinking = new[i].x, 0.0, 1.0, 0.0
            elif ground[i].drained or (k and flow[i].conduit == math.inf):
                u, u_s, u_x = _pressure(new[i], k)
                u += 0.0 if ground[i].drained else suction
                sinking = -cell.gamma_w * ground[i].submerges
            else:
                continue
            for j in range(8):
                rows[i, k, j] = 0.0
            rows[i, k, _OWN], rows[i, k, _OWN + 1] = u_s, u_x
            rows[i, k, _RESIDUAL], rows[i, k, _SINKING] = u, sinking


@inner
def _eliminate(rows: Any) -> None:
    """Block Thomas algorithm. The right sides become the solutions."""
    for i in range(len(rows)):
        if i:
            for k in range(2):
                a, b = rows[i, k, _BEFORE], rows[i, k, _BEFORE + 1]
                for j in range(2):
                    rows[i, k, _OWN + j] -= (
                        a * rows[i - 1, 0, _AFTER + j] + b * rows[i - 1, 1, _AFTER + j]
                    )
                for j in range(_RESIDUAL, 8):
                    rows[i, k, j] -= a * rows[i - 1, 0, j] + b * rows[i - 1, 1, j]
        a, b = rows[i, 0, _OWN], rows[i, 0, _OWN + 1]
        c, d = rows[i, 1, _OWN], rows[i, 1, _OWN + 1]
        inverse = 1 / (a * d - b * c)
        for j in range(_AFTER, 8):
            first, second = rows[i, 0, j], rows[i, 1, j]
            rows[i, 0, j] = (d * first - b * second) * inverse
            rows[i, 1, j] = (a * second - c * first) * inverse
    for i in range(len(rows) - 2, -1, -1):
        for k in range(2):
            a, b = rows[i, k, _AFTER], rows[i, k, _AFTER + 1]
            for j in range(_RESIDUAL, 8):
                rows[i, k, j] -= a * rows[i + 1, 0, j] + b * rows[i + 1, 1, j]


@inner
def _linearise(cell: Any, ground: Any, flow: Any, states: Any, step: Any, work: Any) -> None:
    """Evaluates the new state, and leaves minus Newton's correction in place of the residual."""
    _, old, new = states
    load, suction, span, _, log_age = step
    rows, halves = work
    sunk = 0.0
    for i in range(len(ground)):
        respond(cell, ground[i], old[i], new[i], load * ground[i].influence, log_age)
        sunk += ground[i].submerges * ground[i].h * new[i].strain
    sunk = min(sunk, cell.sinkable)
    for i in range(len(ground)):
        new[i].us -= cell.gamma_w * sunk * ground[i].submerges
        new[i].uc -= cell.gamma_w * sunk * ground[i].submerges
    _storage(cell, ground, flow, states, step, rows, halves)
    surface = math.nan if cell.sealed else -suction * cell.membrane
    for k in range(2 if cell.core else 1):
        top = -suction if k and flow[0].conduit else surface
        _seepage(cell, ground, new, span, k, top, rows, halves)
    _prescribe(cell, ground, flow, new, suction, rows)
    _eliminate(rows)
    if ground[-1].submerges and sunk < cell.sinkable:
        direct = feedback = 0.0
        for i in range(len(ground)):
            h = ground[i].submerges * ground[i].h
            by_s = h * new[i].volume_s
            by_x = -2 * h * ground[i].bulges * cell.area_ratio / (1 - cell.area_ratio)
            direct += by_s * rows[i, 0, _RESIDUAL] + by_x * rows[i, 1, _RESIDUAL]
            feedback += by_s * rows[i, 0, _SINKING] + by_x * rows[i, 1, _SINKING]
        for i in range(len(ground)):
            for k in range(2):
                rows[i, k, _RESIDUAL] -= rows[i, k, _SINKING] * direct / (1 + feedback)


@inner
def solve_step(cell: Any, ground: Any, flow: Any, states: Any, step: Any, work: Any) -> int:
    """Newton's method from the unknowns in the new state. Returns −1, or the slice that failed.

    `step` is the load, the suction, the time that flow acts for, the weight of the step before
    in the backward difference, and ln(Δt/t0).
    """
    new, rows, worst, previous = states[2], work[0], 0, math.inf
    for iteration in range(_ITERATIONS):
        _linearise(cell, ground, flow, states, step, work)
        settlement = pressure = largest = 0.0
        for i in range(len(ground)):
            now, ds, dx = new[i], rows[i, 0, _RESIDUAL], rows[i, 1, _RESIDUAL]
            settlement += ground[i].h * (abs(now.volume_s * ds) + ground[i].bulges * abs(dx))
            change = max(abs(now.us_s * ds + now.us_x * dx), abs(now.uc_s * ds + now.uc_x * dx))
            pressure = max(pressure, change)
            if not abs(ds) <= largest:
                worst, largest = i, abs(ds)
        # Strain errors add up from step to step; those of pressure do not.
        size = max(settlement / cell.settlement, 0.05 * pressure / cell.load, 1e-3 * largest)
        if not math.isfinite(settlement + pressure):
            return worst
        if size < cell.precision * (1.0 if iteration else 1e-3):
            return -1
        # Full steps can cycle between the two sides of a kink.
        damping = 0.5 if iteration > 2 and size > 0.7 * previous else 1.0
        if iteration > _ITERATIONS // 3:  # so can halved ones, but uneven ones do not repeat
            damping = min(damping, 0.1 + 0.9 * (iteration * _GOLDEN % 1))
        previous = size
        for i in range(len(ground)):
            ds = -damping * rows[i, 0, _RESIDUAL]
            if ground[i].lam and abs(ds) > 0.1:  # equilibrium is linear in σ*, not in s
                ds = math.log1p(ds) if ds > 0 else max(ds, -1.0)
            new[i].s += ds
            new[i].x -= damping * rows[i, 1, _RESIDUAL]
    return worst
