"""The widest spacing that meets a target."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from cellmodel.inputs.case import Case
from compare.solving.methods import find_model
from stonecol.practice.design import layout
from stonecol.practice.design.scheme import Lever, Scheme
from stonecol.practice.design.search import Search, Status
from stonecol.practice.design.trial import Target, Trials

_CLOSEST, _WIDEST = 1.2, 30.0  # b/a, for columns
_SLENDER, _REACH = 200.0, 5.0  # drains are followed on to this b/a, or to this radius in m
_STRIDE = 1.31  # between the cells that are scanned
CENTIMETRE = 0.01


@dataclass(frozen=True)
class Spacing:
    """`found`: the widest cell that meets the target. `any`: the widest tried, which still does.
    `none`: the best tried, which does not."""

    status: Status
    radius: float
    area_ratio: float
    spacings: Mapping[str, float]  # m, by pattern
    reached: float  # the degree or the remaining settlement (m) in that cell
    limit: str = ""  # what ended the search, if the target did not
    closest: Mapping[str, float] | None = None  # m, by pattern, if closer spacings miss the target


def spacing_counts(case: Case, model: str) -> bool:
    """Whether the case has columns or drains, and the model takes notice of them."""
    if not case.core:
        return False
    return "cell.radius" not in find_model(model).left_out(layout.with_radius(case, case.ground.b))


def radius_range(case: Case) -> tuple[float, float]:
    ground = case.ground
    smear = max((z.outer for z in ground.layers[0].zones if z.name == "smear"), default=0.0)
    touching = 2 * ground.a / min(map(layout.spacing_per_radius, layout.patterns(case)))
    closest = max(_CLOSEST * ground.a, smear, touching)
    widest = max(_WIDEST * ground.a, min(_SLENDER * ground.a, _REACH))
    return min(closest, ground.b), max(widest, ground.b)


def widest_spacing(
    trials: Trials, case: Case, target: Target, rough: bool = False
) -> tuple[Spacing, Scheme]:
    """Widens the cell until the target is first missed. `rough` serves for a chart."""
    per_radius = layout.spacing_per_radius(layout.own_pattern(case))
    closest, widest = (per_radius * radius for radius in radius_range(case))
    if rough:
        closest = max(closest, per_radius * min(layout.closest_built(case), case.ground.b))
    lever = Lever("spacing", partial(layout.with_spacing, case), CENTIMETRE, closest)
    count = math.ceil(math.log(widest / closest, _STRIDE ** (2 if rough else 1))) + 1
    scanned, own = np.geomspace(closest, widest, count), per_radius * case.ground.b
    scanned = np.append(scanned[np.abs(scanned / own - 1) > 1e-6], own)
    search = Search(lever.margin(trials, target), 2e-3 if rough else trials.precision)
    edge = search.last(sorted(scanned.tolist()))
    scheme = lever.confirmed(trials, target, edge)

    spacing = edge.value
    reached = target.value + search(spacing) * (1 if target.kind == "degree" else -1)
    if scheme.spacing and (scheme.spacing <= spacing - CENTIMETRE or not scheme.meets):
        spacing, reached = float(scheme.spacing), target.reached(scheme.outcome)
    radius, limit = spacing / per_radius, ""
    if edge.refusal:
        limit = f"the model takes no wider cell: {edge.refusal}"
    elif scheme.status == "any":
        limit = f"b/a = {radius / case.ground.a:.3g}, the widest cell searched"
    elif scheme.status == "none" and case.smear and math.isclose(radius, case.smear.radius):
        limit = "where the smear zones meet"

    def grids(radius: float) -> dict[str, float]:
        return {name: radius * layout.spacing_per_radius(name) for name in layout.patterns(case)}

    start = grids(edge.start / per_radius) if edge.start and scheme.meets else None
    ratio = layout.area_ratio(case, radius)
    return Spacing(scheme.status, radius, ratio, grids(radius), reached, limit, start), scheme
