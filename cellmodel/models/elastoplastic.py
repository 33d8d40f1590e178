"""Real ground: clay that remembers its past load and creeps, around a column that yields.

At each depth column and soil share the strain εz. The wall moves out by e·a, which squeezes the
soil by C = A e/(1 − A), so the soil's volume strain is εv = εz + 2C. With σ* the soil's
equivalent oedometer stress and K = ν/(1 − ν):

    εv = κ ln(σ*/σ0) + εp                  or Δσ*/M in a linear layer
    εp = max over time of (λ − κ) ln(σ*/σp), and at least 0
      or μ ln(1 + ∫ (σ*/σp)^((λ − κ)/μ) dt/t0)                     with creep
    dτ = 2G dC − τ dεp/κ                   G = (1 − K)/2 × (σ*/κ or M)
    Δσ′zs = Δσ* − 2τ                       Δσ′rs = K Δσ* + (1 + 1/A) τ

    A (Δσ′zc + uc) + (1 − A)(Δσ′zs + us) = q I(z)
    Δσ′rc + uc = Δσ′rs + us + min(J e, T)/a

The column is Mohr–Coulomb under the strains (εz, −e, −e). Flow is that of `equal-strain` with
today's permeability: see `cellmodel.physics.elastoplastic`.

The soil's law is the NEN-Bjerrum isotache model, and the cell follows Balaam and Booker (1985)
and Castro and Sagaseta (2009). The joining of the two is ours.
"""

import math
from dataclasses import replace

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY
from cellmodel.models.free_strain import ZONED_CELL
from cellmodel.models.model import Model, Solver, axisymmetric, no_cycle
from cellmodel.physics.defaults import real_ground
from cellmodel.physics.elastoplastic import POISSON
from cellmodel.physics.sharing import by_bulging, by_stiffness
from cellmodel.results.elastoplastic import LARGE_STRAIN
from cellmodel.results.result import Result

REAL_GROUND = (
    *ZONED_CELL, "cell.top", "soil.drained", "soil.Calpha", "soil.creep_ratio", "soil.Ck",
    "soil.K0", "soil.effective_unit_weight", "elastoplastic.reference_time",
    "column.friction_angle", "column.dilation_angle", "column.cohesion", "column.encasement",
    "column.yields", "soil.friction_angle", "biot.top", "elastoplastic.finite_strain",
    "load.base_ratio", "load.embankment", "load.footing", "load.submerge",
)  # fmt: skip
_BACKGROUND = 0.2  # of the final settlement


def stone_starts_elastic(case: Case) -> None:
    """A column that can yield needs its initial stress, and must bear it."""
    if not (case.column and case.column.yield_angle):
        return
    sine = math.sin(math.radians(case.column.yield_angle))
    active = (1 - sine) / (1 + sine)
    for layer in (layer for layer in case.ground.layers if layer.column):
        soil, key = case.soil[layer.index], f"soil[{layer.index + 1}]"
        if not active <= (soil.K0 or 1.0) <= 1 / active:
            cause = f"the column would fail unloaded; K0 must be {active:.2f} to {1 / active:.2f}"
            raise Unsupported(cause, f"{key}.K0")


def _run(solver: Solver, case: Case, tolerance: float) -> Result:
    result = solver(case, tolerance)
    require_voids(result)
    return replace(result, notes=(*result.notes, *findings(result)))


def require_voids(result: Result) -> None:
    if result.facts.get("voids_closed_share", 0.0) < 1:
        return
    case, z = result.case, result.facts["voids_closed_depth_m"]
    i = case.ground.layer_at(z).index
    what = "void ratio reaches zero" if case.soil[i].e0 else "strain reaches 100 %"
    advice = "check the layer's stiffness"
    if case.soil[i].nonlinear:
        advice = (
            f"it starts at only {float(case.initial_stress(z)):.3g} kPa; check its indices, or "
            "give the POP or ground.surface_pressure that the real ground has"
        )
    raise Unsupported(f"the {what} {z:.2f} m down: {advice}", f"soil[{i + 1}]", case.source)


