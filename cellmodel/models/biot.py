"""Biot (1941): div σ′ = grad u and ∂(div d)/∂t = div(k grad u)/γw, solved together."""

from collections.abc import Iterator

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Layer
from cellmodel.models.free_strain import ZONED_CELL
from cellmodel.models.model import Model
from cellmodel.notes import Note, notice, routine
from cellmodel.physics.sharing import POISSON, by_bulging, by_stiffness, prescribed, under_fill


def sharing(case: Case, layer: Layer) -> tuple[float, float]:
    at_depth = by_bulging if case.biot.lateral == "free" else by_stiffness
    return (at_depth if case.biot.top == "rigid" else under_fill(at_depth, prescribed))(case, layer)


def no_fill(case: Case) -> None:
    if case.biot.top == "fill" and case.column:
        raise Unsupported("it takes a flexible or a rigid top, and builds no fill", "biot.top")


def support_notes(case: Case) -> Iterator[Note]:
    if case.column is None:  # the ground is then confined, and only M matters
        unused = {
            "load.stress_ratio": case.load.stress_ratio is not None,
            "biot.interface": case.biot.interface == "slip",
            "biot.lateral": case.biot.lateral == "interface",
        }
        if keys := [key for key in unused if unused[key]]:
            yield notice("left out", "With no column, the model leaves out {keys}.", *keys)
        return
    layers = case.ground.layers
    missing = ["column"] if any(x.column and x.column.nu is None for x in layers) else []
    missing += dict.fromkeys(f"soil[{x.index + 1}]" for x in layers if x.soil.nu is None)
    if missing:
        text = "Poisson's ratio is not given for {keys}; {nu} is used."
        yield routine("Poisson's ratio", text, *missing, nu=POISSON)
    if case.load.stress_ratio is not None and case.biot.top != "flexible":
        text = "{keys} is left out: a raft or a fill shares the load by itself."
        yield notice("left out", text, "load.stress_ratio")
    elif case.load.stress_ratio is not None:
        yield routine(
            "ratio at the surface",
            "load.stress_ratio splits the load at the surface only; "
            "the stress_ratio reported is computed, as a mean over the column's depth.",
        )


MODEL = Model(
    name="biot",
    summary="Displacements and pore pressure are coupled; the column may bulge and carry shear.",
    assumptions=(
        "The ground is saturated, water and grains are incompressible, and Darcy's law holds.",
        "Column and soil are linear elastic and isotropic: the column never yields.",
        "Strains are small, and stiffness and permeability do not change with stress.",
        "The side and the base are on rollers. The top drains and carries no shear.",
        "The load acts on the surface; the stresses below follow from equilibrium.",
        "The stress ratio is that of the total stresses averaged over the column's depth.",
    ),
    citation="Biot (1941), set up as in Doan (2020), sections 3.4, 4.4.2 and 6.6",
    reads=(*ZONED_CELL, "biot", "load.cycle", "load.stress_ratio"),
    requires=(no_fill,),
    ratio_basis="given at the surface",
    immediate=True,
    notes=support_notes,
    pilot="free-strain",
    sharing=sharing,
)
