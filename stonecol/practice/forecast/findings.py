"""What a forecast found, as data for its report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from cellmodel.errors import InputError, excerpt, suggestion
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note
from compare.field.instruments import Calendar, Misfit, Prediction
from compare.field.instruments.track import SETTLEMENT
from stonecol.practice.forecast.back_analysis.estimates import Estimate
from stonecol.practice.forecast.back_analysis.search import Scatter
from stonecol.practice.forecast.observational import Trend
from stonecol.practice.forecast.request import Request
from stonecol.practice.forecast.results import PlateForecast, Score
from stonecol_io.monitoring import Readings
from stonecol_io.reports.outcome import Outcome


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Findings(Outcome):
    """The members of a `Forecast`, which describes them."""

    readings: Readings
    request: Request
    plates: tuple[PlateForecast, ...]
    no_forecast: Mapping[str, Note]
    trends: tuple[Trend, ...]
    notes: Sequence[str] = ()

    @property
    def calendar(self) -> Calendar:
        return self.request.calendar

    def plate(self, instrument: str | None = None) -> PlateForecast:
        """The forecast of the instrument named, in any letter case, or of the first."""
        names, source = (
            [*(p.instrument for p in self.plates), *self.no_forecast],
            self.readings.source,
        )
        wanted = (n for n in names if instrument is None or n.casefold() == instrument.casefold())
        if (name := next(wanted, None)) is None:
            hint = (
                f" of {excerpt(instrument)}; {suggestion(instrument, names)}" if instrument else ""
            )
            raise InputError(f"has no settlement readings{hint}", source=source)
        if name in self.no_forecast:
            raise InputError(f"has no forecast: {self.no_forecast[name].sentence}", name, source)
        return self.plates[names.index(name)]

    def trend(self, method: str, instrument: str | None = None) -> Trend:
        """`asaoka` or `hyperbolic`, on the instrument named or the first."""
        for trend in self.trends:
            name = trend.track.instrument.casefold()
            if trend.method.lower() == method.lower() and (instrument or name).casefold() == name:
                return trend
        raise InputError(f"there is no {method} forecast of {instrument or 'settlement'}")

    def forecast_frame(self) -> pd.DataFrame:
        """The rows of `forecast.csv`: instrument, time_s, settlement_m, low_m and high_m."""
        rows = [
            (plate.instrument, *row)
            for plate in self.plates
            for row in zip(plate.time_s, plate.settlement, plate.low, plate.high, strict=True)
        ]
        return pd.DataFrame(
            rows, columns=["instrument", "time_s", "settlement_m", "low_m", "high_m"]
        )

    def to_frame(self) -> pd.DataFrame:
        return self.forecast_frame()

    @property
    def scores(self) -> list[Score]:
        """Each method's forecast against the readings after `until`."""
        return [each.score for each in self.plates if each.score] + [
            each.score for each in self.trends if each.score
        ]

    @property
    def passed(self) -> bool:
        return bool(self.plates) or any(trend.construction for trend in self.trends)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FitFindings(Findings):
    """The members of a `Fit`."""

    case: Case
    estimates: Mapping[str, Estimate]
    correlation: Array
    inseparable: tuple[tuple[str, str], ...]
    scatter: tuple[Scatter, ...]
    prediction: Prediction
    misfits: tuple[Misfit, ...]
    cautions: tuple[Note, ...]

    @property
    def last_fitted_s(self) -> float:
        return max(float(misfit.track.time_s[-1]) for misfit in self.misfits)

    @property
    def scores(self) -> list[Score]:
        """With the fitted case's on each piezometer."""
        scores = super().scores
        for misfit in self.prediction.misfits:
            track = misfit.track
            later = track.counted & (track.time_s > self.request.until_s)
            if track.quantity != SETTLEMENT and later.any():
                held, model = track.select(later), self.prediction.model
                scores.append(Score(model, self.last_fitted_s, held, misfit.predicted[later]))
        return scores

    @property
    def converged(self) -> bool:
        """Whether the search settled and the method reached its tolerance."""
        return super().converged and all(note.kind != "unsettled" for note in self.cautions)

    @property
    def passed(self) -> bool:
        return self.converged
