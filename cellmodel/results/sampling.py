"""A result at any (r, z, t): the same case, with those places as its output points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np

from cellmodel.errors import InputError, Unsupported, option
from cellmodel.inputs import limits, units
from cellmodel.inputs.case import Case
from cellmodel.inputs.options import Point
from cellmodel.inputs.signals import Array
from cellmodel.notes import warn_of_tolerance


class Readable(Protocol):
    """What it takes to read a result at other times and places."""

    @property
    def case(self) -> Case: ...

    @property
    def method(self) -> str: ...

    @property
    def tolerance(self) -> float: ...

    @property
    def settlement_soil(self) -> Array: ...

    @property
    def final_soil(self) -> float: ...

    @property
    def facts(self) -> Mapping[str, float]: ...

    def read(self, case: Case, tolerance: float | None = None) -> Any: ...


@dataclass(frozen=True, eq=False)
class Field:
    """Values shaped as the times followed by the places. `field["u_kPa"]` gives any by name."""

    values: Mapping[str, Array]
    error: float
    tolerance: float

    def __getitem__(self, name: str) -> Array:
        if name not in self.values:
            raise Unsupported(f"this method gives no {name}; it gives {', '.join(self.values)}")
        return self.values[name]

    @property
    def pore_pressure(self) -> Array:
        return self["u_kPa"]

    @property
    def settlement(self) -> Array:
        return self["settlement_m"]

    @property
    def total_stress(self) -> Array:
        return self["total_stress_kPa"]

    @property
    def effective_stress(self) -> Array:
        return self.total_stress - self.pore_pressure

    def checked(self) -> Self:
        """Itself, with a warning if the tolerance was not reached."""
        if not self.error <= self.tolerance:
            message = f"error estimate {self.error:.1e} is above the tolerance {self.tolerance:.1e}"
            warn_of_tolerance(message)
        return self


def place(r: float | str, z: float, name: str = "") -> Point:
    """An output point from plain metres; r may be a region's name. It is not checked."""
    if isinstance(r, str):
        return Point.model_construct(name=name, z=units.Quantity(z, "length"), region=r)
    return Point.model_construct(
        name=name, z=units.Quantity(z, "length"), r=units.Quantity(r, "length")
    )


def sample(result: Readable, r: Any, z: Any, t: Any, tolerance: float | None) -> Field:
    case = result.case
    times = case.times if t is None else in_range(t, "time", "t", np.inf)
    depths = in_range(z, "length", "z", case.ground.H)
    if isinstance(r, str) and r in ("soil", "column"):
        if r == "column" and not case.core:
            raise InputError("the case has no column", "r")
        radii: Any = np.array(r, dtype=object)
    else:
        radii = in_range(r, "length", "r", case.ground.b if case.bounded else np.inf)
    try:
        radii, depths = np.broadcast_arrays(radii, depths)
    except ValueError:
        cause = f"has shape {radii.shape} and z {depths.shape}; for a grid, give z as z[:, None]"
        raise InputError(cause, "r") from None
    tolerance = None if tolerance is None else checked_tolerance(tolerance)
    distinct, order = np.unique(times, return_inverse=True)
    if distinct.size > limits.TIMES or distinct.size * depths.size > limits.POINT_VALUES:
        raise InputError(
            f"one call takes at most {limits.TIMES:,} times and {limits.POINT_VALUES:,} values"
        )
    points = [place(*rz, str(i)) for i, rz in enumerate(zip(radii.flat, depths.flat, strict=True))]
    # The time of the largest settlement comes along, to keep this result's scale of error.
    largest = case.times[np.abs(result.settlement_soil).argmax()]
    solved = np.union1d(distinct, largest)
    rows = np.searchsorted(solved, distinct)[order.ravel()]
    again = result.read(case.with_output(solved, points), tolerance)
    shape = times.shape + depths.shape
    values = {name: found[rows].reshape(shape)[()] for name, found in again.at_points.items()}
    return Field(values, again.error, again.tolerance)


def checked_tolerance(tolerance: float) -> float:
    low, high = limits.TOLERANCE
    if not isinstance(tolerance, int | float | np.floating) or not low <= tolerance <= high:
        raise InputError(
            f"must be from {low:g} to {high:g}, but is {tolerance!r}", option("tolerance")
        )
    return float(tolerance)


def in_range(given: Any, kind: str, key: str, top: float) -> Array:
    """Numbers in m or s, or strings with units, as an array between 0 and `top`."""
    try:
        if hasattr(given, "to") and hasattr(given, "units"):
            given = given.to(units.UNITS[kind]).magnitude
        values = np.asarray(given)
        if values.dtype.kind in "UO":
            read = np.vectorize(
                lambda v: float(units.quantity(v, kind) if isinstance(v, str) else v),
                otypes=[float],
            )
            values = read(np.asarray(given, dtype=object))
        elif values.dtype.kind not in "iuf":
            raise ValueError(f"should be numbers in {units.UNITS[kind]}, or strings with units")
        values = values.astype(float)
    except (ValueError, TypeError) as error:
        raise InputError(str(error), key) from None
    if not values.size:
        raise InputError("is empty", key)
    if not (np.isfinite(values) & (values >= 0) & (values <= top * (1 + 1e-9))).all():
        within = f"from 0 to {top:g} {units.UNITS[kind]}" if np.isfinite(top) else "zero or more"
        raise InputError(f"must be finite and {within}", key)
    return np.asarray(np.minimum(values, top))


def increasing_times(given: Any) -> Array:
    times = in_range(given, "time", "times", limits.MAGNITUDE[1]).ravel()
    if (np.diff(times) <= 0).any():
        raise InputError("are out of order; each must be later than the last", "times")
    if times.size > limits.TIMES:
        raise InputError(f"has {times.size:,} times; the limit is {limits.TIMES:,}", "times")
    return times


def one_time(given: Any) -> float:
    times = increasing_times(given)
    if times.size > 1:
        raise InputError("takes one time", "t")
    return float(times[0])
