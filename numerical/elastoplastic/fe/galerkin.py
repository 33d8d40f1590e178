"""One implicit stage: linear elements for us, uc and T, integrated at the nodes (Lobatto's rule).

With Fs and Fc the vertical outflows of soil and core, and εc the core's εv, each node has

    ∂/∂t[(1 − A) εv + (A − m) εc] = (us − uc)/ρ + Fs                    the soil's water
    ∂/∂t[m (1 − A)(εv − εc)]      = (us − uc)/ρ + m Fs − (1 − m) Fc     less the core's

The second has no storage where the wall is held, and so stays regular as the step goes to zero.
Shear is in mixed form: d is constant in each element, whose wall changes T, and steps at each node
by the strain there. Newton's method takes all unknowns together. `condensation` leaves a
block-tridiagonal system, bordered by the settlement S at the water table.
"""

import math

from cellmodel.inputs.signals import Array
from cellmodel.physics.elastoplastic import Drivers
from numerical.dual import unknown
from numerical.elastoplastic.fe.condensation import (
    APART,
    KC,
    KS,
    NOW,
    ONE,
    PARTED,
    STORED,
    STRAIN,
    UC,
    US,
    WALL_ABOVE,
    WALL_BELOW,
    D,
    E,
    S,
    T,
    X,
    Y,
    condense,
)  # fmt: skip
from numerical.elastoplastic.fe.layout import Constants, Records
from numerical.elastoplastic.fe.materials import AT_APEX, ON_TRIAL, arch
from numerical.jit import inner

# `band[node, equation]` has the slopes by (us, uc, T, d) of the node above, this node and the node
# below; then the residual, and the slope by S. The equations are the two of water, the equilibrium
# of the element above (or of the surface), and the step in d.
ABOVE, OWN, BELOW, FREE, COLUMNS = 0, 4, 8, 12, 14
ITERATIONS = 40
_UNDAMPED = 4
_PATIENCE = 8  # iterations, before a loose column is made firm
_FIRMNESS = (*(6.0**-k for k in range(1, 9)), 0.0)
_SLACK = 1e-4  # in x
_NO_TIME = 1e-120  # s, in a jump: it only weighs the equation that has no storage


@inner
def _add(band: Array, at: tuple[int, int, int], times: float, forms: Array, i: int, q: int) -> None:
    """A multiple of point i's quantity q, to a node's equation in one of its blocks."""
    n, row, block = at
    for k in range(D):
        band[n, row, block + k] += times * forms[i, q, k]
    band[n, row, FREE] += times * forms[i, q, ONE]
    band[n, row, FREE + 1] += times * forms[i, q, S]


@inner
def _darcy(points: Records, new: Records, dt: float, m: float, forms: Array, band: Array) -> None:
    for i in range(1, len(points)):
        if not points[i - 1].flows:
            continue
        n, scale = points[i].node, dt / points[i].above
        falls = new[i - 1].us - new[i].us, new[i - 1].uc - new[i].uc
        for row, k, share in ((0, US, 1.0), (1, US, m), (1, UC, m - 1.0)):
            direct = share * scale * (forms[i - 1, KS + k, NOW] + forms[i, KS + k, NOW]) / 2.0
            by_k = share * scale * falls[k] / 2.0
            for node, upper, lower, sign in ((n - 1, OWN, BELOW, -1.0), (n, ABOVE, OWN, 1.0)):
                _add(band, (node, row, upper), sign * by_k, forms, i - 1, KC if k else KS)
                _add(band, (node, row, lower), sign * by_k, forms, i, KC if k else KS)
                band[node, row, upper + k] += sign * direct
                band[node, row, lower + k] -= sign * direct


@inner
def _shear(
    points: Records, old: Records, new: Records, now: Drivers, c: Constants, forms: Array,
    band: Array,
) -> None:  # fmt: skip
    sunk = 0.0
    for i in range(len(points) if points[0].buoyancy else 0):
        sunk += points[i].weight * new[i].strain
    load = now.load - points[0].buoyancy * min(sunk, now.sinkable)
    top = unknown(new[0].T, T) - arch(c.shear, c.area, old[0], new[0], unknown(new[0].d, D), load)
    band[0, T, OWN + T], band[0, T, OWN + D], band[0, T, FREE] = top[T], top[D], top.value
    for i in range(len(points)):
        p, n = points[i], points[i].node
        _add(band, (n, D, OWN), -p.weight, forms, i, APART)
        if p.above > 0.0 or i == 0:
            band[n, D, OWN + D] += 1.0
            band[n, D, FREE] += new[i].d
        if p.above > 0.0:
            half = c.shear.perimeter * p.above / 2.0
            _add(band, (n, T, ABOVE), -half, forms, i - 1, WALL_BELOW)
            _add(band, (n, T, OWN), -half, forms, i, WALL_ABOVE)
            band[n, T, OWN + D] -= half * (forms[i - 1, WALL_BELOW, D] + forms[i, WALL_ABOVE, D])
            band[n, T, OWN + T] += 1.0
            band[n, T, ABOVE + T] -= 1.0
            band[n, T, FREE] += new[i].T - new[i - 1].T
            band[n - 1, D, BELOW + D] -= 1.0
            band[n - 1, D, FREE] -= new[i].d


