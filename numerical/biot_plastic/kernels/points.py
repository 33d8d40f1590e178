"""Each point's material law, chosen by its element."""

import math
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.physics.continuum import CamClay, Law, MohrCoulomb
from numerical.biot_plastic.kernels import ELASTIC, FAILING
from numerical.biot_plastic.kernels.cam_clay import cam_clay
from numerical.biot_plastic.kernels.elastic import hooke
from numerical.biot_plastic.kernels.mohr_coulomb import SCRATCH, mohr_coulomb
from numerical.jit import kernel

HOOKE, MOHR_COULOMB, CAM_CLAY = 0, 1, 2


def encode(law: Law) -> tuple[int, list[float]]:
    """A law's kind, and the six constants that its function reads."""
    if isinstance(law, CamClay):
        clay, shear = law.clay, 3 * (1 - 2 * law.nu) / (2 + 2 * law.nu)
        plastic = max(clay.lam - clay.kappa, 1e-6 * clay.lam)
        constants = [clay.kappa, plastic, law.M, shear / clay.kappa, clay.mu, law.reference_time]
        return CAM_CLAY, constants
    if isinstance(law, MohrCoulomb):
        k, m = (math.tan(math.pi / 4 + angle / 2) ** 2 for angle in (law.friction, law.dilation))
        return MOHR_COULOMB, [law.bulk, law.shear, k, m, 2 * law.cohesion * math.sqrt(k), 0.0]
    return HOOKE, [law.bulk, law.shear, 0.0, 0.0, 0.0, 0.0]


def initial_state(law: Law, vertical: Array, horizontal: Array) -> Array:
    """Five numbers for each point, along a new last axis. Only Cam-clay's are not its stress."""
    zero = np.zeros_like(vertical)
    if not isinstance(law, CamClay):
        return np.stack([horizontal, vertical, horizontal, zero, zero], axis=-1)
    p, size = (vertical + 2 * horizontal) / 3, law.initial_size(vertical, horizontal)
    return np.stack([horizontal - p, vertical - p, zero, np.log(p), np.log(size)], axis=-1)


@kernel
def respond(
    kinds: Any,
    constants: Array,
    before: Array,
    strain: Array,
    dt: float,
    state: Array,
    stress: Array,
    D: Array,
    yielding: Any,
) -> None:
    """Takes every (element, point) from the state `before` through a step; fills the last four."""
    work = np.empty(SCRATCH)
    for e in range(strain.shape[0]):
        own = constants[e]
        for i in range(strain.shape[1]):
            sigma, tangent = stress[e, i], D[e, i]
            if kinds[e] == CAM_CLAY:
                flows = cam_clay(own, before[e, i], strain[e, i], dt, state[e, i], sigma, tangent)
            else:
                hooke(own[0], own[1], before[e, i], strain[e, i], sigma, tangent)
                fails = kinds[e] == MOHR_COULOMB and mohr_coulomb(own, sigma, tangent, work)
                flows = FAILING if fails else ELASTIC
                for j in range(4):
                    state[e, i, j] = sigma[j]
                state[e, i, 4] = 0.0
            yielding[e, i] = flows
