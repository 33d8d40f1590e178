"""A result read closely enough to draw it, and to find its greatest values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.notes import Note, warning
from cellmodel.physics.timescales import load_knots, survey_times
from cellmodel.results.profiles import Profiles, profiles
from cellmodel.results.result import Result

CYCLES_DRAWN = 100
_SHOWN = 5  # times at which profiles are drawn
_ROUND = np.outer(10.0 ** np.arange(-6, 8), [1, 2, 3, 5]).ravel() * DAY


@dataclass(frozen=True, eq=False)
class Survey:
    result: Result

    @property
    def life(self) -> float | None:
        """The end of the design life in s, if the case gives one or the model creeps."""
        return self.result.facts.get("life_s") or self.result.case.output.life

    @property
    def loaded(self) -> float:
        """When the load last changes, in s."""
        return float(self.result.case.knots[-1])

    @property
    def layered(self) -> bool:
        """Whether the model gives stresses and strains down the depth."""
        return self.result.real_ground and self.result.snapshots is None

    @cached_property
    def smooth(self) -> Result:
        """Over the output times, all of the loading, and on to the design life or the end."""
        result, knots = self.result, self.result.case.knots
        ends = [time for time in (result.times[-1], self.loaded, self.life) if time]
        if self.layered and not self.life and not abs(result.columns()["U_mean"][-1] - 1) < 0.01:
            ends.append(_end_of_consolidation(result))
        parts = [np.array([0.0, *ends])]
        if ends:
            first = min(*ends, *result.times[result.times > 0], max(ends) / 100)
            if 0 < result.t50 < 3 * first:  # the output times miss most of it
                first = result.t50 / 30
            parts.append(smooth_times(result, first, max(ends)))
            if not result.case.history.period:
                parts.append(_ROUND[(first <= _ROUND) & (max(ends) >= _ROUND)])
        if len(knots) <= 24:
            stages = np.append(knots, min(2.5 * self.loaded, max(ends, default=0.0)))
            parts += [np.linspace(stages[:-1], stages[1:], 21).ravel(), knots * (1 - 1e-9)]
        return result.read(result.case.with_output(np.unique(np.concatenate(parts)), ()))

    @cached_property
    def curves(self) -> dict[str, Array]:
        return self.smooth.columns()

    @property
    def spreading(self) -> Array | None:
        """What the ground settles beyond the cell at the smooth times, if that is known."""
        return None

    @property
    def settled(self) -> Array:
        """The answer at the smooth times: the cell's mean settlement, and any spreading."""
        cell = self.curves["settlement_mean_m"]
        return cell if self.spreading is None else cell + self.spreading

    @property
    def placed(self) -> float:
        """The greatest thickness of fill, which for `levels` makes up for what has `settled`."""
        return self.result.case.thickness.peak

    def settled_by(self, time: float | None) -> float:
        """At one of the smooth times, or with None once the last load has drained."""
        if time is not None:
            return float(self.settled[np.searchsorted(self.smooth.times, time)])
        return self.result.final_settlement + (0 if self.spreading is None else self.spreading[-1])

    @property
    def notes(self) -> list[Note]:
        """The warnings that only the times between and after the result's own can give."""
        result, smooth = self.result, self.smooth
        said = {note.topic for note in result.warnings}
        notes = [x for x in smooth.warnings if x.topic not in said and x.kind != "tolerance"]
        if result.converged and not smooth.converged:
            notes.append(
                warning(
                    "tolerance",
                    "Between the output times the error estimate is {error:.1e}, above the "
                    "tolerance; the curves are drawn from those times.",
                    error=smooth.error,
                )
            )
        return notes

    def at(self, name: str, time: float) -> float:
        """A column of the result at one of the smooth times."""
        return float(self.curves[name][np.searchsorted(self.smooth.times, time)])

    @cached_property
    def depths(self) -> Profiles:
        return profiles(self.result, self.smooth.times)

    @cached_property
    def shown(self) -> np.ndarray:
        """Rows of the smooth times that tell the story: the ends of stages, and round times."""
        result, times = self.result, self.smooth.times
        case, end = result.case, self.life or times[-1]
        total = case.history.before(case.knots) + case.suction.before(case.knots)
        held = case.history.after(case.knots) + case.suction.after(case.knots)
        risen = (np.diff(total, prepend=0.0) > 0) & (np.diff(held, append=held[-1]) <= 0)
        falling = np.diff(total, append=held[-1]) < 0
        stages = case.knots[(risen | (held > total) | (falling & (held == held.max())))]
        chosen = {end, *stages[stages < end][-(_SHOWN - 2) :]}
        settled, spare = (
            self.curves["settlement_mean_m"],
            np.intersect1d(times[times < end], _ROUND),
        )
        while len(chosen) < _SHOWN and spare.size:
            # The round time whose settlement is least like that of any chosen so far.
            taken = np.append(np.interp(sorted(chosen), times, settled), 0.0)
            gaps = np.abs(np.interp(spare, times, settled)[:, None] - taken).min(axis=1)
            if gaps.max() <= 0.05 * np.abs(settled).max():
                break
            chosen.add(spare[gaps.argmax()])
        return np.searchsorted(times, sorted(chosen))

    @cached_property
    def first_yield(self) -> Array:
        """At each depth, the first smooth time by which the column has yielded; else NaN."""
        yielded = self.depths.field.values.get("yielded")
        if yielded is None:
            return np.full(len(self.depths.z), np.nan)
        return np.where(yielded.any(axis=0), self.smooth.times[yielded.argmax(axis=0)], np.nan)


def _end_of_consolidation(result: Result) -> float:
    times = survey_times(result.case, per_decade=3)
    settled = result.read(result.case.with_output(times, ())).settlement_mean
    moving = np.abs(settled - result.final_settlement) > 1e-3 * np.abs(settled).max()
    return float(times[min(np.flatnonzero(moving).max(initial=0) + 1, len(times) - 1)])


def smooth_times(result: Result, *span: float) -> Array:
    """Times close enough to draw a curve from first to last, by default of a result's own."""
    times = np.array(span) if span else result.times[result.times > 0]
    if not times.size:
        return result.times
    first, last = (times[0], times[-1]) if len(times) > 1 else (times[0] / 100, times[0])
    knots = load_knots(result.case)
    knots = knots[(knots >= first) & (knots <= last)][:100]
    parts = [np.geomspace(first, last, 160), knots, knots * (1 - 1e-9)]
    parts += [knot * (1 + np.geomspace(3e-3, 0.3, 8)) for knot in knots[:12]]
    if period := result.case.history.period:
        # Later cycles are too many to draw; met at random they would look like noise.
        late = CYCLES_DRAWN * period
        parts[0] = np.where(parts[0] > late, period * np.floor(parts[0] / period), parts[0])
        parts.append(np.arange(first, min(last, late), period / 32))
    dense = np.unique(np.concatenate(parts))
    return dense[(dense >= first) & (dense <= last)]
