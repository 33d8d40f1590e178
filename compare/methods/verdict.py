"""Solves a case by every method of a model and says whether they agree."""

from dataclasses import replace
from typing import cast

from cellmodel import progress
from cellmodel.errors import InputError, SolverError, Unsupported, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.inputs.table import spelling
from cellmodel.models.model import Method, Model
from cellmodel.results.result import Result
from cellmodel.results.sampling import checked_tolerance
from compare.methods import report, simpler
from compare.methods.balances.table import balances
from compare.methods.exports.export import Export
from compare.methods.findings import Findings, Simpler
from compare.methods.section import check_section
from compare.solving.contract import run
from compare.solving.methods import applicable, find_model, methods, objection
from compare.solving.section import coupled
from compare.solving.section.failure import ground_failure
from compare.solving.solving import CaseLike
from compare.solving.times import with_times
from stonecol_io.reports.outcome import Outcome
from stonecol_io.reports.page import Report


class Check(Findings, Outcome):
    """The outcome of `check`: `verdict`, `reason`, `results` by method, and `balances`."""

    def overview(self) -> Report:
        return report.overview(self)

    def report(self) -> Report:
        return report.whole(self)


def check(
    case: CaseLike,
    model: str | None = None,
    tolerance: float | None = None,
    *,
    against: Export | None = None,
    external: bool | None = None,
) -> Check:
    """Solve by every method that applies. They agree if no two differ by more than `tolerance`.

    The result must also meet the balances: hand calculations from the case's raw inputs.

    Args:
        case: a Case, the path of a case file, or a bundled case's name.
        model: a model's name; the case's own by default. "coupled" checks the whole section.
        tolerance: a fraction of the peak load for pressures, and of the largest settlement for
            settlements. By default 1e-3, or that of the model's finest method if that is looser.
        against: another program's curves, from `read_export`. They never change the verdict.
        external: whether to run OpenGeoSys, which is slow. By default it runs, if installed, only
            where no second method applies.
    """
    case = load_case(case)
    if model is not None and spelling(model) == coupled.NAME:
        if against:
            raise InputError("compares a cell's curves, and not a section's", option("against"))
        return cast(Check, check_section(case, tolerance, external))  # it has the same verdict
    try:
        theory = find_model(case.model if model is None else model)
        default = max(1e-3, min(method.tolerance for method in methods(theory.name)))
        tolerance = default if tolerance is None else checked_tolerance(tolerance)
        found = replace(_compared(case, theory, tolerance, external), against=against)
        if len(found.results) == 1 and found.converged and external is not False:
            found = replace(found, simpler=_simpler(found))
        worked, notes = balances(theory, found.reference, tolerance)
        return replace(found, balances=worked, remarks=[*ground_failure(found.reference), *notes])
    except InputError as error:
        raise error.found_in(case.source) from None


def _simpler(found: Check) -> Simpler | None:
    """The first that gives a verdict."""
    theory, last = found.model, None
    if not any(method.external for method in methods(theory.name)):
        return None
    for rung in filter(None, simpler.of_cell(found.case)):
        case = simpler.changed(found.case, rung)
        if not any(objection(method, case) for method in methods(theory.name)):
            last = Simpler(_compared(case, theory, found.tolerance, True), rung)
            if last.check.verdict != "unresolved":
                break
    return last


def _compared(case: Case, theory: Model, tolerance: float, external: bool | None) -> Check:
    able = applicable(case, theory)
    reasons = {method.name: objection(method, case) for method in methods(theory.name)}
    skipped = {name: reason.cause for name, reason in reasons.items() if reason}
    if external is None:
        external = sum(not method.external for method in able) < 2
    if not external:
        unasked = f"it is slow, and runs here only if asked for with {option('external')}"
        skipped |= {method.name: unasked for method in able if method.external}
        able = [method for method in able if not method.external]
    found = Check(theory.completed(with_times(case, theory)), theory, tolerance, {}, skipped, {})
    found = _solved(found, able, tolerance)
    # Two results that are each within the tolerance can be twice that far apart.
    close = [p for p in found.pairs if p.difference > tolerance and p.explained]
    names = {name for pair in close for name in (pair.first, pair.second)}
    again = [m for m in able if m.name in names and _can_improve(found.results[m.name], tolerance)]
    return _solved(found, again, tolerance / 2)


def _can_improve(result: Result, tolerance: float) -> bool:
    return tolerance / 2 < result.error <= tolerance


def _solved(found: Check, chosen: list[Method], tolerance: float) -> Check:
    results, skipped, failed = dict(found.results), dict(found.skipped), dict(found.failed)
    stop: Exception | None = None
    for i, method in enumerate(chosen):
        asked = min(tolerance, method.tolerance) if method.exact else tolerance
        with progress.step(f"solving by {method.name}", i, len(chosen)):
            try:
                results[method.name] = run(found.model, method, found.case, asked)
            except Unsupported as reason:
                skipped[method.name], stop = reason.cause, reason
            except SolverError as error:
                failed[method.name], stop = str(error), error
    if stop and not results:
        raise stop
    return replace(found, results=results, skipped=skipped, failed=failed)
