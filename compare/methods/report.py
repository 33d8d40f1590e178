"""The report of a check."""

from dataclasses import asdict, replace
from typing import Any

from cellmodel import progress
from cellmodel.notes import warnings_as_notes
from cellmodel.results.survey import Survey
from compare.methods.curves import difference_figure, time_figures
from compare.methods.findings import Findings, Judged
from compare.methods.tables import balances_table, methods_table, pairs_table, refinement_table
from compare.solving.assumed import settlement_costs
from compare.solving.methods import methods
from compare.solving.section.spreading import SpreadSurvey
from stonecol_io.reports.blocks import Block, Bullets, Chapter
from stonecol_io.reports.case import inputs
from stonecol_io.reports.case.assumed import assumed_chapter, costs_table
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import Report
from stonecol_io.reports.result.answer import answer_table, settlement_text
from stonecol_io.reports.result.chapters import ground_chapters, profile_tables, tables_chapter
from stonecol_io.reports.result.continuum import field_files
from stonecol_io.reports.result.history import loading_figure, settlement_figure
from stonecol_io.reports.tables import Table, stacked

TONES: dict[str, Any] = {"agree": "neutral", "disagree": "bad", "unresolved": "unsure"}
SCOPE = (
    " A check shows whether the equations were solved correctly, not whether the model"
    " describes the site or the design is safe."
)


def overview(check: Findings) -> Report:
    tables = _methods_tables(check)
    if len(check.results) == 1 and (study := refinement_table(check)).rows:
        tables.append(study)
    tables += [balances_table(check)] if check.balances else []
    tables += [check.overlay.table()] if check.overlay else []
    return Report(
        kind=f"Check of methods, {check.model.name} model",
        title=inputs.case_title(check.case),
        question="How much does the ground settle, and do independent methods agree on it?",
        headline=check.headline,
        lead=f"{check.reason}{SCOPE}",
        tone=TONES[check.verdict],
        case=check.reference.case,
        notes=check.notes,
        chapters=[Chapter("Methods", tables)],
        results=stacked(check.results.values()),
    )


def whole(check: Findings) -> Report:
    first, reference, case = overview(check), check.reference, check.reference.case
    progress.report("preparing the report")
    command = command_line(
        "check", "inputs.toml", model=check.model.name, tolerance=f"{check.tolerance:g}", out="DIR"
    )
    survey, costs = SpreadSurvey(reference), settlement_costs(reference)
    with warnings_as_notes() as warned:
        given, *appendices = inputs.chapters(case, command, check.model)
        gaps = "Differences between methods" if check.pairs else "Refinement"
        chapters = [
            Chapter("Methods", _methods(check)),
            Chapter("Balances", [balances_table(check)] if check.balances else []),
            given,
            assumed_chapter(case, costs),
            Chapter("Consolidation against time", _curves(check, survey)),
            *([check.overlay.chapter()] if check.overlay else []),
            *ground_chapters(survey),
            Chapter(gaps, _differences(check), appendix=True),
            tables_chapter(survey, f"Results by {reference.method}"),
            *appendices,
        ]
        front, tables, notes = answer_table(survey), profile_tables(survey), survey.notes
    whose = "" if check.verdict == "agree" else f", by {reference.method}"
    return replace(
        first,
        lead=f"{settlement_text(survey)}{whose}. {first.lead}",
        notes=[*first.notes, *notes, *warned],
        front=[front, *costs_table(costs)],
        chapters=chapters,
        tables=tables,
        summary=_summary(check) | ({"against": check.overlay.summary()} if check.overlay else {}),
        attachments={**inputs.case_file(case), **field_files(survey)},
    )


def _curves(check: Findings, survey: Survey) -> list[Block]:
    """Every method's curves. In real ground, U would only be the settlement over again."""
    unwanted = ("loading", "degree-of-consolidation") if survey.layered else ("loading",)
    figures = [replace(f, size=(8.0, 3.3)) for f in time_figures(check) if f.name not in unwanted]
    parts = [settlement_figure(survey, "design-life")] if survey.life else []
    return [*parts, *loading_figure(survey), *figures]


def _methods_tables(check: Findings) -> list[Table]:
    tables = [methods_table(check)]
    if (simpler := check.simpler) and isinstance(simpler.check, Findings):
        caption = f"The simpler case, with {simpler.instead}."
        tables.append(replace(methods_table(simpler.check), caption=caption))
    return tables


def _methods(check: Findings) -> list[Block]:
    how = [
        f"{method.name}: {'; '.join(filter(None, (method.description, result.resolution)))}."
        for method in methods(check.model.name)
        if (result := check.results.get(method.name)) and (method.description or result.resolution)
    ]
    return [*_methods_tables(check), Bullets(how)]


def _differences(check: Findings) -> list[Block]:
    blocks: list[Block] = [difference_figure(check), pairs_table(check)] if check.pairs else []
    study = refinement_table(check)
    return [*blocks, study] if study.rows else blocks


def verdict_summary(check: Judged) -> dict[str, Any]:
    """What the checks of a cell and of a section have alike."""
    simpler = check.simpler and verdict_summary(check.simpler.check) | {
        "has": check.simpler.instead,
        "unchecked": check.simpler.unchecked,
    }
    return {
        "verdict": check.verdict,
        "reason": check.reason,
        "tolerance": check.tolerance,
        "largest_difference": check.difference,
        "pairs": [asdict(pair) for pair in check.pairs],
        "balances": [asdict(balance) | {"holds": balance.holds} for balance in check.balances],
        "skipped": check.skipped,
        "failed": check.failed,
        "simpler_case": simpler,
    }


def _summary(check: Findings) -> dict[str, Any]:
    reference = check.reference
    return {
        "command": "check",
        "model": check.model.name,
        **verdict_summary(check),
        "methods": {
            name: {
                "error": result.error,
                "tolerance": result.tolerance,
                "seconds": result.seconds,
                "resolution": result.resolution,
                "refinement": result.refinement,
            }
            for name, result in check.results.items()
        },
        "reference_method": reference.method,
        "final_settlement_m": reference.final_settlement,
        "t50_s": reference.t50,
        "t90_s": reference.t90,
        "facts": reference.facts,
        "case": check.case.to_dict(),
    }
