"""AGS3 and AGS4: group CONG has a row for each specimen, and CONS one for each of its steps."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt
from cellmodel.inputs import units
from cellmodel.notes import Note, notice, routine, warning
from stonecol.practice.laboratory import specimen as limits
from stonecol.practice.laboratory.reading.assembly import checked_specimen
from stonecol.practice.laboratory.reading.columns import RANGE
from stonecol.practice.laboratory.specimen import Specimen, Step, checked
from stonecol_io.tables.ags import Group, edition, group
from stonecol_io.tables.grid import Floats, Grid, filled
from stonecol_io.tables.numbers import MISSING, DecimalMarks, read_numbers

Key = tuple[str, ...]

_KEY = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID", "SPEC_REF", "SPEC_DPTH")
_CV = {"CONS_CVLG": "log time", "CONS_CVRT": "root time", "CONS_INCV": "cv"}
# A heading's kind, and its unit in the dictionary.
_UNITS = {
    "CONG_HIGT": ("length", "mm"),
    **dict.fromkeys(("CONG_BDEN", "CONG_DDEN"), ("unit weight", "Mg/m3")),
    "CONS_INCF": ("pressure", "kN/m2"),
    "CONS_INMV": ("compressibility", "m2/MN"),
    **dict.fromkeys(_CV, ("coefficient of consolidation", "m2/yr")),
}
_DENSITIES = {"mg/m3": "t/m3", "g/cm3": "t/m3", "g/cc": "t/m3"}
_GENERAL = ("CONG_HIGT", "CONG_IVR", "CONG_BDEN", "CONG_DDEN")
_STEP = ("CONS_INCF", "CONS_IVR", "CONS_INCE", "CONS_INMV", "CONS_INSC", *_CV)
_OEDOMETER = re.compile(r"(?i)\bo?ed|consol|\b(1|one)[- ]?d|^il$|incremental|^$")
_OTHER_TEST = re.compile(r"(?i)swell|expan|satur|collap|^settlement$|triax|isotrop")
_CONTINUOUS = re.compile(r"(?i)\bcrs\b|constant rate|continuous")


def ags_specimens(
    grids: Sequence[Grid], decimal: str | None, given: dict[str, float], notes: list[Note]
) -> list[tuple[str, Callable[[], Specimen]]]:
    """Each specimen's name, and a function that reads it."""
    cong, cons = group(grids, "CONG"), group(grids, "CONS")
    if not len(cons.data):
        raise InputError("has no rows in group CONS, which holds an oedometer test's steps")
    if "CONS_INCF" not in cons.headings:
        raise InputError("is missing from group CONS", "CONS_INCF")
    read = partial(_numbers, decimal=decimal, old=edition(grids) == 3, notes=notes)
    steps = pd.DataFrame({name: read(cons, name) for name in _STEP}, cons.data.rows)
    for name in ("CONS_INCN", "CONS_INCF", "CONS_IVR", "CONS_INCE"):
        steps[f"{name} text"] = cons.cells(name).to_pylist()
    shared = [n for n in _KEY if n in cons.headings and (n in cong.headings or not cong.headings)]
    rows: dict[Key, list[int]] = {}
    for row, key in enumerate(_keys(cons, shared)):
        rows.setdefault(key, []).append(row)
    general = pd.DataFrame({name: read(cong, name) for name in _GENERAL})
    abbreviations = group(grids, "ABBR").records("ABBR_HDNG", "ABBR_CODE", "ABBR_DESC")
    meant = {(heading.upper(), code.upper()): text for heading, code, text in abbreviations}
    for name in ("CONG_TYPE", "CONG_COND"):
        codes = cong.cells(name).to_pylist()
        general[name] = codes
        general[f"{name} meant"] = [meant.get((name, code.upper()), code) for code in codes]
    described = dict(zip(_keys(cong, shared), general.to_dict("records"), strict=True))
    if idle := len(described.keys() - rows.keys()):
        template = "Specimens in CONG with no steps in CONS are passed over: {count}."
        notes.append(routine("no steps", template, count=idle))
    if steps["CONS_INSC"].notna().any():
        template = "CONS_INSC is shown but gives no key: the file does not say whether it is "
        template += "strain (creep_ratio) or void ratio (Calpha). Ask the laboratory."
        notes.append(notice("secondary unused", template))
    unit = cons.units.get("SPEC_DPTH") or cons.units.get("SAMP_TOP") or "m"
    return [
        (name, partial(_specimen, name, steps.iloc[at], described.get(key, {}), given))
        for name, (key, at) in zip(_names(list(rows), unit), rows.items(), strict=True)
    ]


