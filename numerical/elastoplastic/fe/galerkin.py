"""One implicit stage: linear elements for us and uc, integrated at the nodes (Lobatto's rule).

With d = us − uc, and Fs and Fc the vertical outflows of soil and core, each node balances

    ∂/∂t[(1 − m) εz + 2m e] = d/ρ + Fs                    the soil's water
    ∂/∂t[2m e]              = d/ρ + m Fs − (1 − m) Fc     its difference from the core's

The second has no storage where the wall is held, and so stays regular as the step goes to zero.
Newton's method takes all unknowns together. Equilibrium condenses x and e out at each point, which
leaves a block-tridiagonal system, bordered by the settlement S at the water table.
"""

import math

from cellmodel.inputs.signals import Array
from numerical.elastoplastic.fe.layout import Constants, Record, Records
from numerical.elastoplastic.fe.materials import compress, distort, hoop, stone
from numerical.jit import inner

# `forms[point, quantity]` is a linear form in (δus, δuc, 1, S), for the change of each quantity.
X, BULGE, VOLUME, STRAIN = range(4)
# `band[node, equation]` has (δus, δuc) of the node above, this node and the node below, then 1, S.
ABOVE, OWN, BELOW, FREE = 0, 2, 4, 6
ITERATIONS = 40
_UNDAMPED = 4
_SLACK = 1e-4  # in x
_NO_TIME = 1e-120  # s, in a jump: it only weighs the equation that has no storage


@inner
def condense(
    p: Record, old: Record, new: Record, crept: float, log_time: float, load: float,
    slack: float, c: Constants, forms: Array, i: int,
) -> None:  # fmt: skip
    """Completes the state `new` from x and e, and linearises its equilibrium."""
    A, ratio = c.area, c.area / (1.0 - c.area)
    stress, rise, stress_x, volume_x = compress(p, old, new, crept, log_time, slack)
    new.strain = new.volume - 2.0 * ratio * new.e
    tau = tau_x = tau_e = 0.0
    if p.bulges:
        by_volume, by_squeeze = distort(p, old, new, ratio * (new.e - old.e))
        tau, tau_e = stress * new.distortion, stress * by_squeeze * ratio
        tau_x = stress * by_volume * volume_x + (tau if p.kappa > 0.0 else 0.0)
    new.soil = rise - 2.0 * tau
    # Vertical equilibrium v = 0 and radial equilibrium r = 0.
    v_x, v_e, r, r_x, r_e = stress_x, 0.0, 0.0, 0.0, 1.0
    if p.shear > 0.0:
        zz, ze, rz, re = stone(p, old, new)
        v_x = A * zz * volume_x + (1.0 - A) * (stress_x - 2.0 * tau_x)
        if p.bulges:
            pressure, pressure_e = hoop(p, new.e)
            wall = 1.0 + 1.0 / A
            v_e = A * (ze - 2.0 * ratio * zz) - 2.0 * (1.0 - A) * tau_e
            r = new.radial - p.K * rise - wall * tau - pressure - p.across * (new.us - new.uc)
            r_x = rz * volume_x - p.K * stress_x - wall * tau_x
            r_e = re - 2.0 * ratio * rz - wall * tau_e - pressure_e
    else:
        new.vertical = new.soil
    water = (1.0 - c.core) * new.us + c.core * new.uc
    v = A * new.vertical + (1.0 - A) * new.soil + water - load * p.influence
    vs, rs = (1.0 - c.core, c.core, v, p.buoyancy), (-p.across, p.across, r, 0.0)
    inverse = 1.0 / (v_x * r_e - v_e * r_x)
    for k in range(4):
        dx, de = (v_e * rs[k] - r_e * vs[k]) * inverse, (r_x * vs[k] - v_x * rs[k]) * inverse
        forms[i, X, k], forms[i, BULGE, k] = dx, de
        forms[i, VOLUME, k] = volume_x * dx
        forms[i, STRAIN, k] = volume_x * dx - 2.0 * ratio * de


