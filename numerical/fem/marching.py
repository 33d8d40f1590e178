"""Adaptive steps by the two-step backward formula (BDF2), begun afresh at each knot.

BDF2 is a backward step of length Δt (1 + ρ)/(1 + 2ρ) from y + ρ²/(1 + 2ρ) (y − y_before), where ρ
is this step over the last. Every material variable starts from that blend, so plastic flow and
creep are of second order too (Eckert, Baaser, Gross and Scherf 2004). A jump in load is
followed the same way, in a variable from 0 to 1 during which no time passes.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from cellmodel import progress
from cellmodel.inputs.signals import Array
from numerical.fem.kernels.element import MOVES, U, X, Z
from numerical.fem.laws.law import Law
from numerical.fem.newton import Newton
from numerical.fem.problem import Moment
from numerical.fem.system import State, System, Trial

_DRAINED = 1e-5  # of the pressure's scale: with no more change than this to come, nothing is left
_NEWTON = 0.1  # the share of a step's error that is left to the iteration


class Scales(NamedTuple):
    """What errors are measured against, and the times and movements to expect."""

    pressure: float
    movement: float  # it grows with the movement found
    fast: float  # the shortest time in which much drains
    slow: float  # a time that the slowest decay does not exceed
    runaway: tuple[float, float] = (math.inf, math.inf)  # movements in x and z that mean collapse
    slowing: float = 1.0  # times as far, where the ground is slowing down


class Stage(NamedTuple):
    """A stretch of smooth loading, or a jump."""

    start: float
    stop: float
    jump: bool

    @property
    def length(self) -> float:
        return 1.0 if self.jump else self.stop - self.start

    def at(self, age: float) -> Moment:
        if self.jump:
            return Moment(self.start, self.start, age)
        return Moment(self.start, min(self.start + age, self.stop))


class Frame(NamedTuple):
    """What is kept of a step."""

    age: float  # since its stage began
    x: Array
    change: np.ndarray  # of the state at each point, since before loading

    @property
    def rise(self) -> np.ndarray:
        """Of the effective stress."""
        return self.change[:, :, :4]


class Stall(NamedTuple):
    """Where the steps stopped short, and why."""

    moment: Moment
    cause: Literal["equilibrium", "runaway", "work"]


@dataclass
class Path:
    """One mesh's whole solution: the frames of each stage, which begin with its starting state."""

    system: System
    end: float
    stages: list[tuple[float, list[Frame]]] = field(default_factory=list)
    steps: int = 0
    factorisations: int = 0
    stall: Stall | None = None
    last: Frame | None = None  # the latest step, even within a jump


