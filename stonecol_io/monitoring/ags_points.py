"""What each type of reading in AGS4 means at a monitoring point. Codes are those of AGS 4.1.1."""

import math
import re
from dataclasses import dataclass, field, replace

from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.headings import MEASURES, OTHER, WATER, Meaning, interpret
from stonecol_io.monitoring.signs import stated_sign
from stonecol_io.tables.languages import in_english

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
    for text in (described, code):
        found = replace(interpret(text), unit="")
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
