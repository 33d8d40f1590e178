"""The report's two comparisons: methods of one model, and models against the reference."""

from typing import Any

import numpy as np

from cellmodel.inputs.units import DAY
from cellmodel.wording import fixed
from compare.campaigns.report.maps import chosen_maps, make_axis, map_figures
from compare.campaigns.report.results import Results
from stonecol_io.reports.blocks import Block
from stonecol_io.reports.figures import Curves, Figure, Series
from stonecol_io.reports.tables import Table

_ERRORS = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1)  # the classes of a map of numerical error
_SIGNED = {"final": "model_difference_final", "t90": "model_difference_t90"}


def model_differences(results: Results) -> list[dict[str, Any]]:
    """For each model, over all cases and over each group that a map is split by."""
    groups = {"all": np.ones(results.count, dtype=bool)}
    for by in dict.fromkeys(chart.by for chart in chosen_maps(results) if chart.by):
        axis = make_axis(results, by, 6)
        groups |= {f"{axis.label} {name}": axis.cells == i for i, name in enumerate(axis.names)}
    found = []
    for model in results.models:
        gaps = results.first("model_difference", model)
        signed = {name: results.first(column, model) for name, column in _SIGNED.items()}
        for group, cases in groups.items():
            if not (values := gaps[cases & ~np.isnan(gaps)]).size:
                continue
            thresholds = results.campaign.settings.report.thresholds
            entry = {"model": model, "group": group, "cases": values.size}
            entry |= {"median": np.median(values), "largest": values.max()}
            entry["over"] = {f"{limit:g}": int((values > limit).sum()) for limit in thresholds}
            for name, every in signed.items():
                some = every[cases & ~np.isnan(every)]
                entry[name] = (some.min(), some.max()) if some.size else None
            found.append(entry)
    return found


def models_table(found: list[dict[str, Any]], reference: str) -> Table:
    rows = [
        [
            entry["model"],
            entry["group"],
            *(f"{n:,}" for n in (entry["cases"], *entry["over"].values())),
            *(fixed(100 * entry[name]) for name in ("median", "largest")),
            *(
                " to ".join(f"{round(100 * x):+d}" for x in entry[name] or ()) or "-"
                for name in _SIGNED
            ),
        ]
        for entry in found
    ]
    over = [f"over\n{100 * float(limit):g} %" for limit in found[0]["over"]]
    header = ["model", "cases", "count", *over, "median\n%", "largest\n%", "final\n%", "t90\n%"]
    caption = (
        f"The largest gap to {reference} in mean settlement, over its largest settlement.\n"
        f"final and t90: how much larger they are than by {reference}."
    )
    return Table(header, rows, caption, labels=2)


def model_blocks(results: Results, found: list[dict[str, Any]]) -> list[Block]:
    if not found or not (job := results.plan.reference):
        return []
    reference = job.model.name
    limits = sorted({100 * limit for limit in results.campaign.settings.report.thresholds} or {5})
    levels = [float(f"{x:.6g}") for x in (*limits, 2 * limits[-1], 5 * limits[-1])]
    fields = {entry["model"]: ("model_difference", 100.0) for entry in found}
    caption = f"Difference from {reference} in mean settlement."
    return [
        "A difference between models is the price of an assumption. It is a finding, not an error.",
        models_table(found, reference),
        *map_figures(results, "models", caption, "difference, %", fields, levels),
    ]


def method_blocks(results: Results) -> list[Block]:
    shares, panels, compared = np.linspace(0, 100, 201), [], {}
    for column, label, mark in (
        ("method_difference", "largest difference between methods", []),
        ("difference_over_estimates", "difference / sum of estimates", [(1.0, "must not exceed")]),
    ):
        series = []
        for i, model in enumerate(results.models):
            if not np.isnan(values := results.largest(column, model)).all():
                x = np.clip(np.nanpercentile(values, shares), 1e-12, 1e12)
                series.append(Series(model, x, shares, colour=i))
                compared[model] = "method_difference", 1.0
        panels.append(Curves(label, "cases below it, %", series, logx=True, xmarks=mark))
    if not compared:
        return []
    scale = "as a fraction of the peak load or the largest settlement"
    caption = f"The largest difference between methods, {scale}."
    return [
        "A difference between methods of one model is numerical error. A method that has no other "
        "beside it in a check is held against its own finer run.",
        Figure("method-differences", f"Differences between methods, {scale}.", panels),
        *map_figures(results, "methods", caption, "difference", compared, _ERRORS),
    ]


def t90_maps(results: Results) -> list[Figure]:
    fields = dict.fromkeys(results.models, ("t90_s", 1 / DAY))
    return map_figures(results, "t90", "Time to 90 % consolidation.", "t90, days", fields)
