"""What a design found, before any of it is put in words."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError, Unsupported
from cellmodel.inputs.assumption import Costs
from cellmodel.inputs.case import Case
from cellmodel.notes import Note
from cellmodel.results.result import Result
from stonecol.practice.design import layout, levers
from stonecol.practice.design.pressures import Dissipation, dissipation
from stonecol.practice.design.programme import (
    Plan,
)
from stonecol.practice.design.question import Question
from stonecol.practice.design.ranges import at_range_ends
from stonecol.practice.design.scheme import Scheme, Stability
from stonecol.practice.design.staging import (
    Lift,
    Remedy,
    Staging,
    lifts_of,
    remedies,
)
from stonecol.practice.design.trials import Trials
from stonecol_io.reports.outcome import Outcome

if TYPE_CHECKING:
    from compare.solving.section.trough import Remaining
    from stonecol.practice.section.findings import Safety


@dataclass(frozen=True, eq=False, repr=False)
class Answers(Outcome):
    """The answers, in s, m and kPa. None marks what was not asked.

    case, result: the case as it stands, and its solution.
    asked: the question, with the arguments of `design` as its fields.
    stability: its least `factor` of safety as it stands, and the `time` of it.
    present: the case as it stands, brought to its level, as a `Scheme`.
    schemes: each answer in round numbers as a solved `Scheme`. `spacing`, `surcharge`, `length`,
        `removal`, `vacuum` and `surcharged` (as asked) change one thing. `staged` changes them
        together for the least stone, and `unsurcharged` does so with no surcharge.
    spacing_for_degree, spacing_for_remaining: the widest cell for each target, in each pattern.
    surcharge: what the surcharge that was asked about does, if it is kept on.
    staging: the earliest day for each lift at the case's own spacing, where there is no design.
    """

    case: Case
    trials: Trials
    plan: Plan
    stability: Stability | None
    present: Scheme | None = None
    schemes: Mapping[str, Scheme] = field(default_factory=dict)
    spacing_for_degree: levers.Spacing | None = None
    spacing_for_remaining: levers.Spacing | None = None
    surcharge: levers.Surcharge | None = None
    staging: Staging | None = None
    remarks: Sequence[Note] = ()  # why a search was not made
    shows_trade_off: bool = False  # in the overview, as well as in the report

    @property
    def asked(self) -> Question:
        return self.trials.asked

    @property
    def result(self) -> Result:
        return self.trials.base

    @property
    def final_settlement(self) -> float:
        """As the case stands."""
        return self.trials.settlements(self.result)[1]

    @cached_property
    def time(self) -> float:
        """To the degree of consolidation, as the case stands."""
        return float(self.trials.time_to(self.result, self.asked.timed_degree))

    @property
    def surcharge_needed(self) -> float | None:
        """The least that leaves `remaining` at the case's own spacing; NaN if none does."""
        if not (found := self.schemes.get("surcharge")):
            return None
        return found.surcharge if found.on_target else math.nan

    @property
    def leader(self) -> str | None:
        """The name of the scheme that the headline gives."""
        names = ["spacing", "surcharge", "length", "staged"]
        met = [name for name in names if name in self.schemes and self.schemes[name].meets]
        if "staged" in met:
            return min(met, key=lambda name: self.schemes[name].material)
        return met[0] if met else None

    @property
    def leading(self) -> Scheme | None:
        """The design that the headline gives; None if none meets every demand."""
        if self.leader:
            return self.schemes[self.leader]
        return self.present if self.present and self.present.meets else None

    @cached_property
    def cases(self) -> dict[str, Case]:
        """The designed cases that meet every demand, by name; the headline's is first."""
        ranked = sorted(self.schemes, key=lambda name: name != self.leader)
        found = {name: self.schemes[name].case for name in ranked if self.schemes[name].meets}
        if self.leading and not self.leader:
            found = {"present": self.leading.case} | found
        if not self.asked.by and self.staging and self.staging.case and self.staging.complete:
            found = {"staged": self.staging.case}
        return {name: self._on_site(case) for name, case in found.items()}

    def _on_site(self, case: Case) -> Case:
        """With the site and the points that the search left out, if they lie within its cell."""
        given = self.case.to_dict()
        site, points = given.get("site", {}), given.get("output", {}).get("points")
        kept = [{f"site.{key}": value} for key, value in site.items()]
        for change in [*kept, *([{"output.points": points}] if points else [])]:
            with suppress(InputError):
                case = case.replace(change)
        return case

    @property
    def shown(self) -> Case:
        """The case that the report draws: the design, or else the case as it stands."""
        scheme = self.leading or self.present
        if not scheme and self.staging and self.staging.case and self.staging.complete:
            return self.staging.case
        return (scheme or self.plan).case

    @cached_property
    def slope(self) -> "Safety | None":
        """The factors and slip surfaces of `shown`, if it is an embankment."""
        if not (self.case.load.embankment and self.stability):
            return None
        from stonecol.practice.section.findings import Safety

        return Safety(self.trials.cells(self.shown), "bishop", np.empty(0))

    @cached_property
    def across(self) -> "Remaining | None":
        """What the design's `centre` and `edge` settle after handover."""
        if not (self.leading and self.asked.remaining and self.trials.spreads):
            return None
        from compare.solving.section.trough import after_handover

        return after_handover(self.trials.cells(self.leading.case), self.asked.by)

    @cached_property
    def lifts(self) -> Sequence[Lift]:
        """Of the headline's design, or else of `staging`."""
        if self.leading:
            return lifts_of(self.trials, self.leading.case)
        return self.staging.lifts if self.staging else ()

    @cached_property
    def remedies(self) -> list[Remedy]:
        """The reinforcement, berm and treated width that would let the fill go on with no pause.

        They are for the headline's design or, if that needs none, for the widest spacing by
        settlement. With neither they are for the case as it stands.
        """
        wanted = self.asked.safety or self.leader == "staged" or self.staging
        if not (wanted and self.trials.required):
            return []
        widest = [x for name, x in self.schemes.items() if name == "spacing" and x.on_target]
        cases = [x.case for x in (self.leading, *widest) if x] or [(self.present or self.plan).case]
        found = (remedies(self.trials, case, self.trials.required) for case in cases)
        return next(filter(None, found), [])

    @cached_property
    def ranges(self) -> Costs:
        """The headline's design at both ends of each assumption and each `[provenance]` range."""
        return at_range_ends(self.trials, self.shown) if self.cases else Costs({}, [])

    @cached_property
    def pore_pressure(self) -> Dissipation | None:
        """U by pore pressure as the case stands, in the mean and at the worst point."""
        progress.report("reading pore pressures")
        with suppress(Unsupported):  # by a model that cannot take the load at once
            return dissipation(self.trials, self.present.case if self.present else self.plan.case)
        return None

    @cached_property
    def chart(self) -> list[levers.Charted]:
        """The case at a range of spacings."""
        if not layout.spacing_counts(self.plan.case, self.result.model):
            return []
        found = self.schemes.get("spacing")
        case = found.case if found and found.status == "found" else self.plan.case
        return levers.spacing_chart(self.trials, self.plan, layout.spacing(case))

    @cached_property
    def trade_off(self) -> levers.TradeOff:
        """Other ways to meet the target: a few hundred solves, made when first asked for."""
        if not self.asked.by:
            return levers.TradeOff()
        return levers.trade_off(self.trials, self.plan, self.schemes.get("surcharge"))
