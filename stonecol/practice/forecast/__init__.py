"""Forecasts of settlement from readings, with a case fitted to them or without."""

from stonecol.practice.forecast.fitting import fit
from stonecol.practice.forecast.forecasting import extrapolate
from stonecol.practice.forecast.outcome import Fit, Forecast
from stonecol.practice.forecast.results import PlateForecast

__all__ = ["Fit", "Forecast", "PlateForecast", "extrapolate", "fit"]
