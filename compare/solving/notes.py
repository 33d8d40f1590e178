"""What a reader should know before trusting a model on a case."""

from collections.abc import Iterator

from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import overburden
from cellmodel.models.model import Model
from cellmodel.notes import Note, as_note, notice, routine, warning
from cellmodel.physics.camclay import void_ratio
from cellmodel.physics.plausibility import cautions
from compare.solving.validity import outside_model

_FOR_STABILITY = ("soil.su", "soil.strength_ratio", "soil.friction_angle", "soil.cohesion")
_SEAM = 100  # times its neighbours' permeability
_DENSE = 0.6  # a void ratio below that of any soft clay


def case_notes(case: Case, model: Model) -> list[Note]:
    """What a reader should know before trusting this model on this case."""
    return [*outside_model(case, model).values(), *input_notes(case, model)]


def input_notes(case: Case, model: Model) -> list[Note]:
    """Those of them that concern the inputs: what is doubtful, assumed or left out."""
    case = model.completed(case)
    judges = _left_out, _stand_ins, _void_ratios, _closed_seams, _degree
    own = map(as_note, model.notes(case) if model.notes else ())
    return [*cautions(case.given), *(x for judge in judges for x in judge(case, model)), *own]


def _left_out(case: Case, model: Model) -> Iterator[Note]:
    used = ["soil.effective_unit_weight"] if any(soil.nonlinear for soil in case.soil) else []
    if not (case.load.on_top or case.load.fill):
        used += ["load.arching.height", "load.arching.unit_weight"]  # their product is the load
    keys = [key for key in model.left_out(case) if key not in used]
    text = "The {model} model leaves out {keys}."
    if strengths := [key for key in keys if key in _FOR_STABILITY]:
        yield routine("left out", text, *strengths, model=model.name)
    if others := [key for key in keys if key not in _FOR_STABILITY]:
        yield notice("left out", text, *others, model=model.name)


def _stand_ins(case: Case, model: Model) -> Iterator[Note]:
    """What takes the place of an input that the model cannot use as it is."""
    soils = {f"soil[{i}]": soil for i, soil in enumerate(case.soil, 1)}
    tangents = [name for name, soil in soils.items() if not (soil.modulus or soil.nonlinear)]
    if tangents and "soil.cam_clay" not in model.reads:
        text = "{keys} has no linear stiffness, so its Cam-clay tangent before loading is used."
        yield notice("tangent modulus", text, *tangents)
    secants = {f"soil[{x.index + 1}]": x.soil.M for x in case.ground.layers if case.clays[x.index]}
    if secants and model.linear:
        yield notice(
            "secant modulus",
            "The model is linear, so each layer with Cc has the secant modulus of untreated "
            "ground under the peak load, with no creep: {moduli:pressure} for {keys}.",
            *secants,
            moduli=[*secants.values()],
        )
    named = "model" in case.given.model_fields_set
    if not named and model.name == case.model and model.linear:
        text = "No model is named, and a key of the case needs {model}, which is used."
        yield notice("default model", text, model=model.name)
    one_way = [name for name, s in soils.items() if (s.kv or s.cv) and not (s.kh or s.ch)]
    if one_way and case.core and "smear" in model.reads:
        text = "No kh or ch is given for {keys}; radial flow uses kv or cv."
        yield routine("one permeability", text, *one_way)


def _degree(case: Case, model: Model) -> Iterator[Note]:
    if not any(driver.final for driver in case.drivers) and model.linear:
        text = "No load remains at the end, so the degrees of consolidation are left empty."
        yield notice("no final load", text)
    elif case.history.unloads or case.suction.unloads:
        text = "U is relative to the settlement under the last held load, and may exceed 1."
        yield routine("degree above 1", text)
        if case.history.amplitude:
            text = "The times to a degree of consolidation leave the load's cycle out."
            yield routine("cycle", text)


def _void_ratios(case: Case, model: Model) -> Iterator[Note]:
    """Cam-clay's e0 is easily taken for the void ratio in place."""
    for i, soil in enumerate(case.soil):
        if soil.cam_clay and "soil.cam_clay" in model.reads:
            given, e = soil.cam_clay.e0, void_ratio(soil, overburden(case.soil, i))
            yield (warning if e < _DENSE else routine)(
                "void ratio",
                "{keys} is the void ratio at 1 kPa, so {given:g} implies {e:.2f} in place, at "
                "mid-depth. If {given:g} is the value in place, give e0 = {meant:.3g}.",
                f"soil[{i + 1}].cam_clay.e0",
                given=given,
                e=e,
                meant=2 * given - e,
            )


def _closed_seams(case: Case, model: Model) -> Iterator[Note]:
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
        yield notice(
            "closed seam",
            "{keys}: far more permeable than the ground above, but taken as a closed lens. A seam "
            "open to the outside would drain the clay beside it much sooner; if it is open, give "
            "it drained = true.",
            *seams,
        )
