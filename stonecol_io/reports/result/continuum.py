"""The plots of a finite-element cell: mesh, plastic points, contours, column and stress paths."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.models import arching
from cellmodel.physics.arching import surface_load
from cellmodel.physics.continuum import CamClay, Law, MohrCoulomb, continuum
from cellmodel.results.fields import STATES, Snapshot, invariants
from cellmodel.results.survey import Survey
from cellmodel.wording import amount, relabelled
from stonecol_io.reports.blocks import Chapter
from stonecol_io.reports.figures import TIME, Contours, Curves, Figure, Row, Series, Style
from stonecol_io.reports.result.sections import DEPTH, PRESSURE, RADIUS
from stonecol_io.reports.result.vtu import vtu_files
from stonecol_io.reports.tables import distinct_days

_OUTLINE = [0, 4, 1, 5, 2, 6, 3, 7]  # an element's nodes, around it
_TALL = (2.2, 4.6)  # inches, of a panel that shows the whole cell
_PATHS = 3  # depths at which stress paths are drawn
_STRETCHED = "The radial axis is stretched."


def has_mesh(survey: Survey) -> bool:
    return survey.result.snapshots is not None and survey.smooth.snapshots is not None


def continuum_chapters(survey: Survey) -> list[Chapter]:
    """For a result that `has_mesh`."""
    shown = _shown(survey)
    loaded = _most_pressed(survey)
    chapters = [
        Chapter("Deformation and yield", [_mesh(survey, loaded, shown[-1])]),
        Chapter("Inside the cell", [_contours(survey, _ground(loaded), _ground(shown[-1]))]),
    ]
    if survey.result.case.column:
        chapters.append(Chapter("Along the column", [_column(survey, shown)]))
        chapters.append(Chapter("The column's share of the load", _load_share(survey)))
    return [*chapters, Chapter("Stress paths", _stress_paths(survey))]


def field_files(survey: Survey) -> dict[str, bytes]:
    """The fields for ParaView, at the times that are drawn."""
    files = vtu_files(_shown(survey)) if has_mesh(survey) else {}
    return {f"fields/{name}": content for name, content in files.items()}


def _shown(survey: Survey) -> list[Snapshot]:
    return [survey.smooth.fields(time) for time in survey.smooth.times[survey.shown]]


def _most_pressed(survey: Survey) -> Snapshot:
    """When the soil's mean pore pressure is greatest."""
    return survey.smooth.fields(survey.smooth.times[survey.curves["u_soil_kPa"].argmax()])


def _ground(fields: Snapshot) -> Snapshot:
    """Without the fill."""
    arrays = {name: x for name, x in vars(fields).items() if name != "time"}
    return Snapshot(fields.time, **{name: x[fields.layer > 0] for name, x in arrays.items()})


def _days(*fields: Snapshot) -> list[str]:
    return [f"day {day}" for day in distinct_days(np.array([x.time for x in fields]))]


@dataclass(frozen=True, eq=False)
class _Cell:
    """The mesh, moved by `magnified` times its displacement; or, unmoved, its plastic points."""

    fields: Snapshot
    title: str
    magnified: float = 0.0
    xlabel = property(lambda self: relabelled(RADIUS)[0])
    ylabel = property(lambda self: relabelled(DEPTH)[0])

    @property
    def _nodes(self) -> Array:
        moved = self.fields.nodes + self.magnified * self.fields.displacement
        return relabelled(DEPTH)[1] * moved

    def _plastic(self, state: int) -> Array:
        return relabelled(DEPTH)[1] * self.fields.points[self.fields.plastic == state]

    def draw(self, axes: Any) -> None:
        from matplotlib.collections import PolyCollection

        from stonecol_io.reports.drawing import colour, legend

        fills = np.select(
            [self.fields.stone, self.fields.layer == 0], ["#c9ced4", "#e3d2a8"], "#f3ecdd"
        )
        lines = "#555555" if self.magnified else "face"
        style: dict[str, Any] = {"facecolors": fills, "edgecolors": lines, "linewidths": 0.3}
        axes.add_collection(PolyCollection(list(self._nodes[:, _OUTLINE]), **style))
        entries = []
        for state in () if self.magnified else (1, 2):
            look = {"color": colour(state - 1), "marker": "o" if state == 1 else "s"}
            (dots,) = axes.plot(*self._plastic(state).T, ls="", ms=1.6, mew=0, **look)
            entries += [(dots, STATES[state])] if len(self._plastic(state)) else []
        legend(axes, entries, loc="lower right", markerscale=3, handletextpad=0.1)
        (left, top), (right, base) = (f(self._nodes, axis=(0, 1)) for f in (np.min, np.max))
        axes.set(xlim=(left, right), ylim=(base, min(top, 0.0)), title=self.title)

    def rows(self) -> Iterator[Row]:
        if self.magnified:
            yield from (
                ("node", r, z, None) for r, z in np.unique(self._nodes.reshape(-1, 2), axis=0)
            )
        for state in () if self.magnified else (1, 2):
            yield from ((STATES[state], r, z, None) for r, z in self._plastic(state))


