"""The load, read a second time from the keys of a case. Units are kPa, m and s."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array

Pairs = Sequence[tuple[float, float]]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def pressures(case: Case) -> Pairs:
    """(time, pressure) pairs, with fill under water at its buoyant weight."""
    load = case.load
    if load.pressure is None and load.arching and not (load.history or load.fill):
        return [(0.0, (load.arching.height or 0) * (load.arching.unit_weight or 0))]
    above = load.history or [(0.0, load.pressure or 0.0)]
    if not load.fill:
        return above
    heights, depths, weight = thicknesses(case), water_depths(case), load.fill.unit_weight
    times = sorted({t for t, _ in (*heights, *above, *depths)})
    for start, end in pairwise(list(times)):  # the fill's top may pass through the water
        first = value_at(heights, start) + value_at(depths, start)
        last = value_before(heights, end) + value_before(depths, end)
        times += [start + (end - start) * first / (first - last)] if first * last < 0 else []

    def pressure(side: Callable[[Pairs, float], float], time: float) -> float:
        drowned = min(side(heights, time), max(-side(depths, time), 0))
        return weight * side(heights, time) - case.unit_weight_water * drowned + side(above, time)

    sides = ((t, pressure(side, t)) for t in sorted(times) for side in (value_before, value_at))
    return list(dict.fromkeys(sides))


def thicknesses(case: Case) -> Pairs:
    """Of the fill; a bare pressure is that of fill at 20 kN/m3."""
    if case.load.fill:
        return case.load.fill.history or ()
    return [(time, max(q, 0) / 20) for time, q in pressures(case)]


def _standing(given: float | Pairs) -> Pairs:
    return [(0.0, given[0][1]), *given] if isinstance(given, Sequence) else [(0.0, given)]


def water_depths(case: Case) -> Pairs:
    given = case.in_situ.water_table
    return _standing(max(case.site.water_table or 0.0, 0.0) if given is None else given)


def base_heads(case: Case) -> Pairs:
    """Above the original ground; that of the water table unless it is given."""
    given = case.in_situ.base_head
    return [(t, -depth) for t, depth in water_depths(case)] if given is None else _standing(given)


def water_changes(case: Case, time: float) -> tuple[float, float]:
    """The excess pressure at the top and at the base, net of any water on the ground."""
    depths, heads = water_depths(case), base_heads(case)
    ponded = max(-value_at(depths, time), 0) - max(-depths[0][1], 0)
    top, base = depths[0][1] - value_at(depths, time), value_at(heads, time) - heads[0][1]
    return case.unit_weight_water * (top - ponded), case.unit_weight_water * (base - ponded)


def peak_water(case: Case) -> float:
    times = (t for t, _ in (*water_depths(case), *base_heads(case)))
    return max(abs(change) for t in times for change in water_changes(case, t))


def above_water(case: Case, time: float) -> float:
    """The thickness of soil and fill that can still sink into the water."""
    depth, old = value_at(water_depths(case), time), case.in_situ.surface_pressure / 20
    depth = depth if case.load.fill else max(depth, 0)
    return max(value_at(thicknesses(case), time) + depth, 0) + old


def suctions(case: Case) -> Pairs:
    return case.load.vacuum.history if case.load.vacuum else [(0.0, 0.0)]


def value_at(pairs: Pairs, time: float) -> float:
    """Just after `time`."""
    for (start, before), (end, after) in pairwise(pairs):
        if start <= time < end:
            return before + (after - before) * (time - start) / (end - start)
    return pairs[-1][1] if time >= pairs[-1][0] else 0.0


def value_before(pairs: Pairs, time: float) -> float:
    """Just before `time`."""
    if time <= pairs[0][0]:
        return 0.0
    return next((value for t, value in pairs if t == time), value_at(pairs, time))


def until(pairs: Pairs, end: float) -> Pairs:
    """The whole course from no load at time zero to `end`."""
    before = [(0.0, 0.0), (pairs[0][0], 0.0), *pairs]
    return [*((t, q) for t, q in before if t <= end), (end, value_at(pairs, end))]


def pressure_at(case: Case, time: float) -> float:
    """The load just after `time`, with its cycle."""
    cycle = case.load.cycle
    swing = cycle.amplitude * math.sin(math.tau * time / cycle.period) if cycle else 0
    return value_at(pressures(case), time) + swing


def last_pressure(case: Case) -> float:
    return pressures(case)[-1][1]


def peak_pressure(case: Case) -> float:
    swing = abs(case.load.cycle.amplitude) if case.load.cycle else 0.0
    return max(abs(q) for _, q in pressures(case)) + swing


def peak_suction(case: Case) -> float:
    return max(p for _, p in suctions(case))


def scale(case: Case) -> float:
    """What a tolerance on pressures is a fraction of."""
    return max(peak_pressure(case), peak_suction(case), peak_water(case))


def unloads(case: Case) -> bool:
    return any(after < before for (_, before), (_, after) in pairwise([(0, 0), *pressures(case)]))


def last_stress_ratio(case: Case, default: float = 1.0) -> float:
    ratio = None if case.drain else case.load.stress_ratio  # a drain draws no load to itself
    return default if ratio is None else ratio[-1][1] if isinstance(ratio, tuple) else ratio


def shares(case: Case, A: float) -> tuple[float, float]:
    """The last stresses on column and soil over the load, if their ratio is `stress_ratio`."""
    n = last_stress_ratio(case)
    soil = 1 / (A * n + 1 - A)
    return n * soil, soil


def spread(case: Case, z: Array) -> Array:
    """I(z): the rise in stress at depths below the surface over that at the surface."""
    load, H = case.load, math.fsum(layer.thickness for layer in case.soil)
    if load.footing:
        return np.asarray(1 - (1 + (load.footing.diameter / (2 * z)) ** 2) ** -1.5)
    if load.embankment:
        return _under_fill(load.embankment.crest_width / 2, load.embankment.base_width / 2, z)
    return 1 - z / H + load.base_ratio * z / H


def _under_fill(crest: float, toe: float, z: Array) -> Array:
    """Flamant's line loads summed: I = (4/π) ∫ p cos²θ dθ, where p is the height at x = z tan θ."""
    inner, outer = np.arctan(crest / z), np.arctan(toe / z)
    total = (inner + np.sin(inner) * np.cos(inner)) / 2
    if toe > crest:
        half = (outer - inner) / 2
        angle = inner + half * (1 + _NODES[:, None])
        height = np.clip((toe - z * np.tan(angle)) / (toe - crest), 0, 1)
        total += half * (_WEIGHTS @ (height * np.cos(angle) ** 2))
    return np.asarray(4 / np.pi * total)
