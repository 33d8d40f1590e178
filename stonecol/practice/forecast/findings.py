"""What a fit found, and what the observational methods found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cellmodel.errors import InputError, excerpt, suggestion
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from compare.field.instruments import Calendar, Misfit, Monitoring, Prediction, Track
from stonecol.practice.forecast.estimates import Estimate
from stonecol.practice.forecast.forecast import Forecast
from stonecol.practice.forecast.noise import Scatter
from stonecol.practice.forecast.observational import Construction
from stonecol.practice.forecast.plate_model.findings import PlateForecast
from stonecol.practice.forecast.plate_model.targets import Target
from stonecol.practice.forecast.scoring import Score, model_scores
from stonecol_io.monitoring import Readings

METHODS = ("Asaoka", "hyperbolic")


@dataclass(frozen=True, eq=False)
class Trend:
    """One method on one instrument: its construction, or the reason that there is none."""

    method: str
    track: Track  # every reading since the last zero
    used: Track  # those under the steady load, up to the cut-off
    construction: Construction | None
    refusal: str = ""
    score: Score | None = None
    steady_until_s: float = np.inf  # it holds only until the load changes again

    @property
    def final(self) -> float:
        """The final settlement in m; NaN if the method does not apply."""
        return self.construction.final if self.construction else np.nan

    @property
    def remaining(self) -> float:
        return self.final - self.used.values[-1] if self.construction else np.nan

    def reached_s(self, target: Target) -> float:
        """Since when the readings have stayed at the target, else the forecast; never is inf."""
        if not self.construction:
            return np.nan
        level, now = target.level(self.final), self.used.time_s[-1]
        known = self.track.select(self.track.time_s <= now)
        if known.values[-1] >= level:
            return float(known.time_s[np.flatnonzero(known.values < level).max(initial=-1) + 1])
        return max(now, self.construction.time_to(level)) if level < self.final else np.inf

    def outside(self, plate: PlateForecast) -> tuple[str, float] | None:
        """The side of the plate's band on which its curve leaves it, and when."""
        ahead = (plate.time_s > plate.now_s) & (plate.time_s <= self.steady_until_s)
        ahead &= plate.track.zero_at(plate.time_s) == self.track.zero_s[-1]
        if not self.construction or not ahead.any():
            return None
        time = plate.time_s[ahead]
        curve = self.construction.settlement(time)
        for side, out in (
            ("below", curve < plate.low[ahead]),
            ("above", curve > plate.high[ahead]),
        ):
            if out.any():
                return side, float(time[out.argmax()])
        return None


@dataclass(frozen=True, eq=False)
class Trends:
    """The data of an `Extrapolation`, which describes the fields."""

    readings: Readings
    calendar: Calendar
    until_s: float
    targets: tuple[Target, ...]
    options: Mapping[str, Any]
    trends: tuple[Trend, ...] = ()
    notes: tuple[str, ...] = ()
    plates: tuple[PlateForecast, ...] = ()
    no_forecast: Mapping[str, str] = field(default_factory=dict)
    trend_notes: tuple[str, ...] = ()

    def plate(self, instrument: str | None = None) -> PlateForecast:
        """The forecast of the instrument named, in any letter case, or of the first."""
        names = [*(plate.instrument for plate in self.plates), *self.no_forecast]
        wanted = (n for n in names if instrument is None or n.casefold() == instrument.casefold())
        if (name := next(wanted, None)) is None:
            hint = (
                f" of {excerpt(instrument)}; {suggestion(instrument, names)}" if instrument else ""
            )
            raise InputError(f"has no settlement readings{hint}", source=self.readings.source)
        if name in self.no_forecast:
            raise InputError(
                f"has no forecast: {self.no_forecast[name]}", name, self.readings.source
            )
        return self.plates[names.index(name)]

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

    @property
    def scores(self) -> list[Score]:
        return [trend.score for trend in self.trends if trend.score]


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    """The data of a `Fit`, which describes the fields."""

    case: Case
    monitoring: Monitoring
    estimates: Mapping[str, Estimate]
    correlation: Array
    inseparable: tuple[tuple[str, str], ...]
    scatter: tuple[Scatter, ...]
    prediction: Prediction
    misfits: tuple[Misfit, ...]
    forecasts: tuple[Forecast, ...]
    extrapolation: Trends
    converged: bool
    cautions: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def forecast(self) -> Forecast:
        """That of the first settlement instrument, or else of the whole cell."""
        return self.forecasts[0]

    @property
    def plates(self) -> tuple[PlateForecast, ...]:
        return self.extrapolation.plates

    def plate(self, instrument: str | None = None) -> PlateForecast:
        """The forecast of the instrument named, in any letter case, or of the first."""
        return self.extrapolation.plate(instrument)

    def forecast_frame(self) -> pd.DataFrame:
        """The rows of `forecast.csv`: instrument, time_s, settlement_m, low_m and high_m."""
        return self.extrapolation.forecast_frame()

    @property
    def last_fitted_s(self) -> float:
        return max(float(misfit.track.time_s[-1]) for misfit in self.misfits)

    @property
    def scores(self) -> list[Score]:
        """Each method's forecast against the readings after `until`."""
        return [
            *model_scores(self.prediction, self.extrapolation.until_s),
            *self.extrapolation.scores,
        ]
