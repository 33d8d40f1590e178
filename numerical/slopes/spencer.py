"""Spencer's (1967) method, and the search for its critical surface, circular or not.

The forces between slices all lean at θ. With Q their resultant on a slice whose base has the length
l and its middle at (x, y), and H = T/F the pull of a sheet (Duncan and Wright 2005, chapter 6):

    Q = {[c l + (W cos α + H sin α − u l) tan φ]/F − W sin α + H cos α}/m
    m = cos(α − θ) + sin(α − θ) tan φ/F            Σ Q = 0            Σ Q (x sin θ + y cos θ) = 0

Besides circles it tries blocks: an active wedge, a level run and a passive wedge, joined by arcs.
At a sharp corner in uniform clay the method finds θ = 0, and so leaves out the shearing of the fan
that must form there: a strip would bear 4 su, and not 5.14. So the arcs are as wide as Prandtl's
fan, whose radius is its depth, and tighten only as the run becomes weaker than the ground above.
"""

import math
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.jit import inner, kernel
from numerical.slopes.slope import NO_SLIP, SLICE, Line, Slip, Slope, along, describe

_SLICES = 30  # and one more at each corner and seam
_COLUMNS = len(SLICE)
_CHORDS, _BEND = 32, 5  # of a circle, and of each arc of a block
# A root with a small m is no state that soil can be in, and at a bend the upper slice can only drag
# the lower one down, so θ ≥ 0. A block would seek other roots out, so it is held to these.
_LEAST_M, _LEAST_M_OF_BLOCKS = 0.01, 0.2
_LEANS = (-0.5, 1.2)  # radians
_PENALTY = 30.0  # on ln F, for each radian that θ is below 0
# A block is the x at each end of its run, the run's level, and then these, between their bounds:
# the active wedge's angle, that above its knee, the passive wedge's, the knee's share of the way up
# to the foot of the slope, and the arcs' radius over their least.
_USUAL = np.array([0.75, 1.0, 0.75, 1.0, 1.0])
_BOUNDS = np.array([[0.35, 0.7, 0.15, 0.0, 1.0], [1.2, 1.4, 0.9, 1.0, 20.0]])
_LEAST = np.append(np.full(3, -np.inf), _BOUNDS[0])
_NEAR = 0.03  # radians of θ
# The ways that a search may move each shape. Lengths are in shares of its width.
_CIRCLE_MOVES = np.array([[1, 0, 0], [0, 2, 0], [0, 0, 0.3], [1, 2, 0], [-1, 2, 0], [0, 2, -0.3]])
_BLOCK_MOVES = np.vstack([np.diag([1, 1, 0.3, 2, 3, 2, 5, 5]), np.zeros((2, 8))])
_BLOCK_MOVES[-2:, :3] = [[1, 1, 0], [-0.3, 0, -0.3]]
_OBLIQUE = 8  # further moves, new in each sweep, which follow a crease such as θ = 0


def on_surface(ground: Slope, surface: Line) -> Slip:
    """The factor on a chain of (x, y), from its upper end."""
    return _slip(ground, np.array(surface, dtype=float).T.copy(), None)


def on_circle(ground: Slope, x: float, y: float, radius: float) -> Slip:
    """The factor on the circle with this centre."""
    return _at(ground, np.array([x, radius, y - radius], dtype=float))


def search(ground: Slope, circles_only: bool = False) -> Slip:
    """The critical surface."""
    if not ground.face.size:
        return NO_SLIP
    lows, radii = _lows(ground), _radii(ground)
    places = _best(ground, radii, _circles(ground, lows))
    places += [] if circles_only else _best(ground, radii, _blocks(ground, lows))
    slips = (_at(ground, place) for place in places)
    sound = (slip for slip in slips if slip.circle or slip.interslice_angle > -1e-3)
    return min(sound, key=lambda slip: slip.factor, default=NO_SLIP)


def _at(ground: Slope, place: Array) -> Slip:
    chain = _refined(ground, _radii(ground), place, 0.0, 1.0)[1]
    return _slip(ground, chain, place if len(place) == 3 else None)


def _slip(ground: Slope, chain: Array, circle: Array | None) -> Slip:
    if chain.shape[1] < 2:
        return NO_SLIP
    factor, lean, force, slices = _stated(ground, chain)
    if not math.isfinite(factor):
        return NO_SLIP
    slices[:, 3] = np.arcsin(slices[:, 3])
    centred = None
    if circle is not None:
        x, radius, low = map(float, circle)
        centred = (x, low + radius, radius)
    return Slip(factor, chain[0], chain[1], centred, slices, force, lean)


