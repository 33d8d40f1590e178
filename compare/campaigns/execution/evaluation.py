"""Solves one case by everything that the plan lists, and gives its rows."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cellmodel.errors import InputError, SolverError, StonecolError, Unsupported
from cellmodel.inputs import limits
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.models.model import Method
from cellmodel.notes import warnings_as_notes
from cellmodel.physics.timescales import load_knots
from cellmodel.results.accuracy import pressure_scale, settlement_scale
from cellmodel.results.result import Result
from compare.campaigns.definition.building import Recipe, with_assumed
from compare.campaigns.definition.columns import Row, note_data
from compare.campaigns.definition.plan import Job, Plan
from compare.campaigns.definition.values import finite
from compare.campaigns.execution.section import section_answers
from compare.methods.findings import Findings, Pair
from compare.solving.contract import run
from compare.solving.methods import objection
from compare.solving.notes import input_notes
from compare.solving.times import with_times
from compare.solving.validity import outside_model

_ROUND_OFF = 1e-12  # as `Pair.explained` allows
_HUGE = 1e300  # stands for an infinite difference, which an empty cell would hide


def evaluate(recipe: Recipe, plan: Plan, number: int, values: Mapping[str, Any]) -> list[Row]:
    """Never raises for a fault of the case or of a method: that becomes a row."""
    with warnings_as_notes():  # rows have their own estimates, and `_milestones` its own notes
        try:
            case = recipe.case(values)
        except Exception as error:
            return failed_rows(plan, number, describe(error))
        solved: dict[str, _Solved] = {}
        shared: Array | None = None
        for job in sorted(plan.jobs, key=lambda job: job is not plan.reference):
            solved[job.model.name] = this = _Solved(job, plan, number, case, shared)
            if job is plan.reference and this.results:
                shared = this.case.times
        if plan.reference and shared is not None:
            reference = solved[plan.reference.model.name]
            for other in solved.values():
                if other is not reference:
                    other.compare(reference)
        return [row for job in plan.jobs for row in solved[job.model.name].rows.values()]


def failed_rows(plan: Plan, number: int, reason: str) -> list[Row]:
    """A row for each model of a case that gave nothing."""
    jobs = [job for job in plan.jobs if job.due(number)]
    return [{"model": job.model.name, "status": "failed", "reason": reason} for job in jobs]


def describe(error: Exception) -> str:
    text = str(error) if isinstance(error, StonecolError) else f"{type(error).__name__}: {error}"
    return " ".join(text.encode(errors="replace").decode().split())[:500]


def reading_time(plan: Plan, case: Case) -> float:
    """When the remaining settlement is read."""
    return float(load_knots(case)[-1]) if plan.time is None else plan.time


def timed(case: Case, job: Job, plan: Plan) -> Case:
    """The case at its own times, those common to the campaign, and the reading time."""
    own = with_times(case, job.model).times
    return case.with_output(np.union1d(own, [*plan.common_times, reading_time(plan, case)]))


class _Solved:
    """One model on one case. `rows` and `results` are by method."""

    def __init__(self, job: Job, plan: Plan, number: int, case: Case, times: Array | None) -> None:
        self.job, self.plan, self.case = job, plan, case
        self.rows: dict[str, Row] = {}
        self.results: dict[str, Result] = {}
        if not (due := job.due(number)):
            return
        try:
            if job.assumed:
                self.case = case = Case.from_dict(with_assumed(case.to_dict(), job.assumed))
            if reason := objection(job.model, case):
                raise reason
            able = [method for method in due if not objection(method, case)]
            if able:
                self.case = timed(case, job, plan) if times is None else case.with_output(times)
            for method in (able or due)[:1] if job.first_only else due:
                self._solve(method, job.tolerance or method.tolerance)
            if self.results:
                self._finish(able)
        except Exception as error:
            self.rows, self.results = {"": {"model": job.model.name, **_stopped(error)}}, {}

    def _solve(self, method: Method, tolerance: float) -> None:
        row = self.rows.setdefault(method.name, {})
        row |= {"model": self.job.model.name, "method": method.name}
        if self.job.check and method.exact:
            tolerance = min(tolerance, method.tolerance)
        try:
            if reason := objection(method, self.case):
                raise reason
            result = self._timing(row, run, self.job.model, method, self.case, tolerance)
            self.results[method.name] = result
        except Exception as error:
            self.results.pop(method.name, None)
            row |= _stopped(error)

    @staticmethod
    def _timing(row: Row, work: Callable[..., Any], *arguments: Any) -> Any:
        start = time.process_time()
        try:
            return work(*arguments)
        finally:
            row["seconds"] = row.get("seconds", 0.0) + time.process_time() - start

    def _finish(self, able: list[Method]) -> None:
        job, asked = self.job, self.job.tolerance or 0.0
        close = _close_methods(self.case, job, self.results) if job.check else set()
        for method in (method for method in able if method.name in close):
            self._solve(method, asked / 2)
        notes = [x for x in input_notes(self.case, job.model) if x.kind != "default model"]
        outside = list(outside_model(self.case, job.model).values())
        for i, (name, result) in enumerate(self.results.items()):
            row = self.rows[name]
            row |= _measures(result, self.plan, asked if name in close else 0)
            row["notes"] = [*(notes if i == 0 else ()), *result.notes]
            if outside and i == 0:
                row["outside_model"] = outside
            if job.milestones and not (job.check and i):
                row |= self._timing(row, _milestones, result, row)
            if job is self.plan.section and i == 0:
                row |= self._timing(row, _section, result, self.plan, row)
            said = [*row.get("outside_model", ()), *row["notes"]]
            row["note_data"] = [note_data(note) for note in said]
        failed = {n: row["reason"] for n, row in self.rows.items() if row["status"] == "failed"}
        lead = next(iter(self.rows[name] for name in self.results), {})
        found = self._timing(lead, _between_methods, self.case, job, self.results, failed)
        for name, columns in found.items():
            reasons = filter(None, (self.rows[name].get("reason"), columns.pop("reason", None)))
            self.rows[name] |= columns | {"reason": " ".join(reasons) or None}

    def compare(self, reference: "_Solved") -> None:
        name, theirs = next(iter(reference.results.items()))
        t90 = reference.rows[name].get("t90_s")
        for method, result in self.results.items():
            row = self.rows[method]
            row |= _between_models(result, theirs)
            if t90 and row.get("t90_s") is not None:
                row["model_difference_t90"] = row["t90_s"] / t90 - 1


def _stopped(error: Exception) -> Row:
    reason = str(InputError(error.cause, error.key)) if isinstance(error, Unsupported) else None
    return {"status": "skipped" if reason else "failed", "reason": reason or describe(error)}


def _measures(result: Result, plan: Plan, enough: float) -> Row:
    """`enough` is the check's tolerance for a method that was asked for half of it."""
    at, settlement = reading_time(plan, result.case), result.settlement_mean
    tolerance = max(result.tolerance, enough)
    reached = result.error <= tolerance
    return {
        "status": "ok" if reached else "unconverged",
        "reason": None if reached else f"The error estimate is {result.error:.1e}.",
        "final_settlement_m": finite(result.final_settlement),
        "remaining_settlement_m": finite(
            result.final_settlement - settlement[np.searchsorted(result.times, at)]
        ),
        "remaining_at_s": at,
        "error": finite(result.error),
        "tolerance": tolerance,
        "curve": settlement[np.searchsorted(result.times, plan.common_times)].tolist(),
    }


