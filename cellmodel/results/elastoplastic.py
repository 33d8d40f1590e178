"""What follows by definition from the strains and pressures that an `elastoplastic` method finds.

A method hands over `Fields` at its own quadrature points and at the output depths. `curves`
reduces them to quantities that converge under refinement, and `result_from` names them.
"""

from typing import NamedTuple

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.physics.elastoplastic import Stratum, UnitCell, stiffened, voids
from cellmodel.physics.shear import settlement_shape
from cellmodel.results.accuracy import pressure_scale, settlement_scale
from cellmodel.results.result import Result

LARGE_STRAIN = 0.2
_TOUCHING = 1e-5  # of the settlement: a smaller gap under a raft is none
Curves = dict[str, Array]  # by time, and then by layer or output point


class Fields(NamedTuple):
    """(times, depths) arrays. Stresses are rises in vertical effective stress, in kPa."""

    strain: Array  # εz, mean over the cell
    bulge: Array  # e
    us: Array
    uc: Array  # equal to us in natural ground
    soil: Array  # Δσ′zs
    column: Array  # Δσ′zc; the soil's where the core is no column
    apart: Array  # εzs − εzc
    creep: Array  # εp beyond (λ − κ) ln(σ*/σp) at the greatest σ* so far, and at least 0
    yielded: Array  # 1 where the column has yielded by then, else 0


class Quadrature(NamedTuple):
    """Depths inside the strata, in order, and the thickness that each stands for."""

    z: Array
    weights: Array


def curves(cell: UnitCell, rule: Quadrature, fields: Fields) -> Curves:
    """Integrals and maxima over depth."""
    ground, hosts, h = cell.case.ground, cell.hosts(rule.z), rule.weights
    A = ground.area_ratio
    index, treated, bulges = np.array([(s.index, s.treated, s.bulges) for s in cell.strata]).T
    along = h * treated[hosts]
    u_soil, u_core = _mean_pressures(cell, hosts, fields)
    beneath = A * (h - along)
    first = np.searchsorted(index[hosts], np.arange(len(cell.case.soil)))
    found = {
        "settlement": fields.strain @ h,
        "layers": np.add.reduceat(fields.strain * h, first, axis=1),
        "u_soil": (u_soil @ ((1 - A) * h) + u_core @ beneath) / (ground.H - A * ground.length),
        # The column bulges into the volume that the soil loses, and spreads it over the cell.
        "creep": fields.creep @ (h * (1 - A * (bulges * treated)[hosts])),
    }
    if A:
        along = along / ground.length
        found["u_column"] = u_core @ along
    if cell.case.column:
        found["differential"] = fields.apart @ h
        found["on_soil"] = (fields.soil + u_soil) @ along
        found["on_column"] = (fields.column + u_core) @ along
        found["bulge"] = fields.bulge[:, along > 0].max(axis=1)
        found["yielded"] = fields.yielded @ along
    return found


def point_curves(cell: UnitCell, fields: Fields, settlement: Array, d: Array) -> Curves:
    """From the fields, the mean settlement and d at the depth of each of the case's points."""
    case, points = cell.case, cell.case.points
    z, a = np.array([point.z for point in points], dtype=float), case.ground.a
    r = np.array([np.nan if point.r is None else point.r for point in points])
    inside = np.array([point.region == "column" for point in points]) | (r < a)
    hosts, shape = cell.hosts(z), np.ones_like(fields.us)
    for host in np.unique(hosts) if a else ():
        here, stratum = hosts == host, cell.strata[host]
        strain = _volume_strain(cell, fields)[:, here]
        shape[:, here] = _shape(cell, stratum, z[here], r[here], inside[here], strain)
    u = fields.uc + shape * (fields.us - fields.uc)
    beyond = np.zeros_like(z)  # the point's share of d, less the cell's mean share
    if cell.shear:
        beyond = np.where(np.isnan(r), ~inside, settlement_shape(case.ground, r))
        beyond -= 1 - case.ground.area_ratio
    return {
        "u_points": u,
        "settlement_points": settlement + beyond * d,
        "effective_points": np.where(inside, fields.column, fields.soil),
        "strain_points": fields.strain + beyond * fields.apart,
        "bulge_points": fields.bulge * np.array([s.treated for s in cell.strata])[hosts],
        "yielded_points": fields.yielded,
    }


