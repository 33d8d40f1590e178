"""The discrete equations of one implicit step on one mesh: their residual and its derivative.

Next to an outlet, a step too short for the mesh makes u overshoot, which clay at 1 kPa cannot
bear. So the cells that touch one, or far more permeable ground, lump their storage, by adding
S = compliance × (lumped − consistent mass) (after Aguilar, Gaspar, Lisbona and Rodrigo 2008).
"""

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.cells import Cells
from numerical.fem.kernels import assembly
from numerical.fem.kernels.element import CORNERS, MOVES, NODES, UNKNOWNS, U, Z
from numerical.fem.laws.composite import Composite
from numerical.fem.laws.joint import Joint, Trapdoor
from numerical.fem.laws.law import Law, Start
from numerical.fem.problem import BodyForce, Field, Moment, Pressure, Problem, Spring
from numerical.fem.solvers import SOLVERS, Solve
from numerical.fem.space import Space

_LEAST_MODULI = 0.3  # of the initial ones: what a point that has lost its stress counts as having
_GHOST = 1e-7  # an absent element's stiffness, over its own
_OPEN = 100.0  # times a neighbour's permeability
_STRETCH = np.array([[-3.0, 4, -1], [-1, 0, 1], [1, -4, 3]])  # slopes of a parabola, at its nodes


class State(NamedTuple):
    """The unknowns; at each point the stress and internal variables; each element's presence."""

    x: Array
    material: Array
    presence: Array


class Step(NamedTuple):
    """One backward step: where it starts, its length, and the conditions at its end."""

    start: State
    dt: float
    now: Moment
    force: Array
    prescribed: Array
    limits: list[float]  # the most that each spring gives
    flow: tuple[Array, Array, Any]  # see `assembly.strains`
    elements: tuple[Array, Array, Array, Any]  # see `assembly.residual`
    moduli: Array  # elastic bulk and shear at each point, for scaling and damping


class Trial(NamedTuple):
    """Everything that follows from one guess at the end of a step."""

    state: State
    residual: Array
    tangent: Array
    failing: np.ndarray
    conductance: Array
    cells: list[tuple[Cells, Any]]  # each with what it found; their `tangent` is left at zero


class _Springs(NamedTuple):
    """One `Spring`, by side and node. `rows` give its measure from an element's displacements."""

    spring: Spring
    elements: Any
    rows: Array
    weights: Array


