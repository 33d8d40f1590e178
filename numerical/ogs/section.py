"""`ogs` of the section's `coupled`: a fill or a pressure, on ground that may have drains."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np

from cellmodel.errors import SolverError, Unsupported
from cellmodel.inputs.signals import Array, History
from cellmodel.physics.continuum import Block, Continuum, continuum
from cellmodel.physics.coupled_section import natural, outlets, resistance, section_fill
from cellmodel.physics.elastoplastic import unit_cell
from cellmodel.physics.section import Geometry
from cellmodel.results.accuracy import settlement_scale
from numerical.ogs import scope, script
from numerical.ogs.mesh import Mesh, divide
from numerical.ogs.project import Project
from numerical.ogs.reading import Level
from numerical.ogs.refinement import GROWTH, MOST_VALUES, Unfinished, estimate, run_level
from numerical.ogs.schedule import Schedule, per_load, schedule

_FAR = 8.0  # depths of ground, beyond the load


class Movement(NamedTuple):
    """Of the surface, in m, by time and offset."""

    settlement: Array
    outward: Array
    error: float
    refinement: list[tuple[str, float]]  # each mesh, and the change from the one before it


class SectionProject(Project):
    @property
    def shape(self) -> Geometry:
        assert self.mesh.shape
        return self.mesh.shape

    def _supports(self) -> list[dict[str, Any]]:
        r, z = self.mesh.nodes
        base = z == self.cell.H
        return [self._held((r == 0) | (r == r.max()) | base, 0), self._held(base, 1)]

    def _pressures(self) -> Iterator[dict[str, Any]]:
        toe, side = self.shape.toe, self.shape.toe - self.shape.shoulder
        share = self._value(f"min(1,({toe!r}-x)/{side!r})" if _sloping(self.shape) else 1.0)
        load = self._curve(self.clock, -self.steps.loads[:, 0], share)
        yield self._pressed(self.mesh.edges(0.0, 0.0, toe), load)

    def _surface(self) -> list[tuple[Any, History]]:
        """A seal or a membrane covers the treated width."""
        case, r, treated = self.case, self.mesh.nodes[0], self.shape.treated
        found = [(((r >= treated) & bool(case.core)) | (not self.ground.sealed), case.water.top)]
        if case.load.vacuum and case.load.vacuum.membrane and treated:
            found += [(r <= treated, case.water.top - case.suction)]
        return found

    def _sources(self) -> dict[str, Any]:
        mesh, ground, cell = self.mesh, self.ground, unit_cell(self.case)
        if not (self.case.core and self.shape.treated):
            return {}
        depths, rows = mesh.depths[mesh.depths <= self.cell.length * (1 + 1e-9)], []
        for top, bottom in pairwise(depths):
            z = top + (bottom - top) * script.GAUSS
            stratum = cell.strata[int(cell.hosts(z.mean()))]
            soil = next(x for x in ground.blocks if x.top == stratum.top)
            rates = 1 / resistance(cell, stratum, ground.permeability(soil, 0 * z, z)[0], z)
            (above, upper), (below, lower) = outlets(cell, stratum)
            share = (float(z.mean()) - above) / (below - above)
            drain = self.steps.along(upper + (lower - upper) * share)
            rows += [(rates, soil.softening[0], ground.thinning(soil)[0], drain)]
        rates, softening, thinning, drains = map(np.array, zip(*rows, strict=True))
        name = self._scripted(
            script.Sink,
            radii=mesh.radii[mesh.radii <= self.shape.treated],
            depths=depths,
            round=mesh.round,
            rates=rates,
            softening=softening,
            thinning=thinning,
            lengths=self.steps.lengths * self.steps.since(cell.installed),
            drains=drains.T,
        )
        r, z = (x.ravel()[mesh.elements[:, 8]] for x in mesh.nodes)
        part = self._part(mesh.elements[(r < self.shape.treated) & (z > 0) & (z < depths[-1])])
        return {"source_term": {"mesh": part, "type": "Python", "source_term_object": name}}


def require(shape: Geometry) -> None:
    """Refuses what OpenGeoSys has no law or boundary for."""
    case = shape.case
    if case.column:
        raise Unsupported("OpenGeoSys has no ground of stone and soil at each point", "column")
    if case.section.reinforcement:
        raise Unsupported("OpenGeoSys has no sheet that can go slack", "section.reinforcement")
    if case.given.biot.top == "rigid" and not shape.sloped:
        raise Unsupported("it has no raft in a section", "biot.top")
    scope.within_reach(case)
    scope.known_materials(case)
    scope.installed(case)


def solve(shape: Geometry, tolerance: float, times: Array, x: Array) -> Movement:
    """Refined until the change between levels is within the tolerance, or a limit is met."""
    require(shape)
    deadline, moved, names = time.monotonic() + scope.time_limit(), list[Array](), list[str]()
    changes, reason = list[float](), f"it would need more than {MOST_VALUES:,.0f} elements × steps"
    for i in count():
        mesh, steps = layout(shape, times, GROWTH**i, GROWTH**i)
        if 2 * len(mesh.elements) * len(steps.lengths) > MOST_VALUES:
            break
        try:
            level = run_level(mesh, steps, GROWTH**i, deadline, SectionProject)
        except Unfinished as error:
            reason = str(error)
            break
        moved.append(np.array([read(level, name, x, 0.0) for name in ("settlement", "outward")]))
        names.append(str(level))
        scale = settlement_scale(shape.case, moved[-1])
        changes = [float(np.abs(fine - coarse).max() / scale) for coarse, fine in pairwise(moved)]
        if estimate(changes) <= tolerance:
            break
    if not changes:
        raise SolverError(reason)
    refinement = list(zip(names, [math.nan, *changes], strict=True))
    return Movement(moved[-1][0], moved[-1][1], estimate(changes), refinement)


def read(level: Level, name: str, x: Any, z: Any) -> Array:
    """A field by time and then by place."""
    steps = np.column_stack([level.fields.at(name, *at) for at in np.broadcast(x, z)])
    return level.in_time(level.steps.case, steps)


def layout(shape: Geometry, times: Array, across: float, along: float) -> tuple[Mesh, Schedule]:
    """At a fineness of the mesh, and one of the steps."""
    case = shape.case.with_output(times, ())
    H, toe, ground = case.ground.H, shape.toe, _ground(shape)
    far, length = max(shape.foot, shape.treated) + _FAR * H, min(H, 2 * toe)
    corners = [shape.shoulder, toe] if _sloping(shape) else [toe]
    # Beyond the toe, movement dies out within the depth of the ground that compresses.
    layers = case.ground.layers
    shares = [x.thickness / x.soil.M for x in layers]
    soft = min(float(np.average([x.top + x.bottom for x in layers], weights=shares)), length)
    near = float(np.clip((toe - shape.shoulder) / 4, 0.05 * soft, 0.2 * soft))
    foci = {shape.treated or toe: 0.5 * length} | dict.fromkeys(corners, near)
    foci |= dict.fromkeys([toe, shape.foot], near / 2)
    radii = divide(sorted({0.0, *foci, far}), foci, math.inf, 1.3 * across)
    open_to = [low.top for high, low in pairwise(ground.blocks) if high.drained != low.drained]
    foci = dict.fromkeys([0.0, *open_to, *([H] if case.ground.drained_base else [])], 0.02 * length)
    depths = divide(sorted({H, *(block.top for block in ground.blocks)}), foci, H / 3, across)
    heights = np.zeros(1)
    if ground.fill:
        peak, berm = case.thickness.peak, case.section.berm
        levels = sorted({0.0, peak, case.thickness.final, min(berm.height, peak) if berm else 0.0})
        heights = divide(levels, {0.0: peak}, peak / 3, across)
    mesh = Mesh(replace(ground, case=case), radii, depths, heights, shape)
    return mesh, schedule(case, along, float(times.max()), per_load(ground))


def _ground(shape: Geometry) -> Continuum:
    """Each stratum is one block, or two where drains take up a part of it."""
    ground, blocks = continuum(shape.case), list[Block]()
    for stratum in unit_cell(shape.case).strata:
        soil, edge = natural(ground, stratum), shape.treated * stratum.treated
        if edge:
            kv = soil.zone.kv * (stratum.flow.soil + stratum.flow.core) * shape.case.ground.gamma_w
            blocks += [replace(soil, zone=replace(soil.zone, inner=0.0, outer=edge, kv=kv))]
        blocks += [replace(soil, zone=replace(soil.zone, inner=edge, outer=math.inf))]
    fill = section_fill(shape) if shape.sloped else None
    return replace(ground, blocks=tuple(blocks), spreads=False, fill=fill)


def _sloping(shape: Geometry) -> bool:
    return shape.toe - shape.shoulder > 2e-4 * shape.toe
