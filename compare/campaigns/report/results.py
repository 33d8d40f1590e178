"""The finished table, read one column at a time so that it is never in memory whole."""

from typing import Any

import numpy as np
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cellmodel.inputs.signals import Array
from compare.campaigns.definition.loading import Definition
from compare.campaigns.execution.export import PARQUET
from compare.campaigns.execution.journal import Journal
from stonecol_io.reports.workbook import MOST_CELLS, Columns

BAND_CASES = 5000


class Results:
    """Every array has one entry for each case, NaN where there is no value."""

    def __init__(self, campaign: Definition, journal: Journal) -> None:
        self.campaign, self.journal = campaign, journal
        self.count = campaign.design.count
        self.models = [job.model.name for job in campaign.plan.jobs]

    def _batches(self, column: str, model: str | None = None) -> Any:
        """Places of cases, and the column's cells that are not empty."""
        with pq.ParquetFile(self.journal.folder / PARQUET) as file:
            for group in range(file.num_row_groups):
                # By position, because a name with a dot would be read as a nested field.
                at = [file.schema_arrow.names.index(name) for name in ("case", "model", column)]
                table = file.reader.read_row_group(group, at, use_threads=False)
                kept = pc.is_valid(table[column])
                kept = pc.and_(kept, pc.equal(table["model"], model)) if model else kept
                table = table.filter(kept)
                yield table["case"].to_numpy() - 1, table[column]

    def sheet(self) -> Columns | int:
        """The whole table if a workbook can take it, or else the number of its values."""
        with pq.ParquetFile(self.journal.folder / PARQUET) as file:
            cells = file.metadata.num_rows * file.metadata.num_columns
            return cells if cells > MOST_CELLS else file.read(use_threads=False).to_pydict()

    def first(self, column: str, model: str | None = None) -> Array:
        """The value by the first method that gave one."""
        found = np.full(self.count, np.nan)
        for places, cells in self._batches(column, model):
            places, first = np.unique(places, return_index=True)
            new = np.isnan(found[places])
            found[places[new]] = cells.to_numpy()[first[new]]
        return found

    def largest(self, column: str, model: str | None = None) -> Array:
        found = np.full(self.count, np.nan)
        for places, cells in self._batches(column, model):
            np.fmax.at(found, places, cells.to_numpy())
        return found

    def failed(self, model: str) -> Any:
        found = np.zeros(self.count, dtype=bool)
        for places, cells in self._batches("status", model):
            found[places[pc.equal(cells, "failed").to_numpy()]] = True
        return found

    def parameter(self, name: str) -> tuple[Array, list[str]]:
        """Its values; or, where they are words, their places in the list that follows."""
        column = self.campaign.columns[name]
        if self.campaign.design.kinds[name] != "word":
            return self.first(column), []
        given = self.campaign.design.vary.get(name)
        words = {word: i for i, word in enumerate(dict.fromkeys(given.levels if given else ()))}
        found = np.full(self.count, np.nan)
        for places, cells in self._batches(column):
            found[places] = [words.setdefault(word, len(words)) for word in cells.to_pylist()]
        return found, list(words)

    def independent(self) -> Any:
        """Which cases are separate draws: a sensitivity study's others mix two of these."""
        block = self.campaign.design.block
        return np.isin(np.arange(self.count) % block, (0, block - 1))

    def curves(self, model: str) -> Array:
        """Settlement at the common times, (cases, times), of at most BAND_CASES random cases."""
        numbers = np.flatnonzero(self.independent()) + 1
        if len(numbers) > BAND_CASES:
            numbers = np.sort(np.random.default_rng(0).choice(numbers, BAND_CASES, replace=False))
        found = []
        for number in numbers:
            rows = self.journal.rows(int(number))
            curves = [row["curve"] for row in rows if row["model"] == model and row.get("curve")]
            found += [np.array(curve) for curve in curves[:1]]
        return np.array(found)
