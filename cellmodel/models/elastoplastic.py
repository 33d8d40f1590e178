"""Real ground: clay that remembers its past load and creeps, around a column that yields.

The wall moves out by e·a, which squeezes the soil by C = A e/(1 − A), so the soil's volume strain
is εv = εzs + 2C. With σ* the soil's equivalent oedometer stress and K = ν/(1 − ν):

    εv = κ ln(σ*/σ0) + εp                  or Δσ*/M in a linear layer
    εp = max over time of (λ − κ) ln(σ*/σp), and at least 0
      or μ ln(1 + ∫ (σ*/σp)^((λ − κ)/μ) dt/t0)                     with creep
    dτ = 2G dC − τ dεp/κ                   G = (1 − K)/2 × (σ*/κ or M)
    Δσ′zs = Δσ* − 2τ                       Δσ′rs = K Δσ* + (1 + 1/A) τ

    A (Δσ′zc + uc) + (1 − A)(Δσ′zs + us) = q I(z)
    Δσ′rc + uc = Δσ′rs + us + min(J e, T)/a

With `cap`, the law and G follow the size σ of Cam-clay's ellipse in place of σ*, and for ρ = τ/σ

    σ′zs = σ/(1 + c ρ²)                    εv gains κ ln(σ*/σ), or κ (σ*/σ − 1) if that is negative

Shear on the wall passes load between column and soil: see `cellmodel.physics.shear`. With
`equal_strain`, εzc = εzs takes its place.

The column is Mohr–Coulomb under the strains (εzc, −e, −e). Flow is that of `equal-strain` with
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
from cellmodel.notes import Note, notice, routine, warning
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
_DECIDES = 0.05  # the share of the compression that closing voids may take away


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


def shear_needs_bulging(case: Case) -> None:
    options = case.elastoplastic
    if "equal_strain" in options.model_fields_set and not (options.equal_strain or options.bulging):
        cause = "a wall that is held has equal strain; leave equal_strain out, or let it bulge"
        raise Unsupported(cause, "elastoplastic.bulging")


def _run(solver: Solver, case: Case, tolerance: float) -> Result:
    result = solver(case, tolerance)
    require_voids(result)
    return replace(result, notes=(*result.notes, *findings(result)))


def require_voids(result: Result) -> None:
    """Refuses an answer that hangs on how the law stiffens, as that of a thin skin does not."""
    if result.facts.get("stiffened_share", 0.0) < _DECIDES:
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


def findings(result: Result) -> list[Note]:
    """What only the solution can tell."""
    facts, case, notes = result.facts, result.case, []
    if facts.get("greatest_strain", 0.0) > LARGE_STRAIN:
        small, share = not case.elastoplastic.finite_strain, facts["large_strain_share"]
        cause = "Flow keeps the initial thickness, and the" if small else "The"
        notes.append(
            (warning if share > 0.25 else routine)(
                "large strain",
                "The strain passes {limit:.0%} over {thickness:length.2} of depth, which gives "
                "{share:.0%} of the compression, and reaches {strain:.0%}. {cause} soil's law "
                "overstates so large a strain.",
                limit=LARGE_STRAIN,
                thickness=facts["large_strain_thickness_m"],
                share=share,
                strain=facts["greatest_strain"],
                cause=cause,
            )
        )
    background, final = facts.get("final_background_m", 0.0), result.final_settlement
    if background > _BACKGROUND * abs(final):
        notes.append(
            warning(
                "background creep",
                "With no load at all this ground would creep by {background:settlement} by day "
                "{day:,.0f}, beside {final:settlement} with it. Ground that is not settling today "
                "has a higher OCR or POP, or less creep, than was given.",
                background=background,
                day=facts["life_s"] / DAY,
                final=final,
            )
        )
    sleeve = case.column and case.column.encasement
    force = result.extra.get("hoop_force_kN_per_m")
    if sleeve and sleeve.strength and force is not None and force.max() >= sleeve.strength:
        notes.append(
            warning(
                "encasement yields",
                "The encasement reaches its strength of {strength}. The model lets it stretch at "
                "that force; a real one may tear.",
                "column.encasement.strength",
                strength=getattr(sleeve.strength, "text", sleeve.strength),
            )
        )
    return notes


def soil_notes(case: Case) -> list[Note]:
    notes, water = [], case.water
    if case.creeps and case.life <= case.knots[-1]:
        early = "{keys} ends before the loading does; it counts from time zero."
        notes.append(warning("short life", early, "output.life"))
    if case.creeps:
        endless = "Creep has no end, so 'final' and U refer to day {day:,.0f}."
        notes.append(routine("endless creep", endless, day=case.life / DAY))
    if case.core and water.head + water.table > 0:
        relief = (
            "The seepage from {keys} is taken as it stood before the treatment. Columns or drains "
            "that relieve it add settlement, which is left out."
        )
        notes.append(notice("artesian relief", relief, "ground.base_head"))
    return notes


def _notes(case: Case) -> list[Note]:
    notes, layers = soil_notes(case), [layer for layer in case.ground.layers if layer.column]
    if not case.column:
        return notes
    options = case.elastoplastic
    if options.bulging and any(None in (x.soil.nu, x.zones[0].nu) for x in layers):
        clay = ", but in clay it keeps σh/σv at 1 − sin φ" if options.capped else ""
        text = f"Poisson's ratio is {POISSON} where it is not given{clay}."
        notes.append(routine("poisson", text))
    if (options.equal_strain or not options.bulging) and (
        case.ground.floating or case.biot.top != "rigid"
    ):
        held = (
            "With {keys}, the soil cannot settle beside the column's head, nor a tip punch; "
            "settlement is underestimated."
        )
        key = "equal_strain" if options.equal_strain else "bulging"
        notes.append(notice("equal strain", held, f"elastoplastic.{key}"))
    return notes


MODEL = Model(
    name="elastoplastic",
    summary="Clay with preconsolidation and creep, around a column that bulges and yields.",
    assumptions=(
        "The ground is saturated, Darcy's law holds, and permeability falls with the void ratio.",
        "Strain is linear in ln σ′ below and above the preconsolidation stress; creep follows "
        "isotaches. Strain is over the initial thickness, and water flows through the present one.",
        "The soil settles past the column in one radial shape. The wall slips at the soil's "
        "strength, a floating tip punches, and a fill arches up to its own strength.",
        "The column is elastic and perfectly plastic (Mohr–Coulomb), and held by soil and sleeve.",
        "The pore pressure has Barron's radial profile at every instant.",
        "The cell lies under the centreline, and its side does not move.",
    ),
    citation="NEN-Bjerrum isotaches in a cell after Balaam and Booker (1985) and Castro and "
    "Sagaseta (2009); the joining is ours",
    reads=(
        *REAL_GROUND, "elastoplastic", "drain", "drain.installed", "load.vacuum",
        "ground.water_table", "ground.base_head", "soil.cohesion",
    ),
    requires=(axisymmetric, no_cycle, stone_starts_elastic, shear_needs_bulging),
    assumes=real_ground,
    notes=_notes,
    run=_run,
    linear=False,
    linear_twin="equal-strain",
    sharing=lambda c, layer: (by_bulging if c.elastoplastic.bulging else by_stiffness)(c, layer),
)  # fmt: skip
