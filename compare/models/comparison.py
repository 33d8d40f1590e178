"""Solves a case by every model that applies, and as untreated ground."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError, SolverError, Unsupported, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.models.model import UNTREATED, Model
from cellmodel.notes import Note, notice, warnings_as_notes
from cellmodel.physics.timescales import survey_times
from cellmodel.results.result import Result
from compare.methods.exports.export import Export
from compare.models import report, wording
from compare.models.findings import Answer, Findings
from compare.models.untreated import has_own_law, linear_settlement, untreated_case, untreated_notes
from compare.solving.methods import default_models, find_model, objection
from compare.solving.solving import CaseLike, solve
from compare.solving.times import with_times
from stonecol_io.reports.outcome import Outcome
from stonecol_io.reports.page import Report

if TYPE_CHECKING:
    import pandas as pd


class Comparison(Findings, Outcome):
    """The outcome of `compare`: `outcomes` and `results` by model, and why any were `skipped`."""

    @property
    def headline(self) -> str:
        """The final settlement and t90 by the `suited` models."""
        return wording.headline(self)

    @property
    def notes(self) -> list[Note]:
        return wording.notes(self)

    @property
    def converged(self) -> bool:
        return all(outcome.result.converged for outcome in self.shown)

    @property
    def passed(self) -> bool:
        """Models differing is a finding."""
        return True

    def to_frame(self) -> "pd.DataFrame":
        """One row for each model, in m and s."""
        import pandas as pd

        return pd.DataFrame([outcome.record() for outcome in self.outcomes.values()])

    def overview(self) -> Report:
        return report.overview(self)

    def report(self) -> Report:
        return report.whole(self)


def compare(
    case: CaseLike, models: Iterable[str] | None = None, *, against: Export | None = None
) -> Comparison:
    """Solve a case by several models, each by its default method, and as untreated ground.

    case: a `Case`, a case file or the name of a bundled case.
    models: their names; by default all that apply, except the slow `biot-plastic`.
    against: another program's results, from `read_export`, to set beside them.
    """
    case = load_case(case)
    names = [models] if isinstance(models, str) else models
    names = default_models(case) if names is None else names
    try:
        chosen = {(model := find_model(name)).name: model for name in names}
    except InputError as error:
        raise error.found_in(case.source) from None
    chosen.pop(UNTREATED, None)
    chosen[UNTREATED] = find_model(UNTREATED)  # always, and last
    bare = untreated_case(case)
    reasons = {name: objection(model, case) for name, model in chosen.items()}
    if reasons[UNTREATED] and bare and not objection(chosen[UNTREATED], bare):
        reasons[UNTREATED] = None
    skipped = {name: reason.cause for name, reason in reasons.items() if reason}
    if models is None:
        slow = [
            name
            for name, model in chosen.items()
            if model.slow and name not in (*skipped, case.model)
        ]
        skipped |= dict.fromkeys(slow, f"it is slow, and runs only if named with {option('model')}")
    able = [model for name, model in chosen.items() if name not in skipped]
    run = _Run(_with_common_times(case, able))
    outcomes = {}
    for i, model in enumerate(able):
        with progress.step(f"solving {model.name}", i, len(able)):
            try:
                outcomes[model.name] = run.outcome(model)
            except (Unsupported, SolverError) as error:
                skipped[model.name] = _cause(error)
    if not outcomes:
        raise SolverError("no model gave a result: " + "; ".join(skipped.values()))
    twin = find_model(case.model).linear_twin
    if twin in chosen and case.installed_late:
        run.add_early_drain(chosen[twin])
    remarks = (*untreated_notes(case), *run.remarks)
    variants, named = tuple(run.variants), models is not None
    return Comparison(run.case, outcomes, skipped, against, variants, remarks, named)


def _cause(error: Unsupported | SolverError) -> str:
    return error.cause if isinstance(error, Unsupported) else str(error)


def _with_common_times(case: Case, models: list[Model]) -> Case:
    """One model's own times, carried on until the untreated ground has consolidated."""
    if case.output.times:
        return case
    able = [model for model in models if not objection(model, case)]
    if not able:
        return with_times(case, find_model(case.model))
    times = with_times(case, next((m for m in able if has_own_law(case, m)), able[0])).times
    if case.creeps and times[-1] >= case.life:
        return case.with_output(times)
    slowest = with_times(case, able[-1]).times
    return case.with_output(np.union1d(times, slowest[slowest > times[-1]]))


@dataclass
class _Run:
    """Solves one case by each model, and keeps what is solved beside it."""

    case: Case
    variants: list[Answer] = field(default_factory=list)
    remarks: list[Note] = field(default_factory=list)

    def outcome(self, model: Model) -> Answer:
        case = self.case
        if model.name == UNTREATED and objection(model, case):
            case = untreated_case(case) or case
        result = solve(case, model.name)
        if not case.core or model.name == UNTREATED:
            if has_own_law(case, model) or model.name == UNTREATED:
                return _outcome(result, model, result.final_settlement)
        elif has_own_law(case, model):
            return _outcome(result, model, self._untreated(model))
        return _outcome(result, model, linear_settlement(result, model))

    def _untreated(self, model: Model) -> float:
        if (bare := untreated_case(self.case)) is None:
            return math.nan
        try:
            result = solve(bare, model.name)
            self.variants.append(_outcome(result, model, result.final_settlement, "untreated"))
        except (Unsupported, SolverError) as error:
            text = "{keys} has no untreated figure: {cause}."
            self.remarks.append(notice("no untreated", text, model.name, cause=_cause(error)))
            return math.nan
        return result.final_settlement

    def add_early_drain(self, model: Model) -> None:
        """No linear model takes a late drain, but its final settlement does not depend on that."""
        early = self.case.replace({"drain.installed": None, "output": None})
        if not objection(model, early):
            result = solve(early.with_output(self.case.times), model.name)
            untreated = linear_settlement(result, model)
            self.variants.append(_outcome(result, model, untreated, "drain in from day 0"))


def _outcome(result: Result, model: Model, untreated: float, variant: str = "") -> Answer:
    case, ratio = result.case, math.nan
    if case.column and case.history.final:
        held = case.replace({"load.cycle": None, "output": None}) if case.load.cycle else case
        end = result.facts.get("life_s") or survey_times(held)[-1]
        drained = result.read(held.with_output([end], ())).stress_ratio
        ratio = math.nan if drained is None else float(drained[0])
    with warnings_as_notes() as warned:
        t50, t90 = result.t50, result.t90
    result = replace(result, notes=(*result.notes, *warned)) if warned else result
    factor = untreated / (result.final_settlement or math.nan)
    return Answer(model, result, factor, t50, t90, ratio, untreated, variant)
