"""A forecast against the readings that were held back from it."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cellmodel.errors import InputError, option
from cellmodel.inputs.signals import Array
from cellmodel.inputs.site import moment
from cellmodel.inputs.units import DAY
from compare.field.instruments.calendar import Calendar
from compare.field.instruments.prediction import Prediction
from compare.field.instruments.track import Track
from stonecol.practice.forecast.plate_model.scatter import roughness

When = str | date | datetime


@dataclass(frozen=True, eq=False)
class Score:
    """In m or kPa. An error is forecast less measured, so a positive one is too high."""

    method: str
    track: Track  # the readings held back
    forecast: Array

    @classmethod
    def of(cls, method: str, track: Track, forecast: Array, held: NDArray[np.bool_]) -> Self | None:
        """The score on the counted readings where `held`; None if there are none."""
        chosen = track.counted & held
        return cls(method, track.select(chosen), forecast[chosen]) if chosen.any() else None

    @property
    def last_error(self) -> float:
        return float(self.forecast[-1] - self.track.values[-1])

    @property
    def last_relative_error(self) -> float:
        last = self.track.values[-1]
        return self.last_error / last if last else np.nan

    def refutation(self, final: float) -> str | None:
        """A sentence, if the last reading is clearly past this forecast of the final settlement."""
        last, track = self.track.values[-1], self.track
        if last <= max(final, self.forecast.max()) + 3 * roughness(track.time_s, track.values):
            return None
        return (
            f"{track.instrument} has since reached {1000 * last:.4g} mm, past the {self.method} "
            f"final settlement of {1000 * final:.4g} mm."
        )

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean((self.forecast - self.track.values) ** 2)))


def model_scores(prediction: Prediction, until_s: float) -> list[Score]:
    """A model's score on each instrument that has readings after `until_s`."""
    scores = (
        Score.of(prediction.model, m.track, m.predicted, m.track.time_s > until_s)
        for m in prediction.misfits
    )
    return list(filter(None, scores))


def cut_off(until: When | None, calendar: Calendar, last_s: float, notes: list[str]) -> float:
    """The last time to fit. A date with no time of day takes in the whole day."""
    if until is None:
        return np.inf
    seconds = calendar.seconds(until, option("until"))
    if isinstance(moment(until), str) and len(str(until).strip()) <= 10:
        seconds += DAY - 1e-3
    if seconds < 0:
        raise InputError(f"is before the start, {calendar.label(0)}", option("until"))
    if seconds >= last_s:
        notes.append(
            f"No reading is later than the cut-off ({option('until')}), so no forecast is scored."
        )
    return seconds
