"""Equilibrium at one material point, solved for its own unknowns in terms of its node's.

The laws are evaluated in dual numbers, with slopes by x, e, y and the d of an element. Three
equations remain: the cell's vertical equilibrium, the wall's, and T = A (1 − A)(σc − σs). Once they
are linearised, every quantity is a linear form in the changes of us, uc and T.
"""

from cellmodel.inputs.signals import Array
from cellmodel.physics.elastoplastic import SWOLLEN, THINNEST
from numerical.dual import Dual, exp, greater, unknown
from numerical.elastoplastic.fe.layout import Constants, Record
from numerical.elastoplastic.fe.materials import (
    compress,
    distort,
    hoop,
    off_cap,
    slide,
    stiffen,
    stone,
)
from numerical.jit import inner

# `forms[point, quantity]` has the slopes by us, uc, T and d, the value once the point is in
# equilibrium, the slope by the settlement S at the water table, and the value now.
US, UC, T, D, ONE, S, NOW = range(7)
# The first three are corrections. KS and KC are the vertical conductances of soil and core.
X, E, Y, STRAIN, APART, STORED, PARTED, KS, KC, WALL_ABOVE, WALL_BELOW = range(11)


@inner
def _express(forms: Array, i: int, quantity: int, value: Dual) -> None:
    for k in range(NOW):
        forms[i, quantity, k] = (
            value[X] * forms[i, X, k] + value[E] * forms[i, E, k] + value[Y] * forms[i, Y, k]
        )
    forms[i, quantity, ONE] += value.value
    forms[i, quantity, D], forms[i, quantity, NOW] = value[D], value.value


@inner
def _cross(a: Dual, b: Dual) -> tuple[float, float, float]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inner
def _balance(
    p: Record, new: Record, c: Constants, stresses: tuple[Dual, Dual, Dual], load: float,
    forms: Array, i: int,
) -> None:  # fmt: skip
    """The corrections of x, e and y. `stresses` are Δσ′zs, Δσ′zc and the core's excess radially."""
    soil, vertical, excess = stresses
    A, m, gap = c.area, c.core, p.across * (new.us - new.uc)
    whole = A * vertical + (1.0 - A) * soil + (1.0 - m) * new.us + m * new.uc - load
    wall = excess - gap if p.bulges else unknown(new.e, E)
    parts, by_gap, by_T = unknown(new.y, Y), 0.0, 0.0
    if c.shear.perimeter > 0.0:
        by_gap, by_T = -p.across, -1.0 / (A * (1.0 - A))
        parts = vertical - soil - gap + by_T * new.T
    first, second, third = _cross(wall, parts), _cross(parts, whole), _cross(whole, wall)
    scale = -1.0 / (whole[X] * first[X] + whole[E] * first[E] + whole[Y] * first[Y])
    for j in range(3):
        of_whole, of_wall, of_parts = scale * first[j], scale * second[j], scale * third[j]
        of_gap = of_parts * by_gap - of_wall * p.across
        forms[i, j, US], forms[i, j, UC] = of_whole * (1.0 - m) + of_gap, of_whole * m - of_gap
        forms[i, j, T], forms[i, j, S] = of_parts * by_T, of_whole * p.buoyancy
        forms[i, j, ONE] = of_whole * whole.value + of_wall * wall.value + of_parts * parts.value


@inner
def _permeability(initial: float, softening: float, keeps_c: bool, volume: Dual) -> Dual:
    volume = greater(volume, SWOLLEN)
    k = initial * exp(-softening * volume)
    return k / greater(1.0 - volume, THINNEST) if keeps_c else k


