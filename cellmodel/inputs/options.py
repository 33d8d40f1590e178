"""The tables of a case that choose outputs and model options, and say where inputs came from."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator
from pydantic import model_validator as validates

from cellmodel.inputs import limits
from cellmodel.inputs.table import (
    PAIR,
    CaseTable,
    Duration,
    Instant,
    KeyProblem,
    Position,
    Switch,
    Text,
    bounded,
    listed,
    one_of,
)
from cellmodel.inputs.units import DAY, Quantity


class Point(CaseTable):
    """A place to report: depth z, and a radius r or the mean over a region at that depth."""

    name: Text
    z: Position
    r: Position | None = None
    region: Annotated[str, one_of("soil", "column")] | None = None

    @validates(mode="after")
    def _placed(self) -> Self:
        self.at_most_one("r", "region")
        if self.r is None and self.region is None:
            raise KeyProblem("r", "is missing; give r or region")
        if not 0 < len(self.name) <= 80:
            raise KeyProblem("name", "must have 1 to 80 characters")
        if self.name.lower() in ("soil", "column"):
            raise KeyProblem("name", f"'{self.name}' is taken by the mean u_{self.name}_kPa")
        return self


class Output(CaseTable):
    """When and where to report. With no times, they are chosen to show the whole consolidation."""

    times: Annotated[tuple[Instant, ...], listed(limits.TIMES, "times")] | None = None
    points: Annotated[tuple[Point, ...], listed(limits.POINTS, "points")] = ()
    life: Duration | None = None  # from time zero; with creep, "final" and U refer to it

    @validates(mode="after")
    def _distinct(self) -> Self:
        times: tuple[Any, ...] = self.times or ()
        if self.times == ():
            raise KeyProblem("times", "is empty; leave it out to have times chosen")
        for i in range(1, len(times)):
            if times[i] <= times[i - 1]:
                cause = f"times are out of order: '{times[i].text}' follows '{times[i - 1].text}'"
                raise KeyProblem(f"times[{i + 1}]", cause + "; each must be later than the last")
        seen: set[str] = set()
        for i, point in enumerate(self.points, 1):
            if point.name in seen:
                raise KeyProblem(f"points[{i}].name", f"'{point.name}' is used twice")
            seen.add(point.name)
        if len(times) * len(self.points) > limits.POINT_VALUES:
            raise KeyProblem("points", f"times × points is past the limit, {limits.POINT_VALUES:,}")
        return self


class Biot(CaseTable):
    """Boundary options of the coupled models. `top` is what brings the load, in real ground too."""

    lateral: Annotated[str, one_of("free", "interface", "none")] = "free"
    interface: Annotated[str, one_of("bonded", "slip")] = "bonded"
    top: Annotated[str, one_of("flexible", "rigid", "fill")] = "flexible"
    slides: Switch = True


class Elastoplastic(CaseTable):
    """The limits that verify a method, and the age of the isotache that passes through σp."""

    bulging: Switch = True
    equal_strain: Switch = False
    cap: Switch | None = None
    finite_strain: Switch = True
    reference_time: Duration = Quantity(DAY, "time", "1 d")

    @property
    def capped(self) -> bool:
        """Whether squeezed clay yields on its cap. Unless told, it does so where there is shear."""
        return not self.equal_strain if self.cap is None else self.cap


class TitleBlock(CaseTable):
    """The `[report]` table: what heads a report."""

    project: Text = ""
    job_number: Text = ""
    revision: Text = ""
    prepared_by: Text = ""
    checked_by: Text = ""


class StressTransfer(CaseTable):
    """Options of Doan's chapter 6: δ of (6.22), and the soil stress across the radius."""

    delta: Annotated[float, bounded(lambda x: 1e-4 <= x <= 0.1, "from 0.0001 to 0.1")] = 0.001
    soil_stress: Annotated[str, one_of("mean", "radial")] = "mean"


class Provenance(CaseTable):
    """Where one input came from, and the range that it could credibly have."""

    basis: Annotated[str, one_of("measured", "stated", "assumed", "fitted")]
    note: Text = ""
    range: Annotated[tuple[Any, Any], PAIR] | None = None


Origin = Annotated[Provenance, BeforeValidator(lambda v: {"basis": v} if isinstance(v, str) else v)]
