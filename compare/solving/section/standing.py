"""The section as it stands at one time, with the strength that it has then: a slope to search."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import make_interp_spline

from cellmodel.inputs.ground import Layer
from cellmodel.inputs.signals import Array
from cellmodel.physics import strength
from cellmodel.physics.priebe import ASSUMED_FRICTION_ANGLE
from cellmodel.physics.section import both_sides, summed
from compare.solving.section.cells import Cells, State
from numerical.slopes.slope import Band, Slope, slope

ENTERS = 0.05  # of the fill's thickness: how far into the ground a slip must reach to count
BOND = 2 / 3  # a sheet's grip, over the strength of what lies against it
_WALLS = 30  # to each side of the centreline
_SINES = np.linspace(-1, 1, 21)


@dataclass(frozen=True, eq=False)
class Standing:
    """`state` is by station and depth. With `drained`, every layer has c′ and φ′."""

    cells: Cells
    time: float
    state: State
    drained: bool = False
    usual_ratio: float = strength.USUAL_RATIO  # su/σ0 of a layer that gives no strength
    factor: float | None = None  # once known: it sets the fill's crack, and its thrust on a sheet

    @property
    def thickness(self) -> float:
        return float(self.cells.case.thickness.after(self.time))

    @cached_property
    def x(self) -> Array:
        """The stations and two places between each pair, since strength is not linear in stress."""
        at = [p.x * (1 - 1e-9) if p.treated else p.x for p in self.cells.stations]
        return np.interp(np.arange(3 * len(at) - 2) / 3, np.arange(len(at)), at)

    @cached_property
    def layers(self) -> list[tuple[Layer, Array, State]]:
        """Each layer, its depths, and its state by `x` and depth."""
        cells, shares = self.cells, self.cells.shares(self.x)
        parts = zip(*(cells.by_layer(shares @ values) for values in self.state), strict=True)
        found = []
        for layer, z, part in zip(cells.case.ground.layers, cells.levels, parts, strict=True):
            state = State(*part)
            # A drained face is consolidated at once, but stands for no thickness.
            for rise in (state.soil, state.column):
                rise[:, [0, -1]] = np.minimum(rise[:, [0, -1]], rise[:, [1, -2]])
            for u in (state.pore_pressure, state.column_pressure):
                u[:, [0, -1]] = np.maximum(u[:, [0, -1]], u[:, [1, -2]])
            found.append((layer, z, state))
        return found

    def gain(self) -> Array:
        """In the soil's su since loading, by `x` and `cells.depths`."""
        case = self.cells.case
        return np.hstack([
            strength.undrained(case, layer.index, z, state.soil)
            - strength.undrained(case, layer.index, z, np.zeros_like(z))
            for layer, z, state in self.layers
        ])  # fmt: skip

    @cached_property
    def slope(self) -> Slope:
        """For the methods of slices, with the columns' strength spread over the treated ground."""
        treated = self.cells.geometry.treated * bool(self.cells.case.column)
        bands = [self._band(*each, bool(treated)) for each in self.layers[::-1]]
        edges = [-treated, treated] if treated else []
        return self._slope(bands, self.x, edges, self._sheet(self.factor))

    @cached_property
    def walled(self) -> Slope:
        """For a continuum, with the columns as walls of their own c′, φ′ and pore pressure."""
        case, faces = self.cells.case, wall_faces(self.cells)
        x = np.union1d(self.x, np.outer(faces, [1 - 1e-9, 1 + 1e-9]))
        walls, bands = np.searchsorted(faces, x) % 2 == 1, []
        for layer, z, state in self.layers[::-1]:
            band = self._band(layer, z, state, False)
            u = case.initial_stress.pore_pressure(z) + state.column_pressure
            given = (*band[2:4], band.pore_pressure, (u - case.in_situ.surface_pressure)[:, ::-1])
            c, angle, u, in_walls = (make_interp_spline(self.x, each, 1)(x) for each in given)
            if case.column and layer.column:
                c[walls], u[walls] = case.column.cohesion or 0.0, in_walls[walls]
                angle[walls] = case.column.friction_angle or ASSUMED_FRICTION_ANGLE
            bands.append(band._replace(cohesion=c, friction_angle=angle, pore_pressure=u))
        return self._slope(bands, x, list(faces), self._sheet(None))

    def _slope(self, bands: list[Band], stations: Array, edges: list[float], sheet: Array) -> Slope:
        """Water on the ground is taken off all pressures alike, which leaves the fill buoyant."""
        case, shape, thickness = self.cells.case, self.cells.geometry, self.thickness
        surface, pressure = shape.surface(thickness), shape.on_surface(self.time)
        if case.section.traffic and thickness:
            pressure = summed(pressure, shape.on_crest(thickness, case.section.traffic))
        return slope(
            both_sides(surface),
            [*bands, *self.fill],
            stations=stations,
            edges=edges,
            pressure=both_sides(pressure),
            sheet=sheet,
            entry=both_sides(self.uncracked(surface)),
            ceiling=-min(ENTERS * (thickness or case.thickness.peak), case.soil[0].thickness),
        )

    @property
    def fill(self) -> list[Band]:
        case, top = self.cells.case, self.thickness
        if not (self.cells.geometry.sloped and top):
            return []
        fill, pond = case.load.material, min(float(case.water.pond.after(self.time)), top)
        buoyant = max(fill.unit_weight - case.ground.gamma_w, 0.0)
        parts = (0.0, pond, buoyant), (pond, top, fill.unit_weight)
        return [
            Band([low, high], weight, fill.cohesion, fill.friction_angle)
            for low, high, weight in parts
            if high > low
        ]

    @property
    def crack(self) -> float:
        """The depth of the dry tension crack in cohesive fill, by Rankine: 2c/γ tan(45° + φ/2)."""
        fill = self.cells.case.load.material
        depth = 2 * fill.cohesion / (self.factor or 1) * self._root_passive / fill.unit_weight
        return min(depth, self.thickness)

    @property
    def _root_passive(self) -> float:
        """Of the fill, with its strength divided by the factor."""
        friction = math.tan(math.radians(self.cells.case.load.material.friction_angle))
        return math.exp(math.asinh(friction / (self.factor or 1)))

    def uncracked(self, surface: Array) -> Array:
        """The line of the crack's foot."""
        x, y = surface[0], surface[1] - self.crack
        if self.crack:
            x = np.union1d(x, np.interp(0.0, y[::-1], x[::-1]))
        return np.array([x, np.interp(x, surface[0], y).clip(0)])

    def _band(self, layer: Layer, z: Array, state: State, columns: bool) -> Band:
        case, column = self.cells.case, self.cells.case.column
        soil, A, initial = case.soil[layer.index], case.ground.area_ratio, case.initial_stress(z)
        treated = self.x < self.cells.geometry.treated * bool(columns and layer.column)
        stone = (column and column.friction_angle) or ASSUMED_FRICTION_ANGLE
        friction_of = strength.long_term_angle if self.drained else strength.drained_angle
        angle = friction_of(case, layer.index)
        shape = (len(self.x), len(z), len(_SINES) if treated.any() else 1)
        cohesion, friction, u = np.zeros(shape), np.zeros(shape), np.zeros(shape[:2])
        if angle:
            cohesion[:], friction[:] = soil.cohesion or 0.0, angle
            if treated.any():
                own, added = np.tan(np.radians([[angle], [stone]]))
                cohesion[treated] *= 1 - A
                together = strength.with_columns(own, added, A, _SINES)
                friction[treated] = np.degrees(np.arctan(together))
            # A pressure on all the ground drives nothing, and adds to the effective stress.
            u = (case.initial_stress.pore_pressure(z) + state.pore_pressure).clip(0)
            u -= case.in_situ.surface_pressure
        else:
            su = strength.undrained(case, layer.index, z, state.soil)
            if not (soil.su or soil.strength_ratio):
                su *= self.usual_ratio / strength.USUAL_RATIO
            cohesion[:] = su[..., None]
            if column and treated.any():
                own = initial + state.column
                beside = initial + state.soil + state.pore_pressure - state.column_pressure
                down, sideways = strength.in_stone(
                    stone, column.cohesion or 0.0, A, su, own, A * own + (1 - A) * beside
                )
                by_sense = np.stack([sideways, np.minimum(down, sideways), down], axis=-1)[treated]
                within = by_sense[..., 1 + np.sign(_SINES.round(9)).astype(int)]
                cohesion[treated] = strength.with_columns(su[treated, :, None], within, A, _SINES)
        weight = soil.unit_weight or (soil.effective_unit_weight or 0.0) + case.ground.gamma_w
        return Band(-z[::-1], weight, cohesion[:, ::-1], friction[:, ::-1], u[:, ::-1])

    def _sheet(self, factor: float | None) -> Array:
        """Its force where it is cut: its strength, or its grip as far as the nearer toe.

        A sheet can do no more than take the fill's thrust and hold back the top of the ground,
        which then slides out from under it (Jewell 1988). With a `factor`, that is a limit too.
        """
        case, shape = self.cells.case, self.cells.geometry
        sheet, x = case.section.reinforcement, np.linspace(0.0, shape.toe, 25)
        if not (sheet and self.fill):
            return np.array([[0.0, 0.0], [shape.toe, 0.0]])
        height, stress = np.interp(x, *shape.surface(self.thickness)), np.zeros_like(x)
        for band in self.fill:
            stress += band.unit_weight * (height - band.levels[0]).clip(0, np.ptp(band.levels))
        top = self._band(*self.layers[0], False)
        c, angle = (np.interp(x, self.x, np.asarray(each)[:, -1, 0]) for each in top[2:4])
        above = stress * math.tan(math.radians(case.load.material.friction_angle))
        below = np.minimum(above, c + stress * np.tan(np.radians(angle)))
        upper, lower = -cumulative_trapezoid([above[::-1], below[::-1]], x[::-1], initial=0)[
            :, ::-1
        ]
        force = np.minimum(BOND * (upper + lower), sheet.strength)
        if factor:
            pressing = (height - self.crack).clip(0) / self._root_passive
            thrust = case.load.material.unit_weight * pressing**2 / 2
            force = np.minimum(force, factor * thrust + BOND * lower)
        return both_sides(np.array([x, force]))


