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
from compare.campaigns.execution.journal import FORMAT_VERSION, Journal
from stonecol_io.reports.tables import csv_cell, inert

PARQUET, CSV = "results.parquet", "results.csv"
_BATCH = 2000  # rows


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def require_own_tables(journal: Journal) -> None:
    """A table that the user has edited and saved is theirs."""
    for path in (journal.folder / PARQUET, journal.folder / CSV):
        ours = journal.recall(path.name) or ()
        if os.path.lexists(path) and not (path.is_file() and _digest(path) in ours):
            cause = "was not written by this campaign, or was edited since; move it"
            raise InputError(cause, source=str(path))


def _rows(campaign: Definition, journal: Journal) -> Iterator[list[Any]]:
    names = list(campaign.columns)
    for number, rows in journal:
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
    parts = {name: journal.folder / f".{name}.part" for name in (PARQUET, CSV)}
    schema, rows = _schema(campaign), _rows(campaign, journal)
    try:
        with (
            parts[PARQUET].open("wb") as binary,
            pq.ParquetWriter(binary, schema) as parquet,
            parts[CSV].open("w", encoding="utf-8", newline="") as text,
        ):
            writer = csv.writer(text, lineterminator="\n")
            writer.writerow(map(inert, schema.names))
            while batch := list(islice(rows, _BATCH)):
                progress.report("writing the table", batch[0][0] / campaign.design.count)
                writer.writerows(map(csv_cell, row) for row in batch)
                parquet.write_batch(pa.record_batch(list(zip(*batch, strict=True)), schema=schema))
        require_own_tables(journal)
        for name, part in parts.items():
            # Either version is ours until the swap is done, so a run killed here can be redone.
            journal.remember(name, [*(journal.recall(name) or ())[-3:], _digest(part)])
            part.replace(journal.folder / name)
    finally:
        for part in parts.values():
            part.unlink(missing_ok=True)
