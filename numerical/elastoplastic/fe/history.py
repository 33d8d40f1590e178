"""Marches one mesh through the whole history of loading."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellmodel.errors import SolverError, StonecolError
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.physics.elastoplastic import LOST, Drivers, UnitCell
from cellmodel.physics.shear import Shear
from cellmodel.results.accuracy import pressure_scale, settlement_scale
from cellmodel.results.elastoplastic import Fields
from numerical.elastoplastic.fe.condensation import NOW, WALL_BELOW
from numerical.elastoplastic.fe.galerkin import COLUMNS
from numerical.elastoplastic.fe.layout import CLOCK, ORIGIN, STATE, Constants, Records, Span
from numerical.elastoplastic.fe.mesh import Mesh
from numerical.elastoplastic.fe.points import material_points
from numerical.elastoplastic.fe.sdirk import advance

DRAINED = 1e24  # s; with no creep, the age that stands for the drained state
_ACCURACY, _GROWTH = 0.03, 1.0  # at level 0
_FRAMES = 128
_MOST_STOPS = 200  # in one span
_MOST_STEPS = 5000  # in one span, at level 0


class Stretch(NamedTuple):
    """Successive steps in a span. It answers for the times from `first` up to, but not, `last`."""

    start: float  # of the span
    first: float
    last: float
    ages: Array
    frames: Array  # (ages, fields, points)
    blurred: float  # up to this age after a jump, the pressure near a face is not resolved


def spans(cell: UnitCell, loaded: bool) -> list[Span]:
    """Jumps and steady changes in turn, up to the end; with no load, only the drain's arrival."""
    case, drivers = cell.case, cell.drivers(loaded)
    knots, jumps = cell.knots(drivers)
    horizon = max(cell.end, case.times[-1], case.knots[-1]) if cell.end else DRAINED
    lengths = np.diff(knots, append=1.001 * max(horizon, 2 * knots[-1] * (not cell.end)))
    table = np.array([(x.before(knots), x.after(knots), x.rate(knots)) for x in drivers]).T
    found = []
    for t, length, sudden, (before, after, rates) in zip(
        knots.tolist(), lengths.tolist(), jumps.tolist(), table, strict=True
    ):
        if sudden:
            found.append(Span(t, 1.0, Drivers(*before), Drivers(*(after - before)), True, False))
        found.append(Span(t, length, Drivers(*after), Drivers(*rates), False, sudden))
    return found


def march(cell: UnitCell, mesh: Mesh, level: int, loaded: bool, peak: Array) -> Iterator[Stretch]:
    """The solution, a stretch at a time. `peak` gathers the greatest volume strain."""
    case, count, stages = cell.case, len(mesh.z), spans(cell, loaded)
    constants = Constants(
        case.ground.area_ratio,
        cell.core,
        float(case.elastoplastic.reference_time),
        float(case.elastoplastic.finite_strain),
        Shear._make(map(float, cell.shear or np.zeros(len(Shear._fields)))),
        LOST,
        pressure_scale(case),
        _ACCURACY / 4**level,
        _GROWTH / 2**level,
    )
    late = material_points(cell, mesh, True)
    early = material_points(cell, mesh, False) if cell.installed else late
    clocks, states = np.zeros(1, CLOCK), np.zeros((4, count), STATE)
    forms = np.zeros((count, WALL_BELOW + 1, NOW + 1))
    work = np.zeros(count, ORIGIN), forms, np.zeros((late["node"][-1] + 1, 4, COLUMNS))
    ages, frames = np.empty(_FRAMES), np.empty((_FRAMES, len(Fields._fields), count))
    clock, times = clocks[0], case.times
    clock["largest"], clock["trouble"] = settlement_scale(case), -1.0
    ends = np.append([span.start for span in stages[1:]], stages[-1].start + stages[-1].length)
    for span, end in zip(stages, ends, strict=True):
        points = late if span.start >= cell.installed else early
        clock["age"], clock["step"] = 0.0, constants.growth * _opening(span, times) / 4
        filled, steps, first = 0, 0, span.start
        stops = _stops(span, times) if loaded and case.points else np.array([span.length])
        while clock["age"] < span.length:
            while clock["age"] < span.length and filled < _FRAMES and clock["trouble"] < 0:
                part = span._replace(length=float(stops[stops > clock["age"]][0]))
                filled = advance(
                    points, part, constants, clocks, states, *work, ages, frames, filled, peak
                )
            steps += filled
            if clock["trouble"] >= 0 or steps > _MOST_STEPS << level:
                raise _failure(cell, span, clock, states[0], points)
            if not span.instant:
                last = span.start + clock["age"] if clock["age"] < span.length else end
                blurred = span.sudden * clock["opening"] / constants.growth
                kept = ages[:filled].copy(), frames[:filled].copy()
                yield Stretch(span.start, first, last, *kept, blurred)
                first = last
            ages[:2], frames[:2], filled = ages[filled - 2 : filled], frames[filled - 2 : filled], 2


def _stops(span: Span, times: Array) -> Array:
    """Ages at which steps end, so that a kink in time is not interpolated across at a point."""
    ages = times[times > span.start] - span.start
    ages = ages[ages < 0.999 * span.length]
    if span.instant or len(ages) > _MOST_STOPS:
        ages = ages[:0]
    return np.append(ages[np.diff(ages, prepend=0.0) > 1e-3 * ages], span.length)


def _opening(span: Span, times: Array) -> float:
    """The youngest age that must be resolved."""
    later = times[times > span.start]
    if span.instant:
        return 1.0
    if not later.size:
        return min(span.length, max(span.start, DAY))
    return min(span.length, float(later[0]) - span.start)


def _failure(
    cell: UnitCell, span: Span, clock: np.void, now: Records, points: Records
) -> StonecolError:
    t = span.start + (0.0 if span.instant else float(clock["age"]))
    A = cell.case.ground.area_ratio
    rise = A * now["vertical"] + (1 - A) * now["soil"]
    share = np.where(points["kappa"] > 0, 1 + rise / points["initial"], 1.0)
    left = np.where(share < 0.5, np.minimum(share, np.exp(np.maximum(now["x"], cell.slack))), share)
    if left.min() < 10 * LOST:
        return cell.stress_lost(float(points["z"][left.argmin()]) + 1e-9, t)
    if clock["trouble"] >= 0:
        return SolverError(f"fe did not converge {cell.place(float(clock['trouble']), t)}")
    z = float(points["z"][np.abs(now["volume"]).argmax()])
    return SolverError(f"fe ran out of steps {cell.place(z, t)}")
