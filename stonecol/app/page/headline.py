"""Whether the ground fails, the headline figures, the warnings, and whether all are up to date."""

import math
from collections.abc import Callable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from nicegui import ui

from cellmodel.notes import Note, Severity, gravest_first
from cellmodel.wording import amount, unit, worded
from stonecol import Collapse
from stonecol.app.page.session import OF_THE_CASE, Session
from stonecol.app.page.widgets import Markup, box, bullets, link, mark, node, text
from stonecol.app.work.answer import Answer, Centre
from stonecol.app.work.ground import Whole
from stonecol.practice.section.tables import factor_text
from stonecol_io.reports.case.settings import life_text

_FAULTS = 3  # in the banner; each is marked at its field too


class Figure(NamedTuple):
    """`label` is the same for every case, and `remark` is this one's."""

    label: str
    value: str = "-"
    remark: str = ""
    kind: str = ""  # `bad`, for a factor below 1


def _settlement(label: str, metres: float, remark: str) -> Figure:
    shown = unit("settlement")
    if math.isnan(metres):
        return Figure(label)
    return Figure(label, f"{shown.fixed(metres)} {shown.label}", remark)


def _when(answer: Answer) -> str:
    return f"after {life_text(answer.life)}" if answer.life else "final"


def _leading(answer: Answer, found: Answer | Centre) -> list[Figure]:
    since = worded("{time:day}, at U = {degree:.1%}", time=answer.handover, degree=answer.degree)
    since = since.replace("%", " %") + ("; net heave" if found.remaining < 0 else "")
    return [
        _settlement("Settlement", found.settlement, _when(answer)),
        _settlement("Left after handover", found.remaining, since),
    ]


def centre_figures(answer: Answer, centre: Centre | None) -> list[Figure]:
    return _leading(answer, centre) if centre else []


def cell_figures(answer: Answer) -> list[Figure]:
    """Under a shaped load they follow the centreline's, and say that they are the cell's."""
    when, shaped = _when(answer), answer.case.load.spread
    found = _leading(answer, answer)
    if shaped:
        found = [_settlement("The cell alone", answer.settlement, "with no spreading")]
    if answer.case.core:
        remark = f"{when}, still draining" if answer.draining else when
        label = "Untreated cell" if shaped else "Untreated"
        found.append(_settlement(label, answer.untreated, remark))
    if math.isnan(answer.t90):
        return found
    half = f"50 % in {amount(answer.t50, 'time')}"
    return [*found, Figure("Time to 90 %", amount(answer.t90, "time"), half)]


def section_figures(whole: Whole | None) -> list[Figure]:
    found = []
    if whole and (left := whole.remaining):
        remark = f"{amount(left.edge_x, 'length')} from the centre"
        found.append(Figure("Left at the edge", amount(left.edge, "settlement"), remark))
    if whole and (least := whole.least):
        when = "long term" if least.drained else worded("{time:day}", time=least.time)
        remark, kind = f"{when}, {least.method}", "bad" if least.factor < 1 else ""
        found.append(Figure("Least factor of safety", factor_text(least.factor), remark, kind))
    return found


def notes(session: Session) -> list[Note]:
    """Of the last good answer, gravest first."""
    found: list[Note] = []
    for part in filter(None, [session.last("cell"), session.centre, session.last("whole")]):
        said = {note.topic for note in found}
        found += [note for note in gravest_first(part.notes) if note.topic not in said]
    return gravest_first(found)


class Headline:
    def __init__(self, session: Session, show_fault: Callable[[], object]) -> None:
        self.session = session
        self.failure = Markup("failure").props("role=alert")
        with box() as self.whole:
            with box("headline"):
                self.of_centre, self.of_section, self.of_cell = (
                    Markup(f"figures of-{part}") for part in ("centre", "section", "cell")
                )
                with box("state"):
                    self.state = text("").props("role=status")
                    session.progress(*session.solving, cancel=session.pause)
                    self.again = link("Solve", lambda: session.pause(False))
            with box("banner bad fault").props("role=alert") as self.fault:
                self.message = Markup()
                ui.button("Show", on_click=show_fault).props("flat dense no-caps color=negative")
            with box("banner warnings folding", "details") as self.folding:
                self.first, self.others = text("", "summary"), Markup()
        session.follow(self.refresh)

    def refresh(self) -> None:
        session, answer, current = self.session, self.session.answer, self.session.current()
        said = notes(session)
        self._say_faults([note.sentence for note in said if note.severity == Severity.FAILURE])
        self.whole.visible = session.tab in OF_THE_CASE
        warnings = [note.sentence for note in said if note.severity == Severity.WARNING]
        if refusal := session.refusal("whole"):
            warnings.insert(0, f"Whether the ground can carry the load was not checked: {refusal}.")
        self.folding.visible = bool(warnings)
        count = f"{len(warnings)} warnings" if len(warnings) > 1 else "Warning"
        self.first.text = f"{count}: {warnings[0]}" if warnings else ""
        self.others.hold(bullets(warnings[1:], ""))
        self.of_cell.hold(*map(_figure, cell_figures(answer) if answer else ()))
        self.of_centre.hold(*map(_figure, centre_figures(answer, session.centre) if answer else ()))
        self.of_section.hold(*map(_figure, section_figures(session.last("whole"))))
        for part in (self.of_cell, self.folding):
            mark(part, "stale", not current)
        mark(self.of_centre, "stale", not session.current("centre"))
        mark(self.of_section, "stale", not session.current("whole"))
        stale = "Out of date: this is the last good result." if answer else "No result yet."
        self.state.text = current.how if current else stale
        self.state.classes(replace="help" if current else "outdated")
        self.again.visible = session.paused

    def _say_faults(self, failures: list[str]) -> None:
        faults = self.session.faults
        collapses = [f"The ground fails: {x}" for x in faults if isinstance(x, Collapse)]
        self.failure.hold(bullets(collapses or failures, "banner"))
        mark(self.failure, "stale", not (collapses or self.session.current("whole")))
        lines = [str(fault) for fault in faults if not isinstance(fault, Collapse)]
        more = [f"And {len(lines) - _FAULTS} more."] if len(lines) > _FAULTS else []
        self.message.hold(bullets([*lines[:_FAULTS], *more], ""))
        self.fault.visible = bool(lines)


def _figure(figure: Figure) -> Element:
    return node(
        "div",
        node("div", figure.label, kind="help"),
        node("strong", figure.value),
        node("div", figure.remark or "\u00a0", kind="help"),
        kind=f"figure {figure.kind}",
    )
