"""Writes changed tables into the text that they came from, with each comment on its own line.

A comment belongs to the line that it ends, or to the one below it. (TOML libraries that keep
comments give those to the table above, so they head the wrong layer once layers move.)
"""

import re
import tomllib
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import stonecol
from cellmodel.inputs.tomltext import toml_text
from stonecol.app.editing.places import Place, Tables, children, holds_tables, spelt, value_at

# For a list or table of the old text: each step that is kept, and what it has become.
Moves = Mapping[Place, Mapping[Any, Any]]

_STRING = r'''"""(?:[^\\]|\\.)*?"{3,5}|\'\'\'.*?'{3,5}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*\''''
_COMMENT = re.compile(rf"{_STRING}|(#[^\n]*)", re.DOTALL)
_SPACE = r"(?:\s|#[^\n]*+)*+"
_LINES = r"(?:[^\S\n]*+(?:#[^\n]*+)?\n)*+"
_KEY = rf"(?:{_STRING}|[^=\]\"'])+"
_REMARK = r"(?:[^\S\n]*#[^\n]*)?"
# Above a heading: comments that close the last table, those that stand alone, and its own.
_ABOVE = re.compile(r"((?:.*#.*\n)++(?=\s*\n))?((?:.*\n)*.*#.*\n(?=\s*\n))?((?s:.*))")
_GONE = "\0"  # marks the block of a table that has been removed


@dataclass(frozen=True)
class _Value:
    """`text` is a whole plain value, or what opens a list or an inline table."""

    text: str
    entries: "tuple[_Entry, ...]" = ()
    close: str = ""


@dataclass(frozen=True)
class _Entry:
    """A heading, a key with its value, or an item of a list. Comments are in `lead` and `tail`."""

    place: Place
    lead: str
    head: str
    value: _Value | None = None
    tail: str = ""


@dataclass
class _Block:
    """A heading with its lines, as text; or, with no place, comments that stand alone."""

    place: Place | None
    lines: list[str] = field(default_factory=list)


class _Reader:
    """Of text that is known to be TOML."""

    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def take(self, pattern: str) -> str:
        found = re.compile(pattern, re.DOTALL).match(self.text, self.at)
        self.at = found.end() if found else self.at
        return found[0] if found else ""

    def value(self, place: Place) -> _Value:
        if not (opening := self.take(rf"[\[{{]{_REMARK}")):
            return _Value(self.take(rf"{_STRING}|[^,\]}}#\n]*[^,\]}}#\s]"))
        entries: list[_Entry] = []
        while not (close := self.take(rf"{_SPACE}[\]}}]")):
            lead = self.take(_SPACE)
            head = self.take(rf"{_KEY}=\s*") if opening[0] == "{" else ""
            inner = _layered((*place, *(_steps(head) if head else [len(entries)])))
            value = self.value(inner)
            entries.append(_Entry(inner, lead, head, value, self.take(rf"(?:{_SPACE},)?{_REMARK}")))
        return _Value(opening, tuple(entries), close)

    def entries(self) -> Iterator[_Entry]:
        """The last has no head, and holds the comments that close the file."""
        table: Place = ()
        counts: Counter[Place] = Counter()
        while True:
            lead = self.take(_LINES)
            if head := self.take(rf"\s*\[\[?{_KEY}\]\]?"):
                table, steps = (), _steps(head.strip().strip("[]") + "=")
                for i, step in enumerate(steps, 1):
                    table = (*table, step)
                    counts[table] += i == len(steps) and head.strip().startswith("[[")
                    table = (*table, counts[table] - 1) if counts[table] else table
                table = ("soil", 0) if table == ("soil",) else _layered(table)
                yield _Entry(table, lead, head, None, self.take(r"[^\n]*\n"))
            elif head := self.take(rf"{_KEY}=\s*"):
                place = _layered((*table, *_steps(head)))
                place = ("soil", 0) if place == ("soil",) and self.text[self.at] == "{" else place
                yield _Entry(place, lead, head, self.value(place), self.take(r"[^\n]*\n"))
            else:
                yield _Entry((), lead, "")
                return


