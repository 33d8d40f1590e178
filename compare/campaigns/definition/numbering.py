"""Numbers the cases: every point of the grid, with every row of the table and every sample."""

import hashlib
import math
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from cellmodel.errors import InputError
from compare.campaigns.definition import limits
from compare.campaigns.definition.case_table import read_table
from compare.campaigns.definition.parameters import Parameter
from compare.campaigns.definition.settings import Sample
from compare.campaigns.definition.values import rounded

Values = dict[str, Any]  # parameter: a word, a number in kN, m and s, or None if it is not set


class Design:
    """Cases are counted from 1. The sample changes fastest, then the table, then the last grid."""

    def __init__(
        self, vary: Mapping[str, Parameter], sample: Sample | None, table: Path | None
    ) -> None:
        self.vary = vary
        self.sampled = [name for name, parameter in vary.items() if parameter.sampled]
        self.grid = [name for name in vary if name not in self.sampled]
        # A sensitivity study has, for each base point, two free draws and one for each parameter.
        self.block = len(self.sampled) + 2 if sample and sample.sensitivity else 1
        self.draws = draws = sample.count * self.block if sample else 1
        levels = [len(vary[name].levels) for name in self.grid]
        if (count := math.prod(levels) * draws) > limits.CASES:
            size = f"{count:,}" if count < 1e15 else "over 1e15"
            key = "sample.count" if draws > limits.CASES else "vary"
            raise InputError(f"gives {size} cases; the limit is {limits.CASES:,}", key)
        self.table = read_table(table, count) if table else None
        self._shape = (*levels, len(self.table or [0]), draws)
        self.count = math.prod(self._shape)
        if draws * len(self.sampled) > limits.DRAWS:
            cause = f"cases × sampled parameters is past the limit, {limits.DRAWS:,}"
            raise InputError(cause, "sample.count")
        self._drawn = _unit_cube(sample, len(self.sampled)) if sample else np.empty((1, 0))
        # Changes if another release of a library draws other points from the same seed.
        self.digest = hashlib.sha256(self._drawn.data.cast("B") if sample else b"").hexdigest()
        for i, name in enumerate(self.sampled):
            self._drawn[:, i] = vary[name].quantiles(self._drawn[:, i])

    @property
    def kinds(self) -> dict[str, str]:
        """Every parameter, with the kind of its values."""
        varied = {name: parameter.kind for name, parameter in self.vary.items()}
        return (self.table.kinds if self.table else {}) | varied

    def values(self, number: int) -> Values:
        places, rest = [], number - 1
        for size in reversed(self._shape):
            rest, place = divmod(rest, size)
            places.append(place)
        *grid, row, draw = reversed(places)
        found = self.table.row(row) if self.table else {}
        found |= {name: self.vary[name].levels[i] for name, i in zip(self.grid, grid, strict=True)}
        for name, x in zip(self.sampled, self._drawn[draw], strict=True):
            parameter = self.vary[name]
            conditions = (parameter.when or {}).items()
            if all(found[other] in words for other, words in conditions):
                found[name] = parameter.levels[int(x)] if parameter.levels else rounded(x)
            else:
                found[name] = None
        return found


def _unit_cube(sample: Sample, dimensions: int) -> Any:
    if sample.sensitivity:
        if not find_spec("SALib"):
            cause = 'needs SALib; in the checkout, run: pip install ".[sensitivity]"'
            raise InputError(cause, "sample.sensitivity")
        from SALib.sample import sobol

        problem = unit_problem(dimensions)
        points = sobol.sample(problem, sample.count, calc_second_order=False, seed=sample.seed)
        return np.ascontiguousarray(points)
    from scipy.stats import qmc

    if sample.method == "sobol":  # the start of a power of two: scipy warns of any other count
        points = qmc.Sobol(dimensions, seed=sample.seed).random_base2(
            (sample.count - 1).bit_length()
        )
    else:
        points = qmc.LatinHypercube(dimensions, seed=sample.seed).random(sample.count)
    return np.ascontiguousarray(points[: sample.count])


def unit_problem(dimensions: int) -> dict[str, Any]:
    """SALib's description of a study on the unit cube."""
    names = [f"x{i}" for i in range(dimensions)]
    return {"num_vars": dimensions, "names": names, "bounds": [[0.0, 1.0]] * dimensions}
