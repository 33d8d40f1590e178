"""What was found of a section's stability and of its trough, and what a reader should know."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellmodel.inputs.assumption import Assumption
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, notice, routine, warning
from cellmodel.physics import strength
from cellmodel.physics.defaults import FILL_RANGES
from cellmodel.physics.priebe import ASSUMED_FRICTION_ANGLE
from compare.solving.bearing import Bearing, least_bearing
from compare.solving.section import safety
from compare.solving.section.cells import Cells
from compare.solving.section.failure import slip_failure, strength_known
from compare.solving.section.models import SectionModel
from compare.solving.section.safety import METHODS, Factor
from compare.solving.section.standing import ENTERS
from compare.solving.section.trough import (
    Remaining,
    Trough,
    after_handover,
    drawn_offsets,
    edge_offset,
)

USUAL_FACTOR = 1.3  # the least that is usually asked while fill is placed
_APART = 0.9  # Spencer's factor over Bishop's, below which circles mislead
_EDGE = 0.2  # how far the cells may be from the coupled section, at the crest's edge
_SHEET_STRAIN = 0.05  # the most that is usually allowed


@dataclass(frozen=True, eq=False, repr=False)
class Safety:
    """The factors by one method, and those of the methods of slices where those are worst."""

    cells: Cells
    method: str
    times: Array

    @cached_property
    def history(self) -> list[Factor]:
        """At the output times, and at each time at which the factor may be least."""
        times = np.union1d(self.times, safety.critical_times(self.cells, self.method))
        return safety.factors(self.cells, times, self.method)

    @property
    def factors(self) -> list[Factor]:
        """At the output times."""
        wanted = set(self.times.tolist())
        return [found for found in self.history if found.time in wanted]

    @cached_property
    def undrained(self) -> dict[str, Factor]:
        """The least by each method, this one first."""
        others = (name for name in safety.OF_SLICES if name != self.method)
        second = {name: safety.second_opinion(self.history, name) for name in others}
        return {self.method: safety.lowest(self.history), **second}

    @cached_property
    def long_term(self) -> dict[str, Factor]:
        """In the drained state, by each method."""
        return {method: safety.drained(self.cells, method) for method in self.undrained}

    def _counted(self, method: str) -> list[Factor]:
        at_end = self.long_term[method]
        return [self.undrained[method], *([at_end] if safety.stated(at_end) else [])]

    @property
    def critical(self) -> Factor:
        """What gives `least`."""
        return safety.lowest(self._counted(self.method))

    @property
    def governing(self) -> Factor:
        """The lowest by either method."""
        return safety.lowest([x for method in self.undrained for x in self._counted(method)])

    @property
    def least(self) -> float:
        """The lowest factor at any time. The drained state counts where the case gives its φ′."""
        return self.critical.factor

    @property
    def drained(self) -> float:
        """The factor at the end of the life, with c′ and φ′ in every layer."""
        return self.long_term[self.method].factor

    @cached_property
    def face(self) -> float:
        """The factor on a slip within the fill alone."""
        return safety.face(self.cells)

    @property
    def error(self) -> float:
        """The greatest estimate of any strength reduction that counts, as a share of its factor."""
        found = (x.slip.mechanism for x in (*self.history, self.critical))
        return max((x.error for x in found if x), default=0.0)

    def assumed(self) -> list[Assumption]:
        """The cells' defaults, and those that only stability needs."""
        case, given = self.cells.case, self.cells.given
        ratio = strength.USUAL_RATIO, *strength.RATIO_RANGE
        more = [
            Assumption(f"soil[{i + 1}].strength_ratio", *ratio, True)
            for i in strength.assumed_layers(case)
        ]
        more += [
            Assumption(f"soil[{i + 1}].friction_angle", usual, usual - 5, usual + 7, True)
            for i, soil in enumerate(case.soil)
            if soil.friction_angle is None and (usual := strength.long_term_angle(case, i))
        ]
        fill, key = given.load.fill, "friction_angle"
        if fill and key not in fill.model_fields_set:
            low, high = FILL_RANGES[key]
            more.append(Assumption(f"load.fill.{key}", fill.friction_angle, low, high, True))
        return [*{each.key: each for each in (*case.assumptions, *more)}.values()]

    def cautions(self) -> Iterator[Note]:
        yield from slip_failure(self.governing)
        if self.error > (asked := self.cells.tolerance):
            text = "The factor did not reach the tolerance {asked:.1e}: its estimate is {own:.1e}."
            yield warning("tolerance", text, asked=asked, own=self.error)
        yield from self._margins()
        yield from self._inputs()
        text = "A slip counts once it enters the ground by {share:.0%} of the fill's thickness."
        yield routine("slips counted", text, share=ENTERS)

    def _margins(self) -> Iterator[Note]:
        worst, own = self.governing, self.critical
        if 1 <= worst.factor < USUAL_FACTOR:
            text = "The least factor of safety, {factor:.2f} by {by}, is below the usual {usual:g}."
            facts = {"factor": worst.factor, "by": worst.title, "usual": USUAL_FACTOR}
            yield warning("low factor", text, **facts)
        if worst.factor < own.factor:
            apart = worst.factor < _APART * own.factor
            text = "{other} gives {low:.2f}, below the {own:.2f} of {method}: design on the lower."
            titles = {"other": worst.title, "method": METHODS[own.method].title}
            yield (warning if apart else notice)(
                "lower by the other method", text, low=worst.factor, own=own.factor, **titles
            )
        at_end = safety.lowest([*self.long_term.values()])
        if at_end.factor < min(worst.factor, USUAL_FACTOR):
            soils = self.cells.given.soil
            yield warning(
                "drained state assumed",
                "In the long term the factor would be {factor:.2f} with the friction angle assumed "
                "for {keys}. Give friction_angle and cohesion, and it counts in the least factor.",
                *(f"soil[{i + 1}]" for i in at_end.layers if not soils[i].friction_angle),
                factor=at_end.factor,
            )
        if self.face < USUAL_FACTOR:
            text = "A slip within the fill's face has a factor of {factor:.2f}, on any ground."
            yield (warning if self.face < 1 else notice)("face", text, factor=self.face)

    def _inputs(self) -> Iterator[Note]:
        case, worst = self.cells.case, safety.lowest([*self.undrained.values()])
        if assumed := [i for i in worst.layers if i in strength.assumed_layers(case)]:
            yield warning(
                "strength assumed",
                "The critical surface cuts {keys}, with neither su nor strength_ratio. A ratio of "
                "{ratio:g} and no gain are assumed.",
                *(f"soil[{i + 1}]" for i in assumed),
                ratio=strength.USUAL_RATIO,
            )
        soils = {i: case.soil[i] for i in worst.layers}
        if fixed := [i for i, soil in soils.items() if soil.su and not soil.strength_ratio]:
            text = "With no strength_ratio, {keys} gains no strength as it consolidates."
            yield routine("no gain", text, *(f"soil[{i + 1}]" for i in fixed))
        last = case.soil[-1]
        if worst.depth > 0.999 * case.ground.H and not last.drained:
            text = "The critical surface touches the base, below which the ground is taken as firm."
            yield notice("slip at the base", text)
        sheet = case.section.reinforcement
        if sheet and sheet.stiffness and worst.slip.sheet_force > _SHEET_STRAIN * sheet.stiffness:
            yield warning(
                "sheet's strain",
                "The reinforcement gives its {force:force per length} only at a strain of "
                "{strain:.0%}. Soft clay may fail first: give as {keys} its force at {usual:.0%}.",
                "section.reinforcement.strength",
                force=worst.slip.sheet_force,
                strain=worst.slip.sheet_force / sheet.stiffness,
                usual=_SHEET_STRAIN,
            )
        if case.column and not case.column.friction_angle:
            text = "In a slip the columns count as stone of {angle:g}°, since {keys} is not given."
            yield notice(
                "stone assumed", text, "column.friction_angle", angle=ASSUMED_FRICTION_ANGLE
            )
        if case.column and case.column.encasement:
            yield routine("sleeve in a slip", "The encasement adds no strength to a slip.")