def _lows(ground: Slope) -> Array:
    """Levels for surfaces to reach: spread over the depth, and just above each weak seam."""
    base, crest, foot = ground.levels[0], ground.surface[1].max(), ground.surface[1].min()
    roof = min(ground.ceiling, foot)
    spread = roof - (roof - base) * np.array([0, 0.02, 0.06, 0.13, 0.25, 0.4, 0.6, 0.8])
    on_face = foot + (crest - foot) * np.array([0.25, 0.5])
    lows = np.concatenate([spread, on_face, ground.weak + 1e-6 * (crest - base)])
    return np.unique(lows[lows <= ground.ceiling])


def _circles(ground: Slope, lows: Array) -> Array:
    """(levels, trials, 3): the x of the centre, the radius and the lowest level."""
    first, last = ground.face
    x = np.linspace(first, last, 8)[:, None]
    depth = (np.interp(x, *ground.surface) - lows[:, None, None]).clip(1e-3 * (last - first))
    whole = ground.surface[1].max() - lows[:, None, None]
    radius = 1.4 * depth * ((3 * whole + last - first) / depth) ** np.linspace(0, 0.9, 6)
    trials = np.stack(np.broadcast_arrays(x, radius, lows[:, None, None]), axis=-1)
    return trials.reshape(len(lows), -1, 3)


def _blocks(ground: Slope, lows: Array) -> Array:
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


def _radii(ground: Slope) -> Array:
    """The line of an arc's least radius against the level of the run: ∫ (k there/k above)² dy."""
    levels, k = np.minimum(ground.levels, ground.surface[1].min()), ground.strength + 1e-30
    above = np.maximum.accumulate(np.triu(np.broadcast_to(k, (len(k), len(k)))), axis=1)
    shares = np.divide(k[:, None], above, out=np.zeros_like(above), where=above > 0) ** 2
    return np.array([ground.levels, np.triu(shares[:, 1:] + shares[:, :-1]) @ np.diff(levels) / 2])


def _best(ground: Slope, radii: Array, trials: Array) -> list[Array]:
    """A few places. The best two trials at each level go a short way down, and the best go on."""
    factors = _factors(ground, radii, trials.reshape(-1, trials.shape[2]))
    found = []
    for level, row in zip(trials, factors.reshape(trials.shape[:2]), strict=True):
        for i in np.argsort(row)[:2]:
            if row[i] < 4 * factors.min():  # a penalty may hide a good trial
                place = level[i].copy()
                found.append((_refined(ground, radii, place, 0.06, 0.03)[0], place))
    places = [place for _, place in sorted(found, key=lambda each: each[0])[:4]]
    for place in places:
        _refined(ground, radii, place, 0.03, 0.001)
    return places


@inner
def _slices(ground: Slope, chain: Array, table: Array) -> tuple[int, int, float, float]:
    """Fills the table. Gives its count, and the slice, x and force of the sheet's cut."""
    length = 0.0
    for i in range(chain.shape[1] - 1):
        length += math.hypot(chain[0, i + 1] - chain[0, i], chain[1, i + 1] - chain[1, i])
    n, cut, at, tiny = 0, -1, 0.0, 1e-9 * length
    for i in range(chain.shape[1] - 1):
        x0, y0, x1, y1 = chain[0, i], chain[1, i], chain[0, i + 1], chain[1, i + 1]
        gradient, secant = (y1 - y0) / (x1 - x0), math.hypot(x1 - x0, y1 - y0) / (x1 - x0)
        left = x0
        while left < x1 - tiny:
            right = x1
            for x in ground.breaks:
                if left + tiny < x < right:
                    right = x
            for level in ground.seams:
                if (y0 - level) * (y1 - level) < 0:
                    x = x0 + (level - y0) / gradient
                    right = x if left + tiny < x < right else right
            y_left, y_right = y0 + gradient * (left - x0), y0 + gradient * (right - x0)
            if y_right > along(ground.surface, right) + 1e3 * tiny:
                return 0, -1, 0.0, 0.0
            if cut < 0 and y_left + tiny >= ground.sheet_level > y_right + tiny:
                cut, at = n, left
            parts = math.ceil((right - left) * secant * _SLICES / length)
            if n + parts > len(table):
                return 0, -1, 0.0, 0.0
            for part in range(parts):
                x = left + (part + 0.5) * (right - left) / parts
                table[n, 0], table[n, 1] = x, y0 + gradient * (x - x0)
                table[n, 2], table[n, 3] = (right - left) / parts, -gradient / secant
                n += 1
            left = right
    describe(ground, table[:n])
    return n, cut, at, along(ground.sheet, at) if cut >= 0 else 0.0


