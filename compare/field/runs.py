"""Every model that applies on every scenario; the paper's own procedure; the column's stress."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellmodel import progress
from cellmodel.errors import InputError, SolverError, Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, Severity, gravest_first, notice
from cellmodel.physics.timescales import survey_times
from cellmodel.results.accuracy import settlement_scale
from cellmodel.results.result import Result
from compare.field.instruments import Misfit, Simulation, Track, simulate
from compare.field.sites import Offset, Procedure, Scenario, SiteRecord, StatedStress
from compare.field.targets import Probe, Targets
from compare.solving.methods import find_model, objection

# Beside its warnings, the notes by which a model says that it does not describe a case.
_UNSUITED = ("tight column", "permeable column", "outside its fit", "unloaded drain")


@dataclass(frozen=True, eq=False)
class Run:
    """One model on one scenario."""

    scenario: Scenario
    simulation: Simulation
    targets: Targets

    @property
    def result(self) -> Result:
        return self.simulation.result

    @property
    def model(self) -> str:
        return self.result.model

    @cached_property
    def misfits(self) -> dict[Track, Misfit]:
        return {t: Misfit(t, self.simulation.reading(t)) for t in self.targets.measured}

    @cached_property
    def doubts(self) -> list[Note]:
        return doubts(self.result)

    @property
    def marks(self) -> str:
        """† if the model is in doubt, and ! if it missed its tolerance."""
        return ("†" if self.doubts else "") + ("" if self.result.converged else "!")

    @property
    def label(self) -> str:
        return f"{self.model} {self.marks}".strip()

    @property
    def life(self) -> float | None:
        """With creep, the time in s that the final settlement refers to."""
        return self.result.facts.get("life_s")

    @property
    def settlement_error(self) -> float:
        """The bound on the numerical error of a settlement, in m."""
        result = self.result
        scale = settlement_scale(result.case, result.settlement_soil, result.settlement_column)
        return result.error * scale

    def value(self, probe: Probe) -> float:
        return probe(self.simulation)

    def curve(self, track: Track, times: Array | None = None) -> Array:
        """The model at the track's place since before loading; by default at the curve's times."""
        times = self.targets.curve_s if times is None else times
        return self.simulation.at((track.quantity, track.place), times)

    def rms(self, quantity: str) -> float:
        """The RMS error over the instruments that read `quantity`, each with the same weight."""
        errors = [self.misfits[t].rms for t in self.targets.read if t.quantity == quantity]
        return float(np.sqrt(np.mean(np.square(errors))))


@dataclass(frozen=True)
class Skip:
    """A model that cannot take a scenario, or whose method `failed` on it."""

    scenario: str
    model: str
    reason: str
    failed: bool = False


def run_models(
    scenarios: Sequence[Scenario], models: Sequence[str], targets: Targets, tolerance: float | None
) -> tuple[tuple[Run, ...], tuple[Skip, ...]]:
    """Raises if the first model cannot solve the first scenario, since it leads the report."""
    work = [(s, model) for s in scenarios for model in models if model in (s.models or models)]
    runs, skips = [], []
    for i, (scenario, model) in enumerate(work):
        try:
            with progress.step(model, i, len(work)):
                found = simulate(
                    scenario.case, targets.tracks, targets.curve_s, model, tolerance=tolerance
                )
        except (Unsupported, SolverError) as error:
            if not i:
                raise
            why = reason(objection(find_model(model), scenario.case) or error)
            skips.append(Skip(scenario.name, model, why, isinstance(error, SolverError)))
        else:
            runs.append(Run(scenario, found, targets))
    return tuple(runs), tuple(skips)


def doubts(result: Result) -> list[Note]:
    """Why this model may not describe this ground. What any model would say of it is left out."""
    model, case = find_model(result.model), result.case
    own = [note for note in result.notes if note not in result.case_notes]
    own += model.notes(case) if model.notes else ()
    found = [
        note
        for note in gravest_first(own)
        if note.kind in _UNSUITED
        or (note.severity >= Severity.WARNING and note.kind != "tolerance")
    ]
    if case.core and result.settlement_column is None:
        cores = "columns" if case.column else "drains"
        found.append(notice("untreated", f"It describes the ground without its {cores}."))
    return found


def reason(error: InputError | SolverError) -> str:
    if isinstance(error, SolverError):
        return str(error)
    return f"{error.cause} ({error.key})" if error.key else error.cause


@dataclass(frozen=True, eq=False)
class Calibration:
    """A paper's model plus an offset that it took from the measurement. It is no prediction."""

    procedure: Procedure
    offset: Offset
    track: Track
    simulation: Simulation

    @property
    def calculated(self) -> float:
        """The model alone, at the time of the measurement."""
        return float(self.simulation.reading(self.track)[0])

    @property
    def total(self) -> float:
        return self.calculated + self.offset.added

    def curve(self) -> tuple[Array, Array]:
        """Seconds and settlement, from the measurement on, as the paper draws it."""
        times = self.simulation.times[self.simulation.times >= self.track.time_s[0]]
        return times, self.simulation.reading(self.track, times) + self.offset.added


def calibrations(
    case: Case, record: SiteRecord, targets: Targets, tolerance: float | None
) -> Iterator[Calibration]:
    tracks = {track.instrument: track for track in targets.stated}
    for procedure in record.procedures:
        theirs = case.replace({**procedure.changes, "site": None})
        run = simulate(theirs, targets.stated, targets.curve_s, tolerance=tolerance)
        yield from (Calibration(procedure, o, tracks[o.settlement], run) for o in procedure.offsets)


@dataclass(frozen=True, eq=False)
class ColumnStress:
    """One run's σc/q for each stated stress."""

    run: Run
    over_load: tuple[float, ...]
    converged: bool

    @property
    def basis(self) -> str:
        """How the model comes by its stress ratio."""
        return find_model(self.run.model).ratio_basis or "computed"


def stress_over_load(ratio: float, A: float) -> float:
    """σc/q = n/(1 − A + A n), by equilibrium: Doan (2020), (4.28)."""
    return ratio / (1 - A + A * ratio)


def ratio_for(over_load: float, A: float) -> float:
    """The stress ratio that puts this stress on the column; infinite if none can."""
    return over_load * (1 - A) / (1 - A * over_load) if A * over_load < 1 else math.inf


def column_stresses(runs: Sequence[Run], stated: Sequence[StatedStress]) -> Iterator[ColumnStress]:
    """A stress with no time is set against the end of consolidation, or of the design life."""
    for run in (run for run in runs if stated and run.result.stress_ratio is not None):
        case = run.scenario.case
        end = run.life or survey_times(case)[-1]
        wanted = [end if s.time is None else s.time for s in stated]
        times = sorted(set(wanted))
        result = run.result.read(run.result.case.with_output(times, ()))
        ratios = dict(zip(times, result.columns()["stress_ratio"], strict=True))
        values = tuple(stress_over_load(float(ratios[t]), case.ground.area_ratio) for t in wanted)
        yield ColumnStress(run, values, result.converged)
