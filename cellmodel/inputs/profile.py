"""The tables of a case that describe the ground: cell, column or drain, smear and soil layers."""

import math
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, PlainValidator
from pydantic import model_validator as validates

from cellmodel.inputs.table import (
    EITHER,
    MANY,
    ONE,
    PAIR,
    TIMED,
    Angle,
    CaseTable,
    Compressibility,
    Diffusivity,
    Dilation,
    Instant,
    KeyProblem,
    Length,
    Level,
    LineForce,
    Modulus,
    NotNegative,
    Permeability,
    Poisson,
    Ratio,
    Stress,
    Switch,
    Text,
    UnitWeight,
    bounded,
    in_order,
    measured,
    one_of,
)
from cellmodel.inputs.units import number

# Ground area served by one column, over the spacing squared.
PATTERN_AREA = {"triangular": math.sqrt(3) / 2, "square": 1.0, "hexagonal": 3 * math.sqrt(3) / 4}


_Levels = Annotated[tuple[Annotated[tuple[Instant, Level], PAIR], ...], TIMED]
_Changing = Annotated[Annotated[Level, ONE] | Annotated[_Levels, MANY], EITHER]


class InSitu(CaseTable):
    """The `[ground]` table: the water, and a pressure that has long been on the surface.

    The first level of either water has long stood. The table's is a depth, the base's a height.
    """

    water_table: _Changing | None = None
    base_head: _Changing | None = None
    surface_pressure: Stress = 0.0

    @validates(mode="after")
    def _ordered(self) -> Self:
        for key in ("water_table", "base_head"):
            if isinstance(pairs := getattr(self, key), tuple):
                in_order(key, pairs)
        return self


class Cell(CaseTable):
    """One column's share of the ground. In plane strain, radii are half-widths."""

    radius: Length | None = None
    spacing: Length | None = None
    pattern: Annotated[str, one_of(*PATTERN_AREA)] | None = None
    geometry: Annotated[str, one_of("axisymmetric", "plane-strain")] = "axisymmetric"
    base: Annotated[str, one_of("impervious", "drained")] = "impervious"
    top: Annotated[str, one_of("drained", "impervious")] = "drained"  # of the soil, not the core
    area_ratio: Annotated[float, bounded(lambda x: 0 < x < 1, "between 0 and 1")] | None = None

    @validates(mode="after")
    def _one_size(self) -> Self:
        self.at_most_one("radius", "spacing", "area_ratio")
        if self.pattern and self.spacing is None:
            raise KeyProblem("pattern", "goes with spacing, which is not given")
        if self.pattern and self.geometry == "plane-strain":
            raise KeyProblem("pattern", "has no meaning in plane strain, where columns are walls")
        if self.spacing and not self.pattern and self.geometry == "axisymmetric":
            raise KeyProblem("pattern", "is missing; spacing needs " + " or ".join(PATTERN_AREA))
        return self

    @property
    def outer_radius(self) -> float | None:
        """b: as given, or that of the circle with the area that one column serves.

        None with `area_ratio`, where it follows from the column: see `Case.ground`.
        """
        if self.spacing is None:
            return self.radius
        if self.pattern is None:
            return self.spacing / 2
        return self.spacing * math.sqrt(PATTERN_AREA[self.pattern] / math.pi)


class Material(CaseTable):
    """Stiffness (E and nu, M, or mv) and permeability (kh or ch; kv or cv)."""

    RIVALS: ClassVar[tuple[tuple[str, ...], ...]] = (("E", "M", "mv"), ("kh", "ch"), ("kv", "cv"))

    E: Modulus | None = None
    nu: Poisson | None = None
    M: Modulus | None = None
    mv: Compressibility | None = None
    kh: Permeability | None = None
    ch: Diffusivity | None = None
    kv: Permeability | None = None
    cv: Diffusivity | None = None

    @validates(mode="after")
    def _no_rivals(self) -> Self:
        for rivals in self.RIVALS:
            self.at_most_one(*rivals)
        return self

    @property
    def modulus(self) -> float | None:
        """M, however it was given."""
        if self.E is not None and self.nu is not None:
            return self.E * (1 - self.nu) / ((1 + self.nu) * (1 - 2 * self.nu))
        return self.M or (1 / self.mv if self.mv else None)

    def require_complete(self, stiffness: bool = True, flow: bool = True) -> None:
        or_Cc = ", or Cc and e0" if isinstance(self, Soil) else ""
        if stiffness and self.E is None and self.M is None and self.mv is None:
            raise KeyProblem("M", f"the stiffness is missing; give E and nu, or M, or mv{or_Cc}")
        if self.E is not None and self.nu is None:
            raise KeyProblem("nu", "is missing; E needs Poisson's ratio")
        if flow and not (self.kh or self.ch or self.kv or self.cv):
            raise KeyProblem("kh", "the permeability is missing; give kh or ch")


