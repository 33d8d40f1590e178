"""What a design, a fit or a laboratory test changes in a case, as edits in the file's own units."""

import math
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from itertools import product
from typing import Any

from cellmodel.inputs import keys, units
from cellmodel.inputs.numerals import split_number
from stonecol import Case
from stonecol.app.editing.entries import plain_values, unit_of, units_among
from stonecol.app.editing.places import Edit, Place, Tables, children, holds_tables, value_at


def to_case(given: Case, found: Case, kept: Sequence[str] = ("output.times",)) -> list[Edit]:
    """The edits that make one case of the other, but for the keys `kept` and lost provenance."""
    before, after = given.to_dict(), found.to_dict()
    if found.model == given.model and "model" not in before:
        after.pop("model", None)
    for tables, key in product((before, after), kept):
        tables.setdefault("output", {})
        keys.assign(tables, key, None)
    said = before.pop("provenance", {})
    new = sorted(after.pop("provenance", {}).items())
    sources = [Edit(("provenance", key), entry) for key, entry in new if said.get(key) != entry]
    return [*_between(before, after, (), before), *sources]


def rounded(value: Any) -> Any:
    """To the four digits that a fitted value can claim. A history stays as it is.

    >>> rounded(0.2513822), rounded(["2.00017e-09 m/s", "12345.6 psf"]), rounded("1 m")
    (0.2514, ['2e-09 m/s', '12350 psf'], '1 m')
    """
    if isinstance(value, list):
        return [item if isinstance(item, list) else rounded(item) for item in value]
    if isinstance(value, str) and any(unit_of(kind, value) for kind in units.UNITS):
        size, unit = split_number(value)
        return f"{rounded(size):.10g} {unit}"
    return float(f"{value:.4g}") if isinstance(value, float) else value


def to_layer(tables: Tables, layer: int, found: Mapping[str, Any], source: str) -> list[Edit]:
    """Gives a layer measured keys, and drops those that say the same in another way."""
    after, names = deepcopy(tables), [f"soil[{layer + 1}].{key}" for key in found]
    for name, value in zip(names, found.values(), strict=True):
        keys.assign(after, name, value)
    measured = {"basis": "measured", "note": source}
    return [
        *_between(tables, after, (), tables),
        *(Edit(("provenance", x), measured) for x in names),
    ]


def _between(old: Any, new: Any, place: Place, whole: Tables) -> Iterator[Edit]:
    layers = holds_tables(old) and holds_tables(new) and len(old) == len(new)
    if layers or (isinstance(old, dict) and isinstance(new, dict)):
        for step in dict.fromkeys(step for node in (new, old) for step, _ in children(node)):
            inner = (value_at(node, (step,)) for node in (old, new))
            yield from _between(next(inner), next(inner), (*place, step), whole)
    elif old != new and (value := as_written(new, old, whole)) != old:
        yield Edit(place, value)


def as_written(new: Any, old: Any, whole: Tables) -> Any:
    """`new` in the units of `old`, or else of the whole file. A value that `old` has is kept."""
    if isinstance(new, list):
        return [as_written(item, old, whole) for item in new]
    if isinstance(new, dict):
        return {key: as_written(item, value_at(old, (key,)), whole) for key, item in new.items()}
    if not (kind := next((kind for kind in units.UNITS if unit_of(kind, new)), None)):
        return new
    size = units.quantity(new, kind)
    for value in plain_values(old):
        if unit_of(kind, value) and math.isclose(units.quantity(value, kind), size, rel_tol=1e-9):
            return value
    if not (usual := units_among(kind, old) or units_among(kind, _without_moduli(whole))):
        return new
    digits = 10 if kind == "time" else 6
    return f"{size / units.factor(usual[0], kind):.{digits}g} {usual[0]}"


def _without_moduli(tables: Tables) -> list[Any]:
    return [value for key, value in keys.leaves(tables) if not key.endswith((".E", ".M"))]
