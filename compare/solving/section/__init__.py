"""The whole embankment or tank, from a row of cells: its trough and its stability."""
