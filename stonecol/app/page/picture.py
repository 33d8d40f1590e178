"""A sketch of the ground as SVG, which is quick enough to draw at each key."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from cellmodel.wording import amount, number, unit, worded
from stonecol import Case
from stonecol.app.page.session import Session
from stonecol.app.page.widgets import Markup, key_entry, mark, node
from stonecol.app.work.ground import Whole
from stonecol_io.reports.case.section import section_caption, section_sketch, trough_shape
from stonecol_io.reports.case.sketch import (
    Look,
    Shape,
    Sketch,
    cell_caption,
    cell_sketch,
    named_layers,
)

_LEFT, _RIGHT, _TOP, _FOOT = 30, 104, 8, 34  # margins, in pixels
_LINE = 14  # the height of a line of text
_SUNK = Look(fill="#26323850")  # between the original surface and the settled one
Scale = Callable[[float], float]


def label(words: str, x: float, y: float, anchor: str = "start", kind: str = "") -> Element:
    return node("text", words, x=float(x), y=float(y + 4), text_anchor=anchor, kind=kind)


def shortened(words: str, most: int) -> str:
    return words if len(words) <= most else words[: most - 1] + "…"


def picture(sketch: Sketch, width: int, height: int, caption: str = "", faded: int = 0) -> Element:
    """No larger than this, in pixels. The last `faded` shapes are out of date."""
    (top, foot), half = sketch.depths, sketch.half
    across = (width - _LEFT - _RIGHT) / (2 * half)
    down = (height - _TOP - _FOOT) / (foot - top)
    if sketch.to_scale:
        across = down = min(across, down)
    middle = (width + _LEFT - _RIGHT) / 2

    def x(out: float) -> float:
        return float(middle + across * out)

    def y(depth: float) -> float:
        return float(_TOP + down * (depth - top))

    firm = len(sketch.shapes) - faded
    parts = [part for shape in sketch.shapes[:firm] for part in _shape(shape, x, y)]
    old = (part for shape in sketch.shapes[firm:] for part in _shape(shape, x, y))
    parts.append(node("g", *old, kind="stale"))
    parts += [*_names(sketch, x(half), y), *_axes(sketch, x, y)]
    box, most = f"0 0 {width} {y(foot) + _FOOT:.0f}", f"max-width: {1.25 * width:.0f}px"
    key = (
        key_entry(
            look.label,
            look.fill or look.line,
            "dashed" if look.dashed else "solid",
            bool(look.fill),
        )
        for look in sketch.legend
    )
    return node(
        "figure",
        node(
            "svg", *parts, viewBox=box, style=most, role="img", aria_label=caption or "The ground"
        ),
        node("div", *key, kind="key"),
        node("figcaption", caption, kind="help"),
    )


def _shape(shape: Shape, x: Scale, y: Scale) -> Iterator[Element]:
    look, points = shape.look, [(x(out), y(depth)) for out, depth in shape.points]
    if len(points) == 1:
        yield node("circle", cx=points[0][0], cy=points[0][1], r=3, fill=look.line)
        yield label(shortened(shape.text, 16), points[0][0] + 5, points[0][1] - 6)
        return
    yield node(
        "polygon" if look.fill else "polyline",
        points=" ".join(f"{a:.1f},{b:.1f}" for a, b in points),
        fill=look.fill or "none",
        stroke=look.line,
        stroke_width=1.15 * look.width if look.line else 0,
        stroke_dasharray="6 3" if look.dashed else "",
        data_shape=look.label,
    )


def _names(sketch: Sketch, right: float, y: Scale) -> Iterator[Element]:
    room = int((y(sketch.case.ground.H) - y(0)) / _LINE)
    for name, middle, at in named_layers(sketch.case, min(max(room - 1, 1), 12)):
        leader = f"M{right:.1f} {y(middle):.1f}L{right + 6:.1f} {y(at):.1f}"
        yield node("path", d=leader, kind="rule")
        yield label(shortened(name, 17), right + 8, y(at))


def _ticks(reach: float, pixels: float, apart: float) -> list[float]:
    """Round lengths from zero, in m."""
    size = unit("length").size
    least = reach / size * apart / max(pixels, 1.0)
    power = 10.0 ** math.floor(math.log10(least))
    step = size * next(k * power for k in (1, 2, 5, 10) if k * power >= least)
    return [i * step for i in range(int(reach / step + 1e-6) + 1)]


def _axes(sketch: Sketch, x: Scale, y: Scale) -> Iterator[Element]:
    length, H, half = unit("length"), sketch.case.ground.H, sketch.half
    left, foot = x(-half), y(sketch.depths[1])
    for z in _ticks(H, y(H) - y(0), 2 * _LINE):
        yield node("path", d=f"M{left - 4:.1f} {y(z):.1f}h4", kind="rule")
        yield label(number(length.of(z)), left - 6, y(z), "end", "quiet")
    if not sketch.xlabel:
        return
    outs = _ticks(half, x(half) - x(0), 40)
    for out in {*outs, *(-out for out in outs)}:
        yield node("path", d=f"M{x(out):.1f} {foot:.1f}v5", kind="rule")
        yield label(number(abs(length.of(out))), x(out), foot + 12, "middle", "quiet")
    yield label(sketch.xlabel, x(0), foot + 26, "middle", "quiet")


def cell_picture(case: Case, width: int, height: int) -> Element:
    sketch = cell_sketch(case)
    return picture(
        sketch, width, height, " ".join([cell_caption(case), *(f"{x}." for x in sketch.load)])
    )


def section_picture(
    case: Case, time: float, whole: Whole | None, current: bool, size: tuple[int, int]
) -> Element:
    """The case at a time, under the trough and the slips of its last section."""
    if not (whole and whole.case):
        return picture(section_sketch(case, time), *size)
    row = int(np.abs(np.array(whole.times) - time).argmin())
    reach = max((x for each in whole.slips.values() for s in each for x, _ in s.points), default=0)
    case = whole.case if current else case
    sketch, frame = (section_sketch(case, each, reach) for each in (time, None))
    # Settlement is drawn larger than life, by a round number that serves every time.
    most = 0.35 * case.ground.H / (np.abs(whole.settlement).max() or math.inf)
    scale = max((k for k in (2, 3, 5, 8, 10, 20, 50, 100) if k <= most), default=1)
    x = np.append(whole.x[whole.x < sketch.half], sketch.half)
    settled = np.interp(x, whole.x, whole.settlement[row])
    words = f"settlement × {scale}" if scale > 1 else "settlement"
    trough = trough_shape(
        x, scale * settled, f"{words}: {amount(settled[0], 'settlement')} at the centre"
    )
    sunk = Shape(_SUNK, [*trough.points, (x[-1], 0.0), (-x[-1], 0.0)])
    shapes = [sunk, trough, *whole.slips.get(whole.times[row], ())]
    extent = Shape(Look(), [(0.0, z) for z in frame.depths])  # so that no time shifts it
    drawn = _unlabelled(sketch).with_shapes([extent, *shapes])
    return picture(drawn, *size, faded=0 if current else len(shapes))


def _unlabelled(sketch: Sketch) -> Sketch:
    """Leaves the legend to the results."""
    shapes = [replace(s, look=replace(s.look, label="")) for s in sketch.shapes]
    return replace(sketch, shapes=shapes)


class CasePicture:
    """Keeps the last case that could be drawn."""

    def __init__(self, session: Session) -> None:
        self.session, self.drawing = session, Markup("picture")
        session.follow(self.refresh)

    def refresh(self) -> None:
        mark(self.drawing, "stale", (case := self.session.drawn) is None)
        if case:
            if case.load.spread:
                self.drawing.hold(self._section(case), cell_picture(case, 460, 170))
            else:
                self.drawing.hold(cell_picture(case, 460, 300))
        elif not (self.drawing.content and self.session.answer):
            mark(self.drawing, "stale", False)
            self.drawing.hold(node("p", "The ground is drawn once the case is whole.", kind="help"))

    def _section(self, case: Case) -> Element:
        """With all its fill, over the critical slip of its last section."""
        whole, current = self.session.last("whole"), self.session.current("whole")
        slips, caption = [], section_caption(case)
        if whole and whole.least:
            slips = whole.slips[whole.least.time]
            caption += worded(" It is least safe on {time:day}.", time=whole.least.time)
        reach = max((x for slip in slips for x, _ in slip.points), default=0)
        sketch = section_sketch(current.case or case if current else case, None, reach)
        drawn, faded = _unlabelled(sketch).with_shapes(slips), 0 if current else len(slips)
        return picture(drawn, 460, 200, caption, faded)
