"""A slope on flat-lying ground, as a problem: what it weighs and how strong it is. No solving.

y is up, and the ground slides toward +x. Any consistent units serve.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.jit import inner

Line = Sequence[tuple[float, float]] | Array  # (x, value), joined by lines and held at both ends
_NONE = ((0.0, 0.0), (1.0, 0.0))
_WEAK_SEAMS = 8


class Band(NamedTuple):
    """One material between two levels. Its strength and pore pressure may vary within it.

    Each is a number, or is given at the slope's stations and these levels. Strength may have a
    third axis: for sin α from −1 to 1 in equal steps, where the slip surface descends at α.
    """

    levels: Sequence[float] | Array  # increasing, from its base to its top
    unit_weight: float
    cohesion: float | Array
    friction_angle: float | Array = 0.0  # degrees
    pore_pressure: float | Array = 0.0


class Slope(NamedTuple):
    """Built by `slope`. Lines are (2, n) arrays, of x and of the value."""

    surface: Array
    entry: Array  # where slip surfaces begin: the foot of the tension crack
    pressure: Array
    sheet: Array  # the force that reinforcement can give where it is cut
    sheet_level: float
    breaks: Array  # x at which anything turns or jumps
    seams: Array  # levels at which the material changes
    weak: Array  # those of them that lie under the weakest material, and the base
    stations: Array  # distances from x = 0, to either side
    levels: Array  # a seam stands twice
    weight: Array  # of the ground between the base and each level
    soil: Array  # (stations, levels, inclinations, 3): pore pressure, cohesion and tan φ
    strength: Array  # roughly, on a level plane at each level, where it is least
    ru: float  # adds this share of the ground's weight to the pore pressure
    ceiling: float  # slip surfaces reach down at least to this level
    face: Array  # the x between which the weight on the ground falls away


class Mechanism(NamedTuple):
    """How a continuum collapses, on a grid: by upright line or column of cells, and then upward."""

    x: Array  # of the cells' corners
    y: Array
    rows: int  # of cells under the foot of the slope
    shearing: Array  # each cell's rate of shear strain, where the greatest speed is 1
    velocity: Array  # each cell's, outward and upward
    error: float  # estimated, as a share of the factor


class Slip(NamedTuple):
    """A slip surface, from its upper end. The factor is infinite if nothing drives it."""

    factor: float
    x: Array
    y: Array
    circle: tuple[float, float, float] | None  # its centre and radius
    slices: Array  # rows of `SLICE`
    sheet_force: float = 0.0
    interslice_angle: float = 0.0  # radians
    mechanism: Mechanism | None = None


# The middle of the base, and the rest as they act on it. The weight includes any pressure.
SLICE = ("x", "y", "width", "inclination", "weight", "pore_pressure", "cohesion", "friction")
NO_SLIP = Slip(math.inf, np.empty(0), np.empty(0), None, np.empty((0, len(SLICE))))


def slope(
    surface: Line,
    bands: Sequence[Band],
    *,
    stations: Sequence[float] | Array = (0.0, 1.0),
    edges: Sequence[float] = (),
    pressure: Line = _NONE,
    sheet: Line = _NONE,
    sheet_level: float = 0.0,
    entry: Line | None = None,
    ru: float = 0.0,
    ceiling: float = math.inf,
) -> Slope:
    """`bands` run from the firm base upward. `edges` are x at which their strength jumps."""
    top, begins, load, force = (
        np.array(line, dtype=float).T.copy()
        for line in (surface, surface if entry is None else entry, pressure, sheet)
    )
    given = [
        [np.atleast_3d(x) for x in (band.pore_pressure, band.cohesion, band.friction_angle)]
        for band in bands
    ]
    levels = np.concatenate([band.levels for band in bands], dtype=float)
    rows = [len(band.levels) for band in bands]
    weights = np.repeat([band.unit_weight for band in bands], rows)
    weight = np.append(0.0, np.cumsum(weights[1:] * np.diff(levels)))
    angles, firsts = max(x.shape[2] for each in given for x in each), np.cumsum(rows)[:-1]
    soil = np.empty((len(stations), len(levels), angles, 3))
    for part, (pressures, cohesion, friction) in zip(np.split(soil, firsts, 1), given, strict=True):
        part[..., 0], part[..., 1], part[..., 2] = pressures, cohesion, np.tan(np.radians(friction))
    # A surface is drawn to a seam where the ground above is weaker than that below.
    stress = (np.interp(top[1].max(), levels, weight) - weight) / 2
    flat = soil[:, :, angles // 2]
    rough = (flat[..., 1] + (stress - flat[..., 0]).clip(0) * flat[..., 2]).min(axis=0)
    steps = rough[firsts - 1] / (rough[firsts] + 1e-30)
    weak = [i for i in np.argsort(-steps)[:_WEAK_SEAMS] if steps[i] > 1]
    corners = np.union1d(top[0], load[0] if load[1].any() else [])
    driving = np.interp(np.interp(corners, *top), levels, weight) + np.interp(corners, *load)
    falls = np.flatnonzero(np.diff(driving) < -1e-12 * np.abs(driving).max())
    face = corners[[falls[0], falls[-1] + 1]] if falls.size else np.empty(0)
    return Slope(
        top, begins, load, force, float(sheet_level), np.union1d(corners, edges),
        np.union1d(levels[firsts], [sheet_level] if force[1].any() else []),
        np.append(levels[0], levels[firsts][weak]), np.array(stations, dtype=float), levels, weight,
        soil, rough, float(ru), float(ceiling), face,
    )  # fmt: skip


@inner
def _between(points: Array, x: float) -> tuple[int, float]:
    """The interval that holds x, and how far along it x is."""
    low, high = 0, len(points) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if points[middle] <= x:
            low = middle
        else:
            high = middle
    span = points[high] - points[low]
    return low, min(max((x - points[low]) / span, 0.0), 1.0) if span > 0 else 1.0


@inner
def along(line: Array, x: float) -> float:
    """The value of a line at x."""
    i = 0
    while i < line.shape[1] and line[0, i] <= x:
        i += 1
    if i == 0 or i == line.shape[1]:
        return float(line[1, max(i - 1, 0)])
    share = (x - line[0, i - 1]) / (line[0, i] - line[0, i - 1])
    return float(line[1, i - 1] + share * (line[1, i] - line[1, i - 1]))


@inner
def describe(ground: Slope, slices: Array) -> None:
    """Completes rows of `SLICE` that have their place, width and, for inclination, sin α."""
    levels, weight, stations = ground.levels, ground.weight, ground.stations
    soil, angles = ground.soil, ground.soil.shape[2]
    for n in range(len(slices)):
        x = slices[n, 0]
        j, up = _between(levels, along(ground.surface, x))
        above = weight[j] + up * (weight[j + 1] - weight[j])
        j, up = _between(levels, slices[n, 1])
        above = max(above - weight[j] - up * (weight[j + 1] - weight[j]), 0.0)
        i, out = _between(stations, abs(x))
        turn = (slices[n, 3] + 1) / 2 * (angles - 1)
        k = min(int(turn), angles - 1)
        next_k, turn = min(k + 1, angles - 1), turn - k
        slices[n, 4] = (above + along(ground.pressure, x)) * slices[n, 2]
        for each in range(3):
            value = 0.0
            for di in range(2):
                for dj in range(2):
                    here, turned = soil[i + di, j + dj, k, each], soil[i + di, j + dj, next_k, each]
                    share = (out if di else 1 - out) * (up if dj else 1 - up)
                    value += share * (here + turn * (turned - here))
            slices[n, 5 + each] = value
        slices[n, 5] += ground.ru * above