def _numbers(rows: Group, name: str, decimal: str | None, old: bool, notes: list[Note]) -> Floats:
    """In kN, m and s, by the row of units. AGS3 may leave that to its dictionary."""
    cells = pc.utf8_ltrim(rows.cells(name), "#")  # marks an assumed value
    if not filled(cells).any():
        return np.full(len(cells), np.nan)
    marks, stress = (
        DecimalMarks(rows.data, [rows.headings.index(name)], decimal),
        name == "CONS_INCF",
    )
    cells = pc.replace_substring_regex(cells, RANGE, r"\2") if stress else cells
    values = read_numbers(cells, marks, metres=not stress, growth=2.6).values
    if name not in _UNITS:
        return values
    kind, usual = _UNITS[name]
    if not (unit := rows.units.get(name, "")) and old:
        template = "{name} has no unit, and is read in {unit}, as AGS3 defines it."
        notes.append(notice("unit assumed", template, name=name, unit=(unit := usual)))
    try:
        if not unit:
            raise ValueError("has no unit in the UNIT row")
        plain = unit.lower().replace("³", "3").replace("^", "").replace(" ", "")
        return values * units.factor(_DENSITIES.get(plain, unit), kind)
    except ValueError as error:
        if stress:
            raise InputError(str(error), name) from None
        if name not in ("CONS_INMV", "CONG_DDEN"):
            notes.append(warning("no unit", "{name} is not used: it {why}.", name=name, why=error))
        return np.full(len(cells), np.nan)


def _keys(rows: Group, shared: Sequence[str]) -> list[Key]:
    """Depths are compared as numbers, since a spreadsheet drops their trailing zeros."""

    def plain(name: str, text: str) -> str:
        if name in ("SAMP_TOP", "SPEC_DPTH"):
            with suppress(ValueError):
                text = f"{float(text.replace(',', '.')):g}"
        return text if name in shared else ""

    return [tuple(map(plain, _KEY, key)) for key in rows.records(*_KEY)]


def _names(keys: Sequence[Key], unit: str) -> list[str]:
    """The hole and the depth; and the references too, where those do not tell two apart."""
    short = [f"{k[0]} {(depth := k[6] or k[1]) and f'at {depth} {unit}'}".strip() for k in keys]
    shared = Counter(short)
    return [
        name if name and shared[name] == 1 else " ".join(filter(None, (name, *key[2:6])))
        for name, key in zip(short, keys, strict=True)
    ]


def _specimen(
    name: str, rows: pd.DataFrame, about: dict[str, Any], given: dict[str, float]
) -> Specimen:
    notes, facts = _kind_of_test(about), dict(given)
    if len(rows := rows.drop_duplicates()) > limits.STEPS:
        raise InputError(f"has more than the limit of {limits.STEPS} steps", "CONS")
    for heading in ("CONS_INCF", "CONS_INCE"):
        for row, text in rows[f"{heading} text"][rows[heading].isna()].items():
            if not MISSING.fullmatch(text):
                raise InputError(f"{excerpt(text)} is not a number", f"row {row}, {heading}")
    rows = _in_order(rows)
    ends, rounding = _ends(rows, notes)
    for key, value in (
        ("height", about.get("CONG_HIGT")),
        ("e0", about.get("CONG_IVR")),
        ("e0", rows["CONS_IVR"].iloc[0]),
    ):
        with suppress(InputError):  # zero often stands for a blank
            facts.setdefault(key, checked(key, value or 0.0, ""))
    for key, heading in (("unit_weight", "CONG_BDEN"), ("dry_weight", "CONG_DDEN")):
        if (5 if key == "unit_weight" else 0) < about.get(heading, 0) < 26:
            facts[key] = float(about[heading])
    stress = rows["CONS_INCF"].to_numpy()
    if not (whole := np.isfinite(stress) & (ends > 0)).all():
        template = "Steps with no CONS_INCF or CONS_INCE are passed over: {count}."
        notes.append(notice("rows skipped", template, count=(~whole).sum()))
    if (stress < 0).any() or (stress[whole] > 0).sum() < 2:
        raise InputError("needs two steps or more, and no negative stress", "CONS_INCF")
    first, *_ = (checked("e0", end, "CONS_INCE") for end in ends[whole])
    if "e0" not in facts and stress[whole][0]:
        template = "With no CONG_IVR or CONS_IVR, the first CONS_INCE stands for e0."
        notes.append(warning("no initial reading", template))
    e0 = facts.setdefault("e0", first)
    steps = tuple(
        Step(
            row["CONS_INCF"],
            float(e0 - ends[i]) / (1 + e0),
            stated_cv={method: row[cv] for cv, method in _CV.items() if row[cv] > 0},
            stated_secondary=row["CONS_INSC"] if row["CONS_INSC"] >= 0 else None,
            rounding=float(rounding[i]) / (1 + e0),
        )
        for i, row in enumerate(rows.to_dict("records"))
        if whole[i] and i >= (stress > 0).argmax()
    )
    return checked_specimen(name, steps, facts, notes)


