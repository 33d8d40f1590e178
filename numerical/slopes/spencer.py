"""Spencer's (1967) method, and the search for its critical surface, circular or not.

The forces between slices all lean at θ. With Q their resultant on a slice whose base has the length
l and its middle at (x, y), and H = T/F the pull of a sheet (Duncan and Wright 2005, chapter 6):

    Q = {[c l + (W cos α + H sin α − u l) tan φ]/F − W sin α + H cos α}/m
    m = cos(α − θ) + sin(α − θ) tan φ/F            Σ Q = 0            Σ Q (x sin θ + y cos θ) = 0
"""

import math
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.jit import inner, kernel
from numerical.slopes.slope import NO_SLIP, SLICE, Line, Slip, Slope, along, describe
from numerical.slopes.surfaces import (
    BOUNDS,
    CHORDS,
    arc,
    block,
    least_radii,
    trial_blocks,
    trial_circles,
    trial_levels,
)

_SLICES = 30  # and one more at each corner and seam
_COLUMNS = len(SLICE)
# A root with a small m is no state that soil can be in, and at a bend the upper slice can only drag
# the lower one down, so θ ≥ 0. A block would seek other roots out, so it is held to these.
_LEAST_M, _LEAST_M_OF_BLOCKS = 0.01, 0.2
_LEANS = (-0.5, 1.2)  # radians
_PENALTY = 30.0  # on ln F, for each radian that θ is below 0
_LEAST = np.append(np.full(3, -np.inf), BOUNDS[0])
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
    lows, radii = trial_levels(ground), least_radii(ground)
    places = _best(ground, radii, trial_circles(ground, lows))
    places += [] if circles_only else _best(ground, radii, trial_blocks(ground, lows))
    slips = (_at(ground, place) for place in places)
    sound = (slip for slip in slips if slip.circle or slip.interslice_angle > -1e-3)
    return min(sound, key=lambda slip: slip.factor, default=NO_SLIP)


def _at(ground: Slope, place: Array) -> Slip:
    chain = _refined(ground, least_radii(ground), place, 0.0, 1.0)[1]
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
            y_right = y0 + gradient * (right - x0)
            if y_right > along(ground.surface, right) + 1e3 * tiny:
                return 0, -1, 0.0, 0.0
            if cut < 0 and chain[1, 0] + tiny >= ground.sheet_level > y_right + tiny:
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
def _rated(
    ground: Slope, radii: Array, place: Array, chain: Array, table: Array
) -> tuple[float, int, float]:
    """The factor of a circle or a block with any penalty, the count of its corners, and θ."""
    if len(place) == 3:
        count, least_m, penalty = (CHORDS + 1) * arc(ground, place, chain), _LEAST_M, 0.0
    else:
        count, least_m, penalty = block(ground, radii, place, chain), _LEAST_M_OF_BLOCKS, _PENALTY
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
    chain, table = np.empty((2, CHORDS + 1)), _table(ground, CHORDS + 1)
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
    work, trial = (np.empty((2, CHORDS + 1)), _table(ground, CHORDS + 1)), place.copy()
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
