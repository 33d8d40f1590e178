"""The band of one model: the envelope of its runs at the ends of the uncertain inputs' ranges.

Each input goes to each end alone, which ranks them. Then all go together to the ends that raise
the prediction, and to those that lower it. An input can raise it early and lower it late, so the
combinations are chosen at several times.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError, Unsupported
from cellmodel.inputs.signals import Array
from cellmodel.wording import Unit, unit
from compare.field.instruments import Simulation, Track, simulate
from compare.field.instruments.track import SETTLEMENT
from compare.field.ranges import Range, together, varied, written
from compare.field.runs import Run, doubts, reason
from compare.solving.methods import find_model
from compare.solving.validity import outside_model

MOST_READINGS = 40  # of one instrument
_MOST_COMBINATIONS = 24
_NEGLIGIBLE = 1e-3  # of the strongest input's effect


@dataclass(frozen=True, eq=False)
class Probe:
    """One predicted number in m or kPa: the settlement in the end, or a track at a time."""

    track: Track | None = None
    time_s: float = np.inf
    measured: float | None = None

    @property
    def shown(self) -> Unit:
        return self.track.shown if self.track else unit("settlement")

    def __call__(self, simulation: Simulation) -> float:
        if self.track is None:
            return simulation.final_settlement
        return float(shown(simulation, self.track, np.array([self.time_s]))[0])


@dataclass(frozen=True, eq=False)
class Band:
    """`alone` holds each range's runs at its two ends; None where the model refused one."""

    lead: Run
    alone: Mapping[Range, Sequence[Simulation | None]]
    combined: Sequence[Simulation] = ()
    notes: tuple[str, ...] = ()
    failed: bool = False
    probes: tuple[Probe, ...] = ()

    @property
    def runs(self) -> list[Simulation]:
        singles = [run for pair in self.alone.values() for run in pair if run]
        return [self.lead.simulation, *singles, *self.combined]

    @property
    def converged(self) -> bool:
        return not self.failed and all(run.result.converged for run in self.runs)

    def envelope(self, track: Track, times: Array) -> tuple[Array, Array]:
        curves = np.array([shown(run, track, times) for run in self.runs])
        return curves.min(axis=0), curves.max(axis=0)

    def limits(self, probe: Probe) -> tuple[float, float]:
        values = list(map(probe, self.runs))
        return min(values), max(values)

    def ends(self, uncertain: Range, probe: Probe) -> list[float]:
        """The probe with this input alone at each end; a refused end leaves it unchanged."""
        return [probe(run or self.lead.simulation) for run in self.alone[uncertain]]

    def swing(self, uncertain: Range, probe: Probe) -> float:
        return float(np.ptp([probe(self.lead.simulation), *self.ends(uncertain, probe)]))

    def ranked(self, probe: Probe) -> list[Range]:
        return sorted(self.alone, key=lambda uncertain: -self.swing(uncertain, probe))

    def inside(self, track: Track) -> tuple[int, int]:
        """How many of the sampled readings lie in the band, and how many were sampled."""
        sample = sampled(track)
        curves = np.array([run.reading(sample) for run in self.runs])
        within = (curves.min(axis=0) <= sample.values) & (sample.values <= curves.max(axis=0))
        return int(within.sum()), len(within)


def shown(simulation: Simulation, track: Track, times: Array) -> Array:
    """What the track's instrument would read."""
    if len(track.time_s):
        return simulation.reading(track, times)
    return simulation.at((track.quantity, track.place), times)


def sampled(track: Track) -> Track:
    return track.select(track.counted).thinned(MOST_READINGS)


