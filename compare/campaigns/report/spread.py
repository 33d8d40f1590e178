"""How the results spread over the cases: percentiles, and bands against time."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cellmodel import wording as units
from cellmodel.inputs.units import DAY
from cellmodel.wording import number
from compare.campaigns.definition.plan import Plan
from compare.campaigns.report.results import BAND_CASES, Results
from stonecol_io.reports.figures import Band, Curves, Figure, Series
from stonecol_io.reports.tables import Table

PERCENTILES = (0, 5, 25, 50, 75, 95, 100)


@dataclass(frozen=True)
class Outcome:
    """A result that people design for."""

    key: str  # in `[target]`
    column: str
    label: str
    measure: str

    @property
    def unit(self) -> str:
        return units.unit(self.measure).label

    @property
    def scale(self) -> float:
        """From m and s to `unit`."""
        return 1 / units.unit(self.measure).size


OUTCOMES = (
    Outcome("t50", "t50_s", "t50", "time"),
    Outcome("t90", "t90_s", "t90", "time"),
    Outcome("final_settlement", "final_settlement_m", "final settlement", "settlement"),
    Outcome("remaining_settlement", "remaining_settlement_m", "remaining settlement", "settlement"),
)


def percentiles(results: Results) -> list[dict[str, Any]]:
    found, drawn = [], results.independent()
    for model in results.models:
        for outcome in OUTCOMES:
            values = results.first(outcome.column, model)[drawn]
            if (values := values[~np.isnan(values)]).size:
                levels = zip(PERCENTILES, np.percentile(values, PERCENTILES), strict=True)
                entry = {"model": model, "quantity": outcome.column, "cases": values.size}
                found.append(entry | {f"p{p}": value for p, value in levels})
    return found


def _level(entry: dict[str, Any], percentile: int, of: Outcome) -> str:
    value = entry[f"p{percentile}"]
    done = of.key == "remaining_settlement" and abs(value) < 1e-6  # m: no plate would read it
    return number(0.0 if done else value * of.scale, 3)


def percentiles_table(found: list[dict[str, Any]], plan: Plan) -> Table:
    outcomes = {outcome.column: outcome for outcome in OUTCOMES}
    rows = [
        [
            entry["model"],
            f"{of.label}, {of.unit}",
            f"{entry['cases']:,}",
            *(_level(entry, p, of) for p in (0, 5, 50, 95, 100)),
        ]
        for entry in found
        for of in [outcomes[entry["quantity"]]]
    ]
    when = "the end of loading" if plan.time is None else f"day {number(plan.time / DAY)}"
    header = ["model", "quantity", "cases", "least", "5 %", "median", "95 %", "most"]
    return Table(header, rows, f"Remaining settlement is that still to come at {when}.", labels=2)


def bands_figure(results: Results, plan: Plan) -> list[Figure]:
    days = np.array(plan.common_times) / DAY
    shown, s = days > 0, units.unit("settlement")
    panels = []
    for i, model in enumerate(results.models if shown.sum() > 1 else ()):
        if not (curves := results.curves(model)).size:
            continue
        p5, p25, p50, p75, p95 = np.percentile(s.of(curves[:, shown]), PERCENTILES[1:-1], axis=0)
        x = days[shown]
        bands = [Band("5 to 95 %", x, p5, p95, i), Band("25 to 75 % (darker)", x, p25, p75, i)]
        median = [Series("median", x, p50, colour=i)]
        title = f"{model}, {len(curves):,} cases"
        style: dict[str, Any] = {"logx": True, "down": True, "bands": bands}
        panels.append(Curves("time, days", f"mean settlement, {s.label}", median, title, **style))
    caption = "Percentiles of settlement over the cases, at each time."
    if results.independent().sum() > BAND_CASES:
        caption += f" They are of {BAND_CASES:,} cases drawn at random."
    return [Figure("settlement-bands", caption, panels)] if panels else []
