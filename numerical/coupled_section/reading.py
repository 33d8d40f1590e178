"""One mesh's section at any time and place."""

from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.results.fields import Snapshot
from numerical.coupled_section.problem import Section
from numerical.fem.marching import Path
from numerical.fem.record import Probes, Record


class Reading(Record):
    def __init__(self, section: Section, path: Path) -> None:
        super().__init__(path)
        self.section, self.stall = section, path.stall
        self.unknowns = np.array([frame.x for frame in self.frames])

    def __str__(self) -> str:
        return f"{len(self.space.places):,} elements, {self.path.steps:,} steps"

    @property
    def reached(self) -> float:
        """The time of its last step."""
        return float(self.times[-1]) if self.frames else 0.0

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
