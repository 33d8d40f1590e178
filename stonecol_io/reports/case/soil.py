"""The soil as a site report gives it: a row for each layer, in engineers' units."""

from itertools import accumulate
from typing import Any

from cellmodel.inputs import keys
from cellmodel.inputs.case import Case
from cellmodel.inputs.insitu import RECOMPRESSION_SHARE
from cellmodel.inputs.units import Quantity
from cellmodel.wording import Unit, unit
from stonecol_io.reports.tables import Table

_C, _K = "coefficient of consolidation", "permeability"
# A layer's key: its symbol, and what it measures or else its unit. Any other key is shown too.
_STIFFNESS = {
    "unit_weight": ("γ", "unit weight"),
    "effective_unit_weight": ("γ′", "unit weight"),
    "e0": ("e0", ""),
    "Cc": ("Cc", ""),
    "Cr": ("Cr", ""),
    "Calpha": ("Cα", ""),
    "compression_ratio": ("Cc/\n(1+e0)", ""),
    "recompression_ratio": ("Cr/\n(1+e0)", ""),
    "creep_ratio": ("Cα/\n(1+e0)", ""),
    "OCR": ("OCR", ""),
    "POP": ("POP", "pressure"),
    "E": ("E", "modulus"),
    "nu": ("ν", ""),
    "M": ("M", "modulus"),
    "mv": ("mv", "compressibility"),
    "cam_clay.lambda": ("λ", ""),
    "cam_clay.kappa": ("κ", ""),
    "cam_clay.e0": ("e at\n1 kPa", ""),
}
_FLOW = {
    "kh": ("kh", _K),
    "kv": ("kv", _K),
    "ch": ("ch", _C),
    "cv": ("cv", _C),
    "Ck": ("Ck", ""),
    "drained": ("drained", ""),
    "su": ("su", "pressure"),
    "strength_ratio": ("su/σ′v", ""),
    "friction_angle": ("φ′\n°", ""),
    "cohesion": ("c′", "pressure"),
    "K0": ("K0", ""),
    "law": ("own law", ""),
}
_ACROSS = 10  # columns of values that fit on a page
_LEGEND = {
    "unit_weight": "γ: total unit weight",
    "effective_unit_weight": "γ′: effective unit weight",
    "POP": "POP: preconsolidation stress less the present effective stress",
    "M": "M: constrained modulus",
    "cam_clay.lambda": "λ: slope of the Cam-clay compression line",
    "Ck": "Ck: fall in void ratio for a tenfold fall in k",
    "su": "su: undrained strength",
}


def layer_names(case: Case) -> list[str]:
    return [soil.name or f"Layer {i}" for i, soil in enumerate(case.soil, 1)]


def layer_depths(case: Case) -> list[float]:
    """The top of each layer, and the base, in m."""
    return [0.0, *accumulate(float(soil.thickness) for soil in case.soil)]


def soil_tables(case: Case) -> list[Table]:
    """One table, or more where a row would be too long for the page."""
    given = [dict(keys.leaves(keys.tables(soil))) for soil in case.given.soil]
    filled = [dict(keys.leaves(keys.tables(soil))) for soil in case.soil]
    implied = [_implied(case, i) | filled[i] for i in range(len(given))]
    present = dict.fromkeys(key for layer in (*given, *implied) for key in layer)
    stiffness = [key for key in _STIFFNESS if key in present]
    column = [key for key in present if key.startswith("column.")]
    flow = [key for key in _FLOW if key in present]
    flow += [key for key in present if key not in (*stiffness, *column, *flow, "name", "thickness")]
    groups = {"Soil.": stiffness + flow}
    if len(stiffness + flow) > _ACROSS:
        groups = {"Soil: weight and stiffness.": stiffness, "Soil: flow and strength.": flow}
    groups["The column, in the layers where it has values of its own."] = column
    return [_table(case, chosen, given, implied, text) for text, chosen in groups.items() if chosen]


def _table(
    case: Case, chosen: list[str], given: list[Any], implied: list[Any], caption: str
) -> Table:
    length, depths = unit("length"), layer_depths(case)
    header = ["layer", f"top\n{length.label}", f"base\n{length.label}"]
    rows = [
        [name, length.given(depths[i]), length.given(depths[i + 1])]
        for i, name in enumerate(layer_names(case))
    ]
    for key in chosen:
        first = next(layer[key] for layer in (*given, *implied) if key in layer)
        unlisted = key, first.kind if isinstance(first, Quantity) else ""
        symbol, measure = (_STIFFNESS | _FLOW).get(key.removeprefix("column."), unlisted)
        shown = unit(measure) if measure else Unit("", 1.0)
        header.append(f"{symbol}\n{shown.label}".strip())
        for row, written, taken in zip(rows, given, implied, strict=True):
            if key in written:
                row.append(_cell(written[key], shown))
            else:
                row.append(f"({shown.number(taken[key], 3)})" if key in taken else "-")
    if terms := [_LEGEND[key] for key in chosen if key in _LEGEND]:
        caption += f" {'; '.join(terms)}."
    if any(cell.startswith("(") for row in rows for cell in row[3:]):
        caption += " A value in brackets is not given: it is a default, or follows from the others."
    return Table(header, rows, caption)


def _cell(value: Any, shown: Unit) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return " to ".join(map(shown.given, value))
    return value if isinstance(value, str) else shown.given(value)


def _implied(case: Case, index: int) -> dict[str, float]:
    """What the models take for a layer where it is silent."""
    soil, found = case.soil[index], {}
    if soil.nonlinear:
        if soil.Cr is None and soil.recompression_ratio is None:
            key = "Cr" if soil.Cc else "recompression_ratio"
            found[key] = RECOMPRESSION_SHARE * (soil.Cc or soil.compression_ratio or 0.0)
        if soil.OCR is None and soil.POP is None:
            found["OCR"] = 1.0
        for vertical, horizontal in (("kv", "kh"), ("cv", "ch")):
            if not (soil.kv or soil.cv) and getattr(soil, horizontal):
                found[vertical] = getattr(soil, horizontal)
            if not (soil.kh or soil.ch) and getattr(soil, vertical):
                found[horizontal] = getattr(soil, vertical)
    elif soil.E or soil.M or soil.mv:
        medium = next(layer.soil for layer in case.ground.layers if layer.index == index)
        per_k = medium.M / case.ground.gamma_w
        found = {"M": medium.M}
        found |= {} if soil.drained else {"ch": medium.kh * per_k, "cv": medium.kv * per_k}
    unused = () if case.core else ("kh", "ch")
    return {k: v for k, v in found.items() if getattr(soil, k) is None and k not in unused}
