"""Site monitoring files, read into one clean table of settlement, pore pressure and fill."""

from stonecol_io.monitoring.options import ReadingOptions
from stonecol_io.monitoring.reader import read_readings
from stonecol_io.monitoring.record import Column, Series
from stonecol_io.monitoring.summary import Readings

__all__ = ["Column", "ReadingOptions", "Readings", "Series", "read_readings"]
