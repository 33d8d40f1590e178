"""The fill and its sheet, as a plastic beam in layers that lies on the ground's surface.

A layer at the height y bears the weight above it, σz. With the ground's outward movement u, its
settlement w and the beam's turn θ, the layer stretches by ε = ∂(u + θ y)/∂x and shears by
γ = θ − ∂w/∂x. For a given σz, Mohr–Coulomb's circle is an ellipse in σx and τ:

    (σx − σm)² + (2τ/cos φ)² ≤ r²        σm ∓ r are Rankine's active and passive stresses

Each layer is elastic from rest, and returns to that along a radius. So a fill that spreads pushes
with its active thrust, and one that sags arches from its crest onto its sides. The sheet is one
more layer, between no force and its strength. Newton's method carries the stresses as unknowns
too, and so needs no line search (Hintermüller and Stadler 2006).
"""

import math
from typing import NamedTuple

import numpy as np

from cellmodel.errors import SolverError
from cellmodel.inputs.signals import Array

_LEVELS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_HARDENING = 1e-4  # of the stiffness, so that a beam that yields throughout still has one turn
_ITERATIONS, _PRECISION = 100, 1e-3  # a share of what the fill changes


class Layers(NamedTuple):
    """Each is by element and layer. The last four are forces in kN/m, positive in compression."""

    y: Array
    slant: Array  # the ellipse's τ over its σx; 0 in a sheet
    stiffness: Array
    rest: Array
    centre: Array
    radius: Array


def fill(
    height: Array, weight: float, friction: float, cohesion: float, E: float, nu: float
) -> Layers:
    """With this height over each element. The friction angle is in radians."""
    y, thick = np.outer(height, (1 + _LEVELS) / 2), np.outer(height, _WEIGHTS / 2)
    vertical, sine, cosine = weight * (height[:, None] - y), math.sin(friction), math.cos(friction)
    radius = 2 * (vertical * sine + cohesion * cosine) / cosine**2
    stresses = E / (1 - nu**2), vertical * nu / (1 - nu), vertical + radius * sine, radius
    return Layers(y, np.full_like(y, cosine / 2), *(thick * each for each in stresses))


def sheet(present: np.ndarray, stiffness: float, strength: float) -> Layers:
    """Under the elements where it is `present`."""
    values = [0, 0, stiffness, 0, -strength / 2, strength / 2]
    return Layers(*np.multiply.outer(values, present[:, None]))


def at_rest_on(ground: Array, free: Array, x: Array, parts: list[Layers]) -> Array:
    """(u, w) at the nodes x, which would move by `free` if the fill had only its weight.

    `ground` is the flexibility of those nodes, with u and w in turn. The first is on the axis.
    """
    layers = Layers(*np.concatenate(parts, axis=-1))
    count, zero = len(layers.y), np.zeros_like(layers.y)
    own, dx = slice(1, 2 * count + 2), np.diff(x[: count + 1])[:, None]
    strains = _strains(dx)  # by element, then of its ε at y = 0, ∂θ/∂x and γ
    felt = np.array([[zero + 1, layers.y, zero], [zero, zero, layers.slant]]).transpose(2, 3, 0, 1)
    k, radius = layers.stiffness[..., None], layers.radius[..., None] + 1e-12
    centre, rest = (np.stack([each, zero], axis=-1) for each in (layers.centre, layers.rest))

    flat, size = strains.reshape(3 * count, -1), 2 * count + 1
    springs = np.diag(np.full(flat.shape[1], 1e-9))  # θ has no other where there is no fill
    springs[:size, :size] = np.linalg.inv(ground[own, own])
    start = np.append(free.T.ravel()[own], np.zeros(count))
    moved, stress = start.copy(), np.zeros_like(centre)  # from the centre, over the radius
    for _ in range(_ITERATIONS):
        elastic = k * np.einsum("elij,ej->eli", felt, strains @ moved)
        trial = (centre - rest + elastic) / radius
        beyond = np.linalg.norm(trial, axis=-1, keepdims=True).clip(1.0)
        returned = trial / beyond
        flow = ((beyond > 1) * stress)[..., None] * returned[..., None, :]
        kept = (np.eye(2) - (flow + flow.swapaxes(2, 3)) / 2) / beyond[..., None]
        slopes = k[..., None] * (kept + _HARDENING * np.eye(2))
        tangent = dx[..., None] * (felt.swapaxes(2, 3) @ slopes @ felt).sum(axis=1)
        pull = radius * returned - centre + _HARDENING * elastic
        forces = (dx * np.einsum("elij,eli->ej", felt, pull)).ravel() @ flat
        matrix = springs + flat.T @ (tangent @ strains).reshape(flat.shape)
        step = np.linalg.solve(matrix, springs @ (start - moved) - forces)
        moved += step
        if np.abs(step[:size]).max() <= _PRECISION * np.abs(moved - start)[:size].max() + 1e-12:
            borne = (springs @ (moved - start))[:size]
            return np.asarray(free + (ground[:, own] @ borne).reshape(-1, 2).T)
        change = k / radius * np.einsum("elij,ej->eli", felt, strains @ step)
        stress = returned + (change - np.einsum("elij,elj->eli", flow, change)) / beyond
        stress /= np.linalg.norm(stress, axis=-1, keepdims=True).clip(1.0)
    raise SolverError("the fill found no equilibrium on the spreading ground")


def _strains(dx: Array) -> Array:
    """By the unknowns: each node's u and w, and then its θ. On the axis u and θ are 0."""
    count = len(dx)
    unknowns = np.delete(np.eye(3 * count + 3), [0, 2 * count + 2], axis=1)
    moves, turn = unknowns[: 2 * count + 2], unknowns[2 * count + 2 :]
    stretch, tilt, bend = (np.diff(each, axis=0) / dx for each in (moves[::2], moves[1::2], turn))
    return np.stack([stretch, bend, (turn[1:] + turn[:-1]) / 2 - tilt], axis=1)
