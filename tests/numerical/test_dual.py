"""Dual numbers carry exact slopes."""

import numpy as np
import pytest

from numerical import dual
from numerical.jit import inner


@inner
def evaluate(table, a, b, c, d):
    a, b, c, d = dual.unknown(a, 0), dual.unknown(b, 1), dual.unknown(c, 2), dual.unknown(d, 3)
    dual.store(table, 0, 0, (2 - a * b) / (c + 3.0) + dual.exp(-d) * dual.greater(a, b))
    dual.store(table, 0, 1, 1 / dual.fetch(table, 0, 0) - dual.lesser(c, 0.5) * 3)


def plain(a, b, c, d):
    first = (2 - a * b) / (c + 3) + np.exp(-d) * (a if a.real >= b.real else b)
    return np.array([first, 1 / first - 3 * (c if c.real <= 0.5 else 0.5)])


def test_slopes_are_those_of_a_complex_step():
    table = np.zeros((1, 2, 5))
    for point in np.random.default_rng(1).uniform(0, 1, (20, 4)):
        evaluate(table, *point)
        slopes = [plain(*(point + 1e-30j * step)).imag / 1e-30 for step in np.eye(4)]
        assert table[0] == pytest.approx(np.column_stack([*slopes, plain(*point)]), rel=1e-12)