def _kind_of_test(about: dict[str, Any]) -> list[Note]:
    """Raises InputError for a test of swelling, of collapse, or under a rising load."""
    code, meant = about.get("CONG_TYPE", ""), about.get("CONG_TYPE meant", "")
    other = not _OEDOMETER.search(code) and any(map(_OTHER_TEST.search, (code, meant)))
    if other or _CONTINUOUS.search(f"{code} {meant}"):
        raise InputError(f"{excerpt(meant)} is not an incremental oedometer test", "CONG_TYPE")
    notes = []
    if not any(map(_OEDOMETER.search, (code, meant))):
        template = "CONG_TYPE is {kind!r}. It is read as an oedometer test, with vertical drainage."
        notes.append(warning("kind of test", template, kind=meant))
    if re.search(r"(?i)remou?ld|recompact|reconst|^disturbed", about.get("CONG_COND meant", "")):
        template = "The specimen was remoulded, so its keys are not those of the ground."
        notes.append(warning("remoulded", template))
    return notes


def _half_unit(texts: Sequence[str]) -> float:
    """Of the last decimal. A spreadsheet drops trailing zeros, so the longest counts."""
    return 0.5 * 10.0 ** -max(len(re.sub(r"^[^.,]*[.,]?", "", text)) for text in texts)


def _links(rows: pd.DataFrame) -> Floats:
    """How far each step's last void ratio lies from each one's first, in roundings."""
    slack = sum(_half_unit(rows[f"{name} text"].tolist()) for name in ("CONS_INCE", "CONS_IVR"))
    gaps = rows["CONS_INCE"].to_numpy()[:, None] - rows["CONS_IVR"].to_numpy()
    return np.asarray(abs(gaps) / (1.001 * slack))


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """CONS_INCN is text: 1, S10 or U2. Where it shows no order, the void ratios link the steps."""
    labels = rows["CONS_INCN text"].tolist()
    parts = [re.findall(r"\d+|\D+", label.upper()) for label in labels]
    natural = [[(int(p[:9]), "") if p.isdecimal() else (0, p) for p in own] for own in parts]
    written = list(range(len(rows)))
    counted = sorted(written, key=natural.__getitem__)
    if all(labels) and len(set(labels)) < len(labels):
        raise InputError("has one number twice for a specimen", "CONS_INCN")
    # Labels with one stem count the steps; so do letters alone, and numbers that open them.
    stems = {re.match(r"\D*", label.upper())[0] for label in labels}  # type: ignore[index]
    if all(labels) and (len(stems) == 1 or all(len(label) == 1 for label in labels)):
        return rows.iloc[counted]
    links = np.nan_to_num(_links(rows), nan=0.0)

    def linked(first: int) -> list[int]:
        order = [first]
        while left := [i for i in counted if i not in order]:
            order.append(min(left, key=lambda i: max(links[order[-1], i], 1)))
        return order

    orders = [written, counted, *map(linked, counted)]
    return rows.iloc[min(orders, key=lambda o: (links[o[:-1], o[1:]] > 1).sum())]


def _ends(rows: pd.DataFrame, notes: list[Note]) -> tuple[Floats, Floats]:
    """Each step's last void ratio, and its rounding where that is coarser than the others'.

    CONS_INCE often has two decimals, and the next step's CONS_IVR the same value with three. After
    the last step there is none, but mv = Δe/(Δσ (1 + e)) may give it.
    """
    starts, ends = (rows[name].to_numpy(copy=True) for name in ("CONS_IVR", "CONS_INCE"))
    fine, coarse = (_half_unit(rows[f"{n} text"].tolist()) for n in ("CONS_IVR", "CONS_INCE"))
    gaps, later = np.diagonal(_links(rows), 1), starts[1:]
    rounding = np.zeros(len(ends))
    # AGS3 files may repeat the specimen's e0 in every row. Some programs cut digits off.
    if len({*starts[starts > 0]}) < 2 or (gaps > 2).sum() > (gaps <= 2).sum():
        return ends, rounding
    better = (later > 0) & (np.isnan(gaps) | ((gaps <= 2) & (fine < coarse)))
    ends[:-1][better] = later[better]
    if better.any():
        template = "A step's last void ratio is the next step's CONS_IVR, which has more digits."
        notes.append(routine("void ratios linked", template))
    if better.any() and fine < coarse:
        rise = np.diff(rows["CONS_INCF"].to_numpy()[-2:])[0]
        by_mv = starts[-1] - abs(rows["CONS_INMV"].iloc[-1]) * rise * (1 + starts[-1])
        finer = 0 < abs(by_mv - starts[-1]) < 20 * coarse  # mv has two figures
        if finer and abs(by_mv - ends[-1]) <= coarse + fine:
            ends[-1] = by_mv
        else:
            rounding[-1] = coarse
    return ends, rounding
