"""The small model: three parts of the ground that drain at their own rates, stiffen and creep.

Under fill of height h, the logarithm of effective stress in each part, y = ln(σ′/σ′0), follows

    dy/dt = (F − y) exp(−k (F − F_now))/τ,    F = ln(1 + h/h0)

which is consolidation in its slowest mode, linear in ln σ′ as Davis and Raymond (1965) found.
Strain over the compression index is that of the isotaches in `elastoplastic`:

    x = r y + μ ln(1 + ∫ exp((1 − r)(y − yp)/μ) dt/τ),    yp = ln(1 + hp/h0)

h0 is the initial stress and hp the preconsolidation beyond it, both as heights of fill; r is
Cr/Cc, μ is Cα/Cc, and k slows the drainage as the ground compresses. Settlement is proportional
to the mean of x over the parts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, exprel, ndtr

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from compare.field.instruments.loading import Loading

UNKNOWNS = 11
_PACE = np.array([1 / 15, 1.0, 6.0])[:, None]  # τ of the quick, the main and the slow part
_LEAST_LIFT = 0.3  # m; with less since the first survey, that survey must be of fill
_USUAL_TAU = 80 * DAY
_CRUST = 0.005, 0.03, 0.12  # τ of each part of a crust, over the record's length


class Ground(NamedTuple):
    """One value for each member of an ensemble."""

    h0: Array
    hp: Array
    r: Array
    mu: Array
    tau: Array
    k: Array
    shares: Array  # of the three parts
    done: Array  # the share consolidated of any fill that was there at the start
    late: Array  # the share of a lift placed at the end of the gap in which it was not surveyed
    datum: Array  # the share of the first height that is no fill, but the ground's own level


def ground(z: Array, span_s: float) -> Ground:
    """The priors: each column of z is a standard normal variable. `span_s` is the record's."""
    h0, hp, r, mu, tau, k, quick, slow, done, late, datum = np.clip(z, -4, 4).T
    shares = np.array([0.35 * np.exp(0.9 * quick), np.ones(len(z)), 0.4 * np.exp(1.1 * slow)])
    return Ground(
        h0=1.7 * np.exp(0.9 * h0),
        hp=0.4 * np.exp(1.1 * hp),
        r=expit(-2.0 + 0.6 * r),
        mu=0.035 * np.exp(0.6 * mu),
        tau=np.sqrt(_USUAL_TAU * span_s / 4) * np.exp(1.2 * tau),
        k=0.5 + 0.6 * k,
        shares=shares / shares.sum(axis=0),
        done=ndtr(done),
        late=ndtr(1.5 * late - 0.5),
        datum=np.clip(0.3 + 0.9 * datum, 0, 1),
    )


