"""One design tried out: brought to its level, solved, and held to every demand."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError, Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY, quantity
from cellmodel.notes import Note, warnings_as_notes
from cellmodel.results.result import Result
from compare.solving.bearing import TOLERANCE, bearing, least_bearing
from compare.solving.methods import find_method, find_model
from compare.solving.solving import solve
from stonecol.practice.design import layout
from stonecol.practice.design.programme import (
    Plan,
    instant,
)
from stonecol.practice.design.question import USUAL_SAFETY, Question, Target
from stonecol.practice.design.scheme import Handover, Scheme, Stability

if TYPE_CHECKING:
    from compare.solving.section.cells import Cells

_MILLIMETRE = 1e-3  # to which the fill is brought to its level
_MOST_SPREAD = 0.2  # of what the cell settles later, that is taken to grow with it
_LEVELLINGS, _RESPREADINGS = 20, 3


@lru_cache(maxsize=2)
def _cells(case: Case, share: float) -> "Cells":
    from compare.solving.section.cells import TOLERANCE, Cells

    return Cells(case, share * TOLERANCE)


@contextmanager
def _quietly() -> Iterator[None]:
    """A section's own progress would restart at every trial."""
    outside = copy_context()

    def passed_on(what: str, _: float | None) -> None:
        if what == progress.COMPILING:
            outside.run(progress.report, what)

    with progress.listening(passed_on):
        yield


