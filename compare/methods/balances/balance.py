"""One quantity, as a method gave it and as a hand calculation does."""

from dataclasses import dataclass

from cellmodel.inputs.signals import Array
from cellmodel.results.result import Result
from cellmodel.wording import relabelled


class NotWorked(Exception):
    """No hand calculation is exact for this case. The message says why."""


def at_points(result: Result, name: str) -> Array:
    """A (times, points) array that a balance needs, and that a method need not give."""
    if name not in result.at_points:
        raise NotWorked(f"{result.method} gives no {name}")
    return result.at_points[name]


@dataclass(frozen=True)
class Balance:
    """It holds if `found` is within `allowance` of the hand calculation's `low` to `high`."""

    quantity: str
    unit: str  # of the four numbers: kPa, mm or %
    found: float
    low: float
    high: float  # the same as `low`, unless only bounds are known
    allowance: float

    @property
    def miss(self) -> float:
        """How far `found` lies outside the hand calculation."""
        nearest = min(max(self.found, self.low), self.high)
        return abs(self.found - nearest)

    @property
    def holds(self) -> bool:
        return bool(self.miss <= self.allowance)

    @property
    def by_hand(self) -> str:
        return " to ".join(dict.fromkeys(f"{value + 0.0:.6g}" for value in (self.low, self.high)))

    def as_shown(self) -> "Balance":
        """In the reader's units."""
        label, by = relabelled(self.unit)
        values = self.found, self.low, self.high, self.allowance
        return Balance(self.quantity, label, *(by * value for value in values))
