"""AGS monitoring data: the readings in group MOND, at the instruments in group MONG.

Codes are those of AGS 4.1.1. The groups of AGS3 are first put into this form.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt
from stonecol_io.monitoring import names
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.headings import MEASURES, OTHER, WATER, Meaning, interpret, stated_sign
from stonecol_io.monitoring.ledger import Ledger
from stonecol_io.tables import dates, limits
from stonecol_io.tables.ags import Group, edition, group
from stonecol_io.tables.grid import Cells, Grid, distinct, filled, from_rows, matching, tidy
from stonecol_io.tables.languages import in_english
from stonecol_io.tables.measures import kind_of, scale
from stonecol_io.tables.table import Table

Key = tuple[str, str, str]  # LOCA_ID, MONG_ID and MONG_DIS

_KEYS = ("LOCA_ID", "MONG_ID", "MONG_DIS")
_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}


# MONG_TYPE, by what the instrument is for.
_FAMILIES = {
    "water": "EPIE HPIE PPIE SPIE SP GWMP",
    "plate": "MSET ESET HSET PSET",
    "survey": "TS ETM ETR ETL",
    "tilt": "ICE ICM",
    "other": "ANEM DM EPCE EPCH EPCP ETT GMP IPCE IPCH IPCP LC PPCE PPCH PPCP RAIN RIVER SG SLIP "
    "SWMP TMB TMU TP TRT",
}
_FAMILY = {code: family for family, codes in _FAMILIES.items() for code in codes.split()}
# Standard values of MOND_TYPE that are lengths or pressures, but none that is read here.
_OTHER_TYPES = re.compile("BAR|DBSE|[DL]NAPL|DST[ABL]|EAST|NRTH|GAUG|GPRS|OPP|RAIN|RLEVEL")
_AXES = {"DSPA": "A", "DSPB": "B", "DSPC": "C"}
_UNDESCRIBED = re.compile(
    r"(?i)un(defined|known|specified)|not (defined|known|given)|other|n/a|[-?]+"
)
_AGS3_TYPES = (*_AXES, "PRES", "WDEP", "WHD", "LEV")  # as MONR_DSPA and so on
_PLUMB = 5  # degrees from the vertical; the reading is then within 0.4 % of its vertical part


@dataclass(frozen=True)
class Axis:
    inclination: float | None = None  # degrees, positive down from the horizontal
    convention: str = ""
    bearing: bool = False

    @property
    def lie(self) -> str:
        """`vertical`, `not vertical` or `contradictory`; empty if MONG does not say."""
        said = bool(stated_sign(self.convention))
        level = bool(words.COMPASS.search(in_english(self.convention)))
        if self.inclination is None:
            return "vertical" if said else "not vertical" if level or self.bearing else ""
        plumb = abs(abs(self.inclination) % 180 - 90) <= _PLUMB
        if (plumb and level) or (said and self.inclination % 180 == 0):
            return "contradictory"
        return "vertical" if plumb else "not vertical"

    @property
    def downward(self) -> int:
        """The sign of settlement: by the stated convention, else positive along the axis."""
        if (said := stated_sign(self.convention)) or self.lie != "vertical":
            return said
        return 1 if math.sin(math.radians(self.inclination or 0)) > 0 else -1


@dataclass(frozen=True)
class Point:
    name: str
    codes: tuple[str, ...]  # MONG_TYPE
    about: str  # its description
    depth: float  # m; NaN if it is not given
    types: frozenset[str]  # of its readings
    axes: dict[str, Axis] = field(default_factory=dict)

    @property
    def family(self) -> str:
        """Empty if the file does not say what the instrument is."""
        known = {_FAMILY[code] for code in self.codes if code in _FAMILY}
        if known:
            return next(family for family in _FAMILIES if family in known)
        text = in_english(self.about)
        if words.WATER.search(text) or self.types & {"WDEP", "WHD"}:
            return "water"
        if words.PLATE_WORD.search(text):
            return "plate"
        return "other" if words.SIDEWAYS.search(text) or words.OPEN_WATER.search(text) else ""


def _never(remark: str) -> Meaning:
    """No role given to the instrument as a whole makes a reading of this."""
    return Meaning("ignore", remark=remark, given=True)


def meaning_at(point: Point, code: str, described: str) -> Meaning:
    """The meaning of a type of reading; with no role if it is not clear."""
    family = point.family
    if code in _AXES:
        return _displacement(point, _AXES[code])
    if code == "WHD":
        return Meaning("head", basis="total")
    if code == "WDEP":
        if point.depth > 0:
            return Meaning("head", basis="total", tip=point.depth)
        remark = "a depth to water, but MONG_DIS does not give the depth of the tip"
        return replace(_never(remark), tip=math.nan)
    if code == "PRES":
        if family == "water":
            return Meaning("pore pressure")
        return Meaning("ignore", remark="not at a piezometer") if family else Meaning()
    if code == "LEV":
        return _level(point, Meaning("level"))
    if _OTHER_TYPES.fullmatch(code):
        return _never(described or OTHER)
    remark = f"ABBR does not say what the code {code} means"
    unexplained = Meaning(remark=remark, english="piezometer" if family == "water" else "reading")
    if _UNDESCRIBED.fullmatch(described):
        return unexplained
    for text in (described, code):
        found = replace(interpret(text), unit="")
        if found.role == "head" and text.upper() == code:  # above the tip, or above a datum
            return unexplained
        if found.role == "level":
            return _level(point, found)
        if found.role in MEASURES and not found.guessed:
            return found
        if found.role == "ignore":
            return _never(found.remark if found.remark != OTHER else described or OTHER)
    return Meaning("ignore", remark=described or "not a reading")


def _level(point: Point, level: Meaning) -> Meaning:
    family = point.family
    if family == "water" or (not family and words.WATER.search(in_english(point.name))):
        return Meaning("ignore", remark=WATER)
    if family in ("tilt", "other"):
        return Meaning("ignore", remark="not at a settlement gauge")
    return level


def _displacement(point: Point, letter: str) -> Meaning:
    axis, family = point.axes.get(letter, Axis()), point.family
    settlement = Meaning("settlement", downward=axis.downward)
    if axis.lie == "not vertical":
        return _never(f"MONG does not give axis {letter} as vertical")
    if axis.lie == "contradictory":
        remark = f"MONG_INC{letter} and MONG_RSC{letter} disagree on whether it is vertical"
        return replace(settlement, role="", remark=remark)
    if axis.lie == "vertical" and (family not in ("tilt", "other") or stated_sign(axis.convention)):
        return settlement
    others = [
        point.axes.get(_AXES[c], Axis()).lie for c in point.types & {*_AXES} if c[-1] != letter
    ]
    if "vertical" in others:
        return _never("another axis is the vertical one")
    if family in ("tilt", "other", "water"):
        return Meaning("ignore", remark="not at a settlement gauge")
    if family == "plate" and "" not in others:
        return settlement
    if not others and not family:
        return Meaning()  # its name may tell
    # One question covers the point's axes.
    unknown = [c for c in point.types & {*_AXES} if not point.axes.get(_AXES[c], Axis()).lie]
    remark = f"MONG does not say which of {', '.join(sorted(unknown))} is vertical"
    remark = remark if len(unknown) > 1 else f"MONG does not say that axis {letter} is vertical"
    return Meaning("" if max(unknown, default=letter)[-1] == letter else "ignore", remark=remark)


def monitoring_table(grids: Sequence[Grid], ledger: Ledger) -> Table:
    """MOND as a table with one row for each reading."""
    old = edition(grids) == 3
    mond, mong = _from_ags3(grids) if old else (group(grids, "MOND"), group(grids, "MONG"))
    if not len(mond.data):
        groups = "MONR or POBS" if old else "MOND"
        raise InputError(f"is an AGS file with no monitoring readings (group {groups})")
    for heading in ("LOCA_ID", "MOND_DTIM", "MOND_TYPE", "MOND_RDNG"):
        if heading not in mond.headings:
            raise InputError(f"has no heading {heading}", "group MOND")
    abbreviations = group(grids, "ABBR").records("ABBR_HDNG", "ABBR_CODE", "ABBR_DESC")
    described = {(heading.upper(), code.upper()): text for heading, code, text in abbreviations}

    mond = _without_dry_heads(mond, ledger)
    codes = pc.utf8_upper(mond.cells("MOND_TYPE"))
    joined, which = distinct(pc.binary_join_element_wise(*map(mond.cells, _KEYS), codes, "\0"))
    if len(joined) > 4 * limits.INSTRUMENTS:
        raise InputError(f"has more than the limit of {limits.INSTRUMENTS:,} instruments")
    records = [(_key(*text.split("\0")[:3]), text.split("\0")[3]) for text in joined]
    points = _points(records, mond, mong, described, ledger)
    units = mond.cells("MOND_UNIT")
    if general := mond.units.get("MOND_RDNG"):
        units = pc.if_else(filled(units), units, general)
    time, times = _times(mond)
    instruments = pa.array([points[key].name for key, _ in records]).take(which)
    ledger.fixed = (Meaning("instrument"), time, *map(Meaning, ("quantity", "value", "unit")))
    ledger.quantities = {
        (points[key].name.casefold(), code): meaning_at(
            points[key], code, described.get(("MOND_TYPE", code), "")
        )
        for key, code in records
    }
    body = replace(mond.data, columns=(instruments, times, codes, mond.cells("MOND_RDNG"), units))
    headings = ("MONG_ID", "MOND_DTIM", "MOND_TYPE", "MOND_RDNG", "MOND_UNIT")
    return Table(body, headings, ("",) * 5, ("",) * 5)


def _from_ags3(grids: Sequence[Grid]) -> tuple[Group, Group]:
    """MONR has a column for each type of reading, and POBS holds the dips of piezometers."""
    monr, monp, pobs = (group(grids, name) for name in ("MONR", "MONP", "POBS"))
    rows, lines = [], []
    for source, stem, keys, types in (
        (monr, "MONR", ("MONP_ID", "MONP_DIS"), {f"MONR_{code}": code for code in _AGS3_TYPES}),
        (pobs, "POBS", ("PREF_ID", "PREF_TDEP"), {"POBS_DEP": "WDEP", "POBS_HEAD": "WHD"}),
    ):
        about = source.records("LOCA_ID", *keys, f"{stem}_DATE", f"{stem}_TIME")
        dipped = set()  # a head beside a depth is worked from it, and often wrongly
        for heading, code in types.items():
            unit = source.units.get(heading, "")
            for line, (*key, day, time), (value,) in zip(
                source.data.rows, about, source.records(heading), strict=True
            ):
                if code == "WDEP" and _number(value) is not None:
                    dipped.add(tuple(key))
                if (value or code == "WDEP") and not (code == "WHD" and tuple(key) in dipped):
                    clock = ":".join(re.findall(r"\d\d?", time.zfill(len(time) + len(time) % 2)))
                    clock = time if ":" in time else clock if len(time) > 2 else ""
                    rows.append([*key, f"{day} {clock}".strip(), code, value, unit])
                    lines.append(line)
    tip = monr.units.get("MONP_DIS") or pobs.units.get("PREF_TDEP") or ""
    order = monr.units.get("MONR_DATE") or pobs.units.get("POBS_DATE") or "dd/mm/yyyy"
    mond = Group(
        replace(from_rows(rows, delimiter=","), rows=np.array(lines, np.intp)),
        (*_KEYS, "MOND_DTIM", "MOND_TYPE", "MOND_RDNG", "MOND_UNIT") if rows else (),
        {"MONG_DIS": tip, "MOND_DTIM": order},
    )
    renamed = {heading: heading.replace("MONP", "MONG") for heading in monp.headings}
    units = {renamed[heading]: unit for heading, unit in monp.units.items()}
    return mond, Group(monp.data, tuple(map(renamed.__getitem__, monp.headings)), units)


def _without_dry_heads(mond: Group, ledger: Ledger) -> Group:
    """Where a pipe was dry or not dipped, programs give a head of the tip's depth less nothing."""
    codes = pc.utf8_upper(mond.cells("MOND_TYPE"))
    dips, heads = matching(codes, "^WDEP$"), matching(codes, "^WHD$")
    if not (dips.any() and heads.any()):
        return mond
    rows = mond.records(*_KEYS, "MOND_DTIM", "MOND_RDNG")
    dry = {rows[i][:4] for i in np.flatnonzero(dips) if _number(rows[i][4]) is None}
    lost = heads & [row[:4] in dry and _number(row[4]) == _number(row[2]) for row in rows]
    ledger.skip("a head worked from no depth to water", mond.data.rows[lost])
    return replace(mond, data=mond.data.where(~lost))


