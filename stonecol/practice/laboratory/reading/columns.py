"""The columns of a laboratory sheet, by role and as numbers."""

import re
from contextlib import suppress
from functools import partial

import numpy as np
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt, option
from cellmodel.wording import listing
from stonecol.practice.laboratory.reading.headings import (
    CLOCK,
    DIVISIONS,
    KINDS,
    heading,
    unit_size,
)
from stonecol_io.monitoring import ReadingOptions
from stonecol_io.tables import dates
from stonecol_io.tables.grid import Cells, Floats, Mask, filled, matching, sample
from stonecol_io.tables.numbers import DecimalMarks, error_codes, read_numbers
from stonecol_io.tables.table import Table, is_value

_USUAL = {"stress": "kPa", "time": "min", "cv": "m2/yr"}
_GROWTH = {"time": 25.0, "stress": 2.6}  # the most from one row to the next, which settles 1,440
RANGE = r"^[\d.,]+ ?(-|–|to) ?(\d)"  # 50 - 100, a step from one stress to the next


class Columns:
    """What is not clear about a column is kept in `doubts`, so that one message names it all."""

    def __init__(self, table: Table, options: ReadingOptions) -> None:
        self.table, self.body, self.options = table, table.body, options
        self.texts = table.headings
        if table.above and not options.columns and not any(map(is_value, table.above[-1])):
            # A heading may begin in the row above, as `Void` over `ratio` does.
            joined = [f"{a} {b}".strip() for a, b in zip(table.above[-1], self.texts, strict=False)]
            roles = [{heading(text).role for text in row} - {""} for row in (self.texts, joined)]
            self.texts = tuple(joined) if roles[0] <= roles[1] else self.texts
        self.headings = list(map(heading, self.texts))
        self.division = ""  # of a dial, where the title gives it
        self.doubts: list[InputError] = []
        self.used: set[int] = set()

    def keep(self, rows: Mask) -> None:
        self.body = self.body.where(rows)

    def key(self, index: int, row: int | None = None) -> str:
        where = [f"sheet {excerpt(self.body.sheet)}"] if self.body.sheet else []
        where += [] if row is None else [f"row {self.body.rows[row]}"]
        return ", ".join([*where, f"column {excerpt(self.texts[index] or index + 1)}"])

    def having(self, role: str) -> list[int]:
        found = (i for i, each in enumerate(self.headings) if each.role == role)
        return [i for i in found if filled(self.body.columns[i]).any()]

    def index(self, role: str) -> int | None:
        """The one column with this role. Several must agree, unless one is preferred."""
        found = self.having(role)
        for better in (
            lambda each: each.unit or role != "time",  # not the time of day
            lambda each: each.preferred,
            lambda each: not (each.stepwise or "natural" in each.words),
        ):
            found = [i for i in found if better(self.headings[i])] or found
        if len(found) > 1 and role not in ("step", "specimen", "date"):
            first, *others = (self.numbers(i) for i in found)
            slack = 0.01 * np.nanmax(abs(first), initial=0)
            if not self.doubts and any((abs(other - first) > slack).any() for other in others):
                names = listing([excerpt(self.texts[i]) for i in found])
                cause = f"columns {names} each give the {role}, and they differ"
                raise InputError(f"{cause}; name the one to use in {option('columns')}")
        return found[0] if found else None

    def cells(self, role: str) -> Cells:
        if (index := self.index(role)) is None:
            return None
        self.used.add(index)
        return self.body.columns[index]

    def read(self, role: str) -> Floats | None:
        return None if (index := self.index(role)) is None else self.numbers(index)

    def unit(self, index: int) -> str:
        each = self.headings[index]
        counted = DIVISIONS.fullmatch(each.unit) or (each.role == "dial" and not each.unit)
        return self.options.units.get(each.role) or (self.division if counted else each.unit)

    def numbers(self, index: int) -> Floats:
        """In kPa, m and s, or as a fraction. NaN where there is none."""
        self.used.add(index)
        each, cells, unit = self.headings[index], self.body.columns[index], self.unit(index)
        role = each.role
        if role == "time" and any(":" in text for text in sample(cells)):
            return self._clock(index)
        percent = matching(cells, r"\d ?%$")
        cells = pc.replace_substring_regex(cells, r" ?%$", "")
        cells = pc.replace_substring_regex(cells, RANGE, r"\2") if role == "stress" else cells
        numeric = [i for i, h in enumerate(self.headings) if h.role not in ("", "specimen", "date")]
        # A ratio, or a length in mm, is never a thousand here, so its mark is a decimal one.
        small = role == "cv" or (role not in _GROWTH and (unit_size(unit, role) or 1) >= 1e-3)
        try:
            marks = DecimalMarks(self.body, numeric, self.options.decimal)
            read = read_numbers(cells, marks, small, _GROWTH.get(role, 0.0))
        except InputError as error:
            self._doubt(error.cause, index)
            read = read_numbers(cells, DecimalMarks(self.body, [], "point"))
        read.suffixes["%"] = percent
        sizes = read.sizes(unit, partial(unit_size, role=role))
        values = np.where(error_codes(read.values) & (role != "time"), np.nan, read.values)
        if (np.isnan(sizes) & (abs(values) > 0)).any():
            usual = "0.002 mm" if DIVISIONS.fullmatch(each.unit) else _USUAL.get(role, "mm")
            hint = option("units", {role: usual})
            self._doubt(f"has no unit of {KINDS.get(role, role)}; give it, as in {hint}", index)
        elif role == "strain" and not percent.any() and role not in self.options.units:
            self._check_strain(index, np.nanmax(abs(values), initial=0))
        values = np.where(values == 0, 0.0, values * sizes)
        return np.sign(values) * -np.expm1(-abs(values)) if "natural" in each.words else values

    def _doubt(self, cause: str, index: int) -> None:
        self.doubts.append(InputError(cause, self.key(index)))

    def _check_strain(self, index: int, greatest: float) -> None:
        """A spreadsheet stores 12 % as 0.12, under a heading that says per cent."""
        percent = unit_size(self.unit(index), "strain") != 1
        if (
            greatest
            and percent != (greatest >= 1)
            and not (percent and len(self.having("strain")) > 2)
        ):
            either = " or ".join(option("units", {"strain": u}) for u in ("%", "fraction"))
            kind = "percentage" if percent else "fraction"
            self._doubt(
                f"reaches {greatest:g}, which is unlikely as a {kind}; give {either}", index
            )

    def times(self) -> Floats | None:
        """Elapsed times; or else those since the first row, from its dates and times of day."""
        index, day = self.index("time"), self.index("date")
        if index is not None and not self._is_time_of_day(index):
            return self.numbers(index)
        clocks = None if index is None else self.body.columns[index]
        days = clocks if day is None else self.body.columns[day]
        if days is None or not any(":" in text for text in sample(clocks or days)):
            return None
        found = []
        for order in dates.ORDERS:  # a test lasts days, and the wrong order makes them months
            with suppress(InputError):
                seconds = dates.read_dates(
                    days, self.body.rows, order, None if day is None else clocks
                )
                found += [seconds.seconds] if np.isfinite(seconds.seconds).any() else []
        if not found:
            cause = "holds times of day; add their dates, or the time since each load was put on"
            raise InputError(cause, self.key(day or 0 if index is None else index))
        self.used |= {i for i in (index, day) if i is not None}
        return min((each - np.nanmin(each) for each in found), key=np.nanmax)

    def _is_time_of_day(self, index: int) -> bool:
        texts = sample(self.body.columns[index][:3])
        if not texts or not all(":" in text for text in texts) or self.headings[index].preferred:
            return False
        clocks = (dates.clock(text, duration=True) for text in texts)
        return all(not clock or clock[0] > 600 for clock in clocks)

    def _clock(self, index: int) -> Floats:
        """Elapsed times as h:mm:ss. Excel saves one of a day or more as a date in 1900."""
        seconds, form = np.full(len(self.body), np.nan), self.headings[index].unit.lower()
        for row, text in enumerate(self.body.columns[index].to_pylist()):
            day = re.match(r"1900-01-(\d\d)T?", text)
            clock = (text[day.end() :] or "0:00:00") if day else text
            short = clock.count(":") == 1
            if (found := dates.clock(clock, duration=True)) and (
                not short or CLOCK.fullmatch(form)
            ):
                seconds[row] = found[0] / (60 if short and form.endswith("s") else 1)
                seconds[row] += 86400 * int(day[1]) if day else 0
            elif ":" in text:
                cause = f"{excerpt(text)} is not an elapsed time; give a number, or h:mm:ss"
                raise InputError(cause, self.key(index, row))
        return seconds
