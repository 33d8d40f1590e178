"""Finds where a margin changes sign, when it may not be monotone and the solver may refuse."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

from scipy.optimize import brentq, minimize_scalar

from cellmodel.errors import SolverError, Unsupported

Status = Literal["found", "any", "none"]
REFUSALS = (Unsupported, SolverError)


@dataclass(frozen=True)
class Edge:
    """`found`: the last value that meets the target. `any`: the end of the search, which still
    does. `none`: the best value tried, which does not."""

    status: Status
    value: float
    start: float | None = None  # the first value that meets it, if earlier ones do not
    refusal: str = ""  # why the search could go no further


@dataclass
class Search:
    """`margin(x)` is zero or more where x meets the target. Edges are found to a relative
    `precision`, or to `within` if that is coarser."""

    margin: Callable[[float], float]
    precision: float
    within: float = 0.0
    tried: dict[float, float] = field(default_factory=dict)

    def __call__(self, x: float) -> float:
        if x not in self.tried:
            self.tried[x] = self.margin(x)
        return self.tried[x]

    def last(self, points: Sequence[float]) -> Edge:
        """Goes from the most treatment to the least, until a target that was met is missed."""
        solved: list[float] = []
        refused: tuple[float, Exception] | None = None
        for x in points:
            met = bool(solved) and self(solved[-1]) >= 0
            try:
                self(x)
            except REFUSALS as reason:
                refused = x, reason
                if met:
                    break
                continue
            solved, refused = [*solved, x], None
            if met and self(x) < 0:
                break
        if refused and not solved:
            raise refused[1]
        self._look_between(solved)
        order = sorted(self.tried, reverse=points[0] > points[-1])
        first = next((i for i, x in enumerate(order) if self(x) >= 0), None)
        if first is None:
            return Edge("none", max(order, key=self))
        start = self._edge(order[first], order[first - 1]) if first else None
        for i in range(first + 1, len(order)):
            if self(order[i]) < 0:
                return Edge("found", self._edge(order[i - 1], order[i]), start)
        return (
            self._towards(order[-1], *refused, start) if refused else Edge("any", order[-1], start)
        )

    def first(self, points: Sequence[float]) -> Edge:
        """Goes from the least treatment to the most, until the target is met."""
        solved: list[float] = []
        refusal = ""
        for x in points:
            try:
                self(x)
            except REFUSALS as reason:
                if not solved:
                    raise
                refusal = _cause(reason)
                self._approach(solved[-1], x)
                break
            solved.append(x)
            if self(x) >= 0:
                break
        self._look_between(solved)
        order = sorted(self.tried, reverse=points[0] > points[-1])
        first = next((i for i, x in enumerate(order) if self(x) >= 0), None)
        if first is None:
            return Edge("none", max(order, key=self), refusal=refusal)
        if not first:
            return Edge("any", order[0])
        return Edge("found", self._edge(order[first], order[first - 1]))

    def _look_between(self, points: Sequence[float]) -> None:
        """Follows each peak that may reach the target, and each dip that may miss it."""
        for trio in zip(points, points[1:], points[2:], strict=False):
            sign = 1 if self(trio[1]) >= 0 else -1
            before, middle, after = (sign * self(x) for x in trio)
            # The true turning point lies no further out than its neighbours lie back.
            if middle < min(before, after) and 2 * middle < max(before, after):
                low, high = sorted(trio[::2])
                with suppress(*REFUSALS):
                    minimize_scalar(
                        lambda x, sign=sign: sign * self(float(x)),
                        bounds=(low, high),
                        options={"xatol": 0.01 * (high - low)},
                    )

    def _edge(self, meets: float, misses: float) -> float:
        """The last value that meets the target with no miss before it, however rough the margin."""
        least = max(0.01 * self.precision * max(abs(meets), abs(misses)), self.within)
        with suppress(*REFUSALS):
            brentq(self, meets, misses, xtol=least, rtol=self.precision)
        low, high = sorted((meets, misses))
        order = sorted((x for x in self.tried if low <= x <= high), reverse=meets > misses)
        return order[next(i for i, x in enumerate(order) if self(x) < 0) - 1]

    def _approach(self, solved: float, refused: float) -> tuple[float, float | None]:
        """Halves the gap to a refusal: the last value on the same side, and one across if any."""
        side = self(solved) >= 0
        for _ in range(8):
            middle = (solved + refused) / 2
            try:
                if (self(middle) >= 0) != side:
                    return solved, middle
                solved = middle
            except REFUSALS:
                refused = middle
        return solved, None

    def _towards(self, met: float, refused: float, reason: Exception, start: float | None) -> Edge:
        met, missed = self._approach(met, refused)
        if missed is None:
            return Edge("any", met, start, _cause(reason))
        return Edge("found", self._edge(met, missed), start)


def _cause(reason: Exception) -> str:
    return reason.cause if isinstance(reason, Unsupported) else str(reason)


def round_step(scale: float, most: float) -> float:
    """The step in which to state a value: `most`, or a tenth of it and so on at a small scale."""
    return most * min(1.0, 10.0 ** math.floor(math.log10(scale / most / 20)))


def rounded(value: float, step: float, bound: float) -> Iterator[float]:
    """Round values from `value` towards `bound`, ever further off; and then `value` itself."""
    sign = 1 if bound > value else -1
    nearest = sign * math.ceil(sign * value / step - 1e-9)
    for steps in (0, 1, 2, 4, 8, 16, 32):
        x = float(f"{(nearest + sign * steps) * step:.12g}")
        if sign * (x - bound) >= 0:
            yield bound
            break
        yield x
    yield value


def round_up(value: float, step: float) -> float:
    """Down, if the step is negative."""
    return float(f"{math.ceil(value / step - 1e-9) * step:.12g}")


def round_down(value: float, step: float) -> float:
    return -round_up(-value, step) + 0.0
