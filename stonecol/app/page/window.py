"""The whole page: its toolbar, its tabs, and what it says of the last thing done."""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from nicegui import Client, ui

import stonecol
from cellmodel.inputs import keys
from cellmodel.inputs.textfile import decode
from stonecol import InputError
from stonecol.app.editing.draft import Draft, Version, blank, example, file_name
from stonecol.app.editing.entries import Units
from stonecol.app.page import case_tab, tasks
from stonecol.app.page.answer_tab import AnswerTab
from stonecol.app.page.desk import Desk
from stonecol.app.page.headline import Headline
from stonecol.app.page.readings_tab import ReadingsTab
from stonecol.app.page.session import Session, Shared
from stonecol.app.page.uploads import drop
from stonecol.app.page.widgets import (
    Markup,
    Shell,
    Source,
    box,
    bullets,
    button,
    mark,
    text,
    toggle,
)
from stonecol.app.work import reports
from stonecol.app.work.reports import Asked, Upload

_STYLE = Path(__file__).with_name("style.css")
_WITH_NO_FORM = ("output.points", "soil.column", "soil.cam_clay")


async def open_page(shared: Shared, client: Client) -> None:
    ui.add_css(_STYLE.read_text("utf-8"))
    ui.colors(primary="#0b5f93", negative="#b3261e")
    await client.connected(timeout=120)
    kept, remarks = None, []
    with suppress(TypeError, ValueError):
        kept = json.loads(await ui.run_javascript("sessionStorage.stonecol ?? null", timeout=120))
    if client.is_deleted:  # the page was fetched, but no browser took it up
        return
    if not (desk := shared.desks.resumed(kept)):
        try:
            first = shared.opening()
        except InputError as error:  # CASE has gone, or been spoilt, since the start
            first, remarks = example("embankment"), [f"{error}. An example is open in its place."]
        desk = Desk(Draft.of(first))
    session = Session(shared, desk, client)
    Window(session)
    session.say(remarks, refused=True)


