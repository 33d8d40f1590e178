"""The `[load]` table of a case."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainValidator, TypeAdapter, field_validator
from pydantic import model_validator as validates

from cellmodel.inputs.signals import Array, History
from cellmodel.inputs.table import (
    PAIR,
    TIMED,
    Angle,
    CaseTable,
    Duration,
    Instant,
    KeyProblem,
    Length,
    Modulus,
    NotNegative,
    Poisson,
    Position,
    Pressure,
    Stress,
    Switch,
    UnitWeight,
    bounded,
    in_order,
)
from cellmodel.inputs.units import Quantity

ATMOSPHERE = 101.325  # kPa


@dataclass(frozen=True)
class StressShape:
    """Multiplies the vertical stress by `radial(r) * depth(z)`, r and z in metres. Python only."""

    radial: Callable[[Any], Any] | None = None
    depth: Callable[[Any], Any] | None = None


@dataclass(frozen=True)
class OffCentre(StressShape):
    """For a cell of a section: `depth(z)` is the share of the load there, in place of I(z)."""


def _shape(value: object) -> StressShape:
    if not isinstance(value, StressShape):
        raise ValueError("takes a stonecol.StressShape, so it can be given from Python only")
    if not all(callable(part) for part in (value.radial, value.depth) if part is not None):
        raise ValueError("its radial and depth must be functions")
    return value


class Cycle(CaseTable):
    """Adds amplitude × sin(2πt/period) from t = 0."""

    amplitude: Pressure
    period: Duration


class Arching(CaseTable):
    """The fill that arches onto the column, or the pressure that it leaves at the cell's edge."""

    height: Length | None = None
    unit_weight: UnitWeight | None = None
    Kp: Annotated[float, bounded(lambda x: x >= 1, "at least 1")] | None = None
    edge_pressure: Pressure | None = None

    @validates(mode="after")
    def _one_closure(self) -> Self:
        self.at_most_one("Kp", "edge_pressure")
        for key in ("height", "unit_weight", "Kp"):
            if self.edge_pressure is None and getattr(self, key) is None:
                raise KeyProblem(key, "is missing; give height, unit_weight, Kp, or edge_pressure")
        return self


_Heights = Annotated[tuple[Annotated[tuple[Instant, Position], PAIR], ...], TIMED]


class Fill(CaseTable):
    """The fill as a material, and either the thickness placed or the levels of its top.

    The thickness includes what has sunk. Levels are heights above the original ground.
    """

    unit_weight: UnitWeight
    history: _Heights | None = None
    levels: _Heights | None = None
    friction_angle: Angle = 32.0
    cohesion: Stress = 0.0
    E: Modulus = Quantity(20_000, "pressure", "20 MPa")
    nu: Poisson = 0.3

    @validates(mode="after")
    def _ordered(self) -> Self:
        self.at_most_one("history", "levels")
        if self.history is None and self.levels is None:
            raise KeyProblem("history", "is missing; give history or levels")
        in_order("history" if self.levels is None else "levels", self.pairs)
        return self

    @property
    def pairs(self) -> tuple[tuple[float, float], ...]:
        """(time, thickness). Levels stand for it until a model has found what they need."""
        return self.history or self.levels or ()


USUAL_FILL_WEIGHT = 20.0  # kN/m3, of what brings a bare pressure


class Vacuum(CaseTable):
    """Suction in the column or drain against time; under a membrane, at the surface too."""

    history: Annotated[tuple[Annotated[tuple[Instant, Pressure], PAIR], ...], TIMED]
    membrane: Switch = False

    @validates(mode="after")
    def _possible(self) -> Self:
        in_order("history", self.history)
        for i, (_, suction) in enumerate(self.history, 1):
            if suction < 0:
                raise KeyProblem(f"history[{i}]", "is negative; give suction as a positive value")
            if suction > ATMOSPHERE:
                cause = f"a suction of {suction:g} kPa is above an atmosphere, {ATMOSPHERE:.0f} kPa"
                raise KeyProblem(f"history[{i}]", cause)
        return self