def _mesh(survey: Survey, loaded: Snapshot, last: Snapshot) -> Figure:
    ground = survey.result.case.ground
    outward, down = np.abs([loaded.displacement, last.displacement]).max(axis=(0, 1, 2))
    room = min(ground.a, ground.b - ground.a) or ground.b
    most = 1 / max(outward / (0.25 * room), down / (0.1 * ground.H), 1e-4)
    factor = max((x * 10**n for n in range(4) for x in (1, 2, 5) if x * 10**n <= most), default=1)
    both = list(zip((loaded, last), _days(loaded, last), strict=True))
    panels = [_Cell(fields, f"Mesh, {day}", factor) for fields, day in both]
    panels += [_Cell(fields, f"Yield, {day}") for fields, day in both]
    scale = "at true scale" if factor == 1 else f"magnified {factor:,} times"
    caption = (
        f"The deformed mesh, with displacements {scale}, and the plastic points: when the pore "
        "pressure is greatest, and at the end. Failure is Mohr–Coulomb's, and "
        f"hardening is clay past its preconsolidation. {_STRETCHED}"
    )
    return Figure("deformed-mesh", caption, panels, across=4, size=_TALL)


def _gridded(places: Array, values: Array) -> tuple[Array, Array, Array]:
    """Nodes or Gauss points lie in rows: all their radii, their depths, and the values by depth."""
    (r, i), (z, j) = (np.unique(x.round(10), return_inverse=True) for x in places.reshape(-1, 2).T)
    total, count = np.zeros((2, len(z), len(r)))
    np.add.at(total, (j, i), values.ravel())
    np.add.at(count, (j, i), 1)
    rows = [np.interp(r, r[n > 0], x[n > 0] / n[n > 0]) for x, n in zip(total, count, strict=True)]
    return r, z, np.array(rows)


def _contours(survey: Survey, loaded: Snapshot, last: Snapshot) -> Figure:
    case = survey.result.case
    wall, (then, end) = [(case.ground.a, "")] * bool(case.column), _days(loaded, last)

    def panel(places: Array, values: Array, label: str, title: str, limits: Any = None) -> Contours:
        return Contours(RADIUS, DEPTH, *_gridded(places, values), label, title, limits, xmarks=wall)

    u, strain = loaded.pore_pressure, 100 * last.shear_strain
    # Noise within the error estimate must not open a band of suction on the colour scale.
    least = u.min() if u.min() < -survey.smooth.error * case.history.peak else 0.0
    top = float(np.quantile(strain, 0.99, weights=last.volume, method="inverted_cdf"))
    outward, down = 1000 * last.displacement.transpose(2, 0, 1)
    panels = [
        panel(loaded.nodes, u, PRESSURE, then.capitalize(), (least, u.max())),
        panel(last.points, strain, "Shear strain, εq (%)", end.capitalize(), (0.0, top)),
        panel(last.nodes, down, "Settlement (mm)", end.capitalize()),
    ]
    if case.column:
        panels.append(panel(last.nodes, outward, "Outward displacement (mm)", end.capitalize()))
    caption = (
        "Excess pore pressure at its greatest, and shear strain and displacement at the end. The "
        f"scale of strain covers 99 % of the volume; the greatest is {strain.max():.3g} %. "
        f"{'The wall is dashed. ' * bool(case.column)}{_STRETCHED}"
    )
    return Figure("field-contours", caption, panels, across=2, size=(4.3, 3.6))


