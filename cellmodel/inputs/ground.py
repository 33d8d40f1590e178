"""The ground in plain numbers (kN, m, s): what every solver starts from."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from cellmodel.inputs.insitu import InitialStress, clays, secant_modulus
from cellmodel.inputs.numerals import split_number
from cellmodel.inputs.profile import Cell, Clogging, Column, Drain, Material, Smear, Soil
from cellmodel.inputs.signals import Array
from cellmodel.inputs.table import KeyProblem
from cellmodel.inputs.units import factor

_SAME = 1e-9  # lengths that differ by this fraction are one length
_OPEN = 1e-3  # m/s, for a drained layer whose permeability is not given
_IDEAL = 1e11  # k of an ideal drain over the soil's, for models that need a finite one


@dataclass(frozen=True)
class Medium:
    """Constrained modulus (kPa), permeabilities (m/s) and, if given, Poisson's ratio."""

    M: float
    kh: float
    kv: float
    nu: float | None = None


@dataclass(frozen=True)
class Zone:
    """A ring of one material. Only in a graded smear zone does kh vary, from `kh` to `kh_outer`."""

    name: str  # column, clogged, smear, soil, or below-tip for the soil under a floating column
    inner: float
    outer: float
    M: float
    kh: float
    kv: float
    nu: float | None = None
    shape: str = "constant"
    kh_outer: float | None = None

    @property
    def region(self) -> str:
        """`column` within r < a, even below the tip, else `soil`: it sets the stress carried."""
        return "soil" if self.name in ("smear", "soil") else "column"

    def kh_at(self, r: Any) -> Array:
        x = (np.asarray(r, dtype=float) - self.inner) / (self.outer - self.inner)
        if self.kh_outer is None:
            return np.full_like(x, self.kh)
        rise = x if self.shape == "linear" else x * (2 - x)
        return self.kh + (self.kh_outer - self.kh) * rise


@dataclass(frozen=True)
class Layer:
    """A depth range over which nothing changes. The column's tip splits a `[[soil]]` in two."""

    index: int  # of its [[soil]] table, from 0
    top: float
    bottom: float
    soil: Medium
    column: Medium | None  # None below the tip
    zones: tuple[Zone, ...]  # from the axis to the cell's edge

    @property
    def thickness(self) -> float:
        return self.bottom - self.top


@dataclass(frozen=True)
class Ground:
    """The linear ground. Natural ground has a = 0, and b = 1 m unless the cell is given.

    A layer with Cc has its secant modulus for the load. A drain is a column of the soil's modulus.
    """

    a: float
    b: float
    H: float
    length: float  # of the column
    axisymmetric: bool
    drained_base: bool
    gamma_w: float
    layers: tuple[Layer, ...]

    @property
    def N(self) -> float:
        return self.b / self.a if self.a else math.inf

    @property
    def area_ratio(self) -> float:
        """A, the column's share of the plan area."""
        return (self.a / self.b) ** (2 if self.axisymmetric else 1)

    @property
    def floating(self) -> bool:
        return 0 < self.length < self.H

    @property
    def drainage_length(self) -> float:
        return self.H / 2 if self.drained_base else self.H

    @cached_property
    def uniform(self) -> bool:
        """Whether nothing changes with depth."""
        return len(self.layers) == 1

    def layer_at(self, z: float) -> Layer:
        """The layer at depth z; on a boundary, the upper one."""
        return next((layer for layer in self.layers if z <= layer.bottom), self.layers[-1])


