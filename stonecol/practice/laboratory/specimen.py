"""An incremental oedometer test as it was recorded, in kPa, m and s."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cellmodel.errors import InputError, option
from cellmodel.inputs import units
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note

FILE_BYTES = 20_000_000
READINGS = 500_000  # rows in a file
STEPS = 60  # of one specimen
SPECIMENS = 200
# A fact: its kind, and the range in kN, m and s outside which it is a slip.
_FACTS = {
    "height": ("length", 0.003, 0.5, "3 to 500 mm"),
    "e0": ("", 0.05, 40.0, "0.05 to 40"),
    "in_situ_stress": ("pressure", 0.0, 1e4, "0 to 10,000 kPa"),
    "virgin_from": ("pressure", 0.0, 1e5, "0 to 100,000 kPa"),
}


def checked(name: str, value: float, key: str) -> float:
    _, low, high, words = _FACTS[name]
    if not low <= value <= high:
        raise InputError(f"is outside {words}; check the value and its unit", key)
    return float(value)


def fact(name: str, given: object, key: str | None = None) -> float:
    kind = _FACTS[name][0]
    try:
        value = units.quantity(given, kind) if kind else units.number(given)
    except ValueError as error:
        raise InputError(str(error), key or option(name)) from None
    return checked(name, value, key or option(name))


@dataclass(frozen=True, eq=False)
class Step:
    """One stress, held. Strain is compression over the initial height, since the test began."""

    stress: float  # NaN for a lone step whose load is not given
    final: float  # strain at the last reading
    times: Array = field(default_factory=lambda: np.empty(0))  # since the step began, rising
    strains: Array = field(default_factory=lambda: np.empty(0))
    stated_cv: Mapping[str, float] = field(default_factory=dict)  # the laboratory's, by method
    stated_secondary: float | None = None
    rounding: float = 0.0  # of `final`, where that is coarser than the other steps'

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
    notes: tuple[Note, ...] = ()
    dry_weight: float | None = None  # unit weight

    @property
    def drainage_path(self) -> float | None:
        """Before loading. Both faces drain unless the test says otherwise."""
        return self.height and self.height / (self.faces or 2)
