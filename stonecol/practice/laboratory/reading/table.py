"""A sheet's table: its header, the facts written above it, and its columns as numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt, option, suggestion
from stonecol.practice.laboratory.reading.headings import (
    KINDS,
    MEASURES,
    ROLES,
    Heading,
    heading,
    is_unit,
    stress_in,
    unit_size,
)
from stonecol_io.monitoring import ReadingOptions
from stonecol_io.monitoring.ledger import listed
from stonecol_io.tables import dates, limits
from stonecol_io.tables.grid import Floats, Grid, filled, matching, sample, tidy
from stonecol_io.tables.numbers import DecimalMarks, error_codes, is_number, read_numbers

_TOTALS = r"(?i)^(grand )?(totals?|sum|mean|average|max(imum)?|min(imum)?)\W*$"
_USUAL = {"stress": "kPa", "time": "min"}


@dataclass
class Table:
    title: list[list[str]]  # the rows above the header
    texts: list[str]  # the headings as written
    headings: list[Heading]
    body: Grid
    options: ReadingOptions
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        numeric = [i for i, h in enumerate(self.headings) if h.role not in ("", "specimen")]
        self.marks = DecimalMarks(self.body, numeric, self.options.decimal)

    def key(self, index: int, row: int | None = None) -> str:
        where = [f"sheet {excerpt(self.body.sheet)}"] * bool(self.body.sheet)
        where += [] if row is None else [f"row {self.body.rows[row]}"]
        return ", ".join([*where, f"column {excerpt(self.texts[index] or index + 1)}"])

    def column(self, role: str) -> int | None:
        """The one column with this role. Several must agree, unless one is preferred."""
        found = [i for i, each in enumerate(self.headings) if each.role == role]
        found = [i for i in found if filled(self.body.columns[i]).any()]
        if role == "time":  # not the time of day
            found = [i for i in found if self.headings[i].unit] or found
        found = [i for i in found if self.headings[i].preferred] or found
        if len(found) > 1 and role not in ("step", "specimen"):
            first, *others = (self.numbers(i) for i in found)
            slack = 0.01 * np.nanmax(abs(first), initial=0)
            if any((abs(other - first) > slack).any() for other in others):
                names = listed(excerpt(self.texts[i]) for i in found)
                cause = f"columns {names} each give the {role}, and they differ"
                raise InputError(f"{cause}; name the one to use in {option('columns')}")
        return found[0] if found else None

    def unit(self, index: int) -> str:
        each = self.headings[index]
        return self.options.units.get(each.role) or each.unit

    def numbers(self, index: int) -> Floats:
        """In kPa, m and s, or as a fraction. NaN where there is none."""
        role, cells, unit = self.headings[index].role, self.body.columns[index], self.unit(index)
        if role == "time" and any(":" in text for text in sample(cells)):
            return self._clock(index)
        percent = matching(cells, r"\d ?%$")
        cells = pc.replace_substring_regex(cells, r" ?%$", "")
        try:
            # A ratio, or a length in mm, is never a thousand here, so its mark is a decimal one.
            small = role not in ("stress", "time") and (unit_size(unit, role) or 1) >= 1e-3
            read = read_numbers(cells, self.marks, small)
        except InputError as error:
            raise InputError(error.cause, self.key(index)) from None
        sizes = np.full(len(cells), unit_size(unit, role) or np.nan)
        for suffix, where in {**read.suffixes, "%": percent}.items():
            sizes[where] = unit_size(suffix, role) or np.nan
        values = np.where(error_codes(read.values) & (role != "time"), np.nan, read.values)
        if len(bare := np.flatnonzero(np.isnan(sizes) & (abs(values) > 0))):
            example = option("units", {role: _USUAL.get(role, "mm")})
            cause = f"has no unit of {KINDS.get(role, role)}; give it, as in {example}"
            raise InputError(cause, self.key(index, bare[0] if unit else None))
        if role == "strain" and not percent.any() and role not in self.options.units:
            self._require_clear_strain(index, np.nanmax(abs(values), initial=0))
        return np.where(values == 0, 0.0, values * sizes)

    def _require_clear_strain(self, index: int, greatest: float) -> None:
        """A spreadsheet stores 12 % as 0.12, under a heading that says per cent."""
        percent = unit_size(self.unit(index), "strain") != 1
        if greatest and percent != (greatest >= 1):
            either = " or ".join(option("units", {"strain": u}) for u in ("%", "fraction"))
            kind = "percentage" if percent else "fraction"
            cause = f"reaches {greatest:g}, which is unlikely as a {kind}"
            raise InputError(f"{cause}; give {either}", self.key(index))

    def _clock(self, index: int) -> Floats:
        """Elapsed times as h:mm:ss. Excel saves one of a day or more as a date in 1900."""
        seconds = np.full(len(self.body), np.nan)
        for row, text in enumerate(self.body.columns[index].to_pylist()):
            day = re.match(r"1900-01-(\d\d)T?", text)
            clock = (text[day.end() :] or "0:00:00") if day else text
            if clock.count(":") == 2 and (found := dates.clock(clock, duration=True)):
                seconds[row] = found[0] + (86400 * int(day[1]) if day else 0)
            elif ":" in text:
                cause = f"{excerpt(text)} is not an elapsed time; give a number, or h:mm:ss"
                raise InputError(cause, self.key(index, row))
        if np.nanmin(seconds[:3], initial=np.inf) > 600 and not self.headings[index].preferred:
            cause = "holds times of day; add a column of the time since each load was put on"
            raise InputError(cause, self.key(index))
        return seconds

    def facts(self) -> Iterator[tuple[str, str]]:
        """Each role that the title states, and its value with any unit."""
        for row in self.title:
            cells = [tidy(cell) for cell in row if cell]
            if self.body.delimiter == " ":
                cells = [" ".join(cells)]
            cells = [part for cell in cells for part in re.split(r"[,;] (?=\D+[:=])", cell)]
            for i, cell in enumerate(cells):
                inline = re.fullmatch(r"([^:=]+)[:=] ?(.+)|(.+?) ([\d.,]+ ?[a-zA-Z]*)", cell[:200])
                label, value = filter(None, inline.groups()) if inline else (cell, "")
                after = [*cells[i + 1 + (not value) :], ""][0]
                value = value or [*cells[i + 1 :], ""][0]
                found = heading(label)
                if found.role == "in situ stress" and not re.search("(?i)effective|['′’]", label):
                    continue  # it may be the total stress
                if found.role and value and not re.search(r"(?i)\b(final|end|current)", label):
                    unit = found.unit or after * is_unit(after)
                    bare = is_number(value) and found.role in KINDS
                    yield found.role, f"{value} {unit}".strip() if bare else value


def _is_value(cell: str) -> bool:
    return bool(re.match(r"['(=\"]*[-+−]?[.,]?\d", cell))


def _is_header(cells: list[str]) -> bool:
    roles = {heading(cell).role for cell in cells if cell}
    if "time" in roles and sum(bool(stress_in(cell)) for cell in cells) > 1:
        return True
    plain = not any(map(is_number, cells))
    return plain and bool(roles & {*MEASURES}) and bool(roles & {"stress", "time"})


def _with_units(header: list[str], under: list[str]) -> list[str] | None:
    """The header joined to the row below it, if that holds units or the rest of its words."""
    if any(map(_is_value, under)) or not any(under):
        return None
    bare = [re.sub(r"^[(\[](.*)[)\]]$", r"\1", tidy(cell)) for cell in under]
    joined = [
        f"{top} ({low})" if is_unit(low) else f"{top} {low}".strip()
        for top, low in zip(header, bare, strict=True)
    ]
    if any(map(is_unit, bare)):
        return joined
    alone = [*header, *(under if _is_header(under) else ())]
    return (
        joined
        if {heading(t).role for t in alone} <= {"", *(heading(t).role for t in joined)}
        else None
    )


def _named(rows: list[list[str]], columns: list[str]) -> tuple[int, int, list[str]] | None:
    for text in columns:
        if text not in ("", "-") and not heading(text).role and not stress_in(text):
            cause = f"{excerpt(text)} is not known; {suggestion(text, ROLES)}"
            raise InputError(cause, option("columns"))
    texts = (columns + [""] * len(rows[0]))[: len(rows[0])]
    read = [i for i, text in enumerate(texts) if heading(text).role in ("time", *MEASURES)]
    for at, row in enumerate(rows):
        if read and len(columns) <= len(row) and all(_is_value(row[i]) for i in read):
            return at, at, texts
    return None


def _located(rows: list[list[str]]) -> tuple[int, int, list[str]] | None:
    """The header's first row, the first row under it, and its texts."""
    for at, row in enumerate(rows[:-1]):
        joined = _with_units(row, rows[at + 1])
        several = sum(map(bool, row)) > 1
        if joined and several and not any(map(is_number, row)) and _is_header(joined):
            return at, at + 2, joined
        if _is_header(row) and any(any(map(_is_value, r)) for r in rows[at + 1 : at + 4]):
            return at, at + 1, row
    return None


