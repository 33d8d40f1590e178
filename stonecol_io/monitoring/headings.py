"""What a heading says: the column's role, its unit and the instrument's name."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from cellmodel.errors import InputError, excerpt, option, suggestion
from stonecol_io.monitoring import names
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.tables import limits
from stonecol_io.tables.grid import tidy
from stonecol_io.tables.languages import Gloss, gloss, in_english
from stonecol_io.tables.measures import (
    BRACKETS,
    EDGE,
    is_coarse,
    is_unit,
    kind_of,
    scale,
    unit_splits,
)

# role: the quantity that it gives
MEASURES = {
    "settlement": "settlement",
    "heave": "settlement",
    "level": "settlement",
    "pore pressure": "pore pressure",
    "head": "pore pressure",
    "fill": "fill",
    "vacuum": "vacuum",
}
TIMES = ("date", "time", "elapsed")
ROLES = (*TIMES, "instrument", *MEASURES, "value", "quantity", "unit", "ignore")
OTHER = "not a reading of settlement, water or fill"
WATER = "a water level; only a head above the piezometer's tip (role head) gives a pressure"


@dataclass(frozen=True)
class Meaning:
    role: str = ""  # empty if unknown
    unit: str = ""
    name: str = ""
    basis: str | None = None
    remark: str = ""
    guessed: bool = False  # from an instrument's name or a title
    given: bool = False  # by the user or by the format
    english: str = ""  # the heading's words
    downward: int = 0  # the sign of settlement, where the file states it
    tip: float | None = None  # where the values are depths to water: the depth of the tip, in m


def ignored(meaning: Meaning, remark: str) -> Meaning:
    return replace(meaning, role="ignore", remark=remark)


def split_unit(heading: str) -> tuple[str, str]:
    """The heading without its unit, and the unit.

    >>> split_unit("SP1 (mm)"), split_unit("pore_pressure_kPa")
    (('SP1', 'mm'), ('pore_pressure', 'kPa'))
    """
    text = tidy(heading[: limits.NAME])
    for label, unit, bracketed in unit_splits(text):
        if bracketed:
            return " ".join(BRACKETS.sub(_unless_idle, label).split()).rstrip(EDGE), unit
        plain = in_english(label)
        timed = words.TIME.search(plain) or words.DATE.search(plain)
        # In `Plate M` and `Plate D` the letter is a name.
        lettered = len(unit) == 1 and unit.isupper() and words.PLATE.fullmatch(plain)
        depth = unit in ("m", "ft") and re.search(r"[ @=][\d.,]+$", label)  # `PZ1 at 5 m`
        ratio = text.endswith("/S")  # the t/S of the hyperbolic method
        if (kind_of(unit) != "time" or timed) and not (lettered or depth or ratio):
            return label, unit
    return text, ""


def _unless_idle(bracket: re.Match[str]) -> str:
    idle = _is_sign_remark(bracket[0]) or words.UNIT.match(in_english(bracket[1]))
    return "" if idle else bracket[0]


@lru_cache(maxsize=16384)
def interpret(heading: str) -> Meaning:
    heading = tidy(heading[: limits.NAME])
    unsigned = BRACKETS.sub(_without_sign, heading)
    label, unit = split_unit(unsigned)
    unit = "" if words.SCALED.search(heading) else unit  # in `x0.01 mm` the unit is not mm
    spaced = re.sub("(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", label)
    text = gloss(spaced)
    text = replace(text, english=re.sub("[δ∆](?=[uz])", "d", text.english))
    english = " ".join(re.sub("[δ∆]", "delta ", text.english).split())
    found = _structure(english, unit) if kind_of(unit) in ("", "time") else None
    if not found and words.FOREIGN_UNIT.search(in_english(heading)):
        found = Meaning("ignore", unit, label, remark=OTHER)
    found = found or _reading(text.without(words.HARMLESS), english, label, unit)
    if MEASURES.get(found.role) in ("settlement", None) and found.role != "level":
        found = replace(found, downward=stated_sign(heading))
    return replace(found, english=english)


def _without_sign(bracket: re.Match[str]) -> str:
    """`(mm, down +ve)` becomes `(mm)`, and `(down +ve)` nothing."""
    if is_unit(bracket[1]) or not _is_sign_remark(bracket[0]):
        return bracket[0]
    return f"({unit})" if (unit := split_unit(bracket[0])[1]) else ""


def _reading(text: Gloss, english: str, label: str, unit: str) -> Meaning:
    """A column that says how much."""
    kind = kind_of(unit)
    head = words.QUANTITIES["head"].search(english)
    above_tip = head and re.search("above (the )?tip", english)
    if words.DERIVED.search(text.english):
        return Meaning("ignore", unit, label, remark=OTHER)
    if vacuum := _vacuum(text, label, unit):
        return vacuum
    if words.WATER_LEVEL.search(text.english) and kind != "pressure" and not above_tip:
        return Meaning("ignore", unit, label, remark=WATER)
    if above_tip:
        return Meaning("head", unit, _name(text.without(words.WATER_LEVEL), "head"))
    text = text.without(words.SETTLEMENT_ASIDE)
    plain = text.english
    if words.NOT_A_PLATE.search(plain) and not words.QUANTITIES["settlement"].search(plain):
        return _surface(unit, label)
    basis = "excess" if words.EXCESS.search(plain) else None
    basis = basis or ("total" if words.TOTAL.search(plain) else None)
    role = next((role for role, pattern in words.QUANTITIES.items() if pattern.search(plain)), "")
    if not role and words.BARE_HEAD.search(plain) and not words.PLATE.search(plain):
        role, text = "head", text.without(words.BARE_HEAD)
    elif not role and kind == "level" and words.HEIGHT.search(plain):
        role, text = "level", text.without(words.HEIGHT)
    if not role:
        return _hinted(text, label, unit, basis)
    name = _name(text, role)
    if role == "fill" and kind == "pressure":
        return Meaning("ignore", unit, label, remark="a load, not a height of fill")
    if role == "fill" and (kind == "level" or words.QUANTITIES["level"].search(plain)):
        return _surface(unit, label)
    if MEASURES[role] == "pore pressure" and kind == "level":
        return Meaning("ignore", unit, label, remark=WATER)
    role = "level" if (role, kind) == ("settlement", "level") else role
    if role == "level" and (words.WATER.search(plain) or kind in ("head", "pressure")):
        return Meaning("ignore", unit, label, remark=WATER)
    if (
        role in ("fill", "level")
        and words.UNRELATED.search(in_english(name))
        and names.is_vague(name)
    ):
        return Meaning("ignore", unit, label, remark=OTHER)
    name = label if name.isdigit() else name
    # A change in level may be a step or a total, and either way up. A rod's head holds no water.
    changing = role == "level" and words.CHANGE.search(english)
    if changing or (role == "head" and not head and names.is_vague(name)):
        return Meaning("", unit, label)
    return Meaning(role, unit, name, basis if MEASURES[role] == "pore pressure" else None)


def _vacuum(text: Gloss, label: str, unit: str) -> Meaning | None:
    """The suction that loads the ground; not that at a piezometer, nor a plate in its area."""
    rest = text.without(words.VACUUM)
    if rest == text or kind_of(unit) not in ("", "pressure", "head"):
        return None
    others = (*words.QUANTITIES.values(), words.PIEZOMETER_NAME, words.PLATE)
    if any(pattern.search(rest.english) for pattern in others):
        return None
    if words.ABSOLUTE.search(rest.english):
        return Meaning("ignore", unit, label, remark="an absolute pressure, not a suction")
    return Meaning("vacuum", unit, _name(rest))


def _surface(unit: str, label: str) -> Meaning:
    remark = "a surface level, which is neither a plate's level nor a thickness of fill"
    return Meaning("ignore", unit, label, remark=remark)


def _hinted(text: Gloss, label: str, unit: str, basis: str | None) -> Meaning:
    """A heading that names no quantity, though it may name an instrument."""
    plain, kind = text.english, kind_of(unit)
    name = "" if words.VALUE.match(plain) else _name(text)
    named = names.marks(name) and not names.is_vague(name) and len(plain) > 2  # `SP1 depth 5 m`
    if words.UNRELATED.search(plain) and not named:
        return Meaning("ignore", unit, label, remark=OTHER)
    if kind == "head" or (kind in ("", "pressure") and words.PIEZOMETER.search(plain)):
        return Meaning("pore pressure", unit, name, basis, guessed=True)
    if kind in ("", "length", "level") and words.PLATE.search(plain):
        rod = words.ROD.search(plain) and kind != "level"
        if rod and (is_coarse(unit) or not names.marks(name)):
            return Meaning("", unit, name, remark="a rod's length, level or movement")
        return Meaning("level" if kind == "level" else "settlement", unit, name, guessed=True)
    return Meaning("value" if words.VALUE.match(plain) else "", unit, name, basis)


def _structure(plain: str, unit: str) -> Meaning | None:
    """A column that says when, where or what, as opposed to how much."""
    for role, pattern in (("quantity", words.QUANTITY), ("unit", words.UNIT)):
        if pattern.match(plain):
            return Meaning(role)
    if any(pattern.match(plain) for pattern in words.INSTRUMENT):
        return Meaning("instrument")
    span = words.SPAN.search(plain)
    dated, timed = words.DATE.search(plain), words.TIME.search(plain)
    measured = any(pattern.search(plain) for pattern in words.QUANTITIES.values())
    if words.CUMULATIVE.search(plain) and measured and not (span or timed or unit):
        return None  # `Settlement to date`
    if not (dated or timed or span or unit) or (
        measured and not (dated or timed or words.SPAN.match(plain))
    ):
        return None
    if (words.FOREIGN_UNIT.search(plain) and not dated) or words.WORKING_COLUMN.search(plain):
        return None
    step = words.STEP.search(plain) and (span or unit)
    if step or words.OTHER_DATE.search(plain) or "√" in plain or "/" in unit:
        return Meaning("ignore", remark="not the time of the reading")
    if unit or (span and not dated) or (span and span[0].endswith("s")):
        return Meaning("elapsed", unit or (span[0] if span else ""))
    return Meaning("date" if dated else "time")


def _name(text: Gloss, role: str = "") -> str:
    """What the user wrote, less the words for the quantity."""
    for other in (role, "heave") if role == "settlement" else (role,) if role else ():
        text = text.without(words.QUANTITIES[other])
    name = re.sub(r"[(\[][\s/]*[)\]]", "", str(text.without(words.FILLER)))
    name = " ".join(name.split()).rstrip(EDGE)
    name = re.sub(r"^(?:[_,;:/]+ ?|- )", "", name)
    return match[1].strip() if (match := BRACKETS.fullmatch(name)) else name


def role_name(text: str) -> str:
    return re.sub("[-_ ]+", " ", text.strip().lower())


def stated(text: str, heading: Meaning) -> Meaning:
    """The heading's meaning under a role given by the user, such as `settlement mm`."""
    label, unit = split_unit(text)
    if match := re.fullmatch(r"(?i)(elapsed)[ _:](\w+)", label):
        label, unit = match.groups()
    role, basis = role_name(label), None
    if match := re.fullmatch("(excess|total) (pore pressure|head)", role):
        basis, role = match.groups()
    if role not in ROLES:
        hint = suggestion(role, [name.replace(" ", "-") for name in ROLES])
        cause = f"{excerpt(text)} is not a role with an optional unit; {hint}"
        raise InputError(cause, option("roles"))
    role = "elapsed" if role == "time" and unit else role
    if unit and scale(unit, role) is None:
        raise InputError(f"{excerpt(unit)} is not a unit of {role}", option("roles"))
    basis = basis or heading.basis if MEASURES.get(role) == "pore pressure" else None
    remark = "as asked" if role == "ignore" else ""
    unit = unit or heading.unit
    return replace(
        heading, role=role, unit=unit, basis=basis, remark=remark, guessed=False, given=True
    )


