"""The report of a comparison of models."""

from dataclasses import replace

import numpy as np

from cellmodel import progress
from cellmodel.inputs.units import DAY
from cellmodel.results.survey import smooth_times
from compare.models import wording
from compare.models.coupled import coupled_figures
from compare.models.findings import Findings
from stonecol_io.reports.blocks import Block, Chapter
from stonecol_io.reports.case import inputs
from stonecol_io.reports.case.hand import hand_chapter, hand_summary
from stonecol_io.reports.command import command_line
from stonecol_io.reports.figures import TIME, Curves, Figure, Series, Style
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table, stacked

_LEAD = "Each model is solved to its own tolerance, so their spread is the price of assumptions."


def overview(comparison: Findings) -> Report:
    lead, against = wording.explanation(comparison), comparison.overlay
    if missed := [o.label for o in comparison.shown if not o.result.converged]:
        lead.append(
            f"{', '.join(missed)} did not reach the tolerance, so some of the spread may be "
            "numerical error. The rest is the price of the models' assumptions."
        )
    elif len(comparison.suited) > 1:
        lead.append(_LEAD)
    return Report(
        kind="Comparison of models",
        title=inputs.case_title(comparison.case),
        question="How far and how fast does it settle, and how much does the model matter?",
        headline=wording.headline(comparison),
        lead=" ".join(lead),
        tone="unsure" if missed else "neutral",
        case=comparison.case,
        notes=wording.notes(comparison),
        front=[wording.table(comparison, comparison.heeded), *wording.others(comparison)],
        chapters=[Chapter("Against", [against.table()] if against else [])],
    )


def whole(comparison: Findings) -> Report:
    case, results, against = comparison.case, comparison.results, comparison.overlay
    progress.report("preparing the report")
    elastic = (o for o in comparison.outcomes.values() if o.model.immediate and o.model.linear)
    coupled = [figure for o in elastic if case.column for figure in coupled_figures(o.result)]
    named = [*results, *comparison.skipped] if comparison.named else None
    command = command_line("compare", "inputs.toml", model=named, out="DIR")
    ours = {
        o.label: (o.result.final_settlement, o.untreated_settlement)
        for o in comparison.shown
        if comparison.leads(o)
    }
    assumed: list[Block] = [_assumptions(comparison), inputs.DEFINITION_OF_U]
    if comparison.heeded != comparison.shown:
        assumed.insert(0, wording.table(comparison, comparison.shown))
    chapters = [
        Chapter("The models side by side", _overlays(comparison)),
        *([against.chapter()] if against else []),
        hand_chapter(case, ours),
        Chapter("Every model, and what it assumes", assumed, appendix=True),
        Chapter("The coupled cell", coupled, appendix=True),
        *inputs.chapters(case, command),
    ]
    summary = {
        "command": "compare",
        "models": {name: outcome.record() for name, outcome in comparison.outcomes.items()},
        "suited": comparison.suited,
        "variants": {outcome.label: outcome.record() for outcome in comparison.variants},
        "left_out": {name: o.model.left_out(case) for name, o in comparison.outcomes.items()},
        "skipped": comparison.skipped,
        "priebe": comparison.priebe,
        "hand": hand_summary(case),
        "case": case.to_dict(),
    }
    return replace(
        overview(comparison),
        chapters=chapters,
        results=stacked(results.values()),
        summary=summary | ({"against": against.summary()} if against else {}),
        attachments=inputs.case_file(case),
    )


def _assumptions(comparison: Findings) -> Table:
    rows = [
        [
            outcome.label,
            outcome.model.summary,
            "; ".join(wording.shortcomings(comparison, outcome)) or "-",
            ", ".join(outcome.model.left_out(comparison.case)) or "none",
            f"{outcome.result.method} {outcome.result.error:.0e}",
        ]
        for outcome in comparison.shown
        if not outcome.variant
    ]
    header = ["model", "assumes", "in this case it", "inputs left out", "method, error"]
    return Table(header, rows, labels=4)


def _pens(comparison: Findings) -> dict[str, tuple[Style, int]]:
    """Untreated ground is black, and the models that suit the case less are dotted."""
    pens: dict[str, tuple[Style, int]] = {}
    for i, outcome in enumerate(comparison.heeded):
        if outcome.bare and not comparison.leads(outcome):
            pens[outcome.label] = "line" if outcome.variant else "dashed", -1
        elif comparison.leads(outcome):
            pens[outcome.label] = "dashed" if i % 2 else "line", i
        else:
            pens[outcome.label] = "dotted", i
    return pens


def _overlays(comparison: Findings) -> list[Figure]:
    curves = {o.label: o.result.at(smooth_times(o.result)).columns() for o in comparison.heeded}
    pens = _pens(comparison)

    def figure(name: str, caption: str, column: str, ylabel: str, scale: float) -> list[Figure]:
        series = [
            Series(label, table["time_s"] / DAY, scale * table[column], *pens[label])
            for label, table in curves.items()
            if not np.isnan(table[column]).all()
        ]
        logx, down = bool(comparison.case.times[-1] > 0), scale != 1
        panel = Curves(TIME, ylabel, series, logx=logx, down=down)
        return [Figure(name, caption, [panel], size=(7.0, 4.4))] if series else []

    return [
        *figure(
            "settlement", "Surface settlement, mean over the cell.",
            "settlement_mean_m", "Settlement (mm)", 1000,
        ),
        *figure(
            "degree-of-consolidation", "Degree of consolidation, each on its own final settlement.",
            "U_mean", "Degree of consolidation (%)", 100,
        ),
        *figure(
            "pore-pressure", "Mean excess pore pressure in the soil.",
            "u_soil_kPa", "Excess pore pressure (kPa)", 1,
        ),
        *figure(
            "stress-concentration", "Stress concentration: total stress, column over soil.",
            "stress_ratio", "Stress ratio", 1,
        ),
    ]  # fmt: skip
