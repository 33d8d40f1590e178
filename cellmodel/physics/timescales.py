"""Bounds on a case's time scale, and times that span its consolidation."""

import math

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Ground, Layer
from cellmodel.inputs.signals import Array
from cellmodel.physics.stress import ratio_history


def decay_bounds(case: Case) -> tuple[float, float]:
    """The soil's shortest drainage time, and a time that no model's slowest decay exceeds."""
    ground = case.ground
    storage = sum(layer.thickness / min(z.M for z in layer.zones) for layer in ground.layers)
    resistance = sum(layer.thickness / min(z.kv for z in layer.zones) for layer in ground.layers)
    slow = ground.gamma_w * storage * resistance
    fast = min(_drainage_time(ground, layer) for layer in ground.layers)
    for layer in ground.layers:
        if layer.column:
            across = ground.gamma_w * ground.b**2 / min(z.M for z in layer.zones)
            reach = 1 + math.log(ground.b / layer.zones[0].outer)
            slow = max(slow, across * reach / min(min(z.kh, layer.soil.kh) for z in layer.zones))
    if case.cell.top == "impervious" and case.core:  # all the water may have to pass up the core
        up = sum(layer.thickness / layer.zones[0].kv for layer in ground.layers if layer.column)
        slow += ground.gamma_w * storage * up * (ground.b / ground.layers[0].zones[0].outer) ** 2
    return fast, slow


def first_decay(case: Case) -> float:
    """The shortest drainage time among layers that matter: a thin, stiff seam does not."""
    layers = sorted(case.ground.layers, key=lambda layer: _drainage_time(case.ground, layer))
    compliance = np.cumsum([layer.thickness / layer.soil.M for layer in layers])
    return _drainage_time(case.ground, layers[np.searchsorted(compliance, 0.02 * compliance[-1])])


def _drainage_time(ground: Ground, layer: Layer) -> float:
    down = ground.drainage_length**2 / layer.soil.kv
    across = (ground.b - ground.a) ** 2 / layer.soil.kh if layer.column else math.inf
    return ground.gamma_w * min(down, across) / layer.soil.M


def load_knots(case: Case) -> Array:
    """The times at which the load, the drainage or the stress ratio changes course."""
    return np.union1d(case.knots, ratio_history(case).knots)


def survey_times(case: Case, per_decade: int = 4) -> Array:
    """Times that surely span the consolidation, after the first load and after the last."""
    fast, slow = first_decay(case), decay_bounds(case)[1]
    if any(soil.nonlinear or soil.Ck for soil in case.soil):
        slow *= 100  # k falls as it compresses
    knots = load_knots(case)
    ages = np.geomspace(
        1e-3 * fast, 30 * slow, math.ceil(per_decade * math.log10(3e4 * slow / fast))
    )
    return np.unique(np.concatenate([ages, knots, knots[-1] + ages]))
