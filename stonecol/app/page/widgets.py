"""The page's own components, and a few plain elements. Each shows text as text."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any
from xml.etree.ElementTree import Element, tostring

from nicegui import ui

from stonecol_io.reports.tables import Table

_RAISED = str.maketrans("23", "²³")
_TYPING = ("drafts.js", "telling.js")


class Component(ui.element):
    """`actions` answer what it tells the server, each once and in order: see telling.js."""

    def __init__(self, **actions: Callable[..., object]) -> None:
        super().__init__()
        self._actions = actions
        if actions:
            self.on("told", lambda event: self._told(**event.args))

    @property
    def is_ignoring_events(self) -> bool:
        """What was typed just before it was hidden still counts."""
        return False

    def _told(self, number: int, action: str, **arguments: Any) -> None:
        if number > self.props.get("heard", 0):
            self.show(heard=number)
            self._actions[action](**arguments)

    def show(self, **props: Any) -> None:
        """Sets props as data. Those given to `props()` as a string would be parsed."""
        if any(name not in self.props or self.props[name] != x for name, x in props.items()):
            self.props.update(props)
            self.update()


class Fields(Component, component="fields.js", dependencies=_TYPING):
    """A form. `edit` gets a field's `name`, its `text` and the `unit` shown."""

    def list(self, fields: "Iterable[Field]") -> "Fields":
        self.show(fields=[x.shown() for x in fields])
        return self


class Grid(Component, component="grid.js", dependencies=[*_TYPING, "sending.js"]):
    """A table of cells."""


class Source(Component, component="source.js", dependencies=_TYPING):
    """A file's text."""


class Slider(Component, component="slider.js", dependencies=["telling.js"]):
    """`move` gets a `value`, and whether the handle is still `held`."""


class Drop(Component, component="drop.js", dependencies=["sending.js"]):
    """Takes a file."""


class Progress(Component, component="progress.js"):
    """What a job is doing, and a button that stops it."""


class Shell(Component, component="shell.js", dependencies=["telling.js"]):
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

    def shown(self) -> dict[str, Any]:
        return asdict(self) | {
            "shownUnit": pretty(self.unit),
            "choices": [*map(list, self.choices)],
        }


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
    return ui.button(words, on_click=action).props(f"{look} no-caps dense padding='3px 12px'")


def link(words: str, action: Callable[[], Any]) -> ui.label:
    return text(words, "button", "link").on("click", lambda: action(), [])


def toggle(choices: Sequence[str], now: Callable[[], str], choose: Callable[[str], Any]) -> Any:
    """Returns what brings it up to date."""
    shown = ui.toggle(list(choices)).props("no-caps dense unelevated padding='2px 10px'")
    shown.on_value_change(lambda event: event.value in (None, now()) or choose(event.value))
    return lambda: shown.set_value(now())


def mark(element: ui.element, name: str, on: object) -> None:
    if bool(on) != (name in element.classes):
        element.classes(**{"add" if on else "remove": name})


def node(tag: str, *content: "Element | str", **attributes: Any) -> Element:
    """Markup, in which a string is only ever text. `kind` is its class."""
    written = {
        {"kind": "class"}.get(name, name.replace("_", "-")): (
            f"{value:.1f}" if isinstance(value, float) else str(value)
        )
        for name, value in attributes.items()
        if value != ""
    }
    made = Element(tag, written)
    for part in content:
        if isinstance(part, Element):
            made.append(part)
        elif len(made):
            made[-1].tail = (made[-1].tail or "") + part
        else:
            made.text = (made.text or "") + part
    return made


class Markup(ui.html):
    """Many nodes as one element, which keeps the page quick to redraw."""

    def __init__(self, classes: str = "") -> None:
        super().__init__("", sanitize=False)
        self.classes(classes)

    def hold(self, *nodes: Element | None) -> "Markup":
        parts = (tostring(x, encoding="unicode", method="html") for x in nodes if x is not None)
        self.content = "".join(parts)
        return self


def table(shown: Table) -> Element:
    def line(cells: Sequence[str], tag: str) -> Element:
        kinds = ("n" if i >= shown.labels else "" for i in range(len(cells)))
        return node("tr", *(node(tag, x, kind=kind) for x, kind in zip(cells, kinds, strict=True)))

    rows = [line(shown.header, "th"), *(line(row, "td") for row in shown.rows)]
    return node("div", node("table", *rows, kind="plain"), node("div", shown.caption, kind="help"))


def bullets(items: Iterable[str], kind: str = "notes") -> Element | None:
    lines = [node("li", item) for item in items]
    return node("ul", *lines, kind=kind) if lines else None


def key_entry(words: str, colour: str, dash: str = "solid", area: bool = False) -> Element:
    """Of a legend."""
    return node("span", words, style=f"--mark: {'9px' if area else '2px'} {dash} {colour}")