@inner
def assemble(points: Records, new: Records, dt: float, m: float, forms: Array, band: Array) -> None:
    """The water balances, linearised."""
    band.fill(0.0)
    for i in range(len(points)):
        _add(band, (points[i].node, US, OWN), points[i].weight, forms, i, STORED)
        _add(band, (points[i].node, UC, OWN), points[i].weight, forms, i, PARTED)
    _darcy(points, new, dt, m, forms, band)
    for i in range(len(points)):
        p = points[i]
        for row in range(2):
            if p.core_held if row else p.soil_held:
                for k in range(COLUMNS):
                    band[p.node, row, k] = 1.0 if k == OWN + row else 0.0


@inner
def eliminate(band: Array, size: int) -> None:
    """Gauss–Jordan by blocks, after which each change is −(FREE + S × the column after it)."""
    for n in range(len(band)):
        for row in range(size):
            for j in range(size if n else 0):
                factor = band[n, row, ABOVE + j]
                for k in range(size):
                    band[n, row, OWN + k] -= factor * band[n - 1, j, BELOW + k]
                band[n, row, FREE] -= factor * band[n - 1, j, FREE]
                band[n, row, FREE + 1] -= factor * band[n - 1, j, FREE + 1]
        for j in range(size):
            pivot, best = j, -1.0  # the entry that is largest beside the rest of its own row
            for row in range(j, size):
                whole = 0.0
                for k in range(j, size):
                    whole += abs(band[n, row, OWN + k])
                if abs(band[n, row, OWN + j]) > best * whole:
                    pivot, best = row, abs(band[n, row, OWN + j]) / whole
            inverse = 1.0 / band[n, pivot, OWN + j]
            for k in range(OWN, COLUMNS):
                band[n, pivot, k], band[n, j, k] = band[n, j, k], band[n, pivot, k] * inverse
            for row in range(size):
                factor = band[n, row, OWN + j]
                if row != j:
                    for k in range(OWN, COLUMNS):
                        band[n, row, k] -= factor * band[n, j, k]
    for n in range(len(band) - 2, -1, -1):
        for row in range(size):
            for j in range(size):
                for k in range(FREE, COLUMNS):
                    band[n, row, k] -= band[n, row, BELOW + j] * band[n + 1, j, k]


@inner
def _through(forms: Array, i: int, quantity: int, band: Array, n: int) -> tuple[float, float]:
    """A quantity after the correction: its value with S = 0, and its slope by S."""
    value, slope = forms[i, quantity, ONE], forms[i, quantity, S]
    for k in range(D):
        value -= forms[i, quantity, k] * band[n, k, FREE]
        slope -= forms[i, quantity, k] * band[n, k, FREE + 1]
    return value, slope


@inner
def _share(dx: float, above_floor: float) -> float:
    """Of a correction to ln σ*: a rise is taken in σ*, and a fall is limited."""
    if above_floor < 0.0:
        beyond = dx + above_floor
        return (math.log1p(beyond) - above_floor) / dx if beyond > 0.0 else 1.0
    return (math.log1p(dx) if dx > 0.0 else max(dx, -1.0)) / dx if abs(dx) > 0.1 else 1.0


