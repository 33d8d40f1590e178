"""What is to be solved: materials, supports, outlets and loads, each on a part of a mesh.

    div(σ′ − σ′0 + u I) = the loads          ∂εv/∂t = −div(k grad u)/γw + (u − u_drain)/R

u is the excess pore pressure. The initial stress σ′0 is taken to be in equilibrium, except in
material that is placed later.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from cellmodel.inputs.signals import Array, Signal
from numerical.fem.laws.law import Law
from numerical.fem.mesh import Mesh, Where


@dataclass(frozen=True)
class Moment:
    """A time in the stage that began at `start`; at that very start, a share of any jump."""

    start: float
    time: float
    jump: float = 1.0
    _known: dict[Any, float] = field(default_factory=dict, compare=False, repr=False)

    def __call__(self, amount: "Amount") -> float:
        if (value := self._known.get(amount)) is None:
            self._known[amount] = value = self._value(amount)
        return value

    def _value(self, amount: "Amount") -> float:
        if not isinstance(amount, Signal):
            return float(amount(self) if callable(amount) else amount)
        value = float(amount.before(self.time))
        if self.time == self.start:
            value += self.jump * (float(amount.after(self.time)) - value)
        return value


Amount = float | Signal | Callable[[Moment], float]  # a function may ask the moment for signals
Field = Callable[[Array, Array], Any]  # of x and z
Direction = Literal["x", "z"]


@dataclass(frozen=True, eq=False)
class Lift:
    """The share that is in place of the fill between two heights."""

    thickness: Signal
    bottom: float
    top: float

    def __call__(self, now: Moment) -> float:
        share = (now(self.thickness) - self.bottom) / (self.top - self.bottom)
        return min(share, 1.0) if share > 1e-6 else 0.0


@dataclass(frozen=True)
class Flow:
    """How water moves through a material, from the time `start`.

    `mobility` gives kx/γw and kz/γw before loading. Each changes by the factor
    exp(−softening × εv) (1 − εv)^thinning. In finite strain the mesh stays where it was, and water
    that moves through the present thickness has a `thinning` of (1, −1).
    `sink` gives 1/R, for drains that need no mesh; it follows kx.
    """

    mobility: Field
    softening: tuple[float, float] = (0.0, 0.0)
    thinning: tuple[int, int] = (0, 0)
    sink: Field | None = None
    start: float = 0.0


@dataclass(frozen=True)
class Material:
    """A cell of the mesh takes the last material that holds it. With none, it is no element.

    stress: gives the initial effective stress, vertical and horizontal; zero if it is left out.
    past: gives the vertical preconsolidation stress, for laws that have one.
    flows: in order of their start. With none the material is dry, and has no pore pressure.
    drain: the pressure in the drains of a sink.
    presence: from 0 to 1, for material that is placed or removed. Its stress counts by that
        share, and should start as that of its own weight, which is a `BodyForce` by that share.
        While absent it rides on its neighbours, and forgets its past.
    """

    where: Where
    law: Law
    stress: Field | None = None
    past: Field | None = None
    flows: Sequence[Flow] = ()
    drain: Amount = 0.0
    presence: Amount | None = None


@dataclass(frozen=True)
class Hold:
    """Prescribes a displacement. The last to name a node has it."""

    where: Where
    direction: Direction
    amount: Amount = 0.0


@dataclass(frozen=True)
class Tie:
    """Makes nodes move as one."""

    where: Where
    direction: Direction


@dataclass(frozen=True)
class Slip:
    """Lets the elements of `side` settle past the others, at the nodes of an upright line."""

    where: Where
    side: Where


@dataclass(frozen=True)
class Strip:
    """An upright band of rectangles, whose every row is one wide element.

    Its sections stay parabolas however fine the mesh, so no shear band can form inside it.
    """

    where: Where


Support = Hold | Tie | Slip | Strip


@dataclass(frozen=True)
class Outlet:
    """Prescribes the excess pore pressure. The last to name a node has it; elsewhere, no flow."""

    where: Where
    amount: Amount = 0.0


@dataclass(frozen=True)
class Pressure:
    """amount × shape(x, z), downwards, on the plan area of the elements' sides."""

    where: Where
    amount: Amount
    shape: Field | None = None


@dataclass(frozen=True)
class BodyForce:
    """amount × shape(x, z), downwards, on the volume of the elements."""

    where: Where
    amount: Amount
    shape: Field | None = None


@dataclass(frozen=True)
class Spring:
    """Along elements' sides, resists with stiffness × a measure, kept from `least` to `most`.

    Against the movement in "x" or "z" that is a pressure. Against "stretch", the strain along the
    sides, it is the force in a unit width of a sheet.
    """

    where: Where
    measure: Direction | Literal["stretch"]
    stiffness: float
    least: float = -math.inf
    most: Amount = math.inf


@dataclass(frozen=True, eq=False)
class Problem:
    """knots: increasing from 0, the times at which an amount may jump or change its slope."""

    mesh: Mesh
    materials: Sequence[Material]
    supports: Sequence[Support]
    loads: Sequence[Pressure | BodyForce] = ()
    outlets: Sequence[Outlet] = ()
    springs: Sequence[Spring] = ()
    knots: Sequence[float] = (0.0,)

    @property
    def linear(self) -> bool:
        """Whether the response is proportional to what drives it."""
        flows = [flow for material in self.materials for flow in material.flows]
        return not (
            any(any(flow.softening + flow.thinning) for flow in flows)
            or any(not x.law.linear or x.presence is not None for x in self.materials)
            or any((x.least, x.most) != (-math.inf, math.inf) for x in self.springs)
        )
