"""The report's chapters on what a bundled site's paper did."""

from collections.abc import Sequence

from cellmodel.inputs.units import DAY
from cellmodel.wording import fixed, unit
from compare.field.findings import Findings
from compare.field.plots import panel
from compare.field.stresses import ColumnStress, stress_over_load
from compare.field.wording import amount, marks, marks_key, when, with_unit
from stonecol_io.reports.blocks import Chapter
from stonecol_io.reports.figures import Figure, Series
from stonecol_io.reports.tables import Table


def measurements_table(found: Findings) -> Table:
    record, calendar = found.record, found.targets.calendar
    rows = [
        [
            f"settlement of the {s.name}",
            when(s.time, calendar),
            with_unit(s.value),
            s.source,
        ]
        for s in record.settlements
    ]
    rows += [
        ["stress on the column", s.when, f"{s.over_load:g} × the load", s.source]
        for s in record.column_stresses
    ]
    caption = "The measurements that the paper states in words. None is read off a figure."
    return Table(["measured", "when", "value", "source"], rows, caption, labels=4)


def procedure_chapter(found: Findings) -> Chapter:
    heading = "The paper's procedure: calibrated and circular"
    if not found.calibrations:
        return Chapter(heading, [])
    text = (
        "The paper takes the measured settlement less its model's, calls that immediate "
        "settlement, and adds it back. Any model would then meet the measurement, so this tests "
        "nothing, and a design has no such offset to add."
    )
    shown = unit("settlement")
    rows = [
        [
            c.procedure.name,
            c.track.instrument,
            c.procedure.source,
            shown.fixed(c.calculated),
            "-" if c.offset.calculated is None else amount(c.offset.calculated),
            *(amount(value) for value in (c.offset.added, c.total, c.track.values[0])),
        ]
        for c in found.calibrations
    ]
    header = ["procedure", "of the", "source", "model,\nas run here", "model,\nas stated"]
    header += ["offset,\nfitted", "calibrated\nsum", "measured"]
    caption = f"Settlement in {shown.label} when it was measured, by the {found.case.model} model."
    return Chapter(heading, [text, Table(header, rows, caption, labels=3)], appendix=True)


def calibrated_figure(found: Findings) -> Figure:
    panels = []
    for track in found.targets.stated:
        curves = [(c.procedure.name, *c.curve()) for c in found.calibrations if c.track is track]
        series = [
            Series(f"{name}, calibrated", t / DAY, 1000 * s, "dashed") for name, t, s in curves
        ]
        panels.append(panel(track, series))
    return Figure("calibrated", "Calibrated and circular: the model plus the offset.", panels)


def stress_chapter(found: Findings) -> Chapter:
    heading = "Stress on the column"
    if not found.stresses:
        return Chapter(heading, [])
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
    return Chapter(heading, [text, stress_table(found, own or found.stresses)], appendix=True)


def stress_table(found: Findings, stresses: Sequence[ColumnStress]) -> Table:
    stated = found.record.column_stresses
    rows = [["", "measured", "", *(f"about {s.over_load:g}" for s in stated)]]
    for stress in stresses:
        name = f"{stress.run.model} {marks(stress.run)}".strip()
        values = (fixed(x, 2) for x in stress.over_load)
        rows.append([stress.run.scenario.name, name, stress.basis, *values])
    caption = (
        "Total stress on the column, averaged over its depth, as a multiple of the load. The late "
        "measurement has no time, so the models are shown at the end of consolidation."
    )
    header = ["scenario", "model", "its share of the load is"]
    header += [f"{s.when},\n× the load" for s in stated]
    return Table(header, rows, caption + marks_key(s.run for s in stresses), labels=3)
