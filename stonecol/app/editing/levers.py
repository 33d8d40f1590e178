"""The few inputs that a slider moves. Each is an edit of the case file like any other."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import stonecol
from cellmodel.inputs import units
from stonecol import Case
from stonecol.app.editing import sheets
from stonecol.app.editing.document import Edit, value_at
from stonecol.app.editing.draft import Version
from stonecol.app.editing.entries import common_unit
from stonecol.practice.design.programme import preload

NAMES = ("spacing", "diameter", "length", "surcharge")
HELD = 180 * units.DAY  # for a surcharge that the case does not have yet


@dataclass(frozen=True)
class Lever:
    """Its numbers are in `unit`, that in which the case is written."""

    label: str
    unit: str
    value: float
    low: float
    high: float
    step: float
    edits: Callable[[float], list[Edit]]
    remark: str = ""

    @property
    def text(self) -> str:
        return f"{self.value:.4g} {self.unit}{self.remark}".strip()


def levers(version: Version) -> dict[str, Lever]:
    """Those that the case has, by name."""
    if (case := version.case) is None:
        return {}
    found = dict(_sizes(version, case)) if case.core else {}
    return found | ({"surcharge": lever} if (lever := _surcharge(version, case)) else {})


def _sizes(version: Version, case: Case) -> Iterator[tuple[str, Lever]]:
    """Each range stops short of a cell too small for its column, smear zone or points."""
    ground, cell, core = case.ground, case.cell, "drain" if case.drain else "column"
    inner = case.smear.radius if case.smear else ground.a
    radii = [p.r for p in case.points] + [p.r for p in case.site.instruments]
    farthest = max(filter(None, radii), default=0.0)
    if size := cell.spacing or cell.radius:
        key = "cell.spacing" if cell.spacing else "cell.radius"
        least = max(size / 2.5, size * max(1.02 * inner, farthest) / ground.b)
        yield "spacing", _size(version, key, size, least, 2 * size)
    elif ratio := cell.area_ratio:
        most = min(2.5 * ratio, 0.96 * ratio * (ground.b / inner) ** (1 + ground.axisymmetric))
        yield "spacing", _size(version, "cell.area_ratio", ratio, ratio / 4, most)
    assert case.core
    if size := case.core.diameter or case.core.radius:
        key = f"{core}.{'diameter' if case.core.diameter else 'radius'}"
        room = 0.98 * (inner if case.smear else ground.b) / ground.a
        yield "diameter", _size(version, key, size, size / 2, size * min(2, room))
    tops = {layer.index: layer.top for layer in reversed(ground.layers)}
    own = max(top for i, top in tops.items() if i == 0 or case.soil[i].column)
    least = max(ground.H / 10, 1.001 * own)  # it must reach each layer that gives it a material
    yield "length", _size(version, f"{core}.length", ground.length, least, ground.H)


def _size(version: Version, name: str, value: float, low: float, high: float) -> Lever:
    key, place = stonecol.case_keys()[name], tuple(name.split("."))
    written = value_at(version.tables, place) or value_at(version.tables, ("soil", 0, "thickness"))
    unit = common_unit(key, [written])
    size = units.factor(unit, key.kind) if unit else 1.0
    value, low, high = value / size, min(low, value) / size, max(high, value) / size
    step, to_base = _step(high - low), name.endswith("length")
    top = math.ceil(high / step - 1e-9) if to_base else math.floor(high / step + 1e-9)

    def edits(moved: float) -> list[Edit]:
        if to_base and moved >= high * (1 - 1e-9):
            return [Edit(place, None)]
        return [Edit(place, f"{moved:.6g} {unit}" if unit else float(f"{moved:.6g}"))]

    remark = ", to the base" if to_base and value >= high * (1 - 1e-9) else ""
    bottom = math.ceil(low / step - 1e-9)
    return Lever(key.label, unit, value, bottom * step, top * step, step, edits, remark)


def _surcharge(version: Version, case: Case) -> Lever | None:
    """In the load's own terms: a thickness of its fill, or a pressure."""
    fill, tables, found = case.load.fill, version.tables, preload(case.load.pairs, None)
    if not found or case.load.arching:
        return None
    sheet = sheets.history("load.fill.history" if fill else "load.history")
    key, written = sheet.keys["value"], value_at(tables, ("load", "pressure"))
    unit = common_unit(key, [written]) if written else sheet.unit(tables, "value")
    size = units.factor(unit, key.kind) * (fill.unit_weight if fill else 1.0)
    clock = sheet.unit(tables, "time")
    tick, removal = units.factor(clock, "time"), found.removal or found.latest(found.placed + HELD)
    if removal <= found.placed:
        return None

    def edits(moved: float) -> list[Edit]:
        if not (moved or found.size):
            return []
        pairs = found.pairs(moved * size, removal if moved or found.later else None)
        old, made = () if written else case.load.pairs, [Edit(("load", "pressure"), None)]
        for i, (t, q) in enumerate(pairs):
            cells = [f"{t / tick:.15g} {clock}", f"{q / size:.10g} {unit}"]
            if i >= len(old):
                made.append(Edit((*sheet.place, i), cells, "insert"))
            else:
                changed = (j for j in (0, 1) if not math.isclose((t, q)[j], old[i][j]))
                made += [Edit((*sheet.place, i, j), cells[j]) for j in changed]
        return made + [Edit((*sheet.place, i), None) for i in range(len(pairs), len(old))][::-1]

    peak = max(q for _, q in case.load.pairs)
    step = _step(most := max(peak - found.size, 1.5 * found.size) / size)
    remark = f", off by day {removal / units.DAY:.5g}" if found.size else ""
    top = math.ceil(most / step - 1e-9) * step
    return Lever("Surcharge", unit, found.size / size, 0.0, top, step, edits, remark)


def _step(span: float) -> float:
    """A round step that cuts a span into some tens of parts."""
    power = 10.0 ** math.floor(math.log10(max(span, 1e-12) / 35))
    return max(step for step in (power, 2 * power, 5 * power) if step <= max(span / 35, power))
