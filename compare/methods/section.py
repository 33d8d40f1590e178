"""`check` of the coupled section: our finite elements against OpenGeoSys's, across the surface."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError, Unsupported, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, routine
from cellmodel.results.accuracy import settlement_scale
from cellmodel.wording import number, worded
from compare.methods import simpler
from compare.methods.balances import meshes
from compare.methods.balances.balance import Balance
from compare.methods.findings import Judged, Pair, Simpler
from compare.methods.report import SCOPE, TONES, verdict_summary
from compare.methods.tables import balances_table
from compare.solving.section import coupled
from compare.solving.section.cells import Cells
from compare.solving.section.failure import ground_failure
from compare.solving.section.models import output_times, prepared
from stonecol_io.reports.blocks import Chapter
from stonecol_io.reports.case import inputs
from stonecol_io.reports.case.section import section_caption, section_sketch
from stonecol_io.reports.command import command_line
from stonecol_io.reports.figures import Curves, Figure, Series, Style
from stonecol_io.reports.outcome import Outcome
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table

_OUT, _DATES = "Distance from the centreline (m)", 5
_KINDS = ("the settlement", "the outward movement")
_STYLES: dict[str, Style] = {"fe": "line", "ogs": "markers"}


class Surface(NamedTuple):
    """One method's movement of the surface, in m, by time and offset."""

    settlement: Array
    outward: Array
    error: float
    refinement: list[tuple[str, float]]


@dataclass(frozen=True, eq=False, repr=False)
class SectionCheck(Judged, Outcome):
    """The outcome of `check` on a section: `verdict`, `reason`, and `results` by method."""

    trough: coupled.CoupledTrough
    tolerance: float
    results: Mapping[str, Surface]
    skipped: Mapping[str, str]
    failed: Mapping[str, str]
    balances: Sequence[Balance] = ()
    simpler: Simpler | None = None

    @cached_property
    def pairs(self) -> list[Pair]:
        """In settlement or outward movement, over the greatest movement."""
        if len(self.results) < 2:
            return []
        ours, theirs = self.results.values()
        gaps = np.abs(np.subtract(ours[:2], theirs[:2]))
        gaps /= settlement_scale(self.trough.cells.case, ours[:2])
        kind, when, where = np.unravel_index(gaps.argmax(), gaps.shape)
        what = worded(f"{_KINDS[kind]} {{x:length}} out", x=self.trough.x[where])
        time, estimates = float(self.trough.times[when]), ours.error + theirs.error
        return [Pair("fe", "ogs", float(gaps.max()), estimates, what, time)]

    @property
    def compared(self) -> "SectionCheck":
        """The check in which the methods met."""
        return cast(SectionCheck, self.simpler.check) if self.simpler else self

    @cached_property
    def notes(self) -> list[Note]:
        text = "{keys} was not run: {cause}."
        skipped = [routine("method skipped", text, x, cause=y) for x, y in self.skipped.items()]
        return [*ground_failure(self.trough.cells.centre), *self.trough.notes, *skipped]

    def overview(self) -> Report:
        trough, names = self.trough, list(self.results)
        tables = [self._meshes("Changes and estimates are shares of the greatest movement.")]
        if self.simpler:
            tables += [self.compared._meshes(f"The simpler case, with {self.simpler.instead}.")]
        tables += [balances_table(self)] if self.balances else []
        method, times, x = np.meshgrid(names, trough.times, trough.x, indexing="ij")
        columns = {"method": method.ravel().tolist(), "time_s": times.ravel(), "x_m": x.ravel()}
        for i, name in enumerate(("settlement_m", "outward_m")):
            columns[name] = np.ravel([each[i] for each in self.results.values()])
        return Report(
            kind="Check of methods, coupled section",
            title=inputs.case_title(trough.cells.case),
            question="Do independent methods agree on the movement of the section?",
            headline=self.headline,
            lead=f"{self.reason}{SCOPE}",
            tone=TONES[self.verdict],
            case=trough.cells.given,
            notes=self.notes,
            chapters=[Chapter("Methods", tables)],
            results=columns,
        )

    def _meshes(self, caption: str) -> Table:
        rows = [
            [name, mesh, number(change, 2), f"{each.error:.1e}" if i == len(each[3]) else ""]
            for name, each in self.results.items()
            for i, (mesh, change) in enumerate(each.refinement, 1)
        ]
        return Table(["method", "mesh", "change", "estimate"], rows, caption, labels=2)

    def report(self) -> Report:
        first, cells = self.overview(), self.trough.cells
        how = {"model": coupled.NAME, "tolerance": f"{self.tolerance:g}", "out": "DIR"}
        given = inputs.chapters(cells.given, command_line("check", "inputs.toml", **how))
        summary = {"command": "check", "model": coupled.NAME, **verdict_summary(self)}
        methods = {
            x: {"error": y.error, "refinement": y.refinement} for x, y in self.results.items()
        }
        figures = [self._figure("trough", "The surface's movement")]
        if self.simpler:
            figures += [self.compared._figure("simpler-trough", "That of the simpler case")]
        return replace(
            first,
            sketch=Figure("section", section_caption(cells.case), [section_sketch(cells.case)]),
            chapters=[*first.chapters, Chapter("The trough", figures), *given],
            summary={**summary, "methods": methods, "case": cells.given.to_dict()},
            attachments=inputs.case_file(cells.given),
        )

    def _figure(self, name: str, caption: str) -> Figure:
        times, x = self.trough.times, self.trough.x
        rows = np.unique(np.linspace(0, len(times) - 1, _DATES).round().astype(int))

        def curves(field: str, legend: bool) -> list[Series]:
            return [
                Series(label, x, 1e3 * getattr(each, field)[row], _STYLES[name], i, 0, shown)
                for name, each in self.results.items()
                for i, row in enumerate(rows)
                for label, shown in [(worded("{t:day}", t=times[row]), legend and name == "fe")]
            ]

        panels = [
            Curves(_OUT, "Settlement (mm)", curves("settlement", True), down=True),
            Curves(_OUT, "Outward movement (mm)", curves("outward", False)),
        ]
        how = ": lines by fe, and circles by ogs." if self.pairs else ", by fe."
        return Figure(name, caption + how, panels)


