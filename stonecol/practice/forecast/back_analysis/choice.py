"""From the keys and bounds that a user names, or from none, to parameters."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from cellmodel.errors import InputError, excerpt, option, suggestion
from cellmodel.inputs import keys, units
from cellmodel.inputs.case import Case
from cellmodel.inputs.table import spelling
from cellmodel.inputs.units import YEAR, Quantity
from cellmodel.models.model import Model
from compare.field.instruments.track import SETTLEMENT, Track
from stonecol.practice.forecast.back_analysis.parameters import (
    FLOW,
    MULTIPLIERS,
    Parameter,
    Term,
    multiplied,
    multiplier,
    spread_out,
    stated_range,
    written_unit,
)

Wanted: TypeAlias = str | Iterable[str] | Mapping[str, Sequence[Any] | None] | None
_USUAL = ("compression", "creep", "preconsolidation", "rate")
_IMMEDIATE = "site.immediate_settlement"
_WORDS = {
    "smear": "smear.permeability_ratio",
    "clogging": "column.clogging.core_ratio",
    "stress-ratio": "load.stress_ratio",
    "immediate-settlement": _IMMEDIATE,
}
_NOT_FITTED = r"output|provenance|site\.(?!immediate)|stress_transfer"
_MOST = 8
# By a key's last name: the factor on its value that bounds it, or else the bounds themselves.
_FACTORS = {
    **dict.fromkeys(FLOW, 1000.0),
    **dict.fromkeys(("e", "m", "mv", "discharge_capacity"), 30.0),
    **dict.fromkeys(("lambda", "cr", "recompression_ratio", "calpha", "creep_ratio"), 10.0),
    **dict.fromkeys(("stiffness", "strength", "ck"), 10.0),
    **dict.fromkeys(("cc", "compression_ratio"), 6.0),
    **dict.fromkeys(("e0", "k0"), 2.0),
    **dict.fromkeys(("unit_weight", "effective_unit_weight"), 1.3),
}
_RANGES = {
    "ocr": (1.0, 8.0),
    "pop": (0.0, 200.0),
    "friction_angle": (20.0, 55.0),
    "dilation_angle": (0.0, 20.0),
    "cohesion": (0.0, 50.0),
    "surface_pressure": (0.0, 100.0),
}


def choose_parameters(
    case: Case, model: Model, wanted: Wanted, tracks: Sequence[Track]
) -> tuple[Case, list[Parameter]]:
    """By default the multipliers of real ground; else the soil's permeability and stiffness.

    The case comes back with those of the model's defaults that are to be fitted stated in it.
    """
    settled = [abs(t.values).max() for t in tracks if t.quantity == SETTLEMENT]
    wanted = [wanted] if isinstance(wanted, str) else wanted
    pairs = (
        list(wanted.items()) if isinstance(wanted, Mapping) else [(k, None) for k in wanted or ()]
    )
    pairs = pairs or [(name, None) for name in _usual(case, model, bool(settled))]
    if len(pairs) > _MOST:
        raise InputError(f"{len(pairs)} are named; the limit is {_MOST}", option("parameters"))
    chosen: list[Parameter] = []
    named = [_key(str(name).strip(), case, model) for name, _ in pairs]
    case, usual = _with_defaults(case, model, named)
    for key, (_, bounds) in zip(named, pairs, strict=True):
        try:
            if key in MULTIPLIERS:
                parameter = _multiplier(key, bounds, case, named)
            else:
                parameter = _parameter(key, bounds, case, max(settled, default=0.0), usual)
            _require_usable(parameter, case, model, chosen, bounds is not None)
        except InputError as error:
            other = error.key and error.key.lower() != key.lower()
            cause = f"{error.key}: {error.cause}" if other else error.cause
            raise InputError(cause, option("parameters", key), case.source) from None
        except ValueError as error:
            raise InputError(str(error), option("parameters", key), case.source) from None
        chosen.append(parameter)
    return case, chosen


def _with_defaults(
    case: Case, model: Model, named: Sequence[str]
) -> tuple[Case, dict[str, tuple[Any, Any]]]:
    """With the assumed values of these keys stated, and the usual range of each."""
    wanted = {key.lower() for key in named}
    if "recompression" in wanted:
        wanted |= {"soil.cr", "soil.recompression_ratio"}
    if any(key.startswith("smear.") for key in wanted):
        wanted |= {"smear.radius", "smear.permeability_ratio"}
    stated, usual = {}, {}
    for each in model.completed(case).assumptions:
        if {each.key.lower(), keys.unindexed(each.key).lower()} & wanted:
            stated[each.key] = each.low if each.value == math.inf else each.value
            usual[each.key.lower()] = each.low, each.high
    return case.replace(stated) if stated else case, usual


def _real(case: Case) -> bool:
    return any(soil.nonlinear for soil in case.soil)


def _usual(case: Case, model: Model, settled: bool) -> list[str]:
    """Pore pressure alone says nothing of how much the ground compresses."""
    if not _real(case):
        return ["permeability", "stiffness"][: 1 + settled]
    words = ("compression", "rate") if model.linear else _USUAL
    return [w for w in words if any(multiplied(w, case)) and (settled or w == "rate")]


def _key(name: str, case: Case, model: Model) -> str:
    """A dotted key. A word stands for the key that this case and model use."""

    def shared(*rivals: str) -> str:
        given = (k for k in rivals if all(getattr(soil, k) for soil in case.soil))
        return f"soil.{next(given, rivals[0])}"

    word = spelling(name)
    if word in MULTIPLIERS:
        return word
    if word in ("permeability", "stiffness") and _real(case):
        return "rate" if word == "permeability" else "compression"
    if word == "permeability":
        radial = case.core and "column.radius" in model.reads
        vertical = not radial and any(soil.kv or soil.cv for soil in case.soil)
        return shared("kv", "cv") if vertical else shared("kh", "ch")
    if word == "stiffness":
        cam_clay = any(key.startswith("soil.cam_clay") for key in model.reads)
        if cam_clay and all(soil.cam_clay for soil in case.soil):
            return "soil.cam_clay.lambda"
        return shared("M", "E", "mv")
    return _WORDS.get(word, name)


def _multiplier(word: str, bounds: Sequence[Any] | None, case: Case, named: list[str]) -> Parameter:
    taken = [key.lower() for key in named]
    if word == "compression" and "recompression" in named:
        taken += ["soil.cr", "soil.recompression_ratio"]
    found = multiplier(word, case, taken)
    if bounds is None:
        return found
    low, high = _bounds(bounds, None)
    if low <= 0:
        raise InputError("is a factor, so its bounds must be above zero")
    return replace(found, start=min(max(1.0, low), high), low=low, high=high)


def _bounds(given: Sequence[Any], kind: str | None) -> tuple[float, float]:
    if isinstance(given, str) or len(given) != 2:
        raise InputError(f"its bounds should be a pair, low and high, not {excerpt(given)}")
    low, high = (units.quantity(b, kind) if kind else units.number(b) for b in given)
    if not low < high:
        raise InputError("its lower bound must be below its upper bound")
    return float(low), float(high)


def _parameter(
    key: str,
    bounds: Sequence[Any] | None,
    case: Case,
    settled: float,
    usual: Mapping[str, tuple[Any, Any]],
) -> Parameter:
    starts = _starts(key, case)
    leaf, first = next(iter(starts.items()))
    kind = first.kind if isinstance(first, Quantity) else None
    stated = stated_range(case, leaf)
    if (bounds := stated if bounds is None else bounds) is None:
        low, high = _usual_bounds(keys.unindexed(leaf).lower(), first, case, settled)
    else:
        low, high = _bounds(bounds, kind)
    if low == high and leaf.lower() in usual:
        high = 3 * usual[leaf.lower()][1]
    if not low < high:
        raise InputError(f"is zero; give its bounds, as in {_example()}")
    unit, size = written_unit(first)
    # From a start of zero there is no factor, so each layer keeps its distance from the first.
    terms = {
        name: Term(value / first / size, unit) if first else Term(1 / size, unit, value / size)
        for name, value in starts.items()
    }
    start = float(min(max(first, low), high))
    found = Parameter(key, terms, start, float(low), float(high), unit, size)
    if not _real(case):
        return found
    likely = np.clip(_bounds(stated, kind), low, high) if stated else (low, high)
    return replace(found, reach=max(abs(found.coordinate(end)) for end in likely) or np.inf)


def _starts(key: str, case: Case) -> dict[str, float]:
    """The present value at each place that the key names."""
    if re.match(_NOT_FITTED, key.lower()):
        raise InputError("is not a property of the ground or the load")
    layers = range(1, len(case.soil) + 1)
    every = key.lower().startswith("soil.")
    found = {}
    for leaf in [f"soil[{i}]{key[4:]}" for i in layers] if every else [key]:
        keys.places(keys.tables(case), leaf)  # refuses what is no key, or no layer
        try:
            value = case.value(leaf)
        except InputError:
            value = _implied(leaf, case)
        if isinstance(value, list) and isinstance(value[0], list):
            raise InputError(f"changes with time; name one value, as in {leaf}[{len(value)}][2]")
        for name, each in spread_out(leaf, value).items():
            if each is not None and not (isinstance(each, float) and math.isfinite(each)):
                raise InputError("is not a single number")
            if each is not None:
                found[name] = each
    if not found:
        given = [k for k, v in keys.leaves(keys.tables(case)) if isinstance(v, float)]
        known = [k for k in map(keys.unindexed, given) if not re.match(_NOT_FITTED, k)]
        if key in _WORDS.values():
            raise InputError(f"needs a {key.rpartition('.')[0]} table in the case, to start from")
        words = ["permeability", "stiffness", *_WORDS, *MULTIPLIERS]
        raise InputError(f"is not given in this case; {suggestion(key, [*known, *words])}")
    return found


def _implied(leaf: str, case: Case) -> float | None:
    """A start for a key that the case leaves out, or gives in another form."""
    defaults = {
        _IMMEDIATE: Quantity(0.0, "length", "0 mm"),
        "load.stress_ratio": 3.0,
        "load.base_ratio": 1.0,
    }
    if not (match := re.fullmatch(r"(?:soil\[(\d+)\]|column)\.(\w+)", leaf.lower())):
        return defaults.get(leaf.lower())
    if match[1] and (soil := case.soil[int(match[1]) - 1]).nonlinear:
        virgin = match[2] in ("ocr", "pop") and not (soil.OCR or soil.POP)
        return {"ocr": 1.0, "pop": Quantity(0.0, "pressure", "0 kPa")}[match[2]] if virgin else None
    ground = case.ground
    if match[1]:
        medium = next(layer.soil for layer in ground.layers if layer.index == int(match[1]) - 1)
    elif case.column and not case.soil[0].column and ground.layers[0].column:
        medium = ground.layers[0].column
    else:
        return None
    c = medium.M / ground.gamma_w
    forms = {
        "m": Quantity(medium.M, "pressure"),
        "mv": Quantity(1 / medium.M, "compressibility"),
        "kh": Quantity(medium.kh, "permeability"),
        "kv": Quantity(medium.kv, "permeability"),
        "ch": units.quantity(f"{medium.kh * c * YEAR} m2/yr", "coefficient of consolidation"),
        "cv": units.quantity(f"{medium.kv * c * YEAR} m2/yr", "coefficient of consolidation"),
    }
    return forms.get(match[2])


def _usual_bounds(key: str, start: float, case: Case, settled: float) -> tuple[float, float]:
    ground, name = case.ground, key.rpartition(".")[2]
    fixed = {
        _IMMEDIATE: (0.0, max(2 * settled, 2 * start, 0.01)),
        "smear.permeability_ratio": (0.01, 1.0),
        "smear.radius": (ground.a, ground.b),
        "column.clogging.core_ratio": (0.05, 1.0),
        "column.clogging.permeability_ratio": (start / 100, start * 100),
        "load.stress_ratio": (1.0, 50.0),
        "load.base_ratio": (0.0, 1.0),
    }
    if key in fixed and not (key == "load.stress_ratio" and isinstance(start, Quantity)):
        return min(fixed[key][0], start), max(fixed[key][1], start)
    if name in _FACTORS:
        return start / _FACTORS[name], start * _FACTORS[name]
    if name == "base_head":
        return start - 5.0, start + 5.0
    if ends := (_RANGES | {"water_table": (0.0, ground.H / 2)}).get(name):
        return min(ends[0], start), max(ends[1], 1.2 * start)
    raise InputError(f"has no usual range; give its bounds, as in {_example()}")


def _example() -> str:
    return option("parameters", {"KEY": ("LOW", "HIGH")})


def _require_usable(
    parameter: Parameter, case: Case, model: Model, others: list[Parameter], bounded: bool
) -> None:
    """`bounded` says that the user gave the bounds, which must then be values of a valid case.

    In real ground the limits of one key depend on others, so the search finds those for itself.
    """
    bounded &= not (parameter.key in MULTIPLIERS or (_real(case) and parameter.low > 0))
    for value in (parameter.low, parameter.high, parameter.start) if bounded else [parameter.start]:
        trial = case.replace(parameter.changes(value, 13))
    left_out = {key.lower() for key in model.left_out(trial)} - {_IMMEDIATE}
    if {keys.unindexed(key).lower() for key in parameter.terms} <= left_out:
        advice = f"choose another, or set {option('model')}"
        raise InputError(f"the {model.name} model does not use it; {advice}")
    for other in others:
        if _properties(other) & _properties(parameter):
            raise InputError(f"sets the same property as {other.key}; fit only one of them")


def _properties(parameter: Parameter) -> set[str]:
    """Its keys, with the forms of one property spelt alike."""
    forms = {"e": "m", "mv": "m", "ch": "kh", "cv": "kv", "diameter": "radius"}
    parts = (key.lower().rpartition(".") for key in parameter.terms)
    return {f"{table}.{forms.get(name, name)}" for table, _, name in parts}