class Embankment(CaseTable):
    """A long, symmetric embankment. The widths are whole, and are those of the thickest fill."""

    crest_width: Position
    base_width: Length

    @validates(mode="after")
    def _wider_below(self) -> Self:
        if self.crest_width > self.base_width:
            raise KeyProblem("crest_width", "is greater than base_width; are they swapped?")
        return self

    def influence(self, z: Array) -> Array:
        """Under the centreline, by Osterberg (1957)."""
        crest, base = self.crest_width / 2, self.base_width / 2
        if base - crest < 1e-6 * base:  # a strip
            return 2 / np.pi * (np.arctan2(base, z) + base * z / (base**2 + z**2))
        halves = base * np.arctan2(base, z) - crest * np.arctan2(crest, z)
        return np.asarray(2 / np.pi * halves / (base - crest))


class Footing(CaseTable):
    """A round, flexible footing or tank."""

    diameter: Length

    def influence(self, z: Array) -> Array:
        """Under the centre, by Boussinesq (1885)."""
        return np.asarray(1 - (z / np.hypot(z, self.diameter / 2)) ** 3)


@cache
def _ratio_reader(pairs: bool) -> TypeAdapter[Any]:
    changing = Annotated[tuple[Annotated[tuple[Instant, NotNegative], PAIR], ...], TIMED]
    return TypeAdapter(changing if pairs else NotNegative)


class Load(CaseTable):
    """The mean pressure on the cell against time, and how it is shared and spread.

    Pairs are joined by lines and then held; a repeated time is a jump. Before the first pair
    there is no load, and the stress ratio has its first value. A pressure stands on any fill.
    """

    pressure: Pressure | None = None
    history: Annotated[tuple[Annotated[tuple[Instant, Pressure], PAIR], ...], TIMED] | None = None
    cycle: Cycle | None = None
    base_ratio: NotNegative = 1.0
    stress_ratio: float | tuple[tuple[float, float], ...] | None = None
    arching: Arching | None = None
    shape: Annotated[StressShape, PlainValidator(_shape)] | None = None
    column_shape: Annotated[StressShape, PlainValidator(_shape)] | None = (
        None  # replaces `shape` for r < a
    )
    fill: Fill | None = None
    embankment: Embankment | None = None
    footing: Footing | None = None
    submerge: Switch = False
    vacuum: Vacuum | None = None

    @field_validator("stress_ratio", mode="plain")
    @classmethod
    def _number_or_pairs(cls, value: Any) -> Any:
        pairs = hasattr(value, "__len__") and not isinstance(value, str)
        return _ratio_reader(pairs).validate_python(value)

    @validates(mode="after")
    def _one_load(self) -> Self:
        self.at_most_one("pressure", "history")
        self.at_most_one("embankment", "footing")
        if self.spread and self.base_ratio != 1:
            raise KeyProblem("base_ratio", "conflicts with the spread of an embankment or footing")
        if self.history is not None:
            in_order("history", self.history)
        if isinstance(self.stress_ratio, tuple):
            in_order("stress_ratio", self.stress_ratio)
        return self

    @property
    def key(self) -> str:
        """The key that gives the load."""
        if self.fill:
            return "load.fill.levels" if self.fill.levels else "load.fill.history"
        if self.vacuum and not self.pairs:
            return "load.vacuum.history"
        return "load.history" if self.history else "load.pressure"

    @property
    def spread(self) -> Embankment | Footing | None:
        return self.embankment or self.footing

    def influence(self, z: Any, H: float) -> Array:
        """I(z), the share of the load that reaches each depth in ground H deep."""
        z = np.asarray(z, dtype=float)
        if isinstance(self.shape, OffCentre) and self.shape.depth:
            return np.asarray(self.shape.depth(z))
        return self.spread.influence(z) if self.spread else 1 + (self.base_ratio - 1) * z / H

    @property
    def material(self) -> Fill:
        """The fill, or the usual one where the load is a bare pressure."""
        return self.fill or Fill.model_construct(unit_weight=USUAL_FILL_WEIGHT)

    @property
    def on_top(self) -> tuple[tuple[float, float], ...]:
        """(time, pressure) of `pressure` or `history`, which stands on any fill."""
        return self.history or (() if self.pressure is None else ((0.0, self.pressure),))

    @property
    def pairs(self) -> tuple[tuple[float, float], ...]:
        """(time, pressure), however it was given. An arching fill alone gives its own weight."""
        if self.fill:
            weights = tuple((t, h * self.fill.unit_weight) for t, h in self.fill.pairs)
            return (History(weights) + History(self.on_top)).pairs if self.on_top else weights
        if self.on_top:
            return self.on_top
        if self.arching and self.arching.height and self.arching.unit_weight:
            return ((0.0, self.arching.height * self.arching.unit_weight),)
        return ()
