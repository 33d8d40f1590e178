"""What a design is asked, read from plain numbers or strings with units."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellmodel.errors import InputError, option
from cellmodel.inputs import units
from cellmodel.inputs.case import Case
from cellmodel.results.sampling import in_range

USUAL_DEGREE, USUAL_SAFETY = 0.9, 1.3


@dataclass(frozen=True)
class Target:
    """A degree of consolidation to reach by handover, and a settlement in m to leave after it."""

    degree: float | None = None
    remaining: float | None = None


@dataclass(frozen=True)
class Question:
    """The arguments of `design` in s, m and kPa. None marks one that was not given."""

    degree: float | None
    by: float | None
    remaining: float | None
    surcharge: float | None
    removal: float | None
    safety: float | None
    region: str
    level: bool

    @property
    def timed_degree(self) -> float:
        """The degree of consolidation whose time is given."""
        return self.degree or USUAL_DEGREE

    @property
    def target(self) -> Target:
        """Beside a remaining settlement, a degree is demanded only if it is given."""
        return Target(self.degree if self.remaining else self.timed_degree, self.remaining)


def read_question(case: Case, **given: Any) -> Question:
    """Checks each argument, and that they fit together and fit the case."""
    asked = Question(
        degree=_degree(given["degree"]),
        by=positive(given["by"], "time", "by"),
        remaining=positive(given["remaining"], "length", "remaining"),
        surcharge=_surcharge(given["surcharge"], case),
        removal=positive(given["removal"], "time", "removal"),
        safety=_safety(given["safety"]),
        region=given["region"],
        level=bool(given["level"]),
    )
    if asked.remaining and not asked.by:
        cause = f"needs the day after which it counts; give {option('by')} as well"
        raise InputError(cause, option("remaining"))
    if asked.removal and not (asked.by and (asked.remaining or asked.surcharge)):
        needs = f"{option('by')}, and {option('remaining')} or {option('surcharge')}"
        raise InputError(f"is the day a surcharge is off, so it needs {needs}", option("removal"))
    if asked.removal and asked.by and asked.removal > asked.by:
        cause = f"is after {option('by')}, but a surcharge must be off by handover"
        raise InputError(cause, option("removal"))
    if asked.region not in ("mean", "soil"):
        raise InputError("must be mean or soil", option("region"))
    if not asked.level and case.load.fill and case.load.fill.levels:
        cause = "are always made up for settlement; to design a thickness, give load.fill.history"
        raise InputError(cause, "load.fill.levels", case.source)
    if not (case.history.final > 0 or case.suction.peak or case.water_changes):
        raise InputError("a design needs a load that stays in place", "load", case.source)
    return asked


def positive(given: float | str | None, kind: str, keyword: str) -> float | None:
    if (value := _one_value(given, kind, keyword)) == 0:
        raise InputError("must be greater than zero", option(keyword))
    return value


def _one_value(given: float | str | None, kind: str, keyword: str) -> float | None:
    if given is None:
        return None
    if (values := in_range(given, kind, option(keyword), np.inf)).ndim:
        raise InputError("must be one value", option(keyword))
    return float(values)


def _degree(given: float | str | None) -> float | None:
    """0.9, 90 or "90 %". A bare 1 could be 1 % or all of it, and is refused."""
    if given is None:
        return None
    percent = isinstance(given, str) and given.strip().endswith("%")
    value = _number(given.strip().removesuffix("%") if isinstance(given, str) else given, "degree")
    value = value / 100 if percent or value > 1 else value
    if not 0.001 <= value <= 0.999:
        raise InputError("must be from 0.1 % to 99.9 %, written as 0.9 or 90%", option("degree"))
    return value


def _surcharge(given: float | str | None, case: Case) -> float | None:
    """A pressure, or a thickness of the case's fill."""
    if given in (0, "0"):
        return 0.0
    thick = False
    with suppress(ValueError):
        thick = isinstance(given, str) and units.quantity(given, "length") is not None
    if not thick:
        return _one_value(given, "pressure", "surcharge")
    if not case.load.fill:
        cause = "is a thickness, but the case has no load.fill to give its weight; give a pressure"
        raise InputError(cause, option("surcharge"))
    return (_one_value(given, "length", "surcharge") or 0.0) * case.load.fill.unit_weight


def _safety(given: float | str | None) -> float | None:
    if given is None:
        return None
    if (value := _number(given, "safety")) and not 1 <= value <= 10:
        raise InputError("must be from 1 to 10, such as 1.3, or 0 for none", option("safety"))
    return value


def _number(given: float | str, keyword: str) -> float:
    try:
        return units.number(given)
    except ValueError as error:
        raise InputError(str(error), option(keyword)) from None
