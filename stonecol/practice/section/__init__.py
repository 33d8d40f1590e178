"""The whole embankment or tank: its trough and its stability, with their report."""
