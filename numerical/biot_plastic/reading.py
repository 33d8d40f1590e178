"""The result's curves, as means of one mesh's fields."""

from dataclasses import replace
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.physics.continuum import Continuum
from cellmodel.physics.stress import ratio_history
from cellmodel.results.accuracy import settlement_scale
from cellmodel.results.elastoplastic import strain_facts
from cellmodel.results.fields import Snapshot, invariants
from cellmodel.results.result import Result
from numerical.fem.kernels.element import MOVES, U
from numerical.fem.laws.law import FAILING
from numerical.fem.laws.soft_clay import SoftClay
from numerical.fem.marching import Frame, Path
from numerical.fem.mesh import Box, Span
from numerical.fem.record import Probes, Record


class Reading(Record):
    """One mesh's solution of the cell."""

    def __init__(self, ground: Continuum, path: Path) -> None:
        super().__init__(path)
        self.ground, self.column = ground, self.space.within("column")
        self.soil = ~self.column & ~self.space.placed & ~self.space.plane

    def __str__(self) -> str:
        rows, columns = self.space.mesh.shape
        return f"{columns} × {rows} elements, {self.path.steps} steps"

    def fields(self, time: float) -> Snapshot | None:
        blocks = self.ground.blocks
        lifts = len(self.space.members) - len(blocks)
        stone, layer = [x.stone for x in blocks], [x.index + 1 for x in blocks]
        return self.snapshot(time, stone + [False] * lifts, layer + [0] * lifts)

    def measured(self, case: Case) -> Result:
        """Settlements and pore pressures: all that the error estimate covers."""
        cell, blend = case.ground, self.blend(case.times)
        tops = sorted({layer.index: layer.top for layer in reversed(cell.layers)}.values())
        levels = [((cell.a, cell.b), 0.0), ((0.0, cell.a or cell.b), 0.0)]
        levels += [((0.0, cell.b), z) for z in [*tops, cell.H]]
        moved = Probes(self.space, levels).settlement()
        settled = self._curve(blend, moved)
        final = self._curve(self.blend(np.array([self.ground.end or np.inf])), moved[:2])[0]
        final *= np.abs(final) > 1e-2 * settlement_scale(case)  # elastic ground may end at zero
        at_points = {}
        if case.points:
            probes = self._at_points(case)
            at_points["u_kPa"] = self._curve(blend, probes.pressure())
            at_points["settlement_m"] = self._curve(blend, probes.settlement())
        return Result(
            case=case,
            error=np.inf,
            settlement_soil=settled[:, 0],
            final_soil=float(final[0]),
            settlement_column=settled[:, 1] if cell.a else None,
            final_column=float(final[1]) if cell.a else None,
            u_soil=self._curve(blend, self._mean_pressure(self.soil)),
            u_column=self._curve(blend, self._mean_pressure(self.column)) if cell.a else None,
            layer_settlement=-np.diff(settled[:, 2:], axis=1),
            at_points=at_points,
        )

    def with_stresses(self, result: Result) -> Result:
        """The same with the stresses, the bulge and the yielding."""
        case, blend = result.case, self.blend(result.times)
        if case.points:
            result = replace(
                result, at_points={**result.at_points, **self._stresses(blend, result)}
            )
        if not case.column:
            return result
        cell, space = case.ground, self.space
        beside = self.soil & space.within(Box(z=(0.0, cell.length)))
        column, soil = (self._total_stress(blend, x) for x in (self.column, beside))
        surface = ratio_history(case).after(case.times)
        if case.biot.top == "rigid" or self.ground.fill:
            first = space.row == space.row[self.column].min()
            head, around = (self._total_stress(blend, first & x) for x in (self.column, self.soil))
            on_column = cell.area_ratio * head
            share = _ratio(case, on_column, on_column + (1 - cell.area_ratio) * around)
            surface = _ratio(case, head, around)
        else:
            surface = np.ones_like(surface) if case.biot.top == "fill" else surface
            share = cell.area_ratio * surface / (1 + cell.area_ratio * (surface - 1))
        lines = space.mesh.z[(space.mesh.z >= 0) & (space.mesh.z <= cell.length)]
        wall = Probes(space, [(cell.a, z) for z in np.linspace(lines[:-1], lines[1:], 5).ravel()])
        bulge = self._curve(blend, wall.outward()).max(axis=1, initial=0.0)
        extra = {"stress_ratio_surface": surface, "bulge_m": bulge}
        if not self.ground.linear:
            stone = space.weights * self.column[:, None]
            failed = self.read(blend, lambda frame: stone[self.plastic(frame) == FAILING].sum())
            extra |= {"stress_soil_kPa": soil, "stress_column_kPa": column, "load_share": share}
            extra["plastic_share"] = np.clip(failed / stone.sum(), 0.0, 1.0)
        if sleeve := self.ground.membrane:
            force = np.minimum(sleeve.stiffness * bulge / cell.a, sleeve.strength)
            extra["hoop_force_kN_per_m"] = force
        return replace(result, stress_ratio=_ratio(case, column, soil), extra=extra)

    def soil_strains(self) -> dict[str, float]:
        """From the soil's greatest volume strain at each level, were the clay not to stiffen."""
        space, case, ground = self.space, self.ground.case, ~self.space.placed
        z, level = np.unique(space.z[ground].round(12).ravel(), return_inverse=True)
        weights, divergence = (space.weights * self.soil[:, None])[ground], space.B[:, :, :3].sum(2)
        clays = [rows for law, rows in self.system.laws if isinstance(law, SoftClay)]

        def mean(frame: Frame) -> Any:
            strain = (divergence @ frame.x[space.places[:, :MOVES, None]])[:, :, 0]
            for rows in clays:
                strain[rows] = frame.change[rows, :, 4 + SoftClay.internal.index("counted_strain")]
            return np.bincount(level, (weights * strain[ground]).ravel())

        peak = np.max([*map(mean, self.frames)], axis=0) / np.bincount(level, weights.ravel())
        thickness = np.bincount(level, space.weights[ground].ravel())
        return strain_facts(case, z, thickness * case.ground.H / thickness.sum(), peak)

    def _curve(self, blend: Any, rows: Any) -> Array:
        return self.read(blend, lambda frame: rows @ frame.x)

    def _at_points(self, case: Case) -> Probes:
        cell = case.ground
        rings: dict[str, Span] = {"column": (0.0, cell.a), "soil": (cell.a, cell.b)}
        radii = (rings[x.region] if x.region else min(x.r or 0.0, cell.b) for x in case.points)
        return Probes(self.space, [(r, x.z) for r, x in zip(radii, case.points, strict=True)])

    def _mean_pressure(self, elements: Any) -> Array:
        volume = self.system.nodal_volume * elements[:, None]
        return np.asarray(self.space.gather(volume, U) / volume.sum())

    def _total_stress(self, blend: Any, elements: Any) -> Array:
        """The mean rise in total vertical stress."""
        weights, water = self.space.weights * elements[:, None], self._mean_pressure(elements)
        weights /= weights.sum()
        return self.read(blend, lambda f: np.vdot(weights, f.rise[:, :, 1]) + water @ f.x)

    def _stresses(self, blend: Any, result: Result) -> dict[str, Array]:
        """At the output points. Shear is positive where the soil hangs on the column."""
        case, probes = result.case, self._at_points(result.case)
        fit = probes.from_points()

        def shearing(frame: Frame) -> Any:
            return fit @ self.space.strain(frame.x)[:, :, 3].ravel()

        rise = self.read(blend, lambda frame: fit @ frame.rise.reshape(-1, 4))
        found = {
            "total_stress_kPa": rise[:, :, 1] + result.at_points["u_kPa"],
            "radial_displacement_m": self._curve(blend, probes.outward()),
            "shear_strain": -self.read(blend, shearing),
            "shear_stress_kPa": -rise[:, :, 3],
        }
        if not self.ground.linear:
            known = np.where(np.isnan(case.initial_stress([x.z for x in case.points])), np.nan, 1.0)
            stress = (rise + fit @ self.system.initial_stress.reshape(-1, 4)) * known[:, None]
            found["vertical_effective_stress_kPa"] = stress[:, :, 1]
            found["p_kPa"], found["q_kPa"] = invariants(stress)
            start = np.array([self._before_loading(x.z) for x in case.points]).T * known
            for name, values in zip(("initial_stress", "preconsolidation"), start, strict=True):
                found[f"{name}_kPa"] = np.tile(values, (len(case.times), 1))
        return found

    def _before_loading(self, z: float) -> tuple[float, float]:
        """σ0, and the soil's σp if it has one."""
        ground = self.ground
        block = next((x for x in ground.blocks if z <= x.bottom), ground.blocks[-1])
        past = float(ground.preconsolidation(block, z)) if block.host else np.nan
        return float(ground.initial_stress(block, z)[0]), past


def _ratio(case: Case, column: Array, soil: Array) -> Array:
    """NaN where there is no load, or the soil carries none of it."""
    load = case.history.after(case.times)
    shared = (np.abs(load) > 1e-9 * case.history.peak) & (load * soil > 0)
    return np.where(shared, column / np.where(shared, soil, 1.0), np.nan)
