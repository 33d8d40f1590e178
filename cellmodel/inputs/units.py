"""Values with units. Inside stonecol every number is in kN, m and s, so pressures are in kPa.

Pint does the algebra, on a closed vocabulary: no two words in it differ by letter case alone,
so `KPA` and `Mpa` are safe to read. Masses (`t`, `kg`, `lb`) mean their weight.
"""

import math
import re
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, Self

from cellmodel.errors import excerpt, suggestion
from cellmodel.inputs import limits
from cellmodel.inputs.numerals import plain, split_number

DAY = 86400.0
YEAR = 365.25 * DAY

# kind: its unit inside stonecol
UNITS = {
    "length": "m",
    "time": "s",
    "pressure": "kPa",
    "unit weight": "kN/m3",
    "permeability": "m/s",
    "coefficient of consolidation": "m2/s",
    "compressibility": "1/kPa",
    "force per length": "kN/m",
    "discharge": "m3/s",
}

_VOCABULARY = {
    "m meter metre meters metres": "[length]",
    "s sec secs second seconds": "[time]",
    "kn kilonewton": "[force]",
    "mm millimetre millimetres millimeter millimeters": "0.001 * m",
    "cm centimetre centimetres centimeter centimeters": "0.01 * m",
    "dm": "0.1 * m",
    "km": "1000 * m",
    "um µm μm": "1e-6 * m",
    "ft foot feet": "0.3048 * m",
    "inch in inches": "0.0254 * m",
    "yd yard yards": "0.9144 * m",
    "l litre litres liter liters": "0.001 * m ** 3",
    "minute min mins minutes": "60 * s",
    "h hr hrs hour hours": "3600 * s",
    "d day days": f"{DAY} * s",
    "wk week weeks": "7 * d",
    "yr y a yrs year years": f"{YEAR} * s",
    "month mo months": "yr / 12",
    "n newton": "0.001 * kn",
    "mn": "1000 * kn",
    "kgf kg": "9.80665 * n",
    "tf t tonne tonnes": "1000 * kgf",
    "lbf lb lbs": "0.45359237 * kgf",
    "kip kips": "1000 * lbf",
    "pa pascal": "n / m ** 2",
    "kpa kilopascal": "1000 * pa",
    "mpa megapascal": "1e6 * pa",
    "gpa": "1e9 * pa",
    "bar": "100 * kpa",
    "psf": "lbf / ft ** 2",
    "ksf": "1000 * psf",
    "tsf": "2000 * psf",
    "psi": "lbf / inch ** 2",
    "ksi": "1000 * psi",
    "pcf": "lbf / ft ** 3",
}
_WORDS = {word: words.split()[0] for words in _VOCABULARY for word in words.split()}
_FACTOR = re.compile(r"\s*(/|[*·.⋅])?\s*([^\W\d_]+)(?:(?:\^|\*\*)?([-+]?[1-4]))?(?!\d)")


class Quantity(float):
    """A float in kN, m and s that remembers its kind and how it was written."""

    __slots__ = ("kind", "text")
    kind: str
    text: str

    def __new__(cls, value: float, kind: str, text: str | None = None) -> Self:
        self = super().__new__(cls, value)
        self.kind, self.text = kind, text or f"{float(value)!r} {UNITS[kind]}"
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (float(self), self.kind, self.text)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry([f"{w.split()[0]} = {d}" for w, d in _VOCABULARY.items()])


@lru_cache(maxsize=256)
def _unit(text: str) -> Any:
    """`kN/m³`, `m2/yr`, `1/kPa` or `m s-1` as a Pint quantity in base units."""
    rest = re.sub(r"^1\s*(?=/)", "", plain(text).lower().replace(" per ", "/"))
    registry = _registry()  # once: threads that start together may each build their own
    unit, position, divided, words = registry.Quantity(1.0), 0, False, set()
    while position < len(rest):
        match = _FACTOR.match(rest, position)
        if not match or (divided and match[1] != "/"):
            raise ValueError(f"has a unit that cannot be read, {excerpt(text)}")
        if match[2] not in _WORDS:
            raise ValueError(f"has an unknown unit {excerpt(match[2])}")
        divided = match[1] == "/"
        words.add(match[2] if match[2] in ("t", "tf") else _WORDS[match[2]])
        power = int(match[3] or 1) * (-1 if divided else 1)
        unit, position = unit * registry.Quantity(1.0, _WORDS[match[2]]) ** power, match.end()
    if words & {"t", "tf"} and words & {"ft", "inch", "yd"}:
        raise ValueError(
            "has a ton that may be short, long or metric; write tsf (short tons), ksf or tonne"
        )
    return unit.to_root_units()


