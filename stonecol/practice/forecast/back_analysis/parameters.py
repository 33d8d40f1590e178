"""An input to be fitted, and the factors by which engineers fit real ground."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cellmodel.errors import InputError
from cellmodel.inputs import keys, units
from cellmodel.inputs.case import Case
from cellmodel.inputs.numerals import split_number
from cellmodel.inputs.profile import Soil
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import Quantity

FLOW = ("kh", "ch", "kv", "cv", "rate")


class Term(NamedTuple):
    """A key's value, in its own unit, at the parameter's value v: offset + base × v^power."""

    base: float
    unit: str = ""
    offset: float = 0.0
    power: int = 1


@dataclass(frozen=True, eq=False)
class Parameter:
    """Values are in kN, m and s. A key that spans layers moves them all by one factor, and its
    value and bounds are those of the first. A multiplier is 1 for the case as given."""

    key: str
    terms: Mapping[str, Term]  # each key that it sets
    start: float
    low: float
    high: float
    unit: str = ""  # as the case writes it
    unit_size: float = 1.0
    reach: float = math.inf  # 95 % of its normal prior is this near the start, in coordinates

    @property
    def name(self) -> str:
        return self.key.lower().rpartition(".")[2]

    def coordinate(self, value: float) -> float:
        """Zero at the start. One unit is a factor of e, or a quarter of a range from zero."""
        if self.low > 0:
            return math.log(value / self.start)
        return 4 * (value - self.start) / (self.high - self.low)

    def value(self, x: float) -> float:
        if self.low > 0:
            value = self.start * math.exp(min(x, 100.0))
        else:
            value = self.start + x * (self.high - self.low) / 4
        return float(min(max(value, self.low), self.high))

    def text(self, value: float, digits: int = 4) -> str:
        return f"{value / self.unit_size:.{digits}g} {self.unit}".strip()

    @property
    def prior(self) -> tuple[float, float]:
        """The values that it was likely to lie between before the readings were seen."""
        return self.value(-self.reach), self.value(self.reach)

    def changes(self, value: float, digits: int) -> dict[str, Any]:
        """What `Case.replace` needs to set it."""
        changes: dict[str, Any] = {}
        for key, (base, unit, offset, power) in self.terms.items():
            number = f"{offset + base * value**power:.{digits}g}"
            changes[key] = f"{number} {unit}" if unit else float(number)
        return changes


def case_at(case: Case, parameters: Sequence[Parameter], x: Array, digits: int = 13) -> Case:
    """The case with its parameters at these coordinates."""
    changes: dict[str, Any] = {}
    for parameter, coordinate in zip(parameters, x, strict=True):
        changes |= parameter.changes(parameter.value(coordinate), digits)
    return case.replace(changes)


def written_unit(value: float) -> tuple[str, float]:
    """The unit in which a case gives a value, and its size."""
    if not isinstance(value, Quantity):
        return "", 1.0
    unit = split_number(value.text)[1]
    return unit, units.factor(unit, value.kind)


def spread_out(key: str, value: Any) -> dict[str, Any]:
    """A value by its key; a pair for a layer's top and base, by the key of each."""
    if isinstance(value, list | tuple) and len(value) == 2 and isinstance(value[0], float):
        return {f"{key}[{i}]": each for i, each in enumerate(value, 1)}
    return {key: value}


def whole_key(key: str) -> str:
    """`soil[1].OCR[2]` as `soil[1].OCR`."""
    return re.sub(r"(\[\d+\])+$", "", key)


def stated_range(case: Case, key: str) -> Sequence[Any] | None:
    """The range that `[provenance]` gives for this very key, in one layer or in all."""
    key = whole_key(key)
    named = {key.lower(), keys.unindexed(key).lower()} & {k.lower() for k in case.provenance}
    return origin.range if named and (origin := case.origin(key)) else None


class Kind(NamedTuple):
    keys: tuple[str, ...]
    likely: float  # with no range in the case, 95 % of the prior is within this factor
    most: float  # and the bounds are at this one


MULTIPLIERS = {
    "compression": Kind(
        ("Cc", "compression_ratio", "Cr", "recompression_ratio", "mv", "M", "E"), 2.0, 6.0
    ),
    "recompression": Kind(("Cr", "recompression_ratio"), 2.5, 8.0),
    "creep": Kind(("Calpha", "creep_ratio"), 2.5, 8.0),
    "preconsolidation": Kind(("OCR", "POP"), 3.0, 10.0),
    "rate": Kind(("kh", "ch", "kv", "cv"), 10.0, 300.0),
}


def multiplier(word: str, case: Case, taken: Collection[str]) -> Parameter:
    """`taken` are the keys, in lower case, that other parameters set; they are left to those."""
    kind, terms, ranges, weights = MULTIPLIERS[word], {}, [], []
    for key, soil, term in multiplied(word, case):
        if {key.lower(), whole_key(key).lower(), keys.unindexed(key).lower()} & set(taken):
            continue
        terms[key] = term
        if stated := stated_range(case, key):
            ranges.append(
                np.log(np.clip(_factors(stated, case.value(key), term), 1 / kind.most, kind.most))
            )
            weights.append(soil.thickness)
    if not terms:
        wanted = "POP or an OCR above 1" if "OCR" in kind.keys else " or ".join(kind.keys[:2])
        raise InputError(f"has nothing to multiply; no layer has {wanted} left to fit")
    low, high, reach = 1 / kind.most, kind.most, math.log(kind.likely)
    if ranges and np.ptp(ends := np.average(ranges, axis=0, weights=weights)) > 0:
        (low, high), reach = np.exp(ends).tolist(), float(np.abs(ends).max())
    return Parameter(word, terms, min(max(1.0, low), high), low, high, reach=reach)


def multiplied(word: str, case: Case) -> Iterator[tuple[str, Soil, Term]]:
    """Each key of the case that a multiplier moves."""
    for i, soil in enumerate(case.soil, 1):
        for name in MULTIPLIERS[word].keys:
            offset, power = float(name == "OCR"), -1 if name in ("M", "E") else 1
            for key, value in spread_out(f"soil[{i}].{name}", getattr(soil, name)).items():
                if value and value > offset:
                    unit, size = written_unit(value)
                    yield key, soil, Term(value / size - offset, unit, offset, power)


def _factors(ends: Sequence[Any], value: float, term: Term) -> list[float]:
    """Those that take a value to the ends of a range."""
    kind = value.kind if isinstance(value, Quantity) else None
    sizes = (units.quantity(end, kind) if kind else units.number(end) for end in ends)
    shares = (max((size - term.offset) / (value - term.offset), 1e-9) for size in sizes)
    return sorted(float(share**term.power) for share in shares)
