"""The same ground and load with no column or drain."""

import math
from typing import Any

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.models.model import UNTREATED, Model
from cellmodel.notes import Note, notice
from cellmodel.physics.stress import Linear, depth_curve, depth_mean
from cellmodel.results.result import Result
from compare.solving.methods import find_model
from compare.solving.solving import CaseLike, solve

_CELL_SIZE = ("cell.radius", "cell.spacing", "cell.pattern")
_OF_THE_LOAD = ("load.base_ratio", "load.embankment", "load.footing", "load.cycle")


def untreated(case: CaseLike) -> Case:
    """The case with no column or drain, and with the model that solves it like for like.

    A nonlinear model stays; a linear one gives way to `terzaghi`. Raises Unsupported where no such
    ground follows the same soil law under the same stress.

    >>> untreated("port-hedland").model
    'terzaghi'
    """
    case = load_case(case)
    model = find_model(case.model)
    if case.load.shape or case.load.column_shape:
        raise Unsupported("no untreated ground carries the same stress", "load.shape", case.source)
    if any(soil.cam_clay for soil in case.soil):
        raise Unsupported("no model of untreated ground reads it", "soil.cam_clay", case.source)
    if (bare := untreated_case(case)) is None:
        raise Unsupported("is the only load, and acts in the core", "load.vacuum", case.source)
    left_out = tuple(model.left_out(case))
    unread = [key for key in _OF_THE_LOAD if any(name.startswith(key) for name in left_out)]
    changes: dict[str, Any] = dict.fromkeys([*_CELL_SIZE, "load.arching", *unread])
    if case.load.arching and not (case.load.on_top or case.load.fill):
        changes["load.pressure"] = f"{case.history.final!r} kPa"
    changes["output"] = case.replace({"output.points": None}).to_dict().get("output")
    bare = bare.replace(changes | {"model": model.untreated})
    for key in find_model(bare.model).left_out(bare):
        if key.startswith(_OF_THE_LOAD):
            raise Unsupported(f"{bare.model} would leave it out", key, case.source)
    return bare


def untreated_case(case: Case) -> Case | None:
    """None if the only load is a suction in the drain. See `untreated_notes` for what changes."""
    if case.core is None:
        return case
    if _loses_suction(case) and not (case.history.peak or case.water_changes):
        return None
    changes: dict[str, Any] = dict.fromkeys(("column", "drain", "smear", "soil.column", "site"))
    changes |= dict.fromkeys(("provenance", "output", "cell.area_ratio", "load.stress_ratio"))
    changes |= {"section.treated_width": None}
    if case.in_situ.water_table is None:
        changes["ground.water_table"] = f"{case.initial_stress.water_table!r} m"
    if case.creeps:
        changes["output"] = {"life": f"{case.life!r} s"}
    if _loses_suction(case):
        changes["load.vacuum"] = None
    if _loses_outlet(case):
        changes["cell.top"] = None
    return case.replace(changes).with_output(case.times)


def untreated_notes(case: Case) -> list[Note]:
    notes = []
    if _loses_suction(case):
        text = "Untreated ground has no vacuum, since the suction acts in the core alone."
        notes.append(notice("untreated vacuum", text))
    if _loses_outlet(case):
        text = "Untreated ground is given a drained top; with no core, no water could leave."
        notes.append(notice("untreated outlet", text))
    return notes


def _loses_suction(case: Case) -> bool:
    return bool(case.core and case.load.vacuum and not case.load.vacuum.membrane)


def _loses_outlet(case: Case) -> bool:
    shut = "drained" not in (case.cell.top, case.cell.base)
    return shut and not any(soil.drained for soil in case.soil)


def has_own_law(case: Case, model: Model) -> bool:
    """Whether the model's untreated ground is other than Terzaghi's."""
    real = case.load.submerge or case.water_changes or any(s.nonlinear or s.Ck for s in case.soil)
    real = real or case.elastoplastic.finite_strain
    return real and not model.linear


def linear_settlement(result: Result, model: Model) -> float:
    """The final settlement of untreated ground, with this model's moduli and stress with depth."""
    if "untreated_settlement_m" in result.facts:
        return result.facts["untreated_settlement_m"]
    case, load = result.case, result.case.load
    if (load.shape or load.column_shape) and "load.shape" in model.reads:
        return math.nan  # no untreated ground carries the same stress
    if case.suction.peak and not _loses_suction(case) and (bare := untreated_case(case)):
        return solve(bare, UNTREATED).final_settlement
    curve = depth_curve(case) if "load.base_ratio" in model.reads else Linear()
    return case.history.final * sum(
        float(depth_mean(curve, layer.top, layer.bottom)) * layer.thickness / layer.soil.M
        for layer in case.ground.layers
    )
