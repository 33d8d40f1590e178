"""Equal strain with flow in column and soil: Lu, Xie and Guo (2010), extended to layers."""

from collections.abc import Iterator

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.models.free_strain import ZONED_CELL
from cellmodel.models.model import WITH_DEPTH, Model, axisymmetric, has_column
from cellmodel.models.terzaghi import OUTLETS, suction_enters
from cellmodel.notes import Note, notice
from cellmodel.physics.composite import suction_leaks
from cellmodel.physics.sharing import by_stiffness


def _leak_is_bounded(case: Case) -> None:
    if case.drain and not case.drain.discharge_capacity and suction_leaks(case):
        cause = (
            "an ideal drain would draw on a drained layer or base without limit; "
            "stop the drain short of it, or give its discharge capacity"
        )
        raise Unsupported(cause, "drain.discharge_capacity")


def _notes(case: Case) -> Iterator[Note]:
    if case.column and case.ground.floating:
        yield notice(
            "no punching",
            "Equal strain holds below the tip too, so the column does not punch into the soil "
            "there; settlement may be underestimated.",
        )
    closed = [layer for layer in case.ground.layers if not case.soil[layer.index].drained]
    if any(layer.column and layer.column.kv < layer.soil.kv for layer in closed):
        yield notice(
            "tight column",
            "The column is less permeable than the soil. Its trapped water takes load as the soil "
            "drains, and its pore pressure may far exceed the load; impervious-column has none.",
        )
    rings = (layer.zones[:2] for layer in case.ground.layers)
    if any(ring.name == "clogged" and ring.kv > core.kv for core, ring in rings):
        yield notice(
            "open ring",
            "The clogged ring is more permeable than the column's core; "
            "the flow up the ring is underestimated.",
        )


MODEL = Model(
    name="equal-strain",
    summary="Column and soil share one strain at each depth; water flows in r and z in both.",
    assumptions=(
        "The ground is saturated and linear, Darcy's law holds, and movement is vertical only.",
        "Column and soil have the same strain at each depth, and share the load by stiffness.",
        "The pore pressure has Barron's radial profile at every instant.",
        "Vertical flow in column and soil follows the mean pore pressure of each.",
        "A clogged ring resists as a smear zone does; below a floating column the core is soil.",
    ),
    citation="Lu, Xie and Guo (2010), known second-hand; the layers are our extension",
    reads=(*ZONED_CELL, *OUTLETS, *WITH_DEPTH, "drain", "load.cycle"),
    requires=(has_column, axisymmetric, suction_enters, _leak_is_bounded),
    notes=_notes,
    sharing=by_stiffness,
)
