"""Elements of `Composite` ground, with the unknowns of its cells after the usual ones.

Each point has its own bulges. A slide is a parabola down each element's two lines of points, and
runs on through the elements below as far as they have cells.
"""

from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.kernels.element import GAUSS, MOVES, POINTS, UNKNOWNS, U, Z
from numerical.fem.laws import composite
from numerical.fem.laws.composite import DRAWN, EXCESS, RINGS, SLIDES, Composite, Response
from numerical.fem.problem import Moment

_BULGES = POINTS * RINGS
_HEADS = UNKNOWNS + _BULGES + SLIDES * np.arange(2)  # the slip at the top of each line


def keys(laws: list[Any], row: Any, column: Any) -> Any:
    """Names each element's further unknowns from 0, and those that are held at zero as −1."""
    if not (own := np.array([isinstance(law, Composite) for law in laws])).any():
        return np.empty((len(laws), 0), int)
    held = np.array([law.held if isinstance(law, Composite) else RINGS for law in laws])
    bulges = np.arange(len(laws) * _BULGES).reshape(-1, POINTS, RINGS)
    bulges = np.where(np.arange(RINGS) < held[:, None, None], -1, bulges)
    grid = 2 * row.max() + 3, column.max() + 1, 2, SLIDES
    slides = bulges.size + np.arange(np.prod(grid)).reshape(grid)
    slides[2 * row[own].max() + 2] = -1
    if any(law.head for law in laws if isinstance(law, Composite)):
        slides[2 * row[own].min(), :, :, 1:] = -1  # what lies on the soil keeps it level
    slides = slides[2 * row[:, None] + np.arange(3), column[:, None]]
    found = np.hstack([bulges.reshape(len(laws), -1), slides.reshape(len(laws), -1)])
    return np.where(own[:, None], found, -1)


class Cells:
    """The elements of one law."""

    def __init__(self, space: Any, law: Composite, rows: slice) -> None:
        self.law, self.rows, self.size = law, rows, space.size
        self.places, self.drains = space.places[rows], space.drains[rows]
        self.weights, top = space.weights[rows], space.nodes[rows, 0, 1]
        height, s = space.nodes[rows, 3, 1] - top, GAUSS[:, 1:]
        values = np.hstack([(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)])
        slopes, lines = np.hstack([4 * s - 3, 4 - 8 * s, 4 * s - 1]), np.tile(np.eye(2), (2, 1))
        value, slope = (
            np.einsum("in,il,fg->ifnlg", x, lines, np.eye(SLIDES)).reshape(POINTS, SLIDES, -1)
            for x in (values, slopes)
        )
        self.B = B = np.zeros((len(top), POINTS, composite.MEASURES, self.places.shape[1]))
        B[:, :, :4, :MOVES], B[:, :, EXCESS, U] = space.B[rows], space.N[rows, :, 0]
        B[:, :, composite.BULGES, UNKNOWNS : _HEADS[0]] = np.eye(_BULGES).reshape(POINTS, RINGS, -1)
        B[:, :, composite.SLOPES, _HEADS[0] :] = slope / height[:, None, None, None]
        B[:, :, composite.SLID, _HEADS[0] :] = value
        self._stacked = B.reshape(len(B), -1, B.shape[3])
        self._heads = np.flatnonzero((top == 0) & bool(law.head))
        self._x, self._values = (x[rows][self._heads, :2] for x in (space.x, space.values))
        self._plan = 2 * (self.weights / height[:, None])[self._heads, :2]
        self._arch: tuple[Moment, Any] | None = None

    def measures(self, x: Array) -> Array:
        found = (self._stacked @ x[self.places][:, :, None]).reshape(*self.B.shape[:3])
        found[:, :, EXCESS] -= x[self.drains, None]
        return np.asarray(found.reshape(-1, composite.MEASURES))

    def react(
        self, state: Array, x: Array, start: Array, now: Moment, dt: float, failing: Any, out: Array
    ) -> tuple[Response, Array]:
        """Adds all forces but the stress's to `out`. Returns them, and the heads' stiffness."""
        measures = self.measures(x), self.measures(x - start)
        found = self.law.react(state.reshape(-1, state.shape[2]), *measures, dt, failing)
        force = found.force.reshape(*self.B.shape[:3]) * self.weights[:, :, None]
        force[:, :, :4] = 0.0
        local = (force.reshape(len(force), 1, -1) @ self._stacked)[:, 0]
        stiff = 0 * self._plan
        if self.law.head and self._heads.size:
            if not self._arch or self._arch[0] != now:
                settled = np.einsum("eia,ea->ei", self._values, start[self.places[self._heads, Z]])
                self._arch = now, self.law.head(now, self._x, settled)
            stiffness, least, most, plastic = self._arch[1]
            slid = (x - plastic * start)[self.places[self._heads[:, None], _HEADS]]
            drawn = plastic * state[self._heads, :2, DRAWN] + stiffness * slid
            state[self._heads, :2, DRAWN] = drawn.clip(least, most)
            local[self._heads[:, None], _HEADS] += self._plan * drawn.clip(least, most)
            stiff = self._plan * stiffness * ((drawn >= least) & (drawn < most))
        out += np.bincount(self.places.ravel(), local.ravel(), self.size)
        return found, stiff

    def jacobian(self, found: tuple[Response, Array], added: Array, K: Array) -> None:
        """Adds their derivative to their elements' K, with `added` as in `assembly.jacobian`."""
        D = self.law.derivative(found[0], added.reshape(-1, 2)) * self.weights.reshape(-1, 1, 1)
        DB = D @ self.B.reshape(len(D), -1, K.shape[1])
        K += self._stacked.transpose(0, 2, 1) @ DB.reshape(self._stacked.shape)
        K[self._heads[:, None], _HEADS, _HEADS] += found[1]

    def diagonal(self, found: tuple[Response, Array], moduli: Array) -> Array:
        """For each unknown, roughly the size of its elastic derivative."""
        sizes = self.law.diagonal(found[0], moduli.reshape(-1, 2)).reshape(*self.B.shape[:3])
        local = np.einsum("ei,eic,eica->ea", self.weights, sizes, self.B**2)
        local[self._heads[:, None], _HEADS] += found[1]
        return np.asarray(np.bincount(self.places.ravel(), local.ravel(), self.size), float)

    def foreseen(self, found: tuple[Response, Array], move: Array) -> Array:
        """The change of stress that the derivative gives."""
        D = self.law.derivative(found[0], np.zeros((self.weights.size, 2)))
        return np.asarray((D[:, :4] @ self.measures(move)[:, :, None]).reshape(-1, POINTS, 4))
