"""Runs the cases that the journal does not have yet."""

import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError, StonecolError
from compare.campaigns.definition.columns import BUILD, Row
from compare.campaigns.definition.loading import Definition
from compare.campaigns.definition.plan import Plan, make_plan
from compare.campaigns.execution.builds import TRIAL, answers_differ, trial_cases
from compare.campaigns.execution.cluster import solve_on_cluster
from compare.campaigns.execution.evaluation import failed_rows
from compare.campaigns.execution.journal import Journal
from compare.campaigns.execution.workers import solve_locally, source_digest
from compare.solving.times import with_times
from stonecol_io.reports.page import versions

_BAND_TIMES = 40


class Execution:
    """On `workers` processes, or on the cluster of `client` if there is one."""

    def __init__(self, campaign: Definition, journal: Journal, workers: int, client: Any) -> None:
        self.campaign, self.journal, self.workers, self.client = campaign, journal, workers, client
        self.digest = source_digest()
        self.build = f"{versions().get('stonecol', '')}+{self.digest}".lstrip("+")

    def complete(self) -> tuple[Plan, int]:
        """The plan that the journal's rows follow, and the number of cases that this call added."""
        journal, count = self.journal, self.campaign.design.count
        self._try_other_builds()
        finished, plan = journal.finished(count), self._plan()
        waiting = count - sum(finished)
        numbers = (number for number in range(1, count + 1) if not finished[number])
        for number, rows in self._solve(plan, numbers, count - waiting, count, "cases"):
            journal.add(number, rows)
        if not (self.campaign.settings.run or self.campaign.settings.check):
            model = journal.rows(1)[0]["model"]  # which may be an earlier release's default
            plan = replace(plan, jobs=make_plan(self.campaign.settings, model).jobs)
        return plan, waiting

    def _try_other_builds(self) -> None:
        """Solves some of their cases again, and never adds to rows that it would not give."""
        journal, count = self.journal, self.campaign.design.count
        trial = journal.recall(TRIAL) or {}
        if trial.get("build") != self.build:
            numbers = trial_cases(self.campaign.design, journal, self.build)
            again = self._solve(self._plan(), numbers, 0, len(numbers), "cases of another build")
            changed = sorted(n for n, rows in again if answers_differ(journal.rows(n), rows))
            trial = {"build": self.build, "tried": len(numbers), "changed": changed}
            journal.remember(TRIAL, trial)
        if trial["changed"] and sum(finished := journal.finished(count)) < count:
            first = trial["changed"][0]
            if finished[first] and journal.rows(first)[0][BUILD] != self.build:
                journal.supersede()

    def _plan(self) -> Plan:
        """With the times that all cases share, which a resumed run must not choose anew."""
        if (times := self.journal.recall("common times")) is None:
            self.journal.remember("common times", times := _common_times(self.campaign))
        return replace(self.campaign.plan, common_times=tuple(times))

    def _solve(
        self, plan: Plan, numbers: Iterable[int], before: int, total: int, what: str
    ) -> Iterator[tuple[int, list[Row]]]:
        if before == total:
            return
        try:
            work = self.digest, cloudpickle.dumps((self.campaign.recipe, plan))
        except Exception as error:
            raise InputError(f"a registered method cannot be sent to a worker: {error}") from None
        tasks = ((number, self.campaign.design.values(number)) for number in numbers)
        if self.client:
            stream = solve_on_cluster(work, tasks, self.client)
        else:
            stream = solve_locally(work, tasks, min(self.workers, total - before))
        start, done = time.monotonic(), before
        with closing(stream):
            for solved in stream:
                if solved:
                    (number, rows), done = solved, done + 1
                    rows = failed_rows(plan, number, rows) if isinstance(rows, str) else rows
                    yield number, [row | {BUILD: self.build} for row in rows]
                text = f"{done:,} of {total:,} {what}"
                if done > before:
                    left = (time.monotonic() - start) * (total - done) / (done - before)
                    text += f", about {_duration(left)} left"
                elif self.client:
                    text += ", waiting for the cluster"
                progress.report(text, done / total)


def _common_times(campaign: Definition) -> list[float]:
    if campaign.recipe.sets("output.times"):
        return []
    for job in campaign.plan.jobs:
        try:
            times = with_times(campaign.base, job.model).times
        except StonecolError:  # the model may suit the cases and not the base
            continue
        if not (campaign.base.output.times or campaign.base.load.cycle):
            times = np.append(times, times[-1] * np.array([3, 10, 30]))  # for slower cases
        if (life := campaign.life) and life < times[-1]:
            times = np.append(times[times < life], life)
        kept = np.linspace(0, len(times) - 1, min(len(times), _BAND_TIMES)).round().astype(int)
        return [float(t) for t in times[kept]]
    return []


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
