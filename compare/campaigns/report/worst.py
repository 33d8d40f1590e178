"""The worst cases, as case files that are ready to run."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import tomli_w

from cellmodel.errors import InputError, StonecolError
from cellmodel.inputs.case import Case
from cellmodel.wording import number
from compare.campaigns.definition.building import Tables, with_assumed
from compare.campaigns.execution.evaluation import timed
from compare.campaigns.report.results import SAFETY, T90, Results
from compare.campaigns.report.tally import PROBLEMS
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import file_name
from stonecol_io.reports.tables import Table


@dataclass(frozen=True)
class Pick:
    case: int
    model: str
    why: str

    @property
    def path(self) -> str:
        return f"worst/case-{self.case}-{file_name(self.model)}.toml"


def worst_cases(results: Results) -> list[Pick]:
    """For each problem its first cases, and for each measure its largest."""
    most = results.campaign.settings.report.worst
    picks: dict[tuple[int, str], Pick] = {}
    for name, examples in results.tally.examples.items():
        for case, row in examples[:most]:
            why = f"{PROBLEMS[name].capitalize()}: {row.get('reason') or 'see its other methods'}"
            picks.setdefault((case, row["model"]), Pick(case, row["model"], why))
    for pick in _largest(results, most):
        picks.setdefault((pick.case, pick.model), pick)
    return list(picks.values())


def _largest(results: Results, most: int) -> Iterator[Pick]:
    measures = [
        ("difference_over_estimates", "Methods differ by {} of their estimates' sum", 1.0, 1),
        ("model_difference", "It differs from the reference by {} %", 100.0, 1),
    ]
    answers = [*results.limits]
    if not (answers or results.campaign.settings.check or results.plan.reference):
        answers = [SAFETY, T90]
    measures += [
        (of.column, f"The {of.label} is {{}} {of.unit}".strip(), of.scale, of.sign)
        for of in answers
    ]
    for column, text, scale, sign in measures:
        for model in results.models:
            values = results.largest(column, model)
            for place in np.argsort(-sign * values, kind="stable")[:most]:
                if not np.isnan(values[place]):
                    yield Pick(int(place) + 1, model, text.format(number(values[place] * scale, 3)))


def case_files(results: Results, picks: list[Pick]) -> dict[str, str]:
    files = {}
    for pick in picks:
        with suppress(InputError):  # a key that the case has no place for gives no file
            files[pick.path] = _case_file(results, pick)
    return files


def _case_file(results: Results, pick: Pick) -> str:
    campaign, plan, place = results.campaign, results.plan, pick.case - 1
    own = campaign.recipe.tables(campaign.design.values(pick.case))
    job = next(job for job in plan.jobs if job.model.name == pick.model)
    tables: Tables = {**with_assumed(own, job.assumed), "model": pick.model}
    # Choosing times takes a solve, which is safe here only if the case has not failed in one.
    if not results.failed()[place]:
        compared = not np.isnan(results.first("model_difference", pick.model)[place])
        with suppress(StonecolError):
            lead = plan.reference if compared and plan.reference else job
            times = timed(Case.from_dict(with_assumed(own, lead.assumed)), lead, plan).times
            tables["output"] = tables.get("output", {}) | {"times": [f"{t} s" for t in times]}
    command = command_line(
        "check" if job.check else "solve",
        pick.path.removeprefix("worst/"),
        tolerance=job.tolerance and f"{job.tolerance:g}",
        method=None if job.check or job.first_only else job.methods[0].name,
    )
    why = "".join(c if c.isprintable() else " " for c in pick.why)
    return f"# Case {pick.case} of a campaign. {why}\n# {command}\n\n{tomli_w.dumps(tables)}"


def worst_table(results: Results, picks: list[Pick], files: dict[str, str]) -> Table:
    rows = [[results.name(p.case), p.path if p.path in files else "-", p.why] for p in picks]
    caption = "Each file is beside this page, and opens with the command that runs it."
    return Table(["case", "file", "why it is here"], rows, caption, labels=3)