def gap(cell: UnitCell, ours: Curves, theirs: Curves) -> float:
    """The largest difference, in the measure of `accuracy.distance`.

    `final` (the mean and d) and `background` (by time) join the curves before this is asked. The
    final settlement is measured against itself, where that is larger than the scale.
    """
    ours, theirs = (found | _surfaces(cell, found) for found in (ours, theirs))
    depth = settlement_scale(cell.case, ours["soil"], ours["column"])
    load, names = pressure_scale(cell.case), ("layers", "settlement_points", "creep", "background")
    scales = dict.fromkeys(("soil", "column", "differential", *names), depth)
    scales |= dict.fromkeys(("u_soil", "u_column", "u_points"), load)
    final = max(depth, float(np.abs(ours["finals"]).max()))
    scales["finals"] = scales["final_background"] = final
    shared = (name for name in scales if name in ours and name in theirs)
    return float(np.max([np.abs(ours[k] - theirs[k]).max() / scales[k] for k in shared]))


def _surfaces(cell: UnitCell, found: Curves) -> Curves:
    """The settlement of soil and column by time, and the `finals` of the two."""
    A = cell.case.ground.area_ratio
    shares, (final, last) = np.array([A, A - 1]), found["final"]
    d = np.append(found.get("differential", 0.0 * found["settlement"]), last)
    if cell.shear and cell.shear.raft:
        d[np.abs(d) < _TOUCHING * settlement_scale(cell.case, final)] = 0.0
    soil, column = found["settlement"] + np.outer(shares, d[:-1])
    return {"soil": soil, "column": column, "finals": final + shares * d[-1]}


def result_from(
    cell: UnitCell, found: Curves, rule: Quadrature, peak: Array, error: float
) -> Result:
    """The result. `found` has `final` and, with creep, `background` and `final_background`.

    `peak` is the soil's greatest volume strain at each of the rule's depths, at any time up to
    the end, before it is `stiffened`.
    """
    case, surfaces = cell.case, _surfaces(cell, found)
    # Elastic ground, unloaded, ends at zero.
    finals = surfaces["finals"] * (np.abs(surfaces["finals"]) > 1e-4 * settlement_scale(case))
    extra: Curves = {}
    facts = strain_facts(cell.case, rule.z, rule.weights, peak)
    if cell.end:
        extra["settlement_creep_m"] = np.maximum(found["creep"], 0.0)
        extra["settlement_background_m"] = found["background"]
        facts |= {"life_s": cell.end, "final_background_m": float(found["final_background"].item())}
    ratio = None
    if case.column:
        ratio, on_soil = np.full(len(case.times), np.nan), found["on_soil"]
        loaded = (case.history.after(case.times) != 0) & (on_soil != 0)
        np.divide(found["on_column"], on_soil, out=ratio, where=loaded)
        extra |= {"stress_soil_kPa": on_soil, "stress_column_kPa": found["on_column"]}
        extra["bulge_m"] = found["bulge"] * case.ground.a
        extra["yielded_share"] = np.clip(found["yielded"], 0.0, 1.0)
        if case.column.encasement:
            extra["hoop_force_kN_per_m"] = _hoop_force(cell, found["bulge"])
    return Result(
        case=case,
        error=error,
        settlement_soil=surfaces["soil"],
        final_soil=float(finals[0]),
        settlement_column=surfaces["column"] if case.core else None,
        final_column=float(finals[1]) if case.core else None,
        u_soil=found["u_soil"],
        u_column=found.get("u_column"),
        stress_ratio=ratio,
        at_points=_at_points(cell, found) if case.points else {},
        layer_settlement=found["layers"],
        extra=extra,
        facts=facts,
    )


