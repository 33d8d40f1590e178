"""What the fields of a coupled model must obey on any mesh: equilibrium, its laws and Darcy's.

None of them waits on refinement, so their allowances are far below a method's tolerance.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.results.fields import Snapshot, invariants
from cellmodel.results.result import Result
from compare.methods.balances import clay, load
from compare.methods.balances.balance import Balance
from compare.methods.balances.cell import HandCell, Slice

_CLOSE, _WATER = 2e-3, 7e-3  # the shares allowed: the second is of sums over time
_NEAR = 0.99  # of its strength, from which a point is reported as yielding
_CREST = 0.02  # of the base: the least width of a crest in the mesh
_AT_REST = 1e20  # s
_TIMES = 6  # at the most
_SHARES = np.append([0, *np.geomspace(1e-5, 0.04, 16)], np.linspace(0.06, 1, 25))  # of a stage
_TOP = [0, 4, 1]  # an element's upper nodes, outwards
_HARDENING, _FAILING = 1, 2


class Plan(NamedTuple):
    """What the load covers: out to `toe` on the ground, and `run` less for each metre of fill."""

    toe: float
    round: bool
    run: float = 0.0
    shoulder: float = math.nan  # of a bare pressure that slopes
    berm: tuple[float, float] = (0.0, 0.0)  # its width and height
    spread: Callable[[Array], Array] = np.ones_like

    def area(self, x: Any) -> Any:
        return x**2 / 2 if self.round else x

    def volume(self, height: Any) -> Any:
        """Of the fill below a height."""
        berm = self.berm[0] * np.minimum(height, self.berm[1])
        return self.area(self.toe - self.run * height / 2) * height + berm


def of_cell(cell: HandCell, result: Result, _: float) -> Iterator[Balance]:
    end = result.facts.get("life_s", _AT_REST)  # only ground that creeps has one
    states = [result.fields(t) for t in _times(cell.case, end)]
    yield level_cuts(cell.case, Plan(cell.b, cell.round, spread=cell.spread), states)
    yield from strengths(cell.case, states)
    yield from cap(cell.case, states)


def of_section(case: Case, fields: Callable[[float], Snapshot], end: float) -> list[Balance]:
    states = [fields(t) for t in _times(case, end)]
    bank, berm = case.load.embankment, case.section.berm
    if bank and case.load.fill and (peak := max(h for _, h in load.thicknesses(case))):
        run = (bank.base_width - bank.crest_width) / 2 / peak
        plan = Plan(bank.base_width / 2, False, run)
        plan = plan._replace(berm=(berm.width, berm.height)) if berm else plan
    elif bank:
        plan = Plan(bank.base_width / 2, False, shoulder=bank.crest_width / 2)
    else:
        assert case.load.footing
        plan = Plan(case.load.footing.diameter / 2, True)
    return [level_cuts(case, plan, states), *cap(case, states)]


def _times(case: Case, end: float) -> list[float]:
    """Where steps end, so that nothing is interpolated."""
    knots = sorted({t for t, _ in (*load.pressures(case), *load.suctions(case)) if 0 < t < end})
    return [*knots[:: 1 + len(knots) // _TIMES], end]


def level_cuts(case: Case, plan: Plan, states: list[Snapshot]) -> Balance:
    """Each row of elements carries all that lies above it, in the fill and in the ground.

    The mean is taken over each layer, since the iteration leaves more of its residual in thin rows.
    """
    found, under = [], plan.area(plan.toe + plan.berm[0])
    for state in states:
        t, (tops, row) = state.time, np.unique(state.nodes[:, 0, 1], return_inverse=True)
        bottoms, z = np.append(tops[1:], state.nodes[..., 1].max()), state.points[..., 1]
        h, in_fill = load.value_at(load.thicknesses(case), t), state.layer[:, None] == 0
        stress = np.where(in_fill, state.stress[..., 1], state.total_stress)
        carried = np.bincount(row, (stress * state.volume).sum(axis=1)) / (bottoms - tops)

        weight = partial(_weight, case, plan, t)
        whole = load.pressure_at(case, t) * plan.area(np.nanmean([plan.toe, plan.shoulder]))
        if in_fill.any() or plan.run:
            on_top = load.pressure_at(case, t) - _weight(case, Plan(1.0, False), t, h)
            whole = weight(h) + on_top * plan.area(max(plan.toe - plan.run * h, _CREST * plan.toe))
        spread = plan.spread(np.abs(z).ravel()).reshape(z.shape)
        above = np.where(in_fill, whole - weight(-z), whole * spread)
        hand = np.bincount(row, above.mean(axis=1)) / np.bincount(row)
        hand += _by_water(case, plan, state, tops, bottoms)

        # A row that the fill's top or a pond passes through is given an even weight.
        pond, heaviest = _pond(case, t), case.load.material.unit_weight
        split = [np.flatnonzero((-bottoms < x - 1e-6) & (x + 1e-6 < -tops)) for x in (h, pond)]
        rough = plan.run * heaviest * ((bottoms - tops)[np.concatenate(split)] ** 2).sum() / 8
        widened = max(_CREST * plan.toe - plan.toe - plan.run * tops[0], 0.0) if plan.run else 0.0
        rough += widened * heaviest * (bottoms[0] - tops[0])
        allowance = _CLOSE * load.scale(case) + rough / under
        thick, layers = bottoms - tops, np.bincount(row, state.layer) / np.bincount(row)
        thick[np.concatenate(split)] = 0.0
        for layer in np.unique(layers[thick > 0]):
            weights = thick * (layers == layer)
            ours, q = (float(np.average(x, weights=weights) / under) for x in (carried, hand))
            where = f"soil[{layer:.0f}]" if layer else "the fill"
            when = f"day {t / DAY:,.5g}" if t < _AT_REST else "in the end"
            name = f"load on the levels of {where}, {when}"
            found.append(Balance(name, "kPa", ours, q, q, float(allowance)))
    return _worst(found)


def _pond(case: Case, time: float) -> float:
    return max(-load.value_at(load.water_depths(case), time), 0) if case.load.fill else 0.0


def _weight(case: Case, plan: Plan, time: float, height: Any) -> Any:
    """Of the fill below a height."""
    drowned = case.unit_weight_water * plan.volume(np.minimum(height, _pond(case, time)))
    return case.load.material.unit_weight * plan.volume(height) - drowned


def _by_water(case: Case, plan: Plan, state: Snapshot, tops: Array, bottoms: Array) -> Array:
    """On each row: the weight of a table that has risen, less the uplift on what has sunk."""
    table, water, t = clay.water_table(case), case.unit_weight_water, state.time
    risen = max(load.water_changes(case, t)[0], 0.0)
    added = np.mean([np.clip(water * (table - z), 0, risen) for z in (tops, bottoms)], axis=0)
    found = added * (tops >= 0) * plan.area(state.nodes[..., 0].max())
    if case.load.submerge:
        there = np.isclose(state.nodes[:, 0, 1], table)
        x, sunk = state.nodes[there][:, _TOP, 0], state.displacement[there][:, _TOP, 1]
        dry = max(load.value_at(load.water_depths(case), t), 0) + case.in_situ.surface_pressure / 20
        most = np.where(x[:, 1:2] < plan.toe + plan.berm[0], load.above_water(case, t), dry)
        simpson = (x[:, 2:] - x[:, :1]) * [1 / 6, 4 / 6, 1 / 6] * (x if plan.round else 1)
        found -= water * (np.minimum(sunk, most) * simpson).sum() * (tops > table - 1e-9)
    return np.asarray(found)


def strengths(case: Case, states: list[Snapshot]) -> Iterator[Balance]:
    """No stress lies outside Mohr–Coulomb's surface, and those that are said to fail lie on it."""
    stone, layer, stress, plastic = _joined(states, "stone", "layer", "stress", "plastic")
    parts: dict[str, tuple[Any, float | None, float]] = {}
    if (column := case.column) and column.yields and not column.law:
        parts["the column"] = stone, column.friction_angle, column.cohesion or 0.0
    fill = case.load.material
    phi, psi = np.radians([fill.friction_angle, max(fill.friction_angle - 30, 0)])
    share = math.cos(phi) * math.cos(psi) / (1 - math.sin(phi) * math.sin(psi))  # Davis (1968)
    on_slip = math.degrees(math.atan(share * math.tan(phi)))
    parts["the fill"] = layer == 0, on_slip, share * fill.cohesion
    for i, soil in enumerate(case.soil, 1):
        if not soil.law and (case.biot.slides or not soil.nonlinear):
            cohesion = 0.0 if soil.nonlinear else soil.cohesion or 0.0
            parts[f"soil[{i}]"] = ~stone & (layer == i), soil.friction_angle, cohesion
    found = []
    for name, (here, angle, cohesion) in parts.items():
        if not (angle and here.any()):
            continue
        r, z, hoop, shear = np.moveaxis(stress[here], -1, 0)
        centre, radius = (r + z) / 2, np.hypot((r - z) / 2, shear)
        major, minor = np.maximum(centre + radius, hoop), np.minimum(centre - radius, hoop)
        total = major + minor + 2 * cohesion / math.tan(math.radians(angle))
        clear = np.maximum(np.abs(total), major - minor) > 0.02 * load.scale(case)  # of the apex
        used = np.degrees(np.arcsin(((major - minor) / total.clip(1e-9))[clear].clip(max=1)))
        near = 2 * math.atan(_NEAR**0.5 * math.tan(math.radians(45 + angle / 2)))
        least = math.degrees(near) - 90 if (plastic[here][clear] == _FAILING).any() else 0.0
        what, most = f"greatest friction angle used in {name}", float(used.max(initial=0))
        found.append(Balance(what, "degrees", most, least, angle, _CLOSE * angle))
    yield from (x for x in found if "soil" not in x.quantity)
    if soils := [x for x in found if "soil" in x.quantity]:
        yield _worst(soils)


