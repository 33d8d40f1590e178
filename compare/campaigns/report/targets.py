"""The chance of missing each target."""

from typing import Any

import numpy as np
from scipy.stats import binomtest

from cellmodel.wording import fixed
from compare.campaigns.report.results import FEW, Results
from stonecol_io.reports.figures import Curves, Figure, Series
from stonecol_io.reports.tables import Table


def chances(results: Results) -> list[dict[str, Any]]:
    """A case that failed might have gone either way, and the interval allows for both."""
    found, drawn = [], results.independent()
    for of, limit in results.limits.items():
        for model in results.models:
            values = results.first(of.column, model)
            known = ~np.isnan(values) & drawn
            lost = results.failed(model) & drawn & ~known
            for name, cases, random in results.groups():
                missed = int((known[cases] & (of.sign * (values[cases] - limit) > 0)).sum())
                solved, unknown = int(known[cases].sum()), int(lost[cases].sum())
                if not solved + unknown:
                    continue
                entry = {"model": model, "target": of.key, "limit": float(limit)}
                entry |= {"group": name, "cases": solved, "missed": missed, "failed": unknown}
                entry["chance"] = missed / solved if solved else None
                entry["interval"] = _interval(missed, unknown, solved + unknown) if random else None
                found.append(entry)
    return found


def _interval(missed: int, unknown: int, total: int) -> tuple[float, float]:
    low, high = (binomtest(k, total).proportion_ci() for k in (missed, missed + unknown))
    return low.low, high.high


def chances_table(found: list[dict[str, Any]], results: Results) -> Table:
    rows = [
        [
            entry["model"],
            f"{of.label} {'≤' if of.sign > 0 else '≥'} {of.amount(entry['limit'], 4)}",
            entry["group"],
            f"{entry['missed']:,} of {entry['cases']:,}",
            f"{entry['failed']:,}",
            "-" if entry["chance"] is None else fixed(100 * entry["chance"]),
            " to ".join(fixed(100 * end) for end in entry["interval"] or ()) or "-",
        ]
        for entry in found
        for of in [results.judged[entry["target"]]]
    ]
    header = ["model", "target", "cases", "missed", "failed", "chance\n%", "95 % interval\n%"]
    caption = "The interval allows for the sample's size and failed cases, not the model's error."
    if not any(entry["interval"] for entry in found):
        caption = "The cases are not one random sample, so this is a share and not a probability."
    return Table(header, rows, caption, labels=3)


def exceedance_figure(results: Results) -> list[Figure]:
    shares, drawn, panels = np.linspace(0, 100, 201), results.independent(), []
    groups = list(results.groups())
    groups = groups if len(groups) <= 6 else [("all", slice(None), False)]
    for of, limit in results.limits.items() if drawn.sum() >= FEW else ():
        for model in results.models:
            values = np.where(drawn, results.first(of.column, model) * of.scale, np.nan)
            series = [
                Series(
                    name if len(groups) > 1 else "", np.nanpercentile(part, shares), 100 - shares
                )
                for name, cases, _ in groups
                if not np.isnan(part := values[cases]).all()
            ]
            if series:
                labels = of.title, "cases that exceed it, %"
                mark = [(limit * of.scale, "target")]
                logx = of.unit == "days"
                panels.append(Curves(*labels, series, model, logx=logx, xmarks=mark))
    caption = "The share of cases that exceed each value."
    return [Figure("exceedance", caption, panels[:12])] if panels else []
