"""Several profiles through the cell on one panel, with our finite elements beside them if asked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from compare.papers.plots import Local
from compare.papers.setups import Setup
from stonecol_io.reports.figures import Curves, Series

TOTAL_STRESS = Local("Total vertical stress (kPa)", "total_stress_kPa")
SHEAR_STRESS = Local("Shear stress (kPa)", "shear_stress_kPa")
_MARKED = slice(None, None, 3)  # the places along a cut that get a marker


@dataclass(frozen=True, eq=False)
class Cut:
    """A line through the cell at one time: either `r` or `z` is an array."""

    r: Any
    z: Any
    t: float

    @property
    def vertical(self) -> bool:
        return np.ndim(self.z) > 0

    @property
    def along(self) -> Array:
        return np.asarray(self.z if self.vertical else self.r)

    @property
    def marked(self) -> "Cut":
        places = self.along[_MARKED]
        return replace(self, z=places) if self.vertical else replace(self, r=places)


@dataclass(frozen=True, eq=False)
class Profiles:
    """One quantity along cuts that all run the same way, by legend label."""

    quantity: Local
    cuts: Mapping[str, Cut]

    def values(self, setup: Setup, cut: Cut) -> Array:
        # Every cut asks for all the times, so that cuts through the same places share a solve.
        times = sorted({other.t for other in self.cuts.values()})
        field = setup.result.sample(cut.r, cut.z, times)
        return self.quantity.scale * field[self.quantity.key][times.index(cut.t)]

    def at_markers(self, setup: Setup) -> Array:
        return np.concatenate([self.values(setup, cut.marked) for cut in self.cuts.values()])

    def panel(self, setup: Setup) -> Curves:
        return self._curves([self._series(setup, *cut) for cut in self.cuts.items()])

    def with_elements(self, analytical: Setup, coupled: Setup) -> Curves:
        """Analytical lines with our `biot` markers. The title states the largest gap."""
        series = []
        for i, (label, cut) in enumerate(self.cuts.items()):
            markers = self._series(coupled, f"{label}, our FE", cut.marked)
            series += [
                replace(self._series(analytical, f"{label}, analytical", cut), colour=i),
                replace(markers, style="markers", colour=i, marker=2 * i),
            ]
        gap = np.abs(self.at_markers(analytical) - self.at_markers(coupled)).max()
        unit = self.quantity.axis.rpartition("(")[2].rstrip(")")
        return self._curves(series, f"Largest gap {gap:.2g} {unit}")

    def _series(self, setup: Setup, label: str, cut: Cut) -> Series:
        x, y = cut.along, self.values(setup, cut)
        return Series(label, y, x) if cut.vertical else Series(label, x, y)

    def _curves(self, series: list[Series], title: str = "") -> Curves:
        if all(cut.vertical for cut in self.cuts.values()):
            return Curves(self.quantity.axis, "Depth (m)", series, title, down=True)
        return Curves("Radius (m)", self.quantity.axis, series, title, down=self.quantity.down)
