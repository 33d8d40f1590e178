"""The whole section, and whether the ground stands, as plain arrays and shapes."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

import stonecol
from cellmodel import progress
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, notice, warnings_as_notes
from compare.solving.section import safety
from compare.solving.section.failure import ground_failure
from compare.solving.section.trough import Remaining, drawn_offsets
from stonecol import Case, StonecolError
from stonecol.app.editing.draft import example
from stonecol.app.work.answer import Question, Sequel, surveyed
from stonecol_io.reports.case.sketch import Shape

_OWN_TIMES = 60  # of a case, past which its section is solved at the page's times alone


class Least(NamedTuple):
    factor: float
    time: float
    method: str
    drained: bool


@dataclass(frozen=True, eq=False)
class Whole:
    """Only `notes`, if the load has no shape or the section cannot be solved.

    case: with the thickness of fill that its levels need.
    settlement: by `times` and then by the offsets `x`.
    slips: the critical surfaces at each of the times.
    factors: by method, as times and values.
    assumed: the defaults that only stability needs.
    """

    notes: list[Note]
    case: Case | None = None
    times: tuple[float, ...] = ()
    x: Array = field(default_factory=lambda: np.zeros(0))
    settlement: Array = field(default_factory=lambda: np.zeros((0, 0)))
    remaining: Remaining | None = None
    least: Least | None = None
    slips: dict[float, list[Shape]] = field(default_factory=dict)
    factors: dict[str, tuple[Array, Array]] = field(default_factory=dict)
    assumed: dict[str, Any] = field(default_factory=dict)


def warm() -> None:
    """Imports and compiles what the first section will need."""
    whole((Question(example("embankment")), (1e7,)))


def whole(asked: Sequel) -> Whole:
    (question, times), notes = asked, []
    with warnings_as_notes() as warned:
        if (case := question.version.valid()).load.spread:
            try:
                found = _section(case, question.handover, times)
                return replace(found, notes=[*found.notes, *warned])
            except StonecolError as error:
                text, cause = "The section is not solved: {cause}.", getattr(error, "cause", error)
                notes.append(notice("no section", text, cause=str(cause)))
        with progress.step("checking that the ground stands", 0, 1):
            return Whole([*ground_failure(surveyed(question.version).result), *notes, *warned])


def _section(case: Case, handover: float | None, times: tuple[float, ...]) -> Whole:
    """Its figures are the command's own. The same cells are then read at the page's times."""
    handover = handover if handover and handover < case.life else None
    with progress.step("solving the section", 0, 2):
        many = len(case.times) > _OWN_TIMES
        found = stonecol.section(case.with_output(times) if many else case, handover=handover)
    with progress.step("seeking slips", 1, 2):
        notes, remaining, cells = found.notes, found.remaining, found.cells
        more = _stability(found.stability, times) if found.stability else {}
    times = tuple(sorted({*times, more["least"].time})) if more else times
    x, own = drawn_offsets(cells), found.trough
    rows = dict(zip(own.times, own.settlement, strict=True)) if np.array_equal(own.x, x) else {}
    if missing := [time for time in times if time not in rows]:
        rows |= zip(
            missing, found.model.trough(cells, np.array(missing), x).settlement, strict=True
        )
    settlement = np.array([*map(rows.get, times)])
    return Whole(notes, cells.case, times, x, settlement, remaining, **more)


def _stability(found: Any, times: tuple[float, ...]) -> dict[str, Any]:
    from stonecol.practice.section.figures import slip_shapes

    if not math.isfinite((worst := found.governing).factor):
        return {}
    missing = np.setdiff1d(times, [x.time for x in found.history])
    others = safety.factors(found.cells, missing) if missing.size else []
    history = [x for x in (*found.history, *others) if math.isfinite(x.factor)]
    history.sort(key=lambda each: each.time)
    slips = {each.time: slip_shapes([each]) for each in history if each.time in times}
    beside = (x for x in history if x.time == worst.time and x is not worst)
    slips[worst.time] = slip_shapes([worst, *beside])
    lines = {history[0].title: history} if history else {}
    lines |= {x.title: [x] for x in found.undrained.values() if x.method != found.method}
    lines |= {"Drained": [worst]} if worst.drained else {}
    of_cells = {each.key for each in found.cells.case.assumptions}
    return {
        "least": Least(worst.factor, float(worst.time), worst.title, worst.drained),
        "slips": slips,
        "factors": {
            name: (np.array([x.time for x in each]), np.array([x.factor for x in each]))
            for name, each in lines.items()
        },
        "assumed": {x.key: x.value for x in found.assumed() if x.key not in of_cells},
    }
