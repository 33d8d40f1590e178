"""Sections through the cell: isochrones, contours, and profiles across the surface."""

from dataclasses import dataclass

import numpy as np

from cellmodel.inputs.ground import Ground
from cellmodel.inputs.signals import Array
from cellmodel.results.result import Result
from cellmodel.results.sampling import Field
from cellmodel.wording import amount
from stonecol_io.reports.figures import Contours, Curves, Figure, Series
from stonecol_io.reports.tables import distinct_days

RADIUS, DEPTH, PRESSURE = "Radius, r (m)", "Depth, z (m)", "Excess pore pressure (kPa)"
_DRAWING_TOLERANCE = 3e-3  # about the width of a line


@dataclass(frozen=True, eq=False)
class Snapshots:
    """A result on a grid, as (time, depth, radius)."""

    result: Result
    times: Array
    r: Array
    z: Array
    field: Field

    @property
    def labels(self) -> list[str]:
        return [f"{day} d" for day in distinct_days(self.times)]

    @property
    def credit(self) -> str:
        return f"By {self.result.method}, with an error estimate of {self.field.error:.0e}."


def times_at_shares(result: Result, *shares: float) -> Array:
    """The output times at which the soil first reaches these shares of its largest settlement."""
    reached = np.maximum.accumulate(np.abs(result.settlement_soil))
    return result.times[np.unique(np.searchsorted(reached, reached[-1] * np.array(shares)))]


def snapshots(result: Result) -> Snapshots:
    """The cell at up to five output times, spread over its settlement."""
    ground = result.case.ground
    times = times_at_shares(result, 0.05, 0.2, 0.45, 0.7, 0.92)
    z = _depths(ground)
    r = ground.a + (ground.b - ground.a) * np.linspace(0, 1, 25) ** 2
    r = np.union1d(r, np.linspace(0, ground.a * (1 - 1e-6), 9))
    tolerance = max(result.tolerance, _DRAWING_TOLERANCE)
    return Snapshots(result, times, r, z, result.sample(r, z[:, None], times, tolerance))


def _depths(ground: Ground) -> Array:
    """Crowded toward the faces of each layer, where the pressure bends most."""
    if len(ground.layers) > 12:
        return np.linspace(0, ground.H, 81)
    depths = [np.array([ground.H])]
    for layer in ground.layers:
        steps = max(2, round((32 if ground.uniform else 64) * layer.thickness / ground.H))
        wave = (1 - np.cos(np.linspace(0, np.pi, steps, endpoint=False))) / 2
        depths.append(layer.top + layer.thickness * wave)
    return np.sort(np.concatenate(depths))


def section_figures(result: Result) -> list[Figure]:
    cell = snapshots(result)
    if not {"u_kPa", "settlement_m", "total_stress_kPa"} <= set(cell.field.values):
        return []
    if not result.case.column or result.settlement_column is None:
        return [_isochrones(cell, across=False)]
    return [_isochrones(cell, across=True), _contours(cell), _profiles(cell)]


def _isochrones(cell: Snapshots, across: bool) -> Figure:
    ground, u = cell.result.case.ground, cell.field.pore_pressure
    i = int(np.abs(cell.r - (ground.a + ground.b) / 2).argmin())
    j = int(np.abs(cell.z - (ground.length or ground.H) / 2).argmin())
    down = [Series(label, u[k, :, i], cell.z) for k, label in enumerate(cell.labels)]
    title = f"In the soil at r = {amount(cell.r[i], 'length')}" if across else ""
    panels = [Curves(PRESSURE, DEPTH, down, title, down=True)]
    if across:
        radial = [Series(label, cell.r, u[k, j]) for k, label in enumerate(cell.labels)]
        wall = [(ground.a, "column wall")]
        title = f"At z = {amount(cell.z[j], 'length')}"
        panels.append(Curves(RADIUS, PRESSURE, radial, title, xmarks=wall))
    return Figure("isochrones", f"Isochrones of excess pore pressure. {cell.credit}", panels)


def _contours(cell: Snapshots) -> Figure:
    u, wall = cell.field.pore_pressure, [(cell.result.case.ground.a, "")]
    chosen = sorted({min(1, len(u) - 1), len(u) // 2, max(len(u) - 2, 0)})
    low, high = float(np.nanmin(u[chosen])), float(np.nanmax(u[chosen]))
    # Noise within the error estimate must not open a band of suction on the colour scale.
    noise = cell.field.error * cell.result.case.history.peak
    limits = (0.0 if low > -noise else low, high)
    panels = [
        Contours(RADIUS, DEPTH, cell.r, cell.z, u[k], "kPa", cell.labels[k], limits, xmarks=wall)
        for k in chosen
    ]
    caption = f"Excess pore pressure in the r–z plane; the column wall is dashed. {cell.credit}"
    return Figure("contours", caption, panels, across=3)


def _profiles(cell: Snapshots) -> Figure:
    ground = cell.result.case.ground
    wall, load, gap = [(ground.a, "column wall")], cell.field.total_stress, ""
    if "radial_displacement_m" in cell.field.values:  # an elastic continuum
        corner = np.abs(cell.r - ground.a) < 0.1 * min(ground.a, ground.b - ground.a)
        load = np.where(corner, np.nan, load)
        gap = " The stress at the top of the wall is left out: it is unbounded there."

    def across(values: Array) -> list[Series]:
        return [Series(label, cell.r, values[k, 0]) for k, label in enumerate(cell.labels)]

    stress, settlement = across(load), across(1000 * cell.field.settlement)
    lowest = min(0.0, 1.05 * float(np.nanmin(load[:, 0])))
    limits = lowest, 1.1 * max(float(np.nanmax(load[:, 0])), 0.01 * cell.result.case.history.peak)
    panels = [
        Curves(RADIUS, "Total vertical stress (kPa)", stress, "Load", xmarks=wall, ylim=limits),
        Curves(RADIUS, "Settlement (mm)", settlement, "Settlement", down=True, xmarks=wall),
    ]
    caption = f"Load and settlement profiles across the surface of the cell.{gap} {cell.credit}"
    return Figure("profiles", caption, panels)
