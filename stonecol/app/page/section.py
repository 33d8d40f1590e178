"""The ground in section, as SVG: quick enough to draw at each key."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from nicegui import ui

from stonecol import Case
from stonecol.app.page.session import Session
from stonecol.app.page.widgets import text

_SOILS = ("#e6d7b8", "#cfbb93", "#ddcaa4", "#c2ac80")
_WATER, _INK = "#0072B2", "#263238"
_LEFT, _RIGHT, _SURFACE, _BASE = 34, 190, 62, 340  # of the ground, in the drawing


class Section:
    """Keeps the last case that could be drawn."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.drawing = ui.html("", sanitize=False).classes("section")
        self.caption = text("", classes="help")
        session.on_case.append(self.refresh)

    def refresh(self) -> None:
        case = self.session.now.case
        self.drawing.classes(**{"remove" if case else "add": "stale"})
        self.caption.text = caption(case) if case else "The section is out of date."
        if case:
            self.drawing.content = svg(case)


def caption(case: Case) -> str:
    if not case.core:
        return "Natural ground. Depths are in m."
    share = f"Area ratio {case.ground.area_ratio:.3f}. " if case.column else ""
    return f"{share}Three cells side by side; depths are in m, at another scale."


def svg(case: Case) -> str:
    root = Element("svg", {"viewBox": "0 0 300 366", "role": "img", "aria-label": "Section"})
    ground, width = case.ground, _RIGHT - _LEFT

    def add(tag: str, words: str | None = None, **values: Any) -> None:
        written = {
            name.replace("_", "-"): f"{value:.1f}" if isinstance(value, float) else str(value)
            for name, value in values.items()
        }
        SubElement(root, tag, written).text = words

    def y(depth: float) -> float:
        return _SURFACE + (_BASE - _SURFACE) * depth / ground.H

    def label(words: str, x: float, at: float, anchor: str = "start", colour: str = _INK) -> None:
        add("text", words, x=x, y=at + 4, text_anchor=anchor, fill=colour, font_size=12)

    top, marked = 0.0, y(0)
    label("0", _LEFT - 5, y(0), "end")
    for i, soil in enumerate(case.soil):
        bottom, name = top + soil.thickness, soil.name or f"Layer {i + 1}"
        fill = "#f3e9a9" if soil.drained else _SOILS[i % len(_SOILS)]
        add("rect", x=_LEFT, y=y(top), width=width, height=y(bottom) - y(top), fill=fill)
        if y(bottom) - y(top) >= 12:
            label(name if len(name) < 18 else name[:16] + "…", _RIGHT + 7, y((top + bottom) / 2))
        if i == len(case.soil) - 1 or min(y(bottom) - marked, _BASE - y(bottom)) >= 12:
            label(f"{bottom:.4g}", _LEFT - 5, marked := y(bottom), "end")
        top = bottom
    for i in range(3 if case.core else 0):
        axis, scale = _LEFT + width * (i + 0.5) / 3, width / 6 / ground.b
        rings = [(case.smear.radius, "#6d4c1e38", "none")] if case.smear else []
        sleeve = _INK if case.column and case.column.encasement else "#7b858e"
        rings.append((ground.a, "#b4bcc4", sleeve) if case.column else (ground.a, _WATER, "none"))
        for radius, fill, edge in rings:
            half, tall = max(radius * scale, 1.0), y(ground.length) - _SURFACE
            add("rect", x=axis - half, y=y(0), width=2 * half, height=tall, fill=fill, stroke=edge)
    if (water := case.initial_stress.water_table) <= ground.H:
        at = y(water)
        add("path", d=f"M{_LEFT} {at:.1f}H{_RIGHT}", stroke=_WATER, stroke_dasharray="5 3")
        add("path", d=f"M{_LEFT + 52} {at:.1f}l-5 -8h10z", fill=_WATER)
    for at, drains in ((y(0), case.cell.top == "drained"), (y(ground.H), ground.drained_base)):
        colour = _WATER if drains else _INK
        add("path", d=f"M{_LEFT} {at:.1f}H{_RIGHT}", stroke=colour, stroke_width=2.5)
    middle, base = (_LEFT + _RIGHT) / 2, "drained" if ground.drained_base else "impervious"
    label(f"{base} base", middle, _BASE + 14, "middle", _WATER if ground.drained_base else _INK)
    loads = [f"{case.history.peak:.4g} kPa"] if case.history.peak else []
    if case.load.fill:
        loads.insert(0, f"{max(height for _, height in case.load.fill.pairs):.4g} m of fill")
        inset = 24 if case.load.embankment else 0
        shape = f"M{_LEFT} {_SURFACE - 1}l{inset} -32H{_RIGHT - inset}l{inset} 32z"
        add("path", d=shape, fill="#d9dee3", stroke="#9aa4ad")
    for i in range(7 if loads else 0):
        shape = f"M{_LEFT + 30 + i * (width - 60) / 6:.1f} {_SURFACE - 26}v22m-3 -6l3 6l3 -6"
        add("path", d=shape, stroke=_INK, fill="none")
    loads += [f"{case.suction.peak:.4g} kPa of suction"] if case.suction.peak else []
    label("Peak: " + ", ".join(loads), _LEFT, _SURFACE - 46)
    return tostring(root, encoding="unicode")
