"""A case solved: the result, with its report."""

from __future__ import annotations

import os
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cellmodel.notes import Note
from cellmodel.results.result import Result
from cellmodel.results.survey import Survey
from compare.solving import solving
from stonecol_io.reports.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd

    from stonecol_io.reports.page import Report


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Calculation(Result, Outcome):
    """A result that can also speak for itself."""

    @classmethod
    def of(cls, result: Result) -> Calculation:
        return cls(**{field.name: getattr(result, field.name) for field in fields(Result)})

    @property  # type: ignore[misc]
    def notes(self) -> tuple[str, ...]:
        """The result's own, after any finding that the ground fails."""
        return tuple(dict.fromkeys([*self._failure, *self.__dict__["notes"]]))

    @notes.setter
    def notes(self, given: tuple[str, ...]) -> None:
        self.__dict__["notes"] = given

    @cached_property
    def _failure(self) -> list[Note]:
        """Sought only once the notes are read, since it takes more cells than this one."""
        from compare.solving.section.failure import ground_failure

        return ground_failure(self)

    def at(self, times: Any) -> Calculation:
        return self.of(super().at(times))

    @cached_property
    def survey(self) -> Survey:
        from compare.solving.section.spreading import SpreadSurvey

        return SpreadSurvey(self)

    def centreline(self) -> pd.DataFrame:
        """`settlement_m` there against `time_s`: the cell's `cell_m`, and any `spreading_m`."""
        import pandas as pd

        from stonecol_io.reports.result.tabulated import centreline

        return pd.DataFrame(centreline(self.survey))

    @property
    def headline(self) -> str:
        from stonecol_io.reports.result.answer import settlement_text

        return settlement_text(self.survey)

    def overview(self) -> Report:
        from stonecol.practice.calculation.report import overview

        return overview(self.survey)

    def report(self) -> Report:
        from stonecol.practice.calculation.report import report

        return report(self.survey)

    __repr__ = Outcome.__repr__


def solve(
    case: solving.CaseLike,
    model: str | None = None,
    method: str | None = None,
    tolerance: float | None = None,
) -> Calculation:
    """Solve a case. `result.converged` says whether the tolerance was reached.

    Args:
        case: a Case, the path of a case file, or a bundled case's name.
        model: a model's name; the case's own by default.
        method: one of the model's methods; by default the first that can solve the case.
        tolerance: a fraction of the peak load for pressures, and of the largest settlement for
            settlements; the method's own by default.
    """
    return Calculation.of(solving.solve(case, model, method, tolerance))


def write_report(result: Result, folder: str | os.PathLike[str], *, us_units: bool = False) -> Path:
    """Write a result's calculation report, whole or not at all, and return the page's path.

    Args:
        result: from `solve`.
        folder: for report.html, its figures, tables.xlsx, results.csv and summary.json.
        us_units: show ft, in and psf. results.csv and summary.json stay in kN, m and s.
    """
    return Calculation.of(result).write(folder, us_units=us_units)
