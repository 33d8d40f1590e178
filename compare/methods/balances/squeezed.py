"""The drained strain of a treated layer on first loading, with no creep.

The stress σ that drives the soil's law is raised in small steps. In each, the column bulges by e
until the radial stresses at its wall balance:

    σr of the column = K0 σ0 + K Δσ* + (1 + 1/A) τ + min(J e, T)/a

σ* is σ, or with a cap σ/(1 + c τ²/σ²) + 2τ, taken along its tangent at the expected e. Both
sides are then made of straight lines in e, so no iteration is needed. The strain is read off where
the vertical stresses, A Δσz + (1 − A)(Δσ* − 2τ), reach the load.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from cellmodel.inputs.signals import Array
from compare.methods.balances import clay
from compare.methods.balances.balance import NotWorked
from compare.methods.balances.cell import HandCell, Slice

Line = tuple[Array, Array | float]  # a value with no further bulge, and its fall per unit of bulge


def squeezed_strain(cell: HandCell, part: Slice, z: Array, load: Array, steps: int) -> Array:
    """εz at the depths z under the rises in mean vertical stress `load`, in about `steps` steps."""
    A, law = cell.A, clay.indices(cell.case, part.layer, z)
    squeeze, K = A / (1 - A), part.soil.nu / (1 - part.soil.nu)  # C = squeeze × e
    soil, cap = cell.case.soil[part.layer], 0.0
    if law and cell.case.elastoplastic.capped:
        sine = math.sin(math.radians(soil.friction_angle or 0))
        K, cap = 1 - sine if soil.nu is None else K, (3 + 1 / A) / sine
    initial = np.nan_to_num(clay.in_place(cell.case, z), nan=1.0)  # elastic ground needs none
    at_rest = initial * (soil.K0 or 1)
    stone = _Stone(cell, part, initial, at_rest)
    rise, volume, denser, bulge, rate, tau, carried, strain, found = np.zeros((9, len(z)))
    step, passed = 1e-6 * load, np.zeros(len(z), dtype=bool)
    for _ in range(4 * steps):
        if law:
            stress = initial + rise + step
            more = law.strain(initial, stress, stress) - volume
            elastic = law.RR * np.log10(stress / (initial + rise))
            relaxed = (more - elastic) * clay.LN10 / law.RR  # Δεp/κ
            # dτ = 2G dC − τ dεp/κ, with G growing through the step as σ* does
            fading = exprel(-relaxed - np.log(stress / (initial + rise)))
            gain = (1 - K) * stress * clay.LN10 / law.RR * squeeze * fading
            tau = tau * np.exp(-relaxed)
        else:
            more, gain = step / part.soil.M, (1 - K) * part.soil.M * squeeze
        rise, volume = rise + step, volume + more
        star, by_bulge, extra, swelling = rise, 0.0 * rise, 0.0 * rise, 0.0 * rise
        if law and cap:
            expected = rate * more
            ratio = (tau + gain * expected) / stress
            share = 1 / (1 + cap * ratio**2) + 2 * ratio  # σ*/σ
            by_bulge = gain * (2 - 2 * cap * ratio * (share - 2 * ratio) ** 2)
            star = stress * share - initial - by_bulge * expected
            kappa = law.RR / clay.LN10
            swelling = kappa * by_bulge / (stress * np.maximum(share, 1))
            extra = kappa * np.where(share > 1, np.log(share), share - 1) - swelling * expected
        wall = (at_rest + K * star + (1 + 1 / A) * tau, -(1 + 1 / A) * gain - K * by_bulge)
        out = stone.load((more + extra - denser, 2 * squeeze - swelling), wall, bulge)
        bulge, tau, denser, rate = bulge + out, tau + gain * out, extra + swelling * out, out / more

        now = A * (stone.vertical - initial) + (1 - A) * (star + by_bulge * out - 2 * tau)
        reached = volume + denser - 2 * squeeze * bulge
        slope = np.where(passed, 1.0, (now - carried) / step)
        if not (slope > 0).all():
            break
        between = strain + (reached - strain) * (load - carried) / (now - carried)
        found = np.where(passed, found, between)
        carried, strain, passed = now, reached, passed | (now >= load)
        if passed.all():
            return np.asarray(found)
        # Steps are even in the root of the load, and tiny where it has been passed.
        ahead = load * (np.sqrt(carried / load) + 1 / steps) ** 2 - carried
        step = np.where(passed, 1e-6 * load, ahead) / slope
    raise NotWorked("the cell does not stiffen steadily under its load")


@dataclass
class _Stone:
    """The column's effective stresses. It is elastic up to σz = Nφ σr + 2c √Nφ."""

    cell: HandCell
    part: Slice
    vertical: Array
    radial: Array

    def load(self, down: Line, wall: Line, bulge: Array) -> Array:
        """Follows a step in the vertical strain, and returns the further bulge."""
        column, (volume, shorter) = self.cell.case.column, down
        assert column
        M, nu = self.part.core.M, self.part.core.nu
        lame = M * nu / (1 - nu)
        # The column's strains are εz = volume − shorter × e and εr = −e.
        lines: list[Line] = [(self.radial + lame * volume, lame * shorter + lame + M)]
        if column.yield_angle:
            friction, flow = _passive(column.yield_angle), _passive(column.dilation_angle or 0)
            cohesion = 2 * (column.cohesion or 0) * math.sqrt(friction)
            # Plastic flow adds nothing to εz + 2 εr/Nψ, so Hooke's law gives σr on the yield line.
            E = M - 2 * nu * lame
            by_z, by_r = (1 - 2 * nu / flow) / E, 2 * ((1 - nu) / flow - nu) / E
            soft = friction * by_z + by_r
            start = by_z * (self.vertical - cohesion) + by_r * self.radial
            lines.append(((start + volume) / soft, (shorter + 2 / flow) / soft))
        out = np.zeros_like(volume)
        if self.cell.case.elastoplastic.bulging:
            out = np.max([self._meeting(line, wall, bulge) for line in lines], axis=0)
        radial = [value - fall * out for value, fall in lines]
        self.vertical = self.vertical + M * (volume - shorter * out) - 2 * lame * out
        self.radial = np.max(radial, axis=0)
        if column.yield_angle:
            yields = radial[1] > radial[0]
            self.vertical = np.where(yields, friction * self.radial + cohesion, self.vertical)
            if (self.radial > (friction * self.vertical + cohesion) * (1 + 1e-9)).any():
                raise NotWorked("the soil squeezes the column until it yields in extension")
        return out

    def _meeting(self, stone: Line, wall: Line, bulge: Array) -> Array:
        """The further bulge at which the column's radial stress is the wall's and the sleeve's."""
        excess, fall = stone[0] - wall[0], stone[1] - wall[1]
        sleeve = self.cell.case.column and self.cell.case.column.encasement
        if not sleeve:
            return excess / fall
        J, T = sleeve.stiffness / self.cell.a, (sleeve.strength or math.inf) / self.cell.a
        taut = np.maximum((excess - J * bulge) / (fall + J), (excess - T) / fall)
        return np.asarray(np.minimum(taut, excess / fall))


def _passive(degrees: float) -> float:
    return math.tan(math.radians(45 + degrees / 2)) ** 2
