"""The least share t of its strength with which a body stands, by an interior-point method.

    least t, such that   forces(σ) = load   and   s = A(t) σ + b(t) lies in the cones

Its dual is the mechanism: a velocity whose strain is −A z, with z in the cones and s·z = 0. That is
the collapse of perfectly plastic ground with associated flow, which no stiffness affects. The steps
are Mehrotra's (1992) predictor and corrector, with Nesterov and Todd's (1997) scaling.
Vectors of a cone are by component first.
"""

from typing import Any, NamedTuple

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError
from cellmodel.inputs.signals import Array
from numerical.reduction.body import Body

GAP = 1e-3  # between the stresses' bound on t and the mechanism's, as a share of it
_STEPS = 200
_STRIDE = 0.5  # the most that t changes in a step, as a share of it
_UNBOUNDED = 5.0
WEAKEST = 100.0  # the t at which a body counts as having no strength
_SOFTENING = 1e-6  # keeps the step finite where p is free, and does not change the answer
_J = np.array([1.0, -1, -1])[:, None, None]


class Point(NamedTuple):
    """An iterate, or a step."""

    t: float
    stress: Array
    velocity: Array
    s: Array
    z: Array

    def plus(self, step: "Point", times: float) -> "Point":
        pairs: Any = zip(self, step, strict=True)
        return Point(*(own + times * more for own, more in pairs))


def limit(body: Body, t: float) -> Point:
    """From a guess at t. A mechanism that grows without bound shows t too small to start from."""
    now, unbalanced, size, low = _start(body, t), 1.0, 1.0, 0.0
    for _ in range(_STEPS):
        progress.report("reducing the strength")
        if size > _UNBOUNDED:
            now, unbalanced, size, low = _start(body, 2.5 * now.t), 1.0, 1.0, now.t
        left = float((now.s * now.z).sum())
        if (left < GAP * now.t * size and unbalanced < GAP) or now.t > WEAKEST:
            return now
        newton = _Newton(body, now, low)
        first = newton.step(0.0)
        ahead = now.plus(first, min(_room(now, first), 1.0))
        centring = np.clip(((ahead.s * ahead.z).sum() / left) ** 2, 0.02, 1.0)
        step = newton.step(centring * left / now.s[0].size, first)
        if not (length := min(0.95 * _room(now, step), 1.0)) > 0:
            break
        now, unbalanced = now.plus(step, length), unbalanced * (1 - length)
        size = float((newton.gain * now.z).sum())  # of the mechanism, which tends to 1
    raise SolverError("strength reduction found no collapse; try the method spencer")


def _start(body: Body, t: float) -> Point:
    """Each point is on its cones' axes, under the weight above it."""
    A, b = body.cones(t)
    stress, s, z = np.zeros((3, A.shape[2])), np.zeros_like(A), np.zeros_like(A)
    stress[0, : body.soil] = body.overburden
    s[0] = A[0] * stress[0] + b[0]
    s[0] = s[0].clip(0.2 * np.median(s[0, 0]))
    z[0] = t / s[0] / s[0].size
    return Point(t, stress, np.zeros(body.space.size), s, z)


