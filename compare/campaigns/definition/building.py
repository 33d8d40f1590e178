"""Makes one case from the base and the values of the parameters."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from cellmodel.errors import InputError, excerpt
from cellmodel.inputs import keys
from cellmodel.inputs.case import Case
from cellmodel.physics.timescales import decay_bounds
from compare.campaigns.definition.parameters import Parameter
from compare.campaigns.definition.settings import is_switch
from compare.campaigns.definition.values import kind_of, measure, written

Tables = dict[str, Any]
_WIDTHS = {"radius": ("diameter", 0.5), "diameter": ("radius", 2.0)}
_NOT_GROUND = ("title", "model", "load", "output", "site", "provenance", "section")
# References that are no key of a case, with the tables that each is found from.
_DERIVED = {
    "depth": ("soil.thickness",),
    "drainage_time": tuple(name for name in Case.model_fields if name not in _NOT_GROUND),
}


@dataclass(frozen=True)
class Setter:
    name: str
    keys: tuple[str, ...]
    kind: str
    references: tuple[str, ...] = ()  # one to multiply, or two to lie between
    alternatives: Mapping[str, Mapping[str, Any]] | None = None


@dataclass(frozen=True)
class Recipe:
    """Alternatives are applied first, then plain values, then relative ones as they depend."""

    base: Tables
    setters: tuple[Setter, ...]

    def tables(self, values: Mapping[str, Any]) -> Tables:
        """The case file's tables, which may not make a valid case."""
        tables = copy.deepcopy(self.base)
        for setter in self.setters:
            if (value := values[setter.name]) is None:
                continue
            if setter.alternatives:
                for key, change in setter.alternatives[value].items():
                    removed = change is False and not is_switch(key)
                    _assign(tables, key, None if removed else copy.deepcopy(change))
            elif setter.references:
                for key, found in _relative(tables, setter, value).items():
                    keys.assign(tables, key, found)
            else:
                found = value if setter.kind == "word" else written(value, setter.kind)
                for key in setter.keys:
                    _assign(tables, key, found)
        if self.sets("output.times"):
            _sort_times(tables)
        return tables

    def sets(self, *wanted: str) -> bool:
        """Whether a parameter can touch one of these keys."""
        return any(_overlap(key, x) for s in self.setters for key in s.keys for x in wanted)

    def case(self, values: Mapping[str, Any]) -> Case:
        return Case.from_dict(self.tables(values))


def _assign(tables: Tables, key: str, value: Any) -> None:
    if isinstance(value, str) and value.lower() in ("true", "false") and is_switch(key):
        value = value.lower() == "true"
    if value is True and key.lower() == "smear":  # the base's zone, or else the default
        value = tables.get("smear") or None
    keys.assign(tables, key, value)


def with_assumed(tables: Tables, assumed: Mapping[str, Any]) -> Tables:
    """The tables, with these keys wherever they are not given."""
    tables = copy.deepcopy(tables)
    for key, value in assumed.items():
        for container, at in keys.places(tables, key, create=True):
            if isinstance(container, dict):
                container.setdefault(at, value)
    return tables


def make_recipe(base: Case, kinds: Mapping[str, str], vary: Mapping[str, Parameter]) -> Recipe:
    """`kinds` has every parameter; those not in `vary` are a table's columns."""
    setters = []
    for name, kind in kinds.items():
        given = vary.get(name)
        if given and given.alternatives:
            changed = {key: None for changes in given.alternatives.values() for key in changes}
            setters.append(Setter(name, tuple(changed), kind, (), given.alternatives))
        elif given:
            setters.append(Setter(name, given.key or (name,), kind, given.references))
        else:
            setters.append(Setter(name, (name,), kind))
        if any(_overlap(key, "model") for key in setters[-1].keys):
            raise InputError("models are listed in [[run]] tables, not varied", f"vary.{name}")
    _require_distinct([s for s in setters if not s.alternatives], vary)
    absolute = sorted((s for s in setters if not s.references), key=lambda s: not s.alternatives)
    tables = base.to_dict()
    tables.pop("provenance", None)  # it describes the base's values
    return Recipe(tables, (*absolute, *_in_order([s for s in setters if s.references])))


def _overlap(first: str, second: str) -> bool:
    """Whether two keys can touch the same value."""
    for ours, theirs in zip(first.lower().split("."), second.lower().split("."), strict=False):
        steps = zip(ours.split("["), theirs.split("["), strict=False)
        if any(a != b for a, b in steps):
            return False
    return True


