"""The report of a campaign."""

from dataclasses import asdict, replace
from typing import Any

import tomli_w

from cellmodel import progress
from cellmodel.inputs.case import Case
from cellmodel.inputs.options import TitleBlock
from compare.campaigns.definition.loading import Definition
from compare.campaigns.definition.parameters import Moments, Parameter
from compare.campaigns.definition.values import shown
from compare.campaigns.report import departures, sensitivity, spread, targets, worst
from compare.campaigns.report.finding import campaign_notes, finding, question, solved_by
from compare.campaigns.report.results import Results
from compare.campaigns.report.tally import methods_table, problems_table
from stonecol_io.reports.blocks import Block, Bullets, Chapter, Listing
from stonecol_io.reports.case.assumed import assumed_chapter
from stonecol_io.reports.case.inputs import DEFINITION_OF_U, input_tables
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table

_FRONT = 12  # rows that the first page has room for
_PRINTED = 60  # rows of a table in the terminal
_COLUMNS = 8  # of a table of cases that the page can show
_BASE = "Each case is this one with the parameters above put in."


def overview(results: Results) -> Report:
    """The answer, with its tables in front and its figures in the summary."""
    campaign, tally = results.campaign, results.tally
    indices, no_indices = sensitivity.indices(results)
    summary = {
        "passed": tally.passed,
        "cases": results.count,
        **tally.problems,
        "refined": tally.refined,
        "builds": tally.builds,
        "methods": [
            {"model": model, "method": method or None, **asdict(of)}
            for (model, method), of in tally.methods.items()
        ],
        "each_case": spread.each_case(results),
        "percentiles": spread.percentiles(results),
        "targets": targets.chances(results),
        "reference_model": results.plan.reference and results.plan.reference.model.name,
        "model_differences": departures.model_differences(results),
        "sensitivity": indices,
    }
    headline, lead, tone = finding(results, summary)
    tables = _tables(results, summary)
    if campaign.settings.check:
        tables["cases"] = tables["percentiles"] = []
    opening = {"command": "campaign", "title": campaign.title, "finding": f"{headline}. {lead}"}
    return Report(
        kind="Campaign",
        title=campaign.title,
        question=question(results),
        headline=headline,
        lead=lead,
        tone=tone,
        notes=[*campaign_notes(results), *no_indices],
        front=[table for some in tables.values() for table in some if len(table.rows) <= _PRINTED],
        summary=opening | summary,
    )


def _tables(results: Results, summary: Any) -> dict[str, list[Table]]:
    """In the order in which the terminal prints them."""
    tally, counts = results.tally, [methods_table(results.tally, results.models)]
    judged = results.campaign.settings.check or not tally.passed
    listed, levels = summary["each_case"], summary["percentiles"]
    chances, gaps = summary["targets"], summary["model_differences"]
    indices, named = summary["sensitivity"], listed and results.campaign.named
    return {
        "verdict": [problems_table(tally), *counts] if judged else [],
        "cases": [spread.cases_table(listed, results)] if listed else [],
        "chances": [targets.chances_table(chances, results)] if chances and not named else [],
        "models": [departures.models_table(gaps, summary["reference_model"])] if gaps else [],
        "sensitivity": [sensitivity.sensitivity_table(indices)] if indices else [],
        "percentiles": [spread.percentiles_table(levels, results)] if levels else [],
        "counts": [] if judged else counts,
    }


