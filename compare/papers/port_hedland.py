"""The thesis's predictions for Port Hedland, with the one reading that its text gives."""

import numpy as np

from compare.papers.plots import against_time
from compare.papers.setups import Setup, Sweep, sweep
from compare.papers.traces import HOURS, S_SOIL, pressure_at
from stonecol_io.reports.figures import Curves, Series

HOUR = 3600.0
FILLED = 25 * HOUR  # the end of the first fill
MEASURED_MM = 290.0  # on the soil then, approximately: section 4.4.3
OFFSET_MM = 230.0  # the thesis's "immediate settlement": that reading less its own calculation
PIEZOMETER = pressure_at("P")
NO_READINGS = "The text gives no dated pressure reading, so none is drawn."
CALIBRATED = (
    "Solid lines add the thesis's 230 mm from 25 h on. That offset is calibrated, not predicted: "
    "it is the reading less the calculated settlement. Dashed lines are the model alone. The "
    "marker is the only settlement reading that the text states."
)

_SECOND_FILL = 900 * HOUR
_TIMES = np.r_[HOUR * np.r_[0:50, 50:200:10, 200:2001:25], _SECOND_FILL - 1]
STAGED = Setup("port-hedland", times=_TIMES)
INSTANT = STAGED.but({"load.pressure": "476 kPa"})


def stress_ratios(setup: Setup) -> Sweep:
    return sweep(setup, "stress ratio {:g}", (2.5, 5), lambda n: {"load.stress_ratio": n})


def pressure_panel(setup: Setup) -> Curves:
    return against_time(stress_ratios(setup), PIEZOMETER, x=HOURS, logx=False, ylim=(0, None))


def settlement_panel(setup: Setup) -> Curves:
    series = []
    for i, (label, case) in enumerate(stress_ratios(setup).items()):
        hours, model, later = HOURS(case), S_SOIL(case), case.case.times >= FILLED
        series += [
            Series(f"{label}, model alone", hours, model, "dashed", i),
            Series(f"{label}, calibrated", hours[later], model[later] + OFFSET_MM, colour=i),
        ]
    series.append(Series("measured, as stated", [FILLED / HOUR], [MEASURED_MM], "markers", -1))
    return Curves(HOURS.axis, "Settlement of the soil (mm)", series, down=True)
