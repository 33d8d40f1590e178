"""A case: the ground, the load and what to report. Immutable, from TOML or from Python."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, PrivateAttr, ValidationError, WrapValidator
from pydantic import model_validator as validates

from cellmodel.errors import InputError
from cellmodel.inputs import keys, limits
from cellmodel.inputs.assumption import Assumption, settings
from cellmodel.inputs.ground import Ground, resolve
from cellmodel.inputs.insitu import Clay, InitialStress, clays, initial_stress
from cellmodel.inputs.loading import USUAL_FILL_WEIGHT, Load, StressShape
from cellmodel.inputs.options import (
    Biot,
    Elastoplastic,
    Origin,
    Output,
    Point,
    Provenance,
    StressTransfer,
    TitleBlock,
)
from cellmodel.inputs.profile import Cell, Column, Drain, InSitu, Smear, Soil
from cellmodel.inputs.section import Section
from cellmodel.inputs.signals import Array, History
from cellmodel.inputs.site import Site
from cellmodel.inputs.table import (
    CaseTable,
    KeyProblem,
    Text,
    UnitWeight,
    first_problem,
    listed,
    spelling,
)
from cellmodel.inputs.tomltext import toml_text
from cellmodel.inputs.units import DAY, Quantity
from cellmodel.inputs.water import Water, water

_ROUNDING = 1 + 1e-9  # so that a depth written in feet may still be the base
_LIFE = 10_000 * DAY  # after the last change of load, where no life is given


def _or_false(value: Any, read: Callable[[Any], Smear]) -> Smear | Literal[False]:
    if isinstance(value, bool | str):
        if str(value).strip().lower() not in ("false", "no"):
            raise ValueError("should be false, or a table with radius and permeability_ratio")
        return False
    return read(value)


if TYPE_CHECKING:
    _Smear = Smear | Literal[False]
else:
    _Smear = Annotated[Smear, WrapValidator(_or_false)]


class Case(CaseTable):
    """Everything that a model needs. Dimensional values are given with their units.

    >>> case = Case(soil={"thickness": "5 m", "M": "2 MPa", "kh": "1e-9 m/s"},
    ...             load={"pressure": "80 kPa"})
    >>> case.replace({"soil[1].thickness": "10 ft"}).ground.H
    3.048
    """

    title: Text = ""
    model: Annotated[Text, AfterValidator(spelling)] = "elastoplastic"  # see `_default_model`
    unit_weight_water: UnitWeight = Quantity(9.81, "unit weight")
    cell: Cell = Field(default_factory=Cell)
    in_situ: InSitu = Field(default_factory=InSitu, alias="ground")
    column: Column | None = None
    drain: Drain | None = None
    smear: _Smear | None = None
    soil: Annotated[tuple[Soil, ...], listed(limits.LAYERS, "layers")]
    load: Load = Field(default_factory=Load)
    section: Section = Field(default_factory=Section)
    biot: Biot = Field(default_factory=Biot)
    stress_transfer: StressTransfer = Field(default_factory=StressTransfer)
    elastoplastic: Elastoplastic = Field(default_factory=Elastoplastic)
    output: Output = Field(default_factory=Output)
    site: Site = Field(default_factory=Site)
    report: TitleBlock = Field(default_factory=TitleBlock)
    provenance: dict[str, Origin] = Field(default_factory=dict)
    _source: str | None = PrivateAttr(None)
    _given: "Case | None" = PrivateAttr(None)  # set where defaults have been filled in
    _assumptions: tuple[Assumption, ...] = PrivateAttr(())
    _completed: dict[str, "Case"] = PrivateAttr(default_factory=dict)
    _times_chosen: bool = PrivateAttr(False)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any], source: str | None = None) -> Self:
        """Build a case from the tables of a case file; `source` names it in messages."""
        try:
            case = cls.model_validate(values)
        except ValidationError as error:
            raise first_problem(error).found_in(source) from None
        case._source = source
        return case

    @validates(mode="after")
    def _consistent(self) -> Self:
        if not self.soil:
            raise KeyProblem("soil", "needs at least one layer")
        self.at_most_one("column", "drain")
        if not self.drive:
            given = self.load.pairs or self.load.cycle or self.load.vacuum
            cause = (
                "the load is always zero" if given else "is missing; give pressure, history or fill"
            )
            raise KeyProblem(self.load.key, cause)
        if "model" not in self.model_fields_set:
            self.__dict__["model"] = self._default_model()
        ground = self.ground
        self._require_outlets()
        self._require_no_uplift()
        self.section.require_fit(self.load)
        placed: dict[str, Any] = {
            **{f"output.points[{i}]": p for i, p in enumerate(self.output.points, 1)},
            **{f"site.instruments[{i}]": p for i, p in enumerate(self.site.instruments, 1)},
        }
        for key, point in placed.items():
            if (point.z or 0) > ground.H * _ROUNDING:
                raise KeyProblem(f"{key}.z", f"is below the base, which is at {ground.H:g} m")
            if self.bounded and (point.r or 0) > ground.b * _ROUNDING:
                raise KeyProblem(f"{key}.r", f"is outside the cell, of radius {ground.b:g} m")
            if point.region == "column" and not ground.a:
                raise KeyProblem(f"{key}.region", "is 'column', but the case has no [column]")
        for key in self.provenance:
            try:
                self.value(key)
            except InputError as error:
                raise KeyProblem(f"provenance.{key}", error.cause) from None
        return self

    def _default_model(self) -> str:
        """elastoplastic, unless the case has no Cc and a key that only another model takes."""
        load = self.load
        if any(part and part.law for part in (self.column, *self.soil)):
            return "biot-plastic"
        if any(soil.nonlinear for soil in self.soil) or self.installed_late or self.water_changes:
            return "elastoplastic"
        arches = load.arching or any(soil.cam_clay for soil in self.soil)
        if arches and self.column and self.ground.axisymmetric and load.stress_ratio is None:
            return "arching"
        others = (arches, load.cycle, load.shape, load.column_shape, not self.ground.axisymmetric)
        if load.stress_ratio is None and not any(others):
            return "elastoplastic"
        if self.suction.peak or self.cell.top != "drained" or any(s.drained for s in self.soil):
            return "equal-strain" if self.core else "terzaghi"
        return "free-strain"

    def _require_no_uplift(self) -> None:
        if self.in_situ.base_head is None:
            return
        initial, water, t = self.initial_stress, self.water, self.knots
        later = min(
            (side(self.history, t) - side(water.base, t)).min()
            for side in (History.before, History.after)
        )
        at_aquifer = np.interp(water.aquifer, initial.depths, initial.stresses) + later
        if at_aquifer < 0 or (initial.stresses < 0).any():
            cause = "would lift the clay: its pressure is above the weight of all that lies on it"
            raise KeyProblem("ground.base_head", cause)

    def _require_outlets(self) -> None:
        sealed, vacuum = self.cell.top == "impervious", self.load.vacuum
        opening = self.core or self.cell.base == "drained" or any(s.drained for s in self.soil)
        if sealed and not opening:
            raise KeyProblem("cell.top", "is impervious and so is the base: no water can leave")
        if vacuum is None:
            return
        if vacuum.membrane and sealed:
            cause = "puts the suction on the surface, so cell.top cannot be impervious"
            raise KeyProblem("load.vacuum.membrane", cause)
        if not (vacuum.membrane or self.core):
            raise KeyProblem("load.vacuum", "needs a [drain], a [column] or membrane = true")
        if self.drain and not vacuum.membrane and self.suction.onset < self.drain.installed:
            raise KeyProblem("load.vacuum.history", "starts before the drain is installed")

    @property
    def core(self) -> Column | Drain | None:
        """The column or the drain."""
        return self.column or self.drain

    @property
    def installed_late(self) -> bool:
        """Whether a drain goes in after the loading has begun."""
        return self.drain is not None and self.drain.installed > self.onset

    @property
    def drivers(self) -> tuple[History, ...]:
        """What makes the ground move: the load, the suction and the changes of the water."""
        return self.history, self.suction, self.water.top, self.water.base

    @property
    def drive(self) -> float:
        """The greatest of them, in kPa."""
        return max(driver.peak for driver in self.drivers)

    @property
    def onset(self) -> float:
        """When the first of them leaves zero."""
        return min(driver.onset for driver in self.drivers)

    @property
    def water_changes(self) -> bool:
        return bool(self.water.top.peak or self.water.base.peak)

    @property
    def bounded(self) -> bool:
        """Whether the cell has a radius; natural ground needs none."""
        return bool(self.core or self.cell.outer_radius)

    @property
    def source(self) -> str | None:
        """The file or bundled name that the case came from."""
        return self._source

    @cached_property
    def ground(self) -> Ground:
        """The ground in plain numbers."""
        H, gamma_w = sum(soil.thickness for soil in self.soil), self.unit_weight_water

        def rise(z: Array) -> Array:
            lowered = -min(0.0, self.water.top.final, self.water.base.final)
            return self.history.peak * self.load.influence(z, H) + self.suction.peak + lowered

        smear = self.smear or None
        return resolve(self.cell, self.core, smear, self.soil, gamma_w, self.initial_stress, rise)

    @cached_property
    def water(self) -> Water:
        otherwise, drained = max(self.site.water_table or 0.0, 0.0), self.cell.base == "drained"
        return water(self.in_situ, otherwise, self.soil, drained, self.unit_weight_water)

    @cached_property
    def initial_stress(self) -> InitialStress:
        """σ0(z), the vertical effective stress before loading, in kPa at depths in m."""
        return initial_stress(self.soil, self.in_situ, self.water, self.unit_weight_water)

    @cached_property
    def clays(self) -> tuple[Clay | None, ...]:
        """Each layer's logarithmic law, or None where it is linear."""
        return clays(self.soil)

    @cached_property
    def thickness(self) -> History:
        """Of the fill against time, in m. A bare pressure counts as the usual fill."""
        if self.load.fill:
            return History(self.load.fill.pairs)
        return History(self.load.pairs).positive() * (1 / USUAL_FILL_WEIGHT)

    @cached_property
    def sinkable(self) -> History:
        """The soil and fill above the water, in m: the most settlement that `submerge` counts."""
        fill = (self.thickness - self.water.pond).positive() if self.load.fill else self.thickness
        return fill + self.water.depth + self.in_situ.surface_pressure / USUAL_FILL_WEIGHT

    @cached_property
    def suction(self) -> History:
        """The vacuum against time, in kPa; zero if there is none."""
        return History(self.load.vacuum.history if self.load.vacuum else ((0.0, 0.0),))

    @cached_property
    def knots(self) -> Array:
        """The times at which the load, suction or water changes course, or the drain goes in."""
        installed = self.drain.installed if self.drain else 0.0
        return np.array(
            sorted({float(installed), *(t for each in self.drivers for t in each.knots)})
        )

    @property
    def creeps(self) -> bool:
        return any(soil.Calpha or soil.creep_ratio for soil in self.soil)

    @property
    def life(self) -> float:
        """The end of the design life in seconds: as given, or 10,000 days after the last load."""
        return float(self.output.life or self.knots[-1] + _LIFE)

    @cached_property
    def history(self) -> History:
        """The mean pressure on the cell against time, in kPa. Fill under water weighs less."""
        cycle, pairs = self.load.cycle, self.load.pairs
        sine = (cycle.amplitude, cycle.period) if cycle and cycle.amplitude else ()
        if self.load.fill and self.water.pond.peak:
            drowned = self.thickness - (self.thickness - self.water.pond).positive()
            pairs = (History(pairs) - drowned * self.unit_weight_water).pairs
        return History(pairs, *sine)

    @property
    def times(self) -> Array:
        """Output times in seconds, increasing. A method always receives a case that has them."""
        return np.array(self.output.times or (), dtype=float)

    @cached_property
    def points(self) -> tuple[Point, ...]:
        """Output points, none outside the cell."""
        H, b = self.ground.H, self.ground.b
        return tuple(
            p.model_copy(update={"z": min(p.z, H), "r": p.r and min(p.r, b)})
            if p.z > H or (p.r or 0) > b
            else p
            for p in self.output.points
        )

    def with_output(
        self, times: Iterable[float] | None = None, points: Iterable[Point] | None = None
    ) -> Self:
        """The same problem at other times (seconds, increasing) or points. Neither is checked."""
        update: dict[str, Any] = {}
        if times is not None:
            update["times"] = tuple(Quantity(t, "time") for t in times)
        if points is not None:
            update["points"] = tuple(points)
        case = self._reporting(self.output.model_copy(update=update))
        case._times_chosen = self._times_chosen or not self.output.times
        return case

    def _reporting(self, output: Output) -> Self:
        case = super().model_copy(update={"output": output})
        case.__dict__.pop("points", None)
        return case

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Another case, which shares no defaults with this one."""
        case = super().model_copy(update=update, deep=deep)
        case._given, case._assumptions, case._completed = None, (), {}
        return case

    @property
    def times_chosen(self) -> bool:
        """Whether the output times were chosen for a case that gave none."""
        return self._times_chosen

    @property
    def given(self) -> "Case":
        """The case as the user gave it, with no default filled in."""
        return self._given._reporting(self.output) if self._given else self

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """The defaults that have been filled in."""
        return self._assumptions

    def assuming(self, assumptions: Sequence[Assumption], **found: Any) -> "Case":
        """The case with these defaults filled in, and with values `found` for it, by key.

        It reads as if they were given, but is written, changed and compared as the case given.
        """
        given, changes = self.given, settings(assumptions) | found
        case = given._reporting(Output(life=self.output.life))
        if changes:
            bare = case.model_copy(update={"provenance": {}, "model": self.model})
            case = bare.replace(changes).model_copy(update={"provenance": self.provenance})
        case = case._reporting(self.output)
        case._given, case._assumptions = given, tuple(assumptions)
        return case

    def completed(self, name: str, complete: Callable[["Case"], "Case"]) -> "Case":
        """`complete(the case as given)`, worked out once under this name for any output."""
        known = (self._given or self)._completed
        if name not in known:
            known[name] = complete(self.given)
        case = known[name]._reporting(self.output)
        case._times_chosen = self._times_chosen
        return case

    def same_problem(self, other: "Case") -> bool:
        """Whether the two differ in nothing but their output times and points."""
        return self.given.with_output((), ()) == other.given.with_output((), ())

    def value(self, key: str) -> Any:
        """The value at a dotted key, in kN, m and s. `soil.kh` is that of the first layer."""
        for container, at in keys.places(keys.tables(self), key):
            if not isinstance(container, dict) or at in container:
                return container[at]
        raise InputError("is not given in this case", key, self.source)

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with values at dotted keys replaced, as a case file would give them.

        None removes a key. Setting `soil[1].ch` drops `soil[1].kh`, and so on. What `provenance`
        said of a changed key is dropped with it.
        """
        values = keys.tables(self.given)
        try:
            for key, value in changes.items():
                keys.assign(values, key, value)
        except InputError as error:
            raise error.found_in(self.source) from None
        if self.provenance and "provenance" not in changes:
            before = keys.tables(self.given)
            values["provenance"] = {
                key: origin
                for key, origin in before["provenance"].items()
                if _values_at(before, key) == _values_at(values, key)
            }
        return self.from_dict(values, self.source)

    def origin(self, key: str) -> Provenance | None:
        """What `provenance` says of `key`, or of every layer, or of the table that holds it."""
        stated = {name.lower(): origin for name, origin in self.provenance.items()}
        while key:
            if found := stated.get(key.lower()) or stated.get(keys.unindexed(key).lower()):
                return found
            key = key.rpartition(".")[0]
        return None

    def to_dict(self) -> dict[str, Any]:
        """The tables of the case file, values as they were written."""
        written: dict[str, Any] = _written(keys.tables(self.given))
        return written

    def to_toml(self) -> str:
        """A case file that reads back as this case. A Python stress shape cannot be written."""
        if self.load.shape or self.load.column_shape:
            raise InputError("a Python function cannot be written to a case file", "load.shape")
        return toml_text(self.to_dict())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and all(
            getattr(self, name) == getattr(other, name) for name in Case.model_fields
        )

    def __hash__(self) -> int:
        return hash((self.cell, self.core, self.smear, self.soil, self.load, self.output))


def _values_at(values: dict[str, Any], key: str) -> list[Any]:
    try:
        found = keys.places(values, key)
    except InputError:
        return []
    return [node.get(at) if isinstance(node, dict) else node[at] for node, at in found]


def _written(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _written(item) for key, item in node.items()}
    if isinstance(node, list):
        return [_written(item) for item in node]
    if isinstance(node, StressShape):
        return "a Python function"
    return node.text if isinstance(node, Quantity) else node
