"""Initial stresses and the logarithmic law, read a second time from the keys of a case.

    σ0 = surface pressure + Σ γ h − γw (z − zw + the head of any seepage), and at least 1 kPa
    ε  = RR log(σ/σ0) + (CR − RR) log(greatest σ/σp)                 with no creep
    ε  = RR log(σ/σ0) + Cα log(1 + ∫ (σ/σp)^((CR − RR)/Cα) dt/t0)    with creep

Logarithms are to base 10, and CR, RR and Cα are Cc, Cr and Calpha over 1 + e0.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import exprel

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from compare.methods.balances.load import Pairs, base_heads, water_depths

LN10 = math.log(10)


def water_table(case: Case) -> float:
    return max(water_depths(case)[0][1], 0.0)


def in_place(case: Case, z: Array, still: bool = False) -> Array:
    """σ0 in kPa, if `still` with no seepage. NaN where a weight above is not given."""
    water, top = case.unit_weight_water, 0.0
    head = np.maximum(z - water_table(case), 0) + (0 if still else _seepage_head(case, z))
    stress = case.in_situ.surface_pressure - water * np.maximum(head, 0)
    for layer in case.soil:
        weight = layer.unit_weight or (layer.effective_unit_weight or math.nan) + water
        stress += np.where(z > top, weight * np.minimum(z - top, layer.thickness), 0)
        top += layer.thickness
    return np.asarray(np.maximum(stress, 1.0))


def _seepage_head(case: Case, z: Array) -> Array:
    """One flow passes every layer between the aquifer and the lowest outlet above it."""
    if not (excess := base_heads(case)[0][1] + water_depths(case)[0][1]):
        return np.zeros_like(z)
    bounds = np.cumsum([0, *(layer.thickness for layer in case.soil)])
    lost, whole = np.zeros_like(z), 0.0
    for i in reversed(range(len(case.soil))):
        layer, top = case.soil[i], max(bounds[i], water_table(case))
        if (layer.drained and whole) or top >= bounds[i + 1]:
            break
        if not layer.drained:
            k = _seepage_k(case, i, (bounds[i : i + 1] + bounds[i + 1]) / 2)
            lost += (bounds[i + 1] - np.clip(z, top, bounds[i + 1])) / k
            whole += (bounds[i + 1] - top) / k
    return excess * (1 - lost / whole)


def _seepage_k(case: Case, index: int, middle: Array) -> float:
    layer, nu = case.soil[index], case.soil[index].nu or 0.0
    if layer.kv or (layer.kh and not layer.cv):
        return layer.kv or layer.kh or 0.0
    if law := indices(case, index, middle):
        mv = law.CR / LN10 / law.past(in_place(case, middle, still=True))[0]
    else:
        mv = layer.mv or ((1 - 2 * nu**2 / (1 - nu)) / layer.E if layer.E else 1 / (layer.M or 1))
    return float((layer.cv or layer.ch or 0.0) * mv * case.unit_weight_water)


def depths(case: Case, top: float, bottom: float, n: int) -> tuple[Array, Array]:
    """Depths, and the thickness each stands for: `n` on each side of the water table.

    They crowd towards the top, where log σ0 is steep.
    """
    marks = sorted({top, min(max(water_table(case), top), bottom), bottom})
    graded = np.linspace(0, 1, n + 1)[1:] ** 3
    edges = np.concatenate([[top], *(a + (b - a) * graded for a, b in pairwise(marks))])
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges)


@dataclass(frozen=True)
class Indices:
    """A layer's strains per log cycle, and what sets its preconsolidation stress."""

    CR: float
    RR: float
    creep: float
    OCR: Array | float
    POP: Array | float

    def past(self, initial: Array) -> Array:
        """σp."""
        return initial * self.OCR + self.POP

    def strain(self, initial: Array, stress: Array, greatest: Array) -> Array:
        """With no creep, at `stress`, once `greatest` has been borne."""
        virgin = np.log10(np.maximum(greatest / self.past(initial), 1))
        return np.asarray(self.RR * np.log10(stress / initial) + (self.CR - self.RR) * virgin)

    def drained(self, initial: Array, share: Array, loads: Pairs, t0: float) -> Array:
        """The strain at the last of `loads`, of which `share` is effective at once."""
        last = initial + share * loads[-1][1]
        if not self.creep:
            return self.strain(initial, last, initial + share * max(q for _, q in loads))
        power, past = (self.CR - self.RR) / self.creep, self.past(initial)
        age = np.zeros_like(initial)  # ln(1 + ∫), summed exactly over each straight piece
        for (start, before), (end, after) in pairwise(loads):
            if end > start:
                low, high = (initial + share * q for q in sorted((before, after)))
                fall = np.log(low / high)
                span = (end - start) / t0 * exprel((power + 1) * fall) / exprel(fall)
                age = np.logaddexp(age, power * np.log(high / past) + np.log(span))
        return np.asarray(self.RR * np.log10(last / initial) + self.creep * age / LN10)


def indices(case: Case, layer: int, z: Array | float = math.nan) -> Indices | None:
    """At depths in the layer, which only σp needs. None for a linear layer."""
    soil = case.soil[layer]
    volume = 1 + (soil.e0 or 0)
    CR = soil.compression_ratio or (soil.Cc or 0) / volume
    RR = soil.recompression_ratio or (soil.Cr or 0) / volume or CR / 10
    creep = soil.creep_ratio or (soil.Calpha or 0) / volume
    top = math.fsum(above.thickness for above in case.soil[:layer])
    OCR, POP = (
        np.interp(z, [top, top + soil.thickness], np.broadcast_to(given, 2))
        for given in (soil.OCR or 1.0, soil.POP or 0.0)
    )
    return Indices(CR, RR, creep, OCR, POP) if CR else None
