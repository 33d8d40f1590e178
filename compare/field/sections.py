"""The whole section against a site's settlements, which shows what no cell can: spreading."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError, Unsupported
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, warnings_among
from compare.field.instruments import Misfit, Track
from compare.field.runs import Skip, reason
from compare.field.sites import Scenario
from compare.field.targets import Probe, Targets
from compare.solving.section.models import solve_section


@dataclass(frozen=True, eq=False)
class SectionRun:
    """One model of the section on one scenario. It is read on the centreline, in s and m."""

    scenario: Scenario
    model: str
    targets: Targets
    times: Array
    settlement: Array
    notes: Sequence[Note]

    @property
    def converged(self) -> bool:
        return all(note.kind != "tolerance" for note in warnings_among(self.notes))

    @property
    def marks(self) -> str:
        return "" if self.converged else "!"

    @property
    def label(self) -> str:
        return f"{self.model} {self.marks}".strip()

    @cached_property
    def misfits(self) -> dict[Track, Misfit]:
        at = self.times.searchsorted
        return {t: Misfit(t, self.settlement[at(t.time_s)]) for t in self.targets.stated}

    def value(self, probe: Probe) -> float:
        return float(self.settlement[self.times.searchsorted(probe.time_s)])


def run_sections(
    scenarios: Sequence[Scenario], models: Sequence[str], targets: Targets, tolerance: float | None
) -> Iterator[SectionRun | Skip]:
    """Of each scenario that gives a bundled site's load its shape."""
    work = [(s, model) for s in scenarios if s.shapes for model in models]
    for i, (scenario, model) in enumerate(work):
        times = np.concatenate([targets.curve_s[::-4], *(t.time_s for t in targets.stated)])
        case = scenario.case.replace({"section.offsets": ["0 m"]}).with_output(np.unique(times), ())
        try:
            with progress.step(f"the section by {model}", i, len(work)):
                found = solve_section(case, model, tolerance)
        except (Unsupported, SolverError) as error:
            yield Skip(scenario.name, model, reason(error), isinstance(error, SolverError))
        else:
            centre = found.settlement[:, 0]
            yield SectionRun(scenario, model, targets, found.times, centre, found.notes)
