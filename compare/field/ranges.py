"""The uncertain inputs: the `range`s of a case's provenance, and the case at their ends."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from cellmodel.errors import InputError
from cellmodel.inputs import keys
from cellmodel.inputs.case import Case
from cellmodel.notes import Note, notice, warning

# These place the readings or choose what is shown; no prediction follows from them.
_NOT_INPUTS = ("site.start", "site.water_table", "site.instruments", "output", "title", "model")


@dataclass(frozen=True, eq=False)
class Range:
    """`ends` are as the case file gives them.

    relative: two keys of a layer. In every layer the first is then an end times the second, and
        `key` is only a name.
    """

    key: str
    ends: tuple[Any, Any]
    relative: tuple[str, str] | None = None

    def __str__(self) -> str:
        return " to ".join(map(written, self.ends))


def written(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(written, value))}]"
    return f"{value:g}" if isinstance(value, float) else str(value)


def stated_ranges(case: Case) -> tuple[list[Range], list[Note]]:
    """The ranges, and notes on them. Raises InputError for an end that no case could hold."""
    ranges, notes, plain = [], list[Note](), varied(case, {})
    for key, origin in case.provenance.items():
        if origin.range is None:
            continue
        if key.lower().startswith(_NOT_INPUTS):
            text = "The range of {keys} is not in the band, which varies the model alone."
            notes.append(notice("range left out", text, key))
            continue
        ends = []
        for end in origin.range:
            try:
                ends.append(plain.replace({key: end}).value(key))
            except InputError as error:
                other = "" if keys.unindexed(error.key or "") == keys.unindexed(key) else error.key
                cause = f"at {written(end)}, {other} {error.cause}" if other else error.cause
                raise InputError(cause, f"provenance.{key}.range", case.source) from None
        notes += _cautions(case, key, ends)
        ranges.append(Range(key, origin.range))
    return ranges, notes


def _cautions(case: Case, key: str, ends: list[Any]) -> Iterator[Note]:
    places = keys.places(keys.tables(case), key)
    given: list[Any] = [node.get(at) if isinstance(node, dict) else node[at] for node, at in places]
    if any(value != given[0] for value in given):
        yield warning(
            "one range for all layers",
            "The range of {keys} gives every layer the same value, though they differ; give each "
            "layer its own, as in soil[1].",
            key,
        )
    elif all(isinstance(value, float) for value in (given[0], *ends)):
        slack = 1e-3 * abs(given[0])  # for an end that was rounded
        if not min(ends) - slack <= given[0] <= max(ends) + slack:
            text = "{keys} lies outside its own range; the band covers both."
            yield warning("outside its range", text, key)


def varied(case: Case, values: Mapping[Range, Any]) -> Case:
    """The case with these values, and with no places that a smaller cell would not hold."""
    output = {"life": case.output.life} if case.output.life else None
    changes = {r.key: value for r, value in values.items() if not r.relative}
    case = case.replace({"output": output, "site.instruments": None, "provenance": {}, **changes})
    return with_ratios(case, values)


def with_ratios(case: Case, values: Mapping[Range, Any]) -> Case:
    """Sets those that are relative. A key is set before any that is a multiple of it."""
    ratios = {r.relative: value for r, value in values.items() if r.relative}
    changed = {key for key, _ in ratios}
    for key, times in sorted(ratios, key=lambda pair: pair[1] in changed):
        layers = {f"soil[{i}].{key}": getattr(x, times) for i, x in enumerate(case.soil, 1)}
        case = case.replace({name: ratios[key, times] * x for name, x in layers.items()})
    return case
