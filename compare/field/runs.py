"""Every model that applies, run on every scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError, Unsupported
from cellmodel.inputs.signals import Array
from cellmodel.physics.plausibility import cautions
from cellmodel.results.accuracy import settlement_scale
from cellmodel.results.result import Result
from compare.field.instruments import Misfit, Simulation, Track, simulate
from compare.field.scenarios import Scenario
from compare.field.targets import Targets
from compare.solving.methods import find_model
from compare.solving.validity import outside_model

# How a model's notes say that a case is outside what it describes.
_DOUBTS = ("Warning", "but this model takes it", "was fitted for", "The drain carries no load")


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

    @property
    def doubts(self) -> list[str]:
        return doubts(self.result)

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
            skips.append(Skip(scenario.name, model, reason(error), isinstance(error, SolverError)))
        else:
            runs.append(Run(scenario, found, targets))
    return tuple(runs), tuple(skips)


def doubts(result: Result) -> list[str]:
    """Why this model may not describe this ground."""
    own = set(result.notes) - {f"Warning: {caution}" for caution in cautions(result.case)}
    own -= set(outside_model(result.case, find_model(result.model)).values())  # shown apart
    found = [note for note in result.notes if note in own and any(d in note for d in _DOUBTS)]
    if result.case.core and result.settlement_column is None:
        cores = "columns" if result.case.column else "drains"
        found.append(f"It describes the ground without its {cores}.")
    return found


def reason(error: Unsupported | SolverError) -> str:
    if isinstance(error, SolverError):
        return str(error)
    cause = error.cause.rpartition("cannot take this case: ")[2].partition(". Models that can")[0]
    return f"{cause} ({error.key})" if error.key else cause
