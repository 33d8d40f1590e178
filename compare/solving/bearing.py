"""The factor of safety on bearing, of a footing or of a load with no shape.

    F = mean of p(z) along a slip circle / q          p = Nc su + A max(bulging − Nc su, 0)

The circle is Fellenius's, under the load's edge, and the least F over its depths is taken. So su
counts at each point, and every layer counts. Nc is Prandtl's (1920) 2 + π, and rises to Shield's
(1955) 5.69 for a circle as wide as a round footing. Half of a circle lies under the load, so half
of the gain in strength counts. Columns bear their bulging capacity (Hughes and Withers 1974) over
their share A of the area. A footing may also punch through to any layer.
"""

import math
from typing import NamedTuple

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.physics import strength
from cellmodel.physics.priebe import ASSUMED_FRICTION_ANGLE
from cellmodel.results.result import Result
from cellmodel.results.sampling import place

TOLERANCE = 1e-2  # the finest asked of stresses at points, which are then averaged
_STRIP, _ROUND = 2 + math.pi, 5.69
_HALF_ANGLE = math.radians(66.8)
_REACH = math.tan(_HALF_ANGLE / 2)  # a circle's depth over the width of load on it
_NARROWEST = 0.1  # of a footing's diameter, for a slip under its edge


class Bearing(NamedTuple):
    time: float  # s
    factor: float
    depth: float  # m, that the critical circle reaches


def least_bearing(result: Result) -> Bearing | None:
    """The worst while the load is placed; None if there is no load but suction."""
    load = result.case.history
    rising = np.flatnonzero(load.slopes[:-1] > 0)
    starts, ends = load.knots[rising], load.knots[rising + 1]
    shares = np.linspace(0, 1, 5 if len(rising) <= 40 else 2)[1:, None]
    times = np.union1d(ends - (1 - shares) * (ends - starts), load.knots[load.jumps > 0])
    return min(bearing(result, times), key=lambda found: found.factor) if times.size else None


def bearing(result: Result, times: Array) -> list[Bearing]:
    """At each of these times, which increase: just after any jump up, or before one down."""
    case, ground = result.case, result.case.ground
    footing = case.load.footing
    reach = min(ground.H, _REACH * footing.diameter) if footing else ground.H
    bounds = np.array([layer.top for layer in ground.layers] + [ground.H])
    grid = np.append(reach * np.linspace(0, 1, 25) ** 2, np.linspace(reach, ground.H, 9))
    if not footing:  # the critical circle is often the first to pass the load's slope
        grid = np.append(grid, np.minimum(_thickness(case, case.history.peak) / 2, reach))
    edges = np.unique(grid.round(9))
    edges = np.union1d(bounds, edges[np.abs(edges[:, None] - bounds).min(axis=1) > 1e-6 * reach])
    z = (edges[1:] + edges[:-1]) / 2
    points = [place("soil", depth, str(i)) for i, depth in enumerate(z)]
    tolerance = max(result.tolerance, TOLERANCE)
    found = result.read(case.with_output(times, points), tolerance).at_points
    su = _strengths(case, z, found["total_stress_kPa"] - found["u_kPa"])

    tops, depths = _circles(case, edges, reach)
    down = ((edges - tops[:, None]) / depths[:, None]).clip(0, 1)
    angles = np.arccos((1 - (1 - math.cos(_HALF_ANGLE)) * (1 - down)).clip(max=1))
    weights = -np.diff(angles) / _HALF_ANGLE
    shape = depths / (_REACH * footing.diameter) if footing else 0 * depths
    Nc, bulging = _STRIP + (_ROUND - _STRIP) * shape, _bulging(case, z)

    factors = []
    for time, now in zip(times, su, strict=True):
        soil = Nc[:, None] * now
        capacity = (weights * (soil + ground.area_ratio * (bulging - soil).clip(0))).sum(axis=1)
        load = float(max(case.history.before(time), case.history.after(time)))
        if load <= 0:
            factors.append(Bearing(float(time), math.inf, 0.0))
            continue
        share = case.load.influence(tops, ground.H) if footing else _on_slope(case, load, depths)
        i = int(np.argmin(each := capacity / (load * share)))
        factors.append(Bearing(float(time), float(each[i]), float(tops[i] + depths[i])))
    return factors


def _circles(case: Case, edges: Array, reach: float) -> tuple[Array, Array]:
    """The level from which each starts, and how far below that it goes."""
    if not (footing := case.load.footing):
        return 0 * edges[1:], edges[1:]
    widest = _REACH * footing.diameter
    depths = np.append(edges[(edges >= _NARROWEST * widest) & (edges < reach)], reach)
    buried = np.array([layer.top for layer in case.ground.layers[1:]])
    below = np.minimum(widest, case.ground.H - buried)
    return np.append(0 * depths, buried), np.append(depths, below)


def _on_slope(case: Case, load: float, depths: Array) -> Array:
    """The share of a shapeless load that turns each circle, if its edge slopes at 1 in 2.

    A circle less deep than half of the fill lies within that slope.
    """
    return np.minimum(depths / min(_thickness(case, load) / 2, case.ground.H), 1.0)


def _thickness(case: Case, load: float) -> float:
    return load / case.load.material.unit_weight


def _strengths(case: Case, z: Array, rise: Array) -> Array:
    """(times, depths): the mean of that under the load and that beside it."""
    su = np.empty_like(rise)
    for layer in case.ground.layers:
        i, within = layer.index, (z > layer.top) & (z < layer.bottom)
        depths, gained = z[within], rise[:, within]
        if angle := strength.drained_angle(case, i):
            stress = strength.overburden(case, depths) + gained / 2
            su[:, within] = (case.soil[i].cohesion or 0.0) + stress * math.tan(math.radians(angle))
        else:
            first, now = (strength.undrained(case, i, depths, x) for x in (0 * gained, gained))
            su[:, within] = (first + now) / 2
    return su


def _bulging(case: Case, z: Array) -> Array:
    """Kp (σr0 + 4 su0) at its least from one diameter down to each depth; 0 with no column.

    A floating column bears no more than its shaft and its tip (Hughes et al. 1975).
    """
    capacity, column, ground = np.zeros_like(z), case.column, case.ground
    if not (column and ground.axisymmetric):
        return capacity
    Kp = math.tan(math.radians(45 + (column.friction_angle or ASSUMED_FRICTION_ANGLE) / 2)) ** 2
    hoop = (column.encasement.strength or 0.0) / ground.a if column.encasement else 0.0
    treated = z < ground.length
    K0 = np.array([case.soil[ground.layer_at(depth).index].K0 or 1.0 for depth in z])
    lateral = K0 * strength.overburden(case, z) + hoop
    su = _strengths(case, z, 0 * z[None])[0]
    each = Kp * (lateral + 4 * su)
    each += 2 * (column.cohesion or 0.0) * math.sqrt(Kp)
    first = int(np.searchsorted(z, min(2 * ground.a, ground.length / 2)))
    each[:first] = each[first]
    if ground.floating:
        shaft = np.trapezoid(su[treated], z[treated]) * 2 / ground.a
        each = np.minimum(each, shaft + 9 * su[~treated][0])
    capacity[treated] = np.minimum.accumulate(each)[treated]
    return capacity
