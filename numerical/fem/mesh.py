"""A mapped grid of quadrilaterals in level rows, and the names of its parts."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Self

import numpy as np

from cellmodel.inputs.signals import Array

GROWTH = 1.5  # of the cells along each line, from one level of refinement to the next
PLANE = 1e-6  # m: the width of a cell that stands for a plane, such as a joint
Span = float | tuple[float, float]
Test = Callable[[Array, Array], Any]  # whether each place (x, z) belongs
Where = str | Test  # a test, or the name of one

_SLACK = 1e-9  # m
# Where ∫ dx/h is sampled in an interval: closely at both ends.
_SAMPLES = (1 - np.cos(np.pi * (1 - np.cos(np.linspace(0, np.pi, 401))) / 2)) / 2


@dataclass(frozen=True)
class Box:
    """A rectangle, a line or a point, with its edges.

    >>> Box(x=(0, 2), z=1)(np.array([1.0, 3.0]), np.ones(2)).tolist()
    [True, False]
    """

    x: Span = (-math.inf, math.inf)
    z: Span = (-math.inf, math.inf)

    def __call__(self, x: Array, z: Array) -> Any:
        return _within(self.x, x) & _within(self.z, z)


def _within(span: Span, values: Array) -> Any:
    low, high = span if isinstance(span, tuple) else (span, span)
    return (values >= low - _SLACK) & (values <= high + _SLACK)


@dataclass(frozen=True, eq=False)
class Mesh:
    """`z` holds the depth of each line from the top down, and `x` the vertices along each.

    "left", "right", "top" and "base" are named from the start. An element belongs to a part if
    its centre does, and a side if all its nodes do.
    """

    x: Array
    z: Array
    axisymmetric: bool = False
    names: Mapping[str, Test] = field(default_factory=dict)

    @classmethod
    def grid(cls, x: Any, z: Any, axisymmetric: bool = False, **names: Test) -> Self:
        """Of rectangles."""
        x, z = np.asarray(x, dtype=float), np.asarray(z, dtype=float)
        return cls(np.tile(x, (len(z), 1)), z, axisymmetric, names)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns of cells."""
        return len(self.z) - 1, self.x.shape[1] - 1

    def holds(self, where: Where, x: Array, z: Array) -> Any:
        """Whether each place belongs to a part."""
        sides: dict[str, Test] = {"left": Box(x=self.x.min()), "right": Box(x=self.x.max())}
        sides |= {"top": Box(z=self.z[0]), "base": Box(z=self.z[-1]), **self.names}
        test = sides[where] if isinstance(where, str) else where
        return np.broadcast_to(test(x, z), np.shape(x))

    def cut(self, row: Any, down: Any) -> Array:
        """x of every upright line, at a share of the way down each of these rows."""
        above = self.x[row]
        return np.asarray(above + np.asarray(down)[..., None] * (self.x[row + 1] - above))


def graded(edges: Sequence[float], size: Callable[[Array], Array], level: int) -> Array:
    """Lines at the `edges`, and between them evenly in ∫ dx/size(x).

    Each level has `GROWTH` times the cells of the last in every interval, and at least one more.
    """
    lines = [np.array(edges[:1], dtype=float)]
    for start, end in pairwise(edges):
        x = start + (end - start) * _SAMPLES
        s = np.append(0.0, np.cumsum(np.diff(x) / size((x[1:] + x[:-1]) / 2)))
        count = max(math.ceil(max(round(s[-1]), 1) * GROWTH**level), level + 1)
        lines += [np.interp(np.linspace(0, s[-1], count + 1)[1:-1], s, x), np.array([end])]
    return np.concatenate(lines)
