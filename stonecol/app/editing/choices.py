"""Switches between keys that exclude each other. What is put aside comes back with its choice."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from stonecol.app.editing.draft import Draft
from stonecol.app.editing.places import Edit, place_of, value_at


@dataclass(frozen=True)
class Option:
    """`start` gives its first value from that of the option left, and `holds` knows its values."""

    key: str = ""
    start: Callable[[Any], Any] = lambda _: None
    holds: Callable[[Any], bool] = lambda value: value is not None


@dataclass(frozen=True)
class Choice:
    """The last option stands if no other does. If it has no key, `along` goes aside for it."""

    name: str
    options: Mapping[str, Option]
    along: str = ""

    def given(self, draft: Draft) -> list[str]:
        """More than one in a faulty file. A field that is being retyped still counts."""
        found = [
            words
            for words, option in self.options.items()
            if option.key
            if option.holds(value := _value(draft, option.key))
            or (value is None and draft.run == option.key and option.holds(""))
        ]
        return found or list(self.options)[-1:]

    def choose(self, draft: Draft, words: str) -> list[str]:
        if (left := self.given(draft)[0]) == words:
            return []
        old, new, changes = self.options[left], self.options[words], {}
        draft.aside[self.name, left] = value = _value(draft, old.key)
        if self.along and not old.key:
            changes[self.along] = draft.aside.pop((self.name, self.along), None)
        changes |= {option.key: None for option in self.options.values() if option.key}
        if new.key:
            kept = draft.aside.get((self.name, words))
            changes[new.key] = new.start(value) if kept is None else kept
        elif self.along:
            draft.aside[self.name, self.along], changes[self.along] = (
                _value(draft, self.along),
                None,
            )
        return draft.edit([Edit(place_of(key), value) for key, value in changes.items()])


def _value(draft: Draft, key: str) -> Any:
    return value_at(draft.now.tables, place_of(key)) if key else None


def _pairs(old: Any) -> Any:
    return old if isinstance(old, list) else [["0 d", old or ""]]


def _last(old: Any) -> Any:
    return value_at(old, (max(len(old) - 1, 0), 1)) or "" if isinstance(old, list) else ""


def _water(key: str) -> Choice:
    changing = Option(key, _pairs, lambda value: isinstance(value, list))
    steady = Option(key, lambda old: value_at(old, (0, 1)) or None, lambda _: False)
    return Choice(key, {"Changing": changing, "Steady": steady})


CORE = Choice(
    "core",
    {"Columns": Option("column", lambda _: {}), "Drains": Option("drain", lambda _: {})}
    | {"None": Option()},
    along="smear",
)
SMEAR = Choice(
    "smear",
    {
        "No smear": Option("smear", lambda _: False, lambda x: isinstance(x, bool | str)),
        "Smeared": Option("smear", holds=lambda _: False),
    },
)
FILL = Choice(
    "fill",
    {"Thickness": Option("load.fill.history", _pairs), "Levels": Option("load.fill.levels", _pairs)}
    | {"None": Option()},
    along="load.fill",
)
PRESSURE = Choice(
    "pressure",
    {"At once": Option("load.pressure", _last), "History": Option("load.history", _pairs)}
    | {"None": Option()},
)
SHAPE = Choice(
    "shape",
    {
        "Embankment": Option("load.embankment", lambda _: {}),
        "Round footing": Option("load.footing", lambda _: {}),
        "Wide": Option(),
    },
    along="section",
)
WATER_TABLE, BASE_HEAD = _water("ground.water_table"), _water("ground.base_head")
