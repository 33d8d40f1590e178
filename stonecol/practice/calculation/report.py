"""The calculation report of one result."""

from dataclasses import replace

from cellmodel import progress
from cellmodel.notes import warnings_as_notes
from cellmodel.results.result import Result
from cellmodel.results.survey import Survey
from compare.solving.assumed import settlement_costs
from compare.solving.methods import find_model
from stonecol_io.reports.blocks import Chapter
from stonecol_io.reports.case import inputs
from stonecol_io.reports.case.assumed import assumed_chapter, costs_table
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import Report
from stonecol_io.reports.result.answer import answer_table, settlement_text
from stonecol_io.reports.result.chapters import ground_chapters, profile_tables, tables_chapter
from stonecol_io.reports.result.continuum import field_files
from stonecol_io.reports.result.history import loading_figure, settlement_figure
from stonecol_io.reports.result.tabulated import result_table

_ROWS = 24  # of real ground, where the case asks for no times of its own


def overview(survey: Survey) -> Report:
    result, case = survey.result, survey.result.case
    with warnings_as_notes() as warned:
        front = [answer_table(survey), *costs_table(settlement_costs(result))]
        notes = [*result.notes, *survey.notes, *warned]
    most = _ROWS if result.real_ground and case.times_chosen else None
    return Report(
        kind=f"Calculation, {result.model} model",
        title=inputs.case_title(case),
        question="How much does the ground settle under this load, and how soon?",
        headline=settlement_text(survey),
        lead=_accuracy(result),
        tone="neutral" if result.converged else "unsure",
        case=case,
        notes=notes,
        front=front,
        chapters=[Chapter("Results", [result_table(survey, most)])],
        results=result.columns(),
    )


def report(survey: Survey) -> Report:
    progress.report("preparing the report")
    first, result, case = overview(survey), survey.result, survey.result.case
    how = {"model": result.model, "method": result.method, "tolerance": f"{result.tolerance:g}"}
    command = command_line("solve", "inputs.toml", **how, out="DIR")
    costs = settlement_costs(result)
    with warnings_as_notes() as warned:
        given, *appendices = inputs.chapters(case, command, find_model(result.model))
        curves = [settlement_figure(survey), *loading_figure(survey)]
        chapters = [given, assumed_chapter(case, costs), Chapter("Settlement", curves)]
        chapters += [*ground_chapters(survey), tables_chapter(survey, "Tables of results")]
        tables = profile_tables(survey)
    return replace(
        first,
        notes=[*first.notes, *warned],
        chapters=[*chapters, *appendices],
        tables=tables,
        summary={
            "command": "solve",
            "model": result.model,
            "method": result.method,
            "tolerance": result.tolerance,
            "error": result.error,
            "converged": result.converged,
            "resolution": result.resolution,
            "final_settlement_m": result.final_settlement,
            "centreline_settlement_m": survey.settled_by(survey.life),
            "t50_s": result.t50,
            "t90_s": result.t90,
            "facts": result.facts,
            "assumptions": [assumption.row() for assumption in case.assumptions],
            "case": case.to_dict(),
        },
        attachments={**inputs.case_file(case), **field_files(survey)},
    )


def _accuracy(result: Result) -> str:
    within = "within" if result.converged else "ABOVE"
    return (
        f"The numerical error of the {result.method} method is estimated at "
        f"{100 * result.error:.2g} % of the largest settlement, {within} the tolerance of "
        f"{100 * result.tolerance:g} %. That says nothing of how well the model and its inputs "
        "describe the site."
    )
