"""Groundwater: the levels that have long stood, and their later changes."""

from collections.abc import Sequence
from dataclasses import dataclass

from cellmodel.inputs.profile import InSitu, Soil
from cellmodel.inputs.signals import History
from cellmodel.inputs.table import KeyProblem


@dataclass(frozen=True, eq=False)
class Water:
    """Levels in m. `top` and `base` are the excess pressures at those boundaries, in kPa.

    Water that ponds on the ground raises total stress and pore pressure alike, so both leave it
    out. The surface, a column's or drain's head and a drained layer above `aquifer` have `top`.
    """

    table: float  # its first depth; negative above the ground
    head: float  # the first at the base, above the original ground
    aquifer: float  # the depth from which drained layers are open to the base; H if none is
    depth: History  # of the water table, and at least 0
    pond: History  # the depth of water on the original ground
    top: History
    base: History

    def open_to(self, z: float) -> History:
        """The excess pressure in a drained layer at this depth."""
        return self.base if z > self.aquifer else self.top


def water(
    in_situ: InSitu, otherwise: float, soils: Sequence[Soil], drained_base: bool, gamma_w: float
) -> Water:
    """`otherwise` is the water table's depth where `in_situ` gives none."""
    given = otherwise if in_situ.water_table is None else in_situ.water_table
    first, table = _first(given), History.standing(given)
    depth, pond = table.positive(), (table * -1.0).positive()
    top = (depth - max(first, 0.0)) * -gamma_w
    closed = max((i for i, soil in enumerate(soils, 1) if not soil.drained), default=0)
    aquifer = float(sum(soil.thickness for soil in soils[:closed]))
    if in_situ.base_head is None:
        return Water(first, -first, aquifer, depth, pond, top, top)
    if not (drained_base or soils[-1].drained):
        cause = 'needs cell.base = "drained", or a last layer that is drained'
        raise KeyProblem("ground.base_head", cause)
    if first >= aquifer:
        cause = "needs ground that is not drained between the water table and the base"
        raise KeyProblem("ground.base_head", cause)
    head = _first(in_situ.base_head)
    base = (History.standing(in_situ.base_head) - pond - (head - max(-first, 0.0))) * gamma_w
    return Water(first, head, aquifer, depth, pond, top, base)


def _first(given: float | tuple[tuple[float, float], ...]) -> float:
    return float(given[0][1] if isinstance(given, tuple) else given)
