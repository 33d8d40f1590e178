"""Solves a case: picks the model, the method and the times, and adds the notes."""

import os
from dataclasses import replace

from cellmodel.errors import InputError
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.results.result import Result
from cellmodel.results.sampling import checked_tolerance
from compare.solving.contract import run
from compare.solving.methods import choose_method, find_model
from compare.solving.notes import case_notes
from compare.solving.times import with_times

CaseLike = Case | str | os.PathLike[str]


def solve(
    case: CaseLike,
    model: str | None = None,
    method: str | None = None,
    tolerance: float | None = None,
) -> Result:
    """See `stonecol.solve`."""
    case = load_case(case)
    try:
        theory = find_model(case.model if model is None else model)
        chosen = choose_method(case, theory, method)
        tolerance = chosen.tolerance if tolerance is None else checked_tolerance(tolerance)
        result = run(theory, chosen, with_times(case, theory), tolerance)
    except InputError as error:
        raise error.found_in(case.source) from None
    notes = tuple(case_notes(result.case, theory))
    return replace(result, notes=(*notes, *result.notes), case_notes=notes)