def cap(case: Case, states: list[Snapshot]) -> Iterator[Balance]:
    """Clay on its cap, with no creep, has εv = κ ln(p′/p′0) + (λ − κ) ln(p′eq/p′c0)."""
    names = "stone", "layer", "stress", "plastic", "strain", "points", "volume"
    stone, layer, stress, plastic, strain, points, volume = _joined(states, *names)
    found = []
    for i, soil in enumerate(case.soil):
        here = (~stone & (layer == i + 1))[:, None] & (plastic == _HARDENING)
        z, solved = points[here][:, 1], strain[here][:, :3].sum(axis=1)
        if not (law := clay.indices(case, i, z)) or law.creep or soil.law:
            continue
        sine = math.sin(math.radians(soil.friction_angle or 0.0))
        rest, mean = 3 * sine / (3 - 2 * sine), 1 - 2 * sine / 3  # q/p′ and p′/σ′z
        height, initial = rest**2 + 3 * rest, clay.in_place(case, z)
        p, q = invariants(stress[here])
        ratio, voids = (q / p) ** 2, soil.e0 / (1 + soil.e0) if soil.e0 else 1.0
        size = p / mean * (height + ratio) / (height + rest**2)
        hand = law.strain(initial, p / mean, size)
        # The ellipse holds up to the cone, and the logarithm until the voids begin to close.
        plain = (ratio < (6 * sine / (3 - sine)) ** 2) & (solved < 0.8 * voids)
        if (weights := volume[here] * plain).any():
            ours, theirs = (100 * float(np.average(x, weights=weights)) for x in (solved, hand))
            most = theirs - 100 * (law.CR - law.RR) * math.log10(_NEAR)
            name = f"mean volume strain of soil[{i + 1}] where it is on its cap"
            allowance = _CLOSE * (abs(theirs) + 10 * law.CR)
            found.append(Balance(name, "%", ours, theirs, most, allowance))
    yield from [_worst(found)] if found else []


