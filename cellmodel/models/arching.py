"""Arching: radial free-strain flow under an embankment, with clogging, smear and Cam-clay."""

import math
from collections.abc import Iterator

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import overburden
from cellmodel.models.model import (
    COLUMN_SIZE,
    COLUMN_STIFFNESS,
    Model,
    axisymmetric,
    full_depth,
    has_column,
    no_cycle,
)
from cellmodel.notes import Note, notice, routine, warning
from cellmodel.physics.arching import surface_load
from cellmodel.physics.camclay import void_ratio
from cellmodel.physics.defaults import drained_stress_ratio
from cellmodel.physics.sharing import arched
from cellmodel.physics.stress import ratio_history

_ROUNDING = 1 - 1e-9


def _load_key(case: Case) -> str:
    if case.load.history is not None:
        return "load.history"
    return "load.arching.height" if case.load.pressure is None else "load.pressure"


def _column_drains(case: Case) -> None:
    if all(min(x.zones[0].kh, x.zones[0].kv) <= x.soil.kh for x in case.ground.layers):
        cause = "it takes the column as a free drain, but this one is no more permeable than soil"
        raise Unsupported(cause, "column.kh")


def _steady_ratio(case: Case) -> None:
    ratio = ratio_history(case)
    if ratio.slopes.any() or ratio.jumps[1:].any():
        raise Unsupported("it needs a stress ratio that does not change", "load.stress_ratio")


def _no_negative_load(case: Case) -> None:
    if (least := min(q for _, q in case.load.pairs)) < 0:
        cause = f"a fill cannot pull on the ground, but the load is negative ({least:g} kPa)"
        raise Unsupported(cause, _load_key(case))
    if case.load.arching and (case.load.arching.edge_pressure or 0) < 0:
        cause = "a fill cannot pull on the ground, but the edge pressure is negative"
        raise Unsupported(cause, "load.arching.edge_pressure")


def _fill_arches(case: Case) -> None:
    fill, b, q = case.load.arching, case.ground.b, case.history.peak
    if fill is None:
        return
    if fill.edge_pressure is None and fill.height and fill.unit_weight:
        advice = "remove [load.arching] for a uniform load on the soil, or give edge_pressure"
        if fill.height < b * _ROUNDING:
            cause = f"the fill ({fill.height:g} m) is too low to arch: the dome is {b:g} m high"
            raise Unsupported(f"{cause}; {advice}", "load.arching.height")
        if q < fill.unit_weight * b * _ROUNDING:
            cause = (
                f"the peak load is that of {q / fill.unit_weight:.3g} m of fill, "
                f"which is too low to arch: the dome is {b:g} m high"
            )
            raise Unsupported(f"{cause}; {advice}", _load_key(case))
    load = surface_load(case)
    if load.F < 0:
        most = q * load.N**2 / (load.N**2 - 1 + load.ns)
        cause = (
            f"the arching load has F < 0 ({load.F:.3g} kPa): with a stress ratio of {load.ns:g}, "
            f"equilibrium allows at most {most:.4g} kPa at the cell's edge, not {load.q2:.4g}; "
            "lower the stress ratio or the edge pressure, or remove [load.arching]"
        )
        given = fill.edge_pressure is not None
        raise Unsupported(cause, "load.arching.edge_pressure" if given else "load.stress_ratio")


def _clay_can_follow(case: Case) -> None:
    greatest = surface_load(case).wall
    for i, soil in enumerate(case.soil):
        if soil.cam_clay is None:
            continue
        key, stress = f"soil[{i + 1}].cam_clay", overburden(case.soil, i) + greatest
        if (e := void_ratio(soil, stress)) <= 0:
            cause = f"the void ratio would reach zero: it is {e:.3g} at σ′ = {stress:.4g} kPa"
            raise Unsupported(f"{cause}; check e0, lambda and the load", key)
        if case.history.unloads and soil.cam_clay.kappa is None:
            cause = "the load falls, and unloading needs a swelling index; give kappa"
            raise Unsupported(cause, f"{key}.kappa")


