"""The Answer tab: sliders, curves against time, profiles with depth, and pinned results."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from nicegui import ui

from cellmodel.inputs.units import DAY
from cellmodel.wording import number
from stonecol.app.editing.levers import NAMES, levers
from stonecol.app.page import plots
from stonecol.app.page.desk import Pin
from stonecol.app.page.section import Section
from stonecol.app.page.session import Session
from stonecol.app.page.widgets import box, bullets, button, table, text
from stonecol.app.work.answer import Answer, Depths

PINS = 6


def _key(row: ui.element, drawn: Iterable[Any]) -> None:
    """One legend for several plots, which leaves their frames where they are."""
    lines = {trace["name"]: trace["line"] for plot in drawn for trace in plot.figure["data"]}
    with row.clear():
        for name, line in lines.items():
            dash = {"dash": "dashed", "dot": "dotted"}.get(line["dash"], "solid")
            text(name, "span").style(f"--mark: 2px {dash} {line['color']}")


class Sliders:
    def __init__(self, session: Session) -> None:
        self.session, self.moving = session, ""
        self.rows: dict[str, tuple[ui.element, ui.label, ui.label, ui.slider]] = {}
        for name in NAMES:
            with box("lever").props(f"data-lever={name}") as row:
                with box("heading"):
                    label, value = text(""), text("", "strong")
                slider = ui.slider(min=0, max=1).props(f"dense aria-label={name}")
            slider.on("update:model-value", partial(self._moved, name), throttle=0.08)
            slider.on("change", partial(self._released, name))
            self.rows[name] = row, label, value, slider
        session.on_case.append(self.refresh)

    def _moved(self, name: str, event: Any) -> None:
        run = f"slider {name}"
        if lever := levers(self.session.desk.draft.start_of(run)).get(name):
            if abs(event.args - levers(self.session.now).get(name, lever).value) < lever.step / 1e3:
                return
            self.moving = name
            self.session.edit(lever.edits(float(event.args)), run)
            self.moving = ""

    def _released(self, name: str, event: Any) -> None:
        self._moved(name, event)
        self.session.desk.draft.run = ""

    def refresh(self) -> None:
        found, valid = levers(self.session.now), self.session.now.case is not None
        for name, (row, label, value, slider) in self.rows.items():
            lever = found.get(name)
            row.visible = bool(lever or (not valid and label.text))
            slider.enabled = lever is not None
            if lever:
                label.text, value.text = lever.label, lever.text
            if lever and name != self.moving:  # or it would jump under the pointer
                slider.props.update(min=lever.low, max=lever.high, step=lever.step)
                slider.value = lever.value


class AnswerTab:
    """Draws only while it is the tab in view."""

    def __init__(self, session: Session) -> None:
        self.session, self.desk = session, session.desk
        self.drawn: dict[str, Any] = {}  # what each part was last drawn from
        with box("beside left"):
            with box("card side", "section"):
                Sliders(session)
                self.pin = button("Pin this result", self._pin)
                Section(session)
            with box("cards") as self.results:
                with box("card", "section"):
                    with box("heading"):
                        text("Against time", "h2")
                        self.curves_key = box("key")
                        scale = ui.toggle({True: "Log time", False: "Linear"}, value=self._log)
                        scale.props("no-caps dense unelevated padding='2px 10px'")
                        scale.on_value_change(lambda event: self._choose(log=event.value))
                    with box("plots"):
                        self.curves = {
                            name: ui.plotly(plots.empty()).classes(f"plot {name}")
                            for name in ("settlement_mean_m", "u_soil_kPa")
                        }
                self.pinned = box("card", "section")
                with box("card", "section") as self.depth:
                    with box("heading"):
                        self.when = text("", "h2", "when")
                        self.time = ui.slider(min=0, max=1).props("dense aria-label=time")
                        self.time.on("update:model-value", self._timed, throttle=0.08)
                    with box("plots"):
                        self.profiles = [
                            ui.plotly(plots.empty()).classes("plot profile") for _ in range(3)
                        ]
                    self.profiles_key = box("key")
                self.depth_notes = box()
                self.words = box("card", "section")
        session.on_answer.append(self.refresh)
        session.on_case.append(self.refresh)

    @property
    def _log(self) -> bool:
        return bool(self.desk.choices.get("log", True))

    def _choose(self, **choices: Any) -> None:
        self.desk.choices |= choices
        self.refresh()

    def _timed(self, event: Any) -> None:
        if self.desk.depths and (found := self.desk.depths.profiles):
            self._choose(time=float(found.times[min(int(event.args), len(found.times) - 1)]))

    def _pin(self) -> None:
        answer, pins = self.desk.answer, self.desk.pins
        if answer and self._can_pin():
            sizes = (f"{x.label.lower()} {x.text}" for x in levers(answer.version).values())
            label = f"{answer.version.name}: {'; '.join(sizes)}"
            free = min(set(range(1, PINS + 1)) - {pin.number for pin in pins})  # and so its colour
            self._set_pins((*pins, Pin(label, free, answer)))

    def _can_pin(self) -> bool:
        pinned = any(pin.answer.version == self.session.now for pin in self.desk.pins)
        return self.session.current and not pinned and len(self.desk.pins) < PINS

    def _set_pins(self, pins: tuple[Pin, ...]) -> None:
        self.desk.pins = pins
        self.refresh()

    def _restore(self, pin: Pin) -> None:
        with self.session.changing():
            self.desk.draft.put(pin.answer.version)

    def refresh(self) -> None:
        answer, choices, pins = self.desk.answer, self.desk.choices, self.desk.pins
        self.pin.enabled = self._can_pin()
        self.results.classes(**{"remove" if self.session.current else "add": "stale"})
        self.results.visible = answer is not None
        waiting = self.session.current and not self.session.complete
        self.depth.classes(**{"add" if waiting else "remove": "stale"})
        if not answer or choices.get("tab") != "Answer":
            return
        time, depths = choices.get("time") or answer.first_time, self.desk.depths
        self.depth.visible = bool(depths and depths.profiles)
        if depths and depths.profiles:
            row = int(np.abs(depths.profiles.times - time).argmin())
            time = float(depths.profiles.times[row])
            if depths.version == answer.version and self._is_new("profiles", depths, row):
                self._draw_profiles(answer, depths, row)
        if depths and self._is_new("depths", depths):
            with self.depth_notes.clear():
                bullets(depths.notes)
            self.depth_notes.visible = bool(depths.notes)
        if self._is_new("curves", answer, pins, self._log, time):
            for name, plot in self.curves.items():
                plot.update_figure(plots.against_time(answer, pins, name, self._log, time))
        if self._is_new("words", answer, pins):
            _key(self.curves_key, self.curves.values())
            self._list_pins()
            with self.words.clear():
                text("Figures and notes", "h2")
                table(answer.table)
                bullets(answer.notes)

    def _is_new(self, part: str, *state: Any) -> bool:
        before, self.drawn[part] = self.drawn.get(part), state
        return before != state

    def _draw_profiles(self, answer: Answer, depths: Depths, row: int) -> None:
        found = depths.profiles
        assert found
        self.when.text = f"With depth, on day {number(found.times[row] / DAY)}"
        for plot, figure in zip(
            self.profiles, plots.against_depth(answer, found, row), strict=True
        ):
            plot.update_figure(figure)
        if self._is_new("times", depths):
            self.time.props.update(max=len(found.times) - 1)
            self.time.value = row
            _key(self.profiles_key, self.profiles)

    def _list_pins(self) -> None:
        pins = self.desk.pins
        self.pinned.visible = bool(pins)
        with self.pinned.clear(), box("plain pins", "table"):
            with box(tag="tr"):
                text("Pinned", "th")
                for figure in pins[0].answer.figures if pins else ():
                    text(figure.label, "th", "n")
                box(tag="th")
            for pin in pins:
                self._pin_rows(pin)

    def _pin_rows(self, pin: Pin) -> None:
        with box("own", "tr"):
            text(f"Pin {pin.number}", "th").style(f"color: {plots.pin_colour(pin)}")
            for figure in pin.answer.figures:
                with box("n", "td"):
                    text(figure.value)
                    text(figure.remark, classes="help")
            others = tuple(other for other in self.desk.pins if other is not pin)
            with box("n", "td"):
                for words, action in (
                    ("Go back to it", partial(self._restore, pin)),
                    ("Unpin", partial(self._set_pins, others)),
                ):
                    ui.button(words, on_click=action).props("flat dense no-caps size=12px")
        with box(tag="tr"), box(tag="td").props(f"colspan={len(pin.answer.figures) + 2}"):
            text(f"{pin.label}; {pin.answer.how}", classes="help")
            for warning in pin.answer.warnings:
                text(f"Warning: {warning}", classes="outdated")