@lru_cache(maxsize=4)
def _entries(text: str) -> list[_Entry]:
    return list(_Reader(text if text.endswith("\n") or not text else text + "\n").entries())


@lru_cache(maxsize=1024)
def _steps(head: str) -> tuple[str, ...]:
    node, steps = tomllib.loads(head.replace("\u00a0", " ") + "0"), []
    while isinstance(node, dict):
        ((step, node),) = node.items()
        steps.append(spelt(step))
    return tuple(steps)


def _layered(place: Place) -> Place:
    """A single `[soil]` table is the first layer."""
    single = len(place) > 1 and place[0] == "soil" and isinstance(place[1], str)
    return ("soil", 0, *place[1:]) if single else place


def comments(text: str) -> list[str]:
    return [found[1].rstrip() for found in _COMMENT.finditer(text) if found[1]]


def _inline(value: Any) -> str:
    return toml_text({"t": {"v": value}}).removeprefix("[t]\nv = ").rstrip("\n")


def _key(place: Place) -> str:
    names = (toml_text({step: 0}) for step in place if isinstance(step, str))
    return ".".join(name.removesuffix(" = 0\n") for name in names)


def _heading(place: Place) -> str:
    return f"[[{_key(place)}]]" if isinstance(place[-1], int) else f"[{_key(place)}]"


def _missing(node: Any, place: Place, given: Collection[Place], above: set[Place]) -> Iterator[Any]:
    """The (place, value) of all below `place` that no line gives."""
    for step, child in children(node):
        if (inner := (*place, step)) in given:
            continue
        yield from _missing(child, inner, given, above) if inner in above else [(inner, child)]


def _prefixes(places: Collection[Place]) -> set[Place]:
    return {place[:i] for place in places for i in range(len(place) + 1)}


