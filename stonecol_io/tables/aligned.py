"""Text whose columns are set apart by spaces."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from cellmodel.errors import InputError
from stonecol_io.tables import limits
from stonecol_io.tables.dates import MONTHS, is_date
from stonecol_io.tables.numbers import is_number

Spans = list[tuple[int, int]]

_MONTH = "(?:" + "|".join(MONTHS) + r")\.?"
_DATE = rf"(?:\d\d?\.? {_MONTH},? \d{{2,4}}|{_MONTH} \d\d?,? \d{{4}}|\d+[-/.]\w+[-/.]\d+)"
_CLOCK = r"\d\d?:\d\d\S*(?: [ap]m\b)?"
_WORD = r"[(\[]\S*|\S+(?: [(\[][^\d)\]]*[)\]])?"  # a heading keeps its unit
_JOINED = re.compile(rf'"[^"]*"|{_DATE}(?: {_CLOCK})?(?!\S)|{_CLOCK}|{_WORD}', re.IGNORECASE)
_APART = re.compile(rf'"[^"]*"|{_DATE}(?!\S)|{_CLOCK}|{_WORD}', re.IGNORECASE)
_PHRASE = re.compile(r"\S+(?: \S+)*")


def _is_data(line: str) -> bool:
    values = [is_number(cell) or is_date(cell) for cell in _JOINED.findall(line)]
    return sum(values) >= 2 and any(values[:2])


def split_aligned(lines: Iterator[str]) -> Iterator[list[str]]:
    """Rows of cells. In a row with gaps, each cell goes to the heading that it stands under."""
    opening = list(islice(lines, limits.TITLE_ROWS + 100))
    first = next((i for i, line in enumerate(opening) if _is_data(line)), len(opening))
    above = [re.sub("^#", " ", line) for line in opening[:first]]
    pattern, width, spans = _columns(above[-4:], list(filter(_is_data, opening)))
    for line in above:
        words, phrases = list(_APART.finditer(line)), list(_PHRASE.finditer(line))
        if len(phrases) == width or len(words) == width:
            yield _texts(phrases if len(phrases) == width else words)
        else:
            yield _under(spans, phrases) if spans and len(phrases) > 1 else [line]
    simple = all(line.split() == pattern.findall(line) for line in opening[first:])
    for number, line in enumerate(chain(opening[first:], lines), first + 1):
        quick = _PHRASE.findall(line) if spans else line.split() if simple else []
        if len(quick) == width and '"' not in line:
            yield quick
            continue
        cells = list(pattern.finditer(line))
        if (len(cells) == width and not _has_gap(spans, cells)) or not cells:
            yield _texts(cells)
        elif spans:
            yield _under(spans, cells)
        elif _is_data(line):
            cause = "has a different number of cells, and spaces do not show which is missing"
            raise InputError(f"{cause}; put - in each gap", f"line {number}")
        else:
            yield [line]


def _columns(above: list[str], data: list[str]) -> tuple[re.Pattern[str], int, Spans]:
    """How to cut a row, the number of columns, and where their headings stand if aligned."""
    widths = {p: max((len(p.findall(line)) for line in data), default=0) for p in (_JOINED, _APART)}
    phrases = max((list(_PHRASE.finditer(line)) for line in above), key=len, default=[])
    aligned = len(phrases) > 1
    # A date and its time are one cell unless each has a heading.
    for headings in (phrases, *(list(_APART.finditer(line)) for line in reversed(above))):
        for pattern, width in widths.items():
            if len(headings) == width and (headings is phrases or len(phrases) < width):
                return pattern, width, [h.span() for h in headings] if aligned else []
    if aligned:
        return _JOINED, len(phrases), [phrase.span() for phrase in phrases]
    return _JOINED, widths[_JOINED], []


def _has_gap(spans: Spans, cells: list[re.Match[str]]) -> bool:
    """A name with a space in it can make up for a missing value in the count of cells."""
    named = any(not is_number(cell[0]) and not is_date(cell[0]) for cell in cells[:-1])
    return bool(spans) and named and "  " in cells[0].string and not all(_under(spans, cells))


def _texts(cells: list[re.Match[str]]) -> list[str]:
    return [cell[0].strip('"') for cell in cells]


def _under(spans: Spans, cells: list[re.Match[str]]) -> list[str]:
    row = [""] * len(spans)
    for cell in cells:
        overlaps = [min(end, cell.end()) - max(start, cell.start()) for start, end in spans]
        at = overlaps.index(max(overlaps))
        # Two spaces, so that two numbers never read as one with grouped digits.
        row[at] += "  " * bool(row[at]) + cell[0].strip('"')
    return row
