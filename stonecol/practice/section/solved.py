"""`section` and `stability`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from cellmodel.errors import InputError, Unsupported, option
from cellmodel.inputs import limits
from cellmodel.notes import Note, notice
from cellmodel.results.sampling import in_range
from compare.solving.section import safety
from compare.solving.section.coupled import CoupledTrough, SectionCollapse
from compare.solving.section.failure import ground_failure, strength_known
from compare.solving.section.models import find_section_model, output_times, prepared
from compare.solving.solving import CaseLike
from stonecol.practice.section import continuum, report, tables
from stonecol.practice.section.findings import Movement, Safety
from stonecol_io.reports.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd

    from stonecol_io.reports.page import Report


@dataclass(frozen=True, eq=False, repr=False)
class Stability(Safety, Outcome):
    """The outcome of `stability`: `least`, `drained`, `face`, and `factors` by output time."""

    @cached_property
    def notes(self) -> list[Note]:
        return [*self.cautions(), *self.cells.notes]

    @property
    def assumptions(self) -> pd.DataFrame:
        """The defaults that the case used: `key`, `value`, and its range's `low` and `high`."""
        import pandas as pd

        rows = [assumption.row() for assumption in self.assumed()]
        return pd.DataFrame(rows, columns=["key", "value", "low", "high"])

    def to_frame(self) -> pd.DataFrame:
        """One row for each output time: the factor, and where its surface lies."""
        import pandas as pd

        return pd.DataFrame(tables.factor_columns(self.factors))

    def overview(self) -> Report:
        return report.overview(None, self, self.notes)

    def report(self) -> Report:
        return report.whole(None, self, self.notes)


@dataclass(frozen=True, eq=False, repr=False)
class CrossSection(Movement, Outcome):
    """The outcome of `section`: `trough`, `final`, `remaining` after handover, and `stability`."""

    @cached_property
    def stability(self) -> Stability | None:
        """By both methods. None for a footing, or with nothing known of strength."""
        if self.cells.geometry.round or not strength_known(self.cells.given):
            return None
        return Stability(self.cells, "bishop", self.trough.times)

    @cached_property
    def notes(self) -> list[Note]:
        notes = [*self.cautions(), *self.trough.notes]
        if self.stability:
            return [*self.stability.cautions(), *notes]
        if not strength_known(self.cells.given):
            text = "Stability is not checked, since no layer gives su, strength_ratio or Cc."
            notes.append(notice("stability unchecked", text))
        return [*ground_failure(self.cells.centre), *notes]

    def to_frame(self) -> pd.DataFrame:
        """One row for each output time and offset, for the original surface."""
        import pandas as pd

        return pd.DataFrame(tables.trough_columns(self.trough))

    def overview(self) -> Report:
        return report.overview(self, self.stability, self.notes)

    def report(self) -> Report:
        return report.whole(self, self.stability, self.notes)


@dataclass(frozen=True, eq=False, repr=False)
class CoupledSection(CrossSection):
    """By finite elements. If the ground fails, `trough` ends then, and `final` raises Collapse."""

    trough: CoupledTrough

    def cautions(self) -> Iterator[Note]:
        """Those on the inputs. What the cells leave out is no concern here."""
        if self.trough.failed_at is None:
            kept = ("left out", "life over", "low factor")
            yield from (x for x in super().cautions() if x.kind in kept)

    def overview(self) -> Report:
        if self.trough.failed_at is None:
            return super().overview()
        return continuum.failed(self.trough, self.stability, self.notes, whole=False)

    def report(self) -> Report:
        if self.trough.failed_at is None:
            found = report.whole(self, self.stability, self.notes, continuum.METHOD)
        else:
            found = continuum.failed(self.trough, self.stability, self.notes, whole=True)
        return continuum.with_fields(found, self.trough)


def section(
    case: CaseLike,
    model: str = "cells",
    tolerance: float | None = None,
    *,
    handover: float | str | None = None,
) -> CrossSection:
    """Settlement and outward movement across an embankment or a tank, against time.

    Args:
        case: a Case, the path of a case file, or a bundled case's name.
        model: "cells", or "coupled" for finite elements.
        tolerance: as a fraction of the largest settlement; 1e-2 by default, or 2e-2 if coupled.
        handover: in seconds, or such as "1 yr"; by default the last change of load.
    """
    cells, chosen = prepared(case, model, tolerance), find_section_model(model)
    if handover is not None:
        handover = float(in_range(handover, "time", option("handover"), float("inf")).max())
        if handover > cells.case.life:
            cause = f"is after output.life, which ends on day {cells.case.life / 86400:,.0f}"
            raise InputError(cause, option("handover"), cells.given.source)
    try:
        trough = chosen.trough(cells, output_times(cells), None)
    except SectionCollapse as collapse:
        trough = collapse.trough
    if isinstance(trough, CoupledTrough):
        return CoupledSection(cells, chosen, trough, handover)
    return CrossSection(cells, chosen, trough, handover)


def stability(case: CaseLike, method: str = "bishop", tolerance: float | None = None) -> Stability:
    """An embankment's factor of safety as it is built, with the strength gained by each time.

    Args:
        case: a Case, the path of a case file, or a bundled case's name.
        method: "bishop" searches circles, and "spencer" other surfaces too. "reduction" is by
            finite elements; with no output times it reports only when the factor may be least.
        tolerance: of each cell, as a fraction of its largest settlement; 1e-2 by default. In
            "reduction" it is that of the factor too, and 3e-2 by default.
    """
    chosen = safety.METHODS[method := safety.find_method(method)]
    cells = prepared(case, tolerance=chosen.tolerance if tolerance is None else tolerance)
    safety.require_embankment(cells)
    if not chosen.slices and (count := len(cells.case.times)) > limits.REDUCTION_TIMES:
        cause = f"has {count:,} times; {chosen.title} takes at most {limits.REDUCTION_TIMES}"
        raise Unsupported(cause, "output.times", cells.given.source)
    usual = chosen.slices or len(cells.case.times)
    times = output_times(cells) if usual else safety.critical_times(cells, method)
    found = Stability(cells, method, times)
    found.history  # noqa: B018  (so that a case which cannot be solved raises here)
    return found
