"""`check` of the coupled section: our finite elements against OpenGeoSys's, across the surface."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError, Unsupported, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, routine
from cellmodel.results.accuracy import settlement_scale
from cellmodel.wording import number, worded
from compare.methods.findings import Verdict
from compare.methods.report import HEADLINES, SCOPE, TONES
from compare.solving.section import coupled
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
_STYLES: dict[str, Style] = {"fe": "line", "ogs": "markers"}


class Surface(NamedTuple):
    """One method's movement of the surface, in m, by time and offset."""

    settlement: Array
    outward: Array
    error: float
    refinement: list[tuple[str, float]]


@dataclass(frozen=True, eq=False, repr=False)
class SectionCheck(Outcome):
    """The outcome of `check` on a section: `verdict`, `reason`, and `results` by method."""

    trough: coupled.CoupledTrough
    results: Mapping[str, Surface]
    skipped: Mapping[str, str]  # method: why it does not apply
    failed: Mapping[str, str]  # method: why it gave no result

    @property
    def tolerance(self) -> float:
        return self.trough.cells.tolerance

    @property
    def difference(self) -> float:
        """The largest, in settlement or outward movement, over the greatest movement."""
        ours, *others = (np.array(each[:2]) for each in self.results.values())
        scale = settlement_scale(self.trough.cells.case, ours)
        return max((float(np.abs(x - ours).max() / scale) for x in others), default=math.nan)

    @property
    def verdict(self) -> Verdict:
        return self._finding[0]

    @property
    def reason(self) -> str:
        return self._finding[1]

    @cached_property
    def _finding(self) -> tuple[Verdict, str]:
        limit = f"the tolerance, {self.tolerance:.1e}"
        gap, wide = f"fe and ogs differ by {self.difference:.1e}", self.difference > self.tolerance
        if wide and self.difference > sum(each.error for each in self.results.values()):
            return "disagree", f"{gap}, more than {limit}, and than their own estimates allow."
        for name, cause in self.failed.items():
            return "unresolved", f"{name} gave no result: {cause}."
        for name, each in self.results.items():
            if not each.error <= self.tolerance:
                return "unresolved", f"{name} (estimate {each.error:.1e}) did not reach {limit}."
        if wide:
            return "unresolved", f"{gap}, more than {limit}, though within their error estimates."
        for cause in self.skipped.values():
            own = f"Its own error estimate, {self.trough.error:.1e}, is within {limit}."
            return "unresolved", f"Only fe applies, since {cause}. {own}"
        return "agree", f"{gap} at most, within {limit}."

    @property
    def converged(self) -> bool:
        return all(each.error <= self.tolerance for each in self.results.values())

    @property
    def passed(self) -> bool:
        return self.verdict == "agree"

    @cached_property
    def notes(self) -> list[Note]:
        text = "{keys} was not run: {cause}."
        skipped = [routine("method skipped", text, x, cause=y) for x, y in self.skipped.items()]
        return [*ground_failure(self.trough.cells.centre), *self.trough.notes, *skipped]

    def overview(self) -> Report:
        trough, names = self.trough, list(self.results)
        rows = [
            [name, mesh, number(change, 2), f"{each.error:.1e}" if i == len(each[3]) else ""]
            for name, each in self.results.items()
            for i, (mesh, change) in enumerate(each.refinement, 1)
        ]
        method, times, x = np.meshgrid(names, trough.times, trough.x, indexing="ij")
        columns = {"method": method.ravel().tolist(), "time_s": times.ravel(), "x_m": x.ravel()}
        for i, name in enumerate(("settlement_m", "outward_m")):
            columns[name] = np.ravel([each[i] for each in self.results.values()])
        table = Table(["method", "mesh", "change", "estimate"], rows, labels=2)
        return Report(
            kind="Check of methods, coupled section",
            title=inputs.case_title(trough.cells.case),
            question="Do independent methods agree on the movement of the section?",
            headline=HEADLINES[self.verdict],
            lead=f"{self.reason}{SCOPE}",
            tone=TONES[self.verdict],
            case=trough.cells.given,
            notes=self.notes,
            chapters=[Chapter("Methods", [table])],
            results=columns,
        )

    def report(self) -> Report:
        first, cells = self.overview(), self.trough.cells
        how = {"model": coupled.NAME, "tolerance": f"{self.tolerance:g}", "out": "DIR"}
        given = inputs.chapters(cells.given, command_line("check", "inputs.toml", **how))
        summary = {"command": "check", "verdict": self.verdict, "reason": self.reason}
        methods = {
            x: {"error": y.error, "refinement": y.refinement} for x, y in self.results.items()
        }
        found = {"tolerance": self.tolerance, "largest_difference": self.difference}
        unused = {"skipped": self.skipped, "failed": self.failed, "case": cells.given.to_dict()}
        return replace(
            first,
            sketch=Figure("section", section_caption(cells.case), [section_sketch(cells.case)]),
            chapters=[*first.chapters, Chapter("The trough", [self._figure()]), *given],
            summary={**summary, "model": coupled.NAME, **found, "methods": methods, **unused},
            attachments=inputs.case_file(cells.given),
        )

    def _figure(self) -> Figure:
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
        return Figure("trough", "The surface's movement: lines by fe, and circles by ogs.", panels)


def check_section(case: Case, tolerance: float | None, external: bool | None) -> SectionCheck:
    cells = prepared(case, coupled.NAME, tolerance)
    with progress.step("solving by fe", 0, 2):
        ours = coupled.trough(cells, output_times(cells))
    results = {"fe": Surface(ours.settlement, ours.outward, ours.error, ours.refinement)}
    if external is False:
        return SectionCheck(ours, results, {"ogs": f"{option('external', False)} was given"}, {})
    from numerical.ogs.section import solve

    try:
        with progress.step("solving by ogs", 1, 2):
            results["ogs"] = Surface(*solve(cells.geometry, cells.tolerance, ours.times, ours.x))
    except Unsupported as reason:
        return SectionCheck(ours, results, {"ogs": reason.cause}, {})
    except SolverError as error:
        return SectionCheck(ours, results, {}, {"ogs": str(error)})
    return SectionCheck(ours, results, {}, {})
