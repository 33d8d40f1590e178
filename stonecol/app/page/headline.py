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
from stonecol.app.work.answer import Answer
from stonecol_io.reports.case.settings import life_text

_FAULTS = 3  # in the banner; each is marked at its field too


class Figure(NamedTuple):
    """`label` is the same for every case, and `remark` is this one's."""

    label: str
    value: str = "-"
    remark: str = ""


def figures(answer: Answer) -> list[Figure]:
    def settlement(label: str, metres: float, remark: str) -> Figure:
        shown = unit("settlement")
        return (
            Figure(label)
            if math.isnan(metres)
            else Figure(label, f"{shown.fixed(metres)} {shown.label}", remark)
        )

    when = f"after {life_text(answer.life)}" if answer.life else "final"
    since = worded("{time:day}, at U = {degree:.1%}", time=answer.handover, degree=answer.degree)
    since = since.replace("%", " %") + ("; net heave" if answer.remaining < 0 else "")
    soon = Figure("Time to 90 %")
    if not math.isnan(answer.t90):
        soon = Figure(
            soon.label, amount(answer.t90, "time"), f"50 % in {amount(answer.t50, 'time')}"
        )
    return [
        settlement("Settlement", answer.settlement, when),
        settlement("Untreated", answer.untreated, when),
        settlement("Left after handover", answer.remaining, since),
        soon,
    ]


def notes(session: Session) -> list[Note]:
    """Of the last good answer, gravest first."""
    return gravest_first(session.answer.notes if session.answer else ())


class Headline:
    def __init__(self, session: Session, show_fault: Callable[[], object]) -> None:
        self.session = session
        self.failure = Markup("failure").props("role=alert")
        with box() as self.whole:
            with box("headline"):
                self.figures = Markup("figures")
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
        self.folding.visible = bool(warnings)
        count = f"{len(warnings)} warnings" if len(warnings) > 1 else "Warning"
        self.first.text = f"{count}: {warnings[0]}" if warnings else ""
        self.others.hold(bullets(warnings[1:], ""))
        self.figures.hold(*map(_figure, figures(answer) if answer else ()))
        for part in (self.figures, self.folding):
            mark(part, "stale", not current)
        stale = "Out of date: this is the last good result." if answer else "No result yet."
        self.state.text = current.how if current else stale
        self.state.classes(replace="help" if current else "outdated")
        self.again.visible = session.paused

    def _say_faults(self, failures: list[str]) -> None:
        faults = self.session.faults
        collapses = [f"The ground fails: {x}" for x in faults if isinstance(x, Collapse)]
        self.failure.hold(bullets(collapses or failures, "banner"))
        mark(self.failure, "stale", not (collapses or self.session.current()))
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
        kind="figure",
    )
