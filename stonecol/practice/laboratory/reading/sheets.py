"""From a table to its steps, as written: one long table, or a column or a sheet for each step."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from cellmodel.errors import InputError, excerpt, option
from cellmodel.inputs import units
from stonecol.practice.laboratory import specimen as limits
from stonecol.practice.laboratory.reading.headings import KINDS, MEASURES, heading, stress_in
from stonecol.practice.laboratory.reading.options import checked, fact
from stonecol.practice.laboratory.reading.table import Table, as_steps
from stonecol_io.monitoring.ledger import counted, listed
from stonecol_io.tables.grid import Floats, Indices, distinct, filled

_FACTS = {
    "initial height": "height",
    "height": "height",
    "e0": "e0",
    "in situ stress": "in_situ_stress",
}
_DRAINAGE = {1: r"single|one|top only", 2: r"double|two|both|top and (bottom|base)"}


@dataclass
class Written:
    """One step, with its readings in the order of time."""

    stress: float
    values: Floats
    times: Floats | None


@dataclass
class Record:
    """One specimen, before its readings become strains."""

    name: str
    role: str  # what its readings are
    key: str  # and where
    steps: list[Written]
    facts: dict[str, float]
    notes: list[str] = field(default_factory=list)
    partial: bool = False  # one step, of a test that has a sheet for each


def records(table: Table, given: dict[str, float]) -> list[Record]:
    facts, name, stress = _title(table, given)
    name = name or table.body.sheet
    if named := as_steps(table):
        return [_wide(table, named, name, facts)]
    groups = {name: np.arange(len(table.body))}
    if (column := table.column("specimen")) is not None:
        names, which = distinct(table.body.columns[column])
        if len(names) > limits.SPECIMENS:
            raise InputError(f"names more than the limit of {limits.SPECIMENS} specimens")
        which = which[_last(filled(table.body.columns[column]))]
        groups = {names[i]: np.flatnonzero(which == i) for i in np.unique(which)}
    columns = _Columns(table, facts, stress or stress_in(table.body.sheet))
    found = [columns.record(name, rows) for name, rows in groups.items()]
    return [record for record in found if record.steps]


def _last(present: np.ndarray) -> Indices:
    """For each row, the last one so far that has a value: a blank takes the value above it."""
    return np.maximum.accumulate(np.where(present, np.arange(len(present)), 0))


def _title(table: Table, given: dict[str, float]) -> tuple[dict[str, float], str, str | None]:
    facts: dict[str, float] = {}
    name, stress = "", None
    # `Initial height` is preferred to `Height`, wherever it stands.
    for role, value in sorted(table.facts(), key=lambda pair: pair[0] == "height"):
        if role == "specimen":
            name = name or value
        elif role == "stress":
            stress = stress_in(value)
        elif role == "drainage":
            faces = [n for n, words in _DRAINAGE.items() if re.search(words, value.lower())]
            facts |= {"faces": faces[0]} if len(faces) == 1 else {}
        elif (key := _FACTS.get(role)) and key not in facts | given and re.match(r"\d", value):
            # A comma in a height or a void ratio can only be a decimal mark.
            value = value if key == "in_situ_stress" else value.replace(",", ".")
            facts[key] = fact(key, value, f"the title's {role}")
            table.notes.append(f"The {role} is read from the title.")
    return facts | given, name, stress


def _stress(text: str) -> float:
    try:
        return float(units.quantity(text, "pressure"))
    except ValueError as error:
        raise InputError(str(error), "a step's stress") from None


def _wide(table: Table, named: dict[int, str], name: str, facts: dict[str, float]) -> Record:
    clock = table.column("time")
    if clock is None or len({table.headings[i].role for i in named}) > 1:
        raise InputError("a column for each stress needs one column of times and one quantity")
    times, steps = table.numbers(clock), []
    for index, stress in named.items():
        values = table.numbers(index)
        if len(kept := np.flatnonzero(np.isfinite(values + times))):
            kept = kept[np.argsort(times[kept], kind="stable")]
            steps.append(Written(_stress(stress), values[kept], times[kept]))
    first = next(iter(named))
    return Record(name, table.headings[first].role, table.key(first), steps, facts)


class _Columns:
    """The columns of a long table, read once for all its specimens."""

    def __init__(self, table: Table, facts: dict[str, float], stress: str | None) -> None:
        self.table, self.facts, self.used = table, facts, {table.column("specimen")}
        present = [role for role in MEASURES if any(h.role == role for h in table.headings)]
        self.constants = {_FACTS[role]: self._read(role) for role in _FACTS if role != "height"}
        self.heights, self.voids = self._read("height"), self._read("void ratio")
        if self.heights is not None and len(present) > 1 and _constant(self.heights):
            self.constants["height"], self.heights = self.heights, None
            present.remove("height")
        tall = "height" in facts or self.constants["height"] is not None or "height" in present
        self.times = self._read("time")
        usable = [(role, at) for role in present if (at := table.column(role)) is not None]
        # With one row to a step, a movement may be that step's alone. A height never is.
        moved = ["settlement", "dial"] if self.times is None or not tall else []
        moved += ["strain"] if self.times is None else []
        usable.sort(key=lambda u: (u[0] in KINDS and not table.unit(u[1]), u[0] in moved))
        if not usable:
            raise InputError("has no readings of strain, settlement, height or void ratio")
        self.role, self.index = usable[0]
        self.used.add(self.index)
        self.values = table.numbers(self.index)
        self.stress, self.partial = self._stresses(stress), table.column("stress") is None
        self.labels = table.column("step")
        self.used.add(self.labels)
        spare = [
            excerpt(t) for i, t in enumerate(table.texts) if t.strip("-") and i not in self.used
        ]
        table.notes += [f"Not used: column {listed(spare, 12)}."] * bool(spare)

    def _read(self, role: str) -> Floats | None:
        self.used.add(index := self.table.column(role))
        return None if index is None else self.table.numbers(index)

    def _stresses(self, titled: str | None) -> Floats:
        table = self.table
        if (stress := self._read("stress")) is None:
            if titled:
                return np.full(len(self.values), _stress(titled))
            example = option("columns", "stress kPa,time min,settlement mm")
            cause = f"has no column of stress among {listed(map(excerpt, table.texts), 12)}"
            raise InputError(f"{cause}; name the columns in order, as in {example}")
        index = table.column("stress") or 0
        written = filled(table.body.columns[index])
        # With times, a step's stress may be written once.
        stress = stress if self.times is None else stress[_last(written)]
        lost = np.isfinite(self.values) & ~((stress >= 0) & (stress <= 1e6))
        first = heading(table.body.columns[index][0].as_py() + " height").role == "initial height"
        if first or not written[0]:  # the reading before any load
            stress[_last(written) == 0], lost[_last(written) == 0] = 0.0, False
        if lost.any():
            text = table.body.columns[index][row := int(lost.argmax())].as_py()
            cause = (
                f"{excerpt(text)} is not a stress from 0 to 1,000 MPa, but the row has a reading"
            )
            raise InputError(cause, table.key(index, row))
        return stress

    def record(self, name: str, rows: Indices) -> Record:
        table, notes = self.table, []
        facts = {
            key: checked(key, found[0], f"the column of {key.replace('_', ' ')}")
            for key, column in self.constants.items()
            if column is not None and len(found := column[rows][np.isfinite(column[rows])])
        }
        if self.times is not None:  # the reading before any load may have no time
            self.times[(self.stress == 0) & np.isnan(self.times)] = 0.0
        good = np.isfinite(self.values[rows] + (0 if self.times is None else self.times[rows]))
        if len(lost := rows[~good & np.isfinite(self.stress[rows])]):
            where = listed(map(str, table.body.rows[lost]))
            notes.append(
                f"{counted(len(lost), 'row')} with no reading or time passed over: {where}."
            )
        steps = self._steps(rows[good]) if good.any() else []
        if steps and self._unloaded(first := steps[0][0]):
            for key, column in (("height", self.heights), ("e0", self.voids)):
                if column is not None and np.isfinite(column[first]) and key not in facts:
                    facts[key] = checked(key, column[first], f"the first {key}")
        written = [
            Written(
                float(np.median(self.stress[each[len(each) // 2 :]])),
                self.values[each],
                None if self.times is None else self.times[each],
            )
            for each in steps
        ]
        key = table.key(self.index)
        return Record(name, self.role, key, written, facts | self.facts, notes, self.partial)

    def _unloaded(self, row: int) -> bool:
        return bool(self.stress[row] == 0 or (self.times is not None and self.times[row] == 0))

    def _steps(self, rows: Indices) -> list[Indices]:
        """The rows of each step, in the order of the test and of time."""
        if self.times is not None and np.sign(np.diff(self.times[rows])).sum() < -len(rows) / 2:
            rows = rows[::-1]  # the latest first
        if self.labels is None:
            stress = self.stress[rows]
            changes = abs(np.diff(stress)) > 0.02 * stress[1:]
        else:
            cells = self.table.body.columns[self.labels]
            names, which = distinct(cells)
            which = which[_last(filled(cells))]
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
            raise InputError(
                cause, self.table.key(self.table.column("time") or 0, rows[falls[0] + 1])
            )
        return rows[np.argsort(self.times[rows], kind="stable")]


def _constant(values: Floats) -> bool:
    return len(np.unique(values[np.isfinite(values)])) == 1
