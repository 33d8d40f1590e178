"""The hand methods that a checker asks for, applied to a case's layers under its peak load.

Priebe (1995)                a treated layer settles as untreated ground does, over n2
Equilibrium (Aboshi)         the soil carries q/(1 + (n − 1) A), and the column n times that
Hughes and Withers (1974)    a column bulges at Kp (σr0 + 4 su), with Kp = tan²(45° + φc/2)

The equilibrium method is FHWA GEC 13's equation 5-12. The bulging formula is second-hand.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.inputs.ground import Layer, Medium
from cellmodel.inputs.insitu import secant_modulus
from cellmodel.inputs.profile import Column
from cellmodel.inputs.signals import Array, share
from cellmodel.physics.priebe import ASSUMED_FRICTION_ANGLE, Priebe, priebe

if TYPE_CHECKING:
    import pandas as pd

USUAL_STRESS_RATIOS = (2.0, 5.0)  # tried where the case gives none
_X, _W = np.polynomial.legendre.leggauss(32)


@dataclass(frozen=True)
class Bulging:
    """The check in one layer. Stresses are in kPa."""

    layer: Layer
    depth: float  # m, of the bulge
    su: float
    lateral_stress: float  # σr0, effective
    capacity: float
    column_stress: float

    @property
    def factor_of_safety(self) -> float:
        return self.capacity / self.column_stress if self.column_stress > 0 else math.inf


@dataclass(frozen=True, eq=False)
class HandMethods:
    """The hand methods for a case with round columns. Settlements are in m, with no creep."""

    case: Case
    column: Column

    @property
    def friction_angle(self) -> float:
        return self.column.friction_angle or ASSUMED_FRICTION_ANGLE

    @property
    def treated(self) -> list[Layer]:
        return [layer for layer in self.case.ground.layers if layer.column]

    @property
    def stress_ratios(self) -> tuple[float, ...]:
        """n of the equilibrium method: the case's last, or else the ends of the usual range."""
        given = self.case.load.stress_ratio
        if given is None:
            return USUAL_STRESS_RATIOS
        return (float(given[-1][1] if isinstance(given, tuple) else given),)

    @cached_property
    def priebe(self) -> dict[Layer, Priebe]:
        """At the middle of each treated layer."""
        case, A = self.case, self.case.ground.area_ratio
        load = case.history.peak + case.suction.peak
        return {
            layer: priebe(
                A,
                self.friction_angle,
                layer.zones[0].M / layer.soil.M,
                load,
                self._overburden((layer.top + layer.bottom) / 2),
            )
            for layer in self.treated
        }

    @property
    def untreated_settlement(self) -> float:
        return sum(compression(self.case, layer) for layer in self.case.ground.layers)

    def priebe_settlement(self, factor: str = "n2") -> float:
        """By `n0`, `n1` or `n2`. Ground below a floating column's tip is not improved."""
        return sum(
            compression(self.case, x) / (getattr(self.priebe[x], factor) if x.column else 1)
            for x in self.case.ground.layers
        )

    def equilibrium_settlement(self, stress_ratio: float) -> float:
        """That of the soil under its share of the load, and under all of it below the tip."""
        ground = self.case.ground
        on_soil = share(stress_ratio, ground.area_ratio, "soil")
        return sum(compression(self.case, x, on_soil if x.column else 1) for x in ground.layers)

    @cached_property
    def bulging(self) -> list[Bulging]:
        """For each treated layer with `su`: one diameter below its top, or at its middle if nearer.

        σr0 is K0 σ0, effective, which is the safer reading of the sources. An encasement of
        strength T adds T/a to it, and a cohesion c adds 2c √Kp to the capacity.
        """
        case, ground, sleeve = self.case, self.case.ground, self.column.encasement
        Kp = math.tan(math.radians(45 + self.friction_angle / 2)) ** 2
        hoop = (sleeve.strength or 0.0) / ground.a if sleeve else 0.0
        own = Kp * hoop + 2 * (self.column.cohesion or 0.0) * math.sqrt(Kp)
        on_column = case.history.peak * share(max(self.stress_ratios), ground.area_ratio, "column")
        checks = []
        for layer in self.treated:
            if su := min(case.soil[layer.index].ends("su")):
                z = layer.top + min(2 * ground.a, layer.thickness / 2)
                lateral = (case.soil[layer.index].K0 or 1.0) * self._overburden(z)
                stress = on_column * float(case.load.influence(z, ground.H))
                capacity = Kp * (lateral + 4 * su) + own
                checks.append(Bulging(layer, z, float(su), lateral, capacity, stress))
        return checks

    def strengths(self, layer: Layer) -> dict[str, tuple[float, float]]:
        """Priebe's composite φ and c, `drained` and `undrained`, where the soil's are given."""
        soil, factors, found = self.case.soil[layer.index], self.priebe[layer], {}
        if soil.friction_angle:
            found["drained"] = factors.strength(soil.friction_angle, soil.cohesion or 0.0)
        if soil.su:
            found["undrained"] = factors.strength(0.0, soil.at("su", 0.5))
        return found

    @property
    def weightless(self) -> list[Layer]:
        """The treated layers whose overburden is unknown, and so is taken as zero."""
        return [x for x in self.treated if math.isnan(self.case.initial_stress(x.bottom))]

    def _overburden(self, z: float) -> float:
        return float(np.nan_to_num(self.case.initial_stress(z)))

    def priebe_rows(self) -> list[dict[str, Any]]:
        rows = []
        for layer, factors in self.priebe.items():
            strengths, unknown = self.strengths(layer), (math.nan, math.nan)
            drained, undrained = (strengths.get(key, unknown) for key in ("drained", "undrained"))
            untreated = compression(self.case, layer)
            rows.append(
                self._place(layer)
                | {
                    "n0": factors.n0,
                    "n1": factors.n1,
                    "n2": factors.n2,
                    "modulus_ratio": layer.zones[0].M / layer.soil.M,
                    "reduced_area_ratio": factors.reduced_area_ratio,
                    "column_stress_kPa": factors.column_stress,
                    "depth_factor": factors.depth_factor,
                    "depth_factor_limit": factors.depth_factor_limit,
                    "n2_limit": factors.n2_limit,
                    "load_share": factors.load_share,
                    "friction_angle_deg": drained[0],
                    "cohesion_kPa": drained[1],
                    "undrained_friction_angle_deg": undrained[0],
                    "undrained_cohesion_kPa": undrained[1],
                    "untreated_settlement_m": untreated,
                    "settlement_m": untreated / factors.n2,
                }
            )
        return rows

    def bulging_rows(self) -> list[dict[str, Any]]:
        return [
            self._place(check.layer)
            | {
                "depth_m": check.depth,
                "su_kPa": check.su,
                "lateral_stress_kPa": check.lateral_stress,
                "capacity_kPa": check.capacity,
                "column_stress_kPa": check.column_stress,
                "factor_of_safety": check.factor_of_safety,
            }
            for check in self.bulging
        ]

    def _place(self, layer: Layer) -> dict[str, Any]:
        name = self.case.soil[layer.index].name or f"soil[{layer.index + 1}]"
        return {"layer": name, "top_m": layer.top, "bottom_m": layer.bottom}


