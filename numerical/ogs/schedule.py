"""The time steps. After each change of load they are even in ln(1 + age/τ).

OpenGeoSys's clock counts these steps, and each step's length enters as 1/viscosity. Backward Euler
gives the same equations either way. But a sudden load can then be put on in steps of no length,
and a step that OpenGeoSys has to cut still ends exactly where it should.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array, History
from cellmodel.physics.continuum import Continuum
from cellmodel.physics.stress import ratio_history, share
from cellmodel.physics.timescales import decay_bounds, load_knots

_PER_E_FOLD = 1.0  # steps, at a fineness of 1


@dataclass(frozen=True)
class Stage:
    """From one knot of the load to the next: `sudden` steps of no length, then `steps`."""

    start: float
    end: float
    tau: float
    sudden: int
    steps: int

    def position(self, t: Array) -> Array:
        """In steps since the sudden ones."""
        whole = math.log1p((self.end - self.start) / self.tau)
        return self.steps * np.minimum(np.log1p((t - self.start) / self.tau) / whole, 1.0)

    @property
    def ages(self) -> Array:
        whole = math.log1p((self.end - self.start) / self.tau)
        return self.tau * np.expm1(np.linspace(0, whole, self.steps + 1))


@dataclass(frozen=True, eq=False)
class Schedule:
    """Arrays hold the start, and then the end of each step."""

    case: Case
    stages: tuple[Stage, ...]

    @cached_property
    def lengths(self) -> Array:
        """Of each step, in seconds."""
        parts = [np.append(np.zeros(x.sudden), np.diff(x.ages)) for x in self.stages]
        return np.concatenate(parts)

    @property
    def times(self) -> Array:
        return np.append(0.0, np.cumsum(self.lengths))

    @cached_property
    def loads(self) -> Array:
        """Rows of the mean load, its shares on column and soil, and the other drivers."""
        return self._sampled(partial(_loads, self.case))

    def along(self, signal: History) -> Array:
        return self._sampled(lambda t, side: getattr(signal, side)(t))

    def since(self, time: float) -> Array:
        """Whether each step is in a stage that starts then or later."""
        return np.concatenate([np.full(x.sudden + x.steps, x.start >= time) for x in self.stages])

    def _sampled(self, value: Callable[[float | Array, str], Array]) -> Array:
        rows = [value(np.zeros(1), "before")]
        for x in self.stages:
            before, after = value(x.start, "before"), value(x.start, "after")
            rows += [np.linspace(before, after, x.sudden + 1)[1:]]
            rows += [value(np.append(x.start + x.ages[1:-1], x.end), "before")]
        return np.concatenate(rows)

    @property
    def quickest(self) -> float:
        """The time that the whole load would take at its steepest; 0 if any of it is sudden."""
        if any(stage.sudden for stage in self.stages):
            return 0.0
        return float(self.case.drive / max(np.abs(x.slopes).max() for x in self.case.drivers))

    def resolves(self, times: Array) -> bool:
        """False if a time follows a sudden load more closely than the steps were made for."""
        ages = [(times - x.start) / x.tau for x in self.stages if x.sudden]
        return not any(((age > 0) & (age < 1)).any() for age in ages)


def per_load(ground: Continuum) -> float:
    """Steps for the whole load, at a fineness of 1. Each row of fill needs some."""
    return 9.0 if ground.fill else 3.0


def schedule(case: Case, fineness: float, until: float = 0.0, per_load: float = 3.0) -> Schedule:
    """It ends drained, or at the time `until`. The whole load takes `per_load` steps or more."""
    knots, (fast, slow) = load_knots(case), decay_bounds(case)
    if any(soil.nonlinear or soil.Ck for soil in case.soil):
        slow *= 30  # k falls as it compresses
    ends = np.append(knots[1:], until if until > knots[-1] else knots[-1] + 10 * slow)
    stages: list[Stage] = []
    tau = ramp = math.inf
    for start, end in zip(knots.tolist(), ends.tolist(), strict=True):
        first, last = _loads(case, start), _loads(case, end, "before")
        changes = first - _loads(case, start, "before"), last - first
        jump, rise = (float(np.abs(x).max()) / case.drive for x in changes)
        tau = min(tau, (end - start) / 2, 0.3 * min(ramp, max(fast, 0.03 * ramp)))
        if jump > 1e-12:
            tau = min([tau, 5e-4 * fast, *(case.times[case.times > start][:1] - start) / 2])
        elif not stages or not np.any(_loads(case, start)):
            tau = min((end - start) / 2, ramp)
        elif case.drain and start == case.drain.installed:
            tau = min(tau, 0.1 * fast)
        steps = max(_PER_E_FOLD * math.log1p((end - start) / tau), per_load * rise, 1)
        counts = per_load * jump * (jump > 1e-12), round(steps)
        stages.append(Stage(start, end, tau, *(math.ceil(n * fineness) for n in counts)))
        tau, ramp = tau + end - start, end - start if rise else math.inf
    return Schedule(case, tuple(stages))


def _loads(case: Case, t: float | Array, side: str = "after") -> Array:
    q, A = getattr(case.history, side)(t), case.ground.area_ratio
    n = getattr(ratio_history(case), side)(t) if case.biot.top != "rigid" else 1.0
    others = (getattr(x, side)(t) for x in case.drivers[1:])
    return np.stack([q, q * share(n, A, "column"), q * share(n, A, "soil"), *others], axis=-1)
