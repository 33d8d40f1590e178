"""The strength of each layer, for checks on stability.

    su = su0 + ratio × max(σ′ − σp, 0)     the gain on the virgin line, after Ladd (1991)
    su0 = ratio × σ0 × OCR^0.8             Ladd's SHANSEP, where no su is given

With neither `su` nor `strength_ratio`, su0 takes Mesri's (1975) ratio and nothing is gained.
"""

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array

USUAL_RATIO, RATIO_RANGE = 0.22, (0.18, 0.3)
SAND_ANGLE = 30.0  # degrees, of a drained layer that gives none
_SHANSEP = 0.8
_LIGHT_GROUND = 5.0  # kN/m3, effective, where a weight is not given


def drained_angle(case: Case, index: int) -> float | None:
    """φ′ of a layer that is never undrained: an open one, or a linear one that gives only φ′."""
    soil = case.soil[index]
    if soil.su or soil.strength_ratio:
        return None
    if soil.drained:
        return soil.friction_angle or SAND_ANGLE
    return None if soil.nonlinear or soil.cam_clay else soil.friction_angle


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
