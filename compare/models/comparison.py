"""Solves a case by every model that applies, and as untreated ground."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError, SolverError, Unsupported, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.models.model import Model
from cellmodel.notes import warnings_as_notes
from cellmodel.physics.timescales import survey_times
from cellmodel.results.result import Result
from cellmodel.wording import shown_in
from compare.methods.exports.export import Export
from compare.models import wording
from compare.models.findings import UNTREATED, Findings, Outcome
from compare.models.report import comparison_report
from compare.models.untreated import has_own_law, linear_settlement, untreated_case, untreated_notes
from compare.solving.methods import default_models, find_model, objection
from compare.solving.solving import CaseLike, solve
from compare.solving.times import with_times
from stonecol_io.reports.notes import split_notes
from stonecol_io.reports.tables import Table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Comparison(Findings):
    """One case by several models.

    case: as it was solved, with the output times that the models share.
    outcomes: model -> its result, improvement factor, t50 and t90 in s, and final stress ratio.
    skipped: model -> why it was not run.
    against: another program's results, if any were given.
    variants: outcomes of changed cases, such as untreated ground by a nonlinear model's soil law.
    remarks: notes on those.
    """

    @property
    def finding(self) -> str:
        """The final settlement and t90 by the `suited` models, in words."""
        return wording.finding(self)

    @property
    def explanation(self) -> list[str]:
        """Which models the finding rests on, why not the others, and what linearity costs."""
        return wording.explanation(self)

    @property
    def notes(self) -> list[str]:
        """What each model leaves out or doubts, and why any was skipped."""
        return wording.notes(self)

    @property
    def warnings(self) -> list[str]:
        """Those notes that say the finding, or the case's own model, may mislead."""
        return split_notes(self.notes)[0]

    def table(self) -> Table:
        """One row for each model, in mm and days."""
        return wording.table(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each model, in m and s."""
        import pandas as pd

        return pd.DataFrame([outcome.record() for outcome in self.outcomes.values()])

    def write(self, folder: str | PathLike[str], *, us_units: bool = False) -> Path:
        """Write the report into `folder`, and return the page's path."""
        with shown_in(us_units):
            return comparison_report(self).write(folder)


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
    if "equal-strain" in chosen and case.installed_late:
        run.add_early_drain(chosen["equal-strain"])
    remarks = (*untreated_notes(case), *run.remarks)
    return Comparison(run.case, outcomes, skipped, against, tuple(run.variants), remarks)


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
    variants: list[Outcome] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def outcome(self, model: Model) -> Outcome:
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
            self.remarks.append(f"{model.name} has no untreated figure: {_cause(error)}.")
            return math.nan
        return result.final_settlement

    def add_early_drain(self, model: Model) -> None:
        """No linear model takes a late drain, but its final settlement does not depend on that."""
        early = self.case.replace({"drain.installed": None, "output": None})
        if not objection(model, early):
            result = solve(early.with_output(self.case.times), model.name)
            untreated = linear_settlement(result, model)
            self.variants.append(_outcome(result, model, untreated, "drain in from day 0"))


def _outcome(result: Result, model: Model, untreated: float, variant: str = "") -> Outcome:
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
    return Outcome(model, result, factor, t50, t90, ratio, untreated, variant)
