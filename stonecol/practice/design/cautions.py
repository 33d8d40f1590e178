"""What a reader should know before building on a design."""

import re
from collections.abc import Iterator

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Layer
from cellmodel.inputs.units import DAY
from compare.solving.methods import find_model
from stonecol.practice.design.bearing import checked_layers, column_capacities, first_strength
from stonecol.practice.design.findings import Findings
from stonecol.practice.design.hand import checked_case
from stonecol.practice.design.layout import (
    closest_built,
    core_name,
    own_pattern,
    slender,
    spacing_per_radius,
)
from stonecol.practice.design.scheme import Scheme
from stonecol_io.reports.case.hand import hand_warnings

_MUCH_HEAVE = 0.25  # of the settlement that may remain
_AS_IT_STANDS = "as the case stands"
_NAMES = {
    "spacing": "at the designed spacing",
    "surcharge": "under the designed surcharge",
    "length": "at the designed length",
    "removal": "with the earliest removal",
    "vacuum": "with the shortest pumping",
    "surcharged": "under the surcharge asked about",
    "staged": "with the staged fill",
}


def cautions(design: Findings) -> Iterator[str]:
    """The design's notes, with those that follow from its answers."""
    yield from filter(None, map(_strength_used, design.notes) if design.bearing else design.notes)
    if design.case.load.cycle:
        yield "The load's cycle is left out."
    for topic in (_life, _handover, _surcharge, _bearing, _strength, _schemes, _held):
        yield from topic(design)
    case, which = checked_case(design)
    for warning in hand_warnings(case):
        yield warning.replace("Warning:", f"Warning: {which},", 1)


def _strength_used(note: str) -> str:
    """The check on bearing reads two keys that the model leaves out."""
    opening, found, keys = note.removesuffix(".").partition(" model leaves out: ")
    if not found:
        return note
    rest = [key for key in keys.split(", ") if key not in ("soil.su", "soil.strength_ratio")]
    return f"{opening}{found}{', '.join(rest)}." if rest else ""


def _built(design: Findings) -> dict[str, Scheme]:
    """The schemes that are offered to be built."""
    asked = ("surcharged", "staged")
    return {name: x for name, x in design.schemes.items() if x.meets or name in asked}


def _life(design: Findings) -> Iterator[str]:
    case, model = design.case, design.result.model
    if design.creeps and not design.remaining:
        yield (
            "Warning: the final settlement includes a lifetime's creep, which no drain hastens, so "
            "U by settlement lags far behind U by pore pressure. Design for the remaining "
            "settlement, or see which U the specification means."
        )
    if not design.remaining:
        return
    if design.creeps and not case.output.life:
        yield (
            f"Warning: no design life is given, so creep is counted to day "
            f"{(design.life or 0) / DAY:,.0f}. That decides the answer: give output.life."
        )
    elif case.creeps and not design.creeps:
        yield (
            f"Warning: the {model} model leaves out this ground's creep, so more will remain than "
            "is shown. The elastoplastic model counts it."
        )
    elif not design.creeps:
        yield "No creep is counted in what remains: that needs layers with Cc and Calpha."


def _handover(design: Findings) -> Iterator[str]:
    if not design.by:
        return
    for name, history in (("load", design.case.history), ("vacuum", design.case.suction)):
        values = np.append(history.starts, history.ends)[np.tile(history.knots > design.by, 2)]
        if (values != history.after(design.by)).any() and not history.amplitude:
            yield (
                f"Warning: the case's {name} still changes after handover, until day "
                f"{history.knots[-1] / DAY:,.5g}. What that does is counted in what remains."
            )
    plan = design.staging
    if plan and plan.complete and plan.case and plan.case.history.knots[-1] > design.by:
        end = plan.case.history.knots[-1] / DAY
        yield f"Warning: the staged programme ends on day {end:,.0f}, after handover."


def _surcharge(design: Findings) -> Iterator[str]:
    if not (design.surcharge or (design.surcharge_needed or 0.0) > 0):
        return
    case = design.case
    clay = any(soil.nonlinear or soil.cam_clay for soil in case.soil)
    linear = find_model(design.result.model).linear and design.result.model != "arching"
    if linear or not clay:
        cure = "Use the elastoplastic model" if clay else "Give the clay's Cc, Cr and e0"
        yield (
            "Warning: a linear soil undersizes a surcharge on normally consolidated clay, which "
            "stiffens as it is loaded: by the usual rule, 60 kPa on clay at 50 kPa with U = 80 % "
            f"needs 24 kPa where a linear soil gives 15. {cure}."
        )
    if (design.surcharge_needed or 0.0) > case.history.final > 0:
        yield "Warning: the surcharge that is needed is heavier than the permanent load itself."
    yield "A surcharge goes on with the last lift, in the time that the case gives that lift."


