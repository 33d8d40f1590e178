"""The Case tab: the layers, the forms, and the ground drawn beside them."""

from collections.abc import Iterator
from contextlib import contextmanager

from nicegui import ui

from stonecol.app.editing import choices, sheets
from stonecol.app.editing.choices import Choice
from stonecol.app.editing.places import place_of, value_at
from stonecol.app.page import laboratory
from stonecol.app.page.forms import Cells, Either, Form
from stonecol.app.page.picture import CasePicture
from stonecol.app.page.session import Session
from stonecol.app.page.widgets import box, text

_PASTE = (
    "Grey values are assumed. Paste from a spreadsheet into any cell, or drop an oedometer file on "
    "a layer. A number takes its column's unit; su, OCR and POP also take “15 to 25”, top to base."
)
_PAIRS = "Joined by lines and then held. It takes a paste, with days or dates."
_PLACES = "Named as in the file of readings. Dates are written 2024-03-15, parted by semicolons."


@contextmanager
def _card(title: str) -> Iterator[ui.element]:
    """Yields its heading, which has room for a control."""
    with box("card", "section").props(f"aria-label='{title}'"):
        with box("heading") as heading:
            text(title, "h2")
        yield heading


def _either(session: Session, title: str, choice: Choice) -> Either:
    with box("heading").props(f"data-choice={choice.name}"):
        text(title, "h3")
        return Either(session, choice)


def _names(table: str, keys: str) -> list[str]:
    return [f"{table}.{key}" for key in keys.split()]


def build(session: Session) -> None:
    with _card("Layers, from the top") as heading:
        cells = Cells(session, layers := sheets.layers(), _PASTE)
        with heading, ui.dropdown_button("Add a column", auto_close=True) as menu:
            menu.props("flat dense no-caps")
            for name, key in layers.keys.items():
                words = f"{key.label} ({name})"
                ui.item(words, on_click=lambda _, name=name: cells.add_column(name)).props("dense")
    cells.grid.show(target=laboratory.Laboratory(session).target)
    with box("beside"):
        with box("cards"):
            for part in (_treatment, _load, _section, _water):
                part(session)
            with _card("Instruments"):
                Cells(session, sheets.instruments(), _PLACES)
                Form(session, ["site.start"], ["site"])
            with _card("Analysis and title block"):
                tables = ["output", "elastoplastic", "biot", "stress_transfer", "report"]
                Form(session, ["title", "model", "output.life"], tables)
        with box("card side", "section"):
            CasePicture(session)


def _treatment(session: Session) -> None:
    with _card("Treatment") as heading:
        with heading.props("data-choice=core"):
            core = Either(session, choices.CORE)
        with core.part("Columns", "Drains"):
            Form(session, _names("cell", "spacing pattern"), ["cell"], but="cell.base cell.top")
        with core.part("Columns"):
            text("Column", "h3")
            Form(session, _names("column", "diameter length E nu kh friction_angle"), ["column"])
        with core.part("Drains"):
            text("Drain", "h3")
            usual = _names("drain", "width thickness length discharge_capacity installed")
            Form(session, usual, ["drain"])
        with (
            core.part("Columns", "Drains"),
            _either(session, "Smear zone", choices.SMEAR).part("Smeared"),
        ):
            Form(session, _names("smear", "radius permeability_ratio shape"))
        with core.part("Columns"):
            with _optional(session, "Encasement", "column.encasement"):
                Form(session, _names("column.encasement", "stiffness strength"))
            with _optional(session, "Clogging", "column.clogging"):
                Form(session, _names("column.clogging", "core_ratio permeability_ratio"))


def _load(session: Session) -> None:
    with _card("Load"):
        fill = _either(session, "Fill", choices.FILL)
        with fill.part("Thickness", "Levels").classes("pair"):
            with box():
                for words, name in (("Thickness", "history"), ("Levels", "levels")):
                    with fill.part(words):
                        Cells(session, sheets.history(f"load.fill.{name}"), _PAIRS)
            Form(session, _names("load.fill", "unit_weight friction_angle cohesion E nu"))
        pressure = _either(session, "Pressure, on top of any fill", choices.PRESSURE)
        with pressure.part("History").classes("pair"):
            Cells(session, sheets.history("load.history"), _PAIRS)
        with pressure.part("At once"):
            Form(session, ["load.pressure"])
        text("How it acts", "h3")
        Form(session, ["load.submerge"], ["load"], but="load.pressure")
        with _optional(session, "Vacuum", "load.vacuum"), box("pair"):
            Cells(session, sheets.history("load.vacuum.history"), _PAIRS)
            Form(session, ["load.vacuum.membrane"])
        with _optional(session, "Cyclic load", "load.cycle"):
            Form(session, _names("load.cycle", "amplitude period"))
        with _optional(session, "Arching", "load.arching"):
            Form(session, _names("load.arching", "height unit_weight Kp edge_pressure"))


def _section(session: Session) -> None:
    with _card("Section") as heading:
        with heading.props("data-choice=shape"):
            shape = Either(session, choices.SHAPE)
        with shape.part("Embankment"):
            Form(session, _names("load.embankment", "crest_width base_width"))
        with shape.part("Round footing"):
            Form(session, ["load.footing.diameter"])
        with shape.part("Embankment", "Round footing"):
            sheet = "reinforcement.strength reinforcement.stiffness"
            usual = _names("section", f"treated_width traffic berm.width berm.height {sheet}")
            Form(session, usual, ["section"])
        with shape.part("Wide"):
            text("The load does not spread, and there is no slope to check.", classes="help")


def _water(session: Session) -> None:
    with _card("Ground and water"):
        with box("halves"):
            for title, choice in (
                ("At the top", choices.WATER_TABLE),
                ("Below", choices.BASE_HEAD),
            ):
                with box("part"):
                    water = _either(session, title, choice)
                    with water.part("Steady"):
                        Form(session, [choice.name])
                    with water.part("Changing"):
                        Cells(session, sheets.history(choice.name), _PAIRS)
        Form(session, ["cell.base", "cell.top", "ground.surface_pressure", "unit_weight_water"])


def _optional(session: Session, title: str, table: str) -> ui.expansion:
    """Folded away until the case has this table."""
    part = ui.expansion(title).props("dense switch-toggle-side duration=0")

    def refresh() -> None:
        if value_at(session.now.tables, place_of(table)) is not None:
            part.value = True

    session.follow(refresh)
    return part