@dataclass(frozen=True, eq=False, repr=False)
class Movement:
    """The trough at the output times, and what remains after the handover."""

    cells: Cells
    model: SectionModel
    trough: Trough
    handover: float | None

    @cached_property
    def remaining(self) -> Remaining:
        return after_handover(self.cells, self.handover, self.model.trough)

    @cached_property
    def _at_end(self) -> dict[float, float]:
        """The settlement by offset at the end of the life: the trough's own, where it has it."""
        life, found = self.remaining.life, self.trough
        x = np.union1d(drawn_offsets(self.cells), [edge_offset(self.cells)])
        if not (life in found.times and np.isin(x, found.x).all()):
            found = self.model.trough(self.cells, np.array([life]), x)
        row = found.settlement[found.times == life][0]
        return dict(zip(found.x.tolist(), row.tolist(), strict=True))

    @property
    def final(self) -> Remaining:
        """All the settlement by the end of the life."""
        edge = edge_offset(self.cells)
        return Remaining(0.0, self.remaining.life, edge, self._at_end[0.0], self._at_end[edge])

    @property
    def greatest(self) -> tuple[float, float]:
        """The offset that settles most by the end of the life, and its settlement."""
        return max(self._at_end.items(), key=lambda each: each[1])

    @cached_property
    def bearing(self) -> Bearing | None:
        """A footing's least factor of safety, if anything is known of strength."""
        checked = self.cells.geometry.round and strength_known(self.cells.given)
        return least_bearing(self.cells.centre) if checked else None

    def cautions(self) -> Iterator[Note]:
        case, shape = self.cells.case, self.cells.geometry
        if self.bearing and 1 <= self.bearing.factor < USUAL_FACTOR:
            text = "The factor of safety on bearing, {factor:.2f}, is below the usual {usual:g}."
            yield warning("low factor", text, factor=self.bearing.factor, usual=USUAL_FACTOR)
        left = self.remaining
        if any(case.clays) and abs(left.differential) < _EDGE * abs(left.centre):
            yield notice(
                "differential unsure",
                "The cells can be {share:.0%} out at the edge, which is more than the differential "
                "settlement after handover, so even its sign is unsure. Confirm it by {model}.",
                share=_EDGE,
                model="the coupled model",
            )
        if case.suction.peak:
            text = "A vacuum draws the ground inward, which the outward movement leaves out."
            yield notice("vacuum draws in", text, "load.vacuum")
        if case.section.traffic:
            yield routine("stability only", "Traffic counts only in stability.")
        if shape.round:
            text = "The trough is that of a flexible base, as a tank's is. A raft would dish less."
            yield (notice if self.cells.given.biot.top == "rigid" else routine)("flexible", text)
        if case.section.treated_width is not None and not (case.core or case.suction.peak):
            text = "{keys} is left out: the case has no column, drain or vacuum."
            yield notice("left out", text, "section.treated_width")
        if math.isclose(self.remaining.handover, self.remaining.life):
            text = "Nothing remains after the handover, since {keys} has ended by then."
            yield notice("life over", text, "output.life")
