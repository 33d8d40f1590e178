"""The terms that a project file cannot give. OpenGeoSys runs this file beside its project."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss

GAUSS = (leggauss(2)[0] + 1) / 2
_SLOPES = np.array([[-1.0, 1], [-1, 1]]) / (GAUSS[1] - GAUSS[0])


class Sink:
    """The drains of a section: (u_drain − u)/R, at each element's four Gauss points in turn.

    R follows the volume strain, which is found from the displacements of the previous round.
    Arrays are by row of elements, element, and point down and then across.

    The table has the mesh's `radii` and `depths`; by row, 1/R at two depths (`rates`) with its
    `softening` and `thinning`; the steps' `lengths`; and by step and row, the `drains`' pressure.
    """

    def __init__(self, table: Any) -> None:
        self.table = dict(table)
        self.widths, self.heights = np.diff(table["radii"]), np.diff(table["depths"])
        self.x = table["radii"][:-1, None] + self.widths[:, None] * GAUSS
        self.z = table["depths"][:-1, None] + self.heights[:, None] * GAUSS
        self.moved = np.zeros((2, len(self.z), len(self.x), 2, 2))
        self.places: dict[tuple[float, float], tuple[int, ...]] = {}
        self.first: tuple[int, ...] | None = None

    def getFlux(self, clock: float, at: Any, unknowns: Any) -> tuple[float, list[float]]:
        if (place := self.places.get(key := (at[0], at[1]))) is None:
            row, down = divmod(int(np.abs(self.z + at[1]).argmin()), 2)
            element, across = divmod(int(np.abs(self.x - at[0]).argmin()), 2)
            place = self.places[key] = row, element, down, across
            self.first = self.first or place
        if place == self.first:
            self._begin(clock)
        u, self.moved[0][place], self.moved[1][place] = unknowns
        rate = self.rates.item(place)
        return rate * (self.drains[place[0]] - u), [-rate, 0.0, 0.0]

    def _begin(self, clock: float) -> None:
        table, (outward, upward) = self.table, self.moved
        strain = _SLOPES @ upward / self.heights[:, None, None, None]
        strain -= outward @ _SLOPES.T / self.widths[:, None, None]
        strain -= table["round"] * outward / self.x[:, None, :]
        strain = strain.clip(-0.5, 0.95)
        softening, thinning = (table[x][:, None, None, None] for x in ("softening", "thinning"))
        step = max(math.ceil(clock - 1e-9), 1)
        self.rates = table["lengths"][step - 1] * table["rates"][:, None, :, None]
        self.rates = self.rates * np.exp(-softening * strain) * (1 - strain) ** thinning
        before, after = table["drains"][step - 1 : step + 1]
        self.drains = (after + (step - clock) * (before - after)).tolist()


class Buoyancy:
    """γw × the settlement, up to that `under` the load at each step, or `beyond` its `foot`."""

    def __init__(self, table: Any) -> None:
        self.gamma_w, self.foot, self.beyond = table["constants"].tolist()
        self.under = table["under"]

    def getFlux(self, clock: float, at: Any, unknowns: Any) -> tuple[bool, float, list[float]]:
        most, sunk = self.beyond, -unknowns[2]
        if at[0] < self.foot:
            most = np.interp(clock, np.arange(len(self.under)), self.under)
        return True, self.gamma_w * min(sunk, most), [0.0, 0.0, -self.gamma_w * (sunk < most)]


if __name__ == "__main__":
    from ogs.callbacks import BoundaryCondition, SourceTerm  # type: ignore[import-untyped]

    for kind, base in ((Sink, SourceTerm), (Buoyancy, BoundaryCondition)):
        if (path := Path(f"{kind.__name__}.npz")).exists():
            term = type("Term", (base,), {"getFlux": kind(np.load(path)).getFlux})
            globals()[f"the_{kind.__name__}"] = term()
