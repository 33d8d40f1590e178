"""An uploaded file of readings: how it is understood, and the forecast from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import stonecol
from cellmodel.errors import option, options_worded
from cellmodel.inputs.signals import Array
from stonecol import InputError
from stonecol.app.editing.draft import Version
from stonecol.app.work.reports import worded
from stonecol_io.reports.tables import Table

if TYPE_CHECKING:
    from stonecol import Readings

DRAWN = 12  # series of one quantity
_POINTS = 2_000  # of one series


@dataclass(frozen=True, eq=False)
class Understood:
    """Where the file cannot be read, `problem` says why and `columns` how far the reading got."""

    columns: list[dict[str, Any]]
    problem: str = ""
    format: str = ""
    table: Table | None = None
    notes: list[str] = field(default_factory=list)
    series: list[tuple[str, str, Array, Array]] = field(default_factory=list)  # quantity, name


def _read(path: Path, name: str, options: Mapping[str, Any]) -> "Readings":
    """Under the name that the user knows it by."""
    try:
        return replace(stonecol.read_readings(path, **options), source=name)
    except InputError as error:
        error.source = name
        error.args = (error.cause, error.key, name)
        raise


def understand(
    path: Path, name: str, options: Mapping[str, Any], labels: Mapping[str, str]
) -> Understood:
    from stonecol_io.monitoring.summary import series_table

    try:
        with options_worded(partial(worded, labels)):
            readings = _read(path, name, options)
    except InputError as error:
        return Understood([vars(c) for c in getattr(error, "columns", ())], str(error))
    series, notes = [], list(readings.notes)
    for quantity in dict.fromkeys(s.quantity for s in readings.all_series):
        found = [s for s in readings.all_series if s.quantity == quantity]
        if len(found) > DRAWN:
            notes.append(f"The first {DRAWN} of {len(found)} series of {quantity} are drawn.")
        if any(len(s) > _POINTS for s in found[:DRAWN]):
            notes.append(f"At most {_POINTS:,} readings of each series of {quantity} are drawn.")
        for s in found[:DRAWN]:
            rows = np.unique(np.linspace(0, len(s) - 1, _POINTS).astype(int))
            series.append((quantity, s.instrument, s.time_s[rows], s.values[rows]))
    columns = [vars(column) for column in readings.columns]
    return Understood(columns, "", readings.format, series_table(readings), notes, series)


def forecast(
    version: Version | None, options: dict[str, Any], path: Path, name: str, how: Mapping[str, Any]
) -> Callable[[Path], Path]:
    """From the readings alone, or by fitting a case to them."""
    for keyword in ("stages", "life") if version else ("parameters",):
        if keyword in options:
            cause = "is for the readings alone; the case has its own" if version else "needs a case"
            raise InputError(cause, option(keyword))
    readings = _read(path, name, how)
    if version is None:
        return stonecol.extrapolate(readings, **options).write
    case = version.valid()
    if "start" in how and readings.start:
        case = case.replace({"site.start": readings.start})
    return stonecol.fit(case, readings, **options).write