def expelled(cell: HandCell, result: Result, _: float) -> Iterator[Balance]:
    """∫ w εv dV = ∫∫ ∇w · k ∇u/γw dV dt, for a weight w that is 0 wherever water leaves the soil.

    It is taken over the undrained layer that compresses most, until most of that has happened.
    """
    case, times = cell.case, np.union1d(result.times, result.times[-1] * np.geomspace(1e-3, 1, 25))
    settled = np.abs(result.read(case.with_output(times, ()), 1.0).settlement_soil)
    end = float(times[np.argmax(settled >= 0.6 * settled.max())])
    slow = [x for x in cell.slices if not case.soil[x.layer].drained]
    if not (slow and end):
        return
    last = result.fields(end)
    squeezed = (last.strain[..., :3].sum(axis=2) * last.volume).sum(axis=1)
    part = max(slow, key=lambda x: abs(squeezed[_inside(cell, x, last)].sum()))
    installed = case.drain.installed if case.drain else 0.0
    pairs = *load.pressures(case), *load.suctions(case), *load.water_depths(case)
    knots = [*sorted({0.0, installed, *(t for t, _ in (*pairs, *load.base_heads(case)))})]
    knots = [*(t for t in knots if t < end), end][-_TIMES:]
    nodes, weights = leggauss(2)
    flowed = 0.0
    for start, stop in pairwise(knots):
        for early, late in pairwise(start + (stop - start) * _SHARES):
            for t, weight in zip((early + late + (late - early) * nodes) / 2, weights, strict=True):
                rate = _weighed(cell, part, result.fields(t), t > installed)[1]
                flowed += float(weight * (late - early)) / 2 * rate
    lost = _weighed(cell, part, last, True)[0]
    lost -= _weighed(cell, part, result.fields(knots[0]), True)[0]
    name = f"water expelled from soil[{part.layer + 1}] by day {end / DAY:.4g}, weighted"
    allowance = _WATER * max(abs(flowed), 0.1 * float(settled.max()))
    yield Balance(name, "mm", 1e3 * lost, 1e3 * flowed, 1e3 * flowed, 1e3 * allowance)