def _column(survey: Survey, shown: Sequence[Snapshot]) -> Figure:
    case, bulges, ratios = survey.result.case, [], []
    ground = case.ground
    for i, (fields, day) in enumerate(zip(shown, _days(*shown), strict=True)):
        r, z, outward = _gridded(fields.nodes, fields.displacement[..., 0])
        along = (z >= 0) & (z <= ground.length * (1 + 1e-9))
        bulges.append(Series(day, 1000 * outward[along, np.abs(r - ground.a).argmin()], z[along]))
        # Yielding scatters the stress within an element; its mean is what equilibrium holds to.
        r, depth = fields.nodes[:, 8].T
        z, row = np.unique(depth.round(10), return_inverse=True)
        along, force = (z > 0) & (z < ground.length), fields.volume * fields.total_stress
        column, soil = (
            np.bincount(row, side * force.sum(axis=1))[along]
            / np.bincount(row, side * fields.volume.sum(axis=1))[along]
            for side in (r < ground.a, r > ground.a)
        )
        if abs(case.history.after(fields.time)) > 1e-9 * case.history.peak:
            carries = np.abs(soil) > 0.02 * case.history.peak
            ratio = np.divide(column, soil, out=np.full_like(soil, np.nan), where=carries)
            ratios.append(Series(day, ratio, z[along], colour=i))
    panels = [
        Curves("Outward movement of the wall (mm)", DEPTH, bulges, "Bulge", down=True),
        Curves("Column / soil", DEPTH, ratios, "Stress ratio", down=True, xlim=(0, None)),
    ]
    caption = (
        "The column's bulge, and the ratio of the rises in total vertical stress, each a mean "
        "over its plan area."
    )
    return Figure("column-profiles", caption, panels if ratios else panels[:1], size=(4.3, 3.8))


def _load_share(survey: Survey) -> list[Figure]:
    case, curves, days = survey.result.case, survey.curves, survey.smooth.times / DAY
    if "load_share" not in curves or not np.isfinite(curves["load_share"]).any():
        return []
    A, head = case.ground.area_ratio, 100 * curves["load_share"]
    column, soil = A * curves["stress_column_kPa"], (1 - A) * curves["stress_soil_kPa"]
    below = np.divide(100 * column, column + soil, out=head.copy(), where=np.isfinite(head))
    lines: list[tuple[str, Array, Style]]
    lines = [("on its head", head, "line"), ("mean over its length", below, "line")]
    caption = "The share of the rise in total vertical stress that the column carries."
    if case.ground.axisymmetric and case.biot.top == "fill" and case.thickness.peak:
        share, how = _arching_share(case)
        lines.append(("the arching model", np.full_like(days, 100 * share), "dashed"))
        caption += f" The arching model fixes it beforehand, {how}."
    lines.append(("its share of the area", np.full_like(days, 100 * A), "dotted"))
    settled = 1000 * (curves["settlement_soil_m"] - curves["settlement_column_m"])
    shown = (days > 0) & (np.abs(case.history.after(days * DAY)) > 0.02 * case.history.peak)
    series = [Series(label, days[shown], y[shown], style) for label, y, style in lines]
    marks = [(survey.loaded / DAY, "last change of load")] if survey.loaded else []
    label = "Share of the load (%)"
    panels = [Curves(TIME, label, series, "Column", logx=True, ylim=(0, None), xmarks=marks)]
    if case.biot.top != "rigid":
        beside = [Series("", days[shown], settled[shown])]
        title = "Soil beside the head"
        panels.append(Curves(TIME, "Differential settlement (mm)", beside, title, logx=True))
    return [Figure("load-share", caption, panels, size=(4.3, 3.3))]