def _key(place: str, name: str, depth: str) -> Key:
    number = _number(depth)
    return tidy(place), tidy(name), depth if number is None else f"{number:.10g}"


def _number(text: str) -> float | None:
    text = text.replace("−", "-").replace(",", ".")
    return float(text) if re.fullmatch(r"[-+]?(\d{1,9}\.?\d*|\.\d+)", text) else None


def _points(
    records: list[tuple[Key, str]],
    mond: Group,
    mong: Group,
    described: dict[tuple[str, str], str],
    ledger: Ledger,
) -> dict[Key, Point]:
    types: dict[Key, set[str]] = {}
    for key, code in records:
        types.setdefault(key, set()).add(code)
    unit = mond.units.get("MONG_DIS") or mong.units.get("MONG_DIS") or "m"
    if "MONG_DIS" not in mond.headings:
        unit = mong.units.get("MONG_DIS") or "m"
    size = scale(unit, "fill")
    if any("WDEP" in own for own in types.values()):
        if size is None:
            raise InputError(f"{excerpt(unit)} in the UNIT row is not a length", "MONG_DIS")
        if not (mond.units.get("MONG_DIS") or mong.units.get("MONG_DIS")):
            ledger.notice("unit assumed", "MONG_DIS has no unit; it is in metres, as AGS has it.")
    installed: dict[tuple[str, ...], list[dict[str, str]]] = {}
    for cells in mong.records(*mong.headings):
        row = dict(zip(mong.headings, cells, strict=True))
        key = _key(*(row.get(heading, "") for heading in _KEYS))
        for known_by in (key, key[:2]):
            installed.setdefault(tuple(map(str.casefold, known_by)), []).append(row)
    points = {}
    for key, name in _names(list(types), unit).items():
        folded = tuple(map(str.casefold, key))
        rows = installed.get(folded) or installed.get(folded[:2]) or [{}]
        row = rows[0]
        depth = _number(key[2])
        if not key[2] and len(rows) == 1 and (own := _number(row.get("MONG_DIS", ""))):
            depth = own * (scale(mong.units.get("MONG_DIS") or unit, "fill") or 0) / (size or 1)
        codes = tuple(re.split(r"\s*\+\s*", row.get("MONG_TYPE", "").upper()))
        about = " ".join(
            [
                *(
                    described.get(("MONP_TYPE", c)) or described.get(("MONG_TYPE", c), c)
                    for c in codes
                ),
                row.get("MONG_DETL", ""),
            ]
        )
        axes = {letter: _axis(row, letter, mong) for letter in "ABC"}
        metres = depth * size if depth and size else math.nan
        points[key] = Point(name, codes, about[: limits.NAME], metres, frozenset(types[key]), axes)
    return points


