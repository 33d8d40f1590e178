"""The nearest case to a user's that OpenGeoSys can solve too, and what it leaves unchecked."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from cellmodel.inputs.case import Case
from cellmodel.inputs.loading import USUAL_FILL_WEIGHT
from cellmodel.inputs.units import Quantity
from compare.solving.bearing import least_bearing
from compare.solving.section.cells import Cells
from compare.solving.section.failure import strength_known

_CRITICAL = 0.3  # su/σp: a low estimate of where Cam-clay reaches its critical state
_BOND = 2.0  # kPa: with less cohesion, OpenGeoSys cannot start a cell's fill
_SAFE = 1.3  # the least factor of safety of a simpler section, on that strength


class Change(NamedTuple):
    """What the simpler case has, what is then left unchecked, and the keys that make it so."""

    instead: str
    unchecked: str
    keys: dict[str, Any]


_RAFT = Change("a raft in place of the fill", "the fill and its arch", {"biot.top": "rigid"})


def changed(case: Case, changes: Sequence[Change]) -> Case:
    return case.replace({key: value for x in changes for key, value in x.keys.items()})


def of_cell(case: Case) -> Iterator[list[Change]]:
    """The nearest, and then the same under a raft."""
    changes = list(_of_ground(case))
    if case.column and case.column.encasement:
        changes += [Change("no encasement", "the encasement", {"column.encasement": None})]
    if not (case.column and case.biot.top == "fill"):
        yield changes + _unfailing(case)
        return
    instead = "fill and clay that do not slide"
    bonded = [Change(instead, "sliding at the column's wall", {"biot.slides": False})]
    if case.load.material.cohesion < _BOND:
        keys: dict[str, Any] = {"load.fill.cohesion": Quantity(_BOND, "pressure")}
        if not case.load.fill:  # a bare pressure is brought by the usual fill
            weight = Quantity(USUAL_FILL_WEIGHT, "unit weight")
            fill = {"unit_weight": weight, "history": _timed(case.thickness.pairs, "length")}
            keys = {"load.pressure": None, "load.history": None, "load.fill": fill} | keys
        instead = f"a cohesion of {_BOND:g} kPa in the fill"
        bonded += [Change(instead, "fill with less cohesion", keys)]
    yield changes + bonded
    yield [*changes, _RAFT]


def of_section(cells: Cells) -> list[Change]:
    """It is given less load where it would be near failure, as it may be without its columns."""
    case, changes = cells.case, list(_of_ground(cells.case))
    if case.column:
        changes += [Change("drains in place of the columns", "the columns", _drains(case))]
    if case.section.reinforcement:
        changes += [Change("no sheet", "the reinforcement", {"section.reinforcement": None})]
    if case.given.biot.top == "rigid" and not cells.geometry.sloped:
        changes += [Change("a flexible load", "the raft", {"biot.top": None})]
    clays = [f"soil[{i}]" for i, soil in enumerate(case.soil, 1) if soil.nonlinear]
    if (clays or case.column or case.section.reinforcement) and strength_known(case):
        weak: dict[str, Any] = {f"{x}.su": None for x in clays}
        weak |= {f"{x}.strength_ratio": _CRITICAL for x in clays}
        factor = _factor(changed(case, [*changes, Change("", "", weak | _loaded(case, 1.0))]))
        if (share := max(math.floor(20 * min(factor / _SAFE, 1)), 1) / 20) < 1:
            instead = f"{100 * share:.0f} % of the load"
            changes += [Change(instead, "the rest of the load", _loaded(case, share))]
    return changes + _unfailing(case)


def _unfailing(case: Case) -> list[Change]:
    """OpenGeoSys's clay has the ellipse alone."""
    if not (case.biot.slides and any(soil.nonlinear for soil in case.soil)):
        return []
    instead = "clay that does not fail in shear"
    return [Change(instead, "the clay's strength", {"biot.slides": False})]


def _of_ground(case: Case) -> Iterator[Change]:
    if case.creeps:
        yield Change("no creep", "creep", {"soil.Calpha": None, "soil.creep_ratio": None})
    laws = ["soil.law"] * any(soil.law for soil in case.soil)
    if laws := laws + ["column.law"] * bool(case.column and case.column.law):
        yield Change("the built-in laws", "your own law", dict.fromkeys(laws))
    if case.water.top.positive().peak:
        level = {"ground.water_table": Quantity(case.water.table, "length")}
        yield Change("a steady water table", "the water table's changes", level)


def _drains(case: Case) -> dict[str, Any]:
    """Of the columns' size and length, with their smear and what the most open of them carries."""
    ground = case.ground
    k = max(layer.column.kv for layer in ground.layers if layer.column)
    drain = {"radius": Quantity(ground.a, "length"), "length": Quantity(ground.length, "length")}
    drain["discharge_capacity"] = Quantity(math.pi * ground.a**2 * k, "discharge")
    smear = case.smear.model_dump(exclude_unset=True) if case.smear else False
    gone = dict.fromkeys(("column", "soil.column", "biot", "load.stress_ratio"))
    cell = {"radius": Quantity(ground.b, "length"), "base": case.cell.base, "top": case.cell.top}
    return gone | {"drain": drain, "smear": smear, "cell": cell}


def _loaded(case: Case, share: float) -> dict[str, Any]:
    """A share of the fill's thickness, and of any pressure."""
    keys: dict[str, Any] = {}
    if case.load.on_top:
        keys |= {"load.pressure": None, "load.history": _timed(case.load.on_top, "pressure", share)}
    if fill := case.load.fill:
        keys |= {"load.fill.levels": None, "load.fill.history": _timed(fill.pairs, "length", share)}
    if berm := case.section.berm:
        keys["section.berm.height"] = Quantity(share * berm.height, "length")
    return keys


def _timed(pairs: Sequence[tuple[float, float]], kind: str, share: float = 1.0) -> list[Any]:
    return [[Quantity(t, "time"), Quantity(share * value, kind)] for t, value in pairs]


def _factor(case: Case) -> float:
    """Of safety, with no traffic; infinite under suction alone."""
    from compare.solving.section import safety  # which imports Numba

    if not case.history.peak:
        return math.inf
    if case.load.embankment:
        cells = Cells(case.replace({"section.traffic": None}), 2e-2)
        return safety.lowest(safety.factors(cells, safety.critical_times(cells))).factor
    found = least_bearing(Cells(case, 2e-2).centre)
    return found.factor if found else math.inf
