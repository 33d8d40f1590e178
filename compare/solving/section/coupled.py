"""The section by coupled finite elements: what it takes, its trough, and what it has to say."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from cellmodel.errors import Collapse, InputError
from cellmodel.inputs import limits
from cellmodel.inputs.signals import Array
from cellmodel.models import biot_plastic
from cellmodel.notes import Note, as_note, failure, notice, routine, warning
from cellmodel.physics.coupled_section import SHEET_STRAIN, face_cohesion
from cellmodel.results.fields import Snapshot
from compare.solving.notes import case_notes
from compare.solving.section.cells import Cells, require_size
from compare.solving.section.trough import Trough, drawn_offsets, edge_offset

if TYPE_CHECKING:
    from numerical.coupled_section.refinement import Solution

NAME, TOLERANCE = "coupled", 2e-2
_LATER = np.array([1e-4, 1e-3, 1e-2, 0.1])  # of the life after loading: times that are judged too
_OFF_LEVEL = 0.02  # of the fill's thickness: a level missed by more is mentioned
_solved: WeakKeyDictionary[Cells, tuple[float, Solution]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class CoupledTrough(Trough):
    """It ends when the ground fails, if it does."""

    solution: Solution

    @cached_property
    def error(self) -> float:
        """The estimate from refinement, as a share of the greatest movement."""
        times, x = _judged(self.cells)
        return self.solution.error(np.union1d(times, self.times), np.union1d(x, self.x))

    @property
    def refinement(self) -> list[tuple[str, float]]:
        """Each mesh, and the change from the one before it."""
        changes = [np.nan, *self.solution.changes(*_judged(self.cells))]
        return list(zip(map(str, self.solution.meshes), changes, strict=False))

    @property
    def failed_at(self) -> float | None:
        """When the ground fails, in seconds; None if it stands."""
        return self.solution.finest.reached if self.solution.finest.stall else None

    def within(self, times: Sequence[float] | Array, x: Any, z: Any) -> Array:
        """Settlement and outward movement in m, and excess pore pressure in kPa, in the ground.

        Each is by time and then by place. x and z are broadcast against each other.
        """
        if np.min(z) < 0 or np.max(z) > self.cells.case.ground.H * (1 + 1e-9):
            raise InputError("must be from 0 to the depth of the base", "z")
        return self.solution.finest.at(self._standing(times), x, z)

    def fields(self, time: float) -> Snapshot:
        """The whole mesh at a time in seconds."""
        return self.solution.finest.fields(float(self._standing([time])[0]))

    def _standing(self, times: Sequence[float] | Array) -> Array:
        end = self.solution.finest.reached
        if np.min(times) < 0 or np.max(times) > end * (1 + 1e-9):
            raise InputError(f"must be from 0 to the last time solved, {end:.6g} s", "times")
        return np.array(times, dtype=float)

    @cached_property
    def notes(self) -> list[Note]:
        case = self.cells.case
        given = (x for x in map(as_note, case_notes(case, biot_plastic.MODEL)) if _applies(x))
        kept = (x for x in self.cells.notes if x.kind == "walls")
        return [*self._findings(), *self._liberties(), *given, *kept]

    def _findings(self) -> Iterator[Note]:
        if self.failed_at is not None:
            yield _collapse(self.cells, self.solution)
            return
        if stopped := self.solution.stopped:
            assert stopped.stall
            text = "A finer mesh stopped on {time:day}, so the result rests on coarser ones."
            if stopped.stall.cause == "work":
                yield routine("mesh stopped", text, time=stopped.reached)
            else:
                text += " The ground may be near failure then."
                yield warning("mesh stopped", text, time=stopped.reached)
        if not self.error <= (asked := self.cells.tolerance):
            text = "The section did not reach the tolerance {asked:.1e}: its estimate is {own:.1e}."
            yield warning("tolerance", text, asked=asked, own=self.error)

    def _liberties(self) -> Iterator[Note]:

        case, shape = self.cells.case, self.cells.geometry
        if shape.sloped and (c := face_cohesion(shape)) > case.load.material.cohesion:
            text = "The mesh gives the fill a cohesion of {c:pressure.2}, so that its face stands."
            yield routine("face held", text, c=c)
        if (sheet := case.section.reinforcement) and not sheet.stiffness:
            text = "With no {keys}, the sheet has its strength at a strain of {strain:.0%}."
            key, strain = "section.reinforcement.stiffness", SHEET_STRAIN
            yield notice("sheet's stiffness", text, key, strain=strain)
        if case.section.traffic:
            yield routine("stability only", "Traffic counts only in stability.")
        fill = self.cells.given.load.fill
        if fill and fill.levels and self.failed_at is None:
            times, levels = np.array([*dict(fill.levels).items()], dtype=float).T
            top = case.thickness.after(times) - self.solution.finest.at(times, 0.0)[0, :, 0]
            if (miss := np.abs(top - levels)[levels > 0].max()) > _OFF_LEVEL * case.thickness.peak:
                text = "The fill is as thick as the cells need for {keys}; here they are missed by "
                yield notice("levels missed", text + "{miss:length.2}.", case.load.key, miss=miss)


class SectionCollapse(Collapse):
    """`trough` runs up to the failure."""

    trough: CoupledTrough


def trough(
    cells: Cells, times: Sequence[float] | Array, offsets: Sequence[float] | Array | None = None
) -> CoupledTrough:
    """Just after each time; by default at the case's offsets, or at enough to draw it.

    Raises `SectionCollapse` if the ground fails at any time in its life.
    """
    if offsets is None:
        offsets = np.unique(cells.case.section.offsets or drawn_offsets(cells))
    times, x = np.array(times, dtype=float), np.abs(np.array(offsets, dtype=float))
    solution = _solution(cells, times, x)
    finest = solution.finest
    if fails := bool(finest.stall):
        times = np.append(times[times < finest.reached], finest.reached)
    settlement, outward, _ = finest.at(times, x)
    alone = np.array([cells.settlement(cells.place(each), times) for each in x]).T
    found = CoupledTrough(times, x, settlement, outward, settlement - alone, cells, solution)
    if fails:
        note = _collapse(cells, solution)
        error = SectionCollapse(note.sentence, finest.reached, note.quantities["load"])
        error.trough = found
        raise error
    return found


def _solution(cells: Cells, times: Array, x: Array) -> Solution:
    """Solved once, unless a later time is asked for."""
    from numerical.coupled_section.refinement import solve  # which imports Numba

    if cells not in _solved or times.max() > _solved[cells][0]:
        usual_times, usual_x = _judged(cells)
        times, x = np.union1d(usual_times, times), np.union1d(usual_x, x)
        try:
            _solved[cells] = times[-1], solve(cells.geometry, cells.tolerance, times, x)
        except InputError as error:
            raise error.found_in(cells.given.source) from None
    return _solved[cells][1]


def _judged(cells: Cells) -> tuple[Array, Array]:
    """The times and offsets at which the tolerance holds, whatever else is asked."""
    case, last = cells.case, cells.case.knots[-1]
    later = last + _LATER * max(case.life - last, last)
    times = np.unique([*case.knots, *case.times, *later, case.life])
    return times, np.unique([0.0, edge_offset(cells), cells.geometry.toe])


def require_solvable(cells: Cells) -> None:
    case = cells.case
    require_size(case, "the coupled section", limits.COUPLED_LAYERS, limits.COUPLED_LOAD_POINTS)
    for requirement in biot_plastic.MODEL.requires:
        try:
            requirement(case)
        except InputError as error:
            raise error.found_in(case.source) from None


def _applies(note: Note) -> bool:
    """Whether a note on the coupled cell's inputs holds for the section, which uses su."""
    strengths = note.keys and all(key.endswith(("su", "strength_ratio")) for key in note.keys)
    return not (note.kind == "left out" and strengths)


def _collapse(cells: Cells, solution: Solution) -> Note:
    case, finest = cells.case, solution.finest
    assert finest.stall
    how, now = finest.mechanism(), finest.stall.moment
    layer = case.ground.layer_at(min(max(how.fastest, 1e-6), case.ground.H)).index
    text = "The ground fails on {time:day}, under "
    text += "{height:length} of fill: " if cells.geometry.sloped else "{load:pressure}: "
    if not how.depth:
        text += "the fill slips within itself."
    elif how.squeezes:
        text += "{keys} squeezes out, fastest at a depth of {fastest:length.2}."
    else:
        text += "it slips to a depth of {depth:length.2}, and out to {exit:length.2}."
    if finest.stall.cause == "runaway":
        text += " It has by then moved too far sideways to count as standing."
    when = {"time": now.time, "height": now(case.thickness), "load": now(case.history)}
    return failure("section collapses", text, f"soil[{layer + 1}]", **when, **how._asdict())