@dataclass(frozen=True, eq=False)
class Response:
    """The model on a grid of times, under one history of fill."""

    time_s: Array
    loading: Loading
    now_s: float

    def __call__(self, soil: Ground) -> Array:
        """x by time and member."""
        y = self._stress(soil)
        return np.asarray(((soil.r * y + self._plastic(soil, y)) * soil.shares).sum(axis=1))

    def creep(self, soil: Ground) -> Array:
        """The part of x that is gained once the greatest stress so far has made its own strain."""
        y = self._stress(soil)
        at_once = np.maximum(np.maximum.accumulate(self._virgin(soil, y)), 0)
        beyond = np.maximum.accumulate(np.maximum(self._plastic(soil, y) - at_once, 0))
        return np.asarray((beyond * soil.shares).sum(axis=1))

    def _stress(self, soil: Ground) -> Array:
        """y by time, part and member. Each step is exact for an F that is linear in time."""
        even, late = self.loading.at(self.time_s), self.loading.at_latest(self.time_s)
        peak = even[self.time_s <= self.now_s].max()
        datum = soil.datum * even[0] * (peak > even[0] + _LEAST_LIFT)
        height = even[:, None] + np.outer(late - even, soil.late) - datum
        F, F_now = np.log1p(height.clip(min=0) / soil.h0), np.log1p((peak - datum) / soil.h0)
        pace = np.exp(-soil.k * ((F[1:] + F[:-1]) / 2 - F_now)) / soil.tau
        steps = (np.diff(self.time_s)[:, None] * pace)[:, None] / _PACE
        lost = -np.expm1(-steps)
        gained = lost * F[:-1, None] + (1 - lost / steps) * np.diff(F, axis=0)[:, None]
        kept, y = 1 - lost, np.empty((len(F), *steps.shape[1:]))
        y[0] = F[0] * (1 - (1 - soil.done) ** (1 / _PACE))
        for i in range(len(steps)):
            y[i + 1] = kept[i] * y[i] + gained[i]
        return y

    @staticmethod
    def _virgin(soil: Ground, y: Array) -> Array:
        return np.asarray((1 - soil.r) * (y - np.log1p(soil.hp / soil.h0)))

    def _plastic(self, soil: Ground, y: Array) -> Array:
        power = np.clip(self._virgin(soil, y) / soil.mu, -300, 300)
        rate = np.exp(power)
        steps = np.diff(self.time_s)[:, None, None] / soil.tau
        gains = rate[:-1] * exprel(np.diff(power, axis=0)) * steps
        history = np.concatenate([soil.done * rate[:1], gains]).cumsum(axis=0)
        return np.asarray(soil.mu * np.log1p(history))


class DeepGround:
    """The rival: clay so deep that its far face has yet to be felt, under a quicker crust.

    Each rise of strain settles as the root of its age (Terzaghi), or faster where the clay creeps,
    so the readings hold no sign of an end. The crust adds parts that decay, and shear one that goes
    with the load. `past_s` follow the load, and curves are at `time_s`. Of `Ground`, it uses h0,
    hp, r and datum; the other columns of z are its own.
    """

    def __init__(self, loading: Loading, past_s: Array, time_s: Array) -> None:
        self.span, self.height = float(np.ptp(past_s)), loading.at(past_s)[:, None]
        self.placed = np.maximum.accumulate(loading.at(time_s))[:, None] / self.height.max()
        starts = np.append(past_s[0], (past_s[1:] + past_s[:-1]) / 2)
        self.ages = (time_s[:, None] - starts).clip(min=0) / self.span
        crust = (-np.expm1(-self.ages / tau) for tau in _CRUST)
        self.kernels = np.array([self.ages**0.5, self.ages**0.8, *crust])

    @staticmethod
    def _weights(z: Array) -> Array:
        return np.vstack([np.ones(len(z)), 0.12 * np.exp(1.1 * z[:, [7, 3, 4, 5]].T)])

    def endless_share(self, z: Array) -> Array:
        weights = self._weights(z)
        return np.asarray(weights[:2].sum(axis=0) / weights.sum(axis=0))

    def __call__(self, z: Array) -> Array:
        """By time and member."""
        soil, height = ground(z, self.span), self.height
        shear, earlier, kept = 0.1 * np.exp(z[:, 6]), 0.1 * np.exp(1.5 * z[:, 8]), soil.late
        height = height - soil.datum * height[0] * (height.max() > height[0] + _LEAST_LIFT)
        F = np.log1p(height.clip(min=0) / soil.h0)
        virgin = np.maximum(F - np.log1p(soil.hp / soil.h0), 0)
        virgin += kept * (np.maximum.accumulate(virgin) - virgin)  # after an unloading
        strain = soil.r * F + (1 - soil.r) * virgin
        parts = self.kernels @ np.diff(strain, axis=0, prepend=0)
        # Fill that was there at the first survey is older than that.
        parts[0] += strain[0] * (np.sqrt(self.ages[:, :1] + earlier) - self.kernels[0, :, :1])
        consolidated = (parts * self._weights(z)[:, None]).sum(axis=0)
        return np.asarray(consolidated + shear * strain.max(axis=0) * self.placed)
