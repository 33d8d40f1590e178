"""What a forecast is asked to date: a settlement, a share of the final one, or what remains."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from cellmodel.errors import InputError, excerpt, option
from cellmodel.inputs import units
from cellmodel.inputs.signals import Array


@dataclass(frozen=True)
class Target:
    """The settlement `share` × final + `offset`, in m."""

    label: str
    share: float
    offset: float

    def level(self, final: float) -> float:
        return self.share * final + self.offset

    def reached(self, times: Array, settlement: Array, final: float) -> float:
        """When a curve first reaches it, in seconds; infinite if it never does."""
        level = self.level(final)
        if not (past := settlement >= level).any():
            return np.inf
        if not (i := int(past.argmax())):
            return float(times[0])
        near = slice(max(i - 2, 0), i + 2)
        fine = np.linspace(times[i - 1], times[i], 201)
        curve = PchipInterpolator(times[near], settlement[near])(fine)
        return float(np.interp(level, curve, fine))


def read_targets(texts: Sequence[str]) -> tuple[Target, ...]:
    """`"300 mm"`, `"90 %"` or `"25 mm remaining"`; 90 % if none is given."""
    return tuple(dict.fromkeys(_target(" ".join(str(text).split())) for text in texts or ["90 %"]))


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
