"""Sets of results, computed: their figures, and a verdict on each row of their ledgers."""

from collections import Counter
from dataclasses import dataclass

from compare.papers.ledger import STATUSES, Entry, Status
from compare.papers.sets import ResultSet
from compare.papers.setups import Solve
from stonecol_io.reports.figures import Figure


@dataclass(frozen=True, eq=False)
class Outcome:
    """One set, computed."""

    name: str
    definition: ResultSet
    figures: list[Figure]
    entries: list[Entry]
    solves: list[Solve]

    @property
    def totals(self) -> dict[Status, int]:
        counts = Counter(entry.status for entry in self.entries)
        return {status: counts[status] for status in STATUSES}


@dataclass(frozen=True, eq=False)
class Findings:
    """The data of a `Reproduction`, which describes the fields."""

    sets: dict[str, Outcome]

    @property
    def totals(self) -> dict[Status, int]:
        """The number of the ledger's rows with each status."""
        return {status: sum(s.totals[status] for s in self.sets.values()) for status in STATUSES}

    @property
    def notes(self) -> list[str]:
        """One for each solve that did not reach its tolerance."""
        return [
            f"{name}: {solve.model} by {solve.method} on {solve.setup.example} did not reach the "
            f"tolerance {solve.tolerance:.1e}: its error estimate is {solve.error:.1e}."
            for name, outcome in self.sets.items()
            for solve in outcome.solves
            if not solve.converged
        ]

    @property
    def verdict(self) -> str:
        """`agree`, known disagreements apart; `disagree`; or `unresolved` if a solve fell short."""
        if self.totals["not reproduced"]:
            return "disagree"
        return "unresolved" if self.notes else "agree"
