"""An impervious column: ∂u/∂t − cvf ∂²u/∂z² = N²/(N² − 1) ∂σ/∂t. Lu, Xie, Wang and Li, (7)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.models.model import (
    COLUMN_SIZE,
    COLUMN_STIFFNESS,
    SOIL_FLOW,
    WITH_DEPTH,
    Model,
    Solver,
    full_depth,
    has_column,
    one_layer,
)
from cellmodel.models.terzaghi import horizontal_flow_unused
from cellmodel.notes import Note, notice
from cellmodel.physics.sharing import by_stiffness
from cellmodel.physics.stress import depth_curve, depth_mean
from cellmodel.results.result import Result


def undrained_pressure(case: Case) -> Array:
    """The soil's mean pore pressure if no water had left: N²/(N² − 1) times the mean stress."""
    mean_stress = case.history.after(case.times) * depth_mean(depth_curve(case), 0.0, case.ground.H)
    return mean_stress / (1 - case.ground.area_ratio)


def _with_dissipation(solver: Solver, case: Case, tolerance: float) -> Result:
    result = solver(case, tolerance)
    ground, layer, A = case.ground, case.ground.layers[0], case.ground.area_ratio
    Y, cv = layer.zones[0].M / layer.soil.M, layer.soil.kv * layer.soil.M / ground.gamma_w
    extra = {"Tv": cv * case.times / ground.drainage_length**2}
    if result.u_soil is not None:
        u0 = undrained_pressure(case)
        left = np.divide(result.u_soil, u0, out=np.full_like(u0, np.nan), where=u0 != 0)
        extra["U_pore_pressure"] = 1 - left
    facts = {"modulus_ratio": Y, "composite_cv_m2_per_s": cv * (1 + Y * A / (1 - A))}
    return replace(result, extra={**result.extra, **extra}, facts={**result.facts, **facts})


def _notes(case: Case) -> Iterator[Note]:
    yield from horizontal_flow_unused(case)
    layer = case.ground.layers[0]
    if (ratio := layer.zones[0].kv / layer.soil.kv) > 1:
        yield notice(
            "permeable column",
            "The column is {ratio:.3g} times as permeable as the soil, but this model takes it "
            "as impervious; equal-strain lets it drain.",
            ratio=ratio,
        )


MODEL = Model(
    name="impervious-column",
    summary="A stiff column that takes no water shares the soil's strain; flow is vertical only.",
    assumptions=(
        "The soil is saturated and linear, Darcy's law holds, and movement is vertical only.",
        "Column and soil have the same strain at each depth, and share the load by stiffness.",
        "The column holds no water and none enters it.",
        "The soil's pore water carries each change of load at first.",
    ),
    citation="Lu, Xie, Wang and Li (2011), equations (7), (22), (24) and (27)",
    reads=(
        *COLUMN_SIZE,
        *COLUMN_STIFFNESS,
        *SOIL_FLOW,
        *("cell.base", "cell.geometry", "column.length", "load.cycle"),
        *WITH_DEPTH,
    ),
    requires=(has_column, one_layer, full_depth),
    column="impervious",
    notes=_notes,
    run=_with_dissipation,
    sharing=by_stiffness,
)
