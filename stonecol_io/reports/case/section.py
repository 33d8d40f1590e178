"""The whole embankment or tank, drawn to scale."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.physics.section import Geometry, both_sides
from cellmodel.wording import amount
from stonecol_io.reports.case import sketch
from stonecol_io.reports.case.sketch import Look, Shape, Sketch

_SHEET = Look("reinforcement", line="#009E73", width=2.2)
_LIFTS = 8  # that are drawn apart
_CORES = 60  # that are drawn to each side


def section_sketch(case: Case, time: float | None = None, reach: float = 0.0) -> Sketch:
    """With the fill at its thickest, or as it is at a time. The ground is drawn out to `reach`."""
    shape, H = Geometry(case), case.ground.H
    half = max(max(shape.foot, shape.treated) + 0.7 * min(H, 2 * shape.toe), 1.04 * reach)
    thickness = case.thickness.peak if time is None else float(case.thickness.after(time))
    shapes = [*sketch.strata(case, half), *_cores(shape), *sketch.faces_and_water(case, half)]
    shapes += _lifts(shape, thickness) if shape.sloped else _pressure(shape, thickness, half)
    if case.section.reinforcement:
        shapes.append(Shape(_SHEET, [(-shape.toe, 0.0), (shape.toe, 0.0)]))
    if (case.section.traffic or case.load.on_top) and shape.sloped and thickness:
        for x in np.linspace(-1, 1, 9) * shape.edge(thickness):
            arrow = sketch.arrow(x, 0.05 * half, 0.008 * half)
            shapes.append(replace(arrow, points=[(x, z - thickness) for x, z in arrow.points]))
    return Sketch(case, shapes, half, to_scale=True)


def slip_shape(x: Array, y: Array, label: str = "critical surface", dashed: bool = False) -> Shape:
    """y is up, as a slip surface has it."""
    look = Look(label, line="#6A3D9A" if dashed else "#D55E00", width=1.8, dashed=dashed)
    return Shape(look, [*zip(x.tolist(), (-y).tolist(), strict=True)])


def trough_shape(x: Array, settlement: Array, label: str = "settled surface") -> Shape:
    """From one side's offsets."""
    points = np.concatenate([np.array([-x, settlement]).T[::-1], np.array([x, settlement]).T])
    return Shape(Look(label, line="#111111", width=1.4), [(a, b) for a, b in points.tolist()])


def section_caption(case: Case) -> str:
    shape = Geometry(case)
    if shape.round:
        caption = f"The section, to scale: a round load {amount(2 * shape.toe, 'length')} across."
    else:
        crest, base = (amount(2 * x, "length") for x in (shape.shoulder, shape.toe))
        sides = f", and sides of 1 in {shape.run:.3g}" if shape.run > 0.01 else ""
        caption = f"The section, to scale, with a crest of {crest} and a base of {base}{sides}."
    if case.core and shape.treated:
        what = "Columns" if case.column else "Drains"
        caption += f" {what} cover a width of {amount(2 * shape.treated, 'length')}."
    return caption


def _cores(shape: Geometry) -> Iterator[Shape]:
    case, ground = shape.case, shape.case.ground
    if not (case.core and shape.treated):
        return
    spacing = case.cell.spacing or ground.b * (math.sqrt(math.pi) if ground.axisymmetric else 2)
    count = min(max(round(2 * shape.treated / spacing), 1), 2 * _CORES)
    look = replace(sketch.COLUMN, hatch="") if case.column else sketch.DRAIN
    step = 2 * shape.treated / count
    a = ground.a * min(step / spacing, 1.0)
    for x in (np.arange(count) + 0.5) * step - shape.treated:
        yield sketch.block(look, x - a, x + a, 0.0, ground.length)


def _lifts(shape: Geometry, thickness: float) -> Iterator[Shape]:
    """The highest first, so that each lower one is drawn over it."""
    history = shape.case.thickness
    rests = np.unique(history.starts[history.slopes <= 0])
    rests = rests[(rests > 0) & (rests < thickness)]
    for top in [thickness, *(rests[::-1] if len(rests) < _LIFTS else [])] if thickness else []:
        points = both_sides(shape.surface(top) * [[1.0], [-1.0]])
        yield Shape(replace(sketch.FILL, label="fill"), [(x, z) for x, z in points.tolist()])


def _pressure(shape: Geometry, thickness: float, half: float) -> Iterator[Shape]:
    tallest = 0.15 * half * thickness / (shape.case.thickness.peak or 1.0)
    for x in np.linspace(-0.98, 0.98, 15) * shape.toe if tallest else ():
        length = tallest * float(np.interp(abs(x), [shape.shoulder, shape.toe], [1.0, 0.0]))
        yield sketch.arrow(x, length, 0.06 * length)
