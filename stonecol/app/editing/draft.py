"""The case that one tab is working on: its text, what that means, and what it was before."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError

import stonecol
from cellmodel.errors import excerpt
from cellmodel.inputs import keys, limits
from cellmodel.inputs.table import problems
from cellmodel.inputs.textfile import decode, read_bytes
from cellmodel.wording import listing
from compare.solving.methods import find_model
from stonecol import Case, InputError, Key, StonecolError
from stonecol.app.editing.document import Document
from stonecol.app.editing.entries import Units
from stonecol.app.editing.history import History
from stonecol.app.editing.layout import comments
from stonecol.app.editing.places import Edit, Place, Tables, place_of, tables_of, value_at


@dataclass(frozen=True)
class Version:
    """A case file's name and text, which need not be a valid case, and the edits that led to it."""

    name: str
    text: str
    edited: Document | None = field(default=None, compare=False, repr=False)

    @cached_property
    def _read(self) -> tuple[Tables | None, Case | None, InputError | None]:
        tables = None
        try:
            tables = tables_of(self.text, self.name)
            return tables, Case.from_dict(tables, self.name), None
        except InputError as error:
            return tables, None, error

    @cached_property
    def document(self) -> Document:
        """Raises InputError if the text is not TOML."""
        return self.edited or Document.of(self.text, self.name)

    @property
    def is_toml(self) -> bool:
        return self._read[0] is not None

    @property
    def tables(self) -> Tables:
        return self._read[0] or {}

    @property
    def case(self) -> Case | None:
        return self._read[1]

    @property
    def problem(self) -> InputError | None:
        return self._read[2]

    @cached_property
    def faults(self) -> list[InputError]:
        """Every bad value, where `problem` is only the first."""
        try:
            if self.problem and self.is_toml:
                Case.model_validate(self.tables)
        except ValidationError as error:
            return problems(error)
        return [self.problem] if self.problem else []

    @cached_property
    def completed(self) -> Case | None:
        """With what its model assumes, if that model takes it."""
        with suppress(StonecolError):
            return find_model((case := self.valid()).model).completed(case)
        return self.case

    @cached_property
    def assumed(self) -> dict[str, Any]:
        """What its model takes for each key that it leaves out."""
        return {x.key: x.value for x in self.completed.assumptions} if self.completed else {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Version, (self.name, self.text)

    def valid(self) -> Case:
        """The case, or InputError."""
        if self.case is None:
            raise self.problem or InputError("is not a case", source=self.name)
        return self.case

    def beside(self, others: Sequence["Version"]) -> dict[str, str]:
        """Each key in which it differs from any of them, with its own value in a few words."""
        own, *rest = (dict(keys.leaves(x.tables)) for x in (self, *others))
        names = dict.fromkeys(key for each in (own, *rest) for key in each)
        differing = (key for key in names if any(x.get(key) != own.get(key) for x in rest))
        return {key: _brief(own.get(key)) for key in differing if not key.startswith("provenance")}

    def after(self, edits: Sequence[Edit]) -> "Version":
        if not any(edit.place[0] == "provenance" for edit in edits):
            document = self.document.edited(edits)
            return Version(self.name, document.text, document)
        return Version(self.name, Document.of(self.text, self.name).edited(edits).text)


def _brief(value: Any) -> str:
    if not isinstance(value, list):
        return "left out" if value is None else str(value)
    items = [f"{x[1]} at {x[0]}" if isinstance(x, list) and len(x) == 2 else str(x) for x in value]
    return f"({', '.join(items if len(items) <= 8 else [*items[:3], '…', *items[-4:]])})"


def example(name: str) -> Version:
    return Version(f"{name}.toml", stonecol.example_text(name))


def blank(us_units: bool) -> Version:
    """The least that a form can be filled in from."""
    length = "ft" if us_units else "m"
    return Version("new.toml", f'[[soil]]\n\n[load.fill]\nhistory = [["0 d", "0 {length}"]]\n')


def opened(case: str) -> Version:
    """A file, or a bundled case by name. It must be TOML, but need not be a valid case."""
    if not Path(case).is_file():
        return example(str(stonecol.load_case(case).source))  # or says why there is none
    text = decode(read_bytes(case, limits.CASE_BYTES), case)
    tables_of(text, case)
    return Version(Path(case).name, text)


def file_name(name: str, ending: str) -> str:
    """A name that is safe on any system, in the user's own letters.

    >>> file_name("Süd: <b>.TOML", "-check.html")
    'Süd- -b-check.html'
    """
    stem = re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*\u202a-\u202e]+', "-", re.sub(r"\.\w{1,4}$", "", name))
    return (stem[:100].strip(" .-") or "case") + ending


