"""The stages of loading, and the nodes in time that divide them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.physics.elastoplastic import UnitCell
from cellmodel.results import kinks
from numerical.elastoplastic.fd.records import STAGE

DRAINED = 1e18  # s; with no creep, the ground has long been at rest by then


def stages(cell: UnitCell, loaded: bool) -> tuple[Array, np.ndarray, Array]:
    """Their starting times, STAGE records and drivers, up to the end and the last output time."""
    drivers, times = cell.drivers(loaded), cell.case.times
    starts, jumps = cell.knots(drivers)
    end = max(cell.end or DRAINED, times[-1])
    starts, jumps = starts[starts <= end], jumps[starts <= end]
    table, courses = np.zeros(len(starts), STAGE), np.zeros((len(starts), 4, len(drivers)))
    table["length"] = np.append(starts[1:], end) - starts
    table["flow"], table["jumps"] = starts >= cell.installed, jumps
    for k, history in enumerate(drivers):
        if history.peak:
            before, after = history.before(starts), history.after(starts)
            courses[..., k] = np.transpose([before, after - before, after, history.rate(starts)])
    # The first step is the least accurate, so after a jump no output time may lie near it.
    following = np.append(times, np.inf)[np.searchsorted(times, starts, side="right")]
    table["first"] = np.minimum((following - starts) / np.where(jumps, 8, 1), 1e6)
    return starts, table, courses


@dataclass(frozen=True, eq=False)
class Nodes:
    """The ages of all stages in a row; each stage's run from 0 to its length."""

    starts: Array
    jumps: Array
    ages: Array

    @cached_property
    def firsts(self) -> np.ndarray:
        """The first node of each stage, and then the number of nodes."""
        return np.append(np.flatnonzero(self.ages == 0), len(self.ages))

    def halved(self) -> "Nodes":
        """Every step in two, at the geometric mean of its ages so that steps grow smoothly."""
        early, late = self.ages[:-1], self.ages[1:]
        middle = np.sqrt(early * late)
        opening = (early == 0) & (late > 0)
        jumps = self.jumps[np.cumsum(early == 0) - 1]
        middle[opening] = (late / np.where(jumps, 4, 2))[opening]
        steps = np.flatnonzero(late > 0)
        return Nodes(self.starts, self.jumps, np.insert(self.ages, steps + 1, middle[steps]))

    def _locate(self, times: Array) -> tuple[Array, np.ndarray, np.ndarray, np.ndarray]:
        """Each time's age, the node before it, and the first and last nodes of its stage."""
        stage = np.searchsorted(self.starts, times, side="right") - 1
        age, first, last = (
            times - self.starts[stage],
            self.firsts[stage],
            self.firsts[stage + 1] - 1,
        )
        # Complex numbers sort by their real part and then their imaginary one.
        order = np.cumsum(self.ages == 0) - 1 + 1j * self.ages
        return age, np.searchsorted(order, stage + 1j * age, side="right") - 1, first, last

    def around(self, times: Array) -> tuple[np.ndarray, Array]:
        """The `kinks.windows` of each time, and how far through its step it lies."""
        age, left, first, last = self._locate(times)
        step = self.ages[np.minimum(left + 1, last)] - self.ages[left]
        within = (age - self.ages[left]) / np.where(step > 0, step, np.inf)
        return kinks.windows(left, first, last), within

    def stencil(self, times: Array) -> tuple[np.ndarray, Array]:
        """Three nodes of its own stage for each time, and their weights in a parabola."""
        age, left, first, last = self._locate(times)
        left = np.maximum(np.minimum(left, last - 2), first)
        nodes = np.minimum(left[:, None] + np.arange(3), last[:, None])
        a, b, c = self.ages[nodes].T
        slope = (age - a) / np.where(b > a, b - a, np.inf)
        bend = (age - a) * (age - b) / np.where(c > b, (c - a) * (c - b), np.inf)
        lean = bend * (c - b) / np.where(b > a, b - a, np.inf)
        return nodes, np.column_stack([1 - slope + lean, slope - bend - lean, bend])

    def past_first_step(self, times: Array) -> Array:
        """The times, with those inside the first step after a jump moved to its end."""
        stage = np.searchsorted(self.starts, times, side="right") - 1
        step = self.ages[np.minimum(self.firsts[stage] + 1, len(self.ages) - 1)]
        age = times - self.starts[stage]
        inside = (self.jumps[stage] > 0) & (age > 0) & (age < step)
        return np.where(inside, self.starts[stage] + step, times)
