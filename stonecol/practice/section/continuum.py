"""The coupled section's part of the report: mesh, plastic points, contours and inclinometer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.notes import Note
from cellmodel.results.fields import STATES, Snapshot
from cellmodel.wording import amount, number, relabelled, worded
from compare.solving.section.coupled import CoupledTrough
from stonecol.practice.section import figures, tables
from stonecol.practice.section.findings import Safety
from stonecol_io.reports.blocks import Bullets, Chapter
from stonecol_io.reports.case import inputs
from stonecol_io.reports.command import command_line
from stonecol_io.reports.figures import Contours, Curves, Figure, Row, Series
from stonecol_io.reports.page import Report
from stonecol_io.reports.result.vtu import vtu_files
from stonecol_io.reports.tables import Table

METHOD = (
    "Biot's equations are solved on the half section by finite elements, with the laws of "
    "biot-plastic. The base is rough. The mesh does not move.",
    "Clay is given the cohesion that makes its first undrained strength su. It then gains strength "
    "by its friction angle, and not by strength_ratio.",
    "Fill is placed in lifts by its weight. Reinforcement is a sheet bonded to the ground.",
    "Treated ground has columns and soil at each point, with the cell's bulge and its resistance "
    "to flow. The soil alone resists shear across the columns.",
    "The effect of each assumed value is worked out by the quicker model, cells.",
)
_OUT, _DEPTH = "Distance from the centreline (m)", "Depth (m)"
_OUTLINE = [0, 4, 1, 5, 2, 6, 3, 7]  # an element's nodes, around it
_PROFILE = 81  # depths along the inclinometer


def failed(
    trough: CoupledTrough, safe: Safety | None, notes: Sequence[Note], whole: bool
) -> Report:
    """Of ground that fails: what it did until then, and its factors of safety if it has any."""
    cells, (finding,) = trough.cells, (x for x in notes if x.kind == "section collapses")
    under = "{height:length} of fill" if cells.geometry.sloped else "{load:pressure}"
    moved = [tables.trough_table(trough, x, 12, 7) for x in ("settlement", "outward")]
    chapters = [Chapter("The trough", moved if whole else moved[:1])]
    if whole:
        how = {"tolerance": f"{cells.tolerance:g}", "model": "coupled", "out": "DIR"}
        chapters += inputs.chapters(cells.given, command_line("section", "inputs.toml", **how))
        chapters += [Chapter("How the section is worked out", [Bullets(METHOD[:-1])], True)]
    return Report(
        kind="Section, coupled model",
        title=inputs.case_title(cells.case),
        question="Does the ground stand as it is loaded?",
        headline=worded(f"The ground fails on {{time:day}}, under {under}", **finding.quantities),
        lead="The movements end then.",
        tone="bad",
        case=cells.given,
        sketch=figures.section_figure(cells, safe) if whole else None,
        notes=notes,
        front=[tables.safety_table(safe)] if safe else [],
        chapters=chapters,
        results=tables.trough_columns(trough),
        summary={"command": "section", "model": "coupled", "case": cells.given.to_dict()},
        attachments=inputs.case_file(cells.given),
    )


def with_fields(report: Report, trough: CoupledTrough) -> Report:
    """The report, with the chapters and files that only finite elements have."""
    times = _shown(trough)
    shots = [trough.fields(time) for time in times]
    loaded = trough.fields(min(trough.cells.peak_time, times[-1]))
    both = [loaded, shots[-1]] if loaded.time < times[-1] else shots[-1:]
    figure, profiles = _inclinometer(trough, times)
    own = [
        Chapter("Deformation and yield", [_meshes(trough, both)]),
        Chapter("Inside the ground", [_contours(trough, both[0], both[-1])]),
        Chapter("Outward movement against depth", [figure]),
    ]
    first = [chapter.heading for chapter in report.chapters].index("The trough") + 1
    refined = Chapter("Refinement", [_refinement(trough)], appendix=True)
    files = {f"fields/{name}": content for name, content in vtu_files(shots).items()}
    return replace(
        report,
        chapters=[*report.chapters[:first], *own, *report.chapters[first:], refined],
        tables={**report.tables, "inclinometer": profiles},
        summary={**report.summary, "error": trough.error, "failed_at_s": trough.failed_at},
        attachments={**report.attachments, **files},
    )


def _shown(trough: CoupledTrough) -> Array:
    """The ends of the last lifts, and times after them, for as long as the ground stands."""
    case = trough.cells.case
    load, end = case.history, trough.failed_at
    ends = load.knots[(load.slopes <= 0) & ((load.jumps > 0) | (np.roll(load.slopes, 1) > 0))]
    if end is not None:
        return np.unique([*ends[ends < end][-3:], end])
    later = case.knots[-1] + 86400 * np.array([100, 1000])
    return np.unique([*ends[-2:], case.knots[-1], *later[later < case.life / 2], case.life])


def _day(time: float) -> str:
    return worded("{t:day}", t=time)


def _width(trough: CoupledTrough) -> float:
    """Of what is drawn."""
    shape = trough.cells.geometry
    return max(shape.foot, shape.treated) + 1.2 * min(shape.case.ground.H, 2 * shape.toe)


def _depth(trough: CoupledTrough) -> float:
    return min(trough.cells.case.ground.H, 5 * trough.cells.geometry.toe)


@dataclass(frozen=True, eq=False)
class _Mesh:
    """Moved by `magnified` times its displacement; or, unmoved, with its plastic points."""

    fields: Snapshot
    title: str
    extent: tuple[float, float]
    magnified: float = 0.0
    xlabel = property(lambda self: relabelled(_OUT)[0])
    ylabel = property(lambda self: relabelled(_DEPTH)[0])

    @property
    def _nodes(self) -> Array:
        moved = self.fields.nodes + self.magnified * self.fields.displacement
        return relabelled(_DEPTH)[1] * moved

    def _plastic(self, state: int) -> Array:
        return relabelled(_DEPTH)[1] * self.fields.points[self.fields.plastic == state]

    def draw(self, axes: Any) -> None:
        from matplotlib.collections import PolyCollection

        from stonecol_io.reports.drawing import colour, legend

        kinds = [self.fields.stone, self.fields.layer == 0]
        fills, lines = np.select(kinds, ["#c9ced4", "#e3d2a8"], "#f3ecdd"), "face"
        style: dict[str, Any] = {"facecolors": fills, "linewidths": 0.3}
        style["edgecolors"] = "#555555" if self.magnified else lines
        axes.add_collection(PolyCollection(list(self._nodes[:, _OUTLINE]), **style))
        entries = []
        for state in () if self.magnified else (1, 2):
            look = {"color": colour(state - 1), "marker": "o" if state == 1 else "s"}
            (dots,) = axes.plot(*self._plastic(state).T, ls="", ms=1.8, mew=0, **look)
            entries += [(dots, STATES[state])] if len(self._plastic(state)) else []
        legend(axes, entries, loc="upper right", markerscale=3, handletextpad=0.1, ncols=2)
        (right, base), scale = self.extent, relabelled(_DEPTH)[1]
        top = min(scale * self.fields.nodes[..., 1].min(), self._nodes[..., 1].min())
        axes.set(xlim=(0, scale * right), ylim=(scale * base, top - 0.06 * scale * base))
        axes.set_title(self.title)

    def rows(self) -> Iterator[Row]:
        if self.magnified:
            corners = np.unique(self._nodes[:, :4].reshape(-1, 2), axis=0)
            yield from (("node", x, z, None) for x, z in corners)
        for state in () if self.magnified else (1, 2):
            yield from ((STATES[state], x, z, None) for x, z in self._plastic(state))


def _meshes(trough: CoupledTrough, shots: list[Snapshot]) -> Figure:
    extent = _width(trough), _depth(trough)
    most = 0.12 * min(extent) / max(*(np.abs(x.displacement).max() for x in shots), 1e-9)
    factor = max((x * 10**n for n in range(4) for x in (1, 2, 5) if x * 10**n <= most), default=1)
    panels = [_Mesh(x, f"Mesh, {_day(x.time)}", extent, factor) for x in shots]
    panels += [_Mesh(x, f"Plastic points, {_day(x.time)}", extent) for x in shots]
    scale = "at true scale" if factor == 1 else f"magnified {factor:,} times"
    caption = (
        f"The deformed mesh, with displacements {scale}, and the plastic points of soil and fill. "
        "Failure is Mohr–Coulomb's, and hardening is clay past its preconsolidation."
    )
    caption += " Ground with columns is grey." if shots[0].stone.any() else ""
    return Figure("deformed-mesh", caption, panels, size=(4.3, 2.9))


def _gridded(fields: Snapshot, values: Array, extent: tuple[float, float]) -> tuple[Array, ...]:
    """The ground's nodes, or else its elements' centres, as a grid within the extent."""
    ground = fields.layer > 0
    places = fields.nodes[ground] if values.ndim == 2 else fields.nodes[ground, -1]
    (x, i), (z, j) = (np.unique(y.round(9), return_inverse=True) for y in places.reshape(-1, 2).T)
    grid = np.empty((len(z), len(x)))
    grid[j, i] = values[ground].ravel()
    lines = [np.union1d(at[at < end], [0.0, end]) for at, end in zip((x, z), extent, strict=True)]
    across = np.array([np.interp(lines[0], x, row) for row in grid])
    return *lines, np.array([np.interp(lines[1], z, column) for column in across.T]).T


def _contours(trough: CoupledTrough, loaded: Snapshot, last: Snapshot) -> Figure:
    shape, extent = trough.cells.geometry, (_width(trough), _depth(trough))
    marks = [(shape.toe, "edge" if shape.round else "toe")]

    def panel(fields: Snapshot, values: Array, label: str) -> Contours:
        x, z, grid = _gridded(fields, values, extent)
        # Noise within the error estimate must not open a band of the other sign.
        low = grid.min() if grid.min() < -0.02 * grid.max() else 0.0
        title = _day(fields.time).capitalize()
        return Contours(_OUT, _DEPTH, x, z, grid, label, title, (low, grid.max()), xmarks=marks)

    rise = last.by_element(last.stress - last.initial_stress)[:, 1]
    panels = [
        panel(loaded, loaded.pore_pressure, "Excess pore pressure (kPa)"),
        panel(loaded, 100 * loaded.by_element(loaded.shear_strain), "Shear strain, εq (%)"),
        panel(last, 1e3 * last.displacement[..., 1], "Settlement (mm)"),
        panel(last, 1e3 * last.displacement[..., 0], "Outward movement (mm)"),
        panel(last, rise, "Rise of σ′z (kPa)"),
        panel(last, 100 * last.by_element(last.strain[..., :3].sum(axis=-1)), "Volume strain (%)"),
    ]
    caption = "The ground when its load is first greatest, and at the end."
    caption += " Stresses are means over columns and soil." if last.stone.any() else ""
    return Figure("field-contours", caption, panels, size=(4.3, 2.7))


def _inclinometer(trough: CoupledTrough, times: Array) -> tuple[Figure, dict[str, Any]]:
    shape, z = trough.cells.geometry, np.linspace(0, _depth(trough), _PROFILE)
    outward = trough.within(times, shape.foot, z)[1]
    name = "edge" if shape.round else "toe"
    rows = enumerate(zip(times, 1e3 * outward, strict=True))
    profiles = [Series(_day(time), row, z, colour=i) for i, (time, row) in rows]
    history = np.union1d(trough.solution.finest.times, times)
    centre, most = trough.within(history, 0.0, 0.0)[0], trough.within(history, shape.foot, z)[1]
    greatest = np.take_along_axis(most, np.abs(most).argmax(axis=1)[:, None], axis=1)
    path = Series(name, 1e3 * centre[:, 0], 1e3 * greatest[:, 0], colour=-1, legend=False)
    labels = "Settlement at the centre (mm)", f"Greatest outward movement at the {name} (mm)"
    panels = [
        Curves("Outward movement (mm)", _DEPTH, profiles, down=True, ylim=(0, z[-1])),
        Curves(*labels, [path]),
    ]
    caption = (
        f"As an inclinometer at the {name}, {amount(shape.foot, 'length')} out, would give it; and "
        "its greatest value against the settlement, a line that steepens as failure nears."
    )
    when, depths = np.meshgrid(times, z, indexing="ij")
    columns = {"time_s": when, "x_m": 0 * when + shape.foot, "z_m": depths, "outward_m": outward}
    figure = Figure("inclinometer", caption, panels, size=(4.3, 3.8))
    return figure, {key: values.ravel() for key, values in columns.items()}


def _refinement(trough: CoupledTrough) -> Table:
    rows = [[mesh, number(change, 2)] for mesh, change in trough.refinement]
    caption = "The change in the surface's movement, over its greatest value. The estimate of the "
    return Table(["mesh", "change"], rows, f"{caption}error is {trough.error:.1e}.")
