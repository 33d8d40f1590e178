"""The material laws over one step, and the pore pressures that equilibrium then requires.

Given σ* and e, every stress follows without iteration, and the two equations of equilibrium
give us and uc. Each function returns exact derivatives too.
"""

import math
from typing import Any

from numerical.elastoplastic.fd.records import MOHR_COULOMB, SOIL
from numerical.jit import inner


@inner
def _mean_decay(x: float) -> tuple[float, float]:
    """φ = (1 − e⁻ˣ)/x, the mean of e⁻ʸ from 0 to x, and its slope."""
    if x < 0.02:
        return 1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x / 120))), -1 / 2 + x * (1 / 3 - x / 8)
    decay = math.exp(-x)
    mean = (1 - decay) / x
    return mean, (decay - mean) / x


@inner
def plastic_strain(soil: Any, old: Any, s: float, log_age: float) -> tuple[float, float]:
    """εp and ∂εp/∂s after a step of exp(log_age) reference times.

    With creep, exp(εp/μ) grows by ∫(σ*/σp)ⁿ dt/t0. That is integrated exactly for ln σ* linear
    in time, and in logarithms, since n is 20 to 50.
    """
    if not soil.mu:
        virgin = (soil.lam - soil.kappa) * (s - soil.past)
        return (virgin, soil.lam - soil.kappa) if virgin >= old.plastic else (old.plastic, 0.0)
    n = (soil.lam - soil.kappa) / soil.mu
    mean, slope = _mean_decay(n * abs(s - old.s))
    exponent = log_age + n * (max(s, old.s) - soil.past) - old.plastic / soil.mu
    weight = 1 + slope / mean if s > old.s else -slope / mean  # of the step's end in the integral
    if exponent > 50:
        return old.plastic + soil.mu * (exponent + math.log(mean)), soil.mu * n * weight
    growth = math.exp(exponent) * mean
    return old.plastic + soil.mu * math.log1p(growth), soil.mu * n * weight * growth / (1 + growth)


@inner
def column_stress(
    stone: Any, old: Any, new: Any, vertical: float, radial: float
) -> tuple[float, float, float, float]:
    """Sets p and q after these increments of strain, by a return to the Mohr–Coulomb edges.

    Returns ∂p/∂εvol, ∂p/∂(εz − εr), ∂q/∂εvol and ∂q/∂(εz − εr).
    """
    K, G = stone.bulk, stone.shear
    new.p = old.p + K * (vertical + 2 * radial)
    new.q = old.q + 2 * G * (vertical - radial)
    new.yielded = old.yielded
    if stone.core != MOHR_COULOMB:
        return K, 0.0, 0.0, 2 * G
    p0, q0 = stone.initial * (1 + 2 * stone.K0) / 3, stone.initial * (1 - stone.K0)
    side = 1.0 if q0 + new.q >= 0 else -1.0  # compression or extension
    sine = stone.sin_friction
    apex = -stone.cohesion * math.sqrt(1 - sine**2) / sine
    friction = 6 * sine / (3 - side * sine)
    excess = side * (q0 + new.q) - friction * (p0 + new.p - apex)
    if excess <= 0:
        return K, 0.0, 0.0, 2 * G
    new.yielded = 1.0
    dilation = 6 * stone.sin_dilation / (3 - side * stone.sin_dilation)
    hardness = 3 * G + K * friction * dilation
    new.p += K * dilation * excess / hardness
    if p0 + new.p < apex:
        new.p, new.q = apex - p0, -q0
        return 0.0, 0.0, 0.0, 0.0
    new.q -= side * 3 * G * excess / hardness
    p_volume, p_shear = 3 * G * K / hardness, side * 2 * G * K * dilation / hardness
    return p_volume, p_shear, side * friction * p_volume, side * friction * p_shear


@inner
def respond(cell: Any, ground: Any, old: Any, new: Any, load: float, log_age: float) -> None:
    """Fills in a slice's state from its unknowns, under the total stress `load`."""
    s, A, m = new.s, cell.area_ratio, cell.core
    new.highest = max(old.highest, s)
    if ground.lam:
        stress = ground.initial * math.exp(s)
        rise, rise_s = stress - ground.initial, stress
        new.plastic, plastic_s = plastic_strain(ground, old, s, log_age)
        new.volume, new.volume_s = ground.kappa * s + new.plastic, ground.kappa + plastic_s
    else:
        rise, rise_s, plastic_s = ground.M * s, ground.M, 0.0
        new.volume, new.volume_s = s, 1.0

    squeeze = A / (1 - A) if ground.bulges else 0.0  # C/e
    new.e = new.x if ground.bulges else 0.0
    new.strain = new.volume - 2 * squeeze * new.e
    tau_s = tau_e = 0.0
    if ground.bulges and ground.lam:
        # dτ = 2G dC − τ dεp/κ, solved for a mean G, and C linear in εp.
        before = ground.initial + old.soil + 2 * old.tau
        stiffness = (1 - ground.K) * squeeze / (2 * ground.kappa)
        relaxation = (new.plastic - old.plastic) / ground.kappa
        mean, slope = _mean_decay(relaxation)
        kept = old.tau * (1 - relaxation * mean)
        tau_e = stiffness * (before + rise_s) * mean
        new.tau = kept + tau_e * (new.e - old.e)
        tau_s = stiffness * (new.e - old.e) * rise_s * mean
        tau_s += (tau_e * slope / mean * (new.e - old.e) - kept) * plastic_s / ground.kappa
    elif ground.bulges:
        tau_e = (1 - ground.K) * ground.M * squeeze
        new.tau = tau_e * new.e
    new.soil = rise - 2 * new.tau
    soil_s, soil_x = rise_s - 2 * tau_s, -2 * tau_e

    column_s, column_x = soil_s, 0.0
    gap, gap_s, gap_x = new.x, 0.0, 1.0
    new.column = new.soil
    if ground.core != SOIL:
        pv, pd, qv, qd = column_stress(ground, old, new, new.strain - old.strain, old.e - new.e)
        new.column = new.p + 2 * new.q / 3
        p_s, q_s = (pv + pd) * new.volume_s, (qv + qd) * new.volume_s
        column_s = p_s + 2 * q_s / 3
        if ground.bulges:
            volume_e, shear_e = -2 * squeeze - 2, 1 - 2 * squeeze
            p_e, q_e = pv * volume_e + pd * shear_e, qv * volume_e + qd * shear_e
            column_x = p_e + 2 * q_e / 3
            hoop = min(max(ground.hoop_stiffness * new.e, 0.0), ground.hoop_strength)
            hoop_e = ground.hoop_stiffness if new.e >= 0 and hoop < ground.hoop_strength else 0.0
            wall = 1 + 1 / A
            gap = (new.p - new.q / 3 - ground.K * rise - wall * new.tau - hoop) / ground.lever
            gap_s = (p_s - q_s / 3 - ground.K * rise_s - wall * tau_s) / ground.lever
            gap_x = (p_e - q_e / 3 - wall * tau_e - hoop_e) / ground.lever

    water = load - A * new.column - (1 - A) * new.soil
    water_s, water_x = -A * column_s - (1 - A) * soil_s, -A * column_x - (1 - A) * soil_x
    new.us, new.us_s, new.us_x = water + m * gap, water_s + m * gap_s, water_x + m * gap_x
    new.uc, new.uc_s, new.uc_x = new.us - gap, new.us_s - gap_s, new.us_x - gap_x
