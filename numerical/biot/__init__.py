"""Biot's coupled consolidation of the unit cell, by Taylor–Hood finite elements."""

from numerical.biot.refinement import biot

__all__ = ["biot"]
