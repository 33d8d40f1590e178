"""Columns and the soil round them at one point, as a composite cylinder (Hashin and Rosen 1964).

Both have the vertical strain. With m the mean horizontal strain, the column has m − e and the soil
m + A e/(1 − A), where the bulge e keeps the wall in equilibrium. The bulge also shears the soil in
plan, as 1/r²: two rings, parted at r² = ab, carry the root mean square of that, in opposite senses.

The soil alone resists shear across the columns, since it can flow round them. So the strength is
the soil's on level planes, and the mean by area at 45° (Jellali, Bouassida and de Buhan 2005).

The column's water is at the pressure of its drain, and its change of volume goes straight there.
So does mv × the variance of the pressure's shape × its mean's change, which is what the soil by the
wall gives up at once (Galerkin's method, with the steady shape).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.laws.law import RADIAL, Start, Vented

_OPEN, _GRIP, _LOCKED, _SWELL, _LAG, _DROP, _PARTS = range(4, 11)  # places in the state
_CLOSE = 3e-4  # of the stress: an imbalance at the wall that a linear correction removes
_ITERATIONS = 25
_ONES = np.array([1.0, 1, 1, 0])


class _Part(NamedTuple):
    """`takes` turns (strain, e) into its strain; `gives` turns its stress into their forces."""

    law: Any
    place: slice
    takes: Array
    gives: Array


@dataclass(frozen=True, eq=False)
class Composite(Vented):
    """`A` is the columns' share of the area, and `softness` the soil's shear modulus over theirs.

    shares: at x and z, that of u − u_drain which is lost before the water is in the column, and
        that of its elastic stiffness which the column shows.
    variance: of the pore pressure over the soil, for a unit mean above the column's.
    K0: the column's first horizontal stress, over the vertical.
    sleeve: its hoop stiffness and its strength, each over the column's radius.
    """

    soil: Any
    stone: Any
    A: float
    softness: float
    shares: Callable[[Array, Array], Any]
    variance: float = 0.0
    K0: float = 1.0
    sleeve: tuple[float, float] = (0.0, math.inf)
    bulges: bool = True

    @cached_property
    def internal(self) -> tuple[str, ...]:  # type: ignore[override]
        parts = range(self._parts[-1].place.stop - _PARTS)
        own = "opening", "grip", "locked", "swell", "lag", "drop"
        return (*own, *(f"part_{i}" for i in parts))

    @cached_property
    def _parts(self) -> list[_Part]:
        """The inner ring, the outer ring and the column."""
        A, root = self.A, math.sqrt(self.A)
        shared = np.array([[0.5, 0, 0.5, 0], [0, 1, 0, 0], [0.5, 0, 0.5, 0], [0, 0, 0, 0]])
        across, parts, first = np.eye(4) - shared, [], _PARTS
        gathered = 1 / (1 - A + A * min(self.softness, 1.0))
        for area, twist in ((root - A, A**0.25), (1 - root, -(A**0.75))):
            bulge = (A * RADIAL + twist * np.array([1, 0, -1, 0])) / (1 - A)
            takes = np.column_stack([shared + gathered * across, bulge])
            gives = area * np.vstack([shared + across / (1 - A), bulge])
            place = slice(first, first := first + 4 + len(self.soil.internal))
            parts.append(_Part(self.soil, place, takes, gives))
        takes = np.column_stack([shared, -RADIAL])
        place = slice(first, first + 4 + len(self.stone.internal))
        return [*parts, _Part(self.stone, place, takes, A * takes.T)]

    def initial(self, start: Start) -> Any:
        state, vertical = np.zeros((len(start.x), self._parts[-1].place.stop)), start.stress[:, 1]
        state[:, _OPEN], state[:, _GRIP] = self.shares(start.x, start.z)
        state[:, _LOCKED] = self.K0 * vertical - start.stress[:, 0]
        stresses = start.stress, start.stress, np.outer(vertical, [self.K0, 1, self.K0, 0])
        for part, stress in zip(self._parts, stresses, strict=True):
            own = state[:, part.place]
            own[:, :4], own[:, 4:] = stress, part.law.initial(start._replace(stress=stress))
        return state[:, 4:]

    def vent(
        self, state: Array, strain: Array, excess: Array, dt: float, failing: Any
    ) -> tuple[Array, Array]:
        A, count, column = self.A, len(state), self._parts[-1]
        opening, lagged = state[:, _OPEN], state[:, _LAG].copy()
        moves = np.column_stack([strain, np.zeros(count)])
        if self.bulges:  # as if the stone were elastic
            moves[:, 4] = strain @ [0.5, 0.3, 0.5, 0]
        start, force, D = state.copy(), np.empty((count, 5)), np.empty((count, 5, 5))
        close = _CLOSE * 2 * A * (np.abs(start[:, self._parts[1].place.start + 1]) + 1)
        low, high = np.full(count, -np.inf), np.full(count, np.inf)
        rows: Any = slice(None)
        for left in range(_ITERATIONS, 0, -1):
            found = self._trial(start[rows], moves[rows], (opening * excess)[rows], dt)
            state[rows], force[rows], D[rows], failing[rows] = found
            rows = np.flatnonzero(np.abs(force[:, 4]) > close)
            if not (rows.size and self.bulges and left > 1):
                break
            e, miss = moves[rows, 4], force[rows, 4]
            low[rows], high[rows] = np.where(miss < 0, [e, high[rows]], [low[rows], e])
            e = e - (miss / np.maximum(D[rows, 4, 4], close[rows])).clip(-0.02, 0.02)
            inside = (e > low[rows]) & (e < high[rows])
            moves[rows, 4] = np.where(inside, e, (low[rows] + high[rows]) / 2)

        # The bulge is condensed out. The pressure pushes on the very strain that is vented.
        give = self.bulges / np.maximum(D[:, 4, 4], 100 * close)
        state[:, _LAG] = lag = -give * force[:, 4].clip(-close, close)
        state[:, :4] = force[:, :4] + D[:, :4, 4] * lag[:, None]
        vents = np.outer(opening, column.gives @ _ONES)
        pushed, follows = np.empty((2, count, 5))
        pushed[:, :4], pushed[:, 4] = D[:, :4, 4], vents[:, 4]
        follows[:, :4], follows[:, 4] = D[:, 4, :4], -vents[:, 4]
        D[:, :4, 4], D[:, 4, :4], D[:, 4, 4] = -vents[:, :4], vents[:, :4], 0.0
        D -= (pushed * give[:, None])[:, :, None] * follows[:, None]
        moves[:, 4] += lag - lagged
        skin, state[:, _DROP] = self._skin(start) * opening, opening * excess
        D[:, 4, 4] += skin * opening
        return np.einsum("na,na->n", vents, moves) + skin * (opening * excess - start[:, _DROP]), D

    def _skin(self, state: Array) -> Array:
        """What the soil by the wall gives up for a further unit of pressure.

        It already carries the whole drop, under which clay has stiffened and its k has fallen.
        It is squeezed sideways, away from its cap, so half of its plastic strain counts.
        """
        plastic, vertical = self.compressibility(state), self._outer(state)[:, 1].clip(1e-3)
        stiffer = 1 + (plastic > 0) * np.abs(state[:, _DROP]) / vertical
        compliance = plastic / 2 + 1 / (self.moduli(state) @ [1, 4 / 3])
        return np.asarray((1 - self.A) * self.variance * compliance / stiffer**2)

    def _trial(self, start: Array, moves: Array, drop: Array, dt: float) -> tuple[Array, ...]:
        """The state, the forces on (strain, e), their derivative, and where any part fails."""
        count, state, column = len(start), start.copy(), self._parts[-1]
        force, D, failing = np.zeros((count, 5)), np.zeros((count, 25)), np.zeros(count, bool)
        for part, spread in zip(self._parts, self._spreads, strict=True):
            own, tangent = start[:, part.place].copy(), np.empty((count, 4, 4))
            share = start[:, _GRIP, None] if part is column else 1.0
            part.law.respond(
                own, share * moves @ part.takes.T, dt, tangent, fails := failing.copy()
            )
            state[:, part.place], failing = own, failing | fails
            force += own[:, :4] @ part.gives.T
            D += share * tangent.reshape(count, 16) @ spread
        state[:, _SWELL] -= moves @ column.takes[0]
        hoop, around = state[:, _LOCKED], column.gives @ RADIAL
        if stiffness := self.sleeve[0]:
            pull = stiffness * state[:, _SWELL]
            hoop = hoop + pull.clip(0.0, self.sleeve[1])
            taut = stiffness * ((pull >= 0) & (pull < self.sleeve[1]))
            D += np.outer(taut, np.outer(around, column.takes[0]))
        force -= np.outer(hoop, around) + np.outer(drop, column.gives @ _ONES)
        return state, force, D.reshape(count, 5, 5), failing

    @cached_property
    def _spreads(self) -> list[Any]:
        """What turns each part's tangent into the whole's, both flattened."""
        return [np.kron(part.gives.T, part.takes) for part in self._parts]

    def _outer(self, state: Array) -> Array:
        return np.ascontiguousarray(state[:, self._parts[1].place])

    def moduli(self, state: Array) -> Array:
        return np.asarray(self.soil.moduli(self._outer(state)))

    def compressibility(self, state: Array) -> Array:
        return np.asarray(self.soil.compressibility(self._outer(state)))

    def yielding(self, state: Array, first: Array) -> Any:
        """Of most of the soil: stone yields under any working load."""
        return self.soil.yielding(self._outer(state), self._outer(first))
