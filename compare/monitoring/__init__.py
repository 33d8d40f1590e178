"""Readings matched to a cell: where each instrument is, and what a model says it should read."""

from compare.monitoring.calendar import Calendar
from compare.monitoring.matching import Monitoring, match_readings
from compare.monitoring.prediction import Misfit, Prediction, misfit_table, predict
from compare.monitoring.simulation import Simulation, simulate
from compare.monitoring.timeline import timeline_figure
from compare.monitoring.track import Place, Track

__all__ = [
    "Calendar",
    "Misfit",
    "Monitoring",
    "Place",
    "Prediction",
    "Simulation",
    "Track",
    "match_readings",
    "misfit_table",
    "predict",
    "simulate",
    "timeline_figure",
]
