"""Text as cells: parted by a delimiter, or by spaces under aligned headings."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from cellmodel.errors import InputError
from stonecol_io.tables import limits
from stonecol_io.tables.dates import MONTHS, is_date
from stonecol_io.tables.grid import Grid, from_rows, matching
from stonecol_io.tables.numbers import is_number, is_quantity
from stonecol_io.tables.table import Vocabulary

Spans = list[tuple[int, int]]

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MONTH = "(?:" + "|".join(MONTHS) + r")\.?"
_DATE = rf"(?:\d\d?\.? {_MONTH},? \d{{2,4}}|{_MONTH} \d\d?,? \d{{4}}|\d+[-/.]\w+[-/.]\d+)"
_CLOCK = r"\d\d?:\d\d\S*(?: [ap]m\b)?"
_WORD = r"[(\[]\S*|\S+(?: [(\[][^\d)\]]*[)\]])?"  # a heading keeps its unit
_JOINED = re.compile(rf'"[^"]*"|{_DATE}(?: {_CLOCK})?(?!\S)|{_CLOCK}|{_WORD}', re.IGNORECASE)
_APART = re.compile(rf'"[^"]*"|{_DATE}(?!\S)|{_CLOCK}|{_WORD}', re.IGNORECASE)
_PHRASE = re.compile(r"\S+(?: \S+)*")


def split_text(text: str, vocabulary: Vocabulary) -> Grid:
    """Short rows are padded, and blank ones kept."""
    utf8 = text.encode(errors="replace")
    _require_modest(utf8)
    opening = [line[:50_000] for line in islice(_lines(utf8), limits.TITLE_ROWS + 100)]
    if (delimiter := _delimiter(opening, vocabulary)) == " ":
        return from_rows(_split_aligned(_lines(utf8)), delimiter=" ")
    # One more line shows whether a cell is still open at the end.
    reader = csv.reader(chain(_lines(utf8), [""]), delimiter=delimiter, skipinitialspace=True)
    try:
        grid = from_rows(reader, delimiter=delimiter)
    except csv.Error:
        cause = "a cell is too long, or an earlier quotation mark is never closed"
        raise InputError(cause, f"line {reader.line_num}") from None
    if reader.line_num > len(grid):
        _require_closed_quotes(grid)
    return grid.where(grid.rows < len(grid))


def _lines(utf8: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(utf8), encoding="utf-8", newline="\n")


def _require_modest(utf8: bytes) -> None:
    limits.require_size(utf8.count(b"\n"), 0)
    ends = np.flatnonzero(np.frombuffer(utf8, np.uint8) == ord("\n"))
    lengths = np.diff(ends, prepend=0, append=len(utf8))
    if lengths.max() > limits.LINE_BYTES:
        cause = f"is longer than the limit of {limits.LINE_BYTES:,} bytes"
        raise InputError(cause, f"line {lengths.argmax() + 1}")


def _delimiter(lines: list[str], vocabulary: Vocabulary) -> str:
    if declared := re.fullmatch(r'(?i)"?sep=([\t;|,])"?\s*', "".join(lines[:1])):
        return declared[1]
    if not vocabulary.inputs:
        return max(DELIMITERS, key=lambda delimiter: _score(lines, delimiter))

    def evidence(delimiter: str) -> tuple[float, ...]:
        """Inputs may be words, or one column with decimal commas, so a header decides first."""
        rows = [[cell.strip() for cell in row] for row in _cut(lines[:50], delimiter)]
        keys = ((list(map(vocabulary.kind, row)).count("value"), len(row)) for row in rows)
        if (header := max(keys, default=(0, 0)))[0]:
            return header
        whole = all(is_quantity(line.strip()) for line in lines if line.strip())
        return 0, 0 if whole else sum(any(map(is_quantity, row)) for row in rows if row[1:])

    return max("\t;|,", key=evidence)


def _cut(lines: list[str], delimiter: str) -> list[list[str]]:
    return [next(csv.reader([line], delimiter=delimiter), []) for line in lines]


def _score(lines: list[str], delimiter: str) -> tuple[float, int]:
    """How many lines split into values, then how many into equal numbers of cells."""
    if delimiter == " ":
        rows = [line.split() for line in lines if not re.search(r"[\t;|]|,\s", line)]
    else:
        rows = _cut(lines, delimiter)
    rows = [[cell.strip(' "\n') for cell in row] for row in rows if len(row) > 1]
    # Cut at decimal commas, a line leaves pieces that still hold the true delimiter.
    leftover = re.compile(
        r"\d[\t;|]|[\t;|]\d|^\S*\d +[-+]?\d+$|\d  +[-+]?\d" if delimiter == "," else "$^"
    )
    least = 2 if delimiter == " " else 1
    good = [
        row
        for row in rows
        if sum(is_number(cell) or is_date(cell) for cell in row[:12]) >= least
        and not any(cell and leftover.search(cell) and not is_date(cell) for cell in row[:2])
    ]
    widths = Counter(map(len, rows))
    # Any line has spaces, so they must do clearly better.
    return (
        (0.6 * len(good), 0) if delimiter == " " else (len(good), max(widths.values(), default=0))
    )


def _require_closed_quotes(grid: Grid) -> None:
    """A stray quotation mark swallows the rows after it."""
    mark = re.escape(grid.delimiter)
    swallowed = rf"\n([^\n]*{mark})?[-+.,/: \d]*\d{mark} *[-+]?\d"
    found = np.any([matching(column, swallowed) for column in grid.columns], axis=0)
    found[-1] |= grid.after(len(grid) - 1).occupied().any()
    if found.any():
        cause = "a quotation mark is not closed, so the rows after it run into one cell"
        raise InputError(cause, f"row {grid.rows[found.argmax()]}")


def _is_data(line: str) -> bool:
    values = [is_number(cell) or is_date(cell) for cell in _JOINED.findall(line)]
    return sum(values) >= 2 and any(values[:2])


def _split_aligned(lines: Iterator[str]) -> Iterator[list[str]]:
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
        row[at] = "  ".join(filter(None, [row[at], cell[0].strip('"')]))
    return row
