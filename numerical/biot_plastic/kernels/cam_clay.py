"""Modified Cam-clay (Roscoe and Burland 1968), with isotaches (Vermeer and Neher 1999), implicit.

With x the step's plastic volume strain, η = q/p, G = g p and Δe the deviatoric strain:

    p = p_before exp((Δεv − x)/κ)            pc = pc_before exp(x/(λ − κ))
    t = s_before/p + 2g Δe                   s = p t η/η*,  where η* is the η of t
    ellipse:    p (1 + η²/M²) = pc,  times (x t0/(μ Δt))^(μ/(λ − κ)) with creep
    normality:  F = 6g η x − (η* − η)(M² − η²) = 0

The ellipse gives x for any η, so the return is one equation in η, whose root is bracketed. Creep
only compresses, so creeping soil never passes η = M: there it shears at constant volume.

A state is (s_r, s_z, s_rz, ln p, ln pc), so that any blend of states has a positive p.
"""

import math

from cellmodel.inputs.signals import Array
from numerical.biot_plastic.kernels import ELASTIC, FAILING, HARDENING
from numerical.jit import inner


@inner
def cam_clay(
    constants: Array, before: Array, strain: Array, dt: float, state: Array, stress: Array, D: Array
) -> int:
    """Fills the state, stress and consistent tangent after a step.

    `constants` are κ, λ − κ, M, g, μ and t0. Returns `ELASTIC`, `HARDENING` or `FAILING`.
    """
    kappa, plastic, M, g, mu = constants[0], constants[1], constants[2], constants[3], constants[4]
    volume = strain[0] + strain[1] + strain[2]
    trial = before[3] + volume / kappa
    old = (before[0], before[1], -before[0] - before[1], before[2])
    third = volume / 3
    new = (
        2 * g * (strain[0] - third),
        2 * g * (strain[1] - third),
        2 * g * (strain[2] - third),
        g * strain[3],
    )
    oo, on, nn = _dot(old, old), _dot(old, new), _dot(new, new)
    over_trial = math.exp(-trial)
    star = math.sqrt(max((oo * over_trial + 2 * on) * over_trial + nn, 0.0))
    beyond = trial - before[4]  # ln(p/pc) of the trial
    yields = mu > 0 or beyond + math.log1p((star / M) ** 2) > 0

    eta, x, dx, over_p, slope = star, 0.0, 0.0, over_trial, 1.0
    if yields:
        # An instant leaves no time to creep; a vanishing time keeps the limit at η = M.
        pace = math.log(max(dt / constants[5], 1e-30) * mu) if mu > 0 else 0.0
        low, high = 0.0, M
        if mu == 0 and beyond < 0:
            onset = M * math.sqrt(math.expm1(-beyond))
            low, high = min(onset, M), max(onset, M)
        eta = min(max(star, low), high)
        for _ in range(80):
            x, dx = _compression(beyond + math.log1p((eta / M) ** 2), kappa, plastic, mu, pace)
            over_p = over_trial * math.exp(x / kappa)
            star = math.sqrt(max((oo * over_p + 2 * on) * over_p + nn, 0.0))
            wet = M * M - eta * eta
            F = 6 * g * eta * x - (star - eta) * wet
            star_x = (oo * over_p + on) * over_p / (kappa * star) if star > 1e-12 else 0.0
            x_eta = dx * 2 * eta / (M * M + eta * eta)
            slope = 6 * g * x + wet + 2 * eta * (star - eta) + (6 * g * eta - star_x * wet) * x_eta
            if abs(F) <= 1e-11 * abs(slope) or high - low < 1e-14:
                break
            if F > 0:
                high = eta
            else:
                low = eta
            eta -= F / slope
            if not low < eta < high:
                eta = (low + high) / 2

    p, wet = 1 / over_p, M * M - eta * eta
    sheared = star > 1e-6
    shrink = eta / star if sheared else 1 / (1 + 6 * g * x / wet)
    per_star = 1 / star if sheared else 0.0
    t = (
        old[0] * over_p + new[0],
        old[1] * over_p + new[1],
        old[2] * over_p + new[2],
        old[3] * over_p + new[3],
    )
    for i in range(4):
        stress[i] = p * (shrink * t[i] + (i < 3))
    state[0], state[1], state[2] = stress[0] - p, stress[1] - p, stress[3]
    state[3], state[4] = trial - x / kappa, before[4] + x / plastic

    star_y = -_dot(t, old) * over_p * per_star  # ∂η*/∂(ln p)
    for j in range(4):
        d_trial = (j < 3) / kappa
        d_y = d_trial * (1 - dx / kappa)  # of ln p, first at a fixed η
        d_star = 3 * g * t[j] * per_star + star_y * d_y
        d_eta = d_star
        if yields:
            d_eta = (wet * d_star - 6 * g * eta * dx * d_trial) / slope
            more = -dx * 2 * eta / (M * M + eta * eta) * d_eta / kappa
            d_y, d_star = d_y + more, d_star + star_y * more
        for i in range(4):
            d_new = 2 * g * ((i == j) - 1 / 3) if i < 3 and j < 3 else g * (i == j)
            d_t = d_new - old[i] * over_p * d_y
            D[i, j] = stress[i] * d_y + p * (
                shrink * d_t + t[i] * per_star * (d_eta - shrink * d_star)
            )
    if yields and eta > 0.98 * M:
        return FAILING
    # All creeping soil flows a little; it counts where that is most of its strain.
    return HARDENING if yields and (mu == 0 or x > 0.5 * abs(volume)) else ELASTIC


@inner
def _dot(a: tuple[float, float, float, float], b: tuple[float, float, float, float]) -> float:
    """3/2 a:b, so that q² is that of s with itself."""
    return 1.5 * (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) + 3 * a[3] * b[3]


@inner
def _compression(
    beyond: float, kappa: float, plastic: float, mu: float, pace: float
) -> tuple[float, float]:
    """x, and its slope, where the trial ellipse is exp(`beyond`) times pc_before.

    With creep, x/unit = w solves w + ln w = level; `pace` is ln(μ Δt/t0).
    """
    share = kappa * plastic / (kappa + plastic)
    if mu == 0:
        return share * beyond, share
    unit = share * mu / plastic
    level = beyond * plastic / mu + pace - math.log(unit)
    if level < -30:
        w = math.exp(max(level, -600.0))
    else:
        w = level - math.log(level) if level > 1.5 else math.log1p(math.exp(level)) * 0.8
        for _ in range(3):  # Halley's method, in ln w
            miss = w + math.log(w) - level
            w *= math.exp(-miss / (1 + w - miss * w / (2 + 2 * w)))
    return unit * w, share * w / (1 + w)