def _load_notes(case: Case) -> Iterator[Note]:
    fill, load, q = case.load.arching, surface_load(case), case.history.peak
    if fill is None:
        yield routine(
            "no arching",
            "With no [load.arching] the soil's load is uniform, split by load.stress_ratio.",
        )
        return
    yield routine(
        "closure",
        "The closure of the arching load is ours, not the paper's: q2 = {q2:pressure.4} from "
        "{source}, and F = {F:pressure.4} from equilibrium.",
        q2=load.q2,
        F=load.F,
        source="a passive dome in the fill" if fill.edge_pressure is None else "the case",
    )
    yield routine(
        "ratio at the wall",
        "load.stress_ratio ({wall:g}) holds at the column's wall. The result's stress_ratio "
        "({mean:.3g}) is over the soil's mean stress.",
        wall=load.ns,
        mean=load.column / load.soil,
    )
    if len({pressure for _, pressure in case.load.pairs} - {0}) > 1 or case.history.slopes.any():
        yield notice(
            "scaled arching",
            "The arching pattern is that of the peak load, scaled with the load: our extension. "
            "It understates the soil's share while the fill is low.",
        )
    weight = (fill.height or 0) * (fill.unit_weight or 0)
    if q < weight * _ROUNDING:
        yield warning(
            "load below the fill",
            "The peak load ({q:pressure.4}) is less than the fill's weight ({weight:pressure.4}). "
            "The load is used as given; it should include the fill.",
            q=q,
            weight=weight,
        )


def _soil_notes(case: Case) -> Iterator[Note]:
    def named(chosen: list[bool]) -> list[str]:
        return [f"soil[{i}]" for i, yes in enumerate(chosen, 1) if yes]

    soils, load = case.soil, surface_load(case)
    if both := named([bool(s.cam_clay and s.modulus) for s in soils]):
        text = "Cam-clay replaces the linear stiffness of {keys}, except to turn ch to kh."
        yield notice("two stiffnesses", text, *both)
    if unused := named([bool(s.K0 and not s.cam_clay) for s in soils]):
        yield notice("left out", "K0 is left out of {keys}: only Cam-clay uses it.", *unused)
    lift = load.soil - load.q2  # the rise in u at the edge, were it to even out before draining
    if weak := named(
        [bool(s.cam_clay and overburden(soils, i) < lift) for i, s in enumerate(soils)]
    ):
        yield warning(
            "heave at the edge",
            "Water driven outward may take the effective stress in {keys} near zero at "
            "the cell's edge. Heave there is an artefact of allowing no vertical flow.",
            *weak,
        )
    virgin = named([bool(s.cam_clay and not s.cam_clay.kappa) for s in soils])
    if virgin and load.F:
        yield notice(
            "no kappa",
            "With no kappa, {keys} swells along lambda where the uneven load drives water "
            "outward for a time.",
            *virgin,
        )


def _drainage_notes(case: Case) -> Iterator[Note]:
    """A caution where well resistance (Han and Ye 2002, second-hand) is not small beside μ."""
    ground = case.ground
    length, N = ground.drainage_length, ground.N
    mu = N**2 / (N**2 - 1) * math.log(N) - (3 * N**2 - 1) / (4 * N**2)
    kh = sum(x.soil.kh * x.thickness for x in ground.layers) / ground.H
    column_kv = ground.H / sum(x.thickness / x.zones[0].kv for x in ground.layers)
    if (well := 8 / math.pi**2 * kh / column_kv * (length / ground.a) ** 2) > 0.1 * mu:
        yield warning(
            "well resistance",
            "The column is taken as a free drain, but its well resistance is {share:.2g} times "
            "the undisturbed soil's; compare the free-strain model.",
            share=well / mu,
        )


MODEL = Model(
    name="arching",
    summary="Radial free-strain flow under an arching fill, with clogging, smear and Cam-clay.",
    assumptions=(
        "Water flows radially only, at constant permeability; u = 0 in the column's open core.",
        "The clogged ring resists flow and stores no water; the column settles at once.",
        "The soil carries q2 + (N − r/a)² F and the column ns times the value at its wall.",
        "The closure for q2 and F (a passive dome, and equilibrium) is ours, not the paper's.",
        "The load keeps the pattern of its peak, and does not spread with depth.",
        "Each layer is linear, or normally consolidated Cam-clay at its mid-depth stress.",
        "Movement is vertical only, and no shear passes between neighbouring fibres.",
    ),
    citation="The arching, clogging and Cam-clay paper, after Indraratna et al. (2013)",
    reads=(
        *COLUMN_SIZE,
        *COLUMN_STIFFNESS,
        *("cell.geometry", "column.length", "column.clogging", "smear", "soil.kh", "soil.ch"),
        *("soil.cam_clay", "soil.K0", "soil.effective_unit_weight", "soil.strength_ratio"),
        *("load.stress_ratio", "load.arching"),
    ),
    requires=(
        *(has_column, axisymmetric, full_depth, _column_drains),
        *(no_cycle, _steady_ratio, _no_negative_load, _fill_arches, _clay_can_follow),
    ),
    assumes=drained_stress_ratio,
    column="drain",
    ratio_basis="given",
    notes=lambda case: [*_load_notes(case), *_soil_notes(case), *_drainage_notes(case)],
    sharing=arched,
)
