"""The collapse of half an embankment by discontinuity layout optimisation (Smith and Gilbert 2007).

A linear program chooses among all slip lines between nearby nodes of a grid, so it assumes no shape
of surface and no force between slices. It is an upper bound. Its blocks do not rotate, so it is
close only where the ground slides or spreads: under a strip, or on a thin layer.
"""

import math
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from numerical.slopes.slope import SLICE, describe

_SAMPLES = 6


def _nodes(ground, depth, reach, step):
    """A grid under the surface, with a row on each seam and a column at each corner."""

    def divided(cuts, size):
        parts = (np.linspace(a, b, math.ceil((b - a) / size) + 1) for a, b in pairwise(cuts))
        return np.unique(np.concatenate([*parts]).round(9))

    top = ground.surface[1].max()
    corners = ground.breaks[(ground.breaks > 0) & (ground.breaks < reach)]
    corners = corners[np.diff(corners, append=np.inf) > 0.02 * step]
    x = divided([0, *corners, reach], step)
    y = divided(np.unique([-depth, *ground.seams[ground.seams > -depth], 0, top]), 0.7 * step)
    surface, rows = np.interp(x, *ground.surface), []
    for i in range(len(x)):
        below = y[(y <= 0) & (y < surface[i] - 1e-9) | (y < surface[i] - 0.1 * step)]
        rows += [(x[i], level, i, j, 0) for j, level in enumerate(below)]
        rows.append((x[i], surface[i], i, len(below), 1))
    return np.array(rows).T


def collapse_factor(ground, depth, reach, step, guess):
    """The factor on all strengths at which the ground's weight and its load just bring it down."""
    x, y, i, j, on_top = _nodes(ground, depth, reach, step)
    a, b = np.triu_indices(len(x), 1)
    di, dj = (i[b] - i[a]).astype(int), (j[b] - j[a]).astype(int)
    free = (on_top[a] * on_top[b] > 0) & (di == 1)
    kept = (di <= 6) & (np.abs(dj) <= 5) & ((np.gcd(di, dj) == 1) | (on_top[a] != on_top[b]))
    kept &= on_top[a] * on_top[b] == 0
    for level in ground.seams:
        kept &= (y[a] - level) * (y[b] - level) > -1e-12
    for corner in ground.surface.T:
        passes = (x[a] < corner[0]) & (corner[0] < x[b])
        kept &= ~passes | (
            y[a] + (y[b] - y[a]) * (corner[0] - x[a]) / (x[b] - x[a] + 1e-30) <= corner[1]
        )
    a, b, free = a[kept | free], b[kept | free], free[kept | free]
    length = np.hypot(x[b] - x[a], y[b] - y[a])
    cosine, sine = (x[b] - x[a]) / length, (y[b] - y[a]) / length

    def sampled(sense, shift):
        along, rows = (
            (np.arange(_SAMPLES) + 0.5) / _SAMPLES,
            np.zeros((len(a), _SAMPLES, len(SLICE))),
        )
        rows[..., 0] = x[a, None] + np.outer(x[b] - x[a], along)
        rows[..., 1] = y[a, None] + np.outer(y[b] - y[a], along) + shift * 1e-7
        rows[..., 2], rows[..., 3] = (cosine * length)[:, None], -sense * sine[:, None]
        describe(ground, rows.reshape(-1, len(SLICE)))
        return rows.mean(axis=1)[:, 4:].T

    def multiplier(factor):
        """Each line may slip either way, and a level one in the material on either side of it."""
        columns = []  # (lines, shear, opening, cost, the weight above, the water's force)
        for sense in (1, -1):
            for shift, lines in ((1, ~free), (-1, ~free & (sine == 0))):
                weight, u, c, friction = sampled(sense, shift)
                rough = (x[a] + x[b] > 0) / factor  # the centreline is smooth
                columns.append(
                    (lines, sense, friction * rough, c * length * rough, weight, u * length)
                )
        columns += [(free, 1, 0, 0, 0, 0), (free, 0, 1, 0, 0, 0)]
        lines = np.concatenate([np.flatnonzero(each[0]) for each in columns])
        s, n, cost, weight, water = (
            np.concatenate([np.broadcast_to(each[k], a.shape)[each[0]] for each in columns])
            for k in range(1, 6)
        )
        out, up = s * cosine[lines] - n * sine[lines], s * sine[lines] + n * cosine[lines]
        rows = np.concatenate([2 * a[lines], 2 * a[lines] + 1, 2 * b[lines], 2 * b[lines] + 1])
        fit = sparse.coo_array(
            (np.concatenate([out, up, -out, -up]), (rows, np.tile(np.arange(len(s)), 4)))
        )
        equations = sparse.vstack([fit, sparse.coo_array((water * n - weight * up)[None])])
        unit_work = np.append(np.zeros(2 * len(x)), 1e3)
        bounds = np.array([np.where(free[lines], -np.inf, 0), np.full(len(s), np.inf)]).T
        return linprog(cost, None, None, equations, unit_work, bounds, "highs-ipm").fun / 1e3

    tried = [(math.log(guess), math.log(multiplier(guess)))]
    rate = 1.5 if ground.soil[..., 2].any() else 1.0
    for _ in range(5 if rate > 1 else 0):
        if abs(tried[-1][1]) < 0.02:
            break
        next_ = tried[-1][0] + tried[-1][1] / rate
        tried.append((next_, math.log(multiplier(math.exp(next_)))))
        rate = (tried[-2][1] - tried[-1][1]) / (tried[-1][0] - tried[-2][0])
    return math.exp(tried[-1][0] + tried[-1][1] / rate)
