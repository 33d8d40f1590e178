"""The records that compiled code reads and writes, in kN, m and s."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cellmodel.physics.elastoplastic import Drivers
from cellmodel.physics.shear import Shear

Record: TypeAlias = Any
Records: TypeAlias = np.ndarray


def _floats(names: str) -> list[tuple[str, type]]:
    return [(name, np.float64) for name in names.split()]


# A material point. Each node has one; a node between two strata has one in each.
POINT = np.dtype(
    [
        ("node", np.int64),
        *_floats("z weight influence headroom from_base"),
        *_floats("buoyancy"),  # γw where the ground submerges, else 0
        *_floats("initial M K kappa lam mu voids"),  # σ0 and the soil's constants; κ = 0 if linear
        *_floats("past floor"),  # ln(σp/σ0), and the x below which clay is linear
        *_floats("cap core_cap"),  # as in `Stratum`
        *_floats("adhesion beta at_rest"),  # the wall's strength
        *_floats("bulk shear K0"),  # the column's; 0 where the core has the soil's law
        *_floats("passive dilatancy crushing"),  # tan²(45° + φ/2), the same of ψ, and 2c√passive
        *_floats("sleeve bursting"),  # J/a and T/a
        *_floats("across"),  # (the soil's mean u − the column's)/(us − uc)
        *_floats("kh kv kh_softening kv_softening around within soil core conduit"),
        *_floats("soil_suction core_suction"),  # the suction's share in a held pressure
        *_floats("above below"),  # the lengths of the elements of its own stratum, or 0
        *((name, np.bool_) for name in ("soil_held", "core_held", "keeps_ch", "keeps_cv")),
        ("bulges", np.bool_),
        ("flows", np.bool_),  # whether an element that carries flow lies just below
    ],
    align=True,
)

STATE = np.dtype(
    [
        # The point's unknowns: x is ln(σ*/σ0), or εv in a linear layer; y is a column's εz, or
        # the x of a core of soil. Then the node's: d is the element's above, or the surface's.
        *_floats("x e y us uc T d"),
        *_floats("strain apart soil vertical radial yielded"),  # as in `Fields`, and Δσ′rc
        *_floats("axial stored parted"),  # εzc, and the volumes in the two water balances
        # Of the soil and of a core of soil: εv by the logarithmic law, εp and the greatest x.
        *_floats("volume plastic highest core_volume core_plastic core_highest"),
        *_floats("distortion core_distortion wall_above wall_below"),  # τ/σ*, or τ if linear
        *_floats("d_below fill"),  # and the fill's thickness
        *_floats("edge slip_above slip_below arch"),  # where each law was in the last iteration
    ]
)

# What a stage's backward step starts from.
ORIGIN = np.dtype(_floats("stored parted plastic core_plastic"))

# How far a stage of loading has come. `step` is the next to try and `opening` the first taken;
# `largest` is the greatest settlement so far, and `trouble` the depth at which it had to stop.
CLOCK = np.dtype(_floats("age step opening largest trouble"))


class Constants(NamedTuple):
    area: float  # A
    core: float  # m
    reference_time: float
    thinning: float  # 1 in finite strain, else 0
    shear: Shear  # all 0 for equal strain
    lost: float  # the share of σ0 at which the ground has lost its stress
    pressure: float  # the scale of pressures
    accuracy: float  # of one step, as a share of the scales
    growth: float  # a step may be this share of the age, whatever happens in thin zones


class Span(NamedTuple):
    """The drivers change steadily from `start` on. A jump has the length 1, in no time."""

    start: float
    length: float
    values: Drivers
    rates: Drivers
    instant: bool
    sudden: bool  # it follows a jump
