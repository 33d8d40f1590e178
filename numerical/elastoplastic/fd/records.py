"""The tables that compiled code works on, with a row for each slice of ground or stage of load."""

import numpy as np

from cellmodel.physics.elastoplastic import Drivers
from cellmodel.physics.shear import Shear


def _table(names: str) -> np.dtype:
    return np.dtype([(name, np.float64) for name in names.split()], align=True)


SOIL, ELASTIC, MOHR_COULOMB = 0, 1, 2  # the law of the core

# What never changes. `past` is ln(σp/σ0), and `lam` is 0 in a linear layer. `lever` is the
# difference in mean pore pressure between soil and column, over us − uc.
SLICE = _table(
    "h initial past slack least lam kappa mu M K cap core_cap voids adhesion beta kh kv "
    "softening_h softening_v keeps_ch keeps_cv influence headroom from_base drained submerges "
    "core bulges bulk shear sin_friction sin_dilation cohesion K0 hoop_stiffness hoop_strength "
    "lever at_rest sucked"
)
FLOW = _table("around within soil core conduit")  # as `cellmodel.physics.elastoplastic.Flow`
CELL = _table(
    "area_ratio core gamma_w H reference_time sealed membrane drained_base finite lost "
    "load settlement precision "  # the scales of error, and Newton's tolerance on them
    + " ".join(Shear._fields)  # all 0 for equal strain
)
# `flow` is 0 before a drain is installed. `first` limits the first step.
STAGE = _table("length jumps flow first")
LOAD, SUCTION, TOP, BASE, SINKABLE, FILL = range(len(Drivers._fields))

# The unknowns are s, x, y and d. s is ln(σ*/σ0), or Δσ*/M in a linear layer; x is e where the core
# bulges, and us − uc elsewhere. With shear, y is a column's εz or the s of a core of soil, and d is
# that of the slice's top. `p` and `q` are the rises in the column's mean and deviator stress.
STATE = _table(
    "s x y d e strain apart soil column us uc "  # as in `Fields`
    "rise plastic highest tau volume core_rise core_plastic core_highest core_tau core_volume "
    "axial p q yielded d_bottom wall_top wall_bottom arch arch_stiffness "
    "stone_side top_side bottom_side arch_side"  # the limit that each was on in the last iteration
)
