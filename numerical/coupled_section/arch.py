"""The load that a fill or a raft hands to the columns' heads: see `cellmodel.physics.shear`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cellmodel.inputs.options import Elastoplastic
from cellmodel.inputs.signals import Array, History
from cellmodel.physics.continuum import Continuum
from cellmodel.physics.section import Geometry
from cellmodel.physics.shear import hung, shear
from numerical.fem.problem import Moment

_PLAY = 1e-4  # of its radius: how far a column presses into a raft, under the whole load


def arch(ground: Continuum, shape: Geometry) -> Callable[[Moment, Array, Array], Any] | None:
    """As `Composite.head`, for the fill that stands at each x."""
    case, A = shape.case, shape.case.ground.area_ratio
    if case.biot.top == "flexible":
        return None
    fill = shear(case.model_copy(update={"elastoplastic": Elastoplastic()}))
    assert fill
    hangs, on_top = np.vectorize(partial(hung, fill), [float]), History(case.load.on_top)

    def head(now: Moment, x: Array, settled: Array) -> tuple[Array, Array, Array, bool]:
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
            return q / (_PLAY * case.ground.a), -A * q, (1 - A) * q, False
        least = -np.minimum(hangs(A, q, h), (q + fill.bond) * fill.onto_soil)
        most = np.minimum(hangs(1 - A, q, h), (q + fill.bond) * fill.onto_column)
        return fill.stiffness * np.tanh(h / fill.decay), least, most, True

    return head
