"""The parts of a report that describe a case."""
