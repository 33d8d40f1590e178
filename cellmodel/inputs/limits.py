"""Size limits on a case, far above real use. Input past them is refused before any work."""

CASE_BYTES = 2_000_000
LAYERS = 500
LOAD_POINTS = 10_000
TIMES = 20_000
POINTS = 1_000
POINT_VALUES = 2_000_000  # times × points
SECTION_LAYERS = 100
SECTION_LOAD_POINTS = 400
SECTION_TIMES = 500
REDUCTION_TIMES = 50
SECTION_OFFSETS = 200
COUPLED_LAYERS = 30
COUPLED_LOAD_POINTS = 60
TEXT = 2_000  # characters in a title or note
MAGNITUDE = (1e-40, 1e20)  # of any non-zero value in kN, m and s
TOLERANCE = (1e-12, 0.1)
