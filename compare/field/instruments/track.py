"""One instrument's readings on the load's time axis, with the place in the cell that they watch."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cellmodel import wording as units
from cellmodel.inputs.signals import Array

SETTLEMENT, PORE_PRESSURE = "settlement", "pore pressure"
BEFORE_LOADING = -np.inf
Pairs = tuple[tuple[float, float], ...]  # (s, m or kPa)
Loads = tuple[tuple[str, Pairs], ...]  # histories, by their keys in a case


@dataclass(frozen=True)
class Place:
    """Depth z, and a radius r or the mean there over `soil`, `column` or the whole `cell`.

    x: a plate's offset from the centreline, where it is predicted from the section.
    under: the loads over it that are not the case's own.
    total, sinks: whether a piezometer reads total pressure, and from a tip that settles.
    """

    z: float = 0.0
    r: float | None = None
    region: str = "cell"
    x: float | None = None
    under: Loads = ()
    total: bool = False
    sinks: bool = False

    def __str__(self) -> str:
        if self.x is not None:
            return units.worded("x = {x:length}, surface", x=self.x)
        across = (
            f"{self.region} mean" if self.r is None else f"r = {units.amount(self.r, 'length')}"
        )
        return f"{across}, " + (f"z = {units.amount(self.z, 'length')}" if self.z else "surface")


@dataclass(frozen=True, eq=False)
class Track:
    """Settlement in m or excess pore pressure in kPa, in time order."""

    instrument: str
    quantity: str
    place: Place
    time_s: Array
    values: Array
    zero_s: Array  # for each reading, when the instrument was last set to zero
    datum: NDArray[np.bool_]  # readings that define the zero, and so test nothing
    counted: NDArray[np.bool_]  # readings that test a model

    @property
    def base_unit(self) -> str:
        """The unit of `values`."""
        return "m" if self.quantity == SETTLEMENT else "kPa"

    @property
    def unit(self) -> str:
        """The metric unit in which figures are built; `scale` converts to it."""
        return "mm" if self.quantity == SETTLEMENT else "kPa"

    @property
    def scale(self) -> float:
        return 1000.0 if self.quantity == SETTLEMENT else 1.0

    @property
    def shown(self) -> units.Unit:
        """The unit of a report's words and tables."""
        return units.unit("settlement" if self.quantity == SETTLEMENT else "pressure")

    @property
    def unbroken(self) -> Array:
        """The readings with what was lost at each new zero added back."""
        reset = self.zero_s[1:] != self.zero_s[:-1]
        return self.values + np.append(0.0, np.cumsum(self.values[:-1] * reset))

    def select(self, chosen: Any) -> Self:
        """The readings at these indices, or where this mask holds."""
        names = ("time_s", "values", "zero_s", "datum", "counted")
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})

    def thinned(self, most: int) -> Self:
        """About `most` evenly chosen readings. None is averaged or interpolated."""
        if len(self.values) <= most:
            return self
        datums = np.flatnonzero(self.datum)
        ends = datums[~np.isin(datums + 1, datums) | (self.values[datums] == 0)][-most:]
        even = np.linspace(0, len(self.values) - 1, most).round().astype(int)
        return self.select(np.union1d(even, ends))

    def zero_at(self, times: Array) -> Array:
        """The zero in force at these times."""
        latest = np.searchsorted(self.time_s, times, side="right") - 1
        return self.zero_s[latest.clip(min=0)]
