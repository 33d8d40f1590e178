"""Back-analysis of a case from readings, and forecasts with a model or from the readings alone."""

from stonecol.practice.forecast.analysis import Fit, fit
from stonecol.practice.forecast.extrapolation import Extrapolation, extrapolate

__all__ = ["Extrapolation", "Fit", "extrapolate", "fit"]