def _found(text: str, *patterns: tuple[re.Pattern[str], int]) -> list[int]:
    found = {m.start(): sign for pattern, sign in patterns for m in pattern.finditer(text)}
    return [found[place] for place in sorted(found)]


def stated_sign(text: str) -> int:
    """The sign that the text gives to downward movement; 0 if it gives none, or both.

    >>> [stated_sign(t) for t in ("Settlement (+ve = heave)", "down +ve, up -ve", "Settlement")]
    [-1, 1, 0]
    """
    text = in_english(text)
    signs = _found(text, (words.POSITIVE, 1), (words.NEGATIVE, -1))
    if not signs or words.COMPASS.search(text):
        return 0
    down, up = words.QUANTITIES["settlement"], words.QUANTITIES["heave"]
    ways = _found(text, (words.DOWN, 1), (words.UP, -1))
    if len(ways) < len(signs):  # a quantity named before the convention is no part of it
        ways = _found(text, (words.DOWN, 1), (words.UP, -1), (down, 1), (up, -1))[-len(signs) :]
    products = {way * sign for way, sign in zip(ways, signs, strict=False)}
    return products.pop() if len(products) == 1 and len(ways) == len(signs) else 0


def _is_sign_remark(text: str) -> bool:
    english = in_english(text)
    patterns = (words.POSITIVE, words.NEGATIVE, words.UP, words.DOWN)
    return any(p.search(english) for p in patterns) or bool(re.fullmatch(r"[-−+±/()\[\] ]+", text))