def check_section(case: Case, tolerance: float | None, external: bool | None) -> SectionCheck:
    cells = prepared(case, coupled.NAME, tolerance)
    with progress.step("solving by fe", 0, 3):
        found = _by_fe(cells, output_times(cells))
    if external is False:
        return replace(found, skipped={"ogs": f"{option('external', False)} was given"})
    from numerical.ogs.section import require

    if not (changes := simpler.of_section(cells)):
        return _with_ogs(found)
    near = prepared(simpler.changed(case, changes), coupled.NAME, cells.tolerance)
    try:
        require(near.geometry)
        with progress.step("solving a simpler case by fe", 1, 3):
            plain = _by_fe(near, found.trough.times)
    except Unsupported as reason:
        return replace(found, skipped={"ogs": reason.cause})
    except SolverError as error:
        return replace(found, failed={"a simpler case for ogs": str(error)})
    return replace(found, simpler=Simpler(_with_ogs(plain), changes))


def _by_fe(cells: Cells, times: Array) -> SectionCheck:
    ours = coupled.trough(cells, times)
    surface = Surface(ours.settlement, ours.outward, ours.error, ours.refinement)
    balances = meshes.of_section(cells.case, ours.fields, ours.solution.finest.reached)
    return SectionCheck(ours, cells.tolerance, {"fe": surface}, {}, {}, balances)


def _with_ogs(found: SectionCheck) -> SectionCheck:
    from numerical.ogs.section import solve

    ours = found.trough
    try:
        with progress.step("solving by ogs", 2, 3):
            theirs = Surface(*solve(ours.cells.geometry, found.tolerance, ours.times, ours.x))
    except Unsupported as reason:
        return replace(found, skipped={"ogs": reason.cause})
    except SolverError as error:
        return replace(found, failed={"ogs": str(error)})
    return replace(found, results={**found.results, "ogs": theirs})
