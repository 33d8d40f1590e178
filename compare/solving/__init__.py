"""The table of methods, and running one on a case."""