def campaign_report(results: Results) -> Report:
    progress.report("preparing the report")
    campaign, answer = results.campaign, overview(results)
    summary, tables = answer.summary, _tables(results, answer.summary)
    picks = worst.worst_cases(results)
    files, rerun = worst.case_files(results, picks), _rerun_files(campaign)
    front: list[Block] = []
    for name in ("chances", "cases"):
        if tables[name] and len(tables[name][0].rows) <= _FRONT and not campaign.settings.check:
            front += tables[name]
            tables[name] = []
    methods = departures.method_blocks(results)
    models = departures.model_blocks(results, summary["model_differences"])
    spreading: list[Block] = [*spread.settlement_figure(results), *tables["percentiles"]]
    spreading += [] if methods or models else departures.t90_maps(results)
    assumptions = [f"{job.model.name}: {job.model.summary}" for job in results.plan.jobs]
    assumptions += [
        f"{job.model.name} takes {key} = {value} where a case gives none."
        for job in results.plan.jobs
        for key, value in job.assumed.items()
    ]
    missing: list[Block] = [*tables["chances"], *targets.exceedance_figure(results)]
    ran: list[Block] = [*_described(campaign), *tables["counts"], solved_by(results.tally)]
    chapters = [
        Chapter("Verdict", tables["verdict"]),
        Chapter("Each case", tables["cases"]),
        Chapter("Chance of missing a target", missing),
        Chapter("Differences between methods", methods),
        Chapter("Differences between models", models),
        Chapter("Spread of the results", spreading),
        Chapter("Sensitivity", sensitivity.sensitivity_blocks(summary["sensitivity"])),
        Chapter("What was run", ran),
        Chapter("The base case", [_BASE, *input_tables(campaign.base)]),
        assumed_chapter(results.plan.jobs[0].model.completed(campaign.base)),
        Chapter("Worst cases", [worst.worst_table(results, picks, files)] if picks else [], True),
        Chapter("Models and definitions", [Bullets(assumptions), DEFINITION_OF_U], True),
        Chapter("To run it again", _rerun_blocks(rerun), True),
    ]
    written = [asdict(pick) | {"file": pick.path} for pick in picks if pick.path in files]
    return replace(
        answer,
        case=_titled(campaign),
        drawing="The base case, before anything is varied.",
        front=front,
        chapters=chapters,
        sheets={"results": results.sheet()},
        summary={**summary, "worst": written},
        attachments={**files, **rerun},
    )


def _titled(campaign: Definition) -> Case:
    """The base case, with the campaign's own entries in its title block."""
    given = campaign.settings.report
    own = {key: getattr(given, key) for key in given.model_fields_set & {*TitleBlock.model_fields}}
    return campaign.base.model_copy(update={"report": campaign.base.report.model_copy(update=own)})


def _described(campaign: Definition) -> list[Block]:
    design, sample = campaign.design, campaign.settings.sample
    parts = [f"a grid over {', '.join(design.grid)}"] if design.grid else []
    parts += [f"a table of {len(design.table):,} rows"] if design.table else []
    if sample:
        parts.append(f"a {sample.method} sample of {design.draws:,} with seed {sample.seed}")
    text = f"The cases are made from {', and '.join(parts)}."
    if design.block > 1:
        text += f" Percentiles and chances use its {2 * design.draws // design.block:,} free draws."
    rows, table = [[name, _values(given)] for name, given in design.vary.items()], design.table
    listed = []
    if table and len(table) <= _PRINTED and len(table.kinds) <= _COLUMNS:
        cells = [
            [shown(x, table.kinds[k]) for k, x in table.row(i).items()] for i in range(len(table))
        ]
        listed = [Table([*table.kinds], cells, "The table of cases.")]
    elif table:
        rows += [[name, "from the table"] for name in table.kinds]
    return [text, *([Table(["parameter", "values"], rows, labels=2)] if rows else []), *listed]


def _values(parameter: Parameter) -> str:
    given, kind = getattr(parameter, parameter.form), parameter.kind
    form = parameter.form.replace("_", "-")
    if isinstance(given, Moments):
        text = ", ".join([form, *(f"{k} {shown(v, kind)}" for k, v in given if v is not None)])
    elif isinstance(given, tuple):
        steps = f" in {parameter.steps} steps" if parameter.steps else ""
        text = f"{form}, {shown(given[0], kind)} to {shown(given[1], kind)}{steps}"
    else:
        text = ", ".join(shown(value, kind) for value in parameter.levels[:12])
        text += ", …" if len(parameter.levels) > 12 else ""
        text = f"one of {text}" if parameter.sampled else text
    if parameter.relative_to:
        text += f", times {parameter.relative_to}"
    if parameter.between:
        text += f" of the way from {' to '.join(parameter.between)}"
    for name, words in (parameter.when or {}).items():
        text += f", if {name} is {' or '.join(words)}"
    return text


def _rerun_files(campaign: Definition) -> dict[str, Any]:
    table, tables = campaign.design.table, dict(campaign.given)
    files: dict[str, Any] = {}
    if table:
        tables["table"], files[table.file_name] = table.file_name, table.content
    try:
        return files | {"inputs.toml": tomli_w.dumps(tables)}
    except TypeError:  # Python values that TOML cannot hold
        return {}


def _rerun_blocks(files: dict[str, Any]) -> list[Block]:
    if not files:
        return ["The campaign was built from Python objects: use its script."]
    text = "The campaign, with its base case, is beside this page as inputs.toml."
    return [text, Listing(command_line("campaign", "inputs.toml", out="DIR"))]
