"""The arching paper's Figures 3 and 6: how the fill's weight is shared at the surface."""

import numpy as np

from cellmodel.inputs.signals import Array
from compare.papers.plots import radii
from compare.papers.profiles import TOTAL_STRESS, Cut, Profiles
from compare.papers.sets import Measure
from compare.papers.setups import Setup
from stonecol_io.reports.figures import Curves, Series

LOADED = Setup("ballina", times=[0])
GROUND, LOAD = LOADED.case.ground, LOADED.case.history.peak
RATIOS = np.arange(2, 13)  # ns; past 12.8 our dome would unload the soil beside the column
SURFACE = Profiles(TOTAL_STRESS, {"": Cut(radii(LOADED), 0, 0)})


def _stresses(region: str) -> Array:
    """The mean stress on the region over the load, at each of `RATIOS`."""
    results = (LOADED.but({"load.stress_ratio": int(ns)}).result for ns in RATIOS)
    return np.array([result.facts[f"{region}_stress_kPa"] for result in results]) / LOAD


def against_stress(region: str) -> Curves:
    series = [Series("", _stresses(region), RATIOS, "line-markers")]
    return Curves(f"Mean stress on the {region} / load", "Stress ratio at the wall, ns", series)


def _slopes(region: str) -> list[float]:
    """|d ns/d stress| over every second value of ns, as the stress grows."""
    return list(np.diff(RATIOS[::2]) / np.diff(np.sort(_stresses(region)[::2])))


MEASURES: dict[str, Measure] = {
    "load-falls-outward": lambda: list(
        LOADED.result.sample(np.linspace(GROUND.a, GROUND.b, 5), 0, 0).total_stress
    ),
    "column-stress-rises": lambda: _stresses("column")[::2],
    "column-curve-steepens": lambda: _slopes("column"),
    "soil-stress-falls": lambda: _stresses("soil")[::2],
    "soil-curve-flattens": lambda: _slopes("soil"),
    "column-stress-least": lambda: _stresses("column")[0],
    "column-stress-most": lambda: _stresses("column")[-1],
    "soil-stress-most": lambda: _stresses("soil")[0],
    "soil-stress-least": lambda: _stresses("soil")[-1],
}
