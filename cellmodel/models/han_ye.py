"""Barron's drain with c′ = c (1 + ns/(N² − 1)). Han and Ye (2001), (17), (24) and (25)."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cellmodel.inputs.case import Case
from cellmodel.models.barron import DRAINED_CELL, ONE_DRAIN, drain_notes, with_time_factors
from cellmodel.models.impervious_column import undrained_pressure
from cellmodel.models.model import COLUMN_STIFFNESS, Model, Solver, unused_ratio
from cellmodel.notes import Note, notice, warning
from cellmodel.physics.composite import steady_stress_ratio
from cellmodel.physics.sharing import by_ratio
from cellmodel.results.result import Result


def _with_split(solver: Solver, case: Case, tolerance: float) -> Result:
    """Adds the two parts of (26): u = u0 − Δu from the fall in stress − Δu from drainage."""
    result = with_time_factors(solver(case, tolerance), steady_stress_ratio(case))
    on_soil = result.extra.get("stress_soil_kPa")
    if on_soil is None or result.u_soil is None:
        return result
    split = {
        "dissipated_by_drainage_kPa": on_soil - result.u_soil,
        "dissipated_by_stress_reduction_kPa": undrained_pressure(case) - on_soil,
    }
    return replace(result, extra={**result.extra, **split})


def _notes(case: Case) -> Iterator[Note]:
    yield from drain_notes(case)
    if case.drain:
        yield from unused_ratio(case)
        return
    layer, ns = case.ground.layers[0], steady_stress_ratio(case)
    moduli = layer.zones[0].M / layer.soil.M
    if isinstance(case.load.stress_ratio, tuple):
        text = "Only the last stress_ratio, {ns:g}, is used: it is the steady ratio ns."
        yield notice("steady ratio", text, ns=ns)
    if not math.isclose(ns, moduli, rel_tol=1e-3):
        yield notice(
            "ratio for stiffness",
            "ns is the given stress_ratio, {ns:g}, not Mc/Ms = {moduli:.3g}: the column's "
            "stiffness is left out, and it acts as if its modulus were ns times the soil's.",
            ns=ns,
            moduli=moduli,
        )
    elif case.load.stress_ratio is None and ns > 6:
        yield warning(
            "high stress ratio",
            "By default ns is Mc/Ms = {ns:.3g}, above the 2 to 6 that Han and Ye report "
            "from the field; give load.stress_ratio to set it.",
            ns=ns,
        )


MODEL = Model(
    name="han-ye",
    summary="The column is a stiff drain with the soil's strain; stress moves to it as water goes.",
    assumptions=(
        "The soil is saturated and linear, Darcy's law holds, and movement is vertical only.",
        "Column and soil have the same strain at each depth; their stress ratio tends to ns.",
        "The soil's pore water carries each change of load at first; the column's carries none.",
        "The pore pressure has Barron's radial profile at every instant.",
        "Well resistance is one constant over the depth.",
    ),
    citation="Han and Ye (2001); smear and well resistance from Han and Ye (2002), second-hand",
    reads=(*DRAINED_CELL, *COLUMN_STIFFNESS, "load.stress_ratio"),
    requires=ONE_DRAIN,
    column="drain",
    ratio_basis="given for the end",
    notes=_notes,
    run=_with_split,
    sharing=lambda case, _: by_ratio(case, steady_stress_ratio(case)),
)
