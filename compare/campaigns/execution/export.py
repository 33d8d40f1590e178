"""Writes the journal as results.parquet and results.csv, a batch at a time."""

import csv
import hashlib
import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from cellmodel import progress
from cellmodel.errors import InputError
from compare.campaigns.definition.columns import RESULTS
from compare.campaigns.definition.loading import Definition
from compare.campaigns.execution.journal import FORMAT_VERSION, Cases, Journal
from stonecol_io.reports.tables import csv_cell, inert

PARQUET, CSV, SUPERSEDED = "results.parquet", "results.csv", "superseded.csv"
_BATCH = 2000  # rows


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def require_own_tables(journal: Journal) -> None:
    """A table that the user has edited and saved is theirs."""
    for path in (journal.folder / name for name in (PARQUET, CSV, SUPERSEDED)):
        ours = journal.recall(path.name) or ()
        if os.path.lexists(path) and not (path.is_file() and _digest(path) in ours):
            cause = "was not written by this campaign, or was edited since; move it"
            raise InputError(cause, source=str(path))


def _rows(campaign: Definition, cases: Cases) -> Iterator[list[Any]]:
    names = list(campaign.columns)
    for number, rows in cases:
        values = campaign.design.values(number)
        leading = [number, *(values[name] for name in names)]
        for row in rows:
            for name in ("notes", "outside_model"):
                row[name] = " ".join(row.get(name) or ()) or None
            yield [*leading, *map(row.get, RESULTS)]


def _schema(campaign: Definition) -> Any:
    kinds = campaign.design.kinds
    is_text = {column: kinds[name] == "word" for name, column in campaign.columns.items()} | RESULTS
    fields = [(name, pa.string() if text else pa.float64()) for name, text in is_text.items()]
    return pa.schema([("case", pa.int64()), *fields], {"format_version": str(FORMAT_VERSION)})


def write_tables(campaign: Definition, journal: Journal) -> None:
    """Each file appears whole or not at all."""
    names = [PARQUET, CSV, *([SUPERSEDED] if any(journal.superseded()) else [])]
    parts = {name: journal.folder / f".{name}.part" for name in names}
    schema = _schema(campaign)
    try:
        with parts[PARQUET].open("wb") as binary, pq.ParquetWriter(binary, schema) as parquet:
            for batch in _as_written(parts[CSV], schema.names, _rows(campaign, iter(journal))):
                progress.report("writing the table", batch[0][0] / campaign.design.count)
                parquet.write_batch(pa.record_batch(list(zip(*batch, strict=True)), schema=schema))
        if SUPERSEDED in parts:
            earlier = _rows(campaign, journal.superseded())
            for _ in _as_written(parts[SUPERSEDED], schema.names, earlier):
                progress.report("writing the earlier rows")
        require_own_tables(journal)
        for name, part in parts.items():
            # Either version is ours until the swap is done, so a run killed here can be redone.
            journal.remember(name, [*(journal.recall(name) or ())[-3:], _digest(part)])
            part.replace(journal.folder / name)
    finally:
        for part in parts.values():
            part.unlink(missing_ok=True)


def _as_written(path: Path, names: list[str], rows: Iterator[list[Any]]) -> Iterator[list[Any]]:
    """Writes CSV, and hands on each batch of rows."""
    with path.open("w", encoding="utf-8", newline="") as text:
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(inert, names))
        while batch := list(islice(rows, _BATCH)):
            writer.writerows(map(csv_cell, row) for row in batch)
            yield batch
