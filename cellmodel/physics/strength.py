"""The strength of each layer, for checks on stability.

    su = su0 + ratio × max(σ′ − σp, 0)     the gain on the virgin line, after Ladd (1991)
    su0 = ratio × σ0 × OCR^0.8             Ladd's SHANSEP, where no su is given

With neither `su` nor `strength_ratio`, su0 takes Mesri's (1975) ratio and nothing is gained.
"""

import math

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array

USUAL_RATIO, RATIO_RANGE = 0.22, (0.18, 0.3)
SAND_ANGLE, CLAY_ANGLE = 30.0, 25.0  # degrees, of layers that give none
_SHANSEP = 0.8
_TURNS = np.linspace(0, np.pi / 2, 7)
_LIGHT_GROUND = 5.0  # kN/m3, effective, where a weight is not given


def drained_angle(case: Case, index: int) -> float | None:
    """φ′ of a layer that is never undrained: an open one, or a linear one that gives only φ′."""
    soil = case.soil[index]
    if soil.su or soil.strength_ratio:
        return None
    if soil.drained:
        return soil.friction_angle or SAND_ANGLE
    return None if soil.nonlinear or soil.cam_clay else soil.friction_angle


def long_term_angle(case: Case, index: int) -> float:
    """φ′ of any layer."""
    soil = case.soil[index]
    return soil.friction_angle or (SAND_ANGLE if soil.drained else CLAY_ANGLE)


def assumed_layers(case: Case) -> list[int]:
    """Those whose undrained strength follows from the usual ratio alone."""
    return [
        i
        for i, soil in enumerate(case.soil)
        if not (soil.su or soil.strength_ratio or drained_angle(case, i))
    ]


def overburden(case: Case, z: Array) -> Array:
    """σ0 in kPa, and a low estimate of it below a layer whose weight is not given."""
    known = case.initial_stress(z)
    return np.where(np.isnan(known), case.in_situ.surface_pressure + _LIGHT_GROUND * z, known)


def undrained(case: Case, index: int, z: Array, rise: Array) -> Array:
    """su in kPa at depths z in one layer, once the vertical effective stress has risen so far."""
    soil, initial, law = case.soil[index], overburden(case, z), case.clays[index]
    reserve = law.preconsolidation(initial, z) - initial if law else np.zeros_like(initial)
    if soil.su:
        top = sum(above.thickness for above in case.soil[:index])
        first = soil.at("su", np.clip((z - top) / soil.thickness, 0.0, 1.0))
    else:
        ocr = 1 + reserve / initial if law else 1.0
        first = (soil.strength_ratio or USUAL_RATIO) * initial * ocr**_SHANSEP
    return np.asarray(first + (soil.strength_ratio or 0.0) * np.maximum(rise - reserve, 0.0))


def in_stone(
    friction_angle: float, cohesion: float, area_ratio: float, su: Array, own: Array, mean: Array
) -> tuple[Array, Array]:
    """A column's greatest shear stress in clay that is failing: pushed down, and pushed sideways.

    `own` is the column's vertical effective stress, and `mean` that of the cell, both less the
    column's pore pressure. Column and clay have one horizontal stress, so the clay bounds it:

        down:      σ′x = (mean − 2 (1 − A) su − 2 A c √Kp)/(A Kp + 1 − A),  σ′z ≤ own
        sideways:  σ′x = (mean + 2 (1 − A) su + 2 A c/√Kp)/(A/Kp + 1 − A),  σ′z ≥ 0
    """
    A, root = area_ratio, math.tan(math.radians(45 + friction_angle / 2))
    Kp, bond = root**2, 2 * cohesion * root
    lateral = (mean - 2 * (1 - A) * su - A * bond) / (A * Kp + 1 - A)
    pushed = (mean + 2 * (1 - A) * su + A * bond / Kp) / (A / Kp + 1 - A)
    down, sideways = (
        (major - ((major - bond) / Kp).clip(0)).clip(0) / 2
        for major in (np.minimum(own, Kp * lateral + bond), pushed)
    )
    return down, sideways


def with_columns(soil: Array, stone: Array, area_ratio: float, sine: Array) -> Array:
    """The strength of treated ground on a plane that dips at α, from its two materials' strengths.

    Upright columns share the soil's shear stress τ on level planes, where they would only tilt, and
    add their strength to the vertical stress. This is the lower bound of Jellali, Bouassida and de
    Buhan (2005), for strengths ks and kc:

        k(α) = max over τ ≤ ks of  τ |cos 2α| + [(1 − A) √(ks² − τ²) + A √(kc² − τ²)] |sin 2α|

    It is the mean by area at 45°, and the soil's alone at 0°. Weaker columns count by area.
    """
    A, across, along = area_ratio, np.abs(1 - 2 * sine**2), 2 * np.abs(sine) * np.sqrt(1 - sine**2)
    best = np.zeros(())
    for turn in _TURNS:
        tau = soil * math.sin(turn)
        upright = (1 - A) * soil * math.cos(turn) + A * np.sqrt((stone**2 - tau**2).clip(0))
        best = np.maximum(best, tau * across + upright * along)
    return np.asarray(np.minimum(np.maximum(best, soil), (1 - A) * soil + A * stone))