@lru_cache(maxsize=256)
def factor(unit: str, kind: str) -> float:
    """One `unit` in kN, m and s. Raises ValueError if it is not a unit of `kind`.

    >>> factor("mm", "length")
    0.001
    """
    if kind not in UNITS:
        raise KeyError(f"unknown kind {kind!r}; {suggestion(kind, UNITS)}")
    try:
        given = _unit(unit)
    except ValueError as error:
        raise ValueError(f"{error}; a {kind} takes a unit such as {UNITS[kind]}") from None
    if given.dimensionality != _unit(UNITS[kind]).dimensionality:
        found = [k for k, u in UNITS.items() if _unit(u).dimensionality == given.dimensionality]
        what = f"is a {found[0]}, not" if found else "is not"
        raise ValueError(f"{what} a {kind}; use a unit such as {UNITS[kind]}")
    return float(f"{given.magnitude:.15g}")  # so that 1 kPa is exactly 1


def quantity(value: object, kind: str) -> Quantity:
    """Read `"2 m2/yr"`, a Pint quantity or a Quantity. Raises ValueError with the cause.

    >>> quantity("2MPa", "pressure")
    2000.0
    """
    if isinstance(value, Quantity):
        if value.kind == kind:
            return Quantity(_in_range(value, value.text), kind, value.text)
        value = value.text
    elif hasattr(value, "magnitude") and hasattr(value, "units"):
        value = _from_pint(value, kind)
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f'needs a {kind} with its unit, such as "1 {UNITS[kind]}"')
    text = str(value).strip()
    try:
        if not 0 < len(text) <= 100:
            raise ValueError("is too long for a value" if text else "is empty")
        number, unit = split_number(text)
        if not unit:
            usual = "d" if kind == "time" else UNITS[kind]
            raise ValueError(f'has no unit; write it as "{text} {usual}"')
        # Rounded so that one instant or depth written in two units is one number.
        converted = number * (scale := factor(unit, kind))
        converted = converted if scale == 1 else float(f"{converted:.15g}")
    except ValueError as error:
        raise ValueError(f"{excerpt(value)} {error}") from None
    return Quantity(_in_range(converted, value), kind, text)


def _from_pint(value: Any, kind: str) -> str:
    """As written if we read that as Pint does; its `mPa` and `Mm` are not our case-blind ones."""
    written = f"{value.magnitude} {value.units:~C}"
    try:
        meant = float(value.to(re.sub(r"m(\d)", r"m**\1", UNITS[kind])).magnitude)
    except (TypeError, ValueError):  # another dimension, or a mass that stands for its weight
        return written
    with suppress(ValueError):
        if math.isclose(quantity(written, kind), meant):
            return written
    return f"{meant!r} {UNITS[kind]}"


def number(value: object) -> float:
    """Read a dimensionless value. Raises ValueError with the cause."""
    if isinstance(value, str):
        try:
            found, rest = split_number(value[:100])
        except ValueError as error:
            raise ValueError(f"{excerpt(value)} {error}") from None
        if rest or len(value) > 100:
            raise ValueError(f"{excerpt(value)} should be a plain number, with no unit")
        return _in_range(found, value)
    if isinstance(value, bool | Quantity) or not hasattr(value, "__float__"):
        raise ValueError(f"should be a plain number, not {excerpt(value)}")
    try:
        return _in_range(float(value), value)
    except (OverflowError, TypeError):
        raise ValueError("should be a plain number of ordinary size") from None


def _in_range(value: float, written: object) -> float:
    if not math.isfinite(value):
        raise ValueError(f"{excerpt(written)} is not a finite number")
    low, high = limits.MAGNITUDE
    if value and not low <= abs(value) <= high:
        raise ValueError(f"{excerpt(written)} is too {'large' if abs(value) > high else 'small'}")
    return float(value)