@inner
def _water(
    p: Record, new: Record, start: Record, dt: float, c: Constants,
    strains: tuple[Dual, Dual, Dual], forms: Array, i: int,
) -> None:  # fmt: skip
    """The point's part in the two water balances. `strains` are εv, and εz of soil and core."""
    volume, strain, axial = strains
    A, m, e = c.area, c.core, unknown(new.e, E)
    # εv less the core's, written so that it is exactly 0 where the two must be equal.
    more = strain - axial + 2.0 * e / (1.0 - A)
    stored, parted = (1.0 - m) * volume - (A - m) * more, m * (1.0 - A) * more
    new.stored, new.parted = stored.value, parted.value
    kh = _permeability(p.kh, p.kh_softening, p.keeps_ch, volume)
    kv = _permeability(p.kv, p.kv_softening, p.keeps_cv, volume)
    height = greater(1.0 - c.thinning * strain, THINNEST)
    leak = dt * height / (p.around / kh + p.within)
    for quantity, change in ((STORED, stored - start.stored), (PARTED, parted - start.parted)):
        _express(forms, i, quantity, change - leak * (new.us - new.uc))
        forms[i, quantity, US] -= leak.value
        forms[i, quantity, UC] += leak.value
    _express(forms, i, KS, p.soil * kv / height)
    _express(forms, i, KC, (p.core * kv + p.conduit) / greater(1.0 - c.thinning * axial, THINNEST))


@inner
def condense(
    p: Record, old: Record, new: Record, start: Record, step: tuple[float, ...],
    c: Constants, forms: Array, i: int,
) -> None:  # fmt: skip
    """Completes the state `new` from its unknowns, and writes the point's forms.

    `step` is its length, ln(length/t0), the mean total stress, `compress`'s slack and `stone`'s
    firm share.
    """
    dt, log_time, load, slack, firm = step
    A, ratio, shears = c.area, c.area / (1.0 - c.area), c.shear.perimeter > 0.0
    x, e, y = unknown(new.x, X), unknown(new.e, E), unknown(new.y, Y)
    stress, rise, law, new.plastic = compress(p, x, old.highest, start.plastic, log_time, slack)
    kept, growth = distort(p, law - old.volume, x, old.x)
    distortion = kept * old.distortion + growth * 2.0 * ratio * (e - old.e)
    share, denser = off_cap(p, p.cap, distortion)
    volume, tau, star = stiffen(p, law + denser), stress * distortion, rise + share * stress
    strain, soil = volume - 2.0 * ratio * e, star - 2.0 * tau
    new.volume, new.highest, new.distortion = law.value, max(old.highest, new.x), distortion.value

    axial, vertical, radial = strain, soil, soil
    if p.shear > 0.0:
        axial = y if shears else strain
        vertical, radial = stone(p, old, new, axial - old.axial, e - old.e, firm)
    elif shears:
        core, vertical, law, new.core_plastic = compress(
            p, y, old.core_highest, start.core_plastic, log_time, slack
        )
        fading, by_shear = distort(p, law - old.core_volume, y, old.y)
        distortion = fading * old.core_distortion - 2.0 * by_shear * (e - old.e)
        share, denser = off_cap(p, p.core_cap, distortion)
        axial, vertical = stiffen(p, law + denser) + 2.0 * e, vertical + share * core
        vertical, radial = vertical - 2.0 * core * distortion, p.K * vertical + core * distortion
        new.core_volume, new.core_distortion = law.value, distortion.value
        new.core_highest = max(old.core_highest, new.y)
    normal = p.K * star + (1.0 + 1.0 / A) * tau if p.bulges else radial
    excess = radial - normal - hoop(p, e)
    mean, apart = strain + A * (axial - strain), strain - axial
    new.soil, new.vertical, new.radial = soil.value, vertical.value, radial.value
    new.strain, new.apart, new.axial = mean.value, apart.value, axial.value

    _balance(p, new, c, (soil, vertical, excess), load, forms, i)
    _water(p, new, start, dt, c, (volume, strain, axial), forms, i)
    _express(forms, i, STRAIN, mean)
    if shears:
        strength = p.adhesion + p.beta * greater(p.at_rest * p.initial + normal, 0.0)
        above = kept * old.wall_above + growth * (unknown(new.d, D) - old.d) / c.shear.width
        below = kept * old.wall_below
        below = below + growth * (unknown(new.d_below, D) - old.d_below) / c.shear.width
        above, new.slip_above = slide(stress * above, strength, strength, new.slip_above)
        below, new.slip_below = slide(stress * below, strength, strength, new.slip_below)
        new.wall_above, new.wall_below = above.value / stress.value, below.value / stress.value
        _express(forms, i, APART, apart)
        _express(forms, i, WALL_ABOVE, above)
        _express(forms, i, WALL_BELOW, below)