@inner
def assemble(
    points: Records, new: Records, origin: Records, dt: float, m: float, forms: Array, band: Array
) -> None:
    """The water balances, linearised."""
    band.fill(0.0)
    kv_above = 0.0
    for i in range(len(points)):
        p, s = points[i], new[i]
        n, d = p.node, s.us - s.uc
        decay = math.exp(-p.kv_softening * s.volume)
        kv = p.kv * decay
        if p.kh_softening != p.kv_softening:
            decay = math.exp(-p.kh_softening * s.volume)
        around = p.around / (p.kh * decay)
        leak = dt / (around + p.within)
        leak_v = -d * leak * p.kh_softening * around / (around + p.within)
        wall = 2.0 * m * (s.e - origin[i].e) - leak * d
        known, pressed = (leak, -leak, -wall, 0.0), (0.0, 0.0, s.strain - origin[i].strain, 0.0)
        for k in range(4):
            column = OWN + k if k < 2 else FREE + k - 2
            shared = 2.0 * m * forms[i, BULGE, k] - leak_v * forms[i, VOLUME, k] - known[k]
            band[n, 0, column] += p.weight * (
                shared + (1.0 - m) * (forms[i, STRAIN, k] + pressed[k])
            )
            band[n, 1, column] += p.weight * shared
        if i > 0 and points[i - 1].flows:
            scale, above = dt / (p.z - points[i - 1].z), new[i - 1]
            soil, core = scale * p.soil, scale * p.core
            mean = (kv_above + kv) / 2.0
            Ks, Kc = soil * mean, core * mean + scale * p.conduit
            fall_s, fall_c = above.us - s.us, above.uc - s.uc
            for row in range(2):
                # This equation's share of the downward flow, and of its change with the mean kv.
                of_soil, of_core = (1.0, 0.0) if row == 0 else (m, m - 1.0)
                direct = (of_soil * Ks, of_core * Kc)
                by_kv = -p.kv_softening * (of_soil * soil * fall_s + of_core * core * fall_c) / 2.0
                for k in range(4):
                    upper = by_kv * kv_above * forms[i - 1, VOLUME, k]
                    lower = by_kv * kv * forms[i, VOLUME, k]
                    if k < 2:
                        band[n - 1, row, OWN + k] -= upper + direct[k]
                        band[n - 1, row, BELOW + k] -= lower - direct[k]
                        band[n, row, ABOVE + k] += upper + direct[k]
                        band[n, row, OWN + k] += lower - direct[k]
                    else:
                        flow = direct[0] * fall_s + direct[1] * fall_c if k == 2 else 0.0
                        band[n - 1, row, FREE + k - 2] -= upper + lower + flow
                        band[n, row, FREE + k - 2] += upper + lower + flow
        kv_above = kv
    for i in range(len(points)):
        p = points[i]
        for row in range(2):
            if p.core_held if row else p.soil_held:
                for k in range(8):
                    band[p.node, row, k] = 1.0 if k == OWN + row else 0.0


@inner
def eliminate(band: Array) -> None:
    """Block elimination, after which δu = −(FREE + S × the column after it) at each node."""
    for n in range(len(band)):
        if n > 0:
            for row in range(2):
                s, c = band[n, row, ABOVE], band[n, row, ABOVE + 1]
                for k in range(BELOW, 8):
                    into = k - 2 if k < FREE else k
                    band[n, row, into] -= s * band[n - 1, 0, k] + c * band[n - 1, 1, k]
        a, b = band[n, 0, OWN], band[n, 0, OWN + 1]
        c, d = band[n, 1, OWN], band[n, 1, OWN + 1]
        inverse = 1.0 / (a * d - b * c)
        for k in range(BELOW, 8):
            first, second = band[n, 0, k], band[n, 1, k]
            band[n, 0, k] = (d * first - b * second) * inverse
            band[n, 1, k] = (a * second - c * first) * inverse
    for n in range(len(band) - 2, -1, -1):
        for row in range(2):
            s, c = band[n, row, BELOW], band[n, row, BELOW + 1]
            for k in range(FREE, 8):
                band[n, row, k] -= s * band[n + 1, 0, k] + c * band[n + 1, 1, k]


