"""Spencer's (1967) method, and the search for its critical surface, circular or not.

The forces between slices all lean at θ. With Q their resultant on a slice whose base has the length
l and its middle at (x, y), and H = T/F the pull of a sheet (Duncan and Wright 2005, chapter 6):

    Q = {[c l + (W cos α + H sin α − u l) tan φ]/F − W sin α + H cos α}/m
    m = cos(α − θ) + sin(α − θ) tan φ/F            Σ Q = 0            Σ Q (x sin θ + y cos θ) = 0

Surfaces are chains of straight pieces that bend only upward. The search takes the best circles and
the best blocks that slide along a level, and moves their corners one by one, adding more in turn.
"""

import math

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.jit import inner, kernel
from numerical.slopes.slope import NO_SLIP, SLICE, Line, Slip, Slope, along, describe

_SLICES = 30  # and one more at each corner and seam
_COLUMNS = len(SLICE)
_CHORDS = 32  # of a circle
# A root with a small m, or with forces that lean backward, is no state that soil can be in. A free
# surface would seek such roots out, so it is held to more than a circle is.
_LEAST_M, _LEAST_M_ON_CIRCLES = 0.2, 0.01
_LEANS = (-0.2, 1.2)  # radians
_STEEPEST_EXIT = 1.2  # as a gradient: a passive wedge rises at 45° or less


def on_surface(ground: Slope, surface: Line) -> Slip:
    """The factor on a chain of (x, y), from its upper end."""
    return _slip(ground, np.array(surface, dtype=float).T.copy(), None)


def on_circle(ground: Slope, x: float, y: float, radius: float) -> Slip:
    """The factor on the circle with this centre."""
    circle = np.array([x, radius, y - radius], dtype=float)
    return _slip(ground, _refined(ground, circle, True, 0.0, 1.0, 0)[1], circle)


