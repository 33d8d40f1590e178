"""One mesh's section at any time and place, and how it failed if it did."""

from typing import Any, NamedTuple

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.results.fields import Snapshot
from numerical.coupled_section.problem import Section
from numerical.fem.kernels.element import NODES, X, Z
from numerical.fem.laws.law import FAILING
from numerical.fem.marching import Path
from numerical.fem.record import Probes, Record

_MOVING = 0.2  # of the fastest movement: what counts as part of a mechanism
_SUDDEN = 0.03  # of the time so far: the most that the last tenth of a failure's movement takes
_PLASTIC = 20  # the fewest failing points in ground that has given way


class Mechanism(NamedTuple):
    """What moved outward in the last steps: how deep, how far out, and where it moved most."""

    depth: float  # 0 if it is the fill alone
    exit: float
    fastest: float  # a depth
    squeezes: bool  # whether the ground there leaves the surface behind


class Reading(Record):
    """A path that stalled ends in the last state that it reached."""

    def __init__(self, case: Case, section: Section, path: Path) -> None:
        if path.stall and path.last:
            path.stages.append((path.stall.moment.time, [path.last._replace(age=0.0)]))
        super().__init__(path)
        self.case, self.section, self.stall = case, section, path.stall
        self.unknowns = np.array([frame.x for frame in self.frames])

    def __str__(self) -> str:
        return f"{len(self.space.places):,} elements, {self.path.steps:,} steps"

    @property
    def reached(self) -> float:
        return float(self.times[-1])

    def at(self, times: Array, x: Any, z: Any = 0.0) -> Array:
        """Settlement, outward movement and excess pore pressure, each by time and then by place."""
        x, z = np.broadcast_arrays(np.minimum(np.abs(x), self.space.mesh.x.max()), z)
        probes = Probes(self.space, list(zip(x.ravel().tolist(), z.ravel().tolist(), strict=True)))
        blend, readers = self.blend(times), (probes.settlement, probes.outward, probes.pressure)
        return np.array([blend @ (read() @ self.unknowns.T).T for read in readers])

    def fields(self, time: float) -> Snapshot:
        found = self.snapshot(min(time, self.reached), self.section.stone, self.section.layer)
        assert found
        return found

    def forget_stresses(self) -> None:
        """They are most of its memory, and only the finest mesh is drawn."""
        self.frames = [frame._replace(change=np.empty(0)) for frame in self.frames]
        self.path.stages.clear()

    @property
    def gave_way(self) -> bool:
        """Whether it stalled because the ground failed, and not only the iteration."""
        if not self.stall or self.stall.cause == "runaway":
            return bool(self.stall)
        failing = (self.plastic(self.frames[-1]) == FAILING) & ~self.space.placed[:, None]
        if self.stall.moment.jump < 1:  # no steps are kept within a jump
            return bool(failing.sum() >= _PLASTIC)
        taken = self.reached - self.times[max(self._last_tenth() - 1, 0)]
        return bool(
            failing.sum() >= _PLASTIC and taken < _SUDDEN * (self.reached - self.case.onset)
        )

    def _last_tenth(self) -> int:
        """Where the last tenth of the sideways movement begins, counting the state of rest."""
        states = np.vstack([self.system.rest.x, self.unknowns])
        gone = np.abs((states[-1] - states)[:, self.space.places[:, X]]).max(axis=(1, 2))
        return int(np.flatnonzero(gone >= 0.1 * gone[0])[-1])

    def mechanism(self) -> Mechanism:
        """From the last tenth of the greatest movement."""
        space, states = self.space, np.vstack([self.system.rest.x, self.unknowns])
        change = (states[-1] - states[self._last_tenth()])[space.places]
        there = self.system.presence(self.stall.moment) > 0 if self.stall else ~space.placed
        outward, down = change[there][:, X], change[there][:, Z]
        x, z = np.moveaxis(space.nodes[there, :NODES], -1, 0)
        moving = np.hypot(outward, down) >= _MOVING * np.hypot(outward, down).max()
        return Mechanism(
            max(float(z[moving].max()), 0.0),
            float(x[moving].max()),
            float(z.flat[outward.argmax()]),
            bool(outward.max() > 2 * outward[z <= 0].max()),
        )
