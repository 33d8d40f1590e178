"""What a forecast is asked: its cut-off, its targets and the stages that are planned."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import Any, Self

import numpy as np

from cellmodel.errors import InputError, excerpt, option
from cellmodel.inputs import units
from cellmodel.inputs.loading import ATMOSPHERE
from cellmodel.inputs.site import moment
from cellmodel.inputs.units import DAY, YEAR
from compare.field.instruments import Calendar
from compare.field.instruments.loading import FILL_WEIGHT, Loading
from compare.field.instruments.matching import as_list

When = str | date | datetime
_HIGHEST = 100.0  # m


@dataclass(frozen=True)
class Target:
    """The settlement `share` × final + `offset`, in m."""

    label: str
    share: float
    offset: float

    def level(self, final: Any) -> Any:
        return self.share * final + self.offset


@dataclass(frozen=True)
class Stage:
    """Fill or suction brought to `height` (m of fill), or changed by it, between two times (s)."""

    text: str
    start_s: float
    end_s: float
    height: float
    relative: bool
    suction: bool


@dataclass(frozen=True, eq=False)
class Request:
    """Times are in s. `options` are the choices as given, by the names of their flags."""

    calendar: Calendar
    options: Mapping[str, Any]
    until_s: float  # infinite if no reading is held back
    targets: tuple[Target, ...]
    stages: tuple[Stage, ...]
    steady_from_s: float | None
    interval_s: float | None
    life_s: float | None

    @classmethod
    def of(cls, calendar: Calendar, **given: Any) -> Self:
        options = {
            name.replace("_", "-"): as_list(value) if name in ("target", "only", "stage") else value
            for name, value in given.items()
        }

        def seconds(keyword: str) -> float | None:
            when = given.get(keyword)
            return None if when is None else calendar.seconds(when, option(keyword))

        texts = (" ".join(str(text).split()) for text in options["target"] or ["90 %"])
        return cls(
            calendar,
            options,
            _cut_off(given["until"], calendar),
            tuple(dict.fromkeys(map(_target, texts))),
            _stages(options.get("stage", ()), calendar),
            seconds("steady_from"),
            _interval(given["interval"]),
            seconds("life"),
        )


def _cut_off(until: When | None, calendar: Calendar) -> float:
    """A date with no time of day takes in the whole day."""
    if until is None:
        return np.inf
    seconds = calendar.seconds(until, option("until"))
    if isinstance(moment(until), str) and len(str(until).strip()) <= 10:
        seconds += DAY - 1e-3
    if seconds < 0:
        raise InputError(f"is before the start, {calendar.label(0)}", option("until"))
    return seconds


def _interval(given: str | None) -> float | None:
    try:
        if given is not None and (seconds := units.quantity(given, "time")) <= 0:
            raise ValueError("must be greater than zero")
    except ValueError as error:
        raise InputError(str(error), option("interval")) from None
    return None if given is None else float(seconds)


def _target(text: str) -> Target:
    amount, remaining = re.subn(r"(?i)\s*remaining$", "", text)
    try:
        if amount.endswith("%"):
            if not 0 < (share := units.number(amount[:-1].strip()) / 100) < 1:
                raise ValueError("a percentage must be above 0 and below 100")
            return Target(text, 1 - share if remaining else share, 0.0)
        if (length := float(units.quantity(amount, "length"))) <= 0:
            raise ValueError(f"{excerpt(text)} must be greater than zero")
    except ValueError as error:
        cause = f"{error}; a target is like '300 mm', '90 %' or '25 mm remaining'"
        raise InputError(cause, option("targets")) from None
    return Target(text, 1.0, -length) if remaining else Target(text, 0.0, length)


def _stages(texts: Iterable[str], calendar: Calendar) -> tuple[Stage, ...]:
    stages = (_stage(str(text), calendar) for text in texts)
    ordered = sorted(stages, key=lambda stage: (stage.suction, stage.start_s))
    for before, after in pairwise(ordered):
        clash = after.start_s < before.end_s or after.start_s == before.start_s
        if clash and before.suction == after.suction:
            cause = f"{excerpt(after.text)} overlaps {excerpt(before.text)}"
            raise InputError(cause, option("stages"))
    return tuple(ordered)


def _stage(text: str, calendar: Calendar) -> Stage:
    when, equals, amount = (part.strip() for part in text.partition("="))
    try:
        if not equals or when.count("..") > 1:
            raise ValueError("should look like '2025-03-01=6 m' or '200 d..230 d=+1.5 m'")
        height, suction = _amount(amount)
        times = [calendar.seconds(part.strip(), option("stages")) for part in when.split("..")]
        if times[-1] < times[0]:
            raise ValueError("ends before it starts")
        if abs(height) > _HIGHEST or times[-1] > 100 * YEAR:
            raise ValueError(f"is beyond {_HIGHEST:g} m of fill or a hundred years")
    except ValueError as error:
        raise InputError(f"{excerpt(text)}: {error}", option("stages")) from None
    return Stage(text, times[0], times[-1], height, amount.startswith(("+", "-")), suction)


def _amount(text: str) -> tuple[float, bool]:
    """As a height of fill, and whether it is a suction."""
    try:
        suction = units.quantity(text, "pressure")
    except ValueError:
        return float(units.quantity(text, "length")), False
    if abs(suction) > ATMOSPHERE:
        raise ValueError("a pressure is a suction, which cannot be above an atmosphere")
    return suction / FILL_WEIGHT, True


def with_stages(loading: Loading | None, stages: Sequence[Stage]) -> Loading | None:
    """The stages take the place of whatever it holds from the first of them on."""
    for stage in stages:
        held = (loading or Loading.of([stage.start_s], [0.0])).held_from(stage.start_s)
        there = held.height[-1]
        if (height := stage.height + there if stage.relative else stage.height) < -1e-9:
            amount = f"{there * FILL_WEIGHT:.3g} kPa" if stage.suction else f"{there:.3g} m"
            cause = f"{excerpt(stage.text)} takes off more than the {amount} there"
            raise InputError(cause, option("stages"))
        loading = held.then([stage.end_s], [max(height, 0.0)])
    return loading