def make_band(lead: Run, ranges: Sequence[Range], tolerance: float | None) -> Band:
    case, targets = lead.scenario.case, lead.targets
    tracks = list(map(sampled, targets.tracks))
    times = np.unique(np.concatenate([targets.curve_s, *(t.zero_s for t in targets.tracks)]))
    notes: list[str] = []
    failures = []

    def attempt(changes: Mapping[str, Any], label: str) -> Simulation | None:
        try:
            return simulate(varied(case, changes), tracks, times, lead.model, tolerance=tolerance)
        except (Unsupported, SolverError) as error:
            failures.append(isinstance(error, SolverError))
            notes.append(f"Warning: the band lacks {label}, so it is too narrow: {reason(error)}.")
            return None

    alone = {}
    for i, r in enumerate(ranges):
        with progress.step(f"the range of {r.key}", i, len(ranges)):
            alone[r] = [attempt({r.key: end}, f"{r.key} = {written(end)}") for end in r.ends]
    singles = Band(lead, alone)
    wanted = list(_combinations(singles))[:_MOST_COMBINATIONS]
    combined, reduced = [], 0
    for i, ends in enumerate(wanted):
        with progress.step("ranges together", i, len(wanted)):
            changes = together(case, find_model(lead.model), ends)
            reduced += len(changes) < len(ends)
            combined.append(attempt(changes, "one combination of ends"))
    if reduced:
        notes.append(
            f"In {reduced} of the band's {len(wanted)} combinations the {lead.model} model cannot "
            "take every end at once, so the weaker of the inputs in conflict keeps its own value."
        )
    whole = Band(lead, alone, [run for run in combined if run])
    if missed := [run.result.error for run in whole.runs[1:] if not run.result.converged]:
        notes.append(
            f"Warning: {len(missed)} of the band's runs did not reach the tolerance; the largest "
            f"error estimate is {max(missed):.1e}."
        )
    theory = find_model(lead.model)
    known = outside_model(case, theory)
    beyond = [outside_model(run.result.case, theory) for run in whole.runs]
    for kind, text in {k: t for run in beyond for k, t in run.items() if k not in known}.items():
        count = f"in {sum(kind in run for run in beyond)} of the band's {len(beyond)} runs"
        notes.append(f"Warning: {count}, {text.removeprefix('Warning: ')}")
    if not lead.doubts and (odd := [d[0] for run in whole.runs if (d := doubts(run.result))]):
        notes.append(
            f"The model is in doubt in {len(odd)} of the band's {len(whole.runs)} runs, which are "
            f"kept. In the first: {odd[0].removeprefix('Warning: ')}"
        )
    return Band(lead, alone, whole.combined, tuple(notes), any(failures), _reported(singles))


def _reported(band: Band) -> tuple[Probe, ...]:
    """Each stated measurement, each other quantity where its band is widest, and the end."""
    targets = band.lead.targets
    probes = [Probe(t, float(t.time_s[0]), float(t.values[0])) for t in targets.stated]
    widest: dict[str, tuple[float, Probe]] = {}
    for track in (*targets.read, *targets.watched):
        sample = sampled(track)
        times = sample.time_s if len(sample.time_s) else targets.curve_s
        if not len(sample.time_s) and track.quantity == SETTLEMENT:
            times = _half_way(band.lead, track)  # the widest would be the end again
        low, high = band.envelope(track, times)
        i = int((high - low).argmax())
        if high[i] - low[i] > widest.get(track.quantity, (-1.0,))[0]:
            measured = float(sample.values[i]) if len(sample.values) else None
            widest[track.quantity] = high[i] - low[i], Probe(track, float(times[i]), measured)
    by_quantity = sorted(widest.items(), key=lambda item: item[0] != SETTLEMENT)
    return (*probes, *(probe for _, (_, probe) in by_quantity), Probe())


def _half_way(lead: Run, track: Track) -> Array:
    """The tabulated time at which the settlement is nearest to half of its last value."""
    times = lead.targets.table_s
    curve = lead.curve(track, times)
    return times[[np.abs(curve - curve[-1] / 2).argmin()]]


def _combinations(band: Band) -> Iterator[list[tuple[str, Any]]]:
    """For each predicted number, the ends of the ranges that all raise it, and that all lower it.

    The strongest input comes first, and no combination is repeated.
    """
    targets, seen = band.lead.targets, list[set[tuple[Range, int]]]()
    curve = targets.curve_s[targets.curve_s > 0]
    times = [curve[int(share * (len(curve) - 1))] for share in (0.5, 0.25, 0.75, 0.1, 1)]
    probes = [*_reported(band), *(Probe(track, t) for t in times for track in targets.tracks)]
    for probe in probes:
        ranked = band.ranked(probe)
        own, least = probe(band.lead.simulation), _NEGLIGIBLE * band.swing(ranked[0], probe)
        for sign in (1, -1):
            pushes = {r: sign * (np.array(band.ends(r, probe)) - own) for r in ranked}
            chosen = [(r, int(push.argmax())) for r, push in pushes.items() if push.max() > least]
            if len(chosen) > 1 and set(chosen) not in seen:
                seen.append(set(chosen))
                yield [(r.key, r.ends[end]) for r, end in chosen]
