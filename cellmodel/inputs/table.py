"""The base of every table in a case: immutable, strict about keys, one clear error."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    PlainValidator,
    Tag,
    TypeAdapter,
    ValidationError,
)
from pydantic import model_validator as validates

from cellmodel.errors import InputError, excerpt, suggestion
from cellmodel.inputs import limits, units


class KeyProblem(ValueError):
    """Raised by a validator to blame one key below its own table."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


class CaseTable(BaseModel):
    """A table of a case. Keys may be in any letter case."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise first_problem(error) from None

    # Tells pydantic to build nested tables itself, so that errors keep their whole key.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @validates(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if isinstance(values, cls):
            return values
        if not isinstance(values, Mapping):
            raise ValueError(f"should be a table of keys, not {excerpt(values)}")
        public = {name: field.alias or name for name, field in cls.model_fields.items()}
        names = {spelling.lower(): name for name in public for spelling in (name, public[name])}
        found: dict[str, Any] = {}
        for key, value in values.items():
            name = names.get(re.sub("[ -]", "_", str(key).strip().lower()))
            if name is None:
                usual = _ALSO_CALLED.get(str(key).strip().lower().replace("_", ""))
                if usual in public.values():
                    advice = f"did you mean '{usual}'?"
                else:
                    advice = suggestion(str(key), _like(cls, str(key), value))
                raise KeyProblem(excerpt(str(key))[1:-1], f"unknown key; {advice}")
            if public[name] in found:
                raise KeyProblem(key, "is given twice, in different spellings")
            if value is not None:
                found[public[name]] = value
        return found

    def at_most_one(self, *keys: str) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise KeyProblem(given[1], f"conflicts with {given[0]}; give only one of them")


# What site reports call a key, where the nearest spelling is another quantity.
_ALSO_CALLED = {
    "cu": "su", "cs": "Cr", "ca": "Calpha", "cα": "Calpha", "cv": "cv", "ch": "ch", "k": "kh",
    "phi": "friction_angle", "φ": "friction_angle", "psi": "dilation_angle",
    "gamma": "unit_weight", "γ": "unit_weight", "eoed": "M",
}  # fmt: skip


def _like(table: type[CaseTable], key: str, value: object) -> list[str]:
    """The table's keys that a wrong one may stand for.

    Symbols such as Cs and cv differ by a letter and mean other things, so for a short key only
    those count that would take its value.
    """
    public = {name: field.alias or name for name, field in table.model_fields.items()}
    if len(key.strip()) > 3:
        return list(public.values())

    def takes(name: str) -> bool:
        try:
            TypeAdapter(table.model_fields[name].rebuild_annotation()).validate_python(value)
        except ValueError:
            return False
        return True

    return [public[name] for name in public if takes(name)] or list(public.values())


def first_problem(error: ValidationError) -> InputError:
    return problems(error)[0]


def problems(error: ValidationError) -> list[InputError]:
    """Each of pydantic's findings as one message. Items of a list are counted from 1."""
    return [_message(problem) for problem in error.errors(include_url=False)]


def _message(problem: Mapping[str, Any]) -> InputError:
    cause = problem.get("ctx", {}).get("error")
    path = [*problem["loc"], *([cause.key] if isinstance(cause, KeyProblem) else [])]
    path = [part for part in path if part not in (ONE.tag, MANY.tag)]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path)
    message = "is missing" if problem["type"] == "missing" else str(cause or problem["msg"])
    return InputError(message, key.lstrip(".") or None)


@dataclass(frozen=True)
class Measured:
    """Reads a value with a unit; `sign` is `positive`, `not negative` or `any`."""

    kind: str
    sign: str

    def __call__(self, value: object) -> float:
        found, sign = units.quantity(value, self.kind), self.sign
        if (sign == "positive" and found <= 0) or (sign == "not negative" and found < 0):
            rule = "must be greater than zero" if sign == "positive" else "cannot be negative"
            raise ValueError(f"{rule}, but is {excerpt(found.text)}")
        return found


def measured(kind: str, sign: str = "positive") -> PlainValidator:
    return PlainValidator(Measured(kind, sign))


def bounded(holds: Callable[[float], bool], rule: str) -> PlainValidator:
    """Validates a plain number for which `holds`, described by `rule`, is true."""

    def read(value: object) -> float:
        found = units.number(value)
        if not holds(found):
            raise ValueError(f"must be {rule}, but is {found:g}")
        return found

    return PlainValidator(read)


def spelling(word: object) -> str:
    """`Plane Strain` and `plane_strain` as `plane-strain`."""
    return re.sub(r"[\s_–]+", "-", str(word).strip().lower())