def _bearing(design: Findings) -> Iterator[str]:
    least = design.safety
    found = {_AS_IT_STANDS: design.bearing}
    found |= {_NAMES[name]: x.bearing for name, x in _built(design).items() if name != "staged"}
    if design.surcharge:
        found[_NAMES["surcharged"]] = design.surcharge.bearing
    low = {where: x.factor for where, x in found.items() if x and x.factor < least}
    if design.together:  # the staged design replaces it
        del low[_NAMES["spacing"]]
    if own := low.get(_AS_IT_STANDS):
        low = {_AS_IT_STANDS: own} | {where: f for where, f in low.items() if f < own - 0.02}
    if low:
        factors = ", ".join(f"{np.floor(100 * f) / 100:.2f} {where}" for where, f in low.items())
        yield (
            f"Warning: the factor of safety on bearing falls below {least:g} while the load is "
            f"placed: {factors}. Stage the fill, and check its slopes."
        )
    if design.staging and not design.staging.confirmed:
        yield f"Warning: a solve of the whole staged case gives a lift a factor below {least:g}."
    if design.staging:
        yield (
            "Warning: this staging is no slope-stability analysis. It checks undrained bearing "
            "under the centreline, where the soil gains most; under the slopes and the toe it "
            "gains far less. Check slip surfaces, sliding and squeezing before building."
        )
    elif design.bearing:
        yield "Bearing is checked under the centreline. That is no slope-stability analysis."
    elif design.surcharge or (design.surcharge_needed or 0.0) > 0:
        yield "The fill's stability is not checked. Give soil.su for a check on bearing."


def _strength(design: Findings) -> Iterator[str]:
    """What the check on bearing rests on."""
    if not design.bearing:
        return
    case, opening = design.case, "Warning: with" if design.staging else "With"
    layers = checked_layers(case)
    checked = {layer.index for layer in layers}
    frictional = {i for i, soil in enumerate(case.soil) if soil.drained or soil.friction_angle}
    if missing := set(range(len(case.soil))) - checked - frictional:
        yield f"{opening} no su, bearing is not checked in {_layers(missing)}."
    if fixed := {i for i in checked if not case.soil[i].strength_ratio}:
        lifts = design.staging.lifts if design.staging else ()
        governing = {design.bearing.layer, *(lift.bearing.layer for lift in lifts)}
        opening = opening if fixed & governing else "With"
        yield f"{opening} no strength_ratio, no gain in strength is counted in {_layers(fixed)}."
    if steep := {x.index for x in layers if _steep(case, x)}:
        yield (
            f"Warning: with no su, the strength of {_layers(steep)} follows the overburden, and "
            "at its top is under half of the mean that the check on bearing uses. A shallow "
            "failure may come first: give su, or divide the layer."
        )
    if column_capacities(case, design.result.model):
        yield "In the check on bearing, the columns count for their bulging capacity."
    elif case.column and not slender(case):
        yield "The check on bearing leaves out the columns; they need friction_angle and soil.su."


def _steep(case: Case, layer: Layer) -> bool:
    top, middle = first_strength(case, layer, layer.top + np.array([0, layer.thickness / 2]))[0]
    return bool(top < middle / 2)


def _layers(indices: set[int]) -> str:
    return ", ".join(f"soil[{i + 1}]" for i in sorted(indices))


def _schemes(design: Findings) -> Iterator[str]:
    """What is wrong with a designed case and not with the case as it stands."""
    known = set(map(_kind, design.result.warnings))
    for name, scheme in _built(design).items():
        for warning in scheme.warnings:
            if _kind(warning) not in known:
                known.add(_kind(warning))
                yield f"Warning: {_NAMES[name]}, {warning.removeprefix('Warning: ')}"
    heaves = {_NAMES[name]: x.outcome.heave for name, x in _built(design).items()}
    limit = _MUCH_HEAVE * (design.remaining or np.inf)
    if heaving := [f"{1e3 * x:.3g} mm {where}" for where, x in heaves.items() if x > limit]:
        yield (
            f"Warning: the ground rebounds after handover, by {', '.join(heaving)}. What remains "
            "is net of that, so more follows the rebound. Take the load off earlier to avoid it."
        )
    doubt = max((x.outcome.doubt for x in _built(design).values()), default=0.0)
    if design.remaining and doubt > 0.1 * design.remaining:
        yield (
            f"Warning: what remains is known only to within {1e3 * doubt:.2g} mm, which is much "
            "beside the target. Ask for a finer tolerance."
        )
    if "spacing" in _built(design):
        yield from _spacing(design, design.schemes["staged" if design.together else "spacing"])


def _spacing(design: Findings, scheme: Scheme) -> Iterator[str]:
    case, spacing, radius = scheme.case, scheme.spacing or 0.0, scheme.case.ground.b
    if radius < closest_built(case) * (1 - 1e-9):
        yield (
            f"Warning: {core_name(case)}s are seldom built as close as {spacing:.2f} m (area "
            f"ratio {case.ground.area_ratio:.2g}), and they disturb the soil more than is given."
        )
    wider = [
        b
        for b, x in design.chart_outcomes.items()
        if b > 1.1 * radius
        and (x.remaining <= design.remaining if design.remaining else x.degree >= design.degree)
    ]
    if wider and scheme.status == "found" and not design.together:
        again = wider[0] * spacing_per_radius(own_pattern(case))
        yield f"The target is missed just past the answer, but met again at {again:.2f} m."


def _kind(warning: str) -> str:
    return re.sub(r"[\d.,]+", "", warning)


def _held(design: Findings) -> Iterator[str]:
    """Inputs that would really change with the design, and here do not."""
    case = design.case
    left_out = find_model(design.result.model).left_out(case)
    edge = case.load.arching and case.load.arching.edge_pressure is not None
    if edge and "load.arching.edge_pressure" not in left_out:
        yield "load.arching.edge_pressure stays as given at every spacing and surcharge."
    if len(_built(design)) > 1:
        each = "Staging apart, each" if design.staging else "Each"
        yield f"{each} answer changes one thing, and leaves the rest of the case as it stands."
