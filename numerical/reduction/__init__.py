"""Strength reduction of half a symmetric slope by finite elements.

    grid → body → interior → collapse

It shares only the problem, `slopes.slope`, with the methods of slices.
"""
