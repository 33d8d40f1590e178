"""The ground before it is loaded: its stresses, and each layer's compression law.

σ0 = surface pressure + the weight above − the pore pressure, and at least 1 kPa
σp = OCR σ0, or σ0 + POP
εv = κ ln(σ/σ0) + (λ − κ) max(ln(σ/σp), 0)        on first loading, with no creep
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from cellmodel.inputs.profile import InSitu, Soil
from cellmodel.inputs.signals import Array
from cellmodel.inputs.table import KeyProblem
from cellmodel.inputs.water import Water

LEAST_STRESS = 1.0  # kPa; a logarithmic law has no stiffness at zero stress
RECOMPRESSION_SHARE = 0.1  # Cr/Cc where no Cr is given
# The midpoint rule in x, for depths x³ that crowd towards a layer's top, where ln σ0 is steep.
_X = (np.arange(64) + 0.5) / 64
_DEPTHS, _WEIGHTS = _X**3, _X**2 / (_X**2).sum()


@dataclass(frozen=True)
class Clay:
    """Strain per unit of ln σ on the virgin line (λ) and below it (κ), and per unit of ln t (μ)."""

    lam: float
    kappa: float
    mu: float
    soil: Soil
    top: float  # its depth

    @property
    def varies(self) -> bool:
        """Whether OCR or POP changes through the layer."""
        return any(len(set(self.soil.ends(key))) > 1 for key in ("OCR", "POP"))

    def preconsolidation(self, initial: Any, z: Any) -> Any:
        share = np.clip((z - self.top) / self.soil.thickness, 0.0, 1.0)
        return self.soil.at("OCR", share, 1.0) * initial + self.soil.at("POP", share)

    def strain(self, initial: Any, stress: Any, z: Any) -> Any:
        """On first loading from σ0 to σ, with no creep."""
        beyond = np.maximum(np.log(stress / self.preconsolidation(initial, z)), 0.0)
        return self.kappa * np.log(stress / initial) + (self.lam - self.kappa) * beyond


def clays(soils: Sequence[Soil]) -> tuple[Clay | None, ...]:
    """Each layer's logarithmic law, or None where it is linear."""
    tops = accumulate((float(soil.thickness) for soil in soils), initial=0.0)
    return tuple(map(_clay, soils, tops))


def _clay(soil: Soil, top: float) -> Clay | None:
    compression, recompression, creep = soil.ratios
    if compression is None:
        return None
    recompression = recompression or RECOMPRESSION_SHARE * compression
    lam, kappa, mu = (x / math.log(10) for x in (compression, recompression, creep or 0.0))
    return Clay(lam, kappa, mu, soil, top)


@dataclass(frozen=True, eq=False)
class InitialStress:
    """σ0(z) in kPa. It is NaN below the top of a layer whose weight is not given."""

    depths: Array  # the layers' boundaries and the water table
    stresses: Array  # there, with no lower limit
    pressures: Array  # of the pore water there, less that of any water on the ground
    water_table: float  # 0 if it is above the ground

    def __call__(self, z: Any) -> Array:
        return np.asarray(np.maximum(np.interp(z, self.depths, self.stresses), LEAST_STRESS))

    def pore_pressure(self, z: Any) -> Array:
        return np.asarray(np.interp(z, self.depths, self.pressures))


def initial_stress(
    soils: Sequence[Soil], in_situ: InSitu, water: Water, gamma_w: float
) -> InitialStress:
    """Ground above the water table is saturated, at no pressure. Seepage is steady."""
    water_table = max(water.table, 0.0)
    bounds = [0.0, *accumulate(float(soil.thickness) for soil in soils)]
    weights = [
        soil.unit_weight or (soil.effective_unit_weight or math.nan) + gamma_w for soil in soils
    ]
    deepest = max((i for i, soil in enumerate(soils) if soil.nonlinear), default=-1)
    for i, weight in enumerate(weights):
        key = f"soil[{i + 1}].unit_weight"
        if i <= deepest and math.isnan(weight):
            raise KeyProblem(key, f"is missing; the stress in soil[{deepest + 1}] depends on it")
        if weight < gamma_w * (1 - 1e-9) and bounds[i + 1] > water_table:
            raise KeyProblem(
                key,
                f"is {weight:g} kN/m3, lighter than water; below the water table give the total "
                "weight, or else effective_unit_weight",
            )
    loads = (weight * soil.thickness for weight, soil in zip(weights, soils, strict=True))
    total = list(accumulate(loads, initial=float(in_situ.surface_pressure)))
    depths = np.array(sorted({*bounds, min(water_table, bounds[-1])}))
    weight, pressures = np.interp(depths, bounds, total), gamma_w * (depths - water_table).clip(0)
    still = InitialStress(depths, weight - pressures, pressures, water_table)
    if not (excess := water.head + water.table):
        return still
    # The excess head is lost below the lowest outlet, in each part by its resistance to flow.
    resistances = np.zeros(len(depths))
    laws, middles = clays(soils), (depths[1:] + depths[:-1]) / 2
    for i, (z, host) in enumerate(zip(middles, np.searchsorted(bounds, middles) - 1, strict=True)):
        if z < water_table or (soils[host].drained and z < water.aquifer):
            resistances[:] = 0.0
        elif z < water.aquifer:
            k = _permeability(soils[host], laws[host], still, gamma_w)
            resistances[i + 1] = (depths[i + 1] - depths[i]) / k
    pressures = (pressures + gamma_w * excess * resistances.cumsum() / resistances.sum()).clip(0)
    return InitialStress(depths, weight - pressures, pressures, water_table)


def _permeability(soil: Soil, law: Clay | None, still: InitialStress, gamma_w: float) -> float:
    """Vertical. A given c holds on the virgin line, at the σp of the layer's middle."""
    if k := soil.kv or (not soil.cv and soil.kh):
        return k
    if law:
        z = law.top + soil.thickness / 2
        M = law.preconsolidation(still(z), z) / law.lam
    elif (M := soil.modulus) is None:
        raise KeyProblem("ground.base_head", "needs kv in a Cam-clay layer, to find the seepage")
    return float((soil.cv or soil.ch or 0.0) * gamma_w / M)


def secant_modulus(
    law: Clay, top: float, bottom: float, initial: InitialStress, rise: Callable[[Array], Array]
) -> float:
    """The M that gives a layer its untreated compression under `rise(z)`, with no creep."""
    z = top + (bottom - top) * _DEPTHS
    before = initial(z)
    added = np.maximum(rise(z), 1e-6 * before)
    return float(_WEIGHTS @ added / (_WEIGHTS @ law.strain(before, before + added, z)))
