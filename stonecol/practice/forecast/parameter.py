"""An input to be fitted, and the coordinate that the search moves it along."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array


@dataclass(frozen=True, eq=False)
class Parameter:
    """Values are in kN, m and s. A key that spans layers moves them all by one factor, and its
    value and bounds are those of the first."""

    key: str
    multiples: Mapping[str, float]  # each key that it sets: the multiple of the value there
    start: float
    low: float
    high: float
    unit: str = ""  # as the case writes it
    unit_size: float = 1.0
    reach: float = math.inf  # 95 % of its normal prior is this near the start, in coordinates

    @property
    def logarithmic(self) -> bool:
        return self.low > 0

    def coordinate(self, value: float) -> float:
        """Zero at the start. One unit is a factor of e, or a quarter of a range from zero."""
        if self.logarithmic:
            return math.log(value / self.start)
        return 4 * (value - self.start) / (self.high - self.low)

    def value(self, x: float) -> float:
        if self.logarithmic:
            value = self.start * math.exp(x)
        else:
            value = self.start + x * (self.high - self.low) / 4
        return min(max(value, self.low), self.high)

    def text(self, value: float, digits: int = 4) -> str:
        return f"{value / self.unit_size:.{digits}g} {self.unit}".strip()

    @property
    def prior(self) -> tuple[float, float]:
        """The values that it was likely to lie between before the readings were seen."""
        if math.isinf(self.reach):
            return self.low, self.high
        return self.value(-self.reach), self.value(self.reach)

    def changes(self, value: float, digits: int) -> dict[str, Any]:
        """What `Case.replace` needs to set it."""
        written = {key: self.text(value * ratio, digits) for key, ratio in self.multiples.items()}
        return {key: text if self.unit else float(text) for key, text in written.items()}


class Term(NamedTuple):
    """A key's value under the factor f: offset + base × f^power, in the case's own unit."""

    offset: float
    base: float
    power: int
    unit: str


@dataclass(frozen=True, eq=False)
class Multiplier(Parameter):
    """A factor on several keys, which is 1 for the case as given."""

    terms: Mapping[str, Term] = field(default_factory=dict)

    def changes(self, value: float, digits: int) -> dict[str, Any]:
        written = {
            key: f"{term.offset + term.base * value**term.power:.{digits}g} {term.unit}"
            for key, term in self.terms.items()
        }
        return {key: text if self.terms[key].unit else float(text) for key, text in written.items()}


def case_at(case: Case, parameters: Sequence[Parameter], x: Array, digits: int = 13) -> Case:
    """The case with its parameters at these coordinates."""
    changes: dict[str, Any] = {}
    for parameter, coordinate in zip(parameters, x, strict=True):
        changes |= parameter.changes(parameter.value(coordinate), digits)
    return case.replace(changes)
