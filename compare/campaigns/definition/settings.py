"""The tables of a campaign file."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self, get_args

from pydantic import BeforeValidator, Field, PlainValidator
from pydantic import model_validator as validates

from cellmodel.errors import excerpt
from cellmodel.inputs import limits as case_limits
from cellmodel.inputs.case import Case
from cellmodel.inputs.keys import unindexed
from cellmodel.inputs.options import TitleBlock
from cellmodel.inputs.table import (
    CaseTable,
    Duration,
    Instant,
    KeyProblem,
    Length,
    Ratio,
    Switch,
    Text,
    bounded,
    listed,
    one_of,
)
from compare.campaigns.definition import limits
from compare.campaigns.definition.parameters import Parameter
from compare.campaigns.definition.values import Count, Names, dotted, whole

_FINEST, _COARSEST = case_limits.TOLERANCE
Tolerance = Annotated[
    float, bounded(lambda x: _FINEST <= x <= _COARSEST, f"from {_FINEST:g} to {_COARSEST:g}")
]


class Sample(CaseTable):
    count: Count
    method: Annotated[str, one_of("latin-hypercube", "sobol")] = "latin-hypercube"
    seed: Annotated[int, whole(0, 2**32 - 2)] = 0
    sensitivity: Switch = False

    @validates(mode="after")
    def _balanced(self) -> Self:
        if self.sensitivity and self.method != "sobol":
            raise KeyProblem("sensitivity", 'needs method = "sobol"')
        if self.sensitivity and (self.count < 8 or self.count & (self.count - 1)):
            raise KeyProblem("count", "must be a power of two for sensitivity, such as 256")
        return self


def _keys(table: object) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise ValueError(f"should be a table of a case's keys, not {excerpt(table)}")
    return dict(dotted(table))


class Run(CaseTable):
    """A model, its methods, and how often each is run. `all` is the key for every method."""

    model: Text
    methods: Names | None = None
    tolerance: Tolerance | None = None
    every: Annotated[
        dict[str, Count], BeforeValidator(lambda v: v if isinstance(v, Mapping) else {"all": v})
    ] = Field(default_factory=dict)
    milestones: Switch = True
    section: Switch | None = None
    assume: Annotated[dict[str, Any], PlainValidator(_keys)] = Field(default_factory=dict)


class Target(CaseTable):
    """`time` is when the remaining settlement is read. The others are limits."""

    time: Instant | None = None
    remaining_settlement: Length | None = None
    final_settlement: Length | None = None
    t50: Duration | None = None
    t90: Duration | None = None
    safety: Ratio | None = None
    differential_settlement: Length | None = None

    @validates(mode="after")
    def _dated(self) -> Self:
        if self.remaining_settlement and self.time is None:
            raise KeyProblem("time", "is missing; remaining_settlement needs it")
        return self


class Map(CaseTable):
    x: Text
    y: Text
    by: Text | None = None


class Reporting(TitleBlock):
    """What the report shows. It may change between runs, because no result depends on it."""

    maps: Annotated[tuple[Map, ...], listed(limits.MAPS, "maps")] | None = None
    thresholds: Annotated[tuple[Ratio, ...], listed(4, "thresholds")] = (0.05, 0.1)
    worst: Annotated[int, whole(0, limits.WORST)] = 3


def _tables_in(kind: Any) -> dict[str, Any]:
    """The tables that a table of a case may hold, by name, each with its class."""
    return {
        name.lower(): inner
        for name, field in kind.model_fields.items()
        for inner in _sections(field.annotation)
    }


def _sections(annotation: Any) -> list[Any]:
    if inner := get_args(annotation):
        return [section for part in inner for section in _sections(part)]
    return (
        [annotation] if isinstance(annotation, type) and issubclass(annotation, CaseTable) else []
    )


def is_switch(key: str) -> bool:
    """Whether `false` is a value of this key of a case."""
    *path, name = unindexed(key).lower().split(".")
    kind: Any = Case
    for table in path:
        kind = _tables_in(kind).get(table, CaseTable)
    field = kind.model_fields.get(name)
    return bool(field) and (isinstance(field.default, bool) or (kind, name) == (Case, "smear"))


def _entries(
    table: Mapping[str, Any], prefix: str = "", kind: Any = Case
) -> Iterator[tuple[str, Any]]:
    """TOML reads the unquoted key `column.kh` as a table in a table; this undoes that."""
    for name, entry in table.items():
        if not isinstance(entry, Mapping):
            yield f"{prefix}{name}", {"values": entry}
        elif (inner := _tables_in(kind).get(str(name).lower())) and not _is_parameter(entry):
            yield from _entries(entry, f"{prefix}{name}.", inner)
        else:
            yield f"{prefix}{name}", entry


def _is_parameter(entry: Mapping[str, Any]) -> bool:
    return any(str(name).lower().replace("-", "_") in Parameter.model_fields for name in entry)


def varied(table: Any) -> dict[str, Any]:
    """`[vary]` with one table for each parameter, in order."""
    if not isinstance(table, Mapping):
        raise ValueError(f"should be a table of keys, not {excerpt(table)}")
    entries = list(_entries(table))
    if len(entries) > limits.PARAMETERS:
        raise ValueError(f"has {len(entries):,} parameters; the limit is {limits.PARAMETERS}")
    found: dict[str, Any] = {}
    for name, entry in entries:
        if name in found:
            raise KeyProblem(name, "is given twice")
        if not name.strip() or len(name) > 80 or not name.isprintable():
            raise ValueError(f"{excerpt(name)} is not a name of 1 to 80 printable characters")
        found[name] = entry
    return found


def _base(value: object) -> Any:
    if not isinstance(value, str | Mapping):
        raise ValueError("should be a case file, the name of a bundled case, or a table")
    return value


def _reference(value: object) -> Any:
    if value is not False and not isinstance(value, str):
        raise ValueError("should be the name of a model, or false")
    return value


class Settings(CaseTable):
    title: Text = ""
    base: Annotated[Any, PlainValidator(_base)]
    table: str | None = None
    vary: Annotated[dict[str, Parameter], BeforeValidator(varied)] = Field(default_factory=dict)
    sample: Sample | None = None
    run: Annotated[tuple[Run, ...], listed(50, "models")] = ()
    check: Annotated[tuple[Run, ...], listed(50, "models")] = ()
    reference: Annotated[Any, PlainValidator(_reference)] = None
    target: Target = Field(default_factory=Target)
    report: Reporting = Field(default_factory=Reporting)

    @validates(mode="after")
    def _sampling_fits(self) -> Self:
        sampled = [name for name, parameter in self.vary.items() if parameter.sampled]
        if not self.vary and self.table is None:
            raise KeyProblem("vary", "is missing; give [vary], a table of cases, or both")
        if sampled and not self.sample:
            raise KeyProblem("sample", f"is missing; {sampled[0]} is sampled, so give a count")
        if self.sample and not sampled:
            raise KeyProblem("sample", "is given, but nothing in [vary] has a distribution")
        if self.sample and self.sample.sensitivity and (self.table or sampled != list(self.vary)):
            cause = "needs every parameter to be sampled; use choice in place of a grid or a table"
            raise KeyProblem("sample.sensitivity", cause)
        return self

    @validates(mode="after")
    def _conditions_exist(self) -> Self:
        words: dict[str, tuple[str, ...]] = {}
        for name, parameter in self.vary.items():
            for other, wanted in (parameter.when or {}).items():
                if other not in words:
                    cause = f"{excerpt(other)} is not an earlier parameter whose values are words"
                    raise KeyProblem(f"vary.{name}.when", cause)
                if unknown := [word for word in wanted if word not in words[other]]:
                    cause = f"{other} is never {excerpt(unknown[0])}"
                    raise KeyProblem(f"vary.{name}.when", cause)
            if parameter.when and not parameter.sampled:
                cause = "goes with a sampled parameter; in a grid it would repeat cases"
                raise KeyProblem(f"vary.{name}.when", cause)
            if parameter.kind == "word":
                words[name] = parameter.levels
        return self
