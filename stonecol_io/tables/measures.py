"""Units as monitoring files spell them."""

import re
from functools import lru_cache

from cellmodel.inputs import units
from stonecol_io.tables.languages import unit_in_english

WATER = 9.81  # kN/m3, to turn a head into a pressure

_DATUM = r"a?od|odn?|ahd|rl|nap|n[hn]n?|a?m?sl|pd|cd|ngf|taw|navd ?\d*|ngvd ?\d*|elev|el|t\.?p"
_DATUM += r"|above (?!(?:the )?(?:tip|ground|plate|original))\w+(?: \w+)?"
_LEVEL = re.compile(rf"(m|mm|ft) ?\+? ?(?:{_DATUM})|(?:{_DATUM})[ .+,]*(m|ft)")
_HEAD = re.compile(r"(m|cm|mm|ft|in) ?(?:of )?(?:h2o|h₂o|water|head|aq|w[cgsk]|above (?:the )?tip)")
_ABOVE_GROUND = re.compile(r" above (?:the )?(?:original )?(?:ground(?: level)?|plate)$")
_SPELLINGS = {"k pa": "kPa", "kpag": "kPa", "-kpa": "kPa", "barg": "bar", "psig": "psi", '"': "in"}
# In kPa: the units of gauges, which a case does not take.
_GAUGE_UNITS = {"mbar": 0.1, "hpa": 0.1, "mmhg": 0.133322, "cmhg": 1.33322, "inhg": 3.38639}


@lru_cache(maxsize=1024)
def measure(unit: str) -> tuple[str, float] | None:
    """The unit's kind (`length`, `level`, `head`, `pressure`, `time`) and its size in m, kPa, s."""
    unit = _ABOVE_GROUND.sub("", unit_in_english(unit[:40]).strip().lower().rstrip("."))
    unit = _SPELLINGS.get(unit, unit)
    if size := _GAUGE_UNITS.get(unit.replace(" ", "")):
        return "pressure", size
    for kind, pattern in (("level", _LEVEL), ("head", _HEAD)):
        if match := pattern.fullmatch(unit):
            return kind, units.factor(match[match.lastindex or 1], "length")
    if not unit or len(unit) > 20 or unit in ("a", "y"):
        return None
    for kind in ("length", "pressure", "time"):
        try:
            return kind, units.factor(unit, kind)
        except (ValueError, ArithmeticError):
            continue
    return None


def is_unit(text: str) -> bool:
    return measure(text) is not None


def kind_of(unit: str) -> str:
    return (measure(unit) or ("", 0))[0]


def is_coarse(unit: str) -> bool:
    """Metres and feet, in which levels and lengths are given more often than settlement."""
    return (scale(unit, "level") or 0) > 0.1


def scale(unit: str, role: str) -> float | None:
    """One `unit` of this role in m, kPa or s; None if the role cannot have that unit."""
    kind, size = measure(unit) or ("", 0.0)
    if role == "elapsed":
        return size if kind == "time" else None
    if role in ("pore pressure", "head", "vacuum"):
        return {"pressure": size, "head": size * WATER, "length": size * WATER}.get(kind)
    return size if kind == "length" or (kind, role) == ("level", "level") else None
