"""The material laws over one step, and the pore pressures that equilibrium then requires.

Given a slice's unknowns, every stress follows without iteration, and the two equations of
equilibrium give us and uc. All are dual numbers, so they carry their exact derivatives.

Newton's method can leap from one plastic limit to the other and back. So a law that would change
sides answers elastically for one iteration, which is marked `_PASSING` and cannot be the last.
"""

import math
from typing import Any

from cellmodel.physics.elastoplastic import OPEN_VOIDS
from cellmodel.physics.shear import hung
from numerical.dual import Dual, chain, greater, unknown
from numerical.elastoplastic.fd.records import MOHR_COULOMB, SOIL
from numerical.jit import inlined

Clock = tuple[float, bool]  # ln(Δt/t0) of a step, and whether it follows a jump
_APEX, _PASSING = 2.0, 3.0  # sides, beside 1, −1 and 0 for none
_ROUNDING = 1e-9  # kPa: a stress this near its limit is still elastic
_hung = inlined(hung)


@inlined
def _mean_decay(x: float) -> tuple[float, float]:
    """φ = (1 − e⁻ˣ)/x, the mean of e⁻ʸ from 0 to x, and its slope."""
    if x < 0.02:
        return 1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x / 120))), -1 / 2 + x * (1 / 3 - x / 8)
    decay = math.exp(-x)
    mean = (1 - decay) / x
    return mean, (decay - mean) / x


@inlined
def plastic_strain(
    soil: Any, s0: float, plastic: float, s: float, clock: Clock
) -> tuple[float, float]:
    """εp and ∂εp/∂s after a step from s0 and this εp.

    With creep, exp(εp/μ) grows by ∫(σ*/σp)ⁿ dt/t0. That is integrated exactly for ln σ* linear
    in time, and in logarithms, since n is 20 to 50. Just after a jump a column can take the load
    off drained clay within any time, however short; σ* is then taken at the step's end.
    """
    if not soil.mu:
        virgin = (soil.lam - soil.kappa) * (s - soil.past)
        return (virgin, soil.lam - soil.kappa) if virgin >= plastic else (plastic, 0.0)
    n, (log_age, sudden) = (soil.lam - soil.kappa) / soil.mu, clock
    s0 = min(s0, s) if sudden else s0
    mean, slope = _mean_decay(n * abs(s - s0))
    exponent = log_age + n * (max(s, s0) - soil.past) - plastic / soil.mu
    weight = 1 + slope / mean if s > s0 else -slope / mean  # of the step's end in the integral
    weight = 1.0 if sudden and s == s0 else weight
    if exponent > 50:
        return plastic + soil.mu * (exponent + math.log(mean)), soil.mu * n * weight
    growth = math.exp(exponent) * mean
    return plastic + soil.mu * math.log(1 + growth), soil.mu * n * weight * growth / (1 + growth)


@inlined
def _compress(soil: Any, old: tuple[float, float, float], s: Dual, clock: Clock) -> Any:
    """Δσ, εv and εp from the `old` s, Δσ and εp; and `kept` and `gain` for any shear stress.

    τ = kept × its old value + gain × Δγ solves dτ = G dγ − τ dεp/κ for a mean G, γ linear in εp.
    """
    if not soil.lam:
        return soil.M * s, s, 0.0, chain(s, 1.0, 0.0), chain(s, (1 - soil.K) * soil.M / 2, 0.0)
    stress, below = (
        soil.initial * math.exp(max(s.value, soil.slack)),
        min(s.value - soil.slack, 0.0),
    )
    rise = chain(s, stress * (1 + below) - soil.initial, stress)
    before = soil.initial * soil.least if old[0] < soil.slack else soil.initial + old[1]
    plastic, slope = plastic_strain(soil, old[0], old[2], s.value, clock)
    volume = chain(s, soil.kappa * s.value + plastic, soil.kappa + slope)
    relaxation = chain(s, plastic - old[2], slope) / soil.kappa
    value, slope = _mean_decay(relaxation.value)
    mean = chain(relaxation, value, slope)
    modulus = (1 - soil.K) / (4 * soil.kappa) * chain(s, before + stress, 0.0 if below else stress)
    return rise, volume, plastic, 1 - relaxation * mean, modulus * mean