def _milestones(result: Result, row: Row) -> Row:
    try:
        with warnings_as_notes() as doubts:
            found: Row = {"t50_s": finite(result.t50), "t90_s": finite(result.t90)}
    except Exception as error:
        return {"status": "failed", "reason": f"t50 and t90: {describe(error)}"}
    if doubts and row["status"] == "ok":
        found |= {"status": "unconverged", "reason": f"t50 and t90: {doubts[0]}"}
    return found


def _section(result: Result, plan: Plan, row: Row) -> Row:
    try:
        found, notes = section_answers(result, plan)
    except Exception as error:
        return {"status": "failed", "reason": f"The section: {describe(error)}"}
    doubts = [note for note in notes if note.kind == "tolerance"]
    if doubts and row["status"] == "ok":
        found |= {"status": "unconverged", "reason": f"The section: {doubts[0].sentence}"}
    return found | {"notes": [*notes, *row["notes"]]}


def _check(
    case: Case, job: Job, results: Mapping[str, Result], failed: Mapping[str, str]
) -> Findings:
    return Findings(case, job.model, job.tolerance or 0.0, results, {}, failed)


def _close_methods(case: Case, job: Job, results: Mapping[str, Result]) -> set[str]:
    """Methods to solve again: each is within the tolerance, yet two are further apart."""
    check = _check(case, job, results, {})
    wide = [pair for pair in check.pairs if pair.difference > check.tolerance and pair.explained]
    names = {name for pair in wide for name in (pair.first, pair.second)}
    return {name for name in names if check.tolerance / 2 < results[name].error <= check.tolerance}


