"""Sobol indices, by SALib: the share of a result's variance that each parameter explains."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellmodel.notes import Note, notice
from cellmodel.wording import fixed
from compare.campaigns.definition.numbering import unit_problem
from compare.campaigns.report.results import ANSWERS, Results
from stonecol_io.reports.blocks import Block
from stonecol_io.reports.figures import Figure, Row
from stonecol_io.reports.tables import Table

# Times span decades, and a few slow cases would own their variance, so their logarithm is used.
_QUANTITIES = {
    **{of.column: f"log {of.label}" if of.measure == "time" else of.label for of in ANSWERS[1:]},
    "model_difference": "difference from the reference",
}
_INDICES = {"first_order": "S1", "first_order_95": "S1_conf", "total": "ST", "total_95": "ST_conf"}


def indices(results: Results) -> tuple[list[dict[str, Any]], list[Note]]:
    """The indices, and why any are missing."""
    design, sample = results.campaign.design, results.campaign.settings.sample
    found: list[dict[str, Any]] = []
    gaps: list[Note] = []
    if not (sample and sample.sensitivity):
        return found, gaps
    from SALib.analyze import sobol

    for model in results.models:
        for column, label in _QUANTITIES.items():
            values = results.first(column, model)
            if column == "t90_s":
                values = np.log(np.where(values > 0, values, np.nan))
            if (missing := int(np.isnan(values).sum())) == len(values):
                continue
            if missing:  # the rest would be a biased sample
                text = "No Sobol indices of the {keys}, as {count:,} cases have no value."
                gaps.append(notice("no indices", text, label, count=missing).about(model))
            elif np.ptp(values) <= _noise(results, model, column, values):
                text = "The {keys} varies by no more than its numerical error."
                gaps.append(notice("no variance", text, label).about(model))
            else:
                problem = unit_problem(len(design.sampled))
                study = sobol.analyze(problem, values, calc_second_order=False, seed=1)
                found += [
                    {"model": model, "quantity": column, "parameter": name}
                    | {ours: float(study[theirs][i]) for ours, theirs in _INDICES.items()}
                    for i, name in enumerate(design.sampled)
                ]
    return found, gaps


def _noise(results: Results, model: str, column: str, values: Any) -> float:
    error = max(float(np.nanmax(results.first("error", model), initial=0.0)), 1e-12)
    return error * float(np.abs(values).max()) if column.endswith("_m") else error


@dataclass(frozen=True, eq=False)
class _Bars:
    title: str
    entries: Sequence[dict[str, Any]]
    xlabel: str = "share of the variance"
    ylabel: str = ""

    def draw(self, axes: Any) -> None:
        from stonecol_io.reports.drawing import colour, legend, literal

        y, handles = np.arange(len(self.entries)), []
        for i, (key, label) in enumerate((("first_order", "alone"), ("total", "with others"))):
            sizes, doubts = ([e[name] for e in self.entries] for name in (key, f"{key}_95"))
            style = {"color": colour(i), "error_kw": {"linewidth": 0.7}}
            handles.append(
                (axes.barh(y + 0.36 * i - 0.18, sizes, 0.34, xerr=doubts, **style), label)
            )
        axes.set_yticks(y, [literal(entry["parameter"], 26) for entry in self.entries])
        axes.invert_yaxis()
        axes.grid(True, axis="x")
        axes.set_title(literal(self.title, 44))
        legend(axes, handles)

    def rows(self) -> Iterator[Row]:
        for entry in self.entries:
            for key in ("first_order", "total"):
                yield key, entry[key], entry["parameter"], entry[f"{key}_95"]


def sensitivity_table(found: list[dict[str, Any]]) -> Table:
    rows = [
        [
            e["model"],
            _QUANTITIES[e["quantity"]],
            e["parameter"],
            *(f"{fixed(e[k], 2)} ± {fixed(e[f'{k}_95'], 2)}" for k in ("first_order", "total")),
        ]
        for e in found
    ]
    caption = "Sobol indices, with 95 % bootstrap intervals. Raise count to narrow them."
    return Table(["model", "quantity", "parameter", "first order", "total"], rows, caption, 3)


def sensitivity_blocks(found: list[dict[str, Any]]) -> list[Block]:
    studies: dict[str, list[dict[str, Any]]] = {}
    for entry in sorted(found, key=lambda entry: -entry["total"]):
        studies.setdefault(f"{entry['model']}: {_QUANTITIES[entry['quantity']]}", []).append(entry)
    panels = [_Bars(title, entries[:10]) for title, entries in sorted(studies.items())]
    caption = "What each parameter explains alone (first order) and with the others (total)."
    return [Figure("sensitivity", caption, panels[:12]), sensitivity_table(found)] if found else []
