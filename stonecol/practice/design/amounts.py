"""A design's numbers as text, in the report's units. Each is rounded to the safe side."""

import math

from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY
from cellmodel.wording import fixed, number, unit
from stonecol.practice.design.layout import WALLS, slender

_NOISE = 1e-9


def days(seconds: float) -> str:
    return number(seconds / DAY, 4)


def percent(degree: float) -> str:
    return f"{100 * degree:.4g} %"


def down(value: float, decimals: int = 2) -> str:
    if not math.isfinite(value):
        return "-"
    return fixed(math.floor(value * 10**decimals + _NOISE) / 10**decimals, decimals)


def up(value: float, decimals: int = 2) -> str:
    return fixed(math.ceil(value * 10**decimals - _NOISE) / 10**decimals, decimals)


def sunk(settlement: float) -> str:
    return f"{unit('settlement').fixed(settlement)} {unit('settlement').label}"


def spaced(spacing: float, pattern: str) -> str:
    """From the whole centimetre below it, which is the spacing that was solved."""
    spacing = math.floor(100 * spacing + _NOISE) / 100
    grid = "" if pattern == WALLS else f" on a {pattern} grid"
    return f"{down(unit('length').of(spacing))} {unit('length').label}{grid}"


def long(length: float) -> str:
    return f"{float(up(unit('length').of(length))):g} {unit('length').label}"


def loaded(pressure: float, case: Case) -> str:
    """A pressure, and the fill that makes it."""
    text = f"{float(up(unit('pressure').of(pressure), 1)):g} {unit('pressure').label}"
    fill = case.load.fill
    return f"{text} ({long(pressure / fill.unit_weight)} of fill)" if fill else text


def material(case: Case) -> tuple[str, float]:
    """What a quantity per unit of ground is called, and the factor that shows it."""
    label, size = unit("length")
    if slender(case):
        return f"drain, {label}/{label}²", size
    return f"stone, {label}³/{label}²", 1 / size


def used(quantity: float, case: Case) -> str:
    label, amount = unit("length").label, number(quantity * material(case)[1], 3)
    what = f"{label} of drain" if slender(case) else f"{label}³ of stone"
    return f"{amount} {what} per {label}²"
