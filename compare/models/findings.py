"""What each model says of one case."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cellmodel.inputs.case import Case
from cellmodel.models.model import Model
from cellmodel.physics.priebe import ASSUMED_FRICTION_ANGLE, priebe_factor
from cellmodel.results.result import Result
from compare.methods.exports.export import Export
from compare.methods.exports.overlay import Overlay
from compare.models.suitability import best_suited

UNTREATED = "terzaghi"


@dataclass(frozen=True, eq=False)
class Outcome:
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
    def label(self) -> str:
        if self.variant == "untreated" or self.model.name == UNTREATED:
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


@dataclass(frozen=True, eq=False)
class Findings:
    """The data of a `Comparison`, which describes the fields."""

    case: Case
    outcomes: Mapping[str, Outcome]
    skipped: Mapping[str, str]
    against: Export | None = None
    variants: tuple[Outcome, ...] = ()
    remarks: tuple[str, ...] = ()

    @cached_property
    def suited(self) -> list[str]:
        """The models that set the headline: those that suit the case best."""
        treats = self.case.core is not None
        models = [o.model for name, o in self.outcomes.items() if name != UNTREATED or not treats]
        return best_suited(self.case, models) or list(self.outcomes)

    @property
    def shown(self) -> list[Outcome]:
        """The suited models, then the others, then untreated ground."""
        return sorted(
            [*self.outcomes.values(), *self.variants],
            key=lambda o: (o.label.startswith("untreated"), not self.leads(o)),
        )

    def leads(self, outcome: Outcome) -> bool:
        return not outcome.variant and outcome.model.name in self.suited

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
