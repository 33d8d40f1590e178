"""The factor of safety on undrained bearing, layer by layer. It is no slope-stability analysis.

    F = (2 + π) su / q                     Prandtl (1920), for a strip on uniform clay
    su = su0 + ratio × max(σ′ − σp, 0)     the gain on the virgin line, after Ladd (1991)
    su0 = ratio × σ0 × OCR^0.8             Ladd's SHANSEP, where no su is given

su is the mean over a layer, and q the pressure on its top. A column's tip divides a layer.
Over their share A of the area, columns bear their bulging capacity (Hughes and Withers 1974) in
place of (2 + π) su.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cellmodel.errors import InputError
from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Layer
from cellmodel.inputs.signals import Array
from cellmodel.physics.hand import hand_methods
from compare.solving.methods import find_model
from stonecol.practice.design.programme import from_rest
from stonecol.practice.design.trial import Trials

NC = 2 + math.pi
_SHANSEP = 0.8
_X, _W = np.polynomial.legendre.leggauss(8)
_DEPTHS, _WEIGHTS = (_X + 1) / 2, _W / 2


@dataclass(frozen=True)
class Bearing:
    """The layer with the least factor of safety at one time."""

    time: float  # s
    layer: int  # of its [[soil]] table, from 0
    factor: float  # (NC × strength + columns) / pressure
    strength: float  # kPa, its mean su then
    columns: float  # kPa, what columns add to its capacity
    pressure: float  # kPa, on its top


def checked_layers(case: Case) -> list[Layer]:
    """Those whose undrained strength is given, or follows from what is given."""
    return [
        layer
        for layer in case.ground.layers
        for soil in [case.soil[layer.index]]
        if not soil.drained
        and (soil.su or (soil.strength_ratio and np.isfinite(case.initial_stress(layer.bottom))))
    ]


def require_strength(case: Case) -> None:
    if not checked_layers(case):
        cause = (
            "is missing; staging needs su, or strength_ratio and unit_weight, in the soft layers"
        )
        raise InputError(cause, "soil.su", case.source)


def column_capacities(case: Case, model: str) -> dict[Layer, float]:
    """The bulging capacity in kPa by layer, with no gain in strength.

    Empty unless the stone's friction angle is given and the model has the columns in it.
    """
    hand, left_out = hand_methods(case), find_model(model).left_out(case)
    if not (hand and hand.column.friction_angle) or {"column.radius", "column.diameter"} & {
        *left_out
    }:
        return {}
    return {check.layer: check.capacity for check in hand.bulging}


def first_strength(case: Case, layer: Layer, z: Array) -> tuple[Array, Array]:
    """su0 at these depths, and the rise in effective stress that comes before any gain."""
    soil, initial = case.soil[layer.index], case.initial_stress(z)
    reserve = (
        law.preconsolidation(initial, z) - initial
        if (law := case.clays[layer.index])
        else np.zeros_like(z)
    )
    if soil.su:
        return np.full_like(z, soil.su), reserve
    return (soil.strength_ratio or 0.0) * initial * (1 + reserve / initial) ** _SHANSEP, reserve


def bearing(trials: Trials, case: Case, times: Array) -> list[Bearing]:
    """At each of these times, just after any jump."""
    layers, ground = checked_layers(case), case.ground
    depths = np.array([layer.top + layer.thickness * _DEPTHS for layer in layers])
    found = trials.at_points(case, times, ["soil"], depths.ravel())
    effective = (found["total_stress_kPa"] - found["u_kPa"]).reshape(len(times), *depths.shape)
    bulging = column_capacities(case, trials.base.model)
    su, added, pressure = np.zeros((3, len(times), len(layers)))
    for i, (layer, z) in enumerate(zip(layers, depths, strict=True)):
        first, reserve = first_strength(case, layer, z)
        gain = np.maximum(effective[:, i] - reserve, 0.0)
        su[:, i] = (first + (case.soil[layer.index].strength_ratio or 0.0) * gain) @ _WEIGHTS
        reaching = case.load.influence([layer.top, layer.bottom], ground.H).max()
        pressure[:, i] = case.history.after(times) * reaching
        if layer in bulging:
            added[:, i] = ground.area_ratio * np.maximum(bulging[layer] - NC * su[:, i], 0.0)
    factors = np.full_like(su, np.inf)
    np.divide(NC * su + added, pressure, out=factors, where=pressure > 0)
    return [
        Bearing(
            float(t), layers[i].index, *(float(x[k, i]) for x in (factors, su, added, pressure))
        )
        for k, (t, i) in enumerate(zip(times, factors.argmin(axis=1), strict=True))
    ]


def placing_times(start: float, end: float) -> Array:
    """When to check a lift."""
    return np.unique(np.linspace(start, end, 5)[1:])


def rising_times(case: Case) -> Array:
    """When to check the whole programme."""
    rises = [(t0, t1) for (t0, q0), (t1, q1) in pairwise(from_rest(case.load.pairs)) if q1 > q0]
    if len(rises) > 40:
        return np.unique([end for _, end in rises])
    return np.unique([t for rise in rises for t in placing_times(*rise)])


def least_bearing(trials: Trials, case: Case) -> Bearing | None:
    """The worst while the load is placed. None with no strength, or no load but suction."""
    if not (checked_layers(case) and (times := rising_times(case)).size):
        return None
    return min(bearing(trials, case, times), key=lambda found: found.factor)
