"""A case's loading as a programme of works: lifts, and a preload that is held and taken off."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from cellmodel.inputs import units
from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY, Quantity

Pairs = Sequence[tuple[float, float]]  # (s, kPa)


def instant(seconds: float) -> Quantity:
    """A time to write in a case: in days, if that is the very same time."""
    in_days = units.quantity(f"{seconds / DAY:.10g} d", "time")
    return in_days if in_days == seconds else Quantity(seconds, "time")


def from_rest(pairs: Pairs) -> list[tuple[float, float]]:
    """The pairs, starting from no load."""
    plain = [(float(t), float(q)) for t, q in pairs]
    return [(plain[0][0], 0.0), *plain] if plain and plain[0][1] else plain


def earthworks(case: Case) -> Pairs:
    """The load that a design may change: the fill if there is any, and not what stands on it."""
    fill = case.load.fill
    return [(t, h * fill.unit_weight) for t, h in fill.pairs] if fill else case.load.pairs


def with_load(case: Case, pairs: Pairs, peak: float = 0.0) -> Case:
    """The case with these `earthworks`, which may be on their way to a greater `peak`.

    An embankment keeps its side slope. If it is built higher it keeps its crest too, so that a
    surcharge covers the whole road, and its base widens.
    """
    if not (fill := case.load.fill):
        return case.replace({"load.history": _written(pairs, "kPa")})
    thicknesses = [(t, q / fill.unit_weight) for t, q in pairs]
    changes: dict[str, object] = {"load.fill.history": _written(thicknesses, "m")}
    if (shape := case.load.embankment) and (own := max(h for _, h in fill.pairs)):
        built, slopes = max(h for _, h in thicknesses), (shape.base_width - shape.crest_width) / own
        wider = slopes * max(built - own, peak / fill.unit_weight - own, 0.0)
        base, treated = shape.base_width + wider, case.section.treated_width
        changes["load.embankment.base_width"] = f"{base:.10g} m"
        changes["load.embankment.crest_width"] = f"{max(round(base - slopes * built, 9), 0):.10g} m"
        if treated and treated >= shape.base_width:
            changes["section.treated_width"] = f"{treated + wider:.10g} m"
        if (berm := case.section.berm) and berm.height >= built:
            changes["section.berm.height"] = f"{0.999 * built:.10g} m"
    return case.replace(changes)


def with_suction(case: Case, pairs: Iterable[tuple[float, float]]) -> Case:
    return case.replace({"load.vacuum.history": _written(pairs, "kPa")})


def _written(pairs: Iterable[tuple[float, float]], unit: str) -> list[list[object]]:
    """Of several pairs at one time, the first and the last make the jump."""
    kept: list[tuple[float, float]] = []
    for pair in pairs:
        if len(kept) > 1 and kept[-2][0] == pair[0]:
            kept.pop()
        if not kept or kept[-1] != pair:
            kept.append(pair)
    return [[instant(t), f"{value:.12g} {unit}"] for t, value in kept]


@dataclass(frozen=True)
class Preload:
    """A history taken apart, so that its temporary part may have any size and end on any day.

    Each step is (time, the load that would be there anyway, the share of the preload).
    """

    rise: tuple[tuple[float, float, float], ...]
    fall: tuple[tuple[float, float, float], ...]  # its times count back from its end
    later: tuple[tuple[float, float], ...]  # what follows, such as a pavement
    size: float  # kPa as the case has it; 0 if it has none
    removal: float | None  # s, when the case has it wholly off

    @property
    def placed(self) -> float:
        """When it is wholly on."""
        return self.rise[-1][0]

    @property
    def earliest(self) -> float:
        """When it would be off if it were not held at all."""
        return self.placed - self.fall[0][0]

    def latest(self, day: float) -> float:
        """`day`, or the start of later loading if that comes first."""
        return min(day, self.later[0][0]) if self.later else day

    @property
    def permanent(self) -> float:
        """The load that it stands on."""
        return self.fall[-1][1]

    def pairs(
        self, size: float, removal: float | None, make_up: float = 0.0
    ) -> list[tuple[float, float]]:
        """With `size` kPa that is wholly off at `removal`, or is kept on if that is None.

        `make_up` kPa more go on with it, and stay.
        """
        on = [(t, q + share * (size + make_up)) for t, q, share in self.rise]
        if removal is None:
            return on
        off = [(max(removal + t, self.placed), q + share * size) for t, q, share in self.fall]
        return [*on, *((t, q + make_up) for t, q in (*(off if size else ()), *self.later))]


@dataclass(frozen=True, eq=False)
class Plan:
    """A layout and its earthworks, before the fill that settlement swallows is known.

    load: None if the case's load is left as it is.
    surcharge: at least this many kPa come off, by `removal`.
    extra: at least this many go on above the permanent load, whether they sink or come off.
    """

    case: Case
    load: Preload | None = None
    removal: float | None = None
    surcharge: float = 0.0
    extra: float = 0.0

    @property
    def surchargeable(self) -> bool:
        """Whether there is time for a surcharge to go on and come off."""
        load, removal = self.load, self.removal
        return bool(load and removal and removal > load.placed and removal >= load.earliest)

    def on(self, case: Case) -> "Plan":
        """The same earthworks on another layout."""
        return replace(self, case=case)

    def surcharged(self, pressure: float) -> "Plan":
        return replace(self, surcharge=pressure, extra=0.0)

    def built(self, make_up: float = 0.0) -> Case:
        """With this many kPa of fill left in place for what has sunk."""
        if not self.load:
            return self.case
        pairs = self.load.pairs(max(self.surcharge, self.extra - make_up), self.removal, make_up)
        if pairs == from_rest(earthworks(self.case)):
            return self.case
        return with_load(self.case, pairs)


def is_structure(case: Case) -> bool:
    """Whether its load is a footing's own, such as a tank's water test, and so is no surcharge."""
    return bool(case.load.footing and not case.load.fill)


def paved(case: Case) -> float:
    """When a load first goes on top of the finished fill; infinite if none does."""
    if not (case.load.fill and (tops := _tops(fill := from_rest(earthworks(case))))):
        return math.inf
    filled = fill[max(tops, key=lambda i: fill[i][1])][0]
    on_top = from_rest(case.load.on_top)
    return min((t for i in _tops(on_top) if (t := on_top[i - 1][0]) >= filled), default=math.inf)


def preload(pairs: Pairs, by: float | None) -> Preload | None:
    """What a history takes off after its peak; or else a surcharge on its last rise.

    That is the last rise to end before `by`. None if there is none.
    """
    points = from_rest(pairs)
    ends = _tops(points)
    peak = max(ends, key=lambda i: points[i][1], default=None)
    if peak is None or points[peak][1] <= 0:
        return None
    if _falls(points, peak):
        return _own(points, peak)
    if not (ends := [i for i in ends if by is None or points[i][0] <= by]):
        return None
    top, level = ends[-1], points[ends[-1]][1]
    if _falls(points, top):
        return _own(points, top)
    rise = tuple((t, q, float(i == top)) for i, (t, q) in enumerate(points[: top + 1]))
    return Preload(rise, ((0.0, level, 1.0), (0.0, level, 0.0)), _later(points, top), 0.0, None)


def taken_off(pairs: Pairs) -> Preload | None:
    """The highest load that is taken off again, if any is."""
    points = from_rest(pairs)
    tops = [i for i in _tops(points) if _falls(points, i)]
    return _own(points, max(tops, key=lambda i: points[i][1])) if tops else None


def _tops(points: Pairs) -> list[int]:
    """Where each rise ends."""
    return [i for i in range(1, len(points)) if points[i][1] > points[i - 1][1]]


def _falls(points: Pairs, top: int) -> bool:
    """Whether the next change is a fall."""
    return bool(later := _later(points, top)) and later[1][1] < later[0][1]


def _own(points: list[tuple[float, float]], top: int) -> Preload:
    falls = []
    for i, ((_, before), (_, after)) in enumerate(pairwise(points[top:]), top):
        if after > before:
            break
        falls += [i] if after < before else []
    removal, base = points[falls[-1] + 1]
    size = points[top][1] - base
    steps = [(t, min(q, base), max(q - base, 0.0) / size) for t, q in points]
    fall = tuple((t - removal, q, share) for t, q, share in steps[falls[0] : falls[-1] + 2])
    return Preload(tuple(steps[: top + 1]), fall, _later(points, falls[-1] + 1), size, removal)


def _later(points: Pairs, last: int) -> tuple[tuple[float, float], ...]:
    """The pairs from the next change after `points[last]`."""
    changes = (i for i in range(last, len(points) - 1) if points[i + 1][1] != points[last][1])
    return tuple(points[next(changes, len(points)) :])
