"""Tables for people (days, mm, kPa) and for programs (CSV, 10 significant digits)."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cellmodel.inputs.units import DAY
from cellmodel.results.result import Result
from cellmodel.wording import number


@dataclass(frozen=True)
class Table:
    """Cells already formatted as text. The first `labels` columns are words, the rest numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    labels: int = 1


def distinct_days(seconds: Iterable[float]) -> list[str]:
    """Times in days, with as many digits as it takes to tell them apart."""
    days = [time / DAY for time in seconds]
    for digits in range(4, 13):
        if len(set(labels := [number(day, digits) for day in days])) == len(days):
            break
    return labels


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if formula else text


def csv_cell(value: Any) -> str:
    if isinstance(value, str):
        return inert(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value + 0.0:.10g}"
    return "" if value is None else str(value)


def csv_text(columns: Mapping[str, Iterable[Any]]) -> str:
    """Columns of equal length as CSV."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(inert, columns))
    writer.writerows(map(csv_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def stacked(results: Iterable[Result]) -> dict[str, list[Any]]:
    """Several results in one long table, led by `model` and `method`."""
    tables: list[dict[str, Any]] = [
        {"model": [r.model] * len(r.times), "method": [r.method] * len(r.times), **r.columns()}
        for r in results
    ]
    names = dict.fromkeys(name for table in tables for name in table)
    return {
        name: [v for t in tables for v in t.get(name, [None] * len(t["model"]))] for name in names
    }
