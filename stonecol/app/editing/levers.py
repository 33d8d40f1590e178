"""The few inputs that a slider moves. Each is an edit of the case file like any other."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import stonecol
from cellmodel.inputs import units
from cellmodel.wording import number
from stonecol import Case
from stonecol.app.editing.changes import as_written
from stonecol.app.editing.draft import Draft, Version
from stonecol.app.editing.places import Edit, Place, place_of, value_at
from stonecol.practice.design.programme import preload

NAMES = ("spacing", "diameter", "length", "width", "reinforcement", "surcharge")
HELD = 180 * units.DAY  # for a surcharge that the case does not have yet
_STRONG_SHEET = 600.0  # kN/m


@dataclass(frozen=True)
class Lever:
    """Its numbers are in `unit`. `written` gives what the file then holds at `place`."""

    label: str
    unit: str
    value: float
    low: float
    high: float
    step: float
    place: Place
    written: Callable[[float], Any]
    remark: str = ""

    @property
    def text(self) -> str:
        return f"{number(self.value, 4)} {self.unit}{self.remark}".strip()


def levers(draft: Draft) -> dict[str, Lever]:
    """Those that the case has, by name. While one is moved, its range stays as it was."""
    found = _levers(draft, draft.now)
    name = draft.run.removeprefix("slider ")
    if name in found and (first := _levers(draft, draft.start_of(draft.run)).get(name)):
        found[name] = replace(first, value=found[name].value, remark=found[name].remark)
    return found


def slide(draft: Draft, name: str, value: float) -> list[str]:
    """The step nearest to where a slider began gives back the very value that stood there."""
    if not (lever := levers(draft).get(name)):
        return []
    start = draft.start_of(run := f"slider {name}")
    before = _unslid(draft, start, lever.place)
    slid = before != value_at(start.tables, lever.place)
    first = _levers(draft, start.after([Edit(lever.place, before)]) if slid else start).get(name)
    back = first and abs(value - first.value) < lever.step / 2
    remarks = draft.edit([Edit(lever.place, before if back else lever.written(value))], run)
    draft.aside[lever.place] = before, [value_at(x.tables, lever.place) for x in (start, draft.now)]
    return remarks


def _unslid(draft: Draft, version: Version, place: Place) -> Any:
    """What stood at a place before its slider was first moved, if nothing else has changed it."""
    now = value_at(version.tables, place)
    before, slid_to = draft.aside.get(place, (now, []))
    return before if now in slid_to else now


def _first(draft: Draft, version: Version, key: str, now: float) -> float:
    """A value before its slider was moved, about which the slider's range stays."""
    before, kind = _unslid(draft, version, place_of(key)), stonecol.case_keys()[key].kind
    if before is None:
        return now
    return units.quantity(before, kind) if kind in units.UNITS else units.number(before)


def _levers(draft: Draft, version: Version) -> dict[str, Lever]:
    if (case := version.case) is None:
        return {}
    found = {}
    for name, key, value, low, high in _ranges(case, partial(_first, draft, version)):
        place = place_of(key)
        known = stonecol.case_keys()[key]
        unit = draft.unit(key, known, value_at(version.tables, place))
        size = units.factor(unit, known.kind) if unit else 1.0
        value, low, high = value / size, min(low, value) / size, max(high, value) / size
        step = _step(high - low)
        top = math.ceil(high / step - 1e-9) if name == "length" else math.floor(high / step + 1e-9)
        bottom = math.ceil(low / step - 1e-9)
        lever = Lever(known.label, unit, value, bottom * step, top * step, step, place, _in(unit))
        found[name] = _to_base(lever, high) if name == "length" else lever
    if (width := found.get("width")) and _unslid(draft, version, width.place) is None:
        found["width"] = _by_default(width, _base(case) / units.factor(width.unit, "length"))
    if sheet := found.get("reinforcement"):
        found["reinforcement"] = _sheet(sheet, _unslid(draft, version, sheet.place[:-1]))
    return found | ({"surcharge": x} if (x := _surcharge(draft, version, case)) else {})


def _in(unit: str) -> Callable[[float], Any]:
    return lambda moved: f"{moved:.6g} {unit}" if unit else float(f"{moved:.6g}")


