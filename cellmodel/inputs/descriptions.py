"""What each key of a case means and takes, for a form or a reference."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from types import MappingProxyType
from typing import Any, get_args, get_origin

from pydantic import PlainValidator
from pydantic.fields import FieldInfo

from cellmodel.inputs.case import Case
from cellmodel.inputs.glossary import GLOSSARY
from cellmodel.inputs.loading import StressShape
from cellmodel.inputs.table import CaseTable, Measured, OneOf

# Each kind of value in the unit that engineers usually give it.
USUAL_UNITS = {
    "length": "m",
    "time": "d",
    "pressure": "kPa",
    "unit weight": "kN/m3",
    "permeability": "m/s",
    "coefficient of consolidation": "m2/yr",
    "compressibility": "m2/MN",
    "force per length": "kN/m",
    "discharge": "m3/yr",
}


@dataclass(frozen=True)
class Key:
    """One key of a case file.

    name: dotted, with no index, such as `soil.kh`.
    label, help: a few words, and one line.
    kind: `number`, `text`, `switch`, `choice`, or that of its unit, such as `length`. For a
        history it is the kind of the value that goes with each time.
    unit: the usual one; a case file may give any other of its kind.
    default: the value, in kN, m and s, that holds if the key is left out; None if there is none.
    listed: whether it takes a list.
    also: what it takes in place of one value: a `pair`, for a layer's top and base, or a
        `history`; empty if neither.
    """

    name: str
    label: str
    help: str
    kind: str
    unit: str = ""
    choices: tuple[str, ...] = ()
    default: Any = None
    listed: bool = False
    also: str = ""


@cache
def case_keys() -> Mapping[str, Key]:
    """Every key that a case file takes, by its dotted name.

    >>> key = case_keys()["soil.ch"]
    >>> key.kind, key.unit
    ('coefficient of consolidation', 'm2/yr')
    """
    return MappingProxyType({key.name: key for key in _keys(Case, "")})


def _keys(table: type[CaseTable], prefix: str) -> Iterator[Key]:
    words = {
        k: v for base in table.__mro__[::-1] for k, v in GLOSSARY.get(base.__name__, {}).items()
    }
    for name, field in table.model_fields.items():
        name, parts = field.alias or name, list(_parts(field.rebuild_annotation()))
        if StressShape in parts or dict in parts:  # from Python only; keyed by other keys
            continue
        if inner := [p for p in parts if isinstance(p, type) and issubclass(p, CaseTable)]:
            yield from _keys(inner[0], f"{prefix}{name}.")
        else:
            yield _key(prefix + name, field, parts, *words.get(name, (name, "")))


def _parts(annotation: Any) -> Iterator[Any]:
    """The types and the readers in an annotation, in the order written."""
    yield annotation.func if isinstance(annotation, PlainValidator) else get_origin(annotation)
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _parts(argument)
    else:
        yield annotation


def _key(
    name: str, field: FieldInfo, parts: list[Any], label: str, line: str, unit: str = ""
) -> Key:
    kinds = [part.kind for part in parts if isinstance(part, Measured)]
    choices = next((part.choices for part in parts if isinstance(part, OneOf)), ())
    plain = "switch" if bool in parts else "text" if str in parts else "number"
    kind = kinds[-1] if kinds else "choice" if choices else plain
    default = None if field.is_required() else field.default
    listed = next(part for part in parts if part in (tuple, float, str, bool)) is tuple
    also = "" if listed or tuple not in parts else "history" if ... in parts else "pair"
    unit = unit or USUAL_UNITS.get(kind, "")
    return Key(name, label, line, kind, unit, choices, default, listed, also)
