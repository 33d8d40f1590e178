"""The uncertain inputs: the `range`s of a case's provenance, and the case at their ends."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from cellmodel.errors import InputError
from cellmodel.inputs import keys
from cellmodel.inputs.case import Case
from cellmodel.models.model import Model
from compare.solving.methods import applicable

# These place the readings or choose what is shown; no prediction follows from them.
_NOT_INPUTS = ("site.start", "site.water_table", "site.instruments", "output", "title", "model")


@dataclass(frozen=True, eq=False)
class Range:
    """`ends` are as the case file gives them."""

    key: str
    basis: str
    ends: tuple[Any, Any]

    def __str__(self) -> str:
        return " to ".join(map(written, self.ends))


def written(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(written, value))}]"
    return f"{value:g}" if isinstance(value, float) else str(value)


def stated_ranges(case: Case) -> tuple[list[Range], list[str]]:
    """The ranges, and notes on them. Raises InputError for an end that no case could hold."""
    ranges, notes, plain = [], [], varied(case, {})
    for key, origin in case.provenance.items():
        if origin.range is None:
            continue
        if key.lower().startswith(_NOT_INPUTS):
            notes.append(f"The range of {key} is not in the band, which varies the model alone.")
            continue
        ends = []
        for end in origin.range:
            try:
                ends.append(varied(plain, {key: end}).value(key))
            except InputError as error:
                other = "" if keys.unindexed(error.key or "") == keys.unindexed(key) else error.key
                cause = f"at {written(end)}, {other} {error.cause}" if other else error.cause
                raise InputError(cause, f"provenance.{key}.range", case.source) from None
        notes += _cautions(case, key, ends)
        ranges.append(Range(key, origin.basis, origin.range))
    return ranges, notes


def _cautions(case: Case, key: str, ends: list[Any]) -> list[str]:
    places = keys.places(keys.tables(case), key)
    given: list[Any] = [node.get(at) if isinstance(node, dict) else node[at] for node, at in places]
    if any(value != given[0] for value in given):
        return [
            f"Warning: the range of {key} gives every layer the same value, though they differ; "
            "give each layer its own, as in soil[1]."
        ]
    if all(isinstance(value, float) for value in (given[0], *ends)):
        slack = 1e-3 * abs(given[0])  # for an end that was rounded
        if not min(ends) - slack <= given[0] <= max(ends) + slack:
            return [f"Warning: {key} lies outside its own range; the band covers both."]
    return []


def varied(case: Case, changes: Mapping[str, Any]) -> Case:
    """The case with these values, and with no places that a smaller cell would not hold."""
    output = {"life": case.output.life} if case.output.life else None
    return case.replace({"output": output, "site.instruments": None, "provenance": {}, **changes})


def together(case: Case, model: Model, wanted: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """As many of these values as the model takes at once; the earlier have precedence."""
    kept: dict[str, Any] = {}
    for key, value in wanted:
        try:
            applicable(varied(case, kept | {key: value}), model)
        except InputError:
            continue
        kept[key] = value
    return kept
