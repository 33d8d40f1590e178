"""The drained settlement, S = ∫ Δσ′/M dz, under each model's own split of the load."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.results.result import Result
from compare.methods.balances import clay, load
from compare.methods.balances.balance import Balance, NotWorked
from compare.methods.balances.cell import HandCell, Slice, cam_clay_state, gauss

Modulus = Callable[[HandCell, Slice], float]  # the mean load over the strain, under equal strain
_SECANT = 5e-3  # the models sum a layer's secant modulus over few depths


def settlement_balance(
    where: str, found: float | None, bounds: tuple[float, ...], result: Result, tolerance: float
) -> Balance:
    """A final settlement against one value by hand, or two bounds; all in m.

    The allowance is the check's own: a fraction of the largest settlement.
    """
    largest = max(*map(abs, bounds), float(np.abs(result.settlement_mean).max()))
    largest = max(largest, float(np.abs(result.settlement_soil).max()))
    values = (math.nan if found is None else found, min(bounds), max(bounds))
    layers = range(len(result.case.soil))
    secant = not result.real_ground and any(clay.indices(result.case, i) for i in layers)
    allowance = (tolerance + result.error + secant * _SECANT) * largest + 1e-12
    return Balance(
        f"final settlement, {where}", "mm", *(1e3 * float(v) for v in (*values, allowance))
    )


def _both(cell: HandCell, result: Result, tolerance: float, hand: Array) -> list[Balance]:
    """Balances for the column and the soil, from their settlements by hand in that order."""
    found = [
        settlement_balance("column", result.final_column, (hand[0],), result, tolerance),
        settlement_balance("soil", result.final_soil, (hand[1],), result, tolerance),
    ]
    return found if cell.a else found[1:]


def _spread_over(cell: HandCell, part: Slice) -> float:
    """∫ I dz."""
    z, dz = gauss(part.top, part.bottom)
    return float(cell.spread(z) @ dz)


def free_strain(cell: HandCell, result: Result, tolerance: float) -> list[Balance]:
    """Column and soil each carry their share of the load all the way down."""
    compliance = sum(_spread_over(cell, p) / np.array([p.core.M, p.soil.M]) for p in cell.slices)
    stresses = load.last_pressure(cell.case) * np.array(load.shares(cell.case, cell.A))
    return _both(cell, result, tolerance, stresses * compliance)


def stress_transfer(cell: HandCell, result: Result, tolerance: float) -> list[Balance]:
    """The stress goes from q at the top to its equal-strain value as exp(−25 z a/(H b))."""
    (part,) = cell.slices
    moduli, decay = np.array([part.core.M, part.soil.M]), 25 * cell.a / cell.b
    even = (1 - math.exp(-decay)) / decay  # the mean of that exponential
    strain = even / moduli + (1 - even) / composite(cell, part)
    return _both(cell, result, tolerance, load.last_pressure(cell.case) * strain * cell.H)


def composite(cell: HandCell, part: Slice) -> float:
    return cell.A * part.core.M + (1 - cell.A) * part.soil.M


def han_ye(cell: HandCell, part: Slice) -> float:
    ns = load.last_stress_ratio(cell.case, part.core.M / part.soil.M)
    return part.soil.M * (1 + cell.A * (ns - 1))


def barron(cell: HandCell, part: Slice) -> float:
    return (1 - cell.A) * part.soil.M


def untreated(cell: HandCell, part: Slice) -> float:
    return part.soil.M


def equal_strain(
    cell: HandCell,
    result: Result,
    tolerance: float,
    *,
    modulus: Modulus,
    under_suction: Callable[[HandCell, int], float],
) -> list[Balance]:
    """The load's part is a sum over the layers; a vacuum's is found on two meshes."""
    compliance = sum(_spread_over(cell, part) / modulus(cell, part) for part in cell.slices)
    hand, change = load.last_pressure(cell.case) * compliance, 0.0
    if suction := load.suctions(cell.case)[-1][1]:
        coarse, fine = (suction * under_suction(cell, n) for n in (24, 48))
        hand, change = hand + fine, fine - coarse
    bounds = (hand - change, hand + change)
    return [settlement_balance("whole cell", result.final_settlement, bounds, result, tolerance)]


def arching(cell: HandCell, result: Result, tolerance: float) -> Iterator[Balance]:
    """Each ring of soil under q(r), and the column under ns q(a)."""
    case, ns = cell.case, load.last_stress_ratio(cell.case)
    r, dr = gauss(cell.a, cell.b)
    area = r * dr / (r @ dr)
    q = load.peak_pressure(case)
    edge, bowl, rim = _edge_pressure(cell, q), (cell.b - r) ** 2, (cell.b - cell.a) ** 2
    # The pattern's size follows from A ns q(a) + (1 − A) mean q(r) = q.
    on_column, on_soil = cell.A * ns, 1 - cell.A
    size = (q - (on_column + on_soil) * edge) / (on_column * rim + on_soil * (bowl @ area))
    left = load.last_pressure(case) / q
    rise = left * (edge + size * bowl)
    column = left * ns * (edge + size * rim) * sum(p.h / p.core.M for p in cell.slices)
    soil = sum(p.h * (_virgin_strain(cell, p, rise) @ area) for p in cell.slices)
    of_column, of_soil = _both(cell, result, tolerance, np.array([column, soil]))
    yield of_column
    if load.unloads(case) and any(layer.cam_clay and layer.cam_clay.kappa for layer in case.soil):
        raise NotWorked("what unloaded clay keeps depends on how far it had consolidated")
    yield of_soil


def _edge_pressure(cell: HandCell, q: float) -> float:
    fill, a, b = cell.case.load.arching, cell.a, cell.b
    if fill is None:
        return q * load.shares(cell.case, cell.A)[1]
    if fill.edge_pressure is not None:
        return fill.edge_pressure
    assert fill.unit_weight and fill.Kp
    # Down through the dome's crown, dσ/dR = 2(Kp − 1) σ/R − γ; then the fill beneath it.
    R, dR = gauss(b - a, b)
    gamma, power = fill.unit_weight, 2 * (fill.Kp - 1)
    crown = (q - gamma * b) * ((b - a) / b) ** power + gamma * ((b - a) / R) ** power @ dR
    return float(crown + gamma * (b - a))


def _virgin_strain(cell: HandCell, part: Slice, rise: Array) -> Array:
    if not (law := cell.case.soil[part.layer].cam_clay):
        return rise / part.soil.M
    stress, volume, _ = cam_clay_state(cell.case, part.layer)
    return np.log(volume / (volume - law.lambda_ * np.log((stress + rise) / stress)))
