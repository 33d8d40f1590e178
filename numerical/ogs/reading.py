"""A result from one level's fields, at any times and points."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import PchipInterpolator

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.results.accuracy import settlement_scale
from cellmodel.results.elastoplastic import strain_facts
from cellmodel.results.result import Result
from numerical.ogs.fields import Fields, Span
from numerical.ogs.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Level:
    fields: Fields
    steps: Schedule

    def __str__(self) -> str:
        mesh, steps = self.fields.mesh, len(self.steps.lengths)
        cells = f"{len(mesh.radii) - 1} × {len(mesh.depths) - 1} elements"
        return f"{cells}, {steps} and {2 * steps} steps"

    def result(self, case: Case) -> Result:
        """With no error estimate."""
        cell, at = case.ground, self.fields.at
        rings: dict[str, Span] = {"column": (0.0, cell.a), "soil": (cell.a, cell.b)}
        whole, treated = ((0.0, cell.b), (0.0, cell.H)), (0.0, cell.length)
        tops = [min(x.top for x in cell.layers if x.index == i) for i in range(len(case.soil))]
        levels = np.column_stack([at("settlement", whole[0], z) for z in (*tops, cell.H)])
        steps = {
            "settlement_soil": at("settlement", rings["soil"], 0.0),
            "layer_settlement": -np.diff(levels),
            "u_soil": at("u", *whole),
        }
        if cell.a:
            u, share = at("u", rings["column"], treated), cell.area_ratio * cell.length / cell.H
            steps["u_soil"] = (steps["u_soil"] - share * u) / (1 - share)
            steps |= {"u_column": u, "settlement_column": at("settlement", rings["column"], 0.0)}
        curves = {name: self.in_time(case, values) for name, values in steps.items()}
        # Elastic ground that has been unloaded ends at zero, not at round-off.
        least = 1e-2 * settlement_scale(case)
        final = {
            name: float(x[-1] * (abs(x[-1]) > least)) for name, x in steps.items() if x.ndim < 2
        }
        places = [(rings[x.region] if x.region else x.r or 0.0, x.z) for x in case.points]
        return Result(
            case=case,
            error=np.inf,
            settlement_soil=curves["settlement_soil"],
            final_soil=final["settlement_soil"],
            settlement_column=curves.get("settlement_column"),
            final_column=final.get("settlement_column"),
            u_soil=curves["u_soil"],
            u_column=curves.get("u_column"),
            layer_settlement=curves["layer_settlement"],
            stress_ratio=self._stress_ratio(case) if cell.a else None,
            at_points=self._at_points(case, places) if places else {},
        )

    def in_time(self, case: Case, values: Array) -> Array:
        """From the steps to the output times, by a monotone cubic within each stage."""
        found, first = np.empty((len(case.times), *values.shape[1:])), 0
        for stage in self.steps.stages:
            first += stage.sudden
            if (later := case.times >= stage.start).any():
                own = values[first : first + stage.steps + 1]
                with np.errstate(over="ignore"):  # of 1/slope, where a curve has died away
                    curve = PchipInterpolator(np.arange(len(own)), own)
                found[later] = curve(stage.position(case.times[later]))
            first += stage.steps
        return found

    def _at_points(self, case: Case, places: list[tuple[Span, float]]) -> dict[str, Array]:
        u, settlement, outward, stress = (
            self.in_time(case, np.column_stack([self.fields.at(name, *x) for x in places]))
            for name in ("u", "settlement", "outward", "stress")
        )
        return {
            "u_kPa": u,
            "settlement_m": settlement,
            "total_stress_kPa": stress + u,
            "radial_displacement_m": outward,
        }

    def _stress_ratio(self, case: Case) -> Array:
        """NaN where there is no load, or the soil carries none of it."""
        cell, load = case.ground, case.history.after(case.times)
        at, treated = self.fields.at, (0.0, cell.length)
        column, soil = (
            self.in_time(case, at("stress", r, treated) + at("u", r, treated))
            for r in ((0.0, cell.a), (cell.a, cell.b))
        )
        shared = (np.abs(load) > 1e-9 * case.history.peak) & (load * soil > 0)
        return np.divide(column, soil, out=np.full(len(load), np.nan), where=shared)

    def soil_strains(self) -> dict[str, float]:
        """The soil's greatest volume strain in each row of elements, for the model's warnings."""
        case, depths = self.fields.mesh.ground.case, self.fields.mesh.depths
        cell, middles, sizes = case.ground, (depths[1:] + depths[:-1]) / 2, np.diff(depths)
        rows = [((cell.a * (z[0] < cell.length), cell.b), z) for z in pairwise(depths)]
        peak = np.array([self.fields.at("strain", *row).max() for row in rows])
        return strain_facts(case, middles, sizes, peak)
