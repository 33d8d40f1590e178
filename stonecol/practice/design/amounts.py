"""A design's numbers as text, each rounded to the safe side."""

import math

from cellmodel.inputs.case import Case
from cellmodel.wording import fixed, unit
from stonecol.practice.design import layout
from stonecol.practice.design.search import round_down, round_up


def down(value: float) -> str:
    return fixed(round_down(value, 0.01), 2) if math.isfinite(value) else "-"


def up(value: float, decimals: int = 2) -> str:
    return f"{round_up(value, 10.0**-decimals):g}"


def percent(degree: float) -> str:
    return f"{100 * degree:.4g} %"


def spacing_text(spacing: float, pattern: str) -> str:
    """From the whole centimetre below it, which is the spacing that was solved."""
    grid = "apart" if pattern == layout.WALLS else f"on a {pattern} grid"
    return f"{down(unit('length').of(round_down(spacing, 0.01)))} {unit('length').label} {grid}"


def length_text(length: float) -> str:
    return f"{up(unit('length').of(length))} {unit('length').label}"


def load_text(pressure: float, case: Case) -> str:
    """A pressure, and the fill that makes it."""
    text = f"{up(unit('pressure').of(pressure), 1)} {unit('pressure').label}"
    fill = case.load.fill
    return f"{text} ({length_text(pressure / fill.unit_weight)} of fill)" if fill else text


def material(case: Case) -> tuple[str, str, float]:
    """What is counted under each unit of ground, its unit, and the factor that shows it."""
    label, size = unit("length")
    if layout.slender(case):
        return "drain", f"{label}/{label}²", size
    return "stone", f"{label}³/{label}²", 1 / size
