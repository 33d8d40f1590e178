"""The report of a fit, or of a forecast from the readings alone."""

from pathlib import Path
from typing import Any

import numpy as np

from cellmodel import progress
from compare.field.instruments import misfit_table, timeline_figure
from compare.field.instruments.rerun import READINGS, readings_file
from compare.solving.methods import find_model
from stonecol.practice.forecast import figures, plate_tables, summary, tables
from stonecol.practice.forecast.findings import Findings, Trend, Trends
from stonecol.practice.forecast.plate_figures import plate_figures
from stonecol.practice.forecast.search import systematic
from stonecol_io.monitoring.summary import series_table
from stonecol_io.reports.blocks import Block, Bullets, Chapter, Listing
from stonecol_io.reports.case import inputs
from stonecol_io.reports.folder import WORKBOOK
from stonecol_io.reports.notes import bare, split_notes
from stonecol_io.reports.page import Report

FILES = ("report.html", "results.csv", "forecast.csv", "summary.json", WORKBOOK, READINGS)
CASE_FILES = ("inputs.toml", "fitted.toml", "figures/cell.png")
_MOST_DRAWN = 12  # instruments with Asaoka's and the hyperbolic plot
_MOST_AHEAD = 4  # doubts about plates that stand ahead of the table of them
_QUESTION = "How much more will the ground settle, and when is the criterion met?"
_ALONE = (
    "This is the fitted curve itself, which does not start from the last reading. Its intervals "
    "allow for scatter and drift in the readings, and take the model, the load and the inputs that "
    "were not fitted as right."
)
_OBSERVATIONAL = (
    "Asaoka's method takes settlement under a steady load to decay exponentially, and the "
    "hyperbolic method as a hyperbola. Neither includes creep or gives an interval. "
    "Where drainage is mostly radial, as to columns, the hyperbolic method overstates "
    "consolidation. Asaoka's tends to be low early on, and both where there is creep."
)


def fit_report(found: Findings) -> Report:
    progress.report("preparing the report")
    plan, model, given = found.extrapolation, found.prediction.model, found.monitoring.case
    marks = [(plan.until_s, "fitted to here")] if found.scores else []
    timeline = timeline_figure(
        found.monitoring, {f"{model}, fitted": found.prediction}, marks=marks
    )
    parameters: list[Block] = [tables.estimates_table(found), tables.scatter_table(found)]
    parameters += [tables.correlation_table(found)] * (len(found.estimates) > 1)
    files = inputs.case_file(given)
    files |= {"fitted.toml": found.case.to_toml()} if files else {}
    notes = [note for note in found.notes if note not in plan.trend_notes]
    notes += [f"Warning: {text}" for text in found.cautions] + _plate_warnings(plan)
    alone: list[Block] = [_ALONE, tables.forecast_table(plan, model, found.forecasts)]
    alone += [] if plan.plates else [figures.forecast_figure(found)]
    chapters = [
        *_plate_chapters(plan),
        Chapter("Fitted values", parameters),
        Chapter(
            "The fit against the readings",
            [timeline, misfit_table(found.misfits), figures.residual_figure(found)],
        ),
        Chapter("The fitted curve alone", [*alone, *_scores(found)]),
        _observational_chapter(plan, []),
        Chapter("The fitted case, saved as fitted.toml", inputs.input_tables(found.case)),
        inputs.assumptions_chapter(find_model(model)),
        inputs.rerun_chapter(given, summary.fit_command(found)),
    ]
    results = found.prediction.columns()
    results["held_back"] = [int(time > plan.until_s) for time in results["time_s"]]
    headline, lead = _answer(found)
    poor = any(systematic(m.track, m.residuals) for m in found.misfits)
    return Report(
        kind=f"Back-analysis, {model} model",
        title=inputs.case_title(given),
        question=_QUESTION,
        headline=headline + ", from a poor fit" * poor,
        lead=lead,
        tone="unsure" if split_notes(notes)[0] or not found.converged else "neutral",
        case=found.case,
        notes=notes,
        front=_front(plan),
        chapters=chapters,
        results=results,
        tables={"forecast": _forecast_columns(plan)},
        summary=summary.fit_summary(found),
        attachments=files | readings_file(plan.readings),
    )


