"""Which models suit a case, so that a headline is not set by those that describe another one."""

from collections.abc import Iterator

from cellmodel.inputs.case import Case
from cellmodel.models.model import Model
from cellmodel.physics.sharing import by_stiffness
from compare.solving.notes import case_notes

_DRAIN = 100  # times the soil's permeability
_LEFT_OUT = {
    "soil.Calpha": "creep",
    "soil.creep_ratio": "creep",
    "soil.cam_clay": "the Cam-clay law",
    "load.embankment": "the load's spread",
    "load.footing": "the load's spread",
    "load.base_ratio": "the load's spread",
    "load.submerge": "submerging",
    "load.shape": "the stress shape",
    "load.column_shape": "the stress shape",
    "column.encasement": "the encasement",
    "column.clogging": "the clogging",
}


def misfits(case: Case, model: Model) -> tuple[list[str], list[str]]:
    """How the model describes another kind of cell, and how it merely simplifies this one."""
    case, warned = model.completed(case), {note.kind for note in case_notes(case, model)}
    return list(_another_cell(case, model, warned)), list(_simplified(case, model, warned))


def best_suited(case: Case, models: list[Model]) -> list[str]:
    """Those with no misfit, or else with the fewest, of the graver kind first."""
    counts = {model.name: tuple(map(len, misfits(case, model))) for model in models}
    return [name for name, count in counts.items() if count == min(counts.values())]


def _another_cell(case: Case, model: Model, warned: set[str]) -> Iterator[str]:
    treated = [x for x in case.ground.layers if x.column and not case.soil[x.index].drained]
    if not (case.column and treated and model.sharing):
        return
    if model.sharing(case, treated[0])[1] == 0:
        if "worse than untreated" in warned or by_stiffness(case, treated[0])[0] < 0.95:
            yield "puts no load on the column"
    elif "worse than untreated" in warned and case.ground.floating:
        yield "does not spread the column's stress below the tip"
    if any(assumption.key == "load.stress_ratio" for assumption in case.assumptions):
        yield "needs load.stress_ratio"
    contrast = max(layer.zones[0].kv / layer.soil.kh for layer in treated)
    if model.column == "impervious" and contrast > 1:
        yield "takes a permeable column as impervious"
    elif model.column == "drain" and contrast < _DRAIN:
        yield "takes a tight column as a drain"


def _simplified(case: Case, model: Model, warned: set[str]) -> Iterator[str]:
    if model.linear and any(soil.nonlinear for soil in case.soil):
        yield "takes the clay as linear"
    if "overstressed column" in warned:
        yield "loads the column beyond the strength of stone"
    if "outside its fit" in warned:
        yield "is used outside the range of its fit"
    if "rebound" in warned:
        yield "overstates rebound"
    keys = [key for key in model.left_out(case) if key != "load.base_ratio"]
    if case.load.base_ratio != 1 and "load.base_ratio" not in model.reads:
        keys.append("load.base_ratio")
    yield from dict.fromkeys(
        f"leaves out {what}"
        for table, what in _LEFT_OUT.items()
        for key in keys
        if key.startswith(table)
    )
