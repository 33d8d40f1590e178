"""`ogs` of the section's `coupled`: a pressure on natural ground, as one very wide cell."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np

from cellmodel.errors import SolverError, Unsupported
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import Quantity
from cellmodel.physics.continuum import continuum
from cellmodel.physics.defaults import real_ground
from cellmodel.physics.section import Geometry
from cellmodel.results.accuracy import settlement_scale
from numerical.ogs import scope
from numerical.ogs.mesh import Mesh, divide
from numerical.ogs.project import Project
from numerical.ogs.reading import Level
from numerical.ogs.refinement import GROWTH, MOST_VALUES, Unfinished, estimate, run_level
from numerical.ogs.schedule import Schedule, schedule

_FAR = 8.0  # depths of ground, beyond the load


class Movement(NamedTuple):
    """Of the surface, in m, by time and offset."""

    settlement: Array
    outward: Array
    error: float
    refinement: list[tuple[str, float]]  # each mesh, and the change from the one before it


class SectionProject(Project):
    def _supports(self) -> list[dict[str, Any]]:
        (r, z), shape = self.mesh.nodes, Geometry(self.case)
        base, side = z == self.cell.H, shape.toe - shape.shoulder
        share = self._value(f"min(1,({shape.toe!r}-x)/{side!r})" if _sloping(shape) else 1.0)
        pressed = {"mesh": self._part(self.mesh.edges(0.0, 0.0, shape.toe)), "type": "Neumann"}
        load = self._curve(self.clock, -self.steps.loads[:, 0], share)
        held = [self._zero((r == 0) | (r == r.max()) | base, 0), self._zero(base, 1)]
        return [*held, {**pressed, "component": 1, "parameter": load}]


def require(shape: Geometry) -> None:
    """Refuses what OpenGeoSys has no law or boundary for."""
    case = shape.case
    for key, cause in _objections(shape):
        raise Unsupported(cause, key)
    scope.within_reach(case)
    scope.known_materials(case)
    scope.installed(case)


def _objections(shape: Geometry) -> Iterator[tuple[str, str]]:
    case = shape.case
    if case.core:
        yield "column" if case.column else "drain", "OpenGeoSys has no ground with a sink"
    if shape.sloped:
        yield "load.fill", "it builds no fill in a section"
    for i, soil in enumerate(case.soil, 1):
        if soil.nonlinear or soil.su or soil.strength_ratio:
            yield f"soil[{i}]", "OpenGeoSys has no clay whose cohesion follows su"
    if case.load.submerge:
        yield "load.submerge", "its buoyancy has no limit"
    if case.given.biot.top == "rigid":
        yield "biot.top", "it has no raft in a section"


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
    H, toe = shape.case.ground.H, shape.toe
    far, length = toe + _FAR * H, min(H, 2 * toe)
    cell = {"radius": Quantity(far, "length"), "base": shape.case.cell.base}
    cell |= {"geometry": "axisymmetric" if shape.round else "plane-strain"}
    case = shape.case.replace({"cell": cell | {"top": shape.case.cell.top}})
    case = case.assuming(list(real_ground(case))).with_output(times, ())
    ground = replace(continuum(case), spreads=False)
    corners = [shape.shoulder, toe] if _sloping(shape) else [toe]
    near = float(np.clip(toe - shape.shoulder, 0.08 * length, 0.5 * length))
    radii = divide(sorted({0.0, *corners, far}), dict.fromkeys(corners, near), math.inf, across)
    outlets = [low.top for high, low in pairwise(ground.blocks) if high.drained != low.drained]
    foci = dict.fromkeys([0.0, *outlets, *([H] if case.ground.drained_base else [])], 0.02 * length)
    depths = divide(sorted({H, *(block.top for block in ground.blocks)}), foci, H / 3, across)
    return Mesh(ground, radii, depths), schedule(case, along)


def _sloping(shape: Geometry) -> bool:
    return shape.toe - shape.shoulder > 2e-4 * shape.toe
