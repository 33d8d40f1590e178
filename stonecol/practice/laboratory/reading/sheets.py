"""From a table to its steps, as written: one under another, side by side, or one to a sheet."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from cellmodel.errors import InputError, excerpt, option
from cellmodel.inputs import units
from cellmodel.notes import Note, notice, routine
from cellmodel.wording import listing
from stonecol.practice.laboratory import specimen as limits
from stonecol.practice.laboratory.reading.columns import Columns
from stonecol.practice.laboratory.reading.headings import (
    KINDS,
    MEASURES,
    Heading,
    heading,
    statements,
    stress_in,
)
from stonecol.practice.laboratory.specimen import checked, fact
from stonecol_io.monitoring import ReadingOptions
from stonecol_io.tables.grid import Floats, Indices, distinct, filled, last_written, matching
from stonecol_io.tables.measures import kind_of
from stonecol_io.tables.numbers import is_number
from stonecol_io.tables.table import Row, Table, is_units, raise_together

EXAMPLE_COLUMNS = "stress kPa,time min,settlement mm"
_FACTS = {"initial height": "height", "e0": "e0", "in situ stress": "in_situ_stress"}
_DRAINAGE = {1: r"single|one|top only", 2: r"double|two|both|top and (bottom|base)"}
_TOTALS = r"(?i)^(grand )?(totals?|sum|mean|average|max(imum)?|min(imum)?)\W*$"
_NUMERIC = r"""^['(="]*[-+−]?[.,]?\d"""
_BREAKS = 5_000  # rows of text among the readings that are looked into


@dataclass
class Written:
    """One step, with its readings in the order of time."""

    stress: float
    values: Floats
    times: Floats | None
    stated_cv: dict[str, float] = field(default_factory=dict)


@dataclass
class Record:
    """One specimen, or one step of it, before its readings become strains."""

    name: str
    heading: Heading  # of its readings
    key: str  # and where they are
    steps: list[Written]
    facts: dict[str, float]
    notes: list[Note] = field(default_factory=list)


@dataclass
class _Title:
    """What stands above the table, or above one block of it."""

    name: str = ""
    stress: float = np.nan
    division: str = ""
    facts: dict[str, float] = field(default_factory=dict)


def records(table: Table, options: ReadingOptions, given: dict[str, float]) -> list[Record]:
    """`given` are facts that replace the file's."""
    totals = np.any([matching(column, _TOTALS) for column in table.body.columns[:2]], axis=0)
    sheet = Columns(table, options)
    sheet.keep(table.body.occupied() & ~totals)
    spaced = table.body.delimiter == " "
    title = _title([[line] for line in table.title] if spaced else list(table.above), given)
    sheet.division = title.division
    if len(stresses := _stresses_over(sheet)) > 1:
        found = [_side_by_side(sheet, stresses, title)]
    elif any(map(sheet.having, MEASURES)) and any(map(sheet.having, ("stress", "time", "date"))):
        if np.isnan(title.stress) and (named := stress_in(table.body.sheet)):
            title.stress = _stress(named[0])
        found = _Long(sheet, title, given).records()
    else:
        return []
    spare = [excerpt(t) for i, t in enumerate(sheet.texts) if t.strip("-") and i not in sheet.used]
    for record in found:
        record.facts |= given
        if spare:
            record.notes.append(routine("column unused", "Not used: column {names}.", names=spare))
    return [record for record in found if record.steps]


def _title(rows: list[Row], given: dict[str, float]) -> _Title:
    title = _Title()
    # `Initial height` is preferred to `Height`, wherever it stands.
    for role, value in sorted(statements(rows), key=lambda pair: pair[0] in MEASURES):
        key = {"height": "height", "void ratio": "e0", **_FACTS}.get(role)
        if role == "specimen":
            title.name = title.name or value
        elif role == "stress" and (named := stress_in(value)):
            title.stress = _stress(named[0])
        elif role == "division":
            title.division = value
        elif role == "drainage":
            faces = [n for n, words in _DRAINAGE.items() if re.search(words, value.lower())]
            title.facts |= {"faces": faces[0]} if len(faces) == 1 else {}
        elif key and key not in title.facts | given and re.match(r"\.?\d", value):
            # A comma in a height or a void ratio can only be a decimal mark.
            value = value if key == "in_situ_stress" else value.replace(",", ".")
            title.facts[key] = fact(key, value, f"the title's {role}")
    return title


def _stress(text: str) -> float:
    try:
        return float(units.quantity(text, "pressure"))
    except ValueError as error:
        raise InputError(str(error), "a step's stress") from None


def _stresses_over(sheet: Columns) -> dict[int, str]:
    """The stress of each column that has its own, from its heading or a row above that."""
    table = sheet.table
    if sheet.having("stress") and len(sheet.having("time")) < 2:
        return {}
    for row in (table.headings, *table.above[:-4:-1]):
        found, unit = {}, None
        for i, (cell, after) in enumerate(pairwise([*row, ""])):
            for label in map(heading, (table.groups[i] if row is table.headings else "", cell)):
                if label.role == "stress":
                    unit = sheet.options.units.get("stress") or label.unit
            if named := stress_in(cell):
                found[i] = named[0]
            elif is_number(cell) and (unit is not None or kind_of(after) == "pressure"):
                found[i] = f"{cell} {unit or (after if kind_of(after) else '')}"
        if len(found) > 1 and row is table.headings:
            return found
        if len(found) > 1:  # each holds until the next
            starts = (max((j for j in found if j <= i), default=None) for i in range(len(row)))
            return {i: found[j] for i, j in enumerate(starts) if j is not None}
    return {}


def _side_by_side(sheet: Columns, stresses: dict[int, str], title: _Title) -> Record:
    """Each step has a column of readings, and takes the nearest times on its left."""
    cells = (cell for row in sheet.table.above[::-1] for cell in row if cell)
    asked = [Heading(role, unit) for role, unit in sheet.options.units.items() if role in MEASURES]
    general = next((h for h in (*asked, *map(heading, cells)) if h.role in MEASURES), Heading())
    for index in stresses:
        named = stress_in(sheet.texts[index])
        own = named[1] if named else sheet.headings[index]
        if not own.role and (named or is_number(sheet.texts[index])):
            own = replace(general, unit=general.unit or own.unit)
        sheet.headings[index] = own
    role = next((role for role in MEASURES if set(sheet.having(role)) & set(stresses)), None)
    if not role:
        hint = option("units", {"settlement": "mm"})
        cause = f"does not say what it holds; give that, as in {hint}"
        raise InputError(cause, sheet.key(min(stresses)))
    if not (clocks := sheet.having("time")):
        raise InputError("has a column for each stress, but no column of times")
    steps, own_columns = [], [i for i in sheet.having(role) if i in stresses]
    for index in own_columns:
        times = sheet.numbers(max((i for i in clocks if i < index), default=clocks[0]))
        values = sheet.numbers(index)
        if len(kept := np.flatnonzero(np.isfinite(values + times))):
            kept = kept[np.argsort(times[kept], kind="stable")]
            steps.append(Written(_stress(stresses[index]), values[kept], times[kept]))
    raise_together(sheet.doubts)
    first, name = own_columns[0], title.name or sheet.body.sheet
    return Record(name, sheet.headings[first], sheet.key(first), steps, title.facts)


class _Long:
    """A table with a row for each reading, read once for all its specimens."""

    def __init__(self, sheet: Columns, title: _Title, given: dict[str, float]) -> None:
        self.sheet, self.notes = sheet, list[Note]()
        self.titles, self.block = self._blocks(title, given)
        present = [role for role in MEASURES if sheet.having(role)]
        self.constants = {key: sheet.read(role) for role, key in _FACTS.items()}
        self.heights, self.voids = sheet.read("height"), sheet.read("void ratio")
        if self.heights is not None and len(present) > 1 and _constant(self.heights):
            self.constants["height"], self.heights = self.heights, None
            present.remove("height")
        tall = "height" in [*title.facts, *given, *present] or self.constants["height"] is not None
        self.times = sheet.times()
        usable = [(role, at) for role in present if (at := sheet.index(role)) is not None]
        # With one row to a step, a movement may be that step's alone. A height never is.
        moved = ["settlement", "dial"] if self.times is None or not tall else []
        moved += ["strain"] if self.times is None else []
        usable.sort(key=lambda u: (u[0] in KINDS and not sheet.unit(u[1]), u[0] in moved))
        if not usable:
            raise InputError("has no readings of strain, settlement, height or void ratio")
        role, self.index = usable[0]
        self.values, stress = sheet.numbers(self.index), sheet.read("stress")
        hint = f"the specimen's height is not known; give it, as in {option('height', '20 mm')}"
        if sheet.doubts:
            raise_together(sheet.doubts + ([] if tall or role not in KINDS else [InputError(hint)]))
        self.stress, self.labels = self._stresses(stress), sheet.cells("step")
        with_units = (i for i in sheet.having("cv") if sheet.unit(i))
        self.stated = {_method(sheet.headings[i]): sheet.numbers(i) for i in with_units}

    def _blocks(self, title: _Title, given: dict[str, float]) -> tuple[list[_Title], Indices]:
        """Takes out the titles and headers between blocks. Gives the titles, and each row's."""
        sheet, titles = self.sheet, [title]
        body, roles = sheet.body, [each.role for each in sheet.headings]
        read = [body.columns[i] for i, r in enumerate(roles) if r in ("stress", "time", *MEASURES)]
        numeric = np.array([matching(cells, _NUMERIC) for cells in read])
        worded = (np.array([filled(cells) for cells in read]) & ~numeric).any(0) | ~numeric.any(0)
        worded |= matching(body.columns[0], r"^\pL") & ~numeric.all(0)
        block, kept = np.zeros(len(body), np.intp), np.ones(len(body), bool)
        for at in np.flatnonzero(worded)[:_BREAKS].tolist():
            row = [cells[at].as_py() for cells in body.columns]
            own = [heading(cell).role for cell in row]
            if (
                not any(map(is_number, row))
                and {*own} & {"stress", "time"}
                and {*own} & {*MEASURES}
            ):
                if [cell.casefold() for cell in row] != [c.casefold() for c in sheet.table.header]:
                    if all(mine in ("", role) for mine, role in zip(own, roles, strict=True)):
                        cause = "the headings change; give each table its own sheet or file"
                        raise InputError(cause, f"row {body.rows[at]}")
                    template = "Not read: another table, from row {row}."
                    self.notes.append(notice("second table", template, row=body.rows[at]))
                    kept[at:] = False
                    break
                kept[at] = False
                continue
            said, last = (
                _title([[" ".join(row)] if body.delimiter == " " else row], given),
                titles[-1],
            )
            said.name = "" if "specimen" in roles else said.name
            said.stress = np.nan if "stress" in roles else said.stress
            if said.name or said.stress >= 0 or said.facts:
                stress = said.stress if said.stress >= 0 else last.stress
                # A new specimen starts afresh; within one, the first statement of a fact holds.
                new = said.name not in ("", last.name)
                facts = said.facts if new else said.facts | last.facts
                titles.append(_Title(said.name or last.name, stress, "", facts))
                block[at:], kept[at] = len(titles) - 1, False
            elif is_units(row):
                kept[at] = False
        sheet.keep(kept)
        return titles, block[kept]

    def _stresses(self, stress: Floats | None) -> Floats:
        sheet = self.sheet
        if stress is None:
            return np.array([title.stress for title in self.titles])[self.block]
        cells = sheet.cells("stress")
        written = filled(cells)
        # With times, a step's stress may be written once.
        stress = stress if self.times is None else stress[last_written(written)]
        lost = np.isfinite(self.values) & ~((stress >= 0) & (stress <= 1e6))
        if not written[0] or heading(f"{cells[0]} height").role == "initial height":
            before = last_written(written) == 0  # the reading before any load
            stress[before], lost[before] = 0.0, False
        if lost.any():
            text = excerpt(cells[row := int(lost.argmax())].as_py())
            cause = f"{text} is not a stress from 0 to 1,000 MPa, but the row has a reading"
            raise InputError(cause, sheet.key(sheet.index("stress") or 0, row))
        return stress

    def records(self) -> list[Record]:
        if (cells := self.sheet.cells("specimen")) is not None:
            names, which = distinct(cells)
            which = which[last_written(filled(cells))]
        else:
            names = list(dict.fromkeys(title.name for title in self.titles))
            which = np.array([names.index(title.name) for title in self.titles])[self.block]
        if len(names) > limits.SPECIMENS:
            raise InputError(f"names more than the limit of {limits.SPECIMENS} specimens")
        return [self._record(names[i], np.flatnonzero(which == i)) for i in np.unique(which)]

    def _record(self, name: str, rows: Indices) -> Record:
        sheet, notes = self.sheet, list(self.notes)
        facts = {
            key: checked(key, found[0], f"the column of {key.replace('_', ' ')}")
            for key, column in self.constants.items()
            if column is not None and len(found := column[rows][np.isfinite(column[rows])])
        }
        if self.times is not None:  # the reading before any load may have no time
            self.times[(self.stress == 0) & np.isnan(self.times)] = 0.0
        good = np.isfinite(self.values[rows] + (0 if self.times is None else self.times[rows]))
        if len(lost := rows[~good & np.isfinite(self.stress[rows])]):
            where = listing([*map(str, sheet.body.rows[lost])])
            template = "Passed over, with no reading or time: row {where}."
            notes.append(notice("rows skipped", template, where=where))
        steps = self._steps(rows[good]) if good.any() else []
        first = steps[0][0] if steps else 0
        if steps and (
            self.stress[first] == 0 or (self.times is not None and not self.times[first])
        ):
            for key, column in (("height", self.heights), ("e0", self.voids)):
                if column is not None and column[first] > 0 and key not in facts:
                    facts[key] = checked(key, column[first], f"the first {key}")
        written = [
            Written(
                float(np.median(self.stress[each[len(each) // 2 :]])),
                self.values[each],
                None if self.times is None else self.times[each],
                {
                    m: cv[each][cv[each] > 0][0]
                    for m, cv in self.stated.items()
                    if any(cv[each] > 0)
                },
            )
            for each in steps
        ]
        facts |= self.titles[self.block[rows[-1]]].facts
        name = name or ("" if len(steps) == 1 else sheet.body.sheet)
        return Record(
            name, sheet.headings[self.index], sheet.key(self.index), written, facts, notes
        )

    def _steps(self, rows: Indices) -> list[Indices]:
        """The rows of each step, in the order of the test and of time."""
        if self.times is not None and np.sign(np.diff(self.times[rows])).sum() < -len(rows) / 2:
            rows = rows[::-1]  # the latest first
        if self.labels is None:
            stress = self.stress[rows]
            changes = abs(np.diff(stress)) > 0.02 * stress[1:]
        else:
            names, which = distinct(self.labels)
            which = which[last_written(filled(self.labels))]
            if all(names[i].isdecimal() for i in np.unique(which[rows])):
                order = np.array([int(n[:9]) if n.isdecimal() else 0 for n in names])
                rows = rows[np.argsort(order[which[rows]], kind="stable")]
            # A label such as `Loading` may cover several stresses.
            changes = np.diff(which[rows]) != 0
            jumps = abs(np.diff(self.stress[rows])) > 0.02 * self.stress[rows][1:]
            changes |= jumps & (True if self.times is None else np.diff(self.times[rows]) < 0)
        if changes.sum() >= limits.STEPS:
            cause = f"has more than the limit of {limits.STEPS} steps"
            raise InputError(f"{cause}; if the stress is a measured one, add a column of steps")
        bounds = [0, *(np.flatnonzero(changes) + 1), len(rows)]
        return [self._in_time(rows[a:b]) for a, b in pairwise(bounds)]

    def _in_time(self, rows: Indices) -> Indices:
        if self.times is None:
            return rows
        falls = np.flatnonzero(np.diff(self.times[rows]) < 0)
        if len(falls) and self.labels is None:
            cause = "the time goes back while the stress stays; give the time since the step began"
            if np.isnan(self.stress[rows[0]]):
                raise no_stress(self.sheet.key(self.index))
            raise InputError(
                cause, self.sheet.key(self.sheet.index("time") or 0, rows[falls[0] + 1])
            )
        return rows[np.argsort(self.times[rows], kind="stable")]


def no_stress(key: str) -> InputError:
    cause = "no column, title or sheet's name gives the stress of each step; name the columns"
    return InputError(f"{cause} in order, as in {option('columns', EXAMPLE_COLUMNS)}", key)


def _method(cv: Heading) -> str:
    if cv.words & {"log", "t50", "50", "casagrande"}:
        return "log time"
    return "root time" if cv.words & {"root", "sqrt", "√", "t90", "90", "taylor"} else "cv"


def _constant(values: Floats) -> bool:
    return len(np.unique(values[np.isfinite(values)])) == 1