@dataclass
class Trials:
    """Solves the trials of one design as `base` was solved, and remembers tolerances missed.

    A load with a shape settles as its section's centre: the cell, and what spreading adds. That
    takes a row of cells, so a search estimates it from the last design that had it worked out.
    """

    base: Result
    asked: Question
    doubts: list[Note] = field(default_factory=list)
    spread: float = 0.0  # by handover, as a share of the cell's settlement
    _later: tuple[float, float] = (0.0, 0.0)  # from then on: a share of the cell's, and m more
    _sunk: float = 0.0  # the last make-up, in m, from which the next is sought
    _sinking: float = 0.1  # the settlement that a metre more of it caused

    @property
    def life(self) -> float | None:
        """The end of the design life in s; None if settlement is followed until it stops."""
        life = self.base.case.output.life or self.base.facts.get("life_s")
        return float(life) if life else None

    @property
    def precision(self) -> float:
        """The relative precision to which a search is worth taking."""
        return float(np.clip(self.base.tolerance / 4, 1e-6, 1e-3))

    @property
    def levels(self) -> bool:
        """Whether the fill is handed over at its level."""
        return bool(self.asked.level and self.asked.by and self.base.case.load.fill)

    @property
    def spreads(self) -> bool:
        """A paper's model is left as its paper has it."""
        return bool(self.base.case.load.spread and not find_model(self.base.model).linear)

    @property
    def spread_later(self) -> float:
        """As now estimated after handover, in m, for a design that is just on target."""
        return self._later[0] * (self.asked.remaining or 0.0) + self._later[1]

    @property
    def strength_given(self) -> bool:
        return any(soil.su or soil.strength_ratio for soil in self.base.case.soil)

    @property
    def checks_stability(self) -> bool:
        """A strength is assumed only for clay with Cc, in a model of real ground."""
        case = self.base.case
        real = any(soil.nonlinear for soil in case.soil) and not find_model(self.base.model).linear
        return (self.strength_given or real) and case.history.peak > 0

    @property
    def required(self) -> float | None:
        """The factor of safety that a design must have; the usual one if it rests on a given su."""
        usual = USUAL_SAFETY if self.strength_given and self.checks_stability else None
        return usual if self.asked.safety is None else self.asked.safety or None

    def coarse(self) -> "Trials":
        """For a ranking, where a solver that refines its mesh need not go far."""
        if self.base.tolerance < 1e-3:
            return self
        return replace(self, base=replace(self.base, tolerance=max(self.base.tolerance, 1e-2)))

    def solve(self, case: Case, times: Any, tolerance: float | None = None) -> Result:
        base, case = self.base, case.with_output(np.atleast_1d(times), ())
        return self.counted(solve(case, base.model, base.method, tolerance or base.tolerance))

    def cells(self, case: Case) -> "Cells":
        """Its section, as `section` solves it; finer only if a finer tolerance was asked for."""
        usual = find_method(self.base.model, self.base.method).tolerance
        return _cells(case.with_output((), ()), min(self.base.tolerance / usual, 1.0))

    def counted(self, result: Result) -> Result:
        """The result, with any miss of its tolerance remembered."""
        self.doubts += [note for note in result.warnings if note.kind == "tolerance"]
        return result

    def time_to(self, result: Result, degree: Any) -> Any:
        with warnings_as_notes() as warned:
            time = result.time_to(degree, self.asked.region)
        self.doubts += warned
        return time

    def settlements(self, result: Result) -> tuple[Array, float]:
        """The cell's settlement that the design is about: at the result's times, and in the end."""
        if self.asked.region == "soil":
            return result.settlement_soil, result.final_soil
        return result.settlement_mean, result.final_settlement

    def watched(self, case: Case) -> Array:
        """Handover, the end of the life and, if the ground may swell, times between them."""
        by, life = self.asked.by or 0.0, self.life
        times = np.array([by, life or by])
        if any(driver.unloads for driver in case.drivers) or case.water_changes:
            span = (life or by + self.base.times[-1]) - by
            ages = np.geomspace(min(by, span) / 100, span, 15)[:-1]
            later = [float(quantity(f"{t:.4g} d", "time")) for t in (by + ages) / DAY]
            times = np.concatenate([times, later, case.knots])
        return np.unique(times[(times >= by) & (times <= (life or np.inf))])

    def outcome(self, case: Case, estimate: bool = True) -> Handover:
        return self.read(self.solve(case, self.watched(case)), estimate)

    def read(self, result: Result, estimate: bool) -> Handover:
        """From a result that has the `watched` times among its own."""
        (curve, final), times = self.settlements(result), self.watched(result.case)
        after = curve[np.isin(result.times, times)]
        degree = float(after[0]) / final if final else np.nan
        scale = max(float(np.abs(curve).max()), abs(final))
        doubt = 2 * result.error * scale
        if self.spreads:
            end = self.life or max(result.case.life, times[-1], self.base.times[-1])
            known = np.unique([times[0], times[after.argmax()], end])
            later = max(float((after[-1] if self.life else final) - after[0]), 1e-9)
            if estimate:
                more = np.array([0.0, self._later[0] * later + self._later[1]])
                known, added = known[[0, -1]], self.spread * after[0] + more
            else:
                added = self._spreading(result, known)
                doubt = max(doubt, 2 * self.cells(result.case.given).centre.error * scale)
                self.spread = float(added[0] / after[0]) if after[0] > 0 else 0.0
                share = float(np.clip((added[-1] - added[0]) / later, 0.0, _MOST_SPREAD))
                self._later = share, float(added[-1] - added[0]) - share * later
            after, final = after + np.interp(np.log(times), np.log(known), added), final + added[-1]
        settled, total = float(after[0]), float(after[-1] if self.life else final)
        lowest = float(after.max())
        remaining = (lowest if lowest > max(settled, total) + doubt else total) - settled
        heave = settled - min(float(after.min()), total)
        return Handover(settled, total, degree, remaining, heave, doubt)

    @_quietly()
    def _spreading(self, result: Result, times: Array) -> Array:
        """What the section's centreline has beyond this cell."""
        from compare.solving.section.trough import centreline

        section = centreline(self.cells(result.case.given), times)
        return np.asarray(section - result.at(times).settlement_mean)

    def curve(self, case: Case, times: Array) -> Array:
        """The settlement to draw."""
        curve = self.settlements(result := self.solve(case, times))[0]
        if not self.spreads:
            return curve
        known = np.union1d(times[:: len(times) // 8 + 1], [*case.knots[-12:], times[-1]])
        return curve + np.interp(times, known, self._spreading(result, known))

    def levelled(self, plan: Plan) -> tuple[Case, Handover, float]:
        """The plan with as much more fill left in place as sinks by handover; and that, in m."""
        if not (self.levels and plan.load):
            return (case := plan.built()), self.outcome(case), 0.0
        weight, before = plan.case.load.material.unit_weight, None
        for _ in range(_LEVELLINGS):
            make_up = round(self._sunk, 3)
            outcome = self.outcome(case := plan.built(make_up * weight))
            sunk = max(outcome.settled, 0.0)
            if abs(sunk - make_up) <= max(_MILLIMETRE, outcome.doubt / 2):
                return case, outcome, make_up
            if before and abs(make_up - before[0]) > 2 * _MILLIMETRE:
                self._sinking = float(np.clip((sunk - before[1]) / (make_up - before[0]), 0, 0.8))
            before = make_up, sunk
            self._sunk = max(make_up + (sunk - make_up) / (1 - self._sinking), 0.0)
        self._sunk = 0.0
        raise SolverError("no thickness of fill reaches its level: it sinks as it is placed")

    def margin(self, plan: Plan, target: Target | None = None) -> float:
        return self.levelled(plan)[1].margin(target or self.asked.target)

    @_quietly()
    def stability(self, case: Case) -> Stability | None:
        """Through construction and, for a slope, once drained too."""
        if not self.checks_stability:
            return None
        if not case.load.embankment:
            found = least_bearing(self.solve(case, case.knots[-1]))
            return found and Stability(found.factor, found.time)
        from compare.solving.section.safety import governing

        try:
            slip = governing(self.cells(case))
        except Unsupported:
            if self.required:
                raise
            return None
        return Stability(slip.factor, slip.time, slip.drained)

    def long_term(self, case: Case) -> float:
        """A slope's drained factor, which no staging helps; infinite if φ′ is not given."""
        if not case.load.embankment:
            return np.inf
        from compare.solving.section.safety import stated_at_end

        return min((found.factor for found in stated_at_end(self.cells(case))), default=np.inf)

    @_quietly()
    def factors(self, case: Case, times: Any) -> list[float]:
        """Just after these increasing times: the lesser by Bishop and Spencer, or bearing."""
        times = np.asarray(times, dtype=float)
        if case.load.embankment:
            from compare.solving.section.safety import factors, searched

            found = factors(self.cells(case), times)
            return [min(x.factor, searched(x.section, "spencer").factor) for x in found]
        tolerance = max(self.base.tolerance, TOLERANCE)
        return [found.factor for found in bearing(self.solve(case, times, tolerance), times)]

    def scheme(self, plan: Plan, target: Target | None = None, estimate: bool = False) -> Scheme:
        """The plan solved as it would be saved, and not yet checked for stability.

        Where numerical error could decide it, a finer solution of a cell must meet the target too.
        """
        base, by, target = self.base, self.asked.by or 0.0, target or self.asked.target
        for _ in range(_RESPREADINGS):
            case, estimated, make_up = self.levelled(plan)
            times = np.union1d(base.times[base.times < by], self.watched(case))
            case = case.replace({"model": base.model, "output.times": list(map(instant, times))})
            outcome = self.read(result := self.solve(case, case.times), estimate)
            off = abs(outcome.settled - estimated.settled) if self.levels else 0.0
            if off <= max(5 * _MILLIMETRE, outcome.doubt):
                break
        close = 0 <= outcome.margin(target) < outcome.doubt
        if close and not (estimate or self.spreads) and base.tolerance > 1e-5:
            finer = self.read(solve(case, base.model, base.method, base.tolerance / 4), False)
            outcome = finer if finer.doubt < outcome.doubt else outcome
        margins = outcome.margins(target)
        misses = [demand for demand, margin in margins.items() if not margin >= 0]
        fill = case.thickness
        if self.levels and not (plan.load and fill.after(by) <= fill.final + _MILLIMETRE):
            misses.append("level")
        spaced = layout.spacing_counts(case, base.model)
        if spaced and layout.spacing(case) < layout.closest_built(case) * (1 - 1e-9):
            misses.append("spacing")
        return Scheme(case, outcome, None, tuple(misses), make_up, result.warnings, plan)

    def misjudged(self, spread_later: float) -> bool:
        """Whether a search that took this for the spreading after handover should be made again."""
        allowed = self.asked.remaining or np.inf
        return abs(self.spread_later - spread_later) > max(0.01 * allowed, _MILLIMETRE / 2)

    def checked(self, scheme: Scheme) -> Scheme:
        """With its stability."""
        found, least = self.stability(scheme.case), self.required
        if self.asked.safety is None and scheme.plan.surcharge:
            least = USUAL_SAFETY  # no load is added to ground that may not bear it
        unsafe = ("safety",) if found and least and found.factor < least else ()
        return replace(scheme, bearing=found, misses=(*scheme.misses, *unsafe))