@inner
def correct(
    points: Records, new: Records, c: Constants, forms: Array, band: Array, damping: float
) -> tuple[float, float]:
    """Applies Newton's correction. Returns its size, and the depth where it is greatest."""
    known, kept = 0.0, 1.0  # S = known + (1 − kept) S
    for i in range(len(points)):
        p = points[i]
        if p.buoyancy > 0.0:
            n, by_s, by_c = p.node, forms[i, STRAIN, 0], forms[i, STRAIN, 1]
            free = forms[i, STRAIN, 2] - by_s * band[n, 0, FREE] - by_c * band[n, 1, FREE]
            tied = forms[i, STRAIN, 3] - by_s * band[n, 0, FREE + 1] - by_c * band[n, 1, FREE + 1]
            known += p.weight * (new[i].strain + free)
            kept -= p.weight * tied
    S, worst, where = min(known / kept, c.sinkable), 0.0, 0.0
    for i in range(len(points)):
        p, s = points[i], new[i]
        ds = -band[p.node, 0, FREE] - S * band[p.node, 0, FREE + 1]
        dc = -band[p.node, 1, FREE] - S * band[p.node, 1, FREE + 1]
        dx = forms[i, X, 0] * ds + forms[i, X, 1] * dc + forms[i, X, 2] + forms[i, X, 3] * S
        de = forms[i, BULGE, 0] * ds + forms[i, BULGE, 1] * dc + forms[i, BULGE, 2]
        de += forms[i, BULGE, 3] * S
        stiffness = max(p.initial, c.pressure) if p.kappa > 0.0 else p.M
        size = (abs(ds) + abs(dc) + stiffness * abs(dx) + p.shear * abs(de)) / c.pressure
        if not size < math.inf:
            return math.inf, p.z
        if size > worst:
            worst, where = size, p.z
        share = damping
        if p.kappa > 0.0 and abs(dx) > 0.1:  # a rise is taken in σ*, and a fall is limited
            share *= (math.log1p(dx) if dx > 0.0 else max(dx, -1.0)) / dx
        s.x += share * dx
        s.e += share * de
        s.us += damping * ds
        s.uc += damping * dc
    return worst, where


@inner
def solve_stage(
    points: Records, old: Records, new: Records, origin: Records, dt: float, load: float,
    suction: float, c: Constants, forms: Array, band: Array,
) -> float:  # fmt: skip
    """Solves for `new`, from the guess in it. Returns −1, or the depth at which that failed."""
    log_time = math.log(dt / c.reference_time) if dt > 0.0 else -math.inf
    for i in range(len(points)):
        if points[i].soil_held:
            new[i].us = -suction * points[i].soil_suction
        if points[i].core_held:
            new[i].uc = -suction * points[i].core_suction
    size, before, where = math.inf, math.inf, 0.0
    for iteration in range(ITERATIONS):
        # A cycle can keep missing the state in which soil and stone both flow.
        slack = _SLACK if iteration > ITERATIONS // 2 else 0.0
        for i in range(len(points)):
            crept = origin[i].plastic
            condense(points[i], old[i], new[i], crept, log_time, load, slack, c, forms, i)
        if size < max(0.03 * c.accuracy, 1e-9):
            return -1.0
        assemble(points, new, origin, max(dt, _NO_TIME), c.core, forms, band)
        eliminate(band)
        # Kinks in the laws can send the iteration round a cycle, which a short step breaks.
        damping = 0.4 if iteration > _UNDAMPED and size > 0.7 * before else 1.0
        before = size
        size, where = correct(points, new, c, forms, band, damping)
        if size == math.inf:
            break
    return where
