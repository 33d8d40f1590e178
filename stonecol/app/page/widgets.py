"""The page's own components, and a few plain elements. Each shows text as text."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from nicegui import ui

from stonecol.app.work.lane import Lane
from stonecol_io.reports.tables import Table

_RAISED = str.maketrans("23", "²³")


class Component(ui.element):
    def show(self, **props: Any) -> None:
        """Sets props as data. Those given to `props()` as a string would be parsed."""
        self.props.update(props)
        self.update()


class Fields(Component, component="fields.js", dependencies=["drafts.js"]):
    """A form. Its `edit` event has a field's `name`, its `text` and the `unit` shown."""

    def __init__(self) -> None:
        super().__init__()
        self.list([])

    def list(self, fields: "Iterable[Field]", stamp: int = 0) -> None:
        shown = [asdict(field) | {"shownUnit": pretty(field.unit)} for field in fields]
        self.show(fields=shown, stamp=stamp)


class Grid(Component, component="grid.js", dependencies=["drafts.js"]):
    """A table of cells."""


class Source(Component, component="source.js", dependencies=["drafts.js"]):
    """A file's text."""


class Drop(Component, component="drop.js"):
    """Takes a file."""


class Shell(Component, component="shell.js"):
    """The window's shortcuts and its copy of the work."""


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    help: str = ""
    value: str = ""
    unit: str = ""
    choices: Sequence[tuple[str, str]] = ()  # value, words
    placeholder: str = ""
    symbol: str = ""
    error: str = ""
    wide: bool = False
    disabled: bool = False
    listed: bool = False  # takes several values, parted by semicolons


def pretty(unit: str) -> str:
    return unit.translate(_RAISED)


def box(classes: str = "", tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def text(words: str, tag: str = "div", classes: str = "") -> ui.label:
    label = ui.label(words).classes(classes)
    label.tag = tag
    return label


def button(words: str, action: Callable[[], Any] | None, main: bool = False) -> ui.button:
    look = "unelevated" if main else "outline"
    return ui.button(words, on_click=action).props(f"{look} no-caps dense padding='4px 14px'")


def table(shown: Table) -> None:
    def line(cells: Sequence[str], tag: str) -> None:
        with box(tag="tr"):
            for i, cell in enumerate(cells):
                text(cell, tag, "n" * (i >= shown.labels))

    with box("plain", "table"):
        line(shown.header, "th")
        for row in shown.rows:
            line(row, "td")
    if shown.caption:
        text(shown.caption, classes="help")


def bullets(items: Iterable[str], classes: str = "notes") -> None:
    with box(classes, "ul"):
        for item in items:
            text(item, "li")


class Progress:
    """What a lane is doing, and a button that stops it."""

    def __init__(self, cancel: Callable[[], Any]) -> None:
        with box("progress").props("role=status") as self.row:
            self.bar = ui.linear_progress(show_value=False, size="6px")
            self.words = ui.label()
            ui.button("Cancel", on_click=cancel).props("flat dense no-caps")
        self.row.visible = False

    def follow(self, lane: Lane) -> None:
        self.row.visible = lane.doing is not None
        if lane.doing:
            what, fraction = lane.doing
            self.words.text = what[:1].upper() + what[1:] + "…"
            self.bar.value = fraction or 0.0
            self.bar.props["indeterminate"] = fraction is None
