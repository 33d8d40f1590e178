"""A drain that carries no load: ∂ū/∂t = cv ∂²ū/∂z² − 2 ch ū/(b² F). Barron (1947)."""

from collections.abc import Iterator
from dataclasses import replace

from cellmodel.inputs.case import Case
from cellmodel.models.model import (
    COLUMN_FLOW,
    COLUMN_SIZE,
    SOIL_FLOW,
    WITH_DEPTH,
    Model,
    Solver,
    axisymmetric,
    full_depth,
    has_column,
    one_layer,
)
from cellmodel.notes import Note, notice, routine
from cellmodel.physics.composite import well_resistance
from cellmodel.physics.drainage import mu
from cellmodel.physics.sharing import by_ratio
from cellmodel.results.result import Result

DRAINED_CELL = (
    "cell", "smear", "column.length", "drain", "cell.top", "load.cycle", "load.vacuum",
    *WITH_DEPTH, *COLUMN_SIZE, *COLUMN_FLOW, *SOIL_FLOW,
)  # fmt: skip
ONE_DRAIN = (has_column, axisymmetric, one_layer, full_depth)


def with_time_factors(result: Result, ns: float) -> Result:
    """Adds F, and the coefficients and time factors as Han and Ye's (24) modifies them."""
    ground, soil = result.case.ground, result.case.ground.layers[0].soil
    stiffness = soil.M * (1 + ns / (ground.N**2 - 1)) / ground.gamma_w
    ch, cv = soil.kh * stiffness, soil.kv * stiffness
    smeared, well = mu(ground), well_resistance(result.case)
    facts = {
        "steady_stress_ratio": ns,
        "mu": smeared,
        "well_resistance": well,
        "F": smeared + well,
        "modified_ch_m2_per_s": ch,
        "modified_cv_m2_per_s": cv,
    }
    extra = {
        "Tr": ch * result.times / (2 * ground.b) ** 2,
        "Tv": cv * result.times / ground.drainage_length**2,
    }
    return replace(result, extra={**result.extra, **extra}, facts={**result.facts, **facts})


def drain_notes(case: Case) -> Iterator[Note]:
    """Cautions for a theory that treats the column as a drain."""
    core, soil = case.ground.layers[0].zones[0], case.ground.layers[0].soil
    if case.column and core.kh != core.kv:
        text = "The column's kh or ch is left out: well resistance uses its kv alone."
        yield notice("left out", text, "column.kh")
    if core.kv < 100 * soil.kh:
        yield notice(
            "tight column",
            "The column is only {ratio:.3g} times as permeable as the soil, but this "
            "model takes it as a drain; equal-strain does not.",
            ratio=core.kv / soil.kh,
        )
    elif (share := well_resistance(case) / mu(case.ground)) > 1:
        yield notice(
            "well resistance",
            "Well resistance is {share:.3g} times μ, and is only averaged over the depth here; "
            "equal-strain solves the flow in the column.",
            share=share,
        )


def _run(solver: Solver, case: Case, tolerance: float) -> Result:
    return with_time_factors(solver(case, tolerance), 0.0)


def _notes(case: Case) -> Iterator[Note]:
    text = "The drain carries no load, so the soil settles {gain:.1%} more than untreated."
    yield routine("unloaded drain", text, gain=1 / (1 - case.ground.area_ratio) - 1)
    yield from drain_notes(case)


MODEL = Model(
    name="barron",
    summary="The column is a drain that carries no load; the soil strains equally.",
    assumptions=(
        "The soil is saturated and linear, Darcy's law holds, and movement is vertical only.",
        "The strain is the same across the cell, and the soil carries the whole load.",
        "The pore pressure has Barron's radial profile at every instant.",
        "Well resistance is one constant over the depth.",
    ),
    citation="Barron (1947), as Han and Ye (2001) give it in (1) to (5)",
    reads=DRAINED_CELL,
    requires=ONE_DRAIN,
    column="drain",
    ratio_basis="zero by assumption",
    notes=_notes,
    run=_run,
    sharing=lambda case, _: by_ratio(case, 0.0),
)
