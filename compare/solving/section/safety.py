"""The factor of safety of an embankment through its construction."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError, Unsupported, excerpt, option, suggestion
from cellmodel.inputs.signals import Array
from cellmodel.inputs.table import spelling
from cellmodel.physics import strength
from cellmodel.physics.section import both_sides
from compare.solving.section.cells import TOLERANCE, Cells
from compare.solving.section.standing import Standing, fully_drained, standing, unconsolidated
from numerical.slopes import bishop, spencer
from numerical.slopes.slope import Slip, slope

_HOLLOWS = 6


class Method(NamedTuple):
    title: str
    search: Callable[[Standing], Slip]
    slices: bool = True  # or else it is a continuum, which takes seconds
    tolerance: float = TOLERANCE  # the default


def _reduced(section: Standing) -> Slip:
    from numerical.reduction.collapse import collapse  # which is slow to import

    return collapse(section.walled, section.cells.tolerance)


METHODS = {
    "bishop": Method("Bishop's method", lambda section: bishop.search(section.slope)),
    "spencer": Method("Spencer's method", lambda section: spencer.search(section.slope)),
    "reduction": Method("strength reduction", _reduced, slices=False, tolerance=3e-2),
}
OF_SLICES = [name for name, method in METHODS.items() if method.slices]


@dataclass(frozen=True, eq=False)
class Factor:
    """The critical surface of the section at one time. With no load the factor is infinite."""

    method: str
    section: Standing
    slip: Slip

    @property
    def factor(self) -> float:
        return float(self.slip.factor)

    @property
    def title(self) -> str:
        return METHODS[self.method].title

    @property
    def time(self) -> float:
        return self.section.time

    @property
    def drained(self) -> bool:
        return self.section.drained

    @property
    def depth(self) -> float:
        """That the surface reaches below the original ground."""
        return -float(self.slip.y.min()) if self.slip.y.size else math.nan

    @property
    def layers(self) -> list[int]:
        """The `[[soil]]` tables that it cuts, from 0."""
        ground = self.section.cells.case.ground
        return sorted({x.index for x in ground.layers if x.top < self.depth * (1 - 1e-4)})


def find_method(name: str) -> str:
    if (key := spelling(name)) not in METHODS:
        cause = f"{excerpt(name)} is unknown; {suggestion(name, METHODS)}"
        raise InputError(cause, option("method"))
    return key


def require_embankment(cells: Cells) -> None:
    if cells.geometry.round:
        cause = "has no slope to search; design checks its bearing, and section gives its dishing"
        raise Unsupported(cause, "load.footing", cells.given.source)


def searched(section: Standing, method: str) -> Factor:
    """A crack and a sheet depend on the factor itself, so slices are then searched again."""
    require_embankment(section.cells)
    chosen, sheet = METHODS[method], section.cells.case.section.reinforcement
    section = replace(section, factor=None) if section.factor else section
    found = Factor(method, section, chosen.search(section))
    if not (chosen.slices and (section.crack or sheet) and math.isfinite(found.factor)):
        return found
    section = replace(section, factor=found.factor)
    return lowest([found, Factor(method, section, chosen.search(section))])


def factors(cells: Cells, times: Sequence[float] | Array, method: str = "bishop") -> list[Factor]:
    """Just after each time, with undrained strength in the clay."""
    require_embankment(cells)
    found, method = [], find_method(method)
    for done, section in enumerate(standing(cells, np.array(times, dtype=float))):
        with progress.step(f"searching by {METHODS[method].title}", done, len(times)):
            found.append(searched(section, method))
    return found


def critical_times(cells: Cells, method: str = "bishop") -> Array:
    """When the factor may be least: as the load rises, at each change, and in the end.

    A continuum takes only the few at which either method of slices has its lowest hollows.
    """
    times, load = cells.moments, cells.case.history
    times = times[load.after(times) != 0] if load.peak else times[-1:]
    if METHODS[method].slices:
        return times
    found = np.array([[x.factor for x in factors(cells, times, name)] for name in OF_SLICES])
    beside = np.pad(found, ((0, 0), (1, 1)), constant_values=np.inf)
    hollow = (found < beside[:, :-2]) & (found <= beside[:, 2:])
    over = np.divide(found, found.min(axis=1, keepdims=True), out=found + np.inf, where=hollow)
    worst = np.argsort(over := over.min(axis=0), kind="stable")[:_HOLLOWS]
    return np.sort(times[worst[over[worst] <= 1.25 * over.min()]])


def lowest(found: Sequence[Factor]) -> Factor:
    """Of factors that are equal but for the search's precision, the earliest."""
    least = min(each.factor for each in found)
    return next(each for each in found if each.factor <= least * (1 + 1e-9))


def least(cells: Cells, method: str = "bishop") -> Factor:
    """The lowest at any time, with undrained strength in the clay."""
    return lowest(factors(cells, critical_times(cells, method), method))


def drained(cells: Cells, method: str = "bishop") -> Factor:
    """At the end of the life, with c′ and φ′ in every layer."""
    end = max(cells.case.life, cells.case.knots[-1])
    return searched(fully_drained(cells, end), find_method(method))


def stated(found: Factor) -> bool:
    """Whether the case gives the strength of every layer that the surface cuts."""
    case = found.section.cells.given
    if found.drained:
        return all(case.soil[i].friction_angle for i in found.layers)
    return not set(found.layers) & set(strength.assumed_layers(case))


def second_opinion(found: Sequence[Factor], method: str = "spencer", count: int = 3) -> Factor:
    """The lowest by another method, at the few times that the first finds worst."""
    worst = sorted(found, key=lambda each: each.factor)[:count]
    close = [each for each in worst if each.factor <= 1.25 * worst[0].factor]
    return lowest([searched(each.section, method) for each in close])


def stated_at_end(cells: Cells) -> list[Factor]:
    """The drained state by each method, where the case gives the φ′ that it depends on."""
    if not cells.given.soil[0].friction_angle:
        return []
    return [x for x in (drained(cells, method) for method in OF_SLICES) if stated(x)]


def governing(cells: Cells) -> Factor:
    """The lowest by either method, and in the drained state too where the case gives its φ′."""
    found = factors(cells, critical_times(cells))
    return lowest([*found, second_opinion(found), *stated_at_end(cells)])


def face(cells: Cells) -> float:
    """Of a slip within the fill at its thickest: tan φ/tan β where it has no cohesion."""
    shape, fill = cells.geometry, cells.case.load.material
    if not shape.sloped:
        return math.inf
    if not fill.cohesion:
        return math.tan(math.radians(fill.friction_angle)) * shape.run
    section = unconsolidated(cells, cells.peak_time)
    surface = shape.surface(section.thickness)
    entry = both_sides(section.uncracked(surface))
    return bishop.search(slope(both_sides(surface), section.fill, entry=entry)).factor
