"""Curves exported from PLAXIS, Settle3 or any other program, set against our results."""
