"""The height of fill over a plate: as recorded, as planned, or as a case's load."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cellmodel.errors import InputError, excerpt, option
from cellmodel.inputs import units
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from compare.field.instruments.calendar import Calendar
from stonecol_io.monitoring import Series

FILL_WEIGHT = 19.0  # kN/m3; turns a case's load into a height
DRIFT = 0.03  # of the greatest height: surveys of a level fill differ by this much
_MOST_KNOTS = 60
_HIGHEST = 100.0  # m


@dataclass(frozen=True)
class Stage:
    """Fill brought to `height` (m), or changed by it, between two times (s)."""

    text: str
    start_s: float
    end_s: float
    height: float
    relative: bool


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
        for i in range(1, len(time)):
            time[i] = max(time[i], time[i - 1] + 1.0)
        return cls(time, np.array(height, dtype=float), np.zeros(len(time), bool))

    def at(self, time_s: Array | float) -> Array:
        return np.asarray(np.interp(time_s, self.time_s, self.height))

    def at_latest(self, time_s: Array) -> Array:
        """The height if each lift was placed just before the survey that first shows it."""
        after = np.searchsorted(self.time_s, time_s, "right")
        waiting = np.append(self.surveyed, False)[after]
        return np.where(waiting, self.height[(after - 1).clip(min=0)], self.at(time_s))

    def held_from(self, now_s: float) -> "Loading":
        """With no change after this time."""
        past = self.time_s < now_s
        time, height = np.append(self.time_s[past], now_s), self.height[past]
        next_one = np.append(self.surveyed, False)[past.sum()]
        return Loading(
            time, np.append(height, self.at(now_s)), np.append(self.surveyed[past], next_one)
        )

    def corners(self, start_s: float, end_s: float) -> Array:
        """The times between these two that best keep its shape, and are few enough to step by."""
        time = self.time_s[(self.time_s > start_s) & (self.time_s < end_s)]
        time = np.concatenate([[start_s], time, [end_s]])
        height, kept = self.at(time), [0, len(time) - 1]
        while len(kept) < _MOST_KNOTS:
            off = np.abs(height - np.interp(time, time[kept], height[kept]))
            if off.max() <= 0.003 * height.max():
                break
            kept = sorted([*kept, int(off.argmax())])
        return np.asarray(time[kept])

    def last_change_s(self) -> float:
        """When it came to its last height, give or take the drift of a survey."""
        away = np.abs(self.height - self.height[-1]) > DRIFT * self.height.max()
        return float(self.time_s[np.flatnonzero(away).max(initial=-1) + 1])

    def with_stages(self, stages: Sequence[Stage]) -> "Loading":
        """The stages take the place of whatever it holds from the first of them on."""
        loading = self
        for stage in stages:
            held = loading.held_from(stage.start_s)
            height = stage.height + stage.relative * held.height[-1]
            if height < 0:
                cause = (
                    f"{excerpt(stage.text)} takes off more than the {held.height[-1]:.3g} m there"
                )
                raise InputError(cause, option("stages"))
            time = np.append(held.time_s, max(stage.end_s, stage.start_s + 1.0))
            loading = Loading(time, np.append(held.height, height), np.append(held.surveyed, False))
        return loading


def recorded(fill: Series) -> Loading:
    """A record of fill, less any single survey far to one side of both its neighbours.

    A thickness overstates the load on the ground by the buoyancy of what has sunk, and a level
    understates it by about as much, so either is taken as it stands.
    """
    height = np.array(fill.values)
    if len(height) > 2:
        middle = np.median([height[:-2], height[1:-1], height[2:]], axis=0)
        gaps = np.diff(fill.time_s)
        brief = gaps[1:] <= 2 * np.median(gaps)
        # A record of the changes alone has no level stretches, and its peak is a real surcharge.
        dense = np.mean(np.abs(np.diff(height)) <= DRIFT * np.ptp(height)) > 0.3
        height[1:-1] = np.where(brief & dense, middle, height[1:-1])
    known = Loading.of(fill.time_s, height - min(height.min(), 0.0))
    return Loading(known.time_s, known.height, np.arange(len(height)) > 0)


def of_case(case: Case) -> Loading:
    """The case's load and suction, without any cycle, as a height of fill."""
    load, suction = case.replace({"load.cycle": None}).history, case.suction
    knots = np.union1d(load.knots, suction.knots)
    sides = [load.before(knots) + suction.before(knots), load.after(knots) + suction.after(knots)]
    return Loading.of(knots.repeat(2), np.maximum(np.ravel(sides, "F"), 0) / FILL_WEIGHT)


def read_stages(texts: Iterable[str], calendar: Calendar) -> tuple[Stage, ...]:
    """Each like `"2025-03-01=6 m"`, `"200 d..230 d=+1.5 m"` or `"400 d=-1 m"`, in order of time."""
    stages = sorted((_stage(str(text), calendar) for text in texts), key=lambda s: s.start_s)
    for before, after in pairwise(stages):
        if after.start_s < before.end_s or after.start_s == before.start_s:
            cause = f"{excerpt(after.text)} overlaps {excerpt(before.text)}"
            raise InputError(cause, option("stages"))
    return tuple(stages)


def _stage(text: str, calendar: Calendar) -> Stage:
    when, equals, amount = (part.strip() for part in text.partition("="))
    try:
        if not equals or when.count("..") > 1:
            raise ValueError("should look like '2025-03-01=6 m' or '200 d..230 d=+1.5 m'")
        height = float(units.quantity(amount, "length"))
        times = [calendar.seconds(part.strip(), option("stages")) for part in when.split("..")]
        if times[-1] < times[0]:
            raise ValueError("ends before it starts")
        if abs(height) > _HIGHEST or times[-1] > 36525 * DAY:
            raise ValueError(f"is beyond {_HIGHEST:g} m of fill or a hundred years")
    except ValueError as error:
        raise InputError(f"{excerpt(text)}: {error}", option("stages")) from None
    return Stage(text, times[0], times[-1], height, amount.startswith(("+", "-")))
