"""A section's figures."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.wording import unit, worded
from compare.solving.section import safety
from compare.solving.section.cells import Cells
from compare.solving.section.safety import METHODS, Factor
from compare.solving.section.standing import wall_faces
from compare.solving.section.trough import drawn_offsets
from stonecol.practice.section.findings import USUAL_FACTOR, Movement, Safety
from stonecol.practice.section.tables import factor_text, some
from stonecol_io.reports.case.section import section_caption, section_sketch, slip_shape
from stonecol_io.reports.case.sketch import Shape
from stonecol_io.reports.figures import TIME, Contours, Curves, Figure, Row, Series

_OUT = "Distance from the centreline (m)"
_DATES = 6  # of the trough
_LIFT_ENDS = 12  # at which the other method is drawn


def section_figure(cells: Cells, found: Safety | None) -> Figure:
    """As it stands when it is least safe."""
    caption, slips, time = section_caption(cells.case), [], None
    if found and math.isfinite((worst := found.governing).factor):
        both = found.long_term if worst.drained else found.undrained
        time = worst.time
        others = (both[name] for name in safety.OF_SLICES if both[name] is not worst)
        alike = (x for x in others if x.section.thickness == worst.section.thickness)
        slips = [worst, *[x for x in alike if math.isfinite(x.factor)][-1:]]
        when = "in the long term" if worst.drained else worded("on {t:day}", t=time)
        caption += f" It is drawn as it stands {when}, when it is least safe."
    reach = max((float(np.abs(each.slip.x).max()) for each in slips), default=0.0)
    sketch = section_sketch(cells.case, time, reach).with_shapes(slip_shapes(slips))
    top, foot = sketch.depths
    height = 1.3 + min(max(5.6 * (foot - top) / (2.3 * sketch.half), 0.8), 4.5)
    return Figure("section", caption, [sketch], size=(7.2, height))


def slip_shapes(slips: list[Factor]) -> list[Shape]:
    """All but the first are dashed."""
    return [slip_shape(*_with_crack(x), _label(x), dashed=i > 0) for i, x in enumerate(slips)]


def _label(found: Factor) -> str:
    return f"{found.title}, F = {factor_text(found.factor)}"


def _with_crack(found: Factor) -> tuple[Array, Array]:
    x, y = found.slip.x, found.slip.y
    top = np.interp(x[0], *found.section.slope.surface)
    return np.append(x[0], x), np.append(top, y)


def factor_figure(found: Safety) -> Figure:
    """Through the construction, and as long again."""
    cells, case = found.cells, found.cells.case
    end = 2 * case.knots[-1] or max(found.times[-1], DAY)
    ends = case.knots[case.history.after(case.knots) != 0]
    before = case.history.knots[case.history.jumps != 0] * (1 - 1e-12)
    times = np.unique([*np.linspace(0, end, 25), *before[:_LIFT_ENDS]])
    times = np.union1d(times, [t for t in safety.critical_times(cells) if t <= end])
    lines = {name: [each] for name, each in found.undrained.items()}
    for name, more in (("bishop", times), ("spencer", ends[-_LIFT_ENDS:])):
        lines[name] += safety.factors(cells, more, name) if more.size else []
    lines[found.method] += found.history
    series = []
    for method, each in lines.items():
        each = sorted((x for x in each if x.time <= end), key=lambda x: x.time)
        days, values = np.array([(x.time / DAY, x.factor) for x in each]).reshape(-1, 2).T
        values[np.isinf(values)] = np.nan
        i, title = [*METHODS].index(method), METHODS[method].title
        series.append(Series(title, days, values, "markers" if i else "line", i, max(i - 1, 0)))
    least = min(x.factor for x in found.undrained.values())
    limits = (0.9 * min(least, 1.0), 2.2 * max(least, 1.0)) if math.isfinite(least) else None
    marks, span = [(1.0, "failure"), (USUAL_FACTOR, "usual least")], (0.0, end / DAY)
    safe = Curves(TIME, "Factor of safety", series, ymarks=marks, ylim=limits, xlim=span)
    history, label = (
        (case.thickness, "Fill (m)") if case.load.fill else (case.history, "Load (kPa)")
    )
    t, load = np.array([(0.0, 0.0), *history.pairs, (end, history.final)]).T
    lifts = Curves(TIME, label, [Series(label, t / DAY, load, colour=-1, legend=False)], xlim=span)
    caption = "The lifts, and under them the factor of safety, with undrained strength in the clay."
    return Figure("factor", caption, [lifts, safe], across=1, size=(6.4, 2.4))


@dataclass(frozen=True, eq=False)
class _Collapsing:
    """A panel: where the ground shears, and arrows for how it moves."""

    found: Factor

    @property
    def xlabel(self) -> str:
        return f"Distance from the centreline ({unit('length').label})"

    @property
    def ylabel(self) -> str:
        return f"Height ({unit('length').label})"

    @property
    def extent(self) -> tuple[float, float, float, float]:
        slip, ground = self.found.slip, self.found.section.slope
        margin, top = 0.15 * np.ptp(slip.x), ground.surface[1].max()
        left, right = max(slip.x[0] - margin, 0.0), max(slip.x[-1], ground.face[1]) + margin
        return left, right, max(slip.y.min() - margin, ground.levels[0]), top + 0.2 * margin

    def rows(self) -> Iterator[Row]:
        how = self.found.slip.mechanism
        assert how
        x, y = ((a[1:, 1:] + a[1:, :-1] + a[:-1, 1:] + a[:-1, :-1]) / 4 for a in (how.x, how.y))
        x, y, fields = unit("length").of(x), unit("length").of(y), (how.shearing, *how.velocity)
        for name, values in zip(("shearing", "outward", "upward"), fields, strict=True):
            yield from ((name, *each) for each in zip(x.flat, y.flat, values.flat, strict=True))

    def draw(self, axes: Any) -> None:
        how, of, section = self.found.slip.mechanism, unit("length").of, self.found.section
        assert how
        left, right, low, high = self.extent
        x, step = how.x[:, 0], (right - left) / 26
        usual = np.quantile(how.shearing[how.shearing > 0.01 * how.shearing.max()], 0.9)
        shades = np.sqrt(how.shearing / usual)
        axes.pcolormesh(of(how.x), of(how.y), shades, cmap="Oranges", vmin=0, vmax=1.2)
        axes.plot(of(x), of(how.y[:, -1]), of(x), 0 * x, color="#555555", lw=0.8)
        tips = -section.cells.case.ground.length
        axes.vlines(of(wall_faces(section.cells)), of(tips), 0, "#7d848c", lw=0.4)
        arrows = []
        for at in np.arange(max(left, x[0]) + step / 2, min(right, x[-1]), step):
            i = np.searchsorted(x, at) - 1
            line = [np.interp(at, x, row) for row in how.y.T]
            for y in np.arange(low + step / 2, line[-1], step):
                arrows.append((of(at), of(y), *how.velocity[:, i, np.searchsorted(line, y) - 1]))
        *places, out, up = np.array(arrows).reshape(-1, 4).T
        scale = np.hypot(out, up).max(initial=1e-9) / of(1.2 * step)
        axes.quiver(*places, out, up, scale=scale, scale_units="x", width=0.002, minlength=0)
        axes.set(xlim=(of(left), of(right)), ylim=(of(low), of(high)), aspect="equal")


def mechanism_figure(found: Factor) -> list[Figure]:
    """None unless a continuum gave the factor."""
    if not (how := found.slip.mechanism):
        return []
    when = "in the long term" if found.drained else worded("on {t:day}", t=found.time)
    caption = (
        f"How the ground would collapse {when}, with its strength divided by "
        f"{factor_text(found.factor)} (± {100 * how.error:.1f} %). It shears where it is dark, and "
        "moves as the arrows show."
    )
    left, right, low, high = (panel := _Collapsing(found)).extent
    height = 0.7 + min(max(6.4 * (high - low) / (right - left), 0.8), 4.5)
    return [Figure("mechanism", caption, [panel], size=(7.2, height))]


def trough_figure(found: Movement) -> Figure:
    cells, remaining, times = found.cells, found.remaining, found.trough.times
    if not cells.given.output.times:  # the ends of lifts, the handover, and decades after it
        load = cells.case.history
        ends = load.knots[(load.slopes <= 0) & ((load.jumps > 0) | (np.roll(load.slopes, 1) > 0))]
        later = remaining.handover + DAY * np.array([100, 1000])
        later = (later[later < remaining.life / 2] / DAY).round(-1) * DAY
        times = np.unique([*ends[-2:], remaining.handover, *later, remaining.life])
    x = np.union1d(found.trough.x, drawn_offsets(cells))
    trough = found.model.trough(cells, times[some(len(times), _DATES)], x)
    labels = [worded("{t:day}", t=t) for t in trough.times]
    shape = cells.geometry
    marks = [(shape.toe, "edge" if shape.round else "toe")]
    marks += [(remaining.edge_x, "crest’s edge")] if 0 < remaining.edge_x < 0.9 * shape.toe else []

    def curves(values: Array, legend: bool) -> list[Series]:
        rows = enumerate(zip(labels, 1e3 * values, strict=True))
        return [Series(label, x, row, colour=i, legend=legend) for i, (label, row) in rows]

    panels = [
        Curves(_OUT, "Settlement (mm)", curves(trough.settlement, True), down=True, xmarks=marks),
        Curves(_OUT, "Outward movement (mm)", curves(trough.outward, False), xmarks=marks),
    ]
    return Figure("trough", "The movement of the original surface, on one side.", panels)


def gain_figure(found: Safety) -> list[Figure]:
    """When the factor is least, and in the end. None if nothing is gained."""
    shape, z = found.cells.geometry, found.cells.depths
    moments = dict.fromkeys((found.undrained[found.method], found.history[-1]))
    gains = {each.section: each.section.gain() for each in moments}
    if not (most := max(float(gain.max()) for gain in gains.values())) > 0.05:
        return []
    panels = []
    for section, gain in gains.items():
        near = section.x <= max(shape.foot, shape.treated) + 0.51 * min(z[-1], 2 * shape.toe)
        panel = Contours(_OUT, "Depth (m)", section.x[near], z, gain[near].T, "Gain in su (kPa)")
        title = worded("{t:day}", t=section.time).capitalize()
        panels.append(replace(panel, title=title, limits=(0.0, most), xmarks=[(shape.toe, "toe")]))
    caption = "The undrained strength that the soil has gained"
    caption += ": when the factor is least, and in the end." if len(panels) > 1 else "."
    return [Figure("strength-gained", caption, panels)]