def _mean_pressures(cell: UnitCell, hosts: np.ndarray, fields: Fields) -> tuple[Array, Array]:
    """Over r > a and over r < a."""
    if not (cell.case.column and cell.case.column.clogging):
        return fields.us, fields.uc
    outside, inside = np.array([cell.pressure_shares(stratum) for stratum in cell.strata])[hosts].T
    across = fields.us - fields.uc
    return fields.uc + outside * across, fields.uc + inside * across


def _volume_strain(cell: UnitCell, fields: Fields) -> Array:
    A = cell.case.ground.area_ratio
    return fields.strain + A * fields.apart + 2 * A / (1 - A) * fields.bulge


def _shape(
    cell: UnitCell, stratum: Stratum, z: Array, r: Array, inside: Array, strain: Array
) -> Array:
    """(u − uc)/d at radii, or over a region where r is NaN: Barron's profile with today's k."""
    ground, placed = cell.case.ground, ~np.isnan(r)
    c, radii = ground.b * cell.core**0.5, r[placed]
    kh = stratum.kh.initial(*cell.stresses(stratum, z)) * stratum.kh.change(strain)
    within = np.where(inside, 1 - cell.core / ground.area_ratio, 1.0)
    within[placed] = np.where(radii < c, 2 * (radii / c) ** 2 - 1, 1.0)
    shapes = []
    for flow in (stratum.early_flow, stratum.flow):
        around = np.where(inside, *cell.pressure_shares(stratum, 1.0)[::-1])
        around[placed] = flow.radial.shape(radii)
        of_soil = (flow.around - flow.of_core) / kh
        share = of_soil / (flow.around / kh + flow.within)
        shapes.append(share * around + (1 - share) * within)
    return np.where(cell.case.times[:, None] < cell.installed, *shapes)


def _hoop_force(cell: UnitCell, bulge: Array) -> Array:
    stone = cell.strata[0].stone
    assert stone is not None
    return np.asarray(np.clip(stone.hoop_stiffness * bulge, 0.0, stone.hoop_strength))


def _at_points(cell: UnitCell, found: Curves) -> Curves:
    case, u, effective = cell.case, found["u_points"], found["effective_points"]
    z = np.array([point.z for point in case.points], dtype=float)
    hosts, initial, past = cell.hosts(z), case.initial_stress(z), np.full_like(z, np.nan)
    for host in np.unique(hosts):
        if cell.strata[host].clay:
            past[hosts == host] = cell.stresses(cell.strata[host], z[hosts == host])[1]
    values = {
        "u_kPa": u,
        "settlement_m": found["settlement_points"],
        "total_stress_kPa": effective + u,
        "initial_stress_kPa": np.broadcast_to(initial, u.shape),
        "preconsolidation_kPa": np.broadcast_to(past, u.shape),
        "vertical_effective_stress_kPa": initial + effective,
        "strain": found["strain_points"],
    }
    if case.column:
        values["bulge_m"] = found["bulge_points"] * case.ground.a
        values["yielded"] = (found["yielded_points"] >= 0.5).astype(float)
        if case.column.encasement:
            values["hoop_force_kN_per_m"] = _hoop_force(cell, found["bulge_points"])
    return values


def strain_facts(case: Case, z: Array, thickness: Array, peak: Array) -> dict[str, float]:
    """The worst strain, and how near it comes to closing the pores, from the `peak` at each z.

    `stiffened_share` is the part of the law's compression that the voids have no room for.
    """
    layers = case.ground.layers
    hosts = np.searchsorted([layer.bottom for layer in layers[:-1]], z)
    porosity = np.array([voids(case.soil[layer.index]) for layer in layers])[hosts]
    used, large = peak / porosity, thickness * (peak > LARGE_STRAIN)
    real, whole = stiffened(peak, porosity), max(float(thickness @ peak), 1e-300)
    return {
        "greatest_strain": float(real.max()),
        "large_strain_thickness_m": float(large.sum()),
        "large_strain_share": float(large @ peak / whole),
        "stiffened_share": float(thickness @ (peak - real) / whole),
        "voids_closed_share": float(used.max()),
        "voids_closed_depth_m": float(z[used.argmax()]),
    }
