"""A model is a set of physical assumptions; a method is one way to solve it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Literal

from cellmodel.errors import Unsupported
from cellmodel.inputs import keys
from cellmodel.inputs.assumption import Assumption
from cellmodel.inputs.case import Case
from cellmodel.notes import Note, notice
from cellmodel.physics.defaults import stress_history
from cellmodel.physics.sharing import Sharing
from cellmodel.results.result import Result

Solver = Callable[[Case, float], Result]
Requirement = Callable[[Case], None]  # raises Unsupported, naming the key and the cause

UNTREATED = "terzaghi"
# Keys that describe no physics, or that every model reads.
_ALWAYS = (
    "title", "model", "output", "provenance", "unit_weight_water",
    "soil.name", "soil.thickness", "soil.E", "soil.nu", "soil.M", "soil.mv",
    "load.pressure", "load.history", "site.start", "site.water_table", "site.instruments",
    "load.fill", "report", "site.hindsight", "section",
    # These give a linear model its secant modulus.
    "ground", "soil.unit_weight", "soil.Cc", "soil.Cr", "soil.e0", "soil.OCR", "soil.POP",
    "soil.compression_ratio", "soil.recompression_ratio",
)  # fmt: skip
# Inputs that decide where water leaves, what drives it, or a material. With one left out there is
# no answer, so a model refuses it unless it names that very key in `reads` or `sets_aside`.
_DECISIVE: dict[str, tuple[str, Callable[[Case], object]]] = {
    "drain": ("a [drain]", lambda case: case.drain),
    "drain.installed": ("a drain installed after the first load", lambda c: c.installed_late),
    "cell.top": ("a sealed top", lambda case: case.cell.top == "impervious"),
    "soil.drained": ("a drained layer", lambda case: any(soil.drained for soil in case.soil)),
    "ground.water_table": ("a water table that changes", lambda case: case.water.top.peak),
    "ground.base_head": ("a head that changes", lambda case: case.water.base.peak),
    "load.vacuum": ("a vacuum", lambda case: case.suction.peak),
    "soil.law": ("a law of your own", lambda case: any(soil.law for soil in case.soil)),
    "column.law": ("a law of your own", lambda case: case.column and case.column.law),
}
# Shorthands for `Model.reads`.
COLUMN_SIZE = (
    "cell.radius", "cell.spacing", "cell.pattern", "cell.area_ratio",
    "column.radius", "column.diameter",
)  # fmt: skip
COLUMN_STIFFNESS = tuple(
    f"{table}.{key}" for table in ("column", "soil.column") for key in ("E", "nu", "M", "mv")
)
COLUMN_FLOW = tuple(
    f"{table}.{key}" for table in ("column", "soil.column") for key in ("kh", "ch", "kv", "cv")
)
SOIL_FLOW = ("soil.kh", "soil.ch", "soil.kv", "soil.cv")
WITH_DEPTH = ("load.base_ratio", "load.embankment", "load.footing")


def _directly(solver: Solver, case: Case, tolerance: float) -> Result:
    return solver(case, tolerance)


@dataclass(frozen=True, kw_only=True)
class Model:
    name: str
    summary: str  # what it assumes, in one line
    assumptions: tuple[str, ...] = ()
    citation: str = ""
    reads: tuple[str, ...] = ()  # keys or whole tables, with no layer index; others are noted
    requires: tuple[Requirement, ...] = ()
    # Its defaults. Requirements, notes and methods get the case with them filled in.
    assumes: Callable[[Case], Iterable[Assumption]] = stress_history
    notes: Callable[[Case], Iterable[str]] | None = None  # cautions about this case
    # Runs a method and adds what follows from its result by definition.
    run: Callable[[Solver, Case, float], Result] = _directly
    pilot: str | None = None  # a quicker model that may choose the output times
    sets_aside: tuple[str, ...] = ()  # decisive keys that it leaves out by its very definition
    linear: bool = True  # whether a layer with Cc is taken by its secant modulus
    # Whether it only repeats a quicker model on this case; it then runs only where it is named.
    repeats: Callable[[Case], bool] | None = None
    slow: bool = False  # whether `compare` leaves it out unless it is named
    sharing: Sharing | None = None  # of the load, once drained; None if it has no column
    # How it takes a column: as stone with flow through it, as a free drain, as cemented, or not.
    column: Literal["porous", "drain", "impervious", "none"] = "porous"
    ratio_basis: str = ""  # how it comes by its stress ratio, unless it works that out
    immediate: bool = False  # whether the ground settles at once, by shearing
    linear_twin: str | None = None  # the model that it is nearest to in linear ground

    @property
    def untreated(self) -> str:
        """The model of the same soil law with no column or drain."""
        return UNTREATED if self.linear else self.name

    def completed(self, case: Case) -> Case:
        """The case with this model's defaults filled in."""
        return case.completed(self.name, lambda given: given.assuming([*self.assumes(given)]))

    def require_decisive(self, case: Case) -> None:
        """Refuses an input that the model can neither take nor do without."""
        _refuse(case, (key for key in _DECISIVE if key not in self.reads + self.sets_aside))

    def left_out(self, case: Case) -> list[str]:
        """The keys given in the case that this model does not use."""
        read = tuple(f"{key}." for key in (*_ALWAYS, *self.reads))
        given = keys.tables(case.given.model_copy(update={"output": None, "provenance": {}}))
        names = [keys.unindexed(key) for key, _ in keys.leaves(given)]
        return [name for name in dict.fromkeys(names) if not f"{name}.".startswith(read)]


@dataclass(frozen=True)
class Method:
    model: str
    name: str
    solver: Solver | str  # or "module:function", imported when first used
    tolerance: float  # the default
    exact: bool = False  # exact methods are drawn as lines, numerical ones as markers
    requires: tuple[Requirement, ...] = ()
    description: str = ""
    # Another program, and slow. Unless it is named, campaigns leave it out, and so does a check
    # that has two methods without it.
    external: bool = False

    def load(self) -> Solver:
        if callable(self.solver):
            return self.solver
        module, _, function = self.solver.partition(":")
        solver: Solver = getattr(import_module(module), function)
        return solver


def unused_ratio(case: Case) -> Iterator[Note]:
    if case.column is None and case.load.stress_ratio is not None:
        yield notice("left out", "{keys} is left out: the case has no column.", "load.stress_ratio")


def one_layer(case: Case) -> None:
    if len(case.soil) > 1:
        raise Unsupported(f"it takes one layer, and the case has {len(case.soil)}", "soil")


def full_depth(case: Case) -> None:
    if case.ground.floating:
        raise Unsupported("it needs a column that reaches the base", "column.length")


def has_column(case: Case) -> None:
    if case.core is None:
        raise Unsupported("it needs a column, and the case has none", "column")


def axisymmetric(case: Case) -> None:
    if not case.ground.axisymmetric:
        raise Unsupported("it is a theory of the axisymmetric cell only", "cell.geometry")


def no_cycle(case: Case) -> None:
    if case.history.amplitude:
        raise Unsupported("it does not take a cyclic load", "load.cycle")


def plain_ground(case: Case) -> None:
    """For sine modes that suit only a drained top and a stress that is straight in depth."""
    if case.load.spread:
        key = "load.embankment" if case.load.embankment else "load.footing"
        raise Unsupported("it does not take a load that spreads with depth", key)
    _refuse(case, ("cell.top", "soil.drained", "load.vacuum"))


def _refuse(case: Case, decisive: Iterable[str]) -> None:
    for key in decisive:
        what, given = _DECISIVE[key]
        if given(case):
            raise Unsupported(f"it does not take {what}", key)
