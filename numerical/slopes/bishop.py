"""Bishop's (1955) simplified method, and the search for its critical circle.

    F Σ W sin α = Σ [c b + (W − u b) tan φ]/m + T (yc − ys)/R        m = cos α + sin α tan φ/F

T is the horizontal force of a sheet at the level ys. Where the surface rises, m is kept from
falling below 0.2 (Whitman and Bailey 1967), which can only lower F.

The search moves a circle by its entry, its exit and its lowest level, since the kinks of F, at a
toe and along a seam, then lie along the axes. It starts from the hollows of a grid, and is bounded
by nothing but the firm base.
"""

import math

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.jit import inner, kernel
from numerical.slopes.slope import NO_SLIP, SLICE, Slip, Slope, along, describe

_SLICES = 32  # and one more at each corner and seam
_COLUMNS = len(SLICE)
_LEAST_M = 0.2
_STARTS = 8
_PRECISION = 1e-3  # the last step of the search, over the circle's size


def on_circle(ground: Slope, x: float, y: float, radius: float) -> Slip:
    """The factor on the circle with this centre."""
    return _slip(*_given(ground, float(x), float(y), float(radius)))


def search(ground: Slope) -> Slip:
    """The critical circle."""
    if not ground.face.size:
        return NO_SLIP
    top, toe, base = ground.surface[1].max(), ground.surface[1].min(), ground.levels[0]
    highest = min(ground.ceiling, top - (top - toe) / 8)
    lows = [np.linspace(base, highest, 7), ground.weak[ground.weak < highest]]
    if highest < toe:
        lows.append(toe - np.geomspace(toe - highest, toe - base, 7))
    elif toe > base:
        lows.append(np.array([toe - 0.02 * min(top - toe, toe - base)]))
    levels = np.unique(np.round(np.concatenate(lows), 9)).clip(base, highest)
    first, last = ground.face
    corners = ground.breaks[(ground.breaks >= first) & (ground.breaks <= last)]
    shares = np.linspace(0, len(corners) - 1, min(3 * len(corners) + 2, 14))
    centres = np.interp(shares, np.arange(len(corners)), corners)
    return _slip(*_search(ground, levels, centres))


def _slip(factor: float, arc: Array, slices: Array, force: float) -> Slip:
    if not math.isfinite(factor):
        return NO_SLIP
    xc, yc, radius, start, end = map(float, arc)
    first, last = np.arcsin(np.clip((np.array([start, end]) - xc) / radius, -1, 1))
    turn = np.linspace(first, last, 61)
    x, y = xc + radius * np.sin(turn), yc - radius * np.cos(turn)
    slices[:, 3] = np.arcsin(slices[:, 3])
    return Slip(factor, x, y, (xc, yc, radius), slices, force)


@inner
def _room(ground: Slope) -> Array:
    return np.empty((_SLICES + len(ground.breaks) + 2 * len(ground.seams) + 4, _COLUMNS))


@inner
def _cut(ground: Slope, arc: Array, room: Array) -> int:
    """Slices of nearly equal arc, none across a corner or a seam. None if the arc is in the air."""
    xc, yc, radius, start, end = arc
    cuts, count = np.empty(len(room)), 2
    cuts[0], cuts[1] = start - xc, end - xc
    for x in ground.breaks:
        if start < x < end:
            if yc - math.sqrt(radius**2 - (x - xc) ** 2) > along(ground.surface, x) + 1e-9 * radius:
                return 0
            cuts[count] = x - xc
            count += 1
    for level in ground.seams:
        if 0 < yc - level < radius:
            half = math.sqrt(radius**2 - (yc - level) ** 2)
            for offset in (-half, half):
                if cuts[0] < offset < cuts[1]:
                    cuts[count] = offset
                    count += 1
    for i in range(count):  # as angles, in order
        angle, j = math.asin(min(max(cuts[i] / radius, -1.0), 1.0)), i
        while j and cuts[j - 1] > angle:
            cuts[j] = cuts[j - 1]
            j -= 1
        cuts[j] = angle
    usual, n = (cuts[count - 1] - cuts[0]) / _SLICES, 0
    for i in range(count - 1):
        if cuts[i + 1] - cuts[i] <= 1e-6 * usual:
            continue
        parts = math.ceil((cuts[i + 1] - cuts[i]) / usual)
        step = (cuts[i + 1] - cuts[i]) / parts
        sine, cosine = math.sin(cuts[i] + step / 2), math.cos(cuts[i] + step / 2)
        by_sine, by_cosine = math.sin(step), math.cos(step)
        for _ in range(parts):
            room[n, 0], room[n, 1] = xc + radius * sine, yc - radius * cosine
            room[n, 2], room[n, 3] = radius * step * cosine, -sine
            sine, cosine = sine * by_cosine + cosine * by_sine, cosine * by_cosine - sine * by_sine
            n += 1
    describe(ground, room[:n])
    return n


