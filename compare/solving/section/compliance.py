"""How compressible each cell has shown itself by some times, and how it would distort.

1/M is the cell's strain over its stress, and 0 before any water leaves. Virgin strain εp spreads as
ground that keeps K0 = 1 − sin φ′:

    1/G = 1/G_elastic + 2 (εp/Δσ)/sin φ′
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cellmodel.inputs.ground import Layer
from cellmodel.inputs.signals import Array
from cellmodel.physics.coupled_section import MARGIN
from cellmodel.physics.elastoplastic import POISSON
from cellmodel.physics.strength import CLAY_ANGLE, undrained
from compare.solving.section.cells import Cells, Place
from numerical.spreading.clay import Clay, Compliance

_SLIGHT = 0.1  # of the load: a lesser stress is not taken for the cause of a strain
_UNBREAKABLE = 1e9  # kPa


class Response(NamedTuple):
    """Each is by field, time and depth."""

    loading: Array  # a `Compliance` under the greatest load so far
    rebound: Array  # and for what has come off it
    soil: Array  # its `Clay`


class Responses:
    """Of the cell at any place. `greatest` are the times of the greatest load so far."""

    def __init__(self, cells: Cells, times: Array) -> None:
        self.cells, self.times, self.all = cells, times, np.union1d(cells.moments, times)
        self.rows = np.searchsorted(self.all, times)
        load = np.abs(cells.case.history.after(self.all))
        record = load >= np.maximum.accumulate(load) * (1 - 1e-9)
        self.peaks = np.maximum.accumulate(np.arange(len(load)) * record)[self.rows]
        self.greatest = self.all[self.peaks]
        self._found: dict[Place, Response] = {}
        cells.across(self.all)

    def __getitem__(self, at: Place) -> Response:
        if at not in self._found:
            cells, state = self.cells, self.cells.state(at, self.all)
            strain = state.strain - cells.state(cells.stations[-1], self.all).strain.clip(0)
            parts = map(cells.by_layer, (state.applied, state.soil, strain))
            layers = zip(cells.case.ground.layers, cells.levels, *parts, strict=True)
            fields = zip(*(self._layer(at, *each) for each in layers), strict=True)
            self._found[at] = Response(*(np.concatenate(each, axis=-1) for each in fields))
        return self._found[at]

    def confined(self, at: Place) -> Array:
        """∫ Δσ/M dz by time."""
        applied, (loading, rebound, _) = self.cells.state(at, self.all).applied, self[at]
        most, now = applied[self.peaks], applied[self.rows]
        strain = Compliance(*loading).volume * most + Compliance(*rebound).volume * (now - most)
        return np.asarray(np.trapezoid(strain, self.cells.depths))

    def _layer(
        self, at: Place, layer: Layer, z: Array, applied: Array, rise: Array, strain: Array
    ) -> Response:
        case = self.cells.case
        soil, law = case.soil[layer.index], case.clays[layer.index]
        sign = math.copysign(1.0, case.history.after(self.cells.peak_time))
        stress = np.maximum(sign * applied[self.peaks], 1e-6 * case.drive)
        reached = self._most(sign * rise).clip(0, stress)
        sine = math.sin(math.radians(soil.friction_angle or CLAY_ANGLE))
        usual = (1 - sine) / (2 - sine) if law else POISSON  # clay keeps its K0
        nu = usual if soil.nu is None else soil.nu
        ratio = (2 - 2 * nu) / max(1 - 2 * nu, 1e-3)  # M/G
        volume, virgin = reached / stress / layer.soil.M, np.zeros_like(stress)
        elastic = unloading = np.full_like(stress, 1 / layer.soil.M)
        if law:
            initial = case.initial_stress(z)
            volume = law.strain(initial, initial + reached, z) / stress
            virgin = volume - law.kappa * np.log1p(reached / initial) / stress
            tangent = law.kappa / (initial + rise.clip(0))  # as each part of the load went on
            elastic, unloading = self._as_loaded(tangent), tangent[self.rows]
        # Creep and bulging add strain. That of a vacuum or of the water spreads nothing.
        others = case.suction.peak + case.water.top.peak + case.water.base.peak
        felt = np.maximum(stress, _SLIGHT * case.drive) + others
        more = (self._most(sign * strain) / felt - volume).clip(0)
        plastic, shearing = 2 * (virgin + more) / sine, ratio * elastic
        upright = level = np.ones_like(stress)
        if at.treated and case.column and layer.column:
            upright, level = self._stiffening(layer, shearing)
        back = np.minimum(reached / stress * unloading, unloading / upright)
        clay = self._clay(layer, z, stress / upright, reached, sine)
        return Response(
            np.array([volume + more, shearing / upright + plastic, shearing / level + plastic]),
            np.array([back, ratio * unloading / upright, ratio * unloading / level]),
            np.array(np.broadcast_arrays(*Clay(upright, level, felt, shearing, *clay))),
        )

    def _clay(self, layer: Layer, z: Array, load: Array, rise: Array, sine: float) -> Any:
        """The rest of `Clay`, where σ′z has risen so far under this load on the soil.

        A linear layer yields only if it states its strength. An assumed one weakens no clay.
        """
        case = self.cells.case
        soil, law = case.soil[layer.index], case.clays[layer.index]
        stated, initial = soil.su or soil.strength_ratio, case.initial_stress(z) if law else 0 * z
        rest, friction = sine / 2 * initial, sine * (1 - sine / 2)  # friction is τ/σ′z at failure
        least = MARGIN * rest if stated else friction * initial
        su = np.maximum(undrained(case, layer.index, z, 0 * z), least) + friction * rise
        if not law:
            return sine, rest, *[su if stated else _UNBREAKABLE] * 2, 1.0, 1.0, 1.0, 0.0
        # Cam-clay's ellipse, with the M² = η² + 3η that keeps K0, at the mean stress of rest.
        past, eta = law.preconsolidation(initial, z), 3 * sine / (3 - 2 * sine)
        cap = rest * np.sqrt(1 + (past / initial - 1) * (2 + 3 / eta))
        virgin = (law.lam - law.kappa) * (rise / load).clip(max=1.0)
        cap = cap.clip(rest + sine / 2 * rise)
        return sine, rest, cap, su, initial + rise, initial + load, past, virgin

    def _most(self, values: Array) -> Array:
        """At each time, the greatest then or at an earlier moment, whatever else was asked."""
        counted = np.where(np.isin(self.all, self.cells.moments)[:, None], values, -np.inf)
        return np.asarray(np.maximum(np.maximum.accumulate(counted), values)[self.rows])

    def _as_loaded(self, values: Array) -> Array:
        """At each time, the mean over the rises of load so far."""
        steps = self.cells.moments
        at_steps = values[np.searchsorted(self.all, steps)]
        load = np.abs(self.cells.case.history.after(steps))
        added = np.diff(np.maximum.accumulate(load), prepend=0.0)[:, None] + 1e-12
        during = np.vstack([at_steps[:1], np.sqrt(at_steps[1:] * at_steps[:-1])])
        means = np.cumsum(added * during, axis=0) / np.cumsum(added, axis=0)
        return np.array([np.interp(self.times, steps, each) for each in means.T]).T

    def _stiffening(self, layer: Layer, compliance: Array) -> tuple[Any, Any]:
        """G of treated ground over the soil's: by area in squeezing, and by Hashin in shear.

        Stone that yields takes at most Kp times the soil's stress.
        """
        column, stone, A = self.cells.case.column, layer.column, self.cells.case.ground.area_ratio
        assert column and stone
        nu = POISSON if stone.nu is None else stone.nu
        n = compliance * stone.M * (1 - 2 * nu) / (2 - 2 * nu)
        if column.yield_angle and not column.cohesion:
            n = np.minimum(n, math.tan(math.radians(45 + column.yield_angle / 2)) ** 2)
        return 1 + A * (n - 1), (n * (1 + A) + 1 - A) / (n * (1 - A) + 1 + A)
