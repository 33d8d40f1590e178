"""The readings that a report keeps, so that its command gives the same answer again."""

from compare.field.instruments.calendar import Calendar
from stonecol_io.monitoring import Readings
from stonecol_io.monitoring.summary import readings_csv

READINGS = "clean-readings.csv"


def readings_file(readings: Readings) -> dict[str, str]:
    return {READINGS: readings_csv(readings, lossless=True)}


def readings_options(calendar: Calendar) -> dict[str, str | None]:
    """The options of a command that read `readings_file` back."""
    return {"readings": READINGS, "downward": "positive", "start": calendar.date(0)}