class _Writer:
    def __init__(self, old: Tables, new: Tables, moves: Moves) -> None:
        self.old, self.new, self.moves = old, new, moves
        self.blocks, self.closing = [_Block(())], ""
        self.tables: dict[Place, _Block] = {(): self.blocks[0]}
        self.given: set[Place] = set()  # by a line with a value
        self.dotted: set[Place] = set()  # tables that such lines define, which take no heading

    def moved(self, place: Place) -> Place | None:
        """Where something of the old text is now, if anywhere."""
        now = [
            self.moves[place[:i]].get(step) if place[:i] in self.moves else step
            for i, step in enumerate(place)
        ]
        found = tuple(step for step in now if step is not None)
        return None if None in now or value_at(self.new, found) is None else found

    def keep(self, entries: list[_Entry]) -> None:
        """The comments that open and close the file stay there."""
        self.blocks.insert(0, _Block(None, [entries[0].lead]))
        self.closing = entries[-1].lead if len(entries) > 1 else ""
        table: Place | None = ()
        for i, entry in enumerate(entries[:-1]):
            lead, place = entry.lead if i else "", self.moved(entry.place)
            if entry.value is None:
                table = place if isinstance(value_at(self.new, place or (0,)), dict) else None
                self._open(entry, lead, table)
            elif place and table is not None:
                self.given.add(place)
                self.dotted |= _prefixes([place]) - _prefixes([table])
                line = self._head(entry, place, len(table)) + self._value(entry, place)
                self.blocks[-1].lines.append(lead + line + entry.tail)

    def _open(self, entry: _Entry, lead: str, place: Place | None) -> None:
        parts = _ABOVE.fullmatch(lead)
        assert parts
        self.blocks[-1].lines.append(parts[1] or "")
        self.blocks += [_Block(None, [parts[2]])] if parts[2] else []
        if place is None:
            self.blocks.append(_Block((*entry.place[:1], _GONE)))
            return
        grown = place[0] == "soil" and len(place) == 2 and len(self.new["soil"]) > 1
        same = _key(place) == _key(entry.place) and not (grown and "[[" not in entry.head)
        head = entry.head if same else _heading(place)
        self.tables[place] = _Block(place, [parts[3] + head + entry.tail])
        self.blocks.append(self.tables[place])

    def _head(self, entry: _Entry, place: Place, depth: int) -> str:
        return entry.head if _key(place) == _key(entry.place) else f"{_key(place[depth:])} = "

    def _value(self, entry: _Entry, place: Place) -> str:
        value, old, new = entry.value, value_at(self.old, entry.place), value_at(self.new, place)
        assert value
        if not value.close or type(old) is not type(new):
            same = old == new and isinstance(old, bool) == isinstance(new, bool)
            return value.text if same else _inline(new)
        depth = len(place)
        kept = {now: inner for inner in value.entries if (now := self.moved(inner.place))}
        texts = {now: self._head(x, now, depth) + self._value(x, now) for now, x in kept.items()}
        added = dict(_missing(new, place, kept, _prefixes(kept)))
        in_order = isinstance(new, dict) or list(kept) == sorted(kept)
        if in_order and not added and len(kept) == len(value.entries):
            inside = "".join(x.lead + texts[now] + x.tail for now, x in kept.items())
            return value.text + inside + value.close
        if isinstance(new, dict):
            more = (f"{_key(now[depth:])} = {_inline(item)}" for now, item in added.items())
            return "{ " + ", ".join([*texts.values(), *more]) + " }"
        texts |= {now: _inline(item) for now, item in added.items()}
        if not any("\n" in x.lead + x.tail for x in value.entries) and "\n" not in value.close:
            return _inline(new)
        lines = []
        for now in sorted(texts):
            own = kept.get(now, _Entry(now, "", ""))
            lines += [*comments(own.lead), "  ".join([f"{texts[now]},", *comments(own.tail)])]
        lines += comments(value.close)
        return value.text + "".join(f"\n    {line}" for line in lines) + "\n]"

    def add(self, place: Place, node: Any) -> None:
        tables = self.tables
        owner = next(place[:i] for i in range(len(place) - 1, -1, -1) if place[:i] in tables)
        large = not owner or any(isinstance(child, list) for _, child in children(node))
        if holds_tables(node) or (isinstance(node, dict) and (large or isinstance(place[-1], int))):
            if isinstance(node, dict):
                self._new_block(place)
            for step, child in children(node):
                self.add((*place, step), child)
        elif owner != place[:-1] and place[: len(owner) + 1] not in self.dotted:
            self._new_block(place[:-1])
            self.add(place, node)
        else:
            tables[owner].lines.append(f"{_key(place[len(owner) :])} = {_inline(node)}\n")

    def _new_block(self, place: Place) -> None:
        """After the last of its own table, or else of those that the manual lists before it."""
        order = list(dict.fromkeys(name.partition(".")[0] for name in stonecol.case_keys()))
        earlier = order[: order.index(place[0])] if place[0] in order else order
        for names in ([place[0]], earlier):
            if found := [i for i, x in enumerate(self.blocks) if x.place and x.place[0] in names]:
                break
        self.tables[place] = _Block(place, [f"\n{_heading(place)}\n"])
        self.blocks.insert(max(found, default=1) + 1, self.tables[place])

    def text(self) -> str:
        """With the tables of each list put in their order, in the places that they take up."""
        blocks = [block for block in self.blocks if _GONE not in (block.place or ())]
        lists: dict[Place, list[tuple[int, int]]] = {}
        for i, block in enumerate(blocks):
            for depth, step in enumerate(block.place or ()):
                if isinstance(step, int) and block.place:
                    lists.setdefault(block.place[:depth], []).append((step, i))
                    break
        ordered = [*blocks]
        for items in lists.values():
            for (_, slot), (_, i) in zip(items, sorted(items), strict=True):
                ordered[slot] = blocks[i]
        return "".join(line for block in ordered for line in block.lines) + self.closing


def rewritten(text: str, old: Tables, new: Tables, moves: Moves) -> str:
    """`text`, whose tables are `old`, changed as little as it takes to hold `new`."""
    writer = _Writer(old, new, moves)
    writer.keep(_entries(text))
    above = _prefixes([*writer.given, *writer.tables])
    for place, node in list(_missing(new, (), writer.given, above)):
        writer.add(place, node)
    return writer.text()