class Clogging(CaseTable):
    """A clogged outer ring: open diameter / column diameter, and its k / the soil's at the wall."""

    core_ratio: Annotated[float, bounded(lambda x: 0 < x <= 1, "above 0 and at most 1")]
    permeability_ratio: Ratio


class Encasement(CaseTable):
    """A geotextile sleeve: hoop force per unit of hoop strain, and the force at which it yields."""

    stiffness: LineForce
    strength: LineForce | None = None


class Column(Material):
    """The column. It reaches the base unless `length` is given."""

    radius: Length | None = None
    diameter: Length | None = None
    length: Length | None = None
    friction_angle: Angle | None = None
    clogging: Clogging | None = None
    dilation_angle: Dilation | None = None
    cohesion: Stress | None = None
    encasement: Encasement | None = None
    yields: Switch = True
    law: Text | None = None

    @validates(mode="after")
    def _complete(self) -> Self:
        self.at_most_one("radius", "diameter")
        if self.radius is None and self.diameter is None:
            raise KeyProblem("radius", "is missing; give radius or diameter")
        self.require_complete()
        for key in ("dilation_angle", "cohesion"):
            if getattr(self, key) and self.friction_angle is None:
                raise KeyProblem(key, "needs the friction_angle that goes with it")
        if (self.dilation_angle or 0) > (self.friction_angle or 0):
            cause = (
                f"is {self.dilation_angle:g}°, above the friction angle {self.friction_angle:g}°"
            )
            raise KeyProblem("dilation_angle", cause)
        return self

    @property
    def yield_angle(self) -> float | None:
        """The friction angle, unless the column is elastic."""
        return self.friction_angle if self.yields else None

    @property
    def wall_radius(self) -> float:
        return float(self.radius or (self.diameter or 0.0) / 2)


class Drain(CaseTable):
    """A band or sand drain, in place of a column. With no discharge capacity it is ideal."""

    radius: Length | None = None
    diameter: Length | None = None
    width: Length | None = None
    thickness: Length | None = None
    length: Length | None = None
    discharge_capacity: Annotated[float, measured("discharge")] | None = None
    installed: Instant = 0.0

    @validates(mode="after")
    def _one_size(self) -> Self:
        self.at_most_one("radius", "diameter", "width")
        self.at_most_one("radius", "diameter", "thickness")
        if not (self.radius or self.diameter or self.width or self.thickness):
            raise KeyProblem("radius", "is missing; give radius, or width and thickness")
        if (self.width is None) != (self.thickness is None):
            missing = "thickness" if self.width else "width"
            raise KeyProblem(missing, "is missing; a band drain needs width and thickness")
        return self

    @property
    def wall_radius(self) -> float:
        """Of a band drain, that of the circle with its perimeter (Hansbo 1979)."""
        if self.width and self.thickness:
            return (self.width + self.thickness) / math.pi
        return float(self.radius or (self.diameter or 0.0) / 2)


class Smear(CaseTable):
    """Soil disturbed by installation: kh at the wall is `permeability_ratio` times the soil's."""

    radius: Length
    permeability_ratio: Ratio
    shape: Annotated[str, one_of("constant", "linear", "parabolic")] = "constant"


class CamClay(CaseTable):
    """The normal compression line e = e0 − λ ln(p′/1 kPa), and the swelling slope κ."""

    lambda_: Ratio = Field(alias="lambda")
    e0: Ratio
    kappa: Ratio | None = None

    @validates(mode="after")
    def _swells_less(self) -> Self:
        if self.kappa is not None and self.kappa > self.lambda_:
            raise KeyProblem("kappa", "cannot exceed lambda")
        return self


# Each index as a change of void ratio per log10 cycle, and the same as strain.
INDICES = (("Cc", "compression_ratio"), ("Cr", "recompression_ratio"), ("Calpha", "creep_ratio"))


def _index_or_infinity(value: object) -> float:
    if str(value).strip().lower() in ("inf", "infinity"):
        return math.inf
    if (index := number(value)) <= 0:
        raise ValueError(f"must be greater than zero, but is {index:g}")
    return index


