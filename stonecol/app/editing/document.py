"""A case file under edit: the text as it was opened, and its tables as they are now.

The present text is always written afresh from those two. So an edit that is reversed leaves no
trace, and a key that comes back has its comments and its provenance again.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from cellmodel.errors import InputError
from cellmodel.inputs import keys
from cellmodel.inputs.tomltext import toml_text
from stonecol.app.editing.layout import comments, rewritten
from stonecol.app.editing.places import Edit, Place, Tables, tables_of, value_at

Rows = dict[Place, list[int | None]]  # for a list, each item's index in the text as opened
_ITEM = re.compile(r"([\w.]+)\[(\d{1,6})\]")
_STAY_WHEN_EMPTY = {
    *(("column",), ("drain",), ("load",), ("load", "fill"), ("load", "history")),
    *(("load", "fill", "history"), ("load", "fill", "levels")),
    *(("load", "embankment"), ("load", "footing")),
}


@dataclass(frozen=True, eq=False)
class Document:
    """`provenance` in `edited_tables` is as it was opened: `text` renumbers and trims it."""

    opened: str
    opened_tables: Tables
    edited_tables: Tables
    rows: Rows = field(default_factory=dict)

    @classmethod
    def of(cls, text: str, source: str = "") -> "Document":
        """Raises InputError if it is not TOML."""
        return cls(text, tables := tables_of(text, source), tables)

    def edited(self, edits: Iterable[Edit]) -> "Document":
        after = Document(
            self.opened, self.opened_tables, *deepcopy((self.edited_tables, self.rows))
        )
        for edit in edits:
            after._apply(deepcopy(edit))
        return after

    def _apply(self, edit: Edit) -> None:
        place, value, action = edit
        node: Any = self.edited_tables
        for step, following in pairwise(place):
            kind = list if isinstance(following, int) else dict
            if not isinstance(value_at(node, (step,)), kind):
                if value is None:
                    return
                node[step] = kind()
            node = node[step]
        way, last = place[:-1], place[-1]
        if action == "set" and value is not None:
            node[last] = value
            for name in [name for name in self.rows if name[: len(place)] == place]:
                del self.rows[name]
        elif isinstance(last, str):
            node.pop(last, None)
        elif action == "insert" or last < len(node):
            rows = self.rows[way] = self._origins(way)
            item, origin = (value, None) if action == "insert" else (node.pop(last), rows.pop(last))
            if value is not None:
                node.insert(at := value if action == "move" else last, item)
                rows.insert(at, origin)
        stays = way in _STAY_WHEN_EMPTY or value_at(self.opened_tables, way) == node
        if not node and way and isinstance(way[-1], str) and not stays:
            self._apply(Edit(way, None))

    def _origins(self, place: Place) -> list[int | None]:
        """An item that was not followed is the old one that it equals, or else stands in for."""
        old, new = (value_at(x, place) or [] for x in (self.opened_tables, self.edited_tables))
        followed = len(self.rows.get(place, ())) == len(new)
        if not isinstance(old, list) or (len(old) == len(new) and not followed):
            return [i if isinstance(old, list) else None for i in range(len(new))]
        origins: list[int | None] = [*self.rows[place]] if followed and new else [None] * len(new)
        unused: dict[str, list[int]] = {}
        for i in sorted(set(range(len(old))) - set(origins), reverse=True):
            unused.setdefault(_likeness(old[i]), []).append(i)
        for i, item in enumerate(new):
            if origins[i] is None and (alike := unused.get(_likeness(item))):
                origins[i] = alike.pop()
        spare = set() if followed else set(range(len(old))) - set(origins)
        return [i if origin is None and i in spare else origin for i, origin in enumerate(origins)]

    def as_opened(self, place: Place) -> Any:
        """What stood at a place in the text as opened, wherever its row was then."""
        for depth, step in enumerate(place):
            if isinstance(step, int):
                moves = self._moves.get(place[:depth], {})
                if (row := next((old for old, new in moves.items() if new == step), None)) is None:
                    return None
                return value_at(self.opened_tables, (*place[:depth], row, *place[depth + 1 :]))
        return value_at(self.opened_tables, place)

    @cached_property
    def _moves(self) -> dict[Place, Mapping[Any, Any]]:
        return {
            place: {old: new for new, old in enumerate(self._origins(place)) if old is not None}
            for place in _lists(self.edited_tables, ())
        }

    @cached_property
    def provenance(self) -> dict[str, tuple[str | None, bool]]:
        """For each entry: its key now, None if that has gone, and whether its value changed."""
        entries, found = self.edited_tables.get("provenance"), {}
        for key in entries if isinstance(entries, dict) else ():
            name, old = key, _values(self.opened_tables, key)
            if old and (item := _ITEM.match(key)):
                moves = self._moves.get(tuple(item[1].lower().split(".")), {})
                name = f"{item[1]}[{moves.get(int(item[2]) - 1, -1) + 1}]{key[item.end() :]}"
            new = _values(self.edited_tables, name)
            changed = bool(old) and any(value not in old for value in new)
            found[key] = name if new or not old else None, changed
        return found

    @cached_property
    def text(self) -> str:
        """A layout that cannot hold the tables is given up, but never a value."""
        tables, moves = {**self.edited_tables}, {**self._moves}
        if self.provenance:
            names = moves["provenance",] = {k: v for k, (v, _) in self.provenance.items() if v}
            tables["provenance"] = {name: tables["provenance"][key] for key, name in names.items()}
            if not names:
                del tables["provenance"]
        if repr(tables) == repr(self.opened_tables):
            return self.opened
        with suppress(InputError):
            text = rewritten(self.opened, self.opened_tables, tables, moves)
            if tables_of(text) == tables:
                return text
        return "".join(f"{line}\n" for line in comments(self.opened)) + toml_text(tables)


def _likeness(item: Any) -> str:
    """A table is known by its name, if it has one."""
    return repr(item.get("name") or sorted(item.items()) if isinstance(item, dict) else item)


def _lists(node: Tables, place: Place) -> Iterator[Place]:
    """Those that are not within another."""
    for step, child in node.items():
        if isinstance(child, list):
            yield (*place, step)
        elif isinstance(child, dict):
            yield from _lists(child, (*place, step))


def _values(tables: Tables, key: str) -> list[Any]:
    try:
        found = keys.places(tables, key)
    except InputError:
        return []
    return [node[at] for node, at in found if not isinstance(node, dict) or at in node]
