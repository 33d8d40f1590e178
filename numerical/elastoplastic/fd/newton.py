"""One implicit step: the water that each slice loses equals what flows out of it.

Each slice has two balances, for soil and core. With shear, T and d are continuous across its faces
too, so Newton's matrix is tridiagonal in blocks of 2 × 2 or 4 × 4. Submerging ties every slice to
one settlement; that adds a matrix of rank one, which the Sherman–Morrison formula takes from a
second right side.
"""

import math
from typing import Any

import numpy as np

from cellmodel.physics.elastoplastic import SWOLLEN, THINNEST
from numerical.dual import UNKNOWNS, Dual, chain, exp, fetch, greater, store, unknown
from numerical.elastoplastic.fd.blocks import eliminate_four, eliminate_two, substitute
from numerical.elastoplastic.fd.laws import arching, passing, respond
from numerical.elastoplastic.fd.records import BASE, FILL, LOAD, SINKABLE, SOIL, SUCTION, TOP
from numerical.jit import inlined, inner

_ITERATIONS = 45
_GOLDEN = (math.sqrt(5) - 1) / 2
_SEALED = 1e200  # a resistance
_VALUE = UNKNOWNS
# `table[i + 1]` holds these of slice i, between two rows for the outside. The first three are
# pairs, for soil and core: the pressure, the water to be lost, and half the slice's resistance.
_U, _LOSS, _HALF, _STRAIN, _T_TOP, _T_BOTTOM, _D_TOP, _D_BOTTOM = 0, 2, 4, *range(6, 11)


@inner
def workspace(slices: int) -> tuple[Any, Any, Any]:
    """The table, and `solved` and `sinking` as `blocks` has them."""
    table = np.zeros((slices + 2, _D_BOTTOM + 1, UNKNOWNS + 1))
    return table, np.zeros((slices + 1, UNKNOWNS, UNKNOWNS + 1)), np.zeros((slices + 1, UNKNOWNS))


@inlined
def _permeabilities(ground: Any, volume: Dual) -> tuple[Dual, Dual]:
    volume = greater(volume, SWOLLEN)
    kh = kv = exp(-ground.softening_v * volume)
    if ground.softening_h != ground.softening_v:
        kh = exp(-ground.softening_h * volume)
    if ground.keeps_ch or ground.keeps_cv:
        denser = 1 / greater(1 - volume, THINNEST)
        kh, kv = kh * denser if ground.keeps_ch else kh, kv * denser if ground.keeps_cv else kv
    return ground.kh * kh, ground.kv * kv


@inlined
def _evaluate(cell: Any, ground: Any, flow: Any, states: Any, step: Any, table: Any) -> float:
    """Fills in the new state and the table. Returns the settlement at the water table."""
    older, old, new = states
    drivers, span, memory, clock = step
    A, m, sunk = cell.area_ratio, cell.core, 0.0
    for i in range(len(ground)):
        g, f, a, b = ground[i], flow[i], older[i], old[i]
        load = drivers[LOAD] * g.influence + min(max(drivers[TOP], 0.0), g.headroom)
        (us, uc), (volume, strain), (core_volume, axial), faces = respond(
            cell, g, b, new[i], load, clock
        )
        sunk += g.submerges * g.h * new[i].strain
        # The changes of volume in the backward difference.
        soil = volume - b.volume - memory * (b.volume - a.volume)
        column = core_volume - b.core_volume - memory * (b.core_volume - a.core_volume)
        kh, kv = _permeabilities(g, volume)
        height = greater(1 - cell.finite * strain, THINNEST)
        half, crossing, core = 0.0 if g.drained else g.h / 2, 0.0 * us, 0.0 * us
        if m:
            crossing = span * g.h * height * kh / (f.around + f.within * kh) * (us - uc)
            if f.conduit < math.inf:
                core = half * greater(1 - cell.finite * axial, THINNEST) / (f.core * kv + f.conduit)
        store(table, i + 1, _U, us)
        store(table, i + 1, _U + 1, uc)
        store(table, i + 1, _LOSS, g.h * ((1 - A) * soil + (A - m) * column) - crossing)
        store(table, i + 1, _LOSS + 1, g.h * m * column + crossing)
        store(table, i + 1, _HALF, half * height / (f.soil * kv))
        store(table, i + 1, _HALF + 1, core)
        store(table, i + 1, _STRAIN, (1 - A) * strain + A * axial)
        if cell.perimeter:
            store(table, i + 1, _T_TOP, faces[0])
            store(table, i + 1, _T_BOTTOM, faces[1])
            store(table, i + 1, _D_TOP, unknown(new[i].d, 3))
            store(table, i + 1, _D_BOTTOM, faces[2])
    if cell.perimeter:
        lift = cell.gamma_w * ground[0].submerges * min(sunk, drivers[SINKABLE])
        arch = arching(cell, old[0], new[0], drivers[LOAD] - lift, drivers[FILL])
        store(table, 1, _T_TOP, fetch(table, 1, _T_TOP) - arch)
    return sunk


