"""The 95 % band for a future reading.

Let D be the settlement still to come under the present load, N that from load not yet applied, and
S that so far. Let L = ln(1 + time ahead/length of record). The band joins, as independent errors:

    the spread of the fitted model's parameters
    the model's own error: D is wrong by a factor exp(±a), and N by exp(±b)
    layers too slow to have shown, and creep: D + N is wrong by a factor exp(±d L)
    drift of ground and datum that no model foresees: c S √L
    the scatter of a reading, and of the level that the forecast starts from

`benchmarks/forecasts.py` calibrates a, b, c and d, and docs/validation/forecasts.md scores them.
"""

from typing import NamedTuple

import numpy as np

from cellmodel.inputs.signals import Array
from stonecol.practice.forecast.plate_model.inference import MEMBERS
from stonecol.practice.forecast.plate_model.projection import Projection

NORMAL = 1.96


class ModelError(NamedTuple):
    """Standard deviations: a, b, c and d above. Columns of them give a band for each row."""

    to_come: float | Array
    new_load: float | Array
    drift: float | Array
    far: float | Array


class RemovalError(NamedTuple):
    """Standard deviations, as in `after_removal`."""

    factor: float | Array
    unfelt: float | Array
    unseen: float | Array


REMOVAL = RemovalError(factor=0.3, unfelt=0.15, unseen=0.08)
CALIBRATED = ModelError(to_come=0.3, new_load=0.5, drift=0.05, far=0.05)


def margins(found: Projection, error: ModelError = CALIBRATED) -> tuple[Array, Array]:
    """How far the band lies below and above the curve, in m, at each of its times."""
    ahead = _ahead(found)
    curve, new = found.curve, found.curve - found.held
    old = np.where(new < 0, np.maximum(np.abs(curve), np.abs(found.held) / 2), np.abs(found.held))
    a, b, d = NORMAL * error.to_come, NORMAL * error.new_load, NORMAL * error.far * ahead
    # Less load than now may take away far more settlement than expected, or none, but adds none.
    less = old * np.expm1(-a), new * np.expm1(np.where(new < 0, b, -b)), curve * np.expm1(-d)
    up = np.where(new < 0, np.minimum(np.expm1(b), 1.0), np.expm1(b))
    more = old * np.expm1(a), new * up, curve * np.expm1(d)
    below = np.minimum(_joined(curve - found.low, *less), curve - floor(found))
    above = _joined(found.high - curve, *more)
    drift = error.drift * np.ptp(found.smoothed) * np.sqrt(ahead)
    survey = NORMAL * _joined(drift, np.sqrt(1.5) * found.sigma)
    return _joined(below * (ahead > 0), survey), _joined(above * (ahead > 0), survey)


def after_removal(
    found: Projection, life_s: float, widened: float = 1.0, error: RemovalError = REMOVAL
) -> tuple[float, Array, Array]:
    """What would settle after the rebound if the surcharge came off now, and its 95 % limits.

    Beside the spread of the parameters, it is wrong by a factor, and by a share of what would
    come if the surcharge stayed: ground that has yet to feel a surcharge gains nothing from it.
    Layers too slow to have shown may add a share of the settlement so far.
    """
    assert found.removal
    value, low, high, _ = found.removal
    held = abs(np.interp(life_s, found.time_s, found.held))
    factor, slack = NORMAL * error.factor, NORMAL * error.unfelt * held
    below = widened * _joined(value - low, value * np.expm1(-factor), slack)
    unseen = NORMAL * error.unseen * np.ptp(found.smoothed)
    above = widened * _joined(high - value, value * np.expm1(factor), slack, unseen)
    return value, np.maximum(value - below, 0.0), value + above


def courses(found: Projection, widened: float) -> Array:
    """By time and member: the curves that the readings allow, each with an error of the model."""
    rng, ahead = np.random.default_rng(0), (found.time_s > found.now_s)[:, None]
    members = found.members[:, np.arange(MEMBERS) % found.members.shape[1]] * ahead
    # The error at the end of the life is only partly that of the near future.
    near, late, far = widened * rng.standard_normal((3, MEMBERS))
    age = _ahead(found)[:-1, None]
    fresh = -np.pi / 2 * np.expm1(-age)
    error = CALIBRATED.to_come * (near * np.cos(fresh) + late * np.sin(fresh))
    # A sum that is out by exp(d L) has its latest part out by about the square of that.
    gains = np.diff(members, axis=0) * np.exp(error + 2 * CALIBRATED.far * age * far)
    return np.vstack([members[:1], gains.cumsum(axis=0)])


def floor(found: Projection) -> Array:
    """The ground does not rise again, except as far as it may rebound from unloading."""
    return np.asarray(2 * np.minimum(found.low, 0.0))


def _ahead(found: Projection) -> Array:
    """L at each time."""
    span = found.now_s - found.time_s[0]
    return np.asarray(np.log1p(np.maximum(found.time_s - found.now_s, 0.0) / span))


def _joined(*errors: Array | float) -> Array:
    return np.asarray(np.sqrt(sum(np.square(error) for error in errors)))
