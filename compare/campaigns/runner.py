"""Runs a campaign into a folder, or resumes it there."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cellmodel.errors import InputError, excerpt, option
from cellmodel.wording import shown_in
from compare.campaigns.definition import limits
from compare.campaigns.definition.loading import CampaignLike, load_campaign
from compare.campaigns.execution import cluster
from compare.campaigns.execution.export import PARQUET, require_own_tables, write_tables
from compare.campaigns.execution.journal import opened
from compare.campaigns.execution.pool import local_cores
from compare.campaigns.execution.running import execute, settled_plan
from compare.campaigns.report.page import campaign_report
from compare.campaigns.report.results import Results
from stonecol_io.reports.folder import WORKBOOK, require_writable
from stonecol_io.reports.tables import Table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Campaign:
    """A finished campaign.

    Attributes:
        folder: where its tables and report are.
        ran: the number of cases that this call solved; the rest were kept.
        finding: the report's opening sentences.
        summary: as in summary.json, in kN, m and s.
        tables: as the command prints them.
    """

    folder: Path
    ran: int
    finding: str
    summary: Mapping[str, Any] = field(repr=False)
    tables: Sequence[Table] = field(repr=False)

    @property
    def passed(self) -> bool:
        """Whether nothing failed, disagreed, exceeded its estimate or missed its tolerance."""
        return bool(self.summary["passed"])

    @property
    def report(self) -> Path:
        """The path of the report's page."""
        return self.folder / "report.html"

    def to_frame(self) -> pd.DataFrame:
        """The results: one row for each case, model and method. Names end in their units."""
        import pandas as pd

        return pd.read_parquet(self.folder / PARQUET)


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
        opened(folder, definition.digests, definition.design.count) as journal,
    ):
        require_own_tables(journal)
        require_writable(
            folder, "campaign", ("report.html", "summary.json", "inputs.toml", WORKBOOK)
        )
        plan = settled_plan(definition, journal)
        ran = execute(definition, plan, journal, workers or local_cores(), client)
        write_tables(definition, journal)
        with shown_in(us_units):
            report, tables = campaign_report(Results(definition, journal), plan)
            report.write(folder)
        summary = json.loads((folder / "summary.json").read_bytes())
    return Campaign(folder, ran, summary["finding"], summary, tables)
