"""What each column of an exported table is, in our units and signs. Nothing unclear is guessed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from cellmodel.errors import InputError, excerpt, option, suggestion
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, notice, routine
from stonecol_io.monitoring.headings import split_unit
from stonecol_io.tables.grid import Indices, filled
from stonecol_io.tables.measures import measure
from stonecol_io.tables.numbers import DecimalMarks, read_numbers
from stonecol_io.tables.opening import open_source
from stonecol_io.tables.table import Table, Vocabulary, find_table

FILE_BYTES, COLUMNS, _TIMES_AT_MOST = 20_000_000, 200, 2_000
_EXAMPLES = {"time": "time [d]", "length": "settlement_soil [mm]", "pressure": "u_soil [kPa]"}
_TIME = re.compile(r"(?i)^(elapsed |consolidation )?(time|t|days?)$")
_SETTLEMENT = re.compile(r"(?i)settlement|vertical displacement|^u[_ ]?[yz]\b|^\|u\|")
_UPRIGHT = re.compile(r"(?i)u[_ ]?([yz])\b")
_EXCESS = re.compile(r"(?i)excess|^epp\b|^epwp\b")
_COUNTER = re.compile(r"(?i)^(point|step|phase|stage|index|no\.?|#)$")


@dataclass(frozen=True, eq=False)
class Curve:
    """In m or kPa, compression positive. `columns` are the result columns that it may be."""

    label: str
    values: Array
    columns: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Export:
    name: str
    times: Array
    curves: tuple[Curve, ...]
    notes: tuple[Note, ...]


def read_export(
    path: str | PathLike[str],
    case: Case,
    columns: Mapping[str, str] | None = None,
    compression: str | None = None,
    decimal: str | None = None,
) -> Export:
    """Read another program's curves for this case.

    Args:
        path: a text table or a workbook with one sheet. Its units stand in its header.
        case: the case that the other program solved.
        columns: maps a heading, or a position from "1", to `time`, a result column or `ignore`,
            with a unit in brackets if the file has none: `{"2": "settlement_soil [mm]"}`.
        compression: its sign in the file, `positive` or `negative`, where that is unclear.
        decimal: the file's decimal mark, `point` or `comma`, where that is unclear.

    Returns:
        The curves in s, m and kPa, compression positive, for `check` or `compare`.
    """
    for keyword, value, choices in (
        ("compression", compression, ("positive", "negative")),
        ("decimal", decimal, ("point", "comma")),
    ):
        if value not in (None, *choices):
            cause = f"must be {' or '.join(choices)}, not {excerpt(value)}"
            raise InputError(cause, option(keyword))
    try:
        table = _Exported(_table(path, _targets(case)), decimal)
        return _interpret(Path(path).name, table, case, columns or {}, compression)
    except InputError as error:
        raise error.found_in(str(path)) from None


def _table(path: str | PathLike[str], targets: dict[str, str]) -> Table:
    def kind(heading: str) -> str:
        role = _recognised(split_unit(heading)[0], targets)
        return "axis" if role == ("time",) else "value" if role else ""

    grids = open_source(path, Vocabulary(kind), limit=FILE_BYTES).grids
    used = [grid for grid in grids if grid.occupied().any()] or grids[:1]
    if len(used) != 1:
        raise InputError(f"has {len(used)} sheets in use; save the curve's sheet alone")
    if len(used[0].columns) > COLUMNS:
        raise InputError(f"has {len(used[0].columns):,} columns; the limit is {COLUMNS}")
    return find_table(used[0], Vocabulary(kind))


class _Exported:
    def __init__(self, table: Table, decimal: str | None) -> None:
        self.labels, self.units = zip(*map(split_unit, table.headings), strict=True)
        self.body = table.body.where(table.body.occupied())
        self.marks = DecimalMarks(self.body, range(len(self.labels)), decimal)

    def numbers(self, index: int, unit: str, kind: str) -> Array:
        """In m, kPa or s, by a cell's own unit or else the column's. NaN where there is none."""
        try:
            found = read_numbers(
                self.body.columns[index], self.marks, growth=25 if kind == "time" else 0
            )
        except InputError as error:
            raise InputError(error.cause, self.name(index)) from None
        unit = unit or ("d" if self.labels[index].lower() in ("day", "days") else "")
        sizes = found.sizes(unit, partial(_size, kind=kind))
        if (np.isnan(sizes) & np.isfinite(found.values)).any():
            wrong = next((own for own in (*found.suffixes, unit) if not _size(own, kind)), "")
            problem = (
                f"has the unit {excerpt(wrong)}, which is no {kind}" if wrong else "has no unit"
            )
            advice = f"give one, as in {_naming(index, _EXAMPLES[kind])}"
            raise InputError(f"{problem}; {advice}", self.name(index))
        return found.values * sizes

    def name(self, index: int) -> str:
        return f"column {index + 1}" + (f" ({self.labels[index]})" if self.labels[index] else "")


def _interpret(
    name: str, table: _Exported, case: Case, mapping: Mapping[str, str], compression: str | None
) -> Export:
    targets = _targets(case)
    stated = {_position(table, key): _stated(value, targets) for key, value in mapping.items()}
    roles = {i: _recognised(label, targets) for i, label in enumerate(table.labels)}
    upright = {i: m[1].lower() for i, x in enumerate(table.labels) if (m := _UPRIGHT.match(x))}
    if "z" in upright.values():  # a 3D run, in which y is horizontal
        roles |= {i: () for i, axis in upright.items() if axis == "y" and "u_y" not in targets}
    if any(role == ("time",) for role, _ in stated.values()):
        roles = {i: () if role == ("time",) else role for i, role in roles.items()}
    roles |= {i: role for i, (role, _) in stated.items()}
    units = dict(enumerate(table.units)) | {i: unit for i, (_, unit) in stated.items() if unit}
    clocks = [i for i, role in roles.items() if role == ("time",)]
    if len(clocks) != 1:
        cause = f"has {len(clocks)} columns that are clearly the time; name the one to use"
        raise InputError(f"{cause}, as in {_naming(0, 'time [d]')}")
    used = [i for i, role in roles.items() if role and role != ("time",)]
    if not used:
        cause = "has no column that is clearly a settlement or an excess pore pressure; name one"
        raise InputError(f"{cause}, as in {_naming(1, 'settlement_soil [mm]')}")

    notes = [
        routine("column unused", "{column} is not used.", column=table.name(i))
        for i, role in roles.items()
        if not (role or i in stated or _COUNTER.match(table.labels[i]))
        and filled(table.body.columns[i]).any()
    ]
    times = table.numbers(clocks[0], units[clocks[0]], "time")
    rows = _rows(table, clocks[0], times, notes)
    curves = []
    for i in used:
        kind, column = "pressure" if roles[i][0].endswith("_kPa") else "length", table.name(i)
        values = table.numbers(i, units[i], kind)[rows]
        if np.isnan(values).all():
            notes.append(notice("column empty", "{column} holds no numbers.", column=column))
            continue
        ours = f"{table.labels[i]}_{units[i]}" in targets.values()
        sign = compression or _evident_sign(values, case, roles[i][0], ours, column)
        if sign == "negative":
            values = -values
            template = "{column} has compression negative; its sign is reversed."
            notes.append(notice("sign reversed", template, column=column))
        if missing := int(np.isnan(values).sum()):
            template = "{column} has no number in {missing} of its rows."
            notes.append(notice("cells left out", template, column=column, missing=missing))
        if len(roles[i]) > 1:
            template = "{column} does not say where it was taken, so it is set against each of "
            template += "ours; choose one as in {hint}."
            hint = _naming(i, _short(roles[i][0]))
            notes.append(notice("place unknown", template, column=column, hint=hint))
        curves.append(Curve(table.labels[i] or f"column {i + 1}", values, roles[i]))
    if not curves:
        raise InputError("has no numbers in its settlement or pore pressure columns")
    return Export(name, times[rows], tuple(curves), tuple(note.about(name) for note in notes))


def _naming(index: int, role: str) -> str:
    return option("columns", {str(index + 1): role})


def _short(column: str) -> str:
    return column.rpartition("_")[0]


def _targets(case: Case) -> dict[str, str]:
    """The result columns that a curve can be set against, by their names without units."""
    regions = ("soil", "column", "mean") if case.column else ("soil",)
    names = [f"settlement_{region}_m" for region in regions]
    names += ["differential_m", "u_column_kPa"] if case.column else []
    names += ["u_soil_kPa", *(f"u_{point.name}_kPa" for point in case.points)]
    return {_short(name).lower(): name for name in names}


def _position(table: _Exported, key: str) -> int:
    labels = [label.lower() for label in table.labels]
    if re.fullmatch(r"[0-9]{1,4}", key.strip()) and 1 <= int(key) <= len(labels):
        return int(key) - 1
    if labels.count(label := split_unit(key)[0].lower()) != 1:
        cause = f"{excerpt(key)} names no single column; give its position, from 1 to {len(labels)}"
        raise InputError(cause, option("columns"))
    return labels.index(label)


def _stated(text: str, targets: dict[str, str]) -> tuple[tuple[str, ...], str]:
    """A stated role and unit. The `_m` of `settlement_soil_m` is our unit, never the file's."""
    match = re.fullmatch(r"\s*(.*?)\s*(?:[\[(]\s*(.*?)\s*[\])])?\s*", text[:200], re.DOTALL)
    role, unit = (match[1].lower(), match[2] or "") if match else (text, "")
    known = {"time": "time", "time_s": "time"} | targets | {n.lower(): n for n in targets.values()}
    if role != "ignore" and role not in known:
        advice = suggestion(role, ["time", *targets, "ignore"])
        raise InputError(f"{excerpt(role)} is not a result column; {advice}", option("columns"))
    return (() if role == "ignore" else (known[role],)), unit


