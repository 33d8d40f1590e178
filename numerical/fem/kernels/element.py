"""The eight-node quadrilateral with bilinear pore pressure, integrated at 2 × 2 points.

That pair is stable when no water has left, and does not lock where the soil flows at constant
volume (Smith and Griffiths 2004). Local coordinates run from 0 to 1, across and down.
"""

import numpy as np

from cellmodel.inputs.signals import Array

# The corners, the middles of the sides, and the centre, which has no unknown.
PLACES = np.array([(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1), (1, 1)]) / 2
SIDES = np.array([(0, 4, 1), (1, 5, 2), (3, 6, 2), (0, 7, 3)])  # top, right, bottom, left
NODES, CORNERS = 8, 4
MOVES = 2 * NODES
UNKNOWNS = MOVES + CORNERS
X, Z, U = slice(0, NODES), slice(NODES, MOVES), slice(MOVES, UNKNOWNS)

_abscissae, _weights = np.polynomial.legendre.leggauss(2)
GAUSS = np.array([(i, j) for j in _abscissae for i in _abscissae]) / 2 + 0.5
WEIGHTS = np.outer(_weights, _weights).ravel() / 4
POINTS = len(WEIGHTS)
_POWERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1), (1, 2)])


def shapes(count: int, local: Array) -> Array:
    """(place, value or ∂/∂across or ∂/∂down, node), of the functions on the first `count` nodes."""
    powers = _POWERS[:count]

    def terms(at: Array, lowered: tuple[int, int]) -> Array:
        return np.asarray((at[:, None] ** np.maximum(powers - lowered, 0)).prod(axis=2))

    slopes = terms(local, (1, 0)) * powers[:, 0], terms(local, (0, 1)) * powers[:, 1]
    inverse = np.linalg.inv(terms(PLACES[:count], (0, 0)))
    return np.asarray(np.stack([terms(local, (0, 0)), *slopes], axis=1) @ inverse)