@inlined
def _squeezed(soil: Any, cap: float, rise: Dual, volume: Dual, tau: Dual) -> tuple[Dual, Dual]:
    """Δσ* and the true εv, from `_compress`'s stress and strain."""
    if cap:
        stress = greater(soil.initial + rise, soil.initial * soil.least)
        ratio = tau / stress
        left = 1 / (1 + cap * ratio.value**2)
        more = chain(ratio, 2 * ratio.value + left - 1, 2 - 2 * cap * ratio.value * left**2)
        rise = rise + stress * more
        if more.value > 0:
            more = chain(more, math.log(1 + more.value), 1 / (1 + more.value))
        volume = volume + soil.kappa * more
    last = OPEN_VOIDS * soil.voids
    if soil.lam and volume.value > soil.voids - last:
        left = math.exp((soil.voids - volume.value) / last - 1)
        volume = chain(volume, soil.voids - last * left, left)
    return rise, volume


@inlined
def _column_stress(stone: Any, old: Any, new: Any, vertical: Dual, radial: Dual) -> Any:
    """Δσ′z and Δσ′r after these increments of strain, by a return to the Mohr–Coulomb edges."""
    K, G = stone.bulk, stone.shear
    p, q = old.p + K * (vertical + 2 * radial), old.q + 2 * G * (vertical - radial)
    before, new.stone_side, new.yielded = new.stone_side, 0.0, old.yielded
    if stone.core == MOHR_COULOMB:
        p0, q0 = stone.initial * (1 + 2 * stone.K0) / 3, stone.initial * (1 - stone.K0)
        side = 1.0 if q0 + q.value >= 0 else -1.0  # compression or extension
        sine = stone.sin_friction
        apex = -stone.cohesion * math.sqrt(1 - sine**2) / sine
        friction = 6 * sine / (3 - side * sine)
        excess = side * (q0 + q) - friction * (p0 + p - apex)
        if excess.value > _ROUNDING:
            dilation = 6 * stone.sin_dilation / (3 - side * stone.sin_dilation)
            flow = excess / (3 * G + K * friction * dilation)
            if p0 + p.value + K * dilation * flow.value < apex:
                # The slopes are 0, but a trace of them keeps a loose column's matrix regular.
                p, q = chain(p, apex - p0, 1e-7), chain(q, -q0, 1e-7)
                new.stone_side, new.yielded = _APEX, 1.0
            elif before == -side or before == _APEX:
                new.stone_side = _PASSING
            else:
                p, q = p + K * dilation * flow, q - side * 3 * G * flow
                new.stone_side, new.yielded = side, 1.0
    new.p, new.q = p.value, q.value
    return p + 2 / 3 * q, p - q / 3


@inlined
def _limited(trial: Dual, low: Dual, high: Dual, before: float) -> tuple[Dual, float]:
    """A stress within its limits, and the side that it is on."""
    if trial.value > high.value + _ROUNDING:
        return (trial, _PASSING) if before == -1 else (high, 1.0)
    if trial.value < low.value - _ROUNDING:
        return (trial, _PASSING) if before == 1 else (low, -1.0)
    return trial, 0.0


@inlined
def passing(state: Any) -> bool:
    sides = max(state.stone_side, state.top_side, state.bottom_side, state.arch_side)
    return bool(sides == _PASSING)


@inlined
def arching(cell: Any, old: Any, new: Any, load: float, h: float) -> Dual:
    """T at the surface under a raft or a fill h thick, from the top slice's states."""
    d, load = unknown(new.d, 3), max(load, 0.0)
    if cell.raft:
        on_soil, on_column = -cell.area_ratio * load, (1 - cell.area_ratio) * load
        low, high = chain(d, on_soil, 0.0), chain(d, on_column, 0.0)
        drawn, new.arch_side = _limited(cell.raft * d, low, high, new.arch_side)
        return drawn
    new.arch_stiffness = cell.stiffness * math.tanh(h / cell.decay)
    trial = old.arch + (old.arch_stiffness + new.arch_stiffness) / 2 * (d - old.d)
    A, bonded = cell.area_ratio, load + cell.bond
    low = chain(d, -min(_hung(cell, A, load, h), cell.onto_soil * bonded), 0.0)
    high = chain(d, min(_hung(cell, 1 - A, load, h), cell.onto_column * bonded), 0.0)
    drawn, new.arch_side = _limited(trial, low, high, new.arch_side)
    new.arch = drawn.value
    return drawn


