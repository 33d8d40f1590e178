"""An uploaded file of readings: how it is understood, and the forecast from it."""

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

import stonecol
from cellmodel.errors import excerpt, option, options_worded
from cellmodel.inputs.signals import Array
from cellmodel.notes import gravest_first
from cellmodel.wording import shown_in
from stonecol import InputError
from stonecol.app.editing import changes
from stonecol.app.editing.places import Edit
from stonecol.app.work.reports import Asked, Found, worded
from stonecol_io.reports.tables import Table

if TYPE_CHECKING:
    from stonecol import Readings

DRAWN = 12  # series of one quantity
_POINTS = 2_000  # of one series


@dataclass(frozen=True, eq=False)
class Understood:
    """Where the file cannot be read, `problem` says why and `columns` how far the reading got.

    hopeless: it shows no columns, and no option but its encoding could mend that.
    """

    columns: list[dict[str, Any]]
    problem: str = ""
    hopeless: bool = False
    format: str = ""
    table: Table | None = None
    notes: list[str] = field(default_factory=list)
    series: list[tuple[str, str, Array, Array]] = field(default_factory=list)  # quantity, name
    instruments: list[str] = field(default_factory=list)


def _read(asked: Asked) -> "Readings":
    assert asked.upload
    with asked.upload.named() as name:
        return stonecol.read_readings(name, **asked.reading)


def understand(asked: Asked) -> Understood:
    from stonecol_io.monitoring.summary import series_table

    advised: set[str] = set()

    def wording(keyword: str, value: object) -> str:
        advised.add(keyword)
        return worded(asked.labels, keyword, value)

    try:
        with options_worded(wording):
            readings = _read(asked)
    except InputError as error:
        columns = [vars(column) for column in getattr(error, "columns", ())]
        hopeless = not (columns or advised - {"encoding"})
        if hopeless and advised and "encoding" not in asked.reading:
            cause = "is neither a workbook nor text that can be made out"
            error = InputError(f"{cause}; save its readings as CSV or xlsx", source=asked.source)
        return Understood(columns, str(error), hopeless)
    with shown_in(asked.us_units):
        table, notes = series_table(readings), [x.text for x in gravest_first(readings.notes)]
    series = []
    for quantity in dict.fromkeys(s.quantity for s in readings.all_series):
        found = [s for s in readings.all_series if s.quantity == quantity]
        if len(found) > DRAWN:
            notes.append(f"The first {DRAWN} of {len(found)} series of {quantity} are drawn.")
        if any(len(s) > _POINTS for s in found[:DRAWN]):
            notes.append(f"At most {_POINTS:,} readings of each series of {quantity} are drawn.")
        for s in found[:DRAWN]:
            rows = np.unique(np.linspace(0, len(s) - 1, _POINTS).astype(int))
            series.append((quantity, s.instrument, s.time_s[rows], s.values[rows]))
    placed = (s for s in readings.all_series if s.quantity in ("settlement", "pore pressure"))
    names = list(dict.fromkeys(s.instrument for s in placed))
    columns = [vars(column) for column in readings.columns]
    return Understood(columns, "", False, readings.format, table, notes, series, names)


def forecast(asked: Asked) -> Found:
    """From the readings alone, or by fitting a case to them. Offers the fit as edits."""
    for keyword in ("stages", "life") if asked.version else ("parameters",):
        if keyword in asked.options:
            own = "is for the readings alone; the case has its own"
            raise InputError(own if asked.version else "needs a case", option(keyword))
    readings = _read(asked)
    if asked.version is None:
        return stonecol.extrapolate(readings, **asked.options), {}
    case, options = asked.case, {**asked.options}
    if "parameters" in options:
        options["parameters"] = _bounded(options["parameters"])
    if "start" in asked.reading and readings.start:
        case = case.replace({"site.start": readings.start})
    found = stonecol.fit(case, readings, **options)
    edits = changes.to_case(asked.case, found.case)
    return found, {"the fitted case": [Edit(x.place, changes.rounded(x.value)) for x in edits]}


def _bounded(texts: list[str]) -> dict[str, Any]:
    """Each input to fit, with its bounds if it has them.

    >>> _bounded(["rate", "soil[2].Cc = 0.4 to 1.2"])
    {'rate': None, 'soil[2].Cc': ['0.4', '1.2']}
    """
    wanted: dict[str, Any] = {}
    for text in texts:
        key, equals, bounds = (part.strip() for part in text.partition("="))
        ends = re.split(r"\s*\.\.\s*|\s+to\s+", bounds)
        if key in wanted or (equals and len(ends) != 2):
            cause = "is given twice" if key in wanted else "should look like soil[2].Cc=0.4 to 1.2"
            raise InputError(f"{excerpt(text)} {cause}", option("parameters"))
        wanted[key] = ends if equals else None
    return wanted