def resolve(
    cell: Cell,
    column: Column | Drain | None,
    smear: Smear | None,
    soils: Sequence[Soil],
    gamma_w: float,
    initial: InitialStress,
    rise: Callable[[Array], Array],
) -> Ground:
    """Check that the tables fit together, and reduce them to numbers.

    `rise(z)` is the greatest rise in effective stress that the load can cause, in kPa.
    """
    depths = [0.0, *(float(f"{z:.14g}") for z in accumulate(s.thickness for s in soils))]
    a, b, length = _dimensions(cell, column, smear, depths)
    media, layers = [], []
    for i, (soil, law) in enumerate(zip(soils, clays(soils), strict=True)):
        top, bottom = depths[i], depths[i + 1]
        if bottom - top <= _SAME * depths[-1]:
            raise KeyProblem(f"soil[{i + 1}].thickness", "is too thin beside the whole depth")
        M = secant_modulus(law, top, bottom, initial, rise) if law else _tangent_modulus(soils, i)
        media.append(_medium(soil, gamma_w, M))
    fastest = max((m.kh for m, s in zip(media, soils, strict=True) if not s.drained), default=0.0)
    for i, (soil, clay) in enumerate(zip(soils, media, strict=True)):
        top, bottom = depths[i], depths[i + 1]
        if soil.column and (top >= length or isinstance(column, Drain)):
            raise KeyProblem(f"soil[{i + 1}].column", "is given, but no column reaches this layer")
        if column and top < length:
            if isinstance(column, Drain):
                stone, clogging = _drain(column, clay, fastest), None
            else:
                stone = _medium(_overridden(column, soil.column, i), gamma_w)
                clogging = column.clogging
            zones = _rings(a, b, stone, clay, smear, clogging)
            layers.append(Layer(i, top, min(bottom, length), clay, stone, zones))
        if bottom > length:
            zones = (_ring("below-tip", 0.0, a, clay),) if a else ()
            zones += (_ring("soil", a, b, clay),)
            layers.append(Layer(i, max(top, length), bottom, clay, None, zones))
    axisymmetric, drained = cell.geometry == "axisymmetric", cell.base == "drained"
    return Ground(a, b, depths[-1], length, axisymmetric, drained, float(gamma_w), tuple(layers))


def _dimensions(
    cell: Cell, column: Column | Drain | None, smear: Smear | None, depths: list[float]
) -> tuple[float, float, float]:
    """a, b and the column's length."""
    if column is None:
        if smear:
            raise KeyProblem("smear", "needs a [column] or a [drain] to surround")
        if cell.area_ratio:
            raise KeyProblem("cell.area_ratio", "needs a [column] or a [drain]")
        return 0.0, float(cell.outer_radius or 1.0), 0.0
    a, b, H = column.wall_radius, cell.outer_radius, depths[-1]
    if cell.area_ratio:
        b = a / cell.area_ratio ** (0.5 if cell.geometry == "axisymmetric" else 1)
    if b is None:
        raise KeyProblem("cell.radius", "is missing; give radius, or spacing and pattern")
    name = "drain" if isinstance(column, Drain) else "column"
    if name == "drain" and cell.geometry != "axisymmetric":
        raise KeyProblem("cell.geometry", "must be axisymmetric around a [drain]")
    size = next(key for key in ("radius", "diameter", "width") if getattr(column, key, None))
    width = f"a {name} of {size} {_written(getattr(column, size))}"
    if a >= b * (1 - _SAME) or (cell.spacing and 2 * a > cell.spacing * (1 + _SAME)):
        key, given = ("spacing", cell.spacing) if cell.spacing else ("radius", b)
        raise KeyProblem(f"cell.{key}", f"is {_written(given)}, too small for {width}")
    if smear and not a * (1 - _SAME) <= smear.radius <= b * (1 + _SAME):
        raise KeyProblem(
            "smear.radius",
            f"is {_written(smear.radius)}, but is measured from the axis and must lie between "
            f"the {name}'s radius ({_written(a, smear.radius)}) and the cell's "
            f"({_written(b, smear.radius)})",
        )
    length = float(column.length or H)
    if length > H * (1 + _SAME):
        cause = f"is {_written(column.length)}, but the soil is only "
        raise KeyProblem(f"{name}.length", f"{cause}{_written(H, column.length)} deep")
    return a, float(b), next((z for z in depths[1:] if abs(z - length) <= _SAME * H), length)


def _written(length: Any, like: Any = None) -> str:
    """In the unit that it, or another, was written in."""
    unit = split_number(getattr(length if like is None else like, "text", "1 m"))[1]
    return f"{length / factor(unit, 'length'):.6g} {unit}"


