"""The dense work of `solvers.Frontal`.

A front's row in the table holds its own and its total unknowns, its place in `work`, its parent,
where its unknowns and its factors start, and the range of its elements among the members.
"""

from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.jit import inner, kernel


@kernel
def eliminate(tree: Any, maps: Any, K: Array, scale: Array, work: Array, factors: Array) -> None:
    """For each front [[A, B], [C, D]], keeps A⁻¹, A⁻¹B and C, and passes D − C A⁻¹B on."""
    table, _ = tree
    upwards, members, local, places = maps
    largest = table[:, 1].max()
    spare, swaps = np.empty(largest * largest), np.empty(largest, np.int64)
    count = places.shape[1]
    sizes = np.empty(count)
    for f in range(len(table)):
        k, n, at, parent = table[f, 0], table[f, 1], table[f, 2], table[f, 3]
        F, m, first = work[at : at + n * n].reshape(n, n), n - k, table[f, 5]
        for e in members[table[f, 6] : table[f, 7]]:
            for a in range(count):
                sizes[a] = scale[places[e, a]]
            for a in range(count):
                for b in range(count if local[e, a] >= 0 else 0):
                    if local[e, b] >= 0:
                        entry = np.uint64(at + local[e, a] * n + local[e, b])
                        work[entry] += sizes[a] * K[e, a, b] * sizes[b]
        A = factors[first : first + k * k].reshape(k, k)
        AB = factors[first + k * k : first + k * n].reshape(k, m)
        C = factors[first + k * n : first + k * (n + m)].reshape(m, k)
        B, update = spare[: k * m].reshape(k, m), spare[: m * m].reshape(m, m)
        for i in range(k):
            for j in range(k):
                A[i, j] = F[i, j]
            for j in range(m):
                B[i, j] = F[i, np.uint64(k + j)]
        for i in range(m):
            for j in range(k):
                C[i, j] = F[np.uint64(k + i), j]
        _invert(A, swaps)
        if k and m:
            np.dot(A, B, AB)
            np.dot(C, AB, update)
        if parent >= 0:
            to, width = upwards[table[f, 4] + k : table[f, 4] + n], table[parent, 1]
            for i in range(m):
                base = table[parent, 2] + to[i] * width
                for j in range(m):
                    passed = F[np.uint64(k + i), np.uint64(k + j)] - (update[i, j] if k else 0.0)
                    work[np.uint64(base + to[j])] += passed
        for i in range(n):
            for j in range(n):
                F[i, j] = 0.0


@inner
def _invert(A: Array, swaps: Any) -> None:
    """In place, by Gauss and Jordan with partial pivoting."""
    k = len(A)
    pivots = np.empty(k)
    for p in range(k):
        best, largest = p, abs(A[p, p])
        for i in range(p + 1, k):
            if abs(A[i, p]) > largest:
                best, largest = i, abs(A[i, p])
        swaps[p], inverse = best, 1 / A[best, p]
        A[best, p] = 1.0
        for j in range(k):
            pivots[j], A[best, j] = A[best, j] * inverse, A[p, j]
        for i in range(k):
            factor, A[i, p] = A[i, p], 0.0
            for j in range(k):
                A[i, j] -= factor * pivots[j]
        for j in range(k):
            A[p, j] = pivots[j]
    for p in range(k - 1, -1, -1):
        if swaps[p] != p:
            for i in range(k):
                A[i, p], A[i, swaps[p]] = A[i, swaps[p]], A[i, p]


@kernel
def substitute(tree: Any, factors: Array, x: Array) -> None:
    """Turns the right-hand side x into the solution."""
    table, unknowns = tree
    largest = table[:, 1].max()
    given, found = np.empty(largest), np.empty(largest)
    for f in range(len(table)):
        k, n, at, first = table[f, 0], table[f, 1], table[f, 4], table[f, 5]
        for i in range(k):
            given[i] = x[unknowns[at + i]]
        for i in range(k):
            found[i] = x[unknowns[at + i]] = _inner(factors, first + i * k, given, k)
        for i in range(n - k):
            x[unknowns[at + k + i]] -= _inner(factors, first + (n + i) * k, found, k)
    for f in range(len(table) - 1, -1, -1):
        k, n, at, first = table[f, 0], table[f, 1], table[f, 4], table[f, 5]
        for i in range(n - k):
            given[i] = x[unknowns[at + k + i]]
        for i in range(k):
            x[unknowns[at + i]] -= _inner(factors, first + k * k + i * (n - k), given, n - k)


@inner
def _inner(factors: Array, start: int, vector: Array, count: int) -> float:
    total = 0.0
    for j in range(count):
        total += factors[np.uint64(start + j)] * vector[j]  # unsigned, so that it is vectorised
    return total
