"""The tables of a case as forms and grids. Labels, units and help come from `case_keys`."""

import re
from collections.abc import Sequence
from typing import Any

import stonecol
from cellmodel.inputs import limits
from stonecol import InputError, Key
from stonecol.app.editing.choices import Choice
from stonecol.app.editing.draft import Draft
from stonecol.app.editing.places import dotted, place_of, value_at
from stonecol.app.editing.sheets import Sheet
from stonecol.app.page.session import Session
from stonecol.app.page.widgets import Field, Fields, Grid, box, link, pretty, text, toggle

MOST_ROWS = 500  # shown as cells; a longer history is edited as text
_HISTORIES = (".history", ".levels")
_FIRST_COLUMNS = ("unit_weight", "e0", "Cc", "Cr", "Calpha", "OCR", "cv", "ch", "su")


def _faults(session: Session) -> list[tuple[str, str]]:
    """Each key at fault, and the cause."""
    return [(x.key, x.cause) for x in session.faults if isinstance(x, InputError) and x.key]


def _assumed(session: Session) -> dict[str, Any]:
    """While a field is half typed, those of the case before it."""
    draft = session.draft
    version, whole = (
        draft.now if draft.now.case else draft.start_of(draft.run),
        session.last("whole"),
    )
    return (whole.assumed if whole and version.case else {}) | version.assumed


class Form:
    """The keys named, and any others of these `tables` that are given, assumed or at fault."""

    def __init__(
        self, session: Session, usual: Sequence[str], tables: Sequence[str] = (), but: str = ""
    ) -> None:
        known = stonecol.case_keys()
        others = [name for name in known if name.rpartition(".")[0] in tables]
        others = [x for x in others if x not in but.split() and not x.endswith(_HISTORIES)]
        self.session, self.usual, self.all = session, usual, False
        self.keys = {name: known[name] for name in (*usual, *others)}
        self.seen: set[str] = set()  # a field stays, so that it can be cleared and typed again
        self.fields = Fields(edit=self._edit, leave=session.end_run).list([])
        self.more = link("More keys", self._toggle) if len(self.keys) > len(usual) else None
        session.follow(self.refresh)

    def _toggle(self) -> None:
        self.all, self.seen = not self.all, set()
        self.session.refresh()

    def _edit(self, name: str, text: str, unit: str) -> None:
        self.seen.add(name)
        self.session.change(Draft.type, name, text, unit)

    def refresh(self) -> None:
        session, assumed, fields = self.session, _assumed(self.session), []
        faults = {key.lower().partition("[")[0]: cause for key, cause in _faults(session)}
        for name, key in self.keys.items():
            value, error = value_at(session.now.tables, place_of(name)), faults.get(name.lower())
            wanted = self.all or name in self.usual or name in self.seen or name in assumed
            if wanted or value is not None or error:
                fields.append(self._field(key, value, assumed.get(name, key.default), error or ""))
        self.fields.list(fields)
        if self.more:
            self.more.text = "Fewer keys" if self.all else "More keys"

    def _field(self, key: Key, value: Any, default: Any, error: str) -> Field:
        draft, symbol = self.session.draft, key.name.rpartition(".")[2]
        typed, unit = draft.field(key.name)
        words = {"switch": ("yes", "no")}.get(key.kind, key.choices)
        if key.name == "model":
            words, case = tuple(stonecol.model_names()), draft.now.case
            default = case.model if case and value is None else "by the case"
        default = draft.units.assumed(key, default, unit)
        own = [typed] if typed and typed not in words else []
        choices = [("", default), *((word, word) for word in (*words, *own))] if words else []
        nested = isinstance(value, dict) or (isinstance(value, list) and not key.listed)
        return Field(
            name=key.name,
            label=key.label,
            help="A list: change it in the File tab." if nested else key.help,
            value=typed,
            unit=unit,
            choices=choices,
            placeholder=default,
            symbol=symbol if len(symbol) <= 2 else "",
            error=error,
            wide=key.listed or key.name in ("title", "report.project"),
            disabled=nested or not draft.now.is_toml,
        )


