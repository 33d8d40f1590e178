"""One entry of `[vary]`: the keys that it sets, and the values that it takes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainValidator
from pydantic import model_validator as validates

from cellmodel.errors import excerpt
from cellmodel.inputs.table import CaseTable, KeyProblem, NotNegative, Text, listed
from compare.campaigns.definition import limits
from compare.campaigns.definition.values import (
    Measure,
    NamePair,
    Names,
    Span,
    common_kind,
    dotted,
    measure,
    rounded,
    whole,
)

_GRIDS = ("values", "linear", "logarithmic")
_DRAWS = ("uniform", "log_uniform", "normal", "lognormal", "choice")


@dataclass(frozen=True)
class Levels:
    """Listed values. Named alternatives are words, each with the changes that it stands for."""

    values: tuple[Any, ...]
    changes: Mapping[str, Mapping[str, Any]] | None = None


def _levels(given: Any) -> Levels:
    if not isinstance(given, Mapping | list | tuple) or not given:
        raise ValueError(f"should be a list of values in square brackets, not {excerpt(given)}")
    if len(given) > limits.VALUES:
        raise ValueError(f"has {len(given):,} values; the limit is {limits.VALUES:,}")
    if isinstance(given, Mapping):
        for name, changes in given.items():
            if not isinstance(changes, Mapping):
                raise KeyProblem(name, "should be a table of the keys that this alternative sets")
        return Levels(tuple(given), {name: dict(dotted(keys)) for name, keys in given.items()})
    if any(isinstance(value, Mapping | list | tuple) for value in given):
        raise ValueError("takes single values; give lists and tables as named alternatives")
    return Levels(tuple(map(_level, given)))


def _level(value: Any) -> Any:
    """A switch is the word `true` or `false`."""
    if isinstance(value, bool):
        return str(value).lower()
    if value in ("inf", math.inf):
        return math.inf
    return value if isinstance(value, str) and value[:1].isalpha() else measure(value)


class Moments(CaseTable):
    """The mean and standard deviation of the values themselves, and optional cut-offs."""

    mean: Measure
    sd: Measure
    min: Measure | None = None
    max: Measure | None = None

    @validates(mode="after")
    def _spread(self) -> Self:
        if self.sd <= 0:
            raise KeyProblem("sd", "must be greater than zero")
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise KeyProblem("max", "must be greater than min")
        return self

    def quantiles(self, p: Any, log: bool) -> Any:
        from scipy.stats import truncnorm

        low = -math.inf if self.min is None else self.min
        high = math.inf if self.max is None else self.max
        centre, spread = self.mean, self.sd
        if log:
            spread = math.sqrt(math.log1p((self.sd / self.mean) ** 2))
            centre = math.log(self.mean) - spread**2 / 2
            low, high = math.log(low) if low > 0 else -math.inf, math.log(high)
        law = truncnorm((low - centre) / spread, (high - centre) / spread, centre, spread)
        # In blocks, because scipy holds some thirty arrays of the size that it is given.
        blocks = np.array_split(np.clip(p, 1e-12, 1 - 1e-12), 1 + len(p) // 4096)
        found = np.concatenate([law.ppf(block) for block in blocks])
        return np.exp(found) if log else found


class Parameter(CaseTable):
    """Its name is the key that it sets, unless `key` is given or it has named alternatives."""

    key: Names | None = None
    values: Annotated[Levels, PlainValidator(_levels)] | None = None
    linear: Span | None = None
    logarithmic: Span | None = None
    steps: Annotated[int, whole(2, limits.VALUES)] | None = None
    uniform: Span | None = None
    log_uniform: Span | None = None
    normal: Moments | None = None
    lognormal: Moments | None = None
    choice: Annotated[Levels, PlainValidator(_levels)] | None = None
    weights: Annotated[tuple[NotNegative, ...], listed(limits.VALUES, "weights")] | None = None
    relative_to: Text | None = None
    between: NamePair | None = None
    when: dict[str, Names] | None = None

    @validates(mode="after")
    def _consistent(self) -> Self:
        self.at_most_one(*_GRIDS, *_DRAWS)
        self.at_most_one("relative_to", "between")
        if all(getattr(self, form) is None for form in (*_GRIDS, *_DRAWS)):
            raise ValueError(f"needs one of {', '.join((*_GRIDS, *_DRAWS))}")
        if (self.steps is None) == (self.form in ("linear", "logarithmic")):
            raise KeyProblem("steps", "goes with linear or logarithmic, and each needs it")
        try:
            kind = self.kind
        except ValueError as error:
            raise KeyProblem(self.form, str(error)) from None
        if self.references and kind != "number":
            raise KeyProblem(self.form, "is relative to another key, so it takes plain numbers")
        if self.key is not None and (self.alternatives or not self.key):
            raise KeyProblem("key", "must name a key, and does not go with named alternatives")
        if self.weights is not None and not (
            self.choice and len(self.weights) == len(self.choice.values) and any(self.weights)
        ):
            raise KeyProblem("weights", "needs one number for each choice, not all zero")
        self._check_range()
        return self

    def _check_range(self) -> None:
        given = getattr(self, self.form)
        if isinstance(given, tuple) and given[0] >= given[1]:
            raise KeyProblem(self.form, "the second value must be greater than the first")
        if self.form in ("logarithmic", "log_uniform") and given[0] <= 0:
            raise KeyProblem(self.form, "must start above zero")
        if self.form == "lognormal" and (given.mean <= 0 or (given.max or 1) < 0 or given.max == 0):
            raise KeyProblem(self.form, "needs a mean and a max above zero")

    @cached_property
    def form(self) -> str:
        return next(form for form in (*_GRIDS, *_DRAWS) if getattr(self, form) is not None)

    @property
    def sampled(self) -> bool:
        return self.form in _DRAWS

    @cached_property
    def kind(self) -> str:
        given = getattr(self, self.form)
        if isinstance(given, Moments):
            given = [x for x in (given.mean, given.sd, given.min, given.max) if x is not None]
        return common_kind(given.values if isinstance(given, Levels) else given)

    @property
    def references(self) -> tuple[str, ...]:
        return self.between or ((self.relative_to,) if self.relative_to else ())

    @property
    def alternatives(self) -> Mapping[str, Mapping[str, Any]]:
        listing = self.values or self.choice
        return (listing and listing.changes) or {}

    @cached_property
    def levels(self) -> tuple[Any, ...]:
        """The values of a grid or a choice; none for a continuous distribution."""
        if listing := self.values or self.choice:
            return listing.values
        if span := self.linear or self.logarithmic:
            spaced: Any = np.linspace if self.linear else np.geomspace
            return tuple(map(rounded, spaced(*span, self.steps)))
        return ()

    def quantiles(self, p: Any) -> Any:
        """The values below which the shares `p` lie; for a choice, their places in its list."""
        if self.uniform:
            return self.uniform[0] + p * (self.uniform[1] - self.uniform[0])
        if self.log_uniform:
            return self.log_uniform[0] * (self.log_uniform[1] / self.log_uniform[0]) ** p
        if moments := self.normal or self.lognormal:
            return moments.quantiles(p, log=self.lognormal is not None)
        edges = np.cumsum(self.weights or np.ones(len(self.levels)))
        return np.searchsorted(edges[:-1] / edges[-1], p, side="right")
