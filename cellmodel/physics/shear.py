"""Shear between column and soil in the `elastoplastic` cell: its constants, and no solving.

The soil settles by d(z) more than the core, as a mean over Alamgir's (1996) shape
φ(r) = ln(r/a) − (r² − a²)/(2b²). T(z) is the load that the core has drawn from the soil, per unit
of the cell's area, and τw is the shear on the wall:

    core:  Δσ′zc + uc = q I + T/A          soil:  Δσ′zs + us = q I − T/(1 − A)
    ∂T/∂z = perimeter × τw                 ∂d/∂z = εzc − εzs,   d = 0 at the base
    dτw = G dd/width − τw dεp/κ            |τw| ≤ c + (1 − sin φ) tan φ σ*

A raft holds d at 0 on top, but pulls on neither: −A q ≤ T ≤ (1 − A) q.
A fill h thick is the same pair of bars, elastic up to its strength:

    dT = stiffness × tanh(h/decay) dd
    |T| ≤ h (cohesion + friction × its mean vertical stress)          it shears above the wall
    −(q + bond) × onto_soil ≤ T ≤ (q + bond) × onto_column            it is crushed on either
"""

import math
from typing import NamedTuple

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
    cohesion: float
    friction: float
    bond: float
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
    # Two Rankine zones side by side: one vertical stress is at most Kp² times the other.
    Kp = math.tan(math.pi / 4 + angle / 2) ** 2
    gain = Kp**2 - 1
    return Shear(
        perimeter,
        width,
        raft=_RAFT if case.biot.top == "rigid" else 0.0,
        stiffness=math.sqrt(bars * spring),
        decay=math.sqrt(bars / spring),
        weight=float(fill.unit_weight),
        # A band that shears with no dilation carries c cos φ + σ sin φ (Davis 1968).
        cohesion=perimeter * fill.cohesion * math.cos(angle),
        friction=perimeter * math.sin(angle),
        bond=fill.cohesion / math.tan(angle),
        onto_column=A * (1 - A) * gain / (1 + A * gain),
        onto_soil=A * (1 - A) * gain / (1 + (1 - A) * gain),
    )


def wall_strength(soil: Soil) -> tuple[float, float]:
    """c and β in c + β σ* (Burland 1973). A layer with no friction angle does not slip."""
    if soil.friction_angle is None:
        return math.inf, 0.0
    angle = math.radians(soil.friction_angle)
    return float(soil.cohesion or 0.0), (1 - math.sin(angle)) * math.tan(angle)


def settlement_shape(ground: Ground, r: Array) -> Array:
    """φ(r) over its mean in the soil; 0 in the core."""
    x, A = np.maximum(r / ground.a, 1.0), ground.area_ratio
    return np.asarray((np.log(x) - A * (x**2 - 1) / 2) / _mean_shape(A))


def _mean_shape(A: float) -> float:
    return -math.log(A) / (2 - 2 * A) - (3 - A) / 4
