"""The balances of real ground.

Its answer depends on the path of the stresses, which no hand calculation can follow. So the method
also solves the same ground under conditions that one can: drained throughout, or barely loaded.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.results.result import Result
from cellmodel.results.sampling import place
from compare.methods.balances import clay, load
from compare.methods.balances.balance import Balance, NotWorked, at_points
from compare.methods.balances.cell import HandCell, Slice, read_cell
from compare.methods.balances.settlement import settlement_balance
from compare.methods.balances.squeezed import squeezed_strain

Strain = Callable[[Slice, Array, int], Array]  # at depths, in so many steps if it takes any
_LOOSE = 0.05  # a tolerance for reading values that no mesh affects
_BARE = dict.fromkeys(("output", "provenance", "site.instruments"))
_NO_CREEP = dict.fromkeys(("soil.Calpha", "soil.creep_ratio"))
_NO_CORE = dict.fromkeys(("column", "drain", "smear", "soil.column", "cell", "section"))
_EQUAL_STRAIN = {"elastoplastic.equal_strain": True}


def _still(case: Case) -> dict[str, Any]:
    """The changes that hold the water at its first levels."""
    first = {"water_table": load.water_depths(case), "base_head": load.base_heads(case)}
    given = (key for key in first if getattr(case.in_situ, key) is not None)
    return _BARE | {f"ground.{key}": f"{float(first[key][0][1])!r} m" for key in given}


def _drained(case: Case, pairs: load.Pairs) -> dict[str, Any]:
    """The changes that leave ground drained throughout, under these pressures alone."""
    history = [[f"{float(t)!r} s", f"{float(q)!r} kPa"] for t, q in pairs]
    dropped = dict.fromkeys(
        ("load.submerge", "load.vacuum", "load.fill", "ground.base_head", "section")
    )
    return _still(case) | dropped | {"soil.drained": True, "load.history": history}


def initial_state(cell: HandCell, result: Result, _: float) -> Iterator[Balance]:
    """σ0 and σp near the top and the bottom of each layer: the worst of each."""
    case = cell.case
    parts = [part for part in cell.slices for _ in range(2)]
    z = np.array([part.top + x * part.h for part in cell.slices for x in (0.1, 0.9)])
    initial, past = clay.in_place(case, z), np.full_like(z, np.nan)
    for i, part in enumerate(parts):
        if law := clay.indices(case, part.layer, z):
            past[i] = law.past(initial)[i]
    if np.isnan(initial).all():
        return
    points = [place("soil", at, str(i)) for i, at in enumerate(z)]
    there = result.read(case.with_output(result.times[-1:], points), _LOOSE)
    for name, hand in (("initial_stress", initial), ("preconsolidation", past)):
        if (known := np.flatnonzero(~np.isnan(hand))[::-1]).size:
            found = at_points(there, f"{name}_kPa")[0]
            i = known[np.round(np.abs(found / hand - 1)[known], 9).argmax()]
            what, value = f"{name.replace('_', ' ')} at {z[i]:.3g} m", float(hand[i])
            yield Balance(what, "kPa", float(found[i]), value, value, 1e-6 * value)


def soil_settlement(cell: HandCell, result: Result, tolerance: float) -> Iterator[Balance]:
    """The one-dimensional settlement of the ground with no column, at the end and at the peak."""
    case, where = cell.case, "whole cell"
    pairs = load.pressures(case) if load.peak_pressure(case) else [(0.0, load.scale(case))]
    end, peak = pairs[-1][0], max(pairs, key=lambda pair: abs(pair[1]))[0]
    if creeps := any((law := clay.indices(case, p.layer)) and law.creep for p in cell.slices):
        end = case.output.life or end + 10_000 * DAY
    paths = case.load.vacuum or case.load.submerge or load.unloads(case) or load.peak_water(case)
    if creeps or case.column or paths:
        life = {"output.life": case.output.life} if case.output.life else {}
        probe = case.replace(_drained(case, pairs) | _NO_CORE | life)
        result = result.resolve(probe.with_output(sorted({peak, end})), tolerance)
        where = "drained throughout" + (", untreated" if case.column else "")
        cell = read_cell(result.case)
    hand = _summed(cell, partial(_untreated, cell, load.until(pairs, end)), 200)
    yield settlement_balance(where, result.final_soil, hand, result, tolerance)
    if load.unloads(case):  # an error in Cr can cancel between loading and unloading
        hand = _summed(cell, partial(_untreated, cell, load.until(pairs, peak)), 200)
        found = float(np.interp(peak, result.times, result.settlement_soil))
        balance = settlement_balance(where, found, hand, result, tolerance)
        yield replace(balance, quantity=f"settlement on day {peak / DAY:.4g}, {where}")


def cell_settlement(cell: HandCell, result: Result, tolerance: float) -> Iterator[Balance]:
    """Column and soil under equal strain, loaded to the peak while drained and with no creep."""
    case, q = cell.case, load.scale(cell.case)
    if not case.column:
        return

    def strain(part: Slice, z: Array, steps: int) -> Array:
        if part.treated:
            return squeezed_strain(cell, part, z, q * cell.spread(z), steps)
        return _untreated(cell, [(0.0, q)], part, z, steps, creep=False)

    limit = _EQUAL_STRAIN | {"elastoplastic.cap": case.elastoplastic.capped}
    probe = case.replace(_drained(case, [(0, 0), (DAY, q)]) | _NO_CREEP | limit)
    solved = result.resolve(probe.with_output([DAY]), tolerance)
    cell = read_cell(solved.case)
    hand = _summed(cell, strain, 40)
    where = f"drained throughout up to {q:.4g} kPa, no creep or shear"
    yield settlement_balance(where, solved.final_soil, hand, solved, tolerance)


def _untreated(
    cell: HandCell, loads: load.Pairs, part: Slice, z: Array, _: int, creep: bool = True
) -> Array:
    """The drained strain of the soil alone at the last of `loads`."""
    case, share = cell.case, cell.spread(z)
    if not (law := clay.indices(case, part.layer, z)):
        return share * loads[-1][1] / part.soil.M
    law = law if creep else replace(law, creep=0.0)
    return law.drained(clay.in_place(case, z), share, loads, case.elastoplastic.reference_time)


def _summed(cell: HandCell, strain: Strain, n: int) -> tuple[float, float]:
    """∫ strain dz with 2n depths in each layer, give or take its change from the sum with n."""
    sums = np.zeros(2)
    for part, (i, count) in product(cell.slices, enumerate((n, 2 * n))):
        z, dz = clay.depths(cell.case, part.top, part.bottom, count)
        with np.errstate(invalid="ignore", divide="ignore"):
            sums[i] += strain(part, z, count) @ dz
    if not np.isfinite(sums).all():
        raise NotWorked("the load takes all the effective stress off the clay")
    change = abs(sums[1] - sums[0])
    return sums[1] - change, sums[1] + change


def barely_loaded(cell: HandCell) -> Case:
    """The case made linear: Cr = Cc, no creep, bulging, shear or yield, and a tiny instant load."""
    case = cell.case
    changes: dict[str, Any] = {"load": {"pressure": "2e-4 kPa"}, "elastoplastic.bulging": False}
    changes |= _EQUAL_STRAIN | {"elastoplastic.finite_strain": False, "section": None}
    changes |= {"column.yields": False} if case.column else {"drain.installed": None}
    for i, layer in enumerate(case.soil):
        if law := clay.indices(case, i):
            changes[f"soil[{i + 1}].recompression_ratio"] = law.CR
            mixed = (layer.kh and layer.cv) or (layer.ch and layer.kv)
            if mixed and cell.open_radius < cell.a:
                raise NotWorked("a clogged ring lies in clay that is given one k and one c")
    return case.replace(_still(case) | _NO_CREEP | changes)


def tangent(cell: HandCell, part: Slice, z: Array) -> tuple[Any, Any, Any]:
    """M, kh and kv of `barely_loaded` soil. A given c holds on the virgin line at σp."""
    layer, law = cell.case.soil[part.layer], clay.indices(cell.case, part.layer, z)
    if not law:
        return part.soil.M, part.soil.kh, part.soil.kv
    initial, slope = clay.in_place(cell.case, z), law.CR / clay.LN10
    past = law.past(initial)
    # k is greater at σ0 than at σp, by the void ratio between them over Ck, which is Cc by default.
    cycles = law.CR * (1 + (layer.e0 or 0)) / layer.Ck if layer.Ck else 1
    per_c = cell.case.unit_weight_water * slope / past * (past / initial) ** cycles
    kh, kv = (
        k or (c * per_c if c else None) for k, c in ((layer.kh, layer.ch), (layer.kv, layer.cv))
    )
    given = [k for k in (kh, kv) if k is not None] or [part.soil.kh]
    return initial / slope, given[0], given[-1]
