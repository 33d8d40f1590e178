"""Values as a campaign file gives them: a number, a number with its unit, or a word."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import PlainValidator

from cellmodel.errors import excerpt
from cellmodel.inputs import units
from cellmodel.inputs.numerals import split_number
from cellmodel.inputs.table import PAIR, Text, listed
from cellmodel.inputs.units import UNITS, Quantity
from cellmodel.wording import us_label
from compare.campaigns.definition import limits

_FOR_PEOPLE = {"time": "days", "coefficient of consolidation": "m2/yr"}


@lru_cache(maxsize=256)
def kind_of_unit(unit: str) -> str:
    """`m2/yr` as `coefficient of consolidation`. Raises ValueError for any other text."""
    for kind in UNITS:
        with suppress(ValueError):
            units.factor(unit, kind)
            return kind
    raise ValueError(f"has a unit that no key of a case takes, {excerpt(unit)}")


def measure(value: object) -> float:
    """A plain number, or a Quantity of whatever kind its unit has. Raises ValueError."""
    if isinstance(value, str):
        try:
            unit = split_number(value[:100])[1]
            kind = kind_of_unit(unit) if unit else None
        except ValueError as error:
            raise ValueError(f"{excerpt(value)} {error}") from None
        if kind:
            return units.quantity(value, kind)
    return units.number(value)


def kind_of(value: object) -> str:
    """A kind of quantity, `number` or `word`."""
    if isinstance(value, Quantity):
        return value.kind
    return "word" if isinstance(value, str) else "number"


def common_kind(values: Any) -> str:
    kinds = sorted(set(map(kind_of, values)))
    if len(kinds) > 1:
        raise ValueError(f"mixes a {kinds[0]} with a {kinds[1]}; give every value its unit")
    return kinds[0]


def rounded(value: float) -> float:
    """To the digits that CSV keeps, so that a row of the table gives its case exactly."""
    return float(f"{value:.10g}")


def written(value: Any, kind: str) -> Any:
    """A value in kN, m and s, or a layer's pair of them, as a case file would give it."""
    if isinstance(value, np.ndarray):
        return [written(end, kind) for end in value]
    return float(value) if kind == "number" else f"{value:.15g} {UNITS[kind]}"


def display(kind: str) -> tuple[str, float]:
    """The unit in which people read this kind, and the factor from kN, m and s to it."""
    unit = us_label(kind) or _FOR_PEOPLE.get(kind) or UNITS.get(kind)
    return (unit, 1 / units.factor(unit, kind)) if unit else ("", 1.0)


def shown(value: Any, kind: str) -> str:
    if value is None or kind == "word":
        return "as in the base" if value is None else str(value)
    unit, scale = display(kind)
    return f"{value * scale:.5g} {unit}".strip()


def column_name(name: str, kind: str) -> str:
    """`column.kh` as `column.kh_m_per_s`."""
    if kind not in UNITS:
        return name
    return f"{name}_{UNITS[kind].replace('1/', 'per_').replace('/', '_per_')}"


def dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested tables as dotted keys, so that a key means the same with or without quotes."""
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from dotted(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def finite(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def whole(low: int, high: int) -> PlainValidator:
    def read(value: Any) -> int:
        if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20:
            value = int(value)
        number = isinstance(value, int | float) and not isinstance(value, bool)
        if not number or not low <= value <= high or value != int(value):
            rule = f"a whole number from {low:,} to {high:,}"
            raise ValueError(f"must be {rule}, but is {excerpt(value)}")
        return int(value)

    return PlainValidator(read)


Count: TypeAlias = Annotated[int, whole(1, limits.CASES)]
Measure: TypeAlias = Annotated[float, PlainValidator(measure)]
Span: TypeAlias = Annotated[tuple[Measure, Measure], PAIR]
Names: TypeAlias = Annotated[tuple[Text, ...], listed(limits.PARAMETERS, "names")]
NamePair: TypeAlias = Annotated[tuple[Text, Text], PAIR]
