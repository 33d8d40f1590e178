"""The report of a comparison with a site."""

from collections.abc import Iterator
from dataclasses import replace

from cellmodel import progress
from cellmodel.errors import option
from compare.field import export, figures, tables
from compare.field.findings import Findings
from compare.field.instruments.rerun import readings_file, readings_options
from compare.field.runs import stress_over_load
from compare.field.statements import blindness, headline, statements
from stonecol_io.reports.blocks import Block, Bullets, Chapter
from stonecol_io.reports.case import inputs
from stonecol_io.reports.case.assumed import assumed_chapter
from stonecol_io.reports.command import command_line
from stonecol_io.reports.figures import Figure
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table

_CIRCULAR = (
    "The paper takes the measured settlement less its model's, calls that immediate settlement, "
    "and adds it back. Any model would then meet the measurement, so this tests nothing, and a "
    "design has no such offset to add."
)


def overview(found: Findings) -> Report:
    measured, monitoring = found.targets.measured, found.monitoring
    scores = tables.readings_tables(found) if monitoring else []
    scores += [tables.stated_table(found)] if found.targets.stated else []
    tested = measured and found.blind and found.converged
    question = "How much will the site settle, and how sure is that?"
    return Report(
        kind="Model against field" if measured else "Prediction for a site",
        title=inputs.case_title(found.case),
        question="How near do the models come to what was measured?" if measured else question,
        headline=headline(found),
        lead=blindness(found),
        tone="neutral" if tested and not (monitoring and monitoring.warnings) else "unsure",
        case=found.case,
        notes=found.notes,
        front=[
            *(scores or [tables.prediction_table(found, found.runs)]),
            Bullets([*statements(found)]),
        ],
    )


def whole(found: Findings) -> Report:
    progress.report("preparing the report")
    case, monitoring, answer = found.case, found.monitoring, overview(found)
    source = readings_options(monitoring.calendar) if monitoring else {}
    command = command_line("field", "inputs.toml", *found.flags, **source, out="DIR")
    models = [] if monitoring else list(figures.models_figure(found))
    stated = [tables.measurements_table, tables.stated_table] if found.targets.stated else []
    circular: list[Block] = (
        [_CIRCULAR, tables.procedures_table(found)] if found.calibrations else []
    )
    chapters = [
        Chapter("Against the readings", _readings(found)),
        Chapter("Against the stated measurements", [table(found) for table in stated]),
        Chapter("The prediction against time", _curves(found, models[:1])),
        Chapter("Which inputs matter", _band(found)),
        Chapter("Inputs", inputs.input_tables(case)),
        assumed_chapter(found.lead.result.case),
        Chapter("The site and its scenarios", _site(found), appendix=True),
        Chapter("Where the inputs came from", [tables.origins_table(found)], appendix=True),
        Chapter("Stress on the column", _stresses(found), appendix=True),
        Chapter("The paper's procedure: calibrated and circular", circular, appendix=True),
        Chapter("The models", [tables.models_table(found)], appendix=True),
        inputs.rerun_chapter(case, command, listed=not found.record.name),
    ]
    data = {"misfits": export.misfit_columns, "residuals": export.residual_columns}
    findings = [f"{answer.headline}.", answer.lead, *statements(found)]
    return replace(
        answer,
        front=answer.front[-1:],
        chapters=chapters,
        extras=[*models[1:], *_extras(found)],
        results=export.result_columns(found),
        tables={name: columns(found) for name, columns in data.items() if found.targets.measured},
        summary=export.summary(found) | {"findings": findings},
        attachments={
            **inputs.case_file(case),
            **(readings_file(monitoring.readings) if monitoring else {}),
        },
    )


def _extras(found: Findings) -> Iterator[Figure | Table]:
    """What would only repeat the page: its tables as charts, and the rows of other scenarios."""
    if found.targets.stated:
        yield figures.shortfall_figure(found)
    if found.band:
        yield figures.inputs_figure(found, found.band)
    if found.calibrations:
        yield figures.calibrated_figure(found)
    if found.targets.read and len(found.runs) > 1:
        yield tables.instruments_table(found)
    if len(found.scenarios) > 1:
        yield from [] if found.monitoring else [tables.prediction_table(found, found.runs)]
        yield from [tables.stress_table(found, found.stresses)] if found.stresses else []
        yield tables.changes_table(found.scenarios)
    yield from tables.solving_tables(found)


def _site(found: Findings) -> list[Block]:
    if not found.record.name:
        return []
    rows = [[s.name, s.standing, s.description] for s in found.scenarios]
    caption = "The sets of inputs that are run. tables.xlsx has each change with its origin."
    return [Bullets(found.record.remarks), Table(["scenario", "", "inputs"], rows, caption, 3)]


def _readings(found: Findings) -> list[Block]:
    if not (monitoring := found.monitoring):
        return []
    own, *others = tables.readings_tables(found)
    blocks: list[Block] = [f"Readings from {monitoring.readings.source}.", own]
    if len(monitoring.tracks) > figures.MOST_DRAWN:
        drawn = f"The first {figures.MOST_DRAWN} records are drawn"
        blocks.append(f"{drawn}; {option('only', 'NAME')} chooses others.")
    blocks += figures.timeline_figures(found, monitoring)
    return [*blocks, figures.residual_figure(found), *others]


def _curves(found: Findings, models: list[Figure]) -> list[Block]:
    if found.monitoring:
        return []
    runs = found.runs_of(found.lead.scenario) if found.targets.stated else found.runs
    return [figures.prediction_figure(found), *models, tables.prediction_table(found, runs)]


def _band(found: Findings) -> list[Block]:
    if not (band := found.band):
        return []
    method = (
        f"The band is the least and the greatest of {len(band.runs)} runs of {band.lead.model}, "
        "with the uncertain inputs at the ends of their ranges, alone and together. Its edges are "
        "extremes, not a confidence interval, and inputs that interact can pass them. It leaves "
        "out every input with no range, and the error of the model itself."
    )
    table = tables.band_table(band)
    return [method, replace(table, caption=f"{table.caption} {found.record.caveat}".strip())]


def _stresses(found: Findings) -> list[Block]:
    if not found.stresses:
        return []
    A = found.case.ground.area_ratio
    papers = " and ".join(
        f"{s.paper_ratio:g} gives {stress_over_load(s.paper_ratio, A):.2f} times"
        for s in found.record.column_stresses
    )
    text = (
        "A multiple of the load is not a stress ratio. The ratio n is the stress on the column "
        "over that on the soil, and by equilibrium the column carries n/(1 − A + A n) times the "
        f"load. With A = {A:.3f}, the paper's n of {papers} the load, and no n gives more than "
        f"{1 / A:.2f}. The case's n was read from these measurements, so they do not test a model "
        "that is given it."
    )
    own = [s for s in found.stresses if s.run.scenario is found.lead.scenario]
    return [text, tables.stress_table(found, own or found.stresses)]