def _between_methods(
    case: Case, job: Job, results: Mapping[str, Result], failed: Mapping[str, str]
) -> dict[str, Row]:
    """For each method, its largest difference from another and, in a check, the verdict."""
    alone = job.check and len(results) == 1 and not failed
    check = _check(case, job, {**results, **(_finer(*results.values()) if alone else {})}, failed)
    found: dict[str, Row] = {}
    for name in results:
        row = found[name] = {}
        if pairs := [pair for pair in check.pairs if name in (pair.first, pair.second)]:
            widest, boldest = max(pairs, key=lambda p: p.difference), max(pairs, key=_excess)
            row["other_method"] = widest.second if widest.first == name else widest.first
            row["method_difference"] = min(widest.difference, _HUGE)
            row["difference_over_estimates"] = _excess(boldest)
            if not boldest.explained:
                row["reason"] = (
                    f"{boldest.first} and {boldest.second} differ by {boldest.difference:.1e} in "
                    f"{boldest.quantity}, but their estimates add up to {boldest.estimates:.1e}."
                )
        if job.check:
            row["verdict"] = "refined" if alone and check.verdict == "agree" else check.verdict
            if check.verdict != "agree":
                row.setdefault("reason", check.reason)
    return found


def _excess(pair: Pair) -> float:
    return min(pair.difference / (pair.estimates + _ROUND_OFF), _HUGE)


def _finer(result: Result) -> dict[str, Result]:
    """A run that is really finer than this one, if the method can make it."""
    tolerance = max(min(result.error, result.tolerance) / 3, limits.TOLERANCE[0])
    try:
        finer = result.resolve(result.case, tolerance)
    except (SolverError, Unsupported):
        return {}
    name = f"finer {result.method}"
    return {name: replace(finer, method=name)} if finer.error < result.error else {}


def _between_models(result: Result, reference: Result) -> Row:
    """Both are at the same times. The final settlement counts as one more time."""
    ours, theirs = (np.append(r.settlement_mean, r.final_settlement) for r in (result, reference))
    gap = np.abs(ours - theirs).max() / settlement_scale(reference.case, theirs)
    row: Row = {"reference_model": reference.model, "model_difference": finite(gap)}
    if reference.final_settlement:
        row["model_difference_final"] = finite(ours[-1] / theirs[-1] - 1)
    if result.u_soil is not None and reference.u_soil is not None:
        gap = np.abs(result.u_soil - reference.u_soil).max() / pressure_scale(reference.case)
        row["model_difference_u"] = finite(gap)
    return row