class Either:
    """A switch between keys that exclude each other."""

    def __init__(self, session: Session, choice: Choice) -> None:
        self.session, self.choice = session, choice
        session.follow(toggle(list(choice.options), lambda: self._given()[0], self._choose))

    def _given(self) -> list[str]:
        return self.choice.given(self.session.draft)

    def _choose(self, words: str) -> None:
        self.session.change(self.choice.choose, words)

    def part(self, *options: str) -> Any:
        """A container that shows while one of these is chosen."""
        shown = box("part")
        self.session.follow(lambda: shown.set_visibility(bool({*options} & {*self._given()})))
        return shown


class Cells:
    """A list of the case as a grid that takes a paste."""

    def __init__(self, session: Session, sheet: Sheet, hint: str) -> None:
        self.session, self.sheet = session, sheet
        self.grid = Grid(
            edit=self._edit,
            leave=session.end_run,
            paste=lambda row, onto, text: session.change(sheet.paste, row, onto, text),
            row=lambda row, change: session.change(sheet.change_row, row, change),
            refuse=lambda text: session.say([text], refused=True),
        )
        name = dotted(sheet.place)
        self.grid.show(
            name=name, limit=limits.CASE_BYTES, hint=hint, columns=[], rows=[], faults=[]
        )
        self.instead = text("", classes="help")
        session.follow(self.refresh)

    def _edit(self, row: int, name: str, text: str, unit: str) -> None:
        self.session.change(self.sheet.type, row, name, text, unit)

    def _kept(self, *names: str) -> list[str]:
        """A column of layers stays once it has been shown, so that none shifts under the typing."""
        if self.sheet.place != ("soil",):
            return []
        kept: list[str] = self.session.desk.choices.setdefault("columns", [])
        kept += [name for name in names if name not in kept]
        return kept

    def add_column(self, name: str) -> None:
        self._kept(name)
        self.session.refresh()

    def _faults(self) -> list[dict[str, Any]]:
        sheet, found = self.sheet, []
        within = re.escape(dotted(sheet.place)) + r"(?:\[(\d+)\])?(?:\[([12])\]|\.([^\[]+).*)?"
        names = {name.lower(): name for name in sheet.keys}
        for key, cause in _faults(self.session):
            if match := re.fullmatch(within, key.lower()):
                row, item, name = match.groups()
                column = list(sheet.keys)[int(item) - 1] if item else names.get(name)
                at = {"row": int(row) - 1 if row else None, "column": column}
                found.append(at | {"message": f"{key}: {cause}"})
        return found[:200]

    def refresh(self) -> None:
        sheet, tables, faults = self.sheet, self.session.now.tables, self._faults()
        count = len(items := sheet.items(tables))
        self.grid.visible = self.session.now.is_toml and count <= MOST_ROWS
        self.instead.visible = count > MOST_ROWS
        self.instead.text = f"It has {count:,} rows: change them in the File tab."
        if not self.grid.visible:
            return
        given = _assumed(self.session)
        assumed = {x: [given.get(dotted(sheet.at(i, x))) for i in range(count)] for x in sheet.keys}
        wanted = [name for name, values in assumed.items() if values.count(None) < count]
        wanted += [
            *(x["column"] for x in faults if x["column"]),
            *(() if any(items) else _FIRST_COLUMNS),
        ]
        names = sheet.columns(tables, self._kept(*sheet.columns(tables, wanted)))
        cells = {name: sheet.cells(self.session.draft, name) for name in names}
        self.grid.show(
            columns=[self._column(name, texts, assumed[name]) for name, texts in cells.items()],
            rows=[list(row) for row in zip(*cells.values(), strict=True)],
            faults=faults,
        )

    def _column(self, name: str, texts: list[str], assumed: list[Any]) -> dict[str, Any]:
        draft, sheet = self.session.draft, self.sheet
        key, unit = sheet.keys[name], sheet.unit(draft, name)
        grey = [draft.units.assumed(key, value, unit) for value in assumed]
        return {
            "name": name,
            "heading": name.replace("_", " ") if sheet.place == ("soil",) else key.label,
            "label": key.label,
            "help": key.help,
            "unit": unit,
            "shownUnit": pretty(unit),
            "kind": "words" if key.kind in ("text", "switch", "choice") else "number",
            "width": min(max(map(len, ["0.00", *texts, *grey])), 24) + 2,
            "assumed": grey,
        }
