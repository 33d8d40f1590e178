"""The factors by which engineers fit real ground, each on every layer at once."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from cellmodel.errors import InputError
from cellmodel.inputs import keys, units
from cellmodel.inputs.case import Case
from cellmodel.inputs.numerals import split_number
from cellmodel.inputs.profile import Soil
from cellmodel.inputs.units import Quantity
from stonecol.practice.forecast.parameter import Multiplier, Term


class Kind(NamedTuple):
    keys: tuple[str, ...]
    likely: float  # with no range in the case, 95 % of the prior is within this factor
    most: float  # and the bounds are at this one


KINDS = {
    "compression": Kind(
        ("Cc", "compression_ratio", "Cr", "recompression_ratio", "mv", "M", "E"), 2.0, 6.0
    ),
    "recompression": Kind(("Cr", "recompression_ratio"), 2.5, 8.0),
    "creep": Kind(("Calpha", "creep_ratio"), 2.5, 8.0),
    "preconsolidation": Kind(("OCR", "POP"), 3.0, 10.0),
    "rate": Kind(("kh", "ch", "kv", "cv"), 10.0, 300.0),
}
USUAL = ("compression", "creep", "preconsolidation", "rate")


def multiplier(word: str, case: Case, taken: Collection[str]) -> Multiplier:
    """`taken` are the keys, in lower case, that other parameters set; they are left to those."""
    kind, terms, ranges, weights = KINDS[word], {}, [], []
    for key, soil, term in _terms(word, case):
        if {key.lower(), keys.unindexed(key).lower()} & set(taken):
            continue
        terms[key] = term
        if stated := _stated_range(key, term, case):
            ranges.append(np.log(np.clip(stated, 1 / kind.most, kind.most)))
            weights.append(soil.thickness)
    if not terms:
        wanted = "POP or an OCR above 1" if "OCR" in kind.keys else " or ".join(kind.keys[:2])
        raise InputError(f"has nothing to multiply; no layer has {wanted} left to fit")
    low, high, reach = 1 / kind.most, kind.most, math.log(kind.likely)
    if ranges and np.ptp(ends := np.average(ranges, axis=0, weights=weights)) > 0:
        (low, high), reach = np.exp(ends).tolist(), float(np.abs(ends).max())
    start = min(max(1.0, low), high)
    return Multiplier(word, dict.fromkeys(terms, 1.0), start, low, high, reach=reach, terms=terms)


def applies(word: str, case: Case) -> bool:
    return any(_terms(word, case))


def _terms(word: str, case: Case) -> Iterator[tuple[str, Soil, Term]]:
    for i, soil in enumerate(case.soil, 1):
        for name in KINDS[word].keys:
            value, offset = getattr(soil, name), float(name == "OCR")
            if value and value > offset:
                unit = split_number(value.text)[1] if isinstance(value, Quantity) else ""
                size = units.factor(unit, value.kind) if unit else 1.0
                power = -1 if name in ("M", "E") else 1
                yield f"soil[{i}].{name}", soil, Term(offset, value / size - offset, power, unit)


def _stated_range(key: str, term: Term, case: Case) -> list[float] | None:
    """The factors that take a key to the ends of its range in `[provenance]`."""
    origin, value = case.origin(key), case.value(key)
    named = {key.lower(), keys.unindexed(key).lower()} & {k.lower() for k in case.provenance}
    if not (named and origin and origin.range):
        return None
    kind = value.kind if isinstance(value, Quantity) else None
    ends = (units.quantity(end, kind) if kind else units.number(end) for end in origin.range)
    shares = (max((end - term.offset) / (value - term.offset), 1e-9) for end in ends)
    return sorted(float(share**term.power) for share in shares)