class March:
    """Steps whose local error is about `tolerance`, as a share of the scales.

    They stop once they have made `most` factorisations.
    """

    def __init__(
        self, system: System, scales: Scales, tolerance: float, most: float = math.inf
    ) -> None:
        self.system, self.scales, self.tolerance, self.most = system, scales, tolerance, most
        space, self.depth, self.newton = system.space, scales.movement, Newton(system)
        self._linear, self._state = system.problem.linear, system.rest
        # Holding Ctrl+C once a step is quicker than once a kernel, but a script's law may hang.
        self._compiled = all(type(law).respond is not Law.respond for law, _ in system.laws)
        volume = space.gather(system.nodal_volume, U)[: space.free]
        self._pressures = np.flatnonzero(volume)
        self._weights = volume[self._pressures] / volume.sum() / scales.pressure**2
        self._ground = space.places[~space.placed]
        self._moves, self._ground_moves = (
            np.unique(x[:, :MOVES][x[:, :MOVES] < space.free]) for x in (space.places, self._ground)
        )
        self._last = 0.0  # the latest step's length, unless it was in a jump

    def size(self, change: Array, moves: Any) -> float:
        """Of a change in the unknowns: the greater root mean square, of `moves` or of pressure."""
        moved, pressed = change[moves], change[self._pressures]
        movement = 9 * (moved @ moved) / len(moved) / self.depth**2
        return math.sqrt(np.maximum(movement, pressed @ (self._weights * pressed)))

    def run(self, end: float, report: Callable[[float], None] = lambda _: None) -> Path:
        """To the time `end`, or if that is infinite until the ground has come to rest."""
        rest, plan = self.system.rest, list(self._stages(end))
        self.path = Path(self.system, end, last=Frame(0.0, rest.x, 0 * rest.material.astype("f4")))
        with np.errstate(all="ignore"):  # a wild guess may overflow; it is then rejected
            for i, stage in enumerate(plan):
                for done in self._follow(stage):
                    report((i + done) / len(plan))
                if self.path.stall:
                    break
        self.path.factorisations = self.newton.factorisations
        return self.path

    def _stages(self, end: float) -> Iterator[Stage]:
        knots = [float(knot) for knot in self.system.problem.knots if knot <= end]
        for start, stop in zip(knots, [*knots[1:], end], strict=True):
            before, after = (self.system.amounts(Moment(start, start, x)) for x in (0.0, 1.0))
            if np.abs(after - before).max() > 1e-12 * self.scales.pressure:
                yield Stage(start, start, True)
            yield Stage(start, stop, False)

    def _follow(self, stage: Stage) -> Iterator[float]:
        """Takes the stage's steps, and yields the share of it that is done after each."""
        assert self.path.last
        frames, past = [self.path.last._replace(age=0.0)], [(0.0, self._state)]
        if not stage.jump:
            self.path.stages.append((stage.start, frames))
        span = stage.length if stage.jump else min(stage.length, self.scales.fast)
        h = self._first_step(stage, span)
        age, failures, refused = 0.0, 0, math.inf
        while age < stage.length:
            left = stage.length - age
            h = left if h >= left else min(h, left / 2)
            with progress.uninterrupted() if self._compiled else nullcontext():
                trial, error = self._attempt(stage, past, h)
            if self.newton.factorisations > self.most:
                return self._stop(stage, age, "work")
            if (failures > 7 and trial is None) or h < 1e-11 * age:
                return self._stop(stage, age, "equilibrium")
            if trial is None:
                failures, h = failures + 1, h / 4
                continue
            order, moved = min(len(past), 3), self.size(trial.state.x - past[-1][1].x, self._moves)
            # A snap is no smaller in a shorter step, and must not be extrapolated.
            snaps = age > 0 and moved > 0.9 * refused
            if error > 2 and not snaps and h > 1e-9 * max(age, 1e-3 * span):
                h *= max(0.8 * error ** (-1 / order), 0.02 if order == 1 else 0.2)
                refused = moved
                continue
            if snaps:
                past, error = [], min(error, 0.5)
            refused = math.inf
            age = stage.length if h == left else age + h
            past, self._last = [*past[-2:], (age, trial.state)], 0.0 if stage.jump else h
            frames.append(self._keep(age, trial.state))
            if self._runs_away(past):
                return self._stop(stage, age, "runaway")
            if stage.length == math.inf and not snaps and self._rests(past):
                return
            h *= min(0.9 * max(error, 1e-9) ** (-1 / 3), 1.0 if failures else 2.0)
            failures = max(failures - 1, 0)
            whole = math.log1p(min(stage.length, self.scales.slow) / span)
            yield min(math.log1p(age / span) / whole, 1.0)

    def _first_step(self, stage: Stage, span: float) -> float:
        """It is of first order. After a jump it must also follow the quickest drainage."""
        share = math.sqrt(self.tolerance) / 2
        if stage.jump:
            return 1.0 if self._linear else share / 4
        if self._last:
            return min(share * stage.length, self._last / 3)
        if stage.length < math.inf and self._state is self.system.rest:
            return share * stage.length / 2
        return 3 * self.tolerance * span

    def _rests(self, past: list[tuple[float, State]]) -> bool:
        """Whether u has gone, or has long stood still where outlets keep up a flow."""
        (before, earlier), (age, state) = past[-2:]
        least, u = _DRAINED * self.scales.pressure, state.x[self._pressures]
        if not state.x[self.system.space.free :].any():
            return bool(np.abs(u).max(initial=0.0) < least)
        change = np.abs(u - earlier.x[self._pressures]).max(initial=0.0)
        return bool(age > self.scales.slow and change < least * (1 - before / age))

    def _stop(self, stage: Stage, age: float, cause: Any) -> None:
        self.path.stall = Stall(stage.at(age), cause)

    def _runs_away(self, past: list[tuple[float, State]]) -> bool:
        moved, (across, down) = np.abs(self._state.x[self._ground]), self.scales.runaway
        furthest = self._ground[:, X].flat[moved[:, X].argmax()]
        ages, places = np.array([(age, abs(state.x[furthest])) for age, state in past]).T
        if not (np.diff(np.diff(places) / np.diff(ages)) > 0).any():
            across *= self.scales.slowing
        return bool(moved[:, X].max() > across or moved[:, Z].max() > down)

    def _attempt(
        self, stage: Stage, past: list[tuple[float, State]], h: float
    ) -> tuple[Trial | None, float]:
        """One step, and its local error over the tolerance."""
        age, latest = past[-1]
        start, length = latest, h
        if len(past) > 1:
            ratio = h / (age - past[-2][0])
            lead = ratio**2 / (1 + 2 * ratio)
            start = State(*(y + lead * (y - x) for x, y in zip(past[-2][1], latest, strict=True)))
            length = h * (1 + ratio) / (1 + 2 * ratio)
        step = self.system.step(start, 0.0 if stage.jump else length, stage.at(age + h), latest)
        ages, known = [t for t, _ in past], np.array([state.x for _, state in past])
        guess, line = lagrange(ages, age + h) @ known, lagrange(ages[-2:], age + h) @ known[-2:]
        trial = self.newton.converge(
            step, line, lambda dx: self.size(dx, self._moves) / (_NEWTON * self.tolerance)
        )
        if trial is None or (stage.jump and self._linear):
            return trial, 0.0
        # Milne's device. The first two steps have a cruder forecast, of which less is error.
        part = length / (age + h - ages[0]) if len(past) == 3 else 0.2
        return trial, part * self.size(trial.state.x - guess, self._ground_moves) / self.tolerance

    def _keep(self, age: float, state: State) -> Frame:
        change = (state.material - self.system.rest.material).astype("f4")
        self._state, self.path.last = state, Frame(age, state.x, change)
        self.depth = max(self.depth, float(np.abs(state.x[self._ground_moves]).max()) / 2)
        self.path.steps += 1
        return self.path.last


def lagrange(nodes: Any, at: float) -> Array:
    """The weights of the polynomial through `nodes`."""
    return np.array([math.prod((at - b) / (a - b) for b in nodes if b != a) for a in nodes])


def estimate(changes: list[float], rough: bool = False) -> float:
    """A bound on the finest level's error, from the changes between levels.

    Each level has 1.5 times the cells along each line and 1.3 to 1.5 times the steps. At second
    order the error left is 0.8 of the last change, and at first order, as where it is `rough`,
    twice it.
    """
    if len(changes) < 2:
        return (4 if rough else 3) * changes[0] if changes else math.inf
    before, last = changes[-2:]
    ratio = min(last / max(before, 1e-300), 0.75)
    # A change far smaller than the one before it is luck, not convergence.
    return max(last * max(2.0 if rough else 1.5, 1.2 * ratio / (1 - ratio)), before / 2.5)
