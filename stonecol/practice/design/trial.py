"""One design tried out: how far it has settled at handover, and what is still to come."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.results.result import Result
from cellmodel.results.sampling import place
from compare.solving.solving import solve
from stonecol.practice.design.question import Question

POINT_TOLERANCE = 5e-3  # the finest asked of pressures and stresses at points


@dataclass(frozen=True)
class Outcome:
    """Settlements in m."""

    settled: float  # at handover
    total: float  # at the end of the design life
    degree: float  # `settled` over the final settlement
    remaining: float  # the most that it sinks below its level at handover; negative if it rises
    heave: float  # the most that it rises above that level
    doubt: float  # the bound on the numerical error of `remaining`


@dataclass(frozen=True)
class Target:
    """A degree of consolidation to reach by handover, or a settlement in m to leave after it."""

    kind: Literal["degree", "remaining"]
    value: float

    def reached(self, outcome: Outcome) -> float:
        return outcome.degree if self.kind == "degree" else outcome.remaining

    def margin(self, outcome: Outcome) -> float:
        """Zero or more if the target is met."""
        return (self.reached(outcome) - self.value) * (1 if self.kind == "degree" else -1)

    def in_doubt(self, outcome: Outcome) -> bool:
        """Whether numerical error could decide if the target is met."""
        scale = abs(outcome.total) if self.kind == "degree" else 1.0
        return abs(self.margin(outcome)) * scale < outcome.doubt


@dataclass
class Trials:
    """Solves the trials of one design as `base` was solved, and remembers tolerances missed."""

    base: Result
    asked: Question
    missed: list[float] = field(default_factory=list)

    @property
    def life(self) -> float | None:
        """The end of the design life in s; None if settlement is followed until it stops."""
        life = self.base.case.output.life or self.base.facts.get("life_s")
        return float(life) if life else None

    @property
    def target(self) -> Target:
        """The one that governs: the remaining settlement if that is asked, else the degree."""
        if self.asked.remaining:
            return Target("remaining", self.asked.remaining)
        return Target("degree", self.asked.degree)

    @property
    def precision(self) -> float:
        """The relative precision to which a search is worth taking."""
        return float(np.clip(self.base.tolerance / 4, 1e-6, 1e-3))

    def solve(self, case: Case, times: Any, tolerance: float | None = None) -> Result:
        base, case = self.base, case.with_output(np.atleast_1d(times))
        return self.counted(solve(case, base.model, base.method, tolerance or base.tolerance))

    def at_points(self, case: Case, times: Any, radii: list[Any], z: Array) -> dict[str, Array]:
        """(times, radii, depths) arrays by name. A radius may be "soil" for the mean there."""
        points = [
            place(r, depth, f"{i} {j}") for i, r in enumerate(radii) for j, depth in enumerate(z)
        ]
        tolerance = max(self.base.tolerance, POINT_TOLERANCE)
        found = self.solve(case.with_output(None, points), times, tolerance).at_points
        return {name: values.reshape(-1, len(radii), len(z)) for name, values in found.items()}

    def counted(self, result: Result) -> Result:
        """The result, with any miss of its tolerance remembered."""
        if not result.converged:
            self.missed.append(result.error)
        return result

    def settlements(self, result: Result) -> tuple[Array, float]:
        """The settlement that the design is about: at the result's times, and in the end."""
        if self.asked.region == "soil":
            return result.settlement_soil, result.final_soil
        return result.settlement_mean, result.final_settlement

    def watched(self, case: Case) -> Array:
        """Handover, the end of the life and, if the ground may swell, times between them."""
        by, life = self.asked.by or 0.0, self.life
        times = np.array([by, life or by])
        if case.history.unloads or case.suction.unloads:
            span = (life or by + self.base.times[-1]) - by
            ages = np.geomspace(min(by, span) / 100, span, 15)[:-1]
            later = [float(f"{t:.4g}") * 86400 for t in (by + ages) / 86400]
            times = np.concatenate([times, later, case.knots])
        return np.unique(times[(times >= by) & (times <= (life or np.inf))])

    def outcome(self, case: Case) -> Outcome:
        return self.read(self.solve(case, self.watched(case)))

    def read(self, result: Result) -> Outcome:
        """From a result that has the `watched` times among its own."""
        curve, final = self.settlements(result)
        after = curve[np.isin(result.times, self.watched(result.case))]
        settled, total = float(after[0]), float(after[-1]) if self.life else final
        doubt = 2 * result.error * max(float(np.abs(curve).max()), abs(final))
        lowest = float(after.max())
        remaining = (lowest if lowest > max(settled, total) + doubt else total) - settled
        heave = settled - min(float(after.min()), total)
        return Outcome(
            settled, total, settled / final if final else np.nan, remaining, heave, doubt
        )
