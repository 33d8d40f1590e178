"""One mesh's solution at any time and place."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from cellmodel.inputs.signals import Array
from cellmodel.results.fields import Snapshot
from numerical.fem.kernels import element
from numerical.fem.kernels.element import CORNERS, NODES, PLACES, U, X, Z, shapes
from numerical.fem.marching import Frame, Path, lagrange
from numerical.fem.mesh import Span
from numerical.fem.problem import Moment
from numerical.fem.space import Space

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / 3**0.5  # exact for a parabola times the radius


class Record:
    """In time, parabolas through the steps, never across a knot."""

    def __init__(self, path: Path) -> None:
        self.path, self.system, self.space = path, path.system, path.system.space
        self.frames = [frame for _, frames in path.stages for frame in frames]
        self._starts = np.array([start for start, _ in path.stages])
        self._ages = [np.array([frame.age for frame in frames]) for _, frames in path.stages]
        self._offsets = np.cumsum([0, *map(len, self._ages)])
        self.times = np.concatenate([t + x for t, x in zip(self._starts, self._ages, strict=True)])

    def blend(self, times: Array) -> Any:
        """(time, frame) weights. After the last step, nothing changes."""
        values, rows, columns = [], [], []
        for row, stage in enumerate(np.searchsorted(self._starts, times, side="right") - 1):
            ages = self._ages[stage]
            age = min(times[row] - self._starts[stage], ages[-1])
            first = max(int(np.searchsorted(ages, age)) - 2, 0)
            values += list(weights := lagrange(ages[first : first + 3].tolist(), float(age)))
            rows += [row] * len(weights)
            columns += list(self._offsets[stage] + first + np.arange(len(weights)))
        return sparse.csr_array((values, (rows, columns)), shape=(len(times), len(self.frames)))

    def read(self, blend: Any, quantity: Callable[[Frame], Any]) -> Array:
        """A quantity of the frames, at the times of `blend`."""
        used = np.unique(blend.indices)
        values = np.array([quantity(self.frames[i]) for i in used], dtype=float)
        found = blend[:, used] @ values.reshape(len(used), -1)
        return np.asarray(found.reshape(-1, *values.shape[1:]))

    def plastic(self, frame: Frame) -> np.ndarray:
        """What each point is doing, by its own law: see `laws.law`."""
        first = self.system.rest.material
        return self.system.each_law(lambda law, *x: law.yielding(*x), first + frame.change, first)

    def snapshot(self, time: float, stone: Any, layer: Any) -> Snapshot | None:
        """Of the elements that are there. `stone` and `layer` label each material.

        None past the last step, unless the ground had come to rest by then.
        """
        if self.path.end < math.inf and time > self.times[-1] * (1 + 1e-12):
            return None
        space, blend = self.space, self.blend(np.array([time]))
        x, change = self.read(blend, lambda f: f.x)[0], self.read(blend, lambda f: f.change)[0]
        frame, there = Frame(0.0, x, change), self.system.presence(Moment(time, time)) > 0
        there &= ~space.plane
        local, rise, initial = x[space.places], frame.rise, self.system.initial_stress
        moved = np.stack([local[:, X], local[:, Z]], axis=-1)
        linear = shapes(CORNERS, PLACES)[:, 0] @ space.nodal[CORNERS]
        arrays = {
            "stone": np.array(stone)[space.material],
            "layer": np.array(layer)[space.material],
            "nodes": space.nodes,
            "displacement": shapes(NODES, PLACES)[:, 0] @ space.nodal[NODES] @ moved,
            "pore_pressure": np.einsum("eia,ea->ei", linear, local[:, U]),
            "points": np.stack([space.x, space.z], axis=-1),
            "volume": space.weights,
            "initial_stress": initial,
            "stress": initial + rise,
            "total_stress": rise[:, :, 1] + np.einsum("eia,ea->ei", space.N[:, :, 0], local[:, U]),
            "strain": space.strain(x),
            "plastic": self.plastic(frame),
        }
        return Snapshot(time=time, **{name: values[there] for name, values in arrays.items()})


class Probes:
    """Sparse matrices that read fields, with a row for each place (x, z).

    x may be a range between two of the mesh's lines, for the mean over its plan area.
    """

    def __init__(self, space: Space, places: Sequence[tuple[Span, float]]) -> None:
        self.space, self.count = space, len(places)
        spots = [
            _across(space, x, z) if isinstance(x, tuple) else ((x,), (1.0,)) for x, z in places
        ]
        self.rows = np.repeat(np.arange(self.count), [len(x) for x, _ in spots])
        x, self.shares = (np.concatenate(part) for part in zip(*spots, strict=True))
        self.elements, self.local = space.locate(x, np.array([z for _, z in places])[self.rows])

    def outward(self) -> Any:
        return self._of_unknowns(NODES, X)

    def settlement(self) -> Any:
        return self._of_unknowns(NODES, Z)

    def pressure(self) -> Any:
        return self._of_unknowns(CORNERS, U)

    def from_points(self) -> Any:
        """Reads values held at the Gauss points, by the bilinear function through them."""
        fit = np.linalg.pinv(shapes(CORNERS, element.GAUSS)[:, 0])
        columns = self.elements[:, None] * element.POINTS + np.arange(element.POINTS)
        return self._matrix(shapes(CORNERS, self.local)[:, 0] @ fit, columns, self.space.x.size)

    def _of_unknowns(self, count: int, part: slice) -> Any:
        columns = self.space.places[self.elements, part]
        values = shapes(count, self.local)[:, :1] @ self.space.nodal[count][self.elements]
        return self._matrix(values[:, 0], columns, self.space.size)

    def _matrix(self, values: Array, columns: Any, width: int) -> Any:
        places = self.rows.repeat(columns.shape[1]), columns.ravel()
        return sparse.csr_array(
            ((values * self.shares[:, None]).ravel(), places), (self.count, width)
        )


def _across(space: Space, span: tuple[float, float], z: float) -> tuple[Array, Array]:
    """Places, and the share of the plan area that each stands for."""
    edges = space.mesh.cut(*space.rows_at(np.array([z])))[0]
    edges = edges[(edges >= span[0]) & (edges <= span[1])]
    width = np.diff(edges)[:, None]
    x = edges[:-1, None] + width * _GAUSS
    area = width * (x if space.mesh.axisymmetric else np.ones_like(x))
    return x.ravel(), area.ravel() / area.sum()
