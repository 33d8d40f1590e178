"""What both methods of the coupled section take as given: its fill, soil and drains. No solving.

Drains and columns are a sink, (u − u_drain)/R. To the cell's R, the resistance along the core adds
that of an even inflow between its outlets (Hansbo 1981).
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cellmodel.inputs.signals import Array, History
from cellmodel.physics import continuum, strength
from cellmodel.physics.continuum import Block, Continuum, Elastic, Fill
from cellmodel.physics.elastoplastic import Stratum, UnitCell
from cellmodel.physics.section import Geometry

SHEET_STRAIN = 0.05  # at which a sheet with no stated stiffness has its strength
MARGIN = 1.15  # the least strength of clay, over its shear stress at rest
_PEAK = 0.02  # of the base: the width that a pointed crest is given
_FACE = 1.3  # the factor of safety that the fill's face is given
_LEAST_COHESION = 1.0  # kPa, of fill


def crest(shape: Geometry, height: float) -> float:
    """Where the fill's side is at a height, without its berm."""
    return max(shape.edge(height), _PEAK * shape.toe) if height > 0 else shape.toe


def section_fill(shape: Geometry) -> Fill:
    """The cell's, with the cohesion that its face needs."""
    fill = continuum.fill(shape.case)
    cohesion = max(fill.law.cohesion, face_cohesion(shape))
    return replace(fill, law=replace(fill.law, cohesion=cohesion))


def face_cohesion(shape: Geometry) -> float:
    """What keeps the fill's face from ravelling on firm ground, by Taylor's (1937) chart.

    Its stability number is nearly straight in the slope, from 0 at φ.
    """
    fill, height = shape.case.load.material, shape.case.thickness.peak
    friction = math.atan(math.tan(continuum.fill(shape.case).law.friction) / _FACE)
    number = 0.2 * (math.atan2(1, shape.run) - friction) / (math.pi / 2 - friction)
    return max(_FACE * number * fill.unit_weight * height, _LEAST_COHESION)


def natural(ground: Continuum, stratum: Stratum) -> Block:
    """A stratum's soil, with no smear."""
    last = [block for block in ground.blocks if block.top == stratum.top][-1]
    soil = ground.case.ground.layer_at((stratum.top + stratum.bottom) / 2).soil
    return replace(last, zone=replace(last.zone, kh=soil.kh, kv=soil.kv, kh_outer=None), early=None)


def linear_strength(
    ground: Continuum, block: Block
) -> tuple[float, Callable[[Array], Array]] | None:
    """φ′ of elastic soil that gives su, and by depth the cohesion that has it in plane strain.

    Undrained, the mean stress in the plane stays as it is.
    """
    case, soil = ground.case, ground.case.soil[block.index]
    if soil.drained or not (isinstance(block.law, Elastic) and (soil.su or soil.strength_ratio)):
        return None
    friction = math.radians(strength.long_term_angle(case, block.index))

    def cohesion(z: Array) -> Array:
        vertical, horizontal = ground.initial_stress(block, z)
        su = strength.undrained(case, block.index, z, np.zeros_like(z))
        wanted = np.maximum(su, MARGIN * np.abs(vertical - horizontal) / 2)
        return (wanted - (vertical + horizontal) / 2 * math.sin(friction)) / math.cos(friction)

    return friction, cohesion


def resistance(cell: UnitCell, stratum: Stratum, kh: Array | float, z: Array) -> Array:
    """R, where the soil's permeability is kh."""
    (above, _), (below, _) = outlets(cell, stratum)
    flow = stratum.flow
    return flow.around / kh + flow.within + (z - above) * (below - z) / 2 / flow.conduit


def outlets(cell: UnitCell, stratum: Stratum) -> list[tuple[float, History]]:
    """The core's nearest above and below, with their pressures. A closed tip mirrors the upper."""
    ground, water = cell.case.ground, cell.case.water
    found = [(0.0, water.top - cell.case.suction)]
    for each in (each for each in cell.strata if each.drained):
        found += [(z, water.open_to(each.bottom)) for z in (each.top, each.bottom)]
    found += [(ground.H, water.base)] if ground.drained_base else []
    upper = [each for each in found if each[0] <= stratum.top][-1]
    reached = (each for each in found if stratum.bottom <= each[0] <= ground.length * (1 + 1e-9))
    return [upper, next(reached, (2 * ground.length - upper[0], upper[1]))]
