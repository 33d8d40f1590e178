"""The two kinds of difference: between methods of one model, and between models."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cellmodel.errors import SolverError, Unsupported
from cellmodel.inputs import limits
from cellmodel.inputs.case import Case
from cellmodel.results.accuracy import pressure_scale, settlement_scale
from cellmodel.results.result import Result
from compare.campaigns.definition.columns import Row
from compare.campaigns.definition.plan import Job
from compare.campaigns.definition.values import finite
from compare.methods.findings import Findings, Pair

_ROUND_OFF = 1e-12  # as `Pair.explained` allows
_HUGE = 1e300  # stands for an infinite difference, which an empty cell would hide


def _check(
    case: Case, job: Job, results: Mapping[str, Result], failed: Mapping[str, str]
) -> Findings:
    return Findings(case, job.model, job.tolerance or 0.0, results, {}, failed)


def close_methods(case: Case, job: Job, results: Mapping[str, Result]) -> set[str]:
    """Methods to solve again: each is within the tolerance, yet two are further apart."""
    check = _check(case, job, results, {})
    wide = [pair for pair in check.pairs if pair.difference > check.tolerance and pair.explained]
    names = {name for pair in wide for name in (pair.first, pair.second)}
    return {name for name in names if check.tolerance / 2 < results[name].error <= check.tolerance}


def between_methods(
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


def between_models(result: Result, reference: Result) -> Row:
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
