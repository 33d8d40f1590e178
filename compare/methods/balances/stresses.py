"""The load is all there: A σc + (1 − A) σs = q(t) I(z) less any uplift, and u = −p at a vacuum."""

from collections.abc import Iterator

import numpy as np

from cellmodel.inputs.units import DAY
from cellmodel.results.result import Result
from cellmodel.results.sampling import place
from compare.methods.balances import clay, load
from compare.methods.balances.balance import Balance, NotWorked, at_points
from compare.methods.balances.cell import HandCell

_DEPTHS, _TIMES = 4, 24  # at the most


def equilibrium(
    cell: HandCell,
    result: Result,
    tolerance: float,
    *,
    spreads: bool = True,
    column: bool = True,
    submerges: bool = False,
    slack: float = 0.0,
) -> list[Balance]:
    """The worst of the balances at the middle of the thickest layers, at the output times.

    Args:
        spreads: whether the model lets the load change with depth.
        column: whether the model has a column at all.
        submerges: whether the model takes `submerge`.
        slack: a further allowance, over the peak load, for stresses that are derivatives of the
            solution and so not bounded by its error estimate.
    """
    case, A = cell.case, cell.A if column else 0.0
    thickest = sorted(cell.slices, key=lambda part: -part.h)[:_DEPTHS]
    z, table = np.array([part.top + part.h / 2 for part in thickest]), clay.water_table(case)
    if sinks := submerges and case.load.submerge and table < cell.H:
        # The load jumps at the water table, so keep clear of it.
        z += np.array([part.h / 4 for part in thickest]) * (np.abs(z - table) < 1e-3 * z)
    regions = {"soil": 1 - A, "column": A} if A else {"soil": 1.0}
    points = [place(region, at, f"{region} {i}") for region in regions for i, at in enumerate(z)]
    points += [place(region, table, f"water, {region}") for region in regions] if sinks else []
    times = result.times[np.unique(np.linspace(0, len(result.times) - 1, _TIMES).astype(int))]
    there = result.read(result.case.with_output(times, points))
    stresses = at_points(there, "total_stress_kPa")[:, : len(regions) * len(z)]
    stresses = stresses.reshape(len(times), len(regions), len(z))
    found = np.einsum("trz,r->tz", stresses, list(regions.values()))
    with_depth = cell.spread(z) if spreads else np.ones(len(z))
    applied = np.outer([load.pressure_at(case, t) for t in times], with_depth)
    if submerges:  # a rising table adds its pressure to the ground that was dry
        risen = np.maximum([load.water_changes(case, t)[0] for t in times], 0)
        applied += np.minimum.outer(risen, case.unit_weight_water * np.maximum(table - z, 0))
    if sinks:
        sunk = at_points(there, "settlement_m")[:, -len(regions) :] @ list(regions.values())
        sunk = np.minimum(sunk, [load.above_water(case, t) for t in times])
        applied -= case.unit_weight_water * np.outer(sunk, z > table)

    allowance = (tolerance + there.error + slack) * load.scale(case)
    # Among equals, the largest load is the one worth showing.
    worst = np.abs(found - applied) + 1e-3 * allowance * np.abs(applied) / load.scale(case)
    i, j = np.unravel_index(worst.argmax(), worst.shape)
    name = f"mean total stress at {z[j]:.3g} m, day {times[i] / DAY:.4g}"
    q = float(applied[i, j])
    return [Balance(name, "kPa", float(found[i, j]), q, q, allowance)]


def suction(cell: HandCell, result: Result, tolerance: float) -> Iterator[Balance]:
    """u = −p and any change of water, at the surface of the core or the soil under a membrane."""
    case, vacuum = cell.case, cell.case.load.vacuum
    if not vacuum:
        return
    if case.soil[0].drained or (cell.open_radius < cell.a and not vacuum.membrane):
        raise NotWorked("no mean pressure at the surface is the suction")
    point = place("soil" if vacuum.membrane else "column", 0.0, "surface")
    times = result.times
    if case.drain and case.drain.installed and not vacuum.membrane:  # until then the core is soil
        times = np.union1d(times[times > case.drain.installed], [2 * case.drain.installed])
    there = result.read(case.with_output(times, [point]))
    found = at_points(there, "u_kPa")[:, 0]
    hand = -np.array([load.value_at(vacuum.history, t) for t in times])
    hand += [load.water_changes(case, t)[0] for t in times]
    i = (np.abs(found - hand) - 1e-6 * hand).argmax()
    name, u = f"pore pressure at the surface, day {times[i] / DAY:.4g}", float(hand[i])
    yield Balance(name, "kPa", float(found[i]), u, u, (tolerance + there.error) * load.scale(case))


def water(cell: HandCell, result: Result, tolerance: float) -> Iterator[Balance]:
    """Where the water changes, u at a drained surface and base is that change."""
    case = cell.case
    if not load.peak_water(case):
        return
    faces = {"surface": 0.0} if case.cell.top == "drained" and not case.load.vacuum else {}
    faces |= {"base": cell.H} if case.cell.base == "drained" or case.soil[-1].drained else {}
    there = result.read(case.with_output(points=[place("soil", z, x) for x, z in faces.items()]))
    changes = np.array([load.water_changes(case, t) for t in result.times])
    for face, found in zip(faces, at_points(there, "u_kPa").T if faces else (), strict=True):
        hand = changes[:, int(face == "base")]
        i = (np.abs(found - hand) + 1e-6 * np.abs(hand)).argmax()
        name, u = f"pore pressure at the {face}, day {result.times[i] / DAY:.4g}", float(hand[i])
        allowance = (tolerance + there.error) * load.scale(case)
        yield Balance(name, "kPa", float(found[i]), u, u, allowance)
