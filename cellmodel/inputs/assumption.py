"""A default that a model takes for a key that the case leaves out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Assumption:
    """Values are as `Case.replace` takes them. `low` and `high` end the usual range, if known.

    implied: the value is what leaving the key out means, so it is listed but never set.
    """

    key: str
    value: Any
    low: Any = None
    high: Any = None
    implied: bool = False

    def row(self) -> dict[str, Any]:
        """In kN, m and s."""
        values = {"value": self.value, "low": self.low, "high": self.high}
        plain = {name: float(x) if isinstance(x, int | float) else x for name, x in values.items()}
        return {"key": self.key, **plain}


def settings(assumptions: Sequence[Assumption]) -> dict[str, Any]:
    """The changes that state them in a case."""
    return {each.key: each.value for each in assumptions if not each.implied}


@dataclass(frozen=True)
class Cost:
    """The answer with some assumptions, one key in several layers, at each end of their range.

    An answer is None where the case is then refused, or cannot be solved.
    """

    assumptions: Sequence[Assumption]
    low: Mapping[str, float] | None
    high: Mapping[str, float] | None


@dataclass(frozen=True)
class Costs:
    """The answer as assumed, by label, and what each assumption costs, the greatest first."""

    answer: Mapping[str, float]
    each: Sequence[Cost]
    model: str = ""  # a quicker one that stood in for the case's own

    def effect(self, cost: Cost) -> float:
        """The greatest change in the answer, as a share of its greatest figure."""
        ends = [end for end in (cost.low, cost.high) if end is not None]
        scale = max(map(abs, self.answer.values()), default=0.0) or 1.0
        return (
            max((abs(end[k] - x) for end in ends for k, x in self.answer.items()), default=0)
            / scale
        )
