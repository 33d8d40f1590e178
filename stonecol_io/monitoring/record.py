"""The readings of a site, in metres, kPa and seconds, with how they were understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cellmodel.errors import InputError, excerpt, suggestion
from cellmodel.notes import Note
from cellmodel.wording import listing

# quantity: its column in the clean table
QUANTITIES = {"settlement": "settlement_m", "pore pressure": "pore_pressure_kPa", "fill": "fill_m"}
HEADER = ("instrument", "date", "time_s", *QUANTITIES.values())
QUANTITIES["vacuum"] = "vacuum_kPa"  # only in the table of a file that has one
LOADS = ("fill", "vacuum")


@dataclass(frozen=True)
class Column:
    """What one column of the file was taken for. An unused one has the role `ignore`."""

    position: int  # from 1
    heading: str
    role: str
    instrument: str = ""  # empty where another column names it
    unit: str = ""
    basis: str | None = None  # of a pore pressure: `excess`, `total`, or None if not stated
    remark: str = ""
    sheet: str = ""


@dataclass(frozen=True, eq=False)
class Series:
    """One quantity at one instrument, in time order and with no gaps. A time may repeat."""

    instrument: str
    quantity: str  # `settlement` (m, down), `pore pressure` (kPa), `fill` (m) or `vacuum` (kPa)
    time_s: NDArray[np.float64]
    values: NDArray[np.float64]
    basis: str | None = None

    def __post_init__(self) -> None:
        for name in ("time_s", "values"):
            array = np.array(getattr(self, name), dtype=float)
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """Everything read from one file.

    source: the file's name. format: its kind, in words.
    start: the date at which `time_s` is zero; None where the file has only elapsed times.
    all_series: settlement (m, downward), pore pressure (kPa), fill (m) and vacuum (kPa of
        suction) against time (s).
    columns: what each column was taken for. notes: what was assumed or left out.
    """

    source: str
    start: datetime | None
    all_series: tuple[Series, ...]
    format: str = ""
    columns: tuple[Column, ...] = ()
    skipped: Mapping[str, int] = field(default_factory=dict)  # reason: number of rows
    notes: tuple[Note, ...] = ()
    # (instrument, `fill` or `vacuum`): the name of the series that it shares with others
    shared_loads: Mapping[tuple[str, str], str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("skipped", "shared_loads"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))

    def __reduce__(self) -> tuple[Any, ...]:
        values = vars(self).values()
        return type(self), tuple(dict(v) if isinstance(v, Mapping) else v for v in values)

    @property
    def measured(self) -> tuple[Series, ...]:
        """Every series of settlement or pore pressure."""
        return tuple(s for s in self.all_series if s.quantity not in LOADS)

    @property
    def instruments(self) -> tuple[str, ...]:
        """Those that measure settlement or pore pressure, in the file's order."""
        return tuple(dict.fromkeys(s.instrument for s in self.measured))

    def series(self, instrument: str | None = None, quantity: str | None = None) -> Series:
        """The one series of `settlement` or `pore pressure` that fits what is given.

        instrument: its name, in any letter case; needed if there are several.
        quantity: needed if the instrument measures both.
        """
        if instrument is not None:
            instrument = self._known(instrument)
        wanted = quantity and quantity.replace("_", " ").replace("-", " ")
        found = [
            s
            for s in self.measured
            if instrument in (None, s.instrument) and wanted in (None, s.quantity)
        ]
        if len(found) == 1:
            return found[0]
        listed = ", ".join(f"{s.instrument} ({s.quantity})" for s in found[:8])
        cause = f"has {len(found)} series; choose one of {listed}"
        cause = cause if found else f"has no {wanted or 'settlement or pore pressure'} readings"
        raise InputError(cause, instrument, self.source)

    def fill(self, instrument: str | None = None) -> Series | None:
        """The fill (m) at `instrument`, or on the whole site. None if there is none."""
        fills = self._loads("fill", instrument)
        if len(fills) < 2:
            return next(iter(fills), None)
        pairs = [np.column_stack([s.time_s, s.values]) for s in fills]
        time, height = np.unique(np.concatenate(pairs), axis=0).T
        if (np.diff(time) == 0).any():
            cause = f"the fill differs between {listing([s.instrument for s in fills])}; choose one"
            raise InputError(cause, instrument, self.source)
        return Series("fill", "fill", time, height)

    def vacuum(self, instrument: str | None = None) -> Series | None:
        """The suction (kPa, positive) at `instrument`, or on the whole site. None if there is none.

        Of several gauges it is the mean of those read at each time.
        """
        gauges = self._loads("vacuum", instrument)
        if len(gauges) < 2:
            return next(iter(gauges), None)
        time, which = np.unique(np.concatenate([s.time_s for s in gauges]), return_inverse=True)
        total = np.bincount(which, np.concatenate([s.values for s in gauges]))
        return Series("vacuum", "vacuum", time, total / np.bincount(which))

    def _loads(self, load: str, instrument: str | None) -> list[Series]:
        found = {s.instrument: s for s in self.all_series if s.quantity == load}
        if instrument is None:
            return list(found.values())
        shared = any(quantity == load for _, quantity in self.shared_loads)
        name = self._known(instrument)
        if (name := self.shared_loads.get((name, load), name)) in found:
            # The clean table has rows named for the load, at the times that no instrument was read.
            names = dict.fromkeys([name] if shared else [name, load])
            return [found[key] for key in names if key in found]
        return [] if shared else list(found.values())  # a shared one lies over other sheets

    def to_frame(self) -> pd.DataFrame:
        """One row per instrument and time. A load read when no instrument was has its own rows."""
        parts: dict[str, dict[str, Series]] = {}
        for series in self.all_series:
            parts.setdefault(series.instrument, {})[series.quantity] = series
        tables = {name: _side_by_side(found) for name, found in parts.items()}
        users: dict[tuple[str, str], list[str]] = {}
        for (name, load), shared in self.shared_loads.items():
            users.setdefault((shared, QUANTITIES[load]), []).append(name)
        for (shared, column), under in users.items():
            source = tables[shared]
            shown = np.zeros(len(source["time_s"]), bool)
            for table in map(tables.__getitem__, under):
                at = np.searchsorted(source["time_s"], table["time_s"]).clip(max=len(shown) - 1)
                same = source["time_s"][at] == table["time_s"]
                table[column] = np.where(same, source[column][at], np.nan)
                shown[at[same]] = True
            tables[shared] = {name: values[~shown] for name, values in source.items()}
        kept = [*HEADER[2:], *([QUANTITIES["vacuum"]] if self._loads("vacuum", None) else [])]
        data = {name: np.concatenate([t[name] for t in tables.values()]) for name in kept}
        owner = np.repeat(np.arange(len(tables)), [len(t["time_s"]) for t in tables.values()])
        names = pd.Series(list(tables)).array.take(owner)
        return pd.DataFrame({"instrument": names, "date": self.dates(data["time_s"]), **data})

    def dates(self, time_s: Any) -> NDArray[np.datetime64]:
        """The dates of these times (s from `start`); NaT where there is no `start`."""
        elapsed = np.round(np.asarray(time_s, dtype=float) * 1e6).astype("timedelta64[us]")
        return np.datetime64(self.start or "NaT", "us") + elapsed

    def _known(self, instrument: str) -> str:
        names = list(dict.fromkeys(s.instrument for s in self.all_series))
        for name in sorted(names, key=lambda name: name != instrument):
            if name.casefold() == instrument.casefold():
                return name
        cause = f"has no instrument {excerpt(instrument)}; {suggestion(instrument, names[:50])}"
        raise InputError(cause, source=self.source)


def _side_by_side(found: Mapping[str, Series]) -> dict[str, NDArray[np.float64]]:
    """An instrument's quantities on common rows. A repeated time gets a row for each reading."""
    # Complex numbers sort by time, then by the rank among readings at that time.
    keys = {
        quantity: s.time_s + 1j * (np.arange(len(s)) - np.searchsorted(s.time_s, s.time_s))
        for quantity, s in found.items()
    }
    rows = np.sort(np.concatenate(list(keys.values())), kind="stable")
    rows = rows[np.r_[True, rows[1:] != rows[:-1]]]
    table = {"time_s": rows.real.copy()}
    for quantity, name in QUANTITIES.items():
        table[name] = np.full(len(rows), np.nan)
        if quantity in found:
            table[name][np.searchsorted(rows, keys[quantity])] = found[quantity].values
    return table
