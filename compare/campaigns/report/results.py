"""A finished campaign. Its table is read one column at a time, and is never in memory whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cellmodel import wording
from cellmodel.inputs.signals import Array
from compare.campaigns.definition.case_table import LABEL
from compare.campaigns.definition.columns import BUILD
from compare.campaigns.definition.loading import Definition
from compare.campaigns.definition.plan import Plan
from compare.campaigns.definition.values import shown
from compare.campaigns.execution.builds import TRIAL
from compare.campaigns.execution.export import PARQUET
from compare.campaigns.execution.journal import Journal
from compare.campaigns.report.tally import count
from stonecol_io.reports.workbook import MOST_CELLS, Columns

BAND_CASES = 5000
FEW = 20  # fewer cases than this are listed one by one, and have no percentiles
_GROUPS, _NAMED_GROUPS = 24, 200  # the most points of a grid, or names, with a sample of their own


@dataclass(frozen=True)
class Answer:
    """A result that people design for."""

    key: str  # in `[target]`
    column: str
    label: str
    measure: str = ""  # none for a plain number
    sign: int = 1  # 1 if more is worse, −1 if less is

    @property
    def unit(self) -> str:
        return wording.unit(self.measure).label if self.measure else ""

    @property
    def scale(self) -> float:
        """From m and s to `unit`."""
        return 1 / wording.unit(self.measure).size if self.measure else 1.0

    @property
    def title(self) -> str:
        return f"{self.label}, {self.unit}" if self.measure else self.label

    def number(self, value: float | None, digits: int = 3) -> str:
        if value is None:
            return "-"
        done = self.measure == "settlement" and abs(value) < 1e-6  # m: no plate would read it
        return wording.number(0.0 if done else value * self.scale, digits)

    def amount(self, value: float, digits: int = 3) -> str:
        return f"{self.number(value, digits)} {self.unit}".strip()


T50, T90, FINAL, REMAINING, DIFFERENTIAL, SAFETY, *CENTRELINE = ANSWERS = (
    Answer("t50", "t50_s", "t50", "time"),
    Answer("t90", "t90_s", "t90", "time"),
    Answer("final_settlement", "final_settlement_m", "final settlement", "settlement"),
    Answer("remaining_settlement", "remaining_settlement_m", "remaining settlement", "settlement"),
    Answer(
        "differential_settlement",
        "differential_settlement_m",
        "differential settlement",
        "settlement",
    ),
    Answer("safety", "least_factor", "least factor of safety", sign=-1),
    Answer("final_settlement", "centreline_final_m", "centreline settlement", "settlement"),
    Answer(
        "remaining_settlement",
        "centreline_remaining_m",
        "remaining centreline settlement",
        "settlement",
    ),
)


class Results:
    """Every array has one entry for each case, NaN where there is no value."""

    def __init__(self, campaign: Definition, plan: Plan, journal: Journal) -> None:
        """It takes all that it needs from the journal now."""
        self.campaign, self.plan, self.folder = campaign, plan, journal.folder
        self.count = campaign.design.count
        self.models = [job.model.name for job in plan.jobs]
        self.tally = count(journal)
        self.trial = journal.recall(TRIAL)
        self.superseded = {rows[0][BUILD] for _, rows in journal.superseded() if rows}
        self.curves = {model: self._curves(journal, model) for model in self.models}
        # One model's targets are for the centreline, if that is known. Several compare their cells.
        centred = len(self.models) == 1 and np.isfinite(self.first(CENTRELINE[0].column)).any()
        self.judged = {of.key: of for of in ANSWERS if centred or of not in CENTRELINE}
        limits = {of: getattr(campaign.settings.target, key) for key, of in self.judged.items()}
        self.limits = {of: limit for of, limit in limits.items() if limit is not None}

    def _batches(self, column: str, model: str | None = None) -> Any:
        """Places of cases, and the column's cells that are not empty."""
        with pq.ParquetFile(self.folder / PARQUET) as file:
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
        with pq.ParquetFile(self.folder / PARQUET) as file:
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

    def failed(self, model: str | None = None) -> Any:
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

    def name(self, number: int) -> str:
        """A case's own name, or else its number."""
        return str(self.campaign.design.values(number).get(LABEL) or f"case {number}")

    def label(self, number: int, sampled: bool = True) -> str:
        """What tells a case, or else its sample, from the others."""
        design, named = self.campaign.design, self.campaign.named
        values, names = design.values(number), design.vary if named else design.kinds
        parts = [
            f"{name} {shown(values[name], design.kinds[name])}"
            for name in names
            if sampled or name not in design.sampled
        ]
        return ", ".join([self.name(number), *parts] if named else parts)

    def groups(self) -> Iterator[tuple[str, slice, bool]]:
        """A name, its cases, and whether they are a random sample. One sample is one design."""
        design = self.campaign.design
        size, most = design.draws, _NAMED_GROUPS if self.campaign.named else _GROUPS
        if design.sampled and 1 < design.count // size <= most:
            for start in range(0, design.count, size):
                yield self.label(start + 1, sampled=False), slice(start, start + size), True
        else:
            yield "all", slice(None), design.count == size and bool(design.sampled)

    def _curves(self, journal: Journal, model: str) -> dict[int, Array]:
        """Settlement at the common times, by case, of at most BAND_CASES random cases."""
        numbers = np.flatnonzero(self.independent()) + 1
        if len(numbers) > BAND_CASES:
            numbers = np.sort(np.random.default_rng(0).choice(numbers, BAND_CASES, replace=False))
        return {
            number: np.array(row["curve"])
            for number in map(int, numbers)
            for row in reversed(journal.rows(number))
            if row["model"] == model and row.get("curve")
        }
