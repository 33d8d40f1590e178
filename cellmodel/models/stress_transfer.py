"""Stress transfer: free-strain flow under the stresses of Doan's (2020) chapter 6.

A method solves the flow under `physics.transfer.transfer_stress`, finding t_f for itself. The
settlement shape, shear strain and shear stress, (6.31) to (6.36), then follow by definition.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.models.free_strain import ZONED_CELL
from cellmodel.models.model import (
    Model,
    Solver,
    axisymmetric,
    full_depth,
    has_column,
    no_cycle,
    one_layer,
)
from cellmodel.notes import Note, notice, routine, warning
from cellmodel.physics.sharing import by_ratio, by_stiffness, under_fill
from cellmodel.physics.transfer import Deflection, rate_factors, transfer_stress
from cellmodel.results.result import Result
from cellmodel.results.sampling import place


def _positive_rate(case: Case) -> None:
    flow, stiffness = rate_factors(case)
    if not flow > 0:
        cause = "its fitted rate (6.21) needs a column at least as permeable as the soil"
        raise Unsupported(cause, "column.kh")
    if stiffness <= 0:
        cause = "its fitted rate (6.21) is not positive unless the column's M is 1.39 × the soil's"
        raise Unsupported(cause + " or more", "column")


def _outside_fit(case: Case) -> list[Note]:
    """A note for each range of the fit (6.21) that the case leaves."""
    layer = case.ground.layers[0]
    fitted = {
        "b/a": (case.ground.N, 1.5, 5),
        "the permeability ratio": (layer.zones[0].kh / layer.soil.kh, 10, 1e6),
        "the modulus ratio": (layer.zones[0].M / layer.soil.M, 10, 60),
    }
    return [
        notice(
            "outside its fit",
            "The transfer rate (6.21) was fitted for {keys} from {low:g} to {high:g}; "
            "here it is {value:.3g}.",
            name,
            low=low,
            high=high,
            value=value,
        )
        for name, (value, low, high) in fitted.items()
        if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9)
    ]


def _notes(case: Case) -> Iterator[Note]:
    yield from _outside_fit(case)
    if len(case.ground.layers[0].zones) > 2 or case.smear or case.ground.drained_base:
        text = "The transfer rate (6.21) was fitted with no smear, clogging or drained base."
        yield notice("plain fit", text)
    if len(case.history.knots) > 1:
        text = "Each load increment starts its own transfer: our extension of chapter 6."
        yield routine("increments", text)
    if (edge := _least_stress(case)) < 0:
        yield warning(
            "tension at the edge",
            "With soil_stress = 'radial' the soil at the cell's edge sheds more than it "
            "was given, and ends at {edge:.3g} times the load. That is an artefact of the assumed "
            "shear (6.7); prefer 'mean' for pressures and stresses at points.",
            edge=edge,
        )


def _least_stress(case: Case) -> float:
    """The final stress at the foot of the cell's edge, over the load. t_f does not affect it."""
    _, moved = transfer_stress(case, 1.0)
    return 1 + float(moved.soil(case.ground.b, case.ground.H))


def _with_deformation(solver: Solver, case: Case, tolerance: float) -> Result:
    ground, points = case.ground, case.points
    shape = Deflection(ground.a, ground.N)
    depths, level = np.unique([p.z for p in points], return_inverse=True)
    means = [place(region, z) for region in ("column", "soil") for z in depths]
    # S = S1 + ρ(S2 − S1): ρ is 0 in the column and has the mean 1 over the soil.
    radii = np.array([max(p.r or 0.0, ground.a) for p in points])
    soil_mean = np.array([p.region == "soil" for p in points], dtype=bool)
    rho = np.where(soil_mean, 1.0, shape(radii) / shape.mean)
    gain = float(np.max(np.abs(1 - rho) + rho, initial=1.0))

    result = solver(case.with_output(points=(*points, *means)), tolerance / gain)
    at_points = {name: values[:, : len(points)] for name, values in result.at_points.items()}
    if points and "settlement_m" in at_points:
        column, soil = np.split(result.at_points["settlement_m"][:, len(points) :], 2, axis=1)
        column, differential = column[:, level], (soil - column)[:, level]
        in_soil = np.array([p.r is not None and p.r >= ground.a for p in points])
        strain = differential * np.where(in_soil, shape.slope(radii) / shape.mean, np.nan)
        at_points |= {"settlement_m": column + rho * differential, "shear_strain": strain}
        clay = ground.layers[0].soil
        if clay.nu is not None:
            at_points["shear_stress_kPa"] = strain * clay.M * (1 - 2 * clay.nu) / (2 - 2 * clay.nu)
    end_time = result.facts.get("end_time_s")
    return replace(
        result,
        case=case,
        error=result.error * gain,
        at_points=at_points,
        stress_ratio=_stress_ratio(case, end_time) if end_time else result.stress_ratio,
    )


def _stress_ratio(case: Case, end_time: float) -> Array:
    """Column / soil, of the total stresses averaged over the depth."""
    load, moved = transfer_stress(case, end_time)
    decays = 25 / case.ground.N
    q = load.signal.after(case.times)
    shift = moved.signal.after(case.times) * (1 + np.expm1(-decays) / decays)
    column, soil = q + moved.column.weight * shift, q + moved.soil.weight * shift
    return np.divide(column, soil, out=np.full_like(q, np.nan), where=np.sign(q) * soil > 0)


MODEL = Model(
    name="stress-transfer",
    summary="Free-strain flow while stress moves from soil to column at a fitted rate.",
    assumptions=(
        "The ground is saturated, linear and moves vertically only; water flows in r and z.",
        "The stress starts uniform and tends, at depth, to the equal-strain split (6.14), (6.16).",
        "It moves as √(1 − exp(−ct)); c is the thesis's fit to finite-element runs (6.21).",
        "Settlement across the soil has Alamgir's shape (6.31), with no slip at the wall.",
        "The stress ratio is that of the total stresses averaged over the depth.",
    ),
    citation="Doan (2020), chapter 6",
    reads=(*ZONED_CELL, "stress_transfer"),
    requires=(has_column, axisymmetric, one_layer, full_depth, no_cycle, _positive_rate),
    notes=_notes,
    run=_with_deformation,
    sharing=under_fill(by_stiffness, lambda case, _: by_ratio(case, 1.0)),
)
