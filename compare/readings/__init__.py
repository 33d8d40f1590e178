"""Site monitoring files, read into one clean table of settlement, pore pressure and fill."""

from compare.readings.options import ReadingOptions
from compare.readings.reader import read_readings
from compare.readings.record import Column, Readings, Series

__all__ = ["Column", "ReadingOptions", "Readings", "Series", "read_readings"]
