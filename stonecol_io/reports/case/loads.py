"""The load against time, as tables and as curves: pressure or fill, and any vacuum."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.wording import unit
from stonecol_io.reports.figures import Series
from stonecol_io.reports.tables import Table

Pairs = Sequence[tuple[float, float]]
_ACROSS, _MOST = 12, 48  # times in one table, and in all; the case file has every one


def load_tables(case: Case) -> list[Table]:
    load, tables, given = case.load, list[Table](), case.given.load

    def add(what: str, pairs: Pairs, measure: str, name: str, **more: Any) -> None:
        rows = {name: (measure, [value for _, value in pairs]), **more}
        caption = f"{what}, joined by straight lines and then held."
        if "pressure" in rows and (load.submerge or case.water.pond.peak):
            caption += " The pressure is that before any submerging."
        tables.extend(_history([time for time, _ in pairs], rows, caption))

    if given.fill and given.fill.levels:
        add("The levels of the fill's top", given.fill.levels, "length", "level")
    if load.fill and load.fill.history:
        weights = "pressure", [h * load.fill.unit_weight for _, h in load.fill.history]
        add("The fill", load.fill.history, "length", "fill placed", pressure=weights)
    if pairs := load.on_top if load.fill else load.pairs:
        add("The load on the fill" if load.fill else "The load", pairs, "pressure", "pressure")
    if load.vacuum:
        add("The vacuum", load.vacuum.history, "pressure", "suction")
    if isinstance(depths := case.in_situ.water_table, tuple):
        add("The water table", depths, "length", "depth")
    if isinstance(heads := case.in_situ.base_head, tuple):
        add("The head at the base, above the original ground", heads, "length", "head")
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