def _arching_share(case: Case) -> tuple[float, str]:
    """By the `arching` model under the same fill, and what that rests on."""
    fill, height = case.load.material, case.thickness.peak
    case = arching.MODEL.completed(case)
    if case.load.arching is None and height >= case.ground.b:
        Kp = math.tan(math.radians(45 + fill.friction_angle / 2)) ** 2
        dome = {"height": f"{height} m", "unit_weight": f"{float(fill.unit_weight)} kN/m3"}
        case = case.replace({"load.arching": dome | {"Kp": Kp}})
    load, how = surface_load(case), "by a passive dome in the fill and a stress ratio of {:.3g}"
    if case.load.arching is None or load.F < 0:
        load = surface_load(case.replace({"load.arching": None}))
        how = "by a stress ratio of {:.3g} alone: its dome does not fit this fill"
    return case.ground.area_ratio * load.column / case.history.peak, how.format(load.ns)


def _stress_paths(survey: Survey) -> list[Figure]:
    case, smooth = survey.result.case, survey.smooth
    ground = case.ground
    if math.isnan(case.initial_stress(ground.H)):
        return []
    layers = sorted(ground.layers, key=lambda layer: -layer.thickness / layer.soil.M)[:_PATHS]
    depths = sorted((layer.top + layer.bottom) / 2 for layer in layers)
    depths = [ground.H / 4, 3 * ground.H / 4] if ground.uniform else depths
    times = smooth.times[: survey.shown[-1] + 1]
    first = _ground(smooth.fields(times[0]))
    places = {"Soil": [((ground.a + ground.b) / 2, z) for z in depths]}
    if case.column:
        places["Column"] = [(ground.a / 2, z) for z in depths if z < ground.length]
        places["Column"] = places["Column"] or [(ground.a / 2, ground.length / 2)]
    flat = first.points.reshape(-1, 2)
    chosen = {
        name: [int(np.hypot(*(flat - at).T).argmin()) for at in spots]
        for name, spots in places.items()
    }
    rows = [row for some in chosen.values() for row in some]
    history = [first.initial_stress.reshape(-1, 4)[rows]]
    history += [
        _ground(smooth.fields(t)).stress.reshape(-1, 4)[rows]
        for t in times[:: 1 + len(times) // 150]
    ]
    stress, blocks = np.array(history), continuum(case).blocks
    panels = []
    for name, some in chosen.items():
        series: list[Series] = []
        for i, row in enumerate(some):
            (r, z), path = flat[row], stress[:, rows.index(row)]
            p, q = invariants(path)
            law = next(x.law for x in blocks if z < x.bottom and r < x.zone.outer)
            series.append(Series(f"z = {amount(z, 'length', 2)}", p, q, colour=i))
            series.append(Series("start", p[:1], q[:1], "markers", i, legend=False))
            series += _surfaces(law, z, path[0], 1.1 * p.max(), i)
        axes = "Mean effective stress, p′ (kPa)", "Deviator stress, q (kPa)"
        panels.append(Curves(*axes, series, name, xlim=(0, None), ylim=(0, None)))
    caption = (
        "Effective stress paths halfway across the soil and the column, each from its circle. "
        "Dashed lines are failure in triaxial compression; dotted ones are the clay's first caps."
    )
    return [Figure("stress-paths", caption, panels)]


def _surfaces(law: Law, z: float, initial: Array, reach: float, colour: int) -> list[Series]:
    if not isinstance(law, CamClay | MohrCoulomb):
        return []
    sine, p = math.sin(law.friction), np.array([0.0, reach])
    bond = law.cohesion * math.cos(law.friction) if isinstance(law, MohrCoulomb) else 0.0
    lines = [
        Series("failure", p, 6 * (p * sine + bond) / (3 - sine), "dashed", colour, legend=False)
    ]
    if isinstance(law, CamClay):
        size, angle = law.size(law.clay.preconsolidation(initial[1], z)), np.linspace(0, np.pi, 41)
        p, q = size * (1 - np.cos(angle)) / 2, law.M * size * np.sin(angle) / 2
        lines.append(Series("first ellipse", p, q, "dotted", colour, legend=False))
    return lines
