"""What a level will cost, counted from its size so that no result depends on the machine."""

from numerical.biot.grid import Grid
from numerical.biot.response import krylov_depth

MEMORY = 8e8  # bytes for one level
WORK = 2.5e8  # over all levels: about a minute


def memory(grid: Grid, shifts: int, loads: int) -> float:
    """Bytes at the larger of two peaks: factorising, and forming the modes."""
    modes = shifts * loads * krylov_depth(grid)
    return max(43 * _entries(grid), 25 * _entries(grid) + 90 * modes * grid.cells * grid.degree**2)


def work(grid: Grid, shifts: int, loads: int) -> float:
    """Matrix entries times the number of factorisations, with their solves."""
    return _entries(grid) * (1.5 + shifts * (1 + loads) / 2)


def _entries(grid: Grid) -> int:
    """In all the element matrices."""
    return grid.cells * (2 * (grid.degree + 1) ** 2 + grid.degree**2) ** 2
