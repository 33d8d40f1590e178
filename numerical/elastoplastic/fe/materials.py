"""The material laws over one implicit stage, in dual numbers.

Creep is a viscoplastic return on the isotache's rate form,

    dεp/dt = (μ/t0) exp{[(λ − κ) ln(σ*/σp) − εp]/μ}

A shear law, divided by σ*, is linear in the strains and so is exact on a straight strain path:

    κ d(τ/σ*) = (1 − K)/2 dγ − (τ/σ*) dεv

The column returns to the Mohr–Coulomb edges or apex (de Souza Neto, Perić and Owen 2008, ch. 8).
As in an active-set method, a law that an iteration has thrown from one limit to another is first
tried as elastic. Its state is then `ON_TRIAL`.
"""

import math

from cellmodel.physics.elastoplastic import OPEN_VOIDS
from cellmodel.physics.shear import Shear, hung
from numerical.dual import Dual, chain, exp, greater, lesser
from numerical.elastoplastic.fe.layout import Record
from numerical.jit import inner

ON_TRIAL, AT_APEX = 9.0, 2.0  # beside 0 for elastic, and 1 or −1 for the two senses of flow
_AT_LIMIT = 1e-9  # kPa
_TRACE = 1e-7  # of its stiffness, left to a loose column
_hung = inner(hung)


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
    p: Record, x: Dual, highest: float, crept: float, log_time: float, slack: float
) -> tuple[Dual, Dual, Dual, float]:
    """σ* as it sets the stiffness (1 in a linear layer), Δσ*, the logarithmic law's εv, and εp.

    Creep goes on from εp = `crept` for the time t0 exp(`log_time`). Within `slack` of yield, the
    slope is the virgin line's.
    """
    if p.kappa == 0.0:
        return chain(x, 1.0, 0.0), p.M * x, x, 0.0
    virgin = p.lam - p.kappa
    if p.mu > 0.0:
        w = omega((virgin * (x.value - p.past) - crept) / p.mu + log_time)
        plastic, flowing = crept + p.mu * w, w / (1.0 + w)
    else:
        plastic = virgin * max(max(highest, x.value) - p.past, 0.0)
        flowing = 1.0 if x.value + slack >= max(highest, p.past) else 0.0
    stress = p.initial * exp(
        greater(x, p.floor)
    )  # σ0 + Δσ* would cancel where a sleeve takes the load
    volume = chain(x, p.kappa * x.value + plastic, p.kappa + virgin * flowing)
    return stress, stress * (1.0 + lesser(x - p.floor, 0.0)) - p.initial, volume, plastic


@inner
def off_cap(p: Record, cap: float, distortion: Dual) -> tuple[Dual, Dual]:
    """What a distortion adds to the law's stress, as a share of it, to give σ*; and to its εv."""
    if cap == 0.0:
        return 0.0 * distortion, 0.0 * distortion
    vertical = 1.0 / (1.0 + cap * distortion * distortion)
    share = vertical + 2.0 * distortion
    logarithm = chain(share, math.log(share.value), 1.0 / share.value) if share.value > 1.0 else 0.0
    return share - 1.0, p.kappa * (logarithm + lesser(share - 1.0, 0.0))


@inner
def stiffen(p: Record, volume: Dual) -> Dual:
    """The true εv, from the logarithmic law's."""
    room = OPEN_VOIDS * p.voids
    if p.kappa == 0.0 or volume.value + room <= p.voids:
        return volume
    return p.voids - room * exp((p.voids - room - volume) / room)


@inner
def distort(p: Record, compression: Dual, x: Dual, old_x: float) -> tuple[Dual, Dual]:
    """The share of a distortion that outlasts this rise in εv, and its growth with shear strain."""
    if p.kappa == 0.0:
        return chain(compression, 1.0, 0.0), chain(compression, (1.0 - p.K) * p.M / 2.0, 0.0)
    a = compression / p.kappa + greater(p.floor - x, 0.0) - max(p.floor - old_x, 0.0)
    kept = exp(-a)
    mean = (1.0 - kept) / a if abs(a.value) > 1e-4 else 1.0 - a / 2.0 + a * a / 6.0
    return kept, (1.0 - p.K) / (2.0 * p.kappa) * mean


