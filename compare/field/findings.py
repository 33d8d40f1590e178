"""What every model gave for one site, and what a reader should know before trusting it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from cellmodel.inputs.case import Case
from cellmodel.notes import Note, Severity, as_note, notice, routine, warning, warnings_as_notes
from compare.field.envelope import Envelope
from compare.field.instruments import Monitoring
from compare.field.runs import Calibration, ColumnStress, Run, Skip
from compare.field.sections import SectionRun
from compare.field.sites import IMMEDIATE, Scenario, SiteRecord
from compare.field.targets import Targets
from compare.solving.methods import find_model

_NO_BAND = (
    "There is no band, because no input has a range. To get one, add ranges to the case's "
    '[provenance] table, as in "soil[1].kh" = { basis = "assumed", range = ["1e-9 m/s", '
    '"5e-9 m/s"] }.'
)


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The data of a `FieldComparison`, which describes the fields."""

    case: Case
    record: SiteRecord
    monitoring: Monitoring | None
    runs: tuple[Run, ...]
    sections: tuple[SectionRun, ...]
    skipped: tuple[Skip, ...]
    band: Envelope | None
    calibrations: tuple[Calibration, ...]
    stresses: tuple[ColumnStress, ...]
    range_notes: tuple[Note, ...]
    named: tuple[str, ...]
    flags: tuple[str, ...]

    @property
    def lead(self) -> Run:
        return self.runs[0]

    @property
    def targets(self) -> Targets:
        return self.lead.targets

    @property
    def scenarios(self) -> list[Scenario]:
        return [*dict.fromkeys(run.scenario for run in self.runs)]

    @property
    def scored(self) -> list[Run | SectionRun]:
        """Every run of a cell or of the section, by scenario."""
        every: list[Run | SectionRun] = [*self.runs, *self.sections]
        return sorted(every, key=lambda run: self.scenarios.index(run.scenario))

    @property
    def blind(self) -> bool:
        """Whether the case marks no input as fitted."""
        return self.lead.scenario.blind

    @property
    def converged(self) -> bool:
        """Whether no method failed, and every number is within its tolerance."""
        return all(note.kind not in ("tolerance", "method failed") for note in self.notes)

    def runs_of(self, scenario: Scenario) -> list[Run]:
        return [run for run in self.runs if run.scenario is scenario]

    @cached_property
    def through_life(self) -> tuple[list[tuple[float, float, float]], list[Note]]:
        """The leading model's time, settlement and U at the last reading and at the design life."""
        if not (life := self.lead.life or self.case.output.life):
            return [], []
        times = sorted({min(self.monitoring.last_s, life) if self.monitoring else life, life})
        with warnings_as_notes() as doubts:
            table = self.lead.result.at(times).columns()
        return [*zip(times, table["settlement_mean_m"], table["U_mean"], strict=True)], doubts

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What a reader should know before trusting the findings."""
        read = (*self.monitoring.readings.notes, *self.monitoring.notes) if self.monitoring else ()
        own = (note for note in map(as_note, self.lead.result.notes) if note.kind != "tolerance")
        band = self.band.notes if self.band else [notice("no band", _NO_BAND)]
        found = [*map(as_note, read), *self._immediate(), *own, *self._shortfalls()]
        return tuple(dict.fromkeys([*found, *self.through_life[1], *self.range_notes, *band]))

    def _immediate(self) -> Iterator[Note]:
        if not (added := self.case.site.immediate_settlement):
            return
        yield notice(
            "immediate settlement",
            "{keys} adds {added:settlement} under the peak load to every model, in proportion to "
            "the load. Unless [provenance] says where it came from, it counts as fitted.",
            IMMEDIATE,
            added=added,
        )
        if twice := sorted({run.model for run in self.runs if find_model(run.model).immediate}):
            text = "The ground settles at once in {models}, so {keys} counts that twice there."
            yield warning("counted twice", text, IMMEDIATE, models=twice)

    def _shortfalls(self) -> Iterator[Note]:
        def name(model: str, scenario: str) -> str:
            return f"{model} in '{scenario}'" if self.record.scenarios else model

        for skip in self.skipped:
            facts = {"run": name(skip.model, skip.scenario), "why": skip.reason}
            if skip.failed:
                yield warning("method failed", "{run} failed: {why}.", **facts)
            else:
                rated = notice if skip.model in self.named else routine
                yield rated("skipped", "{run} is skipped: {why}.", **facts)
        solved = [(name(run.model, run.scenario.name), run.result) for run in self.runs]
        solved += [(f"'{c.procedure.name}'", c.simulation.result) for c in self.calibrations]
        text = "{run} did not reach the tolerance {asked:.1e}; its error estimate is {error:.1e}."
        for run, result in solved:
            if not result.converged:
                yield warning(
                    "tolerance", text, run=run, asked=result.tolerance, error=result.error
                )
        for section in self.sections:
            run = name(section.model, section.scenario.name)
            grave = (
                x for x in section.notes if x.kind == "tolerance" or x.severity > Severity.WARNING
            )
            yield from (note.about(run) for note in grave)
        text = "The column stress of {model} did not reach the tolerance."
        for stress in self.stresses:
            if not stress.converged:
                yield warning("tolerance", text, model=stress.run.model)
