"""The block Thomas algorithm, for blocks of 2 × 2 or 4 × 4 whose rows are dual numbers.

An equation is (before, own, after, sinking): its slopes by the unknowns of the slice before, its
own and the one after, and by the settlement that submerges. `own.value` is its residual.
`solved[i, j]` gets the slopes of unknown j by the next slice's and, as its value, minus Newton's
correction. `sinking[i, j]` is that value for the second right side. Row 0 of each stays zero.
"""

from typing import Any

from numerical.dual import UNKNOWNS, chain, fetch, store
from numerical.jit import inlined


@inlined
def _reduced(equation: Any, solved: Any, sinking: Any, i: int, size: int) -> Any:
    """Without the slice before: the own block's row, the rest with the residual, and sinking."""
    before, own, after, sinks = equation
    for j in range(size):
        own = own - before[j] * fetch(solved, i - 1, j)
        sinks -= before[j] * sinking[i - 1, j]
    return own, chain(after, own.value, 1.0), sinks


@inlined
def eliminate_two(first: Any, second: Any, solved: Any, sinking: Any, i: int) -> None:
    a, rest_a, sinks_a = _reduced(first, solved, sinking, i, 2)
    b, rest_b, sinks_b = _reduced(second, solved, sinking, i, 2)
    scale = 1 / (a[0] * b[1] - a[1] * b[0])
    for j, (of_a, of_b) in enumerate(((b[1], -a[1]), (-b[0], a[0]))):
        store(solved, i, j, scale * (of_a * rest_a + of_b * rest_b))
        sinking[i, j] = scale * (of_a * sinks_a + of_b * sinks_b)


@inlined
def _cofactors(row: Any, p: Any, q: Any) -> tuple[float, float, float, float]:
    """Of the first row of a matrix whose other rows are these."""
    m01, m02, m03 = p[0] * q[1] - p[1] * q[0], p[0] * q[2] - p[2] * q[0], p[0] * q[3] - p[3] * q[0]
    m12, m13, m23 = p[1] * q[2] - p[2] * q[1], p[1] * q[3] - p[3] * q[1], p[2] * q[3] - p[3] * q[2]
    return (
        row[1] * m23 - row[2] * m13 + row[3] * m12,
        row[2] * m03 - row[0] * m23 - row[3] * m02,
        row[0] * m13 - row[1] * m03 + row[3] * m01,
        row[1] * m02 - row[0] * m12 - row[2] * m01,
    )


@inlined
def eliminate_four(equations: Any, solved: Any, sinking: Any, i: int) -> None:
    """By Cramer's rule, which no difference of scale between rows can upset."""
    a, rest_a, sinks_a = _reduced(equations[0], solved, sinking, i, 4)
    b, rest_b, sinks_b = _reduced(equations[1], solved, sinking, i, 4)
    c, rest_c, sinks_c = _reduced(equations[2], solved, sinking, i, 4)
    d, rest_d, sinks_d = _reduced(equations[3], solved, sinking, i, 4)
    of_a, of_b = _cofactors(b, c, d), _cofactors(a, c, d)
    of_c, of_d = _cofactors(d, a, b), _cofactors(c, a, b)
    scale = 1 / (a[0] * of_a[0] + a[1] * of_a[1] + a[2] * of_a[2] + a[3] * of_a[3])
    for j in range(4):
        rest = of_a[j] * rest_a - of_b[j] * rest_b + of_c[j] * rest_c - of_d[j] * rest_d
        sinks = of_a[j] * sinks_a - of_b[j] * sinks_b + of_c[j] * sinks_c - of_d[j] * sinks_d
        store(solved, i, j, scale * rest)
        sinking[i, j] = scale * sinks


@inlined
def substitute(solved: Any, sinking: Any, size: int) -> None:
    """Upward from the last slice, after which the values are the solutions."""
    for i in range(len(solved) - 2, 0, -1):
        for j in range(size):
            value, sinks = solved[i, j, UNKNOWNS], sinking[i, j]
            for k in range(size):
                value -= solved[i, j, k] * solved[i + 1, k, UNKNOWNS]
                sinks -= solved[i, j, k] * sinking[i + 1, k]
            solved[i, j, UNKNOWNS], sinking[i, j] = value, sinks
