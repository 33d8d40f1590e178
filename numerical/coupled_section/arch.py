"""The load that a fill or a raft hands to the columns' heads.

Its stiffness and limits are those of `cellmodel.physics.shear`, but a head that rises must at least
lift a cone of fill, as an anchor plate does. The cone's side leans out by the real dilation,
φ − 30°. It has Davis's (1968) strength under the mean vertical stress, since a slip that dilates
presses on its neighbours.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cellmodel.inputs.options import Elastoplastic
from cellmodel.inputs.signals import Array, History
from cellmodel.physics import continuum
from cellmodel.physics.section import Geometry
from cellmodel.physics.shear import hung, shear
from numerical.fem.problem import Moment

_PLAY = 1e-4  # of its radius: how far a column presses into a raft, under the whole load


def arch(
    ground: continuum.Continuum, shape: Geometry
) -> Callable[[Moment, Array, Array], Any] | None:
    """As `Composite.head`, for the fill that stands at each x."""
    case, A = shape.case, shape.case.ground.area_ratio
    if case.biot.top == "flexible":
        return None
    fill = shear(case.model_copy(update={"elastoplastic": Elastoplastic()}))
    assert fill
    hangs, on_top = np.vectorize(partial(hung, fill), [float]), History(case.load.on_top)
    grip = fill.perimeter * math.tan(continuum.fill(case).law.friction)
    lean = math.tan(math.radians(max(case.load.material.friction_angle - 30, 0))) / case.ground.a

    def head(now: Moment, x: Array, settled: Array) -> tuple[Array, Array, Array]:
        thickness = now(case.thickness)
        if shape.sloped:
            h = np.interp(x, *shape.surface(thickness))
            q = fill.weight * h + now(on_top) * (x < shape.edge(thickness))
        else:
            share = np.interp(x, [shape.shoulder, shape.toe], [1.0, 0.0])
            h, q = share * thickness, share * now(case.history)
        if ground.buoyant_depth == 0:
            q = q - case.ground.gamma_w * settled.clip(0, now(case.sinkable))
        q = q.clip(0)
        if fill.raft:
            return q / (_PLAY * case.ground.a), -A * q, (1 - A) * q
        least = -np.minimum(hangs(A, q, h), (q + fill.bond) * fill.onto_soil)
        own = np.minimum(fill.weight * h, q)
        cone = grip * h * ((q + fill.bond) * (1 + lean * h / 2) - own * (1 / 2 + lean * h / 3))
        most = np.minimum(np.maximum(cone, hangs(1 - A, q, h)), (q + fill.bond) * fill.onto_column)
        return fill.stiffness * np.tanh(h / fill.decay), least, most

    return head
