"""A rough measure of what equal strain misses at the ends of a column.

Under a flexible fill the soil takes the whole pressure at the surface, and hands its share to the
column by shear over a short depth. Above a floating tip the column hands it back. There the soil
strains as if untreated, which adds

    ∫ (ε_untreated − ε_treated) exp(−distance from the end/ℓ) dz

to the settlement. The measure serves only to warn; `biot-plastic` solves for it.
"""

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Layer
from cellmodel.inputs.signals import Array
from cellmodel.physics.priebe import priebe_factor

_REACH = 0.5  # ℓ over the width of soil, b − a
_EDGES = (1 - np.cos(np.linspace(0, np.pi, 25))) / 2  # of slices, thin at a layer's faces
_SHARES = np.linspace(0, 1, 41)[:, None]  # of the load, on the soil


def end_settlements(case: Case) -> tuple[float, float, float]:
    """Drained, under the peak load: by equal strain, and what the head and the tip add to it."""
    cell, total, head, tip = case.ground, 0.0, 0.0, 0.0
    reach = _REACH * (cell.b - cell.a)
    for layer in cell.layers:
        edges = layer.top + layer.thickness * _EDGES
        untreated, treated = _strains(case, layer, (edges[1:] + edges[:-1]) / 2)
        total += treated @ np.diff(edges)
        if layer.column:
            head -= reach * (untreated - treated) @ np.diff(np.exp(-edges / reach))
            tip += reach * (untreated - treated) @ np.diff(np.exp((edges - cell.length) / reach))
    return total, head * (case.biot.top == "flexible"), tip * cell.floating


def _strains(case: Case, layer: Layer, z: Array) -> tuple[Array, Array]:
    """With no column, and with one that is elastic up to Priebe's stress and its confinement."""
    A, law = case.ground.area_ratio, case.clays[layer.index]
    load = case.history.peak * case.load.influence(z, case.ground.H)
    rises, initial = _SHARES * load, case.initial_stress(z)
    strains = law.strain(initial, initial + rises, z) if law else rises / layer.soil.M
    if not (case.column and layer.column):
        return strains[-1], strains[-1]
    carried = A * layer.column.M * strains + (1 - A) * rises
    if angle := case.column.yield_angle:
        Kp, K0 = np.tan(np.radians(45 + angle / 2)) ** 2, case.soil[layer.index].K0 or 1.0
        confined = (Kp * K0 - 1) * np.nan_to_num(initial)
        if sleeve := case.column.encasement:
            hoop = np.minimum(sleeve.stiffness * strains / 2, sleeve.strength or np.inf)
            confined = confined + Kp * hoop / case.ground.a
        carried = np.minimum(carried, priebe_factor(A, angle) * rises + A * confined)
    treated = [np.interp(*point) for point in zip(load, carried.T, strains.T, strict=True)]
    return strains[-1], np.array(treated)
