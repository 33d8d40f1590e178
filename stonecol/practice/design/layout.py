"""The columns or drains of a case in plan and depth, and how much material they take."""

import math
from typing import Any

from cellmodel.inputs.case import Case
from cellmodel.inputs.profile import PATTERN_AREA
from compare.solving.methods import find_model

WALLS = "walls"  # the only pattern of plane strain
_SLENDER = 0.075  # m; no stone column in the field has so small a radius
_CLOSEST_DRAINS, _DENSEST_COLUMNS = 0.9, 0.4  # that a rig can place: m, and an area ratio
_SPECIMEN = 1.0  # m; shallower ground is a laboratory's, where no rig works
_CLOSEST, _WIDEST = 1.2, 30.0  # b/a
_WIDEST_DRAINS, _REACH = 200.0, 5.0  # drains are followed on to this b/a, or to this radius in m


def core_name(case: Case) -> str:
    return "drain" if case.drain else "column"


def slender(case: Case) -> bool:
    """Whether it has drains, even if they are given as a column."""
    ground = case.ground
    return bool(case.drain) or (ground.axisymmetric and ground.a < _SLENDER < ground.H / 20)


def spacing_counts(case: Case, model: str) -> bool:
    """Whether the case has columns or drains, and the model takes notice of them."""
    sizes = {"cell.radius", "cell.spacing", "cell.area_ratio"}
    return bool(case.core) and not sizes & {*find_model(model).left_out(case)}


def closest_built(case: Case) -> float:
    """The closest spacing that a rig can place, on the case's own grid."""
    ground = case.ground
    if slender(case) and ground.H > _SPECIMEN:
        return _CLOSEST_DRAINS
    radius = ground.a / _DENSEST_COLUMNS ** (0.5 if ground.axisymmetric else 1)
    return radius * spacing_per_radius(own_pattern(case))


def spacing_range(case: Case) -> tuple[float, float]:
    """From what a rig can place, or where given smear zones meet, to a cell past any use."""
    a, per_radius = case.ground.a, spacing_per_radius(own_pattern(case))
    smear = case.smear.radius if case.smear else 0.0
    closest = max(closest_built(case), per_radius * max(_CLOSEST * a, smear))
    widest = max(_WIDEST * a, min(_WIDEST_DRAINS * a, _REACH))
    if case.load.spread:
        widest = min(widest, loaded_width(case) / 2)
    closest = math.ceil(100 * closest - 1e-9) / 100
    return closest, max(per_radius * widest, spacing(case), closest)


def loaded_width(case: Case) -> float:
    """An embankment's base or a footing's diameter; infinite if the load has no shape."""
    load = case.load
    if load.embankment:
        return load.embankment.base_width
    return load.footing.diameter if load.footing else math.inf


def treated_width(case: Case) -> float:
    given = case.section.treated_width
    return loaded_width(case) if given is None else given


def spacing(case: Case) -> float:
    """Centre to centre, on the case's own grid."""
    return float(case.cell.spacing or case.ground.b * spacing_per_radius(own_pattern(case)))


def patterns(case: Case) -> tuple[str, ...]:
    if not case.ground.axisymmetric:
        return (WALLS,)
    return ("triangular", "square", *(["hexagonal"] if case.cell.pattern == "hexagonal" else []))


def own_pattern(case: Case) -> str:
    return case.cell.pattern or patterns(case)[0]


def spacing_per_radius(pattern: str) -> float:
    """Centre-to-centre spacing over the cell's radius, by equal area."""
    return 2.0 if pattern == WALLS else math.sqrt(math.pi / PATTERN_AREA[pattern])


def quantity(case: Case) -> float:
    """Metres of drain, or cubic metres of stone in place, under each square metre of ground."""
    ground = case.ground
    return ground.length * (1 / (math.pi * ground.b**2) if slender(case) else ground.area_ratio)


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
