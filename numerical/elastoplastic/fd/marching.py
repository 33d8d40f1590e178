"""Through the stages of loading by BDF2, on steps that are given or that it chooses itself.

Each stage starts afresh with backward Euler, so that no difference reaches across a kink in the
load. Ages are counted from the stage's start, which keeps seconds apart after years.
"""

import math
from typing import Any

import numpy as np

from numerical.elastoplastic.fd.newton import solve_step, workspace
from numerical.elastoplastic.fd.records import SOIL, STATE
from numerical.jit import inner, kernel

_INSTANT = 1e-12  # s of flow in a jump; it only decides how soil and core share the pressure
_SHORTEST = 1e-4  # s; the least step that accuracy may ask for
_FAILURES = 200  # in one stage, for each step that succeeds there


@inner
def _creep(soil: Any, plastic: float, highest: float) -> float:
    return plastic - (soil.lam - soil.kappa) * max(highest - soil.past, 0.0) if soil.mu else 0.0


@inner
def _record(cell: Any, ground: Any, state: Any, row: Any) -> None:
    """In the order of `Fields`."""
    for i in range(len(ground)):
        g, now = ground[i], state[i]
        creep = _creep(g, now.plastic, now.highest)
        if g.bulges and g.core == SOIL:
            creep += cell.area_ratio * (_creep(g, now.core_plastic, now.core_highest) - creep)
        row[0, i], row[1, i], row[2, i], row[3, i] = now.strain, now.e, now.us, now.uc
        row[4, i], row[5, i], row[6, i] = now.soil, now.column, now.apart
        row[7, i], row[8, i] = creep, now.yielded


@inner
def _departure(cell: Any, ground: Any, states: Any, ratio: float) -> tuple[float, float]:
    """How far a step ends from the line through the two states before; and the settlement."""
    older, old, new = states
    strain = us = uc = settlement = 0.0
    for i in range(len(ground)):
        a, b, c, h = older[i], old[i], new[i], ground[i].h
        strain += h * abs(c.strain - b.strain - ratio * (b.strain - a.strain))
        us += h * abs(c.us - b.us - ratio * (b.us - a.us))
        uc += h * abs(c.uc - b.uc - ratio * (b.uc - a.uc))
        settlement += h * c.strain
    strain = max(strain, abs(new[0].d - old[0].d - ratio * (old[0].d - older[0].d)))
    scale = max(cell.settlement, abs(settlement))
    return max(strain / scale, max(us, uc) / (cell.H * cell.load)), settlement


@inner
def _weakest(cell: Any, ground: Any, state: Any) -> tuple[int, float]:
    """The slice of clay with the least share of its stress left, as `LOST` defines that."""
    where, least, A = 0, 0.5, cell.area_ratio
    for i in range(len(ground)):
        mean = 1 + (A * state[i].column + (1 - A) * state[i].soil) / ground[i].initial
        if ground[i].lam and mean < 0.5:
            left = mean if cell.perimeter else min(mean, math.exp(state[i].s))
            if left < least:
                where, least = i, left
    return where, least


@inner
def _stop(cell: Any, ground: Any, state: Any, stage: int, age: float, failed: int) -> Any:
    """Where Newton's method fails says little if the stress has gone elsewhere."""
    where, left = _weakest(cell, ground, state)
    lost = left < 10 * cell.lost
    return np.array((float(stage), age, float(where if lost else failed), 1.0 if lost else 0.0))


@inner
def _predict(states: Any, ratio: float) -> None:
    older, old, new = states
    for i in range(len(new)):
        a, b, c = older[i], old[i], new[i]
        c.s = b.s + min(max(ratio * (b.s - a.s), -0.5), 0.5)
        c.y = b.y + min(max(ratio * (b.y - a.y), -0.5), 0.5)
        c.x, c.d = b.x + ratio * (b.x - a.x), b.d + ratio * (b.d - a.d)
        c.stone_side = c.top_side = c.bottom_side = c.arch_side = 0.0


@inner
def _along(start: Any, change: Any, amount: float, values: Any) -> None:
    for k in range(len(values)):
        values[k] = start[k] + amount * change[k]


