"""What a careful engineer assumes where a case is silent, and the usual range of each."""

import math
from collections.abc import Iterator

from cellmodel.inputs.assumption import Assumption
from cellmodel.inputs.case import Case
from cellmodel.inputs.insitu import RECOMPRESSION_SHARE
from cellmodel.inputs.profile import Soil
from cellmodel.inputs.units import Quantity, quantity
from cellmodel.physics.elastoplastic import USUAL_FRICTION
from cellmodel.physics.hand import cemented
from cellmodel.physics.priebe import ASSUMED_FRICTION_ANGLE
from cellmodel.physics.sharing import by_bulging


def _range(kind: str, *texts: str) -> list[Quantity]:
    return [quantity(text, kind) for text in texts]


FILL_RANGES = {"friction_angle": (28.0, 38.0), "E": _range("pressure", "10 MPa", "50 MPa")}


def _layers(case: Case) -> Iterator[tuple[str, Soil]]:
    return ((f"soil[{i}]", soil) for i, soil in enumerate(case.soil, 1))


def stress_history(case: Case) -> Iterator[Assumption]:
    """For layers with Cc, in any model."""
    clays = [(name, soil) for name, soil in _layers(case) if soil.nonlinear]
    for name, soil in clays:
        index = soil.Cc or soil.compression_ratio or 0.0
        if soil.ratios[1] is None:
            key = f"{name}.{'Cr' if soil.Cc else 'recompression_ratio'}"
            yield Assumption(key, RECOMPRESSION_SHARE * index, 0.05 * index, 0.2 * index, True)
        if soil.OCR is None and soil.POP is None:
            yield Assumption(f"{name}.OCR", 1.0, 1.0, 1.5, implied=True)
    if clays and case.in_situ.water_table is None and case.site.water_table is None:
        surface, lower = _range("length", "0 m", "1 m")
        yield Assumption("ground.water_table", surface, surface, lower, implied=True)


def drained_stress_ratio(case: Case) -> Iterator[Assumption]:
    """That of the drained elastic cell, free to bulge, over the column's length."""
    yield from stress_history(case)
    if case.column and case.load.stress_ratio is None:
        layers = [layer for layer in case.ground.layers if layer.column]
        soil, column = (
            sum(by_bulging(case, layer)[part] * layer.thickness for layer in layers)
            for part in (0, 1)
        )
        ratio = float(f"{column / soil:.6g}")
        yield Assumption("load.stress_ratio", ratio, min(ratio, 2.0), max(ratio, 6.0))


def real_ground(case: Case) -> Iterator[Assumption]:
    yield from stress_history(case)
    for name, soil in _layers(case):
        yield from _layer(case, name, soil)
    if case.column:
        yield from _column(case)
        yield from _top(case)
    if case.core and case.smear is None:
        a, b = case.ground.a, case.ground.b
        radius = min(max(1.5 * a, 0.15 if case.drain else 0.0), b)
        yield Assumption("smear.radius", Quantity(radius, "length", f"{radius:.12g} m"))
        yield Assumption("smear.permeability_ratio", 1 / 3 if case.drain else 0.4, 0.2, 1.0)
    if case.drain and not case.drain.discharge_capacity:
        low, high = _range("discharge", "50 m3/yr", "5000 m3/yr")
        yield Assumption("drain.discharge_capacity", math.inf, low, high, implied=True)


def _layer(case: Case, name: str, soil: Soil) -> Iterator[Assumption]:
    if (case.column or case.load.spread) and not (soil.unit_weight or soil.effective_unit_weight):
        weights = _range("unit weight", "15 kN/m3", "13 kN/m3", "19 kN/m3")
        yield Assumption(f"{name}.unit_weight", weights[0], weights[1], weights[2])
    if not soil.nonlinear:
        return
    if soil.e0 and soil.Ck is None and (soil.kh or soil.kv):
        yield Assumption(f"{name}.Ck", soil.e0 / 2, 0.4 * soil.e0, 0.6 * soil.e0)
    if soil.friction_angle is None:
        yield Assumption(f"{name}.friction_angle", USUAL_FRICTION, 20.0, 32.0)
    if soil.ratios[2] is None:  # Cα/Cc is near 0.04 in inorganic clays (Mesri and Godlewski 1977)
        key = f"{name}.{'Calpha' if soil.Cc else 'creep_ratio'}"
        yield Assumption(key, 0.0, 0.0, 0.04 * (soil.Cc or soil.compression_ratio or 0.0), True)


def _column(case: Case) -> Iterator[Assumption]:
    column, layers = case.column, [layer for layer in case.ground.layers if layer.column]
    assert column
    loose = any(layer.column and not cemented(layer.column) for layer in layers)
    if column.yields and loose and column.friction_angle is None:
        yield Assumption("column.friction_angle", ASSUMED_FRICTION_ANGLE, 35.0, 45.0)
    if column.yields and (loose or column.friction_angle):
        for i in dict.fromkeys(layer.index for layer in layers):
            if case.soil[i].K0 is None:
                yield Assumption(f"soil[{i + 1}].K0", 1.0, 0.6, 1.4, implied=True)


def _top(case: Case) -> Iterator[Assumption]:
    top, fill = case.biot.top, case.load.fill
    if "top" not in case.biot.model_fields_set:
        top = "rigid" if case.load.footing and not fill else "fill"
        yield Assumption("biot.top", top)
    if top == "fill" and fill:
        for key, (low, high) in FILL_RANGES.items():
            if key not in fill.model_fields_set:
                yield Assumption(f"load.fill.{key}", getattr(fill, key), low, high, implied=True)
