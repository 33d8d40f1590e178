"""The test embankment at Wangnoi, as section 6.7 of Doan (2020) calibrates its curves to it."""

import numpy as np

from cellmodel.inputs.units import DAY
from compare.papers.sets import Measure
from compare.papers.setups import Setup
from compare.papers.traces import DAYS, S_COLUMN, S_SOIL, SETTLEMENT, Trace
from stonecol_io.reports.figures import Curves, Series

BUILT = 15  # days
MEASURED = {S_COLUMN: 122.0, S_SOIL: 162.0}  # mm on that day: the only readings in the text
SITE = Setup("wangnoi", times=DAY * np.union1d(400 * np.linspace(0, 1, 61) ** 2, BUILT))


def offset(trace: Trace) -> float:
    """The thesis's "immediate settlement" in mm: measured less calculated."""
    return MEASURED[trace] - trace.at(SITE, BUILT * DAY)


def settlements() -> Curves:
    days, series = DAYS(SITE), []
    later = SITE.case.times >= BUILT * DAY
    for i, (trace, reading) in enumerate(MEASURED.items()):
        curve, shift = trace(SITE), offset(trace)
        calibrated = f"{trace.name}, plus {shift:.0f} mm (calibrated)"
        series += [
            Series(f"{trace.name}, model alone", days, curve, "dashed", i),
            Series(calibrated, days[later], curve[later] + shift, colour=i),
            Series(f"{trace.name}, measured", [BUILT], [reading], "markers", i, marker=2 * i),
        ]
    return Curves(DAYS.axis, SETTLEMENT, series, down=True)


MEASURES: dict[str, Measure] = {
    "wangnoi-at-15-days": lambda: [trace.at(SITE, BUILT * DAY) for trace in MEASURED],
    "wangnoi-column-offset": lambda: offset(S_COLUMN),
    "wangnoi-soil-offset": lambda: offset(S_SOIL),
}
