"""A command as a tab: its options, a button that runs it, and its report."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from compare.solving.section.models import MODELS
from stonecol import InputError
from stonecol.app.editing.draft import Version
from stonecol.app.editing.entries import is_bare
from stonecol.app.page.desk import Kept
from stonecol.app.page.session import Session
from stonecol.app.page.widgets import Field, Fields, Markup, box, bullets, button, mark, text
from stonecol.app.work import reports
from stonecol.app.work.reports import Asked, Written

CHECK = (
    Field("tolerance", "Tolerance", "Of the peak load or the largest settlement, as 0.001."),
    Field(
        "external",
        "OpenGeoSys",
        "Another program, if it is installed. It is slow.",
        choices=[("", "if there is no second method"), ("yes", "yes"), ("no", "no")],
    ),
)
COMPARE = (
    Field(
        "model",
        "Models",
        "As equal-strain; biot. By default all that apply, but for the slow ones.",
        wide=True,
        listed=True,
    ),
)
DESIGN = (
    Field("by", "Handover", "Finds the spacing and length that are ready by then.", unit="d"),
    Field("remaining", "Settlement left", "The most allowed after handover.", unit="mm"),
    Field("degree", "Degree", "Of consolidation by handover: 90 % or 0.9.", placeholder="90 %"),
    Field("surcharge", "Surcharge", "To try; or a thickness of fill. 0 allows none.", unit="kPa"),
    Field("removal", "Surcharge off by", "By default the case's own day, or handover.", unit="d"),
    Field("safety", "Factor of safety", "Stages the fill; with a handover, for the least stone."),
    Field(
        "level",
        "Finish at level",
        "Adds the fill that sinks by handover.",
        choices=[("", "yes"), ("no", "no")],
    ),
    Field("region", "Settlement of", choices=[("", "the whole cell"), ("soil", "the soil")]),
)
_ELSEWHERE = {
    "model": "Model, in the Case tab",
    "life": "Design life, in the Case tab",
    "site.start": "Start date, in the Case tab",
    "site.instruments": "Instruments, in the Case tab",
    "instruments": "Instruments, in the Case tab",
}


class Options:
    """A form for keywords of the Python API. A bare number is kept with the unit shown."""

    def __init__(self, session: Session, form: str, fields: Sequence[Field]) -> None:
        self.session, self.form, self.fields = session, session.desk.form(form), fields
        self.shown = Fields(edit=self._edit, leave=self._leave).list([])
        self.fault: Callable[[], object] = lambda: None
        self.assumed: Callable[[], Mapping[str, str]] = dict  # shown in grey, by field
        session.follow(self._refresh)

    def _edit(self, name: str, text: str, unit: str) -> None:
        text = f"{text.strip()} {unit if is_bare(text) else ''}".strip()
        others = {key: value for key, value in self.form.now.items() if key != name}
        self.form.put(others | ({name: text} if text else {}), run=name)
        self.session.pause(False)

    def _leave(self) -> None:
        self.form.run = ""

    def _refresh(self) -> None:
        fault, fields = self.fault(), []
        faults = {fault.option: fault.cause} if isinstance(fault, InputError) else {}
        for field in self.fields:
            unit, typed = (
                self.session.draft.units.like(field.unit),
                self.form.now.get(field.name, ""),
            )
            bare = typed.removesuffix(f" {unit}")
            value, error = bare if is_bare(bare) else typed, faults.get(field.name, "")
            grey = self.assumed().get(field.name, field.placeholder)
            fields.append(replace(field, unit=unit, value=value, error=error, placeholder=grey))
        self.shown.list(fields)

    @property
    def labels(self) -> dict[str, str]:
        return _ELSEWHERE | {field.name: field.label for field in self.fields}

    @property
    def given(self) -> dict[str, Any]:
        texts = ((field, self.form.now.get(field.name, "")) for field in self.fields)
        return {
            field.name: [x.strip() for x in text.split(";") if x.strip()] if field.listed else text
            for field, text in texts
            if text
        }


class Task:
    """A job that ends in a report, which is out of date once anything else would be asked.

    A report's offers are edits of the case that it was made from.
    """

    def __init__(
        self,
        session: Session,
        name: str,
        job: Callable[[Asked], reports.Found],
        about: str,
        fields: Sequence[Field] = (),
        form: str = "",
    ) -> None:
        self.session, self.name, self.job, self.lane = session, name, job, session.lane(name)
        self.shown: Kept | None = None
        self.offers: dict[str, Any] = {}  # their buttons
        self.taken: list[Version] = []
        with box("card", "section") as self.card:
            self.about = text(about, "p")
            self.options = Options(session, form or session.building, fields)
            self.options.fault = self.fault
            with box("row-of") as self.actions:
                self.start = button(f"Run the {name}", self.run, main=True)
                session.progress(self.lane)
        self.message = text("", classes="banner bad").props("role=alert")
        self.stale = text("Out of date: the inputs have changed since.", classes="banner warnings")
        self.report = box("cards")
        session.follow(self.refresh)

    def asked(self) -> Asked:
        session, options = self.session, self.options
        return Asked(session.now, options.given, session.draft.units.us, options.labels)

    def fault(self) -> object:
        return self.session.failure(self.name, self.asked())

    def run(self) -> None:
        asked, failures = self.asked(), self.session.desk.failures
        failures.pop(self.name, None)
        if asked.version and asked.version.problem:
            self.lane.cancel()
            failures[self.name] = asked, asked.version.problem
        else:
            self.lane.start(self.session.order(self.name, self.job, asked))
        self.session.refresh()

    def refresh(self) -> None:
        kept, fault, asked = self.session.desk.results.get(self.name), self.fault(), self.asked()
        self.message.text, self.message.visible = str(fault or ""), fault is not None
        if kept is not self.shown:
            self.shown = kept
            self._show()
        if kept and asked.version in self.taken:
            asked = replace(asked, version=kept.asked.version)
        self.stale.visible = stale = bool(kept and kept.asked != asked)
        mark(self.report, "stale", stale)
        for offer in self.offers.values():
            offer.enabled = not stale

    def _show(self) -> None:
        self.report.clear()
        self.offers, self.taken = {}, []
        if not self.shown:
            return
        session, (asked, written) = self.session, self.shown
        session.shared.written[token := secrets.token_urlsafe(16)] = written
        with self.report:
            if written.warnings:
                Markup().hold(bullets(written.warnings, "banner warnings"))
            with box("row-of"):
                self.offers = self.offered(asked, written)
                for words, content, ending in (
                    ("Download the report", written.page, "html"),
                    ("With figures and data", written.archive, "zip"),
                ):
                    ending = f"-{self.name.replace(' ', '-')}.{ending}"
                    button(words, partial(session.download, content, ending, asked.source))
            frame = box("report", "iframe")
            frame.props.update(src=f"/report/{token}", sandbox="", title=f"The {self.name}")

    def offered(self, asked: Asked, written: Written) -> dict[str, Any]:
        """A button for each offer."""
        if not (start := asked.version):
            return {}
        versions: Mapping[str, Version] = {x: start.after(y) for x, y in written.offers.items()}
        self.taken = list(versions.values())
        return {
            name: button(f"Take {name}", partial(self._take, version), main=i == 0)
            for i, (name, version) in enumerate(versions.items())
        }

    def _take(self, version: Version) -> None:
        with self.session.changing() as remarks:
            remarks += self.session.draft.take(version)
            self.session.desk.choices["tab"] = "Answer"


def check(session: Session) -> None:
    about = (
        "Solves the case by every method of its model, and says whether they agree. A difference "
        "here is numerical error."
    )
    Task(session, "check", reports.check, about, CHECK)


def compare(session: Session) -> None:
    about = (
        "Sets every model that applies side by side. A difference here is the price of an "
        "assumption."
    )
    Task(session, "comparison", reports.compare, about, COMPARE)


class Section(Task):
    """Its handover is the Answer tab's, so that the two agree."""

    def __init__(self, session: Session) -> None:
        about = (
            "The report on the whole embankment or tank: its trough, its factor of safety, and "
            "what is left after the Answer tab's handover."
        )
        first, *others = MODELS
        line = " ".join(f"{model.name}: {model.summary}" for model in MODELS.values())
        menu = [("", first), *zip(others, others, strict=True)]
        fields = [Field("model", "Model", line, choices=menu, wide=True)]
        super().__init__(session, "section", reports.section, about, fields)
        session.run_section = self._run_by

    def asked(self) -> Asked:
        asked, handover = super().asked(), self.session.question.handover
        return replace(asked, options={**asked.options, "handover": handover})

    def _run_by(self, model: str) -> None:
        self.options.form.put({"model": model})
        self.session.desk.choices["tab"] = "Section"
        self.run()


def design(session: Session) -> None:
    about = "Finds the spacing, length, surcharge and staging that meet a specification."
    Task(session, "design", reports.design, about, DESIGN)
