"""A designed case in round numbers, confirmed by solving it as it would be saved."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError, Unsupported
from cellmodel.inputs.case import Case
from compare.solving.solving import solve
from stonecol.practice.design import layout
from stonecol.practice.design.bearing import Bearing, least_bearing
from stonecol.practice.design.programme import instant, taken_off
from stonecol.practice.design.search import Edge, Status, rounded
from stonecol.practice.design.trial import Outcome, Target, Trials


@dataclass(frozen=True, eq=False)
class Scheme:
    """One way to build, and what a solve of it gave.

    case: the designed case. Its output times include handover and the end of the life.
    outcome: its settlements in m: `settled`, `remaining`, `heave`, `total`, `doubt`; and `degree`.
    meets: whether it meets the target.
    bearing: its least factor of safety on bearing; None if the soil's strength is not given.
    warnings: those of its solution.
    status: `found`; `any` if the search ended with the target still met; `none` if this is only
        the best tried.
    start: the searched value beyond which more treatment misses the target, if it does.
    refusal: why the search could go no further.
    """

    case: Case
    outcome: Outcome
    meets: bool
    bearing: Bearing | None
    warnings: tuple[str, ...]
    status: Status = "found"
    start: float | None = None
    refusal: str = ""

    def bears(self, safety: float) -> bool:
        """Whether its factor on bearing is at least this, or is unknown."""
        return not self.bearing or self.bearing.factor >= safety

    @property
    def pattern(self) -> str:
        return layout.own_pattern(self.case)

    @property
    def spacing(self) -> float | None:
        """Centre to centre in m, on `pattern`; None in natural ground."""
        if not self.case.core:
            return None
        return self.case.cell.spacing or self.case.ground.b * layout.spacing_per_radius(
            self.pattern
        )

    @property
    def length(self) -> float:
        """Of a column or drain, in m."""
        return self.case.ground.length

    @property
    def quantity(self) -> float:
        """Cubic metres of stone, or metres of drain, per square metre."""
        return layout.quantity(self.case, self.case.ground.b)

    @property
    def surcharge(self) -> float:
        """The load that is taken off again, in kPa."""
        return found.size if (found := taken_off(self.case.load.pairs)) else 0.0

    @property
    def removal(self) -> float | None:
        """When the surcharge is wholly off, in s."""
        return found.removal if (found := taken_off(self.case.load.pairs)) else None

    @property
    def pumped_until(self) -> float | None:
        """When the vacuum is off, in s."""
        vacuum = self.case.load.vacuum
        return found.removal if vacuum and (found := taken_off(vacuum.history)) else None


def as_saved(trials: Trials, case: Case) -> Case:
    """With the model that designed it and, if there is a handover, the times that show it."""
    changes: dict[str, object] = {"model": trials.base.model}
    if trials.asked.by:
        shown = trials.base.times[trials.base.times < trials.asked.by]
        changes["output.times"] = list(map(instant, np.union1d(shown, trials.watched(case))))
    return case.replace(changes)


def solved(trials: Trials, case: Case, target: Target) -> Scheme:
    """Where numerical error could decide it, a finer solution must meet the target too."""
    case, base = as_saved(trials, case), trials.base
    result = trials.solve(case, case.times)
    outcome = trials.read(result)
    meets = target.margin(outcome) >= 0
    if meets and target.in_doubt(outcome) and base.tolerance > 1e-5:
        finer = trials.read(solve(case, base.model, base.method, base.tolerance / 4))
        if finer.doubt < outcome.doubt:
            outcome, meets = finer, target.margin(finer) >= 0
    return Scheme(case, outcome, meets, None, result.warnings)


def with_bearing(trials: Trials, scheme: Scheme) -> Scheme:
    return replace(scheme, bearing=least_bearing(trials, scheme.case))


@dataclass(frozen=True)
class Lever:
    """One thing that a designer may change. `safe` is its bound on the side of more treatment."""

    name: str
    build: Callable[[float], Case]
    step: float  # in which it is stated
    safe: float

    def margin(self, trials: Trials, target: Target) -> Callable[[float], float]:
        def at(value: float) -> float:
            progress.report(f"searching for the {self.name}")
            return target.margin(trials.outcome(self.build(value)))

        return at

    def confirmed(self, trials: Trials, target: Target, edge: Edge) -> Scheme:
        """The round value nearest to the edge that meets the target when it is solved."""
        progress.report(f"confirming the {self.name}")
        safe = self.safe if edge.start is None else edge.start
        values: Iterable[float] = [edge.value]
        if edge.status != "none":
            values = rounded(edge.value, self.step, safe)
        for value in values:
            try:
                scheme = solved(trials, self.build(value), target)
            except (Unsupported, SolverError):
                if value == edge.value:
                    raise
                continue
            if scheme.meets:
                break
        status = edge.status if scheme.meets else "none"
        scheme = replace(scheme, status=status, start=edge.start, refusal=edge.refusal)
        return with_bearing(trials, scheme)
