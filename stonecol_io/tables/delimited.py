"""Text files: their encoding, their delimiter and their cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, MutableSequence
from itertools import islice

import numpy as np

from cellmodel.errors import InputError, excerpt, option
from cellmodel.inputs import textfile
from stonecol_io.tables import limits
from stonecol_io.tables.aligned import split_aligned
from stonecol_io.tables.dates import is_date
from stonecol_io.tables.grid import Grid, from_rows, matching, tidy
from stonecol_io.tables.languages import languages, translated_letters
from stonecol_io.tables.numbers import is_number

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


def as_utf8(data: bytes, encoding: str | None, notes: list[str]) -> tuple[bytes, str]:
    """The text as UTF-8 with plain line ends, and the name of the encoding it had."""
    try:
        name, errors = codecs.lookup(encoding or textfile.encoding_of(data)).name, "strict"
        if name == "cp1252" and not encoding:
            if national := _national_encoding(data):
                name = national
                notes.append(f"Read as {name}, in which its headings are known words.")
            elif _mostly_utf8(data):
                name, errors = "utf-8", "replace"
                notes.append("Some bytes are not UTF-8; they are read as \ufffd.")
            else:
                notes.append(
                    f"Read as Windows-1252; if names look wrong, give {option('encoding')}."
                )
        utf8 = data.decode(name, errors).lstrip("\ufeff").encode()
    except LookupError:
        raise InputError(
            f"{excerpt(encoding)} is not a text encoding", option("encoding")
        ) from None
    except ValueError:
        cause = "is neither a workbook nor text in the expected encoding"
        raise InputError(f"{cause}; name its encoding with {option('encoding')}") from None
    # A logger that loses power pads its file with zero bytes.
    utf8 = utf8.rstrip(b"\0\x1a").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (zero := utf8.find(b"\0")) >= 0:
        line = utf8.count(b"\n", 0, zero) + 1
        cause = f"is neither a workbook nor text: line {line} has a zero byte"
        raise InputError(f"{cause}; remove it, or give the file's {option('encoding')}")
    return utf8, name.removesuffix("-sig")


def _national_encoding(data: bytes) -> str | None:
    """The encoding, such as GBK or Shift JIS, that makes known words of the file's first lines."""
    lines = [line[:1000] for line in data[:20_000].splitlines() if not line.isascii()][:12]

    def score(name: str) -> int:
        return sum(translated_letters(tidy(line.decode(name, "replace"))) for line in lines)

    names = [name for language in languages().values() for name in language.get("encodings", ())]
    scores = {name: score(name) for name in ("utf-8", "cp1252", *names)}
    best = max(scores, key=scores.__getitem__)
    return best if best in names and scores[best] > 1 else None


def _mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken


def lines_of(utf8: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(utf8), encoding="utf-8", newline="\n")


def read_text(utf8: bytes, notes: list[str]) -> Grid:
    _require_modest(utf8)
    opening = [line[:50_000] for line in islice(lines_of(utf8), limits.TITLE_ROWS + 100)]
    declared = re.fullmatch(r'"?sep=([\t;|,])"?\s*', opening[0], re.IGNORECASE) if opening else None
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda d: _score(opening, d))
    if delimiter == " ":
        return from_rows(split_aligned(lines_of(utf8)), delimiter=" ")
    grid = split_at(utf8, delimiter)
    before, last = ([b"", *utf8[-100_000:].split(b"\n")])[-2:]
    if last[-1:].isdigit() and 0 < last.count(mark := delimiter.encode()) < before.count(mark):
        notes.append("Warning: the last line is short and has no line end; it may be cut off.")
    return grid


def split_at(utf8: bytes, delimiter: str, shapes: MutableSequence[int] | None = None) -> Grid:
    """Short rows are padded. `shapes` receives each row's last line and its number of cells."""
    reader = csv.reader(lines_of(utf8), delimiter=delimiter, skipinitialspace=True)

    def measured(into: MutableSequence[int]) -> Iterator[list[str]]:
        for row in reader:
            into.extend((reader.line_num, len(row)))
            yield row

    try:
        grid = from_rows(reader if shapes is None else measured(shapes), delimiter=delimiter)
    except csv.Error:
        cause = "a cell is too long, or an earlier quotation mark is never closed"
        raise InputError(cause, f"line {reader.line_num}") from None
    if reader.line_num > len(grid):
        _require_closed_quotes(grid)
    return grid


def _require_modest(utf8: bytes) -> None:
    limits.require_size(utf8.count(b"\n"), 0)
    ends = np.flatnonzero(np.frombuffer(utf8, np.uint8) == ord("\n"))
    lengths = np.diff(ends, prepend=0, append=len(utf8))
    if lengths.max() > limits.LINE_BYTES:
        cause = f"is longer than the limit of {limits.LINE_BYTES:,} bytes"
        raise InputError(cause, f"line {lengths.argmax() + 1}")


def _score(lines: list[str], delimiter: str) -> tuple[float, int]:
    """How many lines split into values, then how many into equal numbers of cells."""
    if delimiter == " ":
        rows = [line.split() for line in lines if not re.search(r"[\t;|]|,\s", line)]
    else:
        rows = [next(csv.reader([line], delimiter=delimiter), []) for line in lines]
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
    for column in grid.columns:
        if (found := np.flatnonzero(matching(column, swallowed))).size:
            cause = "a quotation mark is not closed, so the rows after it run into one cell"
            raise InputError(cause, f"row {grid.rows[found[0]]}")
