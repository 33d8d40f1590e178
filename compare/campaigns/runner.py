"""Runs a campaign into a folder, or resumes it there."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cellmodel.errors import InputError, excerpt, option
from cellmodel.wording import shown_in
from compare.campaigns.definition import limits
from compare.campaigns.definition.loading import CampaignLike, load_campaign
from compare.campaigns.execution import cluster
from compare.campaigns.execution.export import CSV, PARQUET, require_own_tables, write_tables
from compare.campaigns.execution.journal import opened
from compare.campaigns.execution.running import Execution
from compare.campaigns.report.page import campaign_report, overview
from compare.campaigns.report.results import Results
from compare.solving.pool import local_cores
from stonecol_io.reports.folder import WORKBOOK, require_writable
from stonecol_io.reports.outcome import Outcome
from stonecol_io.reports.page import Report

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Campaign(Outcome):
    """A finished campaign.

    Attributes:
        folder: where its tables and report are.
        ran: the number of cases that this call solved; the rest were kept.
        summary: as in summary.json, in kN, m and s.
    """

    folder: Path
    ran: int
    summary: Mapping[str, Any]
    _results: Results

    @property
    def headline(self) -> str:
        return str(self.summary["headline"])

    @property
    def finding(self) -> str:
        """The report's opening sentences."""
        return str(self.summary["finding"])

    @cached_property
    def notes(self) -> Sequence[str]:
        return self.overview().notes

    @property
    def converged(self) -> bool:
        return not self.summary["tolerances_not_reached"]

    @property
    def passed(self) -> bool:
        """Whether nothing failed, disagreed, exceeded its estimate or missed its tolerance."""
        return bool(self.summary["passed"])

    def overview(self) -> Report:
        return overview(self._results)

    def report(self) -> Report:
        return campaign_report(self._results)

    def to_frame(self) -> pd.DataFrame:
        """The results: one row for each case, model and method. Names end in their units."""
        import pandas as pd

        return pd.read_parquet(self.folder / PARQUET)

    def write(self, folder: str | os.PathLike[str], *, us_units: bool = False) -> Path:
        """Draw the report again. Another folder also gets the results, but cannot be resumed."""
        names = () if Path(folder).resolve() == self.folder.resolve() else (CSV, PARQUET)
        tables = {name: (self.folder / name).read_bytes() for name in names}
        with shown_in(us_units):
            report = self.report()
            return replace(report, attachments={**report.attachments, **tables}).write(folder)


def campaign(
    file: CampaignLike,
    out: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    us_units: bool = False,
) -> Campaign:
    """Solve many variations of a case, and write their table and report. Call again to resume.

    Args:
        file: the path of a campaign file, a bundled campaign's name, or a dict of its tables.
        out: the folder for the results and the report: new, empty, or this campaign's own.
        workers: the number of processes; by default one for each core.
        scheduler: the address of a Dask scheduler, to run on its cluster. The results are the same.
        us_units: show ft, in and psf in the report. The table of results stays in kN, m and s.
    """
    if workers is not None and (type(workers) is not int or not 1 <= workers <= limits.WORKERS):
        cause = f"must be from 1 to {limits.WORKERS}, not {excerpt(workers)}"
        raise InputError(cause, option("workers"))
    if scheduler is not None and workers is not None:
        cause = f"does not go with {option('scheduler')}, which uses the cluster's"
        raise InputError(cause, option("workers"))
    definition, folder = load_campaign(file), Path(out)
    with (
        nullcontext() if scheduler is None else cluster.connected(scheduler) as client,
        opened(folder, definition) as journal,
    ):
        require_own_tables(journal)
        require_writable(
            folder, "campaign", ("report.html", "summary.json", "inputs.toml", WORKBOOK)
        )
        plan, ran = Execution(definition, journal, workers or local_cores(), client).complete()
        write_tables(definition, journal)
        results = Results(definition, plan, journal)
        with shown_in(us_units):
            campaign_report(results).write(folder)
        return Campaign(folder, ran, json.loads((folder / "summary.json").read_bytes()), results)
