"""The rate of consolidation under an instant even load, against `flow`'s steady calculation."""

from collections.abc import Callable

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY
from cellmodel.results.result import Result
from compare.methods.balances import clay, load
from compare.methods.balances.balance import Balance, NotWorked
from compare.methods.balances.cell import HandCell, cam_clay_state
from compare.methods.balances.flow import Degree
from compare.solving.contract import run
from compare.solving.methods import applicable, find_model

_STEP = np.log(2)  # of ln t: the trapezoid rule is then good to 1e-5
_LATE = 8  # the second weighting time over the first
_TOLERANCE = 1e-3  # of that solution, and again for the sums made here
_CELLS = 12


def even_load(cell: HandCell, ratio_is_stiffness: bool = False) -> Case:
    """The case under an instant even load, so small that Cam-clay is linear.

    A secant modulus would change with the load, so the one by hand is written in.
    """
    case = cell.case
    clays = [cam_clay_state(case, i)[0] for i, layer in enumerate(case.soil) if layer.cam_clay]
    table: dict[str, object] = {"pressure": f"{1e-3 * min(clays, default=1e3)!r} kPa"}
    table["stress_ratio"] = 1
    if ratio_is_stiffness:
        given = case.load.stress_ratio is not None
        table["stress_ratio"] = load.last_stress_ratio(case) if given else None
    secants = (part for part in cell.slices if clay.indices(case, part.layer))
    moduli = {f"soil[{part.layer + 1}].M": f"{part.soil.M!r} kPa" for part in secants}
    dropped = dict.fromkeys(("output", "provenance", "drain.installed", "section"))
    return case.replace({"load": table, **dropped, **moduli})


def rate(
    cell: HandCell,
    result: Result,
    _: float,
    *,
    degree: Degree,
    stand_in: str | None = None,
    instant: Callable[[HandCell], Case] = even_load,
) -> list[Balance]:
    """Ū near the middle of consolidation, and late in it.

    Args:
        degree: the model's steady calculation.
        stand_in: a model to solve the same ground by, where this one has no such calculation.
        instant: the case under an instant even load, to which the model responds linearly.
    """
    T = _half_time(cell, degree)
    times = T * np.exp(_STEP * np.arange(-9, 8))
    probe = instant(cell).with_output(times)
    if stand_in:
        model = find_model(stand_in)
        solved = run(model, applicable(probe, model)[0], probe, _TOLERANCE)
    else:
        solved = result.resolve(probe, _TOLERANCE)
    U = solved.settlement_soil / solved.final_soil

    found = []
    for time in (T, _LATE * T):
        weights = _STEP * times / time * np.exp(-times / time)
        before = 1 - weights.sum()  # U is between 0 and U[0] until then
        coarse, fine = (degree(cell, time, n) for n in (_CELLS, 2 * _CELLS))
        hand = fine + (fine - coarse) / 3
        allowance = _TOLERANCE + 2 * solved.error + abs(fine - coarse) + before * U[0] / 2
        name = f"mean U around day {time / DAY:.3g} of an instant load"
        values = (weights @ U + before * U[0] / 2, hand, hand, allowance)
        name += f", by {stand_in}" if stand_in else ""
        found.append(Balance(name, "%", *(100 * float(value) for value in values)))
    return found


def _half_time(cell: HandCell, degree: Degree) -> float:
    """A time T, in s, at which Ū is near one half, with drained layers apart."""
    T, drained = 100 * DAY, [layer.drained for layer in cell.case.soil]
    if all(drained):
        raise NotWorked("every layer is drained")
    at_once = degree(cell, 1e-6, _CELLS // 2) if any(drained) else 0.0
    for _ in range(40):
        U = (degree(cell, T, _CELLS // 2) - at_once) / (1 - at_once)
        U = float(np.clip(U, 1e-3, 1 - 1e-3))
        if 0.45 < U < 0.55:
            return T
        T *= (1 - U) / U  # exact for one exponential
    raise NotWorked("no time was found at which the soil has half consolidated")
