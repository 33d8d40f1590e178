"""The load over a plate as a height of fill: as recorded, as planned, or as a case has it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array, History
from cellmodel.inputs.units import DAY
from compare.field.instruments.track import Track
from stonecol_io.monitoring import Series

FILL_WEIGHT = 19.0  # kN/m3; turns a pressure or a suction into a height
DRIFT = 0.03  # of the greatest height: surveys of a level fill differ by this much
_ROUGHLY = 0.02  # of the greatest height: how closely its corners follow a record
_SLIGHT = 0.012  # of the height: the top of a ramp is trimmed no closer than this


@dataclass(frozen=True, eq=False)
class Loading:
    """Heights in m at increasing times in s, joined by lines and held at both ends.

    `surveyed` marks the heights that were reached at some unknown time since the one before.
    """

    time_s: Array
    height: Array
    surveyed: NDArray[np.bool_]

    @classmethod
    def of(cls, time_s: Sequence[float] | Array, height: Sequence[float] | Array) -> Self:
        """A known history. A repeated time is a jump, which is given a second."""
        time = np.array(time_s, dtype=float)
        for i in np.flatnonzero(np.diff(time) < 1.0):
            while i + 1 < len(time) and time[i + 1] < time[i] + 1.0:
                time[i + 1], i = time[i] + 1.0, i + 1
        return cls(time, np.array(height, dtype=float), np.zeros(len(time), bool))

    @classmethod
    def recorded(cls, series: Series) -> Self:
        """A record of fill or suction, less any one survey far to a side of both its neighbours."""
        height = np.array(series.values)
        if len(height) > 2:
            middle = np.median([height[:-2], height[1:-1], height[2:]], axis=0)
            gaps = np.diff(series.time_s)
            brief = gaps[1:] <= 2 * np.median(gaps)
            # A record of the changes alone has no level stretches, and its peak is a surcharge.
            dense = np.mean(np.abs(np.diff(height)) <= DRIFT * np.ptp(height)) > 0.3
            height[1:-1] = np.where(brief & dense, middle, height[1:-1])
        if series.quantity == "vacuum":
            height = height.clip(min=0) / FILL_WEIGHT
        known = cls.of(series.time_s, height - min(height.min(), 0.0))
        return replace(known, surveyed=np.arange(len(height)) > 0)

    @classmethod
    def of_case(cls, case: Case) -> Self:
        """The case's load without any cycle, its suction, and any lowering of its water."""
        drive = case.history + case.suction - (case.water.top + case.water.base) * 0.5
        time, pressure = np.array(drive.positive().pairs).T
        if pressure[0]:
            time, pressure = np.append(0.0, time), np.append(0.0, pressure)
        return cls.of(time, pressure / FILL_WEIGHT)

    def __add__(self, other: "Loading") -> "Loading":
        time = np.union1d(self.time_s, other.time_s)
        surveys = np.concatenate([each.time_s[each.surveyed] for each in (self, other)])
        return Loading(time, self.at(time) + other.at(time), np.isin(time, surveys))

    @property
    def drift(self) -> float:
        """The change of height, in m, that counts as none."""
        return DRIFT * float(self.height.max())

    def at(self, time_s: Array | float) -> Array:
        return np.asarray(np.interp(time_s, self.time_s, self.height))

    def at_latest(self, time_s: Array) -> Array:
        """The height if each lift was placed just before the survey that first shows it."""
        after = np.searchsorted(self.time_s, time_s, "right")
        waiting = np.append(self.surveyed, False)[after]
        return np.where(waiting, self.height[(after - 1).clip(min=0)], self.at(time_s))

    def less(self, plan: History) -> Array:
        """Each height less a plan's, with a day's grace since dates often lack a time of day."""
        planned = plan.after(self.time_s + np.array([[-DAY], [0], [DAY]]))
        return self.height - np.clip(self.height, planned.min(axis=0), planned.max(axis=0))

    def held_from(self, now_s: float) -> "Loading":
        """With no change after this time."""
        past = self.time_s < now_s
        time, height = np.append(self.time_s[past], now_s), self.height[past]
        next_one = np.append(self.surveyed, False)[past.sum()]
        return Loading(
            time, np.append(height, self.at(now_s)), np.append(self.surveyed[past], next_one)
        )

    def then(self, time_s: Sequence[float] | Array, height: Sequence[float] | Array) -> "Loading":
        """With planned heights at later times."""
        joined = self.of(np.append(self.time_s, time_s), np.append(self.height, height))
        return replace(joined, surveyed=np.append(self.surveyed, np.zeros(len(time_s), bool)))

    def surcharge(self, now_s: float) -> float:
        """The height that is on at this time and is later to come off."""
        here = float(self.at(now_s))
        return here - float(self.height[self.time_s > now_s].min(initial=here))

    def unloaded(self, now_s: float, by_s: float) -> "Loading":
        """With all that is later to come off taken off between these times, or never placed."""
        time = np.append(by_s, self.time_s[self.time_s > by_s])
        return self.held_from(now_s).then(time, np.minimum.accumulate(self.at(time)[::-1])[::-1])

    def corners(self, start_s: float, end_s: float, within: float = 0.003, most: int = 60) -> Array:
        """Few times between these two that keep its shape `within` a share of its height."""
        time = self.time_s[(self.time_s > start_s) & (self.time_s < end_s)]
        time = np.concatenate([[start_s], time, [end_s]])
        height, kept = self.at(time), [0, len(time) - 1]
        while len(kept) < most:
            off = np.abs(height - np.interp(time, time[kept], height[kept]))
            if off.max() <= within * height.max():
                break
            kept = sorted([*kept, int(off.argmax())])
        return np.asarray(time[kept])

    def last_change_s(self) -> float:
        """When it came to its last height, give or take the drift of a survey."""
        away = np.abs(self.height - self.height[-1]) > self.drift
        return float(self.time_s[np.flatnonzero(away).max(initial=-1) + 1])

    def steady_around(self, now_s: float) -> tuple[float, float]:
        """Since when it has only drifted (infinite if it is changing), and until when it will."""
        past = self.held_from(now_s)
        time, height = past.time_s, past.height
        level = np.median(height[-3:]) if past.surveyed[-1] else height[-1]
        moved = (self.time_s > now_s) & (np.abs(self.height - level) > self.drift)
        end = max(now_s, float(self.time_s[moved.argmax() - 1])) if moved.any() else np.inf
        first = int(np.flatnonzero(np.abs(height - level) > past.drift).max(initial=-1)) + 1
        if not first:
            return -np.inf, end
        if first >= len(time) - 1:
            return np.inf, end
        # The top of a slow ramp lies within the drift, but not within the level's own scatter.
        off = np.abs(height[first:] - np.median(height[first:]))
        first += int(np.argmax(off <= max(4 * np.median(off), _SLIGHT * level)))
        if len(time) - first > 2:
            rate = np.polyfit(time[first:] - time[first], height[first:], 1)[0]
            if rate > 0.5 * np.ptp(height) / np.ptp(time):
                return np.inf, end
        return float(time[first]), end

    def sinking(self, plate: Track) -> float:
        """The share of the plate's settlement by which a resting fill falls: 1 for a level of its
        top, 0 for a thickness, and NaN where the record cannot tell."""
        past = self.time_s <= plate.time_s[-1]
        if past.sum() < 3:
            return np.nan
        known = Loading.of(self.time_s[past], self.height[past] - self.height[past].min())
        sunk = np.interp(known.time_s, plate.time_s, plate.unbroken)
        corners = known.corners(known.time_s[0], known.time_s[-1], within=_ROUGHLY)
        together, spread, moved = 0.0, 0.0, 0.0
        for start, end in pairwise(np.searchsorted(known.time_s, corners)):
            height, down = known.height[start : end + 1], sunk[start : end + 1]
            gone = max(down[-1] - down[0], 0.0)
            if len(down) > 2 and -1.5 * gone - known.drift <= height[-1] - height[0] <= known.drift:
                height, down = height[1:], down[1:] - down[1:].mean()  # a lift may end in the first
                together, spread, moved = (
                    together - height @ down,
                    spread + down @ down,
                    moved + gone,
                )
        return together / spread if spread and moved > known.drift / 2 else np.nan

    def as_thickness(self, plate: Track) -> "Loading":
        """A level sinks with the plate under a steady load, so it has the settlement added back."""
        if not self.sinking(plate) > 0.5:
            return self
        height = self.height + np.interp(self.time_s, plate.time_s, plate.unbroken)
        # Past the plate's last reading, only a fall too quick to be sinking is an unloading.
        for i in np.flatnonzero(self.time_s[1:] > plate.time_s[-1]) + 1:
            if self.height[i - 1] - self.height[i] <= self.drift:
                height[i] = max(height[i], height[i - 1])
        return replace(self, height=height.clip(min=0))