@dataclass
class Draft(History[Version]):
    """`saved` is the text last opened or saved.

    aside: what a switch or a slider has taken out of the case, and would bring back.
    """

    saved: str = ""
    units: Units = field(default_factory=Units)
    aside: dict[Any, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, version: Version, saved: bool = True) -> Self:
        return cls(version, version.text if saved else "", Units.of(version.tables))

    @property
    def unsaved(self) -> bool:
        return self.now.text != self.saved

    def copy(self) -> Self:
        return replace(super().copy(), units=deepcopy(self.units), aside={**self.aside})

    def put(self, value: Version, run: str = "") -> None:
        if len(value.text.encode(errors="replace")) > limits.CASE_BYTES:
            cause = f"would be larger than the limit of {limits.CASE_BYTES / 1e6:g} MB"
            raise InputError(cause, source=value.name)
        super().put(value, run)

    def open(self, version: Version) -> None:
        """Raises InputError, and keeps the present case, unless the new one is TOML."""
        if not version.is_toml:
            version.valid()
        self.put(version)
        chosen = self.units.converting
        self.units = Units(self.units.us, converting=True) if chosen else Units.of(version.tables)
        self.saved, self.aside = version.text, {}

    def edit(self, edits: Sequence[Edit], run: str = "") -> list[str]:
        """Applies edits to `start_of(run)`, and returns what the user should know of them."""
        start = self.start_of(run)
        self.put(start.after(edits), run)
        return _remarks(start, self.now)

    def take(self, version: Version) -> list[str]:
        """Another state of this case, such as a design. Returns what that changes, in words."""
        before = self.now
        self.put(version)
        changed = [f"{key} {words}" for key, words in version.beside([before]).items()]
        said = f"Changed: {'; '.join(changed)}." if changed else "That changes nothing."
        return [said, *_remarks(before, version)]

    def unit(self, name: str, key: Key, values: Any) -> str:
        """The unit beside a field or a column. A run of typing in it starts with its name."""
        return self.units.beside(name, key, values, typing=self.run.partition(" ")[0] == name)

    def field(self, name: str) -> tuple[str, str]:
        """What the field of this key shows, and the unit beside it."""
        key, value = stonecol.case_keys()[name], value_at(self.now.tables, place_of(name))
        unit = self.unit(name, key, value)
        return self.units.shown(key, value, unit), unit

    def value(self, place: Place, key: Key, text: str, unit: str, run: str) -> Any:
        """What the file is to hold for this text."""
        start = self.start_of(run)
        before = value_at(start.tables, place), start.document.as_opened(place)
        return self.units.stored(key, text, unit, before)

    def type(self, name: str, text: str, unit: str) -> list[str]:
        value = self.value(place_of(name), stonecol.case_keys()[name], text, unit, name)
        return self.edit([Edit(place_of(name), value)], run=name)


def _remarks(before: Version, after: Version) -> list[str]:
    """On comments and provenance that went with their lines, or that no longer fit them."""
    was, entries = before.document.provenance, after.document.edited_tables.get("provenance", {})
    gone, changed = [], []
    for key, (name, differs) in after.document.provenance.items():
        old_name, differed = was.get(key, (None, False))
        basis = value_at(entries[key], ("basis",)) or entries[key]
        if old_name and not name:
            gone.append(old_name)
        elif differs and not differed and basis != "assumed":
            changed.append(f"{name} {basis}")
    lost = Counter(comments(before.text)) - Counter(comments(after.text))
    went = [f"the provenance of {listing(gone)}"] if gone else []
    went += [f"the comment {excerpt(line, 40)}" for line in lost]
    remarks = [f"With it went {listing(went, 3)}. Undo brings all back."] if went else []
    if changed:
        remarks.append(f"[provenance] still calls {listing(changed)}; see the File tab.")
    return remarks
