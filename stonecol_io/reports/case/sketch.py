"""The ground drawn as plain shapes, which a report and the page each put on their own paper."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.wording import amount, number, unit
from stonecol_io.reports.case.soil import layer_depths, layer_names
from stonecol_io.reports.figures import Figure, Row

Point = tuple[float, float]  # out from the axis, and depth below the original ground, in m
SOILS = ("#e9dcc3", "#d3c19c")
WATER = "#0072B2"
_NAMED = 12  # layers that there is room to name
_SMALL = 8  # points


@dataclass(frozen=True)
class Look:
    """With a `fill` a shape is an area. One with a `label` is in the legend."""

    label: str = ""
    fill: str = ""
    line: str = ""
    width: float = 0.8  # of the line, in points
    dashed: bool = False
    hatch: str = ""  # matplotlib's, for printing in grey


COLUMN = Look("column", "#aab0b7", hatch="oo")
DRAIN = Look("drain", "#56B4E9", "#56B4E9")
FILL = Look("", "#c9a48b", "#8a6a55", 0.6)
ARROW = Look(line="#333333")
_OPEN = Look("drained layer", "#f6eec9", hatch="...")
_ZONES = {
    "column": COLUMN,
    "clogged": Look("clogged ring", "#6f757c"),
    "smear": Look("smear zone", "#b0905c", hatch="////"),
}
_FACES = {
    "drained": Look("drained face", line=WATER, width=2.5),
    "impervious": Look("impervious face", line="#111111", width=2.5),
    "membrane": Look("vacuum membrane", line="#CC79A7", width=2.5),
}


@dataclass(frozen=True)
class Shape:
    """An area, a line, or a single point with its `text` beside it."""

    look: Look
    points: Sequence[Point]
    text: str = ""


@dataclass(frozen=True, eq=False)
class Sketch:
    """`shapes` from back to front, on ground that reaches `half` to either side of the axis."""

    case: Case
    shapes: Sequence[Shape]
    half: float
    to_scale: bool

    def with_shapes(self, more: Sequence[Shape]) -> "Sketch":
        return replace(self, shapes=[*self.shapes, *more])

    @property
    def depths(self) -> tuple[float, float]:
        """Of its top, which is negative, and of its foot."""
        z = [z for shape in self.shapes for _, z in shape.points]
        return min(*z, -0.05 * self.case.ground.H), max(z)

    @property
    def legend(self) -> list[Look]:
        return list({s.look.label: s.look for s in self.shapes if s.look.label}.values())

    @property
    def load(self) -> list[str]:
        case, words = self.case, []
        peak = amount(case.history.peak, "pressure", 4)
        if case.load.fill and case.history.peak:
            words.append(f"Fill, up to {amount(case.thickness.peak, 'length')} ({peak})")
        elif case.history.peak:
            words.append(f"Peak load {peak}")
        if case.suction.peak:
            words.append(f"Vacuum, up to {amount(case.suction.peak, 'pressure')}")
        return words

    @property
    def xlabel(self) -> str:
        across = "the centreline" if self.to_scale else "the axis, r" if self.case.core else ""
        return across and f"Distance from {across} ({unit('length').label})"

    @property
    def ylabel(self) -> str:
        return f"Depth, z ({unit('length').label})"

    def rows(self) -> Iterator[Row]:
        return iter(())

    def draw(self, axes: Any) -> None:
        from stonecol_io.reports.drawing import legend, literal

        of = unit("length").of
        b, H, (top, foot) = of(self.half), of(self.case.ground.H), map(of, self.depths)
        handles = {shape.look.label: _drawn(axes, shape, b) for shape in self.shapes}
        gap, room = (0.04 * b, 0.5 * b) if self.to_scale else (0.15 * b, 1.5 * b)
        beside = {"size": _SMALL, "in_layout": False}
        for name, middle, at in named_layers(self.case):
            axes.plot([b, b + 0.8 * gap], [of(middle), of(at)], color="#777777", lw=0.6)
            axes.text(b + gap, of(at), literal(name, 28), va="center", **beside)
        load = "\n".join(self.load).replace(" (", "\n(" if self.to_scale else " (")
        axes.text(b + gap, -0.05 * H, load, va="bottom", **beside)
        axes.set(xlim=(-b - 0.4 * gap, b + room), ylim=(foot + 0.04 * H, top - 0.07 * H))
        axes.set_yticks([z for z in axes.get_yticks() if 0 <= z <= H * (1 + 1e-9)])
        axes.set_xticks([x for x in axes.get_xticks() if abs(x) <= b and self.xlabel])
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines["bottom"].set(bounds=(-b, b), visible=bool(self.xlabel))
        axes.spines["left"].set_bounds(0, H)
        axes.xaxis.label.set_x((b + 0.4 * gap) / (2 * b + 0.4 * gap + room))
        entries = [(handles[look.label], look.label) for look in self.legend]
        if self.to_scale:
            axes.set_aspect("equal")
            legend(axes, entries, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
        else:
            legend(axes, entries, loc="center left", bbox_to_anchor=(1, 0.42))


def _drawn(axes: Any, shape: Shape, half: float) -> Any:
    from stonecol_io.reports.drawing import literal

    look, (x, z) = shape.look, unit("length").of(np.array(shape.points, dtype=float)).T
    if len(x) == 1:
        side, ha = (-4, "right") if x[0] > 0.6 * half else (4, "left")
        near = {"xytext": (side, 4), "textcoords": "offset points", "in_layout": False}
        axes.annotate(literal(shape.text, 16), (x[0], z[0]), ha=ha, size=_SMALL, **near)
        return axes.plot(x, z, "o", color=look.line, markeredgecolor="white")[0]
    if not look.fill:
        dashes = (0, (5, 2)) if look.dashed else "-"
        return axes.plot(x, z, color=look.line, lw=look.width, ls=dashes, solid_capstyle="butt")[0]
    edge = look.line or ("#b3a470" if look == _OPEN else "#ffffffb0")  # the hatch's colour too
    width = look.width if look.line else 0
    return axes.fill(x, z, fc=look.fill, ec=edge, hatch=look.hatch, lw=width)[0]


def block(look: Look, left: float, right: float, top: float, bottom: float) -> Shape:
    return Shape(look, [(left, top), (right, top), (right, bottom), (left, bottom)])


def arrow(x: float, length: float, half_width: float) -> Shape:
    """Down onto the ground."""
    barbs = [(x - half_width, -length / 4), (x, 0.0), (x + half_width, -length / 4)]
    return Shape(ARROW, [(x, -length), (x, 0.0), *barbs])


def water_table(case: Case) -> float | None:
    """Its depth in m, if the case gives one or its stresses depend on one."""
    given = case.in_situ.water_table is not None or case.site.water_table is not None
    matters = case.load.submerge or any(soil.nonlinear for soil in case.soil)
    return max(case.water.table, 0.0) if given or matters else None


def named_layers(case: Case, most: int = _NAMED) -> list[tuple[str, float, float]]:
    """The thickest layers from the top down: name, middle, and a depth for the name with room."""
    depths, names = np.array(layer_depths(case)), layer_names(case)
    chosen = np.sort(np.argsort(-np.diff(depths), kind="stable")[:most])
    middles, gap = (depths[chosen] + depths[chosen + 1]) / 2, depths[-1] / (most + 1)
    steps = gap * np.arange(len(chosen))
    at = np.minimum(np.maximum.accumulate(middles - steps), depths[-1] - steps[-1]) + steps
    return [(names[i], middle, z) for i, middle, z in zip(chosen, middles, at, strict=True)]


def strata(case: Case, half: float) -> Iterator[Shape]:
    depths = layer_depths(case)
    for i, soil in enumerate(case.soil):
        look = _OPEN if soil.drained else Look(fill=SOILS[i % 2])
        yield block(look, -half, half, depths[i], depths[i + 1])


def faces_and_water(case: Case, half: float) -> Iterator[Shape]:
    """Where water may leave, and the water table."""
    sealed = case.load.vacuum and case.load.vacuum.membrane
    for face, depth in (
        ("membrane" if sealed else case.cell.top, 0.0),
        (case.cell.base, case.ground.H),
    ):
        yield Shape(_FACES[face], [(-half, depth), (half, depth)])
    if (z := water_table(case)) is not None and z <= case.ground.H:
        label = f"water table, {amount(z, 'length')} deep" if z else "water table at the top"
        if case.water.table < 0:
            label = f"under {amount(-case.water.table, 'length')} of water"
            z = max(case.water.table, -0.13 * case.ground.H)
        yield Shape(Look(label, line=WATER, width=1, dashed=True), [(-half, z), (half, z)])


def cell_sketch(case: Case) -> Sketch:
    """One unit cell, or natural ground under a wide load."""
    ground = case.ground
    a, b, above = ground.a, ground.b, 0.13 * ground.H
    shapes, zones = [*strata(case, b)], _ZONES | ({"column": DRAIN} if case.drain else {})
    for layer in ground.layers:
        rings = (zone for zone in layer.zones[::-1] if zone.name in zones)
        shapes += [block(zones[x.name], -x.outer, x.outer, layer.top, layer.bottom) for x in rings]
    if case.column and case.column.encasement:
        sleeve = Look("encasement", line="#009E73", width=2.2)
        shapes += [Shape(sleeve, [(r, 0.0), (r, ground.length)]) for r in (-a, a)]
    if case.load.fill and case.history.peak:
        shapes.append(block(replace(FILL, hatch="xx"), -b, b, -above, 0.0))
    elif case.history.peak:
        shapes += [arrow(x, above, 0.035 * b) for x in np.linspace(-0.94 * b, 0.94 * b, 9)]
    shapes += [Shape(ARROW, [(r, 0.0), (r, ground.H)]) for r in (-b, b)]
    shapes += faces_and_water(case, b)
    if case.cell.top == "impervious" and a:  # the core still discharges
        shapes.append(Shape(_FACES["drained"], [(-a, 0.0), (a, 0.0)]))
    placed = ((point.name, point.r, point.z) for point in case.points[:12] if point.r is not None)
    shapes += [Shape(Look(line="#D55E00"), [(r, z)], name) for name, r, z in placed]
    return Sketch(case, shapes, b, to_scale=False)


def cell_caption(case: Case) -> str:
    ground = case.ground
    if not case.core:
        return f"Natural ground, {amount(ground.H, 'length', 4)} deep."
    a, b, long = (amount(x, "length", 4) for x in (ground.a, ground.b, ground.length))
    word = "radius" if ground.axisymmetric else "half-width"
    caption = (
        f"The unit cell, not to scale. {'Column' if case.column else 'Drain'} {word} {a} and "
        f"length {long}, cell {word} {b}"
    )
    if spacing := case.cell.spacing:
        caption += f" ({amount(spacing, 'length', 4)} {case.cell.pattern or 'wall'} spacing)"
    share = f", area replacement ratio {number(ground.area_ratio, 3)}" if case.column else ""
    return f"{caption}{share}."


def cell_figure(case: Case) -> Figure:
    caption = cell_caption(case)
    if len(case.soil) > _NAMED:
        caption += f" The {_NAMED} thickest of {len(case.soil)} layers are named."
    return Figure("cell", caption, [cell_sketch(case)], size=(7.2, 2.9))
