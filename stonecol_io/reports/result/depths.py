"""Real ground down the depth: stresses, strain and pore pressure, and the column's yielding."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.results.survey import Survey
from cellmodel.wording import amount, fixed, unit
from stonecol_io.reports.case.sketch import named_layers, water_table
from stonecol_io.reports.case.soil import layer_depths, layer_names
from stonecol_io.reports.figures import Curves, Figure, Series
from stonecol_io.reports.result.sections import DEPTH, PRESSURE
from stonecol_io.reports.tables import Table, distinct_days

_STRESS = "vertical_effective_stress_kPa"


def ground_figure(survey: Survey) -> Figure:
    field, z, end = survey.depths.field, survey.depths.z, survey.shown[-1]
    reached, last = field[_STRESS][: end + 1].max(axis=0), field[_STRESS][end]
    stresses = [
        Series("σ0, before loading", field["initial_stress_kPa"][0], z, colour=-1),
        Series("σp, preconsolidation", field["preconsolidation_kPa"][0], z, "dashed", -1),
        Series("greatest reached", reached, z, colour=6),
    ]
    if (reached - last > 0.02 * reached).any():
        stresses.append(Series(f"at {_labels(survey)[-1]}", last, z, "dotted", 6))
    panels = [
        Curves("Vertical strain (%)", DEPTH, _at_times(survey, 100 * field["strain"])),
        Curves(PRESSURE, DEPTH, _at_times(survey, field["u_kPa"])),
    ]
    caption = "The soil down the depth, as the mean around the column or drain."
    caption = caption if survey.result.case.core else "The ground down the depth."
    if stresses := [series for series in stresses if np.isfinite(series.x).any()]:
        panels.insert(0, Curves("Vertical effective stress (kPa)", DEPTH, stresses, xlim=(0, None)))
    if np.isfinite(field["preconsolidation_kPa"]).any():
        caption += " Where the stress reached passes σp, the clay is on its virgin line."
    case = survey.result.case
    return Figure("ground", caption, _in_layers(case, panels), 3, (8.6 / len(panels), 4.2))


def column_figure(survey: Survey) -> list[Figure]:
    """Where and when the column yields, its bulge and the force in its encasement."""
    case, field, z = survey.result.case, survey.depths.field, survey.depths.z
    if not case.column:
        return []
    along = np.where(_in_column(survey), 1.0, np.nan)
    panels, caption = [], "The column down the depth."
    if np.isfinite(first := survey.first_yield).any():
        onset = Series("", first / DAY, z, "markers", 6)
        wide = bool(np.nanmax(first) > 30 * np.nanmin(first) > 0)
        limits = None if wide else (0, None)
        panels.append(Curves("First yields after (days)", DEPTH, [onset], logx=wide, xlim=limits))
        caption += " It stays elastic at depths with no marker."
    if field["bulge_m"].any():
        bulge = _at_times(survey, 1000 * along * field["bulge_m"])
        panels.append(Curves("Outward bulge of the wall (mm)", DEPTH, bulge))
    if sleeve := case.column.encasement:
        force = _at_times(survey, along * field["hoop_force_kN_per_m"])
        limit = [(sleeve.strength, "strength")] if sleeve.strength else []
        panels.append(Curves("Hoop force (kN/m)", DEPTH, force, xmarks=limit))
    size = (min(8.6 / max(len(panels), 1), 5.0), 3.7)
    return [Figure("column", caption, _in_layers(case, panels), 3, size)] if panels else []


def _in_column(survey: Survey) -> Array:
    z, length = survey.depths.z, survey.result.case.ground.length
    return np.asarray((z < length) | ((z == length) & (np.diff(z, prepend=-1.0) > 0)))


def _labels(survey: Survey) -> list[str]:
    return [f"day {day}" for day in distinct_days(survey.smooth.times[survey.shown])]


def _at_times(survey: Survey, values: Array) -> list[Series]:
    rows = zip(_labels(survey), survey.shown, strict=True)
    return [Series(label, values[row], survey.depths.z) for label, row in rows]


def _in_layers(case: Case, panels: Sequence[Curves]) -> list[Curves]:
    """Over shaded layers, with the water table and the tip; the last panel names them all."""
    ground, water = case.ground, water_table(case)
    marks = [(water, "water table")] if water is not None and water < ground.H else []
    marks += [(ground.length, "tip")] if ground.floating else []
    spans = list(pairwise(layer_depths(case)))[1::2]
    layered = [
        replace(
            panel,
            down=True,
            ylim=(-0.05 * ground.H, ground.H),
            yspans=spans,
            ymarks=[(depth, name * (panel is panels[-1])) for depth, name in marks],
        )
        for panel in panels
    ]
    layered[-1] = replace(layered[-1], ynames=[(at, name) for name, _, at in named_layers(case)])
    return layered


def layers_table(survey: Survey) -> Table:
    """Each layer's compression, and for real ground the stresses at its middle."""
    result, case = survey.smooth, survey.result.case
    row, depths = survey.shown[-1], np.array(layer_depths(case))
    assert result.layer_settlement is not None
    compression, thickness = result.layer_settlement[row], np.diff(depths)
    length, p, s = unit("length"), unit("pressure"), unit("settlement")
    columns = {f"thickness\n{length.label}": [length.number(h) for h in thickness]}
    caption = f"Each layer after {amount(result.times[row], 'time', 5)}."
    if survey.layered:
        field = survey.result.sample("soil", depths[:-1] + thickness / 2, result.times[: row + 1])
        stresses = {
            "σ0": field["initial_stress_kPa"][0],
            "σp": field["preconsolidation_kPa"][0],
            "greatest σ′": field[_STRESS].max(axis=0),
            "σ′ then": field[_STRESS][-1],
        }
        columns |= {
            f"{name}\n{p.label}": list(map(p.fixed, values))
            for name, values in stresses.items()
            if np.isfinite(values).any()
        }
        caption += " Stresses are vertical and effective, in the soil at the layer's middle."
    columns[f"compression\n{s.label}"] = list(map(s.fixed, compression))
    columns["mean strain\n%"] = [fixed(100 * strain) for strain in compression / thickness]
    rows = list(zip(layer_names(case), *columns.values(), strict=True))
    return Table(["layer", *columns], rows, caption)


def profile_table(survey: Survey) -> Table:
    """What `ground_figure` draws, at about a dozen depths."""
    case, times = survey.result.case, survey.smooth.times[survey.shown]
    depths, names = np.array(layer_depths(case)), layer_names(case)
    counts = np.maximum(np.round(12 * np.diff(depths) / depths[-1]), 1).astype(int)
    layers = np.repeat(np.arange(len(counts)), counts)
    z = np.concatenate(
        [
            np.linspace(*ends, 2 * n + 1)[1::2]
            for ends, n in zip(pairwise(depths), counts, strict=True)
        ]
    )
    field = survey.result.sample("soil", z, times).checked()
    length, p, days = unit("length"), unit("pressure"), distinct_days(times)
    rows = [
        [
            names[layer],
            length.fixed(z[i]),
            *(fixed(100 * strain) for strain in field["strain"][:, i]),
            *map(p.fixed, field["u_kPa"][:, i]),
        ]
        for i, layer in enumerate(layers)
    ]
    header = ["layer", f"depth\n{length.label}", *(f"ε, %\n{day} d" for day in days)]
    header += [f"u, {p.label}\n{day} d" for day in days]
    caption = (
        "Vertical strain ε and excess pore pressure u. profiles.csv has more depths and times."
    )
    return Table(header, rows, caption)
