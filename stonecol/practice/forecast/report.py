"""The report of a forecast, with a case or without."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cellmodel import progress
from compare.field.instruments import misfit_table, timeline_figure
from compare.field.instruments.rerun import READINGS, readings_file
from compare.solving.methods import find_model
from stonecol.practice.forecast import figures, summary, tables
from stonecol.practice.forecast.findings import Findings, FitFindings
from stonecol_io.monitoring.summary import series_table
from stonecol_io.reports.blocks import Block, Bullets, Chapter, Listing
from stonecol_io.reports.case import inputs
from stonecol_io.reports.case.assumed import assumed_chapter
from stonecol_io.reports.folder import WORKBOOK
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table

FILES = ("report.html", "results.csv", "forecast.csv", "summary.json", WORKBOOK, READINGS)
CASE_FILES = ("inputs.toml", "fitted.toml", "figures/cell.png")
_FEW_PLATES = 4  # with more, Asaoka's and the hyperbolic method are in the written report alone
_FORECAST, _FITTED = "Forecast", "Fitted values"
_SCORES = "The forecast against readings that it did not see"
_TRENDS = "Asaoka's and the hyperbolic method"
_ABOUT_TRENDS = (
    "Asaoka's method takes settlement under a steady load to decay exponentially, and the "
    "hyperbolic method as a hyperbola. Where drainage is mostly radial, as to columns, the "
    "hyperbolic method overstates consolidation. Asaoka's tends to be low early on, and both "
    "where there is creep."
)


def _filled(*some: Table) -> list[Block]:
    return [table for table in some if table.rows]


def _trends(found: Findings) -> list[Block]:
    said = [*tables.about_trends(found)]
    return [*_filled(tables.trends_table(found)), *([Bullets(said)] if said else [])]


def overview(found: Findings) -> Report:
    chapters = [
        Chapter(_FORECAST, _filled(tables.settlement_table(found))),
        Chapter(_SCORES, _filled(tables.scores_table(found))),
    ]
    kind, title = "Forecast from the readings alone", Path(found.readings.source).name
    headline = tables.headline(found)
    if isinstance(found, FitFindings):
        last = found.calendar.label(found.last_fitted_s)
        kind = f"Forecast, with the {found.prediction.model} model fitted up to {last}"
        title = inputs.case_title(found.case)
        chapters += [Chapter(_FITTED, [tables.estimates_table(found), misfit_table(found.misfits)])]
        if any(note.kind == "poor fit" for note in found.cautions):
            headline += ", from a poor fit"
    if len(found.plates) + len(found.no_forecast) <= _FEW_PLATES:
        chapters.append(Chapter(_TRENDS, _trends(found)))
    return Report(
        kind=kind,
        title=title,
        question="How much more will the ground settle, and when is the criterion met?",
        headline=headline,
        lead=" ".join(tables.lead(found)),
        tone="unsure" if found.warnings else "neutral",
        case=found.case if isinstance(found, FitFindings) else None,
        notes=found.notes,
        front=_filled(tables.status_table(found), tables.surcharge_table(found)),
        chapters=chapters,
    )


def report(found: Findings) -> Report:
    progress.report("preparing the report")
    first = overview(found)
    blocks = {chapter.heading: [*chapter.blocks] for chapter in first.chapters}
    blocks[_FORECAST] += figures.plate_figures(found)
    blocks[_TRENDS] = []
    if found.trends:
        blocks[_TRENDS] = [_ABOUT_TRENDS, *_trends(found), *figures.construction_figures(found)]
    appendices = [Chapter("Readings", [series_table(found.readings)], appendix=True)]
    files = readings_file(found.readings)
    if isinstance(found, FitFindings):
        prediction, until = found.prediction, found.request.until_s
        given, results = prediction.monitoring.case, prediction.columns()
        marks = [(until, "fitted to here")] if until < prediction.monitoring.last_s else []
        fitted = {f"{prediction.model}, fitted": prediction}
        blocks[_FITTED] += [
            timeline_figure(prediction.monitoring, fitted, marks=marks),
            figures.residual_figure(found),
            *_filled(tables.correlation_table(found), tables.scatter_table(found)),
        ]
        appendices += [
            Chapter("The fitted case, saved as fitted.toml", inputs.input_tables(found.case)),
            assumed_chapter(prediction.simulation.result.case),
            inputs.assumptions_chapter(find_model(prediction.model)),
            inputs.rerun_chapter(given, summary.command(found)),
        ]
        if written := inputs.case_file(given):
            files |= written | {"fitted.toml": found.case.to_toml()}
    else:
        again: list[Block] = [f"{READINGS} is beside this page.", Listing(summary.command(found))]
        appendices.append(Chapter("To run it again", again, appendix=True))
        results = _trend_columns(found)
    results["held_back"] = [int(t > found.request.until_s) for t in results.get("time_s", ())]
    return replace(
        first,
        chapters=[*(Chapter(*pair) for pair in blocks.items()), *appendices],
        results=results,
        tables={"forecast": {str(k): v.tolist() for k, v in found.forecast_frame().items()}},
        summary=summary.summary(found),
        attachments=files,
    )


def _trend_columns(found: Findings) -> dict[str, list[Any]]:
    """Each reading, with each method's curve from where it starts."""
    columns: dict[str, list[Any]] = {}
    for name, trends in figures.by_instrument(found).items():
        series = found.readings.series(name, "settlement")
        time = series.time_s
        part: dict[str, Any] = {
            "instrument": [name] * len(time),
            "date": [found.calendar.date(seconds) for seconds in time],
            "time_s": time,
            "settlement_m": series.values,
            "held_back": (),
        }
        for trend in trends:
            curve = np.full(len(time), np.nan)
            if line := trend.construction:
                curve[time >= line.origin_s] = line.settlement(time[time >= line.origin_s])
            part[f"{trend.method.lower()}_m"] = curve
        for title, values in part.items():
            columns.setdefault(title, []).extend(values)
    return columns
