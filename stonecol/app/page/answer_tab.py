"""The Answer tab: sliders, the ground at a chosen time, curves, profiles and pinned results."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from nicegui import ui

from cellmodel.inputs.units import DAY
from cellmodel.notes import Severity, gravest_first
from cellmodel.wording import number, worded
from compare.solving.section.models import MODELS
from stonecol import InputError
from stonecol.app.editing.draft import Draft
from stonecol.app.editing.levers import NAMES, levers, slide
from stonecol.app.page import costs, headline, picture, plots
from stonecol.app.page.desk import Pin
from stonecol.app.page.session import Session
from stonecol.app.page.tasks import Options
from stonecol.app.page.widgets import (
    Field,
    Markup,
    Slider,
    box,
    bullets,
    button,
    key_entry,
    link,
    mark,
    node,
    table,
    text,
    toggle,
)
from stonecol.app.work.answer import Answer
from stonecol.app.work.ground import Whole

PINS = 6
_LACKS = ("no section", "stability unchecked")  # notes that say why the picture has less
_PINNED = ("cell", "centre", "whole")
_SCALES = ("Log time", "Linear")
_HANDOVER = Field("by", "Handover", "By default, the last change of load.", unit="d")


def _key(drawn: Iterable[Any]) -> Iterator[Element]:
    """One legend for several plots, which leaves their frames where they are."""
    traces = {trace["name"]: trace for plot in drawn for trace in plot.figure["data"]}
    for name, trace in traces.items():
        dash = {"dash": "dashed", "dot": "dotted"}.get(trace["line"]["dash"], "solid")
        dot = trace["mode"] == "markers"
        yield node("b", f"● {name}") if dot else key_entry(name, trace["line"]["color"], dash)


def _nearest(times: tuple[float, ...], time: float) -> int:
    return int(np.abs(np.array(times) - time).argmin())


def _figures(pin: Pin) -> dict[str, headline.Figure]:
    found = headline.centre_figures(pin.answer, pin.centre) + headline.section_figures(pin.whole)
    return {x.label: x for x in found + headline.cell_figures(pin.answer)}


class Sliders:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.rows: dict[str, tuple[ui.element, ui.label, ui.label, Slider]] = {}
        for name in NAMES:
            with box("lever").props(f"data-lever={name}") as row:
                with box("heading"):
                    label, value = text(""), text("", "strong")
                self.rows[name] = row, label, value, Slider(move=partial(self._moved, name))
        session.follow(self.refresh)

    def _moved(self, name: str, value: float, held: bool) -> None:
        with self.session.changing() as remarks:
            remarks += slide(self.session.draft, name, float(value))
            if not held:
                self.session.draft.run = ""

    def refresh(self) -> None:
        found, valid = levers(self.session.draft), self.session.now.case is not None
        for name, (row, label, value, slider) in self.rows.items():
            row.visible = bool(
                (x := found.get(name)) or (not valid and label.text and self.session.answer)
            )
            slider.show(disabled=x is None)
            if x:
                label.text, value.text = x.label, x.text
                reach = {"min": round(x.low, 9), "max": round(x.high, 9), "step": round(x.step, 9)}
                slider.show(**reach, value=x.value, label=x.label, words=x.text)


class AnswerTab:
    def __init__(self, session: Session) -> None:
        self.session, self.desk = session, session.desk
        self.drawn: dict[str, Any] = {}  # what each part was last drawn from
        self.times: tuple[float, ...] = ()  # that the time slider stops at
        with box("beside left"):
            with box("card side", "section"):
                Sliders(session)
                handover = Options(session, "Design", [_HANDOVER])
                handover.shown.classes("own-undo")
                handover.fault, handover.assumed = self._bad_handover, self._usual_handover
                self.pin = button("Pin this result", self._pin)
            with box("results") as self.results:
                self._cards()
        session.follow(self.refresh)

    def _cards(self) -> None:
        session = self.session
        with box("card ground", "section") as self.ground:
            with box("heading"):
                self.when = text("", "h2", "when")
                self.time = Slider(move=self._timed).props("data-time")
                with box("row-of") as self.confirming:
                    for model in [*MODELS.values()][1:]:
                        self._offer(model.name, model.summary)
            self.picture = Markup("picture")
            self.unsolved = text("", classes="outdated")
        with box("card safety", "section") as self.safety:
            text("Stability", "h2")
            self.factors = ui.plotly(plots.empty()).classes("plot factor")
            self.factors_key = Markup("key")
        with box("card curves", "section") as self.against_time:
            with box("heading"):
                text("The cell against time", "h2")
                self.curves_key = Markup("key")
                session.follow(toggle(_SCALES, self._scale, lambda x: session.choose(scale=x)))
            with box("plots"):
                self.curves = {
                    name: ui.plotly(plots.empty()).classes(f"plot {name}")
                    for name in ("settlement_mean_m", "u_soil_kPa")
                }
        with box("card costs", "section"):
            text("Assumed values that matter most", "h2")
            self.costs = Markup("picture")
        self.pinned = box("card scroll", "section")
        with box("card depth", "section") as self.depth:
            with box("heading"):
                self.depth_title, self.profiles_key = text("", "h2"), Markup("key")
            with box("plots"):
                self.profiles = [ui.plotly(plots.empty()).classes("plot profile") for _ in range(3)]
        with box("card", "section") as self.figures:
            text("Figures and notes", "h2")
            self.words = Markup("cards")

    def _offer(self, model: str, summary: str) -> None:
        offer = link(f"Run the {model} section", lambda: self.session.run_section(model))
        offer.props["title"] = summary

    def _bad_handover(self) -> InputError | None:
        try:
            self.session.handover()
        except InputError as error:
            return error
        return None

    def _usual_handover(self) -> dict[str, str]:
        answer = self.session.answer
        usual = answer.handover if answer and not answer.asked.handover else 0
        return {"by": number(usual / DAY, 5)} if usual else {}

    def _scale(self) -> str:
        return str(self.desk.choices.get("scale", _SCALES[0]))

    def _timed(self, value: float, held: bool) -> None:
        if self.times:
            self.session.choose(time=self.times[min(int(value), len(self.times) - 1)])

    def _pin(self) -> None:
        pins = self.desk.pins
        if self._can_pin():
            free = min(set(range(1, PINS + 1)) - {pin.number for pin in pins})  # and so its colour
            self._set_pins((*pins, Pin(free, *map(self.session.current, _PINNED))))

    def _can_pin(self) -> bool:
        session, pins, case = self.session, self.desk.pins, self.session.now.case
        if not (case and session.settled("whole")) or len(pins) >= PINS:
            return False
        pinned = any(pin.answer.asked == session.question for pin in pins)
        return not pinned and (session.settled("centre") or not case.load.spread)

    def _set_pins(self, pins: tuple[Pin, ...]) -> None:
        self.desk.pins = pins
        self.session.refresh()

    def _is_new(self, part: str, *state: Any) -> bool:
        state = *state, self.session.draft.units.us
        before, self.drawn[part] = self.drawn.get(part), state
        return before != state

    def refresh(self) -> None:
        session, answer, pins = self.session, self.session.answer, self.desk.pins
        self.pin.enabled = self._can_pin()
        for card in (self.against_time, self.figures):
            mark(card, "stale", not session.current())
        self.results.visible = answer is not None
        if not answer:
            return
        whole, log = session.last("whole"), self._scale() == _SCALES[0]
        time = self._show_time(answer, session.current("whole"))
        self._draw_ground(answer, whole, time)
        self.safety.visible = bool(whole and whole.least)
        mark(self.safety, "stale", not session.current("whole"))
        if self.safety.visible and self._is_new("factors", whole, pins, log, time):
            self.factors.update_figure(plots.factors(whole, pins, log, time))
            self.factors_key.hold(*_key([self.factors]))
        self._draw_curves(answer, log, time)
        self._draw_profiles(answer, _nearest(answer.times, time))
        self._draw_costs()
        if self._is_new("pins", answer if pins else None, pins):
            self._list_pins(answer)
        self._list_notes(answer)

    def _show_time(self, answer: Answer, whole: Whole | None) -> float:
        self.times = whole.times if whole and whole.times else answer.times
        time = self.times[row := _nearest(self.times, self.session.time(whole))]
        self.when.text = words = worded("On {time:day}", time=time)
        self.time.show(min=0, max=len(self.times) - 1, step=1, value=row, label="Time", words=words)
        return time

    def _draw_ground(self, answer: Answer, whole: Whole | None, time: float) -> None:
        case = self.session.drawn or answer.case
        current = bool(self.session.current("whole"))
        mark(self.ground, "stale", self.session.now.case is None)
        if not self._is_new("picture", case, whole, current, time):
            return
        self.confirming.visible = bool(case.load.spread)
        lacks = [x.sentence for x in whole.notes if x.kind in _LACKS] if whole and current else []
        self.unsolved.text, self.unsolved.visible = " ".join(lacks), bool(lacks)
        mark(self.results, "no-section", not case.load.spread)
        if case.load.spread:
            self.picture.hold(picture.section_picture(case, time, whole, current, (690, 240)))
        else:
            self.picture.hold(picture.cell_picture(case, 330, 170))

    def _draw_curves(self, answer: Answer, log: bool, time: float) -> None:
        centre, pins = self.session.current("centre"), self.desk.pins
        for name, plot in self.curves.items():
            spread = centre.curves if centre and name in (centre.curves or ()) else None
            if self._is_new(name, answer, centre if spread else None, pins, log, time):
                plot.update_figure(plots.against_time(answer, spread, pins, name, log, time))
        self.curves_key.hold(*_key(self.curves.values()))

    def _draw_profiles(self, answer: Answer, row: int) -> None:
        session, found = self.session, self.session.current("depths")
        self.depth.visible = bool(session.last("depths")) and not session.refusal("depths")
        mark(self.depth, "stale", not found)
        if found and self._is_new("profiles", found, row):
            self.depth_title.text = worded("With depth, on {time:day}", time=answer.times[row])
            drawn = plots.against_depth(answer.asked.version, found[0], row)
            for plot, figure in zip(self.profiles, drawn, strict=True):
                plot.update_figure(figure)
            self.profiles_key.hold(*_key(self.profiles))

    def _draw_costs(self) -> None:
        session, found = self.session, self.session.current("costs")
        mark(self.costs, "stale", not session.settled("costs"))
        if not session.last("costs"):
            self.costs.hold()
        if refusal := session.refusal("costs"):
            self.costs.hold(node("p", f"They could not be varied: {refusal}.", kind="help"))
        elif found:
            self.costs.hold(costs.chart(found))

    def _list_notes(self, answer: Answer) -> None:
        session, depths = self.session, self.session.current("depths")
        said = gravest_first([*headline.notes(session), *(depths[1] if depths else ())])
        lines = [note.text for note in said if note.severity < Severity.FAILURE]
        if refusal := session.refusal("depths"):
            lines.append(f"There are no profiles with depth: {refusal}.")
        tables = (session.current("centre") or answer).tables
        self.words.hold(table(tables[session.draft.units.us]), bullets(lines))

    def _list_pins(self, answer: Answer) -> None:
        pins = self.desk.pins
        self.pinned.visible = bool(pins)
        labels = list(dict.fromkeys(label for pin in pins for label in _figures(pin)))
        with self.pinned.clear(), box("plain pins", "table"):
            with box(tag="tr"):
                text("Pinned", "th")
                for label in labels:
                    text(label, "th", "n")
                box(tag="th")
            for pin in pins:
                self._pin_rows(pin, labels, [answer, *(other.answer for other in pins)])

    def _pin_rows(self, pin: Pin, labels: list[str], beside: list[Answer]) -> None:
        version, figures = pin.answer.asked.version, _figures(pin)
        with box("own", "tr"):
            text(f"Pin {pin.number}", "th").style(f"color: {plots.pin_colour(pin)}")
            for figure in (figures.get(label, headline.Figure(label)) for label in labels):
                with box("n", "td"):
                    text(figure.value)
                    text(figure.remark, classes="help")
            others = tuple(other for other in self.desk.pins if other is not pin)
            with box("n", "td"):
                link("Go back to it", partial(self.session.change, Draft.take, version))
                link("Unpin", partial(self._set_pins, others))
        own = version.beside(
            [x.asked.version for x in beside if x.asked.version.name == version.name]
        )
        words = "; ".join(f"{key} {value}" for key, value in own.items())
        with box(tag="tr"), box(tag="td").props(f"colspan={len(labels) + 2}"):
            text(f"{version.name}: {words}" if words else version.name, classes="help described")
            for note in gravest_first(
                [*pin.answer.notes, *(pin.whole.notes if pin.whole else ())], Severity.WARNING
            ):
                text(note.text, classes="outdated one-line").props["title"] = note.text