def _overridden(column: Column, override: Material | None, layer: int) -> Material:
    if override is None:
        return column
    values = {key: getattr(column, key) for key in Material.model_fields}
    for rivals in (*Material.RIVALS, ("nu",)):
        if any(getattr(override, key) is not None for key in rivals):
            values |= {key: getattr(override, key) for key in rivals}
    if values["E"] is not None and values["nu"] is None:
        raise KeyProblem(f"soil[{layer + 1}].column.nu", "is missing; E needs Poisson's ratio")
    return Material.model_construct(**values)


def _medium(given: Material, gamma_w: float, fallback: float = math.nan) -> Medium:
    M = given.modulus or fallback
    kh = given.kh or (given.ch or 0.0) * gamma_w / M
    kv = given.kv or (given.cv or 0.0) * gamma_w / M
    return Medium(float(M), float(kh or kv or _OPEN), float(kv or kh or _OPEN), given.nu)


def _drain(drain: Drain, soil: Medium, fastest: float) -> Medium:
    """An ideal drain must also carry the water of the layer whose kh is the `fastest`."""
    ideal, capacity = _IDEAL * max(soil.kh, fastest / 100), drain.discharge_capacity
    kv = capacity / (math.pi * drain.wall_radius**2) if capacity else ideal
    return replace(soil, kh=ideal, kv=kv)


def overburden(soils: Sequence[Soil], layer: int) -> float:
    """Vertical effective stress at the middle of a layer before loading, in kPa."""
    weights = []
    for i, soil in enumerate(soils[: layer + 1], 1):
        if soil.effective_unit_weight is None:
            cause = f"is missing; the stress in Cam-clay layer {layer + 1} needs it"
            raise KeyProblem(f"soil[{i}].effective_unit_weight", cause)
        weights.append(soil.effective_unit_weight * soil.thickness)
    return sum(weights) - weights[-1] / 2


def _tangent_modulus(soils: Sequence[Soil], layer: int) -> float:
    """M = σ′(1 + e)/λ of a Cam-clay layer before loading: its M where no other is given."""
    soil = soils[layer]
    if soil.cam_clay is None or soil.K0 is None:
        return math.nan
    stress = overburden(soils, layer)
    e = soil.cam_clay.e0 - soil.cam_clay.lambda_ * math.log(stress * (1 + 2 * soil.K0) / 3)
    if e <= 0:
        cause = f"gives a void ratio of {e:.3g} before loading; e0 is the value at p′ = 1 kPa"
        raise KeyProblem(f"soil[{layer + 1}].cam_clay.e0", cause)
    return stress * (1 + e) / soil.cam_clay.lambda_


def _ring(name: str, inner: float, outer: float, medium: Medium) -> Zone:
    return Zone(name, inner, outer, medium.M, medium.kh, medium.kv, medium.nu)


def _rings(
    a: float, b: float, stone: Medium, clay: Medium, smear: Smear | None, clogging: Clogging | None
) -> tuple[Zone, ...]:
    edge = a
    if smear and smear.radius > a * (1 + _SAME):
        edge = b if smear.radius >= b * (1 - _SAME) else float(smear.radius)
    wall = clay.kh * (smear.permeability_ratio if smear and edge > a else 1)
    core = a * clogging.core_ratio if clogging and clogging.core_ratio < 1 - _SAME else a
    zones = [_ring("column", 0.0, core, stone)]
    if clogging and core < a:
        k = clogging.permeability_ratio * wall
        zones.append(_ring("clogged", core, a, replace(stone, kh=k, kv=k)))
    if smear and edge > a:
        zone = _ring("smear", a, edge, replace(clay, kh=wall))
        graded = smear.shape != "constant" and wall != clay.kh
        zones.append(replace(zone, shape=smear.shape, kh_outer=clay.kh) if graded else zone)
    if edge < b:
        zones.append(_ring("soil", edge, b, clay))
    return tuple(zones)
