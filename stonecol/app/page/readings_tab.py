"""The Readings tab: a monitoring file, how each column was understood, and a forecast."""

from dataclasses import replace
from functools import partial
from typing import Any

from nicegui import ui

from cellmodel.wording import listing
from stonecol.app.editing import sheets
from stonecol.app.editing.places import Edit, value_at
from stonecol.app.page import plots
from stonecol.app.page.session import Session
from stonecol.app.page.tasks import Options, Task
from stonecol.app.page.uploads import drop
from stonecol.app.page.widgets import Field, Markup, box, bullets, link, mark, table, text
from stonecol.app.work import readings
from stonecol.app.work.lane import Order
from stonecol.app.work.readings import Understood
from stonecol.app.work.reports import Asked, Upload

_SHOWN = 200  # columns, and instruments
_LENGTHS, _PRESSURES = ("mm", "cm", "m", "in", "ft"), ("kPa", "MPa", "bar", "psi", "psf")
# What a column may be read as, with its usual units.
ROLES: dict[str, tuple[str, ...]] = {
    "date": (),
    "time": (),
    "elapsed": ("days", "hours", "minutes", "seconds", "weeks", "months", "years"),
    "instrument": (),
    **dict.fromkeys(("settlement", "heave", "level", "fill"), _LENGTHS),
    **dict.fromkeys(("pore pressure", "excess pore pressure", "total pore pressure"), _PRESSURES),
    **dict.fromkeys(("head", "excess head", "total head"), _LENGTHS),
    "vacuum": _PRESSURES,
    "value": (*_LENGTHS, *_PRESSURES),
    "quantity": (),
    "unit": (),
    "ignore": (),
}


def _menu(name: str, label: str, line: str, **words: str) -> Field:
    return Field(name, label, line, choices=[("", "as the file shows"), *words.items()])


_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_SIGNS = {"positive": "positive", "negative": "negative"}
HOW = (
    _menu("date_order", "Dates", "For 03/04/2024.", **_ORDERS),
    _menu("decimal", "Decimal mark", "For 1,250.", point="point", comma="comma"),
    _menu("downward", "Settlement is", "Its sign in the file.", **_SIGNS),
    Field("start", "Day zero", "A date, as 2024-03-15."),
    Field("exclude", "Leave out", "As SP1=2024-03-05; SP4.", listed=True),
    Field("sheets", "Sheets", "Names, parted by semicolons.", listed=True),
    Field("columns", "Headings", "If it has none: date, -, settlement mm."),
    Field("encoding", "Encoding", "If names look wrong; as cp1250."),
)
_LABELS = {"roles": "Read as", "units": "Unit"}
FORECAST = (
    Field(
        "basis",
        "Forecast from",
        "A fit needs the case of this site.",
        choices=[("", "the readings alone"), ("case", "this case, fitted")],
    ),
    Field("until", "Use readings up to", "A day or a date; later ones score it.", unit="d"),
    Field("targets", "Targets", "As 90 %; 25 mm remaining.", listed=True),
    Field("only", "Instruments to use", "As SP1; SP2. All by default.", listed=True),
    Field("stages", "Fill to come", "With no case. As 200 d..230 d=+1.5 m.", listed=True),
    Field("life", "Design life", "With no case. What “final” refers to.", unit="yr"),
    Field(
        "parameters", "Inputs to fit", "With a case. As rate; soil[2].Cc=0.4 to 1.2.", listed=True
    ),
    Field("steady_from", "Load steady from", "A day or a date, for Asaoka's method.", unit="d"),
)


class Forecast(Task):
    def __init__(self, session: Session, tab: "ReadingsTab") -> None:
        self.tab = tab
        about = "Forecasts the settlement of each plate, with its band."
        super().__init__(session, "forecast", readings.forecast, about, FORECAST)
        with self.card, box("row-of"):
            self.placed = text("", classes="help")
            link("Give places and zeros…", self._place)

    def _named(self) -> list[str]:
        found: Understood | None = self.session.last("reading")
        return found.instruments if found else []

    def _entries(self) -> list[Any]:
        """The case's instruments that are in the file, and say more than their names."""
        names = {name.casefold() for name in self._named()}
        given = sheets.instruments().items(self.session.now.tables)
        return [x for x in given if str(value_at(x, ("name",))).casefold() in names and len(x) > 1]

    def asked(self) -> Asked:
        reading, options = self.tab.asked(), self.options.given
        version = self.session.now if options.pop("basis", "") else None
        if not version and (entries := self._entries()):
            options["instruments"] = entries
        labels = {**reading.labels, **self.options.labels}
        return replace(reading, version=version, options=options, labels=labels)

    def refresh(self) -> None:
        super().refresh()
        names = listing([str(entry["name"]) for entry in self._entries()])
        self.placed.text = (
            f"The case gives a place or a zero for {names or 'none of the instruments'}."
        )

    def _place(self) -> None:
        """Lists the file's instruments in the case, and goes there."""
        session, sheet = self.session, sheets.instruments()
        given = [str(name).casefold() for name in sheet.values(session.now.tables, "name")]
        new = [name for name in self._named()[:_SHOWN] if name.casefold() not in given]
        edits = [
            Edit((*sheet.place, i), {"name": x}, "insert") for i, x in enumerate(new, len(given))
        ]
        with session.changing() as remarks:
            remarks += session.draft.edit(edits)
            session.desk.choices["tab"] = "Case"
        session.scroll_to("[aria-label=Instruments] input")


