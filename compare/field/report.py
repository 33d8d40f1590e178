"""The report of a comparison with a site."""

import re
from collections.abc import Iterator

from cellmodel import progress
from cellmodel.errors import option
from cellmodel.notes import warnings_as_notes
from cellmodel.wording import amount
from compare.field import bars, export, paper, plots, tables
from compare.field.findings import Findings
from compare.field.instruments.rerun import readings_file, readings_options
from compare.field.notes import notes
from compare.field.origins import changes_table, origins_table
from compare.field.statements import NO_BAND, statements
from compare.field.wording import standing
from compare.solving.methods import find_model
from stonecol_io.reports.blocks import Block, Bullets, Chapter
from stonecol_io.reports.case import inputs
from stonecol_io.reports.command import command_line
from stonecol_io.reports.figures import Figure
from stonecol_io.reports.notes import bare, split_notes
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table


def field_report(found: Findings) -> Report:
    progress.report("preparing the report")
    case, measured, monitoring = found.case, found.targets.measured, found.monitoring
    with warnings_as_notes() as warned:
        headline, lead, *rest = statements(found)
    warnings, findings = split_notes(rest)
    source = readings_options(monitoring.calendar) if monitoring else {}
    command = command_line("field", "inputs.toml", *found.flags, **source, out="DIR")
    models = [] if monitoring else list(plots.models_figure(found))
    chapters = [
        Chapter("Against the readings", _readings(found)),
        Chapter("Against the stated measurements", _stated(found)),
        Chapter("The prediction against time", _curves(found, models[:1])),
        Chapter("Which inputs matter", _band(found)),
        Chapter("Inputs", inputs.input_tables(case)),
        Chapter("The site and its scenarios", _site(found), appendix=True),
        Chapter("Where the inputs came from", [origins_table(case)], appendix=True),
        paper.stress_chapter(found),
        paper.procedure_chapter(found),
        Chapter("The models", _models(found), appendix=True),
        inputs.rerun_chapter(case, command, listed=not found.record.name),
    ]
    data = {"misfits": export.misfit_columns, "residuals": export.residual_columns}
    doubts = monitoring.warnings if monitoring else []
    tested = measured and found.blind and found.converged and not doubts
    question = "How much will the site settle, and how sure is that?"
    return Report(
        kind="Model against field" if measured else "Prediction for a site",
        title=inputs.case_title(case),
        question="How near do the models come to what was measured?" if measured else question,
        headline=headline,
        lead=lead,
        tone="neutral" if tested else "unsure",
        case=case,
        notes=[*doubts, *warnings, *notes(found), *warned, *[NO_BAND] * (not found.band)],
        front=[Bullets([line for line in findings if line != NO_BAND])],
        chapters=chapters,
        extras=[*models[1:], *_extras(found)],
        results=export.result_columns(found),
        tables={name: columns(found) for name, columns in data.items() if measured},
        summary=export.summary(found),
        attachments={
            **inputs.case_file(case),
            **(readings_file(monitoring.readings) if monitoring else {}),
        },
    )


def _extras(found: Findings) -> Iterator[Figure | Table]:
    """What would only repeat the page: its tables as charts, and the rows of other scenarios."""
    if found.targets.stated:
        yield bars.shortfall_figure(found)
    if found.band:
        yield bars.inputs_figure(found, found.band)
    if found.calibrations:
        yield paper.calibrated_figure(found)
    if found.targets.read and len(found.runs) > 1:
        yield tables.instruments_table(found)
    if len(found.scenarios) > 1:
        yield from [] if found.monitoring else [tables.prediction_table(found)]
        yield from [paper.stress_table(found, found.stresses)] if found.stresses else []
        yield changes_table(found.scenarios)
    yield from (tables.methods_table(found), tables.notes_table(found))


def _site(found: Findings) -> list[Block]:
    if not found.record.name:
        return []
    rows = [[s.name, standing(s), s.description] for s in found.scenarios]
    caption = "The sets of inputs that are run. tables.xlsx has each change with its origin."
    return [Bullets(found.record.remarks), Table(["scenario", "", "inputs"], rows, caption, 3)]


def _readings(found: Findings) -> list[Block]:
    if not (monitoring := found.monitoring):
        return []
    blocks: list[Block] = [f"Readings from {monitoring.readings.source}.", tables.lead_table(found)]
    if len(monitoring.tracks) > plots.MOST_DRAWN:
        drawn = f"The first {plots.MOST_DRAWN} records are drawn"
        blocks.append(f"{drawn}; {option('only', 'NAME')} chooses others.")
    blocks += [*plots.timeline_figures(found, monitoring), plots.residual_figure(found)]
    if len(found.runs) > 1:
        blocks += [tables.errors_table(found)]
    return blocks


def _stated(found: Findings) -> list[Block]:
    if not found.targets.stated:
        return []
    return [paper.measurements_table(found), tables.stated_table(found)]


def _curves(found: Findings, models: list[Figure]) -> list[Block]:
    if found.monitoring:
        return []
    runs = found.runs_of(found.lead.scenario) if found.targets.stated else found.runs
    return [plots.prediction_figure(found), *models, tables.prediction_table(found, runs)]


def _band(found: Findings) -> list[Block]:
    if not (band := found.band):
        return []
    method = (
        f"The band is the least and the greatest of {len(band.runs)} runs of {band.lead.model}, "
        "with the uncertain inputs at the ends of their ranges, alone and together. Its edges are "
        "extremes, not a confidence interval, and inputs that interact can pass them. It leaves "
        "out every input with no range, and the error of the model itself."
    )
    return [method, tables.band_table(band)]


def _models(found: Findings) -> list[Block]:
    """What each model is, why it may not suit the ground, and how well it was solved."""
    said: dict[str, dict[str, tuple[str, list[str]]]] = {}
    for run in found.runs:
        own = said.setdefault(run.model, {})
        for note in run.doubts:  # once, where scenarios differ only in its numbers
            entry = own.setdefault(re.sub(r"[\d.,]", "", note), (f"† {bare(note)}", []))
            entry[1].append(run.scenario.name)
    rows = []
    for model, own in said.items():
        doubts = [
            note + f" (In '{where[0]}'{' and others' * (len(where) > 1)}.)" * several
            for note, where in own.values()
            for several in [len(found.scenarios) > 1]
        ]
        rows.append([model, " ".join([find_model(model).summary, *doubts])])
    worst = max(found.runs, key=lambda run: run.settlement_error)
    caption = (
        f"Numerical error is at most {amount(worst.settlement_error, 'settlement', 2)}, in "
        f"{worst.model}. tables.xlsx has each run's method, error and notes."
    )
    return [Table(["model", "what it assumes"], rows, caption, labels=2)]
