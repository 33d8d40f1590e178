"""The report of a campaign, and the tables that the command prints."""

from dataclasses import asdict
from typing import Any

import tomli_w

from cellmodel import progress
from cellmodel.inputs.case import Case
from cellmodel.inputs.options import TitleBlock
from compare.campaigns.definition.columns import BUILD
from compare.campaigns.definition.loading import Definition
from compare.campaigns.definition.parameters import Moments, Parameter
from compare.campaigns.definition.plan import Plan
from compare.campaigns.definition.values import shown
from compare.campaigns.report import departures, sensitivity, spread, targets, worst
from compare.campaigns.report.finding import finding, question
from compare.campaigns.report.results import Results
from compare.campaigns.report.tally import Tally, cases, count, methods_table, problems_table
from stonecol_io.reports.blocks import Block, Bullets, Chapter, Listing
from stonecol_io.reports.case.inputs import DEFINITION_OF_U, input_tables
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table

_NOTES = 8
_FRONT = 8  # rows of chances that the first page has room for
_BASE = "Each case is this one with the parameters above put in."
_TABLE_COPY = "cases.csv"


def campaign_report(results: Results, plan: Plan) -> tuple[Report, list[Table]]:
    campaign = results.campaign
    progress.report("preparing the report")
    tally = count(results.journal)
    levels, chances = spread.percentiles(results), targets.chances(results)
    gaps = departures.model_differences(results)
    indices, no_indices = sensitivity.indices(results)
    picks = worst.worst_cases(results, tally)
    files = worst.case_files(results, plan, picks)
    notes = _notes(results, tally)

    counts = [methods_table(tally, results.models)]
    judged = campaign.settings.check or not tally.passed
    verdict = [problems_table(tally), *counts] if judged else []
    counts = [] if judged else counts
    percentiles = [spread.percentiles_table(levels, plan)] if levels else []
    missing = [targets.chances_table(chances)] if chances else []
    printed = [*verdict, *missing]
    if gaps and plan.reference:
        printed.append(departures.models_table(gaps, plan.reference.model.name))
    printed += [sensitivity.sensitivity_table(indices)] if indices else []
    printed += [*([] if campaign.settings.check else percentiles), *counts]

    methods, models = departures.method_blocks(results), departures.model_blocks(results, gaps)
    bands = spread.bands_figure(results, plan)
    times = [] if methods or models else departures.t90_maps(results)
    rerun = _rerun_files(campaign)
    front, later = (missing, []) if len(chances) <= _FRONT else ([], missing)
    chapters = [
        Chapter("Verdict", verdict),
        Chapter("Chance of missing a target", [*later, *targets.exceedance_figure(results)]),
        Chapter("Differences between methods", methods),
        Chapter("Differences between models", models),
        Chapter("Spread of the results", [*bands, *percentiles, *times]),
        Chapter("Sensitivity", sensitivity.sensitivity_blocks(indices, no_indices)),
        Chapter("What was run", [*_described(campaign), *counts, _solved_by(tally)]),
        Chapter("The base case", [_BASE, *input_tables(campaign.base)]),
        Chapter("Worst cases", [worst.worst_table(picks, files)] if picks else [], True),
        Chapter("Models and definitions", [Bullets(_assumptions(plan)), DEFINITION_OF_U], True),
        Chapter("To run it again", _rerun_blocks(rerun), True),
    ]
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
        "percentiles": levels,
        "targets": chances,
        "reference_model": plan.reference and plan.reference.model.name,
        "model_differences": gaps,
        "sensitivity": indices,
        "worst": [asdict(pick) | {"file": pick.path} for pick in picks if pick.path in files],
        "notes": notes + no_indices,
    }
    headline, lead, tone = finding(campaign, tally, summary)
    opening = {"command": "campaign", "title": campaign.title, "finding": f"{headline}. {lead}"}
    report = Report(
        kind="Campaign",
        title=campaign.title,
        question=question(campaign),
        headline=headline,
        lead=lead,
        tone=tone,
        case=_titled(campaign),
        drawing="The base case, before anything is varied.",
        notes=notes,
        front=front,
        chapters=chapters,
        sheets={"results": results.sheet()},
        summary=opening | summary,
        attachments={**files, **rerun},
    )
    return report, printed


def _titled(campaign: Definition) -> Case:
    """The base case, with the campaign's own entries in its title block."""
    given = campaign.settings.report
    own = {key: getattr(given, key) for key in given.model_fields_set & {*TitleBlock.model_fields}}
    return campaign.base.model_copy(update={"report": campaign.base.report.model_copy(update=own)})


def _solved_by(tally: Tally) -> str:
    builds = " and ".join(f"{build} ({cases(n)})" for build, n in tally.builds.items())
    return f"Solved by stonecol {builds}."


def _notes(results: Results, tally: Tally) -> list[str]:
    solved = {model for (model, _), of in tally.methods.items() if of.ok or of.unconverged}
    notes = [f"{m} solved no case: {why}." for m, why in tally.skips.items() if m not in solved]
    notes += [
        f"In {cases(n)} one method of {model} ran. It agrees with its own finer run, but no "
        "independent method confirms it."
        for model, n in tally.refined.items()
    ]
    if len(tally.builds) > 1:
        advice = f"The {BUILD} column gives each row's; a new folder gives the results of one."
        notes.insert(0, f"Warning: builds are mixed. {_solved_by(tally)} {advice}")
    common = sorted(tally.notes.values(), key=lambda n: (not n.text.startswith("Warn"), -n.cases))
    for note in common[:_NOTES]:
        example = f"; the numbers are those of case {note.first}" if note.varies else ""
        notes.append(f"{note.text} ({cases(note.cases)}{example})")
    if len(common) > _NOTES:
        notes.append("The notes column of the results has the other notes.")
    return notes


def _described(campaign: Definition) -> list[Block]:
    design, sample = campaign.design, campaign.settings.sample
    parts = [f"a grid over {', '.join(design.grid)}"] if design.grid else []
    parts += [f"a table of {len(design.table):,} rows"] if design.table else []
    if sample:
        parts.append(f"a {sample.method} sample of {design.draws:,} with seed {sample.seed}")
    text = f"The cases are made from {', and '.join(parts)}."
    if design.block > 1:
        text += f" Percentiles and chances use its {2 * design.draws // design.block:,} free draws."
    rows = [
        [name, _values(design.vary[name]) if name in design.vary else "from the table"]
        for name in design.kinds
    ]
    return [text, Table(["parameter", "values"], rows, labels=2)]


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


def _assumptions(plan: Plan) -> list[str]:
    return [f"{job.model.name}: {job.model.summary}" for job in plan.jobs]


def _rerun_files(campaign: Definition) -> dict[str, Any]:
    table, tables = campaign.design.table, dict(campaign.given)
    files: dict[str, Any] = {}
    if table:
        tables["table"], files[_TABLE_COPY] = _TABLE_COPY, table.content
    try:
        return files | {"inputs.toml": tomli_w.dumps(tables)}
    except TypeError:  # Python values that TOML cannot hold
        return {}


def _rerun_blocks(files: dict[str, Any]) -> list[Block]:
    if not files:
        return ["The campaign was built from Python objects: use its script."]
    text = "The campaign, with its base case, is beside this page as inputs.toml."
    return [text, Listing(command_line("campaign", "inputs.toml", out="DIR"))]
