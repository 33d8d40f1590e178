"""Text whose columns are set apart by spaces."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from cellmodel.errors import InputError
from compare.readings import limits
from compare.readings.dates import MONTHS, is_date
from compare.readings.numbers import is_number

_MONTH = "(?:" + "|".join(MONTHS) + r")\.?"
# A date with its time, or a heading with its unit, is one cell.
_CELL = re.compile(
    rf""""[^"]*"
    |(?:\d\d?\.?\ {_MONTH},?\ \d{{2,4}}|{_MONTH}\ \d\d?,?\ \d{{4}}|\d+[-/.]\w+[-/.]\d+)
     (?:\ \d\d?:\d\d\S*(?:\ [ap]m\b)?)?(?!\S)
    |\d\d?:\d\d\S*\ [ap]m\b
    |[(\[]\S*|\S+(?:\ [(\[][^\d)\]]*[)\]])?""",
    re.VERBOSE | re.IGNORECASE,
)
_PHRASE = re.compile(r"\S+(?: \S+)*")


def _is_data(line: str) -> bool:
    cells = _CELL.findall(line)
    values = sum(is_number(cell) or is_date(cell) for cell in cells)
    return values >= 2 and any(is_number(cell) or is_date(cell) for cell in cells[:2])


def split_aligned(lines: Iterator[str]) -> Iterator[list[str]]:
    """Rows of cells. In a row with gaps, each cell goes to the heading that it stands under."""
    opening = list(islice(lines, limits.TITLE_ROWS + 100))
    first = next((i for i, line in enumerate(opening) if _is_data(line)), len(opening))
    width = max((len(_CELL.findall(line)) for line in opening if _is_data(line)), default=0)
    above = [list(_PHRASE.finditer(line)) for line in opening[max(first - 4, 0) : first]]
    headings = max(above, key=len, default=[])
    if len(headings) < 2:
        headings = []
    elif len(headings) < width:
        # Headings one space apart: the words are the headings if there is one for each column.
        words = list(_CELL.finditer(headings[0].string))
        headings = words if len(words) == width else headings
    spans = [heading.span() for heading in headings]
    for number, line in enumerate(chain(opening, lines), 1):
        if number <= first:
            cells = list(_PHRASE.finditer(line))
            if headings and line == headings[0].string:
                cells = headings
            elif (len(cells) < 2 and not spans) or len(_CELL.findall(line)) == len(spans):
                cells = list(_CELL.finditer(line))
        else:
            cells = list(_CELL.finditer(line))
        if spans and len(cells) != len(spans) and (number > first or len(cells) > 1):
            yield _under(spans, cells)
        elif not spans and len(cells) < width and _is_data(line):
            cause = "has fewer cells than other rows, and spaces do not show which is missing"
            raise InputError(f"{cause}; put - in the gap", f"line {number}")
        else:
            yield [cell[0].strip('"') for cell in cells]


def _under(spans: list[tuple[int, int]], cells: list[re.Match[str]]) -> list[str]:
    row = [""] * len(spans)
    for cell in cells:
        overlaps = [min(end, cell.end()) - max(start, cell.start()) for start, end in spans]
        at = overlaps.index(max(overlaps))
        row[at] += " " * 2 * bool(row[at]) + cell[0].strip('"')
    return row
