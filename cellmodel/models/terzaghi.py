"""Untreated ground: (1/M) ∂(u − σ)/∂t = ∂/∂z(kv/γw ∂u/∂z) in each layer. Terzaghi (1943)."""

from collections.abc import Iterator

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.models.model import SOIL_FLOW, WITH_DEPTH, Model
from cellmodel.notes import Note, notice

OUTLETS = ("cell.base", "cell.top", "soil.drained", "load.vacuum")


def horizontal_flow_unused(case: Case) -> Iterator[Note]:
    """A model of vertical flow reads kh only as the default for kv."""
    if any((soil.kv or soil.cv) and (soil.kh or soil.ch) for soil in case.soil):
        text = "The soil's kh or ch is left out where kv or cv is given: flow is vertical only."
        yield notice("left out", text, "soil.kh")


def suction_enters(case: Case) -> None:
    if case.suction.peak and case.soil[0].drained:
        cause = "a drained top layer would let the suction escape; under a vacuum it is not drained"
        raise Unsupported(cause, "soil[1].drained")


def _needs_no_core(case: Case) -> None:
    core = "drain" if case.drain else "column"
    if case.suction.peak and not (case.load.vacuum and case.load.vacuum.membrane):
        raise Unsupported(f"it leaves out the {core}, where alone the suction acts", "load.vacuum")
    outlets = case.cell.top, case.cell.base
    if "drained" not in outlets and not any(soil.drained for soil in case.soil):
        raise Unsupported(f"it leaves out the {core}, by which alone water leaves", "cell.top")


MODEL = Model(
    name="terzaghi",
    summary="Untreated ground: no column, and water flows vertically only.",
    assumptions=(
        "The ground is saturated and linear, and Darcy's law holds.",
        "Movement and flow are vertical only.",
        "Pore pressure and flow are continuous between layers.",
        "Any column is left out, with its smear zone.",
    ),
    citation="Terzaghi (1943), as Lu, Xie, Wang and Li give it in (31), extended to layers",
    reads=(*OUTLETS, *SOIL_FLOW, *WITH_DEPTH, "load.cycle"),
    requires=(_needs_no_core, suction_enters),
    sets_aside=("drain", "drain.installed"),
    column="none",
    notes=horizontal_flow_unused,
)