def _recognised(label: str, targets: dict[str, str]) -> tuple[str, ...]:
    """What a heading may mean. PLAXIS's u_y is a displacement, unless a point is named y."""
    if _TIME.match(label):
        return ("time",)
    if (key := label.lower().replace(" ", "_")) in targets and not label.startswith("U_"):
        return (targets[key],)
    if _SETTLEMENT.search(label) and not re.search(r"(?i)layer|rate|differential", label):
        names = [name for name in targets.values() if name.startswith("settlement")]
    elif _EXCESS.search(label):
        names = [name for name in targets.values() if name.endswith("_kPa")]
    else:
        return ()
    rest = _SETTLEMENT.sub(" ", re.sub(r"(?i)p[_ ]?excess", " ", label))
    words = re.findall(r"[^\W_]+", rest.lower())
    placed = [name for name in names if _short(name).partition("_")[2].lower() in words]
    return tuple(placed or names[:8])


def _size(unit: str, kind: str) -> float | None:
    found, size = measure(unit) or ("", None)
    return size if found == kind else None


def _rows(table: _Exported, clock: int, times: Array, notes: list[Note]) -> Indices:
    """The rows to use: the last at each time, as ours are the values just after a jump."""
    timed = np.flatnonzero(~np.isnan(times))
    if not timed.size:
        raise InputError("holds no numbers; it must be the time since loading", table.name(clock))
    backward = np.flatnonzero(np.diff(times[timed], prepend=0.0) < 0)
    if backward.size or times[timed[-1]] > 1e15:
        row = table.body.rows[timed[backward[0] if backward.size else -1]]
        cause = f"row {row}: times must rise from zero or later; export one curve at a time"
        raise InputError(cause, table.name(clock))
    last = timed[np.append(np.diff(times[timed]) > 0, True)]
    rows = last[np.unique(np.linspace(0, len(last) - 1, _TIMES_AT_MOST).round().astype(int))]
    for count, why in (
        (len(times) - len(timed), "have no time"),
        (len(timed) - len(last), "share their time with a later row"),
        (len(last) - len(rows), f"are thinned out evenly, to leave {_TIMES_AT_MOST:,}"),
    ):
        if count:
            template = "{count:,} of its rows {why}, and are not used."
            notes.append(routine("rows skipped", template, count=count, why=why))
    return rows


def _evident_sign(values: Array, case: Case, column: str, ours: bool, key: str) -> str:
    """The sign of compression, where the load and the numbers leave no doubt."""
    load = case.history
    up, down = max(np.nanmax(values), 0.0), max(-np.nanmin(values), 0.0)
    pulled = min(load.starts.min(), load.ends.min()) < 0 or abs(load.amplitude) > load.final
    shed = load.unloads or isinstance(case.load.stress_ratio, tuple)
    either = pulled or column == "differential_m" or (column.endswith("_kPa") and shed)
    if not either and min(up, down) <= 0.1 * max(up, down):
        return "positive" if up >= down else "negative"
    if ours:
        return "positive"
    negative, positive = (option("compression", sign) for sign in ("negative", "positive"))
    raise InputError(f"its sign is unclear; give {negative} (as PLAXIS has it) or {positive}", key)