@inner
def correct(
    points: Records, new: Records, c: Constants, sinkable: float, forms: Array, band: Array,
    damping: float,
) -> tuple[float, float]:  # fmt: skip
    """Applies Newton's correction. Returns its size, and the depth where it is greatest."""
    known, kept = 0.0, 1.0  # S = known + (1 − kept) S
    for i in range(len(points)):
        if points[i].buoyancy > 0.0:
            value, slope = _through(forms, i, STRAIN, band, points[i].node)
            known, kept = known + points[i].weight * value, kept - points[i].weight * slope
    sunk, worst, where = min(known / kept, sinkable), 0.0, 0.0
    for i in range(len(points)):
        p, s, n = points[i], new[i], points[i].node
        ds = -band[n, US, FREE] - sunk * band[n, US, FREE + 1]
        dc = -band[n, UC, FREE] - sunk * band[n, UC, FREE + 1]
        dT = -band[n, T, FREE] - sunk * band[n, T, FREE + 1]
        dd = -band[n, D, FREE] - sunk * band[n, D, FREE + 1]
        x, e = _through(forms, i, X, band, n), _through(forms, i, E, band, n)
        y = _through(forms, i, Y, band, n)
        dx, de, dy = x[0] + sunk * x[1], e[0] + sunk * e[1], y[0] + sunk * y[1]
        stiffness = max(p.initial, c.pressure) if p.kappa > 0.0 else p.M
        size = abs(ds) + abs(dc) + abs(dT) + stiffness * abs(dx) + p.M * abs(dd)
        size += p.shear * (abs(de) + abs(dy)) if p.shear > 0.0 else stiffness * abs(dy)
        if not size < math.inf:
            return math.inf, p.z
        if size > worst:
            worst, where = size, p.z
        share = damping
        if p.kappa > 0.0:
            share *= min(
                _share(dx, s.x - p.floor), 1.0 if p.shear > 0.0 else _share(dy, s.y - p.floor)
            )
        s.x, s.e, s.y = s.x + share * dx, s.e + share * de, s.y + share * dy
        s.us, s.uc = s.us + damping * ds, s.uc + damping * dc
        s.T, s.d = s.T + damping * dT, s.d + damping * dd
    return worst / c.pressure, where


@inner
def _iterate(
    points: Records, old: Records, new: Records, origin: Records, step: tuple[float, float, int],
    now: Drivers, c: Constants, forms: Array, band: Array,
) -> tuple[float, bool]:  # fmt: skip
    """Newton's method. Returns −1 or the depth of its failure, and whether a column was loose.

    `step` is its length, `stone`'s firm share, and the iterations allowed with a loose column.
    """
    dt, firm, patience = step
    log_time = math.log(dt / c.reference_time) if dt > 0.0 else -math.inf
    dt, shears = max(dt, _NO_TIME), c.shear.perimeter > 0.0
    size, before, where, loose = math.inf, math.inf, 0.0, False
    for iteration in range(ITERATIONS):
        # A cycle can keep missing the state in which soil and stone both flow.
        slack, on_trial = _SLACK if iteration > ITERATIONS // 2 else 0.0, new[0].arch == ON_TRIAL
        for i in range(len(points)):
            p, s = points[i], new[i]
            s.d_below = new[i + 1].d if p.below > 0.0 else s.d
            s.edge = s.edge if patience < ITERATIONS else 0.0
            load = now.load * p.influence + max(min(now.top, p.headroom), 0.0)
            condense(p, old[i], s, origin[i], (dt, log_time, load, slack, firm), c, forms, i)
            on_trial |= ON_TRIAL in (s.edge, s.slip_above, s.slip_below)
            loose |= s.edge == AT_APEX
        if size < max(0.03 * c.accuracy, 1e-9) and not on_trial:
            return -1.0, loose
        if loose and iteration >= patience:
            break
        assemble(points, new, dt, c.core, forms, band)
        if shears:
            _shear(points, old, new, now, c, forms, band)
        eliminate(band, 4 if shears else 2)
        # Kinks in the laws can send the iteration round a cycle, which a short step breaks.
        damping = 0.4 if iteration > _UNDAMPED and size > 0.7 * before and not on_trial else 1.0
        before = size
        size, where = correct(points, new, c, now.sinkable, forms, band, damping)
        if size == math.inf:
            return where, False
    return where, loose


@inner
def solve_stage(
    points: Records, old: Records, new: Records, origin: Records, dt: float, now: Drivers,
    c: Constants, forms: Array, band: Array,
) -> float:  # fmt: skip
    """Solves for `new`, from the guess in it. Returns −1, or the depth at which that failed.

    A column with no stress has no stiffness, so Newton's method leaps to and fro across the apex,
    however short the step. It is then made partly elastic, and ever less so until it is exact.
    """
    new[0].fill = now.fill
    for i in range(len(points)):
        p, s = points[i], new[i]
        outside = (1.0 - p.from_base) * now.top + p.from_base * now.base
        if p.soil_held:
            s.us = outside - now.suction * p.soil_suction
        if p.core_held:
            s.uc = outside - now.suction * p.core_suction
        s.edge = s.slip_above = s.slip_below = s.arch = 0.0
    stuck, loose = _iterate(points, old, new, origin, (dt, 0.0, _PATIENCE), now, c, forms, band)
    if stuck >= 0.0 and loose:
        for firm in _FIRMNESS:
            stuck, _ = _iterate(
                points, old, new, origin, (dt, firm, ITERATIONS), now, c, forms, band
            )
    return stuck