def extrapolation_report(found: Trends) -> Report:
    progress.report("preparing the report")
    notes = [note for note in found.notes if note not in found.trend_notes]
    notes += _plate_warnings(found)
    again: list[Block] = [f"{READINGS} is beside this page.", Listing(summary.command(found))]
    return Report(
        kind="Forecast from readings alone",
        title=Path(found.readings.source).name,
        question=_QUESTION,
        headline=plate_tables.headline(found),
        lead=plate_tables.lead(found),
        tone="unsure" if split_notes(notes)[0] else "neutral",
        notes=notes,
        front=_front(found),
        chapters=[
            *_plate_chapters(found),
            _observational_chapter(found, [tables.forecast_table(found), *_scores(found)]),
            Chapter("Readings", [series_table(found.readings)], appendix=True),
            Chapter("To run it again", again, appendix=True),
        ],
        results=_trend_columns(found),
        tables={"forecast": _forecast_columns(found)},
        summary=summary.extrapolation_summary(found),
        attachments=readings_file(found.readings),
    )


def _answer(found: Findings) -> tuple[str, str]:
    """That of the plates; with none to forecast, that of the fitted curve."""
    plan, curve = found.extrapolation, found.forecast
    if plan.plates:
        return plate_tables.headline(plan), plate_tables.lead(plan)
    final, left = (
        "{} mm ({} to {})".format(*map(tables.millimetres, interval))
        for interval in (curve.final, curve.remaining)
    )
    now = plan.calendar.label(found.last_fitted_s)
    return f"Final settlement of {curve.name}: {final}", f"{left} remains after {now}. {_ALONE}"


def _plate_warnings(found: Trends) -> list[str]:
    doubts = plate_tables.doubts(found)
    if len(doubts) <= _MOST_AHEAD:
        return [f"Warning: {text}" for text in doubts]
    count = len(found.no_forecast) + sum(bool(plate.cautions) for plate in found.plates)
    return [f"Warning: there are doubts about {count} of the plates, listed under Forecast."]


def _front(found: Trends) -> list[Block]:
    blocks: list[Block] = [plate_tables.status_table(found)] if found.plates else []
    outside = list(plate_tables.departures(found))
    if len(outside) > _MOST_AHEAD:
        outside = [f"{len(outside)} of Asaoka's and the hyperbolic forecasts are outside the band."]
    return [*blocks, *outside]


def _plate_chapters(found: Trends) -> list[Chapter]:
    doubts, trials = plate_tables.doubts(found), plate_tables.trials_table(found)
    blocks: list[Block] = [plate_tables.settlement_table(found)] if found.plates else []
    blocks += [Bullets(doubts)] if len(doubts) > _MOST_AHEAD else []
    return [
        Chapter("Forecast", [*blocks, *plate_figures(found)]),
        Chapter(
            "The forecast against readings that it did not see", [trials] if trials.rows else []
        ),
    ]


def _forecast_columns(found: Trends) -> dict[str, list[Any]]:
    return {str(name): column.tolist() for name, column in found.forecast_frame().items()}


def _scores(found: Findings | Trends) -> list[Block]:
    return [tables.scores_table(found.scores)] if found.scores else []


def _by_instrument(found: Trends) -> list[list[Trend]]:
    names = dict.fromkeys(trend.track.instrument for trend in found.trends)
    return [[trend for trend in found.trends if trend.track.instrument == name] for name in names]


def _observational_chapter(found: Trends, results: list[Block]) -> Chapter:
    blocks: list[Block] = [_OBSERVATIONAL, *results] if found.trends else []
    said = [*plate_tables.departures(found), *tables.refusals(found), *map(bare, found.trend_notes)]
    blocks += [Bullets(said)] if said else []
    blocks += filter(None, map(figures.construction_figure, _by_instrument(found)[:_MOST_DRAWN]))
    return Chapter("Asaoka's and the hyperbolic method", blocks)


def _trend_columns(found: Trends) -> dict[str, list[Any]]:
    """Each reading, with each method's curve from where it starts."""
    columns: dict[str, list[Any]] = {}
    for trends in _by_instrument(found):
        track = trends[0].track
        time = track.time_s
        part: dict[str, Any] = {
            "instrument": [track.instrument] * len(time),
            "date": [found.calendar.date(seconds) for seconds in time],
            "time_s": time,
            "settlement_m": track.values,
            "held_back": (time > found.until_s).astype(int),
        }
        for trend in trends:
            curve = np.full(len(time), np.nan)
            if line := trend.construction:
                curve[time >= line.origin_s] = line.settlement(time[time >= line.origin_s])
            part[f"{trend.method.lower()}_m"] = curve
        for name, values in part.items():
            columns.setdefault(name, []).extend(values)
    return columns
