"""The shape of a whole embankment or tank, and the elastic vertical stress under it. No solving.

x runs out from the centreline. A line is (2, n): increasing x from 0, and the value there.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array, History

_UPRIGHT = 1e-4  # the run of a vertical edge, over the half-width
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


@dataclass(frozen=True, eq=False)
class Geometry:
    """Half of the section. The side slope is constant, so a lower lift has a wider crest."""

    case: Case

    def __post_init__(self) -> None:
        if not self.case.load.spread:
            cause = "is missing; a section needs its crest_width and base_width, or a load.footing"
            raise Unsupported(cause, "load.embankment", self.case.source)

    @property
    def round(self) -> bool:
        return self.case.load.footing is not None

    @property
    def sloped(self) -> bool:
        """Whether the load is a body of fill with sides, and not only a pressure."""
        return bool(self.case.load.embankment and self.case.load.fill and self.case.thickness.peak)

    @cached_property
    def toe(self) -> float:
        """Half the base's width with no berm, or the radius."""
        load = self.case.load
        if load.footing:
            return load.footing.diameter / 2
        assert load.embankment
        return load.embankment.base_width / 2

    @cached_property
    def shoulder(self) -> float:
        """The crest's edge when the fill is thickest."""
        given = self.case.load.embankment
        return min(given.crest_width / 2 if given else math.inf, self.toe * (1 - _UPRIGHT))

    @property
    def run(self) -> float:
        """Of the side, for each metre of height."""
        return (self.toe - self.shoulder) / self.case.thickness.peak if self.sloped else 0.0

    @property
    def foot(self) -> float:
        """Where the load ends, with any berm."""
        berm = self.case.section.berm
        return self.toe + (berm.width if berm else 0.0)

    @property
    def treated(self) -> float:
        """How far out the columns, drains or membrane reach."""
        given = self.case.section.treated_width
        if not (self.case.core or self.case.suction.peak):
            return 0.0
        return self.toe if given is None else given / 2

    @property
    def corners(self) -> Array:
        """The x at which the greatest load changes its slope, or the treatment ends."""
        return np.union1d(self.surface(self.case.thickness.peak)[0], [self.treated, self.shoulder])

    def edge(self, thickness: float) -> float:
        """Of the crest."""
        return max(self.toe - self.run * thickness, 0.0) if self.sloped else self.shoulder

    def surface(self, thickness: float) -> Array:
        """The line of the fill's top. A berm rises with the fill, until it has its height."""
        if not (self.sloped and thickness > 0):
            return np.array([[0.0, self.toe], [0.0, 0.0]])
        points = {0.0: thickness, self.edge(thickness): thickness}
        if berm := self.case.section.berm:
            height = min(berm.height, thickness)
            points |= {self.edge(height): height, self.edge(height) + berm.width: height}
        return np.array([*points.items(), (self.foot, 0.0)]).T

    def on_crest(self, thickness: float, pressure: float) -> Array:
        """The line of a pressure that stands on the crest."""
        edge = max(self.edge(thickness), _UPRIGHT * self.toe)
        return np.array([[0.0, edge * (1 - _UPRIGHT), edge], [pressure, pressure, 0.0]])

    def on_surface(self, time: float) -> Array:
        """The line of what presses on `surface` at a time: all the load but a sloped fill."""
        if self.sloped:
            thickness, pressure = self.case.thickness.after(time), self._on_top.after(time)
            return self.on_crest(float(thickness), float(pressure))
        q = float(self._gross.after(time))
        return np.array([*{0.0: q, self.shoulder: q, self.toe: 0.0}.items()]).T

    def pressure(self, time: float) -> Array:
        """The line of the whole load on the original ground, in kPa, just after a time."""
        fill = self.surface(float(self.case.thickness.after(time)))
        return summed(fill * [[1.0], [self.case.load.material.unit_weight]], self.on_surface(time))

    def stress(self, pressure: Array, x: float, z: Any) -> Array:
        """The rise in vertical stress at depths z, in an elastic half-space (Boussinesq 1885)."""
        z = np.maximum(np.asarray(z, dtype=float), 1e-9 * self.toe)[..., None]
        if self.round:
            return pressure[1, 0] * _under_disc(self.toe, x, z)
        # Flamant's line load, 2 z³/π(d² + z²)², integrated along each straight piece.
        d = np.append(-pressure[0, :0:-1], pressure[0]) - x
        q = np.append(pressure[1, :0:-1], pressure[1])
        slopes, square = np.diff(q) / np.diff(d), d**2 + z**2
        even, odd = np.diff(np.arctan(d / z) + d * z / square), np.diff(-(z**3) / square)
        return np.asarray(even @ (q[:-1] - slopes * d[:-1]) + odd @ slopes) / np.pi

    @cached_property
    def _on_top(self) -> History:
        return History(self.case.load.on_top)

    @cached_property
    def _gross(self) -> History:
        return History(self.case.load.pairs)


def summed(first: Array, second: Array) -> Array:
    """The sum of two lines."""
    x = np.union1d(first[0], second[0])
    x = x[np.append(True, np.diff(x) > 1e-12 * x[-1])]
    return np.array([x, np.interp(x, *first) + np.interp(x, *second)])


def both_sides(line: Array) -> Array:
    """A line and its mirror image, as (n, 2) points from left to right."""
    return np.concatenate([line.T[:0:-1] * [-1, 1], line.T])


def _under_disc(radius: float, r: float, z: Array) -> Array:
    """σz/q = (1/2π) ∮ [1 − z³/(z² + ρ²)^(3/2)] dθ, for the rim at the distance ρ and bearing θ."""
    s = (_NODES + 1) / 2
    turn, weights = np.pi * s**3, 1.5 * s**2 * _WEIGHTS  # crowded where the rim is nearest
    square = (radius - r) ** 2 + 4 * radius * r * np.sin(turn / 2) ** 2
    bearing = radius * (radius - r + 2 * r * np.sin(turn / 2) ** 2) / square
    return np.asarray(-np.expm1(-1.5 * np.log1p(square / z**2)) @ (bearing * weights))
