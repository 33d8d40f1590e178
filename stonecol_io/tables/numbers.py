"""Columns of numbers: the decimal mark, missing values and loggers' error codes."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt, option
from cellmodel.inputs.numerals import plain, split_number
from stonecol_io.tables.grid import Cells, Floats, Grid, Mask, distinct, filled, matching, tidy
from stonecol_io.tables.measures import any_measure, is_unit

_PLAIN = r"^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$"
_LOOSE = re.compile(r"['(]?[-+−–]? ?[.,]?\d[\d.,'’]*(\s\d{3}[\d.,]*)*([eE][-+]?\d+)?[-)]?")
_MARKS = {"point": r"\.", "comma": ","}
_OTHER = {"point": "comma", "comma": "point"}
_ERROR_CODES = (
    -999, -999.25, -999.9, -999.99, -999.999, 999.99, 999.999, 6999, -6999, 7999, -7999, 9999,
    -9999, 9999.9, -9999.9, 9999.99, -9999.99, 99999, -99999, 999999, -999999, 32767, -32768,
)  # fmt: skip
MISSING = re.compile(r"(?i)[-–—.?*x]*|#.*|[-+]?(nan|inf)|n[./]?[ard]\.?|null|none|nil|nat|missing")


def is_number(text: str) -> bool:
    return len(text) < 40 and bool(_LOOSE.fullmatch(text if text.isascii() else tidy(text)))


def is_quantity(text: str) -> bool:
    """A number, with or without a unit."""
    match = re.fullmatch(r"(.*?\d) ?(%|[^\W\d_]\S*)", text[:60])
    unit = match and is_number(match[1]) and match[2]
    return is_number(text) or bool(unit and (unit == "%" or any_measure(unit)))


def _doubtful(mark: str) -> str:
    """1,234 or 1.234: a decimal, or a thousand and more."""
    return rf"^[^\d.,]*[1-9]\d{{0,2}}{_MARKS[mark]}\d{{3}}($|[^\d.,eE])"


def proves(cells: Cells, mark: str) -> bool:
    """Whether some cell can only be read with this decimal mark."""
    sign, other = _MARKS[mark], _MARKS[_OTHER[mark]]
    cells = cells.filter(matching(cells, rf"^[-+−–(']?[\d\s'’{other}]*{sign}\d+($|[^\d.,])"))
    return not matching(cells, _doubtful(mark)).all()


class DecimalMarks:
    """Settles 1,234 from the rest of its column, then from the table's other numbers."""

    def __init__(self, grid: Grid, numeric: Iterable[int], given: str | None) -> None:
        self.grid, self.numeric, self.given = grid, list(numeric), given
        self._proofs: dict[str, bool] = {}

    def _in_table(self, mark: str) -> bool:
        if mark not in self._proofs:
            self._proofs[mark] = any(proves(self.grid.columns[i], mark) for i in self.numeric)
        return self._proofs[mark]

    def _is_text(self, cells: Cells) -> bool:
        """Whether points may be the user's. A typed number has no trailing zero and no comma."""
        if self.grid.delimiter or matching(cells, r"\.\d\d0$").any():
            return True
        return self._in_table("comma") and not proves(cells, "point")

    def groups_thousands(self, cells: Cells, mark: str, metres: bool, growth: float) -> bool:
        """Whether `mark` separates thousands in this column. Raises InputError if unknown."""
        doubtful = matching(cells, _doubtful(mark))
        if not doubtful.any() or (mark == "point" and not self._is_text(cells)):
            return False
        if self.given:
            return self.given != mark
        other = _OTHER[mark]
        if matching(cells, rf"\d{_MARKS[mark]}\d{{3}}[.,]\d").any():
            return True
        # Nothing here is read to the whole metre and exceeds a kilometre.
        if metres or proves(cells, mark):
            return False
        if growth and (rises := _rising_as(cells, int(doubtful.argmax()), growth)):
            return rises == 1000
        whole = matching(cells, r"^[-+−]?[1-9]\d\d?$").any()
        if not proves(cells, other):
            if self._in_table(mark) and not self._in_table(other):
                return False
            if mark == "comma" and whole and self._in_table(other) and not self._in_table(mark):
                return True
            usual = self.grid.delimiter == "," or not whole
            if mark == "point" and usual and not self._in_table(other):
                return False
        example = excerpt(cells[int(doubtful.argmax())].as_py())
        cause = f"the {mark} in {example} may be a decimal mark or separate thousands"
        choices = " or ".join(option("decimal", mark) for mark in ("comma", "point"))
        raise InputError(f"{cause}; give {choices}")


