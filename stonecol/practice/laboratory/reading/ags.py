"""AGS4: group CONG has a row for each specimen, and CONS one for each of its steps."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt
from cellmodel.inputs import units
from stonecol.practice.laboratory import specimen as limits
from stonecol.practice.laboratory.reading.assembly import checked_specimen
from stonecol.practice.laboratory.reading.options import Options, checked
from stonecol.practice.laboratory.specimen import Specimen, Step
from stonecol_io.tables.ags_groups import Group, group
from stonecol_io.tables.grid import Floats, Grid, filled
from stonecol_io.tables.numbers import MISSING, DecimalMarks, read_numbers

_KEY = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID", "SPEC_REF", "SPEC_DPTH")
_KINDS = {
    "CONG_HIGT": "length",
    "CONG_BDEN": "unit weight",
    "CONS_INCF": "pressure",
    "CONS_CVRT": "coefficient of consolidation",
    "CONS_CVLG": "coefficient of consolidation",
}
_DENSITIES = {"mg/m3": "t/m3", "g/cm3": "t/m3", "g/cc": "t/m3"}
_STEP = ("CONS_INCN", "CONS_INCF", "CONS_IVR", "CONS_INCE", "CONS_CVRT", "CONS_CVLG", "CONS_INSC")
_NEEDED = ("CONS_INCF", "CONS_INCE")


def _numbers(rows: Group, name: str, options: Options, notes: list[str]) -> Floats:
    """In kN, m and s, by the UNIT row. A heading that is not needed is passed over if unclear."""
    cells = pc.utf8_ltrim(rows.cells(name), "#")  # marks an assumed value
    if not filled(cells).any():
        return np.full(len(cells), np.nan)
    marks = DecimalMarks(rows.data, [rows.headings.index(name)], options.file.decimal)
    read = read_numbers(cells, marks, metres=name != "CONS_INCF")
    for row in np.flatnonzero(read.unreadable) if name in _NEEDED else ():
        if not MISSING.fullmatch(text := cells[row].as_py()):
            raise InputError(
                f"{excerpt(text)} is not a number", f"row {rows.data.rows[row]}, {name}"
            )
    if name not in _KINDS:
        return read.values
    unit = rows.units.get(name, "")
    try:
        if not unit:
            raise ValueError("has no unit in the UNIT row")
        unit = _DENSITIES.get(unit.lower().replace("³", "3"), unit)
        return read.values * units.factor(unit, _KINDS[name])
    except ValueError as error:
        if name in _NEEDED:
            raise InputError(str(error), name) from None
        notes.append(f"Warning: {name} is not used: it {error}.")
        return np.full(len(cells), np.nan)


def _keys(rows: Group, shared: Sequence[str]) -> list[tuple[str, ...]]:
    """Depths are compared as numbers, since a spreadsheet drops their trailing zeros."""

    def plain(name: str, text: str) -> str:
        try:
            return (
                f"{float(text.replace(',', '.')):g}" if name in ("SAMP_TOP", "SPEC_DPTH") else text
            )
        except ValueError:
            return text

    return [
        tuple(plain(n, text) * (n in shared) for n, text in zip(_KEY, key, strict=True))
        for key in rows.records(*_KEY)
    ]


def _names(keys: Sequence[tuple[str, ...]], unit: str) -> list[str]:
    """The hole and the depth; and the references too, where those do not tell two apart."""
    short = [f"{k[0]} {(depth := k[6] or k[1]) and f'at {depth} {unit}'}".strip() for k in keys]
    shared = Counter(short)
    return [
        name if name and shared[name] == 1 else " ".join(filter(None, (name, *key[2:6])))
        for name, key in zip(short, keys, strict=True)
    ]


def ags_specimens(
    grids: Sequence[Grid], options: Options, notes: list[str]
) -> list[tuple[str, Callable[[], Specimen]]]:
    """Each specimen's name, and a function that reads it."""
    general, steps = group(grids, "CONG"), group(grids, "CONS")
    if not len(steps.data):
        raise InputError("has no rows in group CONS, which holds an oedometer test's steps")
    for name in _NEEDED:
        if name not in steps.headings:
            raise InputError("is missing from group CONS", name)
    shared = [
        n for n in _KEY if n in steps.headings and (n in general.headings or not general.headings)
    ]
    rows: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(_keys(steps, shared)):
        rows.setdefault(key, []).append(row)
    values = np.column_stack([_numbers(steps, name, options, notes) for name in _STEP])
    names = ("CONG_HIGT", "CONG_IVR", "CONG_BDEN")
    about = np.column_stack([_numbers(general, name, options, notes) for name in names])
    described = dict(zip(_keys(general, shared), about, strict=True))
    if idle := len(described.keys() - rows.keys()):
        notes.append(f"Specimens in CONG with no steps in CONS are passed over: {idle}.")
    if np.isfinite(values[:, -1]).any():
        notes.append(
            "CONS_INSC is shown but gives no key: the file does not say whether it is strain "
            "(creep_ratio) or void ratio (Calpha). Ask the laboratory."
        )
    unit = steps.units.get("SPEC_DPTH") or steps.units.get("SAMP_TOP") or ""
    return [
        (name, partial(_specimen, name, values[at], described.get(key), options))
        for name, (key, at) in zip(_names(list(rows), unit), rows.items(), strict=True)
    ]


def _specimen(name: str, rows: Floats, about: Floats | None, options: Options) -> Specimen:
    if len(rows) > limits.STEPS:
        raise InputError(f"has more than the limit of {limits.STEPS} steps", "CONS")
    if np.isfinite(rows[:, 0]).all():
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        if (np.diff(rows[:, 0]) == 0).any():
            raise InputError("has one number twice for a specimen", "CONS_INCN")
    notes, facts = [], dict(options.facts)
    height, e0, weight = np.full(3, np.nan) if about is None else about
    for key, heading, value in (
        ("height", "CONG_HIGT", height),
        ("e0", "CONG_IVR", e0),
        ("e0", "CONS_IVR", rows[0, 2]),
    ):
        if key not in facts and np.isfinite(value):
            facts[key] = checked(key, value, heading)
    if 8 < weight < 26:
        facts["unit_weight"] = float(weight)
    if not (whole := np.isfinite(rows[:, 1] + rows[:, 3])).all():
        notes.append(f"Steps with no CONS_INCF or CONS_INCE are passed over: {(~whole).sum()}.")
    rows = rows[whole]
    if (rows[:, 1] < 0).any() or (rows[:, 1] > 0).sum() < 2:
        raise InputError("needs two steps or more, and no negative stress", "CONS_INCF")
    for end in rows[:, 3]:
        checked("e0", end, "CONS_INCE")
    if "e0" not in facts:
        facts["e0"] = float(rows[0, 3])
        notes.append("Warning: with no CONG_IVR or CONS_IVR, the first CONS_INCE stands for e0.")
    steps = tuple(
        Step(
            stress,
            (facts["e0"] - end) / (1 + facts["e0"]),
            stated_root=root if root > 0 else None,
            stated_log=log if log > 0 else None,
            stated_secondary=secondary if secondary >= 0 else None,
        )
        for _, stress, _, end, root, log, secondary in rows[(rows[:, 1] > 0).argmax() :].tolist()
    )
    return checked_specimen(name, steps, facts, notes)
