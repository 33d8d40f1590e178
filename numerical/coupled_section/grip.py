"""The share of its stiffness that a column shows, since it punches into the fill and at its tip.

Column and soil are two elastic bars joined by shear, as in `cellmodel.physics.shear`. Under a unit
load, the column draws T(z) from the soil, and the soil settles past it by d = T′/k:

    (T′/k)′ = (1 + T/A)/Mc − (1 − T/(1 − A))/Ms

The share is what gives a column of equal strain the same mean strain at each depth.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_banded

from cellmodel.inputs.case import Case
from cellmodel.inputs.options import Elastoplastic
from cellmodel.inputs.signals import Array
from cellmodel.physics.shear import shear

_SLICES = 40  # in each layer
_RIGIDITY = 2 / 7  # G/M, at a Poisson's ratio of 0.3


def grip(case: Case) -> Callable[[Array], Array]:
    """Against depth."""
    ground, A = case.ground, case.ground.area_ratio
    joint = shear(case.model_copy(update={"elastoplastic": Elastoplastic()}))
    assert joint
    turns = (1 - np.cos(np.linspace(0, np.pi, _SLICES + 1))) / 2
    h = np.concatenate([layer.thickness * np.diff(turns) for layer in ground.layers])
    Mc, Ms = np.repeat([(x.zones[0].M, x.soil.M) for x in ground.layers], _SLICES, axis=0).T
    # T is even in each slice, and steps by k d at each face: the top's joins the fill.
    k = joint.perimeter / joint.width * _RIGIDITY * Ms * h
    fill = joint.stiffness * math.tanh(case.thickness.peak / joint.decay)
    top = joint.raft or (fill if case.biot.top == "fill" else 0.0)
    gives = 1 / np.append(top + k[0] / 2, (k[1:] + k[:-1]) / 2)
    diagonal = gives + np.append(gives[1:], 0.0) + h / (A * Mc) + h / ((1 - A) * Ms)
    bands = np.array([-gives, diagonal, np.roll(-gives, -1)])
    T = solve_banded((1, 1), bands, h / Ms - h / Mc)
    strain = (A + T) / Mc + (1 - A - T) / Ms
    share = (1 / strain - (1 - A) * Ms) / (A * Mc)
    kept = share.clip(np.minimum(Ms / Mc, 1.0), 1.0)
    return lambda z: np.asarray(np.interp(z, np.cumsum(h) - h / 2, kept))
