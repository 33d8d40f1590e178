"""The cell, read a second time from the keys of a case. Units are kN, m and s."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from compare.methods.balances import clay, load

_SAME = 1e-9  # lengths that differ by this fraction are one length
_IDEAL = 1e10  # k of an ideal drain over the soil's
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)
# The area that one column serves, over the spacing squared: a hexagon, a square or a triangle.
_SERVED = {"triangular": math.sin(math.pi / 3), "square": 1.0, "hexagonal": 0.75 * math.sqrt(3)}


@dataclass(frozen=True)
class Matter:
    """Constrained modulus, Poisson's ratio and permeabilities. With Cc, M is the secant."""

    M: float
    nu: float
    kh: float
    kv: float


@dataclass(frozen=True)
class Slice:
    """A layer, or its part above or below the column's tip. `core` fills r < a."""

    layer: int
    top: float
    bottom: float
    soil: Matter
    core: Matter
    treated: bool

    @property
    def h(self) -> float:
        return self.bottom - self.top


@dataclass(frozen=True)
class HandCell:
    case: Case
    a: float  # 0 in natural ground
    b: float
    slices: tuple[Slice, ...]
    level: bool = False  # the model leaves out the spread of an embankment or footing

    def spread(self, z: Array) -> Array:
        return np.ones_like(z) if self.level else load.spread(self.case, z)

    @property
    def H(self) -> float:
        return self.slices[-1].bottom

    @property
    def round(self) -> bool:
        return self.case.cell.geometry == "axisymmetric"

    @property
    def A(self) -> float:
        return self.a**2 / self.b**2 if self.round else self.a / self.b

    @property
    def open_radius(self) -> float:
        """That of the column inside its clogged ring."""
        clogging = self.case.column and self.case.column.clogging
        return self.a * (clogging.core_ratio if clogging else 1)

    @property
    def smear_radius(self) -> float:
        smear = self.case.smear
        return (
            min(smear.radius, self.b) if smear and smear.radius > self.a * (1 + _SAME) else self.a
        )

    def permeabilities(self, part: Slice, r: Array) -> tuple[Array, Array]:
        """kh and kv at the radii r."""
        kh, kv = np.full_like(r, part.soil.kh), np.full_like(r, part.soil.kv)
        if not part.treated:
            return kh, kv
        wall = 1.0
        if (smear := self.case.smear) and self.smear_radius > self.a:
            wall = smear.permeability_ratio
            left = np.maximum(self.smear_radius - r, 0) / (self.smear_radius - self.a)
            harm = {"constant": np.sign(left), "linear": left, "parabolic": left**2}[smear.shape]
            kh *= 1 - (1 - wall) * harm
        if clogging := self.case.column and self.case.column.clogging:
            kh[r < self.a] = kv[r < self.a] = clogging.permeability_ratio * wall * part.soil.kh
        kh[r < self.open_radius], kv[r < self.open_radius] = part.core.kh, part.core.kv
        return kh, kv


def read_cell(case: Case) -> HandCell:
    core, cell = case.column or case.drain, case.cell
    a = float(core.radius or (core.diameter or 0) / 2) if core else 0.0
    if (band := case.drain) and band.width and band.thickness:
        a = 2 * (band.width + band.thickness) / math.tau  # the same perimeter
    if cell.area_ratio:
        b = a / (math.sqrt(cell.area_ratio) if cell.geometry == "axisymmetric" else cell.area_ratio)
    elif cell.spacing and cell.pattern:
        b = math.sqrt(_SERVED[cell.pattern] * cell.spacing**2 / math.pi)
    else:
        b = cell.spacing / 2 if cell.spacing else float(cell.radius or 1)
    H = math.fsum(layer.thickness for layer in case.soil)
    tip = float(core.length or H) if core else 0.0
    slices, top = [], 0.0
    for i, layer in enumerate(case.soil):
        bottom = top + layer.thickness
        soil = _matter(case, [layer], _implied_modulus(case, i, top))
        cut = min(max(tip, top), bottom)
        cut = next((z for z in (top, bottom) if abs(z - cut) <= _SAME * H), cut)
        if cut > top:
            slices.append(Slice(i, top, cut, soil, _core(case, i, soil, a), True))
        if cut < bottom:
            slices.append(Slice(i, cut, bottom, soil, soil, False))
        top = bottom
    return HandCell(case, a, b, tuple(slices))


def _core(case: Case, layer: int, soil: Matter, a: float) -> Matter:
    if not case.drain:
        return _matter(case, [case.soil[layer].column, case.column])
    ideal, capacity = _IDEAL * max(soil.kh, soil.kv), case.drain.discharge_capacity
    return replace(soil, kh=ideal, kv=capacity / (math.pi * a**2) if capacity else ideal)


def _implied_modulus(case: Case, layer: int, top: float) -> float:
    """With Cc, the peak load and suction over the mean strain that they cause untreated."""
    soil = case.soil[layer]
    z, dz = clay.depths(case, top, top + soil.thickness, 400)
    if law := clay.indices(case, layer, z):
        initial = clay.in_place(case, z)
        rise = load.peak_pressure(case) * load.spread(case, z) + load.peak_suction(case)
        return float(rise @ dz / (law.strain(initial, initial + rise, initial + rise) @ dz))
    return cam_clay_state(case, layer)[2] if soil.cam_clay else math.nan


def _matter(case: Case, tables: list[Any], other_modulus: float = math.nan) -> Matter:
    """Each property comes from the first of `tables` that gives it in any form."""

    def given(*keys: str) -> dict[str, float]:
        found = ((key, getattr(table, key)) for table in tables if table for key in keys)
        return next(({key: value} for key, value in found if value is not None), {})

    nu, stiffness = given("nu").get("nu", 0.3), given("E", "M", "mv")
    if "E" in stiffness:
        M = stiffness["E"] / (1 - 2 * nu**2 / (1 - nu))
    else:
        M = 1 / stiffness["mv"] if "mv" in stiffness else stiffness.get("M") or other_modulus
    flow, c_to_k = given("kh", "ch") | given("kv", "cv"), case.unit_weight_water / M
    kh, kv = (flow.get(f"k{way}") or flow.get(f"c{way}", 0) * c_to_k for way in "hv")
    return Matter(float(M), nu, kh or kv or 1.0, kv or kh or 1.0)  # a drained layer needs neither


def cam_clay_state(case: Case, layer: int) -> tuple[float, float, float]:
    """σ′, 1 + e and the tangent modulus at the middle of a `cam_clay` layer, before loading."""
    *above, soil = case.soil[: layer + 1]
    assert soil.cam_clay and soil.K0 and soil.effective_unit_weight
    stress = soil.effective_unit_weight * soil.thickness / 2
    stress += sum((s.effective_unit_weight or 0) * s.thickness for s in above)
    mean_stress = (stress + 2 * soil.K0 * stress) / 3
    volume = 1 + soil.cam_clay.e0 - soil.cam_clay.lambda_ * math.log(mean_stress)
    return stress, volume, stress * volume / soil.cam_clay.lambda_


def gauss(start: float, end: float) -> tuple[Array, Array]:
    """Places and weights that integrate a smooth function from `start` to `end`."""
    half = (end - start) / 2
    return start + half * (1 + _NODES), half * _WEIGHTS
