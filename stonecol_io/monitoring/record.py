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

# quantity: its column in the clean table
QUANTITIES = {"settlement": "settlement_m", "pore pressure": "pore_pressure_kPa", "fill": "fill_m"}
HEADER = ("instrument", "date", "time_s", *QUANTITIES.values())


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
    quantity: str  # `settlement` (m, downward), `pore pressure` (kPa) or `fill` (m)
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


@dataclass(frozen=True, eq=False)
class Readings:
    """Everything read from one file.

    source: the file's name. format: its kind, in words.
    start: the date at which `time_s` is zero; None where the file has only elapsed times.
    all_series: settlement (m, downward), pore pressure (kPa) and fill (m) against time (s).
    columns: what each column was taken for. notes: what was assumed or left out.
    """

    source: str
    start: datetime | None
    all_series: tuple[Series, ...] = field(repr=False)
    format: str = ""
    columns: tuple[Column, ...] = field(default=(), repr=False)
    skipped: Mapping[str, int] = field(default_factory=dict)  # reason: number of rows
    notes: tuple[str, ...] = ()
    shared_fill: Mapping[str, str] = field(default_factory=dict, repr=False)  # instrument: fill

    def __post_init__(self) -> None:
        for name in ("skipped", "shared_fill"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))

    def __reduce__(self) -> tuple[Any, ...]:
        values = vars(self).values()
        return type(self), tuple(dict(v) if isinstance(v, Mapping) else v for v in values)

    @property
    def measured(self) -> tuple[Series, ...]:
        """Every series of settlement or pore pressure."""
        return tuple(s for s in self.all_series if s.quantity != "fill")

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
        fills = {s.instrument: s for s in self.all_series if s.quantity == "fill"}
        if instrument is not None:
            name = self._known(instrument)
            if (name := self.shared_fill.get(name, name)) in fills:
                # The clean table has rows named `fill` for the times that no instrument was read.
                rest = () if self.shared_fill else ("fill",)
                fills = {key: fills[key] for key in (name, *rest) if key in fills}
            elif self.shared_fill:  # the fills are those of other sheets
                return None
        if len(fills) < 2:
            return next(iter(fills.values()), None)
        pairs = [np.column_stack([s.time_s, s.values]) for s in fills.values()]
        time, height = np.unique(np.concatenate(pairs), axis=0).T
        if (np.diff(time) == 0).any():
            cause = "the fill differs between " + ", ".join(list(fills)[:8]) + "; choose one"
            raise InputError(cause, instrument, self.source)
        return Series("fill", "fill", time, height)

    def to_frame(self) -> pd.DataFrame:
        """One row per instrument and time. Fill read when no instrument was has its own rows."""
        parts: dict[str, dict[str, Series]] = {}
        for series in self.all_series:
            parts.setdefault(series.instrument, {})[series.quantity] = series
        tables = {name: _side_by_side(found) for name, found in parts.items()}
        for shared in set(self.shared_fill.values()):
            fill = tables[shared]
            shown = np.zeros(len(fill["time_s"]), bool)
            for table in (tables[n] for n, used in self.shared_fill.items() if used == shared):
                at = np.searchsorted(fill["time_s"], table["time_s"]).clip(max=len(shown) - 1)
                same = fill["time_s"][at] == table["time_s"]
                table["fill_m"] = np.where(same, fill["fill_m"][at], np.nan)
                shown[at[same]] = True
            tables[shared] = {name: values[~shown] for name, values in fill.items()}
        data = {name: np.concatenate([t[name] for t in tables.values()]) for name in HEADER[2:]}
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