@inlined
def _wall(cell: Any, ground: Any, old: Any, new: Any, apart: Dual, soil: Any) -> Any:
    """τw at the slice's top and bottom, and d at the bottom. `soil` starts with Δσ′n."""
    pressing, kept, gain = soil
    d = unknown(new.d, 3)
    below = d - ground.h * apart
    normal = greater(ground.at_rest * ground.initial + pressing, 0.0)
    strength = ground.adhesion + ground.beta * normal
    top = kept * old.wall_top + gain * (d - old.d) / cell.width
    bottom = kept * old.wall_bottom + gain * (below - old.d_bottom) / cell.width
    top, new.top_side = _limited(top, -strength, strength, new.top_side)
    bottom, new.bottom_side = _limited(bottom, -strength, strength, new.bottom_side)
    new.wall_top, new.wall_bottom, new.d_bottom = top.value, bottom.value, below.value
    return top, bottom, below


@inlined
def respond(cell: Any, ground: Any, old: Any, new: Any, load: float, clock: Clock) -> Any:
    """Fills in a slice's state from its unknowns, under the mean total stress `load`.

    Returns (us, uc), the (εv, εz) of soil and of core, and T at top and bottom with d there.
    """
    s, x, y = unknown(new.s, 0), unknown(new.x, 1), unknown(new.y, 2)
    A, m, e = cell.area_ratio, cell.core, ground.bulges * x
    squeeze = A / (1 - A)  # C/e
    ring = _compress(ground, (old.s, old.rise, old.plastic), s, clock)
    rise, volume, new.plastic, kept, gain = ring
    tau = kept * old.tau + 2 * squeeze * gain * (e - old.e)
    star, volume = _squeezed(ground, ground.cap, rise, volume, tau)
    strain, soil = volume - 2 * squeeze * e, star - 2 * tau

    axial, column, radial = strain, soil, soil
    if ground.core != SOIL:
        axial = y if cell.perimeter else strain
        column, radial = _column_stress(ground, old, new, axial - old.axial, old.e - e)
    elif ground.bulges:  # under a tip
        core = _compress(ground, (old.y, old.core_rise, old.core_plastic), y, clock)
        core_rise, core_volume, new.core_plastic, core_kept, core_gain = core
        core_tau = core_kept * old.core_tau - 2 * core_gain * (e - old.e)
        inside, core_volume = _squeezed(ground, ground.core_cap, core_rise, core_volume, core_tau)
        axial, column = core_volume + 2 * e, inside - 2 * core_tau
        radial = ground.K * inside + core_tau
        new.core_rise, new.core_tau = core_rise.value, core_tau.value
        new.core_highest = max(old.core_highest, new.y)

    gap, pressing = x, ground.K * star
    if ground.bulges:
        pressing = pressing + (1 + 1 / A) * tau
        hoop = greater(ground.hoop_stiffness * e, 0.0)
        if hoop.value >= ground.hoop_strength:
            hoop = chain(e, ground.hoop_strength, 0.0)
        gap = (radial - pressing - hoop) / ground.lever
    us = load - A * column - (1 - A) * soil + m * gap
    uc, core_volume, apart = us - gap, axial - 2 * e, strain - axial

    faces = apart, apart, apart
    if cell.perimeter:
        drawn = A * (1 - A) * (column - soil - ground.lever * gap)
        top, bottom, below = _wall(cell, ground, old, new, apart, (pressing, kept, gain))
        half = cell.perimeter * ground.h / 2
        faces = drawn - half * top, drawn + half * bottom, below

    new.e, new.axial, new.apart = e.value, axial.value, apart.value
    new.strain, new.highest = strain.value - A * apart.value, max(old.highest, new.s)
    new.soil, new.column, new.us, new.uc = soil.value, column.value, us.value, uc.value
    new.rise, new.tau = rise.value, tau.value
    new.volume, new.core_volume = volume.value, core_volume.value
    return (us, uc), (volume, strain), (core_volume, axial), faces
