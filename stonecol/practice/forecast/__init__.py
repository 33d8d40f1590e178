"""Back-analysis of a case from readings, and forecasts with a model or from the readings alone."""

from stonecol.practice.forecast.analysis import Fit, fit
from stonecol.practice.forecast.extrapolation import Extrapolation, extrapolate
from stonecol.practice.forecast.plate_model.findings import PlateForecast

__all__ = ["Extrapolation", "Fit", "PlateForecast", "extrapolate", "fit"]
