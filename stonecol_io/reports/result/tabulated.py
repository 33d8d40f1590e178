"""One result in tables, for the terminal and for reports."""

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.results.result import Result
from cellmodel.results.survey import Survey
from cellmodel.wording import Unit, number, unit
from stonecol_io.reports.tables import Table, distinct_days

_POINTS = 8  # in a table for people
_PERCENT = Unit("%", 0.01)
# How a model's own number ends, and what it measures.
_ENDINGS = {
    "_m2_per_s": "coefficient of consolidation",
    "_per_s": "",
    "_s": "time",
    "_m": "settlement",
    "_kPa": "pressure",
}


def centreline(survey: Survey) -> dict[str, Array]:
    """At the output times: the cell's mean settlement, any spreading, and the two together."""
    result, added = survey.result, survey.spreading
    times, cell = result.times, result.settlement_mean
    more = np.zeros(len(times)) if added is None else np.interp(times, survey.smooth.times, added)
    return {"time_s": times, "settlement_m": cell + more, "cell_m": cell, "spreading_m": more}


def result_table(survey: Survey, most: int | None = None) -> Table:
    """The curves that matter for this case and model, on at most `most` rows."""
    result = survey.result
    case, values, p, s = result.case, result.columns(), unit("pressure"), unit("settlement")
    shown = [("load_kPa", "load", p)]
    caption = "u: excess pore pressure. S: surface settlement. U: S / final S."
    if case.load.fill:
        values["fill"] = case.thickness.after(result.times)
        shown.insert(0, ("fill", "fill", unit("length")))
    if case.load.vacuum:
        values["vacuum"] = case.suction.after(result.times)
        shown.append(("vacuum", "vacuum", p))
    pressures = [("u_soil_kPa", "u soil", p)]
    pressures += [(f"u_{point.name}_kPa", f"u {point.name}", p) for point in case.points[:_POINTS]]
    if result.real_ground:
        shown += [*pressures, ("settlement_mean_m", "S", s)]
        if survey.spreading is not None:
            values["centre"] = centreline(survey)["settlement_m"]
            shown.insert(-1, ("centre", "centre", s))
            caption = caption.replace("S: surface settlement.", "S: settlement of the cell alone.")
            caption += "\ncentre: settlement on the centreline, with the ground's spreading."
        if np.nan_to_num(values["differential_m"]).any():
            shown += [("differential_m", "soil−col", s)]
            caption += "\nsoil−col: how much more the soil settles than the column."
        shown += [("settlement_creep_m", "creep", s)]
        shown += [("settlement_background_m", "no load", s), ("U_mean", "U", _PERCENT)]
        shown += [("stress_ratio", "n", Unit("", 1.0)), ("bulge_m", "bulge", s)]
        shown += [("yielded_share", "yielded", _PERCENT)]
        shown += [("hoop_force_kN_per_m", "hoop", unit("force per length"))]
        if "life_s" in result.facts:
            caption = caption.replace("final S.", "S at the design life.")
            caption += "\ncreep: its part of S. no load: S of the same ground left alone."
        if "bulge_m" in values:
            caption += "\nn: stress on column / soil. bulge: the greatest."
        if "yielded_share" in values:
            caption += " yielded: of its length."
    else:
        shown += [("u_column_kPa", "u column", p), *pressures]
        shown += [(f"settlement_{part}_m", f"S {part}", s) for part in ("column", "soil", "mean")]
        shown += [("U_mean", "U mean", _PERCENT)]
    shown = [entry for entry in shown if not np.isnan(values.get(entry[0], np.nan)).all()]
    count, chosen = len(result.times), _rows(result.times, case.knots, most)
    rows = [
        [day, *(of.fixed(values[name][i]) for name, _, of in shown)]
        for i, day in zip(chosen, distinct_days(result.times[chosen]), strict=True)
    ]
    if len(chosen) < count:
        caption += f"\n{len(chosen)} of {count} times are shown; the CSV has them all."
    if (points := len(case.points)) > _POINTS:
        caption += f" The first {_POINTS} of {points} points are shown; the CSV has them all."
    header = ["time\ndays", *(f"{label}\n{of.label}" for _, label, of in shown)]
    return Table(header, rows, caption, labels=0)


def _rows(times: Array, knots: Array, most: int | None) -> list[int]:
    """The last time and the changes of load, then round times, then any; each evenly chosen."""
    if most is None or len(times) <= most:
        return list(range(len(times)))
    rounded = [float(f"{day:.0e}") == float(f"{day:.9g}") for day in times / 86400]
    chosen = {len(times) - 1}
    for wanted, room in ((np.isin(times, knots), most // 2), (rounded, most), (times >= 0, most)):
        rows = np.setdiff1d(np.flatnonzero(wanted), list(chosen))
        kept = np.linspace(0, len(rows) - 1, min(len(rows), max(room - len(chosen), 0)))
        chosen |= set(rows[kept.round().astype(int)].tolist())
        if wanted is rounded and len(chosen) > 0.75 * most:
            break
    return sorted(chosen)


def facts_table(result: Result) -> Table:
    rows = []
    for name, value in result.facts.items():
        ending = next((ending for ending in _ENDINGS if name.endswith(ending)), "")
        shown = (
            unit(measure) if (measure := _ENDINGS.get(ending)) else Unit("1/s" if ending else "", 1)
        )
        rows.append(
            [name.removesuffix(ending).replace("_", " "), number(shown.of(value)), shown.label]
        )
    return Table(["quantity", "value", "unit"], rows, "The model's own numbers.")
