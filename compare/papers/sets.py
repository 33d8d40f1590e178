"""A set is one paper's or chapter's results: `SET` in the module named for it, and its ledger."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module

from cellmodel.errors import InputError, excerpt, suggestion
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, warning
from compare.papers.ledger import STATUSES, Entry, Status
from compare.papers.setups import Solve
from stonecol_io.reports.figures import Figure, Panel

_NAMES = ("doan-3", "doan-4", "doan-5", "doan-6", "han-ye", "lu", "arching")
Measure = Callable[[], float | Sequence[float] | Array]


@dataclass(frozen=True)
class Plate:
    """One of the paper's figures. `chosen` names whatever the text left us to choose."""

    number: str
    caption: str
    panels: Callable[[], Sequence[Panel]]
    chosen: str = ""
    across: int = 2


@dataclass(frozen=True, kw_only=True)
class ResultSet:
    title: str
    source: str  # as a caption cites it: "Doan (2020)"
    about: str  # the case and the model, in a few sentences
    plates: Sequence[Plate]
    measures: Mapping[str, Measure]  # by the ledger's row
    unmade: Mapping[str, str] = field(default_factory=dict)  # the reason, by figure number


def reproduction_names() -> list[str]:
    """The sets that `reproduce` takes."""
    return list(_NAMES)


def known_name(name: str) -> str:
    if (key := name.strip().lower().replace("_", "-")) not in (names := reproduction_names()):
        raise InputError(f"{excerpt(name)} is not a set of results; {suggestion(name, names)}")
    return key


def find_set(name: str) -> ResultSet:
    found: ResultSet = import_module(f"{__package__}.{known_name(name).replace('-', '_')}").SET
    return found


@dataclass(frozen=True, eq=False)
class ComputedSet:
    name: str
    definition: ResultSet
    figures: list[Figure]
    entries: list[Entry]
    solves: list[Solve]

    @property
    def totals(self) -> dict[Status, int]:
        counts = Counter(entry.status for entry in self.entries)
        return {status: counts[status] for status in STATUSES}


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The data of a `Reproduction`, which describes the fields."""

    sets: dict[str, ComputedSet]
    listed: Sequence[Status] = ("not reproduced",)

    @property
    def totals(self) -> dict[Status, int]:
        """The number of the ledger's rows with each status."""
        return {status: sum(s.totals[status] for s in self.sets.values()) for status in STATUSES}

    @property
    def notes(self) -> list[Note]:
        """One for each solve that did not reach its tolerance."""
        text = (
            "{solve.model} by {solve.method} on {solve.setup.example} did not reach the tolerance "
            "{solve.tolerance:.1e}: its error estimate is {solve.error:.1e}."
        )
        return [
            warning("tolerance", text, solve=solve).about(name)
            for name, computed in self.sets.items()
            for solve in computed.solves
            if not solve.converged
        ]

    @property
    def verdict(self) -> str:
        """`agree`, known disagreements apart; `disagree`; or `unresolved` if a solve fell short."""
        if self.totals["not reproduced"]:
            return "disagree"
        return "unresolved" if self.notes else "agree"
