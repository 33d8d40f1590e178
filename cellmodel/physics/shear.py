"""Shear between column and soil in the `elastoplastic` cell: its constants, and no solving.

The soil settles by d(z) more than the core, as a mean over Alamgir's (1996) shape
φ(r) = ln(r/a) − (r² − a²)/(2b²). T(z) is the load that the core has drawn from the soil, per unit
of the cell's area, and τw is the shear on the wall:

    core:  Δσ′zc + uc = q I + T/A          soil:  Δσ′zs + us = q I − T/(1 − A)
    ∂T/∂z = perimeter × τw                 ∂d/∂z = εzc − εzs,   d = 0 at the base
    dτw = G dd/width − τw dεp/κ            |τw| ≤ c cos φ + σ′n sin φ

σ′n is the soil's radial stress at the wall under its mean pore pressure, since the slip can pass
through clay that has not yet drained.
A raft holds d at 0 on top, but pulls on neither: −A q ≤ T ≤ (1 − A) q.
A fill h thick is the same pair of bars, elastic up to its strength:

    dT = stiffness × tanh(h/decay) dd
    T ≤ `hung` on the wall's plane, and (q + bond) × onto_column, which crushes the fill there

The same two limits, with core and ring exchanged, hold for −T. In all of them q is the load at
the surface, less what `submerge` takes off there.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Ground
from cellmodel.inputs.profile import Soil
from cellmodel.inputs.signals import Array

# Shear can take all the stress off the clay, where its logarithmic law has no answer. So below this
# ln(σ*/σ0) the law runs on along its tangent.
SLACK = math.log(0.05)
_RAFT = 1e10  # kPa/m: T over d while it touches both


class Shear(NamedTuple):
    perimeter: float  # of the wall, over the cell's area
    width: float  # d over the shear strain at the wall
    raft: float  # its stiffness; 0 if there is none
    stiffness: float  # the rest is the fill's
    decay: float
    weight: float
    friction: float
    active: float  # Ka
    bond: float  # c cot φ
    onto_column: float
    onto_soil: float


def shear(case: Case) -> Shear | None:
    """None for equal strain, which a drain and a wall that cannot bulge keep too."""
    options, ground, fill = case.elastoplastic, case.ground, case.load.material
    if case.column is None or options.equal_strain or not options.bulging:
        return None
    A, angle = ground.area_ratio, math.radians(fill.friction_angle)
    perimeter, width = 2 * A / ground.a, ground.a * _mean_shape(A) / (1 - A)
    # Core and ring of the fill strain in opposite ways, and each is free to squeeze the other.
    bars = A * (1 - A) * fill.E / (1 - fill.nu**2)
    spring = perimeter * fill.E / (2 + 2 * fill.nu) / width
    # Two Rankine zones side by side: at the wall one vertical stress is at most Kp² times the
    # other. A ring that the core expands has stresses that fall outwards as r^(Ka − 1).
    Kp = math.tan(math.pi / 4 + angle / 2) ** 2
    power = (1 + 1 / Kp) / 2
    outward, inward = Kp**2 * power * (1 - A) / (A ** (1 - power) - A) - 1, Kp**2 - 1
    return Shear(
        perimeter,
        width,
        raft=_RAFT if case.biot.top == "rigid" else 0.0,
        stiffness=math.sqrt(bars * spring),
        decay=math.sqrt(bars / spring),
        weight=float(fill.unit_weight),
        # A band that shears with no dilation carries c cos φ + σ sin φ (Davis 1968).
        friction=perimeter * math.sin(angle),
        active=1 / Kp,
        bond=fill.cohesion / math.tan(angle),
        onto_column=A * (1 - A) * outward / (1 + A * outward),
        onto_soil=A * (1 - A) * inward / (1 + (1 - A) * inward),
    )


def hung(fill: Any, sinking: float, q: float, h: float) -> float:
    """The load that a share of the fill's plan, as it sinks, can hang on the rest.

    This is Terzaghi's (1943) trapdoor. The horizontal stress is the sinking part's vertical one,
    until the standing part yields and presses with Ka times its own. `fill` has `Shear`'s fields.
    Depths are over h, and stresses include the bond. The methods compile this function.
    """
    own, standing = min(fill.weight * h, q), 1 - sinking
    top, fading = q - own + fill.bond, fill.friction * h / sinking
    if fading < 1e-6:
        return float(fill.friction * h * (top + own / 2))
    deep, ratio = own / fading, fill.active / (standing + fill.active * sinking)
    left = deep + (top - deep) * math.exp(-fading)
    if left >= ratio * (top + own):
        return float(sinking * (top + own - left))
    z = 0.0 if top > deep else 1.0  # where it yields; Newton's method is monotonic from this end
    for _ in range(50):
        above = (top - deep) * math.exp(-fading * z)
        step = (deep + above - ratio * (top + own * z)) / (fading * above + ratio * own)
        z += step
        if abs(step) < 1e-8:
            break
    growth = fill.friction * h * fill.active / standing
    start = ratio * (top + own * z) / fill.active + own / growth
    return float(
        standing * (start * math.exp(min(growth * (1 - z), 50.0)) - own / growth - top - own)
    )


def wall_strength(soil: Soil) -> tuple[float, float, float]:
    """c cos φ, sin φ and the soil's σ′r/σ0 at rest. With no friction angle it does not slip."""
    if soil.friction_angle is None:
        return math.inf, 0.0, 0.0
    angle = math.radians(soil.friction_angle)
    at_rest = 1 - math.sin(angle) if soil.nonlinear else soil.K0 or 1.0
    return float(soil.cohesion or 0.0) * math.cos(angle), math.sin(angle), at_rest


def settlement_shape(ground: Ground, r: Array) -> Array:
    """φ(r) over its mean in the soil; 0 in the core."""
    x, A = np.maximum(r / ground.a, 1.0), ground.area_ratio
    return np.asarray((np.log(x) - A * (x**2 - 1) / 2) / _mean_shape(A))


def _mean_shape(A: float) -> float:
    return -math.log(A) / (2 - 2 * A) - (3 - A) / 4
