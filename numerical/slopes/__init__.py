"""Limit equilibrium of a general slope. Bishop and Spencer share only the problem, in `slope`."""
