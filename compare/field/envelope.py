"""The band of one model: the envelope of its runs at the ends of the uncertain inputs' ranges.

Each input goes to each end alone, which ranks them. Then all go together to the ends that raise
the prediction, and to those that lower it. An input can raise it early and lower it late, so the
combinations are chosen at several times.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError, SolverError
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.models.model import Model
from cellmodel.notes import Note, Severity, notice, warning
from compare.field.instruments import Simulation, Track, simulate
from compare.field.instruments.track import SETTLEMENT
from compare.field.ranges import Range, varied, written
from compare.field.runs import Run, doubts, reason
from compare.field.targets import Probe, would_read
from compare.solving.methods import applicable, find_model, objection
from compare.solving.validity import outside_model

_MOST_READINGS = 40  # of one instrument
_MOST_COMBINATIONS = 24
_NEGLIGIBLE = 1e-3  # of the strongest input's effect
Ends = dict[Range, Any]


@dataclass(frozen=True, eq=False)
class Envelope:
    """`alone` holds each range's runs at its two ends; None where the model refused one."""

    lead: Run
    alone: Mapping[Range, Sequence[Simulation | None]]
    combined: Sequence[Simulation] = ()
    probes: tuple[Probe, ...] = ()  # those that are reported
    notes: tuple[Note, ...] = ()

    @cached_property
    def runs(self) -> list[Simulation]:
        singles = [run for pair in self.alone.values() for run in pair if run]
        return [self.lead.simulation, *singles, *self.combined]

    def edges(self, track: Track, times: Array) -> tuple[Array, Array]:
        curves = np.array([would_read(run, track, times) for run in self.runs])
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
        sample = _sampled(track)
        curves = np.array([run.reading(sample) for run in self.runs])
        within = (curves.min(axis=0) <= sample.values) & (sample.values <= curves.max(axis=0))
        return int(within.sum()), len(within)


def _sampled(track: Track) -> Track:
    return track.select(track.counted).thinned(_MOST_READINGS)


def make_envelope(lead: Run, ranges: Sequence[Range], tolerance: float | None) -> Envelope:
    case, targets, model = lead.scenario.case, lead.targets, find_model(lead.model)
    tracks = list(map(_sampled, targets.tracks))
    times = np.unique(np.concatenate([targets.curve_s, *(t.zero_s for t in targets.tracks)]))
    notes: list[Note] = []

    def attempt(ends: Ends, label: str) -> Simulation | None:
        changed = varied(case, ends)
        try:
            return simulate(changed, tracks, times, model.name, tolerance=tolerance)
        except (InputError, SolverError) as error:
            kind = "method failed" if isinstance(error, SolverError) else "end refused"
            text = "The band lacks {keys}, so it is too narrow: {why}."
            notes.append(warning(kind, text, label, why=reason(objection(model, changed) or error)))
            return None

    alone = {}
    for i, r in enumerate(ranges):
        with progress.step(f"the range of {r.key}", i, len(ranges)):
            alone[r] = [attempt({r: end}, f"{r.key} = {written(end)}") for end in r.ends]
    singles = Envelope(lead, alone)
    probes = _reported(singles)
    wanted = list(_combinations(singles, probes))[:_MOST_COMBINATIONS]
    combined, reduced = [], 0
    for i, ends in enumerate(wanted):
        with progress.step("ranges together", i, len(wanted)):
            reduced += len(kept := _together(case, model, ends)) < len(ends)
            combined.append(attempt(kept, "one combination of ends"))
    if reduced:
        text = (
            "In {some} of the band's {every} combinations the {model} model cannot take every end "
            "at once, so the weaker of the inputs in conflict keeps its own value."
        )
        counts = {"some": reduced, "every": len(wanted)}
        notes.append(notice("ends in conflict", text, **counts, model=model.name))
    whole = Envelope(lead, alone, [run for run in combined if run], probes)
    return replace(whole, notes=(*notes, *_new_doubts(whole, model)))


def _together(case: Case, model: Model, wanted: Ends) -> Ends:
    """As many of these ends as the model takes at once; the earlier have precedence."""
    kept: Ends = {}
    for uncertain, end in wanted.items():
        with suppress(InputError):
            applicable(varied(case, kept | {uncertain: end}), model)
            kept[uncertain] = end
    return kept


def _new_doubts(band: Envelope, model: Model) -> Iterator[Note]:
    """What is wrong with the band's runs and not with the case itself."""
    results = [run.result for run in band.runs]
    if missed := [result.error for result in results[1:] if not result.converged]:
        text = "{some} of the band's runs missed the tolerance; estimates reach {error:.1e}."
        yield warning("tolerance", text, some=len(missed), error=max(missed))
    each = [
        {x.kind: x.rated(Severity.NOTICE) for x in doubts(result)}
        | outside_model(result.case, model)
        for result in results
    ]
    text = "In {some} of the band's {every} runs, which are kept: {note}"
    for kind, note in {k: x for run in each[::-1] for k, x in run.items()}.items():
        if kind not in each[0]:
            facts = {"some": sum(kind in run for run in each), "every": len(each), "note": note}
            yield Note(note.severity, kind, text, note.keys, facts)


def _reported(band: Envelope) -> tuple[Probe, ...]:
    """The stated measurements, each other quantity where its band is widest, and the end."""
    lead, targets = band.lead, band.lead.targets
    widest: dict[str, tuple[float, Probe]] = {}
    for track in (*targets.read, *targets.watched):
        sample = _sampled(track)
        times = sample.time_s if len(sample.time_s) else targets.curve_s
        if not len(sample.time_s) and track.quantity == SETTLEMENT:
            curve = lead.curve(track, targets.table_s)  # the widest would be the end again
            times = targets.table_s[[np.abs(curve - curve[-1] / 2).argmin()]]
        low, high = band.edges(track, times)
        i = int((high - low).argmax())
        if high[i] - low[i] > widest.get(track.quantity, (-1.0,))[0]:
            measured = float(sample.values[i]) if len(sample.values) else np.nan
            widest[track.quantity] = high[i] - low[i], Probe(track, float(times[i]), measured)
    by_quantity = sorted(widest.items(), key=lambda item: item[0] != SETTLEMENT)
    return (*targets.scored, *(probe for _, (_, probe) in by_quantity), Probe())


def _combinations(band: Envelope, reported: Sequence[Probe]) -> Iterator[Ends]:
    """For each predicted number, the ends of the ranges that all raise it, and that all lower it.

    The strongest input comes first, and no combination is repeated.
    """
    targets, seen = band.lead.targets, list[set[tuple[Range, int]]]()
    curve = targets.curve_s[targets.curve_s > 0]
    times = [curve[int(share * (len(curve) - 1))] for share in (0.5, 0.25, 0.75, 0.1, 1)]
    for probe in (*reported, *(Probe(track, t) for t in times for track in targets.tracks)):
        ranked = band.ranked(probe)
        own, least = probe(band.lead.simulation), _NEGLIGIBLE * band.swing(ranked[0], probe)
        for sign in (1, -1):
            pushes = {r: sign * (np.array(band.ends(r, probe)) - own) for r in ranked}
            chosen = [(r, int(push.argmax())) for r, push in pushes.items() if push.max() > least]
            if len(chosen) > 1 and set(chosen) not in seen:
                seen.append(set(chosen))
                yield {r: r.ends[end] for r, end in chosen}
