"""One result against time: the load and its first response, and settlement to the end."""

import numpy as np

from cellmodel.inputs.units import DAY
from cellmodel.results.survey import CYCLES_DRAWN, Survey
from stonecol_io.reports.case.loads import load_series
from stonecol_io.reports.figures import TIME, Curves, Figure, Series

_SETTLEMENT = "Settlement (mm)"


def loading_figure(survey: Survey) -> list[Figure]:
    """A load that changes, and the response, on a linear axis: a logarithmic one crushes both."""
    result, table, times = survey.result, survey.curves, survey.smooth.times
    end = max(2.5 * survey.loaded, 5 * (result.case.history.period or 0.0))
    if (shown := times <= end).sum() < 2:
        return []
    days, pressures = times[shown] / DAY, load_series(result.case, times[shown])
    if result.u_soil is not None:
        pressures.append(Series("u, soil mean", days, table["u_soil_kPa"][shown], colour=0))
    where = "whole cell" if survey.spreading is None else "centreline"
    settled = Series(where, days, 1000 * survey.settled[shown], colour=2)
    drain = result.case.drain
    marks = [(drain.installed / DAY, "drains in")] if drain and drain.installed else []
    panels = [
        Curves(TIME, "Pressure (kPa)", pressures, "Load and excess pore pressure", xmarks=marks),
        Curves(TIME, _SETTLEMENT, [settled], "Surface settlement", down=True),
    ]
    caption = f"The time of loading, by {result.method}."
    return [Figure("loading", caption, panels, size=(4.3, 2.9))]


def settlement_figure(survey: Survey, name: str = "settlement") -> Figure:
    table, times = survey.curves, survey.smooth.times
    mean, column, soil = (table[f"settlement_{part}_m"] for part in ("mean", "column", "soil"))
    curves = [("settlement", mean)]
    if np.isfinite(column).all() and not np.allclose(column, soil, rtol=1e-9, atol=0):
        curves = [("whole cell", mean), ("soil", soil), ("column", column)]
    if survey.spreading is not None:
        curves = [("centreline, with spreading", survey.settled), ("whole cell", mean), *curves[1:]]
    series = [Series(label, times / DAY, 1000 * values) for label, values in curves]
    caption = "Surface settlement against time."
    if "settlement_creep_m" in table:
        creep, background = (1000 * table[f"settlement_{n}_m"] for n in ("creep", "background"))
        series.append(Series("its creep part", times / DAY, creep, "dashed"))
        series.append(Series("background: with no load", times / DAY, background, "dotted", -1))
        caption += (
            " The background is what the same ground would creep with no load at all. The"
            " settlement is not net of it."
        )
    if times[-1] > CYCLES_DRAWN * (survey.result.case.history.period or np.inf):
        caption += f" After {CYCLES_DRAWN} cycles the line omits the swing."
    marks = [(survey.loaded / DAY, "last change of load")] if survey.loaded else []
    marks += [(survey.life / DAY, "design life")] if survey.life else []
    logx = bool(times[-1] > 0)
    panel = Curves(TIME, _SETTLEMENT, series, logx=logx, down=True, xmarks=marks)
    return Figure(name, caption, [panel], size=(8.0, 3.1))
