"""What to solve, declared without solving it. Within a run, nothing is solved twice."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import example_text, parse_toml
from cellmodel.inputs.signals import Array
from cellmodel.results.result import Result
from compare.solving.solving import solve


@dataclass(frozen=True, eq=False)
class Setup:
    """A bundled case, with changes as `Case.replace` takes them and output times in seconds.

    >>> float(Setup("plane-strain").at(200)["u_C_kPa"][0].round(2))
    6.95
    """

    example: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    times: Iterable[float] | None = None
    model: str | None = None
    method: str | None = None
    tolerance: float | None = None

    def but(self, changes: Mapping[str, Any] | None = None, **others: Any) -> Setup:
        """The same with more changes, or another model, method, tolerance or times."""
        return replace(self, changes={**self.changes, **(changes or {})}, **others)

    def at(self, *times: float) -> Setup:
        return self.but(times=times)

    @cached_property
    def case(self) -> Case:
        case = bundled(self.example).replace(self.changes)
        return case if self.times is None else case.with_output(np.unique(list(self.times)))

    @property
    def result(self) -> Result:
        return (_bench.get() or Bench()).solve(self)

    def __getitem__(self, column: str) -> Array:
        return self.result.columns()[column]


Sweep = Mapping[str, Setup]  # by legend label, in the order of the parameter


def bundled(name: str) -> Case:
    """Unlike `load_case`, never a file of that name in the working folder."""
    return Case.from_dict(parse_toml(example_text(name), name), name)


def sweep(
    base: Setup, label: str, values: Iterable[Any], changes: Callable[[Any], Mapping[str, Any]]
) -> Sweep:
    """`base` at each value of one parameter; `label` is a format such as "N = {:g}"."""
    return {label.format(value): base.but(changes(value)) for value in values}


def decades(first: float, last: float, each: int = 12) -> Array:
    """Times evenly spaced on a logarithmic axis, `each` to a decade."""
    return np.geomspace(first, last, round(each * np.log10(last / first)) + 1)


@dataclass(frozen=True)
class Solve:
    """One call of a method, for the record."""

    setup: Setup
    model: str
    method: str
    tolerance: float
    error: float

    @property
    def converged(self) -> bool:
        return self.error <= self.tolerance


_Find = Callable[[Case, float], Result]  # from a case and a tolerance


class Bench:
    """Keeps a run's results and records every solve, those behind `Result.sample` too."""

    def __init__(self) -> None:
        self.solves: list[Solve] = []
        self._results: dict[Any, Result] = {}

    def solve(self, setup: Setup) -> Result:
        how = setup.model, setup.method, setup.tolerance
        return self._kept(setup, (setup.case, *how), lambda: solve(setup.case, *how))

    def _kept(self, setup: Setup, key: Any, compute: Callable[[], Result]) -> Result:
        if key not in self._results:
            found = compute()
            how = found.model, found.method

            def recorded(find: _Find) -> _Find:
                return lambda case, tolerance: self._kept(
                    setup, (case, *how, tolerance), lambda: find(case, tolerance)
                )

            self.solves.append(Solve(setup, *how, found.tolerance, found.error))
            reader = recorded(found.read) if found.reader else None
            self._results[key] = replace(found, solver=recorded(found.resolve), reader=reader)
        return self._results[key]

    @contextmanager
    def in_use(self) -> Iterator[Bench]:
        token = _bench.set(self)
        try:
            yield self
        finally:
            _bench.reset(token)


_bench: ContextVar[Bench | None] = ContextVar("bench", default=None)
