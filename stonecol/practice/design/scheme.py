"""One way to build, and what a solve of it gave."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.notes import Note
from stonecol.practice.design import layout
from stonecol.practice.design.programme import (
    Plan,
    Preload,
    earthworks,
    is_structure,
    taken_off,
)
from stonecol.practice.design.question import Target
from stonecol.practice.design.search import Status


@dataclass(frozen=True)
class Handover:
    """Settlements in m."""

    settled: float  # at handover
    total: float  # at the end of the design life
    degree: float  # `settled` over the final settlement
    remaining: float  # the most that it sinks below its level at handover; negative if it rises
    heave: float  # the most that it rises above that level
    doubt: float  # the bound on the numerical error of `remaining`

    def margins(self, target: Target) -> dict[str, float]:
        """By demand, in m of settlement: zero or more where it is met."""
        found = {}
        if target.degree:
            found["degree"] = (self.degree - target.degree) * abs(self.total)
        if target.remaining:
            found["remaining"] = target.remaining - self.remaining
        return found

    def margin(self, target: Target) -> float:
        return min(self.margins(target).values())


class Stability(NamedTuple):
    """The least factor of safety: of an embankment's slope, or else on bearing."""

    factor: float
    time: float  # s
    drained: bool = False  # whether it is that of the drained state, which no staging helps


@dataclass(frozen=True, eq=False)
class Scheme:
    """One way to build, and what a solve of it gave.

    case: the designed case. Its output times include handover and the end of the life.
    outcome: its settlements in m: `settled`, `remaining`, `heave`, `total`, `doubt`; and `degree`.
    bearing: the least `factor` of safety with which the ground bears it, on an embankment's slope
        or else under the load's edge, and the `time` of it; None if that is not checked.
    misses: the demands that it fails, of `degree`, `remaining`, `safety`, `level` and `spacing`.
    make_up: the thickness of fill in m that stays in place for what has sunk by handover.
    warnings: those of its solution.
    status: `found`; `any` if the search ended with the target still met; `none` if this is only
        the best tried.
    start: the searched value beyond which more treatment misses the target, if it does.
    refusal: why the search could go no further.
    """

    case: Case
    outcome: Handover
    bearing: Stability | None
    misses: tuple[str, ...]
    make_up: float
    warnings: tuple[Note, ...]
    plan: Plan = field(repr=False)
    status: Status = "found"
    start: float | None = None
    refusal: str = ""

    @property
    def meets(self) -> bool:
        """Whether it meets every demand."""
        return not self.misses

    @property
    def on_target(self) -> bool:
        """Whether it meets those on settlement."""
        return not {"degree", "remaining"} & {*self.misses}

    @property
    def pattern(self) -> str:
        return layout.own_pattern(self.case)

    @property
    def spacing(self) -> float:
        """Centre to centre in m, on `pattern`; NaN in natural ground."""
        return layout.spacing(self.case) if self.case.core else np.nan

    @property
    def length(self) -> float:
        """Of a column or drain, in m."""
        return self.case.ground.length

    @property
    def quantity(self) -> float:
        """Cubic metres of stone, or metres of drain, per square metre."""
        return layout.quantity(self.case) if self.case.core else 0.0

    @property
    def material(self) -> float:
        """The same per metre of embankment, whose width may differ from design to design."""
        return self.quantity * (layout.treated_width(self.case) if self.case.load.embankment else 1)

    @property
    def fill(self) -> float | None:
        """The greatest thickness placed, in m."""
        return self.case.thickness.peak if self.case.load.fill else None

    @property
    def _temporary(self) -> Preload | None:
        return None if is_structure(self.case) else taken_off(earthworks(self.case))

    @property
    def surcharge(self) -> float:
        """The load that really comes off again, in kPa."""
        return found.size if (found := self._temporary) else 0.0

    @property
    def removal(self) -> float | None:
        """When the surcharge is wholly off, in s."""
        return found.removal if (found := self._temporary) else None

    @property
    def pumped_until(self) -> float | None:
        """When the vacuum is off, in s."""
        vacuum = self.case.load.vacuum
        return found.removal if vacuum and (found := taken_off(vacuum.history)) else None
