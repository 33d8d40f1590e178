"""Dotted keys such as `soil[2].kh` or `load.history[2][1]`, on a case as nested dicts.

Items are counted from 1. `soil.kh`, with no index, means every layer.
"""

import re
from collections.abc import Iterator
from typing import Any

from cellmodel.errors import InputError
from cellmodel.inputs.profile import INDICES, Material, Soil
from cellmodel.inputs.table import CaseTable

_RIVALS: dict[str, list[tuple[str, ...]]] = {
    "cell": [("radius", "spacing", "area_ratio"), ("radius", "pattern", "area_ratio")],
    "drain": [("radius", "diameter", "width"), ("radius", "diameter", "thickness")],
    "column": [("radius", "diameter"), *Material.RIVALS],
    "soil": list(Soil.RIVALS),
    "load": [("pressure", "history"), ("embankment", "footing")],
    "fill": [("history", "levels")],
    "arching": [("Kp", "edge_pressure")],
}
_CAPITALS = {key.lower(): key for key in (*Soil.model_fields, "Kp")}
_WITH_CC = (*INDICES[1], *INDICES[2], "OCR", "POP")  # what a linear layer cannot have


def tables(value: Any) -> Any:
    """A section as nested dicts and lists, holding only the keys that were given."""
    if isinstance(value, CaseTable):
        fields = type(value).model_fields
        given = sorted(filter(value.model_fields_set.__contains__, fields), key=_is_not_a_size)
        return {fields[name].alias or name: tables(getattr(value, name)) for name in given}
    if isinstance(value, dict):
        return {key: tables(item) for key, item in value.items()}
    return [tables(item) for item in value] if isinstance(value, tuple | list) else value


def _is_not_a_size(name: str) -> bool:
    """Sorts a table as people write it: what and how large, then the rest."""
    return name not in ("name", "thickness", "radius", "diameter", "length")


def leaves(node: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every (key, value). Lists of values, such as a load history, stay whole."""
    if isinstance(node, dict):
        for name, item in node.items():
            yield from leaves(item, f"{prefix}.{name}" if prefix else name)
    elif isinstance(node, list) and node and isinstance(node[0], dict):
        for i, item in enumerate(node, 1):
            yield from leaves(item, f"{prefix}[{i}]")
    else:
        yield prefix, node


def unindexed(key: str) -> str:
    """`soil[2].kh` as `soil.kh`."""
    return re.sub(r"\[\d+\]", "", key)


def places(root: dict[str, Any], key: str, create: bool = False) -> list[tuple[Any, Any]]:
    """The (container, name or index) pairs that `key` points to."""
    if not re.fullmatch(r"\w+(\[\d{1,6}\])*(\.\w+(\[\d{1,6}\])*)*", key):
        raise InputError("is not a key; write it like cell.radius or soil[1].kh", key)
    steps: list[Any] = [
        int(index) - 1 if index else _CAPITALS.get(name.lower(), name.lower())
        for index, name in re.findall(r"\[(\d+)\]|(\w+)", key)
    ]
    found: list[tuple[Any, Any]] = [(root, steps[0])]
    for step in steps[1:]:
        nodes = []
        for container, at in found:
            if isinstance(container, dict) and container.get(at, False) is False:
                if create:
                    container[at] = {}
                else:
                    continue
            node = container[at]
            nodes += node if isinstance(node, list) and isinstance(step, str) else [node]
        for node in nodes:
            if isinstance(step, int) and not (isinstance(node, list) and 0 <= step < len(node)):
                raise InputError(f"the case has no item {step + 1} there", key)
            if isinstance(step, str) and not isinstance(node, dict):
                raise InputError(f"the case has no table there to hold '{step}'", key)
        found = [(node, step) for node in nodes]
    return found


def assign(root: dict[str, Any], key: str, value: Any) -> None:
    """Set `key`, dropping keys that say the same in another way. None removes it."""
    table = unindexed(key).lower().rpartition(".")[0].rpartition(".")[2]
    for container, at in places(root, key, create=value is not None):
        if value is None and isinstance(container, dict):
            container.pop(at, None)
            continue
        for rivals in _RIVALS.get(table, []):
            for rival in rivals if at in rivals else ():
                container.pop(rival, None)
        for rival in _WITH_CC if table == "soil" and at in ("E", "M", "mv") else ():
            container.pop(rival, None)
        container[at] = tables(value)