def cemented(column: Medium) -> bool:
    """Whether a column is stiffer (500 MPa) or tighter (1e-7 m/s) than stone, even with fines."""
    return column.M > 5e5 or max(column.kh, column.kv) < 1e-7


def compression(case: Case, layer: Layer, carried: float = 1.0) -> float:
    """How far a layer's soil settles under this share of the peak load and suction, in m."""

    def rise(z: Array) -> Array:
        loaded = case.history.peak * case.load.influence(z, case.ground.H)
        return carried * (loaded + case.suction.peak)

    M, law = layer.soil.M, case.clays[layer.index]
    if law:
        M = secant_modulus(law, layer.top, layer.bottom, case.initial_stress, rise)
    return float(_W @ rise(layer.top + layer.thickness * (1 + _X) / 2)) * layer.thickness / (2 * M)


def hand_methods(case: Case) -> HandMethods | None:
    """None unless the case has round columns."""
    return HandMethods(case, case.column) if case.column and case.ground.axisymmetric else None


def priebe_factors(case: Case | str | PathLike[str]) -> "pd.DataFrame":
    """Priebe's (1995) factors under the peak load, with a row for each treated layer.

    `n0` is the basic factor, `n1` allows for the column's compressibility, and `n2` for the
    overburden, within `depth_factor_limit` and `n2_limit`. The composite strength is drained where
    the layer has a `friction_angle`, and undrained where it has `su`. A floating column's last row
    ends at its tip. With no `column.friction_angle`, 40° is assumed; with no unit weights, the
    overburden is zero. `frame.attrs["friction_angle_deg"]` is the angle used.
    """
    import pandas as pd

    hand = _required(load_case(case))
    frame = pd.DataFrame(hand.priebe_rows())
    frame.attrs["friction_angle_deg"] = hand.friction_angle
    return frame


def bulging_capacity(case: Case | str | PathLike[str]) -> "pd.DataFrame":
    """Hughes and Withers's (1974) capacity and factor of safety, for each treated layer with `su`.

    The column's stress is the equilibrium method's, for `load.stress_ratio` or else a ratio of 5.
    """
    import pandas as pd

    hand = _required(case := load_case(case))
    if not hand.bulging:
        cause = "is missing; the bulging capacity needs it in a layer that the column reaches"
        raise Unsupported(cause, "soil.su", case.source)
    return pd.DataFrame(hand.bulging_rows())


def _required(case: Case) -> HandMethods:
    if hand := hand_methods(case):
        return hand
    if case.column:
        raise Unsupported("the hand methods are for round columns", "cell.geometry", case.source)
    raise Unsupported("is missing; the hand methods need a column", "column", case.source)