def wall_faces(cells: Cells) -> Array:
    """In pairs: a wall of the columns' area ratio for each of their rows, out from the centreline.

    Beyond the outermost few, and far behind the crest's edge, the walls stand for several rows.
    """
    ground, treated = cells.given.ground, cells.geometry.treated
    if not (cells.given.column and treated):
        return np.zeros(0)
    spacing = ground.b * (math.sqrt(math.pi) if ground.axisymmetric else 2)
    rows = max(round(2 * treated / spacing), 1)
    bounds = treated * (1 - 2 * np.arange(rows // 2 + 1) / rows)
    if (count := len(bounds) - 1) > _WALLS:
        even = np.arange(_WALLS + 1)
        bounds = bounds[(even + (count - _WALLS) * (even / _WALLS) ** 4).round().astype(int)]
    bounds = np.append(bounds, -bounds[-1:]) if rows % 2 else bounds  # a row on the centreline
    middles, halves = (bounds[1:] + bounds[:-1]) / 2, -ground.area_ratio * np.diff(bounds) / 2
    return np.sort(np.append(middles - halves, middles + halves))


def standing(cells: Cells, times: Array) -> list[Standing]:
    """Just after each time."""
    distinct, order = np.unique(times, return_inverse=True)
    states = cells.across(distinct)
    return [
        Standing(cells, float(distinct[i]), State(*(each[:, i] for each in states))) for i in order
    ]


def unconsolidated(cells: Cells, time: float) -> Standing:
    """As if no water had left the ground, which takes no cell to find."""
    shape, none = cells.geometry, np.zeros((len(cells.stations), len(cells.depths)))
    pressure = shape.pressure(time)
    stress = np.array([shape.stress(pressure, at.x, cells.depths) for at in cells.stations])
    closed = [not cells.case.soil[layer.index].drained for layer in cells.case.ground.layers]
    u = stress * np.repeat(closed, [len(z) for z in cells.levels])
    return Standing(cells, time, State(stress, none, u, none, u, none))


def fully_drained(cells: Cells, time: float) -> Standing:
    """With no excess pressure but that of the water's own changes."""
    water, none = cells.case.water, np.zeros((len(cells.stations), len(cells.depths)))
    ends = [float(water.top.after(time)), float(water.base.after(time))]
    u = none + np.interp(cells.depths, [0.0, water.aquifer], ends)
    return Standing(cells, time, State(none, none, u, none, u, none), drained=True)