def search(ground: Slope, circles_only: bool = False) -> Slip:
    """The critical surface."""
    if not ground.face.size:
        return NO_SLIP
    lows = _lows(ground)
    circles = _best(ground, _circles(ground, lows), True, 3)
    _, circle, arc = circles[0] if circles else (0.0, None, np.empty((2, 0)))
    found = [_slip(ground, arc, circle)]
    if not circles_only:
        chains = [chain for *_, chain in _best(ground, _blocks(ground, lows), False, 2)]
        chains += [chain[:, :: _CHORDS // 4] for *_, chain in circles[:2]]
        for halvings in (1, 1):
            moved = [_refined(ground, c.flatten(), False, 0.02, 0.002, halvings) for c in chains]
            least = min((factor for factor, _ in moved), default=0.0)
            chains = [chain for factor, chain in moved if factor < 1.01 * least]
        found += [_slip(ground, chain, None) for chain in chains]
    return min(found, key=lambda slip: slip.factor)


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
    """(levels, trials, 10): the x and y of an active wedge, a level base and a passive wedge."""
    first, last = ground.face
    foot, lows = ground.surface[1].min(), lows[:, None, None]
    depth, spread = (foot - lows).clip(0), np.linspace(0, 1, 5)
    heel = first - 0.3 * depth + (last - first) * 0.9 * spread[:, None]
    toe = heel + (last + 0.3 * depth - heel) * np.array([0.3, 0.6, 0.85, 1.0])
    knee = np.maximum(lows + depth, (3 * lows + np.interp(heel - depth, *ground.entry)) / 4)
    knee = np.minimum(knee, (lows + 4 * np.interp(heel - depth, *ground.entry)) / 5)
    bend = heel - (knee - lows)
    start = bend - 0.7 * (np.interp(bend, *ground.entry) - knee)
    end = toe + 1.3 * (np.interp(toe, *ground.surface) - lows) + 0.01 * (last - first)
    parts = np.broadcast_arrays(start, bend, heel, toe, end, knee, knee, lows, lows, lows)
    return np.stack(parts, axis=-1).reshape(len(lows), -1, 10)


def _best(
    ground: Slope, trials: Array, circular: bool, count: int
) -> list[tuple[float, Array, Array]]:
    """(factor, place, chain) of a few, from the best trial at each level."""
    factors = _factors(ground, trials.reshape(-1, trials.shape[2]), circular)
    found = []
    for level, row in zip(trials, factors.reshape(trials.shape[:2]), strict=True):
        if np.isfinite(row.min()) and row.min() < 1.5 * factors.min():
            place = level[row.argmin()].copy()
            found.append((_refined(ground, place, circular, 0.06, 0.03, 0)[0], place))
    kept = []
    for _, place in sorted(found, key=lambda each: each[0])[:count]:
        factor, chain = _refined(ground, place, circular, 0.03, 0.002, 0)
        kept.append((factor, place, chain))
    return sorted(kept, key=lambda each: each[0])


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
    return bool(ends[0] < ends[1] and lowest <= ground.ceiling and chain[0, 0] <= ground.last_entry)


@inner
def _corners(ground: Slope, place: Array, chain: Array) -> bool:
    """A chain from its x and then its y, with its ends on the ground. False unless it can slide."""
    count, lowest, before = chain.shape[1], math.inf, -math.inf
    place[0] = min(place[0], ground.last_entry)
    place[count], place[-1] = along(ground.entry, place[0]), along(ground.surface, place[count - 1])
    for i in range(count):
        place[count + i] = max(place[count + i], ground.levels[0])
        chain[0, i], chain[1, i] = place[i], place[count + i]
        lowest = min(lowest, chain[1, i])
        if i:
            run = chain[0, i] - chain[0, i - 1]
            gradient = (chain[1, i] - chain[1, i - 1]) / run
            if not (run > 1e-4 * abs(place[count - 1] - place[0]) and gradient >= before - 1e-9):
                return False
            before = gradient
    return bool(lowest <= ground.ceiling and before <= _STEEPEST_EXIT)


@inner
def _rated(ground: Slope, place: Array, circular: bool, chain: Array, table: Array) -> float:
    if not (_arc(ground, place, chain) if circular else _corners(ground, place, chain)):
        return math.inf
    return _balance(ground, chain, table, _LEAST_M_ON_CIRCLES if circular else _LEAST_M)[0]


@inner
def _table(ground: Slope, corners: int) -> Array:
    rows = _SLICES + corners + len(ground.breaks) + 2 * len(ground.seams) + 4
    return np.empty((rows, _COLUMNS))


@kernel
def _stated(ground: Slope, chain: Array) -> tuple[float, float, float, Array]:
    table = _table(ground, chain.shape[1])
    factor, lean = _balance(ground, chain, table, _LEAST_M_ON_CIRCLES)
    count, _, _, force = _slices(ground, chain, table)
    return factor, lean, force, table[:count]


@kernel
def _factors(ground: Slope, places: Array, circular: bool) -> Array:
    chain = np.empty((2, _CHORDS + 1 if circular else places.shape[1] // 2))
    table, factors = _table(ground, chain.shape[1]), np.empty(len(places))
    for i in range(len(places)):
        factors[i] = _rated(ground, places[i], circular, chain, table)
    return factors


@kernel
def _refined(
    ground: Slope, place: Array, circular: bool, first: float, last: float, halvings: int
) -> tuple[float, Array]:
    """A compass search that moves `place`, in steps that are shares of the surface's width.

    Runs of neighbouring coordinates move together too, which lets a straight stretch shift.
    """
    for _ in range(halvings):
        count, whole = len(place) // 2, place
        place = np.empty(4 * count - 2)
        for axis in range(2):
            for i in range(2 * count - 1):
                pair = whole[axis * count + i // 2] + whole[axis * count + (i + 1) // 2]
                place[axis * (2 * count - 1) + i] = pair / 2
    count = len(place) // 2
    chain = np.empty((2, _CHORDS + 1 if circular else count))
    table, trial = _table(ground, chain.shape[1]), place.copy()
    least = _rated(ground, place, circular, chain, table)
    if not (_arc(ground, place, chain) if circular else least < math.inf):
        return math.inf, chain[:, :0].copy()
    width, share = chain[0, -1] - chain[0, 0], first
    for _ in range(60):
        if share < last:
            break
        before = least
        for run in range(1, 3 if circular else 4):
            for start in range(len(place) - run + 1):
                if not circular and (start < count < start + run or start == count):
                    continue
                for sign in (1.0, -1.0):
                    step, moves = sign * share * width, 0
                    while moves < 8:
                        for k in range(len(place)):
                            upward = k == 2 if circular else k >= count
                            size = 0.3 if upward else 2.0 if circular and k else 1.0
                            trial[k] = place[k] + (step * size if start <= k < start + run else 0.0)
                        factor = _rated(ground, trial, circular, chain, table)
                        if not factor < least * (1 - 1e-6):
                            break
                        least, step, moves = factor, 1.5 * step, moves + 1
                        for k in range(len(place)):
                            place[k] = trial[k]
                    if moves:
                        break
        if not least < before * (1 - 0.05 * share):
            share /= 2
    _rated(ground, place, circular, chain, table)
    return least, chain
