"""AGS4 monitoring data: the readings in group MOND, at the instruments in group MONG."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from cellmodel.errors import InputError, excerpt
from stonecol_io.monitoring import names
from stonecol_io.monitoring.ags_points import Axis, Point, meaning_at
from stonecol_io.monitoring.headings import Meaning
from stonecol_io.monitoring.layout import Table
from stonecol_io.monitoring.ledger import Ledger
from stonecol_io.tables import dates, limits
from stonecol_io.tables.ags_groups import Group, group
from stonecol_io.tables.grid import Cells, Grid, distinct, filled, tidy
from stonecol_io.tables.measures import kind_of, scale

Key = tuple[str, str, str]  # LOCA_ID, MONG_ID and MONG_DIS

_KEYS = ("LOCA_ID", "MONG_ID", "MONG_DIS")
_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}


def monitoring_table(grids: Sequence[Grid], ledger: Ledger) -> Table:
    """MOND as a table with one row for each reading."""
    mond, mong = group(grids, "MOND"), group(grids, "MONG")
    if not len(mond.data):
        raise InputError("is an AGS4 file with no monitoring readings (group MOND)")
    for heading in ("LOCA_ID", "MOND_DTIM", "MOND_TYPE", "MOND_RDNG"):
        if heading not in mond.headings:
            raise InputError(f"has no heading {heading}", "group MOND")
    abbreviations = group(grids, "ABBR").records("ABBR_HDNG", "ABBR_CODE", "ABBR_DESC")
    described = {(heading.upper(), code.upper()): text for heading, code, text in abbreviations}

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
    return Table(
        replace(mond.data, columns=(instruments, times, codes, mond.cells("MOND_RDNG"), units)),
        ("MONG_ID", "MOND_DTIM", "MOND_TYPE", "MOND_RDNG", "MOND_UNIT"),
        header=("",) * 5,
        groups=("",) * 5,
        fixed=(Meaning("instrument"), time, Meaning("quantity"), Meaning("value"), Meaning("unit")),
        quantities={
            (points[key].name.casefold(), code): meaning_at(
                points[key], code, described.get(("MOND_TYPE", code), "")
            )
            for key, code in records
        },
    )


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
            ledger.notes.append("MONG_DIS has no unit; it is read in metres, as AGS4 defines it.")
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
            [*(described.get(("MONG_TYPE", c), c) for c in codes), row.get("MONG_DETL", "")]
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
        found[key] = tidy(text[: limits.NAME - 30] + f" at {depth} {unit}" * several)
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
            return "?" * bool(text)
        return repr(sum((part or 0) * size for part, size in zip(parts, sizes, strict=False)))

    return Meaning("elapsed", "s"), pa.array(map(seconds, texts), pa.string()).take(which)