def _inside(cell: HandCell, part: Slice, state: Snapshot) -> Any:
    r, z = state.nodes[:, 8].T
    return (part.top < z) & (z < part.bottom) & (r > cell.a)


def _weighed(cell: HandCell, part: Slice, state: Snapshot, smeared: bool) -> tuple[float, float]:
    """The soil's loss of volume and its rate of outflow, weighted, over the cell's area."""
    here = _inside(cell, part, state)
    corners, (r, z) = state.nodes[here, :4], np.moveaxis(state.points[here], -1, 0)
    first, size = corners[:, :1], corners[:, 2:3] - corners[:, :1]
    s, t = np.moveaxis((state.points[here] - first) / size, -1, 0)

    def bilinear(at_corners: Array) -> tuple[Array, Array, Array]:
        a, b, c, d = at_corners.T[:, :, None]
        twist = a - b + c - d
        value = a + (b - a) * s + (d - a) * t + twist * s * t
        return value, (b - a + twist * t) / size[..., 0], (d - a + twist * s) / size[..., 1]

    across = (corners[..., 0] - cell.a) / (cell.b - cell.a) if cell.a else 1.0
    down = (corners[..., 1] - part.top) / part.h
    w = bilinear((np.sin(np.pi / 2 * across) * np.sin(np.pi * down)) ** 2)
    u, strain = bilinear(state.pore_pressure[here, :4]), state.strain[here, :, :3].sum(axis=2)
    kh, kv = _permeabilities(cell.case, part, z, strain)
    kh = kh * (cell.permeabilities(part, r)[0] / part.soil.kh if smeared else 1)
    flow = (kh * w[1] * u[1] + kv * w[2] * u[2]) / cell.case.unit_weight_water
    share = state.volume[here] / Plan(cell.b, cell.round).area(cell.b)
    return float((w[0] * strain * share).sum()), float((flow * share).sum())


def _permeabilities(case: Case, part: Slice, z: Array, strain: Array) -> tuple[Array, Array]:
    """Of undisturbed soil at a volume strain, as they act over its first thickness."""
    layer, law = case.soil[part.layer], clay.indices(case, part.layer, z)
    finite, strain = case.elastoplastic.finite_strain, strain.clip(-0.5, 0.95)
    cycles = (1 + (layer.e0 or 0)) / layer.Ck if layer.Ck else 1 / law.CR if law else 0.0
    given = [x for x in ((layer.kh, layer.ch), (layer.kv, layer.cv)) if any(x)] or [(None, None)]
    found = []
    for (_, c), own in zip((given[0], given[-1]), (part.soil.kh, part.soil.kv), strict=True):
        k: Any = own
        since, height = strain, np.ones_like(z)
        if law and c:  # which holds at σp: for the thickness there, or with no Ck for the present
            past = law.past(initial := clay.in_place(case, z))
            at_past = law.RR * np.log10(past / initial)
            since, height = strain - at_past, 1 - finite * (at_past if layer.Ck else strain)
            k = c * case.unit_weight_water * law.CR / clay.LN10 / past
        found.append(k * 10 ** (-since * cycles) / height)
    return found[0] * (1 - finite * strain), found[1] / (1 - finite * strain)


def _joined(states: list[Snapshot], *names: str) -> list[Any]:
    return [np.concatenate([getattr(state, name) for state in states]) for name in names]


def _worst(found: list[Balance]) -> Balance:
    """Among equals, the largest is the one worth showing."""
    most = max(abs(x.high) for x in found) or 1.0
    return max(found, key=lambda x: x.miss / x.allowance + 1e-2 * abs(x.found) / most)
