"""Shear on the wall and arching in the fill, in a cell of the case's plan with linear ground.

With ν = 0 nothing bulges, and column and soil are two bars. The column is far the stiffer, so the
load T that it draws rises from its value at the top towards T∞ as 1 − exp(−z/ℓ):

    C = 1/(A Mc) + 1/((1 − A) Ms)       T∞ = q (1/Ms − 1/Mc)/C       d = (T∞ − T) C ℓ at the top
    1/ℓ² = C G × the cell's mean of (dφ/dr)², with φ scaled to a mean of 1 in the soil
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.results.result import Result
from compare.methods.balances import load
from compare.methods.balances.balance import Balance
from compare.methods.balances.cell import HandCell, gauss
from compare.methods.balances.settlement import settlement_balance

_SOIL, _COLUMN, _FILL = 50.0, 5e3, 5e6  # moduli, over the load
_DEEP = 10  # times ℓ
_SLIPS = 0.4  # the wall's strength over the shear that it would bear at the top


def two_bars(cell: HandCell, result: Result, tolerance: float) -> Iterator[Balance]:
    """The soil's settlement beside the column's head: bare, slipping, and under the fill."""
    case, options = cell.case, cell.case.elastoplastic
    if not case.column or options.equal_strain or not options.bulging:
        return
    A, a, b, q = cell.A, cell.a, cell.b, float(load.scale(case))
    r, dr = gauss(a, b)
    area = 2 * r * dr / b**2
    mean = (np.log(r / a) - (r**2 - a**2) / (2 * b**2)) @ area / (1 - A)
    spring = float(_SOIL * q / 2 * ((1 / r - r / b**2) / mean) ** 2 @ area)
    compliance = (1 / (A * _COLUMN) + 1 / ((1 - A) * _SOIL)) / q
    shared, length = (1 / _SOIL - 1 / _COLUMN) / compliance, 1 / math.sqrt(spring * compliance)

    def balance(what: str, changes: dict[str, Any], hand: float) -> Balance:
        probe = _bars(cell, q, _DEEP * length).replace(changes)
        solved = result.resolve(probe, tolerance)
        found = solved.final_soil - (solved.final_column or 0.0)
        made = settlement_balance("", found, (hand,), solved, tolerance)
        return replace(made, quantity=f"differential settlement of linear ground, {what}")

    def elastic(drawn: float) -> float:
        return (shared - drawn) * compliance * length

    yield balance("bare", {}, elastic(0))
    if angle := case.soil[0].friction_angle:
        # With no bulging the wall's strength is even. It slips until T is within ℓ × that of T∞.
        strength = _SLIPS * shared / length * a / (2 * A)
        changes: dict[str, Any] = {"soil.friction_angle": angle, "soil.K0": 1}
        changes |= {"ground.surface_pressure": f"{strength / math.sin(math.radians(angle))!r} kPa"}
        if strength > 1:  # σ0 is at least 1 kPa
            depth = length * (1 - _SLIPS) / _SLIPS
            slid = compliance * shared * depth * (1 + _SLIPS) / 2
            yield balance("slipping", changes, slid + elastic((1 - _SLIPS) * shared))
    fill = case.load.material
    height, built = q / fill.unit_weight, np.linspace(0, 1, 401)
    # The fill is rigid until it slides, so d keeps the greatest value that it has had.
    short = float(np.max(built * shared - _arched(cell, built * q)))
    if case.biot.top == "fill" and short > 0.02 * shared:
        table = {
            "unit_weight": f"{float(fill.unit_weight)!r} kN/m3",
            "history": [["0 d", "0 m"], ["1 d", f"{height!r} m"]],
            "friction_angle": fill.friction_angle,
            "cohesion": f"{float(fill.cohesion)!r} kPa",
            "E": f"{_FILL * q!r} kPa",
        }
        changes = {"load": {"fill": table}, "biot.top": "fill"}
        yield balance("under fill", changes, elastic(shared - short))


def _arched(cell: HandCell, q: Array) -> Array:
    """T when fill of each weight slides past the column, or is crushed on it."""
    fill, A = cell.case.load.material, cell.A
    sine = math.sin(math.radians(fill.friction_angle))
    bond, Ka = fill.cohesion * math.sqrt(1 - sine**2) / sine, (1 - sine) / (1 + sine)

    def shear(z: float, T: Array) -> Array:
        mean = bond + fill.unit_weight * z
        normal = np.maximum(mean - T / (1 - A), Ka * (mean + np.minimum(T, mean) / A))
        return np.asarray(2 * A / cell.a * sine * normal)

    depths = q / fill.unit_weight
    slid = solve_ivp(shear, (0, depths[-1]), [0.0], t_eval=depths, rtol=1e-7).y[0]
    r, dr = gauss(cell.a, cell.b)
    in_ring = Ka**2 * (r / cell.a) ** (Ka - 1) @ (2 * r * dr) / cell.b**2  # over the core's stress
    return np.asarray(np.minimum(slid, A * (q + bond) * (1 / (A + in_ring) - 1)))


def _bars(cell: HandCell, q: float, depth: float) -> Case:
    """Weightless, drained and under bare pressure."""
    column = {"radius": f"{cell.a!r} m", "M": f"{_COLUMN * q!r} kPa", "kh": "1 m/s"}
    soil = {"thickness": f"{depth!r} m", "M": f"{_SOIL * q!r} kPa", "drained": True}
    return Case.from_dict(
        {
            "cell": {"radius": f"{cell.b!r} m"},
            "column": column | {"nu": 0, "yields": False},
            "soil": soil | {"nu": 0, "unit_weight": "9.81 kN/m3"},
            "load": {"history": [["0 d", "0 kPa"], ["1 d", f"{q!r} kPa"]]},
            "biot": {"top": "flexible"},
        }
    ).with_output([2 * DAY])
