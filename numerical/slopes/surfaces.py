"""The slip surfaces that Spencer's method tries, as chains of chords: circles, and blocks.

A block is an active wedge, a level run and a passive wedge, joined by arcs. At a sharp corner in
uniform clay the method finds θ = 0, and so leaves out the shearing of the fan that must form there:
a strip would bear 4 su, and not 5.14. So the arcs are as wide as Prandtl's fan, whose radius is its
depth, and tighten only as the run becomes weaker than the ground above.
"""

import math

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.jit import inner
from numerical.slopes.slope import Slope, along

CHORDS, _BEND = 32, 5  # of a circle, and of each arc of a block
# A block is the x at each end of its run, the run's level, and then these, between their bounds:
# the active wedge's angle, that above its knee, the passive wedge's, the knee's share of the way up
# to the foot of the slope, and the arcs' radius over their least.
_USUAL = np.array([0.75, 1.0, 0.75, 1.0, 1.0])
BOUNDS = np.array([[0.35, 0.7, 0.15, 0.0, 1.0], [1.2, 1.4, 0.9, 1.0, 20.0]])


def trial_levels(ground: Slope) -> Array:
    """Levels for surfaces to reach: spread over the depth, and just above each weak seam."""
    base, crest, foot = ground.levels[0], ground.surface[1].max(), ground.surface[1].min()
    roof = min(ground.ceiling, foot)
    spread = roof - (roof - base) * np.array([0, 0.02, 0.06, 0.13, 0.25, 0.4, 0.6, 0.8])
    on_face = foot + (crest - foot) * np.array([0.25, 0.5])
    lows = np.concatenate([spread, on_face, ground.weak + 1e-6 * (crest - base)])
    return np.unique(lows[lows <= ground.ceiling])


def trial_circles(ground: Slope, lows: Array) -> Array:
    """(levels, trials, 3): the x of the centre, the radius and the lowest level."""
    first, last = ground.face
    x = np.linspace(first, last, 8)[:, None]
    depth = (np.interp(x, *ground.surface) - lows[:, None, None]).clip(1e-3 * (last - first))
    whole = ground.surface[1].max() - lows[:, None, None]
    radius = 1.4 * depth * ((3 * whole + last - first) / depth) ** np.linspace(0, 0.9, 6)
    trials = np.stack(np.broadcast_arrays(x, radius, lows[:, None, None]), axis=-1)
    return trials.reshape(len(lows), -1, 3)


def trial_blocks(ground: Slope, lows: Array) -> Array:
    """(levels, trials, 8), with runs from none to the whole slope and more."""
    first, last = ground.face
    depth = (ground.surface[1].min() - lows[:, None, None]).clip(0)
    heel = (
        first + (last - first) * np.linspace(0, 0.95, 7)[:, None] + depth * [0, -0.3, 0, -1, -0.3]
    )
    toe = heel + (last - heel) * np.array([0, 0.3, 0.6, 0.8, 1.0])
    trials = np.stack(np.broadcast_arrays(heel, toe, lows[:, None, None], *_USUAL), axis=-1)
    steep, flat, long = (trials[:, :, :count].copy() for count in (2, 2, 1))
    steep[..., 3] = 1.0
    flat[..., 3:6] = 0.4, 0.7, 0.25  # for a slip of the face that only grazes the ground
    long[..., 1] += depth  # for one that runs on beyond the toe
    return np.concatenate([trials, steep, flat, long], axis=2).reshape(len(lows), -1, 8)


def least_radii(ground: Slope) -> Array:
    """The line of an arc's least radius against the level of the run: ∫ (k there/k above)² dy."""
    levels, k = np.minimum(ground.levels, ground.surface[1].min()), ground.strength + 1e-30
    above = np.maximum.accumulate(np.triu(np.broadcast_to(k, (len(k), len(k)))), axis=1)
    shares = np.divide(k[:, None], above, out=np.zeros_like(above), where=above > 0) ** 2
    return np.array([ground.levels, np.triu(shares[:, 1:] + shares[:, :-1]) @ np.diff(levels) / 2])


