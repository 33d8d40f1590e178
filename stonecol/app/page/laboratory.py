"""An oedometer file dropped on a layer: its constructions, and its keys for that layer."""

from dataclasses import replace
from functools import partial
from typing import Any

from stonecol.app.editing import changes, sheets
from stonecol.app.editing.places import value_at
from stonecol.app.page import uploads
from stonecol.app.page.session import Session
from stonecol.app.page.tasks import Task
from stonecol.app.page.widgets import Field, box, button, link
from stonecol.app.work import reports
from stonecol.app.work.reports import Asked, Upload, Written

_FROM_FILE = "as the file shows"
_FIELDS = (
    Field("in_situ_stress", "Stress in the ground", "Effective; it gives POP.", unit="kPa"),
    Field("height", "Specimen's height", "Before loading.", unit="mm"),
    Field("e0", "Void ratio", "Before loading."),
    Field(
        "drainage",
        "Drainage",
        choices=[("", _FROM_FILE), ("double", "double"), ("single", "single")],
    ),
    Field("virgin_from", "Virgin line from", "By default its steepest stretch.", unit="kPa"),
    Field("specimen", "Specimen", "Its name or number. All by default."),
    Field("columns", "Headings", "If it has none: stress kPa, -, dial mm."),
    Field("units", "Units", "As height: mm; stress: kPa.", listed=True),
    Field("sheets", "Sheets", "Names, parted by semicolons.", listed=True),
    Field("encoding", "Encoding", "If names look wrong; as cp1250."),
    Field(
        "decimal",
        "Decimal mark",
        choices=[("", _FROM_FILE), ("point", "point"), ("comma", "comma")],
    ),
)


class Laboratory(Task):
    def __init__(self, session: Session) -> None:
        self.form = session.desk.form("oedometer")
        with box("cards own-undo laboratory") as self.whole:
            super().__init__(session, "test", reports.oedometer, "", _FIELDS, "oedometer")
        self.start.text = "Read it again"
        with self.actions:
            link("Close", self._close)
        words = {"words": "Take keys from an oedometer file…"}
        self.target = uploads.target(session, "oedometer", self._dropped) | words

    def asked(self) -> Asked:
        return replace(super().asked(), version=None, upload=self.form.now.get("upload"))

    def _dropped(self, upload: Upload, row: int = 0) -> None:
        self.form.put({"upload": upload, "row": max(row, 0)})
        self.session.desk.results.pop(self.name, None)
        self.run()

    def _close(self) -> None:
        self.form.put({})
        self.lane.cancel()
        self.session.desk.results.pop(self.name, None)
        self.session.refresh()

    def _layer(self) -> str:
        """As it is called now; empty if it has gone."""
        row, layers = self.form.now.get("row", 0), sheets.layers().items(self.session.now.tables)
        name = value_at(layers, (row, "name"))
        return "" if row >= len(layers) else f"layer {row + 1}" + (f", {name}" if name else "")

    def refresh(self) -> None:
        super().refresh()
        self.whole.visible = bool(upload := self.form.now.get("upload"))
        self.about.text = f"The oedometer test in {upload.name}." if upload else ""
        for name, offer in self.offers.items():
            whose = f"the keys of {name}" if len(self.offers) > 1 else "its keys"
            offer.text = f"Give {whose} to {self._layer() or 'a layer that has gone'}"
            offer.enabled = offer.enabled and bool(self._layer())

    def offered(self, asked: Asked, written: Written) -> dict[str, Any]:
        return {
            name: button("", partial(self._give, f"{asked.source}, {name}", keys), main=True)
            for name, keys in written.offers.items()
        }

    def _give(self, source: str, keys: dict[str, Any]) -> None:
        session = self.session
        with session.changing() as remarks:
            edits = changes.to_layer(session.now.tables, self.form.now["row"], keys, source)
            remarks += session.draft.take(session.now.after(edits))