def _ranges(
    case: Case, first: Callable[[str, float], float]
) -> Iterator[tuple[str, str, float, float, float]]:
    """Name, key, value and range. Each stops short of a cell too small for what it holds."""
    ground, cell, core = case.ground, case.cell, "drain" if case.drain else "column"
    if case.core:
        inner = max(ground.a, (case.smear.radius or 0.0) if case.smear else 0.0)
        radii = [p.r for p in case.points] + [p.r for p in case.site.instruments]
        farthest = max(filter(None, radii), default=0.0)
        if size := cell.spacing or cell.radius:
            usual = first(key := "cell.spacing" if cell.spacing else "cell.radius", size)
            least = max(usual / 2.5, size * max(1.02 * inner, farthest) / ground.b)
            yield "spacing", key, size, max(least, 2 * ground.a if cell.spacing else 0), 2 * usual
        elif ratio := cell.area_ratio:
            usual = first("cell.area_ratio", ratio)
            most = min(2.5 * usual, 0.96 * ratio * (ground.b / inner) ** (1 + ground.axisymmetric))
            yield "spacing", "cell.area_ratio", ratio, usual / 4, most
        if size := case.core.diameter or case.core.radius:
            usual = first(key := f"{core}.{'diameter' if case.core.diameter else 'radius'}", size)
            edge = min(inner if inner > ground.a else ground.b, (cell.spacing or math.inf) / 2)
            yield "diameter", key, size, usual / 2, min(2 * usual, 0.98 * size * edge / ground.a)
        tops = {layer.index: layer.top for layer in reversed(ground.layers)}
        own = max(top for i, top in tops.items() if i == 0 or case.soil[i].column)
        least = max(ground.H / 10, 1.001 * own)  # it must reach each layer that gives it a material
        yield "length", f"{core}.length", ground.length, least, ground.H
    section = case.section
    if case.load.spread and case.core:
        width = _base(case) if section.treated_width is None else section.treated_width
        widest = 1.5 * _base(case) + 2 * (section.berm.width if section.berm else 0.0)
        yield "width", "section.treated_width", width, 0.0, widest
    if case.load.embankment:
        strength = section.reinforcement.strength if section.reinforcement else 0.0
        most = _STRONG_SHEET * max(1, math.ceil(strength / _STRONG_SHEET))
        yield "reinforcement", "section.reinforcement.strength", strength, 0.0, most


def _base(case: Case) -> float:
    load = case.load
    return load.embankment.base_width if load.embankment else case.value("load.footing.diameter")


def _by_default(lever: Lever, usual: float) -> Lever:
    return replace(lever, written=lambda x: None if math.isclose(x, usual) else lever.written(x))


def _to_base(lever: Lever, depth: float) -> Lever:
    def written(moved: float) -> Any:
        return None if moved >= depth * (1 - 1e-9) else lever.written(moved)

    return replace(lever, written=written, remark="" if written(lever.value) else ", to the base")


def _sheet(lever: Lever, before: Any) -> Lever:
    """With no strength there is no sheet, and its stiffness waits for it."""

    def written(moved: float) -> Any:
        return {**(before or {}), "strength": lever.written(moved)} if moved else None

    return replace(lever, label="Reinforcement", place=lever.place[:-1], written=written)


def _surcharge(draft: Draft, version: Version, case: Case) -> Lever | None:
    """In the load's own terms: a thickness or level of its fill, or a pressure."""
    name = case.load.key if case.load.fill else "load.history"
    key, load = stonecol.case_keys()[name], _unslid(draft, version, ("load",))
    last = name.rpartition(".")[2]

    def pairs_of(table: Any) -> Any:
        return value_at(table, place_of(name)[1:]) or [["0 d", table.get("pressure")]]

    if case.load.arching or not (case.load.fill or case.load.on_top):
        return None
    old, now = (
        preload([(units.quantity(t, "time"), units.quantity(q, key.kind)) for t, q in x], None)
        for x in map(pairs_of, (load, version.tables["load"]))
    )
    if not (old and now) or (removal := old.removal or old.latest(old.placed + HELD)) <= old.placed:
        return None
    unit = draft.unit(name, key, pairs_of(version.tables["load"]))
    size = units.factor(unit, key.kind)

    def written(moved: float) -> Any:
        if math.isclose(moved * size, old.size, abs_tol=1e-9):
            return load
        pairs = old.pairs(moved * size, removal if moved or old.later else None)
        texts = [[f"{t:.15g} s", f"{q / size:.10g} {unit}"] for t, q in pairs]
        history = {last: as_written(texts, pairs_of(load), {})}
        if case.load.fill:
            return load | {"fill": load["fill"] | history}
        return {key: value for key, value in load.items() if key != "pressure"} | history

    peak = max(q for _, q in old.pairs(old.size, None))
    step = _step(most := max(peak - old.size, 1.5 * old.size) / size)
    remark = f" to day {removal / units.DAY:.5g}" if now.size else ""
    top = math.ceil(most / step - 1e-9) * step
    return Lever("Surcharge", unit, now.size / size, 0.0, top, step, ("load",), written, remark)


def _step(span: float) -> float:
    """A round step that cuts a span into some tens of parts."""
    power = 10.0 ** math.floor(math.log10(max(span, 1e-12) / 35))
    return max(step for step in (power, 2 * power, 5 * power) if step <= max(span / 35, power))
