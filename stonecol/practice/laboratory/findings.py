"""What an oedometer test shows, as plain data in kPa, m and s."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from stonecol.practice.laboratory.constructions.compression import (
    Casagrande,
    Envelope,
    Virgin,
    Work,
)
from stonecol.practice.laboratory.constructions.consolidation import Curve, LogTime, RootTime
from stonecol.practice.laboratory.specimen import Specimen, Step


@dataclass(frozen=True, eq=False)
class Increment:
    """One step and its constructions. cv is on the mean height in the step, as is usual."""

    number: int  # from 1
    step: Step
    kind: str  # loading, unloading, reloading or held
    start: float  # strain
    strain: float  # at the test's usual duration of a step
    curve: Curve | None = None
    root: RootTime | None = None
    log: LogTime | None = None
    cv_root: float | None = None  # the laboratory's own, where there are no timed readings
    cv_log: float | None = None
    gaps: dict[str, str] = field(default_factory=dict)  # construction -> why it was not made

    @property
    def height_ratio(self) -> float:
        """The mean height in the step over the initial height."""
        return 1 - (self.start + self.strain) / 2

    @property
    def creep_ratio(self) -> float | None:
        """Strain per log10 cycle of the time since primary consolidation ended."""
        return self.log.creep if self.log and self.kind != "unloading" else None


@dataclass(frozen=True, eq=False)
class Simulation:
    """The test run by `elastoplastic` with the derived keys, from the end of its first step."""

    case: Case
    steps: NDArray[np.intp]  # the number of each reading's step
    times: Array  # since that step began
    measured: Array  # strain
    simulated: Array
    span: float  # the range of the measured strain

    @property
    def ends(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(self.steps, append=0))

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean((self.simulated - self.measured) ** 2)))

    @property
    def worst(self) -> float:
        return float(abs(self.simulated - self.measured).max())

    @property
    def misfit(self) -> float:
        """`rms` as a share of the range of strain."""
        return self.rms / self.span


@dataclass(frozen=True, eq=False)
class Interpretation:
    """One specimen. A value that the test does not give is None, and `gaps` says why.

    compression_ratio, recompression_ratio, creep_ratio: strain per log10 cycle.
    preconsolidation: in kPa, after a day under load; by the work method, else by Casagrande's.
    cv: in m2/s, on the virgin line and for the initial height, as `elastoplastic` takes it.
    keys: the layer's keys, as a case takes them.
    """

    specimen: Specimen
    increments: tuple[Increment, ...]
    envelope: Envelope
    virgin: Virgin | None = None
    casagrande: Casagrande | None = None
    work: Work | None = None
    compression_ratio: float | None = None
    recompression_ratio: float | None = None
    creep_ratio: float | None = None
    preconsolidation: float | None = None
    cv: float | None = None
    basis: dict[str, str] = field(default_factory=dict)  # value -> how it was found
    gaps: dict[str, str] = field(default_factory=dict)
    keys: dict[str, Any] = field(default_factory=dict)
    simulation: Simulation | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Findings:
    source: str
    specimens: tuple[Interpretation, ...]
    remarks: tuple[str, ...]  # on the file as a whole
    options: dict[str, Any]  # as given, to run it again

    @property
    def notes(self) -> list[str]:
        """Warnings and routine notes. One that not all specimens share names those it is for."""
        whose: dict[str, list[str]] = {}
        for found in self.specimens:
            for note in dict.fromkeys(found.notes):
                whose.setdefault(note, []).append(found.specimen.name)
        each = (
            note if len(names) == len(self.specimens) else f"{note} [{'; '.join(names)}]"
            for note, names in whose.items()
        )
        return [*self.remarks, *each]
