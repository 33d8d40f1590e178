"""A case file as plain tables, and the places in them."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, Literal, NamedTuple

import stonecol
from cellmodel.inputs.casefile import parse_toml

Place = tuple[str | int, ...]  # items are counted from 0
Tables = dict[str, Any]


class Edit(NamedTuple):
    """`set` to None removes; `insert` goes before an item; `move` takes one to the index given."""

    place: Place
    value: Any
    action: Literal["set", "insert", "move"] = "set"


def dotted(place: Place) -> str:
    """A place as messages name it.

    >>> dotted(("soil", 1, "kh"))
    'soil[2].kh'
    """
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in place)[1:]


def place_of(name: str) -> Place:
    return tuple(name.split("."))


@cache
def _spellings() -> dict[str, str]:
    parts = (part for name in (*stonecol.case_keys(), "provenance") for part in name.split("."))
    return {part.lower(): part for part in parts} | {"in_situ": "ground"}


def spelt(key: str) -> str:
    """As the manual spells it."""
    return _spellings().get(re.sub("[ -]", "_", key.strip().lower()), key)


def tables_of(text: str, source: str = "") -> Tables:
    """The file's tables, with each key as the manual spells it and the layers as a list."""
    tables: Tables = _respelt(parse_toml(text, source))
    if isinstance(tables.get("soil"), dict):
        tables["soil"] = [tables["soil"]]
    return tables


def _respelt(node: Any) -> Any:
    if isinstance(node, list):
        return [_respelt(item) for item in node]
    if not isinstance(node, dict):
        return node
    names = [spelt(key) for key in node]
    twice = len(set(names)) < len(names)  # left for the case to refuse
    return dict(zip(node if twice else names, map(_respelt, node.values()), strict=True))


def value_at(node: Any, place: Place) -> Any:
    """None if there is nothing there."""
    for step in place:
        if isinstance(step, int):
            node = node[step] if isinstance(node, list) and step < len(node) else None
        else:
            node = node.get(step) if isinstance(node, dict) else None
    return node


def children(node: Any) -> Iterator[tuple[Any, Any]]:
    """Each step below a table or a list, and what is there."""
    if isinstance(node, dict | list):
        yield from node.items() if isinstance(node, dict) else enumerate(node)


def holds_tables(node: Any) -> bool:
    return isinstance(node, list) and bool(node) and all(isinstance(x, dict) for x in node)
