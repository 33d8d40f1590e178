"""A report: one self-contained page, and the files that go with it."""

import base64
import json
import math
import platform
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from importlib import metadata
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

from cellmodel import progress
from cellmodel.errors import excerpt
from cellmodel.inputs.case import Case
from cellmodel.notes import Severity, gravest_first, warnings_among
from stonecol_io.reports.blocks import Block, Bullets, Chapter, Listing
from stonecol_io.reports.case.sketch import cell_figure
from stonecol_io.reports.figures import Figure
from stonecol_io.reports.folder import WORKBOOK, write_folder
from stonecol_io.reports.tables import Table, csv_text
from stonecol_io.reports.workbook import Columns, workbook

FORMAT_VERSION = 1  # of summary.json
_PACKAGES = ("stonecol", "numpy", "scipy", "fipy", "scikit-fem", "matplotlib", "pandas")


@dataclass(frozen=True, kw_only=True)
class Report:
    """Every string is shown as text, never as markup.

    The first page has the title block, the question, the answer, the warnings, `front` and the
    drawing. Chapters follow, then the routine notes and the other appendices. Every table also
    goes into the workbook. `inputs.chapters` gives the chapters that describe a case.
    """

    kind: str  # such as "Check of methods"
    title: str
    question: str = ""
    headline: str  # the answer, in a few words
    lead: str = ""  # the answer, in a few sentences
    tone: Literal["good", "bad", "unsure", "neutral"] = "neutral"
    case: Case | None = None  # gives the title block and the drawing
    sketch: Figure | None = None  # in place of the drawing of the cell
    drawing: str = ""  # opens the drawing's caption
    notes: Sequence[str] = ()  # warnings and routine notes alike, as a result has them
    front: Sequence[Block] = ()  # a few lines or a short table for the first page
    chapters: Sequence[Chapter] = ()
    extras: Sequence[Figure | Table] = ()  # for the folder and the workbook, and not the page
    results: Mapping[str, Iterable[Any]] = field(default_factory=dict)  # results.csv
    tables: Mapping[str, Mapping[str, Iterable[Any]]] = field(default_factory=dict)  # NAME.csv
    sheets: Mapping[str, Columns | int] = field(default_factory=dict)  # of CSVs written elsewhere
    summary: Mapping[str, Any] = field(default_factory=dict)  # summary.json, with its `command`
    attachments: Mapping[str, str | bytes] = field(default_factory=dict)  # more files, by path

    def write(self, folder: str | PathLike[str]) -> Path:
        """Write the folder, whole or not at all, and return the page's path."""
        write_folder(Path(folder), self.summary["command"], self.files())
        return Path(folder) / "report.html"

    @property
    def cautions(self) -> list[str]:
        return [note.sentence for note in warnings_among(self.notes)]

    @property
    def remarks(self) -> list[str]:
        return [note.sentence for note in gravest_first(self.notes, most=Severity.NOTICE)]

    @property
    def failures(self) -> list[str]:
        return [note.sentence for note in gravest_first(self.notes, Severity.FAILURE)]

    @property
    def title_block(self) -> dict[str, str]:
        """Empty unless the case has one. An entry that is not given is left to be signed."""
        given = dict(self.case.report) if self.case else {}
        entries = {key.replace("_", " ").capitalize(): text for key, text in given.items()}
        return entries if any(entries.values()) else {}

    def parts(self) -> list[Chapter]:
        """The first page and each chapter that has anything in it, in the order shown."""
        first = [*self.front]
        if self.sketch:
            first.append(self.sketch)
        elif self.case:
            cell = cell_figure(self.case)
            first.append(replace(cell, caption=f"{self.drawing} {cell.caption}".strip()))
        routine = self.remarks
        rest = [Chapter("Notes", [Bullets(routine)] if routine else [], True), *self.chapters]
        rest = sorted((part for part in rest if part.blocks), key=lambda part: part.appendix)
        return [Chapter("", first), *rest]

    def files(self) -> dict[str, bytes]:
        from stonecol_io.reports.drawing import render
        from stonecol_io.reports.fonts import lettering

        parts = self.parts()
        everything = [*parts, Chapter("More tables", self.extras)]
        figures = [b for part in everything for b in part.blocks if isinstance(b, Figure)]
        files: dict[str, str | bytes] = dict(self.attachments)
        images, unshown = {}, []
        for i, figure in enumerate(figures):
            progress.report("drawing figures", i / len(figures))
            stem = f"figures/{file_name(figure.name)}"
            if f"{stem}.png" in files:
                stem += f"-{i + 1}"
            with lettering() as words:
                drawn = render(shown := figure.as_shown())
            unshown += words.unshown
            files |= {f"{stem}.{suffix}": content for suffix, content in drawn.items()}
            if data := shown.data():
                files[f"{stem}.csv"] = csv_text(data)
            width = int.from_bytes(drawn["png"][16:20]) // 2
            png = base64.b64encode(drawn["png"]).decode()
            images[figure] = i + 1, png, width, _no_font(words.unshown)
        if unshown:
            warnings.warn(_no_font(unshown), stacklevel=4)
        made = {"created": datetime.now(UTC).isoformat(timespec="seconds"), "versions": versions()}
        notes = gravest_first(self.notes)
        said = {"headline": self.headline, "notes": notes, "note_kinds": [x.kind for x in notes]}
        summary = _plain({"format_version": FORMAT_VERSION, **self.summary, **said, **made})
        files["summary.json"] = json.dumps(summary, indent=2, allow_nan=False) + "\n"
        files["report.html"] = _template().render(report=self, parts=parts, images=images, **made)
        data_tables = {
            name: {key: list(values) for key, values in columns.items()}
            for name, columns in {"results": self.results, **self.tables}.items()
            if columns
        }
        files[WORKBOOK] = self._workbook(everything, {**data_tables, **self.sheets})
        files |= {f"{name}.csv": csv_text(columns) for name, columns in data_tables.items()}
        return {
            name: text.encode(errors="replace") if isinstance(text, str) else text
            for name, text in files.items()
        }

    def _workbook(self, parts: Sequence[Chapter], data: Mapping[str, Columns | int]) -> bytes:
        cover = [("Title", self.title), ("Report", self.kind), *self.title_block.items()]
        cover += [("Question", self.question), ("Answer", self.headline), ("", self.lead)]
        cover += [("Warning", text) for text in self.cautions]
        cover += [("Note", text) for text in self.remarks]
        sheets = [
            (part.heading or "Answer", [b for b in part.blocks if isinstance(b, Table)])
            for part in parts
        ]
        return workbook([line for line in cover if line[1]], sheets, data)


def _no_font(texts: Sequence[str]) -> str:
    if not texts:
        return ""
    return (
        f"No installed font has every letter of {excerpt(texts[0])}, so such letters are drawn as "
        "their Unicode numbers. Install a font for that script, such as Noto Sans CJK."
    )


def file_name(text: str) -> str:
    """A name that is safe as a file's on any system."""
    name = re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:60] or "unnamed"
    return f"{name}-" if re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", name) else name


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def _plain(value: Any) -> Any:
    """A value as JSON can hold it; NaN and infinity become null."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def _css_text(text: str) -> str:
    """Text for a CSS string, with nothing in it that could end the string or the style."""
    return re.sub(r"[^A-Za-z0-9]", lambda found: f"\\{ord(found[0]):06x} ", text)


def _template() -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("stonecol_io.reports", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for kind in (Table, Figure, Bullets, Listing):
        environment.tests[kind.__name__] = lambda block, kind=kind: isinstance(block, kind)
    environment.filters["css_text"] = _css_text
    return environment.get_template("report.html")
