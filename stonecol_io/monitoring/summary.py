"""Readings as a report, and as CSV."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cellmodel.inputs.units import DAY
from cellmodel.notes import Severity, gravest_first
from cellmodel.wording import counted, number, unit
from stonecol_io.monitoring.record import HEADER, Record
from stonecol_io.reports.blocks import Bullets, Chapter
from stonecol_io.reports.figures import TIME, Curves, Figure, Series
from stonecol_io.reports.outcome import Outcome
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table, csv_text
from stonecol_io.reports.workbook import MOST_CELLS

CSV_HEADER = ",".join(HEADER)
_MEASURES = {"settlement": "settlement", "pore pressure": "pressure", "fill": "length"}
_MEASURES["vacuum"] = "pressure"
_BATCH = 100_000
_DRAWN, _POINTS = 12, 2_000  # series in a panel, and readings of each


class Readings(Record, Outcome):
    """Everything read from one file: a `Record`, with its report."""

    def overview(self) -> Report:
        return overview(self)

    def report(self) -> Report:
        return report(self)


def overview(readings: Record) -> Report:
    """How the file was understood. Its routine notes are part of that answer."""
    count = sum(map(len, readings.measured))
    instruments = counted(len(readings.instruments), "instrument")
    routine = gravest_first(readings.notes, most=Severity.ROUTINE)
    return Report(
        kind=f"Readings, from {readings.format}" if readings.format else "Readings",
        title=Path(readings.source).name,
        question="What does the file hold?",
        headline=f"{counted(count, 'reading')} of {instruments}",
        notes=readings.notes,
        front=[series_table(readings)],
        chapters=[
            Chapter("Columns", [column_table(readings)]),
            Chapter("Notes", [Bullets([note.text for note in routine])] if routine else []),
        ],
    )


def report(readings: Record) -> Report:
    front, frame = overview(readings), readings.to_frame()
    sheet: Any = frame.size
    if frame.size <= MOST_CELLS:
        dates = frame["date"].dt.strftime("%Y-%m-%dT%H:%M:%S").fillna("")
        sheet = frame.assign(date=dates).to_dict("list")
    return replace(
        front,
        sketch=_figure(readings),
        chapters=front.chapters[:1],
        sheets={"results": sheet},
        attachments={"results.csv": readings_csv(readings)},
        summary={
            "command": "readings",
            "source": front.title,
            "format": readings.format,
            "start": readings.start and readings.start.isoformat(),
            "instruments": readings.instruments,
            "columns": [asdict(column) for column in readings.columns],
            "skipped": readings.skipped,
        },
    )


def _figure(readings: Record) -> Figure:
    panels, caption = [], "The readings as they were understood."
    for quantity, measure in _MEASURES.items():
        own, shown, series = (
            [s for s in readings.all_series if s.quantity == quantity],
            unit(measure),
            [],
        )
        for s in own[:_DRAWN]:
            rows = np.unique(np.linspace(0, len(s) - 1, _POINTS).astype(int))
            x, y = s.time_s[rows] / DAY, shown.of(s.values[rows])
            series.append(Series(s.instrument, x, y, "line" if len(s) > 100 else "line-markers"))
        if series:
            label = f"{quantity.capitalize()} ({shown.label})"
            panels.append(Curves(TIME, label, series, down=quantity == "settlement"))
        if len(own) > _DRAWN:
            caption += f" Of {len(own)} series of {quantity}, the first {_DRAWN} are drawn."
    if any(len(s) > _POINTS for s in readings.all_series):
        caption += f" A long series is thinned to {_POINTS:,} readings."
    return Figure("readings", caption, panels)


def column_table(readings: Record) -> Table:
    """What each column of the file was taken for."""
    sheets = len({column.sheet for column in readings.columns}) > 1
    header = ["sheet", "column", "heading", "role", "instrument", "unit", "remark"]
    rows = [
        [c.sheet, str(c.position), c.heading, f"{c.basis or ''} {c.role}".strip(), c.instrument,
         c.unit, c.remark][not sheets :]
        for c in readings.columns
    ]  # fmt: skip
    return Table(header[not sheets :], rows, labels=len(header))


def series_table(readings: Record) -> Table:
    """The extent of each instrument's record."""
    rows = []
    for series in readings.all_series:
        shown, values = unit(_MEASURES[series.quantity]), series.values
        rows.append(
            [
                series.instrument,
                f"{series.basis or ''} {series.quantity}, {shown.label}".strip(),
                f"{len(series):,}",
                *(number(series.time_s[i] / DAY) for i in (0, -1)),
                *map(shown.fixed, (values[0], values[-1], values.min(), values.max())),
            ]
        )
    header = ["instrument", "quantity", "readings", "from day", "to day"]
    start = f"Day 0 is {readings.start}." if readings.start else "The file gives no dates."
    return Table([*header, "first", "last", "least", "most"], rows, start, labels=2)


def readings_csv(readings: Record, *, lossless: bool = False) -> str:
    """The clean table, cell for cell as `csv_text` writes it, but a column at a time.

    `lossless` keeps every digit, and adds a `type` where a pore pressure is total or excess.
    """
    frame = readings.to_frame()
    which, names = pd.factorize(frame["instrument"])
    quoted = pa.array([csv_text({"-": [name]}).split("\n", 1)[1][:-1] for name in names])
    dates = frame["date"].to_numpy()
    finest = next(u for u in ("D", "s", "ms", "us") if u == "us" or _whole(dates, u))
    bases = {s.instrument: s.basis for s in readings.measured if s.basis and lossless}
    types = pa.array([f"{bases[n]} pore pressure" if n in bases else "" for n in names])
    pieces = [",".join([*frame.columns, *(["type"] if bases else [])]) + "\n"]
    for first in range(0, len(frame), _BATCH):
        rows = slice(first, first + _BATCH)
        stamps = pa.array(dates[rows].astype(f"datetime64[{finest}]"), from_pandas=True)
        cells = [
            quoted.take(which[rows]),
            pc.replace_substring(stamps.cast(pa.string()), " ", "T").fill_null(""),
            *(_numbers(frame[name].to_numpy()[rows], lossless) for name in frame.columns[2:]),
            *([types.take(which[rows])] if bases else []),
        ]
        pieces.append("\n".join(pc.binary_join_element_wise(*cells, ",").to_pylist()) + "\n")
    return "".join(pieces)


def _whole(dates: Any, unit: str) -> bool:
    return bool((np.isnat(dates) | (dates == dates.astype(f"datetime64[{unit}]"))).all())


def _numbers(values: Any, lossless: bool) -> Any:
    which, unique = pd.factorize(values + 0.0)
    texts = pa.array([*map(repr if lossless else "{:.10g}".format, unique.tolist()), ""])
    return texts.take(np.where(which < 0, len(unique), which))
