"""Warnings for values that are possible but far outside practice: often a slipped unit."""

import math
from collections.abc import Iterator
from itertools import islice

from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Medium
from cellmodel.inputs.profile import Material, Soil
from cellmodel.inputs.units import YEAR
from cellmodel.notes import Note, warning
from cellmodel.physics.stress import ratio_history

Check = tuple[str, str, float, float, float, str]  # key, what, value, low, high, unit


def cautions(case: Case) -> list[Note]:
    """One warning for each value outside its usual range."""
    found = [
        warning(
            "unusual value",
            "{keys}: {what} is {value:.3g}{unit}, far outside the usual {low:g} to {high:g}{unit}. "
            + ("Check the value and its unit." if unit else "Check the value."),
            key,
            what=what,
            value=value,
            low=low,
            high=high,
            unit=unit,
        )
        for key, what, value, low, high, unit in _checks(case)
        if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9)
    ]
    load = case.history
    if max(load.starts.max(), load.ends.max()) <= 0 < load.peak and not load.amplitude:
        text = "{keys}: it only pulls upward. Compression is positive, so check its sign."
        found.append(warning("upward load", text, "load"))
    return list(dict.fromkeys(found))


def _checks(case: Case) -> Iterator[Check]:
    ground, load = case.ground, case.drive
    yield "unit_weight_water", "the unit weight", ground.gamma_w, 9, 13, " kN/m3"
    yield "soil.thickness", "the whole depth", ground.H, 0.1, 150, " m"
    yield case.load.key, "the peak load", load, 0.5, 3000, " kPa"
    yield "load.base_ratio", "the ratio", case.load.base_ratio, 0, 2, ""
    if case.column:
        key = "column.radius" if case.column.radius else "column.diameter"
        yield key, "the column's radius", ground.a, 0.02, 2.5, " m"
        most = 150 if ground.a < 0.075 else 50  # so slender a column stands for a drain
        yield "cell.spacing" if case.cell.spacing else "cell.radius", "b/a", ground.N, 1.1, most, ""
        yield "load.stress_ratio", "the ratio", ratio_history(case).peak, 0.5, 100, ""
        if angle := case.column.friction_angle:
            yield "column.friction_angle", "the angle", angle, 25, 55, " degrees"
        if sleeve := case.column.encasement:
            yield "column.encasement.stiffness", "J", sleeve.stiffness, 20, 20_000, " kN/m"
    if case.drain:
        yield "drain", "the drain's radius", ground.a, 0.015, 0.5, " m"
        yield "cell.spacing" if case.cell.spacing else "cell.radius", "b/a", ground.N, 2, 150, ""
        if capacity := case.drain.discharge_capacity:
            yield "drain.discharge_capacity", "the capacity", capacity * YEAR, 2, 2e4, " m3/yr"
    if fill := case.load.fill:
        yield "load.fill.unit_weight", "the unit weight", fill.unit_weight, 3, 25, " kN/m3"
        yield "load.fill.friction_angle", "the angle", fill.friction_angle, 15, 50, " degrees"
        yield "load.fill.cohesion", "the cohesion", fill.cohesion, 0, 100, " kPa"
        yield "load.fill.E", "the modulus", fill.E, 1e3, 5e5, " kPa"
    yield "section.traffic", "the pressure", case.section.traffic, 0, 200, " kPa"
    if sheet := case.section.reinforcement:
        yield "section.reinforcement.strength", "the strength", sheet.strength, 5, 5000, " kN/m"
    if case.load.arching and (weight := case.load.arching.unit_weight):
        yield "load.arching.unit_weight", "the unit weight", weight, 3, 30, " kN/m3"
    if case.smear:
        yield (
            "smear.permeability_ratio",
            "smeared / undisturbed kh",
            case.smear.permeability_ratio,
            0.02,
            1,
            "",
        )
    for layer in ground.layers:
        soil, key = case.soil[layer.index], f"soil[{layer.index + 1}]"
        checks = _material(key, soil, layer.soil, (50, 5e5), (1e-13, 1e-2))
        yield from islice(checks, int(soil.nonlinear), None)  # a secant modulus is no input
        yield from _indices(key, soil)
        yield from _strengths(key, soil)
        if case.column and layer.column:
            given = (f"{key}.column", soil.column) if soil.column else ("column", case.column)
            yield from _material(*given, layer.column, (1e3, 5e7), (1e-14, 1.0))
        if weight := soil.effective_unit_weight:
            yield f"{key}.effective_unit_weight", "the unit weight", weight, 0.3, 25, " kN/m3"
        if weight := soil.unit_weight:
            yield f"{key}.unit_weight", "the unit weight", weight, 9.5, 25, " kN/m3"
        if not (soil.cam_clay or soil.nonlinear):
            strain = load / layer.soil.M
            yield f"{key}.{_stiffness_key(soil)}", "the strain under the load", strain, 0, 0.5, ""


def _indices(table: str, soil: Soil) -> Iterator[Check]:
    """The bounds on Cc/(1 + e0) catch an index given as a ratio, and a ratio given as an index."""
    compression, recompression, creep = soil.ratios
    if soil.e0:
        yield f"{table}.e0", "the void ratio", soil.e0, 0.25, 25, ""
    if compression is None:
        return
    # Soft soils have Cc near 0.35 e0 or more, so a high e0 with a low Cc is Cc/(1 + e0) misnamed.
    least = 0.12 if soil.Cc and (soil.e0 or 0) >= 1.5 else 0.0005
    yield f"{table}.{soil.spelt('Cc')}", "Cc/(1 + e0)", compression, least, 0.6, ""
    if recompression:
        yield f"{table}.{soil.spelt('Cr')}", "Cr/Cc", recompression / compression, 0.02, 0.6, ""
    if creep:
        yield f"{table}.{soil.spelt('Calpha')}", "Calpha/Cc", creep / compression, 0.01, 0.1, ""
    if soil.Ck and soil.e0 and soil.Ck < math.inf:
        yield f"{table}.Ck", "Ck/e0", soil.Ck / soil.e0, 0.1, 2, ""
    yield f"{table}.OCR", "the ratio", max(soil.ends("OCR", 1.0)), 1, 30, ""
    yield f"{table}.POP", "the pressure", max(soil.ends("POP")), 0, 2000, " kPa"


def _strengths(table: str, soil: Soil) -> Iterator[Check]:
    if soil.su:
        yield f"{table}.su", "the strength", max(soil.ends("su")), 1, 500, " kPa"
    if soil.strength_ratio:
        yield f"{table}.strength_ratio", "the ratio", soil.strength_ratio, 0.1, 0.8, ""
    if soil.friction_angle:
        yield f"{table}.friction_angle", "the angle", soil.friction_angle, 8, 60, " degrees"
    yield f"{table}.cohesion", "the cohesion", soil.cohesion or 0.0, 0, 500, " kPa"


def _stiffness_key(given: Material) -> str:
    return "E" if given.E else "mv" if given.mv else "M"


def _material(
    table: str, given: Material, medium: Medium, M: tuple[float, float], k: tuple[float, float]
) -> Iterator[Check]:
    yield f"{table}.{_stiffness_key(given)}", "the constrained modulus", medium.M, *M, " kPa"
    flow = next((key for key in ("kh", "ch", "kv", "cv") if getattr(given, key)), "kh")
    yield f"{table}.{flow}", "kh", medium.kh, *k, " m/s"
    if given.kv or given.cv:
        yield f"{table}.{'cv' if given.cv else 'kv'}", "kh/kv", medium.kh / medium.kv, 0.05, 200, ""
