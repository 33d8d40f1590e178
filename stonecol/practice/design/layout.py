"""The columns or drains of a case in plan and depth, and how much material they take."""

import math
from typing import Any

from cellmodel.inputs.case import Case
from cellmodel.inputs.profile import PATTERN_AREA
from cellmodel.inputs.units import Quantity

WALLS = "walls"  # the only pattern of plane strain
_SLENDER = 0.075  # m; no stone column in the field has so small a radius
_CLOSEST_DRAINS, _DENSEST_COLUMNS = 0.8, 0.4  # m, and an area ratio


def core_name(case: Case) -> str:
    return "drain" if case.drain else "column"


def slender(case: Case) -> bool:
    """Whether it has drains, even if they are given as a column."""
    ground = case.ground
    return bool(case.drain) or (ground.axisymmetric and ground.a < _SLENDER < ground.H / 20)


def closest_built(case: Case) -> float:
    """The radius of the narrowest cell that is usually built."""
    if slender(case):
        return _CLOSEST_DRAINS / spacing_per_radius(own_pattern(case))
    return case.ground.a / _DENSEST_COLUMNS ** (0.5 if case.ground.axisymmetric else 1)


def patterns(case: Case) -> tuple[str, ...]:
    if not case.ground.axisymmetric:
        return (WALLS,)
    return ("triangular", "square", *(["hexagonal"] if case.cell.pattern == "hexagonal" else []))


def own_pattern(case: Case) -> str:
    return case.cell.pattern or patterns(case)[0]


def spacing_per_radius(pattern: str) -> float:
    """Centre-to-centre spacing over the cell's radius, by equal area."""
    return 2.0 if pattern == WALLS else math.sqrt(math.pi / PATTERN_AREA[pattern])


def area_ratio(case: Case, radius: float) -> float:
    """The column's share of the plan area of a cell of this radius."""
    return (case.ground.a / radius) ** (2 if case.ground.axisymmetric else 1)


def quantity(case: Case, radius: float) -> float:
    """Metres of drain, or cubic metres of stone in place, under each square metre of ground."""
    if slender(case):
        return case.ground.length / (math.pi * radius**2)
    return case.ground.length * area_ratio(case, radius)


def quantity_unit(case: Case) -> str:
    return "m/m2" if slender(case) else "m3/m2"


def with_radius(case: Case, radius: float) -> Case:
    return case.replace({"cell.radius": Quantity(radius, "length")})


def with_spacing(case: Case, spacing: float) -> Case:
    """On the case's own grid, or a triangular one if it has none."""
    grid = {} if (pattern := own_pattern(case)) == WALLS else {"cell.pattern": pattern}
    return case.replace({"cell.spacing": f"{spacing:.12g} m", **grid})


def with_length(case: Case, length: float) -> Case:
    changes: dict[str, Any] = {f"{core_name(case)}.length": f"{length:.12g} m"}
    tops = {layer.index: layer.top for layer in reversed(case.ground.layers)}
    for i, soil in enumerate(case.soil):
        if soil.column and tops[i] >= length - 1e-9 * case.ground.H:
            changes[f"soil[{i + 1}].column"] = None
    return case.replace(changes)
