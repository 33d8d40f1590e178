"""Whether the ground can carry the case's own load, which every command says first of all."""

from typing import TYPE_CHECKING

from cellmodel.errors import StonecolError
from cellmodel.inputs.case import Case
from cellmodel.notes import Note, failure, notice, warning
from cellmodel.physics import strength
from cellmodel.results.result import Result
from compare.solving.bearing import least_bearing

if TYPE_CHECKING:
    from compare.solving.section.safety import Factor

_CLEAR = 1.1  # a factor with no consolidation at all, above which no cell need be solved


def strength_known(case: Case) -> bool:
    """Whether anything tells of it: a linear ground with no strength is an exercise in theory."""
    return _states_strength(case) or any(soil.nonlinear for soil in case.soil)


def ground_failure(result: Result) -> list[Note]:
    """A failure if the least factor of safety is below 1: on a slip, or else on bearing.

    A load with no shape is checked only if some layer states its strength.
    """
    case = result.case.given
    known = strength_known(case) if case.load.spread else _states_strength(case)
    if not (case.history.peak and known):
        return []
    try:
        return _slips(result) if case.load.embankment else _bearing(result)
    except StonecolError as error:
        text = "Whether the ground can carry the load was not checked: {cause}."
        return [notice("stability unchecked", text, cause=getattr(error, "cause", str(error)))]


def _slips(result: Result) -> list[Note]:
    from compare.solving.section import models, safety, standing  # which import Numba

    cells = models.cells_under(result)
    at_once = standing.unconsolidated(cells, cells.peak_time)
    clear = not cells.case.water_changes and all(
        safety.searched(at_once, method).factor > _CLEAR for method in safety.OF_SLICES
    )
    found = safety.stated_at_end(cells) if clear else [safety.governing(cells)]
    return slip_failure(safety.lowest(found)) if found else []


def slip_failure(found: "Factor") -> list[Note]:
    if not found.factor < 1:
        return []
    when = "in the long term" if found.drained else "on {time:day}"
    fact = (
        when + " its factor of safety is {shown:.2f}, by {method}, on a slip {depth:length} deep."
    )
    facts = {"time": found.time, "depth": found.depth, "method": found.title}
    cut = [] if found.drained else found.layers
    return [_failure(found.section.cells.given, cut, fact, found.factor, **facts)]


def _bearing(result: Result) -> list[Note]:
    case, found = result.case.given, least_bearing(result)
    if found is None or not found.factor < 1:
        return []
    fact = "on {time:day} its factor of safety on bearing is {shown:.2f}."
    if not case.load.spread:
        fact += " That is with sides of 1 in 2; load.embankment gives the load its own shape."
    cut = [layer.index for layer in case.ground.layers if layer.top < found.depth]
    return [_failure(case, cut, fact, found.factor, time=found.time)]


def _failure(case: Case, cut: list[int], fact: str, factor: float, **quantities: object) -> Note:
    """`cut` are the layers that fail. It is only a warning if every strength is assumed."""
    assumed = sorted({*cut} & {*strength.assumed_layers(case)})
    keys = [f"soil[{i + 1}]" for i in assumed]
    quantities |= {"factor": factor, "shown": min(factor, 0.99)}
    advice = " The strength of {keys} is assumed; give su or strength_ratio." if keys else ""
    if assumed and not _states_strength(case):
        text = f"The ground may fail under this load: {fact}{advice}"
        return warning("ground may fail", text, *keys, **quantities)
    text = f"The ground fails under this load: {fact} The settlements hold only if it stands."
    return failure("ground fails", text + advice, *keys, **quantities)


def _states_strength(case: Case) -> bool:
    return any(soil.su or soil.strength_ratio for soil in case.soil)
