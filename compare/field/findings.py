"""What every model gave for one site."""

from dataclasses import dataclass

from cellmodel.inputs.case import Case
from compare.field.band import Band
from compare.field.instruments import Monitoring
from compare.field.procedures import Calibration
from compare.field.record import SiteRecord
from compare.field.runs import Run, Skip
from compare.field.scenarios import Scenario
from compare.field.stresses import ColumnStress
from compare.field.targets import Targets


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The data of a `FieldComparison`, which describes the fields."""

    case: Case
    record: SiteRecord
    monitoring: Monitoring | None
    scenarios: tuple[Scenario, ...]
    runs: tuple[Run, ...]
    skipped: tuple[Skip, ...]
    band: Band | None
    band_notes: tuple[str, ...]
    calibrations: tuple[Calibration, ...]
    stresses: tuple[ColumnStress, ...]
    flags: tuple[str, ...]

    @property
    def lead(self) -> Run:
        return self.runs[0]

    @property
    def targets(self) -> Targets:
        return self.lead.targets

    @property
    def blind(self) -> bool:
        """Whether the case marks no input as fitted."""
        return self.scenarios[0].blind

    @property
    def converged(self) -> bool:
        """Whether no method failed, and every number is within its tolerance."""
        solved: list[Run | Calibration] = [*self.runs, *self.calibrations]
        return (
            all(part.simulation.result.converged for part in solved)
            and all(stress.converged for stress in self.stresses)
            and not any(skip.failed for skip in self.skipped)
            and (self.band is None or self.band.converged)
        )

    def runs_of(self, scenario: Scenario) -> list[Run]:
        return [run for run in self.runs if run.scenario is scenario]
