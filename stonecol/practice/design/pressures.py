"""The degree of consolidation by pore pressure, in the mean and at the worst point.

    U = 1 − (excess pressure still to go) / (all that there is to go)

which is 1 − u/u0 under a load placed at once. Otherwise u0 is what the greatest load from that
day on would cause if it were placed at once, and load not yet placed is still to go, as it is for
U by settlement. Under a vacuum both count from the steady suction. Drained layers are left out.
"""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array, History
from cellmodel.physics.timescales import survey_times
from cellmodel.results.sampling import place
from compare.solving.solving import solve
from stonecol.practice.design.trials import Trials

_TOLERANCE = 5e-3  # the finest asked of pressures at points
_X, _W = np.polynomial.legendre.leggauss(12)
_DEPTHS, _WEIGHTS = (_X + 1) / 2, _W / 2


@dataclass(frozen=True, eq=False)
class Dissipation:
    """U by pore pressure in the soil. Each pair is (mean, worst point).

    time: to the design's degree, in s; NaN if it is not reached.
    degree: at handover; None with no handover.
    pressure: the excess pore pressure then, in kPa.
    depth: of the worst point then, in m.
    times, curves: U (times, 2) against time in s.
    """

    time: tuple[float, float]
    degree: tuple[float, float] | None
    pressure: tuple[float, float] | None
    depth: float | None
    times: Array
    curves: Array


class _Gauges:
    """Places in the soil, and what a unit of load and a unit of suction do at each."""

    def __init__(self, trials: Trials, case: Case) -> None:
        self.trials, self.case, ground = trials, case, case.ground
        layers = [x for x in ground.layers if not case.soil[x.index].drained]
        inside = [x.top + x.thickness * _DEPTHS for x in layers]
        # Between Gauss's points the worst could hide in the middle of a layer, or at a sealed base.
        extra = [x.top + x.thickness / 2 for x in layers]
        extra += [ground.H] if layers[-1].bottom == ground.H and not ground.drained_base else []
        self.z = np.concatenate([*inside, extra])
        weights = np.concatenate([*(x.thickness * _WEIGHTS for x in layers), np.zeros(len(extra))])
        self.weights = weights / weights.sum()
        self.radii: list[Any] = ["soil"]
        if case.core:
            self.radii += [ground.b, ground.a + (ground.b - ground.a) / 4]
        self.per_load = self.per_suction = np.zeros((len(self.radii), len(self.z)))
        if load := case.history.peak:
            others = dict.fromkeys(("load.vacuum", "load.fill", "section"))
            sudden = case.replace({"load.pressure": f"{load!r} kPa"} | others)
            self.per_load = self.pressures(sudden, np.zeros(1))[0] / load
        if suction := case.suction.peak:
            start = case.suction.onset
            held = case.replace({"load.vacuum.history": [[f"{start!r} s", f"{suction!r} kPa"]]})
            self.per_suction = -self.pressures(held, survey_times(held)[-1:])[0] / suction

    def pressures(self, case: Case, times: Array) -> Array:
        """(times, radii, depths)."""
        base, places = self.trials.base, product(self.radii, self.z)
        case = case.with_output(times, [place(r, z, str(i)) for i, (r, z) in enumerate(places)])
        found = solve(case, base.model, base.method, max(base.tolerance, _TOLERANCE))
        return self.trials.counted(found).at_points["u_kPa"].reshape(len(times), -1, len(self.z))

    def read(self, times: Array) -> tuple[Array, Array, Array]:
        """U and u as (times, 2), and the depth of the worst point."""
        case, u = self.case, self.pressures(self.case, times)
        load = _greatest_from(case.history, times)
        whole = np.multiply.outer(load, self.per_load)
        whole += np.multiply.outer(_greatest_from(case.suction, times), self.per_suction)
        left = whole + u - np.multiply.outer(case.history.after(times), self.per_load)
        whole, flat = whole[:, 0], left.reshape(len(times), -1)
        worst = flat.argmax(axis=1)
        rows = np.arange(len(times))
        to_go = np.column_stack([left[:, 0] @ self.weights, flat[rows, worst]])
        start = np.column_stack([whole @ self.weights, whole.max(axis=1)])
        share = np.divide(to_go, start, out=np.full_like(start, np.nan), where=start > 0)
        excess = np.column_stack([u[:, 0] @ self.weights, u.reshape(flat.shape)[rows, worst]])
        return 1 - share, excess, self.z[worst % len(self.z)]


def _greatest_from(history: History, times: Array) -> Array:
    peaks = np.maximum(history.starts, history.ends)
    ahead = np.where(history.knots > times[:, None], peaks, 0.0).max(axis=1)
    return np.asarray(np.maximum(history.after(times), ahead))


def dissipation(trials: Trials, case: Case) -> Dissipation | None:
    """None if every layer is drained, or the water changes, which leaves no one u0."""
    if all(soil.drained for soil in case.soil) or case.water_changes:
        return None
    gauges, by, degree = _Gauges(trials, case), trials.asked.by, trials.asked.timed_degree
    times = np.union1d(trials.base.times[trials.base.times > 0], [by] if by else [])
    times = np.union1d(times, [t for t in 4.0 ** np.arange(1, 3) * times[-1] if not trials.life])
    U, u, depth = gauges.read(times)
    at_handover: tuple[Any, Any, Any] = None, None, None
    if by:
        i = int(np.searchsorted(times, by))
        at_handover = tuple(U[i].tolist()), tuple(u[i].tolist()), float(depth[i])
    for _ in range(2):
        spans = [span for curve in U.T if (span := _bracket(curve, degree))]
        if not spans:
            break
        more = np.setdiff1d([np.linspace(times[i], times[j], 8)[1:-1] for i, j in spans], times)
        order = np.argsort(times := np.append(times, more))
        times, U = times[order], np.vstack([U, gauges.read(more)[0]])[order]
    mean, worst = (_crossing(times, curve, degree) for curve in U.T)
    return Dissipation((mean, worst), *at_handover, times, U)


def _bracket(U: Array, degree: float) -> list[int]:
    """The two times about the first crossing; none if there is none."""
    reached = np.flatnonzero(degree <= U)
    return [int(reached[0]) - 1, int(reached[0])] if reached.size and reached[0] else []


def _crossing(times: Array, U: Array, degree: float) -> float:
    if span := _bracket(U, degree):
        return float(np.interp(degree, U[span], times[span]))
    return float(times[0]) if U[0] >= degree else np.nan