@dataclass(frozen=True)
class OneOf:
    """Reads one of a few words."""

    choices: tuple[str, ...]

    def __call__(self, value: object) -> str:
        if spelling(value) not in self.choices:
            raise ValueError(f"{excerpt(value)} is unknown; {suggestion(str(value), self.choices)}")
        return spelling(value)


def one_of(*choices: str) -> PlainValidator:
    return PlainValidator(OneOf(choices))


def _switch(value: object) -> bool:
    words = {"true": True, "yes": True, "false": False, "no": False}
    if (word := str(value).strip().lower()) not in words:
        raise ValueError(f"should be true or false, not {excerpt(value)}")
    return words[word]


def listed(limit: int, what: str) -> BeforeValidator:
    """Validates a list's length before its items are read; one item may stand alone."""

    def read(value: Any) -> Any:
        items = [value] if isinstance(value, str | Mapping | CaseTable) else value
        if not hasattr(items, "__len__") or getattr(items, "ndim", 1) == 0:
            raise ValueError(f"should be a list of {what}, not {excerpt(value)}")
        if len(items) > limit:
            raise ValueError(f"has {len(items):,} {what}; the limit is {limit:,}")
        return tuple(items)

    return BeforeValidator(read)


def _pair(value: Any) -> Any:
    if isinstance(value, str) or not isinstance(value, Sequence) or len(value) != 2:
        raise ValueError(f"should be a pair in square brackets, not {excerpt(value)}")
    return value


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"should be text in quotes, not {excerpt(value)}")
    if len(str(value)) > limits.TEXT:
        raise ValueError(f"is longer than the limit of {limits.TEXT:,} characters")
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", str(value)).split())


def _one_or_many(value: object) -> str:
    return MANY.tag if isinstance(value, list | tuple) else ONE.tag


def in_order(key: str, pairs: Sequence[tuple[Any, float]]) -> None:
    if not pairs:
        raise KeyProblem(key, "is empty")
    for i in range(1, len(pairs)):
        now, before = pairs[i][0], pairs[i - 1][0]
        if now < before:
            cause = f"times are out of order: '{now.text}' comes after '{before.text}'"
            raise KeyProblem(f"{key}[{i + 1}]", cause)
        if i > 1 and now == pairs[i - 2][0]:
            raise KeyProblem(f"{key}[{i + 1}]", f"'{now.text}' stands three times; a jump has two")


# A key that takes a value or a list is `Annotated[Annotated[X, ONE] | Annotated[Y, MANY], EITHER]`.
ONE, MANY, EITHER = Tag("<one>"), Tag("<many>"), Discriminator(_one_or_many)
TIMED = listed(limits.LOAD_POINTS, "[time, value] pairs")
PAIR = BeforeValidator(_pair)
Text: TypeAlias = Annotated[str, PlainValidator(_text)]
Switch: TypeAlias = Annotated[bool, PlainValidator(_switch)]
Length: TypeAlias = Annotated[float, measured("length")]
Position: TypeAlias = Annotated[float, measured("length", "not negative")]
Level: TypeAlias = Annotated[float, measured("length", "any")]
Duration: TypeAlias = Annotated[float, measured("time")]
Instant: TypeAlias = Annotated[float, measured("time", "not negative")]
Modulus: TypeAlias = Annotated[float, measured("pressure")]
Pressure: TypeAlias = Annotated[float, measured("pressure", "any")]
Stress: TypeAlias = Annotated[float, measured("pressure", "not negative")]
LineForce: TypeAlias = Annotated[float, measured("force per length")]
UnitWeight: TypeAlias = Annotated[float, measured("unit weight")]
Permeability: TypeAlias = Annotated[float, measured("permeability")]
Diffusivity: TypeAlias = Annotated[float, measured("coefficient of consolidation")]
Compressibility: TypeAlias = Annotated[float, measured("compressibility")]
Ratio: TypeAlias = Annotated[float, bounded(lambda x: x > 0, "greater than zero")]
NotNegative: TypeAlias = Annotated[float, bounded(lambda x: x >= 0, "zero or more")]
Poisson: TypeAlias = Annotated[float, bounded(lambda x: 0 <= x < 0.5, "from 0 to below 0.5")]


def _degrees(value: Any) -> Any:
    return re.sub(r"(?i)(°|deg(rees?)?)\s*$", "", value) if isinstance(value, str) else value


Angle = Annotated[
    float, bounded(lambda x: 0 < x < 90, "between 0 and 90 degrees"), BeforeValidator(_degrees)
]
Dilation = Annotated[
    float, bounded(lambda x: 0 <= x < 90, "from 0 to below 90 degrees"), BeforeValidator(_degrees)
]
