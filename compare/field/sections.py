"""The whole section against a site's settlements, which shows what no cell can: spreading."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError, Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, warnings_among
from compare.field.instruments import Misfit, Track
from compare.field.runs import Skip, reason
from compare.field.sites import Scenario
from compare.field.targets import Probe, Targets
from compare.solving.section.cells import Cells
from compare.solving.section.trough import centreline


def _cells(case: Case, times: Array) -> tuple[Array, Sequence[Note]]:
    cells = Cells(case)
    return centreline(cells, times), cells.notes


# Each gives the settlement on the centreline at the times, and its notes.
SECTION_MODELS: dict[str, Callable[[Case, Array], tuple[Array, Sequence[Note]]]] = {"cells": _cells}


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
    scenarios: Sequence[Scenario], models: Sequence[str], targets: Targets
) -> Iterator[SectionRun | Skip]:
    """Of each scenario that gives a bundled site's load its shape."""
    if not targets.stated:
        return
    measured = np.concatenate([track.time_s for track in targets.stated])
    times = np.union1d(targets.curve_s[::-4], measured)
    work = [(s, model) for s in scenarios if s.shapes for model in models]
    for i, (scenario, model) in enumerate(work):
        try:
            with progress.step(f"the section by {model}", i, len(work)):
                found = SECTION_MODELS[model](scenario.case, times)
        except (Unsupported, SolverError) as error:
            yield Skip(scenario.name, model, reason(error), isinstance(error, SolverError))
        else:
            yield SectionRun(scenario, model, targets, times, *found)
