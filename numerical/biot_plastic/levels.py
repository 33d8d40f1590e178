"""The solutions of one problem on ever finer meshes and steps. Each is found once."""

import math
import threading
from functools import cached_property, partial

from cellmodel import progress
from cellmodel.errors import Unsupported
from cellmodel.physics.continuum import Continuum
from cellmodel.physics.timescales import load_knots
from numerical.biot_plastic import cell
from numerical.fem.marching import March, Path
from numerical.fem.mesh import GROWTH
from numerical.fem.space import Space
from numerical.fem.system import System

# The error allowed in each step of the first level. Where the ground yields, shorter steps cost
# little, because each needs fewer factorisations.
_STEP_ERROR = {"linear": 4e-3, "yielding": 1.5e-3}
_WORK = 2e7  # elements × factorisations, on one level: two or three minutes
_STORED = 2.5e8  # bytes of steps kept, on one level
_MOST_LAYERS, _MOST_KNOTS = 12, 60


class Levels:
    def __init__(self, ground: Continuum, end: float) -> None:
        case = ground.case
        if len(case.soil) > _MOST_LAYERS:
            raise Unsupported(f"stepped finite elements take at most {_MOST_LAYERS} layers", "soil")
        if len(load_knots(case)) > _MOST_KNOTS:
            cause = f"stepped finite elements take at most {_MOST_KNOTS} changes of load"
            raise Unsupported(cause, case.load.key)
        self.ground, self.end = ground, end
        self._paths: list[Path] = []
        self._lock = threading.Lock()

    def path(self, level: int) -> Path | None:
        """Ask for each level in turn. None if it is past the limits; the first two never are."""
        with self._lock:
            if level == len(self._paths):
                system = System(cell.problem(self.ground, level))
                if level > 1 and not _affordable(system.space, self._paths[-1]):
                    return None
                elements = len(system.space.places)
                what = f"mesh {level + 1}, {elements:,} elements"
                self._paths.append(self._march(system, level, what, _WORK / elements))
            return self._paths[level]

    @cached_property
    def unloaded(self) -> Path:
        """The creep that would happen with no load at all, on the first mesh."""
        system = System(cell.problem(self.ground, 0, loaded=False))
        return self._march(system, 1, "creep with no load", math.inf)

    def _march(self, system: System, level: int, what: str, most: float) -> Path:
        first = _STEP_ERROR["linear" if self.ground.linear else "yielding"]
        # Around a core that yields, most of the error is the mesh's, and that falls more slowly.
        order = 2 if self.ground.case.core and not self.ground.linear else 3
        march = March(system, cell.scales(self.ground), first / GROWTH ** (order * level), most)
        return march.run(self.end, partial(progress.report, what))


def _affordable(space: Space, last: Path) -> bool:
    work = len(space.places) * 2 * last.factorisations
    stored = (8 * space.size + 24 * space.x.size) * GROWTH * last.steps
    return work <= _WORK and stored <= _STORED