def _axis(row: dict[str, str], letter: str, mong: Group) -> Axis:
    angle = _number(row.get(f"MONG_INC{letter}", ""))
    if angle is not None:
        unit = mong.units.get(f"MONG_INC{letter}", "").lower()
        angle *= 180 / math.pi if unit.startswith("rad") else 0.9 if unit in ("gon", "grad") else 1
    bearing = _number(row.get(f"MONG_BRG{letter}", "")) is not None
    return Axis(angle, row.get(f"MONG_RSC{letter}", "")[: limits.NAME], bearing)


def _names(keys: list[Key], unit: str) -> dict[Key, str]:
    """MONG_ID, with the location unless it is a unique code, and a depth if it has several."""
    places: dict[tuple[str, ...], set[str]] = {}
    depths: dict[tuple[str, str], set[str]] = {}
    for place, name, depth in keys:
        places.setdefault(names.spelling(name), set()).add(place.casefold())
        depths.setdefault((place.casefold(), name.casefold()), set()).add(depth)
    found = {}
    for key in keys:
        place, name, depth = key
        alone = len(places[names.spelling(name)]) == 1
        own = alone and (names.is_coded(name) or place.casefold() in name.casefold())
        text = name if own or name.casefold() == place.casefold() else f"{place} {name}".strip()
        several = len(depths[place.casefold(), name.casefold()]) > 1
        found[key] = tidy(text[: limits.NAME - 30] + (f" at {depth} {unit}" if several else ""))
    return found


def _times(mond: Group) -> tuple[Meaning, Cells]:
    """Dates in the format of the UNIT row, or elapsed times where the TYPE row has T."""
    cells, unit = mond.cells("MOND_DTIM"), mond.units.get("MOND_DTIM", "")
    if kind_of(unit) == "time":
        return Meaning("elapsed", unit), cells
    texts, which = distinct(cells)
    if mond.types.get("MOND_DTIM") != "T" or any(map(dates.is_date, texts[:20])):
        return Meaning("date", english=unit.lower()), cells
    if not any(":" in text for text in texts):
        return Meaning("elapsed"), cells
    form = unit.lower() if re.fullmatch(r"(?i)[dhms]+(:[hms]+)+(\.s+)?", unit) else "hh:mm:ss"
    sizes = [_SECONDS[part[0]] for part in form.split(":")]
    sizes += [1] * (sizes[-1] == 60)

    def seconds(text: str) -> str:
        parts = [_number(part) for part in text.split(":")]
        if not 1 < len(parts) <= len(sizes) or None in parts:
            return "?" if text else ""
        return repr(sum((part or 0) * size for part, size in zip(parts, sizes, strict=False)))

    return Meaning("elapsed", "s"), pa.array(map(seconds, texts), pa.string()).take(which)
