"""Units as tables spell them, and where they stand in a heading."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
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
BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
EDGE = " _,;:/.-"
# Where a unit may begin that is not in brackets.
_GAP = re.compile(
    r"(?i:[ _](?:in|en)[ _])|[ _,/-]+|(?=%)|(?<=[a-z]{3})(?=[A-Z]|kPa)"
    r"|(?<=[\u3040-\ud7af])(?=[A-Za-z])"
)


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
    return any_measure(unit, ("length", "pressure", "time"))


@lru_cache(maxsize=1024)
def any_measure(unit: str, kinds: tuple[str, ...] = (*units.UNITS,)) -> tuple[str, float] | None:
    """The same for the units of a case."""
    for kind in kinds if 0 < len(unit) <= 20 else ():
        with suppress(ValueError, ArithmeticError):
            return kind, units.factor(unit, kind)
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


def unit_splits(
    heading: str, known: Callable[[str], object] = is_unit
) -> Iterator[tuple[str, str, bool]]:
    """Each way to read a heading as words and a unit, and whether the unit is in brackets.

    >>> next(unit_splits("SP1 (mm, predicted)")), next(unit_splits("pore_pressure_kPa"))
    (('SP1 (predicted)', 'mm', True), ('pore_pressure', 'kPa', False))
    """
    for match in reversed(list(BRACKETS.finditer(heading))):
        for part in (match[1], *re.split("[,;:]| (?=[-+dnpu])", match[1])):
            if known(unit := re.sub(r"(?i)^[ie]n (?=[^\Wx\d])", "", part.strip())):
                more = match[1].replace(part, "", 1).strip(" ,;:")
                rest = heading[: match.start()] + (more and f"({more})") + heading[match.end() :]
                yield " ".join(rest.split()).rstrip(EDGE), unit, True
    for gap in _GAP.finditer(heading):
        label, unit = heading[: gap.start()].rstrip(EDGE), heading[gap.end() :]
        if label and known(unit):
            yield label, unit, False