class System:
    """`solver` is a key of `solvers.SOLVERS`."""

    def __init__(self, problem: Problem, solver: str = "frontal") -> None:
        self.problem, self.space = problem, Space(problem)
        space, self.solver = self.space, SOLVERS[solver](self.space)
        self.geometry = space.places, space.B, space.N, space.weights
        self.laws: list[tuple[Law, slice]] = []  # neighbours in the list share one call
        pairs = zip(problem.materials, space.members, strict=True)
        for law, group in groupby(pairs, lambda pair: pair[0].law):
            rows = [members for _, members in group]
            if rows[-1].stop > rows[0].start:
                self.laws.append((law, slice(rows[0].start, rows[-1].stop)))
        self._cells = [Cells(space, x, rows) for x, rows in self.laws if isinstance(x, Composite)]
        joints = ((x, rows) for x, rows in self.laws if isinstance(x, Joint) and x.active)
        self._trapdoors = {rows.start: Trapdoor(space, x, rows) for x, rows in joints}
        self.rest = State(np.zeros(space.size), self._initial_state(), 1.0 * ~space.placed)
        self.initial_stress = self.rest.material[:, :, :4]
        self._balanced = self.initial_stress * ~space.placed[:, None, None]
        self._first_moduli = self._moduli(self.rest.material)
        self._ghost = _GHOST * self._first_moduli[:, :, 0].mean(axis=1)
        self._forces = np.array([self._force(x) for x in problem.loads]).reshape(-1, space.size)
        self._springs = [self._spring(spring) for spring in problem.springs]
        starts = {0.0, *(flow.start for x in problem.materials for flow in x.flows)}
        self._flows = {start: self._flow(start) for start in sorted(starts)}
        self._lump()
        self._gradients = np.einsum("ei,eica->eica", space.weights, space.N[:, :, [1, 2, 0]] ** 2)
        self._stiffness = np.einsum("ei,eica->ea", space.weights, space.B**2)
        self._K = np.zeros((*space.places.shape, space.places.shape[1]))

    def _initial_state(self) -> Array:
        space, materials = self.space, self.problem.materials
        width = 4 + max(len(material.law.internal) for material in materials)
        state = np.zeros((*space.x.shape, width))
        for material, here in zip(materials, space.members, strict=True):
            x, z, own = space.x[here].ravel(), space.z[here].ravel(), state[here].reshape(-1, width)
            if material.stress:
                own[:, 1], own[:, 0] = material.stress(x, z)
                own[:, 2] = own[:, 0]
            past = material.past(x, z) + 0 * x if material.past else own[:, 1]
            internal = material.law.initial(Start(x, z, own[:, :4], past))
            own[:, 4 : 4 + len(material.law.internal)] = internal
        return state

    def _force(self, load: Pressure | BodyForce) -> Array:
        """Of a unit amount."""
        space, local = self.space, np.zeros((len(self.space.places), NODES))
        shape: Field = load.shape or (lambda x, z: 1.0)
        if isinstance(load, BodyForce):
            here = space.within(load.where)
            pushes = space.weights[here] * shape(space.x[here], space.z[here])
            local[here] = np.einsum("ei,eia->ea", pushes, space.values[here])
        else:
            on = space.sides(load.where)
            pushes = on.weights * np.ptp(on.x, axis=1, keepdims=True) * shape(on.x, on.z)
            np.add.at(local, on.elements, np.einsum("si,sia->sa", pushes, on.values))
        return np.asarray(space.gather(local, Z))

    def _spring(self, spring: Spring) -> _Springs:
        on = self.space.sides(spring.where)
        dx, dz = (np.diff(along[:, ::2])[:, :, None] for along in (on.x, on.z))
        length, picks = np.hypot(dx, dz), on.values
        if spring.measure == "stretch":
            parts = [_STRETCH @ picks * along / length**2 for along in (dx, dz)]
        else:
            parts = [picks * (spring.measure == direction) for direction in "xz"]
        rows = np.concatenate(parts, axis=2)
        return _Springs(spring, on.elements, rows, on.weights * length[:, 0])

    def _flow(self, time: float) -> tuple[Array, Array, Any]:
        """kx/γw, kz/γw and 1/R at each point, and each element's softening and thinning."""
        space = self.space
        mobility, softening = np.zeros((*space.x.shape, 3)), np.zeros((len(space.x), 2))
        thinning = np.zeros(softening.shape, dtype=int)
        for material, here in zip(self.problem.materials, space.members, strict=True):
            for flow in [flow for flow in material.flows if flow.start <= time][-1:]:
                x, z = space.x[here], space.z[here]
                mobility[here, :, 0], mobility[here, :, 1] = flow.mobility(x, z)
                mobility[here, :, 2] = flow.sink(x, z) if flow.sink else 0.0
                softening[here], thinning[here] = flow.softening, flow.thinning
        return mobility, softening, thinning

    def _lump(self) -> None:
        space, value = self.space, self.space.N[:, :, 0]
        mass = np.einsum("ei,eia,eib->eab", space.weights * space.wet[:, None], value, value)
        self.nodal_volume: Array = mass.sum(axis=2)
        own, nearby = self._flows[max(self._flows)][0][:, :, 0].max(axis=1), np.zeros(space.size)
        np.maximum.at(nearby, space.places[:, U], own[:, None])
        nearby[space.free :] = np.inf
        thin = nearby[space.places[:, U]].max(axis=1) > _OPEN * own
        self._lumping = thin[:, None, None] * (
            self.nodal_volume[:, :, None] * np.eye(CORNERS) - mass
        )

    def each_law(self, ask: Any, *arrays: Array) -> Array:
        """`ask(law, *arrays)` for each law's points, put together by element and point."""
        parts = [
            ask(law, *(x[rows].reshape(-1, x.shape[2]) for x in arrays)) for law, rows in self.laws
        ]
        found = np.concatenate(parts)
        return np.asarray(found.reshape(*self.space.x.shape, *found.shape[1:]))

    def _moduli(self, material: Array) -> Array:
        return self.each_law(lambda law, state: law.moduli(state), material)

    def presence(self, now: Moment) -> Array:
        shares = [1.0 if x.presence is None else now(x.presence) for x in self.problem.materials]
        return np.asarray(np.array(shares)[self.space.material])

    def amounts(self, now: Moment) -> Array:
        """The loads, and then the prescribed values."""
        loads = (load.amount for load in self.problem.loads)
        return np.array([now(amount) for amount in (*loads, *self.space.prescribed)])

    def step(self, start: State, dt: float, now: Moment, latest: State) -> Step:
        """What is placed during the step joins its element with the initial state."""
        moduli = np.maximum(self._moduli(latest.material), _LEAST_MODULI * self._first_moduli)
        plastic = self.each_law(lambda law, state: law.compressibility(state), latest.material)
        compliance = (plastic + 1 / (moduli @ [1, 4 / 3])).mean(axis=1)
        S = compliance[:, None, None] * self._lumping
        mobility, softening, thinning = self._flows[max(t for t in self._flows if t <= now.start)]
        loads, prescribed = np.split(self.amounts(now), [len(self._forces)])
        presence = self.presence(now)
        if (grown := np.flatnonzero(presence > np.maximum(start.presence, 0.0))).size:
            fresh = 1 - np.maximum(start.presence[grown], 0.0) / presence[grown]
            start = start._replace(material=(mixed := start.material.copy()))
            mixed[grown] += fresh[:, None, None] * (self.rest.material[grown] - mixed[grown])
        return Step(
            start,
            dt,
            now,
            loads @ self._forces,
            prescribed,
            [now(springs.spring.most) for springs in self._springs],
            (dt * mobility, softening, thinning),
            (presence, self._ghost, S, self.space.drains),
            moduli,
        )

    def evaluate(self, step: Step, x: Array) -> Trial:
        space, start, points = self.space, step.start, self.space.x.shape
        x[space.free :] = step.prescribed
        change, conductance = np.empty((*points, 4)), np.empty((*points, 5))
        assembly.strains(self.geometry, x, start.x, step.flow, change, conductance)
        material, tangent = start.material.copy(), np.empty((*points, 4, 4))
        failing, width = np.zeros(points, dtype=bool), material.shape[2]
        for law, rows in self.laws:
            state, strain = material[rows].reshape(-1, width), change[rows].reshape(-1, 4)
            filled = tangent[rows].reshape(-1, 4, 4), failing[rows].reshape(-1)
            if trapdoor := self._trapdoors.get(rows.start):  # it follows the materials beside it
                state[:, 4] = trapdoor.pressing(material)
            if not isinstance(law, Composite):
                law.respond(state, strain, step.dt, *filled)
        out, cells = -step.force, []
        for each in self._cells:
            own, fails, tangent[each.rows] = material[each.rows], failing[each.rows].reshape(-1), 0
            cells.append((each, each.react(own, x, start.x, step.now, step.dt, fails, out)))
        if not (present := step.elements[0]).all():
            material[present == 0] = self.rest.material[present == 0]
        known = material, self._balanced, change, conductance
        assembly.residual(self.geometry, step.elements, x, start.x, known, out)
        for springs, most in zip(self._springs, step.limits, strict=True):
            force = np.clip(self._pull(springs, x), springs.spring.least, most) * springs.weights
            moved = space.places[springs.elements, :MOVES]
            out += np.bincount(moved.ravel(), (force[:, None] @ springs.rows).ravel(), space.size)
        out[space.free :] = 0.0
        return Trial(State(x, material, present), out, tangent, failing, conductance, cells)

    def _pull(self, springs: _Springs, x: Array) -> Array:
        """What they would give with no limit."""
        moved = x[self.space.places[springs.elements, :MOVES]]
        return np.asarray(springs.spring.stiffness * (springs.rows @ moved[:, :, None])[:, :, 0])

    def scale(self, step: Step, trial: Trial) -> Array:
        """1/√(the elastic diagonal): it makes forces and volumes comparable."""
        presence, ghost = step.elements[:2]
        modulus = (presence * (step.moduli @ [1, 4 / 3]).mean(axis=1) + ghost)[:, None]
        flow = (trial.conductance[:, :, None, :3] @ self._gradients).sum(axis=(1, 2))
        local = np.hstack([modulus * self._stiffness, self.nodal_volume / modulus + flow])
        diagonal = self.space.gather(local)
        for cells, found in trial.cells:
            diagonal += cells.diagonal(found, step.moduli[cells.rows])
        diagonal[self.space.free :] = np.inf
        return np.asarray(1 / np.sqrt(diagonal))

    def factorise(self, step: Step, trial: Trial, scale: Array, stiffening: Array) -> Solve:
        """A solver for the derivative.

        Perfect plasticity leaves modes with no stiffness, so failing points are given the share
        `stiffening` of their elastic one. That changes the iteration and never its answer.
        """
        x, K = trial.state.x, self._K
        added = stiffening * trial.failing[:, :, None] * step.moduli
        points = trial.tangent, added, trial.conductance
        assembly.jacobian(self.geometry, step.elements, x, points, K)
        for cells, found in trial.cells:
            K[cells.rows, UNKNOWNS:] = K[cells.rows, :, UNKNOWNS:] = 0.0
            cells.jacobian(found, added[cells.rows], K[cells.rows])
        for springs, most in zip(self._springs, step.limits, strict=True):
            pull, spring = self._pull(springs, x), springs.spring
            slope = spring.stiffness * springs.weights * ((pull >= spring.least) & (pull < most))
            local = springs.rows.transpose(0, 2, 1) @ (slope[:, :, None] * springs.rows)
            np.add.at(K[:, :MOVES, :MOVES], springs.elements, local)
        return self.solver.factorise(K, scale)
