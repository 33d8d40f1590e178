"""The factor by which every strength can be divided before the ground collapses, and how it does.

Each mesh is finer than the last, and drawn to where that one sheared.
"""

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.kernels.element import POINTS, X, Z
from numerical.fem.mesh import GROWTH
from numerical.reduction.body import Body
from numerical.reduction.grid import grid
from numerical.reduction.interior import GAP, WEAKEST, Point, limit
from numerical.slopes.slope import NO_SLIP, Mechanism, Slip, Slope

_LEVELS = 4
_AHEAD = 1 / (GROWTH - 1)  # the changes still to come over the last, at the first order
_UNSEEN = 0.025  # added to the first mesh's estimate, since two meshes may agree by chance
_HELD = 1.04  # the fill's own factor is kept this far above the last one found, and above 1
_MOVING = 0.15  # of the mean speed where it shears: what counts as part of the slip


def collapse(ground: Slope, tolerance: float = 3e-2, cracks: bool = True) -> Slip:
    """Of the half with x > 0. By convexity, no one-sided slip of the whole is more critical.

    With a `ceiling` under the foot, the fill alone is kept from failing. With `cracks`, nothing
    bears tension.
    """
    if not ground.face.size:
        return NO_SLIP
    body, found = _on_mesh(ground, 0, cracks, None, 0.7, 0.0)
    last, level, tries = _mechanism(body, found, np.inf), 0, 0
    while level <= _LEVELS and found.t < WEAKEST:
        before = found.t
        body, found = _on_mesh(ground, level, cracks, last, found.t, min(found.t, 1.0) / _HELD)
        change, tries = abs(found.t / before - 1), tries + 1
        last = _mechanism(body, found, _AHEAD * change + _UNSEEN / GROWTH**level + GAP)
        if level > 1 and last.error <= tolerance:
            break
        level += level > 0 or change < _HELD - 1 or tries > 6  # once the face's hold has settled
    return Slip(1 / found.t, *_outline(last), None, NO_SLIP.slices, _pull(body, found), 0.0, last)


def _on_mesh(
    ground: Slope, level: int, cracks: bool, last: Mechanism | None, guess: float, held: float
) -> tuple[Body, Point]:
    body = Body(ground, grid(ground, level, last), cracks)
    if body.fill.stop and ground.ceiling < body.grid.foot:
        body.hold_face(held)
    return body, limit(body, guess)


def _mechanism(body: Body, found: Point, error: float) -> Mechanism:
    space, x, y = body.space, body.grid.x, body.grid.y
    strain = body.strains(found.velocity)[:, : body.soil]
    cells = np.zeros((3, *space.mesh.shape))
    sheared = np.hypot(*strain[1:]).reshape(-1, POINTS).sum(axis=1) / space.weights.sum(axis=1)
    moves = [space.values.mean(axis=1) * found.velocity[space.places[:, part]] for part in (Z, X)]
    cells[:, space.row, space.column] = sheared, *(each.sum(axis=1) for each in moves)
    cells /= np.hypot(*cells[1:]).max()
    return Mechanism(np.broadcast_to(x[:, None], y.shape), y, body.rows, cells[0], cells[1:], error)


def _outline(found: Mechanism) -> tuple[Array, Array]:
    """The underside of what moves."""
    speed = np.hypot(*found.velocity)
    work = found.shearing * np.diff(found.x, axis=0)[:, 1:] * np.diff(found.y)[1:]
    moving = speed > _MOVING * np.average(speed, weights=work)
    lines = np.flatnonzero(moving.any(axis=1))
    rows = moving[lines].argmax(axis=1)
    x = (found.x[lines, 0] + found.x[lines + 1, 0]) / 2
    return x, (found.y[lines, rows] + found.y[lines + 1, rows]) / 2


def _pull(body: Body, found: Point) -> float:
    """The sheet's strength where it stretches most, or 0 if it does not."""
    stretch = -body.strains(found.velocity)[1, body.soil :]
    if not stretch @ body.sheet > 0.01:  # of all the resistance, which is 1
        return 0.0
    x = body.space.z[body.elements[len(body.space.z) :]].ravel()
    return float(np.interp(x[stretch.argmax()], *body.ground.sheet))
