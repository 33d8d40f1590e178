"""What a report is made of, beside tables and figures."""

from collections.abc import Sequence
from dataclasses import dataclass

from stonecol_io.reports.figures import Figure
from stonecol_io.reports.tables import Table


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Listing:
    """Text shown as it is, such as a case file or a command."""

    text: str


Block = str | Table | Figure | Bullets | Listing  # a string is a paragraph


@dataclass(frozen=True)
class Chapter:
    heading: str
    blocks: Sequence[Block]
    appendix: bool = False  # detail, which goes after all other chapters
    folded: bool = False  # shown, and printed, only once the reader opens it
