"""Flow at large strain: a deep layer of the case's clay, on its virgin line, under a sudden load.

Over the initial depth, ∂ε/∂t = ∂/∂z(D ∂ε/∂z) with D = k σ/(γw λ h), where h is 1 − ε in finite
strain and otherwise 1. Until the base feels the load the settlement is S √t, and S follows from the
share F of the outflow that passes where the strain is ε (Philip and Knight 1974):

    S² = 2 ∫ ε D/F dε        F(ε) = ∫ min(ε, x) D/F dx / ∫ x D/F dx
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.results.result import Result
from compare.methods.balances import clay
from compare.methods.balances.balance import Balance
from compare.methods.balances.cell import HandCell
from compare.methods.balances.settlement import settlement_balance

_STRAIN, _STRESS_RATIO = 0.2, 10.0  # the most that the load brings
_START, _DEPTH = 50.0, 10.0  # kPa and m
_TIME_FACTOR = 0.05  # at the greatest D
_KEPT = ("e0", "Cc", "Cr", "compression_ratio", "recompression_ratio", "Ck", "kv", "cv", "kh", "ch")
_STRAINS = 400


def early_settlement(cell: HandCell, result: Result, tolerance: float) -> Iterator[Balance]:
    """Of the thickest layer with Cc that is not drained, made weightless."""
    case, water = cell.case, cell.case.unit_weight_water
    slow = (i for i, layer in enumerate(case.soil) if not layer.drained)
    laws = {i: law for i in slow if (law := clay.indices(case, i))}
    if not laws:
        return
    index = max(laws, key=lambda i: case.soil[i].thickness)
    layer, slope, finite = (
        case.soil[index],
        laws[index].CR / clay.LN10,
        case.elastoplastic.finite_strain,
    )
    volume = 1 + (layer.e0 or 0)
    last = min(_STRAIN, slope * math.log(_STRESS_RATIO), 0.5 * (layer.e0 or 1) / volume)

    strain = last * (np.arange(_STRAINS) + 0.5) / _STRAINS
    height, stress = 1 - finite * strain, _START * np.exp(strain / slope)
    fall = 10 ** (-strain * volume / layer.Ck) if layer.Ck else _START / stress
    if k := layer.kv or (None if layer.cv else layer.kh):
        flow = k * fall
    else:  # with no Ck, c stays that of a specimen at its present height
        flow = (layer.cv or layer.ch or 0) * water * slope / _START * fall
        flow /= 1 if layer.Ck else height
    D, F = flow * stress / (water * slope * height), strain / last
    for _ in range(12):
        F = np.minimum.outer(strain, strain) @ (D / F) / (strain @ (D / F))
    time = _TIME_FACTOR * _DEPTH**2 / D.max()
    hand = math.sqrt(2 * time * last * np.mean(strain * D / F))

    given = case.to_dict()["soil"][index]
    soil = {"thickness": f"{_DEPTH} m", "unit_weight": f"{float(water)!r} kN/m3"}
    probe = Case.from_dict(
        {
            "unit_weight_water": soil["unit_weight"],
            "ground": {"surface_pressure": f"{_START} kPa"},
            "soil": soil | {key: given[key] for key in _KEPT if key in given},
            "load": {"pressure": f"{_START * math.expm1(last / slope)!r} kPa"},
            "elastoplastic": {"finite_strain": finite},
        }
    )
    solved = result.resolve(probe.with_output([time]), tolerance)
    balance = settlement_balance("", solved.settlement_soil[0], (hand,), solved, tolerance)
    yield replace(
        balance, quantity=f"early settlement of soil[{index + 1}]'s clay at {last:.0%} strain"
    )