@inlined
def _outside(cell: Any, flow: Any, drivers: Any, table: Any) -> None:
    """The pressures above and below the ground, and whether water can reach them."""
    for k in range(2):
        outlet = k and flow[0].conduit
        table[0, _U + k, _VALUE] = drivers[TOP] - drivers[SUCTION] * (
            1 if outlet else cell.membrane
        )
        table[0, _HALF + k, _VALUE] = _SEALED if cell.sealed and not outlet else 0.0
        table[-1, _U + k, _VALUE] = drivers[BASE]
        table[-1, _HALF + k, _VALUE] = 0.0 if cell.drained_base else _SEALED


@inlined
def _seepage(table: Any, i: int, j: int, k: int, span: float) -> tuple[Dual, Dual, float]:
    """The flow from row i to row j, with its slopes by each one's unknowns; and its conductance."""
    u, half = fetch(table, i, _U + k), fetch(table, i, _HALF + k)
    other, other_half = fetch(table, j, _U + k), fetch(table, j, _HALF + k)
    inverse = 1 / (half.value + other_half.value)
    conductance, gradient = span * inverse, (u.value - other.value) * inverse
    own = chain(u - gradient * half, span * gradient, conductance)
    return own, -conductance * (other + gradient * other_half), conductance


@inlined
def _water(table: Any, i: int, k: int, span: float, given: float, lifts: Any) -> Any:
    """The balance of soil (k = 0) or core. Where nothing resists the flow, u is `given`.

    `lifts` is the fall in u for each metre submerged: in the row before, this and the one after.
    """
    if not table[i, _HALF + k, _VALUE]:
        u = fetch(table, i, _U + k)
        return 0.0 * u, u - given, 0.0 * u, -lifts[1]
    up, above, to_above = _seepage(table, i, i - 1, k, span)
    down, below, to_below = _seepage(table, i, i + 1, k, span)
    sinks = to_above * (lifts[1] - lifts[0]) + to_below * (lifts[1] - lifts[2])
    return -above, fetch(table, i, _LOSS + k) - up - down, -below, sinks


@inlined
def _change(work: Any, i: int, quantity: int) -> float:
    """What Newton's correction takes off a quantity of the table's row i."""
    table, solved, _ = work
    change = 0.0
    for j in range(UNKNOWNS):
        change += table[i, quantity, j] * solved[i, j, _VALUE]
    return change