def findings(result: Result) -> list[str]:
    """What only the solution can tell."""
    facts, case, notes = result.facts, result.case, []
    if facts.get("greatest_strain", 0.0) > LARGE_STRAIN:
        share = facts["large_strain_share"]
        notes.append(
            f"{'Warning: the' if share > 0.25 else 'The'} strain passes {LARGE_STRAIN:.0%} over "
            f"{facts['large_strain_thickness_m']:.2g} m of depth, which gives {share:.0%} of the "
            f"compression, and reaches {facts['greatest_strain']:.0%}. The model keeps the initial "
            "thickness, and a logarithmic law overstates so large a strain."
        )
    background, final = facts.get("final_background_m", 0.0), result.final_soil
    if background > _BACKGROUND * abs(final):
        notes.append(
            f"Warning: with no load at all this ground would creep by {1e3 * background:.0f} mm by "
            f"day {facts['life_s'] / DAY:,.0f}, beside {1e3 * final:.0f} mm with it. Ground that "
            "is not settling today has a higher OCR or POP, or less creep, than was given."
        )
    sleeve = case.column and case.column.encasement
    force = result.extra.get("hoop_force_kN_per_m")
    if sleeve and sleeve.strength and force is not None and force.max() >= sleeve.strength:
        notes.append(
            f"Warning: the encasement reaches its strength of {sleeve.strength:.4g} kN/m. "
            "The model lets it stretch at that force; a real one may tear."
        )
    return notes


def soil_notes(case: Case) -> list[str]:
    notes = []
    if case.creeps and case.life <= case.knots[-1]:
        notes.append("Warning: output.life ends before the loading does; it counts from time zero.")
    if case.creeps:
        notes.append(f"Creep has no end, so 'final' and U refer to day {case.life / DAY:,.0f}.")
    return notes


def _notes(case: Case) -> list[str]:
    notes, ground = soil_notes(case), case.ground
    if case.column and case.elastoplastic.bulging:
        layers = [layer for layer in ground.layers if layer.column]
        if any(x.soil.nu is None or (x.column and x.column.nu is None) for x in layers):
            notes.append(f"Poisson's ratio is {POISSON} where it is not given.")
    if case.column and ground.floating:
        notes.append(
            "Equal strain holds below the tip too, so the column does not punch into the soil "
            "there; settlement may be underestimated."
        )
    if case.column and case.biot.top == "flexible":
        notes.append(
            "Under a flexible fill this model typically settles a tenth less than biot-plastic "
            "by the end of loading."
        )
    if case.column and case.creeps:
        notes.append("With creep, t90 can be over a third earlier than biot-plastic's.")
    return notes


MODEL = Model(
    name="elastoplastic",
    summary="Clay with preconsolidation and creep, around a column that bulges and yields.",
    assumptions=(
        "The ground is saturated, Darcy's law holds, and permeability falls with the void ratio.",
        "Strain is linear in ln σ′ below and above the preconsolidation stress; creep follows "
        "isotaches. Strain is measured over the initial thickness.",
        "Column and soil have one vertical strain at each depth, and no shear passes between them.",
        "The column is elastic and perfectly plastic (Mohr–Coulomb), and held by soil and sleeve.",
        "The pore pressure has Barron's radial profile at every instant.",
        "The cell lies under the centreline, and its side does not move.",
    ),
    citation="NEN-Bjerrum isotaches in a cell after Balaam and Booker (1985) and Castro and "
    "Sagaseta (2009); the joining is ours",
    reads=(*REAL_GROUND, "elastoplastic", "drain", "drain.installed", "load.vacuum"),
    requires=(axisymmetric, no_cycle, stone_starts_elastic),
    assumes=real_ground,
    notes=_notes,
    run=_run,
    linear=False,
    sharing=lambda c, layer: (by_bulging if c.elastoplastic.bulging else by_stiffness)(c, layer),
)
