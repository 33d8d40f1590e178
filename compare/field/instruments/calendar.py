"""Dates against the time axis of the load."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from cellmodel.errors import InputError, option
from cellmodel.inputs.site import iso_date, moment
from cellmodel.inputs.units import DAY
from cellmodel.wording import number


@dataclass(frozen=True)
class Calendar:
    """`start` is the date of time zero; None where the readings have only elapsed times."""

    start: datetime | None

    def seconds(self, given: object, key: str) -> float:
        """A date, or a time such as "30 d", in seconds from the start."""
        try:
            when = moment(given)
        except ValueError as error:
            raise InputError(str(error), key) from None
        if not isinstance(when, str):
            return float(when)
        if self.start is None:
            advice = f'give {option("start")}, or a time such as "30 d"'
            raise InputError(f"is a date, but the readings have none; {advice}", key)
        return (datetime.fromisoformat(when) - self.start).total_seconds()

    def date(self, seconds: float) -> str | None:
        """The date and any time of day as ISO text; None if there is none."""
        if self.start is None or not math.isfinite(seconds):
            return None
        try:
            return iso_date(self.start + timedelta(seconds=round(seconds)))
        except OverflowError:
            return None

    def label(self, seconds: float) -> str:
        """The day, for people: its date if it has one."""
        date = self.date(seconds)
        return date[:10] if date else f"day {number(seconds / DAY)}"

    @property
    def axis(self) -> str:
        return f"Days from {self.label(0)}" if self.start else "Time (days)"