@inlined
def _linearise(cell: Any, ground: Any, flow: Any, states: Any, step: Any, work: Any) -> None:
    """Evaluates the new state, and leaves minus Newton's correction in `solved`."""
    new, drivers, span, n = states[2], step[0], step[1], len(ground)
    table, solved, sinking = work
    sunk = min(_evaluate(cell, ground, flow, states, step, table), drivers[SINKABLE])
    for i in range(n):
        lift = cell.gamma_w * sunk * ground[i].submerges
        new[i].us, new[i].uc = new[i].us - lift, new[i].uc - lift
        table[i + 1, _U, _VALUE], table[i + 1, _U + 1, _VALUE] = new[i].us, new[i].uc
    for i in range(1, n + 1):
        g = ground[i - 1]
        above, below = ground[i - 2].submerges * (i > 1), ground[i % n].submerges * (i < n)
        lifts = cell.gamma_w * above, cell.gamma_w * g.submerges, cell.gamma_w * below
        given = drivers[TOP] + g.from_base * (drivers[BASE] - drivers[TOP])
        soil = _water(table, i, 0, span, given, lifts)
        gap = unknown(new[i - 1].x, 1)
        flat = 0.0 * gap
        core = flat, gap, flat, 0.0  # natural ground: us − uc = 0
        if cell.core:
            core = _water(table, i, 1, span, given - drivers[SUCTION] * g.sucked, lifts)
        if cell.perimeter:
            T, d = fetch(table, i - 1, _T_BOTTOM), fetch(table, i + 1, _D_TOP)
            top = -T, fetch(table, i, _T_TOP) - T.value, flat, 0.0
            bottom = flat, fetch(table, i, _D_BOTTOM) - d.value, -d, 0.0
            eliminate_four((soil, core, top, bottom), solved, sinking, i)
        else:
            eliminate_two(soil, core, solved, sinking, i)
    substitute(solved, sinking, 4 if cell.perimeter else 2)
    if ground[-1].submerges and sunk < drivers[SINKABLE]:
        direct = feedback = 0.0
        for i in range(1, n + 1):
            for j in range(UNKNOWNS):
                slope = ground[i - 1].submerges * ground[i - 1].h * table[i, _STRAIN, j]
                direct += slope * solved[i, j, _VALUE]
                feedback += slope * sinking[i, j]
        for i in range(1, n + 1):
            for j in range(UNKNOWNS):
                solved[i, j, _VALUE] -= sinking[i, j] * direct / (1 + feedback)


@inlined
def _in_stress(s: float, ds: float, slack: float) -> float:
    """s after a correction. Equilibrium is linear in σ*, not in its logarithm."""
    if s < slack:
        return s + ds if s + ds < slack else slack + math.log1p(s + ds - slack)
    if abs(ds) <= 0.1:
        return s + ds
    return s + (math.log1p(ds) if ds > 0 else max(ds, -1.0))


@inner
def solve_step(cell: Any, ground: Any, flow: Any, states: Any, step: Any, work: Any) -> int:
    """Newton's method from the unknowns in the new state. Returns −1, or the slice that failed.

    `step` is the drivers' values, the time that flow acts for, the weight of the step before in the
    backward difference, and the laws' `Clock`.
    """
    new, solved, worst, previous = states[2], work[1], 0, math.inf
    _outside(cell, flow, step[0], work[0])
    for iteration in range(_ITERATIONS):
        _linearise(cell, ground, flow, states, step, work)
        settlement = pressure = largest = sliding = 0.0
        settled = True
        for i in range(len(ground)):
            g, ds, dx = ground[i], solved[i + 1, 0, _VALUE], solved[i + 1, 1, _VALUE]
            settlement += g.h * (abs(_change(work, i + 1, _STRAIN)) + g.bulges * abs(dx))
            change = max(abs(_change(work, i + 1, _U)), abs(_change(work, i + 1, _U + 1)))
            pressure, sliding = max(pressure, change), max(sliding, abs(solved[i + 1, 3, _VALUE]))
            settled = settled and not passing(new[i])
            if not abs(ds) <= largest:
                worst, largest = i, abs(ds)
        if not math.isfinite(settlement + pressure):
            return worst
        # Strain errors add up from step to step; those of pressure do not.
        size = max(settlement, sliding) / cell.settlement
        size = max(size, 0.05 * pressure / cell.load, 1e-3 * largest)
        if settled and size < cell.precision * (1.0 if iteration else 1e-3):
            return -1
        # Full steps can cycle between the two sides of a kink.
        damping = 0.5 if iteration > 2 and size > 0.7 * previous and settled else 1.0
        if iteration > _ITERATIONS // 3:  # so can halved ones, but uneven ones do not repeat
            damping = min(damping, 0.1 + 0.9 * (iteration * _GOLDEN % 1))
        previous = size
        for i in range(len(ground)):
            g, now = ground[i], new[i]
            ds, dy = -damping * solved[i + 1, 0, _VALUE], -damping * solved[i + 1, 2, _VALUE]
            now.s = _in_stress(now.s, ds, g.slack) if g.lam else now.s + ds
            now.y = _in_stress(now.y, dy, g.slack) if g.lam and g.core == SOIL else now.y + dy
            now.x -= damping * solved[i + 1, 1, _VALUE]
            now.d -= damping * solved[i + 1, 3, _VALUE]
    return worst
