"""What a design found."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cellmodel.inputs.case import Case
from cellmodel.results.result import Result
from stonecol.practice.design.bearing import Bearing
from stonecol.practice.design.pressures import Dissipation
from stonecol.practice.design.scheme import Scheme
from stonecol.practice.design.spacing import Spacing
from stonecol.practice.design.staging import Staging
from stonecol.practice.design.surcharge import Surcharge
from stonecol.practice.design.trial import Outcome

USUAL_SAFETY = 1.3  # on bearing, where no factor is asked for


@dataclass(frozen=True, eq=False)
class Findings:
    """The data of a `Design`, which describes the fields."""

    case: Case
    result: Result
    region: str
    degree: float
    by: float | None
    remaining: float | None
    final_settlement: float
    time: float
    settlement_by: float | None = None
    spacing_for_degree: Spacing | None = None
    spacing_for_remaining: Spacing | None = None
    surcharge_needed: float | None = None
    surcharge: Surcharge | None = None
    chart: Mapping[float, float] | None = None
    notes: tuple[str, ...] = ()
    converged: bool = True
    life: float | None = None
    removal: float | None = None
    removal_asked: float | None = None
    present: Scheme | None = None
    schemes: Mapping[str, Scheme] = field(default_factory=dict)
    chart_outcomes: Mapping[float, Outcome] = field(default_factory=dict)
    pore_pressure: Dissipation | None = None
    bearing: Bearing | None = None
    staging: Staging | None = None
    together: bool = False

    @property
    def safety(self) -> float:
        """The factor on bearing below which a design is marked."""
        return self.staging.safety if self.staging else USUAL_SAFETY

    def borne(self, scheme: Scheme) -> bool:
        """Whether it has the factor on bearing that was asked for, or else stands at all."""
        return scheme.bears(self.safety if self.staging else 1.0)

    @property
    def surcharge_leads(self) -> bool:
        """A surcharge comes before a greater length, unless the ground bears only the latter."""
        extra, longer = self.schemes.get("surcharge"), self.schemes.get("length")
        if extra and longer and longer.meets and self.borne(longer) and not self.borne(extra):
            return False
        return (self.surcharge_needed or 0.0) > 0

    @property
    def leading(self) -> Scheme | None:
        """The design that the headline gives, if one meets the target."""
        names = ["staged"] * self.together + ["spacing"]
        names += ["surcharge"] * self.surcharge_leads + ["length"]
        found = [*map(self.schemes.get, names), self.present]
        return next((x for x in found if x and x.meets), None)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes that say an answer may mislead."""
        return tuple(note for note in self.notes if note.startswith("Warning"))

    @property
    def creeps(self) -> bool:
        """Whether the settlements include creep."""
        return "life_s" in self.result.facts

    @property
    def cases(self) -> dict[str, Case]:
        """The designed cases that meet what was asked of them, by name; the headline's is first."""
        ranked = sorted(self.schemes.items(), key=lambda item: item[1] is not self.leading)
        found = {name: x.case for name, x in ranked if x.meets and name != "staged"}
        if self.together:
            return {"staged": self.schemes["staged"].case} | found
        if self.staging and self.staging.case and self.staging.complete:
            found["staged"] = self.staging.case
        return found
