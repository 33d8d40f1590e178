"""An incremental oedometer test as it was recorded, in kPa, m and s."""

from dataclasses import dataclass, field

import numpy as np

from cellmodel.inputs.signals import Array

FILE_BYTES = 20_000_000
READINGS = 500_000  # rows in a file
STEPS = 60  # of one specimen
SPECIMENS = 200


@dataclass(frozen=True, eq=False)
class Step:
    """One stress, held. Strain is compression over the initial height, since the test began."""

    stress: float
    final: float  # strain at the last reading
    times: Array = field(default_factory=lambda: np.empty(0))  # since the step began, rising
    strains: Array = field(default_factory=lambda: np.empty(0))
    stated_root: float | None = None  # the laboratory's own cv by root time
    stated_log: float | None = None  # and by log time
    stated_secondary: float | None = None

    @property
    def duration(self) -> float | None:
        return float(self.times[-1]) if len(self.times) and self.times[-1] > 0 else None

    def strain_at(self, time: float | None) -> float:
        """Between readings, along log time; after the last, that reading."""
        if time is None or self.duration is None or time >= self.duration:
            return self.final
        later = self.times > 0
        return float(np.interp(np.log(time), np.log(self.times[later]), self.strains[later]))


@dataclass(frozen=True, eq=False)
class Specimen:
    name: str
    steps: tuple[Step, ...]
    height: float | None = None  # initial
    e0: float | None = None
    faces: int | None = None  # that drain
    unit_weight: float | None = None
    in_situ_stress: float | None = None  # vertical, effective
    notes: tuple[str, ...] = ()

    @property
    def drainage_path(self) -> float | None:
        """Before loading. Both faces drain unless the test says otherwise."""
        return self.height and self.height / (self.faces or 2)