@inner
def _sheet(ground: Slope, arc: Array) -> float:
    """Its force, where the arc goes down through it."""
    xc, yc, radius, start, _ = arc
    if not 0 <= yc - ground.sheet_level < radius:
        return 0.0
    x = xc - math.sqrt(radius**2 - (yc - ground.sheet_level) ** 2)
    return along(ground.sheet, x) if x >= start - 1e-6 * radius else 0.0


@inner
def _factor(ground: Slope, arc: Array, room: Array) -> float:
    """By Newton's method on 1/F."""
    n, driving, gross = _cut(ground, arc, room), 0.0, 0.0
    for i in range(n):
        driving += room[i, 4] * room[i, 3]
        gross += room[i, 4]
    if not driving > 1e-9 * gross:
        return math.inf
    held, share = _sheet(ground, arc) * (arc[1] - ground.sheet_level) / arc[2], 0.0
    for _ in range(60):
        resisting, rate = held * share, held
        for i in range(n):
            width, sine, friction = room[i, 2], room[i, 3], room[i, 7]
            strength = room[i, 6] * width + max(room[i, 4] - room[i, 5] * width, 0.0) * friction
            cosine = (arc[1] - room[i, 1]) / arc[2]
            m, least = cosine + share * sine * friction, min(_LEAST_M, cosine)
            resisting += share * strength / max(m, least)
            rate += strength * cosine / m**2 if m > least else strength / least
        step = (driving - resisting) / rate
        share = max(share + step, share / 2)
        if abs(step) < 1e-4 * share or not share < 1e6:
            break
    return 1 / share


@inner
def _crossing(line: Array, arc: Array, side: int) -> float:
    """Where the circle's lower half goes under a line (side −1) or comes out (1), or NaN.

    Of several places it is the nearest to the centre.
    """
    xc, yc, radius = arc[:3]
    found, count = math.nan, line.shape[1]
    for i in range(-1, count):
        x0, y0 = line[0, max(i, 0)], line[1, max(i, 0)]
        x1 = line[0, i + 1] if i + 1 < count else math.inf
        rise = (line[1, i + 1] - y0) / (x1 - x0) if 0 <= i < count - 1 else 0.0
        height = y0 + rise * (xc - x0) - yc
        square = radius**2 * (1 + rise**2) - height**2
        if square < 0:
            continue
        offset = (side * math.sqrt(square) - height * rise) / (1 + rise**2)
        within = (i < 0 or xc + offset >= x0) and xc + offset <= x1
        if within and height + rise * offset <= 1e-9 * radius and not abs(found) <= abs(offset):
            found = offset
    return float(xc + found)


@inner
def _by_centre(ground: Slope, xc: float, yc: float, radius: float, arc: Array) -> bool:
    arc[0], arc[1], arc[2] = xc, yc, radius
    arc[3], arc[4] = _crossing(ground.entry, arc, -1), _crossing(ground.surface, arc, 1)
    return bool(arc[3] < arc[4])


@inner
def _by_ends(ground: Slope, place: Array, arc: Array) -> bool:
    """The arc with an entry, an exit and a lowest level, each first brought within its bounds.

    A level above the exit's stands for one as far below it, and beyond the exit.
    """
    place[2] = max(min(place[2], ground.ceiling), ground.levels[0])
    start, end, exit_level = place[0], place[1], along(ground.surface, place[1])
    side, below = (1 if place[2] <= exit_level else -1), abs(exit_level - place[2])
    low = exit_level - below
    drop, span = along(ground.entry, start) - low, end - start
    if not (span > 0 and drop > 0 and (side > 0 or drop > below)):
        return False
    chord = math.hypot(span, drop - below)
    reach = drop * (span**2 - below * (drop - below))
    reach /= drop * span + side * math.sqrt(drop * below) * chord
    radius, xc = (reach**2 + drop**2) / (2 * drop), start + reach
    if below > radius or (reach <= 0 and drop < below):
        return False
    for _ in range(30 if reach < drop else 0):  # it would overhang: enter upright, further back
        if 2 * drop < below:
            return False
        radius, xc = drop, end - side * math.sqrt(below * (2 * drop - below))
        start, drop = xc - radius, along(ground.entry, xc - radius) - low
        if abs(drop - radius) < 1e-7 * radius:
            break
    arc[0], arc[1], arc[2], arc[3], arc[4] = xc, low + radius, radius, start, end
    upright = drop <= radius * (1 + 1e-6) and below <= radius
    return bool(upright and start < end)