@kernel
def march(
    cells: Any, ground: Any, flows: Any, loading: Any, plan: Any, kept: Any, control: Any
) -> tuple[Any, Any, Any, Any]:
    """Returns the ages of the nodes, the fields at the `kept` ones, and each slice's peak εv.

    `loading` is the stages, and for each the drivers' values before it, their jump, their values
    then and their rates. `control` is `departure`, and the greatest share of a jump in one step.
    `plan` has the ages of all stages in a row, each stage's starting from 0. If it is empty,
    steps are chosen to keep `_departure` near `departure`, and all are kept. The last value
    returned is empty, or the stage, age and slice at which it stopped, and 1 for lost stress.
    """
    cell, n, choosing = cells[0], len(ground), len(plan) == 0
    (stages, courses), (departure, stride) = loading, control
    older, old, new = np.zeros(n, STATE), np.zeros(n, STATE), np.zeros(n, STATE)
    work, peak = workspace(n), np.zeros(n)
    ages = np.empty(64) if choosing else plan
    fields = np.empty((64 if choosing else kept.sum(), 9, n))
    node = row = 0
    drivers = np.zeros(courses.shape[2])
    before = math.inf  # the length of the last step
    for number in range(len(stages)):
        stage, course = stages[number], courses[number]
        flow = flows[int(stage.flow)]
        # A jump is made in one step, or in parts where Newton's method needs them.
        done, share, tries = 0.0 if stage.jumps else 1.0, stride, 0
        while done < 1:
            to = min(done + share, 1.0)
            _along(course[0], course[1], to, drivers)
            _predict((older, old, new), 0.0)
            step = (drivers, _INSTANT, 0.0, (-math.inf, False))
            failed = solve_step(cell, ground, flow, (older, old, new), step, work)
            if failed < 0:
                older, old, new = old, new, older
                done, share, before = to, min(2 * share, stride), math.inf
                continue
            share, tries = (to - done) / 4, tries + 1
            if share < 1e-9 or tries > _FAILURES:
                return ages, fields, peak, _stop(cell, ground, old, number, 0.0, failed)

        age, tries, arrived, failed = 0.0, 0, True, -1
        dt = min(stage.first, before, stage.length)
        while True:
            if arrived:
                if choosing and node == len(ages):
                    ages, fields = np.concatenate((ages, ages)), np.concatenate((fields, fields))
                if choosing:
                    ages[node] = age
                if choosing or kept[node]:
                    _record(cell, ground, old, fields[row])
                    row += 1
                for i in range(n):
                    peak[i] = max(peak[i], old[i].plastic + old[i].s * (ground[i].kappa or 1.0))
                if _weakest(cell, ground, old)[1] < cell.lost:
                    return ages, fields, peak, _stop(cell, ground, old, number, age, n - 1)
                node, tries = node + 1, 0
                if age >= stage.length:
                    break
                dt = dt if choosing else math.inf
            goal = stage.length if choosing else plan[node]
            left = goal - age
            dt = left if dt > 0.8 * left else left / 2 if dt > 0.4 * left else dt
            to, ratio = goal if dt == left else age + dt, dt / before
            memory, span = 0.0, dt
            if age and ratio < 3.5:
                memory, span = ratio**2 / (1 + 2 * ratio), dt * (1 + ratio) / (1 + 2 * ratio)
            _predict((older, old, new), ratio if memory and failed < 0 else 0.0)
            _along(course[2], course[3], to, drivers)
            sudden = stage.jumps > 0 and not age
            step = (drivers, span, memory, (math.log(dt / cell.reference_time), sudden))
            failed = solve_step(cell, ground, flow, (older, old, new), step, work)
            arrived = False
            if failed >= 0:
                dt, tries = dt / 4, tries + 1
                if dt < 1e-9 * max(age, _SHORTEST) or tries > _FAILURES:
                    return ages, fields, peak, _stop(cell, ground, old, number, age, failed)
                continue
            growth = 2.0
            if choosing:
                found = _departure(cell, ground, (older, old, new), min(ratio, 3.5))[0] / departure
                found *= 4 if sudden else 1  # the change then grows as √t, not as t²
                if found > 2 and dt > max(_SHORTEST, 1e-4 * age):
                    shrink = max(found**-2, 1e-4) if sudden else max(0.9 / math.sqrt(found), 0.1)
                    dt = max(dt * shrink, _SHORTEST)
                    continue
                at_rest = found < 1e-5 and dt > 0.3 * age > 0
                growth = 30.0 if at_rest else min(max(0.9 / math.sqrt(found + 1e-9), 0.5), 2.0)
                growth = 2.0 if not age else growth
            older, old, new = old, new, older
            age, before, arrived = to, dt, choosing or to == goal
            dt = max(dt * growth, _SHORTEST) if choosing else dt * growth
    return ages[:node], fields[:row], peak, np.empty(0)