class _Newton:
    """The linear equations about one iterate, with the stresses and the cones eliminated."""

    def __init__(self, body: Body, now: Point, low: float) -> None:
        self.body, self.now, self.low = body, now, low
        self.A, b = A, _ = body.cones(now.t)
        further = body.cones(now.t * (1 + 1e-6))
        dA, db = ((x - y) / (1e-6 * now.t) for x, y in zip(further, (A, b), strict=True))
        self.gain = dA * now.stress[:, None] + db  # ∂s/∂t
        self.gain[0] = self.gain[0].clip(0)
        self.outside = A * now.stress[:, None] + b - now.s
        self.unbalanced = body.load - body.forces(now.stress)
        self.misfit = body.strains(now.velocity) + (A * now.z).sum(axis=1)
        size_s, size_z = np.sqrt(_det(now.s)), np.sqrt(_det(now.z))
        w = now.s / size_s + _J * now.z / size_z
        self.w, self.eta = w / np.sqrt(_det(w)), np.sqrt(size_s / size_z)
        self.middle = self.eta * _boost(self.w, now.z)
        arm, sides = _J * self.w * A / self.eta, (_J * (A / self.eta) ** 2).sum(axis=1)
        H = 2 * np.einsum("ikn,jkn->nij", arm, arm)
        H[:, range(3), range(3)] -= sides.T
        H[:, 0, 0] += _SOFTENING * (H[:, 1, 1] + H[:, 2, 2])
        self.D = np.linalg.inv(H)
        self.solve = body.factorise(self.D)
        self.by_t = self._solved(1.0, 0.0, (dA * now.z).sum(axis=1), self.gain, 0.0)

    def step(self, centre: float, first: Point | None = None) -> Point:
        """Toward s∘z = `centre`, less the error of a `first` step."""
        aim = -_product(self.middle, self.middle)
        aim[0] += centre
        if first:
            aim -= _product(self._shrunk(first.s), self.eta * _boost(self.w, first.z))
        pull = self._shrunk(_quotient(aim, self.middle))
        step = self._solved(0.0, self.unbalanced, self.misfit, self.outside, pull)
        wanted = 1 - (self.gain * (self.now.z + step.z)).sum()  # the mechanism's size
        change, most = wanted / (self.gain * self.by_t.z).sum(), _STRIDE * self.now.t
        return step.plus(self.by_t, np.clip(change, -_STRIDE * (self.now.t - 0.9 * self.low), most))

    def _solved(
        self, t: float, force: Array | float, misfit: Array, outside: Array, pull: Array | float
    ) -> Point:
        body = self.body
        strain = misfit + (self.A * (pull - self._shrunk(self._shrunk(outside)))).sum(axis=1)
        velocity = self.solve(force - body.forces(np.einsum("nij,jn->in", self.D, strain)))
        stress = np.einsum("nij,jn->in", self.D, strain + body.strains(velocity))
        s = self.A * stress[:, None] + outside
        return Point(t, stress, velocity, s, pull - self._shrunk(self._shrunk(s)))

    def _shrunk(self, x: Array) -> Array:
        """By the inverse of the scaling, which takes z to `middle` and that to s."""
        return np.asarray(_boost(_J * self.w, x) / self.eta)


def _det(x: Array) -> Array:
    radius = np.sqrt(x[1] ** 2 + x[2] ** 2)
    return np.asarray((x[0] - radius) * (x[0] + radius))


def _boost(w: Array, x: Array) -> Array:
    """The Lorentz transformation that takes the cone's axis to w."""
    along = w[1] * x[1] + w[2] * x[2]
    share = x[0] + along / (1 + w[0])
    return np.array([w[0] * x[0] + along, x[1] + share * w[1], x[2] + share * w[2]])


def _product(x: Array, y: Array) -> Array:
    """Jordan's, x∘y."""
    return np.array([(x * y).sum(axis=0), *(x[0] * y[1:] + y[0] * x[1:])])


def _quotient(x: Array, y: Array) -> Array:
    """The q with y∘q = x."""
    first = (_J * x * y).sum(axis=0) / _det(y)
    return np.array([first, *((x[1:] - first * y[1:]) / y[0])])


def _room(now: Point, step: Point) -> float:
    """The longest step that stays in the cones."""
    nearest = 1e-9
    for x, dx in ((now.s, step.s), (now.z, step.z)):
        size = np.sqrt(_det(x))
        seen = _boost(_J * x / size, dx) / size
        nearest = np.maximum(nearest, (np.sqrt(seen[1] ** 2 + seen[2] ** 2) - seen[0]).max())
    return float(1 / nearest)
