"""The worst cases, as case files that are ready to run."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import tomli_w

from cellmodel.errors import InputError, StonecolError
from cellmodel.inputs.units import DAY
from cellmodel.wording import number
from compare.campaigns.definition.plan import Plan
from compare.campaigns.execution.evaluation import timed
from compare.campaigns.report.results import Results
from compare.campaigns.report.spread import OUTCOMES
from compare.campaigns.report.tally import PROBLEMS, Tally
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


def worst_cases(results: Results, tally: Tally) -> list[Pick]:
    """For each problem its first cases, and for each measure its largest."""
    most = results.campaign.settings.report.worst
    picks: dict[tuple[int, str], Pick] = {}
    for name, examples in tally.examples.items():
        for case, row in examples[:most]:
            why = f"{PROBLEMS[name].capitalize()}: {row.get('reason') or 'see its other methods'}"
            picks.setdefault((case, row["model"]), Pick(case, row["model"], why))
    for pick in _largest(results, most):
        picks.setdefault((pick.case, pick.model), pick)
    return list(picks.values())


def _largest(results: Results, most: int) -> Iterator[Pick]:
    campaign = results.campaign
    measures = [
        ("difference_over_estimates", "Methods differ by {} of their estimates' sum", 1.0),
        ("model_difference", "It differs from the reference by {} %", 100.0),
    ]
    measures += [
        (of.column, f"The {of.label} is {{}} {of.unit}", of.scale)
        for of in OUTCOMES
        if getattr(campaign.settings.target, of.key) is not None
    ]
    if len(measures) == 2 and not (campaign.settings.check or campaign.plan.reference):
        measures.append(("t90_s", "The t90 is {} days", 1 / DAY))
    for column, text, scale in measures:
        for model in results.models:
            values = results.largest(column, model)
            for place in np.argsort(-values, kind="stable")[:most]:
                if not np.isnan(values[place]):
                    yield Pick(int(place) + 1, model, text.format(number(values[place] * scale, 3)))


def case_files(results: Results, plan: Plan, picks: list[Pick]) -> dict[str, str]:
    files = {}
    for pick in picks:
        with suppress(InputError):  # a key that the case has no place for gives no file
            files[pick.path] = _case_file(results, plan, pick)
    return files


def _case_file(results: Results, plan: Plan, pick: Pick) -> str:
    campaign = results.campaign
    values = campaign.design.values(pick.case)
    tables = campaign.recipe.tables(values)
    tables["model"] = pick.model
    job = next(job for job in plan.jobs if job.model.name == pick.model)
    rows = results.journal.rows(pick.case)
    # Choosing times takes a solve, which is safe here only if the case has not failed in one.
    if not any(row["status"] == "failed" for row in rows):
        compared = any(row.get("reference_model") for row in rows if row["model"] == pick.model)
        with suppress(StonecolError):
            lead = plan.reference if compared and plan.reference else job
            times = timed(campaign.recipe.case(values), lead, plan).times
            tables["output"] = tables.get("output", {}) | {"times": [f"{t} s" for t in times]}
    command = command_line(
        "check" if job.check else "solve",
        pick.path.removeprefix("worst/"),
        tolerance=job.tolerance and f"{job.tolerance:g}",
        method=None if job.check or job.first_only else job.methods[0].name,
    )
    why = "".join(c if c.isprintable() else " " for c in pick.why)
    return f"# Case {pick.case} of a campaign. {why}\n# {command}\n\n{tomli_w.dumps(tables)}"


def worst_table(picks: list[Pick], files: dict[str, str]) -> Table:
    rows = [[pick.path if pick.path in files else f"case {pick.case}", pick.why] for pick in picks]
    caption = "Each file is beside this page, and opens with the command that runs it."
    return Table(["file", "why it is here"], rows, caption, labels=2)
