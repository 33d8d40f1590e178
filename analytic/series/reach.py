"""The parts of the cell in which water has had time to flow sideways.

Each fibre follows its zone's one-dimensional solution until it feels a boundary at which the stress
or cv changes. After a time τ that is within a few √τ of one, measured in x = ∫ dr/√ch. Only those
stretches need radial eigenfunctions, and a narrow stretch has few below any cutoff.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analytic.series.graded import GradedRing, gentle_edges
from analytic.series.rings import Annulus, Core, Ring, Strip
from cellmodel.ground import Ground, Zone

_THIN = 1e-3  # h/r below which a ring is taken as a strip
_NARROWEST = 1e-12  # h/r that radii can still resolve


@dataclass(frozen=True)
class Part:
    """A zone between two radii."""

    zone: Zone
    inner: float
    outer: float

    def ch(self, gamma_w: float) -> tuple[float, float]:
        """Its least and greatest coefficient of consolidation."""
        low, high = sorted(self.zone.kh_at([self.inner, self.outer]) * self.zone.M / gamma_w)
        return float(low), float(high)


@dataclass(frozen=True)
class Division:
    """Stretches that are each solved with closed ends, and the parts that drain only vertically."""

    stretches: list[list[Part]]
    untouched: list[Part]
    length: float  # of all the stretches in x, in √s

    def mode_count(self, cutoff: float) -> float:
        """About how many eigenvalues are below the cutoff, by Weyl's law."""
        return self.length * math.sqrt(cutoff) / math.pi


class Cell:
    def __init__(self, ground: Ground) -> None:
        self.ground, self.zones = ground, ground.layers[0].zones
        self.cv = [zone.kv * zone.M / ground.gamma_w for zone in self.zones]
        # x at radii close enough that ch is almost constant between them; it errs on the short side.
        radii, steps = [np.zeros(1)], [np.zeros(1)]
        for zone in self.zones:
            r = np.array([zone.inner, zone.outer])
            if zone.kh_outer is not None:
                coarse = gentle_edges(zone, zone.inner, zone.outer, 0.0)
                r = np.unique([np.linspace(*pair, 17) for pair in pairwise(coarse)])
            ch = zone.kh_at(r) * zone.M / ground.gamma_w
            radii.append(r[1:])
            steps.append(np.diff(r) / np.sqrt(np.maximum(ch[1:], ch[:-1])))
        self.r, self.x = np.concatenate(radii), np.cumsum(np.concatenate(steps))
        self.boundaries = [
            outer.inner for inner, outer in pairwise(self.zones) if inner.region == "column"
        ]

    def whole(self) -> Division:
        return self._divided([(0.0, self.ground.b)])

    def within(self, distance: float) -> Division:
        """The stretches within `distance`, in x, of a boundary."""
        spans: list[tuple[float, float]] = []
        edges = np.array([0.0, *(zone.outer for zone in self.zones)])
        for r in self.boundaries:
            x = np.interp(r, self.r, self.x)
            inner, outer = np.interp([x - distance, x + distance], self.x, self.r)
            inner, outer = min(inner, r * (1 - _NARROWEST)), max(outer, r * (1 + _NARROWEST))
            # Run on to a zone's edge that is near, and never end just past one.
            for edge in edges[::-1]:
                if abs(edge - inner) < 0.01 * (r - inner):
                    inner = edge if edge < inner else max(edge - 0.01 * (r - inner), 0.0)
            for edge in edges:
                if abs(edge - outer) < 0.01 * (outer - r):
                    outer = edge if edge > outer else min(edge + 0.01 * (outer - r), edges[-1])
            if spans and inner <= spans[-1][1]:
                earlier = spans.pop()
                inner, outer = min(inner, earlier[0]), max(outer, earlier[1])
            spans.append((float(inner), float(outer)))
        return self._divided(spans)

    def _divided(self, spans: list[tuple[float, float]]) -> Division:
        edges = [0.0, *(r for span in spans for r in span), self.ground.b]
        gaps = [self._parts(*gap) for gap in zip(edges[::2], edges[1::2], strict=True)]
        length = sum(np.ptp(np.interp(span, self.r, self.x)) for span in spans)
        untouched = [part for gap in gaps for part in gap]
        return Division([self._parts(*span) for span in spans], untouched, float(length))

    def _parts(self, inner: float, outer: float) -> list[Part]:
        parts = (Part(zone, max(inner, zone.inner), min(outer, zone.outer)) for zone in self.zones)
        return [part for part in parts if part.inner < part.outer]

    def rings(self, stretch: list[Part], cutoff: float) -> list[Ring]:
        """A stretch as rings that can give every eigenfunction below the cutoff."""
        d, gamma_w = int(self.ground.axisymmetric), self.ground.gamma_w
        least = min(part.zone.kv * part.zone.M for part in stretch)
        rings: list[Ring] = []
        for part in stretch:
            zone, inner, outer = part.zone, part.inner, part.outer
            if zone.kh_outer is not None:
                highest = cutoff / zone.M
                lowest = highest * (0.99 - zone.kv * zone.M / least)
                edges = gentle_edges(zone, inner, outer, math.sqrt(highest * gamma_w))
                graded = (GradedRing(zone, *pair, d, gamma_w) for pair in pairwise(edges))
                rings += [ring.resolve(lowest, highest, gamma_w) for ring in graded]
            elif not d or outer - inner < _THIN * outer:
                rings.append(Strip(zone, inner, outer, d, gamma_w))
            else:
                rings.append((Annulus if inner else Core)(zone, inner, outer, d, gamma_w))
        return rings
