"""Biot's equations with real materials and initial stresses, stepped in time.

    div(σ′ − σ′0 + u I) = the load's spread          ∂εv/∂t = −div(k grad u)/γw

Strains are small. The column is Mohr–Coulomb with its own dilation, in a membrane if it is encased.
A layer with Cc is Modified Cam-clay (Roscoe and Burland 1968), with p′eq = p′ + q²/(M² p′):

    dεv = κ dp′/p′ + dεp                 p′c = p′c0 exp(εp/(λ − κ))
    no creep:  p′eq ≤ p′c
    creep:     dεp/dt = (μ/t0) (p′eq/p′c)^((λ − κ)/μ)           (Vermeer and Neher 1999)

and its plastic strain is normal to the ellipse. Any other layer is elastic, or Mohr–Coulomb with no
dilation if it has a friction angle. `cellmodel.physics.continuum` holds the materials as data.
"""

import math
from dataclasses import replace

import numpy as np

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
from cellmodel.physics.continuum import Block, CamClay, MohrCoulomb, continuum
from cellmodel.physics.defaults import real_ground
from cellmodel.results.result import Result


def even_stress_history(case: Case) -> None:
    for i, law in enumerate(case.clays, 1):
        if law and law.varies:
            raise Unsupported("it takes one OCR or POP for a layer", f"soil[{i}]")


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
        elif isinstance(law, CamClay) and law.clay.mu:  # isotaches end at the critical state
            low = (3 - law.M) / (3 + 2 * law.M)
            high = (3 + law.M) / (3 - 2 * law.M) if law.M < 1.5 else math.inf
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
    return ground.linear and not (loaded_below or outlets)


def _run(solver: Solver, case: Case, tolerance: float) -> Result:
    result = solver(case, tolerance)
    require_voids(result)
    return replace(result, notes=(*result.notes, *findings(result)))


def _outside_ellipse(case: Case, block: Block) -> bool:
    if not isinstance(block.law, CamClay):
        return False
    initial = case.initial_stress(np.array([block.top, block.bottom]))
    size = block.law.size(initial, block.K0 * initial)
    return bool((size > 1.001 * block.law.past_size(initial)).any())


def _named(indices: list[int]) -> str:
    return ", ".join(f"soil[{i + 1}]" for i in dict.fromkeys(indices))


def _notes(case: Case) -> list[str]:
    notes, blocks = [*soil_notes(case), *biot.support_notes(case)], continuum(case).blocks
    plastic = [x.index for x in blocks if isinstance(x.law, CamClay | MohrCoulomb)]
    if assumed := [i for i in plastic if case.soil[i].K0 is None]:
        notes.append(
            f"K0 is not given for {_named(assumed)}, and is taken as 1, as after installing "
            "columns. Undisturbed soft ground has less, and settles more."
        )
    if outside := [x.index for x in blocks if _outside_ellipse(case, x)]:
        notes.append(
            f"The initial stress of {_named(outside)} lies outside the ellipse that its "
            "preconsolidation gives, so the ellipse is enlarged to pass through it."
        )
    soils = list(enumerate(case.soil))
    if unused := [i for i, s in soils if s.cohesion and (s.nonlinear or not s.friction_angle)]:
        notes.append(
            f"The cohesion of {_named(unused)} is left out: only a layer with a friction_angle "
            "and no Cc is Mohr–Coulomb."
        )
    return notes


MODEL = Model(
    name="biot-plastic",
    summary="Coupled finite elements: a Mohr–Coulomb column in Cam-clay that may creep.",
    assumptions=(
        "The ground is saturated, water and grains are incompressible, and Darcy's law holds.",
        "The column is elastic and perfectly plastic (Mohr–Coulomb); a sleeve is a hoop membrane.",
        "A layer with Cc is Modified Cam-clay, whose ellipses are isotaches if it creeps. Any "
        "other is elastic, or Mohr–Coulomb if it has a friction angle.",
        "Strains are small and the mesh does not move. Permeability falls with the void ratio.",
        "The column is wished into place: K0 alone stands for its installation.",
        "The side and the base are on rollers. The load's spread with depth is a body force.",
        "The stress ratio is that of the total stresses averaged over the column's depth.",
    ),
    citation="Biot (1941), with the laws of Roscoe and Burland (1968) and Vermeer and Neher (1999)",
    reads=(*REAL_GROUND, "biot", "load.stress_ratio", "soil.friction_angle", "soil.cohesion"),
    requires=(
        no_cycle,
        even_stress_history,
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