@inner
def _balance(ground: Slope, chain: Array, table: Array, least_m: float) -> tuple[float, float]:
    """F and θ, by Newton's method on 1/F and θ. F is infinite where there is no sound root."""
    n, cut, at, force = _slices(ground, chain, table)
    terms, pushing, holding = np.empty((n + 1, 7)), 0.0, force
    for i in range(n + 1 if force else n):
        j = i if i < n else cut
        sine, friction = table[j, 3], table[j, 7]
        cosine = math.sqrt(1 - sine**2)
        if i < n:
            width, weight = table[i, 2], table[i, 4]
            normal = weight * cosine - min(table[i, 5] * width, weight) / cosine
            strength, driving = table[i, 6] * width / cosine + normal * friction, weight * sine
            x, y = table[i, 0], table[i, 1]
            pushing += driving / cosine
            holding += (strength + driving * sine / cosine * friction) / cosine
        else:  # the sheet, as a slice of no width. Its pull on the normal force is added below.
            strength, driving, x, y = force * cosine, 0.0, at, ground.sheet_level
        terms[i, 0], terms[i, 1], terms[i, 2], terms[i, 3] = sine, cosine, friction, strength
        terms[i, 4], terms[i, 5], terms[i, 6] = driving, x - chain[0, 0], y - chain[1, 0]
    if not (n and pushing > 1e-9 * holding > 0):
        return math.inf, 0.0
    share, lean = pushing / holding, 0.1
    for turn in range(25):
        lean_sine, lean_cosine = math.sin(lean), math.cos(lean)
        total = by_share = by_lean = moment = moment_by_share = moment_by_lean = 0.0
        smallest = 1.0
        for i in range(n + 1 if force else n):
            sine, cosine, friction, strength = terms[i, 0], terms[i, 1], terms[i, 2], terms[i, 3]
            across = sine * lean_cosine - cosine * lean_sine
            parallel = cosine * lean_cosine + sine * lean_sine
            pressed = force * share * sine * friction if i == n else 0.0
            m = parallel + share * friction * across
            smallest, over = min(smallest, m), 1 / max(m, 1e-3)
            q = (share * (strength + pressed) - terms[i, 4]) * over
            q_by_share = (strength + 2 * pressed - q * friction * across) * over
            q_by_lean = -q * (across - share * friction * parallel) * over
            arm = terms[i, 5] * lean_sine + terms[i, 6] * lean_cosine
            total, by_share, by_lean = total + q, by_share + q_by_share, by_lean + q_by_lean
            moment += q * arm
            moment_by_share += q_by_share * arm
            moment_by_lean += q_by_lean * arm + q * (
                terms[i, 5] * lean_cosine - terms[i, 6] * lean_sine
            )
        determinant = by_share * moment_by_lean - by_lean * moment_by_share
        more = (by_lean * moment - total * moment_by_lean) / determinant
        further = (moment_by_share * total - by_share * moment) / determinant
        if turn == 0:  # forces first
            more, further = -total / by_share, 0.0
        elif abs(more) < 1e-4 * share and abs(further) < 1e-4:
            sound = smallest >= least_m and _LEANS[0] <= lean <= _LEANS[1]
            return (1 / (share + more) if sound else math.inf), lean + further
        damping = 1 / max(1.0, abs(more) / (0.4 * share), abs(further) / 0.15)
        share, lean = share + damping * more, lean + damping * further
        if not _LEANS[0] - 0.3 < lean < _LEANS[1] + 0.3:
            break
    return math.inf, 0.0


@inner
def _arc(ground: Slope, place: Array, chain: Array) -> bool:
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
    for i in range(_CHORDS + 1):
        angle = ends[0] + (ends[1] - ends[0]) * i / _CHORDS
        chain[0, i], chain[1, i] = xc + radius * math.sin(angle), yc - radius * math.cos(angle)
    lowest = place[2] if ends[0] < 0 < ends[1] else chain[1, _CHORDS]
    return bool(ends[0] < ends[1] and lowest <= ground.ceiling)


@inner
def _block(ground: Slope, radii: Array, place: Array, chain: Array) -> int:
    """The corners of a block, from the entry to the exit. Gives their count, or 0."""
    place[1] = max(place[0], place[1])
    place[2] = min(max(place[2], ground.levels[0]), ground.ceiling)
    for k in range(5):
        place[3 + k] = min(max(place[3 + k], _BOUNDS[0, k]), _BOUNDS[1, k])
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


