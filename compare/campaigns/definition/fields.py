"""Kinds of field that the tables of a campaign file share."""

from typing import Annotated, Any, TypeAlias

from pydantic import PlainValidator

from cellmodel.errors import excerpt
from cellmodel.inputs.table import PAIR, Text, listed
from compare.campaigns.definition import limits
from compare.campaigns.definition.values import measure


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


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"should be true or false, not {excerpt(value)}")
    return value


Switch: TypeAlias = Annotated[bool, PlainValidator(_switch)]
Count: TypeAlias = Annotated[int, whole(1, limits.CASES)]
Measure: TypeAlias = Annotated[float, PlainValidator(measure)]
Span: TypeAlias = Annotated[tuple[Measure, Measure], PAIR]
Names: TypeAlias = Annotated[tuple[Text, ...], listed(limits.PARAMETERS, "names")]
NamePair: TypeAlias = Annotated[tuple[Text, Text], PAIR]
