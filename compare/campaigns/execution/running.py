"""Runs the cases that the journal does not have yet."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError, StonecolError
from compare.campaigns.definition.columns import BUILD
from compare.campaigns.definition.loading import Definition
from compare.campaigns.definition.plan import Plan
from compare.campaigns.execution.build import source_digest
from compare.campaigns.execution.cluster import solve_on_cluster
from compare.campaigns.execution.evaluation import failed_rows
from compare.campaigns.execution.journal import Journal
from compare.campaigns.execution.pool import Task, solve_locally
from compare.solving.times import with_times
from stonecol_io.reports.page import versions

_BAND_TIMES = 40


def settled_plan(campaign: Definition, journal: Journal) -> Plan:
    """The plan with the times that all cases share, which a resumed run must not choose anew."""
    if (times := journal.recall("common times")) is None:
        journal.remember("common times", times := _common_times(campaign))
    return replace(campaign.plan, common_times=tuple(times))


def _common_times(campaign: Definition) -> list[float]:
    if campaign.recipe.varies_times:
        return []
    for job in campaign.plan.jobs:
        try:
            times = with_times(campaign.base, job.model).times
        except StonecolError:  # the model may suit the cases and not the base
            continue
        if not (campaign.base.output.times or campaign.base.load.cycle):
            times = np.append(times, times[-1] * np.array([3, 10, 30]))  # for slower cases
        kept = np.linspace(0, len(times) - 1, min(len(times), _BAND_TIMES)).round().astype(int)
        return [float(t) for t in times[kept]]
    return []


def execute(campaign: Definition, plan: Plan, journal: Journal, workers: int, client: Any) -> int:
    """On the cluster of `client` if there is one. Returns the number of cases that it ran."""
    design = campaign.design
    finished = journal.finished(design.count)
    done = before = sum(finished)
    if done == design.count:
        return 0
    digest = source_digest()
    build = {BUILD: f"{versions().get('stonecol', '')}+{digest}".lstrip("+")}
    try:
        work = digest, cloudpickle.dumps((campaign.recipe, plan))
    except Exception as error:
        raise InputError(f"a registered method cannot be sent to a worker: {error}") from None
    tasks: Iterator[Task] = (
        (number, design.values(number))
        for number in range(1, design.count + 1)
        if not finished[number]
    )
    if client:
        stream = solve_on_cluster(work, tasks, client)
    else:
        stream = solve_locally(work, tasks, min(workers, design.count - done))
    start = time.monotonic()
    with closing(stream):
        for outcomes in stream:
            for number, rows in outcomes:
                rows = failed_rows(plan, number, rows) if isinstance(rows, str) else rows
                journal.add(number, [row | build for row in rows])
            done += len(outcomes)
            text = f"{done:,} of {design.count:,} cases"
            if done > before:
                left = (time.monotonic() - start) * (design.count - done) / (done - before)
                text += f", about {_duration(left)} left"
            elif client:
                text += ", waiting for the cluster"
            progress.report(text, done / design.count)
    return done - before


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