_OCR = Annotated[float, bounded(lambda x: x >= 1, "at least 1")]
# A value, or a pair for a layer's top and base.
_OCRs = Annotated[Annotated[_OCR, ONE] | Annotated[tuple[_OCR, _OCR], PAIR, MANY], EITHER]
_POPs = Annotated[Annotated[Stress, ONE] | Annotated[tuple[Stress, Stress], PAIR, MANY], EITHER]
_Strengths = Annotated[
    Annotated[Modulus, ONE] | Annotated[tuple[Modulus, Modulus], PAIR, MANY], EITHER
]


class Soil(Material):
    """One layer. `column` overrides the column's material within it."""

    RIVALS: ClassVar = (
        ("E", "M", "mv", *INDICES[0]),
        *INDICES[1:],
        *Material.RIVALS[1:],
        ("OCR", "POP"),
        ("unit_weight", "effective_unit_weight"),
    )

    thickness: Length
    name: Text | None = None
    column: Material | None = None
    cam_clay: CamClay | None = None
    K0: Ratio | None = None
    effective_unit_weight: UnitWeight | None = None
    strength_ratio: Ratio | None = None  # undrained strength / vertical effective stress
    unit_weight: UnitWeight | None = None  # total
    Cc: Ratio | None = None
    Cr: Ratio | None = None
    Calpha: NotNegative | None = None
    Ck: Annotated[float, PlainValidator(_index_or_infinity)] | None = None
    e0: Ratio | None = None  # in place
    compression_ratio: Ratio | None = None
    recompression_ratio: Ratio | None = None
    creep_ratio: NotNegative | None = None
    OCR: _OCRs | None = None
    POP: _POPs | None = None
    friction_angle: Angle | None = None
    cohesion: Stress | None = None
    su: _Strengths | None = None  # undrained strength before loading
    drained: Switch = False  # open to the outside, with no excess pressure
    law: Text | None = None  # one that `register_law` has added

    @property
    def nonlinear(self) -> bool:
        return self.Cc is not None or self.compression_ratio is not None

    @property
    def ratios(self) -> tuple[float | None, ...]:
        """Compression, recompression and creep as strain per log10 cycle, where given."""
        pairs = ((getattr(self, index), getattr(self, ratio)) for index, ratio in INDICES)
        return tuple(r if i is None else i / (1 + (self.e0 or 0.0)) for i, r in pairs)

    def ends(self, key: str, otherwise: float = 0.0) -> tuple[float, float]:
        """`su`, `OCR` or `POP` at the layer's top and at its base."""
        given = getattr(self, key)
        top, base = given if isinstance(given, tuple) else (given or otherwise,) * 2
        return float(top), float(base)

    def at(self, key: str, share: Any, otherwise: float = 0.0) -> Any:
        """The same at a share of the way down the layer."""
        top, base = self.ends(key, otherwise)
        return top + (base - top) * share

    def spelt(self, index: str) -> str:
        """`Cc`, `Cr` or `Calpha`, or the ratio if that was given for it."""
        ratio = dict(INDICES)[index]
        return index if getattr(self, ratio) is None else ratio

    @validates(mode="after")
    def _one_law(self) -> Self:
        for key in ("Cc", "Cr", "Calpha", "Ck"):
            if 0 < (getattr(self, key) or 0) < math.inf and self.e0 is None:
                ratio = dict(INDICES).get(key)
                other = f", or give {ratio} = {key}/(1 + e0) in its place" if ratio else ""
                raise KeyProblem("e0", f"is missing; {key} needs the void ratio{other}")
        for key in (*INDICES[1], *INDICES[2], "OCR", "POP"):
            if getattr(self, key) and not self.nonlinear:
                raise KeyProblem(key, "needs Cc or compression_ratio; this layer has neither")
        compression, recompression, creep = self.ratios
        if compression and recompression and recompression > compression * (1 + 1e-12):
            cause = (
                f"is above {self.spelt('Cc')}, but soil is stiffer on reloading; are they swapped?"
            )
            raise KeyProblem(self.spelt("Cr"), cause)
        if compression and creep and creep > compression:
            cause = f"is above {self.spelt('Cc')}, far past any soil's; is it in per cent?"
            raise KeyProblem(self.spelt("Calpha"), cause)
        return self

    @validates(mode="after")
    def _complete(self) -> Self:
        self.require_complete(not (self.cam_clay or self.nonlinear), flow=not self.drained)
        for key in ("K0", "effective_unit_weight"):
            if self.cam_clay and getattr(self, key) is None:
                raise KeyProblem(key, "is missing; cam_clay needs it")
        return self
