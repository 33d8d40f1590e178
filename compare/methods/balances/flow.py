"""Ū(T) = ∫ U(t) exp(−t/T) dt/T, the soil's mean degree of consolidation under an instant load.

Weighting the flow equation in this way removes time from it. For the weighted pressure u under a
unit load, the water expelled is what Darcy's law lets out:

    (1 − u)/(M T) = −div(k grad u)/γw

That steady problem is solved here by finite volumes, with `n` cells across each zone and layer.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from cellmodel.inputs.signals import Array
from compare.methods.balances.cell import HandCell, Matter, Slice, cam_clay_state, gauss
from compare.methods.balances.settlement import Modulus

Top = Literal["open", "sealed", "pumped"]
Core = Literal["none", "sealed", "drain", "porous"]
Ground = Callable[[HandCell, Slice, Array], tuple[Any, Any, Any]]  # M, kh and kv at depths
Degree = Callable[[HandCell, float, int], float]  # Ū, from the cell, T in s and n


def free_strain(cell: HandCell, T: float, n: int, *, arching: bool = False) -> float:
    """Flow in r and z. Under `arching` it is radial only, to a core that drains freely."""
    rings = _edges([0, cell.open_radius, cell.a, cell.smear_radius, cell.b], n if cell.a else 1)
    rings = rings[rings >= cell.open_radius * (1 - 1e-9)] if arching else rings
    r, each = (rings[1:] + rings[:-1]) / 2, 1 if arching else _per_slice(cell, n)
    dz = _thicknesses(cell, each)[:, None]
    area = np.diff(rings**2 / 2 if cell.round else rings)

    rows = []
    for part in cell.slices:
        M = np.where(r < cell.a, part.core.M, part.soil.M)
        if arching:  # a clogged ring stores no water
            clay = cell.case.soil[part.layer].cam_clay
            M = np.where(
                r < cell.a, np.inf, cam_clay_state(cell.case, part.layer)[2] if clay else M
            )
        rows.append([M, *cell.permeabilities(part, r)])
    M, kh, kv = np.repeat(np.array(rows), each, axis=0).transpose(1, 0, 2)

    def resistance(inner: Array, outer: Array) -> Array:
        with np.errstate(divide="ignore"):
            return (np.log(outer / inner) if cell.round else outer - inner) / (kh * dz)

    number = np.arange(M.size).reshape(M.shape)
    inward, outward = resistance(rings[:-1], r), resistance(r, rings[1:])
    network = _Network(np.zeros(M.size, dtype=bool))
    network.join(number[:, :-1], number[:, 1:], 1 / (outward[:, :-1] + inward[:, 1:]))
    if arching:
        network.drain(number[:, 0], 1 / inward[:, 0])
    else:
        network.vertical(cell, number, dz / (2 * kv * area), "open")
    storage = (area * dz / M).ravel()
    gain = storage * cell.case.unit_weight_water / T
    u = network.solve(sparse.diags(gain), gain)
    soil = storage * np.tile(r > cell.a, len(dz))
    return float(1 - u @ soil / soil.sum())


def equal_strain(
    cell: HandCell,
    T: float,
    n: int,
    *,
    modulus: Modulus,
    core: Core,
    ground: Ground | None = None,
) -> float:
    """One strain at each depth, with mean pressures in the soil and, if porous, in the core.

    `ground` is for a soil that changes with depth inside a layer.
    """
    network, mean, storage = _strata(cell, n, modulus, core, ground)
    # The strain is (1 − mean u)/M, and soil and core each lose their share of that volume.
    gain = storage * cell.case.unit_weight_water / T
    u = network.solve(mean.T @ sparse.diags(gain) @ mean, mean.T @ gain)
    return float(1 - (mean @ u) @ storage / storage.sum())


def under_suction(cell: HandCell, n: int, *, modulus: Modulus, core: Core) -> float:
    """The settlement under equal strain and a steady suction of 1 kPa, in m."""
    network, mean, storage = _strata(cell, n, modulus, core, None)
    nothing = sparse.csc_matrix((network.size,) * 2)
    in_drain = cell.A if core == "drain" else 0.0  # which has the full suction at every depth
    return float((in_drain - mean @ network.solve(nothing, -network.to_pump)) @ storage)


def _strata(
    cell: HandCell, n: int, modulus: Modulus, core: Core, ground: Ground | None
) -> tuple["_Network", Any, Array]:
    """The paths of the water, the matrix that gives the mean u at each depth, and dz/M there."""
    each = 4 * _per_slice(cell, n)
    dz = _thicknesses(cell, each)
    m = {"none": 0.0, "porous": (cell.open_radius / cell.b) ** 2}.get(core, cell.A)
    rows = []
    for part, z in zip(cell.slices, (np.cumsum(dz) - dz / 2).reshape(-1, each), strict=True):
        if ground:
            M, kh, kv = ground(cell, part, z)
            soil = Matter(M, part.soil.nu, kh, kv)
            stone = part.treated and cell.case.column
            inside = replace(part.core, M=M) if part.treated else soil
            part = replace(part, soil=soil, core=part.core if stone else inside)
        rows.append(np.broadcast_arrays(z, modulus(cell, part), *_paths(cell, part, core, m))[1:])
    M, up_soil, up_core, across = np.concatenate(rows, axis=1)

    in_soil, porous = np.arange(len(dz)), core == "porous"
    drained = np.repeat([cell.case.soil[part.layer].drained for part in cell.slices], each)
    network = _Network(np.tile(drained, 1 + porous))
    membrane = cell.case.load.vacuum and cell.case.load.vacuum.membrane
    top: Top = "sealed" if cell.case.cell.top != "drained" else "pumped" if membrane else "open"
    network.vertical(cell, in_soil, dz / (2 * up_soil), top)
    if porous:
        network.vertical(cell, in_soil + len(dz), dz / (2 * up_core), "pumped")
        network.join(in_soil, in_soil + len(dz), across * dz)
    else:
        network.drain(in_soil, across * dz, pumped=True)
    mean = sparse.hstack([share * sparse.identity(len(dz)) for share in (1 - m, m)[: 1 + porous]])
    return network, mean, dz / M


def _paths(cell: HandCell, part: Slice, core: Core, m: float) -> tuple[Any, Any, Any]:
    """Conductances per unit of the cell: up the soil, up the core, and from soil to core."""
    a, b, up_soil = cell.a, cell.b, (1 - m) * part.soil.kv
    if core in ("none", "sealed"):
        return up_soil, 0.0, 0.0
    c = cell.open_radius if core == "porous" else a
    # Barron's profile: the share of the water that crosses r is (b² − r²)/(b² − c²).
    resistance, unit = 0.0, replace(part, soil=Matter(1, 0, 1, 1), core=Matter(1, 0, 1, 1))
    for inner, outer in pairwise([c, a, cell.smear_radius, b]):
        x, dx = gauss(0, 1)
        r = inner + (outer - inner) * x**2 * (3 - 2 * x)  # crowds both ends, where k may vanish
        dr, kh = (outer - inner) * 6 * x * (1 - x) * dx, cell.permeabilities(unit, r)[0]
        resistance += float(b**2 / 2 * ((b**2 - r**2) / (b**2 - c**2)) ** 2 / (r * kh) @ dr)
    resistance /= part.soil.kh
    if core == "drain":
        path = cell.H / 2 if cell.case.cell.base == "drained" else cell.H
        factor = 2 / 3 if cell.case.drain else 8 / math.pi**2  # Hansbo's mean; Han and Ye's
        well = factor * (path / a) ** 2 / part.core.kv
        return up_soil, 0.0, 1 / (resistance + b**2 * well / (2 * (1 - m)))
    # A clogged ring's vertical flow goes with the soil's up to the soil's kv, and then the core's.
    ring, kv = cell.A - m, part.soil.kv
    if part.treated:
        kv = cell.permeabilities(unit, np.array([(a + c) / 2]))[1][0] * part.soil.kh
    up_soil -= ring * np.maximum(part.soil.kv - kv, 0)
    up_core = m * part.core.kv + ring * np.maximum(kv - part.soil.kv, 0)
    return up_soil, up_core, 1 / (resistance + b**2 / (8 * part.core.kh))


def _per_slice(cell: HandCell, n: int) -> int:
    return n // 2 if len(cell.slices) > 12 else 3 * n // 2


def _thicknesses(cell: HandCell, each: int) -> Array:
    return np.concatenate([np.diff(_edges([0, part.h], each)) for part in cell.slices])


def _edges(marks: Iterable[float], n: int) -> Array:
    """`n` cells between each two distinct marks, growing finer towards both."""
    x = np.linspace(0, 1, n + 1)[1:]
    graded = x**2.5 / (x**2.5 + (1 - x) ** 2.5)
    spans = [(start, end) for start, end in pairwise(marks) if end - start > 1e-9 * end]
    return np.concatenate([[0.0], *(start + (end - start) * graded for start, end in spans)])


class _Network:
    """Cells joined by conductances. A drain is one more cell, held at no pressure."""

    def __init__(self, drained: Any) -> None:
        self.size, self._drained = len(drained), drained  # those in a drained layer
        self.to_pump = np.zeros(self.size)  # each cell's conductance to where a vacuum acts
        self._links: list[Any] = []

    def join(self, first: Any, second: Any, conductance: Array) -> None:
        self._links.append([x.ravel() for x in np.broadcast_arrays(first, second, conductance)])

    def drain(self, cells: Any, conductance: Array, pumped: bool = False) -> None:
        self.join(cells, self.size, conductance)
        self.to_pump[cells] += pumped * conductance

    def vertical(self, cell: HandCell, number: Any, half: Array, top: Top) -> None:
        """Join each cell to the one below, given the resistance of half of each."""
        half = np.where(self._drained[number], 1e-9 * half.min(), half)
        self.join(number[:-1], number[1:], 1 / (half[:-1] + half[1:]))
        if top != "sealed":
            self.drain(number[0], 1 / half[0], top == "pumped")
        if cell.case.cell.base == "drained":
            self.drain(number[-1], 1 / half[-1])

    def solve(self, storage: Any, source: Array) -> Array:
        """The pressures at which each cell's outflow is `source` − `storage` @ u."""
        i, j, g = map(np.concatenate, zip(*self._links, strict=True))
        entries = np.r_[g, g, -g, -g], (np.r_[i, j, i, j], np.r_[i, j, j, i])
        outflow = sparse.csc_matrix(entries, shape=(self.size + 1,) * 2)[:-1, :-1]
        u, free = np.zeros(self.size), np.flatnonzero(~self._drained)
        if free.size:
            u[free] = spsolve((outflow + storage).tocsc()[free][:, free], source[free])
        return u
