"""What was assumed, and what it costs."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from cellmodel.inputs import keys
from cellmodel.inputs.assumption import Assumption, Cost, Costs
from cellmodel.inputs.case import Case
from cellmodel.inputs.units import Quantity
from cellmodel.wording import amount, number, unit
from stonecol_io.reports.blocks import Chapter
from stonecol_io.reports.tables import Table

_LEADING = 5  # on the first page
_SLIGHT = 0.005  # of the answer


def costs_table(costs: Costs, most: int | None = _LEADING) -> list[Table]:
    """Of answers that are settlements: those that move them `most`, or with None all."""
    each = [x for x in costs.each if most is None or costs.effect(x) > _SLIGHT][:most]
    if not each:
        return []
    shown = unit("settlement")

    def ends(cost: Cost, label: str) -> str:
        answers: Sequence[Mapping[str, float] | None] = cost.low, cost.high
        return " to ".join(shown.number(x[label], 3) if x else "no answer" for x in answers)

    rows = [
        [*described(cost.assumptions), *(ends(cost, label) for label in costs.answer)]
        for cost in each
    ]
    rows.insert(0, ["All as assumed", "", "", *(shown.number(x, 3) for x in costs.answer.values())])
    header = ["assumed", "value", "usual range", *(f"{x}\n{shown.label}" for x in costs.answer)]
    by = f", by the {costs.model} model" if costs.model else ""
    caption = f"The cell's settlement with each assumed value at the ends of its range{by}."
    return [Table(header, rows, caption, labels=3)]


def assumed_chapter(case: Case, costs: Costs | None = None) -> Chapter:
    """Every default that the case used."""
    by_key = sorted(case.assumptions, key=lambda x: keys.unindexed(x.key))
    rows = [described([*group]) for _, group in groupby(by_key, lambda x: keys.unindexed(x.key))]
    caption = "The case leaves these keys out. Give them to replace what is assumed."
    listed = [Table(["assumed", "value", "usual range"], rows, caption, labels=3)] if rows else []
    return Chapter("What was assumed", [*listed, *(costs_table(costs, None) if costs else [])])


def described(group: Sequence[Assumption]) -> list[str]:
    """The key, the value and the range, of one key in any number of layers."""
    first = group[0]
    key = first.key if len(group) == 1 else keys.unindexed(first.key)
    values = dict.fromkeys(_value(x.key, x.value) for x in group)
    ranges = dict.fromkeys(f"{_value(x.key, x.low)} to {_value(x.key, x.high)}" for x in group)
    value, usual = (next(iter(x)) if len(x) == 1 else "by layer" for x in (values, ranges))
    return [key, value, "" if first.low is None else usual]


def _value(key: str, value: Any) -> str:
    if isinstance(value, Quantity):
        return amount(value, "modulus" if key.endswith((".E", ".M")) else value.kind)
    if isinstance(value, tuple | list):
        return " to ".join(_value(key, each) for each in value)
    if not isinstance(value, int | float):
        return str(value)
    if math.isinf(value):
        return "no limit"
    return f"{number(value, 3)}°" if key.endswith("angle") else number(value, 3)
