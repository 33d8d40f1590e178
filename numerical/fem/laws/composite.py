"""Columns and the soil round them at one point: the unit cell, as a core in a few rings of soil.

Beside the ground's strain, the cell has modes of its own, whose mean strain is zero:

- the wall and each face between rings moves outward, as in Lamé's ring (Hashin and Rosen 1964);
- the soil settles past the core, in Alamgir's (1996) shape and by slips in the two inner rings: the
  first soon drains, and the second may then be weaker. These slides vary with depth, so they shear
  the rings and shift the vertical strain from one part to another.

Each ring has two halves, which take the shear of those modes in opposite senses. Those of the first
take the ground's distortion so instead, since a slip needs the wall's own normal stress. Virtual
work gives the forces. The soil alone resists shear across the columns, as it can flow round them.
So the strength is the soil's on level planes, and the mean by area at 45° (Jellali, Bouassida and
de Buhan 2005).

Water passes from ring to ring, into the core and on to its drain, through resistances ρ in a row.
With f the share of the soil beyond each, and Y the water that crosses it over and above f X:

    X Σ f² ρ = (u − u_drain) Δt − Σ f ρ Y        X leaves by the drain
    p = ρ (Y + f X)/Δt                           the drop in pressure, which pushes on Y
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.laws.law import AXIAL, RADIAL, Law, Start

RINGS, SLIDES = 4, 3
# A point's measures: the strain, u − u_drain, the bulges, and each slide's slope and size.
EXCESS, BULGES = 4, slice(5, 5 + RINGS)
SLOPES, SLID = slice(BULGES.stop, BULGES.stop + SLIDES), slice(BULGES.stop + SLIDES, None)
MEASURES = SLOPES.stop + SLIDES
DRAWN, _LOCKED, _LEAST, _PATHS = 4, 5, 6, slice(7, 8 + RINGS)  # places in the state
_INSTANT = 1e-5  # of the rings' time to drain: the least that a step counts as taking
_ONES, _TWIST = np.array([[1.0, 1, 1, 0], [1, 0, -1, 0]])
_UNIT_MODULI = np.array([np.outer(_ONES, _ONES), np.diag(1 + _ONES) - np.outer(_ONES, _ONES) / 1.5])


class Response(NamedTuple):
    """The forces on the measures, and what their derivative is made of."""

    force: Array
    tangents: Array  # by point and part
    resistances: Array
    sleeve: Array  # its stiffness
    dt: Array  # a column


def ring_radii(a: float, b: float) -> Array:
    """From the wall outward. They are thin by the wall, where the soil drains and slips first."""
    return a * (b / a) ** (np.linspace(0, 1, RINGS + 1) ** 2)


@dataclass(frozen=True, eq=False)
class Composite(Law):
    """`radii` are `ring_radii`, and `softness` is the soil's shear modulus over the core's.

    resistances: at x and z, from the drain to the core and then to each ring, before loading.
    softening: 1/ck and the power of 1 − εv in the rings' k, as in `Flow`.
    K0: the core's first horizontal stress, over the vertical.
    sleeve: its hoop stiffness and its strength, each over the column's radius.
    held: how many faces, from the wall outward, cannot bulge.
    remoulded: the soil's law with another start, for the first ring.
    head: at a `Moment`, for each x and its settlement: the stiffness with which what lies on the
        ground resists the slip, the least and the most load that it hands to the core, and whether
        a slip at those limits is plastic, or a gap that must close again.
    """

    soil: Law
    core: Law
    radii: Array
    softness: float
    resistances: Callable[[Array, Array], Any]
    softening: tuple[float, int] = (0.0, 0)
    K0: float = 1.0
    sleeve: tuple[float, float] = (0.0, math.inf)
    held: int = 0
    smooth: bool = False  # whether the wall has no friction
    remoulded: Law | None = None
    head: Callable[[Any, Array, Array], Any] | None = None

    @cached_property
    def internal(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(f"cell_{i}" for i in range(4, self._rings.stop))

    @cached_property
    def _core(self) -> slice:
        return slice(_PATHS.stop, _PATHS.stop + 4 + len(self.core.internal))

    @cached_property
    def _rings(self) -> slice:
        return slice(self._core.stop, self._core.stop + 2 * RINGS * (4 + len(self.soil.internal)))

    @cached_property
    def _areas(self) -> Array:
        """Of the core and the rings."""
        return np.diff(self.radii**2, prepend=0.0) / self.radii[-1] ** 2

    @cached_property
    def _strains(self) -> tuple[Array, Array]:
        """What turns the measures into each part's strain, and its stress into their forces."""
        r, areas, A = self.radii / self.radii[-1], self._areas, self._areas[0]
        faces = np.eye(RINGS + 1, RINGS)
        squeeze = -np.diff(r[:, None] ** 2 * faces, axis=0, prepend=0.0) / areas[:, None]
        twist = -np.diff(faces, axis=0) * (r[1:] * r[:-1] / areas[1:])[:, None]
        shape = np.log(r / r[0]) - (r**2 - A) / 2
        slips = np.eye(RINGS, SLIDES - 1)
        offsets = np.column_stack([slips.cumsum(axis=0), (shape[1:] + shape[:-1]) / 2])
        offsets, mean = np.vstack([np.zeros(SLIDES), offsets]), areas[1:] @ offsets
        on_face = (2 * r[:-1] / areas[1:])[:, None]  # a slip's stress acts on its ring's inner face
        shear = np.column_stack([slips * on_face, np.diff(shape) / np.diff(r)])
        shear *= (1 - A) / mean / self.radii[-1]
        shear[0, 0] *= not self.smooth

        even, odd = np.zeros((2, RINGS + 1, 4, MEASURES))
        even[:, :, :4] = shared = np.outer(RADIAL, RADIAL) / 2 + np.outer(AXIAL, AXIAL)
        even[:, :, BULGES] = RADIAL[:, None] * squeeze[:, None]
        even[:, 1, SLOPES] = (1 - A) * (1 - offsets / mean)
        odd[1:, :, BULGES], odd[1:, 3, SLID] = _TWIST[:, None] * twist[:, None], shear
        turned = 1 - 2 * slips[:, :1, None]
        takes = np.concatenate([even[:1], (even + odd)[1:], even[1:] - turned * odd[1:]])
        gives = takes.copy()
        across = np.concatenate([abs(turned), turned]) * (np.eye(4) - shared)
        takes[1:, :, :4] += across / (1 - A + A * min(self.softness, 1.0))
        gives[1:, :, :4] += across / (1 - A)
        return takes, gives * np.concatenate([[A], areas[1:] / 2, areas[1:] / 2])[:, None, None]

    @cached_property
    def _water(self) -> tuple[Array, Array, Array]:
        """The volume strain of the core and the rings, for each measure; and f and Y."""
        volumes = _ONES @ self._strains[0][: RINGS + 1]
        beyond = np.cumsum((self._areas[:, None] * volumes)[::-1], axis=0)[::-1]
        f = np.minimum(np.cumsum(self._areas[::-1])[::-1] / (1 - self._areas[0]), 1.0)
        return volumes, f, beyond - np.outer(f, beyond[0])

    def initial(self, start: Start) -> Any:
        state, vertical = np.zeros((len(start.x), self._rings.stop)), start.stress[:, 1]
        state[:, _LOCKED] = self.K0 * vertical - start.stress[:, 0]
        state[:, _PATHS] = self.resistances(start.x, start.z)
        in_core = np.outer(vertical, [self.K0, 1, self.K0, 0])
        half = [self.remoulded or self.soil, *[self.soil] * (RINGS - 1)]
        parts = [(self.core, in_core), *((law, start.stress) for law in half * 2)]
        first = self._core.start
        for law, stress in parts:
            own = state[:, first : (first := first + 4 + len(law.internal))]
            own[:, :4], own[:, 4:] = stress, law.initial(start._replace(stress=stress))
        modulus = self.moduli(state) @ [1, 4 / 3]
        state[:, _LEAST] = _INSTANT * (1 + state[:, _PATHS][:, 1:].sum(axis=1) / modulus)
        return state[:, 4:]

    def react(self, state: Array, now: Array, change: Array, dt: float, failing: Any) -> Response:
        """As `respond`, for measures that are `now` after a `change`. X is a negative force."""
        count, (takes, gives), (volumes, f, Y) = len(state), self._strains, self._water
        stresses, tangents, failing[:] = [], [], False
        groups = (self._core, self.core, takes[:1]), (self._rings, self.soil, takes[1:])
        for place, law, parts in groups:
            own = state[:, place].copy().reshape(count * len(parts), -1)
            strain = (change @ parts.reshape(-1, MEASURES).T).reshape(-1, 4)
            tangent, fails = np.empty((len(own), 4, 4)), np.zeros(len(own), bool)
            law.respond(own, strain, dt, tangent, fails)
            state[:, place] = own.reshape(count, -1)
            stresses.append(own[:, :4].reshape(count, -1))
            tangents.append(tangent.reshape(count, -1, 4, 4))
            failing |= fails.reshape(count, -1).any(axis=1)
        force = np.hstack(stresses) @ gives.reshape(-1, MEASURES)

        pull = -self.sleeve[0] * now @ takes[0, 0]
        force -= np.outer(state[:, _LOCKED] + pull.clip(0.0, self.sleeve[1]), RADIAL @ gives[0])
        taut = self.sleeve[0] * ((pull >= 0) & (pull < self.sleeve[1]))

        volume, resistances = (now @ volumes.T).clip(-0.5, 0.95), state[:, _PATHS].copy()
        tighter = np.exp(self.softening[0] * volume) / (1 - volume) ** self.softening[1]
        resistances[:, 1] *= tighter[:, 1]
        resistances[:, 2:] *= np.sqrt(tighter[:, 2:] * tighter[:, 1:-1])
        if self.core is self.soil:
            resistances[:, 0] *= tighter[:, 0]
        passed, span = change @ Y.T, np.maximum(dt, state[:, _LEAST, None])
        vented = (now[:, EXCESS] * span[:, 0] - (resistances * passed) @ f) / (resistances @ f**2)
        force += (resistances * (passed + np.outer(vented, f)) / span) @ Y
        state[:, :4], force[:, EXCESS] = force[:, :4], -vented
        return Response(force, np.hstack(tangents), resistances, taut, span)

    def derivative(self, found: Response, added: Array) -> Array:
        """Of the forces, with a bulk and a shear modulus `added` to the soil's, at a constant k."""
        (takes, gives), (_, f, Y), rho = self._strains, self._water, found.resistances
        D = found.tangents.reshape(len(rho), -1) @ self._spreads
        D += added @ self._elastic
        D += rho / found.dt @ np.einsum("ja,jb->jab", Y, Y).reshape(len(f), -1)
        D += np.outer(found.sleeve, np.outer(RADIAL @ gives[0], takes[0, 0]))
        lost = (rho * f) @ Y
        lost[:, EXCESS] = -found.dt[:, 0]
        whole = lost / (found.dt * rho @ f**2)[:, None]
        return D.reshape(-1, MEASURES, MEASURES) - lost[:, :, None] * whole[:, None]

    def diagonal(self, found: Response, moduli: Array) -> Array:
        """Roughly, the size of the elastic derivative's."""
        (_, f, Y), rho = self._water, found.resistances
        whole = (rho @ f**2)[:, None]
        sizes = moduli @ self._elastic[:, :: MEASURES + 1]
        sizes += (rho @ Y**2 - ((rho * f) @ Y) ** 2 / whole).clip(0) / found.dt
        sizes[:, EXCESS] = (found.dt / whole)[:, 0]
        return sizes

    @cached_property
    def _spreads(self) -> Array:
        """What turns the parts' tangents into the whole's, both flattened."""
        return np.einsum("pdb,pca->pcdab", *self._strains).reshape(-1, MEASURES**2)

    @cached_property
    def _elastic(self) -> Array:
        """The derivative for a unit bulk and a unit shear modulus in every part."""
        return np.tile(_UNIT_MODULI.reshape(2, 16), 2 * RINGS + 1) @ self._spreads

    def _outer(self, state: Array) -> Array:
        first = self._rings.stop - 4 - len(self.soil.internal)
        return np.ascontiguousarray(state[:, first : self._rings.stop])

    def moduli(self, state: Array) -> Array:
        return self.soil.moduli(self._outer(state))

    def compressibility(self, state: Array) -> Array:
        return self.soil.compressibility(self._outer(state))

    def yielding(self, state: Array, first: Array) -> Any:
        """Of most of the soil: stone yields under any working load."""
        return self.soil.yielding(self._outer(state), self._outer(first))
