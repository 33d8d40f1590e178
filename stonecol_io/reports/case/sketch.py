"""A drawing of the unit cell in section: layers, water table, column or drain, and the load."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.wording import amount, number, unit
from stonecol_io.reports.case.soil import layer_depths, layer_names
from stonecol_io.reports.figures import Figure, Row

SOILS = ("#e9dcc3", "#d3c19c")
WATER = "#0072B2"
_OPEN = ("#f6eec9", "...", "drained layer")
_ZONES = {
    "column": ("#aab0b7", "oo", "column"),
    "clogged": ("#6f757c", "", "clogged ring"),
    "smear": ("#b0905c", "////", "smear zone"),
}
_NAMED = 12  # layers that there is room to name
_SMALL = 8  # points


def water_table(case: Case) -> float | None:
    """Its depth in m, if the case gives one or its stresses depend on one."""
    given = case.in_situ.water_table is not None or case.site.water_table is not None
    matters = case.load.submerge or any(soil.nonlinear for soil in case.soil)
    return max(case.water.table, 0.0) if given or matters else None


def named_layers(case: Case) -> list[tuple[str, float, float]]:
    """The thickest layers from the top down: name, middle, and a depth for the name with room."""
    depths, names = np.array(layer_depths(case)), layer_names(case)
    chosen = np.sort(np.argsort(-np.diff(depths), kind="stable")[:_NAMED])
    middles, gap = (depths[chosen] + depths[chosen + 1]) / 2, depths[-1] / (_NAMED + 1)
    steps = gap * np.arange(len(chosen))
    at = np.minimum(np.maximum.accumulate(middles - steps), depths[-1] - steps[-1]) + steps
    return [(names[i], middle, z) for i, middle, z in zip(chosen, middles, at, strict=True)]


@dataclass(frozen=True, eq=False)
class CellSketch:
    case: Case
    xlabel: str
    ylabel: str
    size: float  # of the axes' unit, in m

    def rows(self) -> Iterator[Row]:
        return iter(())

    def draw(self, axes: Any) -> None:
        from stonecol_io.reports.drawing import legend

        b, H = self.case.ground.b / self.size, self.case.ground.H / self.size
        keys = self._ground(axes) | self._faces(axes, b, H)
        self._load(axes, b, H)
        self._words(axes, b, H)
        axes.set(xlim=(-1.06 * b, 2.5 * b), ylim=(1.04 * H, -0.2 * H))
        axes.set_yticks([z for z in axes.get_yticks() if 0 <= z <= H * (1 + 1e-9)])
        axes.set_xticks([r for r in axes.get_xticks() if abs(r) <= b and self.case.core])
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines["bottom"].set(bounds=(-b, b), visible=bool(self.case.core))
        axes.spines["left"].set_bounds(0, H)
        axes.xaxis.label.set_x(1.06 / 3.56)
        entries = [(handle, label) for label, handle in keys.items()]
        legend(axes, entries, loc="center left", bbox_to_anchor=(1, 0.42))

    def _ground(self, axes: Any) -> dict[str, Any]:
        from matplotlib.patches import Rectangle

        case, keys = self.case, dict[str, Any]()
        zones = _ZONES | ({"column": ("#56B4E9", "", "drain")} if case.drain else {})
        for layer in case.ground.layers:
            soil = _OPEN if case.soil[layer.index].drained else (SOILS[layer.index % 2], "", "")
            rings = [(case.ground.b, soil)]
            rings += [(z.outer, zones[z.name]) for z in layer.zones[::-1] if z.name in zones]
            for outer, (fill, hatch, label) in rings:
                box = np.array([-outer, layer.top, 2 * outer, layer.thickness]) / self.size
                edge = "#b3a470" if label == _OPEN[2] else "#ffffffb0"
                patch = Rectangle(tuple(box[:2]), *box[2:], fc=fill, ec=edge, hatch=hatch, lw=0)
                keys.setdefault(label, axes.add_patch(patch))
        if case.column and case.column.encasement:
            a, length = case.ground.a / self.size, case.ground.length / self.size
            for r in (-a, a):
                (keys["encasement"],) = axes.plot([r, r], [0, length], color="#009E73", lw=2.2)
        return {label: patch for label, patch in keys.items() if label}

    def _faces(self, axes: Any, b: float, H: float) -> dict[str, Any]:
        case, keys = self.case, {}
        a = case.ground.a / self.size
        axes.plot([-b, -b, np.nan, b, b], [0, H, np.nan, 0, H], color="#333333", lw=0.8)
        faces = [(case.cell.top, b, 0.0), (case.cell.base, b, H)]
        if case.cell.top == "impervious" and a:
            faces.append(("drained", a, 0.0))  # the core still discharges
        if case.load.vacuum and case.load.vacuum.membrane:
            faces[0] = ("membrane", b, 0.0)
        tints = {"drained": WATER, "impervious": "#111111", "membrane": "#CC79A7"}
        for kind, r, z in faces:
            label = "vacuum membrane" if kind == "membrane" else f"{kind} face"
            line = {"color": tints[kind], "lw": 2.5, "solid_capstyle": "butt"}
            (keys[label],) = axes.plot([-r, r], [z, z], **line)
        if (depth := water_table(case)) is not None and depth <= case.ground.H:
            z, line = depth / self.size, {"color": WATER, "lw": 1, "ls": (0, (5, 2))}
            axes.plot(-0.88 * b, z - 0.022 * H, "v", color=WATER, mfc="white", ms=6, zorder=4)
            label = (
                f"water table, {amount(depth, 'length')} deep" if z else "water table at the top"
            )
            if case.water.table < 0:
                label = f"under {amount(-case.water.table, 'length')} of water"
            (keys[label],) = axes.plot([-1.06 * b, b], [z, z], **line)
        return keys

    def _load(self, axes: Any, b: float, H: float) -> None:
        case, words = self.case, []
        peak = amount(case.history.peak, "pressure", 4)
        if case.load.fill and case.history.peak:
            look = {"fc": "#c9a48b", "ec": "#8a6a55", "hatch": "xx", "lw": 0.6}
            axes.fill([-b, b, b, -b], [0, 0, -0.13 * H, -0.13 * H], **look)
            thickness = amount(max(h for _, h in case.load.fill.pairs), "length")
            words.append(f"Fill, up to {thickness} ({peak})")
        elif case.history.peak:
            for x in np.linspace(-0.96 * b, 0.96 * b, 9):
                axes.annotate("", (x, -0.005 * H), (x, -0.13 * H), arrowprops={"arrowstyle": "->"})
            words.append(f"Peak load {peak}")
        if case.suction.peak:
            words.append(f"Vacuum, up to {amount(case.suction.peak, 'pressure')}")
        axes.text(1.15 * b, -0.05 * H, "\n".join(words), va="bottom", fontsize=_SMALL)

    def _words(self, axes: Any, b: float, H: float) -> None:
        from stonecol_io.reports.drawing import literal

        for name, middle, at in named_layers(self.case):
            z, at = middle / self.size, at / self.size
            axes.plot([b, 1.12 * b], [z, at], color="#777777", lw=0.6)
            axes.text(1.15 * b, at, literal(name, 28), va="center", size=_SMALL, in_layout=False)
        for point in self.case.points[:12]:
            if point.r is not None:
                r, z = point.r / self.size, point.z / self.size
                axes.plot(r, z, "o", color="#D55E00", markeredgecolor="white")
                side, ha = (-4, "right") if r > 0.6 * b else (4, "left")
                near = {"xytext": (side, 4), "textcoords": "offset points", "in_layout": False}
                axes.annotate(literal(point.name, 16), (r, z), ha=ha, size=_SMALL, **near)


def cell_figure(case: Case) -> Figure:
    ground, length = case.ground, unit("length")
    caption = f"Natural ground, {amount(ground.H, 'length', 4)} deep."
    if case.core:
        a, b, long = (amount(x, "length", 4) for x in (ground.a, ground.b, ground.length))
        word = "radius" if ground.axisymmetric else "half-width"
        caption = (
            f"The unit cell, not to scale. {'Column' if case.column else 'Drain'} {word} {a} and "
            f"length {long}, cell {word} {b}"
        )
        if case.cell.spacing:
            caption += (
                f" ({amount(case.cell.spacing, 'length', 4)} {case.cell.pattern or 'wall'} spacing)"
            )
        caption += (
            f", area replacement ratio {number(ground.area_ratio, 3)}." if case.column else "."
        )
    if len(case.soil) > _NAMED:
        caption += f" The {_NAMED} thickest of {len(case.soil)} layers are named."
    across = f"Distance from the axis, r ({length.label})" if case.core else ""
    sketch = CellSketch(case, across, f"Depth, z ({length.label})", length.size)
    return Figure("cell", caption, [sketch], size=(7.2, 2.9))
