"""Straight lines through readings."""

from dataclasses import dataclass
from typing import Any

import numpy as np


class NotDerived(Exception):
    """The readings do not allow a construction. The message says why."""


@dataclass(frozen=True)
class Line:
    slope: float
    intercept: float

    def __call__(self, x: Any) -> Any:
        return self.intercept + self.slope * x

    def meets(self, other: "Line") -> float:
        return (other.intercept - self.intercept) / (self.slope - other.slope)


def through(x: float, y: float, slope: float) -> Line:
    return Line(float(slope), float(y - slope * x))


def fitted(x: Any, y: Any) -> Line:
    """By least squares."""
    dx = x - np.mean(x)
    return through(np.mean(x), np.mean(y), dx @ (y - np.mean(y)) / (dx @ dx))