@inner
def _tried(ground: Slope, place: Array, arc: Array, room: Array) -> float:
    return _factor(ground, arc, room) if _by_ends(ground, place, arc) else math.inf


@inner
def _descend(ground: Slope, place: Array, first: float, last: float, room: Array) -> float:
    """Hooke and Jeeves's (1961) pattern search, with steps as shares of the circle's size."""
    arc, trial, moved = np.empty(5), place.copy(), place.copy()
    least, share, stride = _tried(ground, place, arc, room), first, np.zeros(3)
    for _ in range(400):
        if share < last:
            break
        size, leapt = place[1] - place[0], stride.any()
        for k in range(3):
            moved[k] = place[k] + stride[k]
        found = _tried(ground, moved, arc, room) if leapt else least
        for axis in range(3):
            for sign in (1, -1):
                for k in range(3):
                    trial[k] = moved[k]
                trial[axis] += sign * share * size * (0.3 if axis == 2 else 1.0)
                factor = _tried(ground, trial, arc, room)
                if factor < found:
                    found, moved[axis] = factor, trial[axis]
                    break
        better = found < least * (1 - 1e-6)
        for k in range(3):
            stride[k] = moved[k] - place[k] if better else 0.0
            place[k] += stride[k]
        if better:
            least = found
        elif not leapt:
            share /= 2
    return least


@kernel
def _given(ground: Slope, xc: float, yc: float, radius: float) -> tuple[float, Array, Array, float]:
    arc, room = np.empty(5), _room(ground)
    if not _by_centre(ground, xc, yc, radius, arc):
        return math.inf, arc, room, 0.0
    return _factor(ground, arc, room), arc, room[: _cut(ground, arc, room)], _sheet(ground, arc)


@kernel
def _search(ground: Slope, levels: Array, centres: Array) -> tuple[float, Array, Array, float]:
    arc, room, radii = np.empty(5), _room(ground), 7
    grid = np.full((len(levels), len(centres), radii), math.inf)
    places = np.empty((len(levels), len(centres), radii, 3))
    top, across = ground.surface[1].max(), centres[-1] - centres[0]
    for i, low in enumerate(levels):
        for j, xc in enumerate(centres):
            smallest = 1.3 * (along(ground.surface, xc) - low)
            largest = 4 * (top - low) + across
            for k in range(radii if smallest > 0 else 0):
                radius = smallest * (largest / smallest) ** (k / (radii - 1))
                if _by_centre(ground, xc, low + radius, radius, arc):
                    place = places[i, j, k]
                    place[0], place[1], place[2] = arc[3], arc[4], low
                    grid[i, j, k] = _tried(ground, place, arc, room)
    # The best of each level, and any other hollow in it, go a short way down. The best go on.
    starts, found, count = np.empty((grid.size, 3)), np.empty(grid.size), 0
    for i, j, k in np.ndindex(grid.shape):
        hollow = grid[i, j, k] < math.inf
        for a in range(max(j - 1, 0), min(j + 2, len(centres))):
            for b in range(max(k - 1, 0), min(k + 2, radii)):
                hollow = hollow and grid[i, j, k] <= grid[i, a, b]
        if hollow:
            for axis in range(3):
                starts[count, axis] = places[i, j, k, axis]
            found[count] = _descend(ground, starts[count], 0.08, 0.05, room)
            count += 1
    least, best = math.inf, 0
    for _ in range(min(_STARTS, count)):
        i = int(found[:count].argmin())
        if found[i] > 1.15 * least:
            break
        factor, found[i] = _descend(ground, starts[i], 0.04, _PRECISION, room), math.inf
        if factor < least:
            least, best = factor, i
    if least == math.inf:
        return least, arc, room, 0.0
    _by_ends(ground, starts[best], arc)
    return least, arc, room[: _cut(ground, arc, room)], _sheet(ground, arc)
