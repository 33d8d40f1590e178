"""Steps through a span by Alexander's (1977) two-stage, L-stable Runge–Kutta method.

With γ = 1 − 1/√2, each stage is a backward step of γh: the first from y to Y, and the second from
y + (Y − y)(1 − γ)/γ to the step's end. The stored water and the creep strain are integrated so;
the laws with no time in them follow the path through both stages. The end's distance from the line
through y and Y sets the next step.
"""

import math

from cellmodel.inputs.signals import Array
from cellmodel.physics.elastoplastic import Drivers
from numerical.elastoplastic.fe.galerkin import solve_stage
from numerical.elastoplastic.fe.layout import Constants, Record, Records, Span
from numerical.jit import inner, kernel

GAMMA = 1 - math.sqrt(0.5)
_EARLIEST = 1e-100  # s; a drained clay that is loaded at once creeps from far earlier than 1e-20 s
_SHORTEST = 1e-9  # of the age


@inner
def record(points: Records, now: Records, A: float, frames: Array, k: int, peak: Array) -> None:
    """Writes the state as `Fields` has it."""
    for i in range(len(points)):
        p, s = points[i], now[i]
        creep = s.plastic - (p.lam - p.kappa) * max(s.highest - p.past, 0.0)
        if p.bulges and p.shear == 0.0:
            under_tip = s.core_plastic - (p.lam - p.kappa) * max(s.core_highest - p.past, 0.0)
            creep = (1.0 - A) * creep + A * under_tip
        values = (s.strain, s.e, s.us, s.uc, s.soil, s.vertical, s.apart, creep, s.yielded)
        for field in range(len(values)):
            frames[k, field, i] = values[field]
        peak[i] = max(peak[i], s.volume)


@inner
def predict(points: Records, first: Records, last: Records, reach: float, new: Records) -> None:
    """The unknowns `reach` times as far beyond `last` as that is beyond `first`."""
    for i in range(len(points)):
        a, b, s = first[i], last[i], new[i]
        dx = reach * max(abs(b.x - a.x), abs(b.y - a.y))
        onward = reach / max(1.0, 2.0 * dx) if points[i].kappa > 0.0 else reach
        s.x, s.e = b.x + onward * (b.x - a.x), b.e + onward * (b.e - a.e)
        s.us, s.uc = b.us + reach * (b.us - a.us), b.uc + reach * (b.uc - a.uc)
        s.y, s.T = b.y + onward * (b.y - a.y), b.T + reach * (b.T - a.T)
        s.d = b.d + reach * (b.d - a.d)


@inner
def _driven(span: Span, age: float) -> Drivers:
    v, r = span.values, span.rates
    return Drivers(
        v.load + age * r.load, v.suction + age * r.suction, v.top + age * r.top,
        v.base + age * r.base, v.sinkable + age * r.sinkable, v.fill + age * r.fill,
    )  # fmt: skip


@inner
def curvature(
    points: Records, now: Records, middle: Records, end: Records, c: Constants, largest: float
) -> tuple[float, float, float, float]:
    """The step's error in settlement, in mean pressure and in any pressure; and its settlement."""
    strain = mean = worst = settlement = 0.0
    for i in range(len(points)):
        a, b, s, weight = now[i], middle[i], end[i], points[i].weight
        strain += weight * abs(s.strain - a.strain - (b.strain - a.strain) / GAMMA)
        soil = abs(s.us - a.us - (b.us - a.us) / GAMMA)
        pressure = max(soil, abs(s.uc - a.uc - (b.uc - a.uc) / GAMMA)) / c.pressure
        mean, worst = mean + weight * pressure, max(worst, pressure)
        settlement += weight * s.strain
    strain = max(strain, abs(end[0].d - now[0].d - (middle[0].d - now[0].d) / GAMMA))
    largest = max(largest, abs(settlement))
    return strain / largest, mean / points[len(points) - 1].z, worst, largest


@kernel
def advance(
    points: Records, span: Span, c: Constants, clocks: Records, states: Records, origin: Records,
    forms: Array, band: Array, ages: Array, frames: Array, filled: int, peak: Array,
) -> int:  # fmt: skip
    """Steps until the span ends or `frames` is full, and returns how many frames are filled.

    `states` holds the present state, the last step's first stage, and room for two stages. If no
    step can be taken, the clock's `trouble` is the depth at fault.
    """
    clock: Record = clocks[0]
    now, previous, middle, end = states[0], states[1], states[2], states[3]
    last = ages[filled - 1] - ages[filled - 2] if filled > 1 else math.inf
    if filled == 0:
        record(points, now, c.area, frames, filled, peak)
        ages[0], filled = 0.0, 1
    while clock.age < span.length and filled < len(ages) and clock.trouble < 0.0:
        left, opening = span.length - clock.age, clock.age == 0.0
        h = left if left <= 1.0001 * clock.step else min(clock.step, left / 2.0)
        stuck = -1.0
        for stage in range(2):
            # Two plain backward steps follow a jump, since an overshoot would be remembered.
            plain = stage == 0 or span.instant or (opening and span.sudden)
            share = 1.0 - GAMMA if plain and stage else GAMMA
            first, old, new = (now, middle, end) if stage else (previous, now, middle)
            reach = (1.0 - GAMMA) / GAMMA if stage else GAMMA * h / ((1.0 - GAMMA) * last)
            predict(points, first, old, 0.0 if opening and plain else reach, new)
            onward = 0.0 if plain else reach - 1.0
            for i in range(len(points)):
                a, b, start = now[i], old[i], origin[i]
                start.stored = b.stored + onward * (b.stored - a.stored)
                start.parted = b.parted + onward * (b.parted - a.parted)
                start.core_plastic = b.core_plastic + onward * (b.core_plastic - a.core_plastic)
                start.plastic = b.plastic + onward * (b.plastic - a.plastic)
            age, dt = clock.age + (h if stage else GAMMA * h), 0.0 if span.instant else share * h
            stuck = solve_stage(points, old, new, origin, dt, _driven(span, age), c, forms, band)
            if stuck >= 0.0:
                break
        shortest = h <= max(_SHORTEST * (1.0 if span.instant else clock.age), _EARLIEST)
        if stuck >= 0.0:
            clock.step = h / (30.0 if opening else 4.0)
            if shortest:
                clock.trouble = stuck
            continue
        strain, mean, worst, largest = curvature(points, now, middle, end, c, clock.largest)
        error = max(strain, 0.0 if span.instant else mean, 1e-300) / c.accuracy
        if error > 2.0 and not shortest:
            clock.step = h * (max(0.8 / error, 1e-3) if opening else max(0.8 / error**0.5, 0.1))
            continue
        for i in range(len(points)):
            previous[i], now[i] = middle[i], end[i]
            rise = c.area * now[i].vertical + (1.0 - c.area) * now[i].soil
            share = 1.0 + rise / points[i].initial
            own = math.exp(max(now[i].x, points[i].floor))
            if points[i].kappa > 0.0 and share < 0.5 and min(share, own) < c.lost:
                clock.trouble = points[i].z
        clock.age = span.length if h == left else clock.age + h
        clock.largest, last = largest, h
        if opening:
            clock.opening = h
        if span.instant:
            limit = c.growth / 4.0
        else:
            smooth = h * math.sqrt(c.accuracy / max(worst, 1e-300))
            limit = max(clock.opening, c.growth * clock.age, 0.5 * smooth)
        clock.step = min(h * min(0.9 / math.sqrt(error), 4.0), limit)
        record(points, now, c.area, frames, filled, peak)
        ages[filled] = clock.age
        filled += 1
    return filled
