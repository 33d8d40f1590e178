"""What each model says of one case."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cellmodel.inputs.case import Case
from cellmodel.models.model import UNTREATED, Model
from cellmodel.notes import Note
from cellmodel.physics.priebe import ASSUMED_FRICTION_ANGLE, priebe_factor
from cellmodel.results.result import Result
from compare.methods.exports.export import Export
from compare.methods.exports.overlay import Overlay
from compare.models.suitability import best_suited


@dataclass(frozen=True, eq=False)
class Answer:
    """What one model says of the case."""

    model: Model
    result: Result
    improvement_factor: float  # final settlement untreated / treated
    t50: float  # s
    t90: float  # s
    stress_ratio: float  # once drained
    untreated_settlement: float = math.nan  # m, by the same soil law: the factor's numerator
    variant: str = ""  # how the case was changed for it, if it was

    @property
    def bare(self) -> bool:
        """Whether it is of untreated ground."""
        return self.variant == "untreated" or self.model.column == "none"

    @property
    def label(self) -> str:
        if self.bare:
            return f"untreated ({self.model.name})"
        return f"{self.model.name} ({self.variant})" if self.variant else self.model.name

    def record(self) -> dict[str, Any]:
        result = self.result
        return {
            "model": self.model.name,
            "method": result.method,
            "final_settlement_m": result.final_settlement,
            "final_soil_m": result.final_soil,
            "final_column_m": math.nan if result.final_column is None else result.final_column,
            "improvement_factor": self.improvement_factor,
            "t50_s": self.t50,
            "t90_s": self.t90,
            "stress_ratio": self.stress_ratio,
            "error": result.error,
            "untreated_settlement_m": self.untreated_settlement,
        }


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """One case by several models.

    case: as it was solved, with the output times that the models share.
    outcomes: model -> its result, improvement factor, t50 and t90 in s, and final stress ratio.
    skipped: model -> why it was not run.
    against: another program's results, if any were given.
    variants: outcomes of changed cases, such as untreated ground by a nonlinear model's soil law.
    remarks: notes on those.
    named: whether the models were asked for by name.
    """

    case: Case
    outcomes: Mapping[str, Answer]
    skipped: Mapping[str, str]
    against: Export | None = None
    variants: tuple[Answer, ...] = ()
    remarks: tuple[Note, ...] = ()
    named: bool = False

    @cached_property
    def suited(self) -> list[str]:
        """The models that set the headline: those that suit the case best."""
        treats = self.case.core is not None
        models = [o.model for name, o in self.outcomes.items() if name != UNTREATED or not treats]
        return best_suited(self.case, models) or list(self.outcomes)

    @property
    def shown(self) -> list[Answer]:
        """The suited models, then the others, then untreated ground."""
        return sorted(
            [*self.outcomes.values(), *self.variants],
            key=lambda o: (o.bare, not self.leads(o)),
        )

    def leads(self, outcome: Answer) -> bool:
        return not outcome.variant and outcome.model.name in self.suited

    @property
    def heeded(self) -> list[Answer]:
        """What the reader sees first: the suited models, the case's own, and any named."""
        own = [o for o in self.shown if self.leads(o) or o.label == self.case.model]
        laws = {o.model.untreated for o in own}
        return [
            o for o in self.shown if self.named or o in own or (o.bare and o.model.name in laws)
        ]

    @cached_property
    def overlay(self) -> Overlay | None:
        """Another program's curves against each model's, if any were given."""
        if self.against is None:
            return None
        return Overlay.of(self.against, {o.label: o.result for o in self.outcomes.values()})

    @property
    def results(self) -> dict[str, Result]:
        return {name: outcome.result for name, outcome in self.outcomes.items()}

    @property
    def priebe(self) -> float:
        """Priebe's basic factor n0, with no limits; NaN unless round columns reach the base."""
        column, ground = self.case.column, self.case.ground
        if column is None or ground.floating or not ground.axisymmetric:
            return math.nan
        return priebe_factor(ground.area_ratio, column.friction_angle or ASSUMED_FRICTION_ANGLE)