@inner
def stone(
    p: Record, old: Record, new: Record, down: Dual, out: Dual, firm: float
) -> tuple[Dual, Dual]:
    """The rises in the column's vertical and radial stress, once εz and e have grown by these.

    The share `firm` of any plastic return is left out (Duvaut and Lions 1976).
    """
    lame = p.bulk - 2.0 * p.shear / 3.0
    zz, ze, rz, re = lame + 2.0 * p.shear, -2.0 * lame, lame, -2.0 * (lame + p.shear)
    rise_z, rise_r = old.vertical + zz * down + ze * out, old.radial + rz * down + re * out
    last, new.edge, new.yielded = new.edge, 0.0, old.yielded
    if p.passive == 0.0:
        return rise_z, rise_r
    vertical, radial = p.initial + rise_z, p.K0 * p.initial + rise_r
    deviator = vertical.value - radial.value
    # The yield function's gradient in (σz, σr), and the plastic flow in (εz, e).
    if deviator >= 0.0:
        edge, fz, fr, gz, ge = 1.0, 1.0, -p.passive, 1.0, p.dilatancy / 2.0
    else:
        edge, fz, fr, gz, ge = -1.0, -p.passive, 1.0, -p.dilatancy, -0.5
    excess = fz * vertical + fr * radial - p.crushing
    if excess.value <= _AT_LIMIT:
        return rise_z, rise_r
    relief_z, relief_r = zz * gz + ze * ge, rz * gz + re * ge
    flow = excess / (fz * relief_z + fr * relief_r)
    if edge * (deviator - flow.value * (relief_z - relief_r)) <= 0.0:
        apex, new.edge, new.yielded = -p.crushing / (p.passive - 1.0), AT_APEX, 1.0
        # With no slope at all, equilibrium could not be solved for the column's strain.
        slope, left = max(firm, _TRACE), 1.0 - firm
        return (
            chain(rise_z, rise_z.value + left * (apex - vertical.value), slope),
            chain(rise_r, rise_r.value + left * (apex - radial.value), slope),
        )
    if last == -edge or last == AT_APEX:
        new.edge = ON_TRIAL
        return rise_z, rise_r
    new.edge, new.yielded = edge, 1.0
    return rise_z - (1.0 - firm) * relief_z * flow, rise_r - (1.0 - firm) * relief_r * flow


@inner
def hoop(p: Record, e: Dual) -> Dual:
    """The encasement's pressure."""
    return lesser(greater(p.sleeve * e, 0.0), p.bursting)


@inner
def slide(elastic: Dual, backward: Dual, forward: Dual, last: float) -> tuple[Dual, float]:
    """A friction slider with these two strengths: its stress, and the sense in which it slips."""
    sense = 1.0 if elastic.value >= 0.0 else -1.0
    strength = forward if sense > 0.0 else backward
    if sense * elastic.value <= strength.value + _AT_LIMIT:
        return elastic, 0.0
    return (elastic, ON_TRIAL) if last == -sense else (sense * strength, sense)


@inner
def arch(fill: Shear, A: float, old: Record, new: Record, d: Dual, load: float) -> Dual:
    """The T that a fill or a raft hands to the column, from the states at the surface."""
    q, h = max(load, 0.0), new.fill
    stiffness = fill.stiffness * math.tanh((old.fill + h) / (2.0 * fill.decay))
    backward = min(_hung(fill, A, q, h), (q + fill.bond) * fill.onto_soil)
    forward = min(_hung(fill, 1.0 - A, q, h), (q + fill.bond) * fill.onto_column)
    elastic = old.T + stiffness * (d - old.d)
    if fill.raft > 0.0:
        elastic, backward, forward = fill.raft * d, A * q, (1.0 - A) * q
    T, new.arch = slide(elastic, chain(d, backward, 0.0), chain(d, forward, 0.0), new.arch)
    return T
