"""The drained settlement of an elastic continuum, from the two principles of least energy.

With S the surface settlement weighted by the pressure on it, q S is twice the stored energy. Any
admissible displacement gives a lower bound on S, and any stress in equilibrium an upper one.
"""

from cellmodel.results.result import Result
from compare.methods.balances import load
from compare.methods.balances.balance import Balance
from compare.methods.balances.cell import HandCell, Matter, Slice
from compare.methods.balances.settlement import composite, settlement_balance


def biot(cell: HandCell, result: Result, tolerance: float) -> list[Balance]:
    options, A = cell.case.biot, cell.A
    rigid, held = options.top == "rigid", options.lateral != "free"
    on_column = load.shares(cell.case, A)[0]
    low = sum(part.h / composite(cell, part) for part in cell.slices)  # equal strain, no bulging
    if rigid and A:  # the plate may split the load in any way, and the energy is a parabola in it
        left, middle, right = (_fibres(cell, share) for share in (-1.0, 0.0, 1.0))
        on_column = (left - right) / (2 * (left - 2 * middle + right))
    high = _fibres(cell, on_column)
    if all(part.treated for part in cell.slices):
        if rigid and len(cell.slices) == 1:
            round_and_free = cell.round and not held
            low = high = cell.H / balaam_booker(cell, cell.slices[0]) if round_and_free else high
        elif held and options.interface == "slip":
            low = high
    found = A * on_column * (result.final_column or 0) + (1 - A * on_column) * result.final_soil
    q = load.last_pressure(cell.case)
    where = "whole cell" if rigid or on_column == 1 else "weighted by load"
    return [settlement_balance(where, found, (q * low, q * high), result, tolerance)]


def _fibres(cell: HandCell, on_column: float) -> float:
    """Twice the energy of a unit load, with no shear and one lateral stress at each depth."""
    A, lateral = cell.A, cell.case.biot.lateral
    on_soil, total = (1 - A * on_column) / (1 - A), 0.0
    for part in cell.slices:
        core, soil = part.core, part.soil
        energy = A * on_column**2 / core.M + (1 - A) * on_soil**2 / soil.M
        if A and (lateral == "free" or (lateral == "interface" and not part.treated)):
            # Confined, each would push sideways by ν/(1 − ν) of its stress. They must push alike.
            mismatch = on_column * core.nu / (1 - core.nu) - on_soil * soil.nu / (1 - soil.nu)
            energy += mismatch**2 / (_sideways(cell, core) / A + _sideways(cell, soil) / (1 - A))
        total += part.h * energy
    return total


def _sideways(cell: HandCell, matter: Matter) -> float:
    """An even lateral stress over the loss of plan area, at a constant vertical stress."""
    nu = matter.nu
    E = matter.M * (1 + nu) * (1 - 2 * nu) / (1 - nu)
    return E / (2 * (1 - nu)) if cell.round else E / (1 - nu**2)


def balaam_booker(cell: HandCell, part: Slice) -> float:
    """The load over the vertical strain of a round cell whose elastic column bulges freely."""
    A = cell.A
    (lame_c, G_c), (lame_s, G_s) = (
        (m.M * m.nu / (1 - m.nu), m.M * (0.5 - m.nu) / (1 - m.nu)) for m in (part.core, part.soil)
    )
    J = lame_c + G_c + (A * (lame_s + G_s) + G_s) / (1 - A)
    return composite(cell, part) - A * (lame_c - lame_s) ** 2 / J
