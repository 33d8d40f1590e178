"""The parts of a report that show one result."""
