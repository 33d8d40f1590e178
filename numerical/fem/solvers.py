"""Linear solvers. Each takes the elements' matrices, and scales them on both sides."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.kernels import fronts
from numerical.fem.space import Space

Solve = Callable[[Array], Array]  # its answer is zero at the prescribed values
_LEAF = 4  # elements


class LinearSolver(Protocol):
    def __init__(self, space: Space) -> None: ...

    def factorise(self, K: Array, scale: Array) -> Solve:
        """The solver serves until the next call. If K is singular, its answers are not finite."""


class SuperLU:
    """SciPy's, with pivoting across the whole matrix."""

    def __init__(self, space: Space) -> None:
        rows, columns = np.broadcast_arrays(space.places[:, :, None], space.places[:, None])
        self.free, self.kept = space.free, (rows < space.free) & (columns < space.free)
        self.entries = rows[self.kept], columns[self.kept]

    def factorise(self, K: Array, scale: Array) -> Solve:
        from scipy.sparse import csc_array, linalg

        values = K[self.kept] * scale[self.entries[0]] * scale[self.entries[1]]
        matrix = csc_array((values, self.entries), shape=(self.free, self.free))
        try:
            factors = linalg.splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
        except RuntimeError:
            return lambda right: right * np.nan
        rest = np.zeros(len(scale) - self.free)
        return lambda right: scale * np.append(factors.solve((scale * right)[: self.free]), rest)


class Frontal:
    """Nested dissection by dense fronts (George 1973; Duff and Reid 1983).

    The elements are halved again and again. Each patch eliminates the unknowns that no element
    outside it shares, pivoting among those, and hands its Schur complement to its parent.
    """

    def __init__(self, space: Space) -> None:
        self.space, self._uses = space, np.bincount(space.places.ravel())
        self._local = np.full(space.places.shape, -1)  # each element's unknowns, within its front
        self._fronts: list[list[Any]] = []
        self._dissect(np.arange(len(space.places)), 0)
        depth, own, unknowns, upwards, members, parent = zip(*self._fronts, strict=True)
        k, n = np.array(own), np.array([len(x) for x in unknowns])
        room = np.zeros(max(depth) + 2, dtype=int)  # one front is open at each depth
        np.maximum.at(room, np.add(depth, 1), n**2)
        starts = (_starts(x) for x in (n, k * (2 * n - k), [len(x) for x in members]))
        table = np.column_stack([k, n, room.cumsum()[list(depth)], parent, *starts])
        ends = np.append(table[1:, -1], len(space.places))
        self._tree = np.column_stack([table, ends]), np.concatenate(unknowns)
        self._maps = np.concatenate(upwards), np.concatenate(members), self._local, space.places
        self._work, self._factors = np.zeros(room.sum()), np.empty((k * (2 * n - k)).sum())

    def _dissect(self, elements: Any, depth: int) -> tuple[int, Any, Any]:
        """Adds a patch's fronts. Returns the last, its open unknowns and their uses so far."""
        space, children = self.space, []
        if len(elements) > _LEAF:
            along = max((space.row[elements], space.column[elements]), key=np.ptp)
            first = along <= (along.min() + along.max() - 1) // 2
            children = [self._dissect(elements[half], depth + 1) for half in (first, ~first)]
            given, uses = (np.concatenate([child[i] for child in children]) for i in (1, 2))
        else:
            free = space.places[elements] < space.free
            given, uses = space.places[elements][free], None
        unknowns, local = np.unique(given, return_inverse=True)
        uses = np.bincount(local, uses, len(unknowns))
        stays = uses < self._uses[unknowns]
        order = np.argsort(stays, kind="stable")
        local = np.argsort(order)[local]
        for child, passed, _ in children:
            front = self._fronts[child]
            front[3][front[1] :], local = local[: len(passed)], local[len(passed) :]
            front[5] = len(self._fronts)
        if not children:
            numbers = np.full(free.shape, -1)
            numbers[free] = local
            self._local[elements] = numbers
        own, members = int((~stays).sum()), elements[: 0 if children else None]
        self._fronts.append([depth, own, unknowns[order], np.zeros_like(unknowns), members, -1])
        return len(self._fronts) - 1, unknowns[stays], uses[stays]

    def factorise(self, K: Array, scale: Array) -> Solve:
        fronts.eliminate(self._tree, self._maps, K, scale, self._work, self._factors)

        def solve(right: Array) -> Array:
            x = scale * right
            fronts.substitute(self._tree, self._factors, x)
            return scale * x

        return solve


SOLVERS: dict[str, type[LinearSolver]] = {"frontal": Frontal, "superlu": SuperLU}


def _starts(sizes: Any) -> Any:
    return np.cumsum(sizes) - sizes
