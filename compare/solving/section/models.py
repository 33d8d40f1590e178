"""The table of models of the section, and the times at which one is reported."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from cellmodel.errors import InputError, Unsupported, excerpt, option, suggestion
from cellmodel.inputs import limits
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.table import spelling
from cellmodel.results.result import Result
from cellmodel.results.sampling import checked_tolerance
from compare.solving.levels import at_levels
from compare.solving.section import coupled
from compare.solving.section.cells import TOLERANCE, Cells
from compare.solving.section.trough import Trough, centreline, trough
from compare.solving.solving import CaseLike
from compare.solving.times import with_times

_under: WeakKeyDictionary[Result, Cells] = WeakKeyDictionary()


class SectionModel(NamedTuple):
    name: str
    summary: str
    tolerance: float  # the default
    trough: Callable[[Cells, Array, Array | None], Trough]  # at times and offsets
    require: Callable[[Cells], None] = lambda _: None  # refuses what it cannot take


MODELS = {
    model.name: model
    for model in (
        SectionModel(
            "cells", "A cell at each offset, and the ground's spreading.", TOLERANCE, trough
        ),
        SectionModel(
            coupled.NAME,
            "Coupled finite elements of the half section, in which the ground may yield.",
            coupled.TOLERANCE,
            coupled.trough,
            coupled.require_solvable,
        ),
    )
}


def find_section_model(name: str) -> SectionModel:
    if (key := spelling(name)) not in MODELS:
        cause = f"{excerpt(name)} is no model of the section; {suggestion(name, MODELS)}"
        raise InputError(cause, option("model"))
    return MODELS[key]


def prepared(case: CaseLike, model: str = "cells", tolerance: float | None = None) -> Cells:
    """The case, checked, with none of its cells solved yet."""
    chosen, case = find_section_model(model), load_case(case)
    if (count := len(case.times)) > limits.SECTION_TIMES:
        cause = f"has {count:,} times; a section takes at most {limits.SECTION_TIMES:,}"
        raise Unsupported(cause, "output.times", case.source)
    cells = Cells(case, chosen.tolerance if tolerance is None else checked_tolerance(tolerance))
    chosen.require(cells)
    return _at_levels(cells) if case.given.load.fill and case.given.load.fill.levels else cells


def cells_under(result: Result) -> Cells:
    """The section of a result's case, whose cells serve both its stability and its spreading."""
    if result not in _under:
        case = result.case.given
        _under[result] = prepared(case.with_output([case.life], ()))
    return _under[result]


def _at_levels(cells: Cells) -> Cells:
    """With the fill that reaches its levels on the centreline, though the ground spreads too."""

    def settled(case: Case, tolerance: float) -> Result:
        trial = Cells(case, tolerance)
        found = centreline(trial, case.times)
        return replace(trial.centre, settlement_soil=found, settlement_column=None)

    first = cells.model.completed(cells.case.with_output([cells.case.life], ()))
    placed = at_levels(first, settled, cells.tolerance)
    return Cells(cells.given, cells.tolerance, placed)


def output_times(cells: Cells) -> Array:
    """The case's own, or those that `solve` would choose."""
    return with_times(cells.case.with_output(points=()), cells.model).times


def solve_section(case: CaseLike, model: str = "cells", tolerance: float | None = None) -> Trough:
    """At the case's output times and offsets."""
    cells = prepared(case, model, tolerance)
    return find_section_model(model).trough(cells, output_times(cells), None)
