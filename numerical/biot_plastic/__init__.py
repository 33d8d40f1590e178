"""The unit cell on `numerical.fem`: `fe` of `biot-plastic`, and `stepped` of `biot`.

grid, materials → cell → levels → reading, failure → refinement
"""

from numerical.biot_plastic.refinement import biot, biot_plastic

__all__ = ["biot", "biot_plastic"]