def _rising_as(cells: Cells, row: int, growth: float) -> int:
    """1 or 1000: the factor on 1,440 as a decimal by which it rises from the cell before, or 0."""
    earlier = np.flatnonzero(filled(cells[:row]))
    before = _odd_number(cells[int(earlier[-1])].as_py())[0] if len(earlier) else np.nan
    value = _odd_number(cells[row].as_py())[0]
    return next((k for k in (1, 1000) if before <= k * value <= growth * before), 0)


@dataclass(frozen=True)
class Numbers:
    values: Floats  # NaN where there is none
    unreadable: Mask  # text, as opposed to a blank
    suffixes: dict[str, Mask]  # what follows the number, such as a unit: the cells that have it

    def sizes(self, unit: str, size: Callable[[str], float | None], rows: Any = ...) -> Floats:
        """Of each cell's unit: its own, or else the column's. NaN where `size` gives none."""
        found = np.full(len(self.values[rows]), size(unit), float)
        for own, cells in self.suffixes.items():
            found[cells[rows]] = size(own)
        return found


def read_numbers(
    cells: Cells, marks: DecimalMarks, metres: bool = False, growth: float = 0.0
) -> Numbers:
    """metres: no value is a thousand and more. growth: values rise, by at most this factor."""
    for mark, sign in (("point", "."), ("comma", ",")):
        if pc.any(pc.match_substring(cells, sign)).as_py() and marks.groups_thousands(
            cells, mark, metres, growth
        ):
            doubtful = matching(cells, _doubtful(mark))
            cells = pc.if_else(doubtful, pc.replace_substring(cells, sign, ""), cells)
    simple = matching(cells, _PLAIN)
    values = np.full(len(cells), np.nan)
    values[simple] = pc.replace_substring(cells.filter(simple), ",", ".").cast(pa.float64())
    odd = filled(cells) & ~simple
    suffixes = {}
    if odd.any():
        texts, which = distinct(cells.filter(odd))
        numbers, rests = zip(*map(_odd_number, texts), strict=True)
        values[odd] = np.array(numbers)[which]
        endings, ending = distinct(pa.array(rests, pa.string()))
        for index, rest in enumerate(endings):
            if rest:
                suffixes[rest] = np.zeros(len(cells), bool)
                suffixes[rest][odd] = ending[which] == index
    values[~np.isfinite(values)] = np.nan
    return Numbers(values, filled(cells) & np.isnan(values), suffixes)


def _odd_number(text: str) -> tuple[float, str]:
    """Grouped digits, typographic or accountants' minus signs, and a unit after the number."""
    text = (
        plain(tidy(text[:60]) if "  " not in text else "")
        .removeprefix("'")
        .removeprefix("=")
        .strip('"')
    )
    if negative := re.fullmatch(r"\(([\d., ]+)\)|([\d., ]+)-", text):
        text = "-" + (negative[1] or negative[2])
    # The column has settled that a lone comma is a decimal mark.
    text = re.sub(r"^([-+]? ?\d+),(\d+)(?![\d.,])", r"\1.\2", text)
    try:
        number, rest = split_number(text)
    except ValueError:
        return np.nan, ""
    return (number, rest) if not rest or is_unit(rest) else (np.nan, "")


def error_codes(values: Floats) -> Mask:
    """Values such as -9999, unless they continue the run of the readings on either side."""
    listed = np.isin(values, _ERROR_CODES)
    coded = listed | (np.abs(values) >= 1e9)
    sound, suspects = np.flatnonzero(~coded), np.flatnonzero(listed)
    if len(sound) and len(suspects):
        at = np.searchsorted(sound, suspects)
        before, after = (values[sound.take(i, mode="clip")] for i in (at - 1, at))
        code = values[suspects]
        # At either end of the record there is one neighbour, so it may lie further off.
        slack = np.abs(code) * np.where((at == 0) | (at == len(sound)), 0.1, 0.01)
        low, high = np.minimum(before, after) - slack, np.maximum(before, after) + slack
        coded[suspects] = ~((low <= code) & (code <= high))
    return coded