@inner
def _rated(
    ground: Slope, radii: Array, place: Array, chain: Array, table: Array
) -> tuple[float, int, float]:
    """The factor of a circle or a block with any penalty, the count of its corners, and θ."""
    if len(place) == 3:
        count, least_m, penalty = (_CHORDS + 1) * _arc(ground, place, chain), _LEAST_M, 0.0
    else:
        count, least_m, penalty = _block(ground, radii, place, chain), _LEAST_M_OF_BLOCKS, _PENALTY
    if count < 2:
        return math.inf, 0, 0.0
    factor, lean = _balance(ground, chain[:, :count], table, least_m)
    factor *= math.exp(penalty * max(-lean, 0.0))
    return factor, count if factor < math.inf else 0, lean


@inner
def _table(ground: Slope, corners: int) -> Array:
    rows = _SLICES + corners + len(ground.breaks) + 2 * len(ground.seams) + 4
    return np.empty((rows, _COLUMNS))


@kernel
def _stated(ground: Slope, chain: Array) -> tuple[float, float, float, Array]:
    table, whole = _table(ground, chain.shape[1]), chain[:, : chain.shape[1]]
    factor, lean = _balance(ground, whole, table, _LEAST_M)
    count, _, _, force = _slices(ground, whole, table)
    return factor, lean, force, table[:count]


@kernel
def _factors(ground: Slope, radii: Array, places: Array) -> Array:
    chain, table = np.empty((2, _CHORDS + 1)), _table(ground, _CHORDS + 1)
    factors = np.empty(len(places))
    for i in range(len(places)):
        factors[i] = _rated(ground, radii, places[i], chain, table)[0]
    return factors


@inner
def _raising(ground: Slope, radii: Array, place: Array, steps: Array, work: Any) -> Array:
    """The least move of a block, in these steps, that raises θ by one. Zero if θ is far from 0."""
    way, trial, total = np.zeros(len(place)), place.copy(), 0.0
    lean = _rated(ground, radii, trial, *work)[2]
    for k in range(len(place) if lean < _NEAR else 0):
        trial[k] += steps[k]
        _, count, turned = _rated(ground, radii, trial, *work)
        if count and trial[k] == place[k] + steps[k] and place[k] > _LEAST[k]:
            way[k], total = steps[k] * (turned - lean), total + (turned - lean) ** 2
        for j in range(len(place)):
            trial[j] = place[j]
    for k in range(len(place) if total else 0):
        way[k] /= total
    return way


@kernel
def _refined(
    ground: Slope, radii: Array, place: Array, first: float, last: float
) -> tuple[float, Array]:
    """A compass search that moves `place`. A move that helps is made again, and longer.

    The best blocks often lie along the crease θ = 0, which nearly every move leaves. So a move that
    crosses it is brought back to it before it is judged (Rosen 1961).
    """
    work, trial = (np.empty((2, _CHORDS + 1)), _table(ground, _CHORDS + 1)), place.copy()
    (least, count, _), chain = _rated(ground, radii, place, *work), work[0]
    moves = _CIRCLE_MOVES if len(place) == 3 else _BLOCK_MOVES
    oblique = _OBLIQUE if len(place) > 3 and last < 0.01 else 0
    width, share, way = chain[0, count - 1] - chain[0, 0], first, place.copy()
    for sweep in range(80 if count else 0):
        if share < last:
            break
        before, raising = least, np.zeros(0)
        if len(place) > 3:
            for k in range(len(place)):
                way[k] = 0.3 * share * moves[k, k] * (width if k < 3 else 1)
            raising = _raising(ground, radii, place, way, work)
        for move in range(len(moves) + oblique):
            for k in range(len(place)):
                mixed = math.sin((1 + k) ** 2 * (1.0 + move + 37 * sweep)) * moves[k, k]
                way[k] = (moves[move, k] if move < len(moves) else mixed) * (width if k < 3 else 1)
            for sign in (1.0, -1.0):
                step, made = sign * share, 0
                while made < 8:
                    for k in range(len(place)):
                        trial[k] = place[k] + step * way[k]
                    factor, _, lean = _rated(ground, radii, trial, *work)
                    for _ in range(2 if len(raising) else 0):
                        if lean >= 0 or not least < factor < least * math.exp(-_PENALTY * lean):
                            break
                        for k in range(len(place)):
                            trial[k] -= 1.05 * lean * raising[k]
                        factor, _, lean = _rated(ground, radii, trial, *work)
                    if not factor < least * (1 - 1e-6):
                        break
                    least, step, made = factor, 1.5 * step, made + 1
                    for k in range(len(place)):
                        place[k] = trial[k]
                if made:
                    break
        if not least < before * (1 - 0.02 * share):
            share /= 2
    return least, chain[:, : _rated(ground, radii, place, *work)[1]].copy()