class ReadingsTab:
    """A dropped file takes the place of the last one only once it has been made out."""

    def __init__(self, session: Session) -> None:
        self.session, self.form = session, session.desk.form("Readings")
        self.lane, self.dropped = session.lane("reading"), session.lane("dropped")
        self.shown: Understood | None = None
        session.follow(self._read)
        words = "Drop a file of readings here, or choose one: CSV, text, xlsx, xls, TOA5 or AGS"
        drop(session, "readings", words, self._take).classes("zone")
        session.progress(self.dropped, self.lane, cancel=self._cancel)
        self.message = text("", classes="banner bad").props("role=alert")
        with box("cards") as self.rest:
            with box("card", "section"):
                self.title = text("", "h2")
                self.columns = box("scroll")
                self.how = Options(session, "Readings", HOW)
            self.record = box("card", "section")
            with box("cards") as self.forecasting:
                Forecast(session, self)
        session.follow(self._refresh)

    def asked(self) -> Asked:
        now = self.form.now
        said = {name: now[name] for name in _LABELS if now.get(name)}
        return replace(self._fresh(now.get("upload")), reading=self.how.given | said)

    def _fresh(self, upload: Upload | None) -> Asked:
        return Asked(None, {}, self.session.draft.units.us, self.how.labels | _LABELS, upload)

    def _take(self, upload: Upload) -> None:
        self.dropped.start(Order("dropped", readings.understand, self._fresh(upload)))
        self.session.refresh()

    def _cancel(self) -> None:
        if self.dropped.job:
            return self.dropped.cancel()
        self.lane.cancel()
        cancelled = Understood([], "The reading was cancelled; change an option to read it again.")
        self.session.keep("reading", self.asked(), cancelled)

    def _read(self) -> None:
        """Takes up a file that has been made out, and reads the present one as the options say."""
        session, desk = self.session, self.session.desk
        ended = desk.results.pop("dropped", None) or desk.failures.pop("dropped", None)
        asked, found = ended or (self.asked(), None)
        if isinstance(found, Understood) and not (found.hopeless and "upload" in self.form.now):
            typed = {x.name: self.form.now[x.name] for x in FORECAST if x.name in self.form.now}
            self.form.put(typed | {"upload": asked.upload})
            session.keep("reading", asked, found)
        elif found:
            cause = str(getattr(found, "problem", found)).rstrip(".")
            session.remarks, session.refused = [f"{cause}. Nothing was changed."], True
        asked = self.asked()
        if failure := session.failure("reading", asked):
            session.keep("reading", asked, Understood([], str(failure)))
        if asked.upload and not session.found("reading", asked):
            self.lane.start(Order("reading", readings.understand, asked))
        else:
            self.lane.cancel()

    def _correct(self, name: str, column: str, event: Any) -> None:
        now = {**self.form.now}
        for each in _LABELS if name == "roles" else [name]:
            now[each] = {key: said for key, said in now.get(each, {}).items() if key != column}
        now[name] |= {column: event.value} if event.value else {}
        self.form.put(now)
        self.session.refresh()

    def _refresh(self) -> None:
        asked = self.asked()
        found: Understood | None = self.session.last("reading") if asked.upload else None
        current = self.session.found("reading", asked)
        self.message.text = current.problem if current else ""
        self.message.visible, self.rest.visible = bool(self.message.text), found is not None
        mark(self.record, "stale", not current)
        if not (asked.upload and found and current) or found is self.shown:
            return
        self.shown = found
        self.title.text = asked.upload.name + (f": {found.format}" if found.format else "")
        self.record.visible = not found.problem
        self.forecasting.visible = bool(not found.problem or self.session.last("forecast"))
        with self.columns.clear():
            if found.columns:
                self._list(found.columns, doubted=bool(found.problem))
        with self.record.clear():
            with box("plots"):
                for plot in plots.records(found.series):
                    ui.plotly(plot).classes("plot")
            rows = found.table.rows if found.table else ()
            notes = [*found.notes]
            if max(len(rows), len(found.columns)) > _SHOWN:
                notes.append(f"The tables show the first {_SHOWN} columns and instruments.")
            Markup().hold(
                table(replace(found.table, rows=rows[:_SHOWN])) if found.table else None,
                bullets(notes),
            )

    def _list(self, columns: list[dict[str, Any]], doubted: bool) -> None:
        several = len({column["sheet"] for column in columns}) > 1
        with box("plain columns", "table"):
            with box(tag="tr"):
                for heading in ("Column", "Heading", "Read as", "Unit", "Instrument", "Remark"):
                    text(heading, "th")
            for column in columns[:_SHOWN]:
                position, sheet = column["position"], column["sheet"]
                handle = f"{sheet}!{position}" if sheet else str(position)
                role = f"{column['basis'] or ''} {column['role']}".strip()
                usual = ROLES.get(self.form.now.get("roles", {}).get(handle, role))
                with box(tag="tr").props(f"data-column={position}"):
                    text(f"{sheet}, {position}" if several else str(position), "td")
                    text(column["heading"], "td")
                    self._choice("roles", handle, role, tuple(ROLES), doubted)
                    self._choice("units", handle, column["unit"], usual or (), doubted)
                    text(column["instrument"], "td")
                    text(column["remark"], "td")

    def _choice(
        self, name: str, handle: str, found: str, choices: tuple[str, ...], doubted: bool
    ) -> None:
        """`doubted`: the file was not read, so what was `found` may only have been tried."""
        said = self.form.now.get(name, {}).get(handle, "")
        with box(name, "td"):
            if not (choices or said):
                text(found)
                return
            own = (
                "as the file shows" if said else f"{found}?" if found and doubted else found or "-"
            )
            words = {"": own} | {word: word for word in (*choices, said) if word not in ("", own)}
            menu = ui.select(words, value=said, on_change=partial(self._correct, name, handle))
            menu.props("dense outlined options-dense")
            menu.props["aria-label"] = f"{_LABELS[name]}, column {handle}"
