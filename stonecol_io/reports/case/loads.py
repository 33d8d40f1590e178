"""The load against time, as tables and as curves: pressure or fill, and any vacuum."""

from collections.abc import Iterator

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.wording import unit
from stonecol_io.reports.figures import Series
from stonecol_io.reports.tables import Table

_ACROSS, _MOST = 12, 48  # times in one table, and in all; the case file has every one


def load_tables(case: Case) -> list[Table]:
    load, tables = case.load, list[Table]()
    if load.pairs:
        rows = {"pressure": ("pressure", [q for _, q in load.pairs])}
        if load.fill:
            rows = {"fill placed": ("length", [h for _, h in load.fill.pairs])} | rows
        caption = "The load, joined by straight lines and then held."
        if load.submerge:
            caption += " The pressure is that before any submerging."
        tables += _history([time for time, _ in load.pairs], rows, caption)
    if load.vacuum:
        times, suctions = map(list, zip(*load.vacuum.history, strict=True))
        caption = "The vacuum, joined by straight lines and then held."
        tables += _history(times, {"suction": ("pressure", suctions)}, caption)
    return tables


def _history(
    times: list[float], rows: dict[str, tuple[str, list[float]]], caption: str
) -> Iterator[Table]:
    if len(times) > _MOST:
        caption += f" These are the first {_MOST} of its {len(times):,} points."
    kept = np.arange(min(len(times), _MOST))
    for part in np.array_split(kept, -(-len(kept) // _ACROSS)):
        cells = [
            [f"{name}, {unit(measure).label}", *(unit(measure).given(values[i]) for i in part)]
            for name, (measure, values) in rows.items()
        ]
        header = ["day", *(unit("time").number(times[i], 6) for i in part)]
        yield Table(header, cells, caption if part[-1] == kept[-1] else "")


def load_series(case: Case, times: Array) -> list[Series]:
    """In kPa against days, in black: the load and, below zero, the vacuum."""
    series = []
    if case.history.peak:
        label = "load before submerging" if case.load.submerge else "load"
        series.append(Series(label, times / DAY, case.history.after(times), colour=-1))
    if case.suction.peak:
        series.append(Series("vacuum", times / DAY, -case.suction.after(times), "dashed", -1))
    return series
