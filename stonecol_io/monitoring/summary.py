"""Readings as tables for people and as CSV."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cellmodel.inputs.units import DAY
from cellmodel.wording import fixed, number
from stonecol_io.monitoring.record import HEADER, Readings
from stonecol_io.reports.tables import Table, csv_text

CSV_HEADER = ",".join(HEADER)
_SHOWN = {"settlement": (1000, "mm", 1), "pore pressure": (1, "kPa", 1), "fill": (1, "m", 2)}
_SHOWN["vacuum"] = (1, "kPa", 1)
_BATCH = 100_000


def column_table(readings: Readings) -> Table:
    """What each column of the file was taken for."""
    sheets = len({column.sheet for column in readings.columns}) > 1
    header = ["sheet", "column", "heading", "role", "instrument", "unit", "remark"]
    rows = [
        [c.sheet, str(c.position), c.heading, f"{c.basis or ''} {c.role}".strip(), c.instrument,
         c.unit, c.remark][not sheets :]
        for c in readings.columns
    ]  # fmt: skip
    return Table(header[not sheets :], rows, labels=len(header))


def series_table(readings: Readings) -> Table:
    """The extent of each instrument's record."""
    rows = []
    for series in readings.all_series:
        factor, unit, decimals = _SHOWN[series.quantity]
        values = series.values * factor
        rows.append(
            [
                series.instrument,
                f"{series.basis or ''} {series.quantity}, {unit}".strip(),
                f"{len(series):,}",
                *(number(series.time_s[i] / DAY) for i in (0, -1)),
                *(fixed(v, decimals) for v in (values[0], values[-1], values.min(), values.max())),
            ]
        )
    header = ["instrument", "quantity", "readings", "from day", "to day"]
    start = f"Day 0 is {readings.start}." if readings.start else "The file gives no dates."
    return Table([*header, "first", "last", "least", "most"], rows, start, labels=2)


def readings_csv(readings: Readings, *, lossless: bool = False) -> str:
    """The clean table, cell for cell as `csv_text` writes it, but a column at a time.

    `lossless` keeps every digit, and adds a `type` where a pore pressure is total or excess.
    """
    frame = readings.to_frame()
    which, names = pd.factorize(frame["instrument"])
    quoted = pa.array([csv_text({"-": [name]}).split("\n", 1)[1][:-1] for name in names])
    dates = frame["date"].to_numpy()
    unit = next(u for u in ("D", "s", "ms", "us") if u == "us" or _whole(dates, u))
    bases = {s.instrument: s.basis for s in readings.measured if s.basis and lossless}
    types = pa.array([f"{bases[n]} pore pressure" if n in bases else "" for n in names])
    pieces = [",".join([*frame.columns, *(["type"] if bases else [])]) + "\n"]
    for first in range(0, len(frame), _BATCH):
        rows = slice(first, first + _BATCH)
        stamps = pa.array(dates[rows].astype(f"datetime64[{unit}]"), from_pandas=True)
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