@inner
def arc(ground: Slope, place: Array, chain: Array) -> bool:
    """Chords of the first stretch of a circle that lies under the ground."""
    place[2] = min(max(place[2], ground.levels[0]), ground.ceiling)
    xc, radius, yc = place[0], place[1], place[1] + place[2]
    if not (radius > 0 and yc >= along(ground.entry, xc - radius)):
        return False
    ends, x, stride = np.empty(2), xc - radius, radius / 16
    for end, line in enumerate((ground.entry, ground.surface)):
        step = stride
        for _ in range(60):  # on in strides to the first that crosses, which is then halved
            ahead = min(x + step, xc + radius)
            for corner in ground.breaks:
                ahead = corner if x < corner < ahead else ahead
            under = yc - math.sqrt(max(radius**2 - (ahead - xc) ** 2, 0.0)) < along(line, ahead)
            if under == bool(end):
                x = ahead
            else:
                step /= 2
            if step < 1e-6 * radius:
                break
        else:
            return False
        ends[end] = math.asin(min(max((x - xc) / radius, -1.0), 1.0))
        x += 4 * step
    for i in range(CHORDS + 1):
        angle = ends[0] + (ends[1] - ends[0]) * i / CHORDS
        chain[0, i], chain[1, i] = xc + radius * math.sin(angle), yc - radius * math.cos(angle)
    lowest = place[2] if ends[0] < 0 < ends[1] else chain[1, CHORDS]
    return bool(ends[0] < ends[1] and lowest <= ground.ceiling)


@inner
def block(ground: Slope, radii: Array, place: Array, chain: Array) -> int:
    """The corners of a block, from the entry to the exit. Gives their count, or 0."""
    place[1] = max(place[0], place[1])
    place[2] = min(max(place[2], ground.levels[0]), ground.ceiling)
    for k in range(5):
        place[3 + k] = min(max(place[3 + k], BOUNDS[0, k]), BOUNDS[1, k])
    heel, toe, low, active, steeper, passive, knee, wider = place
    foot, high = ground.surface[1].min(), ground.surface[1].max()
    high += 1e-3 * (high - low)
    radius = max(along(radii, low) * wider, 1e-3 * (high - low))
    sides = np.empty((2, 2, _BEND + 3))  # each runs outward from its end of the run
    for side in range(2):
        angle, way, x, y = passive if side else active, 2 * side - 1, 0.0, 0.0
        for i in range(_BEND + 1):
            x = (toe if side else heel) + way * radius * math.sin(angle * i / _BEND)
            y = low + radius * (1 - math.cos(angle * i / _BEND))
            sides[side, 0, i], sides[side, 1, i] = x, y
        rise = knee * max(foot - y, 0.0)
        x, y = x + way * rise / math.tan(angle), y + rise
        sides[side, 0, -2], sides[side, 1, -2] = x, y
        rise, angle = max(high - y, 0.0), angle if side else max(angle, steeper)
        sides[side, 0, -1], sides[side, 1, -1] = x + way * rise / math.tan(angle), y + rise
    left, right = _emerges(ground.entry, sides[0]), _emerges(ground.surface, sides[1])
    count = 0
    for i in range(left + right if left and right else 0):
        side, j = (0, left - 1 - i) if i < left else (1, i - left)
        if not count or sides[side, 0, j] > chain[0, count - 1] + 1e-7 * (high - low):
            chain[0, count], chain[1, count] = sides[side, 0, j], sides[side, 1, j]
            count += 1
    return count


@inner
def _emerges(line: Array, side: Array) -> int:
    """Ends the side where it first comes up through a line. Gives its count of corners, or 0."""
    x, under = side[0, 0], along(line, side[0, 0]) - side[1, 0]
    for i in range(1, side.shape[1] if under > 0 else 0):
        while x != side[0, i]:
            ahead = side[0, i]
            for corner in line[0]:
                ahead = corner if (corner - x) * (ahead - corner) > 0 else ahead
            gradient = (side[1, i] - side[1, i - 1]) / (side[0, i] - side[0, i - 1])
            then = along(line, ahead) - side[1, i - 1] - gradient * (ahead - side[0, i - 1])
            if then <= 0:
                side[0, i] = x + (ahead - x) * under / (under - then)
                side[1, i] = along(line, side[0, i])
                return i + 1
            x, under = ahead, then
    return 0
