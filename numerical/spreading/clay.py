"""What shear does to clay beyond its elastic strain: it yields at once, and compacts as it drains.

The clay is Cam-clay that keeps K0 = 1 − sin φ′, within Tresca's strength. A shear stress is the
radius of Mohr's circle, and a distortion is εx − εz and γxz, by element.
"""

from typing import NamedTuple

import numpy as np

from cellmodel.inputs.signals import Array

_FAILED = 0.1  # of its stiffness, kept by failed clay, so that ground that fails has a trough too


class Compliance(NamedTuple):
    """Strain over stress, in 1/kPa."""

    volume: Array  # 1/M
    squeeze: Array  # 1/G, between the vertical and the horizontal
    shear: Array  # 1/Gxz

    def softer(self, more: Array) -> "Compliance":
        return self._replace(squeeze=self.squeeze + more, shear=self.shear + more)


class Clay(NamedTuple):
    """The soil alone, between any columns."""

    upright: Array  # the whole ground's stress over the soil's, in squeezing
    level: Array  # and in shear
    applied: Array  # the rise in total vertical stress that its strain is put down to
    elastic: Array  # its 1/G
    sine: Array  # of φ′
    rest: Array  # the shear stress before loading
    cap: Array  # that at which it meets its cap, undrained
    strength: Array
    vertical: Array  # σ′z
    drained: Array  # and once the water has left
    past: Array  # σp
    virgin: Array  # λ − κ, times the share of its load that has drained

    def yielding(self, ground: Compliance, distortion: Array) -> Array:
        """What it adds to 1/G at these strains, with the stress returning toward rest.

        On its cap, undrained, the clay shears about as much again as it does elastically.
        """
        squeeze = distortion[0] / ground.squeeze / self.upright
        size = squeeze**2 + (distortion[1] / ground.shear / self.level) ** 2 + 1e-30
        along = self.rest * squeeze
        to_cap, to_failure = (  # the shares of that stress at which each is met
            (np.sqrt(along**2 + size * (limit**2 - self.rest**2).clip(0)) - along) / size
            for limit in (self.cap, self.strength)
        )
        flowing = self.elastic / self.upright
        share = 1 - (1 - to_cap).clip(0) * flowing / (ground.squeeze + flowing)
        share -= (1 - _FAILED) * (share - to_failure).clip(0)
        return np.asarray(ground.squeeze * (1 / share - 1))

    def compaction(self, ground: Compliance, distortion: Array) -> Array:
        """The further vertical strain, since τxz enlarges the cap by the share (τ/σ′z)²/sin φ′."""
        ratio = np.minimum(
            np.abs(distortion[1]) / ground.shear / self.level / self.drained, self.sine
        )
        size = self.drained * (1 + ratio**2 / self.sine)
        beyond = np.log(size.clip(self.past) / self.drained.clip(self.past))
        return np.asarray(self.virgin / self.upright * beyond)

    def flowing(self, ground: Compliance, distortion: Array) -> Array:
        """What it adds to 1/G as it drains under more shear than K0 gives.

        By normality its virgin strain shears as 1/(M² − η²), and its `compaction` shears too.
        """
        squeeze = self.rest + distortion[0] / ground.squeeze / self.upright
        tau = np.hypot(squeeze, distortion[1] / ground.shear / self.level)
        at_rest, failing = 3 * self.sine / (3 - 2 * self.sine), 6 * self.sine / (3 - self.sine)
        eta = (at_rest * tau / (self.sine / 2 * self.vertical)).clip(at_rest, failing)
        steeper = 3 * at_rest / (at_rest**2 + 3 * at_rest - eta**2) - 1
        plastic = (ground.squeeze - self.elastic / self.upright).clip(0) * (self.rest > 0)
        compacted = 2 * self.compaction(ground, distortion) / self.applied / self.sine
        return np.asarray(plastic * steeper + compacted)
