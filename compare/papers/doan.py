"""What chapters 3 to 5 of Doan (2020) share: places of interest, sweeps and measures."""

from collections.abc import Sequence

import numpy as np

from cellmodel.inputs.signals import Array
from compare.papers.plots import against_time, power, radii
from compare.papers.setups import Setup, Sweep, decades
from compare.papers.traces import DIFFERENTIAL, U_COLUMN, U_SOIL, each, pressure_at, times_to
from stonecol_io.reports.figures import Curves

SOURCE = "Doan (2020)"
DEPTHS = (0.25, 0.5, 0.75)  # of H
IN_COLUMN = tuple(pressure_at(f"C{i}", f"column, z = {z:g}H") for i, z in enumerate(DEPTHS))
IN_SOIL = tuple(pressure_at(f"S{i}", f"soil, z = {z:g}H") for i, z in enumerate(DEPTHS))
ELEMENTS = (
    "The markers are our own coupled finite elements (biot), not PLAXIS results; the wall is held "
    "radially and carries no shear."
)


def at_three_depths(setup: Setup) -> Setup:
    """With points halfway across the column and halfway across the soil, at each of `DEPTHS`."""
    ground = setup.case.ground
    points = [
        {"name": f"{name}{i}", "r": f"{r} m", "z": f"{z * ground.H} m"}
        for name, r in (("C", ground.a / 2), ("S", (ground.a + ground.b) / 2))
        for i, z in enumerate(DEPTHS)
    ]
    return setup.but({"output.points": points})


def by_elements(setup: Setup, first: float, last: float) -> Setup:
    """The cell as section 4.4.2 sets it up for PLAXIS."""
    wall = {"biot.lateral": "interface", "biot.interface": "slip"}
    return setup.but(wall, model="biot", times=decades(first, last, 4))


def permeability_sweep(base: Setup, ratios: tuple[float, ...], soil_kv: bool) -> Sweep:
    """The soil's kh is the column's over each ratio. With `soil_kv`, its kv stays half of kh."""
    column = base.case.value("column.kh")
    return {
        f"kc/ks = {power(ratio)}": base.but(
            {"soil.kh": f"{column / ratio} m/s"}
            | ({"soil.kv": f"{column / ratio / 2} m/s"} if soil_kv else {})
        )
        for ratio in ratios
    }


def modulus_sweep(base: Setup, ratios: tuple[float, ...]) -> Sweep:
    """The soil's modulus is the column's over each ratio."""
    column = base.case.value("column.E")
    return {f"Ec/Es = {n:g}": base.but({"soil.E": f"{column / n} kPa"}) for n in ratios}


def parametric(cases: Sweep) -> list[Curves]:
    return [against_time(cases, U_SOIL, U_COLUMN), against_time(cases, DIFFERENTIAL)]


def differential_times(cases: Sweep) -> list[float]:
    """The first output time at which each differential settlement is 90 % of its last value."""

    def reached(setup: Setup) -> float:
        curve = DIFFERENTIAL(setup)
        return float(setup.case.times[np.argmax(curve >= 0.9 * curve[-1])])

    return each(cases, reached)


def final_differentials(cases: Sweep) -> list[float]:
    return each(cases, lambda setup: DIFFERENTIAL(setup)[-1])


def slowdowns(cases: Sweep) -> list[float]:
    """The soil's time to 50 % over that of the case before: the gaps on a logarithmic axis."""
    t50 = np.array(times_to(cases, 0.5))
    return list(t50[1:] / t50[:-1])


def _isochrones(setup: Setup, times: Sequence[float]) -> Array:
    """Pore pressure across the cell at mid-depth, as % of the load."""
    u = setup.result.pore_pressure(radii(setup), [[setup.case.ground.H / 2]], times)[:, 0]
    return 100 * u / setup.case.history.peak


def column_unevenness(setup: Setup, times: Sequence[float]) -> float:
    inside = radii(setup) < setup.case.ground.a
    return float(np.ptp(_isochrones(setup, times)[:, inside], axis=1).max())


def excess_over_edge(setup: Setup, times: Sequence[float]) -> float:
    u = _isochrones(setup, times)
    return float((u.max(axis=1) - u[:, -1]).max())
