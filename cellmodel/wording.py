"""Numbers and sentences for people, in an engineer's metric units or in US customary ones.

Build and write a report inside `shown_in`. Files for programs are in kN, m and s whatever it says.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from string import Formatter
from typing import Any, NamedTuple

from cellmodel.inputs.units import factor

# What is measured: its kind in a case, its metric unit and its US one.
_MEASURES = {
    "length": ("length", "m", "ft"),
    "settlement": ("length", "mm", "in"),
    "time": ("time", "days", "days"),
    "pressure": ("pressure", "kPa", "psf"),
    "modulus": ("pressure", "MPa", "ksf"),
    "unit weight": ("unit weight", "kN/m³", "pcf"),
    "permeability": ("permeability", "m/s", "ft/day"),
    "coefficient of consolidation": ("coefficient of consolidation", "m²/yr", "ft²/day"),
    "compressibility": ("compressibility", "m²/MN", "ft²/kip"),
    "force per length": ("force per length", "kN/m", "lb/ft"),
    "discharge": ("discharge", "m³/yr", "ft³/day"),
}
_DECIMALS = {"in": 2, "psf": 0, "lb/ft": 0, "m": 2}  # in a column of results; otherwise 1
_us: ContextVar[bool] = ContextVar("us_units", default=False)


def number(value: float | None, digits: int = 4) -> str:
    """A number to read: `digits` significant digits, and a dash where there is none."""
    if value is None or math.isnan(value):
        return "-"
    if 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def fixed(value: float | None, decimals: int = 1) -> str:
    if value is None or math.isnan(value):
        return "-"
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


class Unit(NamedTuple):
    label: str
    size: float  # in kN, m and s

    def of(self, value: Any) -> Any:
        """A value in kN, m and s, or an array of them, in this unit."""
        return value / self.size

    def number(self, value: float, digits: int = 4) -> str:
        return number(value / self.size, digits)

    def given(self, value: float) -> str:
        """An input: whole if it is a short number in this unit, else to four digits."""
        short = math.isclose(float(f"{value / self.size:.6g}"), value / self.size, rel_tol=1e-12)
        return self.number(value, 6 if short else 4)

    def fixed(self, value: float) -> str:
        return fixed(value / self.size, _DECIMALS.get(self.label, 1))


@contextmanager
def shown_in(us_units: bool) -> Iterator[None]:
    """Within it, this thread's tables and figures are in US customary units, or in metric."""
    token = _us.set(bool(us_units))
    try:
        yield
    finally:
        _us.reset(token)


def unit(measure: str) -> Unit:
    kind, metric, us = _MEASURES[measure]
    label = us if _us.get() else metric
    return Unit(label, factor(label, kind))


def us_label(kind: str) -> str | None:
    """The US unit of a kind of quantity in a case, if that is what the report shows."""
    return _MEASURES[kind][2] if _us.get() and kind in _MEASURES else None


def amount(value: float, measure: str, digits: int = 3) -> str:
    """A value in kN, m and s, with its unit, for a sentence.

    >>> with shown_in(us_units=True):
    ...     amount(0.254, "settlement")
    '10 in'
    """
    shown = unit(measure)
    text = shown.number(value, digits)
    return "1 day" if (text, shown.label) == ("1", "days") else f"{text} {shown.label}"


def relabelled(label: str) -> tuple[str, float]:
    """An axis's label that ends in a metric unit, as it is shown, and the factor on its values."""
    for kind, metric, us in _MEASURES.values() if _us.get() else ():
        if label == metric or label.endswith(f"({metric})"):
            start, _, end = label.rpartition(metric)
            return start + us + end, factor(metric, kind) / factor(us, kind)
    return label, 1.0


class _Sentence(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list | tuple):
            return listing([self.format_field(item, format_spec) for item in value])
        measure, _, digits = format_spec.partition(".")
        if measure == "day":
            return f"day {unit('time').number(value, int(digits or 4))}"
        if measure in _MEASURES:
            return amount(value, measure, int(digits or 3))
        return format(getattr(value, "sentence", value), format_spec)


def worded(template: str, /, **quantities: Any) -> str:
    """`str.format`, where a field's format may name a measure, and after a point its digits.

    Users' text goes in `quantities` and never in the template.

    >>> worded("{s:settlement} by {t:day}, in {names}", s=0.25, t=864e3, names=["a", "b"])
    '250 mm by day 10, in a and b'
    """
    return _Sentence().format(template, **quantities)


def listing(items: Sequence[str], most: int = 8) -> str:
    """`a, b and c`, with a count in place of those past `most`."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most + 1 else items
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