class Window:
    def __init__(self, session: Session) -> None:
        self.session, self.draft, self.lane = session, session.draft, session.lane("report")
        builders: dict[str, Callable[[Session], object]] = {
            "Case": case_tab.build,
            "Answer": AnswerTab,
            "Section": tasks.Section,
            "Check": tasks.check,
            "Compare": tasks.compare,
            "Design": tasks.design,
            "Readings": ReadingsTab,
            "File": _file_tab,
        }
        self.shell = Shell(save=self._save, undo=self._undo, redo=self._redo)
        with box("top", "header"):
            with box("toolbar"):
                text("stonecol", "h1")
                with box("file"):
                    self.name, self.unsaved = text(""), text("not saved", classes="unsaved")
                with ui.tabs().props("dense no-caps align=left narrow-indicator") as self.tabs:
                    for name in builders:
                        ui.tab(name).props(f"data-tab={name}")
                with box("row-of"):
                    self._buttons()
            Headline(session, self._show_fault)
            session.progress(self.lane)
            with box("banner remarks").props("role=status") as self.remarks:
                self.lines = Markup()
                close = ui.button(icon="close", on_click=lambda: session.say([]))
                close.props("flat dense size=sm aria-label=Dismiss")
        self.panels = {}
        with box("panels"):
            for name, build in builders.items():
                session.building = name
                with box("cards").props(f"role=tabpanel data-panel={name}") as self.panels[name]:
                    build(session)
        session.building = ""
        self.tabs.on_value_change(lambda event: self._turn_to(event.value))
        session.follow(self._refresh)

    def _buttons(self) -> None:
        session = self.session
        with ui.dropdown_button("New", auto_close=True).props("outline no-caps dense") as menu:
            menu.props("padding='3px 4px 3px 12px'")
            ui.item("A blank case", on_click=lambda: session.open(blank(self.draft.units.us)))
            ui.separator()
            for name in stonecol.example_names():
                version = example(name)
                item = ui.item(on_click=partial(session.open, version)).props("dense")
                with item, ui.item_section():
                    ui.item_label(name)
                    ui.item_label(version.tables.get("title", "")).props("caption")
        drop(session, "case", "Open", self._open).props("accept=.toml,.txt")
        self.undo, self.redo = (
            ui.button(icon=name.lower(), on_click=action).props(
                f"flat dense aria-label={name} title={name}"
            )
            for name, action in (("Undo", self._undo), ("Redo", self._redo))
        )
        with box().props("data-choice=units"):
            session.follow(toggle(["SI", "US"], self._system, self._convert))
        button("Report", self._report)
        button("Save", self._save, main=True)

    def _turn_to(self, tab: str) -> None:
        if tab != self.session.tab:
            self.session.choose(tab=tab)

    def _system(self) -> str:
        return "US" if self.draft.units.us else "SI"

    def _convert(self, system: str) -> None:
        """Changes what is shown, and nothing in the file."""
        self.draft.units = Units(system == "US", converting=True)
        self.session.end_run()

    def _show_fault(self) -> None:
        named = (keys.unindexed(getattr(x, "key", None) or "") for x in self.session.faults)
        known = [
            name.lower() for name in stonecol.case_keys() if not name.startswith(_WITH_NO_FORM)
        ]
        self.session.choose(tab="Case" if any(key.lower() in known for key in named) else "File")
        self.session.scroll_to("[aria-invalid=true], .source")

    def _refresh(self) -> None:
        session, now, unsaved = self.session, self.session.now, self.draft.unsaved
        self._deliver()
        self.tabs.value = session.tab
        for name, panel in self.panels.items():
            mark(panel, "away", name != session.tab)
        self.name.text, self.unsaved.visible = now.name, unsaved
        self.undo.enabled, self.redo.enabled = (
            bool(session.history.past),
            bool(session.history.future),
        )
        self.remarks.visible = bool(session.remarks)
        self.lines.hold(bullets(session.remarks, ""))
        mark(self.remarks, "bad", session.refused)
        names = {"desk": session.desk.name, "name": now.name, "file": file_name(now.name, ".toml")}
        self.shell.show(**names, content=now.text, unsaved=unsaved)

    def _undo(self) -> None:
        with self.session.changing():
            self.session.history.undo()

    def _redo(self) -> None:
        with self.session.changing():
            self.session.history.redo()

    def _open(self, upload: Upload) -> None:
        try:
            version = Version(upload.name, decode(upload.path.read_bytes(), upload.name))
        except InputError as error:
            self.session.say([f"{error}. Nothing was changed."], refused=True)
        else:
            self.session.open(version)

    def _save(self) -> None:
        now = self.session.now
        self.session.download(now.text.encode(errors="replace"), ".toml", now.name)
        self.draft.saved, self.draft.run = now.text, ""
        self.session.say(["It was saved with its error still in it."] if now.problem else [])

    def _report(self) -> None:
        session = self.session
        if problem := session.now.problem:
            return session.say([f"There is no report: {problem}"], refused=True)
        asked = Asked(session.now, us_units=self.draft.units.us)
        self.lane.start(session.order("report", reports.calculation, asked))
        return session.say([])

    def _deliver(self) -> None:
        """A report that is ready."""
        session = self.session
        if failure := session.desk.failures.pop("report", None):
            session.remarks, session.refused = [f"There is no report: {failure[1]}"], True
        if kept := session.desk.results.pop("report", None):
            session.download(kept.found.page, "-report.html", kept.asked.source)
            session.remarks, session.refused = [*kept.found.warnings], False
            if kept.asked.version != session.now:
                session.remarks.insert(0, "The report is of the case as it was when you asked.")


def _file_tab(session: Session) -> None:
    def edit(text: str) -> None:
        session.change(Draft.put, Version(session.now.name, text), "the file")

    with box("card", "section"):
        text("The case file, as Save gives it. Every key can be changed here.", "p")
        source = Source(edit=edit, leave=session.end_run)
    session.follow(lambda: source.show(content=session.now.text))