def find_table(grid: Grid, options: ReadingOptions) -> Table | None:
    grid = grid.unmerged().where(grid.occupied())
    rows = grid.head(limits.TITLE_ROWS + 2)
    if not rows:
        return None
    if not (found := _named(rows, list(options.columns)) if options.columns else _located(rows)):
        return None
    top, first, texts = found
    body = grid.after(first)
    totals = np.any([matching(column, _TOTALS) for column in body.columns[:2]], axis=0)
    headings = [heading(text) for text in texts]
    return Table(rows[:top], texts, headings, body.where(~totals), options)


def as_steps(table: Table) -> dict[int, str]:
    """Gives a role to each column that is named by its stress, and returns those stresses."""
    named = {i: stress for i, text in enumerate(table.texts) if (stress := stress_in(text))}
    if len(named) < 2:
        return {}
    cells = (cell for row in table.title[::-1] for cell in row if cell)
    titled = next((h for h in map(heading, cells) if h.role in MEASURES), None)
    given = [Heading(role, unit) for role, unit in table.options.units.items() if role in MEASURES]
    for index in named:
        rest = re.sub(
            r"(?i)(\bat\b|@)? ?\(?[\d.,]+ ?[A-Za-z][\w/²]*\)?", "", table.texts[index], count=1
        )
        own = heading(rest)
        if not (meaning := own if own.role in MEASURES else given[0] if given else titled):
            example = option("units", {"settlement": "mm"})
            raise InputError(
                f"does not say what it holds; give that, as in {example}", table.key(index)
            )
        table.headings[index] = replace(meaning, unit=meaning.unit or own.unit)
    table.__post_init__()
    return named
