"""The material laws over one implicit stage, each with its consistent tangent.

Creep is a viscoplastic return on the isotache's rate form,

    dεp/dt = (μ/t0) exp{[(λ − κ) ln(σ*/σp) − εp]/μ}

The shear law, divided by σ*, is linear in the strains and so is exact on a straight strain path:

    κ d(τ/σ*) = (1 − K) dC − (τ/σ*) dεv

The column returns to the Mohr–Coulomb edges or apex (de Souza Neto, Perić and Owen 2008, ch. 8).
"""

import math

from numerical.elastoplastic.fe.layout import Record
from numerical.jit import inner

Four = tuple[float, float, float, float]


@inner
def omega(z: float) -> float:
    """Wright's function, the root of w + ln w = z: Winitzki's guess, and one step of Fritsch's."""
    if z < -18.0:
        return math.exp(z)
    soft = z if z > 30.0 else math.log1p(math.exp(z))
    w = soft * (1.0 - math.log1p(soft) / (2.0 + soft))
    r = z - w - math.log(w)
    q = 2.0 * (1.0 + w) * (1.0 + w + 2.0 * r / 3.0)
    return w * (1.0 + r / (1.0 + w) * (q - r) / (q - 2.0 * r))


@inner
def compress(
    p: Record, old: Record, new: Record, crept: float, log_time: float, slack: float
) -> Four:
    """Sets εv and εp from x, and returns σ*, Δσ*, dσ*/dx and dεv/dx.

    Creep goes on from εp = `crept` for the time t0 exp(`log_time`). Within `slack` of yield, the
    slope is the virgin line's.
    """
    if p.kappa == 0.0:
        new.volume = new.x
        return 1.0, p.M * new.x, p.M, 1.0
    virgin, rise = p.lam - p.kappa, p.initial * math.expm1(new.x)
    new.highest = max(old.highest, new.x)
    if p.mu > 0.0:
        w = omega((virgin * (new.x - p.past) - crept) / p.mu + log_time)
        new.plastic, flowing = crept + p.mu * w, w / (1.0 + w)
    else:
        new.plastic = virgin * max(new.highest - p.past, 0.0)
        flowing = 1.0 if new.x + slack >= max(old.highest, p.past) else 0.0
    new.volume = p.kappa * new.x + new.plastic
    stress = p.initial * math.exp(new.x)  # σ0 + Δσ* would cancel where a sleeve takes the load
    return stress, rise, stress, p.kappa + virgin * flowing


@inner
def distort(p: Record, old: Record, new: Record, squeeze: float) -> tuple[float, float]:
    """Sets the distortion after C has grown by `squeeze`, and returns its slopes by εv and by C."""
    if p.kappa == 0.0:
        new.distortion = old.distortion + (1.0 - p.K) * p.M * squeeze
        return 0.0, (1.0 - p.K) * p.M
    a, stiffness = (new.volume - old.volume) / p.kappa, (1.0 - p.K) / p.kappa
    lost = -math.expm1(-a)
    mean, slope = 1.0 - a / 2.0 + a * a / 6.0, a / 3.0 - 0.5  # (1 − exp(−a))/a and its slope
    if abs(a) > 1e-4:
        mean = lost / a
        slope = (1.0 - lost - mean) / a
    kept = old.distortion * (1.0 - lost)
    new.distortion = kept + stiffness * squeeze * mean
    return (stiffness * squeeze * slope - kept) / p.kappa, stiffness * mean


@inner
def stone(p: Record, old: Record, new: Record) -> Four:
    """Sets the column's stresses from εz and e, and returns ∂(σz, σr)/∂(εz, e), row by row."""
    lame = p.bulk - 2.0 * p.shear / 3.0
    zz, ze, rz, re = lame + 2.0 * p.shear, -2.0 * lame, lame, -2.0 * (lame + p.shear)
    down, out = new.strain - old.strain, new.e - old.e
    new.vertical = old.vertical + zz * down + ze * out
    new.radial = old.radial + rz * down + re * out
    new.yielded = old.yielded
    if p.passive == 0.0:
        return zz, ze, rz, re
    vertical, radial = p.initial + new.vertical, p.K0 * p.initial + new.radial
    # The yield function's gradient in (σz, σr), and the plastic flow in (εz, e).
    if vertical >= radial:
        fz, fr, gz, ge = 1.0, -p.passive, 1.0, p.dilatancy / 2.0
    else:
        fz, fr, gz, ge = -p.passive, 1.0, -p.dilatancy, -0.5
    excess = fz * vertical + fr * radial - p.crushing
    if excess <= 0.0:
        return zz, ze, rz, re
    new.yielded = 1.0
    relief_z, relief_r = zz * gz + ze * ge, rz * gz + re * ge
    modulus = fz * relief_z + fr * relief_r
    flow = excess / modulus
    if (vertical - radial) * (vertical - radial - flow * (relief_z - relief_r)) <= 0.0:
        apex = -p.crushing / (p.passive - 1.0)
        new.vertical, new.radial = apex - p.initial, apex - p.K0 * p.initial
        return 0.0, 0.0, 0.0, 0.0
    new.vertical -= flow * relief_z
    new.radial -= flow * relief_r
    by_z, by_e = (fz * zz + fr * rz) / modulus, (fz * ze + fr * re) / modulus
    return zz - relief_z * by_z, ze - relief_z * by_e, rz - relief_r * by_z, re - relief_r * by_e


@inner
def hoop(p: Record, e: float) -> tuple[float, float]:
    """The encasement's pressure, and its slope."""
    pressure = p.sleeve * e
    if pressure < 0.0:
        return 0.0, 0.0
    return (pressure, p.sleeve) if pressure < p.bursting else (p.bursting, 0.0)
