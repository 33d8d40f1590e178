"""Readings matched to a cell: where each instrument is, and what a model says it should read."""

from compare.field.instruments.calendar import Calendar
from compare.field.instruments.matching import Monitoring, match_readings
from compare.field.instruments.prediction import Misfit, Prediction, misfit_table, predict
from compare.field.instruments.simulation import Simulation, simulate
from compare.field.instruments.timeline import timeline_figure
from compare.field.instruments.track import Place, Track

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
