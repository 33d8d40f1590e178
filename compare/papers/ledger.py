"""The ledger: what a paper's text states about its results, against what we compute.

`data/ledger/NAME.toml` has a `source` and one table for each claim, named as its measure is:

    [column-pressure]
    section = "3.4"
    claim = "Pressure in the column at 200 s"
    wording = "almost"          # a key of `WORDINGS`
    stated = "7"                # as text, to keep its digits; only where the wording is a number
    unit = "kPa"

A known disagreement adds `known = { computed = ["2.41"], why = "..." }`. A claim that cannot be
computed has `untestable = "the reason"` in place of a wording, and no measure.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from importlib.resources import files
from itertools import pairwise
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, model_validator

from cellmodel.inputs.casefile import parse_toml

# One rule turns a paper's wording into a test. No row has a tolerance of its own.

ABOUT = 0.10
ALMOST = 0.05
NEGLIGIBLE = 5.0  # % of the scale that the row names
SAME = 1.0
STEP = 1e-3  # a trend's least step, relative, so that numerical error is never a trend


@dataclass(frozen=True)
class Wording:
    """`accepts` gives the range allowed around the stated text, for a value or for each step."""

    words: str
    rule: str
    kind: Literal["number", "gap", "trend"]
    accepts: Callable[[str], tuple[float, float]]
    strict: bool = False  # the ends of the range are outside it

    def holds(self, stated: str, values: Sequence[float]) -> bool:
        low, high = self.accepts(stated)
        if self.kind == "trend":
            values = [(b - a) / (max(abs(a), abs(b)) or 1.0) for a, b in pairwise(values)]
        if self.strict and any(value in (low, high) for value in values):
            return False
        return bool(values) and all(low <= value <= high for value in values)


def last_digit(text: str) -> float:
    """The place value of the last digit written: 0.01 for "0.32", 1 for "40", 1e5 for "5e5"."""
    return 10.0 ** int(Decimal(text).as_tuple().exponent)


def _around(share: float, digits: float) -> Callable[[str], tuple[float, float]]:
    def accepts(text: str) -> tuple[float, float]:
        value = float(text)
        margin = max(share * abs(value), digits * last_digit(text))
        return value - margin, value + margin

    return accepts


def _range(text: str) -> tuple[float, float]:
    low, high = text.split(" to ")
    return float(low) - last_digit(low) / 2, float(high) + last_digit(high) / 2


_INF = float("inf")
WORDINGS = {
    "rounded": Wording("a bare number", "half of the last digit", "number", _around(0, 0.5)),
    "about": Wording(
        "about, approximately, roughly",
        f"{ABOUT * 100:g} %, or half of the last digit if that is more",
        "number",
        _around(ABOUT, 0.5),
    ),
    "almost": Wording("almost, nearly", f"{ALMOST * 100:g} %", "number", _around(ALMOST, 0)),
    "between": Wording("a range", "inside it, to half of the last digit", "number", _range),
    "above": Wording("more than", "above it", "number", lambda t: (float(t), _INF), strict=True),
    "below": Wording("less than", "below it", "number", lambda t: (-_INF, float(t)), strict=True),
    "same": Wording("the same, equal", f"a gap of {SAME:g} % at most", "gap", lambda _: (0, SAME)),
    "negligible": Wording(
        "negligible, almost the same, similar, agrees well",
        f"a gap of {NEGLIGIBLE:g} % at most",
        "gap",
        lambda _: (0, NEGLIGIBLE),
    ),
    "substantial": Wording(
        "significant, considerable",
        f"a gap of {NEGLIGIBLE:g} % at least",
        "gap",
        lambda _: (NEGLIGIBLE, _INF),
    ),
    "rises": Wording(
        "larger, later",
        f"each step up by {STEP * 100:g} % or more",
        "trend",
        lambda _: (STEP, _INF),
    ),
    "falls": Wording(
        "smaller, sooner",
        f"each step down by {STEP * 100:g} % or more",
        "trend",
        lambda _: (-_INF, -STEP),
    ),
}


Status = Literal["reproduced", "known disagreement", "not testable", "not reproduced"]
STATUSES: tuple[Status, ...] = (
    "reproduced", "known disagreement", "not testable", "not reproduced",
)  # fmt: skip
DRIFT = 0.01  # of a pinned value, or one unit of its last digit if that is more


class Known(BaseModel):
    """Why we disagree, and the values that we computed when that was written."""

    model_config = ConfigDict(frozen=True, extra="forbid")
    computed: tuple[str, ...]
    why: str

    def pins(self, values: tuple[float, ...]) -> bool:
        return len(values) == len(self.computed) and all(
            abs(value - float(pin)) <= max(DRIFT * abs(float(pin)), last_digit(pin))
            for value, pin in zip(values, self.computed, strict=True)
        )


class Claim(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")
    id: str
    source: str
    section: str
    claim: str
    wording: str = ""
    stated: str = ""
    unit: str = ""
    known: Known | None = None
    untestable: str = ""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.untestable:
            if self.wording or self.known:
                raise ValueError(f"{self.id} is untestable, so it takes no wording")
        elif self.wording not in WORDINGS:
            raise ValueError(f"{self.id} needs a wording from {', '.join(WORDINGS)}")
        elif bool(self.stated) != (WORDINGS[self.wording].kind == "number"):
            raise ValueError(f"{self.id} must have `stated` if and only if it states a number")
        return self


@dataclass(frozen=True)
class Entry:
    """A claim with what we compute: one value, or those along a trend."""

    claim: Claim
    computed: tuple[float, ...] = ()

    @property
    def holds(self) -> bool:
        return WORDINGS[self.claim.wording].holds(self.claim.stated, self.computed)

    @property
    def status(self) -> Status:
        if self.claim.untestable:
            return "not testable"
        if known := self.claim.known:
            unchanged = known.pins(self.computed) and not self.holds
            return "known disagreement" if unchanged else "not reproduced"
        return "reproduced" if self.holds else "not reproduced"

    @property
    def explanation(self) -> str:
        known = self.claim.known
        if known and self.status == "not reproduced":
            return f"Recorded as a disagreement at {', '.join(known.computed)}; that has changed."
        return known.why if known else self.claim.untestable


def read_ledger(name: str) -> list[Claim]:
    text = (files("stonecol_data") / "ledger" / f"{name}.toml").read_text(encoding="utf-8")
    rows = parse_toml(text, f"ledger/{name}.toml")
    source = rows.pop("source")
    return [Claim.model_validate({"id": key, "source": source} | row) for key, row in rows.items()]
