"""The terminal: results to standard output, progress and notes to standard error."""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from cellmodel import progress

if TYPE_CHECKING:
    from stonecol_io.reports.blocks import Block
    from stonecol_io.reports.outcome import Outcome
    from stonecol_io.reports.tables import Table

_QUIET_SECONDS = 5.0  # between lines of progress, where there is no terminal to redraw


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str = "") -> None:
    print(_printable(text))


def note(text: str) -> None:
    print(_printable(text), file=sys.stderr)


def present(outcome: Outcome, out: Path | None = None, us_units: bool = False) -> None:
    """Write the report if asked, print the answer and what could change it, and exit."""
    from cellmodel.notes import Severity, gravest_first
    from cellmodel.wording import shown_in

    with shown_in(us_units):
        with showing_progress():
            overview = outcome.overview()
            page = outcome.write(out, us_units=us_units) if out else None
        failures = [x.text for x in gravest_first(overview.notes, Severity.FAILURE)]
        blocks: list[Block] = [*failures, f"{overview.title}\n{overview.kind}", *overview.front]
        blocks += [block for chapter in overview.chapters for block in chapter.blocks]
        _print([*blocks, f"{overview.lead}\n{overview.headline}.".strip()])
        notes(overview.notes, page)
    if not outcome.passed:
        raise typer.Exit(1)


def _print(blocks: Iterable[Block]) -> None:
    from stonecol_io.reports.blocks import Bullets, Listing
    from stonecol_io.reports.figures import Figure
    from stonecol_io.reports.tables import Table

    for i, block in enumerate(block for block in blocks if not isinstance(block, Figure)):
        if i:
            say()
        if isinstance(block, Table):
            show(block)
        elif isinstance(block, Bullets):
            say("\n".join(block.items))
        else:
            say(block.text if isinstance(block, Listing) else block)


def notes(texts: Iterable[str], report: object = None) -> None:
    """After the results: notices, then warnings with the gravest last, then the report's path."""
    from cellmodel.notes import Severity, gravest_first, warnings_among

    sys.stdout.flush()
    texts = list(texts)
    groups = (
        [f"Note: {x.text}" for x in gravest_first(texts, Severity.NOTICE, Severity.NOTICE)],
        [x.text for x in sorted(warnings_among(texts), key=lambda x: x.severity)],
        [f"Report: {report}"] if report else [],
    )
    if text := "\n\n".join("\n".join(group) for group in groups if group):
        note(text)


def show(table: Table) -> None:
    """Print a table at its natural width, so that no number is ever cut or wrapped."""
    depth = max(title.count("\n") for title in table.header) + 1
    titles = [(title.split("\n") + [""] * depth)[:depth] for title in table.header]
    head = list(zip(*titles, strict=True))
    widths = [max(map(len, column)) for column in zip(*head, *table.rows, strict=True)]
    for row in (*head, ["-" * width for width in widths], *table.rows):
        cells = [
            cell.ljust(width) if i < table.labels else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        say("  ".join(cells).rstrip())
    if table.caption:
        say(table.caption)


@contextmanager
def showing_progress() -> Iterator[None]:
    """A bar on a terminal; elsewhere a line every few seconds, and nothing for quick work."""
    if not sys.stderr.isatty():
        last, said = time.monotonic(), set()

        def line(what: str, fraction: float | None) -> None:
            nonlocal last
            begins = what.endswith(progress.COMPILING) and what not in said
            if begins or time.monotonic() - last > _QUIET_SECONDS:
                said.add(what)
                last = time.monotonic()
                note(what if fraction is None else f"{fraction:4.0%} {what}")

        with progress.listening(line):
            yield
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    words = TextColumn("{task.description}", markup=False)
    columns = SpinnerColumn(), BarColumn(20), TimeElapsedColumn(), words
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("working", total=1.0)

        def redraw(what: str, fraction: float | None) -> None:
            done = None if fraction is None else min(fraction, 0.999)
            bar.update(task, description=_printable(what), completed=done)

        with progress.listening(redraw):
            yield