def _require_distinct(setters: list[Setter], vary: Mapping[str, Parameter]) -> None:
    """A parameter that another overwrites would have a column and no effect."""
    for i, setter in enumerate(setters):
        for other in setters[:i]:
            if _exclusive(_conditions(setter.name, vary), _conditions(other.name, vary)):
                continue
            for key, earlier in ((k, e) for k in setter.keys for e in other.keys):
                scales = key in setter.references or earlier in other.references
                if _replaces(key, earlier) and not scales:
                    cause = f"sets {key}, which conflicts with {earlier} of {excerpt(other.name)}"
                    raise InputError(cause, f"vary.{setter.name}")


def _replaces(key: str, earlier: str) -> bool:
    """Whether setting `key` undoes `earlier`: the same value, or another way to say it."""
    names = keys.unindexed(earlier), keys.unindexed(key)
    if _overlap(*names) or not _overlap(key.rpartition(".")[0], earlier.rpartition(".")[0]):
        return _overlap(key, earlier)
    trial: Tables = {}
    for name in names:
        keys.assign(trial, name, 1)
    return len(list(keys.leaves(trial))) == 1


def _conditions(name: str, vary: Mapping[str, Parameter]) -> list[tuple[str, set[str]]]:
    """A parameter's `when`, and that of each parameter which it names."""
    own = (vary[name].when or {}) if name in vary else {}
    inherited = [condition for other in own for condition in _conditions(other, vary)]
    return [*((other, set(words)) for other, words in own.items()), *inherited]


def _exclusive(ours: list[tuple[str, set[str]]], theirs: list[tuple[str, set[str]]]) -> bool:
    return any(a == b and not words & others for a, words in ours for b, others in theirs)


def _in_order(relative: list[Setter]) -> Iterable[Setter]:
    def needs(setter: Setter, other: Setter) -> bool:
        read = [key for r in setter.references for key in _DERIVED.get(r.lower(), (r,))]
        read += [f"column.{name}" for name in _WIDTHS if any(map(_is_width, read))]
        return any(_overlap(key, changed) for key in read for changed in other.keys)

    graph = {s.name: [o.name for o in relative if o is not s and needs(s, o)] for s in relative}
    named = {setter.name: setter for setter in relative}
    try:
        return [named[name] for name in TopologicalSorter(graph).static_order()]
    except CycleError as error:
        cause = f"these are relative to each other: {', '.join(error.args[1][1:])}"
        raise InputError(cause, "vary") from None


def _is_width(key: str) -> bool:
    return key.lower() in ("column.radius", "column.diameter")


def _relative(tables: Tables, setter: Setter, share: float) -> dict[str, Any]:
    """Where key and reference both mean every layer, each layer refers to its own value."""
    found = {}
    for key in setter.keys:
        layered = key.lower().startswith("soil.")
        for layer in [f"soil[{i + 1}]." for i in range(len(tables["soil"]))] if layered else [""]:
            own = [
                layer + name[5:] if layer and name.lower().startswith("soil.") else name
                for name in (key, *setter.references)
            ]
            ends = [_value_at(tables, reference) for reference in own[1:]]
            (low, kind), (high, other) = ends if len(ends) == 2 else [(0.0, ends[0][1]), ends[0]]
            if kind != other:
                raise InputError(f"lies between a {kind} and a {other}", key)
            found[own[0]] = written(low + share * (high - low), kind)
    return found


def _value_at(tables: Tables, key: str) -> tuple[Any, str]:
    """A number, or an array for a layer's top and base; and its kind."""
    if key.lower() == "depth":
        layers = range(1, len(tables["soil"]) + 1)
        return sum(_value_at(tables, f"soil[{i}].thickness")[0] for i in layers), "length"
    if key.lower() == "drainage_time":
        ground = {name: tables[name] for name in _DERIVED["drainage_time"] if name in tables}
        return decay_bounds(Case.from_dict(ground | {"load": {"pressure": "1 kPa"}}))[0], "time"
    scale = 1.0
    if _is_width(key) and key.lower()[7:] not in tables.get("column", {}):
        name, scale = _WIDTHS[key.lower()[7:]]
        key = f"column.{name}"
    for container, at in keys.places(tables, key)[:1]:
        if not isinstance(container, dict) or at in container:
            pair = isinstance(given := container[at], list) and key.lower().startswith("soil")
            try:
                ends = [measure(end) for end in (given if pair else [given])]
            except ValueError as error:
                raise InputError(f"cannot be referred to: {error}", key) from None
            return scale * (np.array(ends) if pair else ends[0]), kind_of(ends[0])
    raise InputError("is referred to, but the case does not give it", key)


def _sort_times(tables: Tables) -> None:
    """Times that are varied one by one may pass each other."""
    output = tables.get("output")
    if isinstance(output, dict) and isinstance(output.get("times"), list):
        try:
            times = {measure(time): time for time in output["times"]}
        except ValueError as error:
            raise InputError(str(error), "output.times") from None
        output["times"] = [times[seconds] for seconds in sorted(times)]
