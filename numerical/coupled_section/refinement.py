"""Refines mesh and steps together until the surface's movement is within the tolerance."""

from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError
from cellmodel.inputs.signals import Array
from cellmodel.physics.continuum import continuum
from cellmodel.physics.section import Geometry
from cellmodel.results.accuracy import settlement_scale
from cellmodel.wording import worded
from numerical.coupled_section import problem
from numerical.coupled_section.reading import Reading
from numerical.fem.marching import March, estimate
from numerical.fem.mesh import GROWTH
from numerical.fem.system import System

_STEP_ERROR = 1e-3  # allowed in each step of the first level
_WORK = 2.5e6  # elements × factorisations, on one level: a minute or two
_STUCK = (
    "the coupled section's iteration stopped on {time:day}, though no mechanism of failure had "
    "formed; the model cells and the factor of safety do not need it"
)
_STORED = 4e8  # bytes of steps kept, on one level


@dataclass(frozen=True)
class Solution:
    """`meshes` all reached the end, or else all failed. `stopped` is a finer one that did not."""

    meshes: list[Reading]
    stopped: Reading | None = None

    @property
    def finest(self) -> Reading:
        return self.meshes[-1]

    def changes(self, times: Array, x: Array) -> list[float]:
        """From each mesh to the next, over the greatest movement, while they all stand."""
        reached = min(mesh.reached for mesh in self.meshes)
        times = times[times < reached] if self.finest.stall else times
        if not times.size:
            return [0.0]
        moved = [mesh.at(times, x)[:2] for mesh in self.meshes]
        scale = settlement_scale(self.finest.case, moved[-1])
        return [float(np.abs(fine - coarse).max() / scale) for coarse, fine in pairwise(moved)]

    def error(self, times: Array, x: Array) -> float:
        return estimate(self.changes(times, x))


def solve(shape: Geometry, tolerance: float, times: Array, x: Array) -> Solution:
    """To the last of the times. The ground fails if it does so on two meshes."""
    ground, standing, fallen = continuum(shape.case), list[Reading](), list[Reading]()
    latest: Reading | None = None
    for level in count():
        section = problem.section(ground, shape, level)
        system = System(section.problem)
        elements = len(system.space.places)
        if latest and max(len(standing), len(fallen)) > 1 and not _affordable(system, latest):
            break
        scales = problem.scales(ground, shape, section.problem.linear)
        march = March(system, scales, _STEP_ERROR / GROWTH ** (3 * level), _WORK / elements)
        told = partial(progress.report, f"the section on mesh {level + 1}, {elements:,} elements")
        latest = Reading(shape.case, section, march.run(float(times.max()), told))
        if latest.stall and len(standing) > 1:
            return Solution(standing, latest)
        (fallen if latest.stall else standing).append(latest)
        if len(fallen) > 1:
            if not any(mesh.gave_way for mesh in fallen):
                raise SolverError(worded(_STUCK, time=latest.reached))
            return Solution(fallen)
        for coarser in standing[:-1]:
            coarser.forget_stresses()
        if Solution(standing or fallen).error(times, x) <= tolerance and len(standing) > 1:
            break
    return Solution(standing)


def _affordable(system: System, last: Reading) -> bool:
    work = len(system.space.places) * GROWTH * last.path.factorisations
    stored = (16 * system.space.size + 4 * system.rest.material.size) * GROWTH * last.path.steps
    return bool(work <= _WORK and stored <= _STORED)
