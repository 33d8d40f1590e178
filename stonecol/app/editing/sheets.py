"""The lists of a case as tables of cells: the layers, the histories and the instruments."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import stonecol
from cellmodel.errors import InputError, excerpt
from cellmodel.inputs import limits, units
from cellmodel.wording import listing
from stonecol import Key
from stonecol.app.editing import headings, paste
from stonecol.app.editing.document import Document
from stonecol.app.editing.draft import Draft
from stonecol.app.editing.entries import is_bare
from stonecol.app.editing.headings import SOURCE, Columns
from stonecol.app.editing.paste import Block
from stonecol.app.editing.places import Edit, Place, Tables, dotted, place_of, value_at

# The layers' columns, from the left. Any key that is not named here follows them.
_ORDER = (
    "name", "thickness", "unit_weight", "effective_unit_weight", "e0", "Cc", "compression_ratio",
    "Cr", "recompression_ratio", "Calpha", "creep_ratio", "OCR", "POP", "E", "nu", "M", "mv", "cv",
    "ch", "kv", "kh", "Ck", "su", "strength_ratio",
)  # fmt: skip
_TIME = Key("time", "Time", "From the start of loading. A repeated time is a jump.", "time", "d")


@dataclass(frozen=True)
class Sheet:
    """The list at `place`. Its items are pairs if its first column is `time`, or else tables.

    always: the columns that show even if they are empty.
    needed: a paste with this heading can stand alone, and so replaces the table.
    """

    place: Place
    keys: Mapping[str, Key]
    also: Mapping[str, str]
    most: int
    always: Sequence[str]
    needed: str

    @property
    def keyed(self) -> bool:
        return "time" not in self.keys

    def items(self, tables: Tables) -> list[Any]:
        found = value_at(tables, self.place)
        return found if isinstance(found, list) else []

    def at(self, row: int, column: str) -> Place:
        return *self.place, row, column if self.keyed else list(self.keys).index(column)

    def values(self, tables: Tables, column: str) -> list[Any]:
        return [value_at(item, self.at(0, column)[-1:]) for item in self.items(tables)]

    def _slot(self, column: str) -> str:
        return f"{dotted(self.place)}.{column}"

    def unit(self, draft: Draft, column: str) -> str:
        values = self.values(draft.now.tables, column)
        return draft.unit(self._slot(column), self.keys[column], values)

    def columns(self, tables: Tables, added: Sequence[str] = ()) -> list[str]:
        """Those that have a value, and those asked for."""
        used = {name for name in self.keys if any(v is not None for v in self.values(tables, name))}
        return [name for name in self.keys if name in (*self.always, *added) or name in used]

    def cells(self, draft: Draft, column: str) -> list[str]:
        unit, key = self.unit(draft, column), self.keys[column]
        return [draft.units.shown(key, x, unit) for x in self.values(draft.now.tables, column)]

    def type(self, draft: Draft, row: int, column: str, text: str, unit: str) -> list[str]:
        """Typing below the last row adds one."""
        run, place = f"{self._slot(column)} {row}", self.at(row, column)
        count = len(self.items(draft.start_of(run).tables))
        value = draft.value(place, self.keys[column], text, unit, run)
        edits = [*self._rows_to(count, row + 1), self._set(place, value)]
        return draft.edit([] if row >= count and value is None else edits, run)

    def change_row(self, draft: Draft, row: int, action: str) -> list[str]:
        """`insert` one above it, `remove` it, or move it `up` or `down`."""
        place, count = (*self.place, row), len(self.items(draft.now.tables))
        to = row - 1 if action == "up" else row + 1
        if row >= count:
            return []
        if action in ("insert", "remove"):
            return draft.edit([self._blank(row) if action == "insert" else Edit(place, None)])
        return draft.edit([Edit(place, to, "move")] if 0 <= to < count else [])

    def paste(self, draft: Draft, row: int, onto: Sequence[str], text: str) -> list[str]:
        """Returns what the user should know of it."""
        tables, edits = draft.now.tables, []
        block = paste.read_block(text, Columns(self.keys, self.also), onto, self.most)
        if "thickness" in self.keys:
            paste.thickness_from_depths(block, self.unit(draft, "thickness"))
            paste.one_of_each_index(block)
        elif not self.keyed:
            start = paste.days_from_dates(block, value_at(tables, ("site", "start")))
            edits += [Edit(("site", "start"), start)] if start else []
            self._require_both(block)
        unit = {name: block.units.get(name) or self.unit(draft, name) for name in block.names}
        items = self.items(tables)
        if not block.headings:
            rows = self._from(min(row, len(items)), block, len(items))
            edits += self._rows_to(len(items), max(rows, default=-1) + 1)
        elif self.needed in block.names:
            rows = dict(enumerate(cells for cells in block.rows if any(cells.values())))
            edits += self._replacing(items, rows, block)
        else:
            rows = self._matched(items, block)
        if max(rows, default=0) >= self.most:
            cause = f"would make {max(rows) + 1:,} rows; the limit is {self.most:,}"
            raise InputError(cause, source=SOURCE)
        placed = draft.now.document.edited(edits)
        for i, cells in rows.items():
            for name, cell in cells.items():
                place = self.at(i, name)
                before = _earlier(placed, place)
                value = draft.units.stored(self.keys[name], cell, unit[name], before)
                edits.append(self._set(place, value))
        return [*block.remarks, *self._doubts(block, unit), *draft.edit(edits)]

    def _require_both(self, block: Block) -> None:
        """Or new values would go on old times, while a column that holds theirs is left out."""
        if block.unused and (missing := [name for name in self.keys if name not in block.names]):
            wanted = "Time or Date" if missing[0] == "time" else self.keys["value"].label
            cause = (
                f"has no column headed {wanted}, and {excerpt(block.unused[0])} is not understood"
            )
            raise InputError(cause, source=SOURCE)

    def _blank(self, row: int) -> Edit:
        return Edit((*self.place, row), {} if self.keyed else ["", ""], "insert")

    def _rows_to(self, count: int, wanted: int) -> list[Edit]:
        return [self._blank(row) for row in range(count, wanted)]

    def _set(self, place: Place, value: Any) -> Edit:
        return Edit(place, "" if value is None and not self.keyed else value)

    @staticmethod
    def _from(row: int, block: Block, count: int) -> dict[int, dict[str, str]]:
        """Each row of the paste in its place. Blank ones at its end add no rows to the table."""
        rows = dict(enumerate(block.rows, row))
        while rows and (last := next(reversed(rows))) >= count and not any(rows[last].values()):
            del rows[last]
        return rows

    def _matched(self, items: list[Any], block: Block) -> dict[int, dict[str, str]]:
        """Some columns, for the rows that there are: by their names if they have them."""
        filled = [cells for cells in block.rows if any(cells.values())]
        if len(named := self._same_rows(items, filled)) == len(filled) and "name" in block.names:
            return {old: filled[new] | {"name": items[old]["name"]} for new, old in named.items()}
        rows = (
            dict(enumerate(filled))
            if len(filled) == len(items)
            else self._from(0, block, len(items))
        )
        if len(rows) != len(items) or any(new != old for new, old in named.items()):
            cause = f"its {len(rows)} rows do not match the {len(items)} here"
            raise InputError(f"{cause}, and it has no column for {self.needed}", source=SOURCE)
        return rows

    @staticmethod
    def _same_rows(items: list[Any], rows: Sequence[Mapping[str, str]]) -> dict[int, int]:
        """For each pasted row that names an item, that item."""
        left: dict[str, list[int]] = {}
        for i, item in enumerate(items):
            left.setdefault(str(value_at(item, ("name",)) or "").casefold(), []).append(i)
        names = ((i, cells.get("name", "").casefold()) for i, cells in enumerate(rows))
        return {i: left[name].pop(0) for i, name in names if name and left.get(name)}

    def _replacing(
        self, items: list[Any], rows: Mapping[int, Mapping[str, str]], block: Block
    ) -> list[Edit]:
        """Makes room for them. An item that keeps its name keeps its comments and own tables."""
        kept = self._same_rows(items, list(rows.values()))
        if "name" not in block.names:
            kept = {i: i for i in range(min(len(items), len(rows)))}
        order, edits = sorted(kept.values()), list[Edit]()
        edits += [
            Edit((*self.place, i), None) for i in sorted({*range(len(items))} - {*order})[::-1]
        ]
        for row in rows:
            if row not in kept:
                edits.append(self._blank(row))
                continue
            if (waiting := order.index(kept[row])) > 0:
                edits.append(Edit((*self.place, row + waiting), row, "move"))
            del order[waiting]
            edits += [self._set(self.at(row, x), None) for x in self.keys if x not in rows[row]]
        used = [name for name in self.keys if any(value_at(x, (name,)) is not None for x in items)]
        gone = listing([name for name in used if name not in block.names])
        lacks = f" It has no column for {gone}, so those values went." if gone else ""
        block.remarks.insert(0, f"The paste replaced the table, and has {len(rows)} rows.{lacks}")
        return edits

    def _doubts(self, block: Block, unit: Mapping[str, str]) -> list[str]:
        assumed = [
            f"{name if self.keyed else self.keys[name].label.lower()} in {unit[name]}"
            for name in block.names
            if name not in block.units
            and self.keys[name].kind in units.UNITS
            and any(is_bare(cells.get(name, "")) for cells in block.rows)
        ]
        unused = listing([excerpt(heading, 40) for heading in block.unused], 20)
        return [
            *(
                [f"Where it gave no unit, it was read as {listing(assumed, 20)}."]
                if assumed
                else []
            ),
            *([f"These columns name no key, so they were not used: {unused}."] if unused else []),
        ]


def _earlier(document: Document, place: Place) -> Iterator[Any]:
    yield value_at(document.edited_tables, place)
    yield document.as_opened(place)


def _keys_of(table: str, first: Sequence[str] = ()) -> dict[str, Key]:
    known = stonecol.case_keys()
    own = [name.rpartition(".")[2] for name in known if name.rpartition(".")[0] == table]
    return {name: known[f"{table}.{name}"] for name in dict.fromkeys([*first, *own])}


def layers() -> Sheet:
    keys, always = _keys_of("soil", _ORDER), ("name", "thickness")
    return Sheet(("soil",), keys, headings.LAYERS, limits.LAYERS, always, "thickness")


def instruments() -> Sheet:
    keys = _keys_of(name := "site.instruments")
    return Sheet(place_of(name), keys, headings.PLACES, limits.POINTS, list(keys), "name")


def history(name: str) -> Sheet:
    keys = {"time": _TIME, "value": replace(stonecol.case_keys()[name], listed=False, also="")}
    also = headings.TIMES | {"value": headings.VALUES[name]}
    return Sheet(place_of(name), keys, also, limits.LOAD_POINTS, list(keys), "time")
