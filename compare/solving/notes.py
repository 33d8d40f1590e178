"""What a reader should know before trusting a model on a case."""

from collections.abc import Iterator

from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import overburden
from cellmodel.models.model import Model
from cellmodel.physics.camclay import void_ratio
from cellmodel.physics.plausibility import cautions
from compare.solving.validity import outside_model

_SEAM = 100  # times its neighbours' permeability
_DENSE = 0.6  # a void ratio below that of any soft clay


def case_notes(case: Case, model: Model) -> list[str]:
    """What a reader should know before trusting this model on this case."""
    case = model.completed(case)
    return [*outside_model(case, model).values(), *input_notes(case, model)]


def input_notes(case: Case, model: Model) -> list[str]:
    """Those of them that concern the inputs: what is doubtful, assumed or left out."""
    notes = [f"Warning: {caution}" for caution in cautions(case)]
    left_out = model.left_out(case)
    used = ["soil.effective_unit_weight"] if any(soil.nonlinear for soil in case.soil) else []
    if (case.load.pressure, case.load.history, case.load.fill) == (None, None, None):
        used += ["load.arching.height", "load.arching.unit_weight"]  # their product is the load
    left_out = [key for key in left_out if key not in used]
    if left_out:
        notes.append(f"The {model.name} model leaves out: {', '.join(left_out)}.")
    if any(key.startswith("soil.cam_clay") for key in left_out):
        notes += [
            f"soil[{i}] has no linear stiffness, so its Cam-clay tangent before loading is used."
            for i, soil in enumerate(case.soil, 1)
            if not (soil.E or soil.M or soil.mv or soil.nonlinear)
        ]
    clays = [layer for layer in case.ground.layers if case.soil[layer.index].nonlinear]
    if clays and model.linear:
        moduli = {f"soil[{x.index + 1}] {x.soil.M:,.0f} kPa": None for x in clays}
        notes.append(
            "The model is linear, so each layer with Cc has the secant modulus of "
            f"untreated ground under the peak load, with no creep: {', '.join(moduli)}."
        )
    notes += [*_void_ratios(case, model), *_closed_seams(case, model)]
    if model.name == case.model == "equal-strain" and "model" not in case.given.model_fields_set:
        notes.append(
            "No model is named, and free-strain takes no drained layer, sealed top or vacuum, "
            "so equal-strain is used."
        )
    one_way = [
        f"soil[{i}]" for i, s in enumerate(case.soil, 1) if (s.kv or s.cv) and not (s.kh or s.ch)
    ]
    if one_way and case.core and "smear" in model.reads:
        notes.append(f"No kh or ch is given for {', '.join(one_way)}; radial flow uses kv or cv.")
    if not (case.history.final or case.suction.final) and model.linear:
        notes.append("No load remains at the end, so the degrees of consolidation are left empty.")
    elif case.history.unloads or case.suction.unloads:
        notes.append("U is relative to the settlement under the last held load, and may exceed 1.")
        if case.history.amplitude:
            notes.append("The times to a degree of consolidation leave the load's cycle out.")
    return [*notes, *(model.notes(case) if model.notes else ())]


def _void_ratios(case: Case, model: Model) -> Iterator[str]:
    """Cam-clay's e0 is easily taken for the void ratio in place."""
    for i, soil in enumerate(case.soil):
        if soil.cam_clay and "soil.cam_clay" in model.reads:
            given, e = soil.cam_clay.e0, void_ratio(soil, overburden(case.soil, i))
            yield (
                f"{'Warning: ' * (e < _DENSE)}soil[{i + 1}].cam_clay.e0 is the void ratio at "
                f"1 kPa, so {given:g} implies {e:.2f} in place, at mid-depth. If {given:g} is the "
                f"value in place, give e0 = {2 * given - e:.3g}."
            )


def _closed_seams(case: Case, model: Model) -> Iterator[str]:
    """Sand under clay drains it only if it is open to the outside, which the case must say."""
    if len(case.soil) == 1 or "soil.kv" not in model.reads:
        return
    k = list({layer.index: layer.soil.kv for layer in case.ground.layers}.values())
    drained = [*(soil.drained for soil in case.soil), case.ground.drained_base]
    sandy = [x > _SEAM * min(k[: i + 1]) and x >= 1e-7 for i, x in enumerate(k)]
    seams: list[str] = []
    open_below = drained[-1]
    for i in reversed(range(len(k))):
        open_below = drained[i] or (open_below and sandy[i])
        if sandy[i] and not open_below and not drained[i - 1]:
            seams.insert(0, f"soil[{i + 1}]")
    if seams:
        yield (
            f"{', '.join(seams[:4])}{' and others' * (len(seams) > 4)}: far more permeable than "
            "the ground above, but taken as a closed lens. A seam open to the outside would drain "
            "the clay beside it much sooner; if it is open, give it drained = true."
        )
