"""How the results spread: each case by name, percentiles of many, and settlement against time."""

from typing import Any

import numpy as np

from cellmodel.inputs.units import DAY
from cellmodel.wording import number, unit
from compare.campaigns.definition.values import finite
from compare.campaigns.report.results import ANSWERS, BAND_CASES, FEW, Results
from stonecol_io.reports.figures import Band, Curves, Figure, Series
from stonecol_io.reports.tables import Table

Entries = list[dict[str, Any]]
PERCENTILES = (0, 5, 25, 50, 75, 95, 100)
_MOST_LISTED = 1000  # named cases
_MOST_BANDS = 6


def _pools(results: Results) -> dict[str, slice]:
    """The sets of cases that are large enough for percentiles. Names keep their samples apart."""
    if results.campaign.named and results.campaign.design.sampled:
        groups = {name: cases for name, cases, _ in results.groups()}
    else:
        groups = {"all": slice(None)}
    drawn = results.independent()
    return {name: cases for name, cases in groups.items() if drawn[cases].sum() >= FEW}


def each_case(results: Results) -> Entries:
    """Named cases, and any that are too few for percentiles, each with the targets it misses."""
    named = results.campaign.named and not results.campaign.design.sampled
    if results.count > _MOST_LISTED or (_pools(results) and not named):
        return []
    found = []
    for model in results.models:
        values = {of: results.first(of.column, model) for of in ANSWERS}
        for i in range(results.count):
            entry = {"case": i + 1, "name": results.label(i + 1), "model": model}
            entry |= {of.column: finite(values[of][i]) for of in ANSWERS}
            missed = (of for of, x in results.limits.items() if of.sign * (values[of][i] - x) > 0)
            found.append(entry | {"misses": [of.key for of in missed]})
    return sorted(found, key=lambda entry: entry["case"])


def _caption(results: Results) -> str:
    time = results.plan.time
    when = "the end of loading" if time is None else f"day {number(time / DAY)}"
    caption = f"Remaining settlement is that still to come at {when}."
    if results.campaign.base.load.spread and results.plan.section:
        caption += " Differential settlement is from then on, between the centre and the edge."
    return caption


def cases_table(found: Entries, results: Results) -> Table:
    given = [of for of in ANSWERS if any(entry[of.column] is not None for entry in found)]
    labels = ["name", "model"] if len(results.models) > 1 else ["name"]
    rows = [
        [entry[key] for key in labels]
        + [
            of.number(entry[of.column])
            + (" *" if of in results.limits and of.key in entry["misses"] else "")
            for of in given
        ]
        for entry in found
    ]
    header = ["case", *labels[1:], *(of.title.replace(" ", "\n", 1) for of in given)]
    caption = _caption(results)
    if any(entry["misses"] for entry in found):
        caption += " * It misses the target."
    return Table(header, rows, caption, len(labels))


def percentiles(results: Results) -> Entries:
    found, drawn, pools = [], results.independent(), _pools(results)
    for model in results.models:
        for of in ANSWERS:
            every = np.where(drawn, results.first(of.column, model), np.nan)
            for group, cases in pools.items():
                if (values := every[cases][~np.isnan(every[cases])]).size:
                    entry = {"model": model, "quantity": of.column, "group": group}
                    levels = zip(PERCENTILES, np.percentile(values, PERCENTILES), strict=True)
                    found.append(entry | {"cases": values.size} | {f"p{p}": x for p, x in levels})
    return found


def percentiles_table(found: Entries, results: Results) -> Table:
    answers = {of.column: of for of in ANSWERS}
    labels = ["model"] if found[0]["group"] == "all" else ["model", "group"]
    rows = [
        [*(entry[key] for key in labels), of.title, f"{entry['cases']:,}"]
        + [of.number(entry[f"p{p}"]) for p in (0, 5, 50, 95, 100)]
        for entry in found
        for of in [answers[entry["quantity"]]]
    ]
    header = [*labels, "quantity", "cases", "least", "5 %", "median", "95 %", "most"]
    return Table(header, rows, _caption(results), len(labels) + 1)


def settlement_figure(results: Results) -> list[Figure]:
    pools, panels = _pools(results), []
    for i, (model, curves) in enumerate(results.curves.items()):
        if not curves or (shown := _shown(results, np.array([*curves.values()]))).sum() < 2:
            continue
        days = np.array(results.plan.common_times)[shown] / DAY
        drawn = {case: unit("settlement").of(curve[shown]) for case, curve in curves.items()}
        series, bands = [], []
        if not pools:
            name = results.label if results.count < FEW else lambda _: ""
            series = [Series(name(case), days, y) for case, y in drawn.items()]
        for j, (group, cases) in enumerate(pools.items(), i if "all" in pools else 0):
            within = range(1, results.count + 1)[cases]
            if not (own := [y for case, y in drawn.items() if case in within]):
                continue
            p5, p25, p50, p75, p95 = np.percentile(own, PERCENTILES[1:-1], axis=0)
            series.append(Series("median" if group == "all" else group, days, p50, colour=j))
            if group == "all":
                bands = [Band("5 to 95 %", days, p5, p95, j)]
                bands.append(Band("25 to 75 % (darker)", days, p25, p75, j))
            elif len(pools) <= _MOST_BANDS:
                bands.append(Band(f"{group}, 5 to 95 %", days, p5, p95, j))
        axes = "time, days", f"mean settlement, {unit('settlement').label}"
        title = f"{model}, {len(curves):,} cases"
        panels.append(Curves(*axes, series, title, logx=True, down=True, bands=bands))
    caption = "Settlement of each case."
    if pools:
        caption = "Percentiles of settlement over the cases, at each time."
    if results.independent().sum() > BAND_CASES:
        caption += f" They are of {BAND_CASES:,} cases drawn at random."
    return [Figure("settlement-bands", caption, panels)] if panels else []


def _shown(results: Results, curves: Any) -> Any:
    """From when a case first moves to the design life; with none, until all have settled."""
    times, base = np.array(results.plan.common_times), results.campaign.base
    start, end = 0.0, results.campaign.life or np.inf
    if not base.output.times:
        slight = 1e-3 * np.abs(curves).max(1, keepdims=True)
        start = times[max((np.abs(curves) > slight).any(0).argmax() - 1, 0)]
        if not results.campaign.life:
            moving = (np.abs(curves - curves[:, -1:]) > slight).any(0)
            end = times[min(np.flatnonzero(moving).max(initial=0) + 1, len(times) - 1)]
    return (times > 0) & (times >= start) & (times <= end)
