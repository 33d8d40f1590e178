"""Free strain: (1/M) ∂(u − σ)/∂t = div(k grad u)/γw in each zone. Doan (2020), chapters 3 to 5."""

from collections.abc import Iterator
from dataclasses import replace

from cellmodel.inputs.case import Case
from cellmodel.models.model import (
    COLUMN_FLOW,
    COLUMN_STIFFNESS,
    SOIL_FLOW,
    WITH_DEPTH,
    Model,
    Solver,
    unused_ratio,
)
from cellmodel.notes import Note, notice
from cellmodel.physics.defaults import drained_stress_ratio
from cellmodel.physics.sharing import prescribed
from cellmodel.physics.stress import ratio_history
from cellmodel.results.result import Result

ZONED_CELL = (
    "cell", "smear", "column.radius", "column.diameter", "column.length", "column.clogging",
    *COLUMN_STIFFNESS, *COLUMN_FLOW, *SOIL_FLOW,
)  # fmt: skip


def _with_stress_ratio(solver: Solver, case: Case, tolerance: float) -> Result:
    result = solver(case, tolerance)
    if case.column is None:
        return result
    if case.load.shape or case.load.column_shape:
        return replace(result, stress_ratio=None)
    return replace(result, stress_ratio=ratio_history(case).after(case.times))


def _notes(case: Case) -> Iterator[Note]:
    yield from unused_ratio(case)
    if case.load.shape or case.load.column_shape:
        yield notice(
            "stress shape",
            "The stress shape multiplies the load as given and is not rescaled to keep its mean; "
            "stress_ratio is left empty.",
        )


MODEL = Model(
    name="free-strain",
    summary="Column and soil settle freely under prescribed stresses; water flows in r and z.",
    assumptions=(
        "The ground is saturated, water and grains are incompressible, and Darcy's law holds.",
        "Stiffness and permeability do not change with stress.",
        "Movement is vertical only, and no shear passes between neighbouring fibres.",
        "The load is shared between column and soil by the given stress ratio and equilibrium.",
        "Pore water carries each change of stress at first, so there is no immediate settlement.",
        "The top drains; no water crosses the cell's side.",
    ),
    citation="Doan (2020), chapters 3 to 5",
    reads=(
        *ZONED_CELL,
        *WITH_DEPTH,
        *("drain", "load.cycle", "load.stress_ratio", "load.shape", "load.column_shape"),
    ),
    assumes=drained_stress_ratio,
    ratio_basis="given",
    notes=_notes,
    run=_with_stress_ratio,
    sharing=prescribed,
)
