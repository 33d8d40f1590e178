"""Biot's equations with real materials and initial stresses, stepped in time.

    div(σ′ − σ′0 + u I) = the load's spread          ∂εv/∂t = −div(k grad u)/γw

The mesh does not move. The column is Mohr–Coulomb with its own dilation, in a membrane if it is
encased. The fill is Mohr–Coulomb too, and slides past it on a joint. A layer with Cc has the
ellipse of Modified Cam-clay (Roscoe and Burland 1968) as a cap, with p′eq = p′ + q²/(M² p′):

    dεv = κ dp′/p′ + dεp                 p′c = p′c0 exp(εp/(λ − κ))
    no creep:  p′eq ≤ p′c
    creep:     dεp/dt = (μ/t0) (p′eq/p′c)^((λ − κ)/μ)           (Vermeer and Neher 1999)

and fails by Mohr–Coulomb. Any other layer is elastic, or Mohr–Coulomb with no dilation if it has a
friction angle. `cellmodel.physics.continuum` holds the materials as data.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.models import biot
from cellmodel.models.elastoplastic import (
    REAL_GROUND,
    findings,
    require_voids,
    soil_notes,
    stone_starts_elastic,
)
from cellmodel.models.model import Model, Solver, no_cycle
from cellmodel.notes import notice, routine
from cellmodel.physics.continuum import MohrCoulomb, continuum
from cellmodel.physics.defaults import real_ground
from cellmodel.results.result import Result

_DRAINAGE = ("drain", "drain.installed", "load.vacuum", "ground.water_table", "ground.base_head")


def encasement_is_round(case: Case) -> None:
    if case.column and case.column.encasement and not case.ground.axisymmetric:
        raise Unsupported("a wall in plane strain has no hoop tension", "column.encasement")


def soil_starts_stable(case: Case) -> None:
    """Soil that can fail needs its initial stress, and must bear it."""
    for block in (block for block in continuum(case).blocks if not block.stone):
        law, key = block.law, f"soil[{block.index + 1}]"
        if isinstance(law, MohrCoulomb):
            deepest = float(case.initial_stress(block.bottom))
            if math.isnan(deepest):
                soils = enumerate(case.soil, 1)
                i = next(i for i, s in soils if not (s.unit_weight or s.effective_unit_weight))
                cause = f"the strength of {key} depends on the weight of the ground, not given"
                raise Unsupported(cause, f"soil[{i}].unit_weight")
            sine, bond = math.sin(law.friction), 2 * law.cohesion * math.cos(law.friction) / deepest
            low, high = (1 - sine - bond) / (1 + sine), (1 + sine + bond) / (1 - sine)
        else:
            continue
        if not low < block.K0 < high:
            cause = f"the soil would fail unloaded; K0 must be {max(low, 0):.2f} to {high:.2f}"
            raise Unsupported(cause, f"{key}.K0")


def _repeats_biot(case: Case) -> bool:
    """Whether nothing yields, and `biot` leaves nothing of the case out that this model takes."""
    ground = continuum(case)
    loaded_below = ground.spreads or ground.buoyant_depth is not None
    outlets = ground.sealed or any(block.drained for block in ground.blocks)
    driven = case.drain or case.suction.peak or case.water_changes
    return ground.linear and not (loaded_below or outlets or driven)


def _run(solver: Solver, case: Case, tolerance: float) -> Result:
    result = solver(case, tolerance)
    require_voids(result)
    return replace(result, notes=(*result.notes, *findings(result)))


def _notes(case: Case) -> Iterator[str]:
    yield from soil_notes(case)
    clays = [f"soil[{i}]" for i, soil in enumerate(case.soil, 1) if soil.nonlinear]
    for note in biot.support_notes(case):
        if note.kind != "Poisson's ratio":
            yield note
        elif linear := [key for key in note.keys if key not in clays]:  # a clay's follows from φ
            yield routine(note.kind, note.template, *linear, **note.quantities)
    soils = enumerate(case.soil, 1)
    if unused := [i for i, s in soils if s.cohesion and (s.nonlinear or not s.friction_angle)]:
        text = "{keys} is left out: only a layer with a friction_angle and no Cc has cohesion."
        yield notice("left out", text, *(f"soil[{i}].cohesion" for i in unused))


MODEL = Model(
    name="biot-plastic",
    summary="Coupled finite elements: fill on a yielding column, in clay that may creep.",
    assumptions=(
        "The ground is saturated, water and grains are incompressible, and Darcy's law holds.",
        "Column and fill are elastic and perfectly plastic (Mohr–Coulomb); a sleeve is a hoop "
        "membrane. No shear band crosses a column of loose stone.",
        "A layer with Cc has Cam-clay's ellipse as a cap, shaped to give the oedometer's law with "
        "its isotaches, and fails by Mohr–Coulomb. Any other is elastic, or Mohr–Coulomb if it has "
        "a friction angle.",
        "The mesh does not move. Water flows through the present thickness, and permeability "
        "falls with the void ratio.",
        "The column is wished into place: K0 alone stands for its installation.",
        "The side and the base are on rollers. The load's spread with depth is a body force.",
        "The stress ratio is that of the total stresses averaged over the column's depth.",
    ),
    citation="Biot (1941), with the laws of Roscoe and Burland (1968) and Vermeer and Neher (1999)",
    reads=(
        *REAL_GROUND,
        *_DRAINAGE,
        "biot",
        "load.stress_ratio",
        "soil.cohesion",
        "soil.law",
        "column.law",
    ),
    requires=(
        no_cycle,
        encasement_is_round,
        stone_starts_elastic,
        soil_starts_stable,
    ),
    assumes=real_ground,
    notes=_notes,
    run=_run,
    pilot="elastoplastic",
    linear=False,
    repeats=_repeats_biot,
    slow=True,
    immediate=True,
    ratio_basis="given at the surface",
    sharing=biot.sharing,
)
